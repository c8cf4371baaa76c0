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
from bathtub.history.events.overlaps import Pieces, laid_end_to_end, pieces_of, unite
from bathtub.history.events.repeats import Repeats
from bathtub.history.recipe import FAILURE, KINDS
from bathtub.history.time.window import Window
from bathtub.roles.doubts import Doubt

_SWALLOWED_AFTER = 24.0
_MANY_SWALLOWED = 0.1


@dataclass(frozen=True, slots=True, eq=False)
class Members:
    """How the entries make up the stops. Arrays have shape (entries,), in the stops' order."""

    entries: Entries
    stop: Indices
    repeat: Flags
    hours: Floats  # the entry's share of its stop's hours in the window
    cost: Floats | None  # with a cost that each repeat carries counted once


@dataclass(frozen=True, slots=True, eq=False)
class Stops:
    """One row for each stretch during which an asset stood still. Arrays have shape (stops,).

    They are sorted by asset and time. Hours are NaN where unknown. A stretch that holds several
    kinds of work has a row for each kind, under one `number`.
    """

    members: Members
    first: Indices  # the position of its first entry
    size: Indices
    number: Indices
    row: Indices
    asset: Indices
    kind: Indices
    wall: Floats
    at: Floats
    stray: Flags | None
    failed: Flags  # a failure, unless it began before --from
    hours: Floats  # its hours in the ledger: those in the window, or all those of a stray
    pieces: Pieces  # when they were spent
    logged_hours: Floats  # with those outside a window that the log itself sets
    measured_hours: Floats  # what a failure adds to the mean stop; unknown while it is open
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
        """Rows under one number are one stop."""
        return int(self.number[-1]) + 1


@dataclass(frozen=True, slots=True, eq=False)
class _Union:
    """Sorted entries, with where a stretch begins and the hours that each adds to its stretch."""

    entries: Entries
    timed: Flags
    repeats: Repeats
    heads: Flags
    added: Floats


@dataclass(frozen=True, slots=True, eq=False)
class _Division:
    """Entries in the order of their stops, with each one's share of the hours."""

    entries: Entries
    timed: Flags
    repeat: Flags
    heads: Flags
    number: Indices
    kind: Indices
    share: Floats
    pieces: Pieces


def clocked(entries: Entries) -> Flags:
    """Only stops with a time of day can be united, and rows with their own TBF never are.

    Nor are those of a cleaned log, whose hours have been shared out already.
    """
    apart = entries.tbf is not None or "stop" in entries.labels
    return np.zeros(len(entries), bool) if apart else entries.timed


def merge_overlaps(
    entries: Entries, repeats: Repeats, window: Window | None, separate: bool, audit: Audit
) -> Stops:
    """With `separate`, overlapping orders stay distinct, and only their hours are united."""
    union = _unite_timed(entries, repeats)
    entries, timed, repeat = union.entries, union.timed, union.repeats.repeat
    stretches = run_sizes(union.heads)
    if window is not None and timed.any() and (stretches > 1).any():
        _flag_alarms(union, window, audit)
        if not separate:
            _doubt_the_overlaps(union, stretches, audit)
    heads = union.heads
    if separate or entries.copy is not None:
        apart = ~repeat & ~union.repeats.same_order & ~_same_order_as_before(entries)
        heads = heads | (apart if separate else ~repeat & (entries.copy != 0))
    sizes = stretches if heads is union.heads else run_sizes(heads)
    _flag_merges(entries, repeat, heads, sizes, audit)
    stops = _totals(_divided(union, stretches, heads, sizes))
    if window is None:
        return stops
    if window.asked[0]:
        stops = replace(stops, failed=stops.failed & ~(stops.wall < window.wall_start))
    return stops if entries.tbf is not None else _clip(stops, window)


def _unite_timed(entries: Entries, repeats: Repeats) -> _Union:
    timed = clocked(entries)
    heads = ~(repeats.repeat | repeats.same_order)
    added = np.where(repeats.repeat, 0.0, or_zero(entries.length))
    if timed.any():
        rows: Indices | slice = slice(None) if timed.all() else np.flatnonzero(timed)
        # An order left open ends at the next failure, which is still a failure of its own.
        ended = None if entries.typed_length is None else entries.typed_length > entries.length
        heads[rows], added[rows] = unite(
            entries.asset[rows],
            entries.at[rows],
            entries.length[rows],
            None if ended is None else ended[rows],
        )
    if timed.all() or not timed.any():
        return _Union(entries, timed, repeats, heads, added)
    # A row with a bare date may sit between two rows of one stop.
    position = np.where(heads, np.arange(len(heads)), -1)
    own = [np.maximum.accumulate(np.where(side, position, -1)) for side in (timed, ~timed)]
    head = np.where(timed, own[0], np.where(heads, position, np.maximum(*own)))
    order = np.argsort(head, kind="stable")
    moved = Repeats(repeats.repeat[order], repeats.same_order[order])
    return _Union(entries.take(order), timed[order], moved, run_heads(head[order]), added[order])


def _same_order_as_before(entries: Entries) -> Flags:
    orders = entries.text("order", np.arange(len(entries)))
    if orders is None:
        return np.zeros(len(entries), bool)
    return (orders == orders.shift()).fill_null(False).to_numpy()


def _flag_alarms(union: _Union, window: Window, audit: Audit) -> None:
    """Durations that add up to more than the calendar mark a log of alarms rather than of stops."""
    entries = union.entries
    summed = np.bincount(entries.asset, or_zero(entries.length) * ~union.repeats.repeat)
    united = np.bincount(entries.asset, union.added)
    excess = summed > np.maximum(window.end - window.start, united) * 1.001
    if excess.any():
        audit.flag(
            "overlapping-alarms",
            entries,
            excess[entries.asset],
            details=lambda at: {"summed": summed[entries.asset[at]]},
        )


def _doubt_the_overlaps(union: _Union, stretches: Indices, audit: Audit) -> None:
    """Failures that begin days into another stop suggest that the machine was running again."""
    entries, inner = union.entries, np.flatnonzero(~union.heads)
    head = np.flatnonzero(union.heads)
    began = entries.at[head[head.searchsorted(inner) - 1]]
    covered = union.added[inner] < or_zero(entries.length)[inner] - 1e-3
    swallowed = covered & (entries.at[inner] - began > _SWALLOWED_AFTER)
    count = int((swallowed & (entries.kind[inner] == FAILURE) & ~union.repeats.repeat[inner]).sum())
    if count >= _MANY_SWALLOWED * len(stretches):
        answers = [(name, {"overlaps": name}) for name in ("merge", "separate")]
        audit.doubts.append(Doubt("overlaps", answers, {"count": count}))


def _flag_merges(
    entries: Entries, repeat: Flags, heads: Flags, sizes: Indices, audit: Audit
) -> None:
    audit.flag("repeated-rows", entries, repeat & ~heads, "info")
    if (joined := ~heads & ~repeat).any():
        merged = np.repeat(run_sums(joined, sizes) > 0, sizes)
        audit.flag("merged-stops", entries, merged & ~repeat, "info")


def _divided(union: _Union, stretches: Indices, heads: Flags, sizes: Indices) -> _Division:
    """Give each kind of work in a stop its own row, and each row its own hours."""
    entries, timed, repeat = union.entries, union.timed, union.repeats.repeat
    kind, number = entries.kind, np.cumsum(heads) - 1
    mixed = np.zeros(len(kind), bool)
    if len(stretches) < len(kind) and (kind != kind[0]).any():
        alike = run_sizes(~repeat)
        kind = np.repeat(np.minimum.reduceat(kind, np.flatnonzero(~repeat)), alike)
        mixed = np.repeat(run_sums(run_heads(kind) & ~union.heads, stretches) > 0, stretches)
    pieces = pieces_of(entries, kind, union.added, mixed & timed)
    share, stop = union.added, number
    if mixed.any():
        share = np.bincount(pieces.owner, pieces.hours, len(kind)).astype(float)
        _, first, own = np.unique(number * len(KINDS) + kind, True, True)
        stop = np.argsort(np.argsort(first))[own]
    if len(sizes) < len(kind) or mixed.any():
        pieces = replace(pieces, owner=stop[pieces.owner])
    if len(sizes) > len(stretches):
        group = (np.cumsum(union.heads) - 1) * len(KINDS) + kind
        share, pieces = _shared_out(union, share, pieces, stop, group)
    if not mixed.any():
        return _Division(entries, timed, repeat, heads, number, kind, share, pieces)
    order = np.argsort(stop, kind="stable")
    return _Division(
        entries.take(order),
        timed[order],
        repeat[order],
        run_heads(stop[order]),
        number[order],
        kind[order],
        share[order],
        pieces,
    )


def _shared_out(
    union: _Union, share: Floats, pieces: Pieces, stop: Indices, group: Indices
) -> tuple[Floats, Pieces]:
    """Distinct stops that overlap divide their hours in proportion to their own lengths.

    A `group` is the work of one kind in one stretch.
    """
    entries, own = union.entries, union.added.copy()
    if len(timed := np.flatnonzero(union.timed)):
        timed = timed[np.argsort(stop[timed], kind="stable")]
        own[timed] = unite(stop[timed], entries.at[timed], entries.length[timed])[1]
    share = own * or_zero(ratio(np.bincount(group, share), np.bincount(group, own)))[group]
    of_stop = np.zeros(stop.max() + 1, int)
    of_stop[stop] = group
    return share, laid_end_to_end(pieces, of_stop, np.bincount(stop, share).astype(float))


def _totals(division: _Division) -> Stops:
    entries, repeat, heads = division.entries, division.repeat, division.heads
    sizes = run_sizes(heads)
    first, merged = np.flatnonzero(heads), np.flatnonzero(sizes > 1)
    members = np.flatnonzero(np.repeat(sizes > 1, sizes))

    def total(values: Floats | Flags, of: Flags | None = None) -> Floats:
        """The sum over each stop of what is known, or NaN if nothing is."""
        if of is not None and not of.all():
            values = np.where(of, values, np.nan)
        sums = values[first].astype(float, copy=False)
        sums[merged] = known_sums(values[members].astype(float), sizes[merged])
        return sums

    def leading(values: Floats | None) -> Floats | None:
        return None if values is None else values[first]

    kind, number = division.kind[first], division.number[first]
    if labels := entries.labels.get("stop"):
        # A cleaned log has numbered its stops already.
        codes = labels.codes[first]
        number = np.cumsum(run_heads(codes, entries.asset[first]) | (codes < 0)) - 1
    shares = _spread(np.where(np.isnan(entries.length) & ~repeat, np.nan, division.share), repeat)
    hours, failed = total(shares), kind == FAILURE
    measured = hours if failed.all() else np.where(failed, hours, np.nan)
    if entries.open is not None:
        measured = np.where(total(entries.open) > 0, np.nan, measured)
    counted = (entries.kind == FAILURE) & ~repeat
    waiting = None if entries.waiting is None else total(entries.waiting, counted)
    if entries.ttr is None:
        ttr = measured if waiting is None else np.maximum(measured - np.nan_to_num(waiting), 0)
    else:
        ttr = total(entries.ttr, counted)
        ttr = np.where(division.timed[first] & (sizes > 1), np.minimum(ttr, measured), ttr)
        if waiting is None and (measured > ttr + 1e-6).any():
            waiting = np.maximum(measured - ttr, 0)
    if waiting is not None:
        waiting = np.where(np.isnan(ttr), waiting, np.nan_to_num(waiting))
    cost = None if entries.cost is None else _costs(entries.cost, repeat)
    wall = entries.wall[first]
    return Stops(
        members=Members(entries, np.cumsum(heads) - 1, repeat, shares, cost),
        first=first,
        size=sizes,
        number=number,
        row=entries.row[first],
        asset=entries.asset[first],
        kind=kind,
        wall=wall,
        at=wall if entries.at is entries.wall else entries.at[first],
        stray=None if entries.stray is None else entries.stray[first],
        failed=failed,
        hours=hours,
        pieces=division.pieces,
        logged_hours=hours,
        measured_hours=measured,
        ttr=ttr,
        waiting=waiting,
        cost=None if cost is None else total(cost),
        tbf=leading(entries.tbf),
        meter=leading(entries.meter),
        restart_wall=leading(entries.restart_wall),
    )


def _clip(stops: Stops, window: Window) -> Stops:
    """The ledger takes the hours inside the window. A stray has no known place, and stays whole."""
    pieces = stops.pieces
    if window.opens_on_a_stop and window.closes_on_a_stop:
        return stops
    early = np.fmax(window.start - pieces.begin, 0)
    late = np.fmax(pieces.begin + pieces.hours - window.end, 0)
    if stops.stray is not None:
        early, late = (np.where(stops.stray[pieces.owner], 0, own) for own in (early, late))
    if not ((early > 1e-6) | (late > 1e-6)).any():
        return stops

    def less(before: bool, after: bool) -> Floats:
        cut = np.minimum(early * before + late * after, pieces.hours)
        return np.maximum(stops.hours - np.bincount(pieces.owner, cut, len(stops)), 0).round(9)

    hours, inside = less(True, True), np.maximum(pieces.hours - early - late, 0)
    part = np.nan_to_num(ratio(hours, stops.hours), nan=1.0)
    # Over a whole log, the mean stop is that of the ledger's hours. Dates that the user asks for
    # only choose the failures, whose whole lengths then count.
    unasked = less(not window.asked[0], not window.asked[1])
    return replace(
        stops,
        members=replace(stops.members, hours=stops.members.hours * part[stops.members.stop]),
        hours=hours,
        pieces=Pieces(pieces.owner, pieces.begin + early, inside),
        logged_hours=less(*window.asked),
        measured_hours=np.where(np.isnan(stops.measured_hours), np.nan, unasked),
    )


def _spread(values: Floats, repeat: Flags) -> Floats:
    """Repeats of a row divide its hours evenly, so that each part they name gets its share."""
    if not repeat.any():
        return values
    sizes = run_sizes(~repeat)
    return np.asarray(np.repeat(run_sums(values, sizes) / sizes, sizes))


def _costs(cost: Floats, repeat: Flags) -> Floats:
    """One cost on every repeat is the job's, and counts once. Differing costs are the parts'."""
    if not repeat.any():
        return cost
    sizes = run_sizes(~repeat)
    alike = run_sums(cost == np.repeat(cost[~repeat], sizes), sizes) == sizes
    return np.asarray(cost / np.repeat(np.where(alike, sizes, 1), sizes))
