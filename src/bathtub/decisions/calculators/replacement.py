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

LEAST_SAVING = 0.01
_RISKS = np.geomspace(1e-12, 30, 300)


@dataclass(frozen=True, slots=True)
class Sensitivity(Result):
    """If the shape were `beta`: the best age, and what the age chosen would save (or lose)."""

    beta: float
    age: float | None
    saving: float


@dataclass(frozen=True, slots=True)
class Replacement(Result):
    """The cheapest age-replacement policy. `age` is None where running to failure wins.

    By `availability`, the costs are hours stopped, and `cost_rate` hours stopped per running hour.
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
        """The cost per unit of running time, when replacing at each of `ages`."""
        return _cost_rates(
            self._workings, np.asarray(ages, float), self.cost_planned, self.cost_failure
        )


@dataclass(frozen=True, slots=True)
class MinimalRepair(Result):
    """Renew every `age`, and only patch failures in between. None if the rate does not rise."""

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
    """Minimise (c_planned R(T) + c_failure F(T)) / ∫R. A saving under 1 % is not worth a schedule.

    With `criterion="availability"`, give the hours that each kind of stop lasts as its cost.
    `shape_bounds` asks what other values of a Weibull's β would change. `law` is the part's life,
    and the costs are those of one replacement of each kind.

    >>> law = bathtub.Weibull(2.5, 1000)
    >>> round(bathtub.best_replacement(law, cost_planned=1, cost_failure=5).age)
    493
    """
    checks.one_of("criterion", criterion, ("cost", "availability"))
    checks.positive("--cost-planned", cost_planned)
    checks.positive("--cost-failure", cost_failure)
    ages = further(law, 0.0, _RISKS)
    ages = ages[ages > 0]
    if not len(ages):
        raise Refusal("age-beyond-law", age=0.0)
    for _ in range(6):
        rates = _cost_rates(law, ages, cost_planned, cost_failure)
        best = int(rates.argmin())
        age, rate = float(ages[best]), float(rates[best])
        ages = np.linspace(ages[max(best - 1, 0)], ages[min(best + 1, len(ages) - 1)], 21)
    to_failure = cost_failure / (remaining_life(law).mean_remaining * law.reliability(0.0))
    worth = 1 - rate / to_failure >= LEAST_SAVING
    rate = rate if worth else to_failure
    sensitivity = []
    for beta in filter(None, shape_bounds) if isinstance(law, Weibull) else ():
        assert isinstance(law, Weibull)
        other = best_replacement(
            replace(law, beta=beta), cost_planned=cost_planned, cost_failure=cost_failure
        )
        kept = float(other.cost_rate_at(np.array([age]))[0]) / other.cost_rate_to_failure
        sensitivity.append(Sensitivity(beta, other.age, 1 - kept if worth else 0.0))
    return Replacement(
        action="replace" if worth else "run_to_failure",
        age=age if worth else None,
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


def minimal_repair(law: Weibull, *, cost_planned: float, cost_failure: float) -> MinimalRepair:
    """For a power law that expects (t/η)^β failures by age t, so that η = λ^(−1/β).

    `law` holds β and η. `cost_planned` is that of a renewal, and `cost_failure` that of a repair.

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
    given = (law.beta, law.eta, cost_planned, cost_failure, origin)
    if law.beta <= 1:
        return MinimalRepair("run_to_failure", None, None, None, *given)
    failures = cost_planned / (cost_failure * (law.beta - 1))
    age = law.eta * failures ** (1 / law.beta)
    return MinimalRepair(
        "replace", age, (cost_planned + cost_failure * failures) / age, failures, *given
    )


def break_even(law: Law, age: float) -> float | None:
    """The cost of a failure, in planned replacements, from which replacing at `age` pays."""
    planned, failures = (
        float(_cost_rates(law, np.array([age]), *own)[0]) for own in ((1, 0), (0, 1))
    )
    avoided = 1 / law.mean - failures
    return planned / avoided if avoided > 0 else None


def _cost_rates(law: Law, ages: Array, planned: float, failure: float) -> Array:
    edges = np.unique(np.concatenate([[0.0], further(law, 0.0, _RISKS[::3]), ages.ravel()]))
    nodes, weights = panels(edges)
    used = np.append(0, np.cumsum((law.reliability(nodes) * weights).sum(axis=1)))
    costs = planned * law.reliability(ages) + failure * law.unreliability(ages)
    with np.errstate(divide="ignore"):
        return np.asarray(costs / used[np.searchsorted(edges, ages)])
