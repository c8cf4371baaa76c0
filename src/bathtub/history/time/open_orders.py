"""Orders that were left open: a machine that goes on failing is not standing still."""

from dataclasses import replace

import numpy as np

from bathtub.core.arrays import Floats, Indices, or_zero, ratio, run_heads, run_maxima
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.events.repeats import TICKS_PER_HOUR, TOUCHING, time_keys
from bathtub.history.recipe import FAILURE

_FEWEST_DAYS = 3
# Far fewer failures than usual mean that the machine did stand still. Far more are the follow-up
# orders of one long repair.
_TIMES_USUAL_PACE = 3


def end_open_orders(entries: Entries, audit: Audit) -> Entries:
    """Of sorted entries. A stop ends at its asset's next failure if it holds further failures on
    three days or more, at about the asset's usual pace.
    """
    if entries.tbf is not None or "stop" in entries.labels:
        return entries
    at, asset, ahead = entries.at, entries.asset, _FEWEST_DAYS
    holds_rows = at[ahead:] < at[:-ahead] + entries.length[:-ahead]
    stops: Indices = np.flatnonzero(holds_rows & (asset[ahead:] == asset[:-ahead]))
    if not len(stops):
        return entries
    stops, following = _left_open(entries, stops)
    if (orders := entries.text("order", stops)) is not None:
        # The later rows of one work order are no further failures.
        own = (orders == entries.text("order", following)).fill_null(False).to_numpy()
        stops, following = stops[~own], following[~own]
    return _ended(entries, stops, following, audit) if len(stops) else entries


def _left_open(entries: Entries, stops: Indices) -> tuple[Indices, Indices]:
    """Those of the stops that were left open, and the next failure of each."""
    dated = ~np.isnan(entries.at) & np.isin(entries.asset, entries.asset[stops], kind="table")
    if entries.stray is not None:
        dated &= ~entries.stray
    failures = np.flatnonzero(dated & (entries.kind == FAILURE))
    if not len(failures):
        return stops[:0], stops[:0]
    both, length = np.append(stops, failures), entries.length[stops]
    keys = time_keys(entries.asset[both], entries.at[both], float(length.max()) + 24)
    begin, failing = keys[: len(stops)], keys[len(stops) :]
    first = failing.searchsorted(begin + TOUCHING, "right")
    last = failing.searchsorted(begin + np.rint(length * TICKS_PER_HOUR).astype(int) - TOUCHING)

    asset, day = entries.asset[failures], np.floor(entries.wall[failures] / 24)
    new_day = run_heads(asset, day)
    day_number = np.cumsum(new_day)
    # A bare date does not say whether another failure of that day came before or after.
    next_one = np.minimum(first, len(failures) - 1)
    same_day = ~entries.timed[stops] & (day[next_one] == np.floor(entries.wall[stops] / 24))
    first = np.where(same_day, day_number.searchsorted(day_number[next_one], "right"), first)
    holds = last > first
    stops, first, last = stops[holds], first[holds], last[holds]
    days_held = day_number[last - 1] - day_number[first] + 1

    # The usual pace is taken over all the time that the asset has rows, of any kind.
    own, start = entries.asset[stops], entries.at[stops]
    at, sizes = entries.at[dated], np.bincount(entries.asset[dated])
    earliest, latest = -run_maxima(-at, sizes)[own], run_maxima(at, sizes)[own]
    hours_held = np.minimum(start + entries.length[stops], latest) - np.maximum(start, earliest)
    other_days = np.bincount(asset, new_day)[own] - days_held
    usual = ratio(other_days, latest - earliest - hours_held)
    usual *= np.minimum(start + entries.length[stops], np.nanmax(entries.at)) - start
    is_open = (
        (days_held >= _FEWEST_DAYS)
        & (days_held >= usual / _TIMES_USUAL_PACE)
        & (days_held <= usual * _TIMES_USUAL_PACE)
    )
    return stops[is_open], failures[first[is_open]]


def _ended(entries: Entries, stops: Indices, following: Indices, audit: Audit) -> Entries:
    typed, length = entries.length, entries.length.copy()
    length[stops] = entries.at[following] - entries.at[stops]
    ended = length < typed
    audit.flag("order-left-open", entries, ended, details=lambda at: {"hours": float(typed[at])})

    def within(hours: Floats | None, room: Floats) -> Floats | None:
        return None if hours is None else np.where(ended, np.minimum(hours, room), hours)

    end_wall, ttr = entries.end_wall, within(entries.ttr, length)
    if end_wall is not None:
        end_wall = end_wall.copy()
        end_wall[stops] = entries.wall[following]
    waiting = within(entries.waiting, length if ttr is None else length - or_zero(ttr))
    return replace(
        entries, length=length, typed_length=typed, end_wall=end_wall, ttr=ttr, waiting=waiting
    )
