"""The plant's forecast, and how such forecasts would have fared in its own past."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from bathtub.core.arrays import Array, run_sums
from bathtub.core.ledger import YEAR_DAYS
from bathtub.core.results import HIDDEN, Result, known, workings
from bathtub.evidence.group_evidence import main_label
from bathtub.evidence.outlook import QUARTER_DAYS, amounts, past_of
from bathtub.history.events.event_groups import group_log
from bathtub.history.log import Log
from bathtub.history.time.clock import wall_hours
from bathtub.repairable.count_forecast import Counts, Past, forecast, tune

_SHORTEST_PAST = 2
_FEWEST_BEFORE, _FEWEST_AFTER = 5, 3
_PRIORITY_SHARE = 0.8
# Bounds are of no use to a planner once they span this many times the expected figure. A steady
# rate never gets there: four failures expected give 1 to 8.
_WIDEST_BOUNDS, _A_FEW_FAILURES = 2.5, 4.0


@dataclass(frozen=True, slots=True)
class Expected(Result):
    expected: float
    low: float
    high: float


@dataclass(frozen=True, slots=True)
class Basis:
    """The past failures behind a forecast: how many, and their median and longest stop."""

    failures: int
    median_hours: float | None
    longest_hours: float | None


def is_too_wide(found: Expected, failures: float) -> bool:
    """Whether the bounds of a count or a total say nothing. `failures` is the count expected.

    Where failures are rare, "none, or a few" is still worth knowing.
    """
    worth = found.expected * max(1, _A_FEW_FAILURES / failures) if failures > 0 else 0.0
    return found.high - found.low > _WIDEST_BOUNDS * worth > 0


@dataclass(frozen=True, slots=True)
class PlantForecast(Result):
    """Over the `days` from `start`. `downtime_hours` and `cost` are those of the failures."""

    start: dt.date
    days: float
    failures: Expected
    downtime_hours: Expected | None
    cost: Expected | None
    _workings: Basis = field(metadata=HIDDEN, repr=False)


@dataclass(frozen=True, slots=True)
class TrackRecord(Result):
    """Had the study been run on `date`: of its `forecasts` for each asset over `days`, those that
    `held`.

    Its `priorities`, out of all its `items`, went on to make the share `covered` of the downtime,
    or of the failures if the log has no downtime.
    """

    date: dt.date
    days: float
    forecasts: int
    held: int
    priorities: int
    items: int
    covered: float | None
    measure: str


def plant_forecast(
    log: Log, days: float, confidence: float, cut: float = 0.0
) -> PlantForecast | None:
    """The sum over the assets, with the whole plant's spread. `cut` is days before the end."""
    groups, window = group_log(log, ["asset"]), workings(log).recorded
    past = past_of(log, groups)
    if past is None or window is None or not len((past := past.before(cut) if cut else past).day):
        return None
    total = float(forecast(past, days, tune(past, days)).expected.sum())
    one = np.zeros(1, int)
    whole = Past(
        past.day,
        0 * past.group,
        one,
        one,
        past.day,
        np.array([len(past.day)]),
        past.since.max(keepdims=True),
        one,
    )
    alone = forecast(whole, days, tune(whole, days))
    mean = np.array([total])
    # What the two ways of counting disagree on is doubt too.
    variance = (
        np.maximum(alone.variance * mean / np.maximum(alone.mean, 1e-9), mean)
        + (alone.mean - mean) ** 2
    )
    counts = Counts(mean, variance, np.ones(1))
    failed = groups.events.failed

    def total_of(values: Array | None) -> Expected | None:
        own = None if values is None else values[failed]
        found = amounts(counts, own, np.array([failed.sum()]), confidence)[:, 0]
        return None if np.isnan(found).any() else Expected(*found.tolist())

    tails = [float(counts.quantile((1 + side * confidence) / 2)[0]) for side in (-1, 1)]
    start = (window[1] - dt.timedelta(days=cut)).date()
    return PlantForecast(
        start,
        days,
        Expected(total, *tails),
        total_of(groups.events.downtime),
        total_of(groups.events.cost),
        Basis(len(past.day), *(_median_and_longest(groups.events.downtime[failed]))),
    )


def _median_and_longest(hours: Array) -> tuple[float | None, float | None]:
    hours = hours[~np.isnan(hours)]
    return (float(np.median(hours)), float(hours.max())) if len(hours) else (None, None)


def track_record(log: Log, confidence: float) -> TrackRecord | None:
    """A year earlier if the log is three years long, or else a quarter earlier."""
    own = workings(log)
    span = (own.calendar_hours or 0) / 24
    horizons = (YEAR_DAYS // 1, QUARTER_DAYS)  # A replay goes back a whole number of days.
    days = next((d for d in horizons if span >= (1 + _SHORTEST_PAST) * d), None)
    past = past_of(log, group_log(log, ["asset"])) if days else None
    if days is None or past is None or own.recorded is None:
        return None
    then = past.before(days)
    if len(then.day) < _FEWEST_BEFORE:
        return None
    counts, seen = forecast(then, days, tune(then, days)), past.between(days, days)
    low, high = (counts.quantile((1 + side * confidence) / 2) for side in (-1, 1))
    begun = np.bincount(then.group, minlength=len(seen)) > 0
    held = int(((low <= seen) & (seen <= high) & begun).sum())
    cut = own.recorded[1] - dt.timedelta(days=days)
    return TrackRecord(cut.date(), days, int(begun.sum()), held, *_priorities(log, cut))


def _priorities(log: Log, cut: dt.datetime) -> tuple[int, int, float | None, str]:
    role = main_label(log)
    groups = group_log(log, ["family", role] if role else ["asset"], seen_only=True)
    events = groups.events
    timed = np.nansum(events.downtime) > 0
    weights = np.where(events.failed, np.nan_to_num(events.downtime) if timed else 1.0, 0.0)
    wall, moment = workings(log).stops.wall[events.stop], wall_hours(pl.Series([cut]))[0]
    before, after = (
        run_sums(weights * side, groups.sizes) for side in (wall < moment, wall >= moment)
    )
    order = np.argsort(-before, kind="stable")
    count = int(np.searchsorted(np.cumsum(before[order]), _PRIORITY_SHARE * before.sum())) + 1
    named = groups.keys[:, -1].is_not_null().to_numpy()
    first = order[:count][named[order[:count]]]
    enough = np.count_nonzero(weights[wall >= moment]) >= _FEWEST_AFTER
    covered = known(after[first].sum() / after.sum()) if enough else None
    return len(first), int(((before > 0) & named).sum()), covered, "downtime" if timed else "count"
