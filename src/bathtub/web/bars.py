"""Bar charts in which each bar is a link to its stops."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from bathtub.analysis.stop_list import Narrowing, StopList, list_stops
from bathtub.core.results import workings
from bathtub.web.visit import Visit

_MOST_BARS = 10
_MOST_MONTHS = 36


@dataclass(frozen=True, slots=True)
class Bar:
    """`stops` is the address of its stops, and `page` that of its subject, if it has one."""

    label: str
    text: str
    share: float
    stops: str
    page: str | None = None


def stop_list(visit: Visit) -> StopList:
    log = visit.saved.log()
    return visit.saved.memo("stops", log, lambda: list_stops(log))


def stops_url(visit: Visit, wanted: Narrowing) -> str:
    return visit.url(
        "/stops",
        asset=wanted.asset,
        component=wanted.component,
        month=wanted.month,
        kind=wanted.kind,
    )


def worst(visit: Visit, wanted: Narrowing, by: str) -> list[Bar]:
    """By asset or by component."""
    listed, t = stop_list(visit), visit.t
    totals = listed.totals(listed.select(wanted), by).head(_MOST_BARS)
    measure = "hours" if totals["hours"].sum() else "failures"
    bars = []
    for own in totals.to_dicts():
        narrowed = replace(wanted, **{by: own["label"]})
        page = visit.url(
            "/component" if narrowed.component else "/study",
            asset=narrowed.asset,
            component=narrowed.component or None,
        )
        bars.append(
            Bar(
                own["label"] or t("Unclassified"),
                _text(visit, own),
                own[measure] / totals[measure][0],
                stops_url(visit, narrowed),
                page if own["label"] else None,
            )
        )
    return bars if len(bars) > 1 else []


def months(visit: Visit, wanted: Narrowing) -> list[Bar]:
    """The failures that began in each of the log's last months, and the hours spent there."""
    listed, log = stop_list(visit), visit.saved.log()
    if (window := workings(log).window) is None or (last := listed.months["month"].max()) is None:
        return []
    firsts = pl.date_range(
        window[0].date().replace(day=1), dt.date.fromisoformat(f"{last!s}-01"), "1mo", eager=True
    ).tail(_MOST_MONTHS)
    totals = {own["label"]: own for own in listed.totals(listed.select(wanted), "month").to_dicts()}
    shown: dict[dt.date, dict[str, Any]] = {
        day: totals.get(f"{day:%Y-%m}", {"failures": 0, "hours": 0}) for day in firsts
    }
    most = max(own["failures"] for own in shown.values())
    bars = [
        Bar(
            visit.t.format_field(day, "month"),
            _text(visit, own),
            own["failures"] / max(most, 1),
            stops_url(visit, replace(wanted, month=f"{day:%Y-%m}")),
        )
        for day, own in shown.items()
    ]
    return bars if most and len(bars) > 1 else []


def _text(visit: Visit, totals: dict[str, Any]) -> str:
    count = visit.t.plural("{n:d} failure", "{n:d} failures", totals["failures"])
    return f"{count}, {visit.t.format_field(totals['hours'], 'h3')}" if totals["hours"] else count
