"""Making a plan that starts from the plant's present plan."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bathtub.core.findings import Finding
from bathtub.core.origin import origin_of, with_options
from bathtub.core.results import plain
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.plan.planning import within_budget
from bathtub.decisions.present.changed_plan import next_date, plant_tasks, with_spares_after_changes
from bathtub.decisions.present.coverage import Coverage, gaps_of
from bathtub.decisions.present.judged_task import JudgedTask, PresentPlan
from bathtub.decisions.present.listed_task import TaskList
from bathtub.decisions.present.matching import Faults, matches_of
from bathtub.decisions.present.verdicts import verdicts_on
from bathtub.decisions.present.workload import workload_after, workload_before, workload_of


def with_present_plan(
    plan: Plan, present: PresentPlan, faults: Faults, options: PlanOptions
) -> Plan:
    """Return the proposed plan with the verdicts on the present one, and with `covered` set.

    `plan` must have been made with no budget, since the plant's own tasks are served first.
    """
    tasks = present.task_list.tasks
    matches = matches_of(tasks, faults, present.corrections)
    judged_tasks = [
        replace(judged, declined=True)
        if judged.new_task and judged.listed.key in present.declined
        else judged
        for judged in verdicts_on(tasks, matches, faults, options)
    ]
    coverage = Coverage(judged_tasks)
    origin, list_origin = origin_of(plan), origin_of(present.task_list)
    plan = replace(
        plan,
        tasks=tuple(replace(task, covered=coverage.covers(task)) for task in plan.tasks),
        existing=tuple(judged_tasks),
        findings=(*_on_reading(present.task_list), *_cautions(judged_tasks, plan), *plan.findings),
        _origin=replace(origin, sources=(*origin.sources, *list_origin.sources)),
        _task_list=present.task_list,
    )
    if options.budget is not None:
        plan = _within_budget(plan, options.budget)
    return with_options(
        with_spares_after_changes(plan), list_origin.command.as_option("--existing")
    )


def _on_reading(task_list: TaskList) -> tuple[Finding, ...]:
    """Return the list's findings, after one that names its columns if they are only proposed."""
    read = origin_of(task_list).read
    if read is None or read.reading is None or read.reading.state != "proposed":
        return task_list.findings
    unconfirmed = Finding("existing-unconfirmed", values={"columns": dict(read.columns)})
    return (unconfirmed, *task_list.findings)


def _within_budget(plan: Plan, budget: float) -> Plan:
    """Return the plan with the added tasks that fit in what the plant's own leave of `budget`."""
    of_plant = workload_of(plant_tasks(plan.existing), plan)
    hours = of_plant.hours_a_year or 0
    added = [task for task in plan.tasks if not task.covered]
    kept, cuts = within_budget(added, max(budget - hours, 0))
    findings = [
        replace(cut, values={**cut.values, "budget": budget})
        for cut in cuts
        if cut.code == "over-budget"
    ]
    plan = replace(plan, tasks=tuple(task for task in plan.tasks if task.covered or task in kept))
    if (total := workload_after(plan).hours_a_year or 0) > budget:
        findings.append(Finding("existing-over-budget", values={"budget": budget, "hours": total}))
    if uncounted := of_plant.tasks - of_plant.counted:
        findings.append(Finding("existing-outside-budget", values={"count": uncounted}))
    return replace(plan, findings=(*findings, *plan.findings))


def _cautions(judged_tasks: Sequence[JudgedTask], plan: Plan) -> list[Finding]:
    """Return the findings on the matches that the user should look at, and on the first dates."""
    active = [judged for judged in judged_tasks if judged.listed.is_active]
    findings = []
    if unsure := [judged.listed.row for judged in active if judged.match.state == "unsure"]:
        findings.append(Finding("existing-unsure", rows=tuple(unsure)))
    if lost := [judged.listed for judged in active if judged.match.asset_state == "unmatched"]:
        names = list(dict.fromkeys(task.asset for task in lost if task.asset))
        rows = tuple(task.row for task in lost)
        findings.append(Finding("existing-unmatched", rows=rows, values={"names": names}))
    if any(not (judged.listed.last_done or judged.listed.next_due) for judged in active):
        findings.append(Finding("existing-undated", "info"))
    early = [
        judged.listed.row
        for judged in active
        if (due := next_date(judged.listed, judged.recurrence)) and due < plan.start
    ]
    if early:
        values = {"start": plan.start}
        findings.append(Finding("existing-due-earlier", rows=tuple(early), values=values))
    return findings


def changes_as_data(plan: Plan) -> dict[str, Any]:
    """Return the keys that a present plan adds to a plan's JSON."""
    return {
        "existing_list": plain(plan._task_list),  # noqa: SLF001
        "gaps": plain(gaps_of(plan)),
        "workload": plain({"before": workload_before(plan), "after": workload_after(plan)}),
    }
