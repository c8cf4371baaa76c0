"""Making the user's changes to one task, and putting right what those changes make untrue."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bathtub.decisions.fmeca.scales import TaskPolicy
from bathtub.decisions.plan.first_dates import with_first_dates
from bathtub.decisions.plan.maintenance_plan import (
    Plan,
    Task,
    component_in_log,
    frequency_of,
    recurrence_of,
    year_of,
)
from bathtub.decisions.schedule.rescheduled import (
    RENEWALS,
    rescheduled,
    without_figures,
    without_stakes,
)

# The fields that decide whether a part is renewed, and at what age.
_WORK_AND_INTERVAL = ("operation", "frequency", "meter_interval", "meter_unit", "meter_name")


def with_changes(task: Task, changes: Mapping[str, Any], plan: Plan) -> Task:
    """Return the task with the user's changes, and with only the figures that still hold.

    A saving is worked out again for a new frequency. It is withdrawn if the work no longer renews
    the part, or if the task goes to machines whose lives it does not rest on.
    """
    changed = replace(task, **changes, _logged_as=component_in_log(task))
    if "assets" not in changes and (changed.asset, changed.machines) != (task.asset, task.machines):
        changed = replace(changed, assets=())
    changed = replace(changed, assets=tuple(changed.assets))
    if changed.operation != task.operation:
        changed = replace(changed, fix_count=None, _instruction=None)
    if (changed.asset, changed.assets) != (task.asset, task.assets):
        changed = without_stakes(changed)
        if not changed.assets or not set(changed.assets) <= set(task.assets):
            changed = without_figures(changed)
    if not any(name in changes for name in _WORK_AND_INTERVAL):
        return changed
    if (changed.meter_unit, changed.meter_name) != (task.meter_unit, task.meter_name):
        changed = replace(changed, meter_a_year=None)
    changed = rescheduled(changed, recurrence_of(changed))
    return _with_first_date(replace(changed, policy=_policy_of(changed), due={}), plan)


def _with_first_date(task: Task, plan: Plan) -> Task:
    """Return the task with its first date, unless that is now more than one interval away."""
    every, first = frequency_of(task), task.first_due
    is_too_late = every and first and (first - plan.start).days > every.days
    if task.operation == "run_to_failure" or is_too_late:
        task = replace(task, first_due=None)
    # The task is dated alone, so that editing one task never moves another.
    return with_first_dates([task], year_of(plan))[0]


def _policy_of(task: Task) -> TaskPolicy:
    """Return the maintenance policy that follows from the task's operation and recurrence."""
    if recurrence_of(task) is None:
        return "redesign" if task.operation == "design_review" else "corrective"
    return "systematic" if task.operation in RENEWALS else "conditional"
