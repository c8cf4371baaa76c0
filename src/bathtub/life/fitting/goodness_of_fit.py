"""Goodness of fit: Anderson-Darling and Kolmogorov-Smirnov by bootstrap, and the table KS test.

Sources, listed in docs/methods.md: Stephens (1974), and Marsaglia, Tsang and Wang (2003) for the
exact KS law.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bathtub.core.arrays import Array
from bathtub.core.results import Result
from bathtub.life.fitting.bounds import SIGNIFICANCE
from bathtub.life.fitting.estimator import Estimator
from bathtub.life.laws import Law, line_of, paper_of, time_at
from bathtub.life.samples import in_rows

RESAMPLES = 3999
_FEWEST_RESAMPLES = 199
_LIVES_IN_ALL = 1_000_000
_LIVES_AT_ONCE = 40_000
_MOST_FAILURES = 500
_MOST_LIVES = 50_000
SEED = 1939


@dataclass(frozen=True, slots=True)
class Statistic(Result):
    """A test statistic and its p-value."""

    statistic: float
    p_value: float | None


@dataclass(frozen=True, slots=True)
class TableKs(Result):
    """The textbook test. It takes the parameters as known, so it accepts nearly any fitted law."""

    statistic: float
    critical: float
    accepted: bool


@dataclass(frozen=True, slots=True)
class GoodnessOfFit(Result):
    """The verdict is Anderson-Darling's, at 5 %."""

    ad: Statistic
    ks: Statistic
    table_ks: TableKs | None
    resamples: int
    rejected: bool


def goodness_of_fit(
    law: Law,
    time: Array,
    failed: Array,
    estimator: Estimator,
    table_ks: TableKs | None = None,
    resamples: int = RESAMPLES,
    seed: int = SEED,
    entry: float = 0.0,
) -> GoodnessOfFit:
    """Test `law` on an ascending sample. Every resample is refitted by `estimator`.

    `entry` is an age that every unit had to outlast to be in the sample.

    Beyond 500 failures both statistics have their limiting laws, so smaller resamples serve.
    """
    fitted = _past(law.unreliability(time), law.unreliability(entry) if entry else 0.0)
    ad, ks = (float(x[0]) for x in distances(fitted[None], failed[None]))
    size = math.ceil(len(time) * min(1.0, _MOST_FAILURES / failed.sum()))
    if size > _MOST_LIVES:
        return GoodnessOfFit(Statistic(ad, None), Statistic(ks, None), table_ks, 0, False)
    budget = _LIVES_IN_ALL // size // (30 if estimator.located else 1)
    wanted = min(resamples, max(_FEWEST_RESAMPLES, budget), 399 if estimator.located else resamples)
    rng = np.random.default_rng(seed)
    at_once = max(1, _LIVES_AT_ONCE // size)
    drawn = np.hstack(
        [
            _resample(
                law, time, failed, estimator, (min(at_once, wanted - start), size), rng, entry
            )
            for start in range(0, wanted, at_once)
        ]
    )
    drawn[1] *= math.sqrt(size / len(time))
    count = drawn.shape[1]
    p_ad, p_ks = (1 + (drawn >= np.array([[ad], [ks]])).sum(axis=1)) / (count + 1)
    return GoodnessOfFit(
        Statistic(ad, float(p_ad)),
        Statistic(ks, float(p_ks)),
        table_ks,
        count,
        bool(p_ad <= SIGNIFICANCE),
    )


def distances(fitted: Array, failed: Array) -> Array:
    """A² and D between each row's fitted F and its Kaplan-Meier estimate, up to the last life.

    A² weighs each age by the chance of still being watched, or the estimate's shaky tail would
    rule it. With no suspension, or all at the end, that weight is one: the usual statistic.
    """
    size = fitted.shape[1]
    u = np.clip(fitted, 1e-300, 1 - 1e-16)
    left = np.arange(size, 0, -1)
    complete = failed.all()
    after = 1 - np.cumprod(1 - (failed[:1] if complete else failed) / left, axis=1)
    before = np.hstack([np.zeros((len(after), 1)), after[:, :-1]])
    watched = left / size / (1 - before)
    ks = np.maximum(after - u, u - before).max(axis=1)
    # ∫ (c − u)² / (u (1 − u)) du over each step c of the estimate.
    log_u = np.log(u)
    rise, log_rise, log_fall = (np.diff(x, axis=1, prepend=0.0) for x in (u, log_u, np.log1p(-u)))
    steps = before**2 * log_rise - (1 - before) ** 2 * log_fall - rise
    beyond = np.where(failed[:, -1], u[:, -1] - 1 - log_u[:, -1], 0.0) * watched[:, -1]
    return np.array([size * ((steps * watched).sum(axis=1) + beyond), ks])


def _past(fitted: Array, before: Array | float) -> Array:
    """F among the units that outlast an age, by which a share `before` has failed."""
    return np.asarray((fitted - before) / (1 - before))


def _resample(
    law: Law,
    time: Array,
    failed: Array,
    estimator: Estimator,
    shape: tuple[int, int],
    rng: np.random.Generator,
    entry: float,
) -> Array:
    lives, status = resampled(law, time, failed, shape, rng, entry)
    if paper_of(law).logarithmic:
        origin = line_of(law).origin
        lives = lives if estimator.located and origin > 0 else lives - origin
        lives = np.maximum(lives, 1e-300)
    entries = np.full(lives.size, entry) if entry else None
    found = estimator(replace(in_rows(lives, status), entry=entries), refinements=8)
    with np.errstate(all="ignore"):
        ages = lives - found.origin[:, None]
        y = np.log(np.maximum(ages, 1e-300)) if paper_of(law).logarithmic else ages
        fitted = paper_of(law).family.cdf((y - found.location[:, None]) / found.scale[:, None])
        if entry:
            at = np.log(entry) if paper_of(law).logarithmic else entry
            fitted = _past(
                fitted, paper_of(law).family.cdf((at - found.location) / found.scale)[:, None]
            )
        drawn = distances(fitted, status)
    return np.asarray(drawn[:, np.isfinite(drawn).all(axis=0)])


def resampled(
    law: Law,
    time: Array,
    failed: Array,
    shape: tuple[int, int],
    rng: np.random.Generator,
    entry: float = 0.0,
) -> tuple[Array, Array]:
    """Resamples with the sample's own order of failures and suspensions.

    Whatever the censoring, the hazard that all units together run up between two failures is a
    unit exponential. Each such span is drawn anew, and its suspensions keep their places in it.
    """
    if failed.all() and not entry:
        return np.sort(law.sample(rng, shape), axis=1), np.ones(shape, bool)
    begun = law.cumulative_hazard(entry) if entry else 0.0
    units = np.linspace(0, len(time) - 1, shape[1]).round().astype(int)
    time, failed = time[units], failed[units]
    at_risk = np.arange(len(time), 0, -1)
    exposure = np.maximum(np.diff(law.cumulative_hazard(time), prepend=begun), 0) * at_risk
    exposure += 1e-12 * failed
    span = np.cumsum(failed) - failed
    totals = np.bincount(span, exposure)
    drawn = rng.standard_exponential((shape[0], len(totals)))
    if not failed[-1] and totals[-1] == 0:
        totals[-1] = np.inf
    hazard = np.cumsum(exposure / totals[span] * drawn[:, span] / at_risk, axis=1)
    lives = time_at(
        law, paper_of(law).family.at_cumulative_hazard(np.maximum(begun + hazard, 1e-300))
    )
    return lives, np.broadcast_to(failed, shape)


def table_ks(law: Law, time: Array, share: Array, size: int) -> TableKs:
    """The largest gap between F and the ranks, against Kolmogorov's critical value at 5 %."""
    gap = float(np.nanmax(np.abs(law.unreliability(time) - share)))
    critical = kolmogorov_critical(size)
    return TableKs(gap, critical, gap < critical)


def kolmogorov_critical(size: int) -> float:
    """The exact critical value at 5 %, and Vrbik's expansion of it beyond 200 lives."""
    root = math.sqrt(size)
    limit = float(special.kolmogi(SIGNIFICANCE))
    if size > 200:
        return (limit - 1 / (6 * root) - (limit - 1) / (4 * size)) / root
    # Twice the one-sided tail is right to the second order; one secant step removes the rest.
    first = float(special.smirnovi(size, SIGNIFICANCE / 2))
    second = first * (1 - 1e-4)
    high, low = _kolmogorov_cdf(size, first), _kolmogorov_cdf(size, second)
    return first - (high - (1 - SIGNIFICANCE)) * (first - second) / (high - low)


def _kolmogorov_cdf(size: int, gap: float) -> float:
    """Durbin's matrix, as laid out by Marsaglia, Tsang and Wang (2003)."""
    k = int(size * gap) + 1
    h, m = k - size * gap, 2 * k - 1
    steps = np.subtract.outer(np.arange(m), np.arange(m)) + 1
    matrix = (steps >= 0).astype(float)
    powers = h ** np.arange(1, m + 1)
    matrix[:, 0] -= powers
    matrix[-1] -= powers[::-1]
    matrix[-1, 0] += max(2 * h - 1, 0) ** m
    matrix /= special.gamma(np.maximum(steps, 0) + 1)
    scale = math.exp(math.lgamma(size + 1) - size * math.log(size))
    return float(np.linalg.matrix_power(matrix, size)[k - 1, k - 1] * scale)
