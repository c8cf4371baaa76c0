"""Saying that a plan is only the draft, wherever it is shown after a plan has been issued."""

from dataclasses import replace
from typing import TYPE_CHECKING

from bathtub.core.findings import Finding
from bathtub.decisions.plan.maintenance_plan import Plan

if TYPE_CHECKING:
    from bathtub.analysis.study import Study
    from bathtub.saved.saved_study import SavedStudy


def marked_as_draft(plan: Plan, saved: "SavedStudy | None") -> Plan:
    """Return the plan with a first warning that names the issue in force, if there is one."""
    return replace(plan, findings=(*notice, *plan.findings)) if (notice := _notice(saved)) else plan


def with_draft(study: "Study", plan: Plan, saved: "SavedStudy | None") -> "Study":
    """Return the study with that plan, and with the warning if a plan has been issued."""
    if plan is study.plan and not _notice(saved):
        return study
    findings = (*study.findings, *_notice(saved))
    return replace(study, plan=marked_as_draft(plan, saved), findings=findings)


def _notice(saved: "SavedStudy | None") -> tuple[Finding, ...]:
    if saved is None or not saved.contents.issues:
        return ()
    in_force = saved.issues_as_stored()[-1]
    values = {"number": in_force.number, "date": in_force.date}
    return (Finding("plan-is-draft", values=values),)
