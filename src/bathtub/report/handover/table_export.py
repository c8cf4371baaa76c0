"""The plan as one plain table, for any other system. Its headers are the same in every language."""

from collections.abc import Sequence

from bathtub.core.findings import Finding
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.schedule.plant_code import plant_code_of
from bathtub.report.handover.task_lines import Line, title
from bathtub.report.language import Translator


def can_take(_: Line) -> bool:
    """Say that the table can take any line."""
    return True


def notes(_plan: Plan, _lines: Sequence[Line]) -> list[Finding]:
    """Return what the reader should know of the table."""
    return [Finding("table-untried")]


def content(plan: Plan, lines: Sequence[Line], lang: str) -> bytes:
    """Return the CSV file."""
    import polars as pl

    from bathtub.report.exports import to_csv

    t, plant = Translator(lang), plant_code_of(plan)
    rows = [_row(line, plant, t) for line in lines]
    return to_csv(pl.DataFrame(rows, infer_schema_length=None), lang)


def _row(line: Line, plant: str, t: Translator) -> dict[str, object]:
    task, every = line.task, line.every
    return {
        "id": line.id,
        "task_id": task.id,
        # The letter keeps a spreadsheet from reading the code as a number.
        "plant": f"P{plant}",
        "code": task.code,
        "asset": line.machine,
        "component": task.component,
        "mode": task.mode,
        "title": title(task, line.machine, t),
        "operation": task.operation,
        "instruction": task.instruction(t.lang),
        "usual_repair_or_note": task.action,
        "interval": every and every.count,
        "interval_unit": every and every.unit,
        "meter_interval": task.meter_interval and float(task.meter_interval),
        "meter_unit": task.meter_unit,
        "meter_name": task.meter_name,
        "floating": task.floating,
        "shutdown": task.shutdown,
        "next_due": line.date,
        "minutes": line.minutes and float(line.minutes),
        "performer": task.performer,
        "trade": task.trade,
        "level": task.level,
        "machine_may_run": task.machine_may_run,
        "safety": task.safety,
        "basis": task.basis(t.lang),
    }
