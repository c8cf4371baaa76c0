"""From columns side by side to rows: repeated groups, or a column for each day or machine."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.core.findings import Finding
from bathtub.tables.cells.dates import A_DATE, parse_dates
from bathtub.tables.cells.numbers import is_filled
from bathtub.tables.table import Table, column_index

DATES = "dates"
"""In place of a range: every column whose header is a date, as their number changes each month."""
HEADER_COLUMN, VALUE_COLUMN = "Column", "Value"
"""Unpivoting single columns makes these two: one for each cell's header, and one for the cell."""
_RANGE = re.compile(r"([A-Z]{1,3}):([A-Z]{1,3})(?:/([1-9]\d?))?", re.I)


def dated_columns(table: Table) -> list[int]:
    """Return the positions of the columns whose header is a date."""
    leaves = pl.Series(table.leaves, dtype=pl.String)
    if not leaves.str.contains(A_DATE).any():
        return []
    either_way = [parse_dates(leaves, order).values.is_not_null() for order in ("dmy", "mdy")]
    return (either_way[0] | either_way[1]).arg_true().to_list()


def unpivot(table: Table, text: str) -> Table:
    """Return the table with a line for each filled group of columns in each row.

    `text` is a range such as C:T/3, for groups of three columns, or `DATES`. The lines take the
    headers of the first group, and keep the number of their row. A row with no filled group is set
    aside.
    """
    groups = _groups(table, text)
    spread = {index for group in groups for index in group}
    single = len(groups[0]) == 1
    before = [index for index in range(groups[0][0]) if index not in spread]
    after = [index for index in range(groups[0][0], len(table.headers)) if index not in spread]
    lines, positions = [], []
    for group in groups:
        cells = [table.column(index) for index in group]
        filled = np.flatnonzero(np.any([is_filled(column) for column in cells], axis=0))
        if single:
            cells.insert(0, pl.repeat(table.headers[group[0]], len(table), eager=True))
        columns = [*map(table.column, before), *cells, *map(table.column, after)]
        lines.append(
            pl.DataFrame([column.alias(str(index)) for index, column in enumerate(columns)])[filled]
        )
        positions.append(filled)
    position = np.concatenate(positions)
    if not len(position):
        raise table.refusal("empty-block", block=text)
    order = np.argsort(position, kind="stable")

    def names(old_names: tuple[str, ...]) -> tuple[str, ...]:
        """Return the new table's headers or leaves, from the old table's."""
        others = {table.headers[index] for index in (*before, *after)}
        made = [name + "*" * (name in others) for name in (HEADER_COLUMN, VALUE_COLUMN)]
        middle = made if single else [old_names[index] for index in groups[0]]
        return (
            *(old_names[index] for index in before),
            *middle,
            *(old_names[index] for index in after),
        )

    empty = tuple(np.delete(table.rows, position).tolist())
    values = {"first": table.headers[min(spread)], "last": table.headers[max(spread)]}
    finding = Finding("unpivoted", "info", values={**values, "groups": len(groups)})
    return replace(
        table,
        headers=names(table.headers),
        leaves=names(table.leaves),
        cells=pl.concat(lines)[order],
        rows=table.rows[position[order]],
        set_aside={**table.set_aside, "no-stop": empty},
        findings=(*table.findings, finding),
        merged_down={},
    )


def _groups(table: Table, text: str) -> list[list[int]]:
    """Return the positions of the columns in each group that `text` names."""
    refusal = table.refusal("bad-form", option="--unpivot", value=text, form="C:T/3, B:M, dates")
    if text == DATES and (dated := dated_columns(table)):
        return [[index] for index in dated]
    if (parts := _RANGE.fullmatch(text.strip())) is None:
        raise refusal
    first, last, width = column_index(parts[1]), column_index(parts[2]), int(parts[3] or 1)
    if not first < last < len(table.headers) - bool(table.parts) or (last - first + 1) % width:
        raise refusal
    return [list(range(left, left + width)) for left in range(first, last + 1, width)]
