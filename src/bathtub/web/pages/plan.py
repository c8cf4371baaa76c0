"""The page on which the maintenance plan is read and edited: its priorities, then the rest."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from fastapi import Response

from bathtub.core.findings import Finding, Refusal
from bathtub.decisions.plan.actions import Action, actions_of
from bathtub.decisions.plan.maintenance_plan import Plan, Task, hours_a_year
from bathtub.decisions.present.changed_plan import added_tasks
from bathtub.decisions.present.coverage import Coverage
from bathtub.report.document import Document
from bathtub.report.sections.decisions.plan_tables import subject
from bathtub.report.sections.decisions.spares_table import MOST_ON_A_PAGE, spares
from bathtub.report.writers.html import Links, fragment
from bathtub.saved.contents import TaskEdit
from bathtub.taxonomy.library import HIGHEST_LEVEL
from bathtub.web.folding import sentences
from bathtub.web.forms.plan_form import (
    edit_plan,
    frequency_choices,
    recurrence_words,
    tasks_of_asset,
)
from bathtub.web.forms.settings_forms import PLAN_FORM
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PAGE_ROWS = 12


@route("/plan", of=["study"])
def plan(visit: Visit) -> Response:
    refusal, t = None, visit.t
    if visit.log_is_refused():
        return visit.go_to(visit.url("/check"))
    if visit.posted:
        try:
            return _save_form(visit)
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    tasks, edits = tasks_of_asset(visit), visit.saved.task_edits()
    plan, priorities = _plan_and_priorities(visit, tasks)
    other_keys = [key for key in tasks if key not in priorities]
    page = visit.query_number("page")
    page_keys = other_keys[page * _PAGE_ROWS : (page + 1) * _PAGE_ROWS]
    if (shown := visit.query("shown")) is not None:
        page_keys = [key for key in shown.split(",") if key in tasks]
    if page or shown is not None:
        priorities = {key: action for key, action in priorities.items() if key in page_keys}
        page_keys = [key for key in page_keys if key not in priorities]
    cautions, notes = _cautions_and_notes(visit, plan)
    spare_tables = spares(plan, t, MOST_ON_A_PAGE)
    return visit.page(
        "plan",
        refusal,
        tasks=tasks,
        priorities=priorities,
        page_keys=page_keys,
        other_count=len(other_keys),
        edits=edits,
        subject_of=subject,
        recurrence_words=partial(recurrence_words, t=t),
        sentences=sentences,
        page=page,
        pages=math.ceil(len(other_keys) / _PAGE_ROWS),
        count=len(plan.tasks),
        has_present_plan=bool(plan.existing),
        machines_served=Coverage(plan.existing).machines_served,
        edited_in_vain=[subject(tasks[key]) for key in edits if _is_in_vain(key, tasks, edits)],
        hours=sum(hours_a_year(task) or 0 for task in added_tasks(plan)),
        fields=PLAN_FORM.fields(visit),
        highest_level=HIGHEST_LEVEL,
        frequencies=frequency_choices((tasks[key] for key in (*priorities, *page_keys)), t),
        spare_count=len(plan.spares),
        spares=fragment(Document(t.lang, "", "", spare_tables, ()), Links()),
        cautions=cautions,
        notes=[finding.message(t.lang) for finding in notes],
    )


def _plan_and_priorities(visit: Visit, tasks: dict[str, Task]) -> tuple[Plan, dict[str, Action]]:
    """Return the plan of the `tasks` that are to be issued, and its first actions by task key."""
    edits = visit.saved.task_edits()
    keys = [key for key in tasks if not (edits.get(key, {}).get("removed") or tasks[key].covered)]
    plan = replace(visit.saved.plan(), tasks=tuple(tasks[key] for key in keys))
    return plan, {keys[action.task]: action for action in actions_of(plan)}


def _is_in_vain(key: str, tasks: Mapping[str, Task], edits: Mapping[str, TaskEdit]) -> bool:
    """Say whether the edit is of a task that is not issued, since the present plan covers it."""
    return key in tasks and bool(tasks[key].covered) and not edits[key].get("removed")


def _cautions_and_notes(visit: Visit, plan: Plan) -> tuple[list[Finding], list[Finding]]:
    """Return the findings that stay in view, and those that are folded away.

    What is only about the plant's own tasks is folded, since they have pages of their own.
    """
    task_list = visit.saved.task_list() if plan.existing else None
    of_list = task_list.findings if task_list else ()
    cautions = [
        finding
        for finding in plan.findings
        if _is_caution(finding) and finding not in of_list and finding.code != "existing-unmatched"
    ]
    return cautions, [finding for finding in plan.findings if finding not in cautions]


def _is_caution(finding: Finding) -> bool:
    """Return whether a finding must stay in view. A short log puts every yearly stake in doubt."""
    return finding.severity == "warning" or finding.code == "short-log"


def _save_form(visit: Visit) -> Response:
    """Store the plan's options or its edited tasks, and send the browser to any task added."""
    added_key = None
    if visit.text("form") == "terms":
        visit.workspace.choose("study", **PLAN_FORM.values(visit))
    else:
        added_key = edit_plan(visit)
    visit.keep("plan")
    if added_key is None:
        # An edit can move a task to another page, but the open page still needs its new wording.
        is_typing = "x-autosave" in visit.request.headers and not visit.text("again")
        keys = [
            name.removesuffix("-operation") for name in visit.form if name.endswith("-operation")
        ]
        shown = ",".join(keys) if is_typing and keys else None
        page = visit.query_number("page")
        return visit.go_to(visit.here(page=page or None, shown=shown))
    tasks = tasks_of_asset(visit)
    _, priorities = _plan_and_priorities(visit, tasks)
    other_keys = [key for key in tasks if key not in priorities]
    page = 0 if added_key in priorities else other_keys.index(added_key) // _PAGE_ROWS
    return visit.go_to(visit.here(page=page or None, added=added_key), f"task-{added_key}")
