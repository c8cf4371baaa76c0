"""Reliability with no law assumed: Kaplan-Meier, and Turnbull for failures found at inspections.

Sources, listed in docs/methods.md: Kaplan and Meier (1958), and Turnbull (1976).
"""

from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.results import Result
from bathtub.life.fitting.families import two_sided
from bathtub.life.samples import Lives


@dataclass(frozen=True, slots=True)
class Step(Result):
    """The estimate just after `time`, with Greenwood's bounds on the log-log scale."""

    time: float
    reliability: float
    low: float | None
    high: float | None


def empirical(lives: Lives, confidence: float) -> tuple[Step, ...]:
    """A step at each time where the estimate falls."""
    if not lives.failed.any():
        return ()
    times, deaths, exposed = _exact(lives) if lives.after is None else _turnbull(lives, lives.after)
    with np.errstate(all="ignore"):
        alive = np.cumprod(np.clip(1 - deaths / exposed, 0, 1))
        spread = np.sqrt(np.cumsum(deaths / (exposed * (exposed - deaths)))) / -np.log(alive)
        power = np.exp(two_sided(confidence) * spread)
        known = (alive > 1e-12) & _bounded(lives, times)
        lows, highs = (
            [x if sure else None for x, sure in zip((alive**p).tolist(), known, strict=True)]
            for p in (power, 1 / power)
        )
    return tuple(map(Step, times.tolist(), alive.round(14).tolist(), lows, highs))


def _exact(lives: Lives) -> tuple[Array, Array, Array]:
    times, which = np.unique(lives.time[lives.failed], return_inverse=True)
    deaths = np.bincount(which, lives.weights[lives.failed])
    return times, deaths, at_risk(lives, times)


def at_risk(lives: Lives, times: Array) -> Array:
    """The units that were being watched just before each time."""
    return np.asarray(_reaching(lives.time, lives.weights, times) - _unseen(lives, times))


def _turnbull(lives: Lives, after: Array) -> tuple[Array, Array, Array]:
    """Self-consistent deaths: each interval shares its count among the times that it covers."""
    weight, inside = lives.weights[lives.failed], ~np.isnan(after[lives.failed])
    times, last = np.unique(lives.time[lives.failed], return_inverse=True)
    first = np.where(inside, np.searchsorted(times, after[lives.failed], "right"), last)
    suspended = ~lives.failed
    others = _reaching(lives.time[suspended], lives.weights[suspended], times)
    others = others - _unseen(lives, times)
    mass = np.full(len(times), 1 / len(times))
    for _ in range(5000):
        below = np.append(0, np.cumsum(mass))
        pull = weight / np.maximum(below[last + 1] - below[first], 1e-300)
        edges = np.bincount(first, pull, len(below)) - np.bincount(last + 1, pull, len(below))
        deaths = mass * np.cumsum(edges)[:-1]
        exposed = np.maximum(np.cumsum(deaths[::-1])[::-1] + others, np.maximum(deaths, 1e-300))
        previous, mass = mass, -np.diff(np.cumprod(1 - deaths / exposed), prepend=1)
        if np.abs(mass - previous).max() < 1e-10:
            break
    kept = deaths > 1e-6
    return times[kept], deaths[kept], exposed[kept]


def _bounded(lives: Lives, times: Array) -> bool:
    """Greenwood's formula holds unless an interval spans several steps."""
    if lives.after is None:
        return True
    inside = ~np.isnan(lives.after)
    ends = np.searchsorted(times, [lives.after[inside], lives.time[inside]], "right")
    return bool((ends[1] - ends[0] <= 1).all())


def _reaching(ages: Array, weights: Array, times: Array) -> Array:
    order = np.argsort(ages)
    beyond = np.append(np.cumsum(weights[order][::-1])[::-1], 0)
    return np.asarray(beyond[np.searchsorted(ages[order], times)])


def _unseen(lives: Lives, times: Array) -> Array | float:
    return 0.0 if lives.entry is None else _reaching(lives.entry, lives.weights, times)
