"""The plan as Odoo imports it: a preventive request for each task on each machine.

The fields are those of the model `maintenance.request`, in addons/maintenance/models/maintenance.py
of github.com/odoo/odoo at commit 00c40b2. No live Odoo has imported this file.
"""

import datetime as dt
import html
from collections.abc import Sequence

from bathtub.core.findings import Finding
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.schedule.plant_code import plant_code_of
from bathtub.report.document import Value
from bathtub.report.handover.task_lines import Line, description, title, warning_about
from bathtub.report.handover.vendor_workbook import NOON, common_notes, vendor_workbook
from bathtub.report.language import Translator

_SYSTEM = "Odoo"
_HIGH, _NORMAL = "3", "2"  # Odoo's codes of priority
_MINUTES_IF_UNKNOWN = 60  # Odoo's own default for a request


def can_take(line: Line) -> bool:
    """Say whether Odoo can take the line: as a request that recurs by time, or is done once."""
    return line.date is not None and bool(line.every or not line.task.meter_interval)


def notes(plan: Plan, lines: Sequence[Line]) -> list[Finding]:
    """Return how to import the file, and what Odoo will do otherwise than the plan."""
    return [
        Finding("export-untried", values={"system": _SYSTEM}),
        Finding("odoo-import", "info"),
        *common_notes(plan, lines, _SYSTEM),
        *warning_about(
            "export-without-floating",
            lines,
            lambda line: line.task.floating and line.every,
            _SYSTEM,
        ),
    ]


def content(plan: Plan, lines: Sequence[Line], lang: str) -> bytes:
    """Return the workbook to import."""
    t, plant = Translator(lang), plant_code_of(plan)
    rows = [_request(line, line.date, plant, t) for line in lines if can_take(line) and line.date]
    return vendor_workbook(plan, rows, notes(plan, lines), lang)


def _request(line: Line, date: dt.date, plant: str, t: Translator) -> dict[str, Value]:
    task, every = line.task, line.every
    start = dt.datetime.combine(date, NOON)
    length = dt.timedelta(minutes=max(line.minutes or _MINUTES_IF_UNKNOWN, 0))
    paragraphs = (text for part in description(task, t) for text in part.splitlines())
    return {
        # An External ID is shared by all the companies of a database, so it names the plant too.
        "id": f"bathtub_{plant}_{line.id}".replace("-", "_"),
        "name": title(task, line.machine, t),
        "equipment_id": line.machine,
        "description": "".join(f"<p>{html.escape(text)}</p>" for text in paragraphs),
        "maintenance_type": "preventive",
        "priority": _HIGH if task.safety else _NORMAL,
        "schedule_date": start.isoformat(" ", "seconds"),
        "schedule_end": (start + min(length, dt.datetime.max - start)).isoformat(" ", "seconds"),
        "recurring_maintenance": "True" if every else "False",
        # Odoo refuses an interval below 1, even on a request that does not recur.
        "repeat_interval": every.count if every else 1,
        "repeat_unit": every.unit if every else "week",
        "repeat_type": "forever",
    }
