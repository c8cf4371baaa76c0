"""A date or a machine that is written once, and holds for the rows below it."""

import numpy as np

from bathtub.core.arrays import Indices
from bathtub.core.findings import Finding
from bathtub.tables.table import Table


def filled_from(table: Table, index: int) -> Indices:
    """Return, for each row, the position of the nearest filled cell at or above it in a column.

    A value is never carried past a blank row, a header, a total or the end of a sheet.
    """
    dividing_rows = (table.set_aside.get(reason, ()) for reason in ("blank", "header", "total"))
    breaks = np.sort(
        [*(row for rows in dividing_rows for row in rows), *(part.offset for part in table.parts)]
    )
    after_break = np.diff(breaks.searchsorted(table.rows), prepend=0) > 0
    begins_run = table.column(index).is_not_null().to_numpy() | after_break
    return np.maximum.accumulate(np.where(begins_run, np.arange(len(table)), 0))


def fill_down(table: Table, header: str) -> Table:
    """Return the table with each blank cell under `header` filled from the cell above."""
    index = table.find(header)
    cells = table.column(index)
    filled = cells.gather(filled_from(table, index))
    rows = table.rows_where(cells.is_null() & filled.is_not_null())
    finding = Finding("filled-down", "info", rows=rows, values={"column": table.headers[index]})
    return table.with_column(index, filled, finding) if rows else table
