"""The plan that the app hands over to other systems, and its exports."""

from dataclasses import replace

from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.schedule.plant_code import of_plant
from bathtub.report.handover.plan_exports import PlanExport, plan_exports
from bathtub.report.handover.task_lines import NextDates
from bathtub.web.follow.plan_download import requested_plan
from bathtub.web.visit import Visit


def plan_to_hand_over(visit: Visit) -> Plan:
    """Return the plan in force, or the one that the address asks for, as that of this study."""
    workspace = visit.workspace
    plan = replace(requested_plan(visit), revision=workspace.base)
    return of_plant(plan, workspace.contents.plant)


def exports_of(visit: Visit, plan: Plan, targets: list[str]) -> list[PlanExport]:
    """Return the exports. Those of the plan in force go on from the work that has been done."""
    return plan_exports(plan, targets, next_dates_of(visit, plan))


def next_dates_of(visit: Visit, plan: Plan) -> NextDates | None:
    """Return the day on which each job is next due, or None if the plan is not the one in force."""
    issues = visit.saved.issues()
    if not issues or plan.issue != issues[-1].number:
        return None
    orders = visit.saved.work_orders(visit.today, visit.today)
    return {(order.task.id, order.asset): order.date for order in orders if order.is_open}
