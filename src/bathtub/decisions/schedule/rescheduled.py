"""What becomes of a task's figures when people change its frequency, its work or its machines."""

from dataclasses import replace

from bathtub.core.findings import Finding
from bathtub.core.ledger import YEAR_DAYS
from bathtub.core.results import workings
from bathtub.decisions.plan.exchange import exchange_under
from bathtub.decisions.plan.frequency import parse_frequency
from bathtub.decisions.plan.maintenance_plan import Task, basis_of
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.recurrence_words import parse_recurrence

RENEWALS = ("standard_exchange", "overhaul")
"""The operations that leave a part as good as new."""
LEAST_ON_METER, MOST_ON_METER = 1e-3, 1e12
"""An interval on a meter outside these limits is a typing mistake, in any unit."""


def rescheduled(task: Task, recurrence: Recurrence | None) -> Task:
    """Return the task with that recurrence, and with only the figures that are true of it.

    An exchange whose lives are at hand gets its saving worked out again, even if that is a loss.
    Any other task loses its saving and its reason. The dates are left as they are.
    """
    new = recurrence or Recurrence()
    is_same_meter = (new.meter_unit, new.meter_name) == (task.meter_unit, task.meter_name)
    task = replace(
        task,
        frequency=str(new.every) if new.every else None,
        meter_interval=new.meter_interval,
        meter_unit=new.meter_unit,
        meter_name=new.meter_name,
        meter_a_year=task.meter_a_year if is_same_meter else None,
        floating=new.floating,
        shutdown=new.shutdown,
    )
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


def typed_recurrence(text: str) -> Recurrence | None:
    """Read what people type as a task's frequency, or return None if it is no interval above zero.

    Bathtub's own words come first, since its letters H and S have other meanings in some plants.
    """
    if every := parse_frequency(text):
        return Recurrence(every)
    recurrence = parse_recurrence(text) or Recurrence()
    if recurrence.meter_interval is None:
        return recurrence if recurrence.every else None
    return recurrence if LEAST_ON_METER <= recurrence.meter_interval <= MOST_ON_METER else None
