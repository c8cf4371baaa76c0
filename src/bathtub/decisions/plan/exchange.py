"""The age at which to exchange a part, and what exchanging at that age is worth.

The part's life is a `Belief`: many Weibull laws, each with its chance of being the true one.
Every figure here is a mean over those laws, so it allows for the doubt about the life.
"""

from dataclasses import dataclass, field

import numpy as np

from bathtub.core.arrays import Array
from bathtub.decisions.plan.frequency import Frequency, practical
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.life.belief import Belief

# The next two are judgements, whose effect is measured under "Advice" in docs/validation.md.
# A part counts as wearing when the chance of wear is above this.
SURE_OF_WEAR = 0.8
# A smaller share of the cost of running to failure is not worth a schedule.
LEAST_SAVING = 0.05
# A cautious judgement: without costs, a failure is taken to cost this many planned exchanges.
ASSUMED_COST_RATIO = 3.0

_QUANTILES_OF_SAVING = (0.05, 0.95)  # 90 % bounds
# The ages that are tried, as multiples of the typical η: from nearly new to nearly all failed.
_TRIED_AGES = np.geomspace(1e-3, 4, 120)
# The search for the cheapest age starts on one tried age in four. Each later pass tries nine ages
# between the neighbours of the best so far. Three passes find the age to about 1 %.
_FIRST_PASS_STRIDE, _AGES_IN_A_PASS, _PASSES = 4, 9, 3
# A smaller share of failures avoided is only an error of rounding.
_LEAST_SHARE_AVOIDED = 1e-9
# The reliability is already zero at this logarithm of the cumulative hazard. More could overflow.
_LARGEST_LOG_HAZARD = 50


@dataclass(frozen=True, slots=True, eq=False)
class PartLife:
    """All that the worth of an exchange is worked out from, whatever its frequency.

    `cost_ratio` is the cost of a failure over that of a planned exchange. `running_per_day` is the
    running time in a calendar day, in the `unit` of the lives.
    """

    belief: Belief
    cost_ratio: float | None = None
    running_per_day: float | None = None
    unit: str = "h"


@dataclass(frozen=True, slots=True)
class Exchange:
    """The result of exchanging a part on a schedule.

    `age` is the computed running time. `every` is the practical frequency near that age, and all
    the other figures are for that frequency. Both rates are per unit of running time.
    Exchanging pays if a failure costs more than `break_even` planned exchanges.
    `saving` is a share of the cost of running to failure, and is None without costs. It is below
    zero for a loss. `life` lets the figures be worked out again for another frequency.
    """

    age: float
    every: Frequency | None
    reliability: float
    failure_rate: float
    planned_rate: float
    break_even: float | None
    saving: float | None
    saving_bounds: tuple[float, float] | None
    life: PartLife | None = field(default=None, repr=False, compare=False)

    @property
    def pays(self) -> bool:
        """Whether the exchange is worth planning: by its saving, or else by its break-even."""
        if self.saving is not None:
            return self.saving > LEAST_SAVING
        return self.break_even is not None and self.break_even <= ASSUMED_COST_RATIO


def age_at_reliability(belief: Belief, target: float) -> float:
    """Return the age at which the part's reliability has fallen to `target`."""
    ages = _ages_to_try(belief)
    # np.interp needs a rising curve, and reliability falls, so both signs are changed.
    log_age = np.interp(-target, -_reliability(belief, ages), np.log(ages))
    return float(np.exp(log_age))


def cheapest_age(belief: Belief, cost_ratio: float) -> float:
    """Return the exchange age with the lowest expected cost per unit of running time.

    `cost_ratio` is the cost of a failure over the cost of a planned exchange.
    """
    ages = _ages_to_try(belief)[::_FIRST_PASS_STRIDE]
    for _ in range(_PASSES):
        failure_rates, planned_rates = belief.exchanged_at(ages)
        expected_costs = (cost_ratio * failure_rates + planned_rates) @ belief.weight
        best = int(expected_costs.argmin())
        best_age = float(ages[best])
        around_best = ages[max(best - 1, 0) : best + 2]
        ages = np.geomspace(around_best[0], around_best[-1], _AGES_IN_A_PASS)
    return best_age


def exchange_at(
    belief: Belief,
    age: float,
    cost_ratio: float | None = None,
    running_per_day: float | None = None,
    round_down: bool = False,
    unit: str = "h",
) -> Exchange:
    """Return the result of exchanging at the practical frequency nearest to `age`.

    `running_per_day` is the running time in a calendar day. Without it there is no frequency, and
    the figures are for `age` itself. With `round_down`, the exchange is never later than `age`.
    """
    every, rounded_age = None, age
    if running_per_day:
        every = practical(age / running_per_day, down=round_down)
        rounded_age = every.days * running_per_day
    return _exchange(PartLife(belief, cost_ratio, running_per_day, unit), age, every, rounded_age)


def exchange_under(life: PartLife, recurrence: Recurrence) -> Exchange | None:
    """Return the result of exchanging the part just as `recurrence` says, with no rounding.

    Of a time and a meter, the one that comes first in usual running decides. Return None if the
    age at the exchange is unknown: the meter counts something else than the lives, or nothing says
    how much the machine runs in a day.
    """
    ages = []
    if recurrence.every:
        if not life.running_per_day:
            return None
        ages.append(recurrence.every.days * life.running_per_day)
    if recurrence.meter_interval:
        if recurrence.meter_unit != life.unit:
            return None
        ages.append(recurrence.meter_interval)
    return _exchange(life, min(ages), recurrence.every, min(ages)) if ages else None


def _exchange(life: PartLife, age: float, every: Frequency | None, rounded_age: float) -> Exchange:
    """Return the result of exchanging at `rounded_age`, which stands for the computed `age`."""
    belief, cost_ratio = life.belief, life.cost_ratio

    def mean(by_law: Array) -> float:
        return float(by_law @ belief.weight)

    # Each of these arrays has one rate for each law of the belief.
    [failure_rates], [planned_rates] = belief.exchanged_at(np.array([rounded_age]))
    rates_without_exchange = 1 / belief.mean_lives

    failures_avoided = mean(rates_without_exchange - failure_rates)
    break_even = None
    if failures_avoided > _LEAST_SHARE_AVOIDED * rates_without_exchange.min():
        break_even = mean(planned_rates) / failures_avoided

    saving = saving_bounds = None
    if cost_ratio is not None:
        costs = cost_ratio * failure_rates + planned_rates
        costs_without_exchange = cost_ratio * rates_without_exchange
        saving = 1 - mean(costs) / mean(costs_without_exchange)
        low, high = belief.quantiles(1 - costs / costs_without_exchange, _QUANTILES_OF_SAVING)
        saving_bounds = (low, high)
    return Exchange(
        age=age,
        every=every,
        reliability=_reliability(belief, np.array([rounded_age])).item(),
        failure_rate=mean(failure_rates),
        planned_rate=mean(planned_rates),
        break_even=break_even,
        saving=saving,
        saving_bounds=saving_bounds,
        life=life,
    )


def _ages_to_try(belief: Belief) -> Array:
    typical_eta = np.exp(np.log(belief.eta) @ belief.weight)
    return np.asarray(typical_eta * _TRIED_AGES)


def _reliability(belief: Belief, ages: Array) -> Array:
    """Return the chance that the part lasts to each of the `ages`, as a mean over the laws."""
    log_hazards = belief.beta * np.log(ages[:, None] / belief.eta)
    cumulative_hazards = np.exp(np.minimum(log_hazards, _LARGEST_LOG_HAZARD))
    return np.asarray(np.exp(-cumulative_hazards) @ belief.weight)
