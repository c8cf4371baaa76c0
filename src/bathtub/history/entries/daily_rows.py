"""A log with a row for each day, in which one stop can take several rows."""

from dataclasses import replace

import numpy as np

from bathtub.core.arrays import Flags, Floats, Indices, known_sums, run_heads, run_sizes
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.recipe import NO_STOP


def continues(asset: Indices, wall: Floats, counts: Floats | None) -> Flags:
    """For rows sorted by machine and date: whether each goes on with the stop of the row before.

    It does if it has no count and is of the next day, or of the same day in a log that has counts.
    """
    days = np.diff(np.floor(wall / 24), prepend=np.nan)
    follows = (days == 1) if counts is None else (days <= 1) & np.isnan(counts)
    return np.asarray(follows & ~run_heads(asset))


def join_daily_rows(entries: Entries, counts: Floats | None, audit: Audit) -> Entries:
    """The first row of each stop takes the hours and the cost of those that continue it.

    `counts` is by row of the table.
    """
    stopped = np.flatnonzero((entries.kind < NO_STOP) & (entries.length > 0))
    order = stopped[np.lexsort((entries.wall[stopped], entries.asset[stopped]))]
    if not len(order):
        return entries
    own_counts = None if counts is None else counts[entries.in_table(order)]
    going_on = continues(entries.asset[order], entries.wall[order], own_counts)
    going_on &= ~run_heads(entries.kind[order])
    heads, sizes = order[~going_on], run_sizes(~going_on)

    def summed(values: Floats) -> Floats:
        totals = np.array(values, float)
        totals[heads] = known_sums(values[order], sizes)
        return totals

    names = [name for name in ("ttr", "waiting", "cost") if getattr(entries, name) is not None]
    sums = {name: summed(getattr(entries, name)) for name in ("length", *names)}
    joined = np.zeros(len(entries), bool)
    joined[order[going_on]] = True
    audit.flag("daily-rows-joined", entries, joined, "info")
    return replace(entries, **sums).without(joined, "continued")  # type: ignore[arg-type]
