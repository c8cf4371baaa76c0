"""Telling a machine that worsens from a plant whose recording changes.

When a plant starts to write down more of its stops, every machine seems to worsen. So each
machine is also tested on the plant's clock, which runs faster when the plant records more.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import (
    Array,
    ratio,
    run_heads,
    run_maxima,
    run_sums,
    starts_of,
    steps_from_zero,
)
from bathtub.core.results import workings
from bathtub.history.events.event_groups import Groups
from bathtub.history.log import Log
from bathtub.history.time.clock import wall_hours

FEWEST_ASSETS = 5  # With fewer, a trend that machines share may well be their own.
# The plant changes if its machines' deviates add up to this many standard deviations. Each is
# capped, so that a few sick machines cannot get there alone.
_PLANT_CHANGE_DEVIATE = 3.0
_MOST_DEVIATE_PER_MACHINE = 2
# A machine that makes this share of the plant's failures cannot be told from the plant.
_DOMINANT_SHARE = 0.4
# A busy machine's failures are all close together, so a repeat call must come within a tenth of
# the machine's mean gap.
_REPEAT_TIMES_PER_GAP = 10
# A machine counts as present for this share of the window at least, or a short stay would give
# it a huge rate.
_LEAST_PRESENCE = 0.05


@dataclass(frozen=True, slots=True, eq=False)
class AgainstPlant:
    """The trend of each group on the plant's clock, and the trend of the plant itself."""

    deviate: Array  # of each group: positive where its failures come faster than the plant's
    change: int  # 1 if most machines worsen, −1 if most improve, and otherwise 0


def against_plant(log: Log, groups: Groups, plain_deviate: Array) -> AgainstPlant | None:
    """Test each group for a trend on the plant's clock.

    `plain_deviate` is each group's trend on its running time. Return None unless the log has dates
    and enough machines, and each group lies on one machine.
    """
    log_data, units = workings(log), groups.units
    if log_data.window is None or len(log.assets) < FEWEST_ASSETS:
        return None
    if (groups.unit_counts != 1).any():
        return None
    start, end = wall_hours(pl.Series(log_data.window))
    deviate = _trend_deviates(*_plant_times(log, groups, start, end))
    asset_failures = log_data.running.ledger.failures.count[units.asset]
    is_dominant = asset_failures > _DOMINANT_SHARE * log.failures
    return AgainstPlant(np.where(is_dominant, plain_deviate, deviate), _plant_change(plain_deviate))


def _plant_times(log: Log, groups: Groups, start: float, end: float) -> tuple[Array, Array]:
    """Return (the time of each tested failure on the plant's clock, their number in each group).

    The arrays can hold millions of failures, so they are changed in place.
    """
    events = groups.events
    wall = workings(log).stops.wall[events.stop]
    is_tested = run_heads(events.unit)
    is_tested[1:] |= ~(np.diff(wall) < _repeat_call_hours(log, groups)[1:])
    is_tested &= events.failed & (wall >= start) & (wall <= end)
    times = wall[is_tested]
    del wall
    times -= start
    times /= 24
    # From days to the clock, in a straight line within each day.
    clock, day = _plant_clock(log, start, end), times.astype(np.int32)
    times -= day
    times *= np.diff(clock)[day]
    times += clock[day]
    return times, run_sums(is_tested, groups.units.events).astype(int)


def _trend_deviates(times: Array, sizes: Array) -> Array:
    """Return Laplace's statistic for each run of `times`, between the run's first and last time.

    Where the gaps scatter more than at a constant rate, the statistic shrinks as in Lewis and
    Robinson's test. A run that is too short to test gives zero.
    """
    first, last = -run_maxima(-times, sizes), run_maxima(times, sizes)
    first, last = np.where(sizes > 0, [first, last], 0.0)
    inner_count = np.maximum(sizes - 2, 0)
    excess = run_sums(times, sizes) - sizes * (first + last) / 2
    laplace = ratio(excess, (last - first) * np.sqrt(inner_count / 12))
    gaps = steps_from_zero(times)
    gaps[starts_of(sizes)[sizes > 0]] = 0
    squared_gaps = np.square(gaps, out=gaps)
    mean_gap = ratio(last - first, sizes - 1)
    gap_variance = ratio(run_sums(squared_gaps, sizes) - (sizes - 1) * mean_gap**2, inner_count)
    variation = ratio(np.sqrt(np.maximum(gap_variance, 0)), mean_gap)
    return np.asarray(np.nan_to_num(laplace / np.fmax(variation, 1)))


def _repeat_call_hours(log: Log, groups: Groups) -> Array:
    """For each event, return the hours after the previous one within which it is a repeat call."""
    log_data = workings(log)
    mean_gap = (log_data.calendar_hours or 0.0) / np.maximum(groups.units.events, 1)
    hours = np.minimum(log_data.asked.rework_hours, mean_gap / _REPEAT_TIMES_PER_GAP)
    return np.repeat(hours, groups.units.events)


def _plant_clock(log: Log, start: float, end: float) -> Array:
    """Return the plant's clock at the start of each day, between two moments in wall hours.

    Each day adds its failures, divided by the usual failures of the machines then present.
    A machine that arrives or leaves therefore does not change the clock's pace.
    """
    stops, running = workings(log).stops, workings(log).running
    day_count = int((end - start) / 24) + 1
    in_window = stops.failed & (stops.wall >= start) & (stops.wall <= end)
    failure_days = ((stops.wall[in_window] - start) / 24).astype(int)
    daily_failures = np.bincount(failure_days, minlength=day_count)

    came, left = running.totals.came, running.totals.left
    rates = running.ledger.failures.count / np.maximum(1 - came - left, _LEAST_PRESENCE)
    arriving = np.bincount((came * day_count).astype(int), rates, day_count + 1)
    leaving = np.bincount(np.ceil((1 - left) * day_count).astype(int), rates, day_count + 1)
    present_rate = np.cumsum(arriving - leaving)[:day_count]
    return np.append(0, np.cumsum(daily_failures / np.maximum(present_rate, rates.mean())))


def _plant_change(deviates: Array) -> int:
    """Return 1 if most machines worsen, −1 if most improve, and otherwise 0."""
    tested = deviates[~np.isnan(deviates)]
    if len(tested) < FEWEST_ASSETS:
        return 0
    capped = np.clip(tested, -_MOST_DEVIATE_PER_MACHINE, _MOST_DEVIATE_PER_MACHINE)
    statistic = capped.sum() / np.sqrt(len(capped))
    return int(np.sign(statistic)) if abs(statistic) > _PLANT_CHANGE_DEVIATE else 0
