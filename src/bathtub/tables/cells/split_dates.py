"""A date kept in three columns: the year, the month and the day."""

from dataclasses import replace

import polars as pl

from bathtub.core.findings import Finding
from bathtub.tables.cells.dates import A_DATE, MONTH_NUMBERS
from bathtub.tables.cells.text import fold, words
from bathtub.tables.table import Table

YEAR_WORDS = {"year", "annee", "an", "ano", "anio"}
_MONTH_WORDS = {"month", "mois", "mes"}
_DAY_WORDS = {"day", "jour", "dia"}
# A column of whole dates shows in the first rows.
_SEARCHED_ROWS = 50
# Nearly every row must give a date, or the columns are more likely counts of days and months.
_LEAST_DATED_SHARE = 0.9


def with_whole_dates(table: Table) -> Table:
    """Return the table with the whole date in each column of days, unless it already has dates."""
    header_words = [set(words(leaf)) for leaf in table.leaves]

    def columns_naming(part: set[str]) -> list[tuple[int, set[str]]]:
        """Return each column whose header has a word of `part`, with the header's other words."""
        return [(index, names - part) for index, names in enumerate(header_words) if names & part]

    years, months, days = map(columns_naming, (YEAR_WORDS, _MONTH_WORDS, _DAY_WORDS))
    if not (years and months and days) or not len(table):
        return table
    if any(column.str.contains(A_DATE).any() for column in table.cells.head(_SEARCHED_ROWS)):
        return table
    for day, subject in days:
        # "Start day" goes with "Start month" and "Start year".
        year = next((index for index, other_words in years if other_words == subject), None)
        month = next((index for index, other_words in months if other_words == subject), None)
        if year is not None and month is not None:
            table = _joined(table, year, month, day)
    return table


def _joined(table: Table, year: int, month: int, day: int) -> Table:
    """Return the table with the three columns joined in the `day` column, if they make dates."""
    names = table.column(month).drop_nulls().unique()
    months = {name: str(MONTH_NUMBERS.get(fold(name), name)) for name in names}
    parts = pl.DataFrame(
        [table.column(year), table.column(month).replace(months), table.column(day)]
    )
    text = parts.select(pl.concat_str(pl.all().str.zfill(2), separator="-")).to_series()
    if text.str.contains(r"^(?:19|20)\d\d-[01]\d-[0-3]\d$").sum() < _LEAST_DATED_SHARE * len(table):
        return table
    headers = [table.headers[index] for index in (year, month, day)]
    finding = Finding("date-in-parts", "info", values={"headers": headers})
    whole = text.fill_null(table.column(day)).alias(table.cells.columns[day])
    return replace(
        table, cells=table.cells.with_columns(whole), findings=(*table.findings, finding)
    )
