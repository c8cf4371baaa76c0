"""The maintenance plan, task by task."""

import secrets
from typing import Any, cast

from fastapi import Response

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.decisions.plan.frequency import PRACTICAL, parse_frequency
from bathtub.decisions.plan.maintenance_plan import OPERATIONS, Task, frequency_of, hours_a_year
from bathtub.inputs.settings.study_choices import StudyChoices
from bathtub.report.sections.decisions.plan_tables import frequency_name, subject
from bathtub.saved.contents import TaskEdit
from bathtub.saved.edit_keys import ADDED
from bathtub.saved.plan_edits import fields_of
from bathtub.web.forms.fields import setting_fields, settings_in
from bathtub.web.routes import route
from bathtub.web.visit import Visit

FLAGS = {"yes": True, "no": False}
LONGEST_TEXT = 2000
_PAGE_ROWS = 12
_CHOSEN_HERE = ("budget",)


@route("/plan", of=["study"])
def plan(visit: Visit) -> Response:
    refusal, t = None, visit.t
    try:
        visit.saved.log()
    except Refusal:
        return visit.go_to(visit.url("/check"))
    fields = setting_fields(StudyChoices, _CHOSEN_HERE, visit.saved.settings.study)
    if visit.posted:
        try:
            added = None
            if visit.text("form") == "terms":
                visit.workspace.choose("study", **settings_in(visit, fields))
            else:
                added = save_plan(visit)
            visit.keep("plan")
            page = list(_tasks(visit)).index(added) // _PAGE_ROWS if added else visit.whole("page")
            return visit.go_to(visit.here(page=page or None), f"task-{added}" if added else "")
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    tasks, page, edits = _tasks(visit), visit.whole("page"), visit.workspace.contents.edits
    shown = list(tasks.items())[page * _PAGE_ROWS :][:_PAGE_ROWS]
    frequencies = {*PRACTICAL, *filter(None, (frequency_of(task) for _, task in shown))}
    kept = [task for key, task in tasks.items() if not edits.get(key, {}).get("removed")]
    return visit.page(
        "plan",
        refusal,
        tasks=shown,
        edits=edits,
        subject=subject,
        page=page,
        pages=-(-len(tasks) // _PAGE_ROWS),
        count=len(kept),
        hours=sum(hours_a_year(task) or 0 for task in kept),
        fields=fields.values(),
        frequencies={
            str(every): frequency_name(every, t)
            for every in sorted(frequencies, key=lambda own: own.days)
        },
        notes=[item.message(t.lang) for item in visit.saved.proposed_plan().findings],
    )


def _tasks(visit: Visit) -> dict[str, Task]:
    concerned = visit.saved.concerns(visit.asset)
    return {key: task for key, task in visit.saved.tasks().items() if concerned(task)}


def save_plan(visit: Visit) -> str | None:
    """It gives the key of the task that was added, if one was."""
    saved, added = visit.saved, None
    edits = {key: dict(edit) for key, edit in saved.contents.edits.items()}
    if visit.text("again"):
        undone = _tasks(visit) if visit.asset else edits
        visit.workspace.update(
            edits={key: edit for key, edit in edits.items() if key not in undone}
        )
        return None
    for key, task in saved.tasks().items():
        if f"{key}-operation" in visit.form:
            before = edits.get(key, {})
            now = {
                name: getattr(task, name, before.get(name, False))
                for name in _fields(visit, key, task)
            }
            changes = {
                name: value
                for name, value in _fields(visit, key, task).items()
                if value != now[name]
            }
            if changes:
                edits[key] = {"of": fields_of(task, saved.naming()), **before, **changes}
    if visit.text("add"):
        added = ADDED + secrets.token_hex(4)
        edits[added] = {
            "asset": visit.asset or None,
            "component": visit.t("New task"),
            "frequency": "monthly",
        }
    visit.workspace.update(edits=cast(dict[str, TaskEdit], edits))
    return added


def _fields(visit: Visit, key: str, task: Task) -> dict[str, Any]:
    t, every = visit.t, parse_frequency(visit.text(f"{key}-frequency"))
    level, minutes = (
        visit.number(f"{key}-level", t("Level")),
        visit.number(f"{key}-minutes", t("Minutes")),
    )
    typed: dict[str, Any] = {
        "component": visit.text(f"{key}-component")[:LONGEST_TEXT] or task.component or "?",
        "operation": checks.one_of("operation", visit.text(f"{key}-operation"), OPERATIONS),
        "frequency": str(every) if every else None,
        "level": None if level is None else checks.count(t("Level"), level, 5),
        "performer": visit.text(f"{key}-performer")[:LONGEST_TEXT] or None,
        "machine_may_run": FLAGS.get(visit.text(f"{key}-machine_may_run")),
        "action": visit.text(f"{key}-action")[:LONGEST_TEXT] or None,
        "removed": bool(visit.text(f"{key}-removed")),
    }
    if f"{key}-minutes" in visit.form:
        typed["minutes"] = None if minutes is None else checks.within(t("Minutes"), minutes, 0, 1e6)
    return typed
