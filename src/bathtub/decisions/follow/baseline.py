"""What was forecast for a task's fault on the day of issue. The names of the fields are stored."""

import datetime as dt
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Literal

from msgspec import Meta

if TYPE_CHECKING:
    from bathtub.decisions.plan.maintenance_plan import Plan
    from bathtub.history.log import Log

# Saved work can come from anyone. This cap lies far above any real value, and keeps out nonsense.
_LARGEST = 1_000_000_000
_Amount = Annotated[float, Meta(ge=0, le=_LARGEST)]


@dataclass(frozen=True, slots=True)
class Baseline:
    """The failures that a task addresses, and their forecast if nothing were changed.

    They are the failures whose `role`, such as "component", has that `label`, and that `mode` if
    there is one. With no role, they are all the failures of the machines. `failures_a_year` has the
    forecast for each of the task's machines, where "" is a machine that the log does not name.

    `long_run_share` is the rate before the last bad spell over the forecast rate, and 1 at most.
    `clump`, `drift` and `doubt` give the forecast's variance, as in `count_variance`. The log held
    `failures_before` such failures on the days from `first_day` to `last_day`, which later shows
    whether it is still read in the same way.
    """

    role: Literal["component", "cause", "mode"] | None = None
    label: str | None = None
    mode: str | None = None
    failures_a_year: dict[str, _Amount] = field(default_factory=dict)
    long_run_share: Annotated[float, Meta(ge=0, le=1)] = 1.0
    clump: Annotated[float, Meta(ge=1, le=_LARGEST)] = 1.0
    drift: _Amount = 0.0
    doubt: _Amount = 0.0
    failures_before: Annotated[int, Meta(ge=0, le=_LARGEST)] = 0
    first_day: dt.date | None = None
    last_day: dt.date | None = None


def baselines_of(plan: "Plan", log: "Log") -> dict[str, Baseline]:
    """Return the baseline of each task by its `id`. A task that no failure can be tied to has none.

    An undated log gives no forecast, and so no baseline.
    """
    from bathtub.decisions.follow.fault_forecast import fault_forecaster

    forecaster = fault_forecaster(log)
    if forecaster is None:
        return {}
    baselines = {task.id: forecaster.baseline(task) for task in plan.tasks if task.id}
    return {task_id: baseline for task_id, baseline in baselines.items() if baseline}
