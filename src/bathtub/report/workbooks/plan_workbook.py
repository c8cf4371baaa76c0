"""The plan as a workbook to edit, which `read_plan` reads back."""

import json
from dataclasses import asdict

from bathtub.core.option_specs import N_
from bathtub.decisions.plan.frequency import GRID
from bathtub.decisions.plan.maintenance_plan import Plan, Task, frequency_of
from bathtub.decisions.plan.spare_part import exchanges_using
from bathtub.decisions.present.changed_plan import plan_after_changes
from bathtub.decisions.schedule.plant_code import plant_code_of
from bathtub.decisions.schedule.task_ids import with_ids
from bathtub.inputs.plan_as_written import as_written
from bathtub.report import terms
from bathtub.report.document import Value
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.plan_tables import schedule
from bathtub.report.sections.decisions.spares_table import spares
from bathtub.report.sections.follow.issue_names import issue_name
from bathtub.report.wording.plan.work_order_messages import frequency_name
from bathtub.report.workbooks.key_sheet import drop_down, extra_headers, sheet_to_edit, write_key
from bathtub.report.writers.book import WRAPPED, Book, fit_row
from bathtub.report.writers.excel import write_tables

# Each field's header, width and format.
COLUMNS = {
    "asset": (N_("Asset"), 16, ""),
    "component": (N_("Component"), 26, ""),
    "mode": (N_("Failure mode"), 24, ""),
    "operation": (N_("Operation"), 20, ""),
    "instruction": (N_("What to do"), 60, ""),
    "policy": (N_("Policy"), 20, ""),
    "frequency": (N_("Frequency"), 20, ""),
    "first_due": (N_("First due"), 12, "date"),
    "level": (N_("Level"), 8, "d"),
    "performer": (N_("Who"), 18, ""),
    "machine_may_run": (N_("Machine may run"), 11, ""),
    "observation": (N_("How it is observed"), 18, ""),
    "action": (N_("Your own action"), 36, ""),
    "meter_interval": (N_("Meter interval"), 11, "n"),
    "meter_unit": (N_("Meter unit"), 10, ""),
    "floating": (N_("Counted from when it was last done"), 18, ""),
    "shutdown": (N_("During a shutdown"), 12, ""),
    "interval_hours": (N_("Computed interval ({unit})"), 12, "n"),
    "saving": (N_("Saving"), 10, "%0"),
    "default": (N_("Default"), 9, ""),
    "basis": (N_("Basis"), 70, ""),
    "part": (N_("Part"), 16, ""),
    "trade": (N_("Trade"), 14, ""),
    "minutes": (N_("Minutes on each machine"), 11, "n"),
    "machines": (N_("Machines"), 10, "d"),
    "safety": (N_("Safety at stake"), 10, ""),
    "downtime_a_year": (N_("Failure downtime addressed (h/year)"), 13, "n2"),
    "cost_a_year": (N_("Cost addressed (a year)"), 13, "n2"),
    "failures": (N_("Failures"), 9, "d"),
    "share": (N_("Share"), 8, "%0"),
    "criticality": (N_("Criticality"), 10, "d"),
    "saving_low": (N_("Saving, at least"), 10, "%0"),
    "saving_high": (N_("Saving, at most"), 10, "%0"),
    "break_even": (N_("Break-even cost ratio"), 11, "n2"),
    "due": (N_("Due on each machine"), 60, ""),
    "assets": (N_("On these machines"), 40, ""),
    "fix_count": (N_("Calls ended by the usual fix"), 11, "d"),
    "meter_name": (N_("Meter name"), 16, ""),
    "code": (N_("Your task number"), 14, ""),
    "id": (N_("Identifier"), 19, ""),
}
# The fields that have a drop-down list, and the terms in each list.
LISTS = {
    "operation": terms.OPERATIONS,
    "policy": terms.POLICIES,
    "performer": terms.PERFORMERS,
    "machine_may_run": terms.ANSWERS,
    "default": terms.ANSWERS,
    "safety": terms.ANSWERS,
    "floating": terms.ANSWERS,
    "shutdown": terms.ANSWERS,
    "trade": terms.TRADES,
    "observation": terms.DETECTIONS,
}


def plan_workbook(plan: Plan, lang: str) -> bytes:
    """Return the workbook of a plan: its tasks, its schedule, its spares and the key."""
    plan = with_ids(plan_after_changes(plan))
    book = Book(lang, plan.unit)
    t = book.t
    issue = issue_name(plan, t) if plan.issue else ""
    book.file.set_properties({"title": issue})
    headers = {role: t(header, unit=plan.unit) for role, (header, _, _) in COLUMNS.items()}
    extras = extra_headers([name for task in plan.tasks for name in task.extra], headers)
    widths = [width for _, width, _ in COLUMNS.values()] + [20] * len(extras)
    specs = [spec for _, _, spec in COLUMNS.values()] + [""] * len(extras)
    sheet = sheet_to_edit(book, t("Plan"), [*headers.values(), *extras.values()], widths)
    sheet.set_header(issue and f"&L{issue}")
    for row, task in enumerate(plan.tasks, 1):
        values = [*(_value(task, role, t) for role in COLUMNS), *map(task.extra.get, extras)]
        for column, (value, spec) in enumerate(zip(values, specs, strict=True)):
            book.put(sheet, row, column, value, spec, align="center" if spec else "", **WRAPPED)
        fit_row(sheet, row, values, widths)
    for table in (*schedule(plan, t), *spares(plan, t)):
        write_tables(book, book.sheet(table.sheet or ""), [(table.caption, table)])
    lists = {role: {code: t(name) for code, name in names.items()} for role, names in LISTS.items()}
    lists["frequency"] = {str(frequency): frequency_name(frequency, t) for frequency in GRID}
    sections = {"columns": headers, **lists, **_as_written(plan, lang)}
    ranges = write_key(book, "plan", _facts(plan), sections)
    for role in lists:
        drop_down(
            sheet,
            list(COLUMNS).index(role),
            len(plan.tasks),
            ranges[role],
            strict=role == "policy" or LISTS.get(role) is terms.ANSWERS,
        )
    drop_down(sheet, list(COLUMNS).index("level"), len(plan.tasks), [1, 2, 3, 4, 5])
    return book.close()


def _facts(plan: Plan) -> dict[str, str]:
    """Return what the key sheet says of the whole plan."""
    return {
        "start": plan.start.isoformat(),
        "unit": plan.unit,
        "revision": str(plan.revision),
        "plant": plant_code_of(plan),
        "open_days": json.dumps(asdict(plan.open_days)),
    }


def _as_written(plan: Plan, lang: str) -> dict[str, dict[str, str]]:
    """Return the sections of the key sheet that hold the spares, and the tasks before any edit."""
    return {
        "spares": {
            str(number): json.dumps({**part.to_dict(), "exchanges": exchanges_using(part)})
            for number, part in enumerate(plan.spares, 1)
        },
        "tasks": {
            task.id or "": json.dumps(asdict(as_written(task, task.basis(lang))))
            for task in plan.tasks
        },
    }


def _value(task: Task, role: str, t: Translator) -> Value:
    """Return what the cell of a task shows in the column `role`."""
    if role == "basis":
        return task.basis(t.lang)
    if role == "instruction":
        return task.instruction(t.lang)
    if role == "due":
        return " | ".join(f"{date} {name}" for name, date in task.due.items())
    if role == "assets":
        return " | ".join(name.replace("|", "||") for name in task.assets)
    if role in ("saving_low", "saving_high"):
        low, high = task.saving_bounds or (None, None)
        return low if role == "saving_low" else high
    if role == "frequency":
        return frequency_name(frequency_of(task), t)
    value: Value = getattr(task, role)
    if isinstance(value, bool):
        return terms.answer(t, value)
    return terms.term(t, LISTS[role], value) if role in LISTS and isinstance(value, str) else value
