"""The workbook that a vendor's importer reads, and what no such importer can hold.

A workbook keeps a text such as "007" or "=A" as it is, which a CSV file cannot do. Both importers
read only the first sheet, so the second one can carry the notes.
"""

import datetime as dt
from collections.abc import Sequence

from bathtub.core.findings import Finding
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.report import seal
from bathtub.report.document import Value
from bathtub.report.handover.task_lines import Line, warning_about
from bathtub.report.writers.book import HEADER, WRAPPED, Book, fit_row

NOON = dt.time(12)
"""Work is put at noon: a server keeps universal time, and can show midnight a day early."""

_COLUMN_WIDTH, _NOTES_WIDTH = 20, 120


def vendor_workbook(
    plan: Plan, rows: Sequence[dict[str, Value]], notes: Sequence[Finding], lang: str
) -> bytes:
    """Return a workbook of the rows under their keys. Its notes name every task that they count."""
    book = Book(lang)
    book.file.set_properties({"created": dt.datetime.combine(plan.start, dt.time())})
    sheet = book.sheet(book.t("Plan"))
    sheet.set_column(0, len(rows[0]) - 1, _COLUMN_WIDTH)
    sheet.freeze_panes(1, 0)
    for column, header in enumerate(rows[0]):
        book.put(sheet, 0, column, header, **HEADER)
    for row, cells in enumerate(rows, 1):
        for column, value in enumerate(cells.values()):
            book.put(sheet, row, column, value, "datetime" if isinstance(value, dt.date) else "")
    sheet = book.sheet(book.t("Read this first"))
    sheet.set_column(0, 0, _NOTES_WIDTH)
    texts = [
        (text, indent)
        for note in notes
        for indent, group in enumerate(([note.message(lang)], note.values.get("names", ())))
        for text in group
    ]
    for row, (text, indent) in enumerate(texts):
        book.put(sheet, row, 0, text, indent=2 * indent, **WRAPPED)
        fit_row(sheet, row, [text], [_NOTES_WIDTH])
    return seal.sealed(book.close())


def common_notes(plan: Plan, lines: Sequence[Line], system: str) -> list[Finding]:
    """Return what a system that repeats work by date alone does otherwise than the plan."""

    def by_meter_alone(line: Line) -> bool:
        return bool(line.task.meter_interval) and line.every is None

    notes = [
        *warning_about("export-leaves-out-meters", lines, by_meter_alone, system),
        *warning_about(
            "export-leaves-out-undated",
            lines,
            lambda line: line.date is None and not by_meter_alone(line),
            system,
        ),
        *warning_about(
            "export-without-meters",
            lines,
            lambda line: line.task.meter_interval and line.every,
            system,
        ),
        *warning_about(
            "export-without-shutdowns",
            lines,
            lambda line: line.task.shutdown and line.every,
            system,
        ),
    ]
    units = {line.every.unit for line in lines if line.every}
    if units & {"month", "year"}:
        notes.append(Finding("export-by-date", "info", values={"system": system}))
    if units and (plan.open_days.is_week_stated or plan.open_days.closed):
        notes.append(Finding("export-without-closed-days", "info", values={"system": system}))
    return notes
