"""When to replace: by age under wear-out, or periodically when repairs do not renew.

Sources, listed in docs/methods.md: Barlow and Hunter (1960).
"""

from dataclasses import dataclass, field, replace

import numpy as np

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.core.origin import Origin, calculated
from bathtub.core.results import HIDDEN, Result
from bathtub.life.laws import Law, Weibull, as_option
from bathtub.life.remaining import further, panels, remaining_life

# A schedule that saves a smaller share of the cost is not worth keeping: a judgement.
LEAST_SAVING = 0.01
# The ages at these cumulative hazards cover the whole life, from almost no failure to almost all.
_CUMULATIVE_HAZARDS = np.geomspace(1e-12, 30, 300)
# A third of those ages is enough to integrate the reliability.
_HAZARDS_FOR_INTEGRAL = _CUMULATIVE_HAZARDS[::3]
# Each pass of the search tries ages between the neighbours of the best so far, ten times closer.
_PASSES, _AGES_IN_A_PASS = 6, 21


@dataclass(frozen=True, slots=True)
class Sensitivity(Result):
    """What would change if the true Weibull shape were `beta`.

    `age` would then be the best age. `saving` is what the age that was chosen would then save, and
    is negative for a loss.
    """

    beta: float
    age: float | None
    saving: float


@dataclass(frozen=True, slots=True)
class Replacement(Result):
    """The cheapest age-replacement policy. `age` is None where running to failure wins.

    If the `criterion` is "availability", the costs are hours stopped, and `cost_rate` is the hours
    stopped per running hour.
    """

    action: str
    age: float | None
    cost_rate: float
    cost_rate_to_failure: float
    saving: float
    criterion: str
    availability: float | None
    cost_planned: float
    cost_failure: float
    sensitivity: tuple[Sensitivity, ...]
    _workings: Law = field(metadata=HIDDEN, repr=False)
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)

    def cost_rate_at(self, ages: Array) -> Array:
        """Return the cost per unit of running time, when replacing at each of `ages`."""
        return _cost_rates(
            self._workings, np.asarray(ages, float), self.cost_planned, self.cost_failure
        )


@dataclass(frozen=True, slots=True)
class MinimalRepair(Result):
    """The cheapest period between renewals, when the repairs in between do not renew.

    That period is `age`. It is None if the failure rate does not rise with age.
    """

    action: str
    age: float | None
    cost_rate: float | None
    failures_per_cycle: float | None
    beta: float
    eta: float
    cost_planned: float
    cost_failure: float
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)


def best_replacement(
    law: Law,
    *,
    cost_planned: float,
    cost_failure: float,
    criterion: str = "cost",
    shape_bounds: tuple[float | None, ...] = (),
) -> Replacement:
    """Return the replacement age T with the lowest cost per unit of running time.

    That cost is (c_planned R(T) + c_failure F(T)) / ∫R. If the best age saves under 1 %, the
    advice is to run to failure. `law` is the part's life. `cost_planned` and `cost_failure` are
    the costs of one replacement of each kind. With `criterion="availability"`, give as each cost
    the hours that the stop lasts. `shape_bounds` asks what other values of a Weibull's β would
    change.

    >>> law = bathtub.Weibull(2.5, 1000)
    >>> round(bathtub.best_replacement(law, cost_planned=1, cost_failure=5).age)
    493
    """
    checks.one_of("criterion", criterion, ("cost", "availability"))
    checks.positive("--cost-planned", cost_planned)
    checks.positive("--cost-failure", cost_failure)
    age, rate_at_age = _cheapest_age(law, cost_planned, cost_failure)
    # A law that allows negative times, such as the normal, counts those lives as zero.
    mean_life = remaining_life(law).mean_remaining * law.reliability(0.0)
    to_failure = cost_failure / mean_life
    pays = 1 - rate_at_age / to_failure >= LEAST_SAVING
    rate = rate_at_age if pays else to_failure
    sensitivity = []
    if isinstance(law, Weibull):
        for beta in filter(None, shape_bounds):
            other = best_replacement(
                replace(law, beta=beta), cost_planned=cost_planned, cost_failure=cost_failure
            )
            saving = 1 - float(other.cost_rate_at(np.array([age]))[0]) / other.cost_rate_to_failure
            sensitivity.append(Sensitivity(beta, other.age, saving if pays else 0.0))
    return Replacement(
        action="replace" if pays else "run_to_failure",
        age=age if pays else None,
        cost_rate=rate,
        cost_rate_to_failure=to_failure,
        saving=1 - rate / to_failure,
        criterion=criterion,
        availability=1 / (1 + rate) if criterion == "availability" else None,
        cost_planned=cost_planned,
        cost_failure=cost_failure,
        sensitivity=tuple(sensitivity),
        _workings=law,
        _origin=calculated(
            "calc replace",
            **as_option(law),
            cost_planned=cost_planned,
            cost_failure=cost_failure,
            availability=criterion == "availability",
            shape_bounds=[beta for beta in shape_bounds if beta],
        ),
    )


def _cheapest_age(law: Law, cost_planned: float, cost_failure: float) -> tuple[float, float]:
    """Return the cheapest replacement age, and the cost per unit of running time at that age."""
    ages = further(law, 0.0, _CUMULATIVE_HAZARDS)
    ages = ages[ages > 0]
    if not len(ages):
        raise Refusal("age-beyond-law", age=0.0)
    for _ in range(_PASSES):
        rates = _cost_rates(law, ages, cost_planned, cost_failure)
        best = int(rates.argmin())
        best_age, best_rate = float(ages[best]), float(rates[best])
        around_best = ages[max(best - 1, 0) : best + 2]
        ages = np.linspace(around_best[0], around_best[-1], _AGES_IN_A_PASS)
    return best_age, best_rate


def minimal_repair(law: Weibull, *, cost_planned: float, cost_failure: float) -> MinimalRepair:
    """Return the cheapest period between renewals of a machine whose repairs do not renew it.

    `law` holds the β and η of a power law that expects (t/η)^β failures by age t, so that
    η = λ^(−1/β). `cost_planned` is the cost of a renewal, and `cost_failure` that of a repair.

    >>> law = bathtub.Weibull(2, 1000)
    >>> round(bathtub.minimal_repair(law, cost_planned=4, cost_failure=1).age)
    2000
    """
    checks.positive("--cost-planned", cost_planned)
    checks.positive("--cost-failure", cost_failure)
    if law.gamma:
        raise Refusal("options-clash", options=("GAMMA", "--minimal-repair"))
    costs = {"cost_planned": cost_planned, "cost_failure": cost_failure}
    origin = calculated("calc replace", **as_option(law), **costs, minimal_repair=True)
    age = cost_rate = failures = None
    if law.beta > 1:
        failures = cost_planned / (cost_failure * (law.beta - 1))
        age = law.eta * failures ** (1 / law.beta)
        cost_rate = (cost_planned + cost_failure * failures) / age
    return MinimalRepair(
        action="run_to_failure" if age is None else "replace",
        age=age,
        cost_rate=cost_rate,
        failures_per_cycle=failures,
        beta=law.beta,
        eta=law.eta,
        cost_planned=cost_planned,
        cost_failure=cost_failure,
        _origin=origin,
    )


def break_even(law: Law, age: float) -> float | None:
    """Return the cost of a failure, in planned replacements, above which replacing at `age` pays.

    Return None if replacing at that age avoids no failures.
    """
    # With a cost of 1 for one kind of event and 0 for the other, a cost rate is a rate of events.
    planned_rate = _cost_rates(law, np.array([age]), cost_planned=1, cost_failure=0).item()
    failure_rate = _cost_rates(law, np.array([age]), cost_planned=0, cost_failure=1).item()
    failures_avoided = 1 / law.mean - failure_rate
    return planned_rate / failures_avoided if failures_avoided > 0 else None


def _cost_rates(law: Law, ages: Array, cost_planned: float, cost_failure: float) -> Array:
    """Return, for each replacement age, the mean cost of one part over its mean running time."""
    ages_over_life = further(law, 0.0, _HAZARDS_FOR_INTEGRAL)
    edges = np.unique(np.concatenate([[0.0], ages_over_life, ages.ravel()]))
    nodes, weights = panels(edges)
    # The mean running time of a part that is replaced at an edge is the integral of R up to there.
    running_times = np.append(0, np.cumsum((law.reliability(nodes) * weights).sum(axis=1)))
    costs = cost_planned * law.reliability(ages) + cost_failure * law.unreliability(ages)
    with np.errstate(divide="ignore"):
        return np.asarray(costs / running_times[np.searchsorted(edges, ages)])
