"""The options of a plan: its targets, its costs, its budget and its library of tasks."""

from dataclasses import dataclass, field
from typing import Any

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.decisions.schedule.series import PlanYear
from bathtub.taxonomy.library import Library, typical


@dataclass(frozen=True, slots=True)
class PlanOptions:
    """What the user asks of a plan. The two costs must be given together, or not at all.

    `target` is the reliability sought between two exchanges. `service` is the chance sought that
    the spares last the year. `budget` is the most hours of periodic work in a year. `year` is no
    option: planning fills it in, so that yearly hours follow the open days.
    """

    target: float = 0.8
    cost_planned: float | None = None
    cost_failure: float | None = None
    service: float = 0.95
    budget: float | None = None
    library: Library = field(default_factory=typical, repr=False)
    year: PlanYear | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        checks.share("--target", self.target)
        checks.share("--service", self.service)
        if self.budget is not None:
            checks.positive("--budget", self.budget)
        if self.cost_planned is None and self.cost_failure is None:
            return
        costs = {"--cost-planned": self.cost_planned, "--cost-failure": self.cost_failure}
        for flag, cost in costs.items():
            if cost is None:
                raise Refusal("missing-option", option=flag)
            checks.positive(flag, cost)

    @property
    def costs(self) -> dict[str, Any] | None:
        """The two costs as keyword arguments for the calculators, or None without costs."""
        if self.cost_planned is None:
            return None
        return {"cost_planned": self.cost_planned, "cost_failure": self.cost_failure}

    @property
    def cost_ratio(self) -> float | None:
        """The cost of a failure over the cost of a planned exchange, or None without costs."""
        if self.cost_failure and self.cost_planned:
            return self.cost_failure / self.cost_planned
        return None
