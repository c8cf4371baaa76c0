"""The maintenance plan: its tasks, its spares and its dates."""

import calendar
import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bathtub.core.findings import Finding
from bathtub.core.origin import FromTable, Origin
from bathtub.core.results import HIDDEN, Result, plain
from bathtub.decisions.fmeca.scales import TaskPolicy
from bathtub.decisions.plan.exchange import Exchange
from bathtub.decisions.plan.frequency import YEARLY, Frequency, parse_frequency
from bathtub.decisions.plan.spare_part import SparePart
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.taxonomy.library import Text

# For each operation: the usual maintenance level (1 to 5), who does the work, and whether the
# machine may run meanwhile. These are defaults, for people to edit.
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
# Every month has four of each weekday. Only some months have a fifth, after this day.
_END_OF_FOURTH_WEEK = 28
# What the tasks of a round have in common: the asset, its machines, the frequency and the trade.
# The position of an exchange comes last, which keeps it apart.
_RoundKey = tuple[str | None, tuple[str, ...], str, str | None, int | None]


class Recorded(NamedTuple):
    """All that a fault has cost in the log: its `hours`, and the `cost` of its repairs."""

    hours: float | None
    cost: float | None


@dataclass(frozen=True, slots=True)
class Task(Result):
    """One line of the plan.

    `frequency` is None for work that is done once, or on failure. `interval_hours` is the computed
    interval, before it is rounded to a frequency. `default` is true if the frequency rests on no
    measurement. `minutes` is the time that the task takes on each of its `machines`.

    `action` is the users' own text. If `component` is only a symptom, `part` is the part that past
    repairs name. `failures` counts the past failures that the task addresses. `downtime_a_year`,
    `cost_a_year` (with any lost production) and `share` (of the plant's total) are what such
    failures are forecast to take next year. `assets` names the machines on which the task is done.
    `fix_count` is the number of calls that ended with the plant's usual fix, if the task quotes it.

    An exchange pays if a failure costs more than `break_even` planned exchanges. `due` gives the
    date of the next exchange on each machine, counted from the last renewal on that machine.

    `id` names the task in every export and every issue of the plan. The fields from
    `meter_interval` to `shutdown` are those of a `Recurrence`. `covered` says whether a task of the
    plant's present plan already deals with this fault, and is None if no present plan was given.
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
    assets: tuple[str, ...] = ()
    fix_count: int | None = None
    id: str | None = None
    meter_interval: float | None = None
    meter_unit: str | None = None
    meter_name: str | None = None
    floating: bool = False
    shutdown: bool = False
    covered: bool | None = None
    _family: str | None = field(default=None, metadata=HIDDEN, repr=False, compare=False)
    _recorded: Recorded | None = field(default=None, metadata=HIDDEN, repr=False, compare=False)
    _instruction: Text | Finding | str | None = field(default=None, metadata=HIDDEN, repr=False)
    _workings: Exchange | None = field(default=None, metadata=HIDDEN, repr=False)
    _basis: Finding | str = field(default="", metadata=HIDDEN, repr=False)

    def basis(self, lang: str = "en") -> str:
        """Return what the task rests on, in words."""
        return self._basis if isinstance(self._basis, str) else self._basis.message(lang)

    def instruction(self, lang: str = "en") -> str:
        """Return what to do, in a fitter's words."""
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
    """Return what the task rests on: a finding, or the text that a user typed."""
    return task._basis  # noqa: SLF001


def family_of_task(task: Task) -> str | None:
    """Return the family of the task's machines, if the task was drawn from a log."""
    return task._family  # noqa: SLF001


def recorded_for(task: Task) -> Recorded | None:
    """Return what the task's fault has cost, if the task was drawn from one fault of a log."""
    return task._recorded  # noqa: SLF001


def hours_a_year(task: Task) -> float | None:
    """Return the task's yearly hours on all its machines. None without a frequency or minutes."""
    every = frequency_of(task)
    if every is None or task.minutes is None:
        return None
    return task.machines * task.minutes / 60 * YEARLY.days / every.days


def recurrence_of(task: Task) -> Recurrence | None:
    """Return how the task recurs, or None for work that is done once or on failure."""
    every = frequency_of(task)
    if every is None and task.meter_interval is None:
        return None
    meter = (task.meter_interval, task.meter_unit, task.meter_name)
    return Recurrence(every, *meter, task.floating, task.shutdown)


def frequency_of(task: Task) -> Frequency | None:
    return parse_frequency(task.frequency) if task.frequency else None


@dataclass(frozen=True, slots=True)
class Round(Result):
    """The work that one trade does in one visit to a machine.

    `tasks` holds positions in the plan's list of tasks. `minutes` is the time on one machine.
    """

    asset: str | None
    frequency: str
    trade: str | None
    tasks: tuple[int, ...]
    minutes: float
    hours_a_year: float
    assets: tuple[str, ...] = ()


def rounds_of(tasks: Sequence[Task]) -> list[Round]:
    """Group the periodic tasks into rounds, listed by machine and then the most frequent first.

    An exchange follows the age of its part, so each exchange is a round of its own.
    """
    positions_by_round: dict[_RoundKey, list[int]] = {}
    for position, task in enumerate(tasks):
        if task.frequency:
            trade = task.trade if task.performer == "technician" and task.trade else task.performer
            exchange_position = position if task.policy == "systematic" else None
            key = (task.asset, task.assets, task.frequency, trade, exchange_position)
            positions_by_round.setdefault(key, []).append(position)
    rounds = [
        Round(
            asset=asset,
            frequency=frequency,
            trade=trade,
            tasks=tuple(positions),
            minutes=sum(tasks[position].minutes or 0 for position in positions),
            hours_a_year=sum(hours_a_year(tasks[position]) or 0 for position in positions),
            assets=machines,
        )
        for (asset, machines, frequency, trade, _), positions in positions_by_round.items()
    ]
    assets = dict.fromkeys(round_.asset for round_ in rounds)
    place_of_asset = {asset: place for place, asset in enumerate(assets)}

    def asset_then_interval(round_: Round) -> tuple[int, float]:
        return place_of_asset[round_.asset], (parse_frequency(round_.frequency) or YEARLY).days

    return sorted(rounds, key=asset_then_interval)


@dataclass(frozen=True, slots=True)
class Plan(FromTable):
    """A maintenance plan, whose schedule covers the twelve months from `start`.

    `unit` is the unit of the tasks' computed intervals: "h", or the distance that the log counts
    in. `revision` counts the times that the plan has been edited.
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
        workload = sum(round_.hours_a_year for round_ in rounds)
        return {**Result.to_dict(self), "rounds": plain(rounds), "hours_a_year": workload}

    def dates(self, task: Task) -> list[dt.date]:
        """Return the dates on which the task is due in the plan's twelve months.

        Work that is counted in months keeps its weekday, as in "the second Tuesday".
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
            months = every.dates(first.replace(day=1), end)
            dates = [_same_weekday_in(month, first) for month in months]
        return [date for date in dates if self.start <= date < end]


def week_of_month(date: dt.date) -> int:
    """Return 1 for the first Monday (or Tuesday...) of a month, and so on up to 4.

    Return −1, which means "the last", for a fifth one, since not every month has a fifth.
    """
    return -1 if date.day > _END_OF_FOURTH_WEEK else (date.day + 6) // 7


def _same_weekday_in(month: dt.date, model: dt.date) -> dt.date:
    """Return the day of `month` that is placed like `model`: its second Tuesday, for example."""
    _, days_in_month = calendar.monthrange(month.year, month.month)
    first_day = 1 + (model.weekday() - month.replace(day=1).weekday()) % 7
    days = range(first_day, days_in_month + 1, 7)
    week = week_of_month(model)
    return month.replace(day=days[-1] if week == -1 else days[week - 1])


def working_day(date: dt.date) -> dt.date:
    """Return the date, or for a Saturday or a Sunday the nearest weekday in the same month."""
    if date.weekday() == calendar.SATURDAY:
        nearest, other = date - dt.timedelta(days=1), date + dt.timedelta(days=2)
    elif date.weekday() == calendar.SUNDAY:
        nearest, other = date + dt.timedelta(days=1), date - dt.timedelta(days=2)
    else:
        return date
    return nearest if nearest.month == date.month else other
