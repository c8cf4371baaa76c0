"""The screen on which a team checks and confirms how its FMECA worksheet is read."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.core.origin import origin_of
from bathtub.decisions.fmeca.worksheet import RESIDUALS, SCORES, TEXTS, Fmeca
from bathtub.history.log_choices import ReadChoices
from bathtub.inputs.fmeca.fmeca_table import Worksheets, read_worksheets, with_one_row_per_mode
from bathtub.inputs.fmeca.read_fmeca import read_fmeca
from bathtub.report.sections.common.findings_section import by_kind
from bathtub.saved.contents import Export
from bathtub.tables.read_tables import named_stream
from bathtub.web.change_wording import FIELDS
from bathtub.web.confirm import own_rows, reading_forms
from bathtub.web.forms.fields import setting_fields, settings_in
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_OF_THE_TABLE = ("sheet", "encoding", "block", "correct", "leave_out")
_ROLES = (*TEXTS, "safety", *SCORES, *RESIDUALS)


def take_worksheet(visit: Visit, name: str, data: bytes, scale: str | None = None) -> bool:
    """Keep an uploaded worksheet as the study's FMECA. It gives whether that needs confirming.

    One whose table is found but gives no FMECA is kept for the screen, and replaces nothing yet.
    """
    workspace = visit.workspace
    try:
        fmeca = read_fmeca(named_stream(data, name), scale=scale)
    except Refusal as refusal:
        if refusal.reading is None or refusal.code == "off-scale":
            raise
        fmeca = None
    workspace.choose("table", **dict.fromkeys(workspace.settings.table))
    read = origin_of(fmeca).read
    is_open = fmeca is None or bool(read and read.reading and read.reading.state == "proposed")
    if fmeca is not None:
        workspace.take_sheet(fmeca, visit.t.lang)
    workspace.update(
        worksheet=Export(name, workspace.add_file(data)) if read or fmeca is None else None,
        options={"scale": scale or "", "taken": "1" if fmeca else ""},
    )
    return is_open


@route("/worksheet", of=["study"])
def worksheet(visit: Visit) -> Response:
    if visit.workspace.contents.worksheet is None:
        return visit.go_to(visit.url("/decide"))
    refusal = None
    if visit.posted:
        try:
            _change(visit)
            visit.keep("scores")
            _read(visit)
            return visit.go_to(
                visit.url("/decide") if visit.text("confirm") else visit.here(line=None)
            )
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    fmeca, sheets, choices = None, _sheets(visit), visit.workspace.settings.table
    try:
        fmeca = _read(visit)
        read = origin_of(fmeca).read
        state = read.reading if read else None
    except Refusal as raised:
        refusal, read, state = refusal or raised, None, raised.reading
    table = sheets.shaped.table
    columns = (
        read.columns
        if read
        else {r: c[0].header for r, c in state.candidates.items()}
        if state
        else {}
    )
    roles = {role: table.find(header) for role, header in columns.items() if table.has(header)}
    set_aside = with_one_row_per_mode(table, roles).set_aside
    return visit.page(
        "worksheet",
        refusal,
        state=state,
        fmeca=fmeca,
        scored=sum(item.criticality is not None for item in fmeca.items) if fmeca else 0,
        questions=[own for own in (fmeca.questions if fmeca else ()) if own.about == "worst"],
        preview=own_rows.preview(
            visit, sheets.shaped, sheets.read, set_aside, refusal.rows if refusal else ()
        ),
        roles={index: role for role, index in roles.items()},
        role_names={role: FIELDS[role] for role in _ROLES},
        corrections=own_rows.corrections_made(choices, sheets.shaped, visit.t),
        findings=[kind.finding for kind in by_kind(origin_of(fmeca).findings)],
        block=setting_fields(ReadChoices, ["block"], choices)["block"],
    )


def _upload(visit: Visit) -> tuple[bytes, str]:
    upload = visit.workspace.contents.worksheet
    assert upload is not None
    return visit.workspace.file(upload.sha256), upload.name


def _sheets(visit: Visit) -> Worksheets:
    choices = visit.workspace.settings.table
    keywords = {key: choices[key] for key in _OF_THE_TABLE if key in choices}
    key = (visit.workspace.contents.worksheet, keywords)
    return visit.saved.memo("worksheets", key, lambda: read_worksheets(*_upload(visit), **keywords))


def _read(visit: Visit) -> Fmeca:
    contents = visit.workspace.contents
    choices = {key: own for key, own in visit.workspace.settings.table.items() if key != "decimal"}
    choices["scale"] = contents.options.get("scale") or None
    return visit.saved.memo(
        "worksheet",
        (contents.worksheet, choices),
        lambda: read_fmeca(named_stream(*_upload(visit)), **choices),
    )


def _change(visit: Visit) -> None:
    """The study's FMECA follows each change that gives one. What was typed in it is kept."""
    workspace, before = visit.workspace, visit.workspace.settings.table
    workspace.choose("table", **_changes(visit, before))
    _sheets(visit)
    with suppress(Refusal):
        fmeca, options = _read(visit), workspace.contents.options
        workspace.take_sheet(fmeca, visit.t.lang, again=bool(options.get("taken")))
        workspace.update(options={**options, "taken": "1"})
        workspace.choose("study", scale=None, thresholds=None)


def _changes(visit: Visit, before: Mapping[str, Any]) -> dict[str, Any]:
    if visit.text("answer"):
        return dict.fromkeys(before)
    shaped = _sheets(visit).shaped
    changes = reading_forms.chosen_by_buttons(visit, before, shaped.table.headers)
    if "block" in visit.form:
        changes |= settings_in(visit, setting_fields(ReadChoices, ["block"], before))
    if changes.keys() & {"sheet", "block"}:
        changes["columns"] = None
    if visit.text("line") or visit.text("uncorrect"):
        changes |= own_rows.corrected(visit, before, shaped, ())
    return changes | ({"confirm": True} if visit.text("confirm") else {})
