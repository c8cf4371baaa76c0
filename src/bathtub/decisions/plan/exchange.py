"""Whether to exchange a part on a schedule, by expected cost under what is known of its life."""

from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Array
from bathtub.decisions.plan import frequency as rhythm
from bathtub.life.belief import Belief

SURE_OF_WEAR = 0.8
LEAST_SAVING = 0.05
# Without costs, an exchange is planned only if it pays once a failure costs this many of them.
MODEST_RATIO = 3.0
_BOUNDS = (0.05, 0.95)


@dataclass(frozen=True, slots=True)
class Exchange:
    """`age` is as computed, and the other figures are those of the practical frequency `every`.

    Exchanging pays if a failure costs over `break_even` planned exchanges. `saving` takes costs.
    `failure_rate` and `planned_rate` are per unit of running time.
    """

    age: float
    every: rhythm.Frequency | None
    reliability: float
    failure_rate: float
    planned_rate: float
    break_even: float | None
    saving: float | None
    saving_bounds: tuple[float, float] | None

    @property
    def pays(self) -> bool:
        if self.saving is not None:
            return self.saving > LEAST_SAVING
        return self.break_even is not None and self.break_even <= MODEST_RATIO


def age_for(belief: Belief, target: float) -> float:
    """By which the chance of having failed, doubt included, reaches 1 − target."""
    ages = _ages(belief)
    return float(np.exp(np.interp(-target, -_reliability(belief, ages), np.log(ages))))


def cheapest_age(belief: Belief, ratio: float) -> float:
    """`ratio` is the cost of a failure over that of a planned exchange."""
    ages = _ages(belief)[::4]
    for _ in range(3):
        failures, planned = belief.exchanged_at(ages)
        best = int(((ratio * failures + planned) @ belief.weight).argmin())
        age = float(ages[best])
        ages = np.geomspace(ages[max(best - 1, 0)], ages[min(best + 1, len(ages) - 1)], 9)
    return age


def exchange_at(
    belief: Belief, age: float, ratio: float | None, a_day: float | None, down: bool = False
) -> Exchange:
    """`a_day` is the running time in a calendar day, if that is known."""
    every = None if a_day is None else rhythm.practical(age / a_day, down=down)
    kept = np.array([every.days * a_day if every and a_day else age])
    failures, planned = (rates[0] for rates in belief.exchanged_at(kept))
    unplanned = 1 / belief.mean_lives
    avoided = float((unplanned - failures) @ belief.weight)
    saving = bounds = None
    if ratio is not None:
        cost = ratio * failures + planned
        saving = 1 - float(cost @ belief.weight) / (ratio * float(unplanned @ belief.weight))
        low, high = belief.quantiles(1 - cost / (ratio * unplanned), _BOUNDS)
        bounds = (low, high)
    return Exchange(
        age=age,
        every=every,
        reliability=float(_reliability(belief, kept)[0]),
        failure_rate=float(failures @ belief.weight),
        planned_rate=float(planned @ belief.weight),
        break_even=float(planned @ belief.weight) / avoided
        if avoided > 1e-9 * unplanned.min()
        else None,
        saving=saving,
        saving_bounds=bounds,
    )


def _ages(belief: Belief) -> Array:
    return np.asarray(np.exp(np.log(belief.eta) @ belief.weight) * np.geomspace(1e-3, 4, 120))


def _reliability(belief: Belief, ages: Array) -> Array:
    risk = np.exp(np.minimum(belief.beta * np.log(ages[:, None] / belief.eta), 50))
    return np.asarray(np.exp(-risk) @ belief.weight)
