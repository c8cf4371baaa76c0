"""The doubt about which column names the machine. A wrong one pools a fleet or splits a machine."""

import numpy as np

from bathtub.history.propose.columns.asset_role import names_something_else
from bathtub.history.propose.columns.consistency import Consistency
from bathtub.history.propose.columns.role_headers import PLAIN, TAG, named
from bathtub.roles.doubts import Doubt, column_doubt
from bathtub.roles.engine import Reading
from bathtub.tables.column_profile import Profile, determines, labels_within
from bathtub.tables.header_words import UNKNOWN
from bathtub.tables.table import Table

_PLACES = {"site", "workshop", "line", "name", "code", "number", UNKNOWN}
_NAMING = {"code", "name", "serial", "location", "number"}
_OF_A_MACHINE = {*_NAMING, UNKNOWN, "designation", "component", "group", "date", "stop"}
_MOST_NAMES_IN_COMMON = 150
_MOST_CHOICES = 5
_CROWDED = 0.2


def machine_doubt(table: Table, roles: Reading, checks: Consistency) -> Doubt | None:
    if "asset" in roles.chosen:
        return None
    asset = roles.get("asset")
    rivals = [rival.header if rival else "" for rival in roles.rivals.get("asset", ())]
    places = [] if asset is None else _places(table, roles, asset)
    joined = [f"{place.header} + {roles.header('asset')}" for place in places]
    others = [column.header for column in _other_names(table, roles, checks)]
    headers = list(dict.fromkeys([roles.header("asset"), *joined, *others, *rivals]))
    return column_doubt("asset", headers[:_MOST_CHOICES]) if len(headers) > 1 else None


def _places(table: Table, roles: Reading, asset: Profile) -> list[Profile]:
    """Sites or lines that each have a machine of the same name. Vehicles only pass through."""
    if "line" in asset.meanings or asset.distinct > _MOST_NAMES_IN_COMMON:
        return []
    rivals = roles.rivals.get("asset", ())
    found = [
        column
        for column in roles.unread(table)
        if not table.is_source(column)
        if column in rivals
        or (
            column.meanings & {"site", "workshop", "line"} and column.meanings < _PLACES - {UNKNOWN}
        )
        if column.is_label
        and column.filled >= 0.9
        and column.distinct <= _MOST_NAMES_IN_COMMON
        and labels_within(column, asset) >= 1.5
        and labels_within(asset, column) >= 1.5
    ]
    return sorted(found, key=lambda column: -column.distinct)[:2]


def _other_names(table: Table, roles: Reading, checks: Consistency) -> list[Profile]:
    """Columns that lost by their header, and whose cells could still tell the machines apart."""
    asset = roles.get("asset")
    loose = [*roles.unread(table), *(roles[r] for r in ("component", "mode") if r in roles)]
    labels = [c for c in loose if c.is_label and c.filled >= 0.8 and c.repeats and not c.is_answer]
    if asset is not None and asset.distinct > 1 and named("asset", asset) >= PLAIN:
        # Beside the names as typed, someone has often added a column of tidied ones.
        return [c for c in labels if "residual" in c.meanings and named("asset", c) >= PLAIN - 1]
    if any(c.distinct == 1 and c.meanings & {"machine", "serial"} for c in table.profiles):
        return []  # The file says that it is about one machine.
    crowded = _overlap(checks, roles, asset) >= _CROWDED

    def may_name(column: Profile) -> bool:
        if not column.meanings <= _OF_A_MACHINE or column.is_date or column.words > 6:
            return False
        if column.share_that(names_something_else) >= 0.5:
            return False
        if asset is not None and asset.distinct > 1:
            finer = column.distinct > 1.3 * asset.distinct and determines(column, asset)
            return finer and bool(column.meanings & _NAMING)
        tagged = column.share(TAG) >= 0.5 and column.distinct >= 10
        if column in roles.columns.get("component", ()):
            return tagged
        if "mode" in roles and column is not roles["mode"] and determines(roles["mode"], column):
            return False  # The code of a fault.
        if crowded and _overlap(checks, roles, column) < _CROWDED / 2:
            return True  # One machine cannot stop again while it stands still.
        return tagged or (asset is None and bool(column.meanings & (_NAMING - {"number"})))

    return sorted(filter(may_name, labels), key=lambda column: -column.distinct)[:3]


def _overlap(checks: Consistency, roles: Reading, asset: Profile | None) -> float:
    """The share of stops during which the same machine would stop again."""
    start, start_time = roles.get("start"), roles.get("start_time")
    end, end_time = roles.get("end"), roles.get("end_time")
    if start is None or not (end or end_time):
        return 0.0
    spans = checks.spans(start, end, start_time, end_time)
    rows, gaps = checks.gaps(asset, start, start_time)
    lengths = np.where(spans.exact, spans.hours, np.nan)[rows[:-1]]
    known = ~np.isnan(gaps) & (lengths > 0)
    return float((lengths > gaps + 0.02)[known].mean()) if known.sum() >= 10 else 0.0
