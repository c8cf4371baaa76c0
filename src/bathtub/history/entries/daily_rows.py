"""Join the rows of one stop, in a log that has a row for each day."""

from dataclasses import replace

import numpy as np

from bathtub.core.arrays import Flags, Floats, Indices, known_sums, run_heads, run_sizes
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.recipe import NO_STOP


def continues(asset: Indices, wall: Floats, counts: Floats | None) -> Flags:
    """Return whether each row continues the stop of the row before.

    The rows are sorted by machine and date. In a log with no counts, a row continues a stop if it
    is of the next day. In a log with counts, it does if its count is blank and it is of the same
    day or the next.
    """
    days = np.diff(np.floor(wall / 24), prepend=np.nan)
    follows = (days == 1) if counts is None else (days <= 1) & np.isnan(counts)
    return np.asarray(follows & ~run_heads(asset))


def join_daily_rows(entries: Entries, counts: Floats | None, audit: Audit) -> Entries:
    """Return the entries with the daily rows of each stop joined into its first row.

    The first row takes the hours and the cost of the others. `counts` has a value for each row of
    the table.
    """
    stopped = np.flatnonzero((entries.kind < NO_STOP) & (entries.length > 0))
    order = stopped[np.lexsort((entries.wall[stopped], entries.asset[stopped]))]
    if not len(order):
        return entries
    sorted_counts = None if counts is None else counts[entries.in_table(order)]
    continuing = continues(entries.asset[order], entries.wall[order], sorted_counts)
    continuing &= ~run_heads(entries.kind[order])
    heads, sizes = order[~continuing], run_sizes(~continuing)

    def summed(values: Floats) -> Floats:
        totals = np.array(values, float)
        totals[heads] = known_sums(values[order], sizes)
        return totals

    names = [name for name in ("ttr", "waiting", "cost") if getattr(entries, name) is not None]
    sums = {name: summed(getattr(entries, name)) for name in ("length", *names)}
    joined = np.zeros(len(entries), bool)
    joined[order[continuing]] = True
    audit.flag("daily-rows-joined", entries, joined, "info")
    return replace(entries, **sums).without(joined, "continued")  # type: ignore[arg-type]
