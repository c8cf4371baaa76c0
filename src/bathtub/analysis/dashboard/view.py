"""All the figures of the dashboard under some filters, or one chart of them alone."""

from collections.abc import Sequence

import numpy as np

from bathtub.analysis.dashboard.by_month import by_kind, heat_map
from bathtub.analysis.dashboard.dates import (
    chosen_period,
    comparison_for,
    extract_of,
    is_covered,
    is_fair_to,
)
from bathtub.analysis.dashboard.explorer import Explorer, Selection
from bathtub.analysis.dashboard.figures import (
    Comparison,
    Months,
    Period,
    Ranking,
    StopPage,
    Tile,
    View,
)
from bathtub.analysis.dashboard.filters import Filters, Layout
from bathtub.analysis.dashboard.ranking import ranking
from bathtub.analysis.dashboard.stop_page import stop_page
from bathtub.analysis.dashboard.sums import has_hours, is_present
from bathtub.analysis.dashboard.tiles import Scope, key_figures, scope_of
from bathtub.analysis.dashboard.timeline import timeline
from bathtub.core.arrays import Flags
from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding
from bathtub.core.results import workings
from bathtub.evidence.by_period import on_the_last_period
from bathtub.history.recipe import KINDS
from bathtub.history.time.days import Extract

_NO_FILTERS, _USUAL_LAYOUT = Filters(), Layout()


def view(
    explorer: Explorer, filters: Filters = _NO_FILTERS, layout: Layout = _USUAL_LAYOUT
) -> View:
    """Return the tiles, the charts and a page of the stops that the filters choose.

    A chart is not filtered by its own dimension: it marks what is chosen in it.
    """
    period = chosen_period(explorer, filters)
    extract, comparison = extract_of(explorer, period), comparison_for(explorer, period)
    selection, scope = explorer.select(filters.labels), scope_of(explorer, filters.labels)
    if comparison and comparison.is_covered and not is_fair_to(explorer, comparison, scope.assets):
        comparison = None
    has_assets = bool(filters.labels.get("asset"))
    on_any_asset = explorer.select(filters.without("asset").labels) if has_assets else selection
    chosen_assets = explorer.assets(filters.labels) & has_assets
    is_of_kind = _of_kind(explorer, filters)

    keys = layout.by
    if keys is None:
        usual = ("asset" if len(explorer.log.assets) > 1 else None, explorer.role)
        keys = tuple(key for key in usual if key is not None)
    rankings = tuple(ranking(explorer, filters, extract, key, layout) for key in keys)
    lanes = None
    if (shown := period or explorer.span) is not None:
        dated = extract if period else extract_of(explorer, _all_months(explorer))
        lanes = timeline(explorer, on_any_asset, is_of_kind, dated, shown, chosen_assets)
    tiles = _tiles(explorer, filters, selection, scope, extract, comparison)
    return View(
        period=period,
        comparison=comparison,
        tiles=tiles,
        months=by_kind(explorer, selection, period),
        rankings=rankings,
        heat_map=heat_map(
            explorer, on_any_asset, extract, filters.kind_ranked, chosen_assets, layout.most_assets
        ),
        timeline=lanes,
        stops=_page(explorer, selection, is_of_kind, extract, layout),
        findings=(
            *_on_rates(explorer, scope),
            *_on_dates(explorer, selection.stops & is_of_kind, period),
            *_on_counts(explorer, filters, selection, extract, rankings),
        ),
    )


def stops_of(
    explorer: Explorer, filters: Filters, layout: Layout, among: Sequence[int] | None = None
) -> StopPage:
    """Return a page of the chosen stops. `among` keeps only those at these places in the log."""
    is_wanted = _of_kind(explorer, filters)
    if among is not None:
        is_wanted &= np.isin(np.arange(len(is_wanted)), among)
    extract = extract_of(explorer, chosen_period(explorer, filters))
    return _page(explorer, explorer.select(filters.labels), is_wanted, extract, layout)


def months_of(explorer: Explorer, filters: Filters) -> Months | None:
    """Return the chosen stops by month and kind, or None if the log has no months."""
    return by_kind(explorer, explorer.select(filters.labels), chosen_period(explorer, filters))


def _all_months(explorer: Explorer) -> Period:
    """Return the period that holds every dated stop of the log."""
    months = explorer.month_periods
    return Period(months[0].first, months[-1].last, len(months))


def _of_kind(explorer: Explorer, filters: Filters) -> Flags:
    """Mark the stops of the chosen kind, or all the stops if no kind is chosen."""
    kinds = workings(explorer.log).stops.kind
    return np.ones(len(kinds), bool) if filters.kind is None else kinds == KINDS.index(filters.kind)


def _page(
    explorer: Explorer, selection: Selection, is_wanted: Flags, extract: Extract, layout: Layout
) -> StopPage:
    """Return a page of the wanted stops that are in the selection and in the extract."""
    stop = np.flatnonzero(selection.stops & is_wanted & is_present(extract))
    return stop_page(explorer, stop, extract.hours[stop] * selection.share[stop], layout)


def _tiles(
    explorer: Explorer,
    filters: Filters,
    selection: Selection,
    scope: Scope,
    extract: Extract,
    comparison: Comparison | None,
) -> tuple[Tile, ...]:
    """Return each key figure in the extract, and in the two periods that are compared."""
    kind = filters.kind_ranked

    def figures_in(period: Period) -> dict[str, float | None]:
        return key_figures(explorer, selection, scope, extract_of(explorer, period), kind)

    values = key_figures(explorer, selection, scope, extract, kind, not filters.has_dates)
    now, before = {}, {}
    if comparison is not None:
        now = values if filters.has_dates else figures_in(comparison.now)
        before = figures_in(comparison.before) if comparison.is_covered else {}
    return tuple(
        Tile(name, value, now.get(name), before.get(name)) for name, value in values.items()
    )


def _on_rates(explorer: Explorer, scope: Scope) -> list[Finding]:
    """Return the findings that say which machines and which stops the rates are taken from."""
    findings, log_workings = [], workings(explorer.log)
    is_unrated = np.isnan(log_workings.running.ledger.running_time[scope.assets])
    if scope.is_labelled and not is_unrated.all():
        values = {"count": int(scope.assets.sum())}
        code: Code = "rates-of-machines" if scope.whole_assets else "rates-of-label"
        findings.append(Finding(code, "info", values=values))
    if is_unrated.any() and not is_unrated.all():
        findings.append(Finding("rates-leave-out", values={"count": int(is_unrated.sum())}))
    has_price = ~np.isnan(log_workings.cost_per_hour)
    has_lost = scope.assets & (log_workings.running.ledger.failure > 0)
    if has_price.any() and (has_lost & ~has_price).any():
        findings += [
            finding for finding in explorer.log.findings if finding.code == "price-missing"
        ]
    return findings


def _on_dates(explorer: Explorer, is_chosen: Flags, period: Period | None) -> list[Finding]:
    """Return the reasons to doubt the figures by date."""
    months, span, log = explorer.months, explorer.span, explorer.log
    if months is None or span is None:
        return []
    findings = []
    is_undated = is_chosen & explorer.is_counted & (months.of_stop == len(months.labels))
    if is_undated.any():
        findings.append(
            Finding("stops-in-no-month", "info", values={"count": int(is_undated.sum())})
        )
    if period is None:
        return findings
    if not is_covered(explorer, period):
        recorded = workings(log).recorded
        assert recorded is not None
        values = {"first": span.first, "last": min(span.last, recorded[1].date())}
        findings.append(Finding("part-of-a-period", values=values))
    if (grain := workings(log).running.grain) is not None:
        findings.append(Finding("dates-too-coarse", "info", values={"period": grain.period}))
    if log.clock != "dates":
        findings.append(Finding("running-time-spread", "info"))
    if period.last >= explorer.month_periods[-1].last:
        findings += on_the_last_period(months)
    return findings


def _on_counts(
    explorer: Explorer,
    filters: Filters,
    selection: Selection,
    extract: Extract,
    rankings: Sequence[Ranking],
) -> list[Finding]:
    """Return the findings on stops of unknown length, and on stops that count in several bars."""
    stops, findings = workings(explorer.log).stops, []
    is_counted = selection.stops & extract.began & explorer.is_counted
    is_counted &= stops.kind == filters.kind_ranked
    unknown = int((is_counted & np.isnan(stops.hours)).sum())
    if unknown and has_hours(explorer, filters.kind_ranked):
        findings.append(Finding("hours-of-known-stops", "info", values={"count": unknown}))
    bar_counts = [
        sum(bar.count for bar in (*pareto.bars, pareto.rest) if bar is not None)
        for pareto in rankings
        if not filters.labels.get(pareto.by)
    ]
    if max(bar_counts, default=0) > is_counted.sum():
        findings.append(Finding("stop-in-several-bars", "info"))
    return findings
