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

# The search for a gamma law stays in these ranges, far wider than real lives need. The mean is in
# units of the sample's mean time. A shape that ends this near an edge has found no maximum.
_LOG_SHAPES, _LOG_MEANS, _EDGE = (math.log(0.02), math.log(1e4)), (-30, 30), 1e-3
# The search first tries twice the shape and a third more mean, and ends at this precision.
_FIRST_STEPS, _TOLERANCE = np.array([[0, 0], [0.7, 0], [0, 0.3]]), 1e-7
# These stand in for infinity, which the search cannot handle.
_LARGEST_LOG_SCALE, _WORST_COST = 600, 1e300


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
        """Return the mean of life to the power `order`. It is infinite if the tail is too long."""
        power = order * self.sigma
        return math.exp(order * self.mu) / float(np.sinc(power)) if power < 1 else math.inf

    def _line(self) -> Line:
        return Line(self.mu, self.sigma)


@dataclass(frozen=True, slots=True)
class Gumbel(Law):
    """Gumbel's law of the smallest value: R(t) = exp(−exp((t − mu) / sigma))."""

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
    """Return a gamma law's parameters by name and its log-likelihood, or None with no maximum.

    The gamma law is no location-scale family, so `maximise` cannot fit it.
    """
    from scipy import optimize

    weight, unit = lives.weights, float(np.average(lives.time, weights=lives.weights))
    time = lives.time / unit
    in_interval = np.zeros(len(time), bool) if lives.after is None else ~np.isnan(lives.after)
    exact, suspended = lives.failed & ~in_interval, ~lives.failed

    @np.errstate(all="ignore")
    def cost(logs: Array) -> float:
        """Return minus the log-likelihood. `logs` is (ln shape, ln mean)."""
        shape, scale = math.exp(logs[0]), math.exp(min(logs[1] - logs[0], _LARGEST_LOG_SCALE))
        x = time[exact] / scale
        total = weight[exact] @ (
            (shape - 1) * np.log(x) - x - special.gammaln(shape) - np.log(scale * unit)
        )
        total += weight[suspended] @ np.log(special.gammaincc(shape, time[suspended] / scale))
        if lives.after is not None:
            ends = special.gammaincc(
                shape, np.array([lives.after[in_interval] / unit, time[in_interval]]) / scale
            )
            total += weight[in_interval] @ np.log(ends[0] - ends[1])
        if lives.entry is not None:
            total -= weight @ np.log(special.gammaincc(shape, lives.entry / unit / scale))
        return -float(total) if np.isfinite(total) else _WORST_COST

    # The second parameter is the mean, which hardly depends on the shape.
    start = np.array([0.0, math.log(lives.units / lives.failures)])
    simplex = start + _FIRST_STEPS
    best = optimize.minimize(
        cost,
        start,
        method="Nelder-Mead",
        bounds=[_LOG_SHAPES, _LOG_MEANS],
        options={"initial_simplex": simplex, "xatol": _TOLERANCE, "fatol": _TOLERANCE},
    )
    log_shape, log_mean = best.x
    if not best.success or not _LOG_SHAPES[0] + _EDGE < log_shape < _LOG_SHAPES[1] - _EDGE:
        return None
    parameters = {"shape": math.exp(log_shape), "scale": unit * math.exp(log_mean - log_shape)}
    return parameters, -float(best.fun)
