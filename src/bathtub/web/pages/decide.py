"""Scoring the FMECA: a page of rows, and a page for all the fields of one."""

import secrets
from collections.abc import Mapping
from typing import Any, cast

from fastapi import Response

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.decisions.fmeca.scales import SCALES
from bathtub.decisions.fmeca.worksheet import RESIDUALS, SCORES, FmecaItem, disagrees, ranks_of
from bathtub.report.sections.decisions import fmeca_report
from bathtub.saved.contents import RowEdit
from bathtub.saved.edit_keys import ADDED
from bathtub.saved.fmeca_edits import fields_of
from bathtub.web.change_wording import FIELDS
from bathtub.web.pages.plan import FLAGS, LONGEST_TEXT, save_plan
from bathtub.web.pages.worksheet import take_worksheet
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PAGE_ROWS = 20


@route("/decide", of=["study"])
def decide(visit: Visit) -> Response:
    refusal, t = None, visit.t
    try:
        visit.saved.log()
    except Refusal:
        return visit.go_to(visit.url("/check"))
    if visit.posted:
        try:
            save = {"scores": _save_scores, "plan": save_plan}.get(visit.text("form"), _take_sheet)
            needs_confirming = save(visit)
            visit.keep("plan" if visit.text("form") == "plan" else "scores")
            return visit.go_to(visit.url("/worksheet") if needs_confirming else visit.here())
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    fmeca, page, concerned = (
        visit.saved.fmeca(),
        visit.whole("page"),
        visit.saved.concerns(visit.asset),
    )
    rows = [(key, item) for key, item in visit.saved.rows().items() if concerned(item)]
    ranks = ranks_of([item for _, item in rows])
    shown = list(zip(rows, ranks, strict=True))[page * _PAGE_ROWS :][:_PAGE_ROWS]
    return visit.page(
        "decide",
        refusal,
        fmeca=fmeca,
        rows=[(key, item, rank, disagrees(item)) for (key, item), rank in shown],
        page=page,
        pages=-(-len(rows) // _PAGE_ROWS),
        sections=fmeca_report,
        notes=[
            *visit.workspace.contents.sheet_notes.get(t.lang, ()),
            *(item.message(t.lang) for item in fmeca.findings),
        ],
    )


@route("/row", of=["study"])
def row(visit: Visit) -> Response:
    """With no key, a new one."""
    key, refusal = visit.query("key"), None
    item = visit.saved.rows().get(key) if key else FmecaItem()
    if item is None:
        raise Refusal("no-such-page")
    if visit.posted:
        try:
            typed = {"removed": True} if visit.text("removed") else _typed(visit, "")
            if not (typed.get("component") or typed.get("mode") or typed.get("removed")):
                raise Refusal("missing-option", option=visit.t("Component"))
            key = key or ADDED + secrets.token_hex(4)
            _edit(visit, key, item, typed)
            visit.keep("scores")
            keys = [
                own
                for own, other in visit.saved.rows().items()
                if visit.saved.concerns(visit.asset)(other)
            ]
            page = keys.index(key) // _PAGE_ROWS if key in keys else visit.whole("page")
            return visit.go_to(
                visit.url("/decide", asset=visit.asset, page=page or None), f"row-{key}"
            )
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    scale = visit.saved.fmeca().scale
    return visit.page(
        "row",
        refusal,
        item=item,
        is_new=not visit.query("key"),
        labels=FIELDS,
        texts=list(fmeca_report.TEXT_HEADERS),
        scores=[*SCORES[: scale.factors], *RESIDUALS[: scale.factors]],
        top=scale.top,
    )


def _typed(visit: Visit, prefix: str) -> dict[str, Any]:
    """The fields that the form has."""
    typed: dict[str, Any] = {
        name: visit.text(prefix + name)[:LONGEST_TEXT] or None for name in fmeca_report.TEXT_HEADERS
    }
    typed["safety"] = FLAGS.get(visit.text(f"{prefix}safety"))
    for name in (*SCORES, *RESIDUALS):
        label = visit.t(FIELDS[name])
        score = visit.number(prefix + name, label)
        typed[name] = (
            None if score is None else checks.count(label, score, visit.saved.fmeca().scale.top)
        )
    return {name: value for name, value in typed.items() if prefix + name in visit.form}


def _edit(visit: Visit, key: str, item: FmecaItem, typed: Mapping[str, Any]) -> None:
    changes = {name: value for name, value in typed.items() if value != getattr(item, name, False)}
    if changes:
        scores = visit.workspace.contents.scores
        edit = {"of": fields_of(item, visit.saved.naming()), **scores.get(key, {}), **changes}
        visit.workspace.update(scores={**scores, key: cast(RowEdit, edit)})


def _save_scores(visit: Visit) -> None:
    rows = [
        (key, item) for key, item in visit.saved.rows().items() if f"{key}-safety" in visit.form
    ]
    for key, item, typed in [(key, item, _typed(visit, f"{key}-")) for key, item in rows]:
        _edit(visit, key, item, typed)


def _take_sheet(visit: Visit) -> bool:
    """It gives whether the reading of the worksheet needs confirming."""
    workspace, sheet = visit.workspace, visit.upload("fmeca")
    if sheet is not None:
        needs_confirming = take_worksheet(visit, *sheet, _scale(visit))
        if workspace.contents.options.get("taken"):
            workspace.choose("study", scale=None, thresholds=None)
        return needs_confirming
    if not visit.text("again"):
        raise Refusal("no-data")
    workspace.take_sheet(None, visit.t.lang)
    workspace.update(worksheet=None)
    workspace.choose("study", scale=_scale(visit), thresholds=None)
    return False


def _scale(visit: Visit) -> str | None:
    """Only a name: a path would be read on the server."""
    return checks.one_of("scale", visit.text("scale"), SCALES) if visit.text("scale") else None
