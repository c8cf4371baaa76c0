"""Bar charts in which each bar is a link to its stops."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from bathtub.analysis.stop_list import Narrowing, StopList, list_stops
from bathtub.core.results import workings
from bathtub.web.visit import Visit

# With more bars than these, a chart is too crowded to read or to click.
_MOST_BARS = 10
_MOST_MONTHS = 36


@dataclass(frozen=True, slots=True)
class Bar:
    label: str
    text: str  # its failures and their downtime, in words
    share: float  # its length, as a share of the longest bar
    stops: str  # the address of the list of its stops
    page: str | None = None  # the address of the study of its machine or component, if any


def stop_list(visit: Visit) -> StopList:
    """Return the list of all the study's stops, from the cache if possible."""
    log = visit.saved.log()
    return visit.saved.memo("stops", log, lambda: list_stops(log))


def stops_url(visit: Visit, wanted: Narrowing) -> str:
    """Return the address of the page that lists the wanted stops."""
    return visit.url(
        "/stops",
        asset=wanted.asset,
        component=wanted.component,
        month=wanted.month,
        kind=wanted.kind,
    )


def worst(visit: Visit, wanted: Narrowing, by: str) -> list[Bar]:
    """Return bars for the worst assets or components (`by` says which) among the wanted stops.

    A bar's length is its downtime, or its failures if the log has no downtime. A single bar would
    compare nothing, so it gives no chart.
    """
    stops = stop_list(visit)
    totals = stops.totals(stops.select(wanted), by).head(_MOST_BARS)
    measure = "hours" if totals["hours"].sum() else "failures"
    bars = []
    for total in totals.to_dicts():
        narrowed = replace(wanted, **{by: total["label"]})
        page = visit.url(
            "/component" if narrowed.component else "/study",
            asset=narrowed.asset,
            component=narrowed.component or None,
        )
        bars.append(
            Bar(
                label=total["label"] or visit.t("Unclassified"),
                text=_total_text(visit, total),
                share=total[measure] / totals[measure][0],
                stops=stops_url(visit, narrowed),
                page=page if total["label"] else None,
            )
        )
    return bars if len(bars) > 1 else []


def months(visit: Visit, wanted: Narrowing) -> list[Bar]:
    """Return a bar for each of the log's last months, as long as the failures that began in it.

    There are no bars if the log has no dates, no wanted failure or a single month.
    """
    stops = stop_list(visit)
    window = workings(visit.saved.log()).window
    last_month = stops.months["month"].max()
    if window is None or last_month is None:
        return []
    first_days = pl.date_range(
        window[0].date().replace(day=1),
        dt.date.fromisoformat(f"{last_month!s}-01"),
        "1mo",
        eager=True,
    ).tail(_MOST_MONTHS)
    totals = stops.totals(stops.select(wanted), "month").to_dicts()
    total_by_label = {total["label"]: total for total in totals}
    total_by_month: dict[dt.date, dict[str, Any]] = {
        day: total_by_label.get(f"{day:%Y-%m}", {"failures": 0, "hours": 0}) for day in first_days
    }
    most_failures = max(total["failures"] for total in total_by_month.values())
    if not most_failures or len(total_by_month) == 1:
        return []
    return [
        Bar(
            label=visit.t.format_field(day, "month"),
            text=_total_text(visit, total),
            share=total["failures"] / most_failures,
            stops=stops_url(visit, replace(wanted, month=f"{day:%Y-%m}")),
        )
        for day, total in total_by_month.items()
    ]


def _total_text(visit: Visit, total: dict[str, Any]) -> str:
    """Return a text such as "3 failures, 12 h"."""
    count = visit.t.plural("{n:d} failure", "{n:d} failures", total["failures"])
    return f"{count}, {visit.t.format_field(total['hours'], 'h3')}" if total["hours"] else count
