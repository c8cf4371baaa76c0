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
from bathtub.history.events.event_groups import Groups
from bathtub.history.log import Log
from bathtub.history.time.clock import wall_hours
from bathtub.history.time.periods import Timetable
from bathtub.life.fitting.bounds import SIGNIFICANCE

_FEWEST_MONTHS = 3
_MONTH = 30.0  # days
_BAD_SPELL = 90.0
_LONGEST_BEFORE = 730.0


@dataclass(frozen=True, slots=True)
class Change(Result):
    """`of` is plant, asset or component. `expected` is from the twelve months before."""

    of: str
    label: str | None
    failures: int
    expected: float
    p_value: float


@dataclass(frozen=True, slots=True)
class ActionEffect(Result):
    """Failures a month: `before` the bad spell that may have prompted the action, in it, and after.

    `ratio` is after over before, with its 95 % bounds.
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


def changes_in(
    table: Timetable, at: int, assets: Groups, parts: Groups | None
) -> tuple[Change, ...]:
    """Each kind of group has its own control of false discoveries."""
    if table.covered[max(at - 12, 0) : at].sum() < _FEWEST_MONTHS:
        return ()
    months = slice(max(at - 12, 0), at + 1)
    watched = np.nan_to_num(table.watched[:, months])
    if not watched.any():
        watched = np.tile(table.covered[months], (len(watched), 1))
    counts, whole = _counts(assets, table)[:, months], watched.sum(axis=0, keepdims=True)
    found = _unusual("plant", [None], counts.sum(axis=0, keepdims=True), whole)
    if len(assets) > 1:
        found += _unusual("asset", assets.keys[:, 0].to_list(), counts, watched)
    if parts is not None:
        named = parts.keys[:, 0].is_not_null()
        counts = _counts(parts, table)[named.to_numpy(), months]
        found += _unusual("component", parts.keys[:, 0].filter(named).to_list(), counts, whole)
    return tuple(found)


def _counts(groups: Groups, table: Timetable) -> Array:
    period, size = table.of_stop[groups.events.stop], len(table.labels)
    kept = groups.events.failed & (period < size)
    cells = (groups.units.group[groups.events.unit] * size + period)[kept]
    return np.bincount(cells, minlength=len(groups) * size).reshape(len(groups), size)


def _unusual(of: str, labels: list[str | None], counts: Array, watched: Array) -> list[Change]:
    """The last column against the others."""
    past, now = counts[:, :-1], counts[:, -1]
    watched = np.broadcast_to(watched, counts.shape)
    before, during = watched[:, :-1].sum(axis=1), watched[:, -1]
    scatter, free = _scatter(past, watched[:, :-1])
    p_values = _same_rate(past.sum(axis=1), before, now, during, scatter, free)
    p_values = np.where((before > 0) & (during > 0) & (counts.sum(axis=1) > 0), p_values, np.nan)
    expected = ratio(past.sum(axis=1) * during, before)
    chosen = sorted(np.flatnonzero(discoveries(p_values)).tolist(), key=lambda at: p_values[at])
    return [
        Change(of, labels[at], int(now[at]), float(expected[at]), float(p_values[at]))
        for at in chosen
    ]


def _scatter(counts: Array, watched: Array) -> tuple[Array, Array]:
    """How many times Poisson's variance each row shows, 1 at least, and its degrees of freedom."""
    expected = np.nan_to_num(watched * ratio(counts.sum(axis=1), watched.sum(axis=1))[:, None])
    free = np.maximum((watched > 0).sum(axis=1) - 1, 1)
    return np.maximum(np.nansum(ratio((counts - expected) ** 2, expected), axis=1) / free, 1), free


def _same_rate(
    old: Array, before: Array, new: Array, after: Array, scatter: Array, free: Array
) -> Array:
    """Two-sided p-values of the binomial test, on counts divided by their scatter.

    That scatter is only an estimate, so Student's law widens the tails where it is large.
    """
    share = np.nan_to_num(ratio(after, before + after))
    old, new = old / scatter, new / scatter
    at_least = np.where(new > 0, special.betainc(np.maximum(new, 1e-9), old + 1, share), 1.0)
    at_most = np.where(old > 0, special.betainc(np.maximum(old, 1e-9), new + 1, 1 - share), 1.0)
    tail = np.minimum(np.minimum(at_least, at_most), 0.5)
    widened = special.stdtr(free, special.ndtri(np.maximum(tail, 1e-300)))
    return np.asarray(2 * np.where(scatter > 1.5, widened, tail))


def effect_of(log: Log, date: dt.date) -> ActionEffect:
    """People act after a bad spell, which ends by itself, so the reference stops short of it."""
    own = workings(log)
    assert own.recorded is not None
    moment = dt.datetime.combine(date, dt.time())
    start, end, origin = wall_hours(pl.Series([*own.recorded, moment])) / 24
    spell = min(_BAD_SPELL, (origin - start) / 3)
    if end - origin < _MONTH / 2 or origin - start < _FEWEST_MONTHS * _MONTH:
        raise Refusal("action-outside", first=own.recorded[0], last=own.recorded[1])
    days = own.stops.wall[own.stops.failed] / 24 - origin
    first = max(start - origin, -spell - _LONGEST_BEFORE)
    edges = np.linspace(first, -spell, max(round((-spell - first) / _MONTH), 2) + 1)
    by_month = np.histogram(days[~np.isnan(days)], edges)[0]
    scatter, free = _scatter(by_month[None], np.diff(edges)[None])
    old, before = by_month.sum(keepdims=True), np.array([-spell - first])
    new, after = np.array([((days >= 0) & (days <= end - origin)).sum()]), np.array([end - origin])
    p_value = float(_same_rate(old, before, new, after, scatter, free)[0])
    a, b, scale = (
        float(new[0] / scatter[0]),
        float(old[0] / scatter[0]),
        float(before[0] / after[0]),
    )
    low = float(special.betaincinv(a, b + 1, SIGNIFICANCE / 2)) if a else 0.0
    high = float(special.betaincinv(a + 1, b, 1 - SIGNIFICANCE / 2)) if b else 1.0
    rates = _MONTH * old[0] / before[0], _MONTH * new[0] / after[0]
    direction: Literal["better", "worse"] = "better" if rates[1] < rates[0] else "worse"
    return ActionEffect(
        date=date,
        verdict=direction if p_value <= SIGNIFICANCE else "unclear",
        before=float(rates[0]),
        just_before=_MONTH * int(((days >= -spell) & (days < 0)).sum()) / float(spell),
        after=float(rates[1]),
        days_after=float(after[0]),
        ratio=float(rates[1] / rates[0]) if rates[0] else None,
        ratio_bounds=(scale * low / (1 - low), scale * high / (1 - high) if high < 1 else None),
        p_value=p_value,
    )
