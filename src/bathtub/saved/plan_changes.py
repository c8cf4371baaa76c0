"""Comparing two maintenance plans: the tasks and the spares that were added, dropped or changed."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.plan.maintenance_plan import Plan, Task
from bathtub.decisions.plan.spare_part import SparePart
from bathtub.saved.edit_keys import Naming
from bathtub.saved.same_job import description_of, job_of, pair_jobs, same_place

Aspect = Literal[
    "subject", "operation", "frequency", "machines", "wording", "minutes", "people", "conditions"
]

_NO_RENAMING = Naming({}, None)


@dataclass(frozen=True, slots=True)
class TaskChange:
    """A task that was added (no `before`), dropped (no `after`), or changed in its `aspects`.

    `instead` is the task that now deals with the subject of a dropped task, if there is one.
    `new_dates` has the next date of an exchange on each machine whose part has been renewed.
    """

    before: Task | None
    after: Task | None
    aspects: tuple[Aspect, ...] = ()
    instead: Task | None = None
    new_dates: Mapping[str, dt.date] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class SpareChange:
    """A spare part that was added (no `before`), dropped (no `after`), or whose stock changed."""

    before: SparePart | None
    after: SparePart | None


@dataclass(frozen=True, slots=True)
class PlanChanges:
    """All that differs between two plans, in the new plan's order. What was dropped is last."""

    tasks: tuple[TaskChange, ...]
    spares: tuple[SpareChange, ...]


def compare_plans(
    old: Plan, new: Plan, old_naming: Naming = _NO_RENAMING, new_naming: Naming = _NO_RENAMING
) -> PlanChanges:
    """Return what changed from the `old` plan to the `new` one.

    Forecasts and dates move with every export, and are no change. The namings say which labels were
    renamed, and which label is only the name of a file.
    """
    old_jobs = [job_of(description_of(task), old_naming.comparable()) for task in old.tasks]
    new_jobs = [job_of(description_of(task), new_naming.comparable()) for task in new.tasks]
    pairs = pair_jobs(old_jobs, new_jobs, {job.subject for job in new_jobs})
    forebears: dict[int, list[int]] = {}
    for before, after in pairs:
        forebears.setdefault(after, []).append(before)
    changes = []
    for after, task in enumerate(new.tasks):
        if after not in forebears:
            changes.append(TaskChange(None, task))
        for before in forebears.get(after, ()):
            earlier = old.tasks[before]
            differs: dict[Aspect, bool] = {
                "operation": earlier.operation != task.operation,
                "frequency": earlier.frequency != task.frequency,
                "machines": old_jobs[before].machines != new_jobs[after].machines,
            }
            if aspects := tuple(aspect for aspect in differs if differs[aspect]):
                changes.append(TaskChange(earlier, task, aspects))
    for before in sorted(set(range(len(old_jobs))) - {before for before, _ in pairs}):
        successors = (
            new.tasks[after]
            for after, job in enumerate(new_jobs)
            if after not in forebears and same_place(old_jobs[before], job)
        )
        changes.append(TaskChange(old.tasks[before], None, instead=next(successors, None)))
    return PlanChanges(tuple(changes), spare_changes(old, new))


def spare_changes(old: Plan, new: Plan) -> tuple[SpareChange, ...]:
    """Return the spares whose stock differs between two plans."""
    # Both plans must be keyed alike, or one part would be both dropped and added.
    counts = Counter(map(_name_of, _stocked(old))) | Counter(map(_name_of, _stocked(new)))
    before, after = _spares_by_name(old, counts), _spares_by_name(new, counts)
    return tuple(
        SpareChange(before.get(name), after.get(name))
        for name in after | before
        if name not in before or name not in after or before[name].stock != after[name].stock
    )


def _stocked(plan: Plan) -> list[SparePart]:
    return [spare for spare in plan.spares if spare.stock is not None]


def _name_of(spare: SparePart) -> tuple[str, ...]:
    return match_key(spare.reference or spare.part or spare.component)


def _spares_by_name(plan: Plan, counts: Counter[tuple[str, ...]]) -> dict[object, SparePart]:
    """Return the spares by reference or else by name, and by machine where a name is not enough."""
    stocked = _stocked(plan)
    names = map(_name_of, stocked)
    return {
        (name, spare.asset if counts[name] > 1 else None): spare
        for name, spare in zip(names, stocked, strict=True)
    }
