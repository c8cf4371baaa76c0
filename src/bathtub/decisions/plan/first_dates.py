"""The date on which each task of a plan is first due."""

import calendar
import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from bathtub.decisions.plan.frequency import QUARTERLY, WEEKLY, YEARLY
from bathtub.decisions.plan.maintenance_plan import (
    Task,
    first_anchors,
    is_recurring,
    recurrence_of,
    rounds_of,
    trade_of,
)
from bathtub.decisions.schedule.levelling import DailyLoad
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.series import PlanYear, one_off_date, suitable_days

_DAY = dt.timedelta(days=1)
# A judgement: a team can take on one analysis or review in a fortnight.
_DAYS_FOR_ONE_OFF_TASK = 14
# Work for safety, or against a known fault, is first done within a quarter even if it is yearly.
_LONGEST_WAIT_IF_PRESSING = QUARTERLY
# A task of unknown length still takes its turn. This weight is used for that, and never shown.
_MINUTES_IF_UNKNOWN = 30
# A judgement: a plant that opens on more days than this has few fitters at the weekend.
_DAYS_IN_WORKING_WEEK = 5


def with_first_dates(tasks: Sequence[Task], year: PlanYear) -> list[Task]:
    """Return the tasks with each missing `first_due` filled in. No date that is given moves.

    An exchange follows the last renewal of its part, and one-off tasks follow each other. Each
    round then takes the date that keeps the weeks most even, the longest rounds choosing first.
    "Run to failure" has no date, nor has a task by meter alone whose machine's use is unknown.
    """
    dated = [_with_exchange_dates(task, year) for task in _with_one_off_dates(tasks, year)]
    waiting = []
    for round_ in rounds_of(dated):
        given = [date for position in round_.tasks if (date := dated[position].first_due)]
        if undated := [position for position in round_.tasks if _needs_date(dated[position])]:
            waiting.append((undated, given))
    if not waiting:
        return dated

    workloads = {shutdown: DailyLoad(year, shutdown=shutdown) for shutdown in (False, True)}

    def count_in(task: Task) -> None:
        workload = workloads[task.shutdown]
        for first, machines in first_anchors(task, year).items():
            days_due = workload.days_due(recurrence_of(task), first)
            workload.add(trade_of(task), _hours_on_one_machine(task) * machines * days_due)

    def hours_of(positions: Sequence[int]) -> float:
        return sum(_hours_on_one_machine(dated[p]) * dated[p].machines for p in positions)

    for task in dated:
        if task.first_due:
            count_in(task)
    for positions, given in sorted(waiting, key=lambda pair: -hours_of(pair[0])):
        lead = dated[positions[0]]
        recurrence = recurrence_of(lead) or Recurrence()
        choices = _choices(recurrence, _longest_wait([dated[p] for p in positions]), year)
        # A task joins the rest of its round, unless it would wait too long for that.
        first = min((date for date in given if year.start <= date <= choices[-1]), default=None)
        first = first or workloads[lead.shutdown].best_first_date(
            trade_of(lead), hours_of(positions), recurrence, choices
        )
        for position in positions:
            dated[position] = replace(dated[position], first_due=first)
            count_in(dated[position])
    return dated


def _needs_date(task: Task) -> bool:
    """Say whether a recurring task has no first date, and can be given one."""
    can_be_dated = bool(task.frequency or task.meter_a_year) and task.operation != "run_to_failure"
    return can_be_dated and task.first_due is None


def _hours_on_one_machine(task: Task) -> float:
    return (task.minutes or _MINUTES_IF_UNKNOWN) / 60


def _with_one_off_dates(tasks: Sequence[Task], year: PlanYear) -> list[Task]:
    """Return the tasks, with the one-off tasks a fortnight apart from the plan's first Monday.

    They come closer if that is needed to keep them all within the year. A task of the present plan
    whose frequency could not be read is no one-off task, and gets no date.
    """
    positions = [
        position
        for position, task in enumerate(tasks)
        if not is_recurring(task) and task.operation != "run_to_failure" and task.verdict is None
    ]
    monday = year.start + _DAY * (-year.start.weekday() % 7)
    days_apart = min(_DAYS_FOR_ONE_OFF_TASK, (year.end - monday).days / max(len(positions), 1))
    dated = list(tasks)
    for turn, position in enumerate(positions):
        if (task := tasks[position]).first_due is None:
            date = one_off_date(
                monday + _DAY * int(turn * days_apart), year, shutdown=task.shutdown
            )
            dated[position] = replace(task, first_due=date)
    return dated


def _with_exchange_dates(task: Task, year: PlanYear) -> Task:
    """Return an undated exchange with each machine's date on the last suitable day up to it.

    If there is no such day in the plan, the exchange is due on the first suitable day.
    """
    recurrence = recurrence_of(task)
    if task.first_due or not task.due or recurrence is None or recurrence.every is None:
        return task
    half_interval = _DAY * int(min(recurrence.every.days, YEARLY.days) / 2)
    soonest = _choices(recurrence, recurrence.every.days, year, weekends=True)[0]

    def in_time(date: dt.date) -> dt.date:
        if date <= year.start:
            return soonest
        days = suitable_days(
            recurrence, year.open_days, max(date - half_interval, year.start), date
        )
        return days[-1] if days else year.open_days.on_or_after(date)

    moved = {date: in_time(date) for date in set(task.due.values())}
    due = {machine: moved[date] for machine, date in task.due.items()}
    return replace(task, first_due=min(due.values()), due=due)


def _longest_wait(tasks: Sequence[Task]) -> float:
    """Return the days within which the tasks of one round must first be done."""
    waits = []
    for task in tasks:
        if (recurrence := recurrence_of(task)) and recurrence.every:
            waits.append(recurrence.every.days)
        if task.meter_interval and task.meter_a_year:
            waits.append(YEARLY.days * task.meter_interval / task.meter_a_year)
        if (task.safety or task.share or task.criticality) and not task.shutdown:
            waits.append(_LONGEST_WAIT_IF_PRESSING.days)
    return min(waits)


@lru_cache(maxsize=256)
def _choices(
    recurrence: Recurrence, wait: float, year: PlanYear, *, weekends: bool = False
) -> tuple[dt.date, ...]:
    """Return the first dates that a round may have, within `wait` days and within the year.

    A round that comes more often than weekly begins as soon as it can.
    """
    last = min(year.start + _DAY * (max(int(min(wait, YEARLY.days)), 1) - 1), year.end - _DAY)
    days = suitable_days(recurrence, year.open_days, year.start, last)
    if not days:
        usual = replace(recurrence, shutdown=False)
        days = suitable_days(usual, year.open_days, year.start, year.end)[:1]
    if wait < WEEKLY.days:
        days = days[:1]
    if len(year.open_days.weekdays) > _DAYS_IN_WORKING_WEEK and not (
        weekends or recurrence.shutdown
    ):
        days = [day for day in days if day.weekday() < calendar.SATURDAY] or days
    return tuple(days or [year.open_days.on_or_after(year.start)])
