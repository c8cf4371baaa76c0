"""The hours of work that a plan's dates put in each week, by trade."""

import datetime as dt
from dataclasses import dataclass

from bathtub.decisions.plan.maintenance_plan import (
    Plan,
    dates_from,
    first_anchors,
    trade_of,
    year_of,
)
from bathtub.decisions.schedule.series import monday_of


@dataclass(frozen=True, slots=True)
class WeeklyLoad:
    """The hours of each trade in the weeks that begin on the `mondays`, the busiest trade first.

    `untimed` counts the tasks that have dates but no duration, and so add no hours.
    """

    mondays: list[dt.date]
    by_trade: dict[str | None, list[float]]
    untimed: int
    mean: float  # The year's hours, over its length in weeks.

    @property
    def totals(self) -> list[float]:
        """The hours of all the trades in each week."""
        return [sum(hours) for hours in zip(*self.by_trade.values(), strict=True)]


def weekly_load(plan: Plan) -> WeeklyLoad:
    """Return the hours of all the dated work in each week that the plan's year touches."""
    year = year_of(plan)
    monday = monday_of(year.start)
    mondays = [monday + dt.timedelta(days=days) for days in range(0, (year.end - monday).days, 7)]
    by_trade: dict[str | None, list[float]] = {}
    untimed = 0
    for task in plan.tasks:
        if not task.minutes:
            untimed += bool(plan.dates(task))
            continue
        for first, machines in first_anchors(task, year).items():
            for date in dates_from(task, first, year):
                if (trade := trade_of(task)) not in by_trade:
                    by_trade[trade] = [0.0] * len(mondays)
                by_trade[trade][(date - monday).days // 7] += machines * task.minutes / 60
    by_trade = dict(sorted(by_trade.items(), key=lambda pair: -sum(pair[1])))
    weeks = (year.end - year.start).days / 7
    return WeeklyLoad(mondays, by_trade, untimed, sum(map(sum, by_trade.values())) / weeks)
