"""Telling which tasks of two plans are the same job.

A plan is proposed anew after each score, cost, renaming or export. A job may then gain a failure
mode, go to other machines, or be split between twins. Stored edits and the comparison of two plans
both follow a job by the rules of this module.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from bathtub.core.findings import Finding
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.plan.maintenance_plan import Task, basis_of, family_of_task

Words = tuple[str, ...]
"""A label, reduced to its main words."""

# The planner moves between the operations of each pair as the evidence grows, for the same job.
_SAME_OPERATION = {"diagnosis": "root_cause", "overhaul": "standard_exchange", "test": "inspection"}
# A judgement: two instructions ask for the same work if they have this share of words in common.
_SAME_WORK_SHARE = 0.6
# Where nothing else tells two checks of one part apart, these fields do.
_DETAILS = ("frequency", "minutes", "level", "trade", "machine_may_run")
_LABELS = ("asset", "assets", "component", "mode", "operation")


def description_of(task: Task) -> dict[str, Any]:
    """Return the filled fields that tell a task's job from others, as data that can be stored."""
    fields = {name: getattr(task, name) for name in (*_LABELS, *_DETAILS)}
    fields |= {"family": family_of_task(task), "work": work_of(task)}
    fields["scored"] = task.criticality is not None or None
    return {name: value for name, value in fields.items() if value not in (None, ())}


def work_of(task: Task) -> str | None:
    """Return what a periodic task asks for, in English and without the figures of the log."""
    if task.frequency is None:
        return None
    basis = basis_of(task)
    if isinstance(basis, Finding) and "issued_work" in basis.values:
        work: str | None = basis.values["issued_work"]
        return work
    if isinstance(basis, Finding) and basis.code == "basis-usual-fix":
        return str(basis.values["work"].message())
    return task.instruction() if task.policy == "conditional" else None


@dataclass(frozen=True, slots=True)
class Job:
    """A task in the form in which it is compared.

    `subject` is empty for a task on a whole machine. `asset` is a machine or a family.
    `operations` are the proposed operation, and any that the user chose in its place.
    """

    subject: Words
    asset: Words
    family: Words
    machines: frozenset[Words]
    mode: Words
    operations: tuple[str, ...]
    work: frozenset[str]
    is_scored: bool
    details: Mapping[str, Any]

    @property
    def stem(self) -> Words:
        """The subject without its numbers: "Crane" for "Crane 2"."""
        return tuple(word for word in self.subject if not word.isdigit())


def job_of(
    fields: Mapping[str, Any],
    words_of: Callable[[str | None], Words] = match_key,
    chosen_operation: str | None = None,
) -> Job:
    """Return the job that `description_of` described. `words_of` may follow a renamed label."""
    subject, asset, family = (words_of(fields.get(key)) for key in ("component", "asset", "family"))
    machines = frozenset(map(words_of, fields.get("assets", ())))
    if not asset and (subject == family or subject in machines):
        # If the log names no components, a task has its machine in place of a component.
        subject, asset = (), subject
    return Job(
        subject=subject,
        asset=asset,
        family=family,
        machines=machines,
        mode=words_of(fields.get("mode")),
        operations=tuple(filter(None, (fields.get("operation"), chosen_operation))),
        work=frozenset(match_key(fields.get("work"))) - {*match_key(fields.get("component"))},
        is_scored=bool(fields.get("scored") or fields.get("mode")),
        details={name: fields[name] for name in _DETAILS if name in fields},
    )


class _Likeness(NamedTuple):
    """How alike two jobs are, with the strongest evidence first."""

    share_machines: bool
    same_work: bool
    same_operation: bool
    same_mode: bool
    same_details: int


def pair_jobs(
    old: Sequence[Job], new: Sequence[Job], labels_in_use: Collection[Words] = ()
) -> list[tuple[int, int]]:
    """Return (position in `old`, position in `new`) for the jobs that are one, the surest first.

    An old job has several pairs if it is now split between machines or numbered twins. A label that
    is among the `labels_in_use` has not been split. A new job has several pairs if it joins jobs
    that were done on different machines.
    """
    new_by_stem: dict[Words, list[int]] = {}
    for position, job in enumerate(new):
        new_by_stem.setdefault(job.stem, []).append(position)
    candidates = [
        (likeness, before, after)
        for before, job in enumerate(old)
        for after in new_by_stem.get(job.stem, ())
        if job.subject == new[after].subject
        or (job.subject == job.stem and job.subject not in labels_in_use)
        if (likeness := _likeness(job, new[after]))
    ]
    # The sort is stable, so jobs that are equally alike pair up in their order.
    candidates.sort(
        key=lambda item: (old[item[1]].subject == new[item[2]].subject, item[0]), reverse=True
    )
    heirs: dict[int, list[tuple[_Likeness, Job]]] = {}
    forebears: dict[int, list[Job]] = {}
    pairs = []
    for likeness, before, after in candidates:
        is_split = all(
            _are_apart(new[after], heir) and likeness[:2] >= first[:2]
            for first, heir in heirs.get(before, ())
        )
        is_joined = all(
            likeness.share_machines and _on_other_machines(old[before], other)
            for other in forebears.get(after, ())
        )
        if is_split and is_joined:
            heirs.setdefault(before, []).append((likeness, new[after]))
            forebears.setdefault(after, []).append(old[before])
            pairs.append((before, after))
    return pairs


def same_place(old: Job, new: Job) -> bool:
    """Say whether two jobs are for the same subject on the same machines, whatever their work."""
    return old.subject == new.subject and _share_machines(old, new) is not None


def _likeness(old: Job, new: Job) -> _Likeness | None:
    """Return how alike two jobs on one subject are, or None if they are different jobs."""
    share_machines = _share_machines(old, new)
    if share_machines is None:
        return None
    are_works_known = bool(old.work and new.work)
    common_words = len(old.work & new.work)
    same_work = are_works_known and common_words >= _SAME_WORK_SHARE * len(old.work | new.work)
    if not same_work:
        kinds = [{_SAME_OPERATION.get(name, name) for name in job.operations} for job in (old, new)]
        if kinds[0].isdisjoint(kinds[1]) or (old.mode and new.mode and old.mode != new.mode):
            return None
        # Scoring a row may reword its task. Between two tasks from the log, other words are
        # other work.
        if are_works_known and not (old.is_scored or new.is_scored):
            return None
    return _Likeness(
        share_machines=share_machines,
        same_work=same_work,
        same_operation=old.operations[:1] == new.operations[:1],
        same_mode=old.mode == new.mode,
        same_details=sum(new.details.get(name) == value for name, value in old.details.items()),
    )


def _share_machines(old: Job, new: Job) -> bool | None:
    """Return whether two jobs have a machine in common, or None if they cannot be one job.

    False is for a family's job that has moved to other machines of that family, and for a job that
    names no machine. The job of one machine never moves to its twin.
    """
    if old.machines and new.machines:
        if not old.machines.isdisjoint(new.machines):
            return True
        is_of_family = len(old.machines) > 1 and old.asset in (new.asset, new.family)
        return False if old.asset and is_of_family else None
    if old.asset == new.asset or old.asset in new.machines or new.asset in old.machines:
        return True
    if (old.asset and old.asset == new.family) or (new.asset and new.asset == old.family):
        return True
    return None if (old.asset or old.machines) and (new.asset or new.machines) else False


def _on_other_machines(first: Job, second: Job) -> bool:
    return bool(first.machines and second.machines) and first.machines.isdisjoint(second.machines)


def _are_apart(first: Job, second: Job) -> bool:
    """Say whether two jobs are on different twins or machines, so that no work is done twice."""
    return first.subject != second.subject or _on_other_machines(first, second)
