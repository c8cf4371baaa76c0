"""Edits to the plan, kept apart from it so that the rest still follows the scores and the log."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

from bathtub.core.findings import Finding
from bathtub.core.origin import Command, origin_of
from bathtub.decisions.fmeca.scales import TaskPolicy
from bathtub.decisions.fmeca.worksheet import Fmeca
from bathtub.decisions.plan.maintenance_plan import OPERATIONS, Plan, Task
from bathtub.saved.contents import TaskEdit, TaskFields
from bathtub.saved.edit_keys import ADDED, Identity, Naming, digest, keys_of

_NAMED_BY = ("asset", "component", "mode", "operation")


def fields_of(task: Task, naming: Naming) -> dict[str, Any]:
    found = {name: getattr(task, name) for name in TaskFields.__annotations__}
    found["component"] = naming.lasting(task.component)
    return {name: value for name, value in found.items() if value is not None}


def keyed_tasks(
    plan: Plan, fmeca: Fmeca, edits: Mapping[str, TaskEdit], naming: Naming
) -> dict[str, Task]:
    """The proposed tasks and the added ones, as edited. Those removed are still there.

    So is an edited task that is no longer proposed.
    """
    identities = [tuple(getattr(task, name) for name in _NAMED_BY) for task in plan.tasks]
    own = dict(zip(keys_of(identities), identities, strict=True))
    stood = _as_they_stood(edits, own, fmeca)
    keys = naming.attach(
        own, {key: tuple(map(fields.get, _NAMED_BY)) for key, fields in stood.items()}
    )
    tasks = dict(zip(keys.values(), plan.tasks, strict=True))
    for key, edit in edits.items():
        changes: dict[str, Any] = {
            name: value for name, value in edit.items() if name in TaskFields.__annotations__
        }
        if key in tasks:
            tasks[key] = _changed(tasks[key], changes, plan)
        elif changes and not edit.get("removed"):
            blank = Task(naming.named_after or "?", "inspection", "conditional", None)
            fields = {name: value for name, value in stood[key].items() if value != ""}
            task = _changed(blank, {"frequency": None} | fields | changes, plan)
            tasks[key] = (
                task if key.startswith(ADDED) else replace(task, _basis=Finding("basis-kept"))
            )
    return tasks


def _as_they_stood(
    edits: Mapping[str, TaskEdit], proposed: Mapping[str, Identity], fmeca: Fmeca
) -> dict[str, dict[str, Any]]:
    """Version 1 kept only a hash of each edited task's name, so the names are tried in turn."""
    stood = {key: dict(edit.get("of", {})) for key, edit in edits.items()}
    lost = {
        key[:12]: key
        for key in edits
        if not (stood[key] or key in proposed or key.startswith(ADDED))
    }
    for item in fmeca.items if lost else ():
        machines, subjects = (
            {None, item.asset, item.component},
            {item.component, item.mode, item.cause},
        )
        for identity in product(machines, subjects - {None}, {None, item.mode}, OPERATIONS):
            if key := lost.get(digest(identity)):
                stood[key] = dict(zip(_NAMED_BY, identity, strict=True))
    return stood


def _changed(task: Task, changes: Mapping[str, Any], plan: Plan) -> Task:
    changed = replace(task, **changes)
    if changed.operation != task.operation:
        changed = replace(changed, _instruction=None)
    if not {"frequency", "operation"} & changes.keys():
        return changed
    policy: TaskPolicy = "redesign" if changed.operation == "design_review" else "corrective"
    if changed.frequency:
        policy = (
            "systematic"
            if changed.operation in ("standard_exchange", "overhaul")
            else "conditional"
        )
    undated = changed.operation == "run_to_failure"
    return replace(
        changed,
        policy=policy,
        default=False,
        saving=None,
        saving_bounds=None,
        break_even=None,
        due={},
        first_due=None if undated else task.first_due or plan.start,
        _basis=Finding("basis-edited"),
    )


def with_edits(plan: Plan, tasks: Mapping[str, Task], edits: Mapping[str, TaskEdit]) -> Plan:
    if not edits:
        return plan
    kept = (task for key, task in tasks.items() if not edits.get(key, {}).get("removed"))
    # No option gives the edits again, but the workbook that holds them does.
    origin = replace(origin_of(plan), command=Command("plan", (), ["--edited", "plan.xlsx"]))
    return replace(plan, tasks=tuple(kept), _origin=origin)
