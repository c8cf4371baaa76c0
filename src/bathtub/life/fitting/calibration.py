"""Bounds calibrated by simulation, for samples too small for the likelihood ratio.

In a location-scale family, the errors of the estimates over the estimated scale have one law,
whatever the true parameters. It is exact for samples whose units leave at failures, and close
otherwise. See Meeker and Escobar (1998).
"""

from collections.abc import Mapping

import numpy as np

from bathtub.core.arrays import Array
from bathtub.life.fitting.estimator import Estimator
from bathtub.life.fitting.goodness_of_fit import SEED, resampled
from bathtub.life.laws import Law, Weibull, line_of, paper_of
from bathtub.life.samples import in_rows

FAILURES = range(3, 20)
MOST_LIVES = 400
_DRAWS = 3999


def calibrated(
    law: Law, time: Array, failed: Array, confidence: float, seed: int = SEED
) -> dict[str, tuple[float, float]]:
    """For a two-parameter law fitted by maximum likelihood to this ascending sample."""
    draws = max(min(_DRAWS, 100 * _DRAWS // len(time)), 999)
    lives, status = resampled(law, time, failed, (draws, len(time)), np.random.default_rng(seed))
    drawn = Estimator(type(law))(in_rows(np.maximum(lives, 1e-300), status))
    location, scale, _ = line_of(law)
    tails = [(1 - confidence) / 2, (1 + confidence) / 2]

    def position(z: float) -> Array:
        error = (drawn.location + z * drawn.scale - location - z * scale) / drawn.scale
        return np.asarray(location + z * scale - scale * np.nanquantile(error, tails)[::-1])

    scales = scale * scale / np.nanquantile(drawn.scale, tails)[::-1]
    with np.errstate(over="ignore"):
        found = {"b10": np.exp(position(float(paper_of(law).family.quantile(0.1))))}
        if isinstance(law, Weibull):
            found |= {"beta": 1 / scales[::-1], "eta": np.exp(position(0.0))}
        else:
            found |= {"mu": position(0.0), "sigma": scales}
    return {name: (float(low), float(high)) for name, (low, high) in found.items()}


def stopped_at_a_time(time: Array, failed: Array) -> bool:
    """All suspensions come at once, after the last failure. Calibration alone then falls short."""
    return not failed.all() and bool(time[~failed].min() == time.max() > time[failed].max())


def widest(
    found: Mapping[str, tuple[float, float]],
    others: Mapping[str, tuple[float | None, float | None]],
) -> dict[str, tuple[float, float]]:
    both = {name: [*own, *filter(None, others.get(name, ()))] for name, own in found.items()}
    return {name: (min(ends), max(ends)) for name, ends in both.items()}
