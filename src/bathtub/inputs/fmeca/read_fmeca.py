"""Reading an FMECA worksheet: a team's own, or a workbook of ours."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.core.option_specs import words_for
from bathtub.core.origin import Command, origin_of
from bathtub.core.proposals import Sheet
from bathtub.core.questions import Figures, Keywords, answered
from bathtub.decisions.fmeca.worksheet import SCORES, Fmeca, FmecaItem
from bathtub.history.log_choices import ReadChoices
from bathtub.history.task_list_signs import task_list_signs
from bathtub.inputs.fmeca.fmeca_candidates import reading_state
from bathtub.inputs.fmeca.fmeca_roles import fmeca_schema, is_header, merit
from bathtub.inputs.fmeca.fmeca_table import read_worksheets, with_one_row_per_mode
from bathtub.inputs.fmeca.score_cells import ENDS
from bathtub.inputs.fmeca.sheet_items import ranked_fmeca
from bathtub.inputs.fmeca.sheet_scores import (
    fitted_scale,
    score_columns,
    scores_by_role,
    worst_ends,
)
from bathtub.roles.doubts import Doubt, ask, column_doubts
from bathtub.roles.engine import Reading, best_reading
from bathtub.tables import stored_files
from bathtub.tables.read_tables import (
    Input,
    is_file,
    name_of,
    named_stream,
    offered_sheets,
    read_bytes,
    read_stored,
)
from bathtub.tables.reshaping.corrected_cells import (
    parse_corrections,
    with_corrected_cells,
    without_left_out,
)
from bathtub.tables.table import Table


def read_fmeca(
    source: Input,
    *,
    scale: str | os.PathLike[str] | None = None,
    thresholds: Sequence[float] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    worst: Mapping[str, str] | None = None,
    block: Sequence[str] = (),
    correct: Sequence[str] = (),
    leave_out: Sequence[str] = (),
    confirm: bool | None = None,
) -> Fmeca:
    """Read and rank a worksheet. `scale` is four-band, five-band, rpn or a TOML file.

    `worst` says of a score whether its "first" value (A, I, the lowest) or its "last" is the worst.
    `thresholds` are where the second band and the next begin. `columns` maps a role to a header.
    `sheet`, `block`, `correct`, `leave_out` and `confirm` are as for `read_log`.

    >>> _ = Path("sheet.csv").write_text("Component,Mode,S,O,D\\nPump,Leak,2,3,4")
    >>> bathtub.read_fmeca("sheet.csv").items[0].criticality
    24
    """
    for role, end in (worst or {}).items():
        checks.one_of("--worst", role, SCORES)
        checks.one_of("--worst", end, ENDS)
    cell_choices: dict[str, Any] = {"block": block, "correct": correct, "leave_out": leave_out}
    name = name_of(source)
    data = read_bytes(source) if is_file(source) else None
    key = stored_files.read_key(data, name, "fmeca") if data is not None else {}

    @cache
    def sheets_read(sheet: str | None) -> tuple[Table, tuple[Doubt, ...], tuple[Sheet, ...]]:
        """Return the table to read, the doubts about its sheets, and the sheets to offer."""
        if data is None or key:
            stored = source if data is None else named_stream(data, name)
            table = read_stored(stored, "fmeca", is_header, sheet, merit, encoding)[0]
            corrections = parse_corrections(correct, leave_out)
            corrected = with_corrected_cells(table, corrections)
            return without_left_out(corrected, table, corrections).table, (), ()
        worksheets = read_worksheets(data, name, sheet, encoding, **cell_choices)
        return (
            worksheets.shaped.table,
            worksheets.doubts,
            offered_sheets(worksheets.tables, worksheets.read),
        )

    def read(answer: Keywords) -> tuple[Table, Reading, Fmeca, list[Doubt]]:
        """Read the worksheet with the keywords of an answer added to those of the user."""
        keywords = answered(
            {"sheet": sheet, "columns": columns or {}, "worst": worst or {}}, answer
        )
        table, sheet_doubts, offered = sheets_read(keywords["sheet"])
        reading, roles = _roles(table, key, keywords["columns"])
        # A worksheet may give the frequency of its actions, but it then has modes or scores too.
        may_be_tasks = not (keywords["columns"] or roles.keys() & {"mode", "severity", "detection"})
        if may_be_tasks and (headers := task_list_signs(table)):
            raise table.refusal("task-list-as-log", headers=headers)
        try:
            fmeca, doubts = _scored(table, roles, key, keywords["worst"], scale, thresholds)
        except Refusal as refusal:
            if table.parts:
                refusal.values["parts"] = table.parts
            shown = reading_state(table, fmeca_schema(table), reading, (), confirm=False)
            refusal.reading = replace(shown, state="proposed", sheets=offered)
            raise
        return table, reading, fmeca, [*sheet_doubts, *doubts, *column_doubts(reading)]

    table, reading, fmeca, doubts = read({})
    questions = (
        () if confirm else ask(doubts, _figures(fmeca), lambda answer: _figures(read(answer)[2]))
    )
    state = reading_state(table, fmeca_schema(table), reading, questions, bool(confirm))
    state = replace(state, sheets=sheets_read(sheet)[2])
    choices: dict[str, object] = {
        "scale": scale,
        "thresholds": thresholds,
        "sheet": sheet,
        "encoding": encoding,
    }
    choices |= {"columns": columns, "worst": worst, "confirm": confirm}
    origin = replace(
        origin_of(fmeca),
        command=Command(
            "fmeca", [table.source.name], words_for(choices | cell_choices, ReadChoices)
        ),
        read=None if key else replace(reading.as_read(table, questions), reading=state),
    )
    return replace(fmeca, _origin=origin)


def _roles(
    table: Table, key: Mapping[str, Mapping[str, str]], stated: Mapping[str, str]
) -> tuple[Reading, dict[str, int]]:
    """Return the reading of a worksheet, and the position of the column of each role.

    `stated` holds the columns that the user chose. The `key` of a workbook of ours names its
    columns, and has more roles than the schema.
    """
    schema = fmeca_schema(table)
    key_headers = {
        role: name for role, name in key.get("columns", {}).items() if name in table.headers
    }
    key_is_complete = {"component", *SCORES[:2]} <= key_headers.keys()
    chosen = {
        role.name: key_headers.get(role.name, "")
        for role in schema.roles
        if key_is_complete or role.name in key_headers
    }
    reading = best_reading(table, schema, {**chosen, **stated})
    roles = {
        role: table.headers.index(name)
        for role, name in key_headers.items()
        if role not in reading.chosen
    }
    roles |= {role: reading[role].index for role in reading.columns}
    if table.parts and "asset" not in {*roles, *stated}:
        roles["asset"] = len(table.headers) - 1  # Each sheet is about one product or machine.
    return reading, roles


def _scored(
    table: Table,
    roles: Mapping[str, int],
    key: Mapping[str, Mapping[str, str]],
    worst: Mapping[str, str],
    scale: str | os.PathLike[str] | None,
    thresholds: Sequence[float],
) -> tuple[Fmeca, list[Doubt]]:
    """Return the ranked FMECA, and the doubts about which end of each score is the worst."""
    if not {"component", "mode"} & set(roles):
        raise table.refusal("not-an-fmeca", headers=table.headers)
    if not key:
        table = with_one_row_per_mode(table, roles)
    columns = score_columns(table, roles)
    ends, doubts = worst_ends(table, roles, columns, worst)
    sheet_scale, findings = fitted_scale(table, roles, columns, key, scale, thresholds)
    numbers = scores_by_role(
        table, roles, columns, ends, sheet_scale.top, scale is not None, findings
    )
    return ranked_fmeca(table, roles, columns, numbers, key, sheet_scale, findings), doubts


def _figures(fmeca: Fmeca) -> Figures:
    """Return the main figures, by which readings of a worksheet are compared."""
    scored = [item for item in fmeca.items if item.criticality]
    worst = scored[0] if scored else FmecaItem()
    return {"scored": len(scored), "criticality": worst.criticality, "worst row": worst.row}
