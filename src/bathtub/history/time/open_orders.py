"""End the work orders that were left open: a machine that goes on failing is not standing still."""

from dataclasses import replace

import numpy as np

from bathtub.core.arrays import Flags, Floats, Indices, or_zero, ratio, run_heads, run_maxima
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.events.repeats import TOUCHING, in_ticks, time_keys
from bathtub.history.recipe import FAILURE

# Failures on only one or two days of a long stop may be faults that the repair brought to light.
_FEWEST_DAYS = 3
# Far fewer failures than usual mean that the machine did stand still. Far more are the follow-up
# orders of one long repair. "Far" is this factor, either way.
_TIMES_USUAL_PACE = 3


def end_open_orders(entries: Entries, audit: Audit) -> Entries:
    """Return the sorted entries, with each order that was left open ended at the next failure.

    An order was left open if, before its end, its asset fails on three days or more, at about the
    usual pace of that asset.
    """
    if entries.tbf is not None or "stop" in entries.labels:
        return entries
    # For speed, look only at the stops during which enough later rows of the asset begin.
    start, asset, ahead = entries.at, entries.asset, _FEWEST_DAYS
    spans_rows = start[ahead:] < start[:-ahead] + entries.length[:-ahead]
    stops: Indices = np.flatnonzero(spans_rows & (asset[ahead:] == asset[:-ahead]))
    if not len(stops):
        return entries
    stops, next_failures = _left_open(entries, stops)
    if (orders := entries.text("order", stops)) is not None:
        # The later rows of one work order are no further failures.
        same_order = (orders == entries.text("order", next_failures)).fill_null(False).to_numpy()
        stops, next_failures = stops[~same_order], next_failures[~same_order]
    return _end_at(entries, stops, next_failures, audit) if len(stops) else entries


def _left_open(entries: Entries, stops: Indices) -> tuple[Indices, Indices]:
    """Return (the `stops` that were left open, the next failure of each), as entry positions."""
    # For speed, leave out the assets that have none of these stops.
    dated = ~np.isnan(entries.at) & np.isin(entries.asset, entries.asset[stops], kind="table")
    if entries.stray is not None:
        dated &= ~entries.stray
    failures = np.flatnonzero(dated & (entries.kind == FAILURE))
    if not len(failures):
        return failures, failures
    failure_asset, failure_day = entries.asset[failures], _day_of(entries.wall[failures])
    new_day = run_heads(failure_asset, failure_day)
    day_number = np.cumsum(new_day)

    first, after_last = _failures_during(entries, stops, failures)
    # A bare date does not say whether another failure of that day came before or after the stop
    # began, so skip that day.
    next_failure = np.minimum(first, len(failures) - 1)
    skip_day = ~entries.timed[stops] & (failure_day[next_failure] == _day_of(entries.wall[stops]))
    first = np.where(skip_day, day_number.searchsorted(day_number[next_failure], "right"), first)
    has_failures = after_last > first
    stops, first, after_last = stops[has_failures], first[has_failures], after_last[has_failures]

    days_during = day_number[after_last - 1] - day_number[first] + 1
    other_days = np.bincount(failure_asset, new_day)[entries.asset[stops]] - days_during
    usual_days = _days_at_usual_pace(entries, stops, dated, other_days)
    is_open = (
        (days_during >= _FEWEST_DAYS)
        & (days_during >= usual_days / _TIMES_USUAL_PACE)
        & (days_during <= usual_days * _TIMES_USUAL_PACE)
    )
    return stops[is_open], failures[first[is_open]]


def _day_of(wall: Floats) -> Floats:
    return np.floor(wall / 24)


def _failures_during(
    entries: Entries, stops: Indices, failures: Indices
) -> tuple[Indices, Indices]:
    """Return (first, after last): the slice of `failures` that begin during each of the `stops`.

    A failure that touches the start or the end of a stop is not during that stop.
    """
    both, length = np.append(stops, failures), entries.length[stops]
    keys = time_keys(entries.asset[both], entries.at[both], float(length.max()))
    stop_start, failure_start = keys[: len(stops)], keys[len(stops) :]
    first = failure_start.searchsorted(stop_start + TOUCHING, "right")
    return first, failure_start.searchsorted(stop_start + in_ticks(length) - TOUCHING)


def _days_at_usual_pace(
    entries: Entries, stops: Indices, dated: Flags, other_days: Floats
) -> Floats:
    """Return on how many days of each stop its asset would fail, at the asset's usual pace.

    `other_days` counts the days with a failure outside the stop. The pace is that count, over the
    rest of the time that the asset's `dated` rows cover, of any kind of work.
    """
    asset, start = entries.asset[stops], entries.at[stops]
    end = start + entries.length[stops]
    row_starts, rows_per_asset = entries.at[dated], np.bincount(entries.asset[dated])
    first_row = -run_maxima(-row_starts, rows_per_asset)[asset]
    last_row = run_maxima(row_starts, rows_per_asset)[asset]
    hours_in_stop = np.minimum(end, last_row) - np.maximum(start, first_row)
    days_per_hour = ratio(other_days, last_row - first_row - hours_in_stop)
    # No failure can have been written down after the last row of the whole log.
    return np.asarray(days_per_hour * (np.minimum(end, np.nanmax(entries.at)) - start))


def _end_at(entries: Entries, stops: Indices, next_failures: Indices, audit: Audit) -> Entries:
    """Return the entries with each of the `stops` ended at its next failure, and flag those rows.

    The repair and the waiting of such a stop are cut to fit in its new length, the repair first.
    """
    typed, length = entries.length, entries.length.copy()
    length[stops] = entries.at[next_failures] - entries.at[stops]
    cut_short = length < typed
    audit.flag(
        "order-left-open", entries, cut_short, details=lambda entry: {"hours": float(typed[entry])}
    )

    def capped(hours: Floats | None, most: Floats) -> Floats | None:
        return None if hours is None else np.where(cut_short, np.minimum(hours, most), hours)

    end_wall = entries.end_wall
    if end_wall is not None:
        end_wall = end_wall.copy()
        end_wall[stops] = entries.wall[next_failures]
    ttr = capped(entries.ttr, length)
    waiting = capped(entries.waiting, length if ttr is None else length - or_zero(ttr))
    return replace(
        entries, length=length, typed_length=typed, end_wall=end_wall, ttr=ttr, waiting=waiting
    )
