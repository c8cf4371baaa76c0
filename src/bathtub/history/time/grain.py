"""Dates that give only the day, the week or the month of a failure.

No gap between such failures is under one period, which looks like wear-out, and those that share a
date look like rework. For a life law, each is put at a seeded random moment of its period.
"""

from typing import Literal, NamedTuple

import numpy as np

from bathtub.core.arrays import Flags, Floats
from bathtub.core.ledger import YEAR_HOURS
from bathtub.history.audit import Audit
from bathtub.history.events.stops import Stops
from bathtub.history.recipe import FAILURE
from bathtub.history.time.clock import moment_at

_FEWEST_SPREAD, _BUSY_GAP = 8, 15 * 24
_FEWEST_TIES, _FEWEST_MONTHS, _FEWEST_WEEKS = 3, 3, 6
_WEEK = 7 * 24.0


class Grain(NamedTuple):
    period: Literal["week", "month", "quarter", "year"]
    hours: float


def grain_of(stops: Stops) -> Grain | None:
    """Dates stand for periods if they all fall alike in theirs, and failures pile up on them."""
    dated = ~np.isnan(stops.wall)
    if not dated.any() or (dated & ~_bare(stops)).any():
        return None
    ties = (np.diff(stops.wall) == 0) & (np.diff(stops.asset) == 0)
    dates = np.unique(stops.wall[dated])
    if ties.sum() < _FEWEST_TIES or len(dates) < _FEWEST_MONTHS:
        return None
    if len(dates) >= _FEWEST_WEEKS and not (np.diff(dates) % _WEEK).any():
        return Grain("week", _WEEK)
    if np.diff(dates).min() < 4 * _WEEK:
        return None
    # The last day of a month is told by the day after it.
    for days in ([moment_at(hours + later) for hours in dates] for later in (0, 24)):
        if len({day.day for day in days}) == 1:
            step = np.gcd.reduce(np.diff([12 * day.year + day.month for day in days]))
            if step % 12 == 0:
                return Grain("year", YEAR_HOURS)
            return Grain("month", YEAR_HOURS / 12) if step % 3 else Grain("quarter", YEAR_HOURS / 4)
    return None


def spread_of(stops: Stops, grain: Grain | None, hours: Floats, audit: Audit) -> Floats | None:
    """What to add to each stop's age. `hours` is each asset's time under watch."""
    bare = _bare(stops)
    if not bare.any():
        return None
    if grain is not None:
        audit.note("periods-spread", "warning", period=grain.period)
        opened = np.ptp(stops.at[bare]) / np.ptp(stops.wall[bare])
        # The first period only opens the window, so the ages reached are those at each one's end.
        return np.asarray(-grain.hours * opened * shares_of(stops))
    failures = np.bincount(stops.asset, bare & (stops.kind == FAILURE), len(hours))
    busy = (failures >= _FEWEST_SPREAD) & (hours < _BUSY_GAP * failures)
    if not busy.any():
        return None
    audit.note("days-spread", count=int(busy.sum()))
    day = np.diff(np.unique(stops.at[bare])).min(initial=24.0)
    return np.asarray(day * shares_of(stops) * (bare & busy[stops.asset]))


def shares_of(stops: Stops) -> Floats:
    """Where each stop is put in its period, from 0 to 1. The same on every run."""
    return np.random.default_rng(0).random(len(stops))


def _bare(stops: Stops) -> Flags:
    return ~stops.members.entries.timed[stops.first] & ~np.isnan(stops.at)
