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

# The period is cut into this many time steps. A power of two keeps the Fourier transforms quick.
_STEPS = 2**14
# With more mean lives than this in the period, the count of failures is taken to be normal.
_MOST_MEAN_LIVES = 100
# A very scattered law can give far more failures than its mean life suggests. Counting stops here.
_MOST_FAILURES_COUNTED = 30 * _MOST_MEAN_LIVES
# These limits keep the table of chances, which has an element for each stock, within memory.
_MOST_DEMAND, _MOST_UNITS = 5e6, 10**7
# A table of chances ends where the chance of a higher count is negligible: at one of these chances,
# or at this many standard deviations above the mean.
_POISSON_TAIL, _RENEWAL_TAIL = 1e-13, 1e-12
_DEVIATIONS_FOR_ONE_UNIT, _DEVIATIONS_FOR_TOTAL = 9, 12
# A law that puts a larger share of its lives below zero does not describe a new part.
_MOST_FAILED_WHEN_NEW = 0.2


@dataclass(frozen=True, slots=True, eq=False)
class Spares(Result):
    """The smallest `stock` that covers the period with at least the chance `target`.

    `service` is the chance that this stock really gives, and `expected` is the mean demand.
    `model` is "poisson" or "renewal".
    """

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
    """Return the stock of spares that lasts `units` machines for `period`, with chance `service`.

    `life` is an MTBF, which gives a Poisson demand, or a law, which gives renewal counts. Under a
    law, the parts start new. With `mixed_ages`, their ages are those of a fleet long in service.

    >>> bathtub.spares(1000, period=2000, service=0.95).stock
    5
    """
    checks.positive("--period", period)
    checks.share("--service", service)
    units = checks.count("--units", units, _MOST_UNITS)
    mean_life = checks.positive("--mtbf", life.mean if isinstance(life, Law) else life)
    expected = units * period / mean_life
    if expected > _MOST_DEMAND:
        raise Refusal("demand-too-large", expected=expected)
    if isinstance(life, Law):
        model, life_option = "renewal", as_option(life)
        chances = _chances_for_all_units(_chances_for_one_unit(life, period, mixed_ages), units)
        service_by_stock = np.minimum(np.cumsum(chances), 1)
        expected = float(chances @ np.arange(len(chances)))
    else:
        model, life_option = "poisson", {"mtbf": life}
        largest_demand = poisson.smallest_count(np.array([expected]), 1 - _POISSON_TAIL)
        service_by_stock = special.pdtr(np.arange(largest_demand + 2), expected)
    stock = min(int(np.searchsorted(service_by_stock, service)), len(service_by_stock) - 1)
    options = {"period": period, "units": units, "service": service, "mixed_ages": mixed_ages}
    return Spares(
        stock=stock,
        service=float(service_by_stock[stock]),
        target=service,
        expected=expected,
        units=units,
        period=period,
        model=model,
        mixed_ages=mixed_ages,
        _workings=service_by_stock,
        _origin=calculated("calc spares", **life_option, **options),
    )


def _chances_for_one_unit(law: Law, period: float, mixed_ages: bool) -> Array:
    """Return the chances of 0, 1, 2… failures on one machine, whose part is renewed each time."""
    if law.unreliability(0.0) > _MOST_FAILED_WHEN_NEW:
        raise Refusal("age-beyond-law", age=0.0)
    if period / law.mean > _MOST_MEAN_LIVES:
        return _normal_chances(law, period, mixed_ages)
    # Each time step is centred on a multiple of `step`, so only half of the first and of the last
    # step lies inside the period.
    step = period / _STEPS
    step_ends = (np.arange(_STEPS + 1) + 0.5) * step
    share_in_period = np.append(np.ones(_STEPS), 0.5)
    life_by_step = np.diff(law.unreliability(step_ends), prepend=0)
    failure_by_step = life_by_step
    if mixed_ages:
        # For a part of unknown age, the wait for the first failure has the density R(t) / mean.
        failure_by_step = law.reliability(step_ends - step / 2) * step / law.mean
        failure_by_step[0] /= 2
    # Each failure comes one life after the last: a convolution, padded so as not to wrap round.
    padded_size = 4 * _STEPS
    life_spectrum = np.fft.rfft(life_by_step, padded_size)
    at_least = [1.0]  # the chances of at least 0, 1, 2… failures
    while at_least[-1] > _RENEWAL_TAIL and len(at_least) < _MOST_FAILURES_COUNTED:
        at_least.append(float(failure_by_step @ share_in_period))
        spectrum = np.fft.rfft(failure_by_step, padded_size) * life_spectrum
        failure_by_step = np.fft.irfft(spectrum)[: _STEPS + 1]
    return np.maximum(-np.diff(at_least, append=0), 0)


def _normal_chances(law: Law, period: float, mixed_ages: bool) -> Array:
    """Return the chances of 0, 1, 2… failures in a period of many lives, by the normal law."""
    mean_lives = period / law.mean
    relative_variance = (law.std / law.mean) ** 2
    mean = mean_lives if mixed_ages else mean_lives + (relative_variance - 1) / 2
    deviation = math.sqrt(mean_lives * relative_variance)
    largest_count = min(mean + _DEVIATIONS_FOR_ONE_UNIT * deviation, 2 * _MOST_DEMAND)
    counts = np.arange(largest_count + 2)
    return np.diff(special.ndtr((counts + 0.5 - mean) / deviation), prepend=0)


def _chances_for_all_units(chances: Array, units: int) -> Array:
    """Return the chances of 0, 1, 2… failures on all the machines, from the `chances` on one."""
    counts = np.arange(len(chances))
    mean = float(chances @ counts)
    variance = float(chances @ (counts - mean) ** 2)
    largest_total = (
        units * mean + _DEVIATIONS_FOR_TOTAL * math.sqrt(units * variance) + len(chances)
    )
    # The next power of two keeps the Fourier transform quick.
    size = 2 ** int(min(largest_total, 4 * _MOST_DEMAND)).bit_length()
    spectrum = np.fft.rfft(chances / chances.sum(), size)
    return np.maximum(np.fft.irfft(spectrum**units, size), 0)
