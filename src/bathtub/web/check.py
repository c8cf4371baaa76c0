"""Step 2: how the log is read, with its questions first."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from fastapi import Response

from bathtub.declared import options_in
from bathtub.findings import Refusal
from bathtub.history import words as kinds
from bathtub.history.choices import ReadChoices
from bathtub.history.log import Log
from bathtub.history.propose.columns import best_roles
from bathtub.history.propose.headers import DURATIONS, rules
from bathtub.history.recipe import FAILURE, PLANNED, TYPE_KINDS, Recipe
from bathtub.questions import answered
from bathtub.report import terms
from bathtub.report.sections import reading
from bathtub.report.sections.findings import by_kind
from bathtub.results import workings
from bathtub.tables.table import Table
from bathtub.web.fields import setting_fields, settings_in
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PREVIEW_ROWS = 8
_MOST_ROWS_SHOWN = 60
_MOST_FINDINGS = 25
_MOST_TYPES = 60
_OF_THE_FILE = ("dates", "decimal", "encoding")
_OF_THE_LABELS = ("family", "free_text")
# Any other labelled option of a log gets its field under "Running time".
_ELSEWHERE = (
    *_OF_THE_LABELS,
    *_OF_THE_FILE,
    "sheet",
    "columns",
    "units",
    "types",
    "merge",
    "assets",
    "start",
    "end",
)
_OF_THE_CLOCK = [
    key for key, spec in options_in(ReadChoices).items() if spec.label and key not in _ELSEWHERE
]


@route("/check", of=["study"])
def check(visit: Visit) -> Response:
    workspace, t = visit.workspace, visit.t
    table = log = refusal = None
    sheets: list[str] = []
    try:
        if visit.posted:
            # Kept even if the log is still refused: it may take several answers to lift that.
            _save(visit)
            visit.keep("reading")
            visit.saved.log()
            after = {"1": "/study", "add": "/add?added=1"}.get(visit.text("next"), "/check")
            return visit.go_to(visit.url(after))
    except Refusal as raised:
        refusal = raised
        workspace.load()
    try:
        sheets = [name for own in visit.saved.sources().tables if (name := own.source.sheet)]
        table = visit.saved.table()
        log = visit.saved.log()
    except Refusal as raised:
        refusal = refusal or raised
    choices = workspace.settings.log
    listed = by_kind(log.findings if log else table.findings if table else ())
    found = [kind.finding for kind in listed]
    asked = [int(row) for row in re.findall(r"\d{1,9}", visit.request.query_params.get("rows", ""))]
    asked = (asked or list(refusal.rows if refusal else ()))[:_MOST_ROWS_SHOWN]
    similar = [
        pair for item in found if item.code == "similar-labels" for pair in item.values["pairs"]
    ]
    return visit.page(
        "check",
        refusal,
        questions=refusal.questions if refusal else log.questions if log else (),
        resettable=refusal is not None and bool(choices),
        table=table,
        assigned=_assigned(table, log, choices) if table else {},
        preview=_preview(table, asked) if table else [],
        asked=asked,
        overview=reading.overview(log, t).text if log else "",
        findings=[
            (kind, ",".join(map(str, kind.finding.rows[:_MOST_ROWS_SHOWN])))
            for kind in listed[:_MOST_FINDINGS]
        ],
        more=max(len(found) - _MOST_FINDINGS, 0),
        several=bool(log and len(log.assets) > 1),
        types=_types(log),
        drawn=bool(log and workings(log).text),
        merges=[*choices.get("merge", {}).items(), *((second, first) for first, second in similar)],
        timed=[role for role in DURATIONS if log and role in log.columns],
        role_names={role: terms.ROLES[role] for role in rules()},
        sheets=list(dict.fromkeys([*sheets, choices.get("sheet") or sheets[0]]))
        if sheets[1:]
        else [],
        choices=choices,
        clock_fields=setting_fields(ReadChoices, _OF_THE_CLOCK, choices).values(),
        label_fields=setting_fields(ReadChoices, _OF_THE_LABELS, choices).values(),
        file_fields=setting_fields(ReadChoices, _OF_THE_FILE, choices).values(),
    )


def _assigned(table: Table, log: Log | None, choices: Mapping[str, Any]) -> dict[int, str]:
    """Each column's role, even where the log is refused."""
    known = ("", *table.headers)
    chosen = {role: name for role, name in choices.get("columns", {}).items() if name in known}
    options = workings(log).asked if log else Recipe(columns=chosen)
    found = best_roles(table, options).columns
    return {column.index: role for role, columns in found.items() for column in columns}


def _preview(table: Table, asked: list[int]) -> list[tuple[int, tuple[str | None, ...]]]:
    shown = np.union1d(
        np.arange(min(len(table), _PREVIEW_ROWS)), np.flatnonzero(np.isin(table.rows, asked))
    )
    return list(zip(table.rows[shown].tolist(), table.cells[shown].rows(), strict=True))


def _types(log: Log | None) -> dict[str, tuple[bool, int]]:
    """Whether each work type is counted as a failure, and its number of rows."""
    types = workings(log).entries.labels.get("type") if log else None
    if log is None or types is None:
        return {}
    failing = set(np.unique(types.codes[workings(log).entries.kind == FAILURE]).tolist())
    once = np.unique(workings(log).entries.row, return_index=True)[1]
    rows = np.bincount(types.codes[once] + 1, minlength=len(types.names) + 1)[1:]
    commonest = np.argsort(-rows, kind="stable")[:_MOST_TYPES].tolist()
    return {types.names[code]: (code in failing, int(rows[code])) for code in commonest}


def _answer(visit: Visit) -> None:
    """A button carries the keywords of its choice. They are checked as any setting is."""
    try:
        keywords = dict(json.loads(visit.text("choice")))
        changes = answered(visit.workspace.settings.log, keywords)
    except (ValueError, TypeError) as error:
        raise Refusal("bad-value", key="choice") from error
    visit.workspace.choose("log", **changes)


def _save(visit: Visit) -> None:
    workspace, before = visit.workspace, visit.workspace.settings.log
    if visit.text("choice"):
        _answer(visit)
        return
    key, _, value = visit.text("answer").partition("=")
    if key:
        changed: dict[str, dict[str, Any]] = {
            "dates": {"dates": value},
            "reset": dict.fromkeys(before),
            "window": {"start": None, "end": None},
            "unfiltered": {"where": None, "assets": None},
        }
        workspace.choose(
            "log", **changed.get(key, {"columns": {**before.get("columns", {}), key: value}})
        )
        return
    fields = setting_fields(
        ReadChoices, ("sheet", *_OF_THE_FILE, *_OF_THE_CLOCK, *_OF_THE_LABELS), before
    )
    # A form of an earlier version has none of these fields, and must not clear them.
    fields = {
        key: own
        for key, own in fields.items()
        if key in visit.form or key not in (*_OF_THE_LABELS, "presence", "rework")
    }
    changes = settings_in(visit, fields)
    changes["units"] = {role: unit for role in DURATIONS if (unit := visit.text(f"unit-{role}"))}
    pairs = [
        (visit.text(f"old-{at}"), visit.text(f"new-{at}"))
        for at in [*visit.texts("merge"), "typed"]
    ]
    changes["merge"] = {old: new for old, new in pairs if old and new}
    if listed := visit.texts("listed"):
        failures = set(visit.texts("failure"))
        said = kinds.kinds_of_types(listed, "", before.get("types", {}))
        others = {
            code: TYPE_KINDS[kind or PLANNED] for code, kind in zip(listed, said, strict=True)
        }
        changes["types"] = {
            **before.get("types", {}),
            **others,
            **dict.fromkeys(failures, "failure"),
        }
    if any(changes[name] != before.get(name) for name in ("sheet", "encoding")):
        changes["columns"] = None
    elif visit.texts("role") != visit.texts("was"):
        changes["columns"] = _columns(visit)
    workspace.choose("log", **changes)


def _columns(visit: Visit) -> dict[str, str]:
    """Once one drop-down is changed, they are all the user's word. A changed one wins a tie."""
    columns = dict.fromkeys(rules(), "")
    rows = zip(visit.saved.table().headers, visit.texts("role"), visit.texts("was"), strict=False)
    for header, role, _ in sorted(rows, key=lambda row: row[1] != row[2]):
        if role in columns:
            summed = role in ("asset", "waiting", "cost", "status", "detail") and columns[role]
            columns[role] = f"{columns[role]} + {header}" if summed else header
    return columns
