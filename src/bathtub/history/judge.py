"""Saying when a result can hardly be true of a working plant. The reading is never changed here."""

import numpy as np

from bathtub.core.findings import Finding
from bathtub.core.results import workings
from bathtub.history.log import Log
from bathtub.history.recipe import FAILURE

_WEEK = 7 * 24.0
# With fewer failures, a short log around one long stop would pass for a misreading.
_FEWEST_FAILURES = 10
_RESOLUTIONS = (24.0, 1.0, 1 / 60)


def judge(log: Log) -> tuple[Finding, ...]:
    """At most one `implausible` finding, which names the column that is likely misread."""
    for sign in (_more_stopped_than_watched, _mostly_stopped, _weeks_long, _under_resolution):
        if values := sign(log):
            return (Finding("implausible", values={**values, "columns": dict(log.columns)}),)
    return ()


def _more_stopped_than_watched(log: Log) -> dict[str, object] | None:
    excess = [finding for finding in log.findings if finding.code == "downtime-exceeds-window"]
    return {"sign": "over-watched", "assets": [own.asset for own in excess]} if excess else None


def _mostly_stopped(log: Log) -> dict[str, object] | None:
    """Most machines stand still for most of the time."""
    share = 1 - workings(log).running.ledger.availability
    share = share[~np.isnan(share)]
    if len(workings(log).stops) < _FEWEST_FAILURES or not len(share) or np.median(share) <= 0.5:
        return None
    return {"sign": "mostly-stopped", "share": float(np.median(share))}


def _weeks_long(log: Log) -> dict[str, object] | None:
    """The typical row lasts weeks, on machines that fail every week."""
    entries = workings(log).entries
    failed = (entries.kind == FAILURE) & (entries.length > 0)
    if np.count_nonzero(entries.length >= 2 * _WEEK) <= max(failed.sum() / 2, _FEWEST_FAILURES / 2):
        return None
    gaps = np.diff(entries.wall[failed])[np.diff(entries.asset[failed]) == 0]
    gaps = gaps[gaps > 0]
    if not len(gaps) or np.median(gaps) > _WEEK:
        return None
    return {"sign": "weeks-long", "hours": float(np.median(entries.length[failed]))}


def _under_resolution(log: Log) -> dict[str, object] | None:
    """The MTBF is shorter than the day, the hour or the minute to which the dates are written."""
    own = workings(log)
    mtbf = float(own.plant.mtbf)
    if log.clock != "dates" or log.failures < _FEWEST_FAILURES or not mtbf < 24:
        return None
    wall = own.stops.wall[~np.isnan(own.stops.wall)]
    whole = (
        step for step in _RESOLUTIONS if np.allclose(wall / step, np.round(wall / step), 0, 1e-4)
    )
    resolution = next(whole, 0.0)
    if mtbf >= resolution:
        return None
    return {"sign": "under-resolution", "mtbf": mtbf, "resolution": resolution}
