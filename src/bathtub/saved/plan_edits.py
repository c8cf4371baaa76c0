"""Applying the user's edits to the maintenance plan.

The edits are stored apart from the plan, so that the other tasks still follow the FMECA and log.
Each edit describes the task that it was made on, and goes to whichever task is now that job.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, cast

from bathtub.core.findings import Finding
from bathtub.core.origin import Command, origin_of
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.fmeca.worksheet import Fmeca
from bathtub.decisions.plan.maintenance_plan import Plan, Task, recurrence_of
from bathtub.decisions.plan.plan_spares import with_spares_for
from bathtub.decisions.schedule.rescheduled import on_machines
from bathtub.decisions.schedule.task_ids import id_from, with_ids
from bathtub.saved.contents import TaskEdit, TaskFields
from bathtub.saved.edit_keys import ADDED, PRESENT, Identity, Naming, by_key, hash_of
from bathtub.saved.first_version_labels import IDENTITY_FIELDS, labels_in_fmeca
from bathtub.saved.follow.changed_task import with_changes
from bathtub.saved.same_job import Job, description_of, job_of, pair_jobs, same_place

LabelFinder = Callable[[Collection[str]], dict[str, dict[str, Any]]]
"""A function that returns the labels of the tasks that have these keys, as far as it can."""


@dataclass(frozen=True, slots=True)
class EditedTasks:
    """The edited `tasks` of a plan, with those that the user removed, and their `edits`, by key.

    A job that is now split between several tasks has a copy of its edit for each.
    """

    tasks: dict[str, Task]
    edits: dict[str, TaskEdit]


def fields_of(task: Task, naming: Naming, proposed: Sequence[Task] = ()) -> dict[str, Any]:
    """Return the description of a task that an edit stores under `of`.

    It also describes the other `proposed` tasks for that subject, so that the edit never goes to
    one of those.
    """
    fields = {name: getattr(task, name) for name in TaskFields.__annotations__}
    fields |= _description(task, naming) | {"id": task.id}
    job = job_of(fields)
    others = (_description(other, naming) for other in proposed if other != task)
    fields["beside"] = [other for other in others if _is_rival(job_of(other), job)] or None
    fields |= {mark: fields[mark] or None for mark in ("floating", "shutdown")}
    return {name: value for name, value in fields.items() if value not in (None, ())}


def _is_rival(other: Job, job: Job) -> bool:
    return other.stem == job.stem and (other.family == job.family or same_place(other, job))


def _description(task: Task, naming: Naming) -> dict[str, Any]:
    return description_of(task) | {"component": naming.lasting(task.component)}


def edited_tasks(
    plan: Plan,
    fmeca: Fmeca,
    edits: Mapping[str, TaskEdit],
    naming: Naming,
    find_labels: LabelFinder | None = None,
) -> EditedTasks:
    """Return the plan's tasks with the edits applied.

    The plan's tasks come first, even those that the user removed, so that they can be put back.
    Then come the tasks added by hand, and the edited tasks that the plan no longer proposes.
    `find_labels` is the last resort for an edit of version 1, which does not describe its task.
    """
    proposed = by_key(plan.tasks, _identity_of)
    edits_now = dict(edits)
    edits = {key: edit for key, edit in edits.items() if not key.startswith(PRESENT)}
    if not edits:
        return EditedTasks(proposed, edits_now)
    originals = _original_fields(edits, proposed, fmeca, naming, find_labels)
    shares = _share_out(proposed, edits, originals, fmeca, naming)
    edit_keys = [edit_key for _, _, edit_key in shares]
    followed = set(edit_keys)
    kept = {
        key: _kept_task(key, edit, originals[key], plan, naming)
        for key, edit in edits.items()
        if key not in followed and _changes_in(edit) and not edit.get("removed")
    }
    tasks: dict[str, Task] = {}
    for key, task, edit_key in shares:
        if edit_key is None and _gives_way(task, kept, naming):
            continue
        if edit_key is not None and edit_key not in tasks:
            key = edit_key
        elif key in edits or key in tasks:
            key = _free_key(task, {*edits, *proposed, *tasks})
        if edit_key is not None:
            edit = edits[edit_key]
            if edit_keys.count(edit_key) > 1:
                edit = _copy_for(task, edit, fields_of(task, naming, plan.tasks))
            edits_now[key] = edit
            task = with_changes(task, _changes_in(edit), plan)
            task = replace(task, id=edit.get("of", {}).get("id", task.id))
        tasks[key] = task
    tasks |= kept
    named = with_ids(replace(plan, tasks=tuple(tasks.values()))).tasks
    return EditedTasks(dict(zip(tasks, named, strict=True)), edits_now)


def _share_out(
    proposed: Mapping[str, Task],
    edits: Mapping[str, TaskEdit],
    originals: Mapping[str, Mapping[str, Any]],
    fmeca: Fmeca,
    naming: Naming,
) -> list[tuple[str, Task, str | None]]:
    """Return (its own key, the task, the key of its edit or None) for each proposed task.

    A task that joins jobs with different edits is listed once for the machines of each.
    """
    words_of = naming.comparable()
    described = [key for key in edits if originals[key] and not key.startswith(ADDED)]
    old: list[tuple[str | None, Job]] = []
    for key in described:
        fields = dict(originals[key])
        fields["component"] = fields.get("now_called", fields.get("component"))
        old.append((key, job_of(fields, words_of, edits[key].get("operation"))))
    # The tasks that stood beside an edited task take part with no edit, and keep their own jobs.
    edited_jobs = dict(old)
    old += [
        (None, rival)
        for key in described
        for fields in originals[key].get("beside", ())
        if (rival := _unedited_part(job_of(fields, words_of), key, edited_jobs))
    ]
    new = [job_of(_description(task, naming), words_of) for task in proposed.values()]
    labels_in_log = {
        words_of(item.component) for item in fmeca.items if item.record and item.record.failures
    }
    forebears: dict[int, list[tuple[str | None, Job]]] = {}
    pairs = pair_jobs([job for _, job in old], new, labels_in_log)
    for before, after in pairs:
        forebears.setdefault(after, []).append(old[before])
    # A scored row keeps a task under the label that was split. That task stands for the twins'.
    unsplit = {
        one for one, after in pairs if old[one][0] and old[one][1].subject == new[after].subject
    }
    doubles = {
        after
        for one, after in pairs
        if one in unsplit and old[one][1].subject != new[after].subject
    }

    shares: list[tuple[str, Task, str | None]] = []
    for position, (key, task) in enumerate(proposed.items()):
        if position in doubles:
            continue
        jobs = forebears.get(position, [])
        if len({edit_key for edit_key, _ in jobs}) < 2 or not task.assets:
            shares.append((key, task, jobs[0][0] if jobs else None))
            continue
        machines_by_edit: dict[str | None, list[str]] = {}
        for machine in task.assets:
            its_edits = (edit_key for edit_key, job in jobs if words_of(machine) in job.machines)
            machines_by_edit.setdefault(next(its_edits, None), []).append(machine)
        shares += [
            (key, on_machines(task, names), edit) for edit, names in machines_by_edit.items()
        ]
    return shares


def _unedited_part(job: Job, beside: str, edited_jobs: Mapping[str | None, Job]) -> Job | None:
    """Return the job on those of its machines where it has no edit, or None if there are none.

    The job stood beside the task whose edit has the key `beside`.
    """
    for key, other in edited_jobs.items():
        is_alike = (other.operations[:1], other.work) == (job.operations, job.work)
        # Only the labels of one moment can tell two like tasks apart, since scores change a mode.
        is_same = other.mode == job.mode or (key != beside and bool(job.work))
        if is_alike and is_same and same_place(other, job):
            if job.machines <= other.machines or not other.machines:
                return None
            job = replace(job, machines=job.machines - other.machines)
    return job


def _copy_for(task: Task, edit: TaskEdit, description: Mapping[str, Any]) -> TaskEdit:
    """Return the edit for one of the tasks between which its job is now split."""
    copy = {**edit, "of": description}
    if "component" in edit:
        # The name that the user gave to "Crane" must still tell "Crane 1" from "Crane 2".
        old_words = edit.get("of", {}).get("component", task.component).split()
        numbers = [w for w in task.component.split() if w.isdigit() and w not in old_words]
        copy["component"] = " ".join([edit["component"], *numbers])
    return cast(TaskEdit, copy)


def _gives_way(task: Task, kept: Mapping[str, Task], naming: Naming) -> bool:
    """Say whether the task leaves a part to fail, although the user has kept a task for it."""
    if task.operation != "run_to_failure":
        return False
    words_of = naming.comparable()
    job = job_of(_description(task, naming), words_of)
    return any(
        same_place(job_of(_description(other, naming), words_of), job)
        and (not other.assets or set(task.assets) <= set(other.assets))
        for key, other in kept.items()
        if not key.startswith(ADDED) and (recurrence_of(other) or other.operation == "inspection")
    )


def _free_key(task: Task, taken: Collection[str]) -> str:
    """Return the first key for the task's labels that is not `taken`."""
    keys = (f"{hash_of(_identity_of(task))}{number}" for number in count(1))
    return next(key for key in keys if key not in taken)


def _identity_of(task: Task) -> Identity:
    return tuple(getattr(task, name) for name in IDENTITY_FIELDS)


def _changes_in(edit: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields of an edit, or of its `of`, that are fields of a task."""
    return {name: value for name, value in edit.items() if name in TaskFields.__annotations__}


def _original_fields(
    edits: Mapping[str, TaskEdit],
    proposed: Mapping[str, Task],
    fmeca: Fmeca,
    naming: Naming,
    find_labels: LabelFinder | None,
) -> dict[str, dict[str, Any]]:
    """Return, for each edit's key, the description of the task as it was before the edit.

    An edit of version 1 has no `of`, and earlier versions did not store a task's family.
    """
    originals: dict[str, dict[str, Any]] = {key: {**e.get("of", {})} for key, e in edits.items()}
    for key, fields in originals.items():
        if not fields and key in proposed:
            fields.update(fields_of(proposed[key], naming))

    def unknown_keys() -> list[str]:
        return [key for key in edits if not originals[key] and not key.startswith(ADDED)]

    originals |= labels_in_fmeca(unknown_keys(), fmeca)
    if find_labels and unknown_keys():
        originals |= find_labels(unknown_keys())
    # In a log with no components, the machine or the family stands in place of the component.
    machines = {
        name
        for task in proposed.values()
        for name in (*task.assets, description_of(task).get("family"))
    }
    for fields in originals.values():
        if fields.get("component") in machines - {None} and not fields.get("asset"):
            fields.setdefault("family", fields["component"])
    _follow_symptoms(originals.values(), proposed.values(), fmeca)
    return originals


def _follow_symptoms(
    originals: Iterable[dict[str, Any]], proposed: Collection[Task], fmeca: Fmeca
) -> None:
    """Set `now_called` for a task that was named after its row's mode or cause, and is no more."""
    subjects = {(task.component, task.mode) for task in proposed}
    rows = {
        (match_key(symptom), mode): item
        for item in fmeca.items
        if (item.component, item.mode) in subjects
        for symptom in filter(None, (item.mode, item.cause))
        for mode in (item.mode, None if symptom == item.mode else item.mode)
    }
    components = {component for component, _ in subjects}
    for fields in originals:
        item = rows.get((match_key(fields.get("component")), fields.get("mode")))
        if item and fields["component"] not in components:
            fields.update(now_called=item.component, mode=item.mode)


def _kept_task(
    key: str, edit: TaskEdit, original: Mapping[str, Any], plan: Plan, naming: Naming
) -> Task:
    """Return a task that was added by hand, or that was edited and is no longer proposed."""
    fields = {name: value for name, value in _changes_in(original).items() if value != ""}
    if "machines" not in fields and fields.get("asset"):
        # Version 1 did not store the machines. They are those of the plan's task for the subject.
        place = (fields["asset"], fields.get("component"))
        like = next((task for task in plan.tasks if (task.asset, task.component) == place), None)
        fields |= {"assets": like.assets, "machines": like.machines} if like else {}
    task = _task_from_fields(fields | _changes_in(edit), plan, naming)
    task = replace(task, id=original.get("id") or id_from(key))
    return task if key.startswith(ADDED) else replace(task, _basis=Finding("basis-kept"))


def _task_from_fields(fields: Mapping[str, Any], plan: Plan, naming: Naming) -> Task:
    """Return a task that the plan does not propose. Unless `fields` differ, it is an inspection."""
    blank = Task(naming.named_after or "?", "inspection", "conditional", frequency=None)
    # Stating a frequency, even None, makes `with_changes` set the policy and the first date.
    return replace(with_changes(blank, {"frequency": None, **fields}, plan), _logged_as=None)


def with_edits(plan: Plan, edited: EditedTasks) -> Plan:
    """Return the plan with its edited tasks, less those removed, and the spares that they need."""
    tasks, edits = edited.tasks, edited.edits
    if not edits:
        return plan
    remaining = (task for key, task in tasks.items() if not edits.get(key, {}).get("removed"))
    # No option can repeat the edits, so the recorded command reads them from the plan's workbook.
    origin = replace(origin_of(plan), command=Command("plan", (), ["--edited", "plan.xlsx"]))
    return with_spares_for(replace(plan, tasks=tuple(remaining), _origin=origin))
