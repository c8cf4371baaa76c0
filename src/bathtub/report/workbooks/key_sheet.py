"""The sheet that makes a workbook of ours readable for good, whatever its language or version."""

from collections.abc import Mapping, Sequence
from typing import Any

from bathtub.report.writers.book import HEADER, NOTE, Book
from bathtub.tables import stored_files

SPARE_ROWS = 200


def write_key(
    book: Book, kind: str, facts: Mapping[str, str], sections: Mapping[str, Mapping[str, str]]
) -> dict[str, str]:
    """Each section maps codes to what the workbook shows.

    Return the range of each, for drop-downs.
    """
    sheet = book.sheet(stored_files.KEY_SHEET)
    sheet.set_column(0, 2, 28)
    book.put(
        sheet,
        0,
        0,
        book.t("Bathtub needs this sheet to read the workbook back. Leave it as it is."),
        **NOTE,
    )
    about = {"kind": kind, "format": str(stored_files.FORMAT), "language": book.t.lang, **facts}
    row, ranges = 1, {}
    for section, entries in {"file": about, **sections}.items():
        ranges[section] = f"={stored_files.KEY_SHEET}!$C${row + 1}:$C${row + len(entries)}"
        for code, text in entries.items():
            for column, value in enumerate((section, code, text)):
                book.put(sheet, row, column, value)
            row += 1
    return ranges


def sheet_to_edit(book: Book, name: str, headers: Sequence[str], widths: Sequence[int]) -> Any:
    """With its header row and its first two columns always in sight."""
    sheet = book.sheet(name)
    for at, (header, width) in enumerate(zip(headers, widths, strict=True)):
        book.put(sheet, 0, at, header, **HEADER)
        sheet.set_column(at, at, width)
    sheet.set_row(0, 34)
    sheet.freeze_panes(1, 2)
    sheet.repeat_rows(0)
    return sheet


def drop_down(
    sheet: Any, column: int, rows: int, source: str | list[int], strict: bool = True
) -> None:
    """On the rows written, and on some more for those that people add."""
    sheet.data_validation(
        1,
        column,
        rows + SPARE_ROWS,
        column,
        {"validate": "list", "source": source, "show_error": strict},
    )


def own_headers(extras: list[str], ours: Mapping[str, str]) -> dict[str, str]:
    """The user's columns keep their names, unless one of ours has taken it."""
    return {
        name: f"{name} (2)" if name in ours.values() else name for name in dict.fromkeys(extras)
    }
