"""Find the stretches during which an asset stood still, and divide their hours among the entries.

A stretch is a set of entries of one asset that repeat, touch or overlap one another. A stretch is
usually one stop. It is several stops where overlapping work orders are kept separate.
"""

from dataclasses import dataclass, replace

import numpy as np

from bathtub.core.arrays import (
    Flags,
    Floats,
    Indices,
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

# Durations must exceed the window by a thousandth to mark alarms, so that rounding alone does not.
_ALARM_MARGIN = 1.001
# A failure in the first day of a stop is likely to be part of that stop. A later one is doubtful.
_SAME_STOP_HOURS = 24.0
# A shorter overlap, under 4 s, is rounding: the two rows only touch.
_LEAST_OVERLAP_HOURS = 1e-3
# With fewer doubtful failures for each stretch, the count of failures moves too little to ask.
_DOUBTFUL_SHARE = 0.1


@dataclass(frozen=True, slots=True, eq=False)
class Stretches:
    """Entries in the order of their stretches. All arrays but `sizes` have shape (entries,)."""

    entries: Entries
    timed: Flags  # the entry can be joined to others by its time of day
    repeats: Repeats
    heads: Flags  # the entry is the first of its stretch
    added: Floats  # the hours of the entry that no earlier entry covers
    sizes: Indices  # the number of entries in each stretch


@dataclass(frozen=True, slots=True, eq=False)
class Division:
    """Entries in the order of the rows of `Stops`. Arrays have shape (entries,)."""

    entries: Entries
    timed: Flags  # the entry can be joined to others by its time of day
    repeat: Flags  # the entry repeats the entry before
    heads: Flags  # the entry is the first of a row of `Stops`
    stop_row: Indices  # the entry's row of `Stops`
    number: Indices  # the number of the entry's stop, which all its kinds of work share
    kind: Indices
    hours: Floats  # the hours that count for the entry
    pieces: Pieces  # when the hours were spent; each owner is a row of `Stops`


def find_stretches(entries: Entries, timed: Flags, repeats: Repeats) -> Stretches:
    """Return the stretches of entries that are sorted by asset and time.

    The `timed` entries join where they touch or overlap. Any other entry joins the entry before
    only as a repeat, or as a row of the same work order.
    """
    heads = ~(repeats.repeat | repeats.same_order)
    added = np.where(repeats.repeat, 0.0, or_zero(entries.length))
    if timed.any():
        # The slice only saves copies.
        rows: Indices | slice = slice(None) if timed.all() else np.flatnonzero(timed)
        # An order left open ends at the next failure, which is still a failure of its own.
        typed = entries.typed_length
        cut_short = None if typed is None else (typed > entries.length)[rows]
        heads[rows], added[rows] = unite(
            entries.asset[rows], entries.at[rows], entries.length[rows], cut_short
        )
    if timed.all() or not timed.any():  # Only for speed: the entries are in order already.
        return Stretches(entries, timed, repeats, heads, added, run_sizes(heads))
    # A row with a bare date may sit between two timed rows of one stretch, so sort by stretch.
    head_position = np.arange(len(heads)) * heads
    last_timed_head = np.maximum.accumulate(head_position * timed)
    head_of_entry = np.where(timed, last_timed_head, np.maximum.accumulate(head_position))
    order = np.argsort(head_of_entry, kind="stable")
    heads = run_heads(head_of_entry[order])
    repeats = Repeats(repeats.repeat[order], repeats.same_order[order])
    return Stretches(
        entries.take(order), timed[order], repeats, heads, added[order], run_sizes(heads)
    )


def flag_alarms(stretches: Stretches, window: Window, audit: Audit) -> None:
    """Flag each asset whose overlapping durations add up to more than the window.

    Such rows are likely to be alarms, of which many sound at once, rather than stops.
    """
    entries = stretches.entries
    summed = np.bincount(entries.asset, or_zero(entries.length) * ~stretches.repeats.repeat)
    united = np.bincount(entries.asset, stretches.added)
    too_many_hours = summed > np.maximum(window.end - window.start, united) * _ALARM_MARGIN
    if too_many_hours.any():  # Only for speed.
        audit.flag(
            "overlapping-alarms",
            entries,
            too_many_hours[entries.asset],
            details=lambda entry: {"summed": summed[entries.asset[entry]]},
        )


def doubt_the_overlaps(stretches: Stretches, audit: Audit) -> None:
    """Ask whether overlapping orders are separate stops, if many failures begin days into a stop.

    Such failures suggest that the machine was running again while the first order stayed open.
    """
    entries = stretches.entries
    heads, inner = np.flatnonzero(stretches.heads), np.flatnonzero(~stretches.heads)
    stretch_start = entries.at[heads[heads.searchsorted(inner) - 1]]
    doubtful = (
        (entries.kind[inner] == FAILURE)
        & ~stretches.repeats.repeat[inner]
        & (entries.length[inner] - stretches.added[inner] > _LEAST_OVERLAP_HOURS)
        & (entries.at[inner] - stretch_start > _SAME_STOP_HOURS)
    )
    count = int(doubtful.sum())
    if count >= _DOUBTFUL_SHARE * len(heads):
        answers = [(name, {"overlaps": name}) for name in ("merge", "separate")]
        audit.doubts.append(Doubt("overlaps", answers, {"count": count}))


def divide(stretches: Stretches, stop_heads: Flags) -> Division:
    """Give each kind of work in a stop its own row of `Stops`, and each entry its own hours.

    `stop_heads` marks the first entry of each stop.
    """
    entries, timed, repeat = stretches.entries, stretches.timed, stretches.repeats.repeat
    number = np.cumsum(stop_heads) - 1
    kind, mixed = _kinds_in_stretches(stretches)
    pieces = pieces_of(entries, kind, stretches.added, mixed & timed)
    hours = stretches.added
    stop_row: Indices = number
    if mixed.any():
        hours = np.bincount(pieces.owner, pieces.hours, len(kind)).astype(float)
        stop_row = _in_order_of_appearance(number * len(KINDS) + kind)
    # With no mixed stretch, each entry has one piece, and the test only saves a copy.
    pieces = replace(pieces, owner=stop_row[pieces.owner] if mixed.any() else stop_row)
    if (stop_heads != stretches.heads).any():
        group = (np.cumsum(stretches.heads) - 1) * len(KINDS) + kind
        hours, pieces = _share_among_stops(stretches, hours, pieces, stop_row, group)
    if not mixed.any():  # Only for speed: the entries are in order already.
        return Division(entries, timed, repeat, stop_heads, number, number, kind, hours, pieces)
    order = np.argsort(stop_row, kind="stable")
    return Division(
        entries=entries.take(order),
        timed=timed[order],
        repeat=repeat[order],
        heads=run_heads(stop_row[order]),
        stop_row=stop_row[order],
        number=number[order],
        kind=kind[order],
        hours=hours[order],
        pieces=pieces,
    )


def _kinds_in_stretches(stretches: Stretches) -> tuple[Indices, Flags]:
    """Return (the kind of each entry, whether the entry's stretch holds several kinds).

    Entries that repeat one another all take the kind that comes first among them.
    """
    kind, sizes = stretches.entries.kind, stretches.sizes
    if stretches.heads.all() or not np.ptp(kind):  # Only for speed.
        return kind, np.zeros(len(kind), bool)
    originals = ~stretches.repeats.repeat
    kind = np.repeat(np.minimum.reduceat(kind, np.flatnonzero(originals)), run_sizes(originals))
    changes_of_kind = run_sums(run_heads(kind) & ~stretches.heads, sizes)
    return kind, np.repeat(changes_of_kind.astype(bool), sizes)


def _in_order_of_appearance(keys: Indices) -> Indices:
    """Number the distinct keys from 0 as they first appear: [7, 3, 7, 5] gives [0, 1, 0, 2]."""
    _, first_position, sorted_rank = np.unique(keys, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first_position))[sorted_rank]


def _share_among_stops(
    stretches: Stretches, hours: Floats, pieces: Pieces, stop_row: Indices, group: Indices
) -> tuple[Floats, Pieces]:
    """Share the hours of separate stops that overlap, in proportion to the length of each stop.

    `hours`, `stop_row` and `group` have a value for each entry. A group is the work of one kind in
    one stretch. Return (the new hours of each entry, the new pieces).
    """
    entries = stretches.entries
    hours_alone = stretches.added.copy()  # what each entry would have if no other stop overlapped
    if len(timed := np.flatnonzero(stretches.timed)):
        timed = timed[np.argsort(stop_row[timed], kind="stable")]
        _, hours_alone[timed] = unite(stop_row[timed], entries.at[timed], entries.length[timed])
    scale = or_zero(ratio(np.bincount(group, hours), np.bincount(group, hours_alone)))
    hours = hours_alone * scale[group]
    hours_of_stop = np.bincount(stop_row, hours).astype(float)
    group_of_stop = np.zeros(len(hours_of_stop), int)
    group_of_stop[stop_row] = group
    return hours, laid_end_to_end(pieces, group_of_stop, hours_of_stop)
