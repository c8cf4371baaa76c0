"""The screen on which the owner of a log checks and confirms how it is read."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from fastapi import Response

from bathtub.analysis.stop_list import Narrowing
from bathtub.core.findings import Finding, Refusal
from bathtub.core.proposals import ReadingState
from bathtub.core.questions import Question
from bathtub.core.results import workings
from bathtub.history import shaping
from bathtub.history.log import Log
from bathtub.history.log_choices import ReadChoices
from bathtub.history.log_roles import DURATIONS, declared_roles
from bathtub.history.propose.proposal import Proposal
from bathtub.history.recipe import NO_STEP
from bathtub.report import terms
from bathtub.report.sections.common import reading_section
from bathtub.report.sections.common.findings_section import by_kind
from bathtub.saved.remembered_recipes import layout_of
from bathtub.tables.table import letter
from bathtub.web import bars
from bathtub.web.confirm import own_rows, reading_forms
from bathtub.web.confirm.machine_list import changed_machines, machines_of
from bathtub.web.forms.fields import setting_fields
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_MOST_FINDINGS, _MOST_ROWS_LINKED, _MOST_CODES = 25, 60, 150
# The finding of each step of reshaping, with the keywords that undo the step.
_UNDONE_BY: Mapping[str, Mapping[str, Any]] = {
    "block-read": {"block": [NO_STEP]},
    "later-headers": {"later_headers": "ignore"},
    "unpivoted": {"unpivot": NO_STEP},
    "dates-swapped": {"swap_dates": [NO_STEP]},
    "filled-down": {"fill_down": [NO_STEP]},
    "daily-rows-joined": {"daily_rows": "separate"},
    "hours-run-read": {"hours_run": {"sheet": NO_STEP}},
    "minor-stops": {"minor": 0},
    "order-left-open": {"open_orders": "keep"},
}
_SHOWN_APART = ("implausible", "cell-corrected", "rows-left-out", "unknown-types", "column-absent")
# These name columns, and so go when another sheet has none of those.
_OF_THE_COLUMNS = ("columns", "units", "unpivot", "swap_dates", "fill_down", "where", "kind_of")


@route("/check", of=["study"])
def check(visit: Visit) -> Response:
    refusal = None
    if visit.posted:
        try:
            # Kept even if the log is still refused: it may take several answers to lift that.
            _change(visit)
            visit.keep("reading")
            visit.saved.log()
            after = {"1": "/study", "add": "/add?added=1"}.get(visit.text("next"))
            return visit.go_to(visit.url(after) if after else visit.here(line=None))
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    proposal = log = None
    try:
        proposal = visit.saved.proposal()
        log = visit.saved.log()
    except Refusal as raised:
        refusal = refusal or raised
    choices = visit.workspace.settings.log
    groups = (reading_forms.OF_THE_CLOCK, reading_forms.OF_THE_LABELS, reading_forms.OF_THE_FILE)
    clock, labels, file = (setting_fields(ReadChoices, keys, choices).values() for keys in groups)
    return visit.page(
        "check",
        refusal,
        choices=choices,
        resettable=refusal is not None and log is None and bool(choices),
        clock_fields=clock,
        label_fields=labels,
        file_fields=file,
        log=log,
        screen=_screen(visit, proposal, log, refusal) if proposal else None,
    )


def _screen(
    visit: Visit, proposal: Proposal, log: Log | None, refusal: Refusal | None
) -> dict[str, Any]:
    t, recipe, sources = visit.t, proposal.recipe, visit.saved.sources()
    state = log.reading if log else proposal.shown("proposed")
    shaped, choices = shaping.shaped_table(sources, recipe), visit.workspace.settings.log
    findings = log.findings if log else (*proposal.table.findings, *proposal.findings)
    open_points = workings(log).open_points if log else proposal.open_points
    # After a first confirming, only what has changed since is asked about.
    only_new = bool(visit.workspace.contents.layout) and state.state == "proposed"
    codes = [code for code in state.codes if code.guessed or not only_new]
    steps = [(kind.finding, _UNDONE_BY.get(kind.finding.code)) for kind in by_kind(findings)]
    listed = [kind for kind in by_kind(findings) if not _is_shown_apart(kind.finding)]
    roles = proposal.columns.roles
    hours_run = shaping.hours_run_sheets(sources, recipe)
    return {
        "state": state,
        "recipe": recipe,
        "only_new": only_new,
        "open_points": open_points,
        "live_line": reading_section.live_line(log, t) if log else "",
        "running_time": reading_section.running_time(log, t) if log else "",
        "months": bars.months(visit, Narrowing(kind="failure")) if log else [],
        "warnings": [own for own in findings if own.code in ("implausible", "column-absent")],
        "questions": _questions(state, log, refusal),
        "preview": own_rows.preview(
            visit,
            shaped,
            shaping.chosen_sheets(sources, recipe),
            {**proposal.table.set_aside, **(log.set_aside if log else {})},
            refusal.rows if refusal else (),
        ),
        "roles": {
            c.index: role for role in reversed([*roles.columns]) for c in roles.columns[role]
        },
        "role_names": {role: terms.ROLES[role] for role in declared_roles() if role != "stop"},
        "units": {
            role: recipe.units.get(role) or roles[role].unit
            for role in DURATIONS
            if role in roles and "unit" not in recipe.columns
        },
        "codes": codes[:_MOST_CODES],
        "more_codes": max(len(codes) - _MOST_CODES, 0),
        "guessed_codes": sum(code.guessed for code in codes),
        "machines": machines_of(proposal, visit.query("find") or ""),
        "corrections": own_rows.corrections_made(choices, shaped, t),
        "steps": [(finding, undo) for finding, undo in steps if undo],
        "offers": [finding for finding in findings if finding.code.startswith("offer-")],
        "shape_fields": setting_fields(ReadChoices, reading_forms.OF_THE_SHAPE, choices),
        "joined": [
            (letter(at), header)
            for at, header in enumerate(shaping.joined_table(sources, recipe).headers)
        ],
        "hours_run_headers": hours_run[0].headers if hours_run else (),
        "findings": [
            (kind, ",".join(map(str, kind.finding.rows[:_MOST_ROWS_LINKED])))
            for kind in listed[:_MOST_FINDINGS]
        ],
        "more_findings": max(len(listed) - _MOST_FINDINGS, 0),
        "drawn": bool(log and workings(log).text),
        "merges": [
            *choices.get("merge", {}).items(),
            *(
                (b, a)
                for own in findings
                if own.code == "similar-labels"
                for a, b in own.values["pairs"]
            ),
        ],
    }


def _is_shown_apart(finding: Finding) -> bool:
    return finding.code in (*_SHOWN_APART, *_UNDONE_BY) or finding.code.startswith("offer-")


def _questions(state: ReadingState, log: Log | None, refusal: Refusal | None) -> list[Question]:
    """Those that lift a refusal, and those that no other part of the screen puts."""
    if log is None:
        return list(refusal.questions) if refusal else []
    return [
        question
        for question in log.questions
        if question.about not in ("type", "unit", "sheet")
        and not (question.about == "column" and workings(question)["role"] in state.candidates)
    ]


def _change(visit: Visit) -> None:
    """A change under which no table is left is refused, as the screen could not show it."""
    workspace, before = visit.workspace, visit.workspace.settings.log
    try:
        proposal = visit.saved.proposal()
    except Refusal:
        proposal = None
    changes = _changes(visit, before, proposal)
    workspace.choose("log", **changes)
    of_the_table = ("sheet", "encoding", "block", "unpivot")
    moved = [key for key in of_the_table if changes.get(key, before.get(key)) != before.get(key)]
    if moved and _lacks_columns(visit):
        workspace.choose("log", **dict.fromkeys({*_OF_THE_COLUMNS} - {*moved}))
    if proposal is not None:
        visit.saved.proposal()
    if visit.text("confirm"):
        whole = workings(visit.saved.log()).whole
        workspace.choose("log", **asdict(whole))
        workspace.update(layout=layout_of(visit.saved))


def _lacks_columns(visit: Visit) -> bool:
    try:
        refusal = visit.saved.proposal().refusal
    except Refusal:
        return True
    return refusal is not None and refusal.code == "no-such-column"


def _changes(visit: Visit, before: Mapping[str, Any], proposal: Proposal | None) -> dict[str, Any]:
    if visit.text("answer"):
        return reading_forms.chosen_by_answer(visit.text("answer"), before)
    headers = proposal.table.headers if proposal else ()
    changes = {
        **reading_forms.chosen_in_fields(visit, before),
        **reading_forms.chosen_by_buttons(visit, before, headers),
        **reading_forms.chosen_steps(visit, before),
    }
    if proposal is None:
        return changes
    if visit.text("others"):
        changes |= reading_forms.other_codes(visit.text("others"), before, proposal)
    if visit.text("machines"):
        changes |= changed_machines(visit, proposal)
    if visit.text("line") or visit.text("uncorrect"):
        roles, identifying = proposal.columns.roles, ("asset", "start", "start_time", "order")
        keys = [c.header for role in identifying for c in roles.columns.get(role, ())]
        shaped = shaping.shaped_table(visit.saved.sources(), proposal.recipe)
        changes |= own_rows.corrected(visit, before, shaped, keys)
    return changes
