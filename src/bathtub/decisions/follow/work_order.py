"""One occurrence of a task on one machine, and the rule that says whether it was on time."""

import datetime as dt
from typing import Literal, NamedTuple

from bathtub.decisions.follow.meter_use import MeterKey
from bathtub.decisions.follow.records import Tick
from bathtub.decisions.plan.frequency import YEARLY
from bathtub.decisions.plan.maintenance_plan import Task, frequency_of, minutes_of_job

# The "10 % rule" of preventive maintenance: work is on time within a tenth of its interval of when
# it is due (Stangier and Smith, Preventive Maintenance Made Simple).
TOLERANCE = 0.1
# A meter that hardly moves would give an endless interval.
_LONGEST_YEARS = 20

State = Literal["done", "skipped", "missed", "overdue", "due", "planned"]
Need = Literal["reading", "answer"]


class WorkOrder(NamedTuple):
    """A task on one machine, at one time. `task` is as it stands in the plan's issue `issue`.

    Past orders are "done", "skipped", or "missed" once the next is due. A task has at most one
    open order on a machine: it is "overdue" or else "due", today or later. "planned" ones follow.

    `due` is the due date by time, and `due_reading` the figure that the meter will show. `date` is
    the day on which the first of the two comes, and is None if that is unknown. It is `estimated`
    if it rests on the meter's use between or after its readings. The reading is `rough` if the
    meter was not read on the day from which it is counted. `needs` says what the meter lacks.

    `on_time` is None while it is too early to tell, or if the meter's readings do not tell. A
    skipped order is not on time. `missed` counts the orders missed in a row just before this one,
    and `since` is the day from which an overdue order, or the first of those, has been waiting.
    """

    task: Task
    asset: str
    issue: int
    state: State
    date: dt.date | None
    due: dt.date | None = None
    due_reading: float | None = None
    estimated: bool = False
    rough: bool = False
    needs: Need | None = None
    on_time: bool | None = None
    tick: Tick | None = None
    missed: int = 0
    since: dt.date | None = None

    @property
    def is_open(self) -> bool:
        """Whether this is the order that the next tick will answer."""
        return self.state in ("overdue", "due")

    @property
    def hours(self) -> float | None:
        """The hours of work, or None if the task has no duration."""
        minutes = minutes_of_job(self.task)
        return minutes and minutes / 60


def tolerance_days(task: Task) -> int:
    """Return the days by which work may miss its due date. Work that is done once has none."""
    days = 0.0
    if every := frequency_of(task):
        days = every.days
    elif task.meter_interval and task.meter_a_year:
        days = YEARLY.days * min(task.meter_interval / task.meter_a_year, _LONGEST_YEARS)
    return int(days * TOLERANCE + 0.5)


def machines_of(task: Task) -> tuple[str, ...]:
    """Return the machines that each get their own orders. "" stands for no machine."""
    return tuple(dict.fromkeys(task.assets)) or (task.asset or "",)


def meter_key_of(task: Task, asset: str) -> MeterKey | None:
    """Return the meter by which the task is due on a machine, or None if it has no meter."""
    if not task.meter_interval:
        return None
    return MeterKey(asset, task.meter_unit or "h", task.meter_name or "")
