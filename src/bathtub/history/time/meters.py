"""Running time from the readings of an hour meter, an odometer or a cycle counter."""

import numpy as np
import polars as pl

from bathtub.core.arrays import Floats, run_heads
from bathtub.history.audit import Audit
from bathtub.history.events.stops import Stops

MOST_IN_AN_HOUR = {"h": 1.0, "km": 150.0, "mi": 100.0, "cycles": float("inf")}
"""The most that a meter in each unit can gain in an hour. The speeds are beyond a road vehicle."""
# A reading may have been taken a day or so from the date of its row, at each end of a gap.
_DATE_SLACK_HOURS = 48


def meter_gaps(
    stops: Stops, readings: Floats, new_at_start: bool, unit: str, audit: Audit
) -> Floats:
    """Return what the meter gained before each stop, since the asset's previous stop.

    A missing reading is interpolated by date. The gain is NaN where the meter falls or rises
    impossibly fast, and before an asset's first stop unless the asset was `new_at_start`.
    """
    meter = np.where(readings > 0, readings, np.nan)
    audit.flag("meter-missing", stops, np.isnan(meter))
    if np.isnan(meter).any() and not np.isnan(stops.at).any():
        frame = pl.DataFrame({"asset": stops.asset, "at": stops.at, "meter": meter})
        interpolated = pl.col("meter").fill_nan(None).interpolate_by("at").over("asset")
        meter = frame.select(interpolated).to_series().to_numpy()
    gaps = np.diff(meter, prepend=0.0)
    first_of_asset = run_heads(stops.asset)
    gaps[first_of_asset] = meter[first_of_asset] if new_at_start else np.nan
    # The reading after a mistyped low one would otherwise give a huge running time.
    most = (np.diff(stops.wall, prepend=np.nan) + _DATE_SLACK_HOURS) * MOST_IN_AN_HOUR[unit]
    impossible = (gaps < 0) | (~first_of_asset & (gaps > most))
    audit.flag("meter-reset", stops, impossible)
    return np.where(impossible, np.nan, gaps)
