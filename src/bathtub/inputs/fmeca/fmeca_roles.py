"""The schema of an FMECA worksheet: its texts, its scores, and the same scores after the action."""

import re
from collections.abc import Sequence
from functools import partial

from bathtub.decisions.fmeca.worksheet import SCORES
from bathtub.inputs.fmeca.score_cells import is_score
from bathtub.roles.engine import best_reading
from bathtub.roles.header_scores import NO_EVIDENCE, Rule
from bathtub.roles.schema import NEVER, Check, Role, Schema
from bathtub.tables.cells.text import fold
from bathtub.tables.column_profile import Profile
from bathtub.tables.header_words import UNKNOWN, is_known, meanings
from bathtub.tables.table import Table

FIGURES = (*SCORES, "criticality")
_ABBREVIATIONS = (
    "g s grav sev",
    "f o p freq prob ocor ocur occ",
    "d nd det",
    "c ic crit risk gfd fgd",
)
_LETTERS = {
    letters: figure
    for figure, names in zip(FIGURES, _ABBREVIATIONS, strict=True)
    for letters in names.split()
}
_PRODUCT = re.compile(r"(?i)[a-z]{1,2}['’]?( ?[x×*.] ?[a-z]{1,2}['’]?){1,2}")
_NAMING = "name designation description failure planned"
# The ratings of headers are judgements, on the scale that `Rule` describes.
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
# More judgements, against the 7 points of a plain header. A score's column outweighs any text role.
_A_SCORE = 10.0
# Below zero, so that a column that only looks like scores is offered in a question, and not used.
_UNNAMED_SCORE = -1.0
# More than the header "Machine" earns as the asset, so that it is read as the component.
_ASSET_WITHOUT_COMPONENT = -8.0
# A filled score is what separates a study from a blank form, or from a sheet of explanations.
_FILLED_SCORE_MERIT = 20
# Small edges that settle ties. Of a subsystem and a component, the finer one is on the right.
_TEXT_EDGE, _RIGHTWARD_EDGE = 1e-2, 1e-4
# No usual scale goes higher.
_HIGHEST_SCORE = 10
# A header this short is a score's letter, such as G or ND.
_LONGEST_LETTERS = 2


def fmeca_schema(table: Table) -> Schema:
    """Return the roles and checks for this table, whose headers say which scores it has."""
    figures = _figures_of(table)

    def points(figure: str, residual: bool, column: Profile) -> float:
        """Return a column's points for one figure, after the action if `residual` is true."""
        after = "residual" in column.meanings
        if figures[column.index] == figure:
            return NEVER if after and not residual else _A_SCORE - (residual and not after)
        unread = figure in SCORES and figure not in figures and not residual
        return _UNNAMED_SCORE if unread and _may_be_a_score(column) else NEVER

    roles, checks = [], [Check(("component", "asset"), _component_comes_first)]
    for figure in FIGURES:
        residual = f"residual_{figure}"
        roles.append(Role(figure, partial(points, figure, False), asked=figure not in figures))
        roles.append(Role(residual, partial(points, figure, True)))
        checks.append(Check((figure, residual), _before_and_after))
    roles += [Role(role, partial(_text_points, role)) for role in _TEXTS]
    return Schema(roles, checks)


def is_header(text: str) -> bool:
    """Return whether a text reads as a header of an FMECA."""
    return _figure(text) is not None or is_known(text)


def merit(table: Table) -> float:
    """Return how much a sheet looks like an FMECA that has been filled in."""
    reading = best_reading(table, fmeca_schema(table), {})
    return reading.score + _FILLED_SCORE_MERIT * sum(
        reading[role].filled > 0 for role in SCORES if role in reading
    )


def _text_points(role: str, column: Profile) -> float:
    """Return a column's points for a role that holds text, judged by its header alone."""
    rating = max(_TEXTS[role].rating(text) for text in (column.header, column.leaf))
    edge = _RIGHTWARD_EDGE * (column.index + 1) if role == "component" else _TEXT_EDGE
    return rating - NO_EVIDENCE + edge if column.leaf and rating >= NO_EVIDENCE else NEVER


def _component_comes_first(component: Profile | None, asset: Profile | None) -> float:
    """Penalise an asset with no component: if only machines are named, they are the components."""
    return _ASSET_WITHOUT_COMPONENT if asset and not component else 0.0


def _before_and_after(first: Profile | None, second: Profile | None) -> float:
    """Rule out a score after the action, unless it is so named or is right of the first score."""
    if second is None or "residual" in second.meanings:
        return 0.0
    return 0.0 if first and first.index < second.index else NEVER


def _may_be_a_score(column: Profile) -> bool:
    """Return whether a column holds small whole numbers under a header that says nothing else."""
    unknown = column.meanings <= {UNKNOWN, "event", "category", "letter"}
    return (
        unknown
        and column.is_whole
        and not column.counts_up
        and not (column.numbers > _HIGHEST_SCORE).any()
    )


def _figure(leaf: str) -> str | None:
    """Return the one of `FIGURES` that a header names, by a letter or in full, or None."""
    if _PRODUCT.fullmatch(leaf.rpartition("=")[2].strip()):
        return "criticality"
    named = [figure for figure in FIGURES if figure in meanings(leaf)]
    letters = re.sub(r"\d|x(?=.)|res$|^new", "", fold(leaf))
    bracketed = re.search(r"\((\w)\)$", leaf)
    if letters in _LETTERS or named:
        return _LETTERS.get(letters) or named[-1]
    return _LETTERS.get(bracketed[1].lower()) if bracketed else None


def _figures_of(table: Table) -> Sequence[str | None]:
    """Return for each column the one of `FIGURES` that it holds, or None."""
    figures = [_figure(leaf) for leaf in table.leaves]
    for index, leaf in enumerate(table.leaves):
        # Beside another score, N is French for non-detection. Elsewhere it numbers the rows.
        if re.fullmatch(r"N ?['’\d*]?", leaf) and any(figures[max(index - 1, 0) : index + 2]):
            figures[index] = "detection"
    lettered = {
        figures[index]
        for index, leaf in enumerate(table.leaves)
        if len(fold(leaf)) <= _LONGEST_LETTERS
    }
    for column in table.profiles:
        # "Detection" in full heads the means of detection as often as its score.
        if figures[column.index] and len(fold(column.leaf)) > _LONGEST_LETTERS:
            worded = len(column.values) and column.share_that(is_score) < 0.5
            if worded or (not len(column.values) and figures[column.index] in lettered):
                figures[column.index] = None
    return figures
