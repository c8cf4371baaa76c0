"""Are failures coming faster or slower? Laplace, Lewis-Robinson and MIL-HDBK-189 tests.

Sources, listed in docs/methods.md: Rausand and Høyland (2004), and NIST.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from bathtub.core.arrays import Array, ratio, run_sums
from bathtub.core.results import Result
from bathtub.life.fitting.bounds import SIGNIFICANCE, p_values
from bathtub.life.fitting.goodness_of_fit import Statistic
from bathtub.repairable.events import Events
from bathtub.repairable.power_law import PowerLaw, fit_power_law

Verdict = Literal["improving", "worsening", "none", "unknown"]
FEWEST_FAILURES = 3
GAPS_FOR_LEWIS_ROBINSON = 10


@dataclass(frozen=True, slots=True)
class Trend(Result):
    """`test` names the one that gave the verdict."""

    verdict: Verdict
    test: str | None = None
    p_value: float | None = None
    laplace: Statistic | None = None
    lewis_robinson: Statistic | None = None
    mil_hdbk_189: Statistic | None = None
    power_law: PowerLaw | None = None

    @property
    def found(self) -> bool:
        """Whether the failure rate is shown to change."""
        return self.verdict in ("improving", "worsening")


@dataclass(frozen=True, slots=True, eq=False)
class Deviates:
    """Standard normal statistics for each group: positive when failures come faster."""

    laplace: Array
    lewis_robinson: Array
    failures: Array

    @property
    def robust(self) -> Array:
        """Where Lewis-Robinson decides: Laplace mistakes scattered gaps for a trend."""
        enough = self.failures >= GAPS_FOR_LEWIS_ROBINSON
        return np.asarray(enough & np.isfinite(self.lewis_robinson))

    @property
    def deciding(self) -> Array:
        chosen = np.where(self.robust, self.lewis_robinson, self.laplace)
        return np.where(self.failures >= FEWEST_FAILURES, chosen, np.nan)


def deviates(events: Events, groups: int) -> Deviates:
    """Both tests for every group at once. Units of a group may each have their own rate."""

    def by_group(values: Array) -> Array:
        return np.bincount(events.group, values, groups)

    cut = events.ended_by_failure
    free = events.sizes - cut
    excess = run_sums(events.age, events.sizes) - cut * events.end - free * events.end / 2
    laplace = ratio(by_group(excess), np.sqrt(by_group(free * events.end**2) / 12))
    count = by_group(events.sizes)
    mean = ratio(by_group(events.last), count)
    squares = by_group(run_sums(events.gaps**2, events.sizes))
    scatter = np.sqrt(np.maximum(ratio(squares - count * mean**2, count - 1), 0)) / mean
    # Over many units with few failures each, the long gaps are cut off, and the scatter looks low.
    units = by_group(events.end > 0)
    scatter = np.where((units > 1) & (count < 5 * units), np.maximum(scatter, 1), scatter)
    return Deviates(laplace, ratio(laplace, np.where(scatter > 1e-6, scatter, 0)), count)


def verdicts(statistics: Array) -> Array:
    """Two-sided at 5 %."""
    direction = np.where(statistics > 0, "worsening", "improving")
    tested = np.where(p_values(statistics) <= SIGNIFICANCE, direction, "none")
    return np.where(np.isnan(statistics), "unknown", tested)


def find_trend(events: Events, confidence: float, period: float | None = None) -> Trend:
    """The tests and the power law of one group. `period` is how far to look ahead."""
    found = deviates(events.since_entry(), 1) if events.after is None else _by_period(events)
    deciding = _normal(found.deciding)
    return Trend(
        verdict=verdicts(found.deciding)[0].item(),
        test=("lewis_robinson" if found.robust[0] else "laplace") if deciding else None,
        p_value=deciding.p_value if deciding else None,
        laplace=_normal(found.laplace),
        lewis_robinson=_normal(found.lewis_robinson),
        mil_hdbk_189=_handbook(events.since_entry()) if events.after is None else None,
        power_law=fit_power_law(events, confidence, period),
    )


def _by_period(events: Events) -> Deviates:
    """Laplace's test on the middles of the periods, which scatter less than exact ages would."""
    assert events.after is not None
    found = deviates(events.since_entry(), 1)
    widths = ((events.age - events.after) ** 2).sum() / (events.sizes @ events.watched**2)
    laplace = ratio(found.laplace, np.sqrt(np.maximum([1 - widths], 0)))
    return Deviates(laplace, np.array([np.nan]), found.failures)


def laplace_test(events: Events) -> Statistic | None:
    return _normal(deviates(events, 1).laplace)


def _normal(deviate: Array) -> Statistic | None:
    if np.isnan(deviate[0]):
        return None
    return Statistic(float(deviate[0]), float(p_values(deviate)[0]))


def _handbook(events: Events) -> Statistic | None:
    freedom = 2 * int((events.sizes - events.ended_by_failure).sum())
    if freedom == 0:
        return None
    statistic = 2 * float(np.log(np.repeat(events.end, events.sizes) / events.age).sum())
    tail = min(special.chdtr(freedom, statistic), special.chdtrc(freedom, statistic))
    return Statistic(statistic, 2 * float(tail))
