"""The page on which the maintenance plan is edited, task by task."""

import math

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.decisions.plan.frequency import PRACTICAL
from bathtub.decisions.plan.maintenance_plan import frequency_of, hours_a_year
from bathtub.report.sections.decisions.plan_tables import frequency_name, subject
from bathtub.taxonomy.library import HIGHEST_LEVEL
from bathtub.web.forms.plan_form import edit_plan, tasks_of_asset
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
    tasks, edits = tasks_of_asset(visit), visit.workspace.contents.edits
    page = visit.query_number("page")
    page_tasks = list(tasks.items())[page * _PAGE_ROWS : (page + 1) * _PAGE_ROWS]
    # The lists offer the usual frequencies, and any other that a task on the page already has.
    frequencies = {*PRACTICAL, *filter(None, (frequency_of(task) for _, task in page_tasks))}
    active_tasks = [task for key, task in tasks.items() if not edits.get(key, {}).get("removed")]
    return visit.page(
        "plan",
        refusal,
        tasks=page_tasks,
        edits=edits,
        subject_of=subject,
        page=page,
        pages=math.ceil(len(tasks) / _PAGE_ROWS),
        count=len(active_tasks),
        hours=sum(hours_a_year(task) or 0 for task in active_tasks),
        fields=PLAN_FORM.fields(visit),
        highest_level=HIGHEST_LEVEL,
        frequencies={
            str(frequency): frequency_name(frequency, t)
            for frequency in sorted(frequencies, key=lambda frequency: frequency.days)
        },
        notes=[finding.message(t.lang) for finding in visit.saved.proposed_plan().findings],
    )


def _save_form(visit: Visit) -> Response:
    """Store the plan's options or its edited tasks, and send the browser to any task added."""
    added_key = None
    if visit.text("form") == "terms":
        visit.workspace.choose("study", **PLAN_FORM.values(visit))
    else:
        added_key = edit_plan(visit)
    visit.keep("plan")
    if added_key is None:
        return visit.go_to(visit.here(page=visit.query_number("page") or None))
    page = list(tasks_of_asset(visit)).index(added_key) // _PAGE_ROWS
    return visit.go_to(visit.here(page=page or None), f"task-{added_key}")
