"""From the score columns of an FMECA worksheet to numbers, on a scale that fits them."""

import json
import os
from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from bathtub.core.findings import Finding, Refusal
from bathtub.decisions.fmeca.scales import FOUR_BAND, RPN, SCALES, Scale, with_thresholds
from bathtub.decisions.fmeca.worksheet import SCORES
from bathtub.inputs.fmeca.scale_file import find_scale, scale_from
from bathtub.inputs.fmeca.score_cells import ENDS, LONGEST_SHORT_SCALE, ScoreColumn, score_in
from bathtub.roles.doubts import Doubt
from bathtub.tables import stored_files
from bathtub.tables.cells.numbers import is_filled
from bathtub.tables.table import Table

# One or two scores above the scale are more likely slips, and spoil only their rows.
_FEWEST_HIGH_SCORES = 3


def score_columns(table: Table, roles: Mapping[str, int]) -> dict[str, ScoreColumn]:
    """Return the filled cells of each score that has a column.

    The score after the action is written in the same way, so its cells are included.
    """
    columns_by_score = {}
    for score in SCORES:
        columns = [
            table.column(roles[role]) for role in (score, f"residual_{score}") if role in roles
        ]
        if columns:
            cells = pl.concat(columns)
            columns_by_score[score] = ScoreColumn(score, cells.filter(is_filled(cells)).to_list())
    return columns_by_score


def worst_ends(
    table: Table,
    roles: Mapping[str, int],
    columns_by_score: Mapping[str, ScoreColumn],
    stated: Mapping[str, str],
) -> tuple[dict[str, str], list[Doubt]]:
    """Return which end of each score is the worst, and a doubt wherever that was guessed.

    US military standards have A and I as the worst, and many teams have the reverse. `stated` holds
    the ends that the user gave.
    """
    ends, doubts = {}, []
    military = any(column.kind == "classes" for column in columns_by_score.values())
    for score, column in columns_by_score.items():
        usual = "first" if military or column.kind == "shares" else "last"
        ends[score] = stated.get(score) or column.worst_end_in_words or usual
        if score in roles and score not in stated and column.worst_end_in_words is None:
            order = sorted(ENDS, key=lambda end: end != usual)
            answers = [(f"{column.kind} {end}", {"worst": {score: end}}) for end in order]
            values = {"column": table.headers[roles[score]]}
            # The wrong end reverses the ranking, so this is always asked, with the top weight.
            doubts.append(Doubt("worst", answers, values, material=0.0, weight=1.0))
    return ends, doubts


def fitted_scale(
    table: Table,
    roles: Mapping[str, int],
    columns_by_score: Mapping[str, ScoreColumn],
    key: Mapping[str, Mapping[str, str]],
    scale: str | os.PathLike[str] | None,
    thresholds: Sequence[float],
) -> tuple[Scale, list[Finding]]:
    """Return the scale of a worksheet, and the findings that say how it was chosen.

    It is the `scale` that the user names, or the one stored in the `key` of our own workbook, or
    the default. A built-in scale is adapted to a sheet with no detection or with higher scores.
    """
    if scale is None and "scale" in key.get("file", {}):
        stored = _stored_scale(key["file"]["scale"], table.source.name)
        return with_thresholds(stored, thresholds), []
    chosen, findings = find_scale(scale or FOUR_BAND.name), []
    top = chosen.top
    is_built_in = scale is None or str(scale) in SCALES
    two_factors = "detection" not in roles and {"severity", "occurrence"} <= roles.keys()
    columns = columns_by_score.values()
    steps = max((column.steps for column in columns), default=0)
    high_scores = sum(place > top for column in columns for place in column.places)
    outgrows_scale = steps > top and (
        high_scores >= _FEWEST_HIGH_SCORES
        or any(column.kind != "numbers" for column in columns)
        or (two_factors and steps == top + 1)  # The usual matrix of five by five.
    )
    if scale is None and outgrows_scale:
        chosen, top = (RPN, RPN.top) if steps > LONGEST_SHORT_SCALE else (chosen, steps)
        findings.append(Finding("scale-inferred", values={"top": top}))
    if is_built_in:
        chosen = chosen.resized(top, 2 if two_factors else 3)
    chosen = with_thresholds(chosen, thresholds)
    if chosen.factors == 2 and not key:
        findings.append(Finding("two-factors", "info"))
    if is_built_in and chosen.name not in SCALES and not len(thresholds):
        starts = [band.start for band in chosen.bands[1:]]
        findings.append(Finding("bands-fitted", "info", values={"starts": starts}))
    findings += [
        Finding("column-needed", values={"role": role, "headers": table.headers})
        for role in SCORES[: chosen.factors]
        if columns_by_score and role not in roles
    ]
    return chosen, findings


def _stored_scale(text: str, name: str) -> Scale:
    """Return the scale that a workbook of ours keeps as JSON. `name` is the file's name."""
    try:
        return scale_from(dict(json.loads(text)), name)
    except (ValueError, TypeError) as error:
        raise Refusal("bad-value", file=name, key=f"{stored_files.KEY_SHEET}.scale") from error


def scores_by_role(
    table: Table,
    roles: Mapping[str, int],
    columns_by_score: Mapping[str, ScoreColumn],
    ends: Mapping[str, str],
    top: int,
    scale_is_stated: bool,
    findings: list[Finding],
) -> dict[str, list[float | None]]:
    """Return each row's scores, and the criticalities typed in the sheet, by role.

    `ends` says which end of each score is the worst. New findings are added to `findings`.
    """
    numbers: dict[str, list[float | None]] = {}
    for role, index in roles.items():
        cells, score = table.column(index), role.removeprefix("residual_")
        if score == "criticality":
            numbers[role] = [score_in(cell) if cell else None for cell in cells]
        elif column := columns_by_score.get(score):
            values = [column.score(cell, ends[score], top) if cell else None for cell in cells]
            values = _without_bad_scores(table, index, values, top, scale_is_stated, findings)
            numbers[role] = values
            if role == score and (column.kind != "numbers" or ends[score] == "first"):
                pairs = {(value, cell) for value, cell in zip(values, cells, strict=True) if value}
                scores = [f"{cell} = {value:.0f}" for value, cell in sorted(pairs)]
                details = {"column": table.headers[index], "scores": scores}
                findings.append(Finding("scores-converted", "info", values=details))
    if any(finding.code == "scores-converted" for finding in findings):
        # The sheet's criticalities come from the scores before conversion, and cannot be compared.
        numbers.pop("criticality", None)
        numbers.pop("residual_criticality", None)
    return numbers


def _without_bad_scores(
    table: Table,
    index: int,
    scores: list[float | None],
    top: int,
    scale_is_stated: bool,
    findings: list[Finding],
) -> list[float | None]:
    """Return the scores of one column, with None for each that is not a whole number up to `top`.

    A bad score spoils only its row, and adds a finding. But a column with mostly bad scores is
    refused. So is a score outside a scale that the user named, because the scale may be wrong.
    """
    cells = table.column(index)
    unread = is_filled(cells).to_numpy() & np.array([score is None for score in scores])
    off_scale = np.array(
        [score is not None and (not 1 <= score <= top or score != int(score)) for score in scores]
    )
    bad = unread | off_scale
    mostly_bad = bad.sum() > is_filled(cells).sum() / 2
    table.refuse_cells("not-a-score", index, unread & mostly_bad)
    table.refuse_cells("off-scale", index, off_scale & (mostly_bad or scale_is_stated), top=top)
    if not bad.any():
        return scores
    values = {"column": table.headers[index], "value": cells[int(bad.argmax())], "top": top}
    findings.append(Finding("bad-score", rows=table.rows_where(bad), values=values))
    return [None if is_bad else score for score, is_bad in zip(scores, bad, strict=True)]
