"""The ledger of hours in Excel: change a stop's hours or its kind, and the figures follow."""

from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from bathtub.core.ledger import Ledger
from bathtub.report import terms
from bathtub.report.document import LedgerSheet
from bathtub.report.writers.book import HEADER, INPUT, NOTE, TITLE, Book, fit_row

# Counted from 0. The columns are A number, B asset, C hours watched, D to F hours stopped, G hours
# running, H running time, I failures, J MTBF, and K and L the two availabilities.
_HEADER_ROW = 3
_RUNNING_TIME_COLUMN = 7
_KINDS = {"D": "failure", "E": "planned", "F": "external"}
_WIDTHS = (6, 30, *[14] * 10)


def write(book: Book, sheet: Any, source: LedgerSheet, stops_sheet: str) -> None:
    """Fill the sheet of hours with a total, then a row for each asset.

    `stops_sheet` is the name of the sheet that the formulas add up.
    """
    t, count = book.t, len(source.assets)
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
    for index, (header, width) in enumerate(zip(headers, _WIDTHS, strict=True)):
        # On a clock of hours, running time would only repeat the hours running.
        sheet.set_column(
            index, index, width, None, {"hidden": index == _RUNNING_TIME_COLUMN and t.unit == "h"}
        )
        book.put(
            sheet, _HEADER_ROW, index, header, align="right" if index != 1 else "left", **HEADER
        )
    fit_row(sheet, _HEADER_ROW, headers, [width - 2 for width in _WIDTHS])
    sheet.freeze_panes(_HEADER_ROW + 2, 2)

    total_row, first_row, last_row = _HEADER_ROW + 2, _HEADER_ROW + 3, _HEADER_ROW + 2 + count
    is_known = ~np.isnan(source.ledger.running_time)
    sums = {
        letter: f'=SUMIF(H{first_row}:H{last_row},">=0",{letter}{first_row}:{letter}{last_row})'
        for letter in "CDEFGHI"
    }
    total_label = t("All assets") if is_known.all() else t("Assets with a running time")
    book.put(sheet, total_row - 1, 1, total_label, bold=True)
    _write_figures(book, sheet, total_row, source.ledger[is_known].total(), sums, bold=True)
    for index, name in enumerate(source.assets):
        book.put(sheet, first_row + index - 1, 0, index + 1, "d")
        book.put(sheet, first_row + index - 1, 1, name)
        formulas = _asset_formulas(book, source, stops_sheet, first_row + index)
        _write_figures(book, sheet, first_row + index, source.ledger[index], formulas)


def _asset_formulas(book: Book, source: LedgerSheet, stops_sheet: str, row: int) -> dict[str, str]:
    """Return the formulas of the asset on `row` (from 1), by column letter.

    Assets are matched by number, since SUMIFS would take a * or a ? in a name for a pattern.
    """

    def stops_range(index: int) -> str:
        return "'{0}'!${1}$2:${1}${2}".format(
            stops_sheet, xl_col_to_name(index), len(source.stops.rows) + 1
        )

    width = len(source.stops.columns)
    is_this_asset, kinds = f"{stops_range(width - 2)},A{row}", stops_range(source.kind)
    hours = stops_range(source.hours)
    formulas = {
        letter: f'=SUMIFS({hours},{is_this_asset},{kinds},"{book.t(terms.KINDS[kind])}")'
        for letter, kind in _KINDS.items()
    }
    failure = book.t(terms.KINDS["failure"])
    formulas["I"] = f'=SUMIFS({stops_range(width - 1)},{is_this_asset},{kinds},"{failure}")'
    if source.from_dates:
        formulas["G"] = f"=C{row}-SUM(D{row}:F{row})"
    else:
        formulas["C"] = f"=SUM(D{row}:G{row})"
    return formulas | ({"H": f"=G{row}"} if book.t.unit == "h" else {})


def _write_figures(
    book: Book, sheet: Any, row: int, ledger: Ledger, formulas: dict[str, str], **style: Any
) -> None:
    """Write the figures of one ledger on `row` (from 1), with `formulas` by column letter.

    An unknown figure stays blank. A figure with no formula is coloured as an input.
    """
    formulas = formulas | {
        "J": f'=IF(I{row}>0,H{row}/I{row},"")',
        "K": f'=IF(C{row}>0,G{row}/C{row},"")',
        "L": f'=IF(G{row}+D{row}>0,G{row}/(G{row}+D{row}),"")',
    }
    hours = (ledger.watched, ledger.failure, ledger.planned, ledger.external, ledger.running)
    values = (
        *((duration, "f1") for duration in (*hours, ledger.running_time)),
        (ledger.failures.in_mtbf, "d"),
        (ledger.mtbf, "f1"),
        (ledger.availability, "%2"),
        (ledger.availability_failures_only, "%2"),
    )
    for index, (value, spec) in enumerate(values, 2):
        if np.isnan(value):
            continue
        if formula := formulas.get(xl_col_to_name(index)):
            book.formula(sheet, row - 1, index, formula, float(value), spec, **style)
        else:
            book.put(sheet, row - 1, index, float(value), spec, **INPUT)
