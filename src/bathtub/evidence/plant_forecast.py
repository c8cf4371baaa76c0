"""The plant's forecast, and how such forecasts would have fared in the plant's own past."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from bathtub.core.arrays import Array, run_sums
from bathtub.core.results import HIDDEN, Result, known, workings
from bathtub.evidence.group_evidence import main_label
from bathtub.evidence.outlook import QUARTER_DAYS, amounts, past_of
from bathtub.history.events.event_groups import group_log
from bathtub.history.log import Log
from bathtub.history.time.clock import wall_hours
from bathtub.repairable.count_forecast import TINY_COUNT, Counts, Past, forecast, tune

# A track record replays the last year, or else the last quarter, in whole days. The log must be
# this many periods long, so that the forecast has two of them to learn from.
_TRACK_RECORD_DAYS = (365.0, QUARTER_DAYS)
_FEWEST_PERIODS = 3
# With fewer failures before the replayed period, or in it, a track record shows only luck.
_FEWEST_FAILURES_BEFORE = 5
_FEWEST_FAILURES_AFTER = 3
_PRIORITY_SHARE = 0.8  # The priorities make this share of the total, as zone A of a Pareto does.
# Bounds are of no use to a planner once they span this many times the expected figure. A steady
# rate never gets there: four failures expected give 1 to 8.
_WIDEST_BOUNDS = 2.5
_A_FEW_FAILURES = 4.0


@dataclass(frozen=True, slots=True)
class Expected(Result):
    """A forecast figure, with the two ends of its prediction interval."""

    expected: float
    low: float
    high: float


@dataclass(frozen=True, slots=True)
class Basis:
    """The past failures behind a forecast: how many, and their median and longest stop."""

    failures: int
    median_hours: float | None
    longest_hours: float | None


def is_too_wide(figure: Expected, failures: float) -> bool:
    """Return whether the bounds of a count or a total are too far apart to be of use.

    `failures` is the count expected. Where failures are rare, "none, or a few" is still worth
    knowing, so the width is compared with what a few failures would come to.
    """
    if not (failures > 0 and figure.expected > 0):
        return False
    reference = figure.expected * max(1, _A_FEW_FAILURES / failures)
    return figure.high - figure.low > _WIDEST_BOUNDS * reference


@dataclass(frozen=True, slots=True)
class PlantForecast(Result):
    """The plant's failures in the `days` from `start`, with their downtime and their cost."""

    start: dt.date
    days: float
    failures: Expected
    downtime_hours: Expected | None
    cost: Expected | None
    _workings: Basis = field(metadata=HIDDEN, repr=False)


@dataclass(frozen=True, slots=True)
class TrackRecord(Result):
    """How a study made on `date` would have fared over the `days` that followed.

    The study would have made `forecasts`, one for each asset that had failed. `held` counts those
    whose bounds contained the true number of failures.

    It would have chosen `priorities` among all its `items`. `covered` is their share of the later
    downtime, or of the later failures if `measure` is "count".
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
    """Forecast the plant's next `days`, starting `cut` days before the end of the log.

    Return None if no dated failure comes before that start.
    """
    assets, window = group_log(log, ["asset"]), workings(log).recorded
    past = past_of(log, assets)
    if past is None or window is None:
        return None
    if cut:
        past = past.before(cut)
    if not len(past.day):
        return None
    plant = _as_one_machine(past)
    counts = _plant_counts(
        by_asset=forecast(past, days, tune(past, days)),
        as_one_machine=forecast(plant, days, tune(plant, days)),
    )
    start, failed = window[1] - dt.timedelta(days=cut), assets.events.failed
    if cut:
        # The hours and the cost of later failures were not known at that start either.
        is_later = workings(log).stops.wall >= wall_hours(pl.Series([start])).item()
        failed = failed & ~is_later[assets.events.stop]

    def total_of(values: Array | None) -> Expected | None:
        """Forecast the total of a figure that each event has, if the log gives that figure."""
        if values is None:
            return None
        figures = amounts(counts, values[failed], np.array([failed.sum()]), confidence).ravel()
        return None if np.isnan(figures).any() else Expected(*figures.tolist())

    low, high = counts.bounds(confidence)
    return PlantForecast(
        start=start.date(),
        days=days,
        failures=Expected(counts.mean.item(), low.item(), high.item()),
        downtime_hours=total_of(assets.events.downtime),
        cost=total_of(assets.events.cost),
        _workings=Basis(len(past.day), *_median_and_longest(assets.events.downtime[failed])),
    )


def _as_one_machine(past: Past) -> Past:
    """Return the past of a single machine that had all the failures of the plant."""
    first = np.array([0])
    return Past(
        day=past.day,
        group=np.zeros_like(past.group),
        unit_group=first,
        unit_asset=first,
        record_day=past.day,
        record_counts=np.array([len(past.day)]),
        watched_days=past.watched_days.max(keepdims=True),
        peers=first,
    )


def _plant_counts(by_asset: Counts, as_one_machine: Counts) -> Counts:
    """Return the law of the plant's count: the sum of the assets' means, with the plant's spread.

    Assets have their busy months together, so the sum of their variances would be too small.
    """
    mean = np.array([by_asset.expected.sum()])
    variance = as_one_machine.variance * mean / np.maximum(as_one_machine.mean, TINY_COUNT)
    # The gap between the two forecasts is a further doubt.
    disagreement = (as_one_machine.mean - mean) ** 2
    return Counts(mean, np.maximum(variance, mean) + disagreement, np.ones_like(mean))


def _median_and_longest(hours: Array) -> tuple[float | None, float | None]:
    hours = hours[~np.isnan(hours)]
    return (float(np.median(hours)), float(hours.max())) if len(hours) else (None, None)


def track_record(log: Log, confidence: float) -> TrackRecord | None:
    """Replay the last year of a log of three years or more, or else its last quarter.

    Return None if the log is too short, or has too few failures before that period.
    """
    log_data = workings(log)
    if log_data.recorded is None or log_data.calendar_hours is None:
        return None
    log_days = log_data.calendar_hours / 24
    days = next((days for days in _TRACK_RECORD_DAYS if log_days >= _FEWEST_PERIODS * days), None)
    if days is None:
        return None
    past = past_of(log, group_log(log, ["asset"]))
    assert past is not None
    earlier = past.before(days)
    if len(earlier.day) < _FEWEST_FAILURES_BEFORE:
        return None
    low, high = forecast(earlier, days, tune(earlier, days)).bounds(confidence)
    outcome = past.failures_after(days, days)
    has_forecast = earlier.failure_counts() > 0
    is_within_bounds = has_forecast & (low <= outcome) & (outcome <= high)
    _, end = log_data.recorded
    cut = end - dt.timedelta(days=days)
    return TrackRecord(
        cut.date(),
        days,
        int(has_forecast.sum()),
        int(is_within_bounds.sum()),
        *_replay_priorities(log, cut),
    )


def _replay_priorities(log: Log, cut: dt.datetime) -> tuple[int, int, float | None, str]:
    """Choose the priorities from the failures before `cut`, and see what they covered after it.

    Return the `priorities`, `items`, `covered` and `measure` of a `TrackRecord`. An item is a
    component on a family of machines, or a machine if the log names no component, cause or mode.
    """
    role = main_label(log)
    items = group_log(log, ["family", role] if role else ["asset"], seen_only=True)
    events = items.events
    has_downtime = np.nansum(events.downtime) > 0
    weights = np.where(events.failed, np.nan_to_num(events.downtime) if has_downtime else 1.0, 0.0)
    wall, cut_wall = workings(log).stops.wall[events.stop], wall_hours(pl.Series([cut])).item()
    weights_after = weights * (wall >= cut_wall)
    before = run_sums(weights * (wall < cut_wall), items.sizes)
    after = run_sums(weights_after, items.sizes)

    worst_first = np.argsort(-before, kind="stable")
    last = np.searchsorted(np.cumsum(before[worst_first]), _PRIORITY_SHARE * before.sum())
    worst = worst_first[: last + 1]
    is_named = items.keys[role or "asset"].is_not_null().to_numpy()
    priorities = worst[is_named[worst]]
    covered = None
    if np.count_nonzero(weights_after) >= _FEWEST_FAILURES_AFTER:
        covered = known(after[priorities].sum() / after.sum())
    item_count = int(((before > 0) & is_named).sum())
    return len(priorities), item_count, covered, "downtime" if has_downtime else "count"
