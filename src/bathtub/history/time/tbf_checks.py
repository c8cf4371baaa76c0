"""Check the times between failures: against the dates, for a sorted list, and for zeros."""

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Floats, Indices, ratio, run_heads, run_sums
from bathtub.history.audit import Audit
from bathtub.history.events.stops import Stops
from bathtub.history.recipe import FAILURE

# Six times fall in rising or in falling order by chance only once in 360 lists.
_FEWEST_SORTED = 6
# A machine is often idle for some days. A TBF is too short for its dates only over a month or
# more, and only if the machine then ran under a third of its usual share of the time.
_LONG_GAP_HOURS = 30 * 24
_TIMES_LESS_THAN_USUAL = 3
# A TBF may exceed the gap between its dates by the rounding of those dates, in hours.
_SLACK_OF_TIMES = 1
_SLACK_OF_BARE_DATES = 24
# Two ages that are closer than this differ only by rounding.
_SAME_AGE = 1e-7


def check_tbf(stops: Stops, tbf: Floats, sizes: Indices, unit: str, audit: Audit) -> Flags:
    """Check a TBF column, and return whether each asset's failures are in their order of time.

    `sizes` holds each asset's number of stops. The order is lost where an undated list has been
    sorted by length.
    """
    if np.isnan(stops.wall).all():
        steps = np.where(run_heads(stops.asset), 0, np.diff(tbf, prepend=0))
        never_rises, never_falls = run_sums(steps > 0, sizes) == 0, run_sums(steps < 0, sizes) == 0
        was_sorted = (sizes >= _FEWEST_SORTED) & (never_rises != never_falls)
        audit.flag("sorted-times", stops, np.repeat(was_sorted, sizes))
        return np.asarray(~was_sorted)
    if unit == "h":
        _flag_mismatches(stops, tbf, audit)
    return np.ones(len(sizes), bool)


def _flag_mismatches(stops: Stops, tbf: Floats, audit: Audit) -> None:
    """Flag each TBF that is longer than the gap between its dates, or far shorter than usual."""
    gap = np.where(run_heads(stops.asset), np.nan, np.diff(stops.wall, prepend=np.nan))
    if stops.restart_wall is not None:
        gap = np.where(np.isnan(stops.restart_wall), gap, stops.wall - stops.restart_wall)
    share = ratio(tbf, gap)
    frame = pl.DataFrame({"share": pl.Series(share, nan_to_null=True), "asset": stops.asset})
    usual_share = frame.select(pl.col("share").median().over("asset")).to_series().to_numpy()
    slack = _SLACK_OF_TIMES if (stops.wall % 24 > 0).any() else _SLACK_OF_BARE_DATES
    too_short = (gap >= _LONG_GAP_HOURS) & (share < usual_share / _TIMES_LESS_THAN_USUAL)
    audit.flag(
        "uptime-mismatch",
        stops,
        (tbf > gap + slack) | too_short,
        details=lambda stop: {"tbf": tbf[stop], "gap": gap[stop], "usual": usual_share[stop]},
    )


def flag_zero_gaps(stops: Stops, age: Floats, counted: Flags, audit: Audit) -> None:
    """Flag the `counted` failures that come with no running time since the failure before."""
    is_failure = stops.kind == FAILURE
    failures, asset = np.flatnonzero(is_failure), stops.asset
    if not is_failure.all():  # The test only saves copies.
        age, asset = age[failures], asset[failures]
    same_age = (np.abs(np.diff(age)) < _SAME_AGE) & (asset[1:] == asset[:-1])
    zero_gap = np.zeros(len(stops), bool)
    zero_gap[failures[1:][same_age]] = True
    if stops.tbf is not None:
        zero_gap |= is_failure & (stops.tbf == 0)
    audit.flag("zero-tbf", stops, zero_gap & counted, "info")
