"""Several sheets or files as one table, column under column by their headers."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.core.findings import Finding
from bathtub.core.results import Part, Source
from bathtub.tables.cells.durations import parse_durations, unit_in_header
from bathtub.tables.cells.text import fold
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

# Each sheet's row numbers are shifted by a multiple of a power of ten, so that row 12 of the second
# sheet reads 1012. The step has at least three zeros, and leaves a few spare rows after a sheet.
_FEWEST_STEP_ZEROS, _SPARE_ROWS = 3, 5


def with_same_columns(table: Table, same_columns: Mapping[str, str]) -> Table:
    """Return the table with columns renamed to the headers that other sheets use.

    `same_columns` maps a header to its new name. A name that the table already has is not given.
    """
    headers, leaves, columns = list(table.headers), list(table.leaves), table.cells.get_columns()
    merged_down = dict(table.merged_down)
    for other, header in same_columns.items():
        if table.has(other) and not table.has(header) and header not in headers:
            column = table.profiles[table.find(other)]
            headers[column.index] = leaves[column.index] = header
            merged_down[header] = merged_down.pop(column.header, {})
            if column.unit not in (None, unit_in_header(header)) and column.is_duration:
                columns[column.index] = _with_unit(column)
    if tuple(headers) == table.headers:
        return table
    return replace(
        table,
        headers=tuple(headers),
        leaves=tuple(leaves),
        cells=pl.DataFrame(columns),
        merged_down=merged_down,
    )


def _with_unit(column: Profile) -> pl.Series:
    """Return the cells with the column's unit after each bare number, to suit any header."""
    numbers = parse_durations(column.cells, column.decimal).number
    unit = {"mo": "months", "y": "years"}.get(column.unit or "", column.unit)
    spelled = (numbers.cast(pl.String) + f" {unit}").fill_null(column.cells)
    return spelled.alias(column.cells.name)


def join(tables: Sequence[Table], name: str) -> Table:
    """Return the tables as one, with the columns of the longest table first.

    A last column names the sheet or the file of each row. `name` is the name of the new source, if
    the tables come from several files.
    """
    longest = max(tables, key=len)
    leaves = dict(zip(longest.headers, longest.leaves, strict=True))
    aligned = [_joined_headers(table, leaves) for table in tables]
    last_row = max(_last_row(table) for table in tables)
    step = 10 ** max(len(str(last_row + _SPARE_ROWS)), _FEWEST_STEP_ZEROS)
    several_files = len({table.source.name for table in tables}) > 1
    label = next(h for h in ("Source", "Source (2)", "Source (3)", "Source*") if h not in leaves)
    frames, rows, parts, findings = [], [], [], list[Finding]()
    set_aside: dict[str, tuple[int, ...]] = {}
    merged_down: dict[str, dict[int, int]] = {}
    for position, (table, headers) in enumerate(zip(tables, aligned, strict=True)):
        offset = position * step
        parts.append(Part(table.source, offset, len(table), several_files))
        cells = [table.column(table.headers.index(old)).alias(new) for old, new in headers.items()]
        frames.append(pl.DataFrame(cells).with_columns(pl.lit(parts[-1].label).alias(label)))
        rows.append(table.rows + offset)
        for reason, aside in table.set_aside.items():
            set_aside[reason] = (*set_aside.get(reason, ()), *(row + offset for row in aside))
        for header, tops in table.merged_down.items():
            moved = {row + offset: top + offset for row, top in tops.items()}
            merged_down.setdefault(headers.get(header, ""), {}).update(moved)
        findings += [replace(f, rows=tuple(row + offset for row in f.rows)) for f in table.findings]
    names = (*leaves, label)
    marks = {table.decimal for table in tables} - {None}
    return Table(
        source=_source(parts, name),
        headers=names,
        leaves=(*leaves.values(), label),
        cells=pl.concat(frames, how="diagonal").select(
            pl.selectors.by_name(header).alias(str(position))
            for position, header in enumerate(names)
        ),
        rows=np.concatenate(rows),
        typed=all(table.typed for table in tables),
        decimal=marks.pop() if len(marks) == 1 else None,
        set_aside=set_aside,
        findings=_one_of_each(findings),
        parts=tuple(parts),
        merged_down=merged_down,
    )


def _last_row(table: Table) -> int:
    """Return the number of the sheet's last row, counting the rows that were set aside."""
    return max([int(table.rows[-1]), *(max(rows, default=0) for rows in table.set_aside.values())])


def _joined_headers(table: Table, leaves: dict[str, str]) -> dict[str, str]:
    """Map each header of a table to its header in the joined table.

    `leaves` holds the columns of the joined table so far. New columns are added to it.
    """
    known = {fold(header): header for header, leaf in leaves.items() if leaf and fold(header)}
    headers: dict[str, str] = {}
    for column in table.profiles:
        header = column.header if column.header in leaves else known.get(fold(column.header))
        if header or column.cells.count():
            header = header or column.header
            while header in headers.values():
                header += "*"
            leaves.setdefault(header, column.leaf)
            headers[column.header] = header
    return headers


def _source(parts: Sequence[Part], name: str) -> Source:
    """Return the source of the joined table: one file with its sheets, or several files."""
    if not parts[0].names_file:
        return replace(parts[0].source, sheet=" + ".join(part.label for part in parts))
    digests = "".join(part.source.sha256 or "" for part in parts)
    return Source(name, hashlib.sha256(digests.encode()).hexdigest())


def _one_of_each(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """Merge the findings that have the same code into one, with the rows of them all."""
    by_code: dict[str, Finding] = {}
    for finding in findings:
        first = by_code.setdefault(finding.code, replace(finding, rows=()))
        by_code[finding.code] = replace(first, rows=first.rows + finding.rows)
    return tuple(by_code.values())
