"""What each group may be expected to do next: its failures, its downtime and its cost."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy import special

from bathtub.core.arrays import Array, ratio, run_sums
from bathtub.core.results import workings
from bathtub.evidence.group_evidence import Evidence
from bathtub.history.events.event_groups import Groups
from bathtub.history.events.pooling import asset_attribute
from bathtub.history.events.spells import current_ages
from bathtub.history.log import Log
from bathtub.history.time.clock import wall_hours
from bathtub.history.time.grain import shares_of
from bathtub.repairable.count_forecast import Counts, Past, Tuning, forecast, tune

MONTH_DAYS, QUARTER_DAYS = 30.0, 90.0
_RENEWALS_FOLLOWED = 3
# A group's mean stop is drawn toward the plant's, as if it had this many more of those.
_BORROWED_STOPS = 2.0


@dataclass(frozen=True, slots=True, eq=False)
class Forecaster:
    """`past` is None where the log has no dates. `tuning` holds for a horizon of `days`."""

    log: Log
    evidence: Evidence
    past: Past | None
    tuning: Tuning
    days: float

    def counts(self, days: float | None = None) -> Counts:
        """By the recent rate, or by age where a part is confirmed to wear out."""
        days = self.days if days is None else days
        if self.past is None:
            found = _at_a_steady_rate(self.log, self.evidence, days)
        else:
            drift = self.tuning.drift * max(days / self.days, 1.0)
            found = forecast(self.past, days, replace(self.tuning, drift=drift))
        return _by_age(self.log, self.evidence, days, found)


def forecaster(log: Log, evidence: Evidence, days: float) -> Forecaster:
    past = past_of(log, evidence.groups)
    return Forecaster(log, evidence, past, Tuning() if past is None else tune(past, days), days)


def past_of(log: Log, groups: Groups) -> Past | None:
    own = workings(log)
    if own.recorded is None or not own.calendar_hours:
        return None
    span = own.calendar_hours / 24
    day = (wall_hours(pl.Series(own.recorded))[1] - own.stops.wall) / 24
    if (grain := own.running.grain) is not None:
        # This leaves out the last period, which may have hardly begun.
        day = day - grain.hours / 24 * shares_of(own.stops)
    dated = (day >= 0) & (day <= span + 1e-6)
    since = np.maximum(span * (1 - own.running.totals.came) - own.unrecorded_hours / 24, 0)
    events = groups.events
    failed = events.failed & dated[events.stop]
    chosen, seen = (slice(None) if mask.all() else mask for mask in (failed, dated))
    return Past(
        day=day[events.stop[chosen]],
        group=np.repeat(np.arange(len(groups)), groups.sizes)[chosen],
        unit_group=groups.units.group,
        unit_asset=groups.units.asset,
        asset_day=day[seen],
        asset_sizes=np.bincount(own.stops.asset[seen], minlength=len(log.assets)),
        since=since,
        peers=_peers(log, groups),
    )


def _peers(log: Log, groups: Groups) -> Array:
    """The same part on like machines."""
    if "asset" not in groups.keys.columns or len(groups.units.group) != len(groups):
        return np.arange(len(groups))
    family = asset_attribute(log, "family").codes[groups.units.asset]
    keys = groups.keys.with_columns(asset=family)
    return keys.select(pl.struct(pl.all()).rank("dense") - 1).to_series().to_numpy().astype(int)


def _running(log: Log, groups: Groups, days: float) -> Array:
    """Each unit's running time in those days: day and night, if nothing says otherwise."""
    return 24 * days * np.nan_to_num(groups.units.use, nan=1.0 if log.unit == "h" else np.nan)


def _at_a_steady_rate(log: Log, evidence: Evidence, days: float) -> Counts:
    ahead = evidence.groups.over_units(_running(log, evidence.groups, days))
    failures = np.maximum(evidence.counted, 0.5)
    mean = ahead * ratio(failures, evidence.running)
    return Counts(mean, mean + mean**2 / failures, np.ones(len(mean)))


@np.errstate(all="ignore")
def _by_age(log: Log, evidence: Evidence, days: float, by_rate: Counts) -> Counts:
    """Each next failure after the first is put one mean life later."""
    groups, fits = evidence.groups, evidence.fits
    worn = evidence.wear_out_confirmed & ~np.isin(evidence.verdicts, ("improving", "worsening"))
    if not worn.any():
        return by_rate
    group, ahead = groups.units.group, _running(log, groups, days)
    beta, eta, age = fits.beta[group], fits.eta[group], current_ages(groups, evidence.spells)
    life = eta * special.gamma(1 + 1 / beta)
    chances = np.array(
        [
            -np.expm1((age / eta) ** beta - ((age + np.maximum(ahead - n * life, 0)) / eta) ** beta)
            for n in range(_RENEWALS_FOLLOWED)
        ]
    )
    each = np.where(np.isnan(age), ahead / life, chances.sum(axis=0))
    worn &= groups.over_units(~(ahead < _RENEWALS_FOLLOWED * life)) == 0
    mean = np.where(worn, groups.over_units(each), by_rate.mean)
    variance = np.where(worn, mean + mean**2 / np.maximum(evidence.complete, 1), by_rate.variance)
    none = groups.over_units(np.where(np.isnan(age), -each, np.log1p(-chances[0])))
    return Counts(mean, variance, by_rate.there, np.where(worn, none, np.nan))


def amounts(counts: Counts, values: Array | None, sizes: Array, confidence: float) -> Array:
    """The expected total of a figure that each failure has, and its bounds. Shape (3, groups).

    Past `values` come in runs of `sizes`. The total is nothing with the chance of no failure, and
    otherwise gamma, by its moments. A blank counts for nothing, as it does in the log's own totals.
    """
    if values is None or np.isnan(values).all():
        return np.full((3, len(sizes)), np.nan)
    values, seen = np.nan_to_num(values), sizes + _BORROWED_STOPS
    each, squares = (
        (run_sums(own, sizes) + _BORROWED_STOPS * own.mean()) / seen for own in (values, values**2)
    )
    scatter = np.maximum(squares - each**2, 0)
    count, second = counts.expected, counts.there * (counts.variance + counts.mean**2)
    some = np.maximum(counts.chance_of_any(), 1e-12)
    mean = count * each / some
    variance = (count * scatter + second * (each**2 + scatter / seen)) / some - mean**2
    scale = np.maximum(ratio(variance, mean), 1e-6 * mean)
    tails = np.array([[1 - confidence], [1 + confidence]]) / 2
    ends = scale * special.gammaincinv(mean / scale, np.maximum(1 - (1 - tails) / some, 0))
    return np.array([count * each, *np.where(count * each > 0, ends, count * each)])
