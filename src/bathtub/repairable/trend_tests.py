"""Are failures coming faster or slower? Laplace, Lewis-Robinson and MIL-HDBK-189 tests.

Sources, listed in docs/methods.md: Rausand and Høyland (2004), and NIST.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from bathtub.core.arrays import Array, ratio, run_sums, starts_of
from bathtub.core.results import Result
from bathtub.life.fitting.bounds import SIGNIFICANCE, p_values
from bathtub.life.fitting.goodness_of_fit import Statistic
from bathtub.repairable.events import Events
from bathtub.repairable.power_law import PowerLaw, fit_power_law

Verdict = Literal["improving", "worsening", "none", "unknown"]
FEWEST_FAILURES = 3  # With fewer, the normal law of the statistics is too rough for a verdict.
GAPS_FOR_LEWIS_ROBINSON = 10  # With fewer, the scatter of the gaps is too poorly known.
# Where units have fewer failures than this on average, the end of the watch cuts off their long
# gaps, and the gaps look more regular than they are.
_FEW_FAILURES_PER_UNIT = 5
# Gaps that scatter less are regular. With more scatter, simulated steady lives keep to about 5 % of
# false trends without any allowance for the gaps that the watch cuts.
_REGULAR_VARIATION = 0.7
_LEAST_VARIATION = 1e-6  # Gaps that vary less are equal, apart from rounding.


@dataclass(frozen=True, slots=True)
class Trend(Result):
    """The trend tests of one group, and its power law. `test` names the test that decided."""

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
        """Whether Lewis-Robinson decides for each group.

        It is preferred, because Laplace's test mistakes scattered gaps for a trend.
        """
        enough = self.failures >= GAPS_FOR_LEWIS_ROBINSON
        return np.asarray(enough & np.isfinite(self.lewis_robinson))

    @property
    def deciding(self) -> Array:
        """The statistic that gives each group's verdict, or NaN with too few failures."""
        chosen = np.where(self.robust, self.lewis_robinson, self.laplace)
        return np.where(self.failures >= FEWEST_FAILURES, chosen, np.nan)


def deviates(events: Events, groups: int) -> Deviates:
    """Return Laplace's and Lewis-Robinson's statistics for each of that many `groups`.

    The units of a group may each have their own rate.
    """
    age_sums, squared_gaps = (run_sums(x, events.sizes) for x in (events.age, events.gaps**2))
    last, count = events.last, np.bincount(events.group, events.sizes, groups)
    # A failure that ends its unit's watch could lie nowhere else, so it is left out.
    ended = events.ended_by_failure
    inner_sums = age_sums - ended * events.end
    laplace = _laplace(events.group, groups, inner_sums, events.sizes - ended, events.end)
    variation = _variation(events.group, groups, last, squared_gaps, events.sizes)
    units = np.bincount(events.group, events.end > 0, groups)
    long_gaps_are_cut = (units > 1) & (count < _FEW_FAILURES_PER_UNIT * units)
    variation = np.where(long_gaps_are_cut, np.maximum(variation, 1), variation)
    lewis_robinson = ratio(laplace, variation)

    # Where the watch cuts a gap short, Laplace's statistic is off by a little. Dividing by the
    # small scatter of regular gaps would make a trend of that. So the statistic grows beyond
    # Laplace's only as far as the whole gaps bear it out.
    on_whole_gaps = _lewis_robinson_of_whole_gaps(events, groups, age_sums, squared_gaps)
    sign = np.sign(laplace)
    borne_out = sign * np.clip(sign * on_whole_gaps, np.abs(laplace), np.abs(lewis_robinson))
    lewis_robinson = np.where(variation < _REGULAR_VARIATION, borne_out, lewis_robinson)
    return Deviates(laplace, lewis_robinson, count)


def _laplace(group: Array, groups: int, age_sums: Array, counts: Array, spans: Array) -> Array:
    """Return Laplace's statistic of each group.

    Each unit has `counts` failures inside its span, and their ages from its start add up to
    `age_sums`.
    """
    excess = np.bincount(group, age_sums - counts * spans / 2, groups)
    return ratio(excess, np.sqrt(np.bincount(group, counts * spans**2, groups) / 12))


def _variation(group: Array, groups: int, sums: Array, squares: Array, counts: Array) -> Array:
    """Return the standard deviation of each group's gaps over their mean, or NaN if all are equal.

    Each unit has `counts` gaps, which add up to `sums`, and whose squares add up to `squares`.
    """
    total, square, count = (np.bincount(group, x, groups) for x in (sums, squares, counts))
    mean = ratio(total, count)
    variation = ratio(np.sqrt(np.maximum(ratio(square - count * mean**2, count - 1), 0)), mean)
    return np.where(variation > _LEAST_VARIATION, variation, np.nan)


def _lewis_robinson_of_whole_gaps(
    events: Events, groups: int, age_sums: Array, squared_gaps: Array
) -> Array:
    """Return each group's statistic on the gaps that the watch did not cut, or zero with too few.

    `age_sums` and `squared_gaps` are the sums of each unit.
    """
    drops_first = (events.sizes > 0) & events.begins_in_a_life
    first = np.zeros(len(events.sizes))
    first[drops_first] = events.age[starts_of(events.sizes)[drops_first]]
    gap_counts, spans = events.sizes - drops_first, events.last - first
    inner_sums = age_sums - events.sizes * first - spans
    laplace = _laplace(events.group, groups, inner_sums, np.maximum(gap_counts - 1, 0), spans)
    variation = _variation(events.group, groups, spans, squared_gaps - first**2, gap_counts)
    return np.asarray(np.nan_to_num(ratio(laplace, variation)))


def verdicts(statistics: Array) -> Array:
    """Return the verdict of each standard normal statistic, by a two-sided test at 5 %."""
    direction = np.where(statistics > 0, "worsening", "improving")
    tested = np.where(p_values(statistics) <= SIGNIFICANCE, direction, "none")
    return np.where(np.isnan(statistics), "unknown", tested)


def find_trend(events: Events, confidence: float, period: float | None = None) -> Trend:
    """Return the trend tests and the power law of one group. `period` is how far to forecast."""
    has_exact_ages = events.after is None
    statistics = deviates(events.since_entry(), 1) if has_exact_ages else _period_deviates(events)
    deciding = _with_p_value(statistics.deciding)
    test = "lewis_robinson" if statistics.robust[0] else "laplace"
    return Trend(
        verdict=verdicts(statistics.deciding)[0].item(),
        test=test if deciding else None,
        p_value=deciding.p_value if deciding else None,
        laplace=_with_p_value(statistics.laplace),
        lewis_robinson=_with_p_value(statistics.lewis_robinson),
        mil_hdbk_189=_mil_hdbk_189_test(events.since_entry()) if has_exact_ages else None,
        power_law=fit_power_law(events, confidence, period),
    )


def _period_deviates(events: Events) -> Deviates:
    """Return Laplace's statistic for one group whose failures were only counted by period.

    Failures are put at the middles of their periods. These scatter less than exact ages would,
    so the statistic is scaled up for the variance that is lost.
    """
    assert events.after is not None
    at_middles = deviates(events.since_entry(), 1)
    lost_share = ((events.age - events.after) ** 2).sum() / (events.sizes @ events.watched**2)
    laplace = ratio(at_middles.laplace, np.sqrt(np.maximum([1 - lost_share], 0)))
    return Deviates(laplace, np.array([np.nan]), at_middles.failures)


def laplace_test(events: Events) -> Statistic | None:
    """Return Laplace's test of one group, or None if it has no failure to test."""
    return _with_p_value(deviates(events, 1).laplace)


def _with_p_value(deviate: Array) -> Statistic | None:
    """Return the array's one normal deviate with its two-sided p-value, or None if it is NaN."""
    if np.isnan(deviate[0]):
        return None
    return Statistic(float(deviate[0]), float(p_values(deviate)[0]))


def _mil_hdbk_189_test(events: Events) -> Statistic | None:
    """Return the handbook's two-sided chi-square test, or None if there is no failure to test."""
    freedom = 2 * int((events.sizes - events.ended_by_failure).sum())
    if freedom == 0:
        return None
    statistic = 2 * float(np.log(np.repeat(events.end, events.sizes) / events.age).sum())
    tail = min(special.chdtr(freedom, statistic), special.chdtrc(freedom, statistic))
    return Statistic(statistic, 2 * float(tail))
