"""The screen on which a team checks and confirms how its FMECA worksheet is read."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.core.origin import origin_of
from bathtub.decisions.fmeca.worksheet import RESIDUALS, SCORES, TEXTS, Fmeca
from bathtub.inputs.fmeca.fmeca_table import Worksheets, read_worksheets, with_one_row_per_mode
from bathtub.inputs.fmeca.read_fmeca import read_fmeca
from bathtub.report.sections.common.findings_section import by_kind
from bathtub.tables.read_tables import named_stream
from bathtub.web.change_wording import FIELD_LABELS
from bathtub.web.confirm import own_rows, reading_forms
from bathtub.web.forms.settings_forms import WORKSHEET_FORM
from bathtub.web.routes import route
from bathtub.web.visit import Visit

# The settings that decide which cells make the table, before any column has a role.
_TABLE_KEYS = ("sheet", "encoding", "block", "correct", "leave_out")
_ROLES = (*TEXTS, "safety", *SCORES, *RESIDUALS)


@route("/worksheet", of=["study"])
def worksheet(visit: Visit) -> Response:
    if visit.workspace.contents.worksheet is None:
        return visit.go_to(visit.url("/decide"))
    refusal = None
    if visit.posted:
        try:
            # The change is stored even if it gives no FMECA yet, since more changes may be needed.
            _change_reading(visit)
            visit.keep("scores")
            _read_fmeca(visit)
            return visit.go_to(
                visit.url("/decide") if visit.text("confirm") else visit.here(line=None)
            )
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    return _reading_page(visit, refusal)


def _reading_page(visit: Visit, refusal: Refusal | None) -> Response:
    """Return the page that shows the worksheet's rows, and the role that each column has."""
    sheets, fmeca = _read_sheets(visit), None
    try:
        fmeca = _read_fmeca(visit)
        as_read = origin_of(fmeca).read
        state = as_read.reading if as_read else None
        header_by_role = as_read.columns if as_read else {}
    except Refusal as raised:
        refusal, state = refusal or raised, raised.reading
        candidates = state.candidates if state else {}
        header_by_role = {role: columns[0].header for role, columns in candidates.items()}
    table = sheets.shaped.table
    index_by_role = {
        role: table.find(header) for role, header in header_by_role.items() if table.has(header)
    }
    set_aside = with_one_row_per_mode(table, index_by_role).set_aside
    items, questions = (fmeca.items, fmeca.questions) if fmeca else ((), ())
    return visit.page(
        "worksheet",
        refusal,
        state=state,
        fmeca=fmeca,
        scored=sum(item.criticality is not None for item in items),
        questions=[question for question in questions if question.about == "worst"],
        preview=own_rows.preview(
            visit, sheets.shaped, sheets.read, set_aside, refusal.rows if refusal else ()
        ),
        roles={index: role for role, index in index_by_role.items()},
        role_names={role: FIELD_LABELS[role] for role in _ROLES},
        corrections=own_rows.corrections_made(
            visit.workspace.settings.table, sheets.shaped, visit.t
        ),
        findings=[kind.finding for kind in by_kind(origin_of(fmeca).findings)],
        fields=WORKSHEET_FORM.fields(visit),
    )


def _uploaded_file(visit: Visit) -> tuple[bytes, str]:
    """Return (content, name) of the worksheet as it was uploaded."""
    upload = visit.workspace.contents.worksheet
    assert upload is not None
    return visit.workspace.file(upload.sha256), upload.name


def _read_sheets(visit: Visit) -> Worksheets:
    """Return the worksheet's table of cells, as the present settings read it."""
    choices = visit.workspace.settings.table
    keywords = {key: choices[key] for key in _TABLE_KEYS if key in choices}
    return visit.saved.memo(
        "worksheets",
        (visit.workspace.contents.worksheet, keywords),
        lambda: read_worksheets(*_uploaded_file(visit), **keywords),
    )


def _read_fmeca(visit: Visit) -> Fmeca:
    """Return the FMECA that the present settings read from the worksheet."""
    contents, settings = visit.workspace.contents, visit.workspace.settings.table
    choices = {key: value for key, value in settings.items() if key != "decimal"}
    choices["scale"] = contents.options.get("scale") or None
    return visit.saved.memo(
        "worksheet",
        (contents.worksheet, choices),
        lambda: read_fmeca(named_stream(*_uploaded_file(visit)), **choices),
    )


def _change_reading(visit: Visit) -> None:
    """Apply the form to the settings. If they give an FMECA, make it the study's.

    If the study's FMECA already came from this worksheet, the scores typed in the app stay.
    """
    workspace = visit.workspace
    workspace.choose("table", **_typed_changes(visit, workspace.settings.table))
    _read_sheets(visit)  # Settings that leave no table are refused, as the page could not show it.
    with suppress(Refusal):
        fmeca, options = _read_fmeca(visit), workspace.contents.options
        workspace.replace_fmeca(fmeca, visit.t.lang, keep_scores=bool(options.get("taken")))
        workspace.update(options={**options, "taken": "1"})
        workspace.choose("study", scale=None, thresholds=None)


def _typed_changes(visit: Visit, before: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that the posted form changes. None removes a setting."""
    if visit.text("answer"):  # the button "Forget my choices"
        return dict.fromkeys(before)
    shaped = _read_sheets(visit).shaped
    changes = reading_forms.chosen_by_buttons(visit, before, shaped.table.headers)
    changes |= WORKSHEET_FORM.sent_values(visit)
    if changes.keys() & {"sheet", "block"}:  # Other cells have other headers.
        changes["columns"] = None
    if visit.text("line") or visit.text("uncorrect"):
        changes |= own_rows.changed_corrections(visit, before, shaped, ())
    if visit.text("confirm"):
        changes["confirm"] = True
    return changes
