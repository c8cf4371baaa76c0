"""The plan as Atlas CMMS imports it: a preventive maintenance for each task on each machine.

The columns are those of import-templates/en/preventive_maintenance.csv, and the values follow
PreventiveMaintenanceService.java, in github.com/Grashjs/cmms at commit d4ce8ef. No live Atlas has
imported this file.
"""

import datetime as dt
from collections.abc import Sequence

from bathtub.core.findings import Finding
from bathtub.decisions.plan.frequency import DAILY, WEEKLY, Frequency
from bathtub.decisions.plan.maintenance_plan import Plan, is_recurring
from bathtub.report.document import Value
from bathtub.report.handover.task_lines import Line, description, title, warning_about
from bathtub.report.handover.vendor_workbook import NOON, common_notes, vendor_workbook
from bathtub.report.language import Translator, shortened

_SYSTEM = "Atlas"
_RECURRENCE_TYPES = {"day": "daily", "week": "weekly", "month": "monthly", "year": "yearly"}
# Atlas reads these in English, whatever its language.
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# The sizes of Atlas's own columns, in characters.
_LONGEST_NAME, _LONGEST_DESCRIPTION = 255, 10_000


def can_take(line: Line) -> bool:
    """Say whether Atlas can take the line, which it must be able to repeat by time."""
    return line.date is not None and line.every is not None


def notes(plan: Plan, lines: Sequence[Line]) -> list[Finding]:
    """Return how to import the file, and what Atlas will do otherwise than the plan."""
    return [
        Finding("export-untried", values={"system": _SYSTEM}),
        Finding("atlas-import", "info"),
        *warning_about(
            "export-leaves-out-one-offs",
            lines,
            lambda line: line.date and not is_recurring(line.task),
            _SYSTEM,
        ),
        *common_notes(plan, lines, _SYSTEM),
    ]


def content(plan: Plan, lines: Sequence[Line], lang: str) -> bytes:
    """Return the workbook to import."""
    t, open_weekdays = Translator(lang), plan.open_days.weekdays
    rows = [
        _maintenance(line, line.date, every, open_weekdays, t)
        for line in lines
        if line.date and (every := line.every)
    ]
    return vendor_workbook(plan, rows, notes(plan, lines), lang)


def _maintenance(
    line: Line, date: dt.date, every: Frequency, open_weekdays: Sequence[int], t: Translator
) -> dict[str, Value]:
    task, weekdays = line.task, [date.weekday()]
    skips_closed_weekdays = len(open_weekdays) < len(_WEEKDAYS) and not task.shutdown
    if every == DAILY and skips_closed_weekdays and not task.floating:
        every, weekdays = WEEKLY, list(open_weekdays)
    name, mark = title(task, line.machine, t), f" [{line.id}]"
    return {
        # "ID" is for Atlas's own number, so the lasting identifier goes in the name.
        "Name": shortened(name, _LONGEST_NAME - len(mark)) + mark,
        "Starts On": dt.datetime.combine(date, NOON),
        "Ends On": None,
        "Frequency": every.count,
        "Due Date Delay": None,
        "Recurrence Type": _RECURRENCE_TYPES[every.unit],
        "Recurrence Based On": "Completed Date" if task.floating else "Scheduled Date",
        "Days Of Week": ",".join(_WEEKDAYS[day] for day in weekdays if every.unit == "week"),
        "ID": None,
        "Title": shortened(name, _LONGEST_NAME),
        "Description": shortened("\n".join(description(task, t)), _LONGEST_DESCRIPTION),
        "Estimated Hours": line.minutes and round(max(line.minutes, 0) / 60, 3),
        "Priority": "High" if task.safety else "Medium",
        **dict.fromkeys(("Category", "Assigned To", "Primary Worker")),
        "Asset Name": line.machine,
        **dict.fromkeys(("Location Name", "Team Name", "Contractors")),
        "Requires Signature": "No",
    }
