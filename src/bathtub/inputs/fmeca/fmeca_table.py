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
from bathtub.tables.table import Table

# In these, a second line under a merged row is more of the same cell.
_CONTINUED = ("action", "means", "owner", "due", "effect", "function")


@dataclass(frozen=True, slots=True, eq=False)
class Worksheets:
    """`tables` are all the sheets of the file, and `read` those that make the FMECA."""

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
    """The sheets named, or else the one most like an FMECA with those that have its headers."""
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
        answers = [(own, {"sheet": own}) for own in (" + ".join(names), *names[-3:])]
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
    """A blank form for the next study has the headers, and scores far less."""
    return merit(table) >= 0.8 * merit(best)


def with_one_row_per_mode(table: Table, roles: Mapping[str, int]) -> Table:
    """Fold the further rows of a tall, merged row into its first, and set the signatures aside."""
    columns = [column.to_list() for column in table.cells]
    continued = np.zeros(len(table), bool)
    texts = {roles[role] for role in _CONTINUED if role in roles}
    telling = {index for index in roles.values() if index not in texts}
    first = 0
    for at, row in enumerate(table.rows.tolist()):
        merged = {i for i, h in enumerate(table.headers) if row in table.merged_down.get(h, ())}
        own = {index for index, cells in enumerate(columns) if cells[at] and index not in merged}
        continued[at] = (
            at > 0 and roles.get("mode", roles.get("component")) in merged and not own & telling
        )
        if not continued[at]:
            first = at
        for index in own - {len(columns) - 1 if table.parts else -1} if continued[at] else ():
            columns[index][first] = "; ".join(
                filter(None, (columns[index][first], columns[index][at]))
            )
    cells = pl.DataFrame([pl.Series(str(i), own, pl.String) for i, own in enumerate(columns)])
    table = replace(table, cells=cells).without(pl.Series(continued), "tall")
    signatures = _signatures(table, roles)
    finding = Finding("signature-rows", "info", rows=table.rows_where(signatures))
    table = table.without(signatures, "note")
    return replace(table, findings=(*table.findings, finding)) if finding.rows else table


def _signatures(table: Table, roles: Mapping[str, int]) -> pl.Series:
    """The rows below a sheet's last score that hold a label such as "Approved by:"."""
    scores = [
        table.column(roles[role]).str.contains(r"^[^:]+$") for role in SCORES if role in roles
    ]
    if not scores:
        return pl.Series([False] * len(table))
    scored = np.any([column.fill_null(False) for column in scores], axis=0)
    labelled = table.cells.select(pl.any_horizontal(pl.all().str.contains(":"))).to_series()
    part, below = table.part_of(table.rows), np.zeros(len(table), bool)
    for at in np.unique(part[scored]):
        below |= (part == at) & (np.arange(len(table)) > np.flatnonzero(scored & (part == at))[-1])
    has_mode = table.column(roles["mode"]).str.contains(r"^[^:]+$") if "mode" in roles else None
    unsaid = True if has_mode is None else ~has_mode.fill_null(False).to_numpy()
    return pl.Series(below & labelled.fill_null(False).to_numpy() & unsaid)
