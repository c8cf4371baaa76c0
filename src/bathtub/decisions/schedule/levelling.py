"""Choosing, among the first dates that a round may have, the one that keeps the weeks most even."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from bathtub.core.arrays import Floats
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.series import PlanYear, occurrences

# Even weeks matter most. Even days count for less, and decide between the days of one week.
_WEIGHT_OF_DAYS = 0.2
# Costs that agree to this many decimals are equal, so every computer chooses the same date.
_DECIMALS = 6


class DailyLoad:
    """The hours of work on each day of a plan's year, by trade, as rounds are added to it.

    Work for shutdowns has a workload of its own, since it shares the closed days among itself.
    """

    def __init__(self, year: PlanYear, *, shutdown: bool) -> None:
        self._year = year
        days = [year.start + dt.timedelta(days=n) for n in range((year.end - year.start).days)]
        self._week = (np.arange(len(days)) + year.start.weekday()) // 7
        test = year.open_days.is_open if shutdown else year.open_days.is_working_day
        self._is_usable = np.array([test(day) != shutdown for day in days])
        # A week that a holiday shortens can take less work.
        self._days_in_week = np.maximum(np.bincount(self._week, self._is_usable), 1)
        self._total = np.zeros(len(days))
        self._by_trade: dict[str | None, Floats] = defaultdict(lambda: np.zeros(len(days)))
        self._choices: dict[tuple[Recurrence, dt.date, int], tuple[Floats, Floats]] = {}

    def days_due(self, recurrence: Recurrence | None, first: dt.date) -> Floats:
        """Return 1 for each day of the year on which such work is due, and 0 for the others."""
        dates = [first]
        if recurrence and recurrence.every:
            dates = [due.date for due in occurrences(recurrence, first, self._year)]
        days = np.zeros(len(self._total))
        start, end = self._year.start, self._year.end
        days[[(date - start).days for date in dates if start <= date < end]] = 1
        return days

    def add(self, trade: str | None, hours: Floats) -> None:
        """Add the hours of each day to a trade's work."""
        self._by_trade[trade] += hours
        self._total += hours

    def best_first_date(
        self, trade: str | None, hours: float, recurrence: Recurrence, choices: Sequence[dt.date]
    ) -> dt.date:
        """Return the first date that suits a round of so many `hours` best, or the earliest such.

        The best date adds least to the squares of the weekly hours, of the trade and of the plant.
        """
        key = (recurrence, choices[0], len(choices))
        if key not in self._choices:
            days_due = np.array([self.days_due(recurrence, first) for first in choices])
            crowding = 1 / self._days_in_week - 1 / self._days_in_week.max()
            self._choices[key] = days_due, days_due @ crowding[self._week]
        days_due, in_short_weeks = self._choices[key]
        load = self._by_trade[trade] + self._total
        busyness = (np.bincount(self._week, load) / self._days_in_week)[self._week]
        busyness += _WEIGHT_OF_DAYS * load
        # Measured from the mean, a first date gains nothing by having one occurrence fewer.
        busyness -= busyness[self._is_usable].mean() if self._is_usable.any() else busyness.mean()
        costs = days_due @ busyness + hours * in_short_weeks
        return choices[int(np.round(costs - costs.min(), _DECIMALS).argmin())]
