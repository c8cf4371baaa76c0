"""The choices of a study."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from bathtub.core import checks
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.evidence.outlook import QUARTER_DAYS
from bathtub.evidence.pareto import Zoning
from bathtub.history.log_roles import LABELS
from bathtub.inputs.task_file import read_tasks
from bathtub.life.fit_options import FitOptions

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class StudyOptions:
    fit: FitOptions
    plan: PlanOptions
    zoning: Zoning
    pareto_by: str | None = None
    by: Sequence[str] = ("asset",)
    top: int | None = None
    scale: str | os.PathLike[str] | None = None
    thresholds: Sequence[float] = ()
    plan_start: dt.date | None = None
    horizon: float = QUARTER_DAYS

    def __post_init__(self) -> None:
        checks.one_of("--pareto-by", self.pareto_by or LABELS[0], (*LABELS, "wording"))
        if self.top is not None:
            checks.count("--top", self.top, 200)


def study_options(choices: Mapping[str, Any]) -> StudyOptions:
    left = dict(choices)
    left["library"] = read_tasks(left.pop("tasks", None))
    left["horizon"] = QUARTER_DAYS if left.get("horizon") is None else left["horizon"]

    def take(kind: type[T]) -> T:
        names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
        return kind(**{name: left.pop(name) for name in names if name in left})

    return StudyOptions(take(FitOptions), take(PlanOptions), take(Zoning), **left)
