"""From a team's FMECA workbook to one table with a row for each failure mode."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from bathtub.core.findings import Finding
from bathtub.decisions.fmeca.worksheet import SCORES
from bathtub.history.recipe import wanted
from bathtub.inputs.fmeca.fmeca_roles import is_header, merit
from bathtub.roles.doubts import Doubt
from bathtub.tables.read_tables import like_sheets, named_stream, read_tables, sheets_named
from bathtub.tables.reshaping.block import in_its_block
from bathtub.tables.reshaping.corrected_cells import (
    Shaped,
    parse_corrections,
    with_corrected_cells,
    without_left_out,
)
from bathtub.tables.reshaping.joining import join
from bathtub.tables.table import Table, text_frame

# In the columns of these roles, a second line under a merged row continues the cell above.
_CONTINUED = ("action", "means", "owner", "due", "effect", "function")
# A judgement: a blank form has the same headers as the best sheet, but far less of its merit.
_LEAST_MERIT_SHARE = 0.8
# A question offers the like sheets together, or alone any of the last few, which are the newest.
_MOST_OFFERED_SHEETS = 3


@dataclass(frozen=True, slots=True, eq=False)
class Worksheets:
    """An FMECA file, once its sheets are chosen.

    `tables` are all the sheets, and `read` the sheets that make the FMECA. `shaped` is their joined
    and corrected table.
    """

    tables: Sequence[Table]
    read: Sequence[Table]
    shaped: Shaped
    doubts: tuple[Doubt, ...]


def read_worksheets(
    data: bytes,
    name: str,
    sheet: str | None = None,
    encoding: str | None = None,
    block: Sequence[str] = (),
    correct: Sequence[str] = (),
    leave_out: Sequence[str] = (),
) -> Worksheets:
    """Read the sheets named, or else the sheet most like an FMECA and any with its headers."""
    tables, findings = read_tables(named_stream(data, name), is_header, encoding, merit, sheet)
    doubts = []
    if sheet is not None:
        read = sheets_named(tables, sheet)
        if not tables[0].source.sheet:
            findings.append(Finding("option-unused", values={"options": [f"--sheet {sheet}"]}))
    elif len(tables) > 1:
        best = max(tables, key=lambda table: (merit(table), len(table)))
        alike = like_sheets([best], [table for table in tables if _is_filled_in(table, best)])
        read = [table for table in tables if table is best or table in alike]
        names = [table.source.sheet or "" for table in read]
        values = {"read": names, "sheets": [table.source.sheet for table in tables]}
        findings.append(Finding("sheet-chosen", "info", values=values))
        # Like sheets are as often revisions of one study as parts of it.
        answers = [
            (choice, {"sheet": choice})
            for choice in (" + ".join(names), *names[-_MOST_OFFERED_SHEETS:])
        ]
        doubts = [Doubt("sheet", answers)] if len(read) > 1 else []
    else:
        read = tables
    read = [in_its_block(table, wanted(block), is_header, merit) for table in read]
    table = join(read, name) if len(read) > 1 else read[0]
    table = replace(table, findings=(*findings, *table.findings))
    corrections = parse_corrections(correct, leave_out)
    shaped = without_left_out(with_corrected_cells(table, corrections), table, corrections)
    return Worksheets(tables, read, shaped, tuple(doubts))


def _is_filled_in(table: Table, best: Table) -> bool:
    """Return whether a sheet looks nearly as much like a filled FMECA as the best sheet does."""
    return merit(table) >= _LEAST_MERIT_SHARE * merit(best)


def with_one_row_per_mode(table: Table, roles: Mapping[str, int]) -> Table:
    """Return the table with each tall, merged row folded into one, and the signatures set aside."""
    table = _with_tall_rows_folded(table, roles)
    signatures = _signatures(table, roles)
    finding = Finding("signature-rows", "info", rows=table.rows_where(signatures))
    table = table.without(signatures, "note")
    return replace(table, findings=(*table.findings, finding)) if finding.rows else table


def _with_tall_rows_folded(table: Table, roles: Mapping[str, int]) -> Table:
    """Return the table with the text of each continuing row added to the row that it continues.

    A row continues the one above if its failure mode is merged with that row's, and it has no
    cause, score or name of its own.
    """
    columns = [column.to_list() for column in table.cells]
    mode_column = roles.get("mode", roles.get("component"))
    source_column = len(columns) - 1 if table.parts else None
    text_columns = {roles[role] for role in _CONTINUED if role in roles}
    defining_columns = set(roles.values()) - text_columns
    continues = np.zeros(len(table), bool)
    first = 0
    for position, row in enumerate(table.rows.tolist()):
        merged = {
            index
            for index, header in enumerate(table.headers)
            if row in table.merged_down.get(header, ())
        }
        typed = {index for index, cells in enumerate(columns) if cells[position]} - merged
        if position == 0 or mode_column not in merged or typed & defining_columns:
            first = position
            continue
        continues[position] = True
        for index in typed:
            if index != source_column:
                cells = columns[index]
                cells[first] = "; ".join(filter(None, (cells[first], cells[position])))
    return replace(table, cells=text_frame(columns)).without(pl.Series(continues), "tall")


def _signatures(table: Table, roles: Mapping[str, int]) -> pl.Series:
    """Return a mask of the rows below a sheet's last score with a label like "Approved by:"."""
    scores = [
        table.column(roles[role]).str.contains(r"^[^:]+$") for role in SCORES if role in roles
    ]
    if not scores:
        return pl.Series([False] * len(table))
    scored = np.any([column.fill_null(False) for column in scores], axis=0)
    labelled = table.cells.select(pl.any_horizontal(pl.all().str.contains(":"))).to_series()
    part, below = table.part_of(table.rows), np.zeros(len(table), bool)
    for sheet in np.unique(part[scored]):
        below |= (part == sheet) & (
            np.arange(len(table)) > np.flatnonzero(scored & (part == sheet))[-1]
        )
    has_mode = table.column(roles["mode"]).str.contains(r"^[^:]+$") if "mode" in roles else None
    lacks_mode = True if has_mode is None else ~has_mode.fill_null(False).to_numpy()
    return pl.Series(below & labelled.fill_null(False).to_numpy() & lacks_mode)
