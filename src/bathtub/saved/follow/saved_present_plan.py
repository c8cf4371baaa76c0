"""The present plan of a saved study: its task list, with the user's answers."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bathtub.analysis.make_plan import make_plan
from bathtub.core.findings import Finding, Refusal
from bathtub.core.origin import Command, origin_of
from bathtub.decisions.plan.component_evidence import ComponentEvidence
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.plan.plan_subjects import subjects_of
from bathtub.decisions.present.judged_task import Correction, PresentPlan
from bathtub.evidence.pareto import Zoning
from bathtub.taxonomy.library import typical

if TYPE_CHECKING:
    from bathtub.saved.saved_study import SavedStudy


def present_plan_of(saved: "SavedStudy") -> PresentPlan | None:
    """Return the study's present plan, or None if it has none. An unreadable list is refused."""
    task_list = saved.task_list() if saved.contents.task_list else None
    if task_list is None:
        return None
    answers = saved.contents.present_answers
    corrections = {
        key: Correction(answer.get("asset"), answer.get("component"))
        for key, answer in answers.items()
        if "asset" in answer or "component" in answer
    }
    declined = {key for key, answer in answers.items() if answer.get("declined")}
    return PresentPlan(task_list, corrections, declined)


def as_made_in(saved: "SavedStudy", plan: Plan) -> Plan:
    """Return the plan with a warning if the list was not read, and with a command that repeats it.

    No option can repeat the answers given in the app, so that command reads the plan's workbook.
    """
    if saved.contents.task_list and not plan.existing:
        return replace(plan, findings=(Finding("existing-unread"), *plan.findings))
    if not (plan.existing and saved.contents.present_answers):
        return plan
    command = Command("plan", (), ["--edited", "plan.xlsx"])
    return replace(plan, _origin=replace(origin_of(plan), command=command))


def plan_from_present(saved: "SavedStudy", start: dt.date, choices: Mapping[str, Any]) -> Plan:
    """Return the study's plan, starting from its present plan if the list can be read."""
    try:
        present = present_plan_of(saved)
    except Refusal:
        present = None
    present = present and replace(present, subjects=subjects_in(saved))
    plan = make_plan(saved.log(), saved.fmeca(), start=start, existing=present, **choices)
    return as_made_in(saved, plan)


def subjects_in(saved: "SavedStudy") -> list[ComponentEvidence]:
    """Return the subjects of the study's log, which no answer about a task changes."""
    log = saved.log()
    return saved.memo("subjects", log, lambda: subjects_of(log, Zoning(), typical()))
