"""What is left of a life, given the age already reached.

Sources, listed in docs/methods.md: Rausand and Høyland (2004).
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.core.origin import Origin
from bathtub.core.results import HIDDEN, Result
from bathtub.life.laws import Law, paper_of, time_at

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
# Beyond this cumulative hazard, the hazard still to come would be lost in rounding.
_MOST_HAZARD = 1e8
# The mean is integrated between the times at which the hazard has grown by these amounts: from
# where almost no unit has failed to where R is too small for a float.
_HAZARD_STEPS = np.geomspace(1e-10, 700, 240)
# Stands in for a time that is infinite, so that sums stay finite.
_LONGEST = 1e300


@dataclass(frozen=True, slots=True)
class RemainingLife(Result):
    """What is left of a unit's life at `age`. `reliability` is its chance of lasting `at` more."""

    law: Law
    age: float
    at: float | None
    reliability: float | None
    failure_probability: float | None
    mean_remaining: float
    median_remaining: float
    b10_remaining: float
    hazard: float
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {**Result.to_dict(self), "law": self.law.name, "parameters": self.law.to_dict()}


def remaining_life(law: Law, *, age: float = 0.0, at: float | None = None) -> RemainingLife:
    """The remaining life of a unit that has lasted to `age`, and its chance over the next `at`.

    >>> round(bathtub.remaining_life(bathtub.Exponential(0.001), age=800).mean_remaining)
    1000
    """
    checks.not_negative("--age", age)
    hazard_so_far = law.cumulative_hazard(float(age))
    if hazard_so_far > _MOST_HAZARD:
        raise Refusal("age-beyond-law", age=age)
    risk = None
    if at is not None:
        risk = law.cumulative_hazard(age + checks.not_negative("--at", float(at))) - hazard_so_far
    edges = np.append(0, further(law, age, _HAZARD_STEPS))
    nodes, weights = panels(edges)
    return RemainingLife(
        law=law,
        age=age,
        at=at,
        reliability=None if risk is None else math.exp(-risk),
        failure_probability=None if risk is None else -math.expm1(-risk),
        mean_remaining=float(
            (weights * np.exp(hazard_so_far - law.cumulative_hazard(age + nodes))).sum()
        ),
        median_remaining=float(further(law, age, np.array([math.log(2)]))[0]),
        b10_remaining=float(further(law, age, np.array([-math.log(0.9)]))[0]),
        hazard=law.hazard(float(age)),
    )


def further(law: Law, age: float, risks: Array) -> Array:
    """Return how long after `age` the cumulative hazard has grown by each of `risks`."""
    z = paper_of(law).family.at_cumulative_hazard(law.cumulative_hazard(float(age)) + risks)
    return np.asarray(np.clip(time_at(law, z) - age, 0, _LONGEST))


def panels(edges: Array) -> tuple[Array, Array]:
    """Return Gauss-Legendre (nodes, weights) for integrating over each span between `edges`.

    Both arrays have an axis for the spans, then a last axis for the nodes of a span.
    """
    half = np.diff(edges)[..., None] / 2
    return edges[..., :-1, None] + half * (1 + _NODES), half * _WEIGHTS
