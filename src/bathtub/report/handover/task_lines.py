"""What every export is made from: a line for each task on each machine, and its wording."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding
from bathtub.decisions.plan.frequency import Frequency
from bathtub.decisions.plan.maintenance_plan import (
    Plan,
    Task,
    first_anchor,
    frequency_of,
    minutes_of_job,
    recurrence_of,
    year_of,
)
from bathtub.decisions.schedule.series import PlanYear, occurrences, one_off_date
from bathtub.decisions.schedule.task_ids import ids_on_machines
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.plan_tables import operation, subject
from bathtub.report.sections.follow.recurrence_names import recurrence_name
from bathtub.report.writers.page_layout import clean

NextDates = Mapping[tuple[str | None, str], dt.date | None]
"""The date of the open order of an issued task, by (the task's identifier, the machine)."""

# A first date is sought this long after its anchor, which is as far as closed days can move it.
_LONGEST_MOVE = dt.timedelta(days=367)


class Line(NamedTuple):
    """A task on one `machine`, which is next due on `date`. `id` names the two together."""

    task: Task
    machine: str | None
    id: str
    date: dt.date | None

    @property
    def every(self) -> Frequency | None:
        return frequency_of(self.task)

    @property
    def minutes(self) -> float | None:
        return minutes_of_job(self.task)


def lines_of(plan: Plan, next_dates: NextDates | None = None) -> list[Line]:
    """Return a line for each task on each of its machines, with its first date in the plan.

    For a plan that is being followed, `next_dates` take the place of those dates.
    """
    year, lines = year_of(plan), []
    any_machine = {task_id: date for (task_id, _), date in (next_dates or {}).items()}
    for task, machine, line_id in ids_on_machines(plan):
        if next_dates is None:
            date = _first_date(task, machine, year)
        elif task.assets:
            date = next_dates.get((task.id, machine or ""))
        else:
            date = any_machine.get(task.id)
        if date is None and task.frequency:
            date = _first_date(task, machine, year)
        lines.append(Line(task, machine, line_id, date))
    return lines


def _first_date(task: Task, machine: str | None, year: PlanYear) -> dt.date | None:
    """Return the task's first date on the machine, even if that is after the twelve months."""
    recurrence, first = recurrence_of(task), first_anchor(task, year, machine)
    if recurrence is None or recurrence.every is None:
        return task.first_due and one_off_date(first, year, shutdown=task.shutdown)
    if dated := occurrences(recurrence, first, year):
        return dated[0].date
    reach = dt.timedelta(days=recurrence.every.days) + _LONGEST_MOVE
    latest = max(first, year.end)
    dated = occurrences(recurrence, first, year, latest + min(reach, dt.date.max - latest))
    return dated[0].date if dated else None


def title(task: Task, machine: str | None, t: Translator) -> str:
    """Return a task's name on one line, as "Inspection: Pump 1 / Seal"."""
    is_own_machine = machine is None or machine == task.component
    name = subject(task if is_own_machine else replace(task, asset=machine))
    # A task of the plant's own list is known by its wording.
    work = task.instruction(t.lang) if task.verdict else operation(task, t)
    if work == task.component:
        name = machine or task.asset or ""
    return " ".join(clean(t("{place}: {text}", place=work, text=name) if name else work).split())


def description(task: Task, t: Translator, machines: Sequence[str] = ()) -> list[str]:
    """Return the lines of text that tell a fitter what to do, how often and why."""
    action_label = t("Usual repair, or your note")
    lines = (
        task.instruction(t.lang),
        recurrence_name(recurrence_of(task), t),
        t("On these machines: {names}.", names=", ".join(machines)) if machines else None,
        task.mode,
        task.action and t("{place}: {text}", place=action_label, text=task.action),
        t("Isolate and lock the machine for work done while it is stopped.")
        if task.machine_may_run is False
        else None,
        task.basis(t.lang),
    )
    return [clean(line) for line in lines if line]


def warning_about(
    code: Code, lines: Sequence[Line], applies: Callable[[Line], object], system: str = ""
) -> list[Finding]:
    """Return a warning that names the tasks to which something applies, if there are any."""
    names = list(dict.fromkeys(_name_of(line.task) for line in lines if applies(line)))
    return [Finding(code, values={"system": system, "names": names})] if names else []


def _name_of(task: Task) -> str:
    """Return the subject of a task, or its wording if it is one that the plant keeps."""
    return subject(replace(task, component=task.instruction()) if task.verdict == "keep" else task)
