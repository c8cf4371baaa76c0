"""The yearly hours of the plant's present plan, and of the plan after the changes."""

from collections.abc import Sequence
from dataclasses import dataclass

from bathtub.core.results import Result
from bathtub.decisions.plan.maintenance_plan import (
    Plan,
    Task,
    hours_a_year,
    in_year,
    is_recurring,
    year_of,
)
from bathtub.decisions.present.changed_plan import added_tasks, plant_tasks, task_as_listed
from bathtub.decisions.present.judged_task import JudgedTask


@dataclass(frozen=True, slots=True)
class Workload(Result):
    """The `hours_a_year` of the `counted` tasks among some recurring `tasks`, or None if none is.

    The others have `no_frequency` that is clear, `no_duration`, or a meter with `no_use` known.
    Of the counted tasks, those `by_time_only` also have such a meter, and so may come sooner. Those
    `on_one_machine` were not matched to machines, and count once.
    """

    hours_a_year: float | None
    tasks: int
    counted: int
    no_frequency: int
    no_duration: int
    no_use: int
    by_time_only: int
    on_one_machine: int


def workload_of(tasks: Sequence[Task], plan: Plan) -> Workload:
    """Return the yearly work of the tasks, in the year of `plan`. One-off work is left out."""
    year = year_of(plan)
    tasks = [task for task in tasks if task.verdict or is_recurring(task)]
    recurring = [task for task in tasks if is_recurring(task)]
    timed = [task for task in recurring if task.minutes is not None]
    pairs = [(task, hours_a_year(in_year(task, year))) for task in timed]
    counted = [(task, hours) for task, hours in pairs if hours is not None]
    return Workload(
        hours_a_year=sum(hours for _, hours in counted) if counted else None,
        tasks=len(tasks),
        counted=len(counted),
        no_frequency=len(tasks) - len(recurring),
        no_duration=len(recurring) - len(timed),
        no_use=len(timed) - len(counted),
        by_time_only=sum(bool(t.meter_interval) and t.meter_a_year is None for t, _ in counted),
        on_one_machine=sum(bool(t.verdict and t.asset) and not t.assets for t, _ in counted),
    )


def workload_before(plan: Plan) -> Workload:
    """Return the yearly work of the active tasks in the plant's list."""
    active = [task_as_listed(judged) for judged in plan.existing if judged.listed.is_active]
    return workload_of(active, plan)


def workload_after(plan: Plan) -> Workload:
    """Return the yearly work of the plan after the changes, with the tasks that are added."""
    return workload_of([*plant_tasks(plan.existing), *added_tasks(plan)], plan)


def hours_of(judged: JudgedTask, plan: Plan) -> tuple[float | None, float | None]:
    """Return one task's yearly hours before and after its change. None stands for unknown."""
    if not judged.listed.is_active:
        return None, None
    after = workload_of(plant_tasks([judged]), plan)
    before = hours_a_year(in_year(task_as_listed(judged), year_of(plan)))
    if judged.is_left_out:
        return before, 0.0
    return before, after.hours_a_year if after.counted == after.tasks else None
