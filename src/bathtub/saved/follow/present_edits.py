"""Applying the user's edits to the tasks of the plant's present plan.

Such an edit is stored with the other edits of the plan, under `PRESENT` and the task's id. It is
made on top of the verdict, and is kept while its task is missing from the list.
"""

from collections.abc import Mapping
from dataclasses import replace

from bathtub.decisions.plan.maintenance_plan import Plan, Task, recurrence_of
from bathtub.decisions.present.changed_plan import next_date, tasks_after_verdict
from bathtub.decisions.present.coverage import Coverage
from bathtub.decisions.present.judged_task import JudgedTask, Verdict
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.saved.contents import TaskEdit, TaskFields
from bathtub.saved.edit_keys import PRESENT
from bathtub.saved.follow.changed_task import with_changes


def with_present_edits(plan: Plan, edits: Mapping[str, TaskEdit]) -> Plan:
    """Return the plan with the edits of the plant's tasks. A task left out covers no fault."""
    edits_by_id = {
        key.removeprefix(PRESENT): edit for key, edit in edits.items() if key.startswith(PRESENT)
    }
    if not (edits_by_id and plan.existing):
        return plan
    existing = tuple(_with_edits(judged, edits_by_id, plan) for judged in plan.existing)
    coverage = Coverage(existing)
    tasks = tuple(replace(task, covered=coverage.covers(task)) for task in plan.tasks)
    return replace(plan, tasks=tasks, existing=existing)


def _with_edits(judged: JudgedTask, edits_by_id: Mapping[str, TaskEdit], plan: Plan) -> JudgedTask:
    tasks, edited, left_out = tasks_after_verdict(judged), {}, set()
    for task in tasks:
        edit = edits_by_id.get(task_id := task.id or "", {})
        changes = {
            name: value
            for name, value in edit.items()
            if name in TaskFields.__annotations__ and value != getattr(task, name)
        }
        if changes:
            edited[task_id] = _redated(with_changes(task, changes, plan), task, judged)
        if edit.get("removed"):
            left_out.add(task_id)
    if not (edited or left_out):
        return judged
    is_left_out = len(left_out) == len(tasks)
    return replace(judged, edited=edited, left_out=frozenset(left_out), is_left_out=is_left_out)


def _redated(task: Task, before: Task, judged: JudgedTask) -> Task:
    """Return an edited task with the first date and the verdict that go with a new interval.

    With no date in the list, it gets none here, and is levelled with the plan's other tasks.
    """
    interval = _interval_of(recurrence_of(task))
    if interval == _interval_of(recurrence_of(before)):
        return task
    listed = judged.listed
    if before.verdict == "replace":
        return replace(task, first_due=None)
    is_as_listed = interval == _interval_of(listed.recurrence)
    first_due = next_date(listed, listed.recurrence if is_as_listed else recurrence_of(task))
    verdict = "keep" if is_as_listed else _verdict_for(interval, _interval_of(listed.recurrence))
    return replace(task, first_due=first_due, verdict=verdict)


def _interval_of(recurrence: Recurrence | None) -> Recurrence:
    return replace(recurrence or Recurrence(), floating=False, shutdown=False)


def _verdict_for(new: Recurrence, old: Recurrence) -> Verdict:
    """Return how the plant's practice changes, so that the review can tell what was done before."""
    if new.every and old.every and new.every != old.every:
        return "shorten" if new.every.days < old.every.days else "lengthen"
    if new.meter_interval and old.meter_interval and new.meter_unit == old.meter_unit:
        return "shorten" if new.meter_interval < old.meter_interval else "lengthen"
    # The two intervals cannot be compared, and the work itself is what the plant already did.
    return "keep"
