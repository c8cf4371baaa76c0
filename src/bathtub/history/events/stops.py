"""From entries to stops: repeats count once, and touching or overlapping entries are one stop."""

from dataclasses import dataclass, replace

import numpy as np

from bathtub.arrays import (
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
from bathtub.history.events.repeats import TICKS_PER_HOUR, TOUCHING, Repeats, time_keys
from bathtub.history.recipe import FAILURE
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

    They are sorted by asset and time. Hours are NaN where unknown.
    """

    members: Members
    first: Indices  # the position of its first entry
    size: Indices
    row: Indices
    asset: Indices
    kind: Indices
    wall: Floats
    at: Floats
    stray: Flags | None
    hours: Floats  # the union of its entries, between --from and --to
    watched_hours: Floats  # what it takes from the running time of the window
    failure_hours: Floats  # its hours in the window that are owed to failures
    measured_hours: Floats  # the failure's whole length, unless it is still open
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


@dataclass(frozen=True, slots=True, eq=False)
class _Union:
    """Sorted entries, with where a stretch begins and the hours that each adds to its stretch."""

    entries: Entries
    timed: Flags
    repeats: Repeats
    heads: Flags
    added: Floats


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
    share = _failures_first(union, stretches)
    heads = union.heads
    if separate or entries.copy is not None:
        apart = ~repeat & ~union.repeats.same_order & ~_same_order_as_before(entries)
        heads = heads | (apart if separate else ~repeat & (entries.copy != 0))
    sizes = stretches if heads is union.heads else run_sizes(heads)
    whole = share
    if len(sizes) > len(stretches):
        share, whole = _shared_out(union, stretches, heads, sizes)
    _flag_merges(entries, repeat, heads, sizes, audit)
    stops = _totals(union, heads, sizes, share, whole)
    return stops if window is None or entries.tbf is not None else _clip(stops, union, window)


def _unite(asset: Indices, at: Floats, length: Floats) -> tuple[Flags, Floats]:
    """For sorted rows: which begin a new stretch, and the hours that each adds to the union."""
    length = or_zero(length)
    begin = time_keys(asset, at, float(length.max()))
    end = begin + np.rint(length * TICKS_PER_HOUR).astype(np.int64)
    covered = np.append(begin[0] - 2 * TOUCHING, np.maximum.accumulate(end)[:-1])
    added, late = length.copy(), np.flatnonzero(covered > begin)
    added[late] = np.maximum(end[late] - covered[late], 0) / TICKS_PER_HOUR
    return begin > covered + TOUCHING, added


def _unite_timed(entries: Entries, repeats: Repeats) -> _Union:
    timed = clocked(entries)
    heads = ~(repeats.repeat | repeats.same_order)
    added = np.where(repeats.repeat, 0.0, or_zero(entries.length))
    if timed.any():
        rows: Indices | slice = slice(None) if timed.all() else np.flatnonzero(timed)
        heads[rows], added[rows] = _unite(
            entries.asset[rows], entries.at[rows], entries.length[rows]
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


def _failures_first(union: _Union, sizes: Indices) -> Floats:
    """Where a failure overlaps planned work, it keeps its own hours and the work gets the rest."""
    entries, failure = union.entries, union.entries.kind == FAILURE
    if failure.all() or len(sizes) == len(failure):
        return union.added
    failures = run_sums(failure, sizes)
    mixed = np.repeat((failures > 0) & (failures < sizes), sizes) & union.timed
    if not (own := mixed & failure).any():
        return union.added
    share = union.added.copy()
    total, others = run_sums(share, sizes), run_sums(share * ~failure, sizes)
    share[own] = _unite(entries.asset[own], entries.at[own], entries.length[own])[1]
    left = np.nan_to_num(ratio(np.maximum(total - run_sums(share * failure, sizes), 0), others))
    return np.where(mixed & ~failure, share * np.repeat(left, sizes), share)


def _shared_out(
    union: _Union, stretches: Indices, heads: Flags, sizes: Indices
) -> tuple[Floats, Floats]:
    """Distinct stops that overlap divide their united hours in proportion to their own lengths.

    Gives each entry's share, and what it adds to the whole length of its own stop.
    """
    entries, whole = union.entries, union.added.copy()
    if (timed := union.timed).any():
        stop = np.cumsum(heads, dtype=np.intp)[timed]
        whole[timed] = _unite(stop, entries.at[timed], entries.length[timed])[1]
    scale = ratio(run_sums(union.added, stretches), run_sums(whole, stretches))
    return whole * np.repeat(np.nan_to_num(scale), stretches), whole


def _totals(union: _Union, heads: Flags, sizes: Indices, share: Floats, whole: Floats) -> Stops:
    entries, repeat = union.entries, union.repeats.repeat
    first, merged = np.flatnonzero(heads), np.flatnonzero(sizes > 1)
    members = np.flatnonzero(np.repeat(sizes > 1, sizes))
    failure, stop = entries.kind == FAILURE, np.cumsum(heads) - 1

    def total(values: Floats | Flags, of: Flags | None = None) -> Floats:
        """The sum over each stop of what is known, or NaN if nothing is."""
        if of is not None and not of.all():
            values = np.where(of, values, np.nan)
        sums = values[first].astype(float, copy=False)
        sums[merged] = known_sums(values[members].astype(float), sizes[merged])
        return sums

    def leading(values: Floats | None) -> Floats | None:
        return None if values is None else values[first]

    def known(values: Floats) -> Floats:
        return _spread(np.where(np.isnan(entries.length) & ~repeat, np.nan, values), repeat)

    kind = entries.kind[first]
    np.minimum.at(kind, stop[members], entries.kind[members])
    shares = known(share)
    hours = total(shares)
    failure_hours = hours if failure.all() else total(shares, failure)
    measured = failure_hours if whole is share else total(known(whole), failure)
    if entries.open is not None:
        measured = np.where(total(entries.open) > 0, np.nan, measured)
    counted = failure & ~repeat
    waiting = None if entries.waiting is None else total(entries.waiting, counted)
    if entries.ttr is None:
        ttr = measured if waiting is None else np.maximum(measured - np.nan_to_num(waiting), 0)
    else:
        ttr = total(entries.ttr, counted)
        ttr = np.where(union.timed[first] & (sizes > 1), np.minimum(ttr, measured), ttr)
        if waiting is None and (measured > ttr + 1e-6).any():
            waiting = np.maximum(measured - ttr, 0)
    if waiting is not None:
        waiting = np.where(np.isnan(ttr), waiting, np.nan_to_num(waiting))
    cost = None if entries.cost is None else _costs(entries.cost, repeat)
    wall = entries.wall[first]
    return Stops(
        members=Members(entries, stop, repeat, shares, cost),
        first=first,
        size=sizes,
        row=entries.row[first],
        asset=entries.asset[first],
        kind=kind,
        wall=wall,
        at=wall if entries.at is entries.wall else entries.at[first],
        stray=None if entries.stray is None else entries.stray[first],
        hours=hours,
        watched_hours=hours if whole is share else total(known(union.added)),
        failure_hours=failure_hours,
        measured_hours=measured,
        ttr=ttr,
        waiting=waiting,
        cost=None if cost is None else total(cost),
        tbf=leading(entries.tbf),
        meter=leading(entries.meter),
        restart_wall=leading(entries.restart_wall),
    )


def _clip(stops: Stops, union: _Union, window: Window) -> Stops:
    """Rates and rankings take the hours inside the window. A stray has no known place in it."""
    entries = union.entries
    if window.opens_on_a_stop and window.closes_on_a_stop and entries.stray is None:
        return stops
    ends = entries.at + or_zero(entries.length)
    if not ((entries.at < window.start - 1e-6).any() or (ends > window.end + 1e-6).any()):
        return stops
    # What an entry adds to its stretch lies at its own end.
    begins, stretches = ends - union.added, run_sizes(union.heads)

    def inside(start: float, end: float) -> Floats:
        cut = np.fmax(start - begins, 0) + np.fmax(ends - end, 0)
        return np.asarray(np.maximum(union.added - cut, 0))

    def part(hours: Floats) -> Floats:
        """For each entry, the share of its stretch that these hours are."""
        share = ratio(run_sums(hours, stretches), run_sums(union.added, stretches))
        return np.repeat(np.nan_to_num(share, nan=1.0), stretches)

    watched = inside(window.start, window.end)
    ranked = part(
        watched if entries.stray is None else np.where(entries.stray, union.added, watched)
    )
    shown = part(inside(*np.where(window.asked, (window.start, window.end), (-np.inf, np.inf))))
    return replace(
        stops,
        members=replace(stops.members, hours=stops.members.hours * ranked),
        hours=stops.hours * shown[stops.first],
        watched_hours=np.where(np.isnan(stops.hours), np.nan, run_sums(watched, stops.size)),
        failure_hours=stops.failure_hours * ranked[stops.first],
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
