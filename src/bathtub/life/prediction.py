"""How many of the survivors will fail next, allowing for the doubt on their law.

Each law is weighed by its likelihood, evenly over the location and the logarithm of the scale. That
makes predictions exact for samples that stop at a failure. See Meeker and Escobar (1998).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.core.results import Result, workings
from bathtub.life.fitting.bounds import Region
from bathtub.life.fitting.families import TINY
from bathtub.life.fitting.kernel import maximise
from bathtub.life.laws import line_of, paper_of
from bathtub.life.life_fit import LifeFit

# The forecast is also given at this many even steps up to the horizon, for its table and chart.
_STEPS = 8
# Survivors are grouped into at most this many classes of age, which bounds the work.
_AGE_CLASSES = 150
# The laws that are weighed, in standard errors from the best. With few failures the likelihood is
# skewed and has long tails, so the grid is wider and finer.
_FEW_FAILURES = 100
_WIDE_GRID, _NARROW_GRID = np.linspace(-9, 6, 41), np.linspace(-4.2, 4.2, 13)
# From this many rows on, a copy of the sample for each law would take too much memory.
_LARGE_SAMPLE = 5000
# A law whose log weight is this far below the best weighs under a millionth of it, and is dropped.
_NEGLIGIBLE = 14
# Keeps the binomial law defined when almost no failure is expected.
_ALMOST_ZERO = 1e-12


@dataclass(frozen=True, slots=True)
class Ahead(Result):
    """The total of failures once each unit has run `time` more: its mean and its bounds."""

    time: float
    expected: float
    low: int
    high: int


@dataclass(frozen=True, slots=True)
class FailureForecast(Result):
    """The failures among the `survivors` if each runs `horizon` more, and none is replaced.

    `steps` give the same forecast at even times up to the horizon.
    """

    horizon: float
    survivors: int
    expected: float
    low: int
    high: int
    confidence: float
    steps: tuple[Ahead, ...]


def forecast_failures(life: LifeFit, horizon: float, steps: int = _STEPS) -> FailureForecast:
    """Forecast the failures among the suspended units of a fitted sample."""
    checks.positive("--horizon", horizon)
    lives, region, law = workings(life).lives, workings(life).region, life.law
    if lives.failed.all():
        raise Refusal("no-survivors")
    if law is None or region is None or life.failures < (1 if region.fixed_shape else 2):
        raise Refusal("too-few-to-forecast")
    ages, counts = lives.time[~lives.failed], lives.weights[~lives.failed]
    class_ages, class_sizes = _age_classes(ages, counts)
    a, b, weight = _weighted_laws(region, life.failures)
    likelihood, paper, origin = region.likelihood, paper_of(law), line_of(law).origin

    def log_survival(time: Array) -> Array:
        """Return ln R, with a row for each law of the grid and a column for each time."""
        y = np.log(np.maximum(time - origin, TINY)) if paper.logarithmic else time
        return np.asarray(
            paper.family.log_survival(
                b[:, None] * (y - likelihood.centre) / likelihood.spread - a[:, None]
            )
        )

    forecasts = []
    for time in np.linspace(0, horizon, steps + 1)[1:].tolist():
        risk = law.cumulative_hazard(ages + time) - law.cumulative_hazard(ages)
        chances = -np.expm1(log_survival(class_ages + time) - log_survival(class_ages))
        ends = (
            _count_quantile(chances, class_sizes, weight, (1 + side * life.confidence) / 2)
            for side in (-1, 1)
        )
        forecasts.append(Ahead(time, float(-counts @ np.expm1(-risk)), *ends))
    last = forecasts[-1]
    return FailureForecast(
        float(horizon),
        round(counts.sum()),
        last.expected,
        last.low,
        last.high,
        life.confidence,
        tuple(forecasts),
    )


def _age_classes(ages: Array, counts: Array) -> tuple[Array, Array]:
    """Group the survivors by age. Return the mean age and the number of units of each class."""
    distinct, which = np.unique(ages, return_inverse=True)
    which = which * min(_AGE_CLASSES, len(distinct)) // len(distinct)
    sizes = np.bincount(which, counts)
    return np.bincount(which, counts * ages) / sizes, sizes


@np.errstate(all="ignore")
def _weighted_laws(region: Region, failures: int) -> tuple[Array, Array, Array]:
    """Return a grid of laws, as the (a, b) of `Likelihood`, and the probability of each law."""
    likelihood, peak = region.likelihood, region.peak
    offsets = _WIDE_GRID if failures < _FEW_FAILURES else _NARROW_GRID
    shapes = peak.b
    if not region.fixed_shape:
        shapes = peak.b * np.exp(offsets * np.sqrt(peak.local.aa / peak.local.determinant) / peak.b)
    grids = []
    for b in shapes[:, None]:
        best = maximise(likelihood, b)
        spread = best.local.aa**-0.5
        a = best.a - offsets * spread
        if likelihood.sizes[0] < _LARGE_SAMPLE:
            values = likelihood.take(np.zeros(len(a), int)).at(a, np.repeat(b, len(a))).value
        else:
            values = np.concatenate([likelihood.at(one_a, b).value for one_a in a[:, None]])
        grids.append([a, np.repeat(b, len(a)), values + np.log(spread / b)])
    a, b, log_weights = np.hstack(grids)
    likely = log_weights > np.nanmax(log_weights) - _NEGLIGIBLE
    return a[likely], b[likely], special.softmax(log_weights[likely])


def _count_quantile(chances: Array, sizes: Array, weight: Array, share: float) -> int:
    """Return the least count of failures that is not exceeded, with probability `share`.

    `chances` has a row for each law and a column for each class of age. `sizes` counts the units of
    each class, and `weight` is the probability of each law. Under each law, the count is taken as
    binomial, with its true mean and variance.
    """
    mean = np.maximum(chances @ sizes, _ALMOST_ZERO)
    p = np.clip(chances**2 @ sizes / mean, _ALMOST_ZERO, 1)
    trials = mean / p
    low, high = -1, int(sizes.sum())
    while high - low > 1:
        count = (low + high) // 2
        chance_of_more = special.betainc(count + 1, np.maximum(trials - count, TINY), p)
        enough = 1 - np.where(trials > count, chance_of_more, 0) @ weight >= share
        low, high = (low, count) if enough else (count, high)
    return high
