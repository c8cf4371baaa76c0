"""Putting a change to saved work into words, for the list of revisions and for clashes."""

from collections.abc import Mapping
from typing import Any

from bathtub.core.option_specs import N_, options_in
from bathtub.decisions.plan.frequency import parse_frequency
from bathtub.inputs.settings.read_settings import SECTIONS
from bathtub.report import terms
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.fmeca_report import TEXT_HEADERS
from bathtub.report.wording.plan.work_order_messages import frequency_name
from bathtub.saved.contents import Contents, tree_of
from bathtub.saved.merging import Difference, differences, without_common_records
from bathtub.saved.revisions.revision_rows import Revision
from bathtub.web.follow.due_wording import RECORD_NAMES, record_subject, record_text
from bathtub.web.follow.stop_wording import STOP_FIELDS, stop_subject, stop_text

# The kinds of revision, by the code that is stored with each.
CHANGE_NAMES = {
    "created": N_("Created"),
    "export": N_("Export added"),
    "answer": N_("Corrected rows settled"),
    "seen": N_("Changes to the plan seen"),
    "export-undone": N_("Export undone"),
    "reading": N_("Reading of the log"),
    "study": N_("Study"),
    "review": N_("Monthly review"),
    "scores": N_("FMECA"),
    "plan": N_("Maintenance plan"),
    "task-list": N_("Present plan"),
    "issue": N_("Plan issued"),
    "proposals": N_("Answers to proposed changes"),
    "ticks": N_("Work done"),
    "meters": N_("Meters"),
    "stops": N_("Recorded stops"),
    "matches": N_("Planned rows matched"),
    "titles": N_("Title block"),
    "diagram": N_("The diagram"),
    "name": N_("Renamed"),
    "undo": N_("Change undone"),
    "restored": N_("Earlier state restored"),
    "forgotten": N_("Setting removed"),
    "clash": N_("Clash settled"),
}
FIELD_LABELS = {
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
    "meter_interval": N_("Meter interval"),
    "meter_unit": N_("Meter unit"),
    "meter_name": N_("Meter name"),
    "floating": N_("Counted from when it was last done"),
    "shutdown": N_("During a shutdown"),
    "level": N_("Level"),
    "performer": N_("Who"),
    "machine_may_run": N_("Machine may run"),
    "minutes": N_("Minutes"),
    "removed": N_("Leave out"),
    "declined": N_("Change rejected"),
    "name": N_("Name"),
    "title": N_("Title"),
    "site": N_("Site"),
    "author": N_("Author"),
    "plan_start": N_("First day of the plan's twelve months"),
    "goals": N_("Target"),
    "where": N_("Filter"),
    "component_of": N_("Component by words"),
    "mode_of": N_("Mode by words"),
}
# The fields of `Contents` whose values are too long to show. A change gives only their label.
_BULKY_FIELDS = {
    "exports": N_("Data"),
    "fmeca": N_("FMECA worksheet"),
    "logo": N_("Logo"),
    "task_list": N_("Present plan"),
    "task_list_options": N_("Reading of the present plan"),
    "source": N_("The diagram"),
    "options": N_("Settings"),
    "issues": N_("Issued plans"),
}
# The fields of `Contents` that only follow from other changes, and so are not listed.
_UNLISTED_FIELDS = (
    *("news", "sheet_notes", "earlier", "worksheet", "layout", "superseded"),
    *("plant", "stop_words", "former_names"),
)
# The fields of `Contents` that hold edits to the rows of the FMECA and of the plan.
_ROW_EDITS = ("scores", "edits")
_NAMED_ROWS = (*_ROW_EDITS, "present_answers")
_LONGEST_VALUE = 60  # An old value and a new one must fit on a line together.


def clashes_in(revision: Revision, t: Translator) -> list[str]:
    """Return a sentence for each value that two tabs set differently in this revision."""
    contents = tree_of(revision.contents) if revision.clashes else {}
    return [
        t(
            "{subject}: another tab has set {theirs:q}, and this one {mine:q}.",
            subject=_subject(clash, contents, t),
            theirs=_value_text(clash, clash.old, t),
            mine=_value_text(clash, clash.new, t),
        )
        for clash in revision.clashes
    ]


def changes_between(old: Contents, new: Contents, t: Translator) -> list[str]:
    """Return a line for each change between two revisions, such as "Pump, Severity: 2 → 3"."""
    before, after = map(tree_of, without_common_records(old, new))
    # A row whose edits were undone is named only in the earlier revision.
    with_all_rows = after | {key: before[key] | after[key] for key in _NAMED_ROWS}
    lines = []
    for difference in differences(before, after):
        # The entry "of" is the copy of a row as it was before any edit.
        if difference.path[0] in _UNLISTED_FIELDS or "of" in difference.path[2:3]:
            continue
        # An issue uses up the acceptances, which nobody has taken back.
        if difference.path[0] == "change_answers" and len(new.issues) != len(old.issues):
            continue
        change = _with_proposed_value(difference, with_all_rows)
        subject = _subject(change, with_all_rows, t)
        if change.path[0] in _BULKY_FIELDS:
            lines.append(subject)
        else:
            values = f"{_value_text(change, change.old, t)} → {_value_text(change, change.new, t)}"
            lines.append(t("{place}: {text}", place=subject, text=values))
    return lines


def _with_proposed_value(change: Difference, contents: Mapping[str, Any]) -> Difference:
    """Return a change to a row's field, with Bathtub's proposed value on a side with no edit."""
    if change.path[0] not in _ROW_EDITS or len(change.path) != 3:
        return change
    table, row_key, field = change.path
    proposed = contents[table].get(row_key, {}).get("of", {}).get(field)
    return Difference(
        change.path,
        proposed if change.old is None else change.old,
        proposed if change.removed else change.new,
    )


def _subject(change: Difference, contents: Mapping[str, Any], t: Translator) -> str:
    """Return the name of what changed: a row and its field, a setting, or a file."""
    part, *path = change.path
    if part in _ROW_EDITS:
        edit = contents[part].get(path[0], {})
        row = {**edit.get("of", {}), **edit}
        row_name = " / ".join(filter(None, map(row.get, ("asset", "component", "mode"))))
        field = path[-1]
        field_label = t(FIELD_LABELS[field]) if field in FIELD_LABELS else field
        return ", ".join(filter(None, (row_name, field_label)))
    if part in STOP_FIELDS:
        return stop_subject(part, change.new or change.old, t)
    if part in RECORD_NAMES:
        return record_subject(part, change.new or change.old, t)
    if part == "present_answers":
        name = contents[part].get(path[0], {}).get("of") or t("Present task")
        return f"{name}, {t(FIELD_LABELS.get(path[-1], N_('Present task')))}"
    if part == "change_answers":
        return str((change.new or change.old)["subject"])
    if part != "settings" or len(path) < 2:
        return t({**FIELD_LABELS, **_BULKY_FIELDS}.get(part, N_("Settings")))
    section, key, *entries = path
    spec = options_in(SECTIONS[section]).get(key)
    label = (spec.label if spec else None) or FIELD_LABELS.get(key)
    return " ".join([t(label) if label else key, *(f"({entry})" for entry in entries)])


def _value_text(change: Difference, value: Any, t: Translator) -> str:
    """Return the old or the new value of a change, as a short text."""
    if isinstance(value, bool):
        return t("Yes") if value else t("No")
    if value is None:
        return "–"
    if change.path[0] in _BULKY_FIELDS:
        return "…"
    if change.path[0] in STOP_FIELDS:
        return stop_text(change.path[0], value, t)
    if change.path[0] in RECORD_NAMES:
        return record_text(change.path[0], value, t)[:_LONGEST_VALUE]
    if change.path[0] == "change_answers":
        return t("Change accepted") if value["accepted"] else t("Change rejected")
    if isinstance(value, list):
        return "; ".join(map(str, value))[:_LONGEST_VALUE]
    if change.path[0] == "edits" and isinstance(value, str):
        if change.path[-1] == "frequency":
            return frequency_name(parse_frequency(value), t)
        value = terms.term(t, {**terms.OPERATIONS, **terms.PERFORMERS}, value)
    if isinstance(value, str | float | int):
        return t.format_field(value, "n6")[:_LONGEST_VALUE]
    return "…"
