"""Rework: a new call on the same part of the same machine, soon after its repair."""

from dataclasses import dataclass, field

import numpy as np

from bathtub.core.arrays import Flags, or_zero, ratio, run_heads
from bathtub.core.results import HIDDEN, Result, workings
from bathtub.history.events.event_groups import group_log
from bathtub.history.log import Log


@dataclass(frozen=True, slots=True, eq=False)
class Rework(Result):
    """`rate` is a share of all failures, and `by_chance` the rate if repairs had no bearing."""

    hours: float
    failures: int
    rate: float
    by_chance: float
    _workings: Flags = field(metadata=HIDDEN, repr=False)  # for each stop


def rework_of(log: Log, role: str | None) -> Rework | None:
    """`role` is the label that names the part. It takes that, and dates fine enough."""
    own = workings(log)
    hours, stops = own.rework_hours, own.stops
    if role is None or not own.calendar_hours or not hours or not log.failures:
        return None
    groups = group_log(log, ["asset", role])
    events, units = groups.events, groups.units
    named = groups.keys[role].is_not_null().to_numpy()[units.group]
    chosen = np.flatnonzero(events.failed & named[events.unit])
    place = np.zeros(len(chosen)) if events.position is None else events.position[chosen]
    order = np.lexsort((stops.wall[events.stop[chosen]], place, events.unit[chosen]))
    stop, unit = events.stop[chosen][order], events.unit[chosen][order]
    follows = ~run_heads(unit, place[order])
    waited = stops.wall[stop] - np.roll(stops.wall[stop] + or_zero(stops.hours[stop]), 1)
    again = np.zeros(len(stops), bool)
    again[stop[follows & (waited <= hours)]] = True
    present = own.calendar_hours * (1 - own.running.totals.came - own.running.totals.left)
    share = np.minimum(np.nan_to_num(ratio(hours + 0 * present, present), nan=1.0), 1)[units.asset]
    chance = 1 - (1 - share) ** np.bincount(unit, minlength=len(share))
    count = int(again.sum())
    expected = min(float(chance[unit[follows]].sum()) / log.failures, 1.0)
    return Rework(hours, count, count / log.failures, expected, again)
