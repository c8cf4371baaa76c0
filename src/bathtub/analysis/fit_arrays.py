"""The public fits of lives given as arrays, each with the command that it records."""

from dataclasses import replace
from typing import Unpack

from numpy.typing import ArrayLike

from bathtub.analysis.recording import Arguments, recording
from bathtub.core.option_specs import words_for
from bathtub.core.origin import UNSAVED, Command, Origin
from bathtub.inputs.settings.fit_choices import FitChoices
from bathtub.life.comparing import regression
from bathtub.life.fit_law import fit_lives
from bathtub.life.fit_options import FitOptions
from bathtub.life.life_fit import LifeFit
from bathtub.life.samples import one_sample


def fit(
    times: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    counts: ArrayLike | None = None,
    after: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    **options: Unpack[FitChoices],
) -> LifeFit:
    """Fit a life law. `failed` is false for a suspension, and `counts` repeats a row.

    Where `after` is a number, the failure came between `after` and its time: zero means
    left-censored. `entry` is the age at which observation of the unit began. `times` are the lives.
    `options` are law, method, ranks, textbook, weibull, shape, bounds and confidence.

    >>> round(bathtub.fit([100, 200, 300], [1, 1, 0], law="exponential").law.mean)
    300
    """
    life = fit_lives(one_sample(times, failed, counts, after, entry), FitOptions(**options))
    command = Command("fit", [UNSAVED], words_for(options, FitChoices))
    return replace(life, _origin=Origin(command))


def _origin_of_regression(arguments: Arguments) -> Origin:
    keywords = {
        "stress": regression.relations_of(arguments["values"], arguments["stress"]),
        **{name: arguments[name] for name in ("use", "law", "bounds", "confidence")},
    }
    return Origin(Command("fit", [UNSAVED], words_for(keywords)))


fit_regression = recording(regression.fit_regression, _origin_of_regression)
