"""The power law (Crow-AMSAA): λ·t^β failures are expected by age t.

Sources, listed in docs/methods.md: Crow (1974, 1982).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from bathtub.core.arrays import Array
from bathtub.core.results import HIDDEN, Result
from bathtub.life.fitting.goodness_of_fit import Statistic
from bathtub.repairable.events import Events
from bathtub.repairable.poisson import smallest_count

_GRID = (np.arange(160) + 0.5) / 160
_SEED = 1975
_SHAPES = (0.01, 50.0)


@dataclass(frozen=True, slots=True)
class Forecast(Result):
    """Failures of all the units over the coming `period`, with a prediction interval."""

    period: float
    expected: float
    low: int
    high: int


@dataclass(frozen=True, slots=True)
class Reached:
    """One unit's expected `count` of failures at the greatest `age`, where λ may underflow."""

    age: float
    count: float


@dataclass(frozen=True, slots=True)
class PowerLaw(Result):
    """`current_mtbf` holds at the greatest age reached. `gof` is Cramér-von Mises's test."""

    beta: float
    beta_unbiased: float | None
    lambda_: float
    current_mtbf: float
    intervals: Mapping[str, tuple[float, float]]
    gof: Statistic | None
    forecast: Forecast
    _workings: Reached = field(metadata=HIDDEN, repr=False)

    def expected_failures(self, t: Array) -> Array:
        """The mean number of failures of one unit by age `t`."""
        return np.asarray(self._workings.count * (t / self._workings.age) ** self.beta)


def fit_power_law(events: Events, confidence: float, period: float | None) -> PowerLaw | None:
    """By maximum likelihood. `period` defaults to a quarter of the greatest age."""
    count, oldest = len(events.age), float(events.end.max(initial=0))
    if count < 2:
        return None
    ends = events.end[events.end > 0] / oldest
    depth = -float(np.log(events.age / oldest).sum())
    plain = events.entry is None and events.after is None
    entries = np.zeros(0) if events.entry is None else events.entry[events.entry > 0] / oldest
    if depth < 1e-9 * count:
        return None
    shape = _shape(count, depth, np.log(ends)) if plain else _searched_shape(events, oldest)
    if shape is None:
        return None
    beta, information = shape
    cut = int(events.ended_by_failure.sum())
    per_unit = count / float((ends**beta).sum() - (entries**beta).sum())

    # For one unit, β/β̂ and the expected count are independent gamma variables: exactly so when
    # observation ends at a failure. The same form, with the observed information, serves for many.
    worth = information * beta**2
    freedom = worth * max(count - cut, 1) / count
    tails = np.array([1 - confidence, 1 + confidence]) / 2
    shapes = special.gammaincinv(freedom, _GRID)[:, None] * beta / worth
    totals = special.gammaincinv(count + (0.0 if cut else 0.5), _GRID)
    distinct, repeats = np.unique(ends, return_counts=True)
    counts = totals / (distinct**shapes @ repeats - (entries**shapes).sum(axis=1))[:, None]
    ahead = (period or oldest / 4) / oldest

    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        coming = counts * (((distinct + ahead) ** shapes - distinct**shapes) @ repeats)[:, None]
        coming = np.quantile(np.minimum(coming, 1e15), (np.arange(400) + 0.5) / 400)
        expected = per_unit * float(((ends + ahead) ** beta - ends**beta).sum())
        scale = float(per_unit / np.float64(oldest) ** beta)
        intervals = {
            "beta": special.gammaincinv(freedom, tails) * beta / worth,
            "lambda": np.exp(np.quantile(np.log(counts) - shapes * math.log(oldest), tails)),
            "current_mtbf": np.quantile(oldest / (counts * shapes), tails),
        }
    low, high = (smallest_count(coming, float(tail)) for tail in tails)
    return PowerLaw(
        beta=beta,
        beta_unbiased=beta * (count - cut - 1) / count if plain and count - cut > 1 else None,
        lambda_=scale,
        current_mtbf=oldest / (per_unit * beta),
        intervals={name: (float(ends[0]), float(ends[1])) for name, ends in intervals.items()},
        gof=_cramer_von_mises(events) if plain else None,
        forecast=Forecast(ahead * oldest, expected, low, high),
        _workings=Reached(oldest, per_unit),
    )


def _shape(count: int, depth: float, log_ends: Array) -> tuple[float, float]:
    """The maximum of the concave profile likelihood, and the information there."""
    beta, information = count / depth, 0.0
    for _ in range(100):
        weights = special.softmax(beta * log_ends)
        mean = float(weights @ log_ends)
        information = count / beta**2 + count * float(weights @ (log_ends - mean) ** 2)
        step = (count / beta - depth - count * mean) / information
        beta = max(beta + step, beta / 2)
        if abs(step) < 1e-12 * beta:
            break
    return beta, information


def _searched_shape(events: Events, oldest: float) -> tuple[float, float] | None:
    """The same with late entries, or failures counted by period. None if there is no maximum."""
    from scipy import optimize

    ends = events.end / oldest
    entries = 0 * ends if events.entry is None else events.entry / oldest
    age = events.age / oldest

    def loss(beta: float) -> float:
        if events.after is None:
            rates = np.log(beta) + (beta - 1) * np.log(age)
        else:
            rates = beta * np.log(age) + np.log1p(-((events.after / events.age) ** beta))
        return float(len(age) * np.log((ends**beta - entries**beta).sum()) - rates.sum())

    found = optimize.minimize_scalar(
        lambda log: loss(math.exp(log)),
        bounds=(math.log(_SHAPES[0]), math.log(_SHAPES[1])),
        options={"xatol": 1e-9},
    )
    beta = math.exp(found.x)
    step = 1e-3 * beta
    information = (loss(beta + step) - 2 * loss(beta) + loss(beta - step)) / step**2
    inside = 1.01 * _SHAPES[0] < beta < 0.99 * _SHAPES[1]
    return (beta, information) if inside and information * beta**2 > 0.05 else None


def _cramer_von_mises(events: Events) -> Statistic | None:
    """Under the power law, ln(end/age) is exponential, so the null law is simulated once."""
    free = np.ones(len(events.age), bool)
    free[np.cumsum(events.sizes)[events.ended_by_failure] - 1] = False
    depths = np.log(np.repeat(events.end, events.sizes) / events.age)[free]
    if len(depths) < 3 or not depths.any():
        return None

    def statistic(rows: Array) -> Array:
        size = rows.shape[1]
        u = np.sort(np.exp(-rows * (size - 1) / rows.sum(axis=1, keepdims=True)), axis=1)
        return np.asarray(1 / (12 * size) + ((u - (np.arange(size) + 0.5) / size) ** 2).sum(axis=1))

    seen = float(statistic(depths[None])[0])
    null = statistic(np.random.default_rng(_SEED).exponential(size=(3999, min(len(depths), 200))))
    return Statistic(seen, float(1 + (null >= seen).sum()) / (len(null) + 1))
