"""Telling a machine that worsens from a plant whose recording changes."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import Array, ratio, run_heads, run_maxima, run_sums
from bathtub.core.results import workings
from bathtub.history.events.event_groups import Groups
from bathtub.history.log import Log
from bathtub.history.time.clock import wall_hours

FEWEST_ASSETS = 5
_PLAIN_CHANGE = 3.0
# A machine that makes this share of the plant's failures cannot be told from the plant.
_DOMINANT = 0.4


@dataclass(frozen=True, slots=True, eq=False)
class AgainstPlant:
    """`deviate` is each group's, on the plant's own count. `change` is the plant's: 1, −1 or 0."""

    deviate: Array
    change: int


def against_plant(log: Log, groups: Groups, own_deviate: Array) -> AgainstPlant | None:
    """Laplace's test between each machine's first and last record, with the plant as the clock.

    None unless each group lies on one machine, among enough others.
    """
    own, units = workings(log), groups.units
    if own.window is None or len(log.assets) < FEWEST_ASSETS or (groups.unit_counts != 1).any():
        return None
    start, end = wall_hours(pl.Series(own.window))
    wall = own.stops.wall[groups.events.stop]
    kept = groups.events.failed & (wall >= start) & (wall <= end)
    # Repeat calls are no new evidence.
    kept &= run_heads(groups.events.unit) | ~(np.diff(wall, prepend=-np.inf) < _soon(log, groups))
    sizes = run_sums(kept, units.events).astype(int)
    clock = _plant_clock(log, start, end)
    days = (wall[kept] - start) / 24
    whole = days.astype(int)
    at = clock[whole] + (days - whole) * np.diff(clock)[whole]
    first, last = -run_maxima(-at, sizes), run_maxima(at, sizes)
    first, last = np.where(sizes > 0, [first, last], 0.0)
    inner = np.maximum(sizes - 2, 0)
    excess = run_sums(at, sizes) - sizes * (first + last) / 2
    laplace = ratio(excess, (last - first) * np.sqrt(inner / 12))
    gaps = np.diff(at, prepend=0.0)
    gaps[(np.cumsum(sizes) - sizes)[sizes > 0]] = 0
    mean = ratio(last - first, sizes - 1)
    scatter = np.sqrt(np.maximum(ratio(run_sums(gaps**2, sizes) - (sizes - 1) * mean**2, inner), 0))
    deviate = np.nan_to_num(laplace / np.fmax(ratio(scatter, mean), 1))
    dominant = own.running.ledger.failures.count[units.asset] > _DOMINANT * log.failures
    return AgainstPlant(np.where(dominant, own_deviate, deviate), _change(own_deviate))


def _soon(log: Log, groups: Groups) -> Array:
    """A busy machine's failures are all close together, so a tenth of its mean gap at most."""
    own = workings(log)
    mean_gap = (own.calendar_hours or 0.0) / np.maximum(groups.units.events, 1)
    return np.repeat(np.minimum(own.asked.rework_hours, mean_gap / 10), groups.units.events)


def _plant_clock(log: Log, start: float, end: float) -> Array:
    """By the start of each day, the failures recorded per failure expected of its machines."""
    own, days = workings(log), int((end - start) / 24) + 1
    wall, totals = own.stops.wall, own.running.totals
    kept = own.stops.failed & (wall >= start) & (wall <= end)
    counts = np.bincount(((wall[kept] - start) / 24).astype(int), minlength=days)
    rates = own.running.ledger.failures.count / np.maximum(1 - totals.came - totals.left, 0.05)
    came, left = (totals.came * days).astype(int), np.ceil((1 - totals.left) * days).astype(int)
    there = np.cumsum(np.bincount(came, rates, days + 1) - np.bincount(left, rates, days + 1))
    return np.append(0, np.cumsum(counts / np.maximum(there[:days], rates.mean())))


def _change(deviates: Array) -> int:
    """Whether most machines move the same way, which a few sick ones do not show."""
    tested = deviates[~np.isnan(deviates)]
    if len(tested) < FEWEST_ASSETS:
        return 0
    capped = np.clip(tested, -2, 2)
    statistic = capped.sum() / np.sqrt(len(capped))
    return int(np.sign(statistic)) if abs(statistic) > _PLAIN_CHANGE else 0
