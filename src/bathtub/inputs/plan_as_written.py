"""Telling which rows of a plan workbook people have changed, and withdrawing what rested on them.

A workbook does not hold the lives of the parts. So a saving or a stock cannot be worked out again
for a new frequency, and is only kept while its row is as Bathtub wrote it.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from msgspec import Meta

from bathtub.core.findings import Finding
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.plan.maintenance_plan import Task, frequency_of, is_recurring
from bathtub.decisions.plan.spare_part import SparePart, exchanges_using
from bathtub.decisions.schedule.recurrence import MOST_ON_METER
from bathtub.decisions.schedule.rescheduled import RENEWALS, without_figures, without_stakes
from bathtub.decisions.schedule.task_ids import code_of
from bathtub.tables.cells.text import fold

_DIGITS = 8  # A changed text has the same code once in four thousand million times.


@dataclass(frozen=True, slots=True)
class WrittenTask:
    """A task as Bathtub wrote it. The key sheet stores this under the task's identifier.

    The fields from `labels` to `basis` are codes of what the row said. `exchanged` is the component
    of a scheduled exchange. The fields after it are those of the task that have no column.
    """

    labels: str
    work: str
    meter: str
    machines: str
    basis: str
    machine_count: int = 1
    exchanged: str | None = None
    meter_a_year: Annotated[float, Meta(ge=0, le=MOST_ON_METER)] | None = None
    verdict: Annotated[str, Meta(pattern=r"^(keep|shorten|lengthen|replace)\Z")] | None = None
    covered: bool | None = None


@dataclass(frozen=True, slots=True)
class Edits:
    """The `tasks` of a workbook, less the figures that no longer hold.

    `withdrawn` lists the positions of the tasks that lost a saving. `changed` gives the component
    of each exchange that was changed or removed, and `intact` that of the others, by identifier.
    `added` names the components of the exchanges that are new.
    """

    tasks: list[Task]
    withdrawn: list[int]
    changed: dict[str, str]
    intact: dict[str, str]
    added: list[str]


def as_written(task: Task, basis: str) -> WrittenTask:
    """Return what the key sheet keeps of a task whose row gives that `basis`."""

    def code(*texts: object) -> str:
        # A spreadsheet may change the spaces of a text, and the last digits of a figure.
        return code_of([fold(str(text or "")) for text in texts], _DIGITS)

    every = frequency_of(task)
    intervals = (every and f"{every.days:.3f}", f"{task.meter_interval or 0:.6e}")
    return WrittenTask(
        labels=code(task.asset, task.component, task.mode),
        work=code(task.operation, task.policy, *intervals),
        meter=code(task.meter_unit, task.meter_name),
        machines=code(task.asset, *sorted(map(fold, task.assets))),
        basis=code(basis),
        machine_count=task.machines,
        exchanged=task.component if is_exchange(task) else None,
        meter_a_year=task.meter_a_year,
        verdict=task.verdict,
        covered=task.covered,
    )


def is_exchange(task: Task) -> bool:
    """Say whether the task fits new parts on a schedule."""
    is_scheduled = is_recurring(task) or task.interval_hours is not None
    return is_scheduled and (task.policy == "systematic" or task.operation in RENEWALS)


def has_saving(task: Task) -> bool:
    """Say whether the task's row gives any figure for what the task is worth."""
    return (task.saving, task.saving_bounds, task.break_even) != (None, None, None)


def edits_since(written: Mapping[str, WrittenTask], tasks: Sequence[Task]) -> Edits:
    """Compare the tasks that were read with those that were `written`, by their identifiers."""
    now = [as_written(task, task.basis()) for task in tasks]
    id_at = _written_ids(written, tasks, now)
    our_bases = {record.basis for record in written.values()}
    edits = Edits([], [], {}, {}, [])
    for position, (task, record) in enumerate(zip(tasks, now, strict=True)):
        task_id = id_at.get(position)
        before = written[task_id] if task_id else None
        if task_id and before:
            task = _with_stored_fields(replace(task, id=task.id or task_id), record, before)
        elif task.id in written:
            task = replace(task, id=None)  # The row is a copy of another.
        if before is None or _saving_codes(record) != _saving_codes(before):
            edits.withdrawn.extend([position] if has_saving(task) else [])
            # A reason that people typed stays, unless it may still quote the saving.
            is_ours = record.basis in our_bases or (has_saving(task) and "%" in task.basis())
            bare = without_figures(task)
            task = bare if is_ours else replace(bare, _basis=task.basis())
            if record.exchanged and not (before and before.exchanged):
                edits.added.append(record.exchanged)
        elif task_id and before.exchanged and task.machines == before.machine_count:
            edits.intact[task_id] = before.exchanged
        edits.tasks.append(task)
    for task_id, record in written.items():
        if record.exchanged and task_id not in edits.intact:
            edits.changed[task_id] = record.exchanged
    return edits


def _saving_codes(record: WrittenTask) -> tuple[str, ...]:
    """Return the codes of all that a task's saving depends on."""
    return record.work, record.meter, record.machines


def _written_ids(
    written: Mapping[str, WrittenTask], tasks: Sequence[Task], now: Sequence[WrittenTask]
) -> dict[int, str]:
    """Return, by position, the identifier under which each row was written.

    Of a row and its copy, the unchanged one is the original. A row whose identifier was deleted is
    known by its labels.
    """
    ways: list[Callable[[str | None, WrittenTask], object]] = [
        lambda task_id, record: (task_id, record.labels, _saving_codes(record)),
        lambda task_id, record: (task_id, record.labels),
        lambda task_id, _: task_id,
        lambda _, record: (record.labels, _saving_codes(record), record.basis),
        lambda _, record: record.labels,
    ]
    id_at: dict[int, str] = {}
    for key_of in ways:
        taken = set(id_at.values())
        free: dict[object, list[str]] = {}
        for task_id in (task_id for task_id in written if task_id not in taken):
            free.setdefault(key_of(task_id, written[task_id]), []).append(task_id)
        for position, task in enumerate(tasks):
            if position not in id_at and (ids := free.get(key_of(task.id, now[position]))):
                id_at[position] = ids.pop(0)
    return id_at


def _with_stored_fields(task: Task, now: WrittenTask, before: WrittenTask) -> Task:
    """Return the task with its fields that have no column, and in step with its machines."""
    fields: dict[str, Any] = {"verdict": before.verdict, "covered": before.covered}
    if now.meter == before.meter:
        fields["meter_a_year"] = before.meter_a_year
    if now.machines != before.machines:
        task = without_stakes(task)
        if task.assets and task.machines == before.machine_count:
            fields["machines"] = len(task.assets)
    return replace(task, **fields)


def checked_spares(
    parts: Sequence[SparePart], edits: Edits
) -> tuple[tuple[SparePart, ...], list[Finding]]:
    """Return the spares with no figures for those that an edit bears on, and a warning if any."""
    checked = tuple(
        replace(part, expected_failures=None, planned=None, stock=None, service=None)
        if _is_outdated(part, edits)
        else part
        for part in parts
    )
    names = [
        " / ".join(filter(None, (part.asset, part.part or part.component)))
        for part, after in zip(parts, checked, strict=True)
        if part != after
    ]
    return checked, [Finding("stock-withdrawn", values={"names": names})] if names else []


def _is_outdated(part: SparePart, edits: Edits) -> bool:
    """Say whether a part's figures count on an exchange that was changed, removed or added."""

    def is_among(components: Collection[str]) -> bool:
        return match_key(part.component) in map(match_key, components)

    if is_among(edits.added):
        return True
    users = [name for name in exchanges_using(part) if name in edits.changed | edits.intact]
    if users:
        return any(name in edits.changed for name in users)
    # A workbook of version 1 does not say which exchange takes a part, nor which rows are gone.
    return bool(part.planned) and (
        is_among(edits.changed.values()) or not is_among(edits.intact.values())
    )
