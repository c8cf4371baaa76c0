"""Count each hour once where the rows of one asset overlap.

The hour goes to a failure first, then to planned work, then to an outside cause. Among rows of one
kind, the hour goes to the row that began first.
"""

from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Array, Flags, Floats, Indices, or_zero, starts_of
from bathtub.history.entries.entries import Entries
from bathtub.history.events.repeats import (
    CLEAR_GAP,
    TICKS_PER_HOUR,
    TOUCHING,
    in_ticks,
    time_keys,
)
from bathtub.history.recipe import EXTERNAL, FAILURE, PLANNED


@dataclass(frozen=True, slots=True, eq=False)
class Pieces:
    """Unbroken spans of downtime, on the operating clock. Arrays have shape (pieces,).

    `owner` is the position of the entry or of the stop that the hours count for. Planned work
    that a failure interrupts has two pieces. An undated piece begins at NaN.
    """

    owner: Indices
    begin: Floats
    hours: Floats


def unite(
    asset: Indices, start: Floats, length: Floats, apart: Flags | None = None
) -> tuple[Flags, Floats]:
    """Join the rows that touch or overlap into stretches. Rows are sorted by asset and start.

    Return (whether each row begins a new stretch, the hours that each row adds to its stretch).
    A row that is marked `apart` is not joined to a row that begins just as it ends.
    """
    length = or_zero(length)
    begin = time_keys(asset, start, float(length.max()))
    end = begin + in_ticks(length)

    def latest_earlier(ends: Array) -> Array:
        """Return, for each row, the latest of the `ends` of the rows before that row."""
        return np.append(-CLEAR_GAP, np.maximum.accumulate(ends)[:-1])

    covered_until = latest_earlier(end)
    added = length.copy()
    overlapping = np.flatnonzero(covered_until > begin)
    uncovered = np.maximum(end[overlapping] - covered_until[overlapping], 0)
    added[overlapping] = uncovered / TICKS_PER_HOUR
    if apart is not None:
        covered_until = latest_earlier(np.where(apart, np.maximum(end - CLEAR_GAP, begin), end))
    return begin > covered_until + TOUCHING, added


def pieces_of(entries: Entries, kind: Indices, added: Floats, mixed: Flags) -> Pieces:
    """Return the pieces of downtime that count for each entry.

    `added` holds the hours that each entry adds to its stretch, as `unite` gives them. `mixed`
    marks the entries whose stretch holds several kinds of work.
    """
    # The hours that an entry adds to its stretch are the last hours of that entry.
    begin = entries.at + (or_zero(entries.length) - added)
    if not mixed.any():
        return Pieces(np.arange(len(entries)), begin, added)
    unmixed, rows = np.flatnonzero(~mixed), np.flatnonzero(mixed)
    pieces = [(unmixed, begin[unmixed], added[unmixed])]
    start_hours, length, kind = entries.at[rows], or_zero(entries.length[rows]), kind[rows]
    start = time_keys(entries.asset[rows], start_hours, float(length.max()))
    end = start + in_ticks(length)
    for this_kind in (FAILURE, PLANNED, EXTERNAL):
        owner, piece_start, piece_end = _spans_of_kind(this_kind, kind, start, end)
        delay = (piece_start - start[owner]) / TICKS_PER_HOUR
        hours = (piece_end - piece_start) / TICKS_PER_HOUR
        pieces.append((rows[owner], start_hours[owner] + delay, hours))
    return Pieces(*map(np.concatenate, zip(*pieces, strict=True)))


def _spans_of_kind(
    this_kind: int, kind: Indices, start: Array, end: Array
) -> tuple[Indices, Array, Array]:
    """Return the (row, start, end) of each span of time that counts for a row of `this_kind`.

    A row loses the time that is covered by an earlier row of its kind, or by any row of a kind
    that comes first. Times are the keys that `time_keys` gives, in order.
    """
    rows, comes_first = np.flatnonzero(kind == this_kind), kind < this_kind
    covered_until = np.maximum.accumulate(np.append(0, end[rows]))[:-1]
    # The free slots are the gaps between the rows of the kinds that come first.
    free_from = np.maximum.accumulate(np.append(0, end[comes_first]))
    free_until = np.append(start[comes_first], end.max())
    is_free = free_until > free_from
    row, _, span_start, span_end = intersect(
        np.maximum(start[rows], covered_until), end[rows], free_from[is_free], free_until[is_free]
    )
    return rows[row], span_start, span_end


def laid_end_to_end(pieces: Pieces, group: Indices, hours: Floats) -> Pieces:
    """Hand out again the pieces of stops that overlap, so that each stop gets its `hours`.

    `group` and `hours` have a value for each stop. The stops of one group have as many hours in
    all as their pieces, and take those pieces in turn, in order of time.
    """
    shares_group = np.bincount(group)[group] > 1
    moved = shares_group[pieces.owner]
    if not moved.any():  # Only for speed.
        return pieces
    stops = np.flatnonzero(shares_group)
    stops = stops[np.argsort(group[stops], kind="stable")]
    old = np.flatnonzero(moved)
    old = old[np.lexsort((pieces.begin[old], group[pieces.owner[old]]))]
    # Lay the stops along one line and the old pieces along another, and cut each by the other.
    stop_edges = np.append(0, np.cumsum(hours[stops]))
    piece_edges = np.append(0, np.cumsum(pieces.hours[old]))
    stop, piece, cut_from, cut_to = intersect(
        stop_edges[:-1], stop_edges[1:], piece_edges[:-1], piece_edges[1:]
    )
    # Rounding can give a stop a sliver of a piece that belongs to another group.
    same_group = group[stops[stop]] == group[pieces.owner[old[piece]]]
    begin = pieces.begin[old[piece]] + (cut_from - piece_edges[piece])
    return Pieces(
        np.append(pieces.owner[~moved], stops[stop][same_group]),
        np.append(pieces.begin[~moved], begin[same_group]),
        np.append(pieces.hours[~moved], (cut_to - cut_from)[same_group]),
    )


def intersect(
    begin: Array, end: Array, slot_begin: Array, slot_end: Array
) -> tuple[Indices, Indices, Array, Array]:
    """Cut intervals by slots. The slots are sorted, and do not overlap one another.

    Return (position of the interval, position of the slot, beginning, end) for each span of time
    that an interval and a slot have in common.
    """
    first_slot = np.searchsorted(slot_end, begin, "right")
    slot_count = np.maximum(np.searchsorted(slot_begin, end) - first_slot, 0)
    slot_count[~(end > begin)] = 0  # An empty interval has no time in common with any slot.
    interval = np.repeat(np.arange(len(slot_count)), slot_count)
    slot = np.repeat(first_slot - starts_of(slot_count), slot_count) + np.arange(len(interval))
    return (
        interval,
        slot,
        np.maximum(begin[interval], slot_begin[slot]),
        np.minimum(end[interval], slot_end[slot]),
    )
