"""A task of the plant's present plan, with what it was matched to and the verdict on it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from bathtub.core.findings import Finding
from bathtub.core.results import HIDDEN, Result, plain
from bathtub.decisions.present.listed_task import ListedTask
from bathtub.decisions.schedule.recurrence import Recurrence

if TYPE_CHECKING:
    from bathtub.decisions.plan.component_evidence import ComponentEvidence
    from bathtub.decisions.plan.maintenance_plan import Task
    from bathtub.decisions.present.listed_task import TaskList
    from bathtub.taxonomy.task_wordings import Work

Verdict = Literal["keep", "shorten", "lengthen", "replace"]
MatchState = Literal["sure", "stated", "unsure", "unmatched"]


@dataclass(frozen=True, slots=True)
class Correction:
    """What the user says that a task is for. None leaves a field as proposed, and "" is nothing."""

    asset: str | None = None
    component: str | None = None


@dataclass(frozen=True, slots=True)
class PresentPlan:
    """The plant's task list, with the user's `corrections` and the keys of `declined` changes.

    `subjects` are those of the log, if they have been worked out already.
    """

    task_list: "TaskList"
    corrections: Mapping[str, Correction] = field(default_factory=dict)
    declined: Collection[str] = ()
    subjects: "Sequence[ComponentEvidence] | None" = None


@dataclass(frozen=True, slots=True)
class Match(Result):
    """The machines and the component of the log that a listed task is for, and its kind of work.

    `asset` is the family or the one machine, and `assets` names the machines. Each of the two
    states is "sure", "stated" by the user, "unsure" or "unmatched".
    """

    work: "Work"
    asset: str | None = None
    assets: tuple[str, ...] = ()
    asset_state: MatchState = "unmatched"
    component: str | None = None
    component_state: MatchState = "unmatched"
    # False if the task is for a piece of the component, such as the oil of a gearbox.
    is_whole: bool = field(default=False, metadata=HIDDEN)
    families: tuple[str, ...] = field(default=(), metadata=HIDDEN)

    @property
    def state(self) -> MatchState:
        """The less sure of the two states."""
        states = (self.asset_state, self.component_state)
        order: tuple[MatchState, ...] = ("unmatched", "unsure", "stated")
        return next((state for state in order if state in states), "sure")

    @property
    def is_sure(self) -> bool:
        return self.state in ("sure", "stated")

    def to_dict(self) -> dict[str, Any]:
        return {"state": self.state, **Result.to_dict(self)}


@dataclass(frozen=True, slots=True)
class JudgedTask(Result):
    """A listed task and its verdict, with the `reason` that gives the evidence.

    `new_task` takes the task's place on the machines that it names, unless the user has `declined`
    the change. If only an unsure match holds a change back, `if_confirmed` is that change's
    verdict. `required_by` is "law", "safety" or "maker". `meter_a_year` is what the task's meter
    gains in a year on one machine, if the log tells.

    `edited` has the tasks that the user has then edited, by id, and `left_out` the ids of those
    that the user leaves out. `is_left_out` is true if that is so on all the task's machines.
    """

    listed: ListedTask
    id: str
    match: Match
    verdict: Verdict
    reason: Finding
    new_task: "Task | None" = None
    declined: bool = False
    if_confirmed: Verdict | None = None
    required_by: str | None = None
    failures: int | None = None
    meter_a_year: float | None = None
    edited: "Mapping[str, Task]" = field(default_factory=dict)
    left_out: frozenset[str] = frozenset()
    is_left_out: bool = False

    @property
    def is_edited(self) -> bool:
        return bool(self.edited or self.left_out)

    @property
    def is_changed(self) -> bool:
        """Whether the plan after the changes differs from the plant's list for this task."""
        return self.is_edited or (self.new_task is not None and not self.declined)

    @property
    def recurrence(self) -> Recurrence | None:
        """How the task recurs today, or None if its frequency was not understood."""
        return self.listed.recurrence

    def evidence(self, lang: str = "en") -> str:
        """Return what the verdict rests on, in words."""
        return self.reason.message(lang)

    def to_dict(self) -> dict[str, Any]:
        listed = self.listed
        return {
            "id": self.id,
            **{name: getattr(listed, name) for name in ("row", "code", "asset", "component")},
            "task": listed.text,
            "frequency_text": listed.frequency_text,
            "frequency": str(every)
            if (every := self.recurrence and self.recurrence.every)
            else None,
            "meter_interval": self.recurrence and self.recurrence.meter_interval,
            "meter_unit": self.recurrence and self.recurrence.meter_unit,
            "minutes": listed.minutes,
            "active": listed.is_active,
            "required_by": self.required_by,
            "match": self.match.to_dict(),
            "failures": self.failures,
            "verdict": self.verdict,
            "evidence": self.evidence(),
            "new_task": plain(self.new_task),
            "declined": self.declined,
            "edited": self.is_edited,
            "if_confirmed": self.if_confirmed,
        }
