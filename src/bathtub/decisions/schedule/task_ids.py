"""The identifiers by which other systems, and later issues of a plan, know its tasks.

An identifier is drawn from what a task is for and where, and never from its frequency, its dates,
its figures or its wording. Once a task has an identifier, it keeps it through every edit.
"""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count
from pathlib import PurePath

from bathtub.core.origin import origin_of
from bathtub.decisions.plan.maintenance_plan import Plan, Task

# Short enough to read out. If two labels ever share a code, the second task takes the next free
# identifier.
_WORK_DIGITS, _PLACE_DIGITS = 8, 6
# The letter keeps a spreadsheet from reading an identifier as a number.
_OUR_ID = re.compile(rf"(T[0-9a-f]{{{_WORK_DIGITS}}})-[0-9a-f]{{{_PLACE_DIGITS}}}")


def with_ids(plan: Plan) -> Plan:
    """Return the plan with a different `id` on each task. A task that has one keeps it.

    If two tasks have the same identifier, as when a row was copied, the first one keeps it.
    """
    ids = [task.id for task in plan.tasks]
    if all(ids) and len(set(ids)) == len(ids):
        return plan
    lasting = _lasting_labels(plan)
    taken, given = set(ids), set()
    tasks = []
    for task in plan.tasks:
        if not task.id or task.id in given:
            task = replace(task, id=next(new for new in _ids(task, lasting) if new not in taken))
            taken.add(task.id)
        given.add(task.id)
        tasks.append(task)
    return replace(plan, tasks=tuple(tasks))


def id_from(*labels: str | None) -> str:
    """Return an identifier for a task that is known by other labels, such as a stored key."""
    return f"T{code_of(labels, _WORK_DIGITS)}-{code_of([], _PLACE_DIGITS)}"


def ids_on_machines(plan: Plan) -> list[tuple[Task, str | None, str]]:
    """Return (task, machine, identifier) for each task on each of its machines.

    The identifier names the work and the machine. So it stays the same when the task spreads to
    the machine's whole family, or when that family changes its name.
    """
    lasting = _lasting_labels(plan)
    lines: dict[str, tuple[Task, str | None, str]] = {}
    for task in with_ids(plan).tasks:
        ours = _OUR_ID.fullmatch(task.id or "")
        work = ours[1] if ours else f"T{code_of([task.id], _WORK_DIGITS)}"
        for machine in dict.fromkeys(task.assets or (task.asset,)):
            line_id = f"{work}-{code_of([lasting(machine)], _PLACE_DIGITS)}"
            while line_id in lines:
                line_id = f"{work}-{code_of([line_id, task.id], _PLACE_DIGITS)}"
            lines[line_id] = (task, machine, line_id)
    return list(lines.values())


def code_of(labels: Iterable[object], digits: int) -> str:
    """Return so many hexadecimal digits that stand for the labels, the same on every computer."""
    return hashlib.sha256(ascii(list(labels)).encode()).hexdigest()[:digits]


def _ids(task: Task, lasting: Callable[[str | None], str]) -> Iterator[str]:
    """Yield the task's identifier, then those for further tasks with the same labels."""
    place = code_of([lasting(task.asset)], _PLACE_DIGITS)
    for repeat in count():
        labels = (lasting(task.component), task.mode or "", task.operation, repeat)
        yield f"T{code_of(labels, _WORK_DIGITS)}-{place}"


def _lasting_labels(plan: Plan) -> Callable[[str | None], str]:
    """Return a function that blanks a label if it is only the name of the log's file.

    A log with no column of machines names its machine so, and that name changes with each export.
    """
    file_names = {PurePath(source.name).stem for source in origin_of(plan).sources}
    return lambda label: "" if label is None or label in file_names else label
