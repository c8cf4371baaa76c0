"""The key sheet, by which a workbook is read back in any language, and the sheets to edit."""

from collections.abc import Mapping, Sequence
from typing import Any

from bathtub.report.writers.book import HEADER, NOTE, Book
from bathtub.tables import stored_files

# Drop-downs and colours go on for this many rows below the last, for rows that people add.
SPARE_ROWS = 200


def write_key(
    book: Book, kind: str, facts: Mapping[str, str], sections: Mapping[str, Mapping[str, str]]
) -> dict[str, str]:
    """Write the key sheet, and return the cell range of each section, for drop-downs.

    `kind` and `facts` describe the file. Each of the `sections` maps our codes to the texts that
    the workbook shows.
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
    version = stored_files.WORKBOOK_FORMATS[kind]
    about = {"kind": kind, "format": str(version), "language": book.t.lang, **facts}
    row, ranges = 1, {}
    for section, entries in {"file": about, **sections}.items():
        ranges[section] = f"={stored_files.KEY_SHEET}!$C${row + 1}:$C${row + len(entries)}"
        for code, text in entries.items():
            for column, value in enumerate((section, code, text)):
                book.put(sheet, row, column, value)
            row += 1
    return ranges


def sheet_to_edit(book: Book, name: str, headers: Sequence[str], widths: Sequence[int]) -> Any:
    """Add and return a sheet whose header row and first two columns stay in sight."""
    sheet = book.sheet(name)
    for column, (header, width) in enumerate(zip(headers, widths, strict=True)):
        book.put(sheet, 0, column, header, **HEADER)
        sheet.set_column(column, column, width)
    sheet.set_row(0, 34)
    sheet.freeze_panes(1, 2)
    sheet.repeat_rows(0)
    return sheet


def drop_down(
    sheet: Any, column: int, rows: int, source: str | list[int], strict: bool = True
) -> None:
    """Put a drop-down list on the `rows` written in a column, and on the spare rows below.

    `source` is a cell range or a list of values. If `strict`, Excel refuses any other value.
    """
    sheet.data_validation(
        1,
        column,
        rows + SPARE_ROWS,
        column,
        {"validate": "list", "source": source, "show_error": strict},
    )


def extra_headers(extras: list[str], ours: Mapping[str, str]) -> dict[str, str]:
    """Return a header for each column that the user added: its name, with "(2)" if we use it."""
    return {
        name: f"{name} (2)" if name in ours.values() else name for name in dict.fromkeys(extras)
    }
