"""What each group may be expected to do next: its failures, its downtime and its cost."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy import special

from bathtub.core.arrays import Array, Flags, ratio, run_sums
from bathtub.core.results import workings
from bathtub.evidence.group_evidence import Evidence
from bathtub.history.entries.register import named_assets
from bathtub.history.events.event_groups import Groups
from bathtub.history.events.pooling import asset_attribute
from bathtub.history.events.spells import current_ages
from bathtub.history.log import Log
from bathtub.history.time.clock import wall_hours
from bathtub.history.time.grain import shares_of
from bathtub.repairable.count_forecast import (
    PRIOR_FAILURES,
    TINY_CHANCE,
    Counts,
    Past,
    Tuning,
    forecast,
    tune,
)

MONTH_DAYS = 30.0
QUARTER_DAYS = 90.0
# A part's present age says little after this many lives, so a longer forecast goes by its rate.
_RENEWALS_FOLLOWED = 3
# A group's mean stop is drawn toward the plant's, as if the group had this many of the plant's
# stops too. One long stop then does not make the whole forecast.
_BORROWED_STOPS = 2.0
_ROUNDING_DAYS = 1e-6  # Rounding must not put a stop at the window's start outside the window.
_LEAST_RELATIVE_VARIANCE = 1e-6  # A gamma law needs a variance above zero.


@dataclass(frozen=True, slots=True, eq=False)
class Forecaster:
    """Forecasts the failures of each group of `evidence`.

    `past` is None if the log has no dates. `tuning` was chosen for a horizon of `days`.
    """

    log: Log
    evidence: Evidence
    past: Past | None
    tuning: Tuning
    days: float

    def counts(self, days: float | None = None) -> Counts:
        """Return the law of each group's failures in the next `days`, by default the horizon.

        The forecast follows the recent rate, or the age where a part is confirmed to wear out.
        """
        days = self.days if days is None else days
        if self.past is None:
            groups, counted = self.evidence.groups, self.evidence.counted
            by_rate = _counts_at_a_steady_rate(self.log, groups, counted, days)
        else:
            # A rate wanders further over a longer time than the one that was tuned for.
            drift = self.tuning.drift * max(days / self.days, 1.0)
            by_rate = forecast(self.past, days, replace(self.tuning, drift=drift))
        return _counts_by_age(self.log, self.evidence, days, by_rate)


def forecaster(log: Log, evidence: Evidence, days: float) -> Forecaster:
    """Return a forecaster for the groups of `evidence`, tuned for a horizon of `days`."""
    return Forecaster(log, evidence, *past_and_tuning(log, evidence.groups, days), days)


def counts_by_rate(log: Log, groups: Groups, days: float, cut: float = 0.0) -> Counts:
    """Return the law of each group's failures in the `days` that start `cut` days before the end.

    It follows the recent rate alone, so it needs no life law.
    """
    past, tuning = past_and_tuning(log, groups, days, cut)
    if past is None:
        return _counts_at_a_steady_rate(log, groups, groups.ledger.failures.in_mtbf, days)
    return forecast(past, days, tuning)


def past_and_tuning(
    log: Log, groups: Groups, days: float, cut: float = 0.0
) -> tuple[Past | None, Tuning]:
    """Return the past of the machines that are still there, and a tuning made on all machines."""
    past = past_of(log, groups)
    if past is None:
        return None, Tuning()
    tuning = tune(past.before(cut) if cut else past, days)
    return present_past(log, groups, past, cut), tuning


def present_past(log: Log, groups: Groups, whole: Past, cut: float = 0.0) -> Past:
    """Return the `whole` past of the groups as known at the `cut`, without the machines gone."""
    log_data, gone = workings(log), gone_by(log, cut)
    past = (past_of(log, groups, gone) if gone.any() else None) or whole
    stays, _ = named_assets(log.assets, log_data.entries.register, log_data.recipe.in_service)
    past = replace(past, known_in_service=np.select([gone, stays], [0.0, 1.0], np.nan))
    return past.before(cut) if cut else past


def gone_by(log: Log, cut: float = 0.0) -> Flags:
    """Return whether each asset was known to be gone, `cut` days before the end of the log."""
    log_data = workings(log)
    if not cut or log_data.recorded is None:
        return log_data.gone_at < np.inf
    return np.asarray(log_data.gone_at <= wall_hours(pl.Series(log_data.recorded))[1] - 24 * cut)


def days_ago(log: Log) -> Array | None:
    """Return the days from each stop to the end of the log, or None if the log has no dates."""
    log_data = workings(log)
    if log_data.recorded is None or not log_data.calendar_hours:
        return None
    _, end = wall_hours(pl.Series(log_data.recorded))
    days: Array = (end - log_data.stops.wall) / 24
    if (grain := log_data.running.grain) is not None:
        # Each date stands for a period, such as a month, so the stops are spread over that period.
        # This leaves out the last period, which may have hardly begun.
        days = days - grain.hours / 24 * shares_of(log_data.stops)
    return days


def past_of(log: Log, groups: Groups, gone: Flags | None = None) -> Past | None:
    """Return the dated failures of the groups as a forecast needs them, or None with no dates.

    The failures of the assets that `gone` marks are left out.
    """
    log_data, ages = workings(log), days_ago(log)
    if ages is None or not log_data.calendar_hours:
        return None
    stops, events = log_data.stops, groups.events
    window_days = log_data.calendar_hours / 24
    is_used = (ages >= 0) & (ages <= window_days + _ROUNDING_DAYS)
    days_since_arrival = window_days * (1 - log_data.running.totals.came)
    if gone is not None:
        is_used &= ~gone[stops.asset]
        days_since_arrival = days_since_arrival * ~gone
    records = _selector(is_used)
    failures = _selector(events.failed & is_used[events.stop])
    return Past(
        day=ages[events.stop[failures]],
        group=np.repeat(np.arange(len(groups)), groups.sizes)[failures],
        unit_group=groups.units.group,
        unit_asset=groups.units.asset,
        record_day=ages[records],
        record_counts=np.bincount(stops.asset[records], minlength=len(log.assets)),
        watched_days=np.maximum(days_since_arrival - log_data.unrecorded_hours / 24, 0),
        peers=_peer_codes(log, groups),
    )


def _selector(mask: Array) -> Array | slice:
    """Return an index that selects what `mask` does, and copies nothing if it selects all."""
    return slice(None) if mask.all() else mask


def _peer_codes(log: Log, groups: Groups) -> Array:
    """Return a code for each group. The same part on machines of one family has the same code."""
    if "asset" not in groups.keys.columns:
        return np.arange(len(groups))
    family = asset_attribute(log, "family").codes[groups.units.asset]
    keys = groups.keys.with_columns(asset=family)
    return keys.select(pl.struct(pl.all()).rank("dense") - 1).to_series().to_numpy().astype(int)


def _running_time_ahead(log: Log, groups: Groups, days: float) -> Array:
    """Return each unit's running time in the next `days`.

    A machine whose use is unknown runs day and night. If the clock is a distance, it gets NaN.
    """
    unknown_use = 1.0 if log.unit == "h" else np.nan
    return 24 * days * np.nan_to_num(groups.units.use, nan=unknown_use)


def _counts_at_a_steady_rate(log: Log, groups: Groups, counted: Array, days: float) -> Counts:
    """Return the law of each group's failures in the next `days`, at its mean rate so far.

    `counted` holds each group's failures that enter its MTBF.
    """
    is_here = ~gone_by(log)[groups.units.asset]
    running_ahead = groups.over_units(_running_time_ahead(log, groups, days) * is_here)
    failures = np.maximum(counted, PRIOR_FAILURES)
    mean = running_ahead * ratio(failures, groups.ledger.running_time)
    return Counts(mean, mean + mean**2 / failures, np.ones(len(mean)))


@np.errstate(all="ignore")
def _counts_by_age(log: Log, evidence: Evidence, days: float, by_rate: Counts) -> Counts:
    """Return `by_rate`, with a forecast from the parts' ages for each group that wears out.

    A group keeps its forecast by rate if it has a trend, or if `days` span too many lives.
    """
    groups, fits = evidence.groups, evidence.fits
    has_trend = np.isin(evidence.verdicts, ("improving", "worsening"))
    goes_by_age = evidence.wear_out_confirmed & ~has_trend
    if not goes_by_age.any():
        return by_rate
    unit_means, unit_log_chances, is_followed = _renewals_ahead(
        beta=fits.beta[groups.units.group],
        eta=fits.eta[groups.units.group],
        age=current_ages(groups, evidence.spells),
        running_ahead=_running_time_ahead(log, groups, days) * ~gone_by(log)[groups.units.asset],
    )
    goes_by_age &= groups.over_units(~is_followed) == 0
    mean = groups.over_units(unit_means)
    variance = mean + mean**2 / evidence.complete
    return Counts(
        np.where(goes_by_age, mean, by_rate.mean),
        np.where(goes_by_age, variance, by_rate.variance),
        by_rate.in_service,
        np.where(goes_by_age, groups.over_units(unit_log_chances), np.nan),
    )


def _renewals_ahead(
    beta: Array, eta: Array, age: Array, running_ahead: Array
) -> tuple[Array, Array, Array]:
    """Forecast the failures of parts with a Weibull life, over their `running_ahead`.

    Return each part's mean count, the logarithm of its chance of no failure, and whether the
    period is short enough for this method. Each failure after the first is put one mean life
    later. A part whose `age` is NaN fails at random, once in a mean life.
    """
    mean_life = eta * special.gamma(1 + 1 / beta)

    def chance_of_failing_within(time: Array) -> Array:
        later_age = age + np.maximum(time, 0)
        return np.asarray(-np.expm1((age / eta) ** beta - (later_age / eta) ** beta))

    chances = [
        chance_of_failing_within(running_ahead - earlier_failures * mean_life)
        for earlier_failures in range(_RENEWALS_FOLLOWED)
    ]
    mean = np.where(np.isnan(age), running_ahead / mean_life, np.sum(chances, axis=0))
    log_chance_of_none = np.where(np.isnan(age), -mean, np.log1p(-chances[0]))
    return mean, log_chance_of_none, running_ahead < _RENEWALS_FOLLOWED * mean_life


def amounts(counts: Counts, values: Array | None, sizes: Array, confidence: float) -> Array:
    """Forecast each group's total of a figure that every failure has, such as hours or cost.

    Return three rows: the expected totals, their low bounds and their high bounds. `values` holds
    the figure of each past failure, group after group, and `sizes` the number in each group.
    A blank counts as zero, as it does in the log's own totals.

    The total is zero if nothing fails. Otherwise it follows a gamma law of the right mean and
    variance.
    """
    if values is None or np.isnan(values).all():
        return np.full((3, len(sizes)), np.nan)
    values = np.nan_to_num(values)
    sample_sizes = sizes + _BORROWED_STOPS

    def group_means(figures: Array) -> Array:
        borrowed = _BORROWED_STOPS * figures.mean()
        return np.asarray((run_sums(figures, sizes) + borrowed) / sample_sizes)

    stop_mean = group_means(values)
    stop_variance = np.maximum(group_means(values**2) - stop_mean**2, 0)
    expected = counts.expected * stop_mean
    # The mean stop is only an estimate, so its own variance widens the total's too.
    squared_stop_mean = stop_mean**2 + stop_variance / sample_sizes
    squared_count = counts.in_service * (counts.variance + counts.mean**2)
    squared_total = counts.expected * stop_variance + squared_count * squared_stop_mean

    chance_of_any = np.maximum(counts.chance_of_any(), TINY_CHANCE)
    mean_if_any = expected / chance_of_any
    variance_if_any = squared_total / chance_of_any - mean_if_any**2
    scale = np.maximum(ratio(variance_if_any, mean_if_any), _LEAST_RELATIVE_VARIANCE * mean_if_any)
    levels = np.array([[1 - confidence], [1 + confidence]]) / 2
    levels_if_any = np.maximum(1 - (1 - levels) / chance_of_any, 0)
    bounds = scale * special.gammaincinv(mean_if_any / scale, levels_if_any)
    return np.array([expected, *np.where(expected > 0, bounds, expected)])
