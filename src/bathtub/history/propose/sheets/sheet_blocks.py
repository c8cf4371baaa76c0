"""Find the block of cells that holds the log, on a sheet that also has a summary or settings."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np
import polars as pl

from bathtub.history.recipe import Recipe
from bathtub.tables import limits
from bathtub.tables.cells.dates import A_DATE
from bathtub.tables.cells.text import fold
from bathtub.tables.reshaping.conditions import split_condition
from bathtub.tables.table import Table, letter

# A side block ends within this share of the log's length.
_SHORT = 0.35
# A row of data may have two dates, a start and an end. A row with more may head the days.
_FEWEST_DATED_HEADERS = 3
# A header row is near the top of its sheet.
_SEARCHED_ROWS = 20
# The length of a block is taken at this quantile of its rows, so that a footnote does not count.
_BULK_OF_CELLS = 0.9
# One short column is more likely a column of remarks than a table.
_FEWEST_SIDE_COLUMNS = 2


def propose_blocks(sheets: Sequence[Table], stated: Recipe) -> list[str]:
    """Return the ranges of cells that hold the log, as values of --block. None may be needed.

    A sheet whose header is a row of dates is read from that row down. Otherwise, columns that stand
    beside the log, such as a summary, are cut off, unless the owner wants them. One range serves
    all the sheets where it can, and else each sheet gets its own.
    """
    if dated := [_under_dated_header(table) for table in sheets if _under_dated_header(table)]:
        if len(sheets) == 1:
            return dated
        return _blocks_by_sheet(sheets, _under_dated_header)
    # For each sheet: the positions of the log's columns, and of the columns beside them.
    splits = {table: _split(table) for table in sheets}
    beside = {index for _, side in splits.values() for index in side}
    if not beside or any(_is_wanted(table, side, stated) for table, (_, side) in splits.items()):
        return []
    inside = [index for main, _ in splits.values() for index in main]
    if not any(min(inside) <= index <= max(inside) for index in beside):
        return [_range(inside)]
    return _blocks_by_sheet(
        sheets, lambda table: _range(splits[table][0]) if splits[table][1] else ""
    )


def _blocks_by_sheet(sheets: Sequence[Table], block_of: Callable[[Table], str]) -> list[str]:
    """Return "SHEET!BLOCK" for each sheet to which `block_of` gives a block."""
    blocks = {table.source.sheet or table.source.name: block_of(table) for table in sheets}
    return [f"{name}!{block}" for name, block in blocks.items() if block]


def _range(columns: Sequence[int]) -> str:
    """Return the range of letters, such as "B:F", that covers these columns."""
    return f"{letter(min(columns))}:{letter(max(columns))}"


def _split(table: Table) -> tuple[list[int], list[int]]:
    """Return the columns of the log, and those of short blocks beyond an empty column."""
    if len(table) > limits.ROWS_KEPT_BY_HAND:
        return list(range(len(table.headers))), []
    used = [bool(column.leaf or column.cells.count()) for column in table.profiles]
    runs = [list(run) for is_used, run in groupby(range(len(used)), used.__getitem__) if is_used]
    if len(runs) < 2:
        return [index for run in runs for index in run], []

    def length(run: list[int]) -> float:
        """Return how many rows down a run of columns goes, without its last few cells."""
        filled = table.cells[:, run].select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        return float(np.quantile(filled.arg_true(), _BULK_OF_CELLS)) + 1 if filled.any() else 0.0

    lengths = [length(run) for run in runs]
    long = [
        run
        for run, run_length in zip(runs, lengths, strict=True)
        if run_length > _SHORT * max(lengths)
    ]
    main = [index for run in long for index in run if table.leaves[index]] or long[0]
    side = [
        index for run in runs if run not in long for index in run if not main[0] < index < main[-1]
    ]
    filled_side = [index for index in side if table.column(index).count()]
    log_columns = [index for run in long for index in run]
    return log_columns, side if len(filled_side) >= _FEWEST_SIDE_COLUMNS else []


def _is_wanted(table: Table, side: Sequence[int], stated: Recipe) -> bool:
    """Return whether any of the owner's options names one of the `side` columns."""
    headers = [part for text in stated.columns.values() for part in (text, *re.split("[+-]", text))]
    headers += [*stated.keep, *(split_condition(condition)[0] for condition in stated.where)]
    inside = {fold(header) for index, header in enumerate(table.headers) if index not in side}
    return bool({fold(table.headers[index]) for index in side} & (set(map(fold, headers)) - inside))


def _under_dated_header(table: Table) -> str:
    """Return the block that starts at a row of dates which heads a column for each day, or "".

    Without this block, such a header row would be read as data.
    """
    if table.grid is None:
        return ""
    top = table.grid.cells.head(_SEARCHED_ROWS)
    dated = top.select(pl.sum_horizontal(pl.all().str.contains(A_DATE))).to_series().to_numpy()
    row = int(dated.argmax())
    alone = dated[row] >= _FEWEST_DATED_HEADERS and dated[row] == dated.sum() and row < len(top) - 1
    is_header = table.headed and row + 1 in table.set_aside.get("header", ())
    return f"A{row + 1}:ZZ" if alone and not is_header else ""
