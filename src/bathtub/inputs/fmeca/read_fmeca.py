"""Reading an FMECA worksheet: a team's own, or a workbook of ours."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from bathtub.core import checks
from bathtub.core.findings import Finding, Refusal
from bathtub.core.option_specs import words_for
from bathtub.core.origin import Command, Origin, origin_of
from bathtub.core.proposals import Sheet
from bathtub.core.questions import Figures, Keywords, answered
from bathtub.decisions.fmeca.fmeca_draft import with_proposals
from bathtub.decisions.fmeca.scales import FOUR_BAND, RPN, SCALES, Scale, with_thresholds
from bathtub.decisions.fmeca.worksheet import SCORES, TEXTS, Fmeca, FmecaItem, Record, rank_items
from bathtub.history.log_choices import ReadChoices
from bathtub.inputs.fmeca.fmeca_candidates import reading_state
from bathtub.inputs.fmeca.fmeca_roles import fmeca_schema, is_header, merit
from bathtub.inputs.fmeca.fmeca_table import read_worksheets, with_one_row_per_mode
from bathtub.inputs.fmeca.scale_file import find_scale, scale_from
from bathtub.inputs.fmeca.score_cells import ENDS, Written, score_in
from bathtub.roles.doubts import Doubt, ask, column_doubts
from bathtub.roles.engine import Reading, best_reading
from bathtub.tables import stored_files
from bathtub.tables.cells.numbers import is_filled, parse_numbers
from bathtub.tables.cells.text import yes_or_no
from bathtub.tables.header_words import language_of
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
from bathtub.taxonomy.library import typical

_RECORD = ("failures", "per_year", "mean_stop_hours", "severity", "occurrence", "actions", "rows")
_SHORT_SCALE = 6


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
    cells: dict[str, Any] = {"block": block, "correct": correct, "leave_out": leave_out}
    name, data = name_of(source), read_bytes(source) if is_file(source) else None
    key = stored_files.read_key(data, name, "fmeca") if data is not None else {}

    @cache
    def sheets_read(sheet: str | None) -> tuple[Table, tuple[Doubt, ...], tuple[Sheet, ...]]:
        if data is None or key:
            given = source if data is None else named_stream(data, name)
            table = read_stored(given, "fmeca", is_header, sheet, merit, encoding)[0]
            corrections = parse_corrections(correct, leave_out)
            corrected = with_corrected_cells(table, corrections)
            return without_left_out(corrected, table, corrections).table, (), ()
        found = read_worksheets(data, name, sheet, encoding, **cells)
        return found.shaped.table, found.doubts, offered_sheets(found.tables, found.read)

    def read(answer: Keywords) -> tuple[Table, Reading, Fmeca, list[Doubt]]:
        keywords = answered(
            {"sheet": sheet, "columns": columns or {}, "worst": worst or {}}, answer
        )
        table, of_sheets, offered = sheets_read(keywords["sheet"])
        reading, roles = _roles(table, key, keywords["columns"])
        try:
            found, doubts = _scored(table, roles, key, keywords["worst"], scale, thresholds)
        except Refusal as refusal:
            if table.parts:
                refusal.values["parts"] = table.parts
            shown = reading_state(table, fmeca_schema(table), reading, (), confirm=False)
            refusal.reading = replace(shown, state="proposed", sheets=offered)
            raise
        return table, reading, found, [*of_sheets, *doubts, *column_doubts(reading)]

    table, reading, found, doubts = read({})
    questions = () if confirm else ask(doubts, _figures(found), lambda own: _figures(read(own)[2]))
    state = reading_state(table, fmeca_schema(table), reading, questions, bool(confirm))
    state = replace(state, sheets=sheets_read(sheet)[2])
    asked: dict[str, object] = {
        "scale": scale,
        "thresholds": thresholds,
        "sheet": sheet,
        "encoding": encoding,
    }
    asked |= {"columns": columns, "worst": worst, "confirm": confirm}
    origin = replace(
        origin_of(found),
        command=Command("fmeca", [table.source.name], words_for(asked | cells, ReadChoices)),
        read=None if key else replace(reading.as_read(table, questions), reading=state),
    )
    return replace(found, _origin=origin)


def _roles(
    table: Table, key: Mapping[str, Mapping[str, str]], stated: Mapping[str, str]
) -> tuple[Reading, dict[str, int]]:
    """The reading, and the column of each role. A workbook of ours has more roles, in its key."""
    schema = fmeca_schema(table)
    ours = {role: name for role, name in key.get("columns", {}).items() if name in table.headers}
    whole = {"component", *SCORES[:2]} <= ours.keys()
    chosen = {r.name: ours.get(r.name, "") for r in schema.roles if whole or r.name in ours}
    reading = best_reading(table, schema, {**chosen, **stated})
    roles = {r: table.headers.index(name) for r, name in ours.items() if r not in reading.chosen}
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
    if not {"component", "mode"} & set(roles):
        raise table.refusal("not-an-fmeca", headers=table.headers)
    if not key:
        table = with_one_row_per_mode(table, roles)
    written = _written(table, roles)
    ends, doubts = _worst_ends(table, roles, written, worst)
    own_scale, findings = _scale(table, roles, written, key, scale, thresholds)
    numbers = _numbers(table, roles, written, ends, own_scale.top, scale is not None, findings)
    return _ranked(table, roles, written, numbers, key, own_scale, findings), doubts


def _figures(fmeca: Fmeca) -> Figures:
    scored = [item for item in fmeca.items if item.criticality]
    worst = scored[0] if scored else FmecaItem()
    return {"scored": len(scored), "criticality": worst.criticality, "worst row": worst.row}


def _written(table: Table, roles: Mapping[str, int]) -> dict[str, Written]:
    """For each score that has a column. The score after the action is written in the same way."""
    found = {}
    for score in SCORES:
        columns = [table.column(roles[r]) for r in (score, f"residual_{score}") if r in roles]
        if columns:
            cells = pl.concat(columns)
            found[score] = Written(score, cells.filter(is_filled(cells)).to_list())
    return found


def _worst_ends(
    table: Table, roles: Mapping[str, int], written: Mapping[str, Written], told: Mapping[str, str]
) -> tuple[dict[str, str], list[Doubt]]:
    """US military standards have A and I as the worst. Many teams have the reverse."""
    ends, doubts = {}, []
    military = any(column.kind == "classes" for column in written.values())
    for score, column in written.items():
        usual = "first" if military or column.kind == "shares" else "last"
        ends[score] = told.get(score) or column.worst_said or usual
        if score in roles and score not in told and column.worst_said is None:
            order = sorted(ENDS, key=lambda end: end != usual)
            answers = [(f"{column.kind} {end}", {"worst": {score: end}}) for end in order]
            doubts.append(
                Doubt("worst", answers, {"column": table.headers[roles[score]]}, 0.0, 1.0)
            )
    return ends, doubts


def _scale(
    table: Table,
    roles: Mapping[str, int],
    written: Mapping[str, Written],
    key: Mapping[str, Mapping[str, str]],
    scale: str | os.PathLike[str] | None,
    thresholds: Sequence[float],
) -> tuple[Scale, list[Finding]]:
    """A built-in scale is fitted to a sheet that has no detection, or other scores than its own."""
    if scale is None and "scale" in key.get("file", {}):
        found = _stored_scale(key["file"]["scale"], table.source.name)
        return with_thresholds(found, thresholds), []
    found, findings = find_scale(scale or FOUR_BAND.name), []
    top = found.top
    # One or two scores above the scale are more likely slips, and spoil only their rows.
    high = sum(place > top for column in written.values() for place in column.places)
    two = "detection" not in roles and {"severity", "occurrence"} <= roles.keys()
    steps = max((column.steps for column in written.values()), default=0)
    worded = any(column.kind != "numbers" for column in written.values())
    if scale is None and steps > top and (high >= 3 or worded or (two and steps == top + 1)):
        found, top = (RPN, RPN.top) if steps > _SHORT_SCALE else (found, steps)
        findings.append(Finding("scale-inferred", values={"top": top}))
    if scale is None or str(scale) in SCALES:
        found = found.resized(top, 2 if two else 3)
    found = with_thresholds(found, thresholds)
    if found.factors == 2 and not key:
        findings.append(Finding("two-factors", "info"))
    if found.name not in SCALES and not len(thresholds) and (scale is None or str(scale) in SCALES):
        starts = [band.start for band in found.bands[1:]]
        findings.append(Finding("bands-fitted", "info", values={"starts": starts}))
    findings += [
        Finding("column-needed", values={"role": role, "headers": table.headers})
        for role in SCORES[: found.factors]
        if written and role not in roles
    ]
    return found, findings


def _numbers(
    table: Table,
    roles: Mapping[str, int],
    written: Mapping[str, Written],
    ends: Mapping[str, str],
    top: int,
    scale_is_stated: bool,
    findings: list[Finding],
) -> dict[str, list[float | None]]:
    """Each row's scores, and the criticalities that the sheet itself gives.

    A bad score spoils only its row. But a column with mostly bad ones is no column of scores, and
    a score off a scale that the user has named may mean that the scale is wrong: both are refused.
    """
    numbers: dict[str, list[float | None]] = {}
    for role, index in roles.items():
        cells, score = table.column(index), role.removeprefix("residual_")
        if score == "criticality":
            numbers[role] = [score_in(cell) if cell else None for cell in cells]
        elif column := written.get(score):
            values = [column.score(cell, ends[score], top) if cell else None for cell in cells]
            unread = is_filled(cells).to_numpy() & np.array([value is None for value in values])
            off = np.array([v is not None and (not 1 <= v <= top or v != int(v)) for v in values])
            mostly_bad = (unread | off).sum() > is_filled(cells).sum() / 2
            table.refuse_cells("not-a-score", index, unread & mostly_bad)
            table.refuse_cells("off-scale", index, off & (mostly_bad or scale_is_stated), top=top)
            if (bad := unread | off).any():
                cell = {
                    "column": table.headers[index],
                    "value": cells[int(bad.argmax())],
                    "top": top,
                }
                findings.append(Finding("bad-score", rows=table.rows_where(bad), values=cell))
                values = [None if is_bad else v for v, is_bad in zip(values, bad, strict=True)]
            numbers[role] = values
            if role == score and (column.kind != "numbers" or ends[score] == "first"):
                pairs = sorted({(v, cell) for v, cell in zip(values, cells, strict=True) if v})
                scores = [f"{cell} = {value:.0f}" for value, cell in pairs]
                details = {"column": table.headers[index], "scores": scores}
                findings.append(Finding("scores-converted", "info", values=details))
    if any(finding.code == "scores-converted" for finding in findings):
        numbers.pop("criticality", None)  # It was worked out from other figures.
        numbers.pop("residual_criticality", None)
    return numbers


def _ranked(
    table: Table,
    roles: Mapping[str, int],
    written: Mapping[str, Written],
    numbers: Mapping[str, list[float | None]],
    key: Mapping[str, Mapping[str, str]],
    chosen: Scale,
    of_scores: Sequence[Finding],
) -> Fmeca:
    findings = [*table.findings, *of_scores]
    scored = [role for role in numbers if "criticality" not in role]
    # Percentages stay beside the scores made from them.
    shares = [roles[s] for s, column in written.items() if column.kind == "shares" and s in roles]
    extras = [
        i
        for i in range(len(table.headers))
        if i in shares or (i not in roles.values() and (table.leaves[i] or table.column(i).count()))
    ]
    items: list[FmecaItem] = []
    carried: list[int] = []
    for position, (row, cells) in enumerate(
        zip(table.rows.tolist(), table.cells.rows(), strict=True)
    ):
        fields: dict[str, Any] = {role: cells[roles[role]] for role in TEXTS if role in roles}
        fields.update({role: int(numbers[role][position] or 0) or None for role in scored})
        if not any(fields.values()) and not any(cells[index] for index in extras):
            continue
        same_sheet = not table.parts or (items and fields.get("asset") in (None, items[-1].asset))
        if items and same_sheet and not key and not fields.get("component") and items[-1].component:
            for role in ("asset", "component", "function"):
                fields[role] = fields.get(role) or getattr(items[-1], role)
            carried.append(row)
        if "safety" in roles and (said := cells[roles["safety"]]):
            if yes_or_no(said) is None:
                raise table.refusal("not-yes-or-no", roles["safety"], [row], value=said)
            fields["safety"] = yes_or_no(said)
        extra = {table.headers[index]: cells[index] for index in extras}
        items.append(FmecaItem(**fields, record=_record(cells, roles), extra=extra, row=row))
    if not items:
        raise table.refusal("no-rows")
    if carried:
        findings.append(Finding("component-carried", "info", None, tuple(carried)))
    if any(item.record for item in items):
        items = with_proposals(items, typical())
    language = key["file"].get("language") if key else language_of(table.headers)
    if not key:
        findings += _wrong_products(rank_items(items, chosen).items, table, numbers)
    if table.parts:
        findings = [replace(own, values={**own.values, "parts": table.parts}) for own in findings]
    return rank_items(
        items, chosen, Origin(sources=(table.source,), language=language, findings=tuple(findings))
    )


def _stored_scale(text: str, name: str) -> Scale:
    try:
        return scale_from(dict(json.loads(text)), name)
    except (ValueError, TypeError) as error:
        raise Refusal("bad-value", file=name, key=f"{stored_files.KEY_SHEET}.scale") from error


def _record(cells: Sequence[str | None], roles: Mapping[str, int]) -> Record | None:
    typed = {name: cells[roles[f"log_{name}"]] for name in _RECORD if f"log_{name}" in roles}
    if not typed.get("failures"):
        return None
    figures = parse_numbers(
        pl.Series([typed.get(name) for name in _RECORD[:5]], dtype=pl.String), "."
    )
    failures, per_year, hours, severity, occurrence = figures.values
    rows = tuple(map(int, re.findall(r"\d{1,9}", typed.get("rows") or "")))
    severity, occurrence = (score and int(score) for score in (severity, occurrence))
    return Record(
        int(failures or 0), per_year, hours, severity, occurrence, typed.get("actions") or "", rows
    )


def _wrong_products(
    items: Sequence[FmecaItem], table: Table, numbers: Mapping[str, list[float | None]]
) -> list[Finding]:
    wrong = sorted(
        (item.row or 0, typed, computed)
        for item in items
        for role in ("criticality", "residual_criticality")
        if role in numbers and (computed := getattr(item, role))
        if (typed := numbers[role][int(table.rows.searchsorted(item.row or 0))])
        not in (None, computed)
    )
    if not wrong:
        return []
    values = {"typed": wrong[0][1], "computed": wrong[0][2]}
    return [
        Finding(
            "criticality-mismatch", rows=tuple(dict.fromkeys(w[0] for w in wrong)), values=values
        )
    ]
