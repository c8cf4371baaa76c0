"""The groups drawn from free text as a workbook to correct, which `--wordings` reads back."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from bathtub.core.option_specs import N_
from bathtub.core.results import workings
from bathtub.history.log import Log
from bathtub.history.text.text_corrections import DRAWN, IGNORED
from bathtub.report import terms
from bathtub.report.document import Value
from bathtub.report.sections.plant.wordings_section import by_label, by_wording, shown_rows
from bathtub.report.workbooks.key_sheet import sheet_to_edit, write_key
from bathtub.report.writers.book import INPUT, NOTE, Book
from bathtub.tables.cells.text import label_key, label_keys

# The rarest wordings of a very large log are left out, to keep the workbook quick to open.
_MOST_WORDINGS = 50_000
# Each column's header and width. People type in those whose code begins with "new".
_COLUMNS = {
    "component": (terms.ROLES["component"], 28),
    "mode": (terms.ROLES["mode"], 24),
    "wording": (terms.ROLES["wording"], 70),
    "action": (terms.ROLES["action"], 14),
    "new": (N_("Rename or merge into"), 28),
    "new_component": (N_("Your component"), 28),
    "new_mode": (N_("Your mode"), 24),
    "failures": (N_("Failures"), 10),
    "examples": (N_("Commonest wordings"), 90),
    "rows": (N_("Rows"), 30),
}
_SHEETS = {"component": N_("Components"), "mode": N_("Failure modes"), "wording": N_("Wordings")}


def wordings_workbook(log: Log, lang: str) -> bytes:
    """Return a workbook with a sheet each for the components, failure modes and wordings.

    Earlier corrections are carried over, even those that no row of this log needs.
    """
    book, text = Book(lang), workings(log).text
    assert text is not None
    t, frame, corrections = book.t, by_wording(log), text.corrections
    for role in DRAWN:
        rows: list[dict[str, Value]] = []
        for group in by_label(frame, f"proposed_{role}").iter_rows(named=True):
            examples, numbers = " | ".join(group["examples"]), shown_rows(group["rows"])
            rows.append(
                {
                    role: group["label"],
                    "failures": group["failures"],
                    "examples": examples,
                    "rows": numbers,
                }
            )
        _add_corrections(rows, role, "new", corrections.renamed[role])
        sheet = _write_sheet(book, role, (role, "new", "failures", "examples", "rows"), rows)
        note = t(
            "Type another name to rename a group, the name of another group to merge the two, or "
            "{mark:q} to leave it unclassified. To split a group, correct its wordings on the "
            "third sheet.",
            mark=IGNORED,
        )
        sheet.data_validation(1, 1, len(rows) + 1, 1, {"validate": "any", "input_message": note})
    rows = [
        {
            **wording,
            "action": terms.term(t, terms.DEEDS, wording["action"]),
            "rows": shown_rows(wording["rows"]),
        }
        for wording in frame.head(_MOST_WORDINGS).iter_rows(named=True)
    ]
    for role in DRAWN:
        _add_corrections(rows, "wording", f"new_{role}", corrections.by_wording[role])
    order = (
        "wording",
        "failures",
        "component",
        "new_component",
        "mode",
        "new_mode",
        "action",
        "rows",
    )
    sheet = _write_sheet(book, "wording", order, rows)
    if frame.height > _MOST_WORDINGS:
        book.put(
            sheet,
            0,
            len(order),
            t("The {n} commonest of {all}.", n=_MOST_WORDINGS, all=frame.height),
            **NOTE,
        )
    names = {
        "columns": {code: t(header) for code, (header, _) in _COLUMNS.items()},
        "sheets": {code: t(name) for code, name in _SHEETS.items()},
    }
    write_key(book, "wordings", {}, names)
    return book.close()


def _add_corrections(
    rows: list[dict[str, Value]],
    label_column: str,
    correction_column: str,
    corrections: Mapping[str, str],
) -> None:
    """Put each of the user's corrections in the row of its label, adding a row if none has it."""
    keys = label_keys(pl.Series([row[label_column] for row in rows], dtype=pl.String))
    by_key = dict(zip(keys, rows, strict=True))
    for label, correction in corrections.items():
        if label_key(label) not in by_key:
            rows.append(by_key.setdefault(label_key(label), {label_column: label, "failures": 0}))
        by_key[label_key(label)][correction_column] = correction or IGNORED


def _write_sheet(
    book: Book, name: str, order: Sequence[str], rows: Sequence[Mapping[str, Value]]
) -> Any:
    """Add and return the sheet `name`, with the columns that `order` lists."""
    headers, widths = zip(*(_COLUMNS[code] for code in order), strict=True)
    sheet = sheet_to_edit(
        book, book.t(_SHEETS[name]), [book.t(header) for header in headers], widths
    )
    for row_number, row in enumerate(rows, 1):
        for column, code in enumerate(order):
            book.put(
                sheet,
                row_number,
                column,
                row.get(code),
                "d",
                **(INPUT if code.startswith("new") else {}),
            )
    sheet.autofilter(0, 0, len(rows), len(order) - 1)
    return sheet
