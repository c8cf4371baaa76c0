"""Which proposed tasks the plant's present plan already does, and which faults it leaves alone."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from bathtub.core.results import Result, workings
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.plan.actions import priorities_of
from bathtub.decisions.plan.maintenance_plan import Plan, Task, family_of_task, frequency_of
from bathtub.decisions.present.judged_task import JudgedTask
from bathtub.taxonomy.task_wordings import RENEWING_WORK, Work, work_in

# A judgement: work on a piece of a component stands for a proposed task on the whole component,
# unless its interval is more than this many times as long.
_LONGEST_RATIO_FOR_A_PIECE = 2.0
_LOOKS: tuple[Work, ...] = ("check", "test")


def are_alike(first: Work, second: Work) -> bool:
    """Say whether one kind of work can stand for the other, as a test can for a check."""
    return first == second or any({first, second} == {*kinds} for kinds in (_LOOKS, RENEWING_WORK))


def kind_of_work(task: Task) -> Work:
    """Return the kind of work of a proposed task that recurs."""
    if task.policy == "systematic":
        return "overhaul" if task.operation == "overhaul" else "exchange"
    # Only the plant's usual fix is anything else than a look at the part.
    work = work_in(task.instruction()).work if task.fix_count else "check"
    return "check" if work in (*RENEWING_WORK, "other") else work


class Coverage:
    """The active tasks of a present plan, found by the component that they were matched to."""

    def __init__(self, judged_tasks: Iterable[JudgedTask]) -> None:
        self._by_component: dict[tuple[str, ...], list[JudgedTask]] = {}
        for judged in judged_tasks:
            if judged.listed.is_active and not judged.is_left_out and judged.match.component:
                key = match_key(judged.match.component)
                self._by_component.setdefault(key, []).append(judged)

    def for_fault(self, task: Task) -> list[JudgedTask]:
        """Return the present tasks that may be for the same fault as a proposed task."""
        # In a log with no components, a task on one machine is named after that machine.
        name = family_of_task(task) if task.assets == (task.component,) else None
        candidates = self._by_component.get(match_key(name or task.component), [])
        return [judged for judged in candidates if shares_machines(judged, task)]

    def beside(self, judged: JudgedTask) -> list[JudgedTask]:
        """Return the other tasks that are surely for the same part, on all this task's machines."""
        match = judged.match
        return [
            other
            for other in self._by_component.get(match_key(match.component), [])
            if other.id != judged.id
            and other.match.is_sure
            and set(match.families) <= set(other.match.families)
            and set(match.assets) <= set(other.match.assets)
        ]

    def machines_served(self, task: Task) -> set[str]:
        """Return the machines on which a present task already does a proposed task's work."""
        doing = (_as_new_task(judged, task) or judged.match for judged in self._doing(task))
        return {name for work in doing for name in work.assets}

    def covers(self, task: Task) -> bool:
        """Say whether present tasks do a proposed task's work on all its machines."""
        return bool(self._doing(task)) and self.machines_served(task) >= set(task.assets)

    def _doing(self, task: Task) -> list[JudgedTask]:
        sure = (judged for judged in self.for_fault(task) if judged.match.is_sure)
        return [judged for judged in sure if _does_the_work(judged, task)]


def shares_machines(judged: JudgedTask, task: Task) -> bool:
    """Say whether the two tasks are done on some of the same machines."""
    match = judged.match
    if task.assets:
        return not set(task.assets).isdisjoint(match.assets)
    names = {match_key(name) for name in (match.asset, *match.assets)}
    return task.asset is None or match_key(task.asset) in names


def _as_new_task(judged: JudgedTask, task: Task) -> Task | None:
    """Return the task that replaces a present one, if it is the proposed `task` itself."""
    new = judged.new_task if judged.verdict == "replace" else None
    return new if new and new.instruction() == task.instruction() else None


def _does_the_work(judged: JudgedTask, task: Task) -> bool:
    """Say whether a present task makes a proposed task for the same fault needless.

    No periodic task stands for an analysis, since the fault came in spite of it.
    """
    match = judged.match
    if task.operation == "run_to_failure":
        return True
    if task.operation == "schedule_review":
        is_settled = judged.new_task is not None or judged.required_by is not None
        return match.is_whole and match.work in RENEWING_WORK and is_settled
    if task.policy not in ("systematic", "conditional"):
        return False
    if task.policy == "systematic" and task.interval_hours and not workings(task):
        # The task only repeats the planned jobs of the log, which are the present plan's.
        return True
    if _as_new_task(judged, task):
        return True
    if not are_alike(match.work, kind_of_work(task)):
        return False
    if match.is_whole or task.policy == "systematic":
        return match.is_whole
    proposed, present = frequency_of(task), judged.recurrence and judged.recurrence.every
    return bool(proposed and present and present.days <= _LONGEST_RATIO_FOR_A_PIECE * proposed.days)


@dataclass(frozen=True, slots=True)
class Gap(Result):
    """A weighty fault for which the present plan has no task, on the machines in `assets`.

    `task` is the position, in the plan's tasks, of the first thing to do about the fault. The
    forecasts are None if only some machines of that task lack a present task. `unsure_rows` are
    the rows of the task list that may be for this fault, but whose match is unsure.
    """

    asset: str | None
    assets: tuple[str, ...]
    component: str
    downtime_a_year: float | None
    cost_a_year: float | None
    share: float | None
    task: int
    unsure_rows: tuple[int, ...] = ()


def gaps_of(plan: Plan) -> list[Gap]:
    """Return the plan's priorities for which no present task was surely found on some machine."""
    coverage = Coverage(plan.existing)
    untended: dict[int, tuple[str, ...]] = {}
    for position, task in enumerate(plan.tasks):
        sure = [judged for judged in coverage.for_fault(task) if judged.match.is_sure]
        tended = {name for judged in sure for name in judged.match.assets}
        machines = tuple(name for name in task.assets if name not in tended)
        if machines or not sure:
            untended[position] = machines
    positions = list(untended)
    gaps = []
    for action in priorities_of(replace(plan, tasks=tuple(plan.tasks[at] for at in positions))):
        position = positions[action.task]
        task = plan.tasks[position]
        unsure = (j.listed.row for j in coverage.for_fault(task) if not j.match.is_sure)
        stakes = (action.downtime_a_year, action.cost_a_year, action.share)
        if untended[position] != task.assets:
            stakes = (None, None, None)
        gaps.append(
            Gap(task.asset, untended[position], task.component, *stakes, position, tuple(unsure))
        )
    return gaps
