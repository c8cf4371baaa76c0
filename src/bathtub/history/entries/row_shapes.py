"""Logs in which a row is not simply a stop: cancelled orders, states, shifts, jobs on a running
machine, and lists of lives. The entries here are still one for each row of the table."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Floats, run_heads, run_sums
from bathtub.history import cell_words
from bathtub.history.audit import Audit
from bathtub.history.entries.amounts import Amounts
from bathtub.history.entries.entries import Entries
from bathtub.history.entries.kinds import stated_kinds
from bathtub.history.recipe import CANCELLED, FAILURE, NO_STOP, PLANNED, Recipe
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.statuses import SUSPENDED, is_inverted, statuses_by_cell
from bathtub.tables.cells.text import yes_or_no
from bathtub.tables.table import Table


def reshape(
    entries: Entries,
    amounts: Amounts,
    zero: Flags,
    table: Table,
    roles: Assigned,
    recipe: Recipe,
    audit: Audit,
) -> Entries:
    """`zero` marks the rows whose length is written as zero."""

    def cells(role: str) -> pl.Series:
        return table.column(roles[role].index)

    measure = roles.header("downtime") or roles.header("ttr")
    if tops := table.merged_down.get(measure):
        entries = _with_merged_durations(entries, tops, measure, audit)
    if "outcome" in roles:
        entries = _with_suspensions(entries, cells("outcome"), is_inverted(roles["outcome"]))
    if "state" in roles:
        running = stated_kinds(entries.labels["state"], recipe.types) == NO_STOP
        if roles["state"].is_answer:
            running = _where(cells("state"), yes_or_no)
        entries = _from_states(entries, running)
    if "stopped" in roles:
        entries = _without_running_jobs(entries, cells("stopped"), roles["stopped"].header, audit)
    zero = zero & np.isnan(entries.length)
    if amounts.count is not None:
        # Time lost with no failure to count is upkeep, and no time lost is no stop.
        kind = np.where(entries.length > 0, np.maximum(entries.kind, PLANNED), NO_STOP)
        entries = replace(entries, kind=np.where(amounts.count == 0, kind, entries.kind))
    elif recipe.zero == "none" and not {"state", "stopped", "outcome"} & roles.columns.keys():
        entries = _without_idle_rows(entries, zero)
    if "stopped" not in roles:
        audit.flag("zero-duration", entries, zero & (entries.kind < NO_STOP))
    for column in roles.columns.get("status", ()):
        test = yes_or_no if column.is_answer else cell_words.is_cancelled
        void = _where(table.column(column.index), test)
        audit.flag("cancelled-rows", entries, void, "info", column=column.header)
        entries = replace(entries, kind=np.where(void, CANCELLED, entries.kind))
    if (none := entries.kind == NO_STOP).any():
        still_open = None if entries.open is None else entries.open & ~none
        entries = replace(entries, length=np.where(none, np.nan, entries.length), open=still_open)
    return entries


def _where(cells: pl.Series, test: Callable[[str], object]) -> Flags:
    passing = [text for text in cells.drop_nulls().unique() if test(text)]
    return cells.is_in(passing).fill_null(False).to_numpy()


def _with_merged_durations(
    entries: Entries, tops: Mapping[int, int], header: str, audit: Audit
) -> Entries:
    """A duration merged down several rows of one machine was lost once, not on each of them."""
    cell = np.array([tops.get(row, row) for row in entries.row.tolist()])
    again = np.append(False, (np.diff(cell) == 0) & (np.diff(entries.asset) == 0))
    audit.flag("merged-durations", entries, again, column=header)
    first = np.maximum.accumulate(np.where(again, 0, np.arange(len(cell))))
    # On another day or at another hour, it is a stop of its own, whose length is in the first's.
    apart = again & (entries.at != entries.at[first])
    if entries.end_wall is not None:
        apart &= np.isnan(entries.end_wall)
    ttr = None if entries.ttr is None else np.where(apart, np.nan, entries.ttr)
    return replace(entries, cell=cell, length=np.where(apart, np.nan, entries.length), ttr=ttr)


def _with_suspensions(entries: Entries, cells: pl.Series, inverted: bool) -> Entries:
    """A life that ended with no failure is like one ended by a planned replacement."""
    known = statuses_by_cell(cells.fill_null(""), inverted)
    suspended = _where(cells.fill_null(""), lambda text: known[text] == SUSPENDED)
    return replace(entries, kind=np.where(suspended, PLANNED, FAILURE), renews=suspended)


def _from_states(entries: Entries, running: Flags) -> Entries:
    """A state lasts until its asset's next row, unless the row gives its length."""
    # An export may list the latest row first, and then so are two rows of one moment.
    steps = np.diff(entries.at)
    position = np.arange(len(entries)) * (-1 if (steps < 0).sum() > (steps > 0).sum() else 1)
    order = np.lexsort((position, entries.at, entries.asset))
    following = np.append(entries.at[order][1:], np.nan)
    following[np.append(run_heads(entries.asset[order])[1:], True)] = np.nan
    until_next = np.empty(len(order))
    until_next[order] = following - entries.at[order]
    length = np.where(np.isnan(entries.length), until_next, entries.length)
    return replace(
        entries,
        kind=np.where(running, NO_STOP, entries.kind),
        length=length,
        open=np.isnan(length) & ~np.isnan(entries.at),
    )


def _without_running_jobs(entries: Entries, cells: pl.Series, header: str, audit: Audit) -> Entries:
    """A failure mended while the machine ran still counts, but takes none of its time."""
    ran = _where(cells, lambda text: yes_or_no(text) is False or cell_words.is_running(text))
    if not ran.any():
        # A tick on some rows leaves the others unticked. On no row, it is just not kept up.
        ran = cells.is_null().to_numpy() & (cells.count() > 0)
    audit.flag("not-stopped", entries, ran, "info", column=header)

    def unknown(values: Floats | None) -> Floats | None:
        return None if values is None else np.where(ran, np.nan, values)

    return replace(
        entries,
        length=np.where(ran, np.nan, entries.length),
        end_wall=unknown(entries.end_wall),
        open=None if entries.open is None else entries.open & ~ran,
    )


def _without_idle_rows(entries: Entries, zero: Flags) -> Entries:
    """In a logbook or a list of shifts, a row of zero hours, or that says "none", is no stop."""
    if not zero.any():
        return entries
    says_so = np.zeros(len(entries), bool)
    for role in ("mode", "cause"):
        if labels := entries.labels.get(role):
            said = np.array([*map(cell_words.says_nothing_happened, labels.names), True])
            says_so |= said[labels.codes]
    idle = zero | (says_so & np.isnan(entries.length))
    return replace(entries, kind=np.where(idle, NO_STOP, entries.kind))


def without_non_stops(
    entries: Entries, audit: Audit, reason: str = "no-stop"
) -> tuple[Entries, Floats | None]:
    """Of sorted entries. Hours run on a row with no stop go to the asset's next stop.

    A cell that cannot be read leaves that stop's running time unknown. Also gives each asset's
    hours run after its last stop, where rows have any.
    """
    none = entries.kind == NO_STOP
    if not none.any():
        return entries, None
    unread = np.zeros(len(entries), bool) if entries.tbf_unread is None else entries.tbf_unread
    audit.forget(entries.row[none & ~unread])
    audit.note("no-stop-rows", "info", np.unique(entries.row[none]).tolist())
    if entries.tbf is None:
        return entries.without(none, reason), None
    # A stretch of rows ends with a stop, or with the asset's last row.
    heads = run_heads(entries.asset) | np.append(True, ~none[:-1])
    lasts = np.append(np.flatnonzero(heads)[1:], len(entries)) - 1
    sizes = np.diff(lasts, prepend=-1)
    sums, tbf = run_sums(np.nan_to_num(entries.tbf), sizes), entries.tbf.copy()
    is_known = (run_sums(unread, sizes) == 0) & (run_sums(~np.isnan(tbf), sizes) > 0)
    tbf[lasts] = np.where(is_known, sums, np.nan)
    after = np.bincount(entries.asset[lasts], sums * none[lasts], len(entries.asset_names))
    return replace(entries, tbf=tbf).without(none, reason), after.astype(float)
