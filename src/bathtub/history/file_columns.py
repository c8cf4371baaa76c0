"""Read any column of a log's table as labels, once the log itself has been read."""

from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Indices
from bathtub.core.results import workings
from bathtub.history.entries.labels import Labels, unify
from bathtub.history.log import Log
from bathtub.tables.reshaping.conditions import filter_rows
from bathtub.tables.table import Table

LogTable = Table
"""The table that a log was read from, for the packages that only pass it on."""


@dataclass(frozen=True, slots=True, eq=False)
class FileColumns:
    """The columns of a log's table, matched with the log's entries."""

    log: Log
    table: Table
    line: Indices  # the position of each entry in `table`

    @property
    def headers(self) -> tuple[str, ...]:
        """The headers of the user's columns."""
        return self.table.typed_headers

    def labels(self, header: str) -> Labels:
        """Return each entry's label in one column, spelled as if the column had been kept."""
        cells = self.table.column(self.table.headers.index(header))
        labels, _ = unify(cells, workings(self.log).recipe.merge)
        return Labels(labels.names, labels.codes[self.line])


def file_columns(log: Log, table: Table) -> FileColumns | None:
    """Return the columns of a log's table, or None if its lines cannot be matched with the log."""
    entries = workings(log).entries
    where = workings(log).recipe.where
    filtered = filter_rows(table, where)[0] if where else table
    if np.array_equal(filtered.rows, entries.texts.rows):
        return FileColumns(log, filtered, entries.in_table(np.arange(len(entries))))
    # The table still has the rows that several exports share, or the filter has dropped recorded
    # stops, so the row numbers have to tell.
    if (np.diff(table.rows) > 0).all() and np.isin(entries.row, table.rows).all():
        return FileColumns(log, table, table.rows.searchsorted(entries.row))
    return None
