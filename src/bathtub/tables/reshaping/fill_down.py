"""A date or a machine that is written once, and holds for the rows below it."""

import numpy as np

from bathtub.core.arrays import Indices
from bathtub.core.findings import Finding
from bathtub.tables.table import Table


def filled_from(table: Table, index: int) -> Indices:
    """For each row, the position of the cell that it takes: its own, or the last one above it.

    A blank row, a header, a total or another sheet ends the run: what follows is something else.
    """
    parting = (table.set_aside.get(reason, ()) for reason in ("blank", "header", "total"))
    breaks = np.sort(
        [*(row for rows in parting for row in rows), *(part.offset for part in table.parts)]
    )
    after_break = np.diff(breaks.searchsorted(table.rows), prepend=0) > 0
    begins_run = table.column(index).is_not_null().to_numpy() | after_break
    return np.maximum.accumulate(np.where(begins_run, np.arange(len(table)), 0))


def fill_down(table: Table, header: str) -> Table:
    index = table.find(header)
    cells = table.column(index)
    filled = cells.gather(filled_from(table, index))
    rows = table.rows_where(cells.is_null() & filled.is_not_null())
    finding = Finding("filled-down", "info", rows=rows, values={"column": table.headers[index]})
    return table.with_column(index, filled, finding) if rows else table
