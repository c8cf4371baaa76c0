"""Bounds calibrated by simulation, for samples too small for the likelihood ratio.

In a location-scale family, the error of an estimate, divided by the estimated scale, has the same
law whatever the true parameters. This is exact if units are suspended only at times of failure, and
close otherwise. See Meeker and Escobar (1998).
"""

from collections.abc import Mapping

import numpy as np

from bathtub.core.arrays import Array
from bathtub.life.fitting.estimator import Estimator
from bathtub.life.fitting.families import TINY
from bathtub.life.fitting.goodness_of_fit import SEED, resampled
from bathtub.life.laws import Law, Weibull, line_of, paper_of
from bathtub.life.samples import in_rows

# Two parameters need three failures. From 20 on, the likelihood ratio is close enough to its level.
FAILURES = range(3, 20)
# A sample with more lives than this would be too slow to simulate.
MOST_LIVES = 400
# To stay quick, samples of over 100 lives get fewer draws. Fewer than 999 would blur the tails.
_DRAWS, _LIVES_FOR_ALL_DRAWS, _FEWEST_DRAWS = 3999, 100, 999


def calibrated(
    law: Law, time: Array, failed: Array, confidence: float, seed: int = SEED
) -> dict[str, tuple[float, float]]:
    """Return (low, high) bounds on B10 and on each parameter, by name.

    `law` must have two parameters, fitted by maximum likelihood to this ascending sample.
    """
    draws = max(min(_DRAWS, _LIVES_FOR_ALL_DRAWS * _DRAWS // len(time)), _FEWEST_DRAWS)
    lives, status = resampled(law, time, failed, (draws, len(time)), np.random.default_rng(seed))
    drawn = Estimator(type(law))(in_rows(np.maximum(lives, TINY), status))
    location, scale, _ = line_of(law)
    tails = [(1 - confidence) / 2, (1 + confidence) / 2]

    def position(z: float) -> Array:
        """Return the bounds on ln t at the standard deviate `z`."""
        error = (drawn.location + z * drawn.scale - location - z * scale) / drawn.scale
        return np.asarray(location + z * scale - scale * np.nanquantile(error, tails)[::-1])

    scales = scale * scale / np.nanquantile(drawn.scale, tails)[::-1]
    with np.errstate(over="ignore"):
        bounds = {"b10": np.exp(position(float(paper_of(law).family.quantile(0.1))))}
        if isinstance(law, Weibull):
            bounds |= {"beta": 1 / scales[::-1], "eta": np.exp(position(0.0))}
        else:
            bounds |= {"mu": position(0.0), "sigma": scales}
    return {name: (float(low), float(high)) for name, (low, high) in bounds.items()}


def stopped_at_a_time(time: Array, failed: Array) -> bool:
    """Tell whether all suspensions come at one time, after the last failure.

    Calibrated bounds alone are too narrow for such a sample.
    """
    return not failed.all() and bool(time[~failed].min() == time.max() > time[failed].max())


def widest(
    intervals: Mapping[str, tuple[float, float]],
    others: Mapping[str, tuple[float | None, float | None]],
) -> dict[str, tuple[float, float]]:
    """Return each of the `intervals`, widened to cover the one of that name in `others`."""
    all_ends = {
        name: [*interval, *filter(None, others.get(name, ()))]
        for name, interval in intervals.items()
    }
    return {name: (min(ends), max(ends)) for name, ends in all_ends.items()}
