"""The FMECA as a workbook to score: drop-downs, live formulas and band colours."""

import datetime as dt
import json
from contextlib import suppress
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from bathtub.decisions.fmeca.worksheet import RESIDUALS, SCORES, Fmeca, FmecaItem, disagrees
from bathtub.report import terms
from bathtub.report.document import Value
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.fmeca_report import (
    TEXT_HEADERS,
    band_fill,
    band_name,
    letters,
    scale_tables,
)
from bathtub.report.workbooks.key_sheet import (
    SPARE_ROWS,
    drop_down,
    own_headers,
    sheet_to_edit,
    write_key,
)
from bathtub.report.writers.book import INPUT, WRAPPED, Book, fit_row
from bathtub.report.writers.excel import write_tables

_TYPED = ("safety", *SCORES, *RESIDUALS)
_BLANK_ROWS = 20
_FROM_LOG = {"bg_color": "#f1f5f9", "font_color": "#566270"}
_WIDTHS = {
    "safety": 10,
    "policy": 24,
    "log_actions": 40,
    "log_rows": 18,
    "log_review": 14,
    "log_effect": 30,
    "log_means": 14,
    "log_action": 50,
}


def fmeca_workbook(fmeca: Fmeca, lang: str) -> bytes:
    book = Book(lang)
    t, scale, items = book.t, fmeca.scale, fmeca.items
    headers = _headers(t, any(item.record for item in items))
    if scale.factors == 2:
        del headers["detection"], headers["residual_detection"]
    extras = own_headers([name for item in items for name in item.extra], headers)
    place = {role: at for at, role in enumerate(headers)}
    widths = [
        _WIDTHS.get(role, 22 if role in TEXT_HEADERS else 11 if "log" in role else 7)
        for role in headers
    ] + [22] * len(extras)
    sheet = sheet_to_edit(book, t("FMECA"), [*headers.values(), *extras.values()], widths)
    sheet.autofilter(0, 0, len(items) + _BLANK_ROWS, len(headers) + len(extras) - 1)
    write_tables(
        book,
        book.sheet(t("Scale")),
        [(table.caption, table) for table in scale_tables(fmeca, t, counted=False)],
    )
    bands = {str(number): band_name(number, scale, t) for number in range(1, len(scale.bands) + 1)}
    sections = {
        "columns": headers,
        "answers": {code: t(name) for code, name in terms.ANSWERS.items()},
        "bands": bands,
    }
    ranges = write_key(book, "fmeca", {"scale": json.dumps(scale.to_dict())}, sections)

    for row, item in enumerate([*items, *[FmecaItem()] * _BLANK_ROWS], 1):
        values = _values(item, t)
        for role, value in values.items():
            style = INPUT if role in _TYPED else _FROM_LOG if role.startswith("log_") else {}
            if role in place:
                book.put(sheet, row, place[role], value, "n3", **WRAPPED, **style)
        for at, name in enumerate(extras, len(headers)):
            book.put(sheet, row, at, item.extra.get(name), **WRAPPED)
        fit_row(sheet, row, [*map(values.get, headers), *map(item.extra.get, extras)], widths)
        _formulas(book, sheet, row, item, fmeca, place, ranges["bands"])
    for role in filter(place.__contains__, _TYPED):
        drop_down(
            sheet,
            place[role],
            len(items),
            ranges["answers"] if role == "safety" else list(range(1, scale.top + 1)),
        )
    for role in ("criticality", "residual_criticality"):
        cell = f"{xl_col_to_name(place[role])}2"
        for number in range(len(scale.bands), 0, -1):
            rule = f"=AND(ISNUMBER({cell}),{cell}>={scale.bands[number - 1].start})"
            colour = {
                "type": "formula",
                "criteria": rule,
                "format": book.format(bg_color=band_fill(number, scale)),
                "stop_if_true": True,
            }
            sheet.conditional_format(1, place[role], len(items) + SPARE_ROWS, place[role], colour)
    return book.close()


def _headers(t: Translator, from_log: bool) -> dict[str, str]:
    texts = [(role, t(name)) for role, name in TEXT_HEADERS.items()]
    figures = list(zip((*SCORES, "criticality"), letters(t), strict=True))
    headers = dict(
        [
            *texts[:7],
            ("safety", t("Safety at stake")),
            *figures,
            ("policy", t("Policy")),
            *texts[7:],
        ]
    )
    headers |= {f"residual_{role}": t("{letter} after", letter=letter) for role, letter in figures}
    if from_log:
        headers |= {
            "log_failures": t("Failures"),
            "log_per_year": t("Per year"),
            "log_mean_stop_hours": t("Mean stop (h)"),
            "log_severity": t("Severity in the log"),
            "log_occurrence": t("Occurrence in the log"),
            "log_review": t("Differs from the log"),
            "log_actions": t("Past actions"),
            "log_rows": t("Rows of the log"),
            "log_effect": t("Proposed effect (typical)"),
            "log_means": t("Proposed detection (typical)"),
            "log_action": t("Proposed action (typical)"),
        }
    return headers


def _values(item: FmecaItem, t: Translator) -> dict[str, Value]:
    values: dict[str, Value] = {role: getattr(item, role) for role in (*TEXT_HEADERS, *_TYPED)}
    values["safety"] = terms.answer(t, item.safety)
    with suppress(ValueError):
        due = dt.date.fromisoformat(item.due or "")
        values["due"] = due if due.isoformat() == item.due and due.year > 1900 else item.due
    if item.record is not None:
        values |= {f"log_{name}": value for name, value in item.record.to_dict().items()}
        values["log_rows"] = " ".join(map(str, item.record.rows[:3000]))
        values["log_review"] = t("Yes") if disagrees(item) else ""
    if item.proposal is not None:
        values |= {f"log_{name}": text for name, text in item.proposal.to_dict(t.lang).items()}
        values["log_means"] = terms.term(t, terms.DETECTIONS, item.proposal.means)
    return values


def _formulas(
    book: Book,
    sheet: Any,
    row: int,
    item: FmecaItem,
    fmeca: Fmeca,
    place: dict[str, int],
    bands: str,
) -> None:
    cell = {role: f"{xl_col_to_name(at)}{row + 1}" for role, at in place.items()}
    scale, product = fmeca.scale, cell["criticality"]
    scores = [
        f'IF({cell["safety"]}="{book.t("Yes")}",{scale.top},N({cell["severity"]}))',
        *(f"N({cell[role]})" for role in SCORES[1 : scale.factors]),
    ]
    after = [
        f"IF(N({cell[role]})>0,{cell[role]},{score})"
        for role, score in zip(RESIDUALS, scores, strict=False)
    ]
    given = f"COUNT({cell[RESIDUALS[0]]}:{cell[RESIDUALS[scale.factors - 1]]})>0"
    band = "+".join(["1", *(f"({product}>={band.start})" for band in scale.bands[1:])])
    formulas = {
        "criticality": (f'=IF({"*".join(scores)}>0,{"*".join(scores)},"")', item.criticality),
        "policy": (
            f'=IF(ISNUMBER({product}),INDEX({bands[1:]},{band}),"")',
            item.band and band_name(item.band, scale, book.t),
        ),
        "residual_criticality": (
            f'=IF(AND({given},{"*".join(after)}>0),{"*".join(after)},"")',
            item.residual_criticality,
        ),
    }
    for role, (formula, value) in formulas.items():
        book.formula(
            sheet, row, place[role], formula, value or "", "d", bold=role != "policy", **WRAPPED
        )
