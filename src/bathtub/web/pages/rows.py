"""The rows of the user's file behind a stop, a label or a chart, as they were typed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from fastapi import Response

from bathtub.history.recorded.recorded_stop import RecordedStop
from bathtub.saved.follow import recorded_log
from bathtub.tables.table import Table
from bathtub.web.points_page import points_page
from bathtub.web.routes import route
from bathtub.web.visit import Visit

# Each row takes a table of its own. Links list one row more, so that the page can say it is cut.
_MOST_ROWS = 50


@route("/rows", post=False, of=["study"])
def rows(visit: Visit) -> Response:
    """Show the rows that the address lists, or those behind the chart that it names."""
    if visit.query("name"):
        return points_page(visit)
    table, numbers = visit.saved.table(), visit.query_rows()
    positions = np.flatnonzero(np.isin(table.rows, numbers))[:_MOST_ROWS]
    file_rows = [
        _file_row(table, row, cells)
        for row, cells in zip(
            table.rows[positions].tolist(), table.cells[positions].rows(), strict=True
        )
    ]
    is_cut = len(file_rows) == _MOST_ROWS and len(set(numbers)) > _MOST_ROWS
    recorded: dict[int, list[RecordedStop]] = {}
    if (contents := visit.saved.contents).exports and contents.stops:
        for key, row in recorded_log.rows_of(visit.saved).items():
            recorded.setdefault(row, []).append(contents.stops[key])
    return visit.page("rows", rows=file_rows, is_cut=is_cut, recorded=recorded)


def _file_row(table: Table, row: int, cells: Sequence[str | None]) -> dict[str, Any]:
    """Return a row's file or sheet, its number there, and (header, cell) for each filled cell."""
    filled = [(header, cell) for header, cell in zip(table.headers, cells, strict=True) if cell]
    part = next((part for part in reversed(table.parts) if part.offset <= row), None)
    if part is None:
        return {"row": row, "number": row, "source": table.source, "cells": filled}
    # A table joined from several parts ends with an added column that names the part.
    return {"row": row, "number": row - part.offset, "source": part.source, "cells": filled[:-1]}
