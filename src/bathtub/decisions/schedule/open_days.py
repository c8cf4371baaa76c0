"""The days on which a plant is open, as its opening hours and its closed days give them."""

import calendar
import datetime as dt
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from bathtub.core.results import Result

_EVERY_WEEKDAY = tuple(range(7))
_DAY = dt.timedelta(days=1)


@dataclass(frozen=True, slots=True)
class OpenDays(Result):
    """The days on which the plant is open. `calendar` and `closed` are the words of those options.

    With neither, the plant is open every day, as it is for the running time of a log.
    Words that cannot be read are refused at once.
    """

    calendar: str | None = None
    closed: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _read_days(self.calendar, self.closed)

    @property
    def weekdays(self) -> tuple[int, ...]:
        """The days of the week on which the plant opens. Monday is 0."""
        return _read_days(self.calendar, self.closed).weekdays

    @property
    def is_week_stated(self) -> bool:
        """Whether the owner has said on which days of the week the plant opens."""
        return self.calendar is not None or self.weekdays != _EVERY_WEEKDAY

    def is_open(self, date: dt.date) -> bool:
        weekdays, closed_dates = _read_days(self.calendar, self.closed)
        return date.weekday() in weekdays and date not in closed_dates

    def is_working_day(self, date: dt.date) -> bool:
        """Say whether work that can wait a few days may be put on that date.

        That is any open day, but not a weekend unless the owner has stated the plant's week.
        """
        return self.is_open(date) and (date.weekday() < calendar.SATURDAY or self.is_week_stated)

    def on_or_after(self, date: dt.date) -> dt.date:
        """Return the first open day from that date on."""
        while not self.is_open(date) and date < dt.date.max:
            date += _DAY
        return date

    def to_dict(self) -> dict[str, Any]:
        return {**Result.to_dict(self), "weekdays": [day + 1 for day in self.weekdays]}


class _Days(NamedTuple):
    weekdays: tuple[int, ...]
    closed_dates: frozenset[dt.date]


@lru_cache(maxsize=32)
def _read_days(hours: str | None, closed: tuple[str, ...]) -> _Days:
    """Return the open days of the week and the closed dates, or refuse the words."""
    if hours is None and not closed:
        return _Days(_EVERY_WEEKDAY, frozenset())
    from bathtub.history.time.clock import date_at
    from bathtub.history.time.opening_hours import closed_days, open_weekdays

    weekdays = open_weekdays("mon-sun" if hours is None else hours, closed)
    return _Days(weekdays, frozenset(map(date_at, closed_days(closed).tolist())))
