"""Whose hour it is, where the rows of one asset overlap. Each hour is counted once.

A failure comes first, then planned work, then an outside cause. Within one kind, the hour goes to
the row that began first.
"""

from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Array, Flags, Floats, Indices, or_zero, starts_of
from bathtub.history.entries.entries import Entries
from bathtub.history.events.repeats import TICKS_PER_HOUR, TOUCHING, time_keys
from bathtub.history.recipe import EXTERNAL, FAILURE, PLANNED


@dataclass(frozen=True, slots=True, eq=False)
class Pieces:
    """When the hours were spent, on the operating clock. Arrays have shape (pieces,).

    `owner` is the position of an entry or of a stop. An undated piece begins at NaN.
    """

    owner: Indices
    begin: Floats
    hours: Floats


def unite(
    asset: Indices, at: Floats, length: Floats, apart: Flags | None = None
) -> tuple[Flags, Floats]:
    """For sorted rows: which begin a new stretch, and the hours that each adds to the union.

    A row that is `apart` does not join the row that it merely touches at its end.
    """
    length = or_zero(length)
    begin = time_keys(asset, at, float(length.max()))
    end = begin + np.rint(length * TICKS_PER_HOUR).astype(np.int64)

    def reached(ends: Array) -> Array:
        return np.append(begin[0] - 2 * TOUCHING, np.maximum.accumulate(ends)[:-1])

    covered = reached(end)
    added, late = length.copy(), np.flatnonzero(covered > begin)
    added[late] = np.maximum(end[late] - covered[late], 0) / TICKS_PER_HOUR
    if apart is not None:
        covered = reached(np.where(apart, np.maximum(end - 2 * TOUCHING, begin), end))
    return begin > covered + TOUCHING, added


def pieces_of(entries: Entries, kind: Indices, added: Floats, mixed: Flags) -> Pieces:
    """The hours of each entry. `mixed` marks those that overlap work of another kind."""
    # What an entry adds to its stretch lies at its own end.
    begin = entries.at + (or_zero(entries.length) - added)
    if not mixed.any():
        return Pieces(np.arange(len(entries)), begin, added)
    plain, rows = np.flatnonzero(~mixed), np.flatnonzero(mixed)
    at, length, kind = entries.at[rows], or_zero(entries.length[rows]), kind[rows]
    start = time_keys(entries.asset[rows], at, float(length.max()))
    end = start + np.rint(length * TICKS_PER_HOUR).astype(np.int64)
    found = [(plain, begin[plain], added[plain])]
    for own_kind in (FAILURE, PLANNED, EXTERNAL):
        own, stronger = np.flatnonzero(kind == own_kind), kind < own_kind
        before = np.maximum.accumulate(np.append(-1, end[own]))[:-1]
        free_from = np.maximum.accumulate(np.append(-1, end[stronger]))
        free_until = np.append(start[stronger], end.max())
        is_free = free_until > free_from
        row, _, first, last = intersect(
            np.maximum(start[own], before), end[own], free_from[is_free], free_until[is_free]
        )
        row = own[row]
        later = (first - start[row]) / TICKS_PER_HOUR
        found.append((rows[row], at[row] + later, (last - first) / TICKS_PER_HOUR))
    return Pieces(*map(np.concatenate, zip(*found, strict=True)))


def laid_end_to_end(pieces: Pieces, group: Indices, hours: Floats) -> Pieces:
    """The pieces of stops that overlap, handed out again so that each stop has its `hours`.

    The stops of one `group` have as many hours in all as their pieces, and take them in turn.
    """
    shares = np.bincount(group)[group] > 1
    moved, stops = shares[pieces.owner], np.flatnonzero(shares)
    if not moved.any():
        return pieces
    stops = stops[np.argsort(group[stops], kind="stable")]
    old = np.flatnonzero(moved)
    old = old[np.lexsort((pieces.begin[old], group[pieces.owner[old]]))]
    wanted, offered = (np.append(0, np.cumsum(own)) for own in (hours[stops], pieces.hours[old]))
    stop, piece, first, last = intersect(wanted[:-1], wanted[1:], offered[:-1], offered[1:])
    # Rounding can leave a sliver that belongs to the next group.
    real = group[stops[stop]] == group[pieces.owner[old[piece]]]
    begin = pieces.begin[old[piece]] + (first - offered[piece])
    return Pieces(
        np.append(pieces.owner[~moved], stops[stop][real]),
        np.append(pieces.begin[~moved], begin[real]),
        np.append(pieces.hours[~moved], (last - first)[real]),
    )


def intersect(
    begin: Array, end: Array, slot_begin: Array, slot_end: Array
) -> tuple[Indices, Indices, Array, Array]:
    """Intervals cut by sorted slots that do not overlap. For each part: its interval, its slot,
    its beginning and its end.
    """
    first = np.searchsorted(slot_end, begin, "right")
    sizes = np.where(end > begin, np.maximum(np.searchsorted(slot_begin, end) - first, 0), 0)
    interval = np.repeat(np.arange(len(sizes)), sizes)
    slot = first[interval] + np.arange(len(interval)) - np.repeat(starts_of(sizes), sizes)
    return (
        interval,
        slot,
        np.maximum(begin[interval], slot_begin[slot]),
        np.minimum(end[interval], slot_end[slot]),
    )
