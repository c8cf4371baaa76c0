"""Dates whose day and month Excel swapped.

Excel opens 4/1/2025 in the order of its own language, and so may store 4 January as 1 April. It
cannot do that to 1/15/2025, which stays text. The dates that it stored are those in ISO form.
"""

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags
from bathtub.core.findings import Finding
from bathtub.tables.table import Table

_STORED = r"^(\d{4})-(\d\d)-(\d\d)"


def swappable(table: Table, index: int) -> Flags:
    """Return a mask of the ISO dates in a column whose day and month may have been swapped.

    An ISO date with a day over 12 proves that its whole sheet was not swapped.
    """
    day = table.column(index).str.extract(_STORED, 3).cast(pl.Int32).fill_null(0).to_numpy()
    part = table.part_of(table.rows)
    return np.asarray((day > 0) & ~np.isin(part, part[day > 12]))


def swap_day_and_month(table: Table, header: str) -> Table:
    """Return the table with day and month exchanged in the `swappable` dates under `header`."""
    index = table.find(header)
    cells = table.column(index)
    swapped = cells.str.replace(_STORED, "$1-$3-$2").zip_with(
        pl.Series(swappable(table, index)), cells
    )
    rows = table.rows_where(swapped != cells)
    finding = Finding("dates-swapped", rows=rows, values={"column": table.headers[index]})
    return table.with_column(index, swapped, finding) if rows else table
