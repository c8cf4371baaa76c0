"""The owner's own rows: a page of them to show, and the corrections made in them."""

import re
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
from bathtub.web.visit import Visit

_PAGE_LINES = 50
_MOST_POINTED = 60


@dataclass(frozen=True, slots=True)
class Line:
    """`position` is None for a row that is no line of the table, such as a title or a total.

    `number` is the row's in its own sheet, `part`. `reason` says why it was set aside, if it was.
    """

    position: int | None
    row: int
    number: int
    part: str
    cells: Sequence[str | None]
    reason: str
    corrected: frozenset[int] = frozenset()


@dataclass(frozen=True, slots=True)
class Preview:
    """`edited` is the line whose cells are being corrected, with the columns that can be."""

    columns: Sequence[Profile]
    lines: Sequence[Line]
    page: int
    pages: int
    pointed: Sequence[int]
    set_aside: int
    edited: Line | None
    editable: Sequence[Profile]


def preview(
    visit: Visit,
    shaped: Shaped,
    sheets: Sequence[Table],
    set_aside: Mapping[str, Sequence[int]],
    refused_rows: Sequence[int] = (),
) -> Preview:
    """A page of lines: all of them, those that the address points to, or those set aside."""
    table = shaped.with_left_out
    reasons = {row: why for why, rows in set_aside.items() if why != "blank" for row in rows}
    asked = [int(row) for row in re.findall(r"[0-9]{1,12}", visit.query("rows") or "")]
    pointed = (asked or list(refused_rows))[:_MOST_POINTED]
    # The header is shown above the lines already.
    first_header = [row for row in set_aside.get("header", ()) if row < table.rows[0]]
    outside = np.setdiff1d(
        np.array([*reasons], int), [*table.rows[np.isin(table.rows, [*reasons])], *first_header]
    )
    rows = np.concatenate([table.rows, outside])
    order = np.argsort(rows, kind="stable")
    aside = np.isin(rows[order], [*reasons])
    if pointed or visit.query("aside"):
        order = order[np.isin(rows[order], pointed) if pointed else aside]
    pages = -(-len(order) // _PAGE_LINES)
    page = min(visit.whole("page"), max(pages - 1, 0))

    def line(at: int) -> Line:
        position = at if at < len(table) else None
        return _line(shaped, sheets, position, int(rows[at]), reasons, visit.t)

    is_edited = visit.query("line") is not None and visit.whole("line") < len(table)
    columns = [c for c in table.profiles if c.leaf or c.cells.count()]
    return Preview(
        columns,
        [line(at) for at in order[page * _PAGE_LINES :][:_PAGE_LINES].tolist()],
        page,
        pages,
        pointed,
        int(aside.sum()),
        line(visit.whole("line")) if is_edited else None,
        [c for c in columns if c.header in shaped.uncorrected.headers and not table.is_source(c)],
    )


def _line(
    shaped: Shaped,
    sheets: Sequence[Table],
    position: int | None,
    row: int,
    reasons: Mapping[int, str],
    t: Translator,
) -> Line:
    table = shaped.with_left_out
    at = int(table.part_of(np.array([row]))[0])
    offset, label = (table.parts[at].offset, table.parts[at].label) if table.parts else (0, "")
    reason = t(REASONS[reasons[row]]) if row in reasons else ""
    if position is None:
        grid = sheets[at].grid
        typed = grid.cells.row(row - offset - 1) if grid else ()
        return Line(None, row, row - offset, label, [cell for cell in typed if cell], reason)
    cells = table.cells.row(position)
    before = dict(
        zip(shaped.uncorrected.headers, shaped.uncorrected.cells.row(position), strict=True)
    )
    changed = (
        i for i, header in enumerate(table.headers) if before.get(header, cells[i]) != cells[i]
    )
    return Line(position, row, row - offset, label, cells, reason, frozenset(changed))


def corrections_made(
    chosen: Mapping[str, Any], shaped: Shaped, t: Translator
) -> list[tuple[str, str]]:
    """Each correction as the settings keep it, and in words."""
    table, listed = shaped.uncorrected, []
    for own in parse_corrections(chosen.get("correct", ()), chosen.get("leave_out", ())):
        row = ", ".join(filter(None, own.cells.values()))[:80] or own.row
        if own.header is None:
            text = t("Left out: {row}", row=row)
        else:
            text = t(
                "{row}: {column:q} is read as {value:q}",
                row=row,
                column=own.header,
                value=own.value,
            )
        if not len(positions_of(table, own)):
            text += " " + t("(This row is no longer found.)")
        listed.append((own.text, text))
    return listed


def corrected(
    visit: Visit, chosen: Mapping[str, Any], shaped: Shaped, identifying: Sequence[str]
) -> dict[str, list[str]]:
    """The settings `correct` and `leave_out`, after the form of one line or an undo button.

    A row is remembered by its cells under the `identifying` headers, and by the one corrected.
    """
    kept = parse_corrections(chosen.get("correct", ()), chosen.get("leave_out", ()))
    kept = [own for own in kept if own.text != visit.form.get("uncorrect")]
    if visit.text("line"):
        table, shown = shaped.uncorrected, shaped.with_left_out
        if not re.fullmatch(r"[0-9]{1,9}", visit.text("line")) or int(visit.text("line")) >= len(
            table
        ):
            raise Refusal("bad-value", key="line")
        position = int(visit.text("line"))
        typed: dict[str | None, str] = (
            {None: ""}
            if visit.text("leave")
            else {
                column.header: visit.text(f"cell-{column.index}")
                for column in shown.profiles
                if f"cell-{column.index}" in visit.form and column.header in table.headers
                # A field of a form cannot hold a line break, so spacing alone is no correction.
                if "".join(visit.text(f"cell-{column.index}").split())
                != "".join((column.cells[position] or "").split())
            }
        )
        kept = [
            own
            for own in kept
            if own.header not in typed or position not in positions_of(table, own)
        ]
        for header, value in typed.items():
            if header is None or value != (table.column(table.find(header))[position] or ""):
                row = row_by_cells(table, position, [*identifying, *filter(None, [header])])
                kept.append(Correction(row, header, value))
    return {
        "correct": [own.text for own in kept if own.header is not None],
        "leave_out": [own.text for own in kept if own.header is None],
    }
