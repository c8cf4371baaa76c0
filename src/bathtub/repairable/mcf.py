"""The mean cumulative function: failures per unit by each age, with no model assumed.

Sources, listed in docs/methods.md: Lawless and Nadeau (1995).
"""

from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Array, run_sums, starts_of
from bathtub.core.results import Result
from bathtub.life.fitting.families import two_sided
from bathtub.repairable.events import Events


@dataclass(frozen=True, slots=True)
class McfPoint(Result):
    """The error is Lawless and Nadeau's robust one, which needs several units."""

    time: float
    value: float
    standard_error: float | None
    low: float | None
    high: float | None


def mean_cumulative(events: Events, confidence: float) -> tuple[McfPoint, ...]:
    """A point at each age where a failure was seen."""
    times, step = np.unique(events.age, return_inverse=True)
    watched = len(events.end) - np.searchsorted(np.sort(events.end), times)
    if events.entry is not None:
        watched -= len(events.end) - np.searchsorted(np.sort(events.entry), times)
    failures = np.bincount(step)
    value = np.cumsum(failures / watched)
    if len(events.end) == 1:
        pairs = zip(times.tolist(), value.tolist(), strict=True)
        return tuple(McfPoint(time, mean, None, None, None) for time, mean in pairs)
    variance = _variance if events.entry is None else _variance_with_entries
    error = np.sqrt(np.maximum(variance(events, times, step, failures, watched), 0))
    factor = np.exp(two_sided(confidence) * error / value)
    columns = (times, value, error, value / factor, value * factor)
    return tuple(map(McfPoint, *(column.tolist() for column in columns)))


def _variance_with_entries(
    events: Events, times: Array, step: Array, failures: Array, watched: Array
) -> Array:
    """As `_variance`, a unit at a time, since each has its own span of `common`."""
    assert events.entry is not None
    total = np.zeros(len(times))
    steps = np.split(step, np.cumsum(events.sizes)[:-1])
    for own, entry, end in zip(steps, events.entry, events.end, strict=True):
        excess = np.bincount(own, minlength=len(times)) - failures / watched
        total += np.cumsum(excess / watched * ((times > entry) & (times <= end))) ** 2
    return total


def _variance(events: Events, times: Array, step: Array, failures: Array, watched: Array) -> Array:
    """Σ over units of (own − common)², expanded so that no matrix of units by times is built.

    `own` sums 1/watched over a unit's failures. `common` sums failures/watched² up to its end.
    """
    jump = 1 / watched[step]
    before = np.cumsum(jump) - jump
    firsts = np.minimum(starts_of(events.sizes), len(jump) - 1)
    own_before = before - np.repeat(before[firsts], events.sizes)
    own = run_sums(jump, events.sizes)
    common = np.cumsum(failures / watched**2)
    left_at = np.searchsorted(times, events.end, "right")
    common_at_end = np.append(0.0, common)[left_at]

    def of_those_gone(values: Array) -> Array:
        return np.cumsum(np.bincount(left_at, values, len(times) + 1))[:-1]

    own_squares = np.cumsum(np.bincount(step, jump * (2 * own_before + jump)))
    own_watched = np.cumsum(failures / watched) - of_those_gone(own)
    cross = common * own_watched + of_those_gone(own * common_at_end)
    return np.asarray(
        own_squares - 2 * cross + watched * common**2 + of_those_gone(common_at_end**2)
    )
