"""A date made of several columns: a month and a year, with or without a day."""

import re
from dataclasses import replace

import polars as pl

from bathtub.core.findings import Finding
from bathtub.tables.cells.dates import MONTH_NUMBERS
from bathtub.tables.cells.text import words
from bathtub.tables.table import Table

_YEAR = r"(?:19|20)\d\d"


def date_parts(text: str) -> list[str]:
    """Split a text such as "Month + Year" into its parts."""
    return [part.strip() for part in text.split("+")]


def with_built_date(table: Table, text: str) -> Table:
    """Add a column headed `text`, such as "Month + Year" or "Day + Month + 2025".

    With no day, each date is the first of its month. A date and a time of day are just joined.
    """
    parts = pl.DataFrame(
        [
            pl.repeat(name, len(table), eager=True).alias(str(index))
            if re.fullmatch(_YEAR, name) and name not in table.headers
            else table.column(table.find(name)).alias(str(index))
            for index, name in enumerate(date_parts(text))
        ]
    )
    typed = parts.select(pl.concat_str(pl.all(), separator=" ", ignore_nulls=True)).to_series()
    built = typed.replace({cell: _as_date(cell) for cell in typed.unique()}).replace("", None)
    # The names of the sheets stay in the last column.
    place = len(table.headers) - bool(table.parts)
    columns = table.cells.get_columns()
    columns.insert(place, built)
    finding = Finding("date-built", "info", values={"headers": date_parts(text)})
    return replace(
        table,
        headers=(*table.headers[:place], text, *table.headers[place:]),
        leaves=(*table.leaves[:place], text, *table.leaves[place:]),
        cells=pl.DataFrame([column.alias(str(index)) for index, column in enumerate(columns)]),
        findings=(*table.findings, finding),
    )


def _as_date(cell: str) -> str:
    """Return the joined parts as an ISO date, or unchanged if they are a date already or make none.

    Figures are taken in the order day, month, year, or in the reverse order if the year is first.
    """
    if re.search(r"\d[-/:]\d|\d\.\d+\.\d", cell):
        return cell
    parts = words(re.sub(r"\.0\b", "", cell))
    years = [word for word in parts if re.fullmatch(_YEAR, word)]
    months = [MONTH_NUMBERS[word] for word in parts if word in MONTH_NUMBERS]
    figures = [int(word) for word in parts if word.isdecimal() and len(word) <= 2]
    if not years or not (months or figures):
        return cell
    if not months:
        months = [figures.pop(0 if parts[0] == years[0] else -1)]
    return f"{years[0]}-{months[0]:02}-{figures[0] if figures else 1:02}"
