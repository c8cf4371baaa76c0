"""The choices of a plan."""

from dataclasses import dataclass, field
from typing import Any

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.taxonomy.library import Library, typical


@dataclass(frozen=True, slots=True)
class PlanOptions:
    """What decisions are weighed by. Costs come as a pair or not at all.

    `budget` is the hours of periodic work that a year can take.
    """

    target: float = 0.8
    cost_planned: float | None = None
    cost_failure: float | None = None
    service: float = 0.95
    budget: float | None = None
    library: Library = field(default_factory=typical, repr=False)

    def __post_init__(self) -> None:
        checks.share("--target", self.target)
        checks.share("--service", self.service)
        if self.budget is not None:
            checks.positive("--budget", self.budget)
        costs = {"--cost-planned": self.cost_planned, "--cost-failure": self.cost_failure}
        for name, cost in costs.items() if any(c is not None for c in costs.values()) else ():
            if cost is None:
                raise Refusal("missing-option", option=name)
            checks.positive(name, cost)

    @property
    def costs(self) -> dict[str, Any] | None:
        if self.cost_planned is None:
            return None
        return {"cost_planned": self.cost_planned, "cost_failure": self.cost_failure}

    @property
    def ratio(self) -> float | None:
        """The cost of a failure, in planned exchanges."""
        return (
            self.cost_failure / self.cost_planned
            if self.cost_failure and self.cost_planned
            else None
        )
