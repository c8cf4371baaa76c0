"""The changes that a study's draft proposes to its issued plan.

Forecasts and first dates move with every export, and are no change. Each proposal has a `key`,
under which its answer is stored. The key is drawn from what is proposed, so an answer lasts until
the proposal itself changes.
"""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.follow.work_order import machines_of, tolerance_days
from bathtub.decisions.plan.frequency import YEARLY
from bathtub.decisions.plan.maintenance_plan import (
    Plan,
    Task,
    is_recurring,
    recurrence_of,
    year_of,
)
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.decisions.schedule.series import occurrences
from bathtub.saved.edit_keys import hash_of
from bathtub.saved.plan_changes import Aspect, SpareChange, TaskChange, spare_changes
from bathtub.saved.same_job import description_of, job_of, pair_jobs, same_place, work_of

# The next twelve months are proposed a month ahead, so that a monthly review meets them in time.
_NOTICE_OF_RENEWAL = dt.timedelta(days=31)
# An overdue exchange gets a date in the draft's first week, which tells nothing of its part's age.
_DATES_OF_OVERDUE_WORK = dt.timedelta(days=7)
# The dead band of a stock, as shares of the parts that it holds against failures. These are
# judgements. A rise has the narrower band, since a missing part costs more than an idle one.
_DEAD_BAND_OF_A_RISE = 0.1
_DEAD_BAND_OF_A_FALL = 0.2


@dataclass(frozen=True, slots=True)
class OpenDaysChange:
    """Other opening hours or closed days than those that the plan was issued with."""

    before: OpenDays
    after: OpenDays


@dataclass(frozen=True, slots=True)
class Renewal:
    """The plan's twelve months run out on `last_day`, and the next twelve begin on `start`."""

    last_day: dt.date
    start: dt.date


@dataclass(frozen=True, slots=True)
class Proposal:
    """One change to accept or reject."""

    key: str
    change: TaskChange | SpareChange | OpenDaysChange | Renewal


Answer = Literal["open", "accepted", "rejected"]


def _recurrence(task: Task) -> object:
    meter = (task.meter_interval and float(task.meter_interval), task.meter_unit, task.meter_name)
    return (task.frequency, meter, task.floating, task.shutdown)


def _wording(task: Task) -> object:
    """Return what the task asks for, without the figures of the log that its sentence may quote."""
    return (task.action, task.instruction() if task.verdict else work_of(task))


# What each aspect of a task is. The values go into stored keys, so they are plain data.
_ASPECTS: dict[Aspect, Callable[[Task], object]] = {
    "subject": lambda task: (task.component, task.mode),
    "operation": lambda task: task.operation,
    "frequency": _recurrence,
    "machines": lambda task: (sorted(machines_of(task)), task.machines),
    "wording": _wording,
    "minutes": lambda task: None if task.minutes is None else float(task.minutes),
    "people": lambda task: (task.performer, task.trade, task.level),
    "conditions": lambda task: (task.machine_may_run, task.safety),
}


def proposals_for(issued: Plan, draft: Plan, today: dt.date) -> list[Proposal]:
    """Return each change that would bring the `issued` plan nearer to the `draft`."""
    proposals = []
    end = year_of(issued).end
    if today >= end - _NOTICE_OF_RENEWAL:
        # A plan that has lain for years is renewed for the twelve months that hold today.
        years = max(today.year - issued.start.year, 1)
        years -= years > 1 and YEARLY.after(issued.start, years) > today
        renewal = Renewal(end - dt.timedelta(days=1), YEARLY.after(issued.start, years))
        proposals.append(Proposal(_key("start", renewal.start.isoformat()), renewal))
    if issued.open_days != (days := draft.open_days):
        change = OpenDaysChange(issued.open_days, days)
        proposals.append(Proposal(_key("days", days.calendar, days.closed), change))
    proposals += [Proposal(_task_key(change), change) for change in _task_changes(issued, draft)]
    stocks = [change for change in spare_changes(issued, draft) if not _is_in_dead_band(change)]
    for spare_change in sorted(stocks, key=parts_to_add, reverse=True):
        spare, after = spare_change.after or spare_change.before, spare_change.after
        assert spare is not None
        names = (spare.asset, spare.component, spare.part, spare.reference)
        proposals.append(Proposal(_key("spare", *names, after and after.stock), spare_change))
    return proposals


def parts_to_add(change: SpareChange) -> int:
    """Return the number of parts by which a stock rises, which is below zero if it falls."""
    before, after = (spare.stock or 0 if spare else 0 for spare in (change.before, change.after))
    return after - before


def _is_in_dead_band(change: SpareChange) -> bool:
    """Say whether a stock moves too little to be proposed.

    The move is from the issued stock, so small moves add up until they leave the band. A fall of
    one part can come from rounding alone. Parts for more planned exchanges are surely needed.
    """
    before, after = change.before, change.after
    if before is None or after is None:
        return False
    rise, for_failures = parts_to_add(change), (before.stock or 0) - (before.planned or 0)
    if rise < 0:
        return -rise <= max(1, _DEAD_BAND_OF_A_FALL * for_failures)
    has_more_exchanges = (after.planned or 0) > (before.planned or 0)
    return not has_more_exchanges and rise <= _DEAD_BAND_OF_A_RISE * for_failures


def _key(*values: object) -> str:
    return hash_of(tuple(map(ascii, values)))


def _task_key(change: TaskChange) -> str:
    before, after = change.before, change.after
    if after is None:
        return _key("drop", before and before.id)
    if before is None:
        return _key("add", after.id, *(value_of(after) for value_of in _ASPECTS.values()))
    values = [(name, _ASPECTS[name](after)) for name in change.aspects if name in _ASPECTS]
    dates = [(machine, date.isoformat()) for machine, date in sorted(change.new_dates.items())]
    return _key("change", before.id, values, dates)


def _spelt_as(before: Task, task: Task) -> Task:
    """Return the task with its issued action, if the log only spells the usual fix otherwise."""
    is_from_log = task.fix_count and task.action and task.action in task.basis()
    if is_from_log and match_key(task.action) == match_key(before.action):
        return replace(task, action=before.action)
    return task


def _task_changes(issued: Plan, draft: Plan) -> Iterator[TaskChange]:
    """Yield the tasks that are added or changed, in the draft's order, and then those dropped."""
    issued_at = _issued_positions(issued.tasks, draft.tasks)
    added = []
    for position, task in enumerate(draft.tasks):
        if position not in issued_at:
            added.append(task)
            yield TaskChange(None, task)
            continue
        before = issued.tasks[issued_at[position]]
        task = _spelt_as(before, task)
        aspects = [name for name, value in _ASPECTS.items() if value(before) != value(task)]
        new_dates = {} if "frequency" in aspects else _renewed_parts(before, issued, task, draft)
        if aspects or new_dates:
            yield TaskChange(before, task, tuple(aspects), new_dates=new_dates)
    added_by_component: dict[str, list[Task]] = {}
    for task in added:
        added_by_component.setdefault(task.component, []).append(task)
    paired = set(issued_at.values())
    for position, task in enumerate(issued.tasks):
        if position not in paired:
            job = job_of(description_of(task))
            rivals = added_by_component.get(task.component, ())
            successors = (new for new in rivals if same_place(job, job_of(description_of(new))))
            yield TaskChange(task, None, instead=next(successors, None))


def _issued_positions(old: Sequence[Task], new: Sequence[Task]) -> dict[int, int]:
    """Map the position of each new task that was issued before to its position among the old.

    An id alone is the weakest sign, since two checks of one part get their ids by their order.
    Ticks belong to one id, so a job that is split or joined goes on in its likest part alone.
    """
    place_of_id = {task.id: position for position, task in enumerate(old)}
    same_id = {
        after: place_of_id[task.id] for after, task in enumerate(new) if task.id in place_of_id
    }
    issued_at = {
        after: before
        for after, before in same_id.items()
        if _wording(old[before]) == _wording(new[after])
    }
    paired = set(issued_at.values())
    old_left = [position for position in range(len(old)) if position not in paired]
    new_left = [position for position in range(len(new)) if position not in issued_at]
    old_jobs = [job_of(description_of(old[position])) for position in old_left]
    new_jobs = [job_of(description_of(new[position])) for position in new_left]
    same_job = pair_jobs(old_jobs, new_jobs, {job.subject for job in new_jobs})
    for after, before in (*((new_left[n], old_left[o]) for o, n in same_job), *same_id.items()):
        if after not in issued_at and before not in paired:
            issued_at[after] = before
            paired.add(before)
    return issued_at


def _renewed_parts(before: Task, issued: Plan, after: Task, draft: Plan) -> dict[str, dt.date]:
    """Return the draft's date for each machine whose part has been renewed out of its turn.

    Without that date, a part that broke and was replaced last week could be exchanged next week.
    """
    recurrence, new_dates = recurrence_of(before), {}
    if recurrence is None or not is_recurring(after):
        return {}
    slack = dt.timedelta(days=tolerance_days(before))
    for machine, date in after.due.items():
        first = before.due.get(machine)
        if first and date > max(first, draft.start + _DATES_OF_OVERDUE_WORK):
            until = date + slack + dt.timedelta(days=1)
            turns = occurrences(recurrence, first, year_of(issued), until)
            if turns and turns[-1].date < date - slack:
                new_dates[machine] = date
    return new_dates
