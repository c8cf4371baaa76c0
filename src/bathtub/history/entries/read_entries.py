"""Read the cells of a table into entries, and leave out the rows that are no stops."""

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
from bathtub.history.entries.parts_used import read_parts
from bathtub.history.entries.row_shapes import reshape
from bathtub.history.entries.timing import Timing, read_timing
from bathtub.history.log_roles import LABELS, LATE_ROLES, SIDE_ROLES
from bathtub.history.recipe import NO_STEP, Recipe
from bathtub.history.time.clock import Clock, wall_hours
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.dates import parse_dates
from bathtub.tables.table import Table

# Each failure that a row counts becomes an entry. More than this would fill the memory.
_MOST_COUNTED = 5_000_000
# In a shorter log, every stop may truly have been written down at the same time of day.
_FEWEST_AT_ONE_HOUR = 100
# Times of day this close differ only by floating-point error.
_ROUNDING_HOURS = 1e-6
# In so short a list, the last figure may be the sum of the others by chance.
_MOST_ROWS_WITHOUT_TOTAL = 4
# A total may differ from the sum by this share, through floating-point error.
_SUM_TOLERANCE = 1e-6


def read_entries(
    table: Table,
    roles: Assigned,
    register_sheet: Table | None,
    recipe: Recipe,
    clock: Clock,
    audit: Audit,
) -> tuple[Entries, Amounts]:
    """Return one entry for each row of the table, and the amounts that the rows give."""
    date_order = recipe.dates or "dmy"
    count = len(table)
    names = naming.read_names(table, roles, register_sheet, recipe, audit)
    kind = classify(table, names, roles, recipe, audit)
    timing = read_timing(table, roles, date_order, clock, names, audit)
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
        other_day=None if timing.end or clock.opened is not None else _other_day(roles, date_order),
        parts=read_parts(table, roles, names, start.wall if start else undated, audit),
        line=np.arange(count) if recipe.unpivot not in (None, NO_STEP) else None,
    )
    return reshape(entries, amounts, zero, table, roles, recipe, audit), amounts


def _other_day(roles: Assigned, date_order: str) -> OtherDay | None:
    """Return the day of each row by the column of second dates, if the log has that column."""
    if (column := roles.get("second_date")) is None:
        return None
    days = np.floor(wall_hours(parse_dates(column.cells, date_order).values) / 24)
    return OtherDay(column.header, days * 24)


def _one_hour_for_all(timing: Timing) -> bool:
    """Return whether all starts have the same time of day, which then means nothing.

    Some exports put every bare date at noon, or at midnight in another zone.
    """
    start = timing.start
    if start is None or timing.end is not None or len(start.wall) < _FEWEST_AT_ONE_HOUR:
        return False
    # The first rows settle it for most logs, which spares a pass over millions.
    return _at_one_hour(start.wall[:_FEWEST_AT_ONE_HOUR]) and _at_one_hour(start.wall)


def _at_one_hour(wall: Floats) -> bool:
    """Return whether all the known dates have the same time of day."""
    dated = wall[~np.isnan(wall)]
    return not len(dated) or bool(np.ptp(dated % 24) < _ROUNDING_HOURS)


def _texts(table: Table, roles: Assigned) -> Texts:
    """Return the cells that stay as typed: the action, the order, and the columns with no role."""

    def cells(role: str) -> pl.Series | None:
        return table.column(roles[role].index) if role in roles else None

    used = {
        column.index
        for role, columns in roles.columns.items()
        if role == "detail" or role not in (*SIDE_ROLES, "system")
        for column in columns
    }
    without_role = [column for column in table.profiles if column.index not in used]
    unread = pl.DataFrame([column.cells.alias(column.header) for column in without_role])
    source = table.headers[-1] if table.parts else None
    return Texts(table.rows, cells("action"), cells("order"), unread, source)


def without_notes(
    entries: Entries, amounts: Amounts, table: Table, roles: Assigned, audit: Audit
) -> Entries:
    """Return the entries without the undated rows that are no stops.

    Those are footnotes, rows that only add a part, formulas copied down, and a total at the end.
    """
    undated = np.isnan(entries.wall)
    if not undated.any():
        return entries
    columns = (entries.length, entries.tbf, entries.cost, entries.meter, amounts.count)
    figures = [values for values in columns if values is not None]

    def filled(*names: str) -> Flags:
        """Return whether each row has a cell in the column of any of these roles."""
        masks = [
            table.column(roles[role].index).is_not_null().to_numpy()
            for role in names
            if role in roles
        ]
        return np.asarray(np.any(masks, axis=0)) if masks else np.zeros(len(entries), bool)

    blank = undated & np.all([np.isnan(values) for values in figures], axis=0)
    filled_cells = np.sum([column.is_not_null().to_numpy() for column in table.cells], axis=0)
    is_note = (
        blank
        & ((filled_cells == 1) | ~filled(*roles.columns.keys() - {*SIDE_ROLES, *LATE_ROLES}))
        & (len(table.headers) > 1)
    )
    if not undated.all():
        # Under a dated log, rows that have no date, no figure and no word of what happened.
        idle = undated & ~np.any([np.nan_to_num(values) for values in figures], axis=0)
        idle &= ~filled("start", "action", *LABELS)
        is_note |= np.logical_and.accumulate(idle[::-1])[::-1]
    is_total = np.zeros(len(entries), bool)
    if (
        len(entries) > _MOST_ROWS_WITHOUT_TOTAL
        and undated[-1]
        and not filled("asset", *LABELS)[-1]
        and not is_note[-1]
    ):
        is_total[-1] = any(_ends_with_its_sum(values) for values in figures)
    if is_note.any():
        audit.note("note-rows", "info", entries.row[is_note].tolist())
    if is_total.any():
        audit.note("sum-row", "warning", entries.row[is_total].tolist())
    if is_note.all():
        raise Refusal("no-rows")
    return entries.without(is_note, "note").without(is_total[~is_note], "sum")


def _ends_with_its_sum(values: Floats) -> bool:
    """Return whether the last value is the sum of the others."""
    return bool(abs(np.nansum(values[:-1]) - values[-1]) <= _SUM_TOLERANCE * values[-1])


def one_for_each_failure(
    entries: Entries, counts: Floats, roles: Assigned, audit: Audit
) -> Entries:
    """Return the entries with a row that counts several failures split into that many entries.

    The entries share the row's hours and cost. In a list of lives, each keeps the whole running
    time. `counts` has a value for each row of the table, and a blank counts as one.
    """
    counts = counts[entries.in_table(np.arange(len(entries)))]
    header = roles.header("count")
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
    share = 1 / np.repeat(sizes, sizes)

    def shared(values: Floats | None) -> Floats | None:
        return None if values is None else values * share

    # With a time of day, the failures of a row lie end to end, and so keep its hours.
    delay = np.where(entries.timed, copy * np.nan_to_num(entries.length) * share, 0)
    return replace(
        entries,
        copy=copy,
        at=entries.at + delay,
        wall=entries.wall + delay,
        length=entries.length * share,
        stated=shared(entries.stated),
        ttr=shared(entries.ttr),
        waiting=shared(entries.waiting),
        tbf=entries.tbf if "outcome" in roles else shared(entries.tbf),
        cost=shared(entries.cost),
    )
