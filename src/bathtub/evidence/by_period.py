"""The ledger of hours by period, crossed with any other grouping."""

import numpy as np
import polars as pl

from bathtub.core.arrays import Array, Indices, run_members
from bathtub.core.findings import Finding, Refusal
from bathtub.core.ledger import Adder, Ledger, add_known, sum_failures
from bathtub.core.results import workings
from bathtub.history.events.event_groups import Groups
from bathtub.history.log import Log
from bathtub.history.recipe import EXTERNAL, FAILURE, PLANNED
from bathtub.history.time.periods import Timetable

_MOST_ROWS = 5_000_000


def ledger_by_period(
    log: Log, groups: Groups, table: Timetable, name: str, crossed: bool, only: int | None = None
) -> Ledger:
    """A cell for each period and group, in that order. Unless `crossed` with the groups, which are
    then assets, it has a cell for each period of the whole plant. `only` keeps one period.
    """
    events, units = groups.events, groups.units
    wanted = slice(None) if only is None else slice(only, only + 1)
    periods = len(table.labels) + 1 if only is None else 1
    count = len(groups) if crossed else 1
    if max(count, len(units.group)) * periods > _MOST_ROWS:
        raise Refusal("too-many-periods", value=name)
    group = units.group if crossed else 0 * units.group
    stops, spent, of_assets = workings(log).stops, table.spent, workings(log).running.ledger

    def into(period: Indices, own_group: Indices) -> Adder:
        # One more row of cells takes the periods that are not wanted.
        cell = (period if only is None else period != only) * count + own_group
        size = periods * count
        return lambda values: np.bincount(cell, values, size)[:size].astype(float)

    def hours(kind: int, whole: Array) -> Array:
        if np.isnan(whole).all() or (kind != FAILURE and not groups.of_whole_assets):
            return np.full(periods * count, np.nan)
        parts = np.flatnonzero(stops.kind[spent.stop] == kind)
        if groups.of_whole_assets:
            of_asset = np.full(len(log.assets), -1)
            of_asset[units.asset] = group
            own = of_asset[stops.asset[spent.stop[parts]]]
            parts, own = parts[own >= 0], own[own >= 0]
            return add_known(spent.hours[parts], into(spent.period[parts], own))
        # Each component of a stop has the same share of it in every period.
        parts = parts[np.argsort(spent.stop[parts], kind="stable")]
        sizes = np.bincount(spent.stop[parts], minlength=len(stops))
        parts = parts[run_members(sizes, events.stop)]
        event = np.repeat(np.arange(len(events.stop)), sizes[events.stop])
        add = into(spent.period[parts], group[events.unit[event]])
        return add_known(spent.hours[parts] * events.share[event], add)

    def of_machines(values: Array) -> Array:
        def add(by_unit: Array) -> Array:
            sums = np.zeros((count, periods))
            np.add.at(sums, group, by_unit)
            return sums.T.ravel()

        return add_known(values[:, wanted][units.asset], add)

    running = of_machines(table.running)
    return Ledger(
        running=running,
        failure=hours(FAILURE, of_assets.failure),
        planned=hours(PLANNED, of_assets.planned),
        external=hours(EXTERNAL, of_assets.external),
        running_time=running if log.unit == "h" else of_machines(table.running_time),
        failures=sum_failures(
            into(table.of_stop[events.stop], group[events.unit]),
            events.failed,
            events.counted,
            events.measured,
            events.ttr,
        ),
    )


def frame_by_period(
    ledger: Ledger, groups: Groups, table: Timetable, name: str, crossed: bool
) -> pl.DataFrame:
    """In order of time.

    A part has a row only where it has failures or hours, and so has the period with no label.
    """
    events, periods, count = groups.events, len(table.labels) + 1, len(groups) if crossed else 1
    cost = np.full(periods * count, np.nan)
    if events.cost is not None and not np.isnan(events.cost[events.failed]).all():
        cell = table.of_stop[events.stop] * count + groups.units.group[events.unit] * crossed
        cost = np.bincount(cell, np.nan_to_num(events.cost) * events.failed, len(cost))
    figures = pl.DataFrame(
        {
            "failures": ledger.failures.count.astype(int),
            "downtime_hours": ledger.failure,
            "cost": cost,
            "running_hours": ledger.running_time,
            "mtbf": ledger.mtbf,
            "mttr": ledger.mttr,
            "availability": ledger.availability,
            **hours_columns(ledger, groups),
        }
    ).fill_nan(None)
    period = np.repeat(np.arange(periods), count)
    keys = pl.DataFrame({name: pl.Series([*table.labels, None]).gather(period)})
    if crossed:
        clashing = {
            own: f"{own} (column)" for own in groups.keys.columns if own in (name, *figures.columns)
        }
        keys = keys.hstack(groups.keys.rename(clashing)[np.tile(np.arange(count), periods)])
    undated = period == periods - 1
    # Such stops have no running time beside them, so they give no rate.
    rates = pl.col("mtbf", "availability", "availability_failures_only")
    figures = figures.with_columns(pl.when(~pl.Series(undated)).then(rates))
    filled = (ledger.failures.count > 0) | (ledger.stopped > 0)
    return keys.hstack(figures).filter(filled | ~(undated | groups.of_parts))


def hours_columns(ledger: Ledger, groups: Groups) -> dict[str, Array]:
    """What a frame adds to the hours of failures and of running. Only whole assets are watched."""
    return {
        "availability_failures_only": ledger.availability_failures_only,
        "watched_hours": ledger.watched + (0 if groups.of_whole_assets else np.nan),
        "planned_hours": ledger.planned,
        "external_hours": ledger.external,
    }


def on_the_last_period(table: Timetable) -> list[Finding]:
    if table.runs_on_to is None:
        return []
    return [Finding("last-period-runs-on", "info", values={"date": table.runs_on_to})]
