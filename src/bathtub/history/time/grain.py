"""Dates that give only the day, the week or the month of a failure.

Two such dates are either equal, which looks like rework, or at least one period apart, which looks
like wear-out. So, for a life law, each failure is put at a seeded random moment of its period.
"""

from typing import Literal, NamedTuple

import numpy as np

from bathtub.core.arrays import Flags, Floats
from bathtub.core.ledger import YEAR_HOURS
from bathtub.history.audit import Audit
from bathtub.history.events.stops import Stops
from bathtub.history.recipe import FAILURE
from bathtub.history.time.clock import moment_at
from bathtub.history.time.opening_hours import WEEK_HOURS

# Failures are spread within their day only on an asset that has this many, with a mean gap under
# 15 days. With fewer failures or longer gaps, a day's rounding hardly changes the law.
_FEWEST_FAILURES_TO_SPREAD = 8
_LONGEST_MEAN_GAP_TO_SPREAD = 15 * 24
# Dates stand for periods only if this many stops share the date of their asset's stop before.
_FEWEST_TIES = 3
# With fewer distinct dates, chance could put all on one day of the month, or of the week.
_FEWEST_MONTHS = 3
_FEWEST_WEEKS = 6
_SHORTEST_MONTH_HOURS = 28 * 24


class Grain(NamedTuple):
    """The period that each date of a log stands for, and the mean length of that period."""

    period: Literal["week", "month", "quarter", "year"]
    hours: float


def grain_of(stops: Stops) -> Grain | None:
    """Return the period that the dates stand for, or None if they are true days or times.

    Dates stand for periods if all fall on the same day of their period, and stops pile up on them.
    """
    dated = ~np.isnan(stops.wall)
    if not dated.any() or (dated & ~_has_bare_date(stops)).any():
        return None
    ties = (np.diff(stops.wall) == 0) & (np.diff(stops.asset) == 0)
    dates = np.unique(stops.wall[dated])
    if ties.sum() < _FEWEST_TIES or len(dates) < _FEWEST_MONTHS:
        return None
    if len(dates) >= _FEWEST_WEEKS and not (np.diff(dates) % WEEK_HOURS).any():
        return Grain("week", float(WEEK_HOURS))
    if np.diff(dates).min() < _SHORTEST_MONTH_HOURS:
        return None
    # The last days of months have different numbers, so try the days after them too.
    for hours_later in (0, 24):
        days = [moment_at(date + hours_later) for date in dates]
        if len({day.day for day in days}) == 1:
            months_apart = np.gcd.reduce(np.diff([12 * day.year + day.month for day in days]))
            if months_apart % 12 == 0:
                return Grain("year", YEAR_HOURS)
            if months_apart % 3 == 0:
                return Grain("quarter", YEAR_HOURS / 4)
            return Grain("month", YEAR_HOURS / 12)
    return None


def spread_of(stops: Stops, grain: Grain | None, hours: Floats, audit: Audit) -> Floats | None:
    """Return what to add to each stop's age, to put the stop at a moment of its day or period.

    `hours` holds each asset's hours watched. Return None if no stop needs to be moved.
    """
    bare = _has_bare_date(stops)
    if not bare.any():
        return None
    if grain is not None:
        audit.note("periods-spread", "warning", period=grain.period)
        open_share = np.ptp(stops.at[bare]) / np.ptp(stops.wall[bare])
        # The first period only opens the window, so each age is that at the end of its period,
        # and the stops move back.
        return np.asarray(-grain.hours * open_share * shares_of(stops))
    failures = np.bincount(stops.asset, bare & (stops.kind == FAILURE), len(hours))
    fails_often = failures >= _FEWEST_FAILURES_TO_SPREAD
    fails_often &= hours < _LONGEST_MEAN_GAP_TO_SPREAD * failures
    if not fails_often.any():
        return None
    audit.note("days-spread", count=int(fails_often.sum()))
    open_hours_in_a_day = np.diff(np.unique(stops.at[bare])).min(initial=24.0)
    return np.asarray(open_hours_in_a_day * shares_of(stops) * (bare & fails_often[stops.asset]))


def shares_of(stops: Stops) -> Floats:
    """Return a random place in its period for each stop, from 0 to 1, the same on every run."""
    return np.random.default_rng(0).random(len(stops))


def _has_bare_date(stops: Stops) -> Flags:
    """Mark the stops that have a date but no time of day."""
    return ~stops.members.entries.timed[stops.first] & ~np.isnan(stops.at)
