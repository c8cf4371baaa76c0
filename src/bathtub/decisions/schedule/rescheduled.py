"""What becomes of a task's figures when people change its frequency, its work or its machines."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bathtub.core.findings import Finding
from bathtub.core.ledger import YEAR_DAYS
from bathtub.core.results import workings
from bathtub.decisions.plan.exchange import exchange_under
from bathtub.decisions.plan.maintenance_plan import Task, basis_of
from bathtub.decisions.schedule.recurrence import Recurrence

RENEWALS = ("standard_exchange", "overhaul")
"""The operations that leave a part as good as new."""
# These figures are of all a task's machines together, and cannot be shared out between them.
_STAKES = ("failures", "downtime_a_year", "cost_a_year", "share", "_recorded")


def rescheduled(task: Task, recurrence: Recurrence | None) -> Task:
    """Return the task with that recurrence, and with only the figures that are true of it.

    An exchange whose lives are at hand gets its saving worked out again, even if that is a loss.
    Any other task loses its saving and its reason. The dates are left as they are.
    """
    new = recurrence or Recurrence()
    is_same_meter = (new.meter_unit, new.meter_name) == (task.meter_unit, task.meter_name)
    meter_a_year = task.meter_a_year if is_same_meter else None
    task = replace(task, meter_a_year=meter_a_year, **recurrence_fields(new))
    before, basis = workings(task), basis_of(task)
    life = before.life if before and task.operation in RENEWALS else None
    exchange = exchange_under(life, new) if life else None
    if before is None or exchange is None or not isinstance(basis, Finding):
        return without_figures(task)
    if new.meter_interval and life and life.running_per_day and task.meter_a_year is None:
        # The workload then rests on the same use of the machine as the saving does.
        task = replace(task, meter_a_year=life.running_per_day * YEAR_DAYS)
    return replace(
        task,
        default=False,
        saving=exchange.saving,
        saving_bounds=exchange.saving_bounds,
        break_even=exchange.break_even,
        _workings=replace(exchange, age=before.age),
        _basis=Finding("basis-rescheduled", values={**basis.values, "exchange": exchange}),
    )


def without_figures(task: Task) -> Task:
    """Return the task with no saving, and with no reason but that the team has set it."""
    return replace(
        task,
        default=False,
        saving=None,
        saving_bounds=None,
        break_even=None,
        _workings=None,
        _basis=Finding("basis-edited"),
    )


def recurrence_fields(recurrence: Recurrence) -> dict[str, Any]:
    """Return the fields of a task that recurs in this way."""
    names = ("meter_interval", "meter_unit", "meter_name", "floating", "shutdown")
    frequency = str(recurrence.every) if recurrence.every else None
    return {"frequency": frequency, **{name: getattr(recurrence, name) for name in names}}


def on_machines(task: Task, machines: Sequence[str]) -> Task:
    """Return the task for only some of its machines."""
    if len(machines) == len(task.assets):
        return task
    asset = machines[0] if len(machines) == 1 and task.asset else task.asset
    return without_stakes(
        replace(task, asset=asset, assets=tuple(machines), machines=len(machines))
    )


def without_stakes(task: Task) -> Task:
    """Return a task whose machines have changed, without the figures and dates of the old ones."""
    no_stakes: dict[str, Any] = dict.fromkeys(_STAKES)
    due = {name: date for name, date in task.due.items() if name in task.assets}
    return replace(task, due=due, **no_stakes)
