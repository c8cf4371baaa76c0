"""A change to saved work, in the words of the pages."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from bathtub.core.option_specs import N_, options_in
from bathtub.decisions.plan.frequency import parse_frequency
from bathtub.inputs.settings.read_settings import SECTIONS
from bathtub.report import terms
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.fmeca_report import TEXT_HEADERS
from bathtub.report.sections.decisions.plan_tables import frequency_name
from bathtub.saved.contents import Contents
from bathtub.saved.merging import Difference, differences
from bathtub.saved.store import Revision

FIELDS = {
    **TEXT_HEADERS,
    "safety": N_("Safety at stake"),
    "severity": N_("Severity"),
    "occurrence": N_("Occurrence"),
    "detection": N_("Detection"),
    "residual_severity": N_("Severity after the action"),
    "residual_occurrence": N_("Occurrence after the action"),
    "residual_detection": N_("Detection after the action"),
    "operation": N_("Operation"),
    "frequency": N_("Frequency"),
    "level": N_("Level"),
    "performer": N_("Who"),
    "machine_may_run": N_("Machine may run"),
    "minutes": N_("Minutes"),
    "removed": N_("Leave out"),
    "name": N_("Name"),
    "title": N_("Title"),
    "site": N_("Site"),
    "author": N_("Author"),
    "goals": N_("Target"),
    "where": N_("Filter"),
}
_FILES = {
    "exports": N_("Data"),
    "fmeca": N_("FMECA worksheet"),
    "logo": N_("Logo"),
    "source": N_("The diagram"),
    "options": N_("Settings"),
}
_LONGEST = 60


def clashes_in(revision: Revision, t: Translator) -> list[str]:
    contents = asdict(revision.contents)
    return [
        t(
            "{subject}: another tab has set {theirs:q}, and this one {mine:q}.",
            subject=_subject(own, contents, t),
            theirs=_value(own, own.old, t),
            mine=_value(own, own.new, t),
        )
        for own in revision.clashes
    ]


def changes_between(old: Contents, new: Contents, t: Translator) -> list[str]:
    before, after = asdict(old), asdict(new)
    # A row whose edits were undone is named only in the earlier revision.
    both = after | {key: before[key] | after[key] for key in ("scores", "edits")}
    return [
        _subject(own, both, t)
        if own.path[0] in _FILES
        else t(
            "{place}: {text}",
            place=_subject(own, both, t),
            text=f"{_value(own, own.old, t)} → {_value(own, own.new, t)}",
        )
        for own in (_as_shown(own, both) for own in differences(before, after))
        if own.path[0] not in ("news", "sheet_notes", "earlier", "worksheet", "layout")
        and "of" not in own.path[2:3]
    ]


def _as_shown(change: Difference, contents: Mapping[str, Any]) -> Difference:
    """Where a row has no edit, it shows what was proposed."""
    if change.path[0] not in ("scores", "edits") or len(change.path) != 3:
        return change
    stood = contents[change.path[0]].get(change.path[1], {}).get("of", {}).get(change.path[2])
    return Difference(
        change.path,
        stood if change.old is None else change.old,
        stood if change.removed else change.new,
    )


def _subject(change: Difference, contents: Mapping[str, Any], t: Translator) -> str:
    first, *rest = change.path
    if first in ("scores", "edits"):
        edit = contents[first].get(rest[0], {})
        row = {**edit.get("of", {}), **edit}
        name = " / ".join(filter(None, map(row.get, ("asset", "component", "mode"))))
        return ", ".join(
            filter(None, (name, t(FIELDS[rest[-1]]) if rest[-1] in FIELDS else rest[-1]))
        )
    if first != "settings" or len(rest) < 2:
        return t({**FIELDS, **_FILES}.get(first, N_("Settings")))
    spec = options_in(SECTIONS[rest[0]]).get(rest[1])
    label = (spec.label if spec else None) or FIELDS.get(rest[1])
    return " ".join([t(label) if label else rest[1], *(f"({own})" for own in rest[2:])])


def _value(change: Difference, value: Any, t: Translator) -> str:
    if isinstance(value, bool):
        return t("Yes") if value else t("No")
    if value is None or change.path[0] in _FILES:
        return "–" if value is None else "…"
    if isinstance(value, list):
        return "; ".join(map(str, value))[:_LONGEST]
    if change.path[0] == "edits" and isinstance(value, str):
        if change.path[-1] == "frequency":
            return frequency_name(parse_frequency(value), t)
        value = terms.term(t, {**terms.OPERATIONS, **terms.PERFORMERS}, value)
    return t.format_field(value, "n6")[:_LONGEST] if isinstance(value, str | float | int) else "…"
