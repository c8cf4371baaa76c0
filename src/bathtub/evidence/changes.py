"""What changed by more than chance: in one month, or after an action."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl
from scipy import special

from bathtub.core.arrays import Array, ratio
from bathtub.core.findings import Refusal
from bathtub.core.results import Result, workings
from bathtub.evidence.group_evidence import discoveries
from bathtub.evidence.outlook import MONTH_DAYS
from bathtub.history.events.event_groups import Groups
from bathtub.history.log import Log
from bathtub.history.time.clock import wall_hours
from bathtub.history.time.periods import Timetable
from bathtub.life.fitting.bounds import SIGNIFICANCE

REFERENCE_MONTHS = 12  # A month is compared with a whole year, so that every season counts once.
_FEWEST_MONTHS = 3  # Fewer months show neither a usual rate nor its scatter.
FEWEST_DAYS_AFTER = 15.0  # An action cannot be judged sooner.
# The bad spell that may have prompted an action: the last quarter, or a third of a short past.
_BAD_SPELL_DAYS = 90.0
_LONGEST_REFERENCE_DAYS = 730.0  # Older failures say little about the plant at the action's date.
# Counts that vary by over this many times Poisson's variance are taken to come in bursts.
_BURSTY_DISPERSION = 1.5
# These keep the beta function and the normal quantile finite.
_TINY_COUNT = 1e-9
_TINY_CHANCE = 1e-300


@dataclass(frozen=True, slots=True)
class Change(Result):
    """A month's count of failures that chance does not explain.

    `of` is plant, asset or component. `expected` comes from the twelve months before.
    """

    of: str
    label: str | None
    failures: int
    expected: float
    p_value: float


@dataclass(frozen=True, slots=True)
class ActionEffect(Result):
    """How the failures a month changed after an action on `date`.

    `just_before` is the rate in the bad spell that may have prompted the action, and `before` the
    rate before that spell. `ratio` is `after` over `before`, and has 95 % bounds.
    """

    date: dt.date
    verdict: Literal["better", "worse", "unclear"]
    before: float
    just_before: float
    after: float
    days_after: float
    ratio: float | None
    ratio_bounds: tuple[float, float | None]
    p_value: float


@dataclass(frozen=True, slots=True)
class LongRun:
    """The `failures` from day `start` to day `end`, which are counted from an action.

    `dispersion` is the variance of the monthly counts over Poisson's, with degrees of `freedom`.
    """

    start: float
    end: float
    failures: int
    dispersion: float
    freedom: int

    @property
    def is_bursty(self) -> bool:
        return self.dispersion > _BURSTY_DISPERSION


def changes_in(
    table: Timetable, month: int, assets: Groups, parts: Groups | None
) -> tuple[Change, ...]:
    """Return the plant, the assets and the components whose failures were unusual in a month.

    `month` is a position in the `table`. False discoveries are controlled within each of the
    three kinds.
    """
    first_month = max(month - REFERENCE_MONTHS, 0)
    if table.covered[first_month:month].sum() < _FEWEST_MONTHS:
        return ()
    months = slice(first_month, month + 1)
    watched = np.nan_to_num(table.watched[:, months])
    if not watched.any():
        watched = np.tile(table.covered[months], (len(watched), 1))
    plant_watched = watched.sum(axis=0, keepdims=True)
    counts = _failures_by_period(assets, table)[:, months]
    changes = _unusual_counts("plant", [None], counts.sum(axis=0, keepdims=True), plant_watched)
    if len(assets) > 1:
        changes += _unusual_counts("asset", assets.keys[:, 0].to_list(), counts, watched)
    if parts is not None:
        is_named = parts.keys[:, 0].is_not_null()
        names = parts.keys[:, 0].filter(is_named).to_list()
        counts = _failures_by_period(parts, table)[is_named.to_numpy(), months]
        changes += _unusual_counts("component", names, counts, plant_watched)
    return tuple(changes)


def _failures_by_period(groups: Groups, table: Timetable) -> Array:
    """Count the failures that began in each period. The shape is (groups, periods)."""
    period, period_count = table.of_stop[groups.events.stop], len(table.labels)
    is_dated_failure = groups.events.failed & (period < period_count)
    cells = (groups.units.group[groups.events.unit] * period_count + period)[is_dated_failure]
    counts = np.bincount(cells, minlength=len(groups) * period_count)
    return counts.reshape(len(groups), period_count)


def _unusual_counts(
    kind: str, labels: list[str | None], counts: Array, watched: Array
) -> list[Change]:
    """Return a change for each label whose last month differs from the others, surest first.

    `counts` and the `watched` time have a row for each label and a column for each month. One row
    of `watched` may serve for all labels.
    """
    watched = np.broadcast_to(watched, counts.shape)
    old_count, new_count = counts[:, :-1].sum(axis=1), counts[:, -1]
    old_time, new_time = watched[:, :-1].sum(axis=1), watched[:, -1]
    dispersion, freedom = _dispersion(counts[:, :-1], watched[:, :-1])
    p_values = _same_rate_p_values(old_count, old_time, new_count, new_time, dispersion, freedom)
    can_be_tested = (old_time > 0) & (new_time > 0) & (old_count + new_count > 0)
    p_values = np.where(can_be_tested, p_values, np.nan)
    expected = ratio(old_count * new_time, old_time)
    changes = [
        Change(kind, labels[row], int(new_count[row]), float(expected[row]), float(p_values[row]))
        for row in np.flatnonzero(discoveries(p_values)).tolist()
    ]
    return sorted(changes, key=lambda change: change.p_value)


def _dispersion(counts: Array, watched: Array) -> tuple[Array, Array]:
    """Return each row's variance over Poisson's, but 1 at least, and its degrees of freedom."""
    rate = ratio(counts.sum(axis=1), watched.sum(axis=1))
    expected = np.nan_to_num(watched * rate[:, None])
    chi_square = np.nansum(ratio((counts - expected) ** 2, expected), axis=1)
    freedom = np.maximum((watched > 0).sum(axis=1) - 1, 1)
    return np.maximum(chi_square / freedom, 1), freedom


def _same_rate_p_values(
    old_count: Array,
    old_time: Array,
    new_count: Array,
    new_time: Array,
    dispersion: Array,
    freedom: Array,
) -> Array:
    """Return the two-sided p-values of the binomial test that the old and new rates are equal.

    Counts are divided by their `dispersion`, so that a burst counts as one event. The dispersion
    is only an estimate, so where it is large Student's law widens the tails.
    """
    new_share = np.nan_to_num(ratio(new_time, old_time + new_time))
    old, new = old_count / dispersion, new_count / dispersion

    def chance_of_at_least(count: Array, others: Array, share: Array) -> Array:
        chance = special.betainc(np.maximum(count, _TINY_COUNT), others + 1, share)
        return np.where(count > 0, chance, 1.0)

    upper_tail = chance_of_at_least(new, old, new_share)
    lower_tail = chance_of_at_least(old, new, 1 - new_share)
    tail = np.minimum(np.minimum(upper_tail, lower_tail), 0.5)
    widened_tail = special.stdtr(freedom, special.ndtri(np.maximum(tail, _TINY_CHANCE)))
    return np.asarray(2 * np.where(dispersion > _BURSTY_DISPERSION, widened_tail, tail))


def long_run_before(days: Array, days_before: float) -> LongRun:
    """Return the long run before an action, without the bad spell that may have prompted it.

    `days` has the day of each failure, counted from the action. The log holds `days_before` it.
    """
    end = -min(_BAD_SPELL_DAYS, days_before / 3)
    start = max(-days_before, end - _LONGEST_REFERENCE_DAYS)
    month_edges = np.linspace(start, end, max(round((end - start) / MONTH_DAYS), 2) + 1)
    by_month, _ = np.histogram(days[~np.isnan(days)], month_edges)
    dispersion, freedom = _dispersion(by_month[None], np.diff(month_edges)[None])
    return LongRun(start, end, int(by_month.sum()), dispersion.item(), freedom.item())


def effect_of(log: Log, date: dt.date) -> ActionEffect:
    """Compare the failure rate after an action on `date` with the rate before it.

    People act after a bad spell, which often ends by itself. So the reference period ends before
    that spell. Refuse a date too near either end of the log.
    """
    window, stops = workings(log).recorded, workings(log).stops
    assert window is not None
    midnight = dt.datetime.combine(date, dt.time())
    start_day, end_day, action_day = wall_hours(pl.Series([*window, midnight])) / 24
    days_before, days_after = float(action_day - start_day), float(end_day - action_day)
    if days_after < FEWEST_DAYS_AFTER or days_before < _FEWEST_MONTHS * MONTH_DAYS:
        raise Refusal("action-outside", first=window[0], last=window[1])

    # From here on, days are counted from the action.
    days = stops.wall[stops.failed] / 24 - action_day
    long_run = long_run_before(days, days_before)
    spell_days, reference_days = -long_run.end, long_run.end - long_run.start
    old_count, dispersion = long_run.failures, long_run.dispersion
    spell_count = int(((days >= -spell_days) & (days < 0)).sum())
    new_count = int(((days >= 0) & (days <= days_after)).sum())

    p_value = _same_rate_p_values(
        np.array([old_count]),
        np.array([reference_days]),
        np.array([new_count]),
        np.array([days_after]),
        np.array([dispersion]),
        np.array([long_run.freedom]),
    ).item()
    old_rate = MONTH_DAYS * old_count / reference_days
    new_rate = MONTH_DAYS * new_count / days_after
    direction: Literal["better", "worse"] = "better" if new_rate < old_rate else "worse"
    return ActionEffect(
        date=date,
        verdict=direction if p_value <= SIGNIFICANCE else "unclear",
        before=old_rate,
        just_before=MONTH_DAYS * spell_count / spell_days,
        after=new_rate,
        days_after=days_after,
        ratio=new_rate / old_rate if old_rate else None,
        ratio_bounds=_rate_ratio_bounds(
            old_count / dispersion, reference_days, new_count / dispersion, days_after
        ),
        p_value=p_value,
    )


def _rate_ratio_bounds(
    old_count: float, old_time: float, new_count: float, new_time: float
) -> tuple[float, float | None]:
    """Return the 95 % bounds of the new rate over the old. With no old failure, the high is None.

    They come from Clopper and Pearson's bounds on the new period's share of the failures.
    """
    tail = SIGNIFICANCE / 2
    low = float(special.betaincinv(new_count, old_count + 1, tail)) if new_count else 0.0
    high = float(special.betaincinv(new_count + 1, old_count, 1 - tail)) if old_count else 1.0
    time_ratio = old_time / new_time
    return time_ratio * low / (1 - low), time_ratio * high / (1 - high) if high < 1 else None
