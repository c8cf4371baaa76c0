"""From a grid to a table: it sets aside titles, totals and blank rows, and fills merged cells."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.core.findings import Finding, Refusal
from bathtub.core.results import Source
from bathtub.tables import limits, total_rows
from bathtub.tables.cells.split_dates import with_whole_dates
from bathtub.tables.header_rows import (
    Header,
    Recognise,
    Row,
    column_names,
    is_figure,
    likely_headers,
)
from bathtub.tables.table import Grid, Table, text_frame

Rate = Callable[[Table], float]
"""A function that returns the score of a table's best reading."""


# Sizes that keep a large file quick: the rows searched for a header, the rows read to try each
# candidate header, and the rows searched for the decimal mark.
_SEARCHED_ROWS = 60
_TRIED_ROWS = 200
_DECIMAL_SAMPLE_ROWS = 500
# A judgement: a column that `rate` reads well (about 7 points) counts for nearly two known headers.
_POINTS_PER_MERIT = 4
# A file that is one line of at least this many figures is a list of values, written across.
_SHORTEST_LIST = 3
_DITTOS = ['"', "〃", "''", "”", "»", "idem", "Idem", "IDEM", "ditto", "Ditto", "ídem"]
_SPACES = " \t\r\n\u00a0\u202f\u200b\u200e\u200f\ufeff"


def lay_out(
    grid: Grid,
    source: Source,
    recognise: Recognise,
    totals: bool = True,
    rate: Rate | None = None,
    header_row: int | None = None,
) -> Table:
    """Return the table in a grid.

    Its header is `header_row`, or else the likely header whose table `rate` scores highest.
    `totals` is false for a table that cannot have summary rows.
    """
    cells = grid.cells.select(_trimmed(name, grid.typed) for name in grid.cells.columns)
    _check_lengths(cells)
    is_one_line = cells.height == 1 and cells.width >= _SHORTEST_LIST
    if is_one_line and all(map(is_figure, filter(None, cells.row(0)))):
        cells = text_frame([cells.row(0)])
    if header_row is not None:
        stated = Header(header_row - 1, header_row - 1)
        return _table_under(stated, cells, grid, source, recognise, totals)
    candidates = likely_headers(cells.head(_SEARCHED_ROWS).rows(), grid, recognise)

    def worth(header: Header) -> float:
        top = cells.head(header.last + _TRIED_ROWS)
        try:
            table = _table_under(header, top, grid, source, recognise, totals=False)
        except Refusal:
            return -np.inf
        return header.merit + (rate(table) / _POINTS_PER_MERIT if rate else 0)

    header = max(candidates, key=worth) if len(candidates) > 1 else candidates[0]
    return _table_under(header, cells, grid, source, recognise, totals)


def _table_under(
    header: Header,
    cells: pl.DataFrame,
    grid: Grid,
    source: Source,
    recognise: Recognise,
    totals: bool,
) -> Table:
    """Return the table that has this header. `cells` are the grid's cells, trimmed."""
    first, last = header.first, header.last
    top = cells.head(last + 1).rows()
    headed = last >= first
    headers, leaves = column_names(top[first : last + 1], cells.width, recognise)
    body = _fill_merged(cells, grid, last + 1)[last + 1 :]
    if body.is_empty():
        raise Refusal("no-rows")
    title_rows = tuple(index + 1 for index in range(first) if any(top[index]))
    table = Table(
        source=replace(source, sheet=grid.name),
        headers=headers,
        leaves=leaves,
        cells=body,
        rows=np.arange(last + 2, cells.height + 1),
        typed=grid.typed,
        decimal=_decimal_mark(body, grid),
        headed=headed,
        set_aside={
            "title": title_rows,
            "blank": tuple(row for row in range(1, first + 1) if row not in title_rows),
            "header": tuple(range(first + 1, last + 2)),
        },
        findings=grid.findings,
        hidden=grid.hidden,
        merged_down=_merged_down(grid, headers, last + 1),
        grid=replace(grid, cells=cells),
    )
    table = _drop_empty_columns(_without_other_rows(table, top[first : last + 1], totals))
    table = with_whole_dates(table)
    if not len(table):
        raise Refusal("no-rows")
    return _check_overflow(table) if headed and not grid.typed else table


def _trimmed(name: str, typed: bool) -> pl.Expr:
    """Return a column without the spaces around its texts, and with null for an empty text.

    A text file has already lost its invisible marks, so it gets the quicker, plain trimming.
    """
    text = pl.col(name).str.strip_chars(_SPACES if typed else None)
    return pl.when(text != "").then(text)


def _check_lengths(cells: pl.DataFrame) -> None:
    for column in cells:
        if (column.str.len_bytes().max() or 0) > limits.CELL_CHARACTERS:  # type: ignore[operator]
            rows = (column.str.len_chars() > limits.CELL_CHARACTERS).arg_true() + 1
            if len(rows):
                raise Refusal("cell-too-long", rows=rows.to_list(), most=limits.CELL_CHARACTERS)


def _fill_merged(cells: pl.DataFrame, grid: Grid, first_row: int) -> pl.DataFrame:
    """Return the cells with the text of each downward merge copied to all its rows."""
    source_rows: dict[int, np.ndarray] = {}
    for (top, left), (bottom, _) in grid.merged:
        if first_row <= top < bottom and top < cells.height and left < cells.width:
            source_rows.setdefault(left, np.arange(cells.height))[top : bottom + 1] = top
    return cells.with_columns(
        cells.to_series(index).gather(rows) for index, rows in source_rows.items()
    )


def _merged_down(grid: Grid, headers: Sequence[str], first_row: int) -> dict[str, dict[int, int]]:
    """Map, for each header, the lower rows of each merged cell to that cell's first row."""
    first_rows: dict[str, dict[int, int]] = {}
    for (top, left), (bottom, _) in grid.merged:
        if first_row <= top < bottom and left < len(headers):
            rows = range(top + 2, min(bottom + 1, grid.cells.height) + 1)
            first_rows.setdefault(headers[left], {}).update(dict.fromkeys(rows, top + 1))
    return first_rows


def _without_other_rows(table: Table, header: Sequence[Row], totals: bool) -> Table:
    """Return the table without blank rows, ruled lines, copies of the header and totals.

    Ditto marks are resolved too.
    """
    names = table.cells.columns
    leading = table.cells.select(pl.coalesce(names)).to_series()
    marks = leading.to_frame("cell").select(
        blank=pl.col("cell").is_null(),
        header=pl.col("cell").is_in([next(filter(None, row), "") for row in header]),
        rule=pl.col("cell").str.contains(r"^(?:[-=_]{3,}|\*{6,}|```\w*)$"),
    )
    if marks["header"].any():
        same = [
            pl.all_horizontal(pl.col(n).eq_missing(c) for n, c in zip(names, row, strict=True))
            for row in header
        ]
        marks = marks.with_columns(header=table.cells.select(pl.any_horizontal(same)).to_series())
    for name, reason in (("blank", "blank"), ("rule", "blank"), ("header", "header")):
        mask = marks[name].fill_null(False)
        if mask.any():
            table, marks = table.without(mask, reason), marks.filter(~mask)
            leading = leading.filter(~mask)
    table = _resolve_dittos(table)
    if not totals or not len(table):
        return table
    return total_rows.without_idle_formulas(total_rows.without_totals(table, leading))


def _resolve_dittos(table: Table) -> Table:
    """Return the table with each ditto mark replaced by the cell above it."""
    marked = pl.all().is_in(_DITTOS)
    if len(table) > limits.ROWS_KEPT_BY_HAND or not len(table):
        return table
    rows = table.rows_where(table.cells.select(pl.any_horizontal(marked)).to_series())
    if not rows:
        return table
    columns = []
    for column in table.cells:
        source_rows = np.where(column.is_in(_DITTOS).fill_null(False), 0, np.arange(len(column)))
        columns.append(column.gather(np.maximum.accumulate(source_rows)))
    finding = Finding("ditto-marks", "info", rows=rows)
    return replace(table, cells=pl.DataFrame(columns), findings=(*table.findings, finding))


def _drop_empty_columns(table: Table) -> Table:
    """Return the table without the empty, unnamed columns at its right.

    Other empty columns stay, so that each column keeps its letter.
    """
    width = len(table.headers)
    while width > 1 and not table.leaves[width - 1] and table.column(width - 1).is_null().all():
        width -= 1
    cells = table.cells[:, :width]
    return replace(table, headers=table.headers[:width], leaves=table.leaves[:width], cells=cells)


def _check_overflow(table: Table) -> Table:
    """Return the table, with a finding if some rows have cells beyond the last header.

    In such a row, a separator inside a cell has probably shifted the cells that follow.
    """
    if table.leaves[-1] or not any(table.leaves):
        return table
    last = max(index for index, leaf in enumerate(table.leaves) if leaf)
    beyond = table.cells[:, last + 1 :].select(pl.any_horizontal(pl.all().is_not_null()))
    finding = Finding("extra-cells", rows=table.rows_where(beyond.to_series()))
    return replace(table, findings=(*table.findings, finding))


def _decimal_mark(body: pl.DataFrame, grid: Grid) -> str | None:
    """Return the decimal mark that the file uses, or None if its cells do not show one."""
    if grid.typed:
        return "."
    sample = pl.concat(column.alias("") for column in body.head(_DECIMAL_SAMPLE_ROWS))
    marks = [
        mark
        for mark in ",."
        if sample.str.contains(rf"^-?(\d+[{mark}](\d{{1,2}}|\d{{4,}})|0[{mark}]\d+)$").any()
    ]
    if len(marks) == 1:
        return marks[0]
    # A file cut at commas writes its decimals with points, unless it shows otherwise.
    return "." if grid.separator == "," and not marks else None
