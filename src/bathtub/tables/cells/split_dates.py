"""A date kept in three columns: the year, the month and the day."""

from dataclasses import replace

import polars as pl

from bathtub.core.findings import Finding
from bathtub.tables.cells.dates import A_DATE, MONTH_NUMBERS
from bathtub.tables.cells.text import fold, words
from bathtub.tables.table import Table

_PARTS = (
    {"year", "annee", "an", "ano", "anio"},
    {"month", "mois", "mes"},
    {"day", "jour", "dia"},
)


def with_whole_dates(table: Table) -> Table:
    """The column of days takes the whole date, unless the table has dates already."""
    named = [set(words(leaf)) for leaf in table.leaves]
    year, month, day = ([at for at, own in enumerate(named) if own & part] for part in _PARTS)
    if not (year and month and day) or not len(table):
        return table
    if any(column.str.contains(A_DATE).any() for column in table.cells.head(50)):
        return table
    for at in day:
        rest = named[at] - _PARTS[2]
        others = [
            next((other for other in columns if named[other] - part == rest), None)
            for columns, part in zip((year, month), _PARTS, strict=False)
        ]
        if others[0] is not None and others[1] is not None:
            table = _joined(table, others[0], others[1], at)
    return table


def _joined(table: Table, year: int, month: int, day: int) -> Table:
    names = table.column(month).drop_nulls().unique()
    months = {name: str(MONTH_NUMBERS.get(fold(name), name)) for name in names}
    parts = pl.DataFrame(
        [table.column(year), table.column(month).replace(months), table.column(day)]
    )
    text = parts.select(pl.concat_str(pl.all().str.zfill(2), separator="-")).to_series()
    if text.str.contains(r"^(?:19|20)\d\d-[01]\d-[0-3]\d$").sum() < 0.9 * len(table):
        return table
    headers = [table.headers[at] for at in (year, month, day)]
    finding = Finding("date-in-parts", "info", values={"headers": headers})
    whole = text.fill_null(table.column(day)).alias(table.cells.columns[day])
    return replace(
        table, cells=table.cells.with_columns(whole), findings=(*table.findings, finding)
    )
