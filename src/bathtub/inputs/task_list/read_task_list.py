"""Reading the plant's own list of preventive tasks."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import polars as pl

from bathtub.core import checks
from bathtub.core.findings import Finding, Refusal
from bathtub.core.option_specs import words_for
from bathtub.core.origin import Command, Origin
from bathtub.core.proposals import ReadingState, State
from bathtub.decisions.present.listed_task import FrequencyWording, ListedTask, TaskList
from bathtub.inputs.task_list import task_cells
from bathtub.inputs.task_list.frequency_cells import letters_in, stray_numbers, wordings_by_row
from bathtub.inputs.task_list.task_frequencies import recurrences_of
from bathtub.inputs.task_list.task_list_choices import (
    DATE_ORDERS,
    FILLED_ROLES,
    HEADINGS,
    TaskListChoices,
)
from bathtub.inputs.task_list.task_roles import (
    ROLES,
    crew_columns,
    stated_reading,
    task_schema,
    unread_intervals,
)
from bathtub.inputs.task_list.task_rows import Layout, lay_out_rows
from bathtub.inputs.task_list.task_sheets import TaskTable, candidates_by_role, read_task_table
from bathtub.roles.engine import Reading
from bathtub.tables.cells.durations import unit_named
from bathtub.tables.cells.intervals import Interval, names_unit, read_interval
from bathtub.tables.cells.text import fold
from bathtub.tables.header_words import language_of
from bathtub.tables.read_tables import Input, name_of
from bathtub.tables.table import Table

# The largest plants have some tens of thousands of tasks. A longer table is a log.
_MOST_ROWS = 200_000
_KEY_CHARACTERS = 12  # Two of that many tasks share such a key in one list of ten thousand.
_DURATION_UNITS = ("s", "min", "h", "d")


def read_task_list(source: Input, **choices: Unpack[TaskListChoices]) -> TaskList:
    """Read a task list from a path, a binary file, or a pandas or Polars frame.

    What `choices` leave unsaid is proposed, and the list's `reading` says whether that needs
    confirming. Every row is a task, a heading, or is named in a finding.
    """
    sheet, encoding = choices.get("existing_sheet"), choices.get("existing_encoding")
    try:
        task_table = read_task_table(source, sheet, encoding)
    except Refusal as refusal:
        refusal.file = refusal.file or name_of(source)
        raise
    return task_list_from(task_table, choices)


def task_list_from(task_table: TaskTable, choices: TaskListChoices) -> TaskList:
    """Return the task list in a table. A refusal lists the columns that could fill each role."""
    check_choices(choices)
    table = task_table.table
    if len(table) > _MOST_ROWS:
        raise table.refusal("task-list-too-long", most=_MOST_ROWS)
    schema = task_schema(table)
    reading = stated_reading(table, schema, choices.get("existing_columns") or {})
    candidates = candidates_by_role(table, schema, reading)
    shown = ReadingState("proposed", candidates, sheets=task_table.sheets)
    try:
        layout = _layout(table, reading, choices)
    except Refusal as refusal:
        refusal.reading = shown
        raise
    findings = [*table.findings, *layout.findings]
    for column in unread_intervals(table, reading) if "frequency" not in reading.chosen else ():
        headers = _with_column(reading, "frequency", column.header)
        about = {"column": column.header, "remedy": f"--existing-column frequency={headers}"}
        findings.append(Finding("frequency-column-unread", values=about))
    for column in crew_columns(table, reading):
        findings.append(Finding("crew-column-unread", values={"column": column.header}))
    tasks, wordings = _tasks(table, reading, layout, choices, findings)
    findings = [replace(f, values={**f.values, "parts": table.parts}) for f in findings]
    shown = replace(shown, state=_state(table, reading, layout, findings, choices))
    as_read = replace(reading.as_read(table, ()), reading=shown)
    command = Command("plan", [table.source.name], words_for(choices, TaskListChoices))
    origin = Origin(command, (table.source,), language_of(table.leaves), as_read, tuple(findings))
    return TaskList(tuple(tasks), tuple(wordings), layout.headings, tuple(layout.filled), origin)


def check_choices(choices: TaskListChoices) -> None:
    """Refuse a role, a unit or a choice that does not exist."""
    for role in choices.get("existing_columns") or ():
        checks.one_of("--existing-column", role, ROLES)
    for role, unit in (choices.get("existing_units") or {}).items():
        checks.one_of("--existing-unit", role, ("duration", "frequency"))
        if role == "duration":
            checks.one_of("--existing-unit", unit_named(unit) or unit, _DURATION_UNITS)
        elif not names_unit(unit) and not isinstance(read_interval(f"1 {unit}"), Interval):
            units = ("days", "weeks", "months", "years", "h", "km", "mi", "cycles", "per year")
            checks.one_of("--existing-unit", unit, units)
    for role in choices.get("existing_fill_down") or ():
        checks.one_of("--existing-fill-down", role, (*FILLED_ROLES, "none"))
    checks.one_of("--existing-headings", choices.get("existing_headings") or "none", HEADINGS)
    checks.one_of("--existing-dates", choices.get("existing_dates") or "dmy", DATE_ORDERS)


def _layout(table: Table, reading: Reading, choices: TaskListChoices) -> Layout:
    """Return what each row says. Refuse a table that has no tasks or no frequencies."""
    if "task" not in reading:
        raise table.refusal("not-a-task-list", role="task", headers=table.typed_headers)
    wordings: list[tuple[str, ...]] = [()] * len(table)
    if "frequency" in reading:
        wordings = wordings_by_row(
            reading.columns["frequency"],
            reading.columns.get("frequency_unit", ()),
            (choices.get("existing_units") or {}).get("frequency"),
        )
    headings, fill_down = choices.get("existing_headings"), choices.get("existing_fill_down")
    layout = lay_out_rows(table, reading, wordings, headings, fill_down or ())
    if not any(layout.is_task):
        raise table.refusal("not-a-task-list", role="task", headers=table.typed_headers)
    if "frequency" not in {*reading.columns, *reading.chosen} and not any(layout.wordings):
        raise table.refusal("not-a-task-list", role="frequency", headers=table.typed_headers)
    names_machines = "asset" in {*reading.columns, *reading.chosen} or layout.headings == "asset"
    if table.parts and "asset" not in {*reading.columns, *reading.chosen}:
        if names_machines and not headings and "component" not in reading:
            # In the sheet of one machine, a heading names a component.
            layout = lay_out_rows(table, reading, wordings, "component", fill_down or ())
        if layout.headings != "asset":
            layout.labels["asset"] = table.column(len(table.headers) - 1).to_list()
            names = [part.label for part in table.parts]
            layout.findings.append(Finding("sheets-are-machines", "info", values={"names": names}))
    return layout


def _tasks(
    table: Table,
    reading: Reading,
    layout: Layout,
    choices: TaskListChoices,
    findings: list[Finding],
) -> tuple[list[ListedTask], list[FrequencyWording]]:
    """Return the tasks, and the wordings of their frequencies. Doubts are added to `findings`."""
    positions = [position for position, is_task in enumerate(layout.is_task) if is_task]
    table = table.without(~pl.Series(layout.is_task), "heading")
    rows = table.rows.tolist()
    recurrences, wordings, doubts = recurrences_of(
        {row: layout.wordings[position] for row, position in zip(rows, positions, strict=True)},
        letters_in(reading.columns.get("frequency", ())),
        choices.get("existing_frequencies") or {},
    )
    findings += doubts
    fields = _other_fields(table, reading, choices, findings)
    meters = fields.pop("meter", [None] * len(rows))
    sheets = table.part_of(table.rows).tolist()
    tasks = []
    for index, (row, position) in enumerate(zip(rows, positions, strict=True)):
        recurrence, part = recurrences[row], table.parts[sheets[index]] if table.parts else None
        if recurrence and recurrence.meter_interval:
            recurrence = replace(recurrence, meter_name=meters[index])
        task = ListedTask(
            key="",
            row=row - part.offset if part else row,
            text=layout.labels["task"][position] or "",
            asset=layout.labels["asset"][position],
            component=layout.labels["component"][position],
            frequency_text=" / ".join(layout.wordings[position]) or None,
            recurrence=recurrence,
            trade=layout.labels["trade"][position],
            sheet=part.label if part else None,
            **{name: cells[index] for name, cells in fields.items()},
        )
        tasks.append(task)
    return _with_keys(tasks), wordings


def _other_fields(
    table: Table, reading: Reading, choices: TaskListChoices, findings: list[Finding]
) -> dict[str, Sequence[Any]]:
    """Return the values of the other fields of `ListedTask`. `table` has only the tasks' rows."""
    columns = {
        role: [table.profiles[column.index] for column in profiles]
        for role, profiles in reading.columns.items()
    }
    units, unused = choices.get("existing_units") or {}, []
    fields: dict[str, Sequence[Any]] = {
        role: columns[role][0].cells.to_list() for role in ("code", "meter") if role in columns
    }
    fields["required_by"] = task_cells.requirements(columns.get("required", ()), len(table))
    for column in columns.get("frequency_unit", ()):
        rows = table.rows_where(pl.Series(stray_numbers(column)))
        if rows and column not in columns.get("duration", ()):
            headers = _with_column(reading, "duration", column.header)
            remedy = f"--existing-column duration={headers}"
            about = {"column": column.header, "headers": headers, "remedy": remedy}
            findings.append(Finding("number-as-unit", rows=rows, values=about))
    for column in columns.get("active", ()):
        fields["is_active"] = task_cells.activities(table, column, findings)
    if "duration" in columns:
        unit = unit_named(units.get("duration", ""))
        fields["minutes"] = task_cells.minutes(table, columns["duration"], unit, findings)
    dated = {role: columns[role][0] for role in ("last_done", "next_due") if role in columns}
    order = choices.get("existing_dates")
    for role, column in dated.items():
        shown_order = order or task_cells.date_order(list(dated.values()))
        fields[role] = task_cells.days(table, column, role, shown_order, findings)
    unused += [f"--existing-dates {order}"] if order and not dated else []
    unused += [f"--existing-unit {role}={units[role]}" for role in units if role not in columns]
    if unused:
        findings.append(Finding("option-unused", values={"options": unused}))
    return fields


def _with_column(reading: Reading, role: str, header: str) -> str:
    """Return the headers of a role and one more, joined with no space that a shell would cut at."""
    return "+".join((*(column.header for column in reading.columns.get(role, ())), header))


def _with_keys(tasks: Sequence[ListedTask]) -> list[ListedTask]:
    """Return the tasks with keys that last when rows move, or when a frequency changes.

    Tasks that have the same words are told apart by their code, or else by their frequency, and
    last by their order.
    """
    names = [
        "|".join(fold(label or "") for label in (task.asset, task.component, task.text))
        for task in tasks
    ]
    sharing, taken, keyed = Counter(names), Counter[str](), []
    for task, name in zip(tasks, names, strict=True):
        if sharing[name] > 1:
            name += f"|{task.code or fold(task.frequency_text or '')}"
        taken[name] += 1
        digest = hashlib.sha256(f"{name}|{taken[name]}".encode(errors="replace")).hexdigest()
        keyed.append(replace(task, key=digest[:_KEY_CHARACTERS]))
    return keyed


def _state(
    table: Table,
    reading: Reading,
    layout: Layout,
    findings: Sequence[Finding],
    choices: Mapping[str, object],
) -> State:
    """Return "confirmed" if the owner says so, and "sure" if nothing was left to judgement."""
    if choices.get("existing_confirm"):
        return "confirmed"
    is_unread = any(len(column.values) for column in reading.unread(table))
    is_open = findings or reading.guessed or reading.rivals or is_unread or layout.headings
    return "proposed" if is_open else "confirmed" if reading.chosen else "sure"
