"""A header that comes again further down, with columns added, moved or renamed."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import polars as pl

from bathtub.core.findings import Finding
from bathtub.tables import limits
from bathtub.tables.cells.text import fold
from bathtub.tables.header_rows import repeats_header
from bathtub.tables.table import Table


def later_header_positions(table: Table) -> list[int]:
    """Return the positions of the rows in which at least half of the cells repeat the header."""
    names = {leaf.lower() for leaf in table.leaves if leaf}
    if len(names) < 2 or len(table) > limits.ROWS_KEPT_BY_HAND:
        return []
    echoes = pl.sum_horizontal(pl.all().str.to_lowercase().is_in(names).fill_null(False))
    suspects = (table.cells.select(echoes).to_series() >= 2).arg_true()
    return [
        position for position in suspects if repeats_header(table.cells.row(position), table.leaves)
    ]


def follow_later_headers(table: Table) -> Table:
    """Put the cells below each later header under the columns that it names."""
    positions = later_header_positions(table)
    if not positions:
        return table
    headers, leaves = list(table.headers), list(table.leaves)
    # An exact copy of the first header has been set aside already. It ends a section too.
    copies = table.rows.searchsorted(table.set_aside.get("header", ())).tolist()
    edges = sorted({0, *positions, *copies, len(table)})
    sections = []
    for first, last in pairwise(edges):
        section = table.cells[first:last]
        if first in positions:
            places = _target_columns(section.row(0), headers, leaves)
            section = pl.DataFrame(
                [section.to_series(index).alias(str(place)) for index, place in places.items()]
            )
        sections.append(section)
    cells = pl.concat(sections, how="diagonal").select(map(str, range(len(headers))))
    is_header = pl.Series(np.isin(np.arange(len(table)), positions))
    finding = Finding("later-headers", "info", rows=table.rows_where(is_header))
    followed = replace(
        table,
        headers=tuple(headers),
        leaves=tuple(leaves),
        cells=cells,
        # The cells beyond the first header have found their columns.
        findings=(*(item for item in table.findings if item.code != "extra-cells"), finding),
    )
    return followed.without(is_header, "header")


def _target_columns(
    names: Sequence[str | None], headers: list[str], leaves: list[str]
) -> dict[int, int]:
    """Map the position of each name in a later header to the column that it stands for.

    An unknown name renames the column above it, unless another name has claimed that column. In
    that case it is a new column, and is added to `headers` and `leaves`.
    """
    known = {fold(leaf): index for index, leaf in reversed(list(enumerate(leaves))) if leaf}
    places: dict[int, int] = {}
    for index, name in enumerate(names):
        if name and fold(name) in known:
            places[index] = known.pop(fold(name))
    for index, name in enumerate(names):
        if index in places:
            continue
        if index not in places.values() and (leaves[index] or not name):
            places[index] = index
        elif name:
            places[index] = len(headers)
            headers.append(f"{name} ({len(headers) + 1})" if name in headers else name)
            leaves.append(name)
    return places
