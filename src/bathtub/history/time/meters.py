"""Running time from a meter's readings."""

import numpy as np
import polars as pl

from bathtub.core.arrays import Floats, run_heads
from bathtub.history.audit import Audit
from bathtub.history.events.stops import Stops

MOST_IN_AN_HOUR = {"h": 1.0, "km": 150.0, "mi": 100.0, "cycles": float("inf")}


def meter_gaps(
    stops: Stops, readings: Floats, new_at_start: bool, unit: str, audit: Audit
) -> Floats:
    """A missing reading is interpolated by date. A reading that falls gives no running time."""
    meter = np.where(readings > 0, readings, np.nan)
    audit.flag("meter-missing", stops, np.isnan(meter))
    if np.isnan(meter).any() and not np.isnan(stops.at).any():
        frame = pl.DataFrame({"asset": stops.asset, "at": stops.at, "meter": meter})
        between = pl.col("meter").fill_nan(None).interpolate_by("at").over("asset")
        meter = frame.select(between).to_series().to_numpy()
    gaps = np.diff(meter, prepend=0.0)
    heads = run_heads(stops.asset)
    gaps[heads] = meter[heads] if new_at_start else np.nan
    # The reading after a mistyped low one would otherwise give a huge running time.
    most = (np.diff(stops.wall, prepend=np.nan) + 48) * MOST_IN_AN_HOUR[unit]
    impossible = (gaps < 0) | (~heads & (gaps > most))
    audit.flag("meter-reset", stops, impossible)
    return np.where(impossible, np.nan, gaps)
