"""The monthly review, and the read-only link that shows it to a manager."""

import datetime as dt
import ipaddress
import secrets
import socket
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any

from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.analysis.review import GOALS, SHARES, Review, review
from bathtub.analysis.stop_list import Narrowing
from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.history.time.periods import timetable
from bathtub.inputs.settings.study_choices import ReviewChoices
from bathtub.report.builders import build_document
from bathtub.report.document import Document, Figure
from bathtub.report.sections.plant.review_report import INDICATORS
from bathtub.report.writers.html import Links, fragment
from bathtub.web import bars
from bathtub.web.bars import stops_url
from bathtub.web.forms.fields import setting_fields, settings_in
from bathtub.web.routes import enter, route
from bathtub.web.visit import Visit


def reviewed(visit: Visit) -> Review:
    """The month is the one in the address, never a stored one, which would hide the next."""
    log = visit.saved.log()
    choices = {**visit.saved.settings.review, "month": visit.query("month") or None}
    return visit.saved.memo("review", (log, choices), lambda: review(log, **choices), 4)


@route("/review", of=["study"])
def monthly(visit: Visit) -> Response:
    refusal, settings = None, visit.saved.settings
    action = setting_fields(ReviewChoices, ["action"], settings.review)
    if visit.posted:
        try:
            visit.workspace.choose("review", goals=_goals(visit), **settings_in(visit, action))
            reviewed(visit)
            visit.keep("review")
            return visit.go_to(visit.here())
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    goals, shown = settings.review.get("goals", {}), {}
    try:
        shown = _shown(visit, linked=True)
    except Refusal as raised:
        refusal = refusal or raised
    unit = visit.saved.log().unit
    return visit.page(
        "review",
        refusal,
        shown=shown,
        months=bars.months(visit, Narrowing(kind="failure")) if shown else [],
        action=action["action"],
        goals=[
            (
                name,
                visit.t(INDICATORS[name][0], unit=unit) + (" (%)" if name in SHARES else ""),
                _typed(name, goals.get(name)),
            )
            for name in GOALS
        ],
        address=_address(visit),
    )


@route("/share", of=["study"])
def share(visit: Visit) -> Response:
    entry = visit.workspace.entry
    if not (visit.posted and visit.is_owner and visit.site.host and entry):
        raise HTTPException(404)
    visit.site.store.set_link(entry.id, secrets.token_urlsafe(16) if visit.text("give") else None)
    return visit.go_to(visit.url("/review"), "share")


@route("/shared/{link}", post=False)
def shared(visit: Visit) -> Response:
    if (entry := visit.site.store.shared_as(visit.request.path_params["link"])) is None:
        raise HTTPException(404)
    with ExitStack() as turns:
        enter(visit, entry, turns)
        try:
            shown, refusal = _shown(visit, linked=False), None
        except Refusal as raised:
            shown, refusal = {}, raised
        finally:
            visit.workspace.entry = None  # The page leads nowhere else.
    return visit.page("shared", refusal, shown=shown, name=entry.name)


def _shown(visit: Visit, linked: bool) -> dict[str, Any]:
    found, t = reviewed(visit), visit.t

    def build() -> Document:
        document = build_document(found, t.lang)
        summary = [block for block in document.summary if not getattr(block, "listed", False)]
        if linked:  # Bars that can be clicked take the chart's place.
            summary = [b for b in summary if not (isinstance(b, Figure) and b.name == "months")]
        return replace(document, summary=summary, subtitle=visit.workspace.contents.name)

    month = Narrowing(month=found.month, kind="failure")
    labels = (t("Failures"), t("Failure downtime (h)"))
    addresses = {
        **{
            own.label: stops_url(visit, replace(month, component=own.label))
            for own in found.worst_components
        },
        **{
            own.label: stops_url(visit, replace(month, asset=own.label))
            for own in found.worst_assets
        },
        **dict.fromkeys(labels, stops_url(visit, month)),
    }
    key = (found, t.lang, linked, visit.workspace.contents.name, dt.date.today())
    months = visit.saved.memo("months", found.log, lambda: timetable(found.log, "month").labels)
    return {
        "report": visit.saved.memo(
            "review page", key, lambda: fragment(build(), Links(addresses if linked else {})), 4
        ),
        "month": found.month,
        "months": [
            (own, t.format_field(dt.date.fromisoformat(f"{own}-01"), "month"))
            for own in reversed(months)
        ],
    }


def _goals(visit: Visit) -> dict[str, str]:
    typed = {name: visit.text(f"goal-{name}").rstrip("% ") for name in GOALS}
    return {name: f"{text}%" if name in SHARES else text for name, text in typed.items() if text}


def _typed(name: str, goal: object) -> str:
    if goal is None:
        return ""
    return f"{100 * checks.typed_share(name, str(goal)):.12g}" if name in SHARES else str(goal)


def _address(visit: Visit) -> str | None:
    """Of the link, as another device on the network would type it."""
    entry, host = visit.workspace.entry, visit.site.host
    if not (entry and entry.link and host and visit.is_owner):
        return None
    if host in ("0.0.0.0", "::", ""):
        host = socket.gethostname()
        with suppress(OSError):
            addresses = socket.gethostbyname_ex(host)[2]
            host = next(
                (own for own in addresses if not ipaddress.ip_address(own).is_loopback), host
            )
    name = f"[{host}]" if ":" in host else host
    return f"http://{name}:{visit.request.url.port or 80}/shared/{entry.link}"
