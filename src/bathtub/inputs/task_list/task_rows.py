"""Which rows of a task list are tasks, and what headings and blank cells say of them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from bathtub.core.arrays import Indices
from bathtub.core.findings import Finding
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.text import words
from bathtub.tables.frequency_columns import is_wording
from bathtub.tables.table import Table
from bathtub.taxonomy.task_wordings import work_in

Cells = list[str | None]

# Words that a heading puts before the name, as in "Machine: Press 2".
_LABELS = {"machine", "equipment", "equipement", "equipo", "equipamento", "asset", "maquina"}
# Words that a heading puts beside a frequency, as in "Weekly checks".
_KINDS_OF_WORK = {"tasks", "checks", "maintenance", "inspection", "inspections", "service"}
_KINDS_OF_WORK |= {"entretien", "controle", "controles", "operations", "visite", "taches"}
_KINDS_OF_WORK |= {"mantenimiento", "manutencao", "tareas", "tarefas"}
_TOTAL = re.compile(r"(?:sous |sub ?|grand )?tota(?:l|ux|ls|les)\b")
# "Test bench" is a machine, and "Test the horn" a task.
_FEWEST_TASK_WORDS = 3
# Where a name is written only once, a good share of the cells are blank. A few blanks mean no name.
_LEAST_BLANK_SHARE = 1 / 3


@dataclass(slots=True)
class Layout:
    """What each row of the table says, once headings and blank cells are resolved.

    `labels` holds the cells of the task, the asset, the component and the trade. `wordings` holds
    the frequencies of each row. `headings` is the role that heading rows were given, and `filled`
    lists the roles whose blank cells were filled down.
    """

    labels: dict[str, Cells]
    wordings: list[tuple[str, ...]]
    is_task: list[bool]
    headings: str | None = None
    filled: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def lay_out_rows(
    table: Table,
    reading: Assigned,
    wordings: list[tuple[str, ...]],
    headings: str | None,
    fill_down: Sequence[str],
) -> Layout:
    """Return the layout of the list. `headings` and `fill_down` are the owner's, or are empty."""
    labels = {
        role: _joined(table, reading, role) for role in ("task", "asset", "component", "trade")
    }
    layout = Layout(labels, list(wordings), [bool(text) for text in labels["task"]])
    sheets = table.part_of(table.rows).tolist()
    totals = _set_totals_aside(table, layout)
    heading_texts = _heading_texts(table, reading, layout, headings) if headings != "none" else {}
    heading_texts = {at: text for at, text in heading_texts.items() if at not in totals}
    _follow_headings(table, reading, layout, heading_texts, headings)
    for role in ("asset", "component", "trade", "frequency"):
        if role in fill_down or (not fill_down and _is_written_once(layout, role, table, reading)):
            _fill_down(table, reading, layout, role, sheets, set(heading_texts))
    others = [
        row
        for position, row in enumerate(table.rows.tolist())
        if not layout.is_task[position] and position not in heading_texts and position not in totals
    ]
    if others:
        about = {"column": reading.header("task")}
        layout.findings.append(Finding("rows-without-task", rows=tuple(others), values=about))
    machines = zip(table.rows.tolist(), labels["asset"], layout.is_task, strict=True)
    unnamed = tuple(row for row, name, is_task in machines if is_task and not name)
    if unnamed and "asset" in reading and not fill_down:
        about = {"column": reading.header("asset")}
        layout.findings.append(Finding("no-task-machine", rows=unnamed, values=about))
    return layout


def _set_totals_aside(table: Table, layout: Layout) -> set[int]:
    """Return the positions of the totals. A row that has a frequency is never one."""
    totals = [
        position
        for position, cells in enumerate(zip(*layout.labels.values(), strict=True))
        if not layout.wordings[position] and any(_is_total(cell) for cell in cells[:2] if cell)
    ]
    for position in totals:
        layout.is_task[position] = False
        for cells in layout.labels.values():
            cells[position] = None
    if totals:
        rows = tuple(table.rows[totals].tolist())
        layout.findings.append(Finding("task-totals", "info", rows=rows))
    return set(totals)


def _is_total(text: str) -> bool:
    return bool(_TOTAL.match(" ".join(words(text)))) and work_in(text).work == "other"


def _joined(table: Table, reading: Assigned, role: str) -> Cells:
    """Return the text of a role on each row, on one line, with several columns joined."""
    columns = [column.cells.to_list() for column in reading.columns.get(role, ())]
    if not columns:
        return [None] * len(table)
    joiner = ": " if role == "task" else " "
    return [
        " ".join(joiner.join(filter(None, cells)).split()) or None
        for cells in zip(*columns, strict=True)
    ]


def _heading_texts(
    table: Table, reading: Assigned, layout: Layout, stated: str | None
) -> dict[int, str]:
    """Return the text of each heading by its position: a row with one text and no frequency.

    In the column of tasks, such a row may also be a task that lacks its frequency. It is a heading
    if it is merged across, or if the sheet opens with a heading and the row asks for no work.
    """
    task_columns = {column.index for column in reading.columns["task"]}
    lone: dict[int, tuple[int, str]] = {}
    for position, row in enumerate(table.cells[:, : len(table.typed_headers)].iter_rows()):
        # A heading may be numbered, as in "2 | Press".
        texts = [(index, cell) for index, cell in enumerate(row) if cell]
        texts = texts[1:] if len(texts) == 2 and not _has_letter(texts[0][1]) else texts
        in_frequency_column = texts and texts[0][0] in _indexes(reading, "frequency")
        if len(texts) == 1 and (in_frequency_column or not layout.wordings[position]):
            lone[position] = texts[0]
    sheets = table.part_of(table.rows)
    firsts = set(np.unique(sheets, return_index=True)[1].tolist())
    opens_with_one = {sheets[first] for first in firsts if first in lone or _title(table, first)}
    merged_across = {
        top + 1
        for (top, left), (_, right) in (table.grid.merged if table.grid else ())
        if right > left
    }
    headings = {}
    for position, (index, text) in lone.items():
        is_plain = not _frequency_in(text) and table.rows[position] not in merged_across
        is_above_frequency = position + 1 in lone and _frequency_in(lone[position + 1][1])
        if index in task_columns and is_plain and not stated and _reads_as_task(text):
            continue
        # With no column of frequencies, a task is as alone on its row as a heading is.
        is_set_apart = is_above_frequency and _opens_with_name(lone, sheets, position)
        if "frequency" not in reading and index in task_columns and is_plain and not is_set_apart:
            continue
        is_last = position + 1 == len(table) or position + 1 in firsts
        if not is_last and (
            index not in task_columns
            or stated
            or sheets[position] in opens_with_one
            or table.rows[position] in merged_across
        ):
            headings[position] = " ".join(text.split())
    return headings


def _reads_as_task(text: str) -> bool:
    """Return whether a text is a phrase that opens with a verb of work, and is not in capitals."""
    phrase = [word for word in text.split() if _has_letter(word)]
    is_phrase = len(phrase) >= _FEWEST_TASK_WORDS and not text.isupper()
    return is_phrase and work_in(phrase[0]).work != "other"


def _opens_with_name(lone: Mapping[int, tuple[int, str]], sheets: Indices, position: int) -> bool:
    """Return whether the sheet of a row opens with a name, and a frequency just below it."""
    first = int(np.searchsorted(sheets, sheets[position]))
    if first not in lone or first + 1 not in lone:
        return False
    return not _frequency_in(lone[first][1]) and bool(_frequency_in(lone[first + 1][1]))


def _has_letter(text: str) -> bool:
    return any(map(str.isalpha, text))


def _indexes(reading: Assigned, role: str) -> set[int]:
    return {column.index for column in reading.columns.get(role, ())}


def _title(table: Table, position: int) -> str | None:
    """Return the text just above the header, if each machine has its own copy of the header."""
    titles, headers = table.set_aside.get("title", ()), table.set_aside.get("header", ())
    if position or table.grid is None or not titles or max(headers, default=0) < table.rows[0]:
        return None
    cells = list(filter(None, table.grid.cells.row(max(titles) - 1)))
    return str(cells[0]) if len(cells) == 1 else None


def _frequency_in(heading: str) -> str | None:
    """Return the frequency that a heading gives, as "Weekly checks" does, or None."""
    kept = [word for word in heading.split() if not set(words(word)) & _KINDS_OF_WORK]
    text = " ".join(kept).strip(" :")
    return text if len(text) > 1 and is_wording(text) else None


def _follow_headings(
    table: Table, reading: Assigned, layout: Layout, texts: dict[int, str], stated: str | None
) -> None:
    """Give each task the name and the frequency in the headings above it."""
    if not texts:
        return
    roles = _heading_roles(table, reading, layout, texts, stated)
    sheets = table.part_of(table.rows)
    names, frequency = {next(iter(roles.values()), "asset"): _title(table, 0)}, None
    for position in range(len(table)):
        if position and sheets[position] != sheets[position - 1]:
            names, frequency = {}, None
        if position in texts:
            layout.is_task[position], layout.wordings[position] = False, ()
            frequency = _frequency_in(texts[position])
            if role := roles.get(position):
                # A new machine ends the component above it.
                names = ({} if role == "asset" else names) | {role: texts[position]}
        elif layout.is_task[position]:
            for role, name in names.items():
                cells = layout.labels[role]
                cells[position] = cells[position] or _without_label(name)
            if frequency and not layout.wordings[position]:
                layout.wordings[position] = (frequency,)
    for role in ("frequency", "component", "asset"):
        if positions := [at for at in texts if roles.get(at, "frequency") == role]:
            layout.headings = role
            about = {"role": role, "value": texts[positions[0]]}
            rows = tuple(table.rows[positions].tolist())
            layout.findings.append(Finding("task-headings", "info", rows=rows, values=about))


def _heading_roles(
    table: Table, reading: Assigned, layout: Layout, texts: dict[int, str], stated: str | None
) -> dict[int, str]:
    """Return "asset" or "component" for each heading that is a name, by its position.

    A heading just above another one is a machine, and the lower one a component. If capitals or
    their column set those machines apart, a heading that looks the same is a machine too.
    """
    naming = {at: text for at, text in texts.items() if not _frequency_in(text)}
    if stated:
        return dict.fromkeys(naming, stated)

    def look(at: int) -> tuple[bool, bool]:
        return naming[at].isupper(), table.cells.row(at)[0] is None

    uppers = {at for at in naming if at + 1 in naming}
    upper_looks = {look(at) for at in uppers}
    if not upper_looks & {look(at + 1) for at in uppers if at + 1 not in uppers}:
        uppers = {at for at in naming if look(at) in upper_looks}

    def role_of(at: int) -> str:
        # A heading in the column of machines or of components names one of those.
        for role in ("asset", "component"):
            if layout.labels[role][at]:
                return role
        return "component" if "asset" in reading or (uppers and at not in uppers) else "asset"

    return {at: role_of(at) for at in naming}


def _without_label(heading: str | None) -> str | None:
    label, colon, name = (heading or "").partition(":")
    return name.strip() if colon and name.strip() and set(words(label)) <= _LABELS else heading


def _is_written_once(layout: Layout, role: str, table: Table, reading: Assigned) -> bool:
    """Return whether a machine or a component is written only on the first of its tasks.

    If a name is ever typed twice in a row, a blank cell means no name.
    """
    if role not in ("asset", "component") or role not in reading:
        return False
    merged = table.merged_down.get(reading[role].header, {})
    names = [
        name
        for name, row, is_task in zip(
            layout.labels[role], table.rows.tolist(), layout.is_task, strict=True
        )
        if is_task and row not in merged
    ]
    repeats = any(name and name == above for above, name in pairwise(names))
    is_sparse = names.count(None) >= _LEAST_BLANK_SHARE * len(names)
    return bool(names and names[0]) and is_sparse and not repeats


def _fill_down(
    table: Table,
    reading: Assigned,
    layout: Layout,
    role: str,
    sheets: Sequence[int],
    headings: set[int],
) -> None:
    """Copy a role's cells into the blanks below, as far as the next machine, heading or sheet."""
    cells: list[Any] = layout.wordings if role == "frequency" else layout.labels[role]
    assets, rows = layout.labels["asset"], []
    for position in range(1, len(table)):
        is_same_group = sheets[position] == sheets[position - 1] and (
            role == "asset"
            or (assets[position] == assets[position - 1] and position not in headings)
        )
        if is_same_group and not cells[position] and cells[position - 1]:
            cells[position] = cells[position - 1]
            rows += [int(table.rows[position])] if layout.is_task[position] else []
    if rows:
        layout.filled.append(role)
        about = {"column": reading.header(role)}
        layout.findings.append(Finding("task-cells-filled", "info", rows=tuple(rows), values=about))
