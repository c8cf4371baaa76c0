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
    """Earlier corrections are carried over, even those that no row of this log needs."""
    book, text = Book(lang), workings(log).text
    assert text is not None
    t, frame, typed = book.t, by_wording(log), text.corrections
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
        _fill(rows, role, "new", typed.renamed[role])
        sheet = _write(book, role, (role, "new", "failures", "examples", "rows"), rows)
        note = t(
            "Type another name to rename a group, the name of another group to merge the two, or "
            "{mark:q} to leave it unclassified. To split a group, correct its wordings on the "
            "third sheet.",
            mark=IGNORED,
        )
        sheet.data_validation(1, 1, len(rows) + 1, 1, {"validate": "any", "input_message": note})
    rows = [
        {
            **own,
            "action": terms.term(t, terms.DEEDS, own["action"]),
            "rows": shown_rows(own["rows"]),
        }
        for own in frame.head(_MOST_WORDINGS).iter_rows(named=True)
    ]
    for role in DRAWN:
        _fill(rows, "wording", f"new_{role}", typed.by_wording[role])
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
    sheet = _write(book, "wording", order, rows)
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


def _fill(rows: list[dict[str, Value]], old: str, new: str, typed: Mapping[str, str]) -> None:
    keys = label_keys(pl.Series([row[old] for row in rows], dtype=pl.String))
    by_key = dict(zip(keys, rows, strict=True))
    for was, now in typed.items():
        if label_key(was) not in by_key:
            rows.append(by_key.setdefault(label_key(was), {old: was, "failures": 0}))
        by_key[label_key(was)][new] = now or IGNORED


def _write(book: Book, name: str, order: Sequence[str], rows: Sequence[Mapping[str, Value]]) -> Any:
    headers, widths = zip(*(_COLUMNS[code] for code in order), strict=True)
    sheet = sheet_to_edit(book, book.t(_SHEETS[name]), [book.t(own) for own in headers], widths)
    for at, row in enumerate(rows, 1):
        for column, code in enumerate(order):
            book.put(
                sheet, at, column, row.get(code), "d", **(INPUT if code.startswith("new") else {})
            )
    sheet.autofilter(0, 0, len(rows), len(order) - 1)
    return sheet
