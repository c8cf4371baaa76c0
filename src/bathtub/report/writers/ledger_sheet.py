"""The ledger of hours in Excel: change a stop's hours or its kind, and the figures follow."""

from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from bathtub.core.ledger import Ledger
from bathtub.report import terms
from bathtub.report.document import LedgerSheet
from bathtub.report.writers.book import HEADER, INPUT, NOTE, TITLE, Book, fit_row

_HEADER_ROW = 3
_KINDS = {"D": "failure", "E": "planned", "F": "external"}
_WIDTHS = (6, 30, *[14] * 10)


def write(book: Book, sheet: Any, given: LedgerSheet, stops_sheet: str) -> None:
    t, count = book.t, len(given.assets)
    headers = (
        *(t("No."), t("Asset"), t("Watched (h)"), t("Failure downtime (h)")),
        *(t("Planned stops (h)"), t("Outside causes (h)"), t("Running (h)")),
        *(t("Running time ({unit})", unit=t.unit), t("Failures in the MTBF")),
        *(t("MTBF ({unit})", unit=t.unit), t("Availability, all stops")),
        t("Availability, failures only"),
    )
    book.put(sheet, 0, 0, t("Where the hours went"), **TITLE)
    note = t("These formulas add up the sheet {name:q}, by the asset's number.", name=stops_sheet)
    book.put(sheet, 1, 0, note, **NOTE)
    for at, (header, width) in enumerate(zip(headers, _WIDTHS, strict=True)):
        # On a clock of hours, running time would only repeat the hours running.
        sheet.set_column(at, at, width, None, {"hidden": at == 7 and t.unit == "h"})
        book.put(sheet, _HEADER_ROW, at, header, align="right" if at != 1 else "left", **HEADER)
    fit_row(sheet, _HEADER_ROW, headers, [width - 2 for width in _WIDTHS])
    sheet.freeze_panes(_HEADER_ROW + 2, 2)

    total, first, last = _HEADER_ROW + 2, _HEADER_ROW + 3, _HEADER_ROW + 2 + count
    is_known = ~np.isnan(given.ledger.running_time)
    sums = {own: f'=SUMIF(H{first}:H{last},">=0",{own}{first}:{own}{last})' for own in "CDEFGHI"}
    whole = t("All assets") if is_known.all() else t("Assets with a running time")
    book.put(sheet, total - 1, 1, whole, bold=True)
    _line(book, sheet, total, given.ledger[is_known].total(), sums, bold=True)
    for at, name in enumerate(given.assets):
        book.put(sheet, first + at - 1, 0, at + 1, "d")
        book.put(sheet, first + at - 1, 1, name)
        formulas = _of_an_asset(book, given, stops_sheet, first + at)
        _line(book, sheet, first + at, given.ledger[at], formulas)


def _of_an_asset(book: Book, given: LedgerSheet, stops_sheet: str, row: int) -> dict[str, str]:
    """Assets are matched by number, since SUMIFS would take a * or a ? in a name for a pattern."""

    def column(at: int) -> str:
        return "'{0}'!${1}$2:${1}${2}".format(
            stops_sheet, xl_col_to_name(at), len(given.stops.rows) + 1
        )

    width = len(given.stops.columns)
    own, kinds = f"{column(width - 2)},A{row}", column(given.kind)
    formulas = {
        place: f'=SUMIFS({column(given.hours)},{own},{kinds},"{book.t(terms.KINDS[kind])}")'
        for place, kind in _KINDS.items()
    }
    failure = book.t(terms.KINDS["failure"])
    formulas["I"] = f'=SUMIFS({column(width - 1)},{own},{kinds},"{failure}")'
    if given.from_dates:
        formulas["G"] = f"=C{row}-SUM(D{row}:F{row})"
    else:
        formulas["C"] = f"=SUM(D{row}:G{row})"
    return formulas | ({"H": f"=G{row}"} if book.t.unit == "h" else {})


def _line(
    book: Book, sheet: Any, row: int, cell: Ledger, formulas: dict[str, str], **style: Any
) -> None:
    """A figure that is unknown stays blank. One with no formula is an input."""
    formulas = formulas | {
        "J": f'=IF(I{row}>0,H{row}/I{row},"")',
        "K": f'=IF(C{row}>0,G{row}/C{row},"")',
        "L": f'=IF(G{row}+D{row}>0,G{row}/(G{row}+D{row}),"")',
    }
    hours = (cell.watched, cell.failure, cell.planned, cell.external, cell.running)
    values = (
        *((own, "f1") for own in (*hours, cell.running_time)),
        (cell.failures.in_mtbf, "d"),
        (cell.mtbf, "f1"),
        (cell.availability, "%2"),
        (cell.availability_failures_only, "%2"),
    )
    for at, (value, spec) in enumerate(values, 2):
        if np.isnan(value):
            continue
        if formula := formulas.get(xl_col_to_name(at)):
            book.formula(sheet, row - 1, at, formula, float(value), spec, **style)
        else:
            book.put(sheet, row - 1, at, float(value), spec, **INPUT)
