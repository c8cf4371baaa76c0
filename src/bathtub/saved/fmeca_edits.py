"""Edits to the FMECA, kept apart from it so that its other rows still follow the log."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bathtub.core.origin import origin_of
from bathtub.decisions.fmeca.worksheet import Fmeca, FmecaItem, Record, hours_lost, rank_items
from bathtub.saved.contents import RowEdit, RowFields
from bathtub.saved.edit_keys import ADDED, Identity, Naming, keys_of

_NAMED_BY = ("asset", "component", "mode", "cause", "effect", "function")


def fields_of(item: FmecaItem, naming: Naming) -> dict[str, Any]:
    found = {name: getattr(item, name) for name in RowFields.__annotations__}
    found["component"] = naming.lasting(item.component) or None
    return {name: value for name, value in found.items() if value is not None}


def keyed_rows(sheet: Fmeca, edits: Mapping[str, RowEdit], naming: Naming) -> dict[str, FmecaItem]:
    """As edited, in an order that scores do not change, so that a row stays put while it is scored.

    An edited row keeps the scores that the team saw, and stays when the log no longer has it.
    """

    def identity(fields: Mapping[str, Any]) -> Identity:
        return tuple(fields.get(name) or "" for name in _NAMED_BY)

    def of_item(item: FmecaItem) -> Identity:
        return tuple(getattr(item, name) or "" for name in _NAMED_BY)

    items = sorted(
        sheet.items, key=lambda item: (-round(hours_lost(item), 6), of_item(item), item.row or 0)
    )
    own = dict(zip(keys_of(map(of_item, items)), items, strict=True))
    keys = naming.attach(
        {key: of_item(item) for key, item in own.items()},
        {key: identity(edit.get("of", {})) for key, edit in edits.items()},
    )
    rows = {keys[key]: item for key, item in own.items()}
    for key, edit in edits.items():
        stood: dict[str, Any] = dict(edit.get("of", {}))
        changes: dict[str, Any] = {
            name: value for name, value in edit.items() if name in RowFields.__annotations__
        }
        if key in rows:
            seen = {name: stood[name] for name in ("severity", "occurrence") if name in stood}
            rows[key] = replace(rows[key], **seen | changes)
        elif changes or stood:
            drafted = not key.startswith(ADDED) and any(item.record for item in sheet.items)
            rows[key] = FmecaItem(**stood | changes, record=Record(0) if drafted else None)
        if edit.get("removed"):
            rows.pop(key, None)
    return {
        key: rank_items([item], sheet.scale).items[0] if key in edits else item
        for key, item in rows.items()
    }


def with_scores(sheet: Fmeca, rows: Mapping[str, FmecaItem]) -> Fmeca:
    ranked = rank_items(rows.values(), sheet.scale, origin_of(sheet))
    # The rows of a workbook that is kept here mean nothing to the user.
    return replace(ranked, findings=tuple(replace(own, rows=()) for own in ranked.findings))
