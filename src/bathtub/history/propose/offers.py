"""Offer the steps that the table hints at, but that only its owner can decide to take."""

from collections import Counter

import numpy as np

from bathtub.core.arrays import Floats
from bathtub.core.findings import Finding
from bathtub.history import cell_words
from bathtub.history.propose.columns.choose_columns import ProposedColumns
from bathtub.history.recipe import Recipe, wanted
from bathtub.tables.column_profile import Profile

# A usual limit for minor stops in OEE.
_MINOR_MINUTES = 5
# An offer is made from this share of the rows, and from this many.
_OFTEN = 0.25
_FEWEST_ROWS = 5
# A lower share for rows of 24 hours and for words of planned work, which seldom come by chance.
_OFTEN_FOR_A_CLEAR_SIGN = 0.08
# An offer must fit in a sentence.
_MOST_WORDS = 3
# Someone who writes each machine once seldom writes the same name twice running.
_NAMES_PER_REPEAT = 10
# Shorter cells are codes, which --type classes.
_FEWEST_WORDS_OF_A_WORDING = 2


def offers(reading: ProposedColumns, hours: Floats | None, recipe: Recipe) -> list[Finding]:
    """Return a finding for each step worth offering. Its `keywords` value would take the step.

    `hours` is the length of each sampled row, if the log gives lengths.
    """
    possible = [
        _minor_stops(hours) if recipe.minor is None and hours is not None else None,
        _whole_days(reading, hours) if recipe.daily_rows is None and hours is not None else None,
        _machine_written_once(reading.roles.get("asset"), recipe),
        _planned_words(reading) if not recipe.kind_of else None,
    ]
    return [offer for offer in possible if offer]


def _is_often(rows: int, among: int, share: float = _OFTEN) -> bool:
    """Return whether this many `rows`, `among` so many, are enough for an offer."""
    return rows >= max(_FEWEST_ROWS, share * among)


def _minor_stops(hours: Floats) -> Finding | None:
    """Offer --minor if many stops last only a few minutes."""
    lasting = hours[hours > 0]
    short = int((lasting < _MINOR_MINUTES / 60).sum())
    if not _is_often(short, len(lasting)):
        return None
    values = {"share": short / len(lasting), "keywords": {"minor": _MINOR_MINUTES}}
    return Finding("offer-minor", "info", values={**values, "minutes": _MINOR_MINUTES})


def _whole_days(reading: ProposedColumns, hours: Floats) -> Finding | None:
    """Offer --daily-rows if many rows of 24 hours are followed by a row of the next day."""
    roles = reading.roles
    if "start" not in roles or reading.checks.timed(roles["start"]).any():
        return None
    rows, gaps = reading.checks.gaps(roles.get("asset"), roles["start"])
    continued = int(((gaps == 24) & np.isclose(hours[rows[:-1]], 24)).sum())
    if not _is_often(continued, int((hours > 0).sum()), _OFTEN_FOR_A_CLEAR_SIGN):
        return None
    return Finding("offer-daily-rows", "info", values={"keywords": {"daily_rows": "join"}})


def _machine_written_once(asset: Profile | None, recipe: Recipe) -> Finding | None:
    """Offer --fill-down if the machine seems to be named only on the first of its rows."""
    if asset is None or asset.header in recipe.fill_down or asset.cells[0] is None:
        return None
    names = asset.sample.drop_nulls()
    repeated = int((names == names.shift()).sum())
    if (
        not _is_often(asset.sample.null_count(), len(asset.sample))
        or repeated > len(names) / _NAMES_PER_REPEAT
    ):
        return None
    keywords = {"fill_down": [*wanted(recipe.fill_down), asset.header]}
    return Finding("offer-fill-down", "info", values={"column": asset.header, "keywords": keywords})


def _planned_words(reading: ProposedColumns) -> Finding | None:
    """Offer --kind-of if many wordings speak of planned work, and no column gives work types."""
    roles = reading.roles
    column = roles.get("cause") or roles.get("mode")
    if (
        column is None
        or {"type", "state"} & roles.columns.keys()
        or column.words < _FEWEST_WORDS_OF_A_WORDING
    ):
        return None
    rows: Counter[str] = Counter()
    for text, count in column.commonest:
        if match := cell_words.any_of("surely_planned", "planned").search(cell_words.plain(text)):
            rows[match[0]] += count
    common = [word for word, count in rows.most_common(_MOST_WORDS) if count >= _FEWEST_ROWS]
    if not _is_often(
        sum(rows[word] for word in common), len(column.values), _OFTEN_FOR_A_CLEAR_SIGN
    ):
        return None
    keywords = {"kind_of": {f"{column.header}~{word}": "planned" for word in common}}
    values = {"column": column.header, "words": common, "keywords": keywords}
    return Finding("offer-kind-of", "info", values=values)
