"""Steps that the table hints at, but that only its owner can want. Each is offered, not taken."""

from collections import Counter

import numpy as np

from bathtub.core.arrays import Floats
from bathtub.core.findings import Finding
from bathtub.history import cell_words
from bathtub.history.propose.columns.choose_columns import ProposedColumns
from bathtub.history.recipe import Recipe, wanted
from bathtub.tables.column_profile import Profile

_MINOR_MINUTES = 5
# An offer is made from this share of the rows, and from this many.
_OFTEN, _FEWEST_ROWS = 0.25, 5
_OFTEN_WORDED = 0.08
_MOST_WORDS = 3


def offers(reading: ProposedColumns, hours: Floats | None, recipe: Recipe) -> list[Finding]:
    """The `keywords` in each finding's values take the step."""
    found = [
        _minor_stops(hours) if recipe.minor is None and hours is not None else None,
        _whole_days(reading, hours) if recipe.daily_rows is None and hours is not None else None,
        _machine_written_once(reading.roles.get("asset"), recipe),
        _planned_words(reading) if not recipe.kind_of else None,
    ]
    return [offer for offer in found if offer]


def _is_often(rows: int, among: int, share: float = _OFTEN) -> bool:
    return rows >= max(_FEWEST_ROWS, share * among)


def _minor_stops(hours: Floats) -> Finding | None:
    lasting = hours[hours > 0]
    short = int((lasting < _MINOR_MINUTES / 60).sum())
    if not _is_often(short, len(lasting)):
        return None
    values = {"share": short / len(lasting), "keywords": {"minor": _MINOR_MINUTES}}
    return Finding("offer-minor", "info", values={**values, "minutes": _MINOR_MINUTES})


def _whole_days(reading: ProposedColumns, hours: Floats) -> Finding | None:
    """Rows of 24 hours, each followed by a row of the next day."""
    roles = reading.roles
    if "start" not in roles or reading.checks.timed(roles["start"]).any():
        return None
    rows, gaps = reading.checks.gaps(roles.get("asset"), roles["start"])
    going_on = int(((gaps == 24) & np.isclose(hours[rows[:-1]], 24)).sum())
    if not _is_often(going_on, int((hours > 0).sum()), _OFTEN_WORDED):
        return None
    return Finding("offer-daily-rows", "info", values={"keywords": {"daily_rows": "join"}})


def _machine_written_once(asset: Profile | None, recipe: Recipe) -> Finding | None:
    if asset is None or asset.header in recipe.fill_down or asset.cells[0] is None:
        return None
    named = asset.sample.drop_nulls()
    repeated = int((named == named.shift()).sum())
    if not _is_often(asset.sample.null_count(), len(asset.sample)) or repeated > len(named) / 10:
        return None
    keywords = {"fill_down": [*wanted(recipe.fill_down), asset.header]}
    return Finding("offer-fill-down", "info", values={"column": asset.header, "keywords": keywords})


def _planned_words(reading: ProposedColumns) -> Finding | None:
    """With no column of work types, the words of planned work that many wordings hold."""
    roles = reading.roles
    column = roles.get("cause") or roles.get("mode")
    if column is None or {"type", "state"} & roles.columns.keys() or column.words < 2:
        return None
    rows: Counter[str] = Counter()
    for text, count in column.commonest:
        if found := cell_words.any_of("surely_planned", "planned").search(cell_words.plain(text)):
            rows[found[0]] += count
    common = [word for word, count in rows.most_common(_MOST_WORDS) if count >= _FEWEST_ROWS]
    if not _is_often(sum(rows[word] for word in common), len(column.values), _OFTEN_WORDED):
        return None
    keywords = {"kind_of": {f"{column.header}~{word}": "planned" for word in common}}
    values = {"column": column.header, "words": common, "keywords": keywords}
    return Finding("offer-kind-of", "info", values=values)
