"""What was due, what is due, and what was done on time. No other module says so."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.meter_use import Meter, MeterKey, meter_key, meter_of
from bathtub.decisions.follow.records import MeterAnswer, MeterReading, Tick
from bathtub.decisions.follow.task_walk import TaskWalk
from bathtub.decisions.follow.work_order import WorkOrder, machines_of, meter_key_of
from bathtub.decisions.plan.maintenance_plan import Task

# A task's id, and one of its machines.
Job = tuple[str, str]


def work_orders(
    issues: Sequence[IssuedPlan],
    ticks: Iterable[Tick],
    readings: Iterable[MeterReading],
    today: dt.date,
    until: dt.date,
    answers: Mapping[str, MeterAnswer] | None = None,
) -> list[WorkOrder]:
    """Return the orders of each task on each of its machines, as they stand on `today`.

    The orders of one task on one machine follow each other: all its past ones, its open one
    whatever its date, and those planned before `until`. Any issue, tick or reading that is dated
    after `today` is left out. `issues` are oldest first, and `answers` explain falling meters.
    """
    issues = [issue for issue in issues if issue.date <= today]
    ticks = [tick for tick in ticks if tick.date <= today]
    meters = meters_of(issues, ticks, readings, today, answers or {})
    ticks_by_job: dict[Job, list[Tick]] = defaultdict(list)
    for tick in ticks:
        ticks_by_job[tick.task, tick.asset].append(tick)
    walks: dict[Job, TaskWalk] = {}
    for issue in issues:
        tasks = jobs_of(issue)
        for job, walk in walks.items():
            walk.change(issue, tasks.get(job))
        for job, task in tasks.items():
            if job not in walks:
                walks[job] = TaskWalk(issue, task, job[1], ticks_by_job.get(job, ()), meters)
    return [order for walk in walks.values() for order in walk.finish(today, until)]


def jobs_of(issue: IssuedPlan) -> dict[Job, Task]:
    """Return the tasks of an issue, each under its id with each of its machines."""
    tasks = issue.plan.tasks
    return {(task.id, asset): task for task in tasks if task.id for asset in machines_of(task)}


def meters_of(
    issues: Sequence[IssuedPlan],
    ticks: Iterable[Tick],
    readings: Iterable[MeterReading],
    today: dt.date,
    answers: Mapping[str, MeterAnswer],
) -> dict[MeterKey, Meter]:
    """Return each meter by which a task of any issue is due, as it is known on `today`."""
    by_meter: dict[MeterKey, list[MeterReading]] = {
        key: []
        for issue in issues
        for (_, asset), task in jobs_of(issue).items()
        if (key := meter_key_of(task, asset))
    }
    if by_meter:
        for reading in (*readings, *(reading for _, reading in tick_readings(issues, ticks))):
            if reading.date <= today and meter_key(reading) in by_meter:
                by_meter[meter_key(reading)].append(reading)
    return {key: meter_of(of_meter, answers) for key, of_meter in by_meter.items()}


def tick_readings(
    issues: Sequence[IssuedPlan], ticks: Iterable[Tick]
) -> list[tuple[Tick, MeterReading]]:
    """Return each tick that holds a reading, with that reading of the meter its task then had."""
    jobs_by_date = [(issue.date, jobs_of(issue)) for issue in issues]
    pairs = []
    for tick in ticks:
        if tick.reading is None:
            continue
        job, key = (tick.task, tick.asset), None
        for date, jobs in jobs_by_date:
            if job in jobs and (key is None or date <= tick.date):
                key = meter_key_of(jobs[job], tick.asset) or key
        if key:
            pairs.append(
                (tick, MeterReading(key.asset, key.unit, tick.date, tick.reading, key.name))
            )
    return pairs
