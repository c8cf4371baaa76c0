"""The plan after the changes: the plant's tasks as they were judged, and the tasks added."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from bathtub.core.findings import Finding
from bathtub.decisions.plan.first_dates import with_first_dates
from bathtub.decisions.plan.maintenance_plan import Plan, Task, recurrence_of, year_of
from bathtub.decisions.plan.plan_spares import with_spares_for
from bathtub.decisions.present.coverage import Coverage
from bathtub.decisions.present.judged_task import JudgedTask
from bathtub.decisions.present.listed_task import ListedTask
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.rescheduled import on_machines, recurrence_fields
from bathtub.decisions.schedule.task_ids import id_from
from bathtub.taxonomy.task_wordings import RENEWING_WORK, Work, trade_named

# The plan's operation for each kind of work.
_OPERATION_OF_WORK: dict[Work, str] = {
    "exchange": "standard_exchange",
    "overhaul": "overhaul",
    "check": "inspection",
    "test": "test",
    "lubrication": "check",
    "cleaning": "check",
    "adjustment": "check",
    "other": "visit",
}


def plan_after_changes(plan: Plan) -> Plan:
    """Return the plant's tasks as changed, then the proposed tasks that they do not cover.

    A plan that was made without a present plan is returned as it is. The result has no
    `existing`, so that it is an ordinary plan.
    """
    if not plan.existing:
        return plan
    # Work that is late is due as soon as the plan starts.
    listed = [
        replace(task, first_due=plan.start)
        if task.first_due and task.first_due < plan.start
        else task
        for task in plant_tasks(plan.existing)
    ]
    tasks = [*listed, *added_tasks(plan)]
    # A task whose frequency was not understood gets no date: it is no work to be done once.
    places = [at for at, task in enumerate(tasks) if not task.verdict or recurrence_of(task)]
    dated = with_first_dates([tasks[at] for at in places], year_of(plan))
    for at, task in zip(places, dated, strict=True):
        tasks[at] = task
    return replace(plan, tasks=tuple(tasks), existing=())


def plant_tasks(judged_tasks: Sequence[JudgedTask]) -> list[Task]:
    """Return the plant's active tasks after the changes and the user's edits."""
    return [
        task
        for judged in judged_tasks
        for task in editable_tasks(judged)
        if task.id not in judged.left_out
    ]


def editable_tasks(judged: JudgedTask) -> list[Task]:
    """Return what a listed task has become after the user's edits, even if it is left out."""
    return [judged.edited.get(task.id or "", task) for task in tasks_after_verdict(judged)]


def tasks_after_verdict(judged: JudgedTask) -> list[Task]:
    """Return what the verdict makes of a task: two tasks, if only some of its machines change."""
    if not judged.listed.is_active:
        return []
    kept = task_as_listed(judged)
    if judged.new_task is None or judged.declined:
        return [kept]
    if rest := [name for name in kept.assets if name not in judged.new_task.assets]:
        elsewhere = replace(on_machines(kept, rest), _basis=Finding("basis-present-elsewhere"))
        return [elsewhere, replace(judged.new_task, id=id_from("changed", judged.id))]
    return [judged.new_task]


def added_tasks(plan: Plan) -> list[Task]:
    """Return the proposed tasks that no present task covers, on the machines that lack one."""
    coverage = Coverage(plan.existing)
    tasks = []
    for task in plan.tasks:
        if not task.covered:
            served = coverage.machines_served(task) if task.covered is False else set()
            rest = [name for name in task.assets if name not in served]
            tasks.append(on_machines(task, rest) if rest else task)
    return tasks


def task_as_listed(judged: JudgedTask) -> Task:
    """Return the plant's task as it stands in its list, in the plant's listed words.

    The task takes the log's names for its machines and its component only if they are sure.
    """
    listed, match = judged.listed, judged.match
    has_machines = match.asset_state in ("sure", "stated")
    assets = match.assets if has_machines else ()
    component = match.component if match.is_sure else None
    return Task(
        component=component or listed.component or listed.text,
        operation=_OPERATION_OF_WORK[match.work],
        policy="systematic" if match.work in RENEWING_WORK else "conditional",
        asset=match.asset if has_machines else listed.asset,
        assets=assets,
        machines=len(assets) or 1,
        trade=listed.trade and trade_named(listed.trade),
        minutes=listed.minutes,
        safety=judged.required_by == "safety",
        first_due=next_date(listed, listed.recurrence),
        id=judged.id,
        code=listed.code,
        verdict="keep",
        meter_a_year=judged.meter_a_year,
        _instruction=listed.text,
        _basis=Finding("basis-present-declined") if judged.declined else judged.reason,
        **recurrence_fields(listed.recurrence or Recurrence()),
    )


def next_date(listed: ListedTask, recurrence: Recurrence | None) -> dt.date | None:
    """Return when the list's dates make the task due under that recurrence, or None if unknown."""
    if recurrence is None:
        return None
    is_as_listed = recurrence == listed.recurrence
    if recurrence.every and listed.last_done and not (is_as_listed and listed.next_due):
        with suppress(OverflowError, ValueError):  # The date would be past the year 9999.
            return recurrence.every.after(listed.last_done, 1)
    return listed.next_due if is_as_listed else None


def with_spares_after_changes(plan: Plan) -> Plan:
    """Return the plan with the spares for the exchanges that are done after its changes.

    An exchange of the plant's counts only if it surely fits a whole part that the log knows.
    """
    if not plan.existing:
        return plan
    known = [judged for judged in plan.existing if judged.match.is_sure and judged.match.is_whole]
    stocked = with_spares_for(replace(plan, tasks=(*plant_tasks(known), *added_tasks(plan))))
    return replace(stocked, tasks=plan.tasks)
