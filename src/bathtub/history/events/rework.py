"""Rework: a new call on the same part of the same machine, soon after the part was repaired."""

from dataclasses import dataclass, field

import numpy as np

from bathtub.core.arrays import Flags, Floats, or_zero, ratio, run_heads
from bathtub.core.results import HIDDEN, Result, workings
from bathtub.history.events.event_groups import group_log
from bathtub.history.log import Log


@dataclass(frozen=True, slots=True, eq=False)
class Rework(Result):
    """The `failures` that came within `hours` of a repair of the same part.

    `rate` is their share of all failures. `by_chance` is the share to expect if failures came at
    random, whatever the repairs.
    """

    hours: float
    failures: int
    rate: float
    by_chance: float
    _workings: Flags = field(metadata=HIDDEN, repr=False)  # whether each stop is rework


def rework_of(log: Log, role: str | None) -> Rework | None:
    """Return the rework in a log, where `role` is the label that names the part.

    Return None if the log has no such label, no failure, or no dates fine enough to show rework.
    """
    hours, stops = workings(log).rework_hours, workings(log).stops
    calendar_hours = workings(log).calendar_hours
    if role is None or not calendar_hours or not hours or not log.failures:
        return None
    groups = group_log(log, ["asset", role])
    events, units = groups.events, groups.units
    part_is_named = groups.keys[role].is_not_null().to_numpy()[units.group]
    calls = np.flatnonzero(events.failed & part_is_named[events.unit])
    place = np.zeros(len(calls)) if events.position is None else events.position[calls]
    order = np.lexsort((stops.wall[events.stop[calls]], place, events.unit[calls]))
    stop, unit = events.stop[calls][order], events.unit[calls][order]
    follows_a_call = ~run_heads(unit, place[order])
    since_repair = stops.wall[stop] - np.roll(stops.wall[stop] + or_zero(stops.hours[stop]), 1)
    is_rework = np.zeros(len(stops), bool)
    is_rework[stop[follows_a_call & (since_repair <= hours)]] = True
    count = int(is_rework.sum())

    # With n calls at random in a span, a gap is under a share s of that span with a chance of
    # 1 − (1 − s)^n.
    share = _share_of_time_present(log, hours, calendar_hours)[units.asset]
    chance = 1 - (1 - share) ** np.bincount(unit, minlength=len(share))
    by_chance = min(float(chance[unit[follows_a_call]].sum()) / log.failures, 1.0)
    return Rework(hours, count, count / log.failures, by_chance, is_rework)


def _share_of_time_present(log: Log, hours: float, calendar_hours: float) -> Floats:
    """Return `hours` as a share, at most 1, of the time for which each asset was in the plant."""
    totals = workings(log).running.totals
    hours_present = calendar_hours * (1 - totals.came - totals.left)
    return np.fmin(ratio(np.asarray(hours), hours_present), 1)
