"""Life laws. Each function of time takes a number or an array, and returns the same kind.

Sources, listed in docs/methods.md: Meeker and Escobar (1998).
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
from scipy import special

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.results import Result
from bathtub.life.fitting.families import EXTREME, GAUSSIAN, Family

T = TypeVar("T", float, Array)
# The range of β that is accepted. Below it the moments soon overflow, and above it all lives are
# practically equal.
SHAPES = (0.02, 1e6)
# These keep a lognormal's median within the range of any other time, and its mean finite.
_LARGEST_MU, _SIGMAS = 130, (1e-6, 25)


def _float_or_array(values: Any) -> Any:
    return float(values) if np.ndim(values) == 0 else values


class Paper(NamedTuple):
    """The probability paper on which laws of one kind are straight lines."""

    family: Family
    logarithmic: bool = True


class Line(NamedTuple):
    """A law on its paper: the family's location and scale, and the origin of time."""

    location: float
    scale: float
    origin: float = 0.0


class Law(Result, ABC):
    """The distribution of a life."""

    __slots__ = ()
    name: ClassVar[str]
    _paper: ClassVar[Paper]

    @abstractmethod
    def _line(self) -> Line: ...

    @property
    @abstractmethod
    def mean(self) -> float:
        """The mean life."""

    @property
    @abstractmethod
    def std(self) -> float:
        """The standard deviation of life."""

    def reliability(self, t: T) -> T:
        """Return R(t), the chance of lasting beyond `t`."""
        result: T = _float_or_array(np.exp(self._paper.family.log_survival(self._z(t))))
        return result

    def unreliability(self, t: T) -> T:
        """Return F(t) = 1 − R(t). A tiny value keeps all its digits."""
        result: T = _float_or_array(self._paper.family.cdf(self._z(t)))
        return result

    def cumulative_hazard(self, t: T) -> T:
        """Return H(t) = −ln R(t)."""
        result: T = _float_or_array(0.0 - self._paper.family.log_survival(self._z(t)))
        return result

    def hazard(self, t: T) -> T:
        """Return the failure rate at age `t`."""
        _, scale, origin = self._line()
        log_hazard = self._paper.family.log_hazard(self._z(t))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if self._paper.logarithmic:
                age = np.asarray(t, float) - origin
                at_origin = np.where(age < 0, 0.0, self._hazard_at_origin())
                rate = np.where(age > 0, np.exp(log_hazard - np.log(age)) / scale, at_origin)
            else:
                rate = np.exp(log_hazard) / scale
        result: T = _float_or_array(rate)
        return result

    def density(self, t: T) -> T:
        """Return f(t), the probability density of a failure at age `t`."""
        alive = np.asarray(self.reliability(t))
        result: T = _float_or_array(np.where(alive > 0, self.hazard(t), 0.0) * alive)
        return result

    def quantile(self, p: T) -> T:
        """Return the time by which a share `p` has failed: B10 is `quantile(0.1)`."""
        result: T = _float_or_array(time_at(self, self._paper.family.quantile(p)))
        return result

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        """Draw random lives."""
        return np.asarray(time_at(self, self._paper.family.sample(rng, size)))

    def _hazard_at_origin(self) -> float:
        return 0.0

    def _z(self, t: Any) -> Array:
        """Return the standard deviate of the law's family at time `t`."""
        location, scale, origin = self._line()
        y = np.asarray(t, float) - origin
        if self._paper.logarithmic:
            with np.errstate(divide="ignore"):
                y = np.log(np.maximum(y, 0.0))
        return np.asarray((y - location) / scale)


def paper_of(law: Law | type[Law]) -> Paper:
    """Return the probability paper on which this law, or this kind of law, is straight."""
    return law._paper  # noqa: SLF001


def line_of(law: Law) -> Line:
    """Return the location, the scale and the origin of the law on its paper."""
    return law._line()  # noqa: SLF001


def time_at(law: Law, z: Any) -> Any:
    """Return the time at which a law reaches the standard deviate `z` of its family."""
    location, scale, origin = line_of(law)
    y = location + scale * z
    with np.errstate(over="ignore"):
        return origin + (np.exp(y) if paper_of(law).logarithmic else y)


@dataclass(frozen=True, slots=True)
class Weibull(Law):
    """R(t) = exp(−((t − gamma) / eta) ** beta)."""

    beta: float
    eta: float
    gamma: float = 0.0
    name = "weibull"
    _paper = Paper(EXTREME)

    def __post_init__(self) -> None:
        checks.within("beta", checks.positive("beta", self.beta), *SHAPES)
        checks.positive("eta", self.eta)
        checks.finite("gamma", self.gamma)

    @property
    def mean(self) -> float:
        return self.gamma + self.eta * weibull_coefficients(self.beta)[0]

    @property
    def std(self) -> float:
        return self.eta * weibull_coefficients(self.beta)[1]

    def _line(self) -> Line:
        return Line(math.log(self.eta), 1 / self.beta, self.gamma)

    def _hazard_at_origin(self) -> float:
        return math.inf if self.beta < 1 else 1 / self.eta if self.beta == 1 else 0.0


@dataclass(frozen=True, slots=True)
class Exponential(Law):
    """A constant failure rate."""

    rate: float
    name = "exponential"
    _paper = Paper(EXTREME)

    def __post_init__(self) -> None:
        checks.positive("rate", self.rate)

    @property
    def mean(self) -> float:
        return 1 / self.rate

    @property
    def std(self) -> float:
        return 1 / self.rate

    def _line(self) -> Line:
        return Line(-math.log(self.rate), 1.0)

    def _hazard_at_origin(self) -> float:
        return self.rate


@dataclass(frozen=True, slots=True)
class Lognormal(Law):
    """The natural logarithm of life is normal, with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float
    name = "lognormal"
    _paper = Paper(GAUSSIAN)

    def __post_init__(self) -> None:
        checks.within("mu", checks.finite("mu", self.mu), -_LARGEST_MU, _LARGEST_MU)
        checks.within("sigma", checks.positive("sigma", self.sigma), *_SIGMAS)

    @property
    def mean(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self.mu + self.sigma**2 / 2))

    @property
    def std(self) -> float:
        return self.mean * math.sqrt(special.expm1(self.sigma**2))

    def _line(self) -> Line:
        return Line(self.mu, self.sigma)


@dataclass(frozen=True, slots=True)
class Normal(Law):
    """A normal life, with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float
    name = "normal"
    _paper = Paper(GAUSSIAN, logarithmic=False)

    def __post_init__(self) -> None:
        checks.finite("mu", self.mu)
        checks.positive("sigma", self.sigma)

    @property
    def mean(self) -> float:
        return self.mu

    @property
    def std(self) -> float:
        return self.sigma

    def _line(self) -> Line:
        return Line(self.mu, self.sigma)


LAWS: dict[str, type[Law]] = {law.name: law for law in (Weibull, Exponential, Lognormal, Normal)}


def weibull_coefficients(beta: float) -> tuple[float, float]:
    """Return the textbooks' (A, B): the mean is γ + Aη, and the standard deviation is Bη."""
    a = float(special.gamma(1 + 1 / beta))
    spread = special.gammaln(1 + 2 / beta) - 2 * special.gammaln(1 + 1 / beta)
    return a, a * math.sqrt(max(float(special.expm1(spread)), 0.0))


def law_from(kind: type[Law], location: float, scale: float, origin: float = 0.0) -> Law:
    """Return the law of that kind with this location and scale. Only a Weibull has an origin."""
    if kind is Weibull:
        return Weibull(1 / scale, math.exp(location), origin)
    if kind is Exponential:
        return Exponential(math.exp(-location))
    return Lognormal(location, scale) if kind is Lognormal else Normal(location, scale)


def as_option(law: Law) -> dict[str, object]:
    """Return the law as {name: parameters}. An exponential is given as a Weibull with β = 1."""
    if isinstance(law, Exponential):
        return {"weibull": (1, law.mean)}
    return {law.name: tuple(law.to_dict().values())}
