"""How many spares cover a period.

Sources, listed in docs/methods.md: Rausand and Høyland (2004), on renewal counts.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.core.origin import Origin, calculated
from bathtub.core.results import HIDDEN, Result
from bathtub.life.laws import Law, as_option
from bathtub.repairable import poisson

_STEPS = 1 << 14
_MOST_RENEWALS = 100
_MOST_DEMAND = 5e6


@dataclass(frozen=True, slots=True, eq=False)
class Spares(Result):
    """`service` is the chance that `stock` covers the period. `model` is poisson or renewal."""

    stock: int
    service: float
    target: float
    expected: float
    units: int
    period: float
    model: str
    mixed_ages: bool
    _workings: Array = field(metadata=HIDDEN, repr=False)  # the service of each stock
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)


def spares(
    life: float | Law,
    *,
    period: float,
    units: int = 1,
    service: float = 0.95,
    mixed_ages: bool = False,
) -> Spares:
    """`life` is an MTBF, for Poisson demand, or a law, for renewal counts.

    Under a law the units start new, or with `mixed_ages` as in a fleet long in service. The stock
    lasts `units` machines for `period`, with the chance `service`.

    >>> bathtub.spares(1000, period=2000, service=0.95).stock
    5
    """
    checks.positive("--period", period)
    checks.share("--service", service)
    units = checks.count("--units", units, 10**7)
    mean = units * period / checks.positive("--mtbf", life.mean if isinstance(life, Law) else life)
    if mean > _MOST_DEMAND:
        raise Refusal("demand-too-large", expected=mean)
    if isinstance(life, Law):
        chances = _total(_renewals(life, period, mixed_ages), units)
        covered, mean = np.minimum(np.cumsum(chances), 1), float(chances @ np.arange(len(chances)))
    else:
        covered = special.pdtr(
            np.arange(poisson.smallest_count(np.array([mean]), 1 - 1e-13) + 2), mean
        )
    stock = min(int(np.searchsorted(covered, service)), len(covered) - 1)
    model = "renewal" if isinstance(life, Law) else "poisson"
    given = as_option(life) if isinstance(life, Law) else {"mtbf": life}
    asked = {"period": period, "units": units, "service": service, "mixed_ages": mixed_ages}
    return Spares(
        stock=stock,
        service=float(covered[stock]),
        target=service,
        expected=mean,
        units=units,
        period=period,
        model=model,
        mixed_ages=mixed_ages,
        _workings=covered,
        _origin=calculated("calc spares", **given, **asked),
    )


def _renewals(law: Law, period: float, mixed_ages: bool) -> Array:
    """The chance of 0, 1, 2… failures of one socket."""
    if law.unreliability(0.0) > 0.2:
        raise Refusal("age-beyond-law", age=0.0)
    lives = period / law.mean
    if lives > _MOST_RENEWALS:
        # So many renewals are normally distributed.
        scatter = (law.std / law.mean) ** 2
        centre, spread = (
            lives + (0 if mixed_ages else (scatter - 1) / 2),
            math.sqrt(lives * scatter),
        )
        counts = np.arange(min(centre + 9 * spread, 2 * _MOST_DEMAND) + 2)
        return np.diff(special.ndtr((counts + 0.5 - centre) / spread), prepend=0)
    step = period / _STEPS
    edges = (np.arange(_STEPS + 1) + 0.5) * step
    one = np.diff(law.unreliability(edges), prepend=0)
    arrival = law.reliability(edges - step / 2) * step / law.mean if mixed_ages else one
    inside = np.append(np.ones(_STEPS), 0.5)
    if mixed_ages:
        arrival[0] /= 2
    spectrum, at_least = np.fft.rfft(one, 4 * _STEPS), [1.0]
    while at_least[-1] > 1e-12 and len(at_least) < 30 * _MOST_RENEWALS:
        at_least.append(float(arrival @ inside))
        arrival = np.fft.irfft(np.fft.rfft(arrival, 4 * _STEPS) * spectrum)[: _STEPS + 1]
    return np.maximum(-np.diff(at_least, append=0), 0)


def _total(one: Array, units: int) -> Array:
    counts = np.arange(len(one))
    mean = float(one @ counts)
    reach = units * mean + 12 * math.sqrt(units * float(one @ (counts - mean) ** 2)) + len(one)
    size = 1 << int(min(reach, 4 * _MOST_DEMAND)).bit_length()
    return np.maximum(np.fft.irfft(np.fft.rfft(one / one.sum(), size) ** units, size), 0)
