"""The standard distributions behind the laws: smallest extreme value, normal and logistic."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

from bathtub.core.arrays import Array

_LOG_ROOT_TWO_PI = 0.5 * float(np.log(2 * np.pi))
LARGEST_EXPONENT = 700.0
"""exp() overflows a float just beyond 709."""
TINY = 1e-300
"""Stands in for zero in a logarithm or a divisor. It is near the smallest float."""


class Family(ABC):
    """A distribution of z = (y − location) / scale, where y is a time or its logarithm."""

    @abstractmethod
    def log_survival(self, z: Array) -> Any: ...

    @abstractmethod
    def log_hazard(self, z: Array) -> Any: ...

    @abstractmethod
    def slope(self, z: Array) -> Any:
        """Return the derivative of the log density at `z`."""

    @abstractmethod
    def quantile(self, p: Any) -> Any: ...

    @abstractmethod
    def at_cumulative_hazard(self, h: Array) -> Any:
        """Return the z at which −ln R = h. This keeps its digits far into the upper tail."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array: ...

    def log_density(self, z: Array) -> Any:
        return self.log_hazard(z) + self.log_survival(z)

    def cdf(self, z: Array) -> Any:
        return -np.expm1(self.log_survival(z))


class SmallestExtreme(Family):
    """The law of the standardised logarithm of a Weibull life: R(z) = exp(−exp(z))."""

    def log_survival(self, z: Array) -> Any:
        return -np.exp(np.minimum(z, LARGEST_EXPONENT))

    def log_hazard(self, z: Array) -> Any:
        return np.minimum(z, LARGEST_EXPONENT)

    def slope(self, z: Array) -> Any:
        return 1 + self.log_survival(z)

    def quantile(self, p: Any) -> Any:
        with np.errstate(divide="ignore"):
            return np.log(-np.log1p(-np.asarray(p, float)))

    def at_cumulative_hazard(self, h: Array) -> Any:
        return np.log(h)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return np.log(rng.standard_exponential(size))


class Gaussian(Family):
    """The standard normal law, behind normal and lognormal lives."""

    def log_survival(self, z: Array) -> Any:
        return special.log_ndtr(-z)

    def log_density(self, z: Array) -> Any:
        return -0.5 * z * z - _LOG_ROOT_TWO_PI

    def log_hazard(self, z: Array) -> Any:
        with np.errstate(divide="ignore"):
            return 0.5 * np.log(2 / np.pi) - np.log(special.erfcx(z / np.sqrt(2)))

    def slope(self, z: Array) -> Any:
        return -z

    def quantile(self, p: Any) -> Any:
        return special.ndtri(p)

    def at_cumulative_hazard(self, h: Array) -> Any:
        return -special.ndtri_exp(-h)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return rng.standard_normal(size)


class Logistic(Family):
    """The standard logistic law, behind log-logistic lives."""

    def log_survival(self, z: Array) -> Any:
        return special.log_expit(-z)

    def log_hazard(self, z: Array) -> Any:
        return special.log_expit(z)

    def slope(self, z: Array) -> Any:
        return -np.tanh(z / 2)

    def quantile(self, p: Any) -> Any:
        return special.logit(p)

    def at_cumulative_hazard(self, h: Array) -> Any:
        return h + np.log(-np.expm1(-h))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        return rng.logistic(size=size)


LOGISTIC = Logistic()
EXTREME = SmallestExtreme()
GAUSSIAN = Gaussian()


def two_sided(confidence: float) -> float:
    """Return the normal deviate of a two-sided interval: 1.96 for 0.95."""
    return float(special.ndtri(0.5 + confidence / 2))
