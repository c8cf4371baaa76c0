"""The rows of a log that tell of planned work, each with its wording and the day it was done."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Indices
from bathtub.core.results import workings
from bathtub.history import cell_words, shaping
from bathtub.history.entries.entries import or_unknown, spelled
from bathtub.history.file_columns import LogTable, file_columns
from bathtub.history.log import Log
from bathtub.history.recipe import PLANNED
from bathtub.history.recorded.recorded_stop import LONGEST_NAME, LONGEST_TEXT
from bathtub.history.time.clock import moments_at
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.text import label_keys

# In this order, the first of these that a row fills names its work. The rest is what was found.
_TELLING_ROLES = ("mode", "text", "action", "cause")
_TELLING_HEADERS = ("description", "comment")  # of the columns with no role, which come last
# A blank end marks an open order only in an export that gives most of its ends.
_MOSTLY_FILLED = 0.5


def planned_rows(
    log: Log, table: LogTable, since: dt.date, task_ids: Sequence[str]
) -> pl.DataFrame:
    """Return the log's planned rows from `since` on, in order of date. Cancelled rows are absent.

    Each has its `row`, `asset`, `date`, `order`, `meter`, `component` and all its words in `found`.
    `wording` names its work, under the `key`: one of `task_ids` if a cell holds one, or else its
    type, component and text. `is_open` says that the work is not finished.
    """
    entries = workings(log).entries
    done = entries.wall if entries.end_wall is None else np.fmax(entries.wall, entries.end_wall)
    days = moments_at(done).dt.date()
    chosen = np.flatnonzero((entries.kind == PLANNED) & (days >= since).fill_null(False).to_numpy())
    if columns := file_columns(log, table):
        table, lines = columns.table, columns.line[chosen]
    else:
        lines = table.rows.searchsorted(entries.row[chosen])
    roles, cells = shaping.roles_in(table, workings(log).recipe), table.cells[lines]
    blank = pl.Series([None] * len(chosen), dtype=pl.String)

    def label(role: str) -> pl.Series:
        labels = entries.text(role, chosen)
        return blank if labels is None else labels

    def joined(parts: Sequence[pl.Series], longest: int) -> pl.Expr:
        text = pl.concat_str(map(pl.lit, (*parts, blank)), separator=" · ", ignore_nulls=True)
        return text.str.slice(0, longest)

    indexes = (column.index for role in _TELLING_ROLES for column in roles.columns.get(role, ()))
    remarks = (
        column.index
        for meaning in _TELLING_HEADERS
        for column in roles.unread(table)
        if meaning in column.meanings
        and column.is_wordy
        and not column.meanings & {"asset", "machine"}
    )
    texts = [cells.to_series(index) for index in dict.fromkeys((*indexes, *remarks))]
    telling = pl.select(pl.coalesce(*map(pl.lit, texts), pl.lit(blank))).to_series()
    # A component that is drawn from the text adds nothing to that text.
    is_drawn = (text := workings(log).text) is not None and "component" in text.labels
    # The cells name the work, rather than their labels, so that a renaming undoes no match.
    naming_roles = ("type",) if is_drawn else ("type", "component")
    naming = (column for role in naming_roles for column in roles.columns.get(role, ()))
    names = [*(cells.to_series(column.index) for column in naming), telling]
    whole_row = pl.concat_str(pl.all(), separator=" ", ignore_nulls=True)
    task_id = cells.select(whole_row.str.extract_many(list(task_ids)).list.first()).to_series()
    rows = pl.DataFrame(
        {
            "row": entries.row[chosen],
            "asset": spelled("asset", list(log.assets), entries.asset[chosen]),
            "date": days.gather(chosen),
            "order": label("order"),
            "meter": pl.Series(or_unknown(entries.meter, len(entries))[chosen], nan_to_null=True),
            "component": label("component"),
            "is_open": _is_open(log, table, roles, chosen, lines),
        }
    ).with_columns(
        wording=pl.coalesce(pl.lit(task_id), joined(names, LONGEST_NAME)),
        found=joined(texts, LONGEST_TEXT),
    )
    return rows.with_columns(key=label_keys(rows["wording"])).sort("date", "row", "asset")


def _is_open(log: Log, table: LogTable, roles: Assigned, chosen: Indices, lines: Indices) -> Flags:
    """Mark the `chosen` entries whose work is not finished. They are on these `lines`."""
    entries, recorded_in = workings(log).entries, workings(log).recorded_in
    is_open = np.zeros(len(chosen), bool) if entries.open is None else entries.open[chosen]
    sources = [part.source for part in table.parts] or [table.source]
    is_recorded = np.array([source == recorded_in for source in sources])
    is_recorded = is_recorded[table.part_of(entries.row[chosen])]
    has_no_length = np.isnan(entries.length[chosen]) & (log.downtime_hours is not None)
    is_open = is_open | (is_recorded & has_no_length)
    if (end := roles.get("end")) and end.cells.count() > _MOSTLY_FILLED * len(table):
        is_open |= end.cells.gather(lines).is_null().to_numpy() & ~is_recorded
    of_kinds = (roles.get("type"), roles.get("state"))
    for column in table.profiles:
        is_status = column in roles.columns.get("status", ()) or "status" in column.meanings
        if is_status and column not in of_kinds:
            statuses = column.cells.gather(lines)
            unfinished = list(filter(cell_words.is_unfinished, statuses.drop_nulls().unique()))
            is_open |= statuses.is_in(unfinished).fill_null(False).to_numpy()
    return np.asarray(is_open)
