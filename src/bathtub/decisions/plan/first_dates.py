"""The date on which each task of a plan is first due."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from bathtub.decisions.plan.frequency import QUARTERLY, WEEKLY, Frequency
from bathtub.decisions.plan.maintenance_plan import Task, frequency_of, rounds_of, working_day
from bathtub.decisions.schedule.series import PlanYear

# A judgement: a team can take on one analysis or review in a fortnight.
_TIME_FOR_ONE_OFF_TASK = dt.timedelta(weeks=2)
# Even a yearly round is first done within a quarter, so that the whole plan starts soon.
_LONGEST_WAIT = QUARTERLY
_WORKING_DAYS_IN_WEEK = 5


def with_first_dates(tasks: Sequence[Task], year: PlanYear) -> list[Task]:
    """Return the tasks with `first_due` filled in, for a plan that begins on `start`.

    An exchange follows the last renewal of its part, or is due on the first Monday if it is late.
    One-off tasks follow each other, and rounds take turns. "Run to failure" has no date.
    """
    start = year.start
    monday = _monday_from(start)
    turn_of_task = {
        position: turn for turn, round_ in enumerate(rounds_of(tasks)) for position in round_.tasks
    }
    next_one_off = monday
    dated = []
    for position, task in enumerate(tasks):
        every = frequency_of(task)
        if (
            task.operation == "run_to_failure"
            or task.first_due
            or (task.meter_interval and not every)
        ):
            dated.append(task)
        elif every is None:
            dated.append(replace(task, first_due=next_one_off))
            next_one_off += _TIME_FOR_ONE_OFF_TASK
        elif task.due:
            due = {machine: max(working_day(date), monday) for machine, date in task.due.items()}
            dated.append(replace(task, first_due=min(due.values()), due=due))
        else:
            first_due = _first_date_of_round(every, turn_of_task[position], start)
            dated.append(replace(task, first_due=first_due))
    return dated


def _first_date_of_round(every: Frequency, turn: int, start: dt.date) -> dt.date:
    """Return the first date of the round whose place among the plan's rounds is `turn`, from 0.

    To spread the load, rounds take the Mondays of their first interval in turn, then the Tuesdays,
    and so on. A round that comes more often than weekly begins on `start`.
    """
    if every.days < WEEKLY.days:
        return start
    weeks_to_choose_from = int(min(every.days, _LONGEST_WAIT.days) // 7)
    weekday, week = divmod(turn, weeks_to_choose_from)
    return _monday_from(start) + dt.timedelta(weeks=week, days=weekday % _WORKING_DAYS_IN_WEEK)


def _monday_from(date: dt.date) -> dt.date:
    """Return the date if it is a Monday, or else the next Monday."""
    return date + dt.timedelta(days=-date.weekday() % 7)
