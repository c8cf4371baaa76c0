"""The options of a study, checked and with their defaults."""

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

# Each of the worst assets gets a full section, and a report with more would be too long to use.
_MOST_FULL_SECTIONS = 200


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
            checks.count("--top", self.top, _MOST_FULL_SECTIONS)


def study_options(choices: Mapping[str, Any]) -> StudyOptions:
    """Return the options of a study from its keywords, reading the file of tasks if any."""
    remaining = dict(choices)
    remaining["library"] = read_tasks(remaining.pop("tasks", None))
    remaining["horizon"] = (
        QUARTER_DAYS if remaining.get("horizon") is None else remaining["horizon"]
    )

    def take(kind: type[T]) -> T:
        """Build one class of options from the keywords that are its fields, and remove them."""
        names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
        return kind(**{name: remaining.pop(name) for name in names if name in remaining})

    return StudyOptions(take(FitOptions), take(PlanOptions), take(Zoning), **remaining)
