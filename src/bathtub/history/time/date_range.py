"""Apply --from and --to, so that the stops between those dates are the same as in the whole log."""

import numpy as np

from bathtub.core.arrays import Flags, Indices, or_zero
from bathtub.core.findings import Refusal
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.events.stops import Stops
from bathtub.history.time.window import OPEN_FOR_AT_MOST, Window


def between_dates(entries: Entries, whole: Stops | None, window: Window, audit: Audit) -> Entries:
    """Return the entries, with those that are undated or outside the window set aside.

    `whole` holds the stops of the whole log. The rows of one stop stay or go together, so that
    a stop which began earlier does not become a new failure at the edge of the window.
    """
    outside = _ended_before(entries, window) | _begun_after(entries, window)
    if whole is not None:
        # `whole` has its entries in another order, so match them by their line in the table.
        line, member_line = _lines(entries), _lines(whole.members.entries)
        line_is_outside = np.zeros(line.max() + 1, bool)
        line_is_outside[line] = outside
        line_is_outside[member_line] = _in_a_stop_outside(whole, window)
        outside = line_is_outside[line]
    undated = np.isnan(entries.wall)
    audit.flag("undated-left-out", entries, undated)
    if (outside | undated).all():
        raise Refusal("empty-window")
    audit.forget(entries.row[outside], only="order-left-open")
    return entries.without(outside | undated, "outside-window")


def _lines(entries: Entries) -> Indices:
    """Return the position of each entry in the table."""
    return entries.in_table(np.arange(len(entries)))


def _in_a_stop_outside(stops: Stops, window: Window) -> Flags:
    """Mark the members of the stops that had wholly ended before --from, or began after --to."""
    members = stops.members
    number = stops.number[members.stop]
    reaches_window = np.bincount(number, ~_ended_before(members.entries, window)).astype(bool)
    begun_after = _begun_after(members.entries, window)[stops.first]
    return np.asarray(~reaches_window[number] | begun_after[members.stop])


def _begun_after(entries: Entries, window: Window) -> Flags:
    """Mark the entries that begin at or after the end that --to gives."""
    _, to_is_given = window.asked
    return (entries.wall >= window.wall_end) & to_is_given


def _ended_before(entries: Entries, window: Window) -> Flags:
    """Mark the entries that had ended by --from. A recent stop with no end is still going on."""
    from_is_given, _ = window.asked
    ended = entries.at + or_zero(entries.length) <= window.start
    if entries.open is not None:
        ended &= ~(entries.open & (window.wall_end - entries.wall <= OPEN_FOR_AT_MOST))
    return (entries.wall < window.wall_start) & ended & from_is_given
