"""Reading only one block of a sheet, given as Excel writes a range: D:K, or D3:K900."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from bathtub.core.findings import Finding, Refusal
from bathtub.tables.cells.text import fold
from bathtub.tables.header_rows import Recognise
from bathtub.tables.layout import Rate, lay_out
from bathtub.tables.table import Table, column_index

_RANGE = re.compile(r"(?:(.+)!)?([A-Z]{1,3})([1-9]\d{0,7})?:([A-Z]{1,3})([1-9]\d{0,7})?", re.I)


@dataclass(frozen=True, slots=True)
class Block:
    """A range of cells. Columns count from 0 and rows from 1.

    With no `sheet`, the block applies to every sheet.
    """

    sheet: str | None
    first_column: int
    last_column: int
    header_row: int | None
    last_row: int | None


def parse_block(text: str) -> Block:
    refusal = Refusal("bad-form", option="--block", value=text, form="D:K, D3:K900, Sheet!D3:K")
    if (parts := _RANGE.fullmatch(text.replace("$", "").strip())) is None:
        raise refusal
    sheet, left, top, right, bottom = parts.groups()
    block = Block(
        sheet.strip("'") if sheet else None,
        column_index(left),
        column_index(right),
        int(top) if top else None,
        int(bottom) if bottom else None,
    )
    if block.first_column > block.last_column or (top and bottom and int(top) >= int(bottom)):
        raise refusal
    return block


def in_its_block(table: Table, blocks: Sequence[str], recognise: Recognise, rate: Rate) -> Table:
    """Return the table cut to the block for its sheet, or else to a block for every sheet.

    If there is no such block, the table is returned whole.
    """
    name = fold(table.source.sheet or table.source.name)
    parsed = [(parse_block(text), text) for text in blocks]
    fitting = [(block, text) for block, text in parsed if block.sheet and fold(block.sheet) == name]
    fitting += [(block, text) for block, text in parsed if block.sheet is None]
    return _only_block(table, *fitting[0], recognise, rate) if fitting else table


def _only_block(table: Table, block: Block, text: str, recognise: Recognise, rate: Rate) -> Table:
    """Return the table inside the block. `text` is the block as the user typed it.

    The cells outside are emptied and not removed, so column letters and row numbers stay the same.
    """
    grid = table.grid
    assert grid is not None
    inside = range(block.first_column, block.last_column + 1)
    cells = grid.cells.head(block.last_row or grid.cells.height).select(
        pl.col(name) if index in inside else pl.lit(None, pl.String).alias(name)
        for index, name in enumerate(grid.cells.columns)
    )
    merged = [span for span in grid.merged if span[0][1] in inside]
    try:
        cut = lay_out(
            replace(grid, cells=cells, merged=merged),
            table.source,
            recognise,
            rate=rate,
            header_row=block.header_row or _known_header_row(table, inside),
        )
    except Refusal as refusal:
        raise table.refusal("empty-block", block=text) from refusal
    filled = grid.cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_numpy()
    unread = (*cut.set_aside.get("blank", ()), *range(cells.height + 1, grid.cells.height + 1))
    set_aside = {
        **cut.set_aside,
        "blank": tuple(row for row in unread if not filled[row - 1]),
        "outside-block": tuple(row for row in unread if filled[row - 1]),
    }
    finding = Finding("block-read", "info", values={"block": text})
    return replace(cut, grid=grid, set_aside=set_aside, findings=(*cut.findings, finding))


def _known_header_row(table: Table, columns: range) -> int | None:
    """Return the table's header row, if it is one row that names most of these filled columns."""
    filled = [c for c in table.profiles if c.index in columns and c.cells.count() > len(table) / 2]
    rows = [row for row in table.set_aside.get("header", ()) if row < table.rows[0]]
    named = sum(bool(column.leaf) for column in filled)
    return rows[0] if len(rows) == 1 and named > len(filled) / 2 else None
