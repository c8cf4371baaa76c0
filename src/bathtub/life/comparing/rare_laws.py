"""The gamma, log-logistic and Gumbel laws, which take part only in the comparison of laws.

Sources, listed in docs/methods.md: Meeker and Escobar (1998).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bathtub.core.arrays import Array
from bathtub.life.fitting.families import EXTREME, LOGISTIC
from bathtub.life.laws import Law, Line, Paper
from bathtub.life.samples import Lives

_LOG_SHAPES = (math.log(0.02), math.log(1e4))


@dataclass(frozen=True, slots=True)
class Loglogistic(Law):
    """The natural logarithm of life is logistic, with location `mu` and scale `sigma`."""

    mu: float
    sigma: float
    name = "loglogistic"
    _paper = Paper(LOGISTIC)

    @property
    def mean(self) -> float:
        return self._moment(1)

    @property
    def std(self) -> float:
        return math.sqrt(self._moment(2) - self.mean**2) if self.sigma < 0.5 else math.inf

    def _moment(self, order: int) -> float:
        power = order * self.sigma
        return math.exp(order * self.mu) / float(np.sinc(power)) if power < 1 else math.inf

    def _line(self) -> Line:
        return Line(self.mu, self.sigma)


@dataclass(frozen=True, slots=True)
class Gumbel(Law):
    """That of the smallest value: R(t) = exp(−exp((t − mu) / sigma))."""

    mu: float
    sigma: float
    name = "gumbel"
    _paper = Paper(EXTREME, logarithmic=False)

    @property
    def mean(self) -> float:
        return self.mu - np.euler_gamma * self.sigma

    @property
    def std(self) -> float:
        return self.sigma * math.pi / math.sqrt(6)

    def _line(self) -> Line:
        return Line(self.mu, self.sigma)


def fit_gamma(lives: Lives) -> tuple[dict[str, float], float] | None:
    """Its shape and scale, and the log-likelihood. It has no paper, so the kernel cannot serve."""
    from scipy import optimize

    weight, unit = lives.weights, float(np.average(lives.time, weights=lives.weights))
    time = lives.time / unit
    inside = np.zeros(len(time), bool) if lives.after is None else ~np.isnan(lives.after)
    exact, sound = lives.failed & ~inside, ~lives.failed

    @np.errstate(all="ignore")
    def cost(logs: Array) -> float:
        shape, scale = math.exp(logs[0]), math.exp(min(logs[1] - logs[0], 600))
        x = time[exact] / scale
        total = weight[exact] @ (
            (shape - 1) * np.log(x) - x - special.gammaln(shape) - np.log(scale * unit)
        )
        total += weight[sound] @ np.log(special.gammaincc(shape, time[sound] / scale))
        if lives.after is not None:
            ends = special.gammaincc(
                shape, np.array([lives.after[inside] / unit, time[inside]]) / scale
            )
            total += weight[inside] @ np.log(ends[0] - ends[1])
        if lives.entry is not None:
            total -= weight @ np.log(special.gammaincc(shape, lives.entry / unit / scale))
        return -float(total) if np.isfinite(total) else 1e300

    # The second parameter is the mean, which hardly depends on the shape.
    start = np.array([0.0, math.log(lives.units / lives.failures)])
    simplex = start + np.array([[0, 0], [0.7, 0], [0, 0.3]])
    found = optimize.minimize(
        cost,
        start,
        method="Nelder-Mead",
        bounds=[_LOG_SHAPES, (-30, 30)],
        options={"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-7},
    )
    if not found.success or not _LOG_SHAPES[0] + 1e-3 < found.x[0] < _LOG_SHAPES[1] - 1e-3:
        return None
    return {
        "shape": math.exp(found.x[0]),
        "scale": unit * math.exp(found.x[1] - found.x[0]),
    }, -float(found.fun)
