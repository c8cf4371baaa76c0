"""The one log of a saved study: its exports, with the stops that were recorded in the app."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import msgspec
import numpy as np

from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_
from bathtub.core.results import Source
from bathtub.history import shaping
from bathtub.history.log import Log
from bathtub.history.log_roles import SIDE_ROLES, declared_roles
from bathtub.history.propose.columns.first_look import merit
from bathtub.history.propose.proposal import Proposal, propose
from bathtub.history.read_log import log_from
from bathtub.history.recipe import KINDS, NO_STEP, Recipe
from bathtub.history.recorded.exported import Exported
from bathtub.history.recorded.placing import Placing, in_order, place, place_alone
from bathtub.history.recorded.recorded_rows import join_recorded, start_in_iso
from bathtub.history.recorded.recorded_stop import Recorded, RecordedStop
from bathtub.history.sources import Sources
from bathtub.saved.contents import Contents
from bathtub.tables.table import Table, text_frame

if TYPE_CHECKING:
    from bathtub.saved.saved_study import SavedStudy

# The name, the headers and the kinds of the recorded stops' table. `Contents.stop_words` keeps them
# in the language of whoever recorded the first stop, so that they never change under the settings.
WORDS = {
    "name": N_("Recorded stops"),
    "asset": N_("Machine"),
    "start": N_("Start"),
    "end": N_("End"),
    "downtime": N_("Hours stopped"),
    "type": N_("Kind of stop"),
    "component": N_("Component"),
    "mode": N_("What happened"),
    "cost": N_("Cost"),
    "failure": N_("Failure"),
    "planned": N_("Planned stop"),
    "external": N_("Outside cause"),
}
_COLUMNS = ("asset", "start", "end", "downtime", "type", "component", "mode", "cost")
_FIRST_ROW = 1
# These settings choose a part of the log. A stop is placed once, in the whole log.
_KEYS_OF_A_PART = ("start", "end", "assets", "keep")
_KEYS_OF_A_LAYOUT = (
    *("columns", "units", "types", "dates", "decimal", "confirm", "sheet", "block", "unpivot"),
    *("swap_dates", "fill_down", "correct", "leave_out", "daily_rows", "overlaps", "zero"),
)


def has_no_export(contents: Contents) -> bool:
    """Return whether the recorded stops are the whole log."""
    return bool(contents.stops or contents.stop_words) and not contents.exports


def _words(contents: Contents) -> Mapping[str, str]:
    stored = contents.stop_words
    is_whole = stored.keys() == WORDS.keys() and len({*stored.values()} - {""}) == len(WORDS)
    return stored if is_whole else WORDS


def _source(contents: Contents) -> Source:
    digest = hashlib.sha256(msgspec.json.encode(list(in_order(contents.stops).values())))
    return Source(_words(contents)["name"], digest.hexdigest())


def _cells(stop: RecordedStop, words: Mapping[str, str]) -> list[str | None]:
    """Return the cells of a stop under `_COLUMNS`."""
    hours, cost = (
        None if x is None else f"{x:.9f}".rstrip("0") + "0" for x in (stop.hours, stop.cost)
    )
    end = stop.end and stop.end.isoformat(" ", "minutes")
    kind = words.get(stop.kind)
    cells = (stop.asset, start_in_iso(stop), end, hours, kind, stop.component, stop.text, cost)
    return [cell or None for cell in cells]


def _new_stops(contents: Contents) -> dict[str, RecordedStop]:
    """Return the stops that stand with no export under them, from the earliest."""
    return {key: stop for key, stop in in_order(contents.stops).items() if stop.kind in KINDS}


def sources_without_export(contents: Contents) -> Sources:
    """Return the recorded stops as the one table of a log."""
    words, source = _words(contents), _source(contents)
    rows = [_cells(stop, words) for stop in _new_stops(contents).values()]
    if not rows:
        raise Refusal("nothing-recorded")
    headers = tuple(words[role] for role in _COLUMNS)
    cells = text_frame(list(zip(*rows, strict=True)))
    table = Table(source, headers, headers, cells, np.arange(len(rows)) + _FIRST_ROW, decimal=".")
    return Sources(source.name, (table,), merit)


def choices_for(contents: Contents, choices: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return the keywords of `read_log`. The table of recorded stops leaves nothing to guess."""
    if not has_no_export(contents):
        return choices
    words, stops = _words(contents), _new_stops(contents).values()
    by_column = zip(_COLUMNS, *(_cells(stop, words) for stop in stops), strict=True)
    columns = {role: "" for role in declared_roles() if role not in SIDE_ROLES}
    # A stop that goes on is known by its blank end, so that column is read even if it is empty.
    columns |= {role: words[role] for role, *cells in by_column if any(cells) or role == "end"}
    stated: dict[str, Any] = {
        "columns": columns,
        "units": {"downtime": "h"} if columns["downtime"] else {},
        "types": {words[stop.kind]: stop.kind for stop in stops},
    }
    fixed = {"dates": "ymd", "decimal": "point", "confirm": True, "daily_rows": "separate"}
    steps = dict.fromkeys(("block", "unpivot", "swap_dates", "fill_down"), NO_STEP)
    merged = {key: {**value, **choices.get(key, {})} for key, value in stated.items()}
    return {**fixed, **steps, **choices, **merged}


def before_first_export(contents: Contents) -> Contents:
    """Return the contents without the settings that only fit the table of recorded stops."""
    log = contents.settings.get("log", {})
    log = {key: value for key, value in log.items() if key not in _KEYS_OF_A_LAYOUT}
    return replace(contents, settings={**contents.settings, "log": log}, layout=[])


def exported(saved: "SavedStudy", choices: Mapping[str, Any] | None = None) -> Exported:
    """Return the whole log of the exports alone, read by the settings or by other `choices`."""
    sources, settings = saved.sources(), saved.settings.log
    choices = settings if choices is None else choices
    whole = {key: value for key, value in choices.items() if key not in (*_KEYS_OF_A_PART, "zero")}
    # Planned rows are read under another `zero`, and must keep their rows in the study's table.
    whole |= {"zero": settings["zero"]} if "zero" in settings else {}

    def read() -> Exported:
        recipe = Recipe(**whole)
        proposal = saved.proposal() if whole == settings else propose(sources, recipe)
        roles = shaping.roles_in(proposal.table, proposal.recipe)
        return Exported(log_from(sources, recipe, proposal), roles)

    return saved.memo("exported", (sources, whole), read)


def placing(saved: "SavedStudy", choices: Mapping[str, Any] | None = None) -> Placing:
    """Return what becomes of each recorded stop."""
    contents = saved.contents
    if not contents.exports:
        stops = _new_stops(contents)
        return place_alone(stops, _FIRST_ROW) if stops else Placing((), {}, {}, ())
    export = exported(saved, choices)
    return saved.memo("placing", (export, contents.stops), lambda: place(contents.stops, export))


def _recorded(saved: "SavedStudy", choices: Mapping[str, Any] | None = None) -> Recorded:
    placed = placing(saved, choices)
    return Recorded(
        _source(saved.contents), placed.stops, placed.findings, has_no_export(saved.contents)
    )


def read_with_stops(
    saved: "SavedStudy", choices: Mapping[str, Any], proposal: Proposal | None = None
) -> Log:
    """Return the study's log under these keywords. `proposal` is theirs, if it is at hand."""
    sources, recipe = saved.sources(), Recipe(**choices_for(saved.contents, choices))
    if saved.contents.stops:
        sources = replace(sources, recorded=_recorded(saved, choices))
    return log_from(sources, recipe, proposal)


def table_with_stops(saved: "SavedStudy") -> Table:
    """Return the table of the exports as it was typed, with a row for each new stop."""
    proposal = saved.proposal()
    if not saved.contents.stops or proposal.refusal:
        return proposal.table

    def join() -> Table:
        roles = shaping.roles_in(proposal.table, proposal.recipe)
        return join_recorded(proposal.table, roles, _recorded(saved), shown=True).table

    return saved.memo("table", (proposal, saved.contents.stops), join)


def rows_of(saved: "SavedStudy") -> dict[str, int]:
    """Return the row of the study's table for each recorded stop that enters the log, by key."""
    placed = placing(saved).stops
    new_keys = [each.key for each in placed if not each.lines]
    new_rows = saved.table().rows[-len(new_keys) :].tolist() if new_keys else []
    corrected = {each.key: each.lines[0][0] for each in placed if each.lines}
    return corrected | dict(zip(new_keys, new_rows, strict=True))
