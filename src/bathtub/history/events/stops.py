"""From entries to stops: repeats count once, and touching or overlapping entries are one stop."""

from dataclasses import dataclass, replace

import numpy as np

from bathtub.core.arrays import (
    Flags,
    Floats,
    Indices,
    known_sums,
    or_zero,
    ratio,
    run_heads,
    run_sizes,
    run_sums,
)
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.events.overlaps import Pieces
from bathtub.history.events.repeats import ROUNDING_HOURS, Repeats
from bathtub.history.events.stretches import (
    Division,
    Stretches,
    divide,
    doubt_the_overlaps,
    find_stretches,
    flag_alarms,
)
from bathtub.history.recipe import FAILURE
from bathtub.history.time.window import Window

# Rounding here removes the noise of a subtraction, so that a stop outside the window has 0 hours.
_DECIMALS_OF_HOURS = 9


@dataclass(frozen=True, slots=True, eq=False)
class Members:
    """The entries that make up the stops, in the stops' order. Arrays have shape (entries,)."""

    entries: Entries
    stop: Indices  # the entry's row in `Stops`
    repeat: Flags  # the entry repeats the entry before
    hours: Floats  # the entry's share of its stop's hours in the window
    cost: Floats | None  # the entry's share of its stop's cost


@dataclass(frozen=True, slots=True, eq=False)
class Stops:
    """The stops of all assets, sorted by asset and time. Arrays have shape (stops,).

    Hours are NaN where unknown. A stop that holds several kinds of work has a row for each kind,
    under one `number`. The fields with no comment are as in `Entries`: `ttr`, `waiting` and `cost`
    are totals over the stop, and the others come from the stop's first entry.
    """

    members: Members
    first: Indices  # the position of the stop's first entry in `members`
    size: Indices  # the stop's number of entries
    number: Indices
    row: Indices
    asset: Indices
    kind: Indices
    wall: Floats
    at: Floats
    stray: Flags | None
    failed: Flags  # the stop is a failure, and did not begin before --from
    hours: Floats  # the hours in the ledger: those in the window, or all the hours of a stray
    pieces: Pieces  # when those hours were spent
    logged_hours: Floats  # the hours cut only by --from and --to, not by the log's own window
    measured_hours: Floats  # what a failure adds to the mean stop; unknown if it has not ended
    ttr: Floats
    waiting: Floats | None
    cost: Floats | None
    tbf: Floats | None
    meter: Floats | None
    restart_wall: Floats | None

    def __len__(self) -> int:
        return len(self.first)

    @property
    def asset_names(self) -> tuple[str, ...]:
        return self.members.entries.asset_names

    @property
    def count(self) -> int:
        """The number of stops, where the rows under one `number` count as one."""
        return int(self.number[-1]) + 1


def clocked(entries: Entries) -> Flags:
    """Mark the entries that can be joined to others by their times: those with a time of day.

    Rows that give their own TBF are never joined. Nor are the rows of a cleaned log, whose hours
    have been shared out already.
    """
    never_joined = entries.tbf is not None or "stop" in entries.labels
    return np.zeros(len(entries), bool) if never_joined else entries.timed


def merge_overlaps(
    entries: Entries, repeats: Repeats, window: Window | None, separate: bool, audit: Audit
) -> Stops:
    """Return the stops that the sorted entries make, with their hours cut to the window.

    With `separate`, work orders that overlap stay distinct stops, and share their common hours.
    """
    stretches = find_stretches(entries, clocked(entries), repeats)
    if window is not None and stretches.timed.any() and not stretches.heads.all():
        flag_alarms(stretches, window, audit)
        if not separate:
            doubt_the_overlaps(stretches, audit)
    stop_heads = _stop_heads(stretches, separate)
    _flag_merges(stretches.entries, stretches.repeats.repeat, stop_heads, audit)
    stops = _stops_of(divide(stretches, stop_heads))
    if window is None:
        return stops
    from_is_given, _ = window.asked
    if from_is_given:
        stops = replace(stops, failed=stops.failed & ~(stops.wall < window.wall_start))
    return stops if entries.tbf is not None else _cut_to_window(stops, window)


def _stop_heads(stretches: Stretches, separate: bool) -> Flags:
    """Mark the first entry of each stop.

    A stretch is one stop, with two exceptions. With `separate`, each work order is a stop. And
    where a row counts several failures, each of these failures is a stop.
    """
    entries, repeats = stretches.entries, stretches.repeats
    if separate:
        continues = repeats.repeat | repeats.same_order | _same_order_as_before(entries)
        return stretches.heads | ~continues
    if entries.copy is not None:
        further_failure: Flags = ~repeats.repeat & entries.copy.astype(bool)
        return stretches.heads | further_failure
    return stretches.heads


def _same_order_as_before(entries: Entries) -> Flags:
    """Mark the entries that have the same work order number as the entry before."""
    orders = entries.text("order", np.arange(len(entries)))
    if orders is None:
        return np.zeros(len(entries), bool)
    return (orders == orders.shift()).fill_null(False).to_numpy()


def _flag_merges(entries: Entries, repeat: Flags, stop_heads: Flags, audit: Audit) -> None:
    """Flag the rows that repeat another row, and the distinct rows that were merged into a stop."""
    audit.flag("repeated-rows", entries, repeat & ~stop_heads, "info")
    joined = ~stop_heads & ~repeat
    if joined.any():  # Only for speed.
        sizes = run_sizes(stop_heads)
        in_merged_stop = np.repeat(run_sums(joined, sizes) > 0, sizes)
        audit.flag("merged-stops", entries, in_merged_stop & ~repeat, "info")


class _StopAdder:
    """Adds up a figure of the entries over each stop. `heads` marks each stop's first entry."""

    def __init__(self, heads: Flags) -> None:
        self.first = np.flatnonzero(heads)
        self.sizes = run_sizes(heads)
        self.is_merged = self.sizes > 1
        # For speed, only the stops of several entries are summed: most stops have just one.
        self._merged_entries = np.flatnonzero(np.repeat(self.is_merged, self.sizes))

    def total(self, values: Floats | Flags, only: Flags | None = None) -> Floats:
        """Return each stop's sum of known values, or NaN if none. `only` chooses the entries."""
        if only is not None and not only.all():  # The second test only saves a copy.
            values = np.where(only, values, np.nan)
        sums = values[self.first].astype(float, copy=False)
        merged_values = values[self._merged_entries].astype(float)
        sums[self.is_merged] = known_sums(merged_values, self.sizes[self.is_merged])
        return sums


def _stops_of(division: Division) -> Stops:
    """Return the stops, with the hours, repair times and costs of their entries added up."""
    entries, repeat = division.entries, division.repeat
    adder = _StopAdder(division.heads)
    first = adder.first

    def of_first_entry(values: Floats | None) -> Floats | None:
        return None if values is None else values[first]

    entry_hours, has_no_length = division.hours, np.isnan(entries.length) & ~repeat
    if has_no_length.any():  # Only saves a copy.
        entry_hours = np.where(has_no_length, np.nan, entry_hours)
    entry_hours = _share_among_repeats(entry_hours, repeat)
    hours = adder.total(entry_hours)
    kind = division.kind[first]
    failed = kind == FAILURE
    measured = hours if failed.all() else np.where(failed, hours, np.nan)  # The test saves a copy.
    if entries.open is not None:
        measured = np.where(adder.total(entries.open), np.nan, measured)
    ttr, waiting = _repair_and_waiting(division, adder, measured)
    entry_cost = None if entries.cost is None else _costs_counted_once(entries.cost, repeat)
    wall = entries.wall[first]
    return Stops(
        members=Members(entries, division.stop_row, repeat, entry_hours, entry_cost),
        first=first,
        size=adder.sizes,
        number=_stop_numbers(division, first),
        row=entries.row[first],
        asset=entries.asset[first],
        kind=kind,
        wall=wall,
        at=wall if entries.at is entries.wall else entries.at[first],  # The test saves a copy.
        stray=None if entries.stray is None else entries.stray[first],
        failed=failed,
        hours=hours,
        pieces=division.pieces,
        logged_hours=hours,
        measured_hours=measured,
        ttr=ttr,
        waiting=waiting,
        cost=None if entry_cost is None else adder.total(entry_cost),
        tbf=of_first_entry(entries.tbf),
        meter=of_first_entry(entries.meter),
        restart_wall=of_first_entry(entries.restart_wall),
    )


def _stop_numbers(division: Division, first: Indices) -> Indices:
    """Return the number of each stop, from 0. `first` holds each stop's first entry."""
    entries = division.entries
    if labels := entries.labels.get("stop"):
        # A cleaned log has numbered its stops already. A row with a blank number is a new stop.
        codes = labels.codes[first]
        return np.cumsum(run_heads(codes, entries.asset[first]) | (codes < 0)) - 1
    return division.number[first]


def _repair_and_waiting(
    division: Division, adder: _StopAdder, stop_hours: Floats
) -> tuple[Floats, Floats | None]:
    """Return (repair time, waiting time) for each stop, from the entries that are failures.

    Where the log has only one of the two columns, the other time is the rest of `stop_hours`.
    With neither column, the whole stop is repair. The waiting is None if the log shows none.
    """
    entries = division.entries
    counted = (entries.kind == FAILURE) & ~division.repeat
    waiting = None if entries.waiting is None else adder.total(entries.waiting, counted)
    if entries.ttr is None:
        ttr = stop_hours if waiting is None else np.maximum(stop_hours - np.nan_to_num(waiting), 0)
    else:
        ttr = adder.total(entries.ttr, counted)
        # Repairs that went on side by side cannot last longer than their stop.
        side_by_side = division.timed[adder.first] & adder.is_merged
        ttr = np.where(side_by_side, np.minimum(ttr, stop_hours), ttr)
        if waiting is None and (stop_hours > ttr + ROUNDING_HOURS).any():
            waiting = np.maximum(stop_hours - ttr, 0)
    if waiting is not None:
        # Beside a known repair time, a blank means that there was no waiting.
        waiting = np.where(np.isnan(ttr), waiting, np.nan_to_num(waiting))
    return ttr, waiting


def _cut_to_window(stops: Stops, window: Window) -> Stops:
    """Return the stops with only their hours inside the window.

    A stray has no known place in time, so it keeps all its hours.
    """
    pieces = stops.pieces
    if window.opens_on_a_stop and window.closes_on_a_stop:
        return stops
    hours_before = np.fmax(window.start - pieces.begin, 0)
    hours_after = np.fmax(pieces.begin + pieces.hours - window.end, 0)
    if stops.stray is not None:
        is_stray = stops.stray[pieces.owner]
        hours_before[is_stray] = hours_after[is_stray] = 0
    if not ((hours_before > ROUNDING_HOURS) | (hours_after > ROUNDING_HOURS)).any():
        return stops

    def hours_left(cut_start: bool, cut_end: bool) -> Floats:
        """Return the hours of each stop, once it is cut at these ends of the window."""
        cut = np.minimum(hours_before * cut_start + hours_after * cut_end, pieces.hours)
        left = np.maximum(stops.hours - np.bincount(pieces.owner, cut, len(stops)), 0)
        return left.round(_DECIMALS_OF_HOURS)

    hours = hours_left(cut_start=True, cut_end=True)
    share_inside = or_zero(ratio(hours, stops.hours))
    members = stops.members
    piece_hours = np.maximum(pieces.hours - hours_before - hours_after, 0)
    # Over a whole log, the mean stop is that of the ledger's hours. Dates that the user asks for
    # only choose the failures, whose whole lengths then count.
    from_is_given, to_is_given = window.asked
    measured = hours_left(cut_start=not from_is_given, cut_end=not to_is_given)
    return replace(
        stops,
        members=replace(members, hours=members.hours * share_inside[members.stop]),
        hours=hours,
        pieces=Pieces(pieces.owner, pieces.begin + hours_before, piece_hours),
        logged_hours=hours_left(cut_start=from_is_given, cut_end=to_is_given),
        measured_hours=np.where(np.isnan(stops.measured_hours), np.nan, measured),
    )


def _share_among_repeats(hours: Floats, repeat: Flags) -> Floats:
    """Divide the hours of a row evenly among its repeats, so that each part named gets a share."""
    if not repeat.any():  # Only for speed.
        return hours
    sizes = run_sizes(~repeat)
    return np.asarray(np.repeat(run_sums(hours, sizes) / sizes, sizes))


def _costs_counted_once(cost: Floats, repeat: Flags) -> Floats:
    """Return the cost that counts for each entry.

    A cost that is the same on a row and on all its repeats is that of the whole job, and is divided
    among them. Costs that differ are those of the parts, and each counts in full.
    """
    if not repeat.any():  # Only for speed.
        return cost
    sizes = run_sizes(~repeat)
    differs = run_sums(cost != np.repeat(cost[~repeat], sizes), sizes)
    return np.asarray(cost / np.repeat(np.where(differs, 1, sizes), sizes))
