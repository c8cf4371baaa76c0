"""The maintenance plan: its tasks, its spares and its dates."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from bathtub.core.findings import Finding
from bathtub.core.origin import FromTable, Origin
from bathtub.core.results import HIDDEN, Result, plain
from bathtub.decisions.fmeca.scales import TaskPolicy
from bathtub.decisions.plan.exchange import Exchange
from bathtub.decisions.plan.frequency import Frequency, parse_frequency
from bathtub.decisions.plan.spare_part import SparePart
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.series import PlanYear, occurrences, one_off_date, times_a_year
from bathtub.taxonomy.library import Text

if TYPE_CHECKING:
    from bathtub.decisions.plan.plan_spares import Stocktake
    from bathtub.decisions.present.judged_task import JudgedTask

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
# A visit to a machine lasts one shift at most.
_LONGEST_VISIT_MINUTES = 8 * 60
# What the tasks of a round have in common: the asset, its machines, the recurrence and the trade.
# The position of an exchange comes last, which keeps it apart.
_RoundKey = tuple[str | None, tuple[str, ...], Recurrence, str | None, int | None]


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
    A task that comes from the present plan has a `verdict`, and may have the plant's own `code`.
    `meter_a_year` is what the task's meter gains in a year on one machine, if that is known.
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
    code: str | None = None
    verdict: str | None = None
    meter_a_year: float | None = None
    _year: PlanYear | None = field(default=None, metadata=HIDDEN, repr=False, compare=False)
    _family: str | None = field(default=None, metadata=HIDDEN, repr=False, compare=False)
    _logged_as: str | None = field(default=None, metadata=HIDDEN, repr=False, compare=False)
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


def component_in_log(task: Task) -> str:
    """Return the log's name for the task's component, even if people have renamed the task."""
    return task._logged_as or task.component  # noqa: SLF001


def recorded_for(task: Task) -> Recorded | None:
    """Return what the task's fault has cost, if the task was drawn from one fault of a log."""
    return task._recorded  # noqa: SLF001


def in_year(task: Task, year: PlanYear) -> Task:
    """Return the task as one of a plan for that year, whose open days its yearly hours follow."""
    return task if task._year == year else replace(task, _year=year)  # noqa: SLF001


def hours_a_year(task: Task) -> float | None:
    """Return the task's yearly hours on all its machines, or None if they are unknown.

    A meter counts only if its yearly gain is known. With both a frequency and a meter, the one that
    comes round more often counts.
    """
    times = []
    if every := frequency_of(task):
        times.append(times_a_year(every, task._year, shutdown=task.shutdown))  # noqa: SLF001
    if task.meter_interval and task.meter_a_year is not None:
        times.append(task.meter_a_year / task.meter_interval)
    if not times or task.minutes is None:
        return None
    return task.machines * task.minutes / 60 * max(times)


def minutes_of_job(task: Task) -> float | None:
    """Return the minutes on one machine, or on all of them if the task does not name them."""
    return task.minutes and task.minutes * (1 if task.assets else task.machines)


def recurrence_of(task: Task) -> Recurrence | None:
    """Return how the task recurs, or None for work that is done once or on failure."""
    every = frequency_of(task)
    if every is None and task.meter_interval is None:
        return None
    meter = (task.meter_interval, task.meter_unit, task.meter_name)
    return Recurrence(every, *meter, task.floating, task.shutdown)


def is_recurring(task: Task) -> bool:
    """Say whether the task comes back, by time or by a meter."""
    return bool(task.frequency) or task.meter_interval is not None


def trade_of(task: Task) -> str | None:
    """Return who does the task: its trade, unless that is unknown or no technician does it."""
    return task.trade if task.trade and task.performer in ("technician", None) else task.performer


def frequency_of(task: Task) -> Frequency | None:
    return parse_frequency(task.frequency) if task.frequency else None


@dataclass(frozen=True, slots=True)
class Round(Result):
    """The work that one trade does in one visit to a machine.

    `tasks` holds positions in the plan's list of tasks. `minutes` is the time on one machine.
    The tasks all recur in the same way, and `frequency` is None if that is by a meter alone.
    """

    asset: str | None
    frequency: str | None
    trade: str | None
    tasks: tuple[int, ...]
    minutes: float
    hours_a_year: float
    assets: tuple[str, ...] = ()


def rounds_of(tasks: Sequence[Task]) -> list[Round]:
    """Group the periodic tasks into rounds, listed by machine and then the most frequent first.

    An exchange follows the age of its part, so each exchange is a round of its own. Work that is
    too long for one visit has a round for each component.
    """
    positions_by_round: dict[_RoundKey, list[int]] = {}
    for position, task in enumerate(tasks):
        if recurrence := recurrence_of(task):
            exchange_position = position if task.policy == "systematic" else None
            key = (task.asset, task.assets, recurrence, trade_of(task), exchange_position)
            positions_by_round.setdefault(key, []).append(position)
    rounds = [
        Round(
            asset=asset,
            frequency=tasks[positions[0]].frequency,
            trade=trade,
            tasks=tuple(positions),
            minutes=sum(tasks[position].minutes or 0 for position in positions),
            hours_a_year=sum(hours_a_year(tasks[position]) or 0 for position in positions),
            assets=machines,
        )
        for (asset, machines, _, trade, _), together in positions_by_round.items()
        for positions in _visits(tasks, together)
    ]
    assets = dict.fromkeys(round_.asset for round_ in rounds)
    place_of_asset = {asset: place for place, asset in enumerate(assets)}

    def asset_then_interval(round_: Round) -> tuple[int, float]:
        every = frequency_of(tasks[round_.tasks[0]])
        return place_of_asset[round_.asset], every.days if every else math.inf

    return sorted(rounds, key=asset_then_interval)


def _visits(tasks: Sequence[Task], positions: list[int]) -> list[list[int]]:
    """Return the positions as one visit, or by component if one visit would be too long."""
    if sum(tasks[position].minutes or 0 for position in positions) <= _LONGEST_VISIT_MINUTES:
        return [positions]
    by_component: dict[str, list[int]] = {}
    for position in positions:
        by_component.setdefault(tasks[position].component, []).append(position)
    return list(by_component.values())


@dataclass(frozen=True, slots=True)
class Plan(FromTable):
    """A maintenance plan, whose schedule covers the twelve months from `start`.

    `unit` is the unit of the tasks' computed intervals: "h", or the distance that the log counts
    in. `revision` counts the times that the plan has been edited. `open_days` are the days on
    which the plant is open. `existing` has the verdict on each task of the plant's present plan.
    """

    start: dt.date
    tasks: tuple[Task, ...]
    spares: tuple[SparePart, ...] = ()
    findings: tuple[Finding, ...] = ()
    unit: str = "h"
    revision: int = 0
    existing: "tuple[JudgedTask, ...]" = ()
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)
    open_days: OpenDays = field(default=OpenDays(), kw_only=True)
    # The number and the date of the plan's issue. A draft has neither.
    issue: int | None = field(default=None, metadata=HIDDEN, repr=False, kw_only=True)
    issued_on: dt.date | None = field(default=None, metadata=HIDDEN, repr=False, kw_only=True)
    _plant: str = field(default="", metadata=HIDDEN, repr=False, compare=False, kw_only=True)
    _task_list: Result | None = field(
        default=None, metadata=HIDDEN, repr=False, compare=False, kw_only=True
    )
    _stocktake: "Stocktake | None" = field(
        default=None, metadata=HIDDEN, repr=False, compare=False, kw_only=True
    )

    def __post_init__(self) -> None:
        # A task gives its own yearly hours, so each task must know the open days of its plan.
        year = year_of(self)
        object.__setattr__(self, "tasks", tuple(in_year(task, year) for task in self.tasks))

    def to_dict(self) -> dict[str, Any]:
        rounds = rounds_of(self.tasks)
        workload = sum(round_.hours_a_year for round_ in rounds)
        data = {**Result.to_dict(self), "rounds": plain(rounds), "hours_a_year": workload}
        if self.existing:
            # Imported here, because that module imports this one.
            from bathtub.decisions.present.present_plan import changes_as_data

            data |= changes_as_data(self)
        return data

    def dates(self, task: Task) -> list[dt.date]:
        """Return the dates on which the task is due in the plan's twelve months.

        Work that is counted in months keeps its weekday, as in "the second Tuesday". Work moves to
        the nearest open day, or closed day if it is for a shutdown. A task by meter alone has no
        date after its first.
        """
        year = year_of(self)
        return dates_from(task, first_anchor(task, year), year)


def dates_from(task: Task, first: dt.date, year: PlanYear) -> list[dt.date]:
    """Return the dates on which the task is due in the year, if it is counted from `first`."""
    if (recurrence := recurrence_of(task)) and recurrence.every:
        return [occurrence.date for occurrence in occurrences(recurrence, first, year)]
    if task.first_due is None or not year.start <= first < year.end:
        return []
    return [one_off_date(first, year, shutdown=task.shutdown)]


def year_of(plan: Plan) -> PlanYear:
    """Return the plan's twelve months with its open days."""
    return PlanYear(plan.start, plan.open_days)


def first_anchor(task: Task, year: PlanYear, machine: str | None = None) -> dt.date:
    """Return the date from which a recurring task is counted, on one `machine` if it is named."""
    first = task.due.get(machine or "") or task.first_due
    return first or year.open_days.on_or_after(year.start)


def first_anchors(task: Task, year: PlanYear) -> Counter[dt.date]:
    """Return each date from which the task is counted, with its number of machines."""
    anchors = Counter(task.due.values())
    if task.machines > len(task.due):
        anchors[first_anchor(task, year)] += task.machines - len(task.due)
    return anchors
