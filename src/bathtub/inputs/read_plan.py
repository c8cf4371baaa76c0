"""Reading back a plan workbook that people have edited."""

import datetime as dt
import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import msgspec
import polars as pl

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding, Refusal
from bathtub.core.origin import calculated
from bathtub.decisions.fmeca.scales import POLICIES
from bathtub.decisions.plan.maintenance_plan import Plan, Task, frequency_of
from bathtub.decisions.plan.planning import checked_start
from bathtub.decisions.plan.spare_part import SparePart
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.decisions.schedule.plant_code import PLANT_DIGITS
from bathtub.decisions.schedule.recurrence import LEAST_ON_METER, MOST_ON_METER, Recurrence
from bathtub.decisions.schedule.recurrence_words import parse_recurrence, typed_recurrence
from bathtub.decisions.schedule.rescheduled import recurrence_fields
from bathtub.decisions.schedule.task_ids import code_of, with_ids
from bathtub.inputs.first_plan_format import edits_in_first_format
from bathtub.inputs.plan_as_written import WrittenTask, checked_spares, edits_since
from bathtub.tables import stored_files
from bathtub.tables.cells.dates import parse_dates
from bathtub.tables.cells.numbers import parse_numbers
from bathtub.tables.cells.text import fold
from bathtub.tables.formats import workbook
from bathtub.tables.read_tables import (
    Input,
    is_file,
    name_of,
    named_stream,
    read_bytes,
    read_stored,
)
from bathtub.tables.table import Table

Key = Mapping[str, Mapping[str, str]]

_NEVER_BLANK = ("component", "operation", "policy")
_NEEDED = (*_NEVER_BLANK, "frequency")
_COUNTS = ("level", "machines", "failures", "criticality", "fix_count")
_NUMBERS = (
    *_COUNTS,
    "interval_hours",
    "saving",
    "minutes",
    "downtime_a_year",
    "cost_a_year",
    "share",
    "saving_low",
    "saving_high",
    "break_even",
    "meter_interval",
)
_FLAGS = ("machine_may_run", "default", "safety", "floating", "shutdown")
_TASK_FIELDS = Task.__dataclass_fields__
# A closed month, or a plan that was made some weeks ahead, can put off a first date by this much.
_DAYS_OF_GRACE = 62


def read_plan(source: Input, *, start: dt.date | None = None) -> Plan:
    """Read a plan workbook that Bathtub wrote. Added rows and columns are kept.

    `start` moves the first day of the schedule. If the frequency, the operation or the machines of
    a task were changed, its saving and the stock of its spares are withdrawn.

    >>> log = bathtub.read_log("compressor_bcl406.csv")
    >>> path = bathtub.write_workbook(bathtub.make_plan(log), "plan.xlsx")
    >>> bathtub.read_plan(path).tasks[0].policy
    'conditional'
    """
    data = read_bytes(source) if is_file(source) else b""
    stream = named_stream(data, name_of(source)) if is_file(source) else source
    table, key = read_stored(stream, "plan", lambda _: False)
    tasks = [] if _has_only_headers(data, key, table) else _tasks(table, key)
    stored = _stored(key, table.source.name)
    if key["file"]["format"] == "1":
        edits, unsure = edits_in_first_format(data, tasks, stored.start, stored.revision > 0)
    else:
        edits, unsure = edits_since(stored.tasks, tasks), []
    begins = checked_start(start or stored.start)
    parts, findings = checked_spares(stored.spares, edits)
    positions_by_code: dict[Code, list[int]] = {
        "saving-withdrawn": edits.withdrawn,
        "saving-unchecked": unsure,
        "first-due-far": [at for at, task in enumerate(tasks) if _starts_late(task, begins)],
    }
    about_rows = [
        Finding(code, rows=tuple(int(table.rows[position]) for position in positions))
        for code, positions in positions_by_code.items()
        if positions
    ]
    plan = Plan(
        begins,
        tuple(edits.tasks),
        parts,
        (*(table.findings if tasks else ()), *about_rows, *findings),
        key["file"].get("unit", "h"),
        stored.revision + 1,
        _origin=replace(
            calculated("plan", edited=table.source.name, plan_start=begins),
            sources=(table.source,),
            language=key["file"].get("language"),
        ),
        open_days=stored.open_days,
        _plant=stored.plant or _plant_of_first_format(key, tasks),
    )
    return with_ids(plan)


@dataclass(frozen=True, slots=True)
class _Stored:
    """What the key sheet holds of a plan. Version 1 has no `plant`, `open_days` or `tasks`."""

    start: dt.date
    revision: int
    plant: str
    open_days: OpenDays
    spares: tuple[SparePart, ...]
    tasks: dict[str, WrittenTask]


def _stored(key: Key, name: str) -> _Stored:
    """Return the content of the key sheet, or refuse the file `name` if that sheet is damaged."""
    facts = key["file"]
    try:
        lines = [json.loads(text) for text in key.get("spares", {}).values()]
        if not re.fullmatch("[0-9a-z]*", facts.get("plant", "")):
            raise ValueError(facts["plant"])
        return _Stored(
            start=checked_start(dt.date.fromisoformat(facts["start"])),
            revision=int(facts.get("revision", 0)),
            plant=facts.get("plant", ""),
            open_days=msgspec.json.decode(facts.get("open_days", "{}"), type=OpenDays),
            spares=tuple(
                msgspec.convert({**line, "_exchanges": line.get("exchanges", ())}, SparePart)
                for line in lines
            ),
            tasks={
                task_id: msgspec.json.decode(text, type=WrittenTask)
                for task_id, text in key.get("tasks", {}).items()
            },
        )
    except (KeyError, ValueError, TypeError, RecursionError, msgspec.MsgspecError) as error:
        raise Refusal("bad-value", file=name, key=stored_files.KEY_SHEET) from error


def _plant_of_first_format(key: Key, tasks: Sequence[Task]) -> str:
    """Return a code for the plant, drawn if possible from figures that people do not edit."""
    figures = [*key.get("spares", {}).values()] or sorted(task.component for task in tasks)[:1]
    return code_of([key["file"]["start"], *figures], PLANT_DIGITS)


def _starts_late(task: Task, start: dt.date) -> bool:
    """Say whether a task's first date is far beyond one interval, as after it was shortened."""
    every = frequency_of(task)
    if every is None or task.first_due is None:
        return False
    return (task.first_due - start).days > every.days + _DAYS_OF_GRACE


def _has_only_headers(data: bytes, key: Key, table: Table) -> bool:
    """Say whether the plan's sheet has no row, so that another sheet was taken for the `table`."""
    headers = {key.get("columns", {}).get(role, "") for role in _NEEDED}
    if not key or headers <= set(table.headers):
        return False
    sheets = (grid.cells for grid in workbook.read_sheets(data) if not isinstance(grid, tuple))
    return any(cells.height == 1 and headers <= set(cells.row(0)) for cells in sheets)


def _tasks(table: Table, key: Key) -> list[Task]:
    """Return the task on each row, with its figures as they stand."""
    # A header is known in any case. If two differ only by that, the exact one is ours.
    places = {header.casefold(): index for index, header in enumerate(table.headers)}
    columns = {
        role: table.headers.index(header) if header in table.headers else places[header.casefold()]
        for role, header in key.get("columns", {}).items()
        if header.casefold() in places
    }
    if not set(_NEEDED) <= set(columns):
        raise table.refusal("not-a-plan")
    values = {
        role: _column(table, role, index, key.get(role, {})) for role, index in columns.items()
    }
    extras = [index for index in range(len(table.headers)) if index not in columns.values()]
    tasks = []
    for position, cells in enumerate(table.cells.rows()):
        fields = {role: column[position] for role, column in values.items()}

        def refuse(code: Code, role: str, position: int = position) -> Refusal:
            index = columns.get(role, columns["frequency"])
            value = table.column(index)[position] or ""
            return table.refusal(code, index, [int(table.rows[position])], value=value)

        for role in _NEVER_BLANK:
            if fields[role] is None:
                raise refuse("cell-needed", role)
        bounds = (fields.get("saving_low"), fields.get("saving_high"))
        fields |= _recurrence_of_row(fields, refuse) | {
            "default": bool(fields.get("default")),
            "safety": bool(fields.get("safety")),
            "machines": fields.get("machines") or 1,
            "saving_bounds": None if None in bounds else bounds,
            "due": _due(fields.get("due") or "", fields.get("first_due")),
            "assets": _machines(fields.get("assets") or ""),
            "_basis": fields.get("basis") or "",
            "_instruction": fields.get("instruction"),
        }
        task_fields = {name: value for name, value in fields.items() if name in _TASK_FIELDS}
        tasks.append(
            Task(**task_fields, extra={table.headers[index]: cells[index] for index in extras})
        )
    return tasks


def _recurrence_of_row(
    fields: Mapping[str, Any], refuse: Callable[[Code, str], Refusal]
) -> dict[str, Any]:
    """Return the fields of a row's recurrence. Its frequency may name a meter, as "500 h" does."""
    typed: Recurrence = fields["frequency"] or Recurrence()
    interval, unit = fields.get("meter_interval"), fields.get("meter_unit")
    if interval is not None:
        if not LEAST_ON_METER <= interval <= MOST_ON_METER:
            raise refuse("not-a-frequency", "meter_interval")
        if unit is None:
            raise refuse("cell-needed", "meter_unit")
        # "Heures" is "h". A word that is not known is the plant's own unit.
        if known := parse_recurrence(f"500 {unit}"):
            if known.every:
                raise refuse("not-a-meter-unit", "meter_unit")
            unit = known.meter_unit or unit
        if typed.meter_interval and (typed.meter_interval, typed.meter_unit) != (interval, unit):
            raise refuse("two-meter-intervals", "frequency")
        typed = replace(typed, meter_interval=interval, meter_unit=unit)
    return recurrence_fields(
        replace(
            typed,
            meter_name=fields.get("meter_name") or typed.meter_name,
            floating=bool(fields.get("floating")) or typed.floating,
            shutdown=bool(fields.get("shutdown")) or typed.shutdown,
        )
    )


def _column(table: Table, role: str, index: int, labels: Mapping[str, str]) -> list[Any]:
    """Return the values in the column of one role, or refuse a bad cell.

    `labels` maps each code that the column can hold to its wording in the workbook.
    """
    cells = table.column(index)
    if role in _NUMBERS:
        numbers = parse_numbers(cells, ".")
        table.refuse_cells("not-a-figure", index, numbers.unread)
        return [round(n) if role in _COUNTS and n is not None else n for n in numbers.values]
    if role == "first_due":
        dates = parse_dates(cells)
        table.refuse_cells("not-a-date", index, dates.unread)
        return dates.values.dt.date().to_list()
    if role == "frequency":
        read = [cell and typed_recurrence(cell) for cell in cells]
        table.refuse_cells("not-a-frequency", index, cells.is_not_null() & _is_none(read))
        return read
    codes = {fold(text): code for code, label in labels.items() for text in (code, label)}
    named = [cell and codes.get(fold(cell), cell) for cell in cells]
    if role in (*_FLAGS, "policy"):
        allowed = POLICIES if role == "policy" else ("yes", "no")
        unknown = _is_none([name if name in allowed else None for name in named])
        table.refuse_cells(
            "not-listed", index, cells.is_not_null() & unknown, choices=list(labels.values())
        )
    return [name and name == "yes" for name in named] if role in _FLAGS else named


def _machines(text: str) -> tuple[str, ...]:
    """Return the names in a text such as "P1 | P2". A bar within a name is written twice."""
    names = re.split(r"(?<!\|)\|(?!\|)", text)
    return tuple(name.strip().replace("||", "|") for name in names if name.strip())


def _due(text: str, first: dt.date | None) -> dict[str, dt.date]:
    """Return each machine's first date, from a text such as "2026-01-05 P1 | 2026-01-12 P2".

    If the task's `first` date was moved by hand, these dates no longer hold and none is returned.
    """
    pairs = re.findall(r"(\d{4}-\d\d-\d\d) (.*?)(?= \| \d{4}-|$)", text)
    if not pairs:
        return {}
    dates = parse_dates(pl.Series([date for date, _ in pairs], dtype=pl.String)).values.dt.date()
    due = {name: date for (_, name), date in zip(pairs, dates, strict=True) if date}
    return due if min(due.values(), default=None) == first else {}


def _is_none(values: list[Any]) -> pl.Series:
    return pl.Series([value is None for value in values], dtype=pl.Boolean)
