"""Reliability with no law assumed: Kaplan-Meier, and Turnbull for failures found at inspections.

Sources, listed in docs/methods.md: Kaplan and Meier (1958), and Turnbull (1976).
"""

from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.results import Result
from bathtub.life.fitting.families import TINY, two_sided
from bathtub.life.samples import Lives

# A reliability below this is zero but for rounding, and has no bounds on the log-log scale.
_ROUNDING = 1e-12
# Turnbull's iteration converges slowly. It stops once no probability moves by more than this.
_MOST_ITERATIONS, _TOLERANCE = 5000, 1e-10
# The iteration never quite empties a time, so one with fewer failures than this is dropped.
_FEWEST_DEATHS = 1e-6


@dataclass(frozen=True, slots=True)
class Step(Result):
    """The estimate just after `time`, with Greenwood's bounds on the log-log scale."""

    time: float
    reliability: float
    low: float | None
    high: float | None


def empirical(lives: Lives, confidence: float) -> tuple[Step, ...]:
    """Return a step for each time at which the estimate of R(t) falls."""
    if not lives.failed.any():
        return ()
    if lives.after is None:
        times, deaths, exposed = _kaplan_meier(lives)
    else:
        times, deaths, exposed = _turnbull(lives, lives.after)
    with np.errstate(all="ignore"):
        alive = np.cumprod(np.clip(1 - deaths / exposed, 0, 1))
        spread = np.sqrt(np.cumsum(deaths / (exposed * (exposed - deaths)))) / -np.log(alive)
        power = np.exp(two_sided(confidence) * spread)
        has_bounds = (alive > _ROUNDING) & _greenwood_holds(lives, times)
        lows, highs = (
            [
                bound if exists else None
                for bound, exists in zip((alive**exponent).tolist(), has_bounds, strict=True)
            ]
            for exponent in (power, 1 / power)
        )
    return tuple(map(Step, times.tolist(), alive.round(14).tolist(), lows, highs))


def _kaplan_meier(lives: Lives) -> tuple[Array, Array, Array]:
    """Return the distinct times of failure, with the failures and the units at risk at each."""
    times, which = np.unique(lives.time[lives.failed], return_inverse=True)
    deaths = np.bincount(which, lives.weights[lives.failed])
    return times, deaths, at_risk(lives, times)


def at_risk(lives: Lives, times: Array) -> Array:
    """Return the number of units that were being watched just before each time."""
    return np.asarray(
        _units_reaching(lives.time, lives.weights, times) - _not_yet_watched(lives, times)
    )


def _turnbull(lives: Lives, after: Array) -> tuple[Array, Array, Array]:
    """Return (times, failures, units at risk), where some failures lie in intervals.

    Each interval shares its count among the times that it covers, in proportion to their
    probability `mass`. The masses are then worked out again, until they settle.
    """
    weight, inside = lives.weights[lives.failed], ~np.isnan(after[lives.failed])
    times, last = np.unique(lives.time[lives.failed], return_inverse=True)
    first = np.where(inside, np.searchsorted(times, after[lives.failed], "right"), last)
    suspended = ~lives.failed
    others_at_risk = _units_reaching(lives.time[suspended], lives.weights[suspended], times)
    others_at_risk = others_at_risk - _not_yet_watched(lives, times)
    mass = np.full(len(times), 1 / len(times))
    for _ in range(_MOST_ITERATIONS):
        below = np.append(0, np.cumsum(mass))
        count_per_mass = weight / np.maximum(below[last + 1] - below[first], TINY)
        changes = np.bincount(first, count_per_mass, len(below)) - np.bincount(
            last + 1, count_per_mass, len(below)
        )
        deaths = mass * np.cumsum(changes)[:-1]
        exposed = np.maximum(
            np.cumsum(deaths[::-1])[::-1] + others_at_risk, np.maximum(deaths, TINY)
        )
        previous, mass = mass, -np.diff(np.cumprod(1 - deaths / exposed), prepend=1)
        if np.abs(mass - previous).max() < _TOLERANCE:
            break
    has_deaths = deaths > _FEWEST_DEATHS
    return times[has_deaths], deaths[has_deaths], exposed[has_deaths]


def _greenwood_holds(lives: Lives, times: Array) -> bool:
    """Tell whether Greenwood's formula holds: it does unless an interval spans several steps."""
    if lives.after is None:
        return True
    inside = ~np.isnan(lives.after)
    ends = np.searchsorted(times, [lives.after[inside], lives.time[inside]], "right")
    return bool((ends[1] - ends[0] <= 1).all())


def _units_reaching(ages: Array, weights: Array, times: Array) -> Array:
    """Return, for each of `times`, the total weight of the `ages` that are at least as great."""
    order = np.argsort(ages)
    beyond = np.append(np.cumsum(weights[order][::-1])[::-1], 0)
    return np.asarray(beyond[np.searchsorted(ages[order], times)])


def _not_yet_watched(lives: Lives, times: Array) -> Array | float:
    """Return the number of units whose observation had not begun just before each time."""
    return 0.0 if lives.entry is None else _units_reaching(lives.entry, lives.weights, times)
