"""From the file of a task list to one table, and the columns to offer for each of its roles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bathtub.core.findings import Finding, Refusal
from bathtub.core.proposals import Candidate, Sheet
from bathtub.inputs.task_list.task_roles import ROLES, is_header, merit, task_schema
from bathtub.roles.engine import Reading, best_reading
from bathtub.roles.schema import NEVER, Schema
from bathtub.tables.column_profile import Profile
from bathtub.tables.read_tables import (
    Input,
    like_sheets,
    name_of,
    offered_sheets,
    read_tables,
    sheets_named,
)
from bathtub.tables.reshaping.joining import join
from bathtub.tables.table import Table

# These only order the columns offered: one that has another role comes after one that has none.
_NOT_NAMED, _TAKEN = -4.0, -3.0
# This value takes the place of the option that a message on a file's encoding advises.
_OWN_ENCODING = {"use": "--existing-encoding"}
_LONGEST_SAMPLE = 60  # enough to recognise a column


@dataclass(frozen=True, slots=True, eq=False)
class TaskTable:
    """The table of a task list, and the sheets that could be read in its place."""

    table: Table
    sheets: tuple[Sheet, ...]


@dataclass(frozen=True, slots=True)
class TaskListCandidate(Candidate):
    """The columns that could fill a role of the task list."""

    @property
    def options(self) -> tuple[str, str]:
        return "--existing-column", f"{self.role}={self.header}"


def read_task_table(source: Input, sheet: str | None, encoding: str | None) -> TaskTable:
    """Read the sheets named, or else the one most like a task list and any with its headers."""
    # A task such as "Total oil change" is no sum, so no row is set aside as a total.
    try:
        tables, notes = read_tables(source, is_header, encoding, merit, sheet, False)
    except Refusal as refusal:
        if refusal.code == "empty-file":
            raise Refusal("no-rows", file=refusal.file) from refusal
        refusal.values |= _OWN_ENCODING if refusal.code == "bad-encoding" else {}
        raise
    findings = [finding for finding in notes if finding.code != "option-unused"]
    unused = [f"--existing-encoding {encoding}"] if len(findings) < len(notes) else []
    read = tables
    if sheet is not None:
        read = sheets_named(tables, sheet)
        unused += [] if tables[0].source.sheet else [f"--existing-sheet {sheet}"]
    elif len(tables) > 1:
        best = max(tables, key=lambda table: (not table.hidden, merit(table), len(table)))
        alike = [*like_sheets([best], tables), *_with_tasks_like(best, tables)]
        read = [table for table in tables if table is best or table in alike]
        others = [table.source.sheet for table in tables if table not in read]
        about = {"read": [table.source.sheet for table in read], "others": others}
        findings.append(Finding("task-sheets-chosen", values=about))
    if unused:
        findings.append(Finding("option-unused", values={"options": unused}))
    table = join(read, name_of(source)) if len(read) > 1 else read[0]
    findings += [
        replace(f, values={**f.values, **_OWN_ENCODING}) if f.code == "encoding-inferred" else f
        for f in table.findings
    ]
    return TaskTable(replace(table, findings=tuple(findings)), offered_sheets(tables, read))


def _with_tasks_like(best: Table, tables: Sequence[Table]) -> list[Table]:
    """Return the visible sheets that have all the columns which `best` reads, whatever else."""
    reading = best_reading(best, task_schema(best), {})
    if "task" not in reading or "frequency" not in reading:
        return []
    headers = [column.header for columns in reading.columns.values() for column in columns]
    return [table for table in tables if not table.hidden and all(map(table.has, headers))]


def candidates_by_role(
    table: Table, schema: Schema, reading: Reading
) -> dict[str, tuple[Candidate, ...]]:
    """Return the candidates of each role: the one used, and then the others from best to worst."""
    roles = {role.name: role for role in schema.roles}
    unread = reading.unread(table)
    candidates = {}
    for name in ROLES:
        used = reading.columns.get(name, ())
        scored: list[tuple[float, Sequence[Profile]]] = [(0.0, ())] if used else []
        for column in table.profiles:
            if used != (column,) and len(column.values):
                points = roles[name].points(column)
                points = _NOT_NAMED if points == NEVER else points
                scored.append((points + (0 if column in unread else _TAKEN), (column,)))
        ranked = [used, *(columns for _, columns in sorted(scored, key=lambda pair: -pair[0]))]
        candidates[name] = tuple(_candidate(name, columns) for columns in ranked)
    return candidates


def _candidate(role: str, columns: Sequence[Profile]) -> Candidate:
    headers = tuple(column.header for column in columns)
    samples = next((column.examples for column in columns if column.examples), ())
    return TaskListCandidate(headers, tuple(map(_cut, samples)), role, " + ".join(headers))


def _cut(sample: str) -> str:
    """Return the start of a cell, which may hold a whole procedure."""
    return sample if len(sample) <= _LONGEST_SAMPLE else sample[:_LONGEST_SAMPLE] + "…"
