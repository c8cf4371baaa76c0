"""Turning each form of the confirming screen into the settings that the form changes.

Each function returns only the keys that change, with None for a key to remove. `before` holds the
settings as they were before the form was sent.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from bathtub.core.findings import Refusal
from bathtub.core.questions import answered
from bathtub.history.log_roles import DURATIONS
from bathtub.history.propose.kind_words import kinds_of_types
from bathtub.history.propose.proposal import Proposal
from bathtub.history.recipe import NO_STEP, PLANNED, TYPE_KINDS
from bathtub.web.forms.settings_forms import FILE_FORM, LABELS_FORM, RUNNING_TIME_FORM, SHAPE_FORM
from bathtub.web.visit import Visit

Settings = Mapping[str, Any]

# The roles that several columns can have together, written as "Line + Machine".
_ROLES_OF_SEVERAL_COLUMNS = ("asset", "waiting", "cost", "status", "detail", "text", "unit")


def chosen_by_buttons(visit: Visit, before: Settings, headers: Sequence[str]) -> dict[str, Any]:
    """Return the answer, the columns or the sheets that were chosen, for a log or a worksheet."""
    changes: dict[str, Any] = {}
    if visit.text("choice"):
        changes = _chosen_keywords(visit.text("choice"), before)
    columns = _picked_columns(visit) | _changed_roles(visit, headers)
    if columns:
        changes["columns"] = {**before.get("columns", {}), **columns}
    if visit.texts("sheets"):
        changes["sheet"] = " + ".join(visit.texts("sheets"))
    return changes


def _chosen_keywords(button_value: str, before: Settings) -> dict[str, Any]:
    """Return the keywords that a button carries as JSON. In a mapping, null removes an entry."""
    try:
        keywords = dict(json.loads(button_value))
        merged = answered(before, keywords)
    except (ValueError, TypeError) as error:
        raise Refusal("bad-value", key="choice") from error
    changes = {key: value for key, value in merged.items() if key in keywords}
    for key, value in changes.items():
        if isinstance(value, dict):
            changes[key] = {name: entry for name, entry in value.items() if entry is not None}
    return changes


def _picked_columns(visit: Visit) -> dict[str, str]:
    """Return the header that each field "column-ROLE" gives to its role, or "" for no column.

    The value "-" means no column. A button puts "=" before its header, which may itself be "-".
    """
    columns = {}
    for name in visit.form:
        if name.startswith("column-") and visit.text(name):
            header = "" if visit.text(name) == "-" else visit.texts(name)[0].removeprefix("=")
            columns[name.removeprefix("column-")] = header
    return columns


def _changed_roles(visit: Visit, headers: Sequence[str]) -> dict[str, str]:
    """Return the header, or "", for each role that a list above a column gave or took away."""
    lists = list(zip(headers, visit.texts("role"), visit.texts("was"), strict=False))
    unchanged = [(header, role) for header, role, old_role in lists if role == old_role]
    changed = [(header, role) for header, role, old_role in lists if role != old_role]
    columns: dict[str, str] = {}
    for _, role, old_role in lists:
        if role != old_role:
            columns |= dict.fromkeys(filter(None, (role, old_role)), "")
    # If two columns claim a role that only one can have, the changed list comes last and wins.
    for header, role in (*unchanged, *changed):
        if role in columns:
            joins_others = role in _ROLES_OF_SEVERAL_COLUMNS and columns[role]
            columns[role] = f"{columns[role]} + {header}" if joins_others else header
    return columns


def chosen_in_fields(visit: Visit, before: Settings) -> dict[str, Any]:
    """Return the settings that the plain fields of a log's forms give."""
    changes: dict[str, Any] = {}
    if "sheet" in visit.form:
        changes["sheet"] = visit.text("sheet") or None
    for form in (FILE_FORM, RUNNING_TIME_FORM, LABELS_FORM, SHAPE_FORM):
        changes |= form.sent_values(visit)
    typed_units = {
        role: visit.text(f"unit-{role}") for role in DURATIONS if f"unit-{role}" in visit.form
    }
    if typed_units:
        units = {**before.get("units", {}), **typed_units}
        changes["units"] = {role: unit for role, unit in units.items() if unit}
    if "old-typed" in visit.form or visit.texts("merge"):
        # Each ticked box gives the suffix of its pair of fields. The user's own pair is "typed".
        suffixes = [*visit.texts("merge"), "typed"]
        pairs = [(visit.text(f"old-{suffix}"), visit.text(f"new-{suffix}")) for suffix in suffixes]
        changes["merge"] = {old: new for old, new in pairs if old and new}
    if codes := visit.texts("listed"):
        # The form of an earlier release lists the work types, with a tick for each failure.
        kinds = kinds_of_types(codes, "", before.get("types", {}))
        others = {
            code: TYPE_KINDS[kind or PLANNED] for code, kind in zip(codes, kinds, strict=True)
        }
        failures = dict.fromkeys(visit.texts("failure"), "failure")
        changes["types"] = {**before.get("types", {}), **others, **failures}
    return changes


def chosen_step(visit: Visit, before: Settings) -> dict[str, Any]:
    """Return the setting from the form of one step of reshaping. The button names the step."""
    step, text = visit.text("step"), visit.text
    if step in ("fill_down", "swap_dates"):
        return {step: visit.texts("ticked") or [NO_STEP]}
    if step == "unpivot":
        width = "" if text("width") in ("", "1") else f"/{text('width')}"
        return {step: f"{text('first')}:{text('last')}{width}"}
    if step == "hours_run":
        # The listed columns are those of the sheet that the form showed, and fit no other sheet.
        is_same_sheet = text("run-sheet") == text("run-was")
        keys = ("sheet", "asset", "date", "hours") if is_same_sheet else ("sheet",)
        return {step: {key: text(f"run-{key}") for key in keys if text(f"run-{key}")}}
    if step == "same_columns":
        return {step: {**before.get(step, {}), text("other"): text("header")}}
    if step == "words" and text("words"):
        if text("then") in TYPE_KINDS:
            rule = f"{text('header')}~{text('words')}"
            return {"kind_of": {**before.get("kind_of", {}), rule: text("then")}}
        operator = "!~" if text("then") == "drop" else "~"
        condition = f"{text('header')}{operator}{text('words')}"
        return {"where": list(dict.fromkeys([*before.get("where", ()), condition]))}
    return {}


def chosen_for_guessed_codes(kind: str, before: Settings, proposal: Proposal) -> dict[str, Any]:
    """Return the setting that gives one kind to every work type whose kind is still a guess.

    Each code is named, with no "*", so that a new code in the next export is asked about.
    """
    guessed = [code.value for code in proposal.codes if code.guessed]
    return {"types": {**before.get("types", {}), **dict.fromkeys(guessed, kind)}}


def chosen_by_answer(answer: str, before: Settings) -> dict[str, Any]:
    """Return the settings for a button whose value is KEY=VALUE.

    Such a button lifts a limit or forgets all choices. Any other KEY is a role, for a header.
    """
    key, _, value = answer.partition("=")
    changes: dict[str, dict[str, Any]] = {
        "dates": {"dates": value},
        "reset": dict.fromkeys(before),
        "window": {"start": None, "end": None},
        "unfiltered": {"where": None, "assets": None},
    }
    return changes.get(key, {"columns": {**before.get("columns", {}), key: value}})
