"""The schema of an FMECA worksheet: its texts, its scores, and the same scores after the action."""

import re
from collections.abc import Sequence
from functools import partial

from bathtub.decisions.fmeca.worksheet import SCORES
from bathtub.inputs.fmeca.score_cells import is_score
from bathtub.roles.engine import best_reading
from bathtub.roles.header_scores import Rule
from bathtub.roles.schema import NEVER, Check, Role, Schema
from bathtub.tables.cells.text import fold
from bathtub.tables.column_profile import Profile
from bathtub.tables.header_words import UNKNOWN, is_known, meanings
from bathtub.tables.table import Table

FIGURES = (*SCORES, "criticality")
_SHORT = ("g s grav sev", "f o p freq prob ocor ocur occ", "d nd det", "c ic crit risk gfd fgd")
_LETTERS = {
    letters: figure
    for figure, names in zip(FIGURES, _SHORT, strict=True)
    for letters in names.split()
}
_PRODUCT = re.compile(r"(?i)[a-z]{1,2}['’]?( ?[x×*.] ?[a-z]{1,2}['’]?){1,2}")
_NAMING = "name designation description failure planned"
_TEXTS = {
    "component": Rule(
        {
            "component": 10.6,
            "part": 8,
            "item": 10.5,
            "asset": 4,
            "machine": 3.5,
            "designation": 3.2,
            "system": 3.1,
        },
        "name designation",
    ),
    "asset": Rule({"machine": 9, "asset": 9, "system": 5}, "name designation"),
    "mode": Rule(
        {"failure mode": 10, "mode": 9, "failure type": 8, "failure": 7},
        _NAMING,
        "cause effect detection",
    ),
    "cause": Rule({"cause": 10}, _NAMING),
    "effect": Rule({"effect": 10}, _NAMING + " system"),
    "function": Rule({"function": 10}, _NAMING),
    "means": Rule({"means": 10, "detection": 9}, _NAMING),
    "action": Rule({"action": 10, "maintenance": 6}, _NAMING + " maintenance", "date"),
    "owner": Rule({"owner": 10}),
    "due": Rule({"due": 10, "waiting": 6, "planned date": 8}, "date closed"),
    "safety": Rule({}),
}
_A_SCORE = 10.0


def fmeca_schema(table: Table) -> Schema:
    figures = _figures_of(table)

    def points(figure: str, residual: bool, column: Profile) -> float:
        after = "residual" in column.meanings
        if figures[column.index] == figure:
            return NEVER if after and not residual else _A_SCORE - (residual and not after)
        unread = figure in SCORES and figure not in figures and not residual
        return -1.0 if unread and _may_be_a_score(column) else NEVER

    roles, checks = [], [Check(("component", "asset"), _component_comes_first)]
    for figure in FIGURES:
        residual = f"residual_{figure}"
        roles.append(Role(figure, partial(points, figure, False), asked=figure not in figures))
        roles.append(Role(residual, partial(points, figure, True)))
        checks.append(Check((figure, residual), _before_and_after))
    roles += [Role(role, partial(_text_points, role)) for role in _TEXTS]
    return Schema(roles, checks)


def is_header(text: str) -> bool:
    return _figure(text) is not None or is_known(text)


def merit(table: Table) -> float:
    """How much a sheet looks like an FMECA that has been filled in."""
    reading = best_reading(table, fmeca_schema(table), {})
    return reading.score + 20 * sum(reading[role].filled > 0 for role in SCORES if role in reading)


def _text_points(role: str, column: Profile) -> float:
    rating = max(_TEXTS[role].rating(text) for text in (column.header, column.leaf))
    # Of a subsystem and a component, the finer one is on the right.
    edge = 1e-4 * (column.index + 1) if role == "component" else 1e-2
    return rating - 3 + edge if column.leaf and rating >= 3 else NEVER


def _component_comes_first(component: Profile | None, asset: Profile | None) -> float:
    """A sheet that names only machines has them as its components."""
    return -8.0 if asset and not component else 0.0


def _before_and_after(first: Profile | None, second: Profile | None) -> float:
    """Unless its header says "after", a score's second column stands to the right of its first."""
    if second is None or "residual" in second.meanings:
        return 0.0
    return 0.0 if first and first.index < second.index else NEVER


def _may_be_a_score(column: Profile) -> bool:
    unknown = column.meanings <= {UNKNOWN, "event", "category", "letter"}
    return unknown and column.is_whole and not column.counts_up and not (column.numbers > 10).any()


def _figure(leaf: str) -> str | None:
    """Which of G, F, D and C a header names, by its letter or in full."""
    if _PRODUCT.fullmatch(leaf.rpartition("=")[2].strip()):
        return "criticality"
    named = [figure for figure in FIGURES if figure in meanings(leaf)]
    letters = re.sub(r"\d|x(?=.)|res$|^new", "", fold(leaf))
    bracketed = re.search(r"\((\w)\)$", leaf)
    if letters in _LETTERS or named:
        return _LETTERS.get(letters) or named[-1]
    return _LETTERS.get(bracketed[1].lower()) if bracketed else None


def _figures_of(table: Table) -> Sequence[str | None]:
    """What each column scores, by its header and its cells."""
    figures = [_figure(leaf) for leaf in table.leaves]
    for at, leaf in enumerate(table.leaves):
        # Beside another score, N is French for non-detection. Elsewhere it numbers the rows.
        if re.fullmatch(r"N ?['’\d*]?", leaf) and any(figures[max(at - 1, 0) : at + 2]):
            figures[at] = "detection"
    lettered = {figures[at] for at, leaf in enumerate(table.leaves) if len(fold(leaf)) <= 2}
    for column in table.profiles:
        # "Detection" in full heads the means of detection as often as its score.
        if figures[column.index] and len(fold(column.leaf)) > 2:
            worded = len(column.values) and column.share_that(is_score) < 0.5
            if worded or (not len(column.values) and figures[column.index] in lettered):
                figures[column.index] = None
    return figures
