"""Warn when a result can hardly be true of a working plant. The reading is never changed here.

Each test below returns the values of an `implausible` finding, or None if the log passes.
"""

import numpy as np

from bathtub.core.findings import Finding
from bathtub.core.results import workings
from bathtub.history.log import Log
from bathtub.history.recipe import FAILURE

_WEEK = 7 * 24.0
# With fewer failures, a short log around one long stop would pass for a misreading.
_FEWEST_FAILURES = 10
# Dates are written to the day, the hour or the minute. These are the three steps, in hours.
_RESOLUTIONS = (24.0, 1.0, 1 / 60)
# A working plant's typical machine runs for longer than it stands still.
_MOST_TIME_STOPPED = 0.5
# Stops this long cannot be the rule on a machine that fails every week.
_LONG_STOP_HOURS = 2 * _WEEK
# A date this close to a whole number of steps differs from it only by floating-point error.
_STEP_TOLERANCE = 1e-4


def judge(log: Log) -> tuple[Finding, ...]:
    """Return at most one `implausible` finding, which names the column that is likely misread."""
    for sign in (_more_stopped_than_watched, _mostly_stopped, _weeks_long, _under_resolution):
        if values := sign(log):
            return (Finding("implausible", values={**values, "columns": dict(log.columns)}),)
    return ()


def _more_stopped_than_watched(log: Log) -> dict[str, object] | None:
    """Test whether an asset has more hours of downtime than it was watched for."""
    excess = [finding for finding in log.findings if finding.code == "downtime-exceeds-window"]
    if not excess:
        return None
    return {"sign": "over-watched", "assets": [finding.asset for finding in excess]}


def _mostly_stopped(log: Log) -> dict[str, object] | None:
    """Test whether most machines stand still for most of the time."""
    stopped_share = 1 - workings(log).running.ledger.availability
    stopped_share = stopped_share[~np.isnan(stopped_share)]
    if (
        len(workings(log).stops) < _FEWEST_FAILURES
        or not len(stopped_share)
        or np.median(stopped_share) <= _MOST_TIME_STOPPED
    ):
        return None
    return {"sign": "mostly-stopped", "share": float(np.median(stopped_share))}


def _weeks_long(log: Log) -> dict[str, object] | None:
    """Test whether the typical stop lasts weeks, on machines that fail every week."""
    entries = workings(log).entries
    failed = (entries.kind == FAILURE) & (entries.length > 0)
    long_rows = np.count_nonzero(entries.length >= _LONG_STOP_HOURS)
    # Long stops must be most of the failures, and most of the fewest that are worth judging.
    if long_rows <= max(failed.sum() / 2, _FEWEST_FAILURES / 2):
        return None
    gaps = np.diff(entries.wall[failed])[np.diff(entries.asset[failed]) == 0]
    gaps = gaps[gaps > 0]
    if not len(gaps) or np.median(gaps) > _WEEK:
        return None
    return {"sign": "weeks-long", "hours": float(np.median(entries.length[failed]))}


def _under_resolution(log: Log) -> dict[str, object] | None:
    """Test whether the MTBF is shorter than the day, hour or minute that dates are written to."""
    log_workings = workings(log)
    mtbf = float(log_workings.plant.mtbf)
    if log.clock != "dates" or log.failures < _FEWEST_FAILURES or not mtbf < 24:
        return None
    wall = log_workings.stops.wall[~np.isnan(log_workings.stops.wall)]
    fitting_steps = (
        step
        for step in _RESOLUTIONS
        if np.allclose(wall / step, np.round(wall / step), 0, _STEP_TOLERANCE)
    )
    resolution = next(fitting_steps, 0.0)
    if mtbf >= resolution:
        return None
    return {"sign": "under-resolution", "mtbf": mtbf, "resolution": resolution}
