"""The maintenance plan: its tasks, its spares and its dates."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bathtub.core.findings import Finding
from bathtub.core.origin import FromTable, Origin
from bathtub.core.results import HIDDEN, Result, plain
from bathtub.decisions.fmeca.scales import TaskPolicy
from bathtub.decisions.plan.exchange import Exchange
from bathtub.decisions.plan.frequency import YEARLY, Frequency, parse_frequency
from bathtub.taxonomy.library import Text

# The usual level (1 to 5), performer, and whether the machine may run: defaults, for people to
# edit.
OPERATIONS: Mapping[str, tuple[int, str, bool]] = {
    "inspection": (2, "technician", True),
    "check": (2, "technician", False),
    "visit": (3, "technician", False),
    "test": (2, "technician", False),
    "standard_exchange": (3, "technician", False),
    "overhaul": (4, "specialist", False),
    "root_cause": (3, "engineer", True),
    "diagnosis": (3, "technician", True),
    "schedule_review": (3, "engineer", True),
    "design_review": (4, "engineer", True),
    "run_to_failure": (2, "technician", False),
}
PERFORMERS = ("operator", "technician", "specialist", "engineer")


@dataclass(frozen=True, slots=True)
class Task(Result):
    """`frequency` is None for work done once, or on failure. `interval_hours` is not rounded.

    `action` is the users' own text. `default` is true where the frequency rests on no measurement.
    `minutes` is the time on each of its `machines`. `failures`, `downtime_a_year`, `cost_a_year`
    and `share` (of the plant's total) are what it addresses. An exchange pays if a failure costs
    over `break_even` planned ones, and is next `due` on each machine by its last renewal there.
    `part` is the one that past repairs name, where `component` is only a symptom.
    """

    component: str
    operation: str
    policy: TaskPolicy
    frequency: str | None
    asset: str | None = None
    mode: str | None = None
    action: str | None = None
    level: int | None = None
    performer: str | None = None
    machine_may_run: bool | None = None
    observation: str | None = None
    interval_hours: float | None = None
    saving: float | None = None
    default: bool = False
    first_due: dt.date | None = None
    extra: Mapping[str, str | None] = field(default_factory=dict)
    part: str | None = None
    trade: str | None = None
    minutes: float | None = None
    machines: int = 1
    safety: bool = False
    failures: int | None = None
    downtime_a_year: float | None = None
    cost_a_year: float | None = None
    share: float | None = None
    criticality: int | None = None
    saving_bounds: tuple[float, float] | None = None
    break_even: float | None = None
    due: Mapping[str, dt.date] = field(default_factory=dict)
    _instruction: Text | str | None = field(default=None, metadata=HIDDEN, repr=False)
    _workings: Exchange | None = field(default=None, metadata=HIDDEN, repr=False)
    _basis: Finding | str = field(default="", metadata=HIDDEN, repr=False)

    def basis(self, lang: str = "en") -> str:
        """What the task rests on, in one sentence."""
        return self._basis if isinstance(self._basis, str) else self._basis.message(lang)

    def instruction(self, lang: str = "en") -> str:
        """What to do, in a fitter's words."""
        if isinstance(self._instruction, str):
            return self._instruction
        usual = Finding("basis-instruction", values={"operation": self.operation})
        return (self._instruction or usual).message(lang)

    def to_dict(self) -> dict[str, Any]:
        return {
            **Result.to_dict(self),
            "hours_a_year": hours_a_year(self),
            "instruction": self.instruction(),
            "basis": self.basis(),
        }


def basis_of(task: Task) -> Finding | str:
    return task._basis  # noqa: SLF001


def hours_a_year(task: Task) -> float | None:
    every = frequency_of(task)
    if every is None or task.minutes is None:
        return None
    return task.machines * task.minutes / 60 * YEARLY.days / every.days


def frequency_of(task: Task) -> Frequency | None:
    return parse_frequency(task.frequency) if task.frequency else None


@dataclass(frozen=True, slots=True)
class Round(Result):
    """What one trade does in one visit to a machine. `tasks` are positions in the plan's."""

    asset: str | None
    frequency: str
    trade: str | None
    tasks: tuple[int, ...]
    minutes: float
    hours_a_year: float


def rounds_of(tasks: Sequence[Task]) -> list[Round]:
    """By machine and then frequency. An exchange follows its part's age, and so stands alone."""
    together: dict[tuple[str | None, str, str | None, int], list[int]] = {}
    for at, task in enumerate(tasks):
        if task.frequency:
            who = task.trade if task.performer == "technician" and task.trade else task.performer
            alone = at if task.policy == "systematic" else -1
            together.setdefault((task.asset, task.frequency, who, alone), []).append(at)
    rounds = [
        Round(
            asset,
            frequency,
            who,
            tuple(own),
            sum(tasks[at].minutes or 0 for at in own),
            sum(hours_a_year(tasks[at]) or 0 for at in own),
        )
        for (asset, frequency, who, _), own in together.items()
    ]
    machines = {asset: at for at, asset in enumerate(dict.fromkeys(own.asset for own in rounds))}
    return sorted(
        rounds,
        key=lambda own: (machines[own.asset], (parse_frequency(own.frequency) or YEARLY).days),
    )


@dataclass(frozen=True, slots=True)
class SparePart(Result):
    """A year's stock: for the failures forecast, plus the exchanges that the plan sets.

    Where the log names causes and no parts, `action` is the past repair that used a part.
    """

    asset: str | None
    component: str
    expected_failures: float
    planned: int
    stock: int
    service: float
    action: str | None = None


@dataclass(frozen=True, slots=True)
class Plan(FromTable):
    """`start` is the first day of the twelve months that the schedule covers.

    `unit` is that of the tasks' computed intervals: h, or the distance that the log counts in.
    `revision` counts the times that it has been edited.
    """

    start: dt.date
    tasks: tuple[Task, ...]
    spares: tuple[SparePart, ...] = ()
    findings: tuple[Finding, ...] = ()
    unit: str = "h"
    revision: int = 0
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)

    def to_dict(self) -> dict[str, Any]:
        rounds = rounds_of(self.tasks)
        workload = sum(own.hours_a_year for own in rounds)
        return {**Result.to_dict(self), "rounds": plain(rounds), "hours_a_year": workload}

    def dates(self, task: Task) -> list[dt.date]:
        """When a task falls due in those twelve months.

        Work counted in months keeps its weekday, as "the second Tuesday".
        """
        end, every = YEARLY.after(self.start, 1), frequency_of(task)
        if task.first_due is None and every is None:
            return []
        first = task.first_due or self.start
        if every is None:
            dates = [first]
        elif every.unit in ("day", "week"):
            dates = list(every.dates(first, end))
        else:
            first = working_day(first)
            dates = [_like(first, month) for month in every.dates(first.replace(day=1), end)]
        return [date for date in dates if self.start <= date < end]


def week_of_month(date: dt.date) -> int:
    """From 1 to 4, or −1 for a day that only some months have a fifth of."""
    return -1 if date.day > 28 else (date.day + 6) // 7


def _like(model: dt.date, month: dt.date) -> dt.date:
    first = month + dt.timedelta(days=(model.weekday() - month.weekday()) % 7)
    days = [
        day for week in range(5) if (day := first + dt.timedelta(weeks=week)).month == month.month
    ]
    week = week_of_month(model)
    return days[week - 1 if week > 0 else -1]


def working_day(date: dt.date) -> dt.date:
    """The date, or the nearest weekday of the same month."""
    moves = {5: (-1, 2), 6: (1, -2)}.get(date.weekday(), (0,))
    return next(
        day for move in moves if (day := date + dt.timedelta(days=move)).month == date.month
    )
