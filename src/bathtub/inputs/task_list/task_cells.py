"""Reading the cells of a task list that say how long a task takes, when, and why."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence

import polars as pl

from bathtub.core.findings import Finding
from bathtub.tables.cells import dates
from bathtub.tables.cells.durations import HOURS_IN, parse_durations
from bathtub.tables.cells.intervals import names_unit
from bathtub.tables.cells.text import words, yes_or_no
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

# The strongest reason comes first.
_REQUIREMENTS = {
    "law": r"statutory|regulatory|regulation|legale?|law|reglementa\w+|reglamentari[oa]"
    r"|regulamentar|mandatory|obligatoire|flag state|^class$",
    "safety": r"safety|securite|seguridad|seguranca",
    "maker": r"maker|manufacturer|oem|constructeur|fabricant|fabricante",
}
_NEGATION = r"\b(?:non?|not|nao|hors)\b"
_INACTIVE = re.compile(
    r"ina[ct]+i(?:f|ve|v[oa])|disabled?|desa[ct]+iv\w+|suspend\w+|paused|archiv\w+|obsolete"
)
_ACTIVE = re.compile(r"a[ct]+i(?:f|ve|v[oa])|enabled?|vigente")
# A task that takes longer than a year is a slip.
_MOST_MINUTES = 525_600
_WORKING_PERIODS = ("d", "w", "mo", "y")
_IN_DAYS = r"(?i)^[\d.,]+ ?(?:[dj]|jrs?|days?|jours?|d[ií]as?|w|wk|weeks?|sem\w*)\b"


def requirement(header: str, cell: str) -> str | None:
    """Return "law", "safety" or "maker" if the cell says so, or says yes to a header that does."""
    answer = yes_or_no(cell)
    text = " ".join(words(header if answer else cell))
    if answer is False or re.search(_NEGATION, text):
        return None
    return next(
        (why for why, pattern in _REQUIREMENTS.items() if re.search(rf"\b(?:{pattern})\b", text)),
        None,
    )


def requirements(columns: Sequence[Profile], count: int) -> list[str | None]:
    """Return the strongest requirement that the columns give to each of `count` rows."""
    by_column = []
    for column in columns:
        texts = column.cells.drop_nulls().unique()
        why_of = {text: requirement(column.header, text) for text in texts}
        by_column.append([why_of.get(cell) for cell in column.cells])
    if not by_column:
        return [None] * count
    return [
        next((why for why in _REQUIREMENTS if why in row), None)
        for row in zip(*by_column, strict=True)
    ]


def activity(header: str, cell: str) -> bool | None:
    """Return whether a cell says that its task is in use, or None if it says neither."""
    answer, text = yes_or_no(cell), " ".join(words(cell))
    if answer is not None:
        return answer != any(map(_INACTIVE.fullmatch, words(header)))
    return False if _INACTIVE.fullmatch(text) else True if _ACTIVE.fullmatch(text) else None


def names_activity(word: str) -> bool:
    """Return whether a word is "active", "inactive" or the like."""
    return bool(_ACTIVE.fullmatch(word) or _INACTIVE.fullmatch(word))


def activities(table: Table, column: Profile, findings: list[Finding]) -> list[bool]:
    """Return whether each task is in use. A task is in use unless its cell says that it is not."""
    answers = [activity(column.header, cell) if cell else True for cell in column.cells]
    unread = pl.Series([answer is None for answer in answers])
    _note_unread(table, column, unread, "active", findings)
    return [answer is not False for answer in answers]


def minutes(
    table: Table, columns: Sequence[Profile], stated_unit: str | None, findings: list[Finding]
) -> list[float | None]:
    """Return how long each task takes, which is the sum of its cells in the `columns`.

    A column whose header names no unit has the `stated_unit`, or else that of the other columns.
    """
    units = {column.unit for column in columns} - {None}
    shared_unit = stated_unit or (units.pop() if len(units) == 1 else None)
    by_column = []
    for column in columns:
        unit = shared_unit if len(columns) == 1 else column.unit or shared_unit
        unit = None if unit in _WORKING_PERIODS and not stated_unit else unit
        typed = _minutes_in(table, column, unit, findings)
        by_column.append(_shared_out(table, column, typed, findings))
    return [
        None if all(cell is None for cell in row) else sum(cell or 0.0 for cell in row)
        for row in zip(*by_column, strict=True)
    ]


def _shared_out(
    table: Table, column: Profile, typed: list[float | None], findings: list[Finding]
) -> list[float | None]:
    """Return the minutes, with those of a merged cell shared equally among its tasks."""
    first_rows = table.merged_down.get(column.header, {})
    groups = [first_rows.get(row, row) for row in table.rows.tolist()]
    sizes = Counter(groups)
    is_shared = [bool(cell) and sizes[top] > 1 for cell, top in zip(typed, groups, strict=True)]
    if rows := table.rows_where(pl.Series(is_shared)):
        about = {"column": column.header}
        findings.append(Finding("task-duration-merged", rows=rows, values=about))
    return [cell and cell / sizes[top] for cell, top in zip(typed, groups, strict=True)]


def _minutes_in(
    table: Table, column: Profile, unit: str | None, findings: list[Finding]
) -> list[float | None]:
    """Return the minutes in each cell. A bare number is read only if its `unit` is known."""
    # A column of units holds durations only on the rows that lack a cell.
    unit_names = [text for text in column.cells.drop_nulls().unique() if names_unit(text)]
    cells = column.cells.set(column.cells.is_in(unit_names).fill_null(False), None)
    cells = cells.str.replace(r"^(\d+) ?['’]$", "${1} min")
    durations = parse_durations(cells, table.decimal, "h")
    # A day of work may be 7, 8 or 24 hours. Under "minutes", 5:00 may be minutes or hours.
    is_doubtful = cells.str.contains(_IN_DAYS)
    if column.unit in ("min", "s"):
        is_doubtful |= cells.str.contains(r"^0*[1-9]\d*:\d\d$")
    hours = durations.spelled
    if unit:
        hours = hours.fill_null(durations.number * HOURS_IN[unit])
    elif rows := table.rows_where(durations.number.is_not_null()):
        findings.append(Finding("task-duration-unit", rows=rows, values={"column": column.header}))
    typed = (hours * 60).round(6)
    impossible = ~typed.is_between(0, _MOST_MINUTES).fill_null(True)
    unread = durations.unread.fill_null(False) | impossible | is_doubtful.fill_null(False)
    _note_unread(table, column, unread, "duration", findings)
    return [None if bad else value for value, bad in zip(typed, unread, strict=True)]


def date_order(columns: Sequence[Profile]) -> str | None:
    """Return the order that the dates show, "dmy" if it does not matter, or None if it is open."""
    evidence = dates.evidence(pl.concat(column.cells.alias("") for column in columns))
    if bool(evidence.day_first) != bool(evidence.month_first):
        return "dmy" if evidence.day_first else "mdy"
    return None if evidence.either and not evidence.dotted else "dmy"


def days(
    table: Table, column: Profile, role: str, order: str | None, findings: list[Finding]
) -> list[dt.date | None]:
    """Return the date in each cell. With no `order`, a date that has two readings is left out."""
    if column.is_bare_number and "date" not in words(column.header):
        # Such a number may be Excel's number for a day, or the reading of a meter.
        _note_unread(table, column, column.cells.is_not_null(), role, findings)
        return [None] * len(table)
    parsed = dates.parse_dates(column.cells, order or "dmy")
    values, unread = parsed.values.dt.date(), parsed.unread
    if order is None:
        month_first = dates.parse_dates(column.cells, "mdy")
        other, unread = month_first.values.dt.date(), unread & month_first.unread
        is_open = (values != other).fill_null(False)
        values = values.fill_null(other).zip_with(~is_open, values.clear(len(values)))
        if rows := table.rows_where(is_open):
            about = {"column": column.header, "value": column.cells.filter(is_open)[0]}
            findings.append(Finding("task-date-order", rows=rows, values=about))
    _note_unread(table, column, unread, role, findings)
    return values.to_list()


def _note_unread(
    table: Table, column: Profile, unread: pl.Series, role: str, findings: list[Finding]
) -> None:
    if rows := table.rows_where(unread):
        value = column.cells.filter(unread.fill_null(False))[0]
        about = {"column": column.header, "value": value, "role": role}
        findings.append(Finding("task-cell-unread", rows=rows, values=about))
