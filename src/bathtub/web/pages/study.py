"""The study: short pages for the plant, a machine and a component, and what changes them."""

from dataclasses import replace
from typing import Any

import polars as pl
from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.analysis.fleet import Fleet
from bathtub.analysis.stop_list import Narrowing
from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_
from bathtub.core.results import plain
from bathtub.history.log_choices import ReadChoices
from bathtub.inputs.settings.study_choices import StudyChoices
from bathtub.report.charts.render import render as render_chart
from bathtub.report.document import Document, Figure
from bathtub.report.language import Translator
from bathtub.report.sections.common import reading_section
from bathtub.report.sections.plant import fleet_report, fleet_table
from bathtub.report.writers.html import Links, fragment
from bathtub.tables.cells.text import label_key, label_keys
from bathtub.web import bars
from bathtub.web.forms.fields import Field, setting_fields, settings_in
from bathtub.web.routes import route
from bathtub.web.study_subjects import Subject, analysed, subject_of
from bathtub.web.visit import Visit

_PAGE_ROWS = 12
_CHOSEN_HERE = ("law", "method", "target", "cost_planned", "cost_failure", "textbook")
_SHOWN = (*fleet_report.BRIEF, "trend", "failure_chance_30_days")
_OFF_PAPER = {
    "beta": N_("β read off paper"),
    "eta": N_("η read off paper"),
    "gamma": N_("γ, if any"),
}


def _page(visit: Visit) -> Response:
    refusal = None
    if visit.posted:
        try:
            _save(visit)
            analysed(visit)
            visit.keep("study")
            return visit.go_to(visit.here(asset=_chosen(visit) or None))
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    try:
        log = visit.saved.log()
    except Refusal:
        return visit.go_to(visit.url("/check"))
    asset, component, subject, shown = _chosen(visit), visit.query("component"), None, {}
    try:
        subject = subject_of(visit, asset, component)
        shown = _shown(visit, subject, Narrowing(asset or None, component, kind="failure"))
    except Refusal as raised:
        refusal = refusal or raised
    paper = dict(zip(_OFF_PAPER, visit.saved.settings.study.get("weibull") or (), strict=False))
    return visit.page(
        "study",
        refusal,
        subject=subject,
        shown=shown,
        scope=reading_section.scope(log, Translator(visit.t.lang, log.unit)),
        unit=log.unit,
        questions=log.questions,
        asset=asset,
        component=component,
        fields=[field for own in _fields(visit) for field in own.values()],
        paper=[
            (name, label, f"{paper[name]:.12g}" if name in paper else "")
            for name, label in _OFF_PAPER.items()
        ],
    )


route("/study", of=["study"])(_page)
route("/component", of=["study"])(_page)


@route("/chart", post=False, of=["study"])
def chart(visit: Visit) -> Response:
    """Each is a request of its own, so that no page waits for its drawings."""
    subject = subject_of(visit, visit.query("asset") or "", visit.query("component"))
    chapters = [subject.summary, *subject.chapters.values()]
    blocks = chapters[visit.whole("chapter")] if visit.whole("chapter") < len(chapters) else ()
    figure = next(
        (own for own in blocks if isinstance(own, Figure) and own.name == visit.query("name")), None
    )
    if figure is None:
        raise HTTPException(404)
    if (kind := visit.query("save")) in ("png", "svg"):
        return visit.download(
            f"{figure.name}.{kind}", render_chart(figure, "png" if kind == "png" else "svg")
        )
    return Response(render_chart(figure, "svg"), media_type="image/svg+xml")


def _chosen(visit: Visit) -> str:
    """At an address that names no study, the browser's last choice holds."""
    asset = visit.text("asset") if "asset" in visit.form else visit.asset
    if "study" not in visit.request.path_params:
        asset = asset if asset in visit.saved.log().assets else ""
        visit.site.store.remember(visit.space, asset=asset)
        return asset
    return visit.query("asset") or ""


def _shown(visit: Visit, subject: Subject, wanted: Narrowing) -> dict[str, Any]:
    t, log = visit.t, visit.saved.log()
    number = visit.whole("chapter") if visit.whole("chapter") <= len(subject.chapters) else 0
    blocks = [subject.summary, *subject.chapters.values()][number]
    everything = bars.stops_url(visit, replace(wanted, kind=None))
    links = Links(
        {t("Failures"): bars.stops_url(visit, wanted), t("All stops"): everything},
        lambda figure: visit.url(
            "/chart",
            asset=wanted.asset or "",
            component=wanted.component,
            chapter=number,
            name=figure.name,
            lang=t.lang,
            v=visit.workspace.base,
        ),
    )
    document = Document(t.lang, "", "", blocks, (), unit=log.unit)
    shown: dict[str, Any] = {
        "chapter": number,
        "report": fragment(document, links),
        "at": _at(visit, subject),
    }
    if not number:
        fleet = analysed(visit).fleet
        is_plant = fleet is not None and subject.asset is None
        shown |= {
            "overview": _overview(fleet, visit) if fleet and is_plant else None,
            "months": bars.months(visit, wanted),
            "worst": bars.worst(
                visit, wanted, "asset" if wanted.component is not None else "component"
            ),
        }
    return shown


def _at(visit: Visit, subject: Subject) -> dict[str, Any] | None:
    """R(t) at the time asked for. None where there is no law."""
    life = subject.asset.life if subject.asset else None
    if life is None or life.law is None:
        return None
    if not (typed := (visit.query("at") or "").strip()):
        return {}
    try:
        time = checks.not_negative("t", checks.typed_number("t", typed))
    except Refusal as refusal:
        return {"problem": refusal.message(visit.t.lang)}
    assert subject.asset is not None
    return {
        "time": time,
        "reliability": float(life.law.reliability(time)),
        "hazard": float(life.law.hazard(time)),
        "bounds": None if life.method == "given" else plain(life.reliability_bounds(time)),
        "confidence": life.confidence,
        "doubtful": subject.asset.model == "power_law" or bool(life.gof and life.gof.rejected),
    }


def _fields(visit: Visit) -> tuple[dict[str, Field], dict[str, Field]]:
    settings = visit.saved.settings
    return (
        setting_fields(ReadChoices, ("start", "end"), settings.log),
        setting_fields(StudyChoices, _CHOSEN_HERE, settings.study),
    )


def _save(visit: Visit) -> None:
    window, chosen = (settings_in(visit, own) for own in _fields(visit))
    if chosen["cost_planned"] is None or chosen["cost_failure"] is None:
        chosen |= {"cost_planned": None, "cost_failure": None}  # One cost waits for the other.
    if "beta" in visit.form:
        beta, eta, gamma = (
            visit.number(name, visit.t(label)) for name, label in _OFF_PAPER.items()
        )
        chosen["weibull"] = (
            None if beta is None or eta is None else [beta, eta, *filter(None, [gamma])]
        )
    visit.workspace.choose("log", **window)
    visit.workspace.choose("study", **chosen)


def _overview(fleet: Fleet, visit: Visit) -> dict[str, Any]:
    rows, order, rising = fleet.groups, visit.query("sort"), visit.query("rising") is not None
    names = ["asset", *(name for name in _SHOWN if rows[name].count())]
    if sought := label_key(visit.query("find") or ""):
        rows = rows.filter(
            label_keys(rows["asset"].cast(pl.String)).str.contains(sought, literal=True)
        )
    if order in names:
        rows = rows.sort(order, descending=not rising, nulls_last=True, maintain_order=True)
    page = visit.whole("page")
    shown = rows.slice(page * _PAGE_ROWS, _PAGE_ROWS)
    table = fleet_table.table(fleet, Translator(visit.t.lang, fleet.log.unit), "", shown, names[1:])
    return {
        "columns": list(zip(names, table.columns, strict=False)),
        "rows": list(zip(shown["asset"], table.texts(visit.t), strict=True)),
        "order": order,
        "rising": rising,
        "all": rows.height,
        "page": page,
        "pages": -(-rows.height // _PAGE_ROWS),
    }
