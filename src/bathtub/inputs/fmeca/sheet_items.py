"""From the rows of an FMECA worksheet, once their scores are read, to the ranked FMECA."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from bathtub.core.findings import Finding
from bathtub.core.origin import Origin
from bathtub.decisions.fmeca.fmeca_draft import with_proposals
from bathtub.decisions.fmeca.scales import Scale
from bathtub.decisions.fmeca.worksheet import TEXTS, Fmeca, FmecaItem, Record, rank_items
from bathtub.inputs.fmeca.score_cells import ScoreColumn
from bathtub.tables.cells.numbers import parse_numbers
from bathtub.tables.cells.text import yes_or_no
from bathtub.tables.header_words import language_of
from bathtub.tables.table import Table
from bathtub.taxonomy.library import typical

# The columns in which a workbook of ours keeps what the log said of each row.
_RECORD_FIGURES = ("failures", "per_year", "mean_stop_hours", "severity", "occurrence")
_RECORD = (*_RECORD_FIGURES, "actions", "rows")


def ranked_fmeca(
    table: Table,
    roles: Mapping[str, int],
    columns_by_score: Mapping[str, ScoreColumn],
    numbers: Mapping[str, list[float | None]],
    key: Mapping[str, Mapping[str, str]],
    scale: Scale,
    score_findings: Sequence[Finding],
) -> Fmeca:
    """Return the FMECA, with an item for each filled row, ranked on `scale`.

    `numbers` holds each row's scores by role. `key` is empty unless the workbook is one of ours.
    """
    findings = [*table.findings, *score_findings]
    extras = _extra_columns(table, roles, columns_by_score)
    items, carried_rows = _items(table, roles, numbers, extras, carry_down=not key)
    if not items:
        raise table.refusal("no-rows")
    if carried_rows:
        findings.append(Finding("component-carried", "info", None, tuple(carried_rows)))
    if any(item.record for item in items):
        items = with_proposals(items, typical())
    language = key["file"].get("language") if key else language_of(table.headers)
    if not key:
        findings += _wrong_products(rank_items(items, scale).items, table, numbers)
    if table.parts:
        findings = [
            replace(finding, values={**finding.values, "parts": table.parts})
            for finding in findings
        ]
    origin = Origin(sources=(table.source,), language=language, findings=tuple(findings))
    return rank_items(items, scale, origin)


def _extra_columns(
    table: Table, roles: Mapping[str, int], columns_by_score: Mapping[str, ScoreColumn]
) -> list[int]:
    """Return the positions of the columns that are carried along as they were typed.

    These are the columns with no role, and the percentages from which scores were made.
    """
    percentages = [
        roles[score]
        for score, column in columns_by_score.items()
        if column.kind == "shares" and score in roles
    ]
    return [
        index
        for index, leaf in enumerate(table.leaves)
        if index in percentages
        or (index not in roles.values() and (leaf or table.column(index).count()))
    ]


def _items(
    table: Table,
    roles: Mapping[str, int],
    numbers: Mapping[str, list[float | None]],
    extras: Sequence[int],
    carry_down: bool,
) -> tuple[list[FmecaItem], list[int]]:
    """Return an item for each filled row, and the rows that took the component of the row above.

    A row with no component takes it from above only with `carry_down`.
    """
    scored = [role for role in numbers if "criticality" not in role]
    items: list[FmecaItem] = []
    carried_rows = []
    for position, cells in enumerate(table.cells.rows()):
        row = int(table.rows[position])
        fields: dict[str, Any] = {role: cells[roles[role]] for role in TEXTS if role in roles}
        fields.update({role: int(numbers[role][position] or 0) or None for role in scored})
        if not any(fields.values()) and not any(cells[index] for index in extras):
            continue
        if carry_down and items and items[-1].component and not fields.get("component"):
            same_sheet = not table.parts or fields.get("asset") in (None, items[-1].asset)
            if same_sheet:
                for role in ("asset", "component", "function"):
                    fields[role] = fields.get(role) or getattr(items[-1], role)
                carried_rows.append(row)
        if "safety" in roles and (answer := cells[roles["safety"]]):
            if yes_or_no(answer) is None:
                raise table.refusal("not-yes-or-no", roles["safety"], [row], value=answer)
            fields["safety"] = yes_or_no(answer)
        extra = {table.headers[index]: cells[index] for index in extras}
        items.append(FmecaItem(**fields, record=_record(cells, roles), extra=extra, row=row))
    return items, carried_rows


def _record(cells: Sequence[str | None], roles: Mapping[str, int]) -> Record | None:
    """Return the figures that an FMECA row took from the log when it was drafted.

    Bathtub's workbook keeps them in the columns whose roles begin with "log_". `roles` gives the
    position of each column. Return None for a row that did not come from a log.
    """
    typed = {name: cells[roles[f"log_{name}"]] for name in _RECORD if f"log_{name}" in roles}
    if not typed.get("failures"):
        return None
    figures = parse_numbers(
        pl.Series([typed.get(name) for name in _RECORD_FIGURES], dtype=pl.String), "."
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
    """Return a finding if any criticality typed in the sheet is not the product of its scores."""
    mismatches = []
    for item in items:
        row = item.row or 0
        for role in ("criticality", "residual_criticality"):
            if role in numbers and (computed := getattr(item, role)):
                typed = numbers[role][int(table.rows.searchsorted(row))]
                if typed is not None and typed != computed:
                    mismatches.append((row, typed, computed))
    if not mismatches:
        return []
    _, typed, computed = min(mismatches)
    rows = tuple(sorted({row for row, _, _ in mismatches}))
    values = {"typed": typed, "computed": computed}
    return [Finding("criticality-mismatch", rows=rows, values=values)]
