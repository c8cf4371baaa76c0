"""The meter readings that a log holds, in a column for a meter or for the hours run."""

import datetime as dt
from collections.abc import Collection

import numpy as np
import polars as pl

from bathtub.core.results import workings
from bathtub.decisions.follow.meter_use import LoggedReading
from bathtub.history.log import Log
from bathtub.history.time.clock import moments_at

# Two readings give a daily use, even for a machine that has not been in the log of late.
_LEAST_READINGS = 2


def log_readings(log: Log, assets: Collection[str], since: dt.date) -> list[LoggedReading]:
    """Return the last reading of each day for these machines from `since` on, or their last two.

    A log with no meter, but with the running time before each stop, gives the sums of those times.
    """
    stops = workings(log).stops
    has_meter = stops.meter is not None and bool((stops.meter > 0).any())
    values = stops.meter if has_meter else stops.tbf
    if values is None:
        return []
    codes = [code for code, name in enumerate(log.assets) if name in assets]
    is_kept = np.isin(stops.asset, codes) & (values > 0) & np.isfinite(stops.wall)
    if stops.stray is not None:
        is_kept &= ~stops.stray
    frame = pl.DataFrame(
        {
            "asset": stops.asset[is_kept],
            "date": moments_at(stops.wall[is_kept]).dt.date(),
            "value": values[is_kept],
            "row": stops.row[is_kept],
        }
    ).sort("asset", "date", maintain_order=True)
    if not has_meter:
        frame = frame.with_columns(pl.col("value").cum_sum().over("asset"))
    is_last = pl.col("date").cum_count(reverse=True).over("asset") <= _LEAST_READINGS
    frame = frame.unique(["asset", "date"], keep="last", maintain_order=True)
    return [
        LoggedReading(log.assets[asset], log.unit, date, value, row=row, is_sum=not has_meter)
        for asset, date, value, row in frame.filter((pl.col("date") >= since) | is_last).rows()
    ]
