"""Reliability, maintainability and availability of one asset, from its totals and repair times.

Sources, listed in docs/methods.md: Rausand and Høyland (2004).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.ledger import Hours, Ledger
from bathtub.core.results import HIDDEN, Result, known
from bathtub.life.laws import Lognormal
from bathtub.repairable.poisson import mtbf_bounds

# A lognormal law has two parameters, so it needs three repair times that are not all equal.
_FEWEST_REPAIRS = 3
_LEAST_LOG_SCATTER = 1e-9


@dataclass(frozen=True, slots=True, eq=False)
class Ram(Result):
    """The reliability, maintainability and availability of one asset. Times are in hours.

    `mut`, the mean up time, is the observed MTBF. Some texts call `mut + mdt` the MTBF instead.
    `downtime_hours` and `availability_observed` count all stops, and not only the failures.
    """

    running_hours: float | None
    downtime_hours: float | None
    mtbf_observed: float | None
    mtbf_model: float | None
    intervals: Mapping[str, tuple[float | None, float | None]]
    failure_rate: float | None
    mut: float | None
    mdt: float | None
    mttr: float | None
    mean_waiting: float | None
    repair_rate: float | None
    repair_lognormal: Lognormal | None
    repair_90_hours: float | None
    availability_observed: float | None
    availability_inherent: float | None
    availability_operational: float | None
    availability_asymptotic: float | None
    availability_failures_only: float | None
    hours: Hours
    _workings: Array = field(metadata=HIDDEN, repr=False)  # each repair time

    def maintainability(self, t: Array) -> Array:
        """Return M(t), the chance that a repair has ended by `t`, for exponential repairs."""
        return np.asarray(-np.expm1(-np.asarray(t) * (self.repair_rate or math.nan)))

    def availability(self, t: Array, *, starts_up: bool = True) -> Array:
        """Return the instantaneous availability A(t), for constant failure and repair rates."""
        limit = self.availability_asymptotic or math.nan
        fading = np.exp(-np.asarray(t) * (self.repair_rate or math.nan) / limit)
        return np.asarray(limit + (starts_up - limit) * fading)


def assess(
    ledger: Ledger,
    *,
    in_hours: bool,
    ended_by_failure: bool,
    repairs: Array,
    waits: Array,
    mtbf_model: float | None,
    confidence: float,
) -> Ram:
    """Return the RAM figures of the asset whose totals are the one cell of `ledger`.

    `repairs` and `waits` hold the hours of each failure, with NaN where unknown. If running time
    is a distance rather than `in_hours`, only the observed availabilities can be given.
    """
    repairs = repairs[~np.isnan(repairs)]
    running, mtbf = float(ledger.running_time), float(ledger.mtbf)
    mttr = float(ledger.mttr) or math.nan
    waiting = float(np.nanmean(waits)) if np.isfinite(waits).any() else math.nan
    mtbf_low, mtbf_high = mtbf_bounds(
        np.array([running or math.nan]),
        np.array([int(ledger.failures.in_mtbf)]),
        np.array([ended_by_failure]),
        confidence,
    )[:, 0]
    log_repairs = np.log(repairs[repairs > 0])
    lognormal = None
    if len(log_repairs) >= _FEWEST_REPAIRS and log_repairs.std() > _LEAST_LOG_SCATTER:
        lognormal = Lognormal(float(log_repairs.mean()), float(log_repairs.std()))
    best_mtbf = mtbf if mtbf_model is None else mtbf_model
    inherent = known(best_mtbf / (best_mtbf + mttr)) if in_hours else None
    operational = known(mtbf / (mtbf + mttr + (known(waiting) or 0.0))) if in_hours else None
    return Ram(
        running_hours=known(running),
        downtime_hours=known(float(ledger.stopped)),
        mtbf_observed=known(mtbf),
        mtbf_model=mtbf_model,
        intervals={"mtbf_observed": (known(mtbf_low), known(mtbf_high))},
        failure_rate=known(1 / mtbf),
        mut=known(mtbf),
        mdt=known(float(ledger.mean_stop)),
        mttr=known(mttr),
        mean_waiting=known(waiting),
        repair_rate=known(1 / mttr),
        repair_lognormal=lognormal,
        repair_90_hours=known(mttr * math.log(10)),
        availability_observed=known(float(ledger.availability)),
        availability_inherent=inherent,
        availability_operational=operational,
        availability_asymptotic=inherent,
        availability_failures_only=known(float(ledger.availability_failures_only)),
        hours=ledger.hours,
        _workings=repairs,
    )
