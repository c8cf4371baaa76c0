"""--from and --to keep the stops that the whole log has for those dates."""

import numpy as np

from bathtub.core.arrays import Flags, or_zero
from bathtub.core.findings import Refusal
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.events.stops import Stops
from bathtub.history.time.window import OPEN_FOR_AT_MOST, Window


def between_dates(entries: Entries, whole: Stops | None, window: Window, audit: Audit) -> Entries:
    """With the rows outside the window set aside.

    `whole` holds the stops of the whole log. The rows of one stop stay or go together, so that
    a stop which began earlier does not become a new failure at the edge of the window.
    """
    outside = _ended_before(entries, window) | _begun_after(entries, window)
    if whole is not None:
        members, number = whole.members, whole.number[whole.members.stop]
        before = np.bincount(number, ~_ended_before(members.entries, window)) == 0
        after = _begun_after(members.entries, window)[whole.first]
        line, own_line = (own.in_table(np.arange(len(own))) for own in (entries, members.entries))
        by_line = np.zeros(line.max() + 1, bool)
        by_line[line] = outside
        by_line[own_line] = before[number] | after[members.stop]
        outside = by_line[line]
    undated = np.isnan(entries.wall)
    audit.flag("undated-left-out", entries, undated)
    if (outside | undated).all():
        raise Refusal("empty-window")
    audit.forget(entries.row[outside], only="order-left-open")
    return entries.without(outside | undated, "outside-window")


def _begun_after(entries: Entries, window: Window) -> Flags:
    return (entries.wall >= window.wall_end) & window.asked[1]


def _ended_before(entries: Entries, window: Window) -> Flags:
    ended = entries.at + or_zero(entries.length) <= window.start
    if entries.open is not None:
        ended &= ~(entries.open & (window.wall_end - entries.wall <= OPEN_FOR_AT_MOST))
    return (entries.wall < window.wall_start) & ended & window.asked[0]
