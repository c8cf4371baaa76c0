"""Excel: a sheet for the summary and for each kind of table, with real numbers and dates."""

import io
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from bathtub.report.document import (
    AvailabilitySheet,
    Cell,
    Document,
    Heading,
    KeyFigures,
    LedgerSheet,
    Paragraph,
    Table,
    WeibullSheet,
)
from bathtub.report.writers import ledger_sheet, live_sheets, page_layout
from bathtub.report.writers.book import HEADER, NOTE, TITLE, WRAPPED, Book, fit_row

_SUMMARY_WIDTHS = (38, 18, 70)


def render(document: Document) -> bytes:
    book = Book(document.lang, document.unit)
    book.file.set_properties(
        {"title": page_layout.clean(document.title), "author": page_layout.clean(document.author)}
    )
    _summary(book, document)
    extra = document.sheets()
    replaced = {sheet.sheet for sheet in extra if isinstance(sheet, Table)}
    tabs: dict[str, list[tuple[str, Table]]] = {}
    for sheet in extra:
        if isinstance(sheet, Table):
            tabs.setdefault(sheet.sheet or "", []).append((sheet.caption, sheet))
    chapter, nested = "", False
    for item in (item for found in page_layout.lay_out(document)[:-1] for item in found.items):
        if isinstance(item.block, Heading):
            chapter, nested = (item.block.text, False) if item.block.level == 1 else (chapter, True)
        elif isinstance(item.block, Table) and item.block.sheet not in replaced:
            caption = f"{chapter} – {item.block.caption}" if nested else item.block.caption
            tabs.setdefault(item.block.sheet or book.t("Results"), []).append((caption, item.block))
    last = [book.t("FMECA"), book.t("Plan"), book.t("Schedule"), book.t("Spares")]
    ledger = next((own for own in extra if isinstance(own, LedgerSheet)), None)
    hours_sheet, written = book.sheet(book.t("Hours")) if ledger else None, {}
    for name in sorted(
        set(tabs) - set(last), key=lambda name: (name != book.t("Results"), list(tabs).index(name))
    ):
        written[name] = book.sheet(name)
        write_tables(book, written[name], tabs[name])
    if ledger:
        ledger_sheet.write(book, hours_sheet, ledger, written[ledger.stops.sheet or ""].name)
    means: dict[str, str] = {}
    for sheet in extra:
        if isinstance(sheet, WeibullSheet):
            means[sheet.name] = live_sheets.weibull(book, sheet)
        elif isinstance(sheet, AvailabilitySheet):
            live_sheets.availability(book, sheet, means.get(sheet.name) if sheet.weibull else None)
    for name in (name for name in last if name in tabs):
        write_tables(book, book.sheet(name), tabs[name])
    return book.close()


def _summary(book: Book, document: Document) -> None:
    sheet = book.sheet(book.t("Summary"))
    sheet.hide_gridlines(2)
    for column, width in enumerate(_SUMMARY_WIDTHS):
        sheet.set_column(column, column, width)
    book.put(sheet, 0, 0, document.title, **TITLE)
    book.put(
        sheet,
        1,
        0,
        " · ".join(filter(None, (document.subtitle, page_layout.byline(document)))),
        **NOTE,
    )
    if document.logo:
        sheet.insert_image(
            0,
            3,
            "logo.png",
            {"image_data": io.BytesIO(document.logo), "x_scale": 0.3, "y_scale": 0.3},
        )
    row = 3

    def line(lead: Any, text: Any) -> None:
        nonlocal row
        book.put(sheet, row, 0, lead, bold=True, **WRAPPED)
        sheet.merge_range(row, 1, row, 2, "", book.format(**WRAPPED))
        book.put(sheet, row, 1, text, **WRAPPED)
        fit_row(sheet, row, (lead, text), (_SUMMARY_WIDTHS[0], sum(_SUMMARY_WIDTHS[1:])))
        row += 1

    for block in document.summary:
        if isinstance(block, KeyFigures):
            for figure in block.items:
                cell = figure.value if isinstance(figure.value, Cell) else Cell(figure.value)
                book.put(sheet, row, 0, figure.label, bold=True)
                book.put(sheet, row, 1, cell.value, cell.spec or "", bold=True, align="right")
                book.put(sheet, row, 2, figure.note, indent=1, **NOTE)
                row += 1
            row += 1
        elif isinstance(block, Paragraph):
            line(block.lead, block.text)
    row += 1
    for name, value in page_layout.provenance(document).rows:
        line(name, value)


def write_tables(book: Book, sheet: Any, tables: Sequence[tuple[str, Table]]) -> None:
    """One under the other. A table alone starts in the first row, with filters."""
    alone, row = len(tables) == 1, 0
    widths = [max(asked) for asked in zip_longest(*(_widths(t) for _, t in tables), fillvalue=0)]
    for at, width in enumerate(widths):
        sheet.set_column(at, at, width)
    for caption, table in tables:
        if not alone:
            book.put(sheet, row, 0, caption, bold=True, font_size=12, font_color="#1f5f99")
            row += 1
        sides: list[dict[str, Any]] = [
            {"align": "right"} if column.spec else {"align": "left", "indent": min(at, 1)}
            for at, column in enumerate(table.columns)
        ]
        room = [width - 2 for width in widths]
        for at, column in enumerate(table.columns):
            book.put(sheet, row, at, column.header, **sides[at], **HEADER)
        fit_row(sheet, row, (column.header for column in table.columns), room)
        for cells in table.cells():
            row += 1
            for at, cell in enumerate(cells):
                style = {"bg_color": cell.fill, **sides[at], **WRAPPED}
                book.put(sheet, row, at, cell.value, cell.spec or "", **style)
            fit_row(sheet, row, (cell.value for cell in cells), room)
        if alone:
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.autofilter(0, 0, row, len(table.columns) - 1)
        book.put(sheet, row + 1 + alone, 0, table.note, **NOTE)
        row += 3


def _widths(table: Table) -> Iterator[int]:
    for at, column in enumerate(table.columns):
        texts = (row[at] for row in table.rows[:200])
        longest = max((len(text) for text in texts if isinstance(text, str)), default=0)
        least = 17 if column.spec == "datetime" else 11 if column.spec else 4
        yield max(min(longest + 3, 60), min(len(column.header) + 3, 16), least)
