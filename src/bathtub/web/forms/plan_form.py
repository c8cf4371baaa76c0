"""Saving the form in which the tasks of the maintenance plan are edited."""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, cast

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.decisions.plan.frequency import PRACTICAL
from bathtub.decisions.plan.maintenance_plan import OPERATIONS, Task, frequency_of, recurrence_of
from bathtub.decisions.present.changed_plan import editable_tasks
from bathtub.decisions.present.judged_task import JudgedTask
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.recurrence_words import typed_recurrence
from bathtub.decisions.schedule.rescheduled import recurrence_fields
from bathtub.report.language import Translator
from bathtub.report.sections.follow.recurrence_names import interval_name, recurrence_name
from bathtub.report.sections.follow.verdict_words import listed_work
from bathtub.report.wording.plan.work_order_messages import frequency_name
from bathtub.saved.contents import TaskEdit
from bathtub.saved.edit_keys import ADDED, PRESENT
from bathtub.saved.plan_edits import fields_of
from bathtub.taxonomy.library import HIGHEST_LEVEL
from bathtub.web.forms.fields import LONGEST_TEXT, YES_OR_NO
from bathtub.web.visit import Visit

_MOST_MINUTES = 1e6  # far above any real task, and the most that saved work accepts
_OTHER = "other"  # the choice of the list of frequencies that lets an interval be typed


class RecurrenceWords(NamedTuple):
    """How a task recurs, in `full`, and its `interval` alone, as it stands in the form."""

    full: str
    interval: str


def recurrence_words(task: Task, t: Translator) -> RecurrenceWords:
    """Return the wording of a task's recurrence."""
    recurrence = recurrence_of(task)
    return RecurrenceWords(recurrence_name(recurrence, t), interval_name(recurrence, t))


def frequency_choices(tasks: Iterable[Task], t: Translator) -> dict[str, str]:
    """Return the names of the usual frequencies, and of any other that one of the tasks has."""
    frequencies = {*PRACTICAL, *filter(None, map(frequency_of, tasks))}
    in_order = sorted(frequencies, key=lambda frequency: (frequency.days, str(frequency)))
    return {str(frequency): frequency_name(frequency, t) for frequency in in_order}


def present_tasks(judged: JudgedTask) -> dict[str, Task]:
    """Return the tasks that come from one task of the present plan, by the key of their edit."""
    return {f"{PRESENT}{task.id}": task for task in editable_tasks(judged)}


def edit_present_task(visit: Visit, judged: JudgedTask, *, undo: bool = False) -> None:
    """Put the form's edit of one of the plant's own tasks into the workspace, or take it back."""
    edits: dict[str, Any] = dict(visit.workspace.contents.edits)
    for key, task in present_tasks(judged).items():
        if f"{key}-operation" not in visit.form:
            continue
        if undo:
            edits.pop(key, None)
        elif changes := _changes(visit, key, task, edits.get(key, {})):
            # The list of revisions names the task by this copy, so it has the plant's own words.
            original = fields_of(task, visit.saved.naming()) | {"component": listed_work(judged)}
            edits[key] = {"of": original, **edits.get(key, {}), **changes}
    visit.workspace.update(edits=edits)


def tasks_of_asset(visit: Visit) -> dict[str, Task]:
    """Return the tasks that apply to the chosen machine, by key."""
    concerns_asset = visit.saved.concerns(visit.asset)
    return {key: task for key, task in visit.saved.tasks().items() if concerns_asset(task)}


def edit_plan(visit: Visit) -> str | None:
    """Put the form's edits into the workspace. Return the key of the task added, if one was."""
    saved = visit.saved
    edits = {key: dict(edit) for key, edit in saved.task_edits().items()}
    if visit.text("again"):  # the button "Undo my edits"
        on_page = {key for key in edits if not key.startswith(PRESENT)}
        undone = tasks_of_asset(visit) if visit.asset else on_page
        visit.workspace.update(
            edits={key: edit for key, edit in edits.items() if key not in undone}
        )
        return None
    for key, task in saved.tasks().items():
        if f"{key}-operation" not in visit.form:
            continue
        earlier_edit = edits.get(key, {})
        if changes := _changes(visit, key, task, earlier_edit):
            original = fields_of(task, saved.naming(), saved.proposed_plan().tasks)
            edits[key] = {"of": original, **earlier_edit, **changes}
    added_key = None
    if visit.text("add"):
        added_key = ADDED + secrets.token_hex(4)
        edits[added_key] = {
            "asset": visit.asset or None,
            "component": visit.t("New task"),
            "frequency": "monthly",
        }
    visit.workspace.update(edits=cast(dict[str, TaskEdit], edits))
    return added_key


def _changes(visit: Visit, key: str, task: Task, earlier_edit: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields of the form that differ from the task as it stands."""
    # "removed" is no field of a task, so its present value is in the earlier edit.
    return {
        name: value
        for name, value in _typed_task(visit, key, task).items()
        if value != getattr(task, name, earlier_edit.get(name, False))
    }


def _typed_task(visit: Visit, key: str, task: Task) -> dict[str, Any]:
    """Return the checked value of each field that the form has for the task with that key."""
    t = visit.t
    level = visit.number(f"{key}-level", t("Level"))
    minutes = visit.number(f"{key}-minutes", t("Minutes"))
    typed: dict[str, Any] = {
        "component": visit.text(f"{key}-component")[:LONGEST_TEXT] or task.component or "?",
        "operation": checks.one_of("operation", visit.text(f"{key}-operation"), OPERATIONS),
        **recurrence_fields(_typed_recurrence(visit, key, task)),
        "level": None if level is None else checks.count(t("Level"), level, HIGHEST_LEVEL),
        "performer": visit.text(f"{key}-performer")[:LONGEST_TEXT] or None,
        "machine_may_run": YES_OR_NO.get(visit.text(f"{key}-machine_may_run")),
        "action": visit.text(f"{key}-action")[:LONGEST_TEXT] or None,
        "removed": bool(visit.text(f"{key}-removed")),
    }
    if f"{key}-minutes" in visit.form:
        typed["minutes"] = (
            None if minutes is None else checks.within(t("Minutes"), minutes, 0, _MOST_MINUTES)
        )
    return typed


def _typed_recurrence(visit: Visit, key: str, task: Task) -> Recurrence:
    """Return the recurrence that the form gives a task: a frequency of the list, or one typed."""
    before = recurrence_of(task) or Recurrence()
    text = visit.text(f"{key}-frequency")
    if text == _OTHER:
        text = visit.text(f"{key}-interval")[:LONGEST_TEXT]
    if text.split() == interval_name(before, visit.t).split():
        typed: Recurrence | None = replace(before, floating=False, shutdown=False)
    else:
        typed = typed_recurrence(text) if text else Recurrence()
    if typed is None:
        raise Refusal("not-a-frequency", value=text)
    if f"{key}-counted" not in visit.form:  # The page was opened before it had these fields.
        return replace(typed, floating=task.floating, shutdown=task.shutdown)
    meter_name = visit.text(f"{key}-meter_name")[:LONGEST_TEXT] or None
    return replace(
        typed,
        meter_name=meter_name if typed.meter_interval else None,
        floating=typed.floating or visit.text(f"{key}-counted") == "floating",
        shutdown=typed.shutdown or bool(visit.text(f"{key}-shutdown")),
    )
