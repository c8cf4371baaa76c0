"""Drawing the baseline of a task from the forecast that the plan itself rests on."""

import math
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from bathtub.core.arrays import Floats, Indices, or_zero, ratio
from bathtub.core.ledger import YEAR_DAYS
from bathtub.decisions.follow.baseline import Baseline
from bathtub.decisions.follow.log_faults import LogFaults
from bathtub.decisions.plan.maintenance_plan import Task, component_in_log
from bathtub.evidence.changes import long_run_before
from bathtub.evidence.group_evidence import main_label
from bathtub.evidence.outlook import gone_by, past_and_tuning
from bathtub.evidence.stakes import stakes_of
from bathtub.history.log import Log
from bathtub.history.time.clock import date_at
from bathtub.repairable.count_forecast import Tuning, forecast

# A year of failures shows whether a log is still read in the same way. Its last days are left
# out, since the next export often adds stops that were written down late.
_CHECKED_DAYS, _UNSETTLED_DAYS = 365, 14
_DIGITS = 6  # More would only make each stored issue longer.


@dataclass(frozen=True, slots=True, eq=False)
class FaultForecaster:
    """Next year's forecast for each unit of a log: one fault on one machine."""

    faults: LogFaults
    tuning: Tuning
    failures: Floats  # of each unit
    group_failures: Floats
    group_doubts: Floats  # the variance of each group's estimated rate, over the rate²

    def baseline(self, task: Task) -> Baseline | None:
        """Return the baseline of a task, or None if the log has none of its machines."""
        faults, assets = self.faults, self._machines(task)
        if not len(assets):
            return None
        label = component_in_log(task) if faults.role else None
        events = of_label = faults.failures_of(label, assets)
        mode = None
        # An exchange renews the part for all its modes. A mode that the log never names is the
        # team's own word, under which no later failure would be found.
        if task.mode and task.policy != "systematic":
            is_in_mode = faults.are_in_mode(of_label, task.mode)
            if is_in_mode.any():
                mode, events = task.mode, of_label[is_in_mode]
        unit_of_event = faults.groups.events.unit
        units, places, counts = np.unique(
            unit_of_event[of_label], return_inverse=True, return_counts=True
        )
        share_in_mode = np.bincount(places, np.isin(of_label, events), len(units)) / counts
        rates = self.failures[units] * share_in_mode
        by_asset = np.bincount(faults.groups.units.asset[units], rates, len(faults.names))[assets]
        baseline = Baseline(
            role=cast(Any, faults.role),
            label=label,
            mode=mode,
            failures_a_year={
                faults.names[asset]: round(rate, _DIGITS)
                for asset, rate in zip(assets.tolist(), by_asset.tolist(), strict=True)
            },
        )
        if not rates.sum() > 0:
            return baseline
        assert faults.recorded is not None
        start, end = faults.recorded
        days = faults.event_days[events]
        long_run = long_run_before(days - end, end - start)
        watched = faults.days_in_service(assets, end + long_run.start, end + long_run.end)
        at_forecast_rate = float(by_asset @ watched) / YEAR_DAYS
        share = min(long_run.failures / at_forecast_rate, 1.0) if at_forecast_rate else 0.0
        # A fault that was picked for one burst is far less sure than the plant's usual fault.
        clump = max(self.tuning.clump, long_run.dispersion if long_run.is_bursty else 1.0)
        last = math.floor(end) - _UNSETTLED_DAYS
        first = max(last - _CHECKED_DAYS, math.ceil(start))
        return replace(
            baseline,
            long_run_share=round(share, _DIGITS),
            clump=round(clump, _DIGITS),
            drift=round(self.tuning.drift, _DIGITS),
            doubt=round(self._doubt(units, rates), _DIGITS),
            failures_before=int(((days >= first) & (days < last + 1)).sum()),
            first_day=date_at(first),
            last_day=date_at(last),
        )

    def _machines(self, task: Task) -> Indices:
        """Return the task's machines that are in service. A task that names none is for all."""
        faults, component = self.faults, component_in_log(task)
        # If the log names no fault, a task has its machine in the place of the component.
        name = task.asset if faults.role else component
        assets: Indices
        if faults.names == ("",):
            is_for_it = faults.role or component == faults.log.assets[0]
            assets = np.arange(1 if is_for_it else 0)
        elif not faults.role and not len(faults.machines_of(component)):
            assets = np.arange(0)
        elif task.assets:
            assets = np.unique(faults.machines_named(task.assets))
            assets = assets[assets >= 0]
        else:
            assets = faults.machines_of(name) if name else np.arange(len(faults.names))
        return np.asarray(assets[~gone_by(faults.log)[assets]])

    def _doubt(self, units: Indices, rates: Floats) -> float:
        """Return the variance of the estimate of the sum of `rates`, over that sum squared.

        A part of a group rests on its share of the group's failures, and so is less sure.
        """
        group = self.faults.groups.units.group[units]
        variance = rates * self.group_failures[group] * self.group_doubts[group]
        return float(variance.sum() / rates.sum() ** 2)


def fault_forecaster(log: Log) -> FaultForecaster | None:
    """Return the forecast of each fault of a log, or None if the log has no dates."""
    faults = LogFaults(log, main_label(log))
    if faults.recorded is None or not len(faults.groups):
        return None
    past, tuning = past_and_tuning(log, faults.groups, YEAR_DAYS)
    assert past is not None
    counts = forecast(past, YEAR_DAYS, tuning)
    # With no clump and no drift, all the variance beyond Poisson's is doubt about the rate.
    steady = forecast(past, YEAR_DAYS, replace(tuning, clump=1.0, drift=0.0))
    return FaultForecaster(
        faults=faults,
        tuning=tuning,
        failures=or_zero(stakes_of(log, faults.groups, counts=counts).units.failures),
        group_failures=or_zero(counts.expected),
        group_doubts=or_zero(ratio(steady.variance - steady.mean, steady.mean**2)).clip(0),
    )
