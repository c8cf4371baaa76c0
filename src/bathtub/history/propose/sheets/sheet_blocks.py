"""Sheets on which the log is only one block of cells, beside a summary or a list of settings."""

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
_FEWEST_DATED_HEADERS = 3
_SEARCHED_ROWS = 20


def propose_blocks(sheets: Sequence[Table], stated: Recipe) -> list[str]:
    """One block if it fits all the sheets, or else a block for each sheet that needs one."""
    if dated := [_under_dated_header(table) for table in sheets if _under_dated_header(table)]:
        return (
            list(dict.fromkeys(dated)) if len(sheets) == 1 else _named(sheets, _under_dated_header)
        )
    splits = {table: _split(table) for table in sheets}
    beside = {at for _, side in splits.values() for at in side}
    if not beside or any(_is_wanted(table, side, stated) for table, (_, side) in splits.items()):
        return []
    inside = [at for main, _ in splits.values() for at in main]
    if not any(min(inside) <= at <= max(inside) for at in beside):
        return [_range(inside)]
    return _named(sheets, lambda table: _range(splits[table][0]) if splits[table][1] else "")


def _named(sheets: Sequence[Table], block_of: Callable[[Table], str]) -> list[str]:
    blocks = {table.source.sheet or table.source.name: block_of(table) for table in sheets}
    return [f"{name}!{block}" for name, block in blocks.items() if block]


def _range(columns: Sequence[int]) -> str:
    return f"{letter(min(columns))}:{letter(max(columns))}"


def _split(table: Table) -> tuple[list[int], list[int]]:
    """The columns of the log, and those of short blocks that empty columns part from it."""
    if len(table) > limits.ROWS_KEPT_BY_HAND:
        return list(range(len(table.headers))), []
    used = [bool(column.leaf or column.cells.count()) for column in table.profiles]
    runs = [list(run) for is_used, run in groupby(range(len(used)), used.__getitem__) if is_used]
    if len(runs) < 2:
        return [at for run in runs for at in run], []

    def length(run: list[int]) -> float:
        """How far down a run of columns goes, leaving aside the last few of its cells."""
        filled = table.cells[:, run].select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        return float(np.quantile(filled.arg_true(), 0.9)) + 1 if filled.any() else 0.0

    lengths = [length(run) for run in runs]
    long = [run for run, own in zip(runs, lengths, strict=True) if own > _SHORT * max(lengths)]
    main = [at for run in long for at in run if table.leaves[at]] or long[0]
    side = [at for run in runs if run not in long for at in run if not main[0] < at < main[-1]]
    # One short column is more likely a column of remarks than a table.
    filled_side = [at for at in side if table.column(at).count()]
    return [at for run in long for at in run], side if len(filled_side) >= 2 else []


def _is_wanted(table: Table, side: Sequence[int], stated: Recipe) -> bool:
    """Whether the owner has named one of those columns."""
    headers = [part for text in stated.columns.values() for part in (text, *re.split("[+-]", text))]
    headers += [*stated.keep, *(split_condition(condition)[0] for condition in stated.where)]
    inside = {fold(header) for at, header in enumerate(table.headers) if at not in side}
    return bool({fold(table.headers[at]) for at in side} & (set(map(fold, headers)) - inside))


def _under_dated_header(table: Table) -> str:
    """The block under a row of dates that heads a column for each day, which passes for data."""
    if table.grid is None:
        return ""
    top = table.grid.cells.head(_SEARCHED_ROWS)
    dated = top.select(pl.sum_horizontal(pl.all().str.contains(A_DATE))).to_series().to_numpy()
    row = int(dated.argmax())
    alone = dated[row] >= _FEWEST_DATED_HEADERS and dated[row] == dated.sum() and row < len(top) - 1
    is_header = table.headed and row + 1 in table.set_aside.get("header", ())
    return f"A{row + 1}:ZZ" if alone and not is_header else ""
