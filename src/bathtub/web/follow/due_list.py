"""The work of one week, in rounds, as the list of what is due and the job sheets both show it."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from bathtub.decisions.follow.meter_use import MeterKey
from bathtub.decisions.follow.records import key_of
from bathtub.decisions.follow.work_order import WorkOrder, meter_key_of
from bathtub.decisions.plan.maintenance_plan import trade_of
from bathtub.decisions.schedule.series import monday_of
from bathtub.web.follow.due_wording import UNNAMED
from bathtub.web.visit import Visit, iso_date

WEEK = dt.timedelta(weeks=1)
WEEKS_IN_VIEW = 5  # as many columns as fit across a tablet, beside that of the overdue work
# Every order up to the chosen week is worked out, so the week cannot lie any distance ahead.
_MOST_WEEKS_AHEAD = 105


@dataclass(frozen=True, slots=True)
class Selection:
    """The week from `monday`, and the machine and the trade that the address chooses, if any."""

    today: dt.date
    monday: dt.date
    asset: str = ""
    trade: str = ""
    only_overdue: bool = False

    @property
    def is_this_week(self) -> bool:
        return self.monday <= self.today

    @property
    def mondays(self) -> list[dt.date]:
        """The weeks in view. They turn like pages, so that choosing one of them moves none."""
        this_monday = monday_of(self.today)
        first = (self.monday - this_monday) // (WEEKS_IN_VIEW * WEEK) * WEEKS_IN_VIEW
        return [this_monday + (first + place) * WEEK for place in range(WEEKS_IN_VIEW)]

    def week_of(self, order: WorkOrder) -> dt.date | None:
        """Return the Monday of the week in which the work is to be done, or None if overdue."""
        if order.state == "overdue":
            return None
        return monday_of(max(order.date or self.today, self.today))


@dataclass(frozen=True, slots=True)
class Line:
    """A task on a machine: its first `order` in the week, and all its orders in that week."""

    order: WorkOrder
    orders: Sequence[WorkOrder]


@dataclass(frozen=True)
class DueRound:
    """The tasks that one trade does together on one machine. `key` names the round in addresses."""

    key: str
    lines: list[Line] = field(default_factory=list)

    @property
    def first(self) -> WorkOrder:
        return self.lines[0].order

    @property
    def is_dated(self) -> bool:
        return bool(self.first.date or self.first.since)

    @property
    def meter(self) -> MeterKey | None:
        return meter_key_of(self.first.task, self.first.asset)

    @property
    def hours(self) -> float:
        """The hours of one visit, for the tasks whose duration is known."""
        return sum(line.order.hours or 0 for line in self.lines)

    @cached_property
    def dates(self) -> list[dt.date]:
        """The days of the week on which any of the tasks is due."""
        return sorted({order.date for line in self.lines for order in line.orders if order.date})


@dataclass(slots=True)
class Load:
    """A number of `jobs` and their `hours`, which leave out the `untimed` jobs."""

    jobs: int = 0
    hours: float = 0.0
    untimed: int = 0

    def add(self, hours: float | None) -> None:
        self.jobs += 1
        self.hours += hours or 0
        self.untimed += hours is None


def selection_of(visit: Visit) -> Selection:
    """Return what the address chooses. A week that is past, or is no date, gives this week."""
    today, week = visit.today, visit.query("week") or ""
    day = min(max(iso_date(week) or today, today), today + _MOST_WEEKS_AHEAD * WEEK)
    asset, trade = visit.query("asset") or "", visit.query("trade") or ""
    return Selection(today, monday_of(day), asset, trade, week == "overdue")


def all_orders(visit: Visit, selection: Selection) -> list[WorkOrder]:
    """Return the study's orders, past ones too, up to the end of the weeks in view."""
    return visit.saved.work_orders(selection.today, selection.mondays[-1] + WEEK)


def trade_code(order: WorkOrder) -> str:
    return trade_of(order.task) or UNNAMED


def orders_to_do(orders: Iterable[WorkOrder], selection: Selection) -> list[WorkOrder]:
    """Return the orders still to do on the chosen machine, for the chosen trade."""
    asset, trade = selection.asset, selection.trade
    return [
        order
        for order in orders
        if order.state in ("overdue", "due", "planned")
        and (not asset or (order.asset or UNNAMED) == asset)
        and (not trade or trade_code(order) == trade)
    ]


def loads_of(
    orders: Iterable[WorkOrder], selection: Selection
) -> dict[tuple[str, dt.date | None], Load]:
    """Return the load by (trade, Monday), for the weeks in view.

    "" is all the trades, and None the overdue work. Work that has no date is in no week.
    """
    loads: dict[tuple[str, dt.date | None], Load] = defaultdict(Load)
    weeks = {None, *selection.mondays}
    for order in orders:
        if (order.date or order.since) and (week := selection.week_of(order)) in weeks:
            loads[trade_code(order), week].add(order.hours)
            loads["", week].add(order.hours)
    return dict(loads)


def rounds_of_week(orders: Iterable[WorkOrder], selection: Selection) -> list[DueRound]:
    """Return the rounds of the chosen week by date.

    This week begins with the overdue rounds, and ends with those whose meter gives no date.
    """
    weeks = [None] if selection.is_this_week else []
    by_job: dict[tuple[str | None, str], list[WorkOrder]] = defaultdict(list)
    for order in orders:
        week = selection.week_of(order)
        if week in weeks or (week == selection.monday and not selection.only_overdue):
            by_job[order.task.id, order.asset].append(order)
    lines_by_round: dict[tuple[object, ...], list[Line]] = defaultdict(list)
    for order, *later in by_job.values():
        task = order.task
        meter = (task.meter_interval, task.meter_unit, task.meter_name)
        rule = (task.frequency, *meter, task.floating, task.shutdown)
        when = (order.state, order.date, order.since, order.due_reading, order.needs)
        line = Line(order, (order, *later))
        lines_by_round[order.asset, trade_code(order), *rule, *when].append(line)
    rounds = [DueRound(key_of(*key), lines) for key, lines in lines_by_round.items()]
    return sorted(rounds, key=_most_pressing_first)


def _most_pressing_first(round_: DueRound) -> tuple[bool, dt.date, str, str]:
    order = round_.first
    date = order.since or order.date or dt.date.max
    return order.state != "overdue", date, trade_code(order), order.asset
