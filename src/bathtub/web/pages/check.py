"""The screen on which the owner of a log checks and confirms how it is read."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.core.results import workings
from bathtub.history import shaping
from bathtub.history.propose.proposal import Proposal
from bathtub.saved.remembered_recipes import layout_of
from bathtub.saved.saved_study import SavedStudy
from bathtub.web.confirm import own_rows, reading_forms
from bathtub.web.confirm.log_screen import log_screen
from bathtub.web.confirm.machine_list import changed_machines
from bathtub.web.forms.settings_forms import FILE_FORM, LABELS_FORM, RUNNING_TIME_FORM
from bathtub.web.routes import route
from bathtub.web.visit import Visit
from bathtub.web.workspace import ANY_ERROR

# The page to go to after a change, by the value of the form's field "next".
_NEXT_PAGES = {"1": "/dashboard", "add": "/add?added=1"}
# Changing a key of the first group can give other headers, which the second group's values name.
_KEYS_THAT_CHANGE_HEADERS = ("sheet", "encoding", "block", "unpivot")
_KEYS_THAT_NAME_HEADERS = (
    "columns",
    "units",
    "unpivot",
    "swap_dates",
    "fill_down",
    "where",
    "kind_of",
)
# These keys are never a step on the way to another reading, so a refused value is not stored.
_KEYS_THAT_CURE_NOTHING = {*RUNNING_TIME_FORM.options, *LABELS_FORM.options}
# A corrected row is found again in the next export by its cells under these roles.
_IDENTIFYING_ROLES = ("asset", "start", "start_time", "order")


@route("/check", of=["study"])
def check(visit: Visit) -> Response:
    refusal = None
    if visit.posted:
        try:
            # The change is stored even if the log is still refused, since more may be needed.
            _change_reading(visit)
            visit.keep("reading")
            visit.saved.log()
            next_page = _NEXT_PAGES.get(visit.text("next"))
            return visit.go_to(visit.url(next_page) if next_page else visit.here(line=None))
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    proposal = log = None
    try:
        proposal = visit.saved.proposal()
        log = visit.saved.log()
    except Refusal as raised:
        refusal = refusal or raised
    if log and log.parts and log.parts[-1].source == workings(log).recorded_in:
        # This screen shows the exports. The rows of recorded stops come after theirs.
        offset = log.parts[-1].offset
        if min(visit.query_rows(), default=0) > offset:
            return visit.go_to(visit.url("/rows", rows=visit.query("rows")))
        exported = {
            why: tuple(row for row in rows if row < offset) for why, rows in log.set_aside.items()
        }
        log = replace(log, set_aside=exported)
    choices = visit.workspace.settings.log
    return visit.page(
        "check",
        refusal,
        choices=choices,
        can_reset=log is None and bool(choices),
        running_time_fields=RUNNING_TIME_FORM.fields(visit),
        label_fields=LABELS_FORM.fields(visit),
        file_fields=FILE_FORM.fields(visit),
        log=log,
        screen=log_screen(visit, proposal, log, refusal) if proposal else None,
    )


def _change_reading(visit: Visit) -> None:
    """Apply the posted form to the workspace's settings, and confirm the reading if it says so."""
    workspace, before = visit.workspace, visit.workspace.settings.log
    try:
        proposal = visit.saved.proposal()
    except Refusal:
        proposal = None
    changes, saved_before = _typed_changes(visit, before, proposal), visit.saved
    workspace.choose("log", **changes)
    changed_keys = {key for key, value in changes.items() if value != before.get(key)}
    table_changes = changed_keys.intersection(_KEYS_THAT_CHANGE_HEADERS)
    if table_changes and _names_missing_column(visit):
        workspace.choose("log", **dict.fromkeys(set(_KEYS_THAT_NAME_HEADERS) - table_changes))
    if proposal is not None:
        # A change that leaves no table is refused here, since the screen could not show it.
        visit.saved.proposal()
    after = workspace.settings.log
    if all(before.get(key) == after.get(key) for key in changes.keys() - _KEYS_THAT_CURE_NOTHING):
        _refuse_if_log_is_lost(saved_before, visit.saved)
    # Recorded stops alone leave nothing to confirm, and their columns grow with what is recorded.
    if visit.text("confirm") and workspace.contents.exports:
        whole_recipe = workings(visit.saved.log()).whole
        workspace.choose("log", **asdict(whole_recipe))
        workspace.update(layout=layout_of(visit.saved))


def _refuse_if_log_is_lost(before: SavedStudy, after: SavedStudy) -> None:
    """Refuse a change that turns a log which could be read into one which is refused."""
    try:
        after.log()
    except Refusal as refusal:
        try:
            before.log()
        except ANY_ERROR:
            return
        raise refusal from None


def _names_missing_column(visit: Visit) -> bool:
    """Return whether the settings name a column that the table lacks, or give no table at all."""
    try:
        refusal = visit.saved.proposal().refusal
    except Refusal:
        return True
    return refusal is not None and refusal.code == "no-such-column"


def _typed_changes(
    visit: Visit, before: Mapping[str, Any], proposal: Proposal | None
) -> dict[str, Any]:
    """Return the settings that the posted form changes. None removes a setting."""
    if visit.text("answer"):
        return reading_forms.chosen_by_answer(visit.text("answer"), before)
    headers = proposal.table.headers if proposal else ()
    changes = {
        **reading_forms.chosen_in_fields(visit, before),
        **reading_forms.chosen_by_buttons(visit, before, headers),
        **reading_forms.chosen_step(visit, before),
    }
    if proposal is None:
        return changes
    if visit.text("others"):
        changes |= reading_forms.chosen_for_guessed_codes(visit.text("others"), before, proposal)
    if visit.text("machines"):
        changes |= changed_machines(visit, proposal)
    if visit.text("line") or visit.text("uncorrect"):
        columns_by_role = proposal.columns.roles.columns
        identifying_headers = [
            column.header for role in _IDENTIFYING_ROLES for column in columns_by_role.get(role, ())
        ]
        shaped = shaping.shaped_table(visit.saved.sources(), proposal.recipe)
        changes |= own_rows.changed_corrections(visit, before, shaped, identifying_headers)
    return changes
