"""Applying the user's edits to the FMECA.

The edits are stored apart from the FMECA, so that the rows without an edit still follow the log.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bathtub.core.origin import origin_of
from bathtub.decisions.fmeca.worksheet import Fmeca, FmecaItem, Record, hours_lost, rank_items
from bathtub.saved.contents import RowEdit, RowFields
from bathtub.saved.edit_keys import ADDED, Identity, Naming, by_key

_IDENTITY_FIELDS = ("asset", "component", "mode", "cause", "effect", "function")
_SCORES_FROM_THE_LOG = ("severity", "occurrence")
# Hours that differ only by the rounding errors of a sum count as equal when rows are sorted.
_HOURS_DECIMALS = 6


def fields_of(item: FmecaItem, naming: Naming) -> dict[str, Any]:
    """Return the filled, editable fields of a row, which an edit stores under `of`."""
    fields = {name: getattr(item, name) for name in RowFields.__annotations__}
    fields["component"] = naming.lasting(item.component) or None
    return {name: value for name, value in fields.items() if value is not None}


def keyed_rows(sheet: Fmeca, edits: Mapping[str, RowEdit], naming: Naming) -> dict[str, FmecaItem]:
    """Return the rows of the FMECA by key, with the edits applied.

    An edited row keeps the severity and the occurrence that the team saw. An edited row also stays
    when the log no longer gives that row: such rows come last, with those added by hand.
    """
    rows = _rows_by_edit_key(sheet, edits, naming)
    for key, edit in edits.items():
        original: dict[str, Any] = dict(edit.get("of", {}))
        changes: dict[str, Any] = {
            name: value for name, value in edit.items() if name in RowFields.__annotations__
        }
        if edit.get("removed"):
            rows.pop(key, None)
        elif key in rows:
            scores = {name: original[name] for name in _SCORES_FROM_THE_LOG if name in original}
            rows[key] = replace(rows[key], **(scores | changes))
        elif changes or original:
            was_in_log = not key.startswith(ADDED) and any(item.record for item in sheet.items)
            record = Record(failures=0) if was_in_log else None
            rows[key] = FmecaItem(**(original | changes), record=record)
    for key in rows.keys() & edits.keys():
        # Ranking computes the criticality and the band from the new scores.
        (rows[key],) = rank_items([rows[key]], sheet.scale).items
    return rows


def _rows_by_edit_key(
    sheet: Fmeca, edits: Mapping[str, RowEdit], naming: Naming
) -> dict[str, FmecaItem]:
    """Return the unedited rows, each under the key that its edit has or would have."""
    items = by_key(sorted(sheet.items, key=_most_hours_first), _identity_of_item)
    edit_keys = naming.attach(
        {key: _identity_of_item(item) for key, item in items.items()},
        {key: _identity_of_fields(edit.get("of", {})) for key, edit in edits.items()},
    )
    return {edit_keys[key]: item for key, item in items.items()}


def _most_hours_first(item: FmecaItem) -> tuple[float, Identity, int]:
    """Return a sort key that ignores the scores, so that a row stays put while it is scored."""
    return -round(hours_lost(item), _HOURS_DECIMALS), _identity_of_item(item), item.row or 0


def _identity_of_item(item: FmecaItem) -> Identity:
    return tuple(getattr(item, name) or "" for name in _IDENTITY_FIELDS)


def _identity_of_fields(fields: Mapping[str, Any]) -> Identity:
    return tuple(fields.get(name) or "" for name in _IDENTITY_FIELDS)


def with_scores(sheet: Fmeca, rows: Mapping[str, FmecaItem]) -> Fmeca:
    """Return the FMECA that the edited `rows` make, worst first, on the scale of `sheet`."""
    ranked = rank_items(rows.values(), sheet.scale, origin_of(sheet))
    # The row numbers are those of a stored workbook that the user never sees.
    findings = tuple(replace(finding, rows=()) for finding in ranked.findings)
    return replace(ranked, findings=findings)
