"""From each form of the confirming screen to the settings that it changes, and no others."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from bathtub.core.findings import Refusal
from bathtub.core.option_specs import options_in
from bathtub.core.questions import answered
from bathtub.history.log_choices import ReadChoices
from bathtub.history.log_roles import DURATIONS
from bathtub.history.propose.kind_words import kinds_of_types
from bathtub.history.propose.proposal import Proposal
from bathtub.history.recipe import NO_STEP, PLANNED, TYPE_KINDS
from bathtub.history.shape_choices import ShapeChoices
from bathtub.web.forms.fields import setting_fields, settings_in
from bathtub.web.visit import Visit

Settings = Mapping[str, Any]

OF_THE_FILE = ("dates", "decimal", "encoding")
OF_THE_LABELS = ("family", "free_text")
OF_THE_SHAPE = ("block", "later_headers", "sheets_are", "daily_rows", "minor", "open_orders")
_ELSEWHERE = (
    *(*OF_THE_FILE, *OF_THE_LABELS, *OF_THE_SHAPE, *options_in(ShapeChoices)),
    *(
        "sheet",
        "columns",
        "units",
        "types",
        "kind_of",
        "merge",
        "assets",
        "start",
        "end",
        "confirm",
        "where",
    ),
)
OF_THE_CLOCK = [
    key for key, spec in options_in(ReadChoices).items() if spec.label and key not in _ELSEWHERE
]
"""Any other labelled option of a log gets its field under "Running time"."""
_ADDED_UP = ("asset", "waiting", "cost", "status", "detail", "text", "unit")


def chosen_by_buttons(visit: Visit, before: Settings, headers: Sequence[str]) -> dict[str, Any]:
    """What the buttons and lists that both screens have say: an answer, columns, or sheets."""
    changes: dict[str, Any] = {}
    if visit.text("choice"):
        changes = _with_choice(visit.text("choice"), before)
    columns = {
        name.removeprefix("column-"): "" if value == "-" else visit.texts(name)[0].removeprefix("=")
        for name in visit.form
        if name.startswith("column-") and (value := visit.text(name))
    }
    columns |= _changed_roles(visit, headers)
    if columns:
        changes["columns"] = {**before.get("columns", {}), **columns}
    if visit.texts("sheets"):
        changes["sheet"] = " + ".join(visit.texts("sheets"))
    return changes


def _with_choice(text: str, before: Settings) -> dict[str, Any]:
    """A button carries keywords as JSON. In a mapping, null takes an entry out."""
    try:
        keywords = dict(json.loads(text))
        merged = answered(before, keywords)
    except (ValueError, TypeError) as error:
        raise Refusal("bad-value", key="choice") from error
    return {
        key: {a: b for a, b in value.items() if b is not None} if isinstance(value, dict) else value
        for key, value in merged.items()
        if key in keywords
    }


def _changed_roles(visit: Visit, headers: Sequence[str]) -> dict[str, str]:
    """The roles that a list above a column has given or taken away. A changed list wins a tie."""
    lists = list(zip(headers, visit.texts("role"), visit.texts("was"), strict=False))
    columns = {own: "" for _, role, was in lists if role != was for own in (role, was) if own}
    for header, role, _ in sorted(lists, key=lambda own: own[1] != own[2]):
        if role in columns:
            added = role in _ADDED_UP and columns[role]
            columns[role] = f"{columns[role]} + {header}" if added else header
    return columns


def chosen_in_fields(visit: Visit, before: Settings) -> dict[str, Any]:
    """What the plain fields of a log's forms say."""
    keys = ("sheet", *OF_THE_FILE, *OF_THE_CLOCK, *OF_THE_LABELS, *OF_THE_SHAPE)
    fields = setting_fields(ReadChoices, keys, before)
    # A box that is not ticked is not sent, so it goes by the other fields of its form.
    has_clock = any(key in visit.form for key in OF_THE_CLOCK)
    sent = {
        k: own for k, own in fields.items() if k in visit.form or (own.spec.is_flag and has_clock)
    }
    changes = settings_in(visit, sent)
    if units := {r: visit.text(f"unit-{r}") for r in DURATIONS if f"unit-{r}" in visit.form}:
        changes["units"] = {
            r: own for r, own in {**before.get("units", {}), **units}.items() if own
        }
    if "old-typed" in visit.form or visit.texts("merge"):
        numbers = [*visit.texts("merge"), "typed"]
        pairs = [(visit.text(f"old-{at}"), visit.text(f"new-{at}")) for at in numbers]
        changes["merge"] = {old: new for old, new in pairs if old and new}
    if listed := visit.texts("listed"):
        # An earlier release's form, with a tick for each code that is a failure.
        kinds = kinds_of_types(listed, "", before.get("types", {}))
        others = {
            code: TYPE_KINDS[kind or PLANNED] for code, kind in zip(listed, kinds, strict=True)
        }
        failures = dict.fromkeys(visit.texts("failure"), "failure")
        changes["types"] = {**before.get("types", {}), **others, **failures}
    return changes


def chosen_steps(visit: Visit, before: Settings) -> dict[str, Any]:
    """What the form of one step of reshaping says. Its button names the step."""
    step, text = visit.text("step"), visit.text
    if step in ("fill_down", "swap_dates"):
        return {step: visit.texts("ticked") or [NO_STEP]}
    if step == "unpivot":
        width = "" if text("width") in ("", "1") else f"/{text('width')}"
        return {step: f"{text('first')}:{text('last')}{width}"}
    if step == "hours_run":
        named = {key: text(f"run-{key}") for key in ("sheet", "asset", "date", "hours")}
        same_sheet = named["sheet"] == text("run-was")
        return {step: {k: own for k, own in named.items() if own and (same_sheet or k == "sheet")}}
    if step == "same_columns":
        return {step: {**before.get(step, {}), text("other"): text("header")}}
    if step == "words" and text("words"):
        if text("then") in TYPE_KINDS:
            rule = f"{text('header')}~{text('words')}"
            return {"kind_of": {**before.get("kind_of", {}), rule: text("then")}}
        condition = f"{text('header')}{'!' * (text('then') == 'drop')}~{text('words')}"
        return {"where": list(dict.fromkeys([*before.get("where", ()), condition]))}
    return {}


def other_codes(kind: str, before: Settings, proposal: Proposal) -> dict[str, Any]:
    """Each code that is still a guess is named, so that next month's new one is asked about."""
    guessed = [code.value for code in proposal.codes if code.guessed]
    return {"types": {**before.get("types", {}), **dict.fromkeys(guessed, kind)}}


def chosen_by_answer(answer: str, before: Settings) -> dict[str, Any]:
    """KEY=VALUE, from the buttons that lift a limit or forget all choices."""
    key, _, value = answer.partition("=")
    changes: dict[str, dict[str, Any]] = {
        "dates": {"dates": value},
        "reset": dict.fromkeys(before),
        "window": {"start": None, "end": None},
        "unfiltered": {"where": None, "assets": None},
    }
    return changes.get(key, {"columns": {**before.get("columns", {}), key: value}})
