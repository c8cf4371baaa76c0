"""Read the logs in which a row is not simply a stop.

A row may be a cancelled order, a state, a shift, a job on a running machine, or a life.
"""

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
    """Return the entries with the kinds and lengths that the shape of the log implies.

    There is still one entry for each row of the table. `zero` marks the rows whose length is
    written as zero.
    """

    def cells(role: str) -> pl.Series:
        return table.column(roles[role].index)

    duration_header = roles.header("downtime") or roles.header("ttr")
    if merged_tops := table.merged_down.get(duration_header):
        entries = _with_merged_durations(entries, merged_tops, duration_header, audit)
    if "outcome" in roles:
        entries = _with_suspensions(entries, cells("outcome"), is_inverted(roles["outcome"]))
    if "state" in roles:
        running = stated_kinds(entries.labels["state"], recipe.types) == NO_STOP
        if roles["state"].is_answer:
            running = _cells_passing(cells("state"), yes_or_no)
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
        cancelled = _cells_passing(table.column(column.index), test)
        audit.flag("cancelled-rows", entries, cancelled, "info", column=column.header)
        entries = replace(entries, kind=np.where(cancelled, CANCELLED, entries.kind))
    if (no_stop := entries.kind == NO_STOP).any():
        still_open = None if entries.open is None else entries.open & ~no_stop
        entries = replace(
            entries, length=np.where(no_stop, np.nan, entries.length), open=still_open
        )
    return entries


def _cells_passing(cells: pl.Series, test: Callable[[str], object]) -> Flags:
    """Return whether each cell passes the test. A blank cell does not."""
    passing = [text for text in cells.drop_nulls().unique() if test(text)]
    return cells.is_in(passing).fill_null(False).to_numpy()


def _with_merged_durations(
    entries: Entries, tops: Mapping[int, int], header: str, audit: Audit
) -> Entries:
    """Return the entries with a duration counted once where its cell is merged down several rows.

    `tops` maps each row of a merged cell to the cell's first row.
    """
    cell = np.array([tops.get(row, row) for row in entries.row.tolist()])
    same_cell = np.append(False, (np.diff(cell) == 0) & (np.diff(entries.asset) == 0))
    audit.flag("merged-durations", entries, same_cell, column=header)
    first = np.maximum.accumulate(np.where(same_cell, 0, np.arange(len(cell))))
    # A row with another start is a separate stop, but the first row already holds its hours.
    apart = same_cell & (entries.at != entries.at[first])
    if entries.end_wall is not None:
        apart &= np.isnan(entries.end_wall)
    ttr = None if entries.ttr is None else np.where(apart, np.nan, entries.ttr)
    return replace(entries, cell=cell, length=np.where(apart, np.nan, entries.length), ttr=ttr)


def _with_suspensions(entries: Entries, cells: pl.Series, inverted: bool) -> Entries:
    """Return the entries of a list of lives, each as a failure or a suspension by its outcome.

    A life that ended with no failure is treated like one ended by a planned replacement. `inverted`
    says that a yes or a 1 in the column means suspended.
    """
    statuses = statuses_by_cell(cells.fill_null(""), inverted)
    suspended = _cells_passing(cells.fill_null(""), lambda text: statuses[text] == SUSPENDED)
    return replace(entries, kind=np.where(suspended, PLANNED, FAILURE), renews=suspended)


def _from_states(entries: Entries, running: Flags) -> Entries:
    """Return the entries of a log of states, in which the `running` rows are no stops.

    A state lasts until its asset's next row, unless the row gives its length.
    """
    # If the export lists the latest row first, two rows of one moment are also in reverse order.
    steps = np.diff(entries.at)
    position = np.arange(len(entries)) * (-1 if (steps < 0).sum() > (steps > 0).sum() else 1)
    order = np.lexsort((position, entries.at, entries.asset))
    next_start = np.append(entries.at[order][1:], np.nan)
    next_start[np.append(run_heads(entries.asset[order])[1:], True)] = np.nan
    until_next = np.empty(len(order))
    until_next[order] = next_start - entries.at[order]
    length = np.where(np.isnan(entries.length), until_next, entries.length)
    return replace(
        entries,
        kind=np.where(running, NO_STOP, entries.kind),
        length=length,
        open=np.isnan(length) & ~np.isnan(entries.at),
    )


def _without_running_jobs(entries: Entries, cells: pl.Series, header: str, audit: Audit) -> Entries:
    """Return the entries with no length for the jobs done while the machine ran.

    Such a failure still counts. `cells` say whether each job stopped the machine.
    """
    ran = _cells_passing(
        cells, lambda text: yes_or_no(text) is False or cell_words.is_running(text)
    )
    if not ran.any():
        # Where some rows are ticked, a blank means no. A column with no tick is just not in use.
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
    """Return the entries with the idle rows of a logbook or a list of shifts marked as no stop.

    A row is idle if it has zero hours, or has no length and names no fault.
    """
    if not zero.any():
        return entries
    names_no_fault = np.zeros(len(entries), bool)
    for role in ("mode", "cause"):
        if labels := entries.labels.get(role):
            means_nothing = np.array([*map(cell_words.says_nothing_happened, labels.names), True])
            names_no_fault |= means_nothing[labels.codes]
    idle = zero | (names_no_fault & np.isnan(entries.length))
    return replace(entries, kind=np.where(idle, NO_STOP, entries.kind))


def without_non_stops(
    entries: Entries, audit: Audit, reason: str = "no-stop"
) -> tuple[Entries, Floats | None]:
    """Set aside the rows that are no stops, and add their hours run to the asset's next stop.

    The entries must be sorted. A cell that cannot be read leaves the next stop's running time
    unknown. Return the remaining entries and the hours that each asset ran after its last stop.
    Those hours are None if the log has no hours run or every row is a stop.
    """
    no_stop = entries.kind == NO_STOP
    if not no_stop.any():
        return entries, None
    unread = np.zeros(len(entries), bool) if entries.tbf_unread is None else entries.tbf_unread
    audit.forget(entries.row[no_stop & ~unread])
    audit.note("no-stop-rows", "info", np.unique(entries.row[no_stop]).tolist())
    if entries.tbf is None:
        return entries.without(no_stop, reason), None
    # A stretch of rows ends with a stop, or with the asset's last row.
    heads = run_heads(entries.asset) | np.append(True, ~no_stop[:-1])
    lasts = np.append(np.flatnonzero(heads)[1:], len(entries)) - 1
    sizes = np.diff(lasts, prepend=-1)
    sums = run_sums(np.nan_to_num(entries.tbf), sizes)
    tbf = entries.tbf.copy()
    is_known = (run_sums(unread, sizes) == 0) & (run_sums(~np.isnan(tbf), sizes) > 0)
    tbf[lasts] = np.where(is_known, sums, np.nan)
    hours_after = np.bincount(entries.asset[lasts], sums * no_stop[lasts], len(entries.asset_names))
    return replace(entries, tbf=tbf).without(no_stop, reason), hours_after.astype(float)
