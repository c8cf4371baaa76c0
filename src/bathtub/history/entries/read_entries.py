"""From the cells of a table to its entries, leaving out the rows that are no stops."""

from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Floats, starts_of
from bathtub.core.findings import Refusal
from bathtub.history.audit import Audit
from bathtub.history.entries import naming
from bathtub.history.entries.amounts import Amounts, read_amounts
from bathtub.history.entries.entries import Entries, OtherDay, Texts, constant
from bathtub.history.entries.kinds import classify, renewals
from bathtub.history.entries.lengths import measure
from bathtub.history.entries.row_shapes import reshape
from bathtub.history.entries.timing import Timing, read_timing
from bathtub.history.log_roles import LABELS, SIDE_ROLES
from bathtub.history.recipe import NO_STEP, Recipe
from bathtub.history.time.clock import Clock, wall_hours
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.dates import parse_dates
from bathtub.tables.table import Table

_MOST_COUNTED = 5_000_000
_FEWEST_AT_ONE_HOUR = 100


def read_entries(
    table: Table,
    roles: Assigned,
    register_sheet: Table | None,
    recipe: Recipe,
    clock: Clock,
    audit: Audit,
) -> tuple[Entries, Amounts]:
    """One entry for each row of the table."""
    order, count = recipe.dates or "dmy", len(table)
    names = naming.read_names(table, roles, register_sheet, recipe, audit)
    kind = classify(table, names, roles, recipe, audit)
    timing = read_timing(table, roles, order, clock, names, audit)
    amounts = read_amounts(table, roles, recipe, names, audit)
    lengths, zero = measure(timing, amounts, roles, names, audit)
    start, undated = timing.start, constant(np.nan, count)
    entries = Entries(
        row=names.row,
        asset=names.asset,
        asset_names=names.asset_names,
        register=names.register,
        kind=kind,
        labels=names.labels,
        texts=_texts(table, roles),
        renews=renewals(table, roles, kind),
        wall=start.wall if start else undated,
        at=start.at if start else undated,
        timed=start.timed if start and not _one_hour_for_all(timing) else constant(False, count),
        length=lengths.length,
        stated=lengths.stated,
        end_wall=lengths.end_wall,
        restart_wall=timing.restart.wall if timing.restart else None,
        open=lengths.open,
        ttr=lengths.ttr,
        waiting=amounts.waiting,
        tbf=lengths.tbf,
        tbf_unread=amounts.tbf_unread,
        meter=amounts.meter,
        cost=amounts.cost,
        set_aside=table.set_aside,
        other_day=None if timing.end or clock.opened is not None else _other_day(roles, order),
        line=np.arange(count) if recipe.unpivot not in (None, NO_STEP) else None,
    )
    return reshape(entries, amounts, zero, table, roles, recipe, audit), amounts


def _other_day(roles: Assigned, order: str) -> OtherDay | None:
    if (column := roles.get("second_date")) is None:
        return None
    days = np.floor(wall_hours(parse_dates(column.cells, order).values) / 24)
    return OtherDay(column.header, days * 24)


def _one_hour_for_all(timing: Timing) -> bool:
    """Some exports put every bare date at noon, or at midnight in another zone."""
    start = timing.start
    if start is None or timing.end is not None or len(start.wall) < _FEWEST_AT_ONE_HOUR:
        return False
    # The first rows settle it for most logs, which spares a pass over millions.
    return _at_one_hour(start.wall[:_FEWEST_AT_ONE_HOUR]) and _at_one_hour(start.wall)


def _at_one_hour(wall: Floats) -> bool:
    dated = wall[~np.isnan(wall)]
    return not len(dated) or bool(np.ptp(dated % 24) < 1e-6)


def _texts(table: Table, roles: Assigned) -> Texts:
    def cells(role: str) -> pl.Series | None:
        return table.column(roles[role].index) if role in roles else None

    used = {
        column
        for role, columns in roles.columns.items()
        if role == "detail" or role not in SIDE_ROLES
        for column in columns
    }
    telling = [column for column in table.profiles if column not in used]
    unread = pl.DataFrame([column.cells.alias(column.header) for column in telling])
    return Texts(table.rows, cells("action"), cells("order"), unread)


def without_notes(
    entries: Entries, amounts: Amounts, table: Table, roles: Assigned, audit: Audit
) -> Entries:
    """A footnote, a row that only adds a part, an idle formula or a bare total is no stop."""
    undated = np.isnan(entries.wall)
    if not undated.any():
        return entries
    columns = (entries.length, entries.tbf, entries.cost, entries.meter, amounts.count)
    figures = [values for values in columns if values is not None]

    def filled(*names: str) -> Flags:
        masks = [table.column(roles[r].index).is_not_null().to_numpy() for r in names if r in roles]
        return np.asarray(np.any(masks, axis=0)) if masks else np.zeros(len(entries), bool)

    blank = undated & np.all([np.isnan(values) for values in figures], axis=0)
    cells = np.sum([column.is_not_null().to_numpy() for column in table.cells], axis=0)
    lone = (
        blank
        & ((cells == 1) | ~filled(*roles.columns.keys() - {*SIDE_ROLES}))
        & (len(table.headers) > 1)
    )
    if not undated.all():
        # Under a dated log, rows that have no date, no figure and no word of what happened.
        idle = undated & ~np.any([np.nan_to_num(values) for values in figures], axis=0)
        idle &= ~filled("start", "action", *LABELS)
        lone |= np.logical_and.accumulate(idle[::-1])[::-1]
    last = np.zeros(len(entries), bool)
    if len(entries) > 4 and undated[-1] and not filled("asset", *LABELS)[-1] and not lone[-1]:
        last[-1] = any(_is_sum(values) for values in figures)
    if lone.any():
        audit.note("note-rows", "info", entries.row[lone].tolist())
    if last.any():
        audit.note("sum-row", "warning", entries.row[last].tolist())
    if lone.all():
        raise Refusal("no-rows")
    return entries.without(lone, "note").without(last[~lone], "sum")


def _is_sum(values: Floats) -> bool:
    return bool(abs(np.nansum(values[:-1]) - values[-1]) <= 1e-6 * values[-1])


def one_for_each_failure(
    entries: Entries, counts: Floats, roles: Assigned, audit: Audit
) -> Entries:
    """A row that counts several failures becomes that many entries, which share its figures.

    `counts` is by row of the table, and a blank is one. In a list of lives, each has the time.
    """
    counts, header = counts[entries.in_table(np.arange(len(entries)))], roles.header("count")
    sizes = np.fmax(counts, 1).astype(int)
    if sizes.sum() > _MOST_COUNTED:
        raise Refusal("too-many-failures", column=header, most=_MOST_COUNTED)
    audit.flag(
        "counted-rows", entries, (sizes > 1) & ("outcome" not in roles), "info", column=header
    )
    if not (sizes > 1).any():
        return entries
    entries = entries.take(np.repeat(np.arange(len(sizes)), sizes))
    copy = np.arange(len(entries)) - np.repeat(starts_of(sizes), sizes)
    part = 1 / np.repeat(sizes, sizes)

    def shared(values: Floats | None) -> Floats | None:
        return None if values is None else values * part

    # With a time of day, the failures of a row lie end to end, and so keep its hours.
    later = np.where(entries.timed, copy * np.nan_to_num(entries.length) * part, 0)
    return replace(
        entries,
        copy=copy,
        at=entries.at + later,
        wall=entries.wall + later,
        length=entries.length * part,
        stated=shared(entries.stated),
        ttr=shared(entries.ttr),
        waiting=shared(entries.waiting),
        tbf=entries.tbf if "outcome" in roles else shared(entries.tbf),
        cost=shared(entries.cost),
    )
