"""A plan that has been issued, and so no longer moves with the data."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

from bathtub.decisions.follow.baseline import Baseline
from bathtub.decisions.plan.maintenance_plan import Plan


@dataclass(frozen=True, slots=True)
class IssuedPlan:
    """A plan as it was issued on `date`. The issues of a study are numbered from 1.

    Each task of the `plan` has an `id`, which it keeps from one issue to the next. `baselines`
    gives, by task id, the failures that were forecast without the task on that date.
    A log with no column of machines names its one machine after its file: `file_machine`.
    """

    number: int
    date: dt.date
    plan: Plan
    baselines: Mapping[str, Baseline] = field(default_factory=dict)
    file_machine: str | None = None
