"""The rows of the owner's file: a page of them to show, and the corrections made in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bathtub.core.findings import Refusal
from bathtub.report.language import Translator
from bathtub.report.sections.common.reading_section import REASONS
from bathtub.tables.column_profile import Profile
from bathtub.tables.reshaping.corrected_cells import (
    Correction,
    Shaped,
    parse_corrections,
    positions_of,
    row_by_cells,
)
from bathtub.tables.table import Table
from bathtub.web.visit import Visit, whole_number

MOST_POINTED_ROWS = 60  # A link lists its rows by number, and an address must stay short.
_PAGE_LINES = 50
_LONGEST_ROW_NAME = 80  # A correction is listed on one line.


@dataclass(frozen=True, slots=True)
class Line:
    """One row of the file, as the screen shows it."""

    position: int | None  # its index in the table; None outside it, as for a title or a total
    row: int  # its number among the rows of all the sheets and files
    number: int  # its number in its own sheet
    part: str  # the name of its sheet or file, if there are several
    cells: Sequence[str | None]
    reason: str  # why it was set aside, if it was
    corrected: frozenset[int] = frozenset()  # the indexes of its corrected cells


@dataclass(frozen=True, slots=True)
class Preview:
    """One page of the file's rows."""

    columns: Sequence[Profile]
    lines: Sequence[Line]
    page: int
    pages: int
    pointed: Sequence[int]  # the rows that a link or a refusal points to
    set_aside: int  # how many rows of the whole file are set aside
    edited: Line | None  # the line whose cells are being corrected
    editable: Sequence[Profile]  # the columns whose cells can be corrected


def preview(
    visit: Visit,
    shaped: Shaped,
    sheets: Sequence[Table],
    set_aside: Mapping[str, Sequence[int]],
    refused_rows: Sequence[int] = (),
) -> Preview:
    """Return a page of all the rows, of the rows pointed to, or of the rows set aside.

    The address says which. `set_aside` lists the rows that are not read, by reason.
    """
    table = shaped.with_left_out
    reasons = {row: why for why, rows in set_aside.items() if why != "blank" for row in rows}
    pointed = (visit.query_rows() or list(refused_rows))[:MOST_POINTED_ROWS]
    # The header is shown above the lines already.
    first_header = [row for row in set_aside.get("header", ()) if row < table.rows[0]]
    set_aside_in_table = table.rows[np.isin(table.rows, [*reasons])]
    outside_table = np.setdiff1d(np.array([*reasons], int), [*set_aside_in_table, *first_header])
    # The table's rows come first, so an index below len(table) is a position in the table.
    rows = np.concatenate([table.rows, outside_table])
    indexes = np.argsort(rows, kind="stable")
    is_set_aside = np.isin(rows[indexes], [*reasons])
    if pointed:
        indexes = indexes[np.isin(rows[indexes], pointed)]
    elif visit.query("aside"):
        indexes = indexes[is_set_aside]
    places, page, pages = visit.paged(range(len(indexes)), _PAGE_LINES)
    page_indexes = [int(indexes[place]) for place in places]

    def line(index: int) -> Line:
        position = index if index < len(table) else None
        return _line(shaped, sheets, position, int(rows[index]), reasons, visit.t)

    is_editing = visit.query("line") is not None and visit.query_number("line") < len(table)
    typed_columns = table.profiles[: len(table.typed_headers)]
    columns = [column for column in typed_columns if column.leaf or column.cells.count()]
    return Preview(
        columns=columns,
        lines=[line(index) for index in page_indexes],
        page=page,
        pages=pages,
        pointed=pointed,
        set_aside=int(is_set_aside.sum()),
        edited=line(visit.query_number("line")) if is_editing else None,
        editable=[column for column in columns if column.header in shaped.uncorrected.headers],
    )


def _line(
    shaped: Shaped,
    sheets: Sequence[Table],
    position: int | None,
    row: int,
    reasons: Mapping[int, str],
    t: Translator,
) -> Line:
    """Return the line of one row. With no `position`, its cells come from the raw sheet."""
    table = shaped.with_left_out
    part_index = int(table.part_of(np.array([row]))[0])
    number, part_name = row, ""
    if table.parts:
        part = table.parts[part_index]
        number, part_name = row - part.offset, part.label
    reason = t(REASONS[reasons[row]]) if row in reasons else ""
    if position is None:
        grid = sheets[part_index].grid
        raw_cells = grid.cells.row(number - 1) if grid else ()
        return Line(None, row, number, part_name, [cell for cell in raw_cells if cell], reason)
    cells = table.cells.row(position)
    original_cells = dict(
        zip(shaped.uncorrected.headers, shaped.uncorrected.cells.row(position), strict=True)
    )
    corrected = frozenset(
        index
        for index, header in enumerate(table.headers)
        if header in original_cells and original_cells[header] != cells[index]
    )
    return Line(position, row, number, part_name, cells, reason, corrected)


def _corrections_in(settings: Mapping[str, Any]) -> Sequence[Correction]:
    return parse_corrections(settings.get("correct", ()), settings.get("leave_out", ()))


def corrections_made(
    settings: Mapping[str, Any], shaped: Shaped, t: Translator
) -> list[tuple[str, str]]:
    """Return (its text in the settings, a sentence for the user) for each correction."""
    described = []
    for correction in _corrections_in(settings):
        identifying_cells = ", ".join(filter(None, correction.cells.values()))
        row = identifying_cells[:_LONGEST_ROW_NAME] or correction.row
        if correction.header is None:
            sentence = t("Left out: {row}", row=row)
        else:
            sentence = t(
                "{row}: {column:q} is read as {value:q}",
                row=row,
                column=correction.header,
                value=correction.value,
            )
        if not len(positions_of(shaped.uncorrected, correction)):
            sentence += " " + t("(This row is no longer found.)")
        described.append((correction.text, sentence))
    return described


def changed_corrections(
    visit: Visit, settings: Mapping[str, Any], shaped: Shaped, identifying: Sequence[str]
) -> dict[str, list[str]]:
    """Return the settings `correct` and `leave_out`, after the form of one line or an undo button.

    A row is remembered by its cells under the `identifying` headers, and by its corrected cell.
    """
    undone = visit.form.get("uncorrect")
    corrections = [
        correction for correction in _corrections_in(settings) if correction.text != undone
    ]
    if visit.text("line"):
        table, position = shaped.uncorrected, whole_number(visit.text("line"))
        if position is None or position >= len(table):
            raise Refusal("bad-value", key="line")
        typed = _retyped_cells(visit, shaped, position)
        # A new correction of a cell replaces the earlier one.
        corrections = [
            correction
            for correction in corrections
            if correction.header not in typed or position not in positions_of(table, correction)
        ]
        for header, value in typed.items():
            # A cell that is typed back to its original value needs no correction.
            if header is None or value != (table.column(table.find(header))[position] or ""):
                row = row_by_cells(table, position, [*identifying, *filter(None, [header])])
                corrections.append(Correction(row, header, value))
    return {
        "correct": [change.text for change in corrections if change.header is not None],
        "leave_out": [change.text for change in corrections if change.header is None],
    }


def _retyped_cells(visit: Visit, shaped: Shaped, position: int) -> dict[str | None, str]:
    """Return the cells that the form changes in a line, by header. None leaves the line out."""
    if visit.text("leave"):
        return {None: ""}
    retyped: dict[str | None, str] = {}
    for column in shaped.with_left_out.profiles:
        field = f"cell-{column.index}"
        if field in visit.form and column.header in shaped.uncorrected.headers:
            typed, present = visit.text(field), column.cells[position] or ""
            # A field of a form cannot hold a line break, so spacing alone is no correction.
            if "".join(typed.split()) != "".join(present.split()):
                retyped[column.header] = typed
    return retyped
