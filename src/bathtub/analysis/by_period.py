"""Counts and hours by period, crossed with any other grouping."""

import numpy as np
import polars as pl

from bathtub.arrays import Array, ratio
from bathtub.findings import Refusal
from bathtub.history.events.groups import Groups
from bathtub.history.log import Log
from bathtub.history.time.periods import Timetable

_MOST_ROWS = 5_000_000


def by_period(log: Log, groups: Groups, table: Timetable, name: str, crossed: bool) -> pl.DataFrame:
    """In order of time. Unless `crossed` with the groups, which are then assets, it is the plant's.

    A part has a row only for the periods in which it failed.
    """
    events, units, periods = groups.events, groups.units, len(table.labels)
    count = len(groups) if crossed else 1
    if max(count, len(units.group)) * periods > _MOST_ROWS:
        raise Refusal("too-many-periods", value=name)
    group = units.group if crossed else 0 * units.group
    kept = events.failed & (table.of_stop[events.stop] >= 0)
    cell = (table.of_stop[events.stop] * count + group[events.unit])[kept]

    def of_failures(values: Array | None) -> Array:
        if values is None or np.isnan(values[kept]).all():
            return np.full(count * periods, np.nan)
        return np.bincount(cell, np.nan_to_num(values[kept]), count * periods)

    def of_assets(values: Array) -> Array:
        sums = np.zeros((count, periods))
        np.add.at(sums, group, np.nan_to_num(values[units.asset]))
        return sums.T.ravel() * (np.nan if np.isnan(values).all() else 1.0)

    failures, downtime = np.bincount(cell, minlength=count * periods), of_failures(events.downtime)
    stopped = downtime if groups.of_parts else of_assets(table.downtime)
    running, uptime = of_assets(table.running), of_assets(table.uptime)
    figures = pl.DataFrame(
        {
            "failures": failures,
            "downtime_hours": downtime,
            "cost": of_failures(events.cost),
            "running_hours": running,
            "mtbf": ratio(
                np.where(running > 0, running, np.nan), of_failures(events.counted.astype(float))
            ),
            "mttr": ratio(of_failures(events.ttr), of_failures(1.0 * ~np.isnan(events.ttr))),
            "availability": ratio(uptime, uptime + stopped),
        }
    ).fill_nan(None)
    keys = pl.DataFrame(
        {name: pl.Series(table.labels).gather(np.repeat(np.arange(periods), count))}
    )
    if crossed:
        clashing = {
            own: f"{own} (column)" for own in groups.keys.columns if own in (name, *figures.columns)
        }
        keys = keys.hstack(groups.keys.rename(clashing)[np.tile(np.arange(count), periods)])
    frame = keys.hstack(figures)
    return frame.filter(pl.col("failures") > 0) if groups.of_parts else frame
