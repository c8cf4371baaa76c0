"""How many of the survivors will fail next, allowing for the doubt on their law.

Each law is weighed by its likelihood, evenly over the location and the logarithm of the scale. That
makes predictions exact for samples that stop at a failure. See Meeker and Escobar (1998).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.core.results import Result, workings
from bathtub.life.fitting.bounds import Region
from bathtub.life.fitting.kernel import maximise
from bathtub.life.laws import line_of, paper_of
from bathtub.life.life_fit import LifeFit

_STEPS = 8
_AGE_CLASSES = 150
_FEW_FAILURES = 100


@dataclass(frozen=True, slots=True)
class Ahead(Result):
    """Failures in all, by that much more running time on each unit."""

    time: float
    expected: float
    low: int
    high: int


@dataclass(frozen=True, slots=True)
class FailureForecast(Result):
    """Among the `survivors`, none replaced, if each runs `horizon` more. `steps` lead up to it."""

    horizon: float
    survivors: int
    expected: float
    low: int
    high: int
    confidence: float
    steps: tuple[Ahead, ...]


def forecast_failures(life: LifeFit, horizon: float, steps: int = _STEPS) -> FailureForecast:
    checks.positive("--horizon", horizon)
    lives, region, law = workings(life).lives, workings(life).region, life.law
    if lives.failed.all():
        raise Refusal("no-survivors")
    if law is None or region is None or life.failures < (1 if region.fixed_shape else 2):
        raise Refusal("too-few-to-forecast")
    ages, counts = lives.time[~lives.failed], lives.weights[~lives.failed]
    classes, sizes = _classes(ages, counts)
    a, b, weight = _laws(region, life.failures)
    likelihood, paper, origin = region.likelihood, paper_of(law), line_of(law).origin

    def log_survival(time: Array) -> Array:
        y = np.log(np.maximum(time - origin, 1e-300)) if paper.logarithmic else time
        return np.asarray(
            paper.family.log_survival(
                b[:, None] * (y - likelihood.centre) / likelihood.spread - a[:, None]
            )
        )

    found = []
    for time in np.linspace(0, horizon, steps + 1)[1:].tolist():
        risk = law.cumulative_hazard(ages + time) - law.cumulative_hazard(ages)
        chances = -np.expm1(log_survival(classes + time) - log_survival(classes))
        ends = (
            _quantile(chances, sizes, weight, (1 + side * life.confidence) / 2) for side in (-1, 1)
        )
        found.append(Ahead(time, float(-counts @ np.expm1(-risk)), *ends))
    last = found[-1]
    return FailureForecast(
        float(horizon),
        round(counts.sum()),
        last.expected,
        last.low,
        last.high,
        life.confidence,
        tuple(found),
    )


def _classes(ages: Array, counts: Array) -> tuple[Array, Array]:
    distinct, which = np.unique(ages, return_inverse=True)
    which = which * min(_AGE_CLASSES, len(distinct)) // len(distinct)
    sizes = np.bincount(which, counts)
    return np.bincount(which, counts * ages) / sizes, sizes


@np.errstate(all="ignore")
def _laws(region: Region, failures: int) -> tuple[Array, Array, Array]:
    """A grid of the kernel's (a, b), and the chance of each. Few failures give it long tails."""
    likelihood, peak = region.likelihood, region.peak
    offsets = np.linspace(-9, 6, 41) if failures < _FEW_FAILURES else np.linspace(-4.2, 4.2, 13)
    shapes = peak.b
    if not region.fixed_shape:
        shapes = peak.b * np.exp(offsets * np.sqrt(peak.local.aa / peak.local.determinant) / peak.b)
    grids = []
    for b in shapes[:, None]:
        best = maximise(likelihood, b)
        spread = best.local.aa**-0.5
        a = best.a - offsets * spread
        if likelihood.sizes[0] < 5000:
            values = likelihood.take(np.zeros(len(a), int)).at(a, np.repeat(b, len(a))).value
        else:
            values = np.concatenate([likelihood.at(own, b).value for own in a[:, None]])
        grids.append([a, np.repeat(b, len(a)), values + np.log(spread / b)])
    a, b, logs = np.hstack(grids)
    kept = logs > np.nanmax(logs) - 14
    return a[kept], b[kept], special.softmax(logs[kept])


def _quantile(chances: Array, sizes: Array, weight: Array, share: float) -> int:
    """Under each law, the count is taken as binomial, with its true mean and variance."""
    mean = np.maximum(chances @ sizes, 1e-12)
    p = np.clip(chances**2 @ sizes / mean, 1e-12, 1)
    trials = mean / p
    low, high = -1, int(sizes.sum())
    while high - low > 1:
        count = (low + high) // 2
        more = special.betainc(count + 1, np.maximum(trials - count, 1e-300), p)
        enough = 1 - np.where(trials > count, more, 0) @ weight >= share
        low, high = (low, count) if enough else (count, high)
    return high
