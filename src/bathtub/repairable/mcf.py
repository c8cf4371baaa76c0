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
    """The mean number of failures of a unit by the age `time`.

    The standard error is Lawless and Nadeau's robust one. With a single unit it is None.
    """

    time: float
    value: float
    standard_error: float | None
    low: float | None
    high: float | None


def mean_cumulative(events: Events, confidence: float) -> tuple[McfPoint, ...]:
    """Return a point of the function at each age where a failure happened."""
    times, time_index = np.unique(events.age, return_inverse=True)
    unit_count = len(events.end)
    watched = unit_count - np.searchsorted(np.sort(events.end), times)
    if events.entry is not None:
        watched -= unit_count - np.searchsorted(np.sort(events.entry), times)
    failures = np.bincount(time_index)
    value = np.cumsum(failures / watched)
    if unit_count == 1:
        pairs = zip(times.tolist(), value.tolist(), strict=True)
        return tuple(McfPoint(time, mean, None, None, None) for time, mean in pairs)
    variance = _variance if events.entry is None else _variance_with_entries
    error = np.sqrt(np.maximum(variance(events, times, time_index, failures, watched), 0))
    factor = np.exp(two_sided(confidence) * error / value)
    columns = (times, value, error, value / factor, value * factor)
    return tuple(map(McfPoint, *(column.tolist() for column in columns)))


def _variance_with_entries(
    events: Events, times: Array, time_index: Array, failures: Array, watched: Array
) -> Array:
    """Return the robust variance at each of the `times`, for units that entered the watch late.

    `failures` and `watched` count the failures and the units at each time. `time_index` gives
    each failure's position in `times`. Units are taken one by one, as each has its own span.
    """
    assert events.entry is not None
    variance = np.zeros(len(times))
    indices_by_unit = np.split(time_index, np.cumsum(events.sizes)[:-1])
    for unit_indices, entry, end in zip(indices_by_unit, events.entry, events.end, strict=True):
        excess = np.bincount(unit_indices, minlength=len(times)) - failures / watched
        variance += np.cumsum(excess / watched * ((times > entry) & (times <= end))) ** 2
    return variance


def _variance(
    events: Events, times: Array, time_index: Array, failures: Array, watched: Array
) -> Array:
    """Return the robust variance at each of the `times`, for units that were watched from new.

    `failures` and `watched` count the failures and the units at each time. `time_index` gives
    each failure's position in `times`.

    The variance is the sum over units of (actual − expected)². A unit's `actual` adds 1/watched at
    each of its failures. Its `expected` adds failures/watched² at each time until its watch ends.
    The square is expanded into three sums, so that no matrix of units by times is built.
    """
    jump = 1 / watched[time_index]
    earlier_jumps = np.cumsum(jump) - jump
    first_failures = np.minimum(starts_of(events.sizes), len(jump) - 1)
    actual_before_jump = earlier_jumps - np.repeat(earlier_jumps[first_failures], events.sizes)
    actual_at_end = run_sums(jump, events.sizes)
    expected = np.cumsum(failures / watched**2)
    end_index = np.searchsorted(times, events.end, "right")
    expected_at_end = np.append(0.0, expected)[end_index]

    def sum_over_ended(values: Array) -> Array:
        """At each time, return the sum of `values` over the units whose watch has ended."""
        return np.cumsum(np.bincount(end_index, values, len(times) + 1))[:-1]

    actual_squares = np.cumsum(np.bincount(time_index, jump * (2 * actual_before_jump + jump)))
    actual_of_watched = np.cumsum(failures / watched) - sum_over_ended(actual_at_end)
    products = expected * actual_of_watched + sum_over_ended(actual_at_end * expected_at_end)
    return np.asarray(
        actual_squares - 2 * products + watched * expected**2 + sum_over_ended(expected_at_end**2)
    )
