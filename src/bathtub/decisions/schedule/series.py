"""The dates on which a recurrence is due by time. No other module works such dates out.

Each occurrence has an anchor, which is counted from the first date and never from the occurrence
before. The work is due on the suitable day nearest to its anchor, and the anchors stay put.
"""

import calendar
import datetime as dt
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from bathtub.decisions.plan.frequency import WEEKLY, YEARLY, Frequency
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.decisions.schedule.recurrence import Recurrence

_DAY = dt.timedelta(days=1)
# Every month has four of each weekday. Only some months have a fifth, after this day.
_END_OF_FOURTH_WEEK = 28
# Work never moves further than this from its anchor, however long its interval is.
_LONGEST_MOVE = dt.timedelta(days=366)
# A later year is mistyped, and the longest interval that can be typed would pass the year 9999.
_LAST_YEAR = 7000
# The tasks of a plan share a few hundred series, which are each worked out once.
_SERIES_IN_MEMORY = 4096


class Occurrence(NamedTuple):
    """One time that a task is due: on `date`, which is its `anchor` or a suitable day near it.

    `number` counts the intervals from the first date, which is number 0.
    """

    number: int
    anchor: dt.date
    date: dt.date


class PlanYear(NamedTuple):
    """The twelve months of a plan from `start`, and the days on which its plant is open."""

    start: dt.date
    open_days: OpenDays = OpenDays()

    @property
    def end(self) -> dt.date:
        """The first day after the twelve months."""
        return YEARLY.after(self.start, 1)


@lru_cache(maxsize=_SERIES_IN_MEMORY)
def occurrences(
    recurrence: Recurrence, first: dt.date, year: PlanYear, until: dt.date | None = None
) -> tuple[Occurrence, ...]:
    """Return the occurrences from the start of `year`, up to but not including `until`.

    `first` is the first anchor. `until` may be many years on, and is by default the year's end.
    A date does not depend on `until`. A floating task is taken to be done on time, and a task by
    meter alone has no occurrence.

    Each day belongs to the nearest anchor, and work moves only among its anchor's days. So no date
    is doubled, and an occurrence is left out if the plant is closed on all those days.
    """
    every, until = recurrence.every, until or year.end
    if every is None or first.year > _LAST_YEAR:
        return ()
    dated = []
    # The steps before the plan's start are passed over, but for two: months differ in length.
    for number in count(max(int((year.start - first).days / every.days) - 2, 0)):
        before, anchor, after = (_anchor(every, first, max(number + n, 0)) for n in (-1, 0, 1))
        if number == 0:
            before = anchor - min(after - anchor, anchor - dt.date.min)
        earliest = max(anchor - _DAY * (((anchor - before).days - 1) // 2), year.start)
        latest = anchor + _DAY * ((after - anchor).days // 2)
        if earliest >= until or anchor.year > _LAST_YEAR:
            break
        if anchor >= year.start:
            date = _suitable_day(recurrence, anchor, earliest, latest, year)
            if date is not None and date < until:
                dated.append(Occurrence(number, anchor, date))
    return tuple(dated)


def anchors(every: Frequency, first: dt.date, until: dt.date) -> Iterator[dt.date]:
    """Yield the anchors from `first` to the day before `until`, as a calendar's rule gives them."""
    for number in count():
        if (anchor := _anchor(every, first, number)) >= until:
            return
        yield anchor


def next_after_done(recurrence: Recurrence, done: dt.date, open_days: OpenDays) -> dt.date | None:
    """Return when a floating task is next due after it was `done`, or None if by meter alone.

    That is the suitable day nearest to one interval later. Months are counted by date here, since
    the day on which the work happened to be done is no weekday to keep to.
    """
    if recurrence.every is None or done.year > _LAST_YEAR:
        return None
    anchor = recurrence.every.after(done, 1)
    reach = _DAY * ((anchor - done).days // 2)
    for is_suitable in _tests_of_a_day(recurrence, open_days):
        if date := _nearest(is_suitable, anchor, anchor - reach, anchor + reach):
            return date
    return open_days.on_or_after(anchor)


def one_off_date(date: dt.date, year: PlanYear, *, shutdown: bool = False) -> dt.date:
    """Return the suitable day nearest to `date` for work that is done once, never before `year`."""
    if date < year.start or date.year > _LAST_YEAR:
        return date
    once = Recurrence(YEARLY, shutdown=shutdown)
    return _suitable_day(once, date, year.start, date + _LONGEST_MOVE, year) or date


def suitable_days(
    recurrence: Recurrence, open_days: OpenDays, first: dt.date, last: dt.date
) -> list[dt.date]:
    """Return the days from `first` to `last`, both included, on which such work may be put."""
    days = [first + number * _DAY for number in range((last - first).days + 1)]
    for is_suitable in _tests_of_a_day(recurrence, open_days):
        if suitable := [day for day in days if is_suitable(day)]:
            return suitable
    return []


@lru_cache(maxsize=_SERIES_IN_MEMORY)
def times_a_year(every: Frequency, year: PlanYear | None, *, shutdown: bool = False) -> float:
    """Return how many times work of that frequency is done in a year.

    For work that comes more often than weekly, this is its number of dates in `year`. For other
    work it is the mean over the years, less the times that a long closure leaves out. Both are
    counted from the year's first open day, so that a budget can be met before work has its dates.
    """
    mean = YEARLY.days / every.days
    if year is None:
        return mean
    first = year.open_days.on_or_after(year.start)
    dated = occurrences(Recurrence(every, shutdown=shutdown), first, year)
    if every.days < WEEKLY.days:
        return len(dated)
    left_out = len(list(anchors(every, first, year.end))) - len(dated)
    return max(mean - max(left_out, 0), 0)


def monday_of(date: dt.date) -> dt.date:
    """Return the Monday of the date's week."""
    return date - date.weekday() * _DAY


def week_of_month(date: dt.date) -> int:
    """Return 1 for the first Monday (or Tuesday...) of a month, and so on up to 4.

    Return −1, which means "the last", for a fifth one, since not every month has a fifth.
    """
    return -1 if date.day > _END_OF_FOURTH_WEEK else (date.day + 6) // 7


def _anchor(every: Frequency, first: dt.date, number: int) -> dt.date:
    """Return the anchor that comes `number` intervals after `first`.

    Work that is counted in months keeps its weekday, as in "the second Tuesday".
    """
    if every.unit in ("day", "week"):
        return every.after(first, number)
    month = every.after(first.replace(day=1), number)
    _, days_in_month = calendar.monthrange(month.year, month.month)
    days = range(1 + (first.weekday() - month.weekday()) % 7, days_in_month + 1, 7)
    week = week_of_month(first)
    return month.replace(day=days[-1] if week == -1 else days[week - 1])


def _tests_of_a_day(recurrence: Recurrence, open_days: OpenDays) -> list[Callable[[dt.date], bool]]:
    """Return the tests that a day must pass to suit the work: the second serves if none passes.

    Work for a shutdown that finds no closed day is not left out. It is dated like other work.
    """
    can_wait = recurrence.every is None or recurrence.every.days >= WEEKLY.days
    usual = open_days.is_working_day if can_wait else open_days.is_open
    return [lambda date: not open_days.is_open(date), usual] if recurrence.shutdown else [usual]


def _suitable_day(
    recurrence: Recurrence, anchor: dt.date, earliest: dt.date, latest: dt.date, year: PlanYear
) -> dt.date | None:
    """Return the suitable day nearest to the anchor, from `earliest` to `latest`, if there is one.

    Work stays within the same twelve months of the plan as its anchor, if any of those days suits.
    """
    for is_suitable in _tests_of_a_day(recurrence, year.open_days):
        if is_suitable(anchor):
            return anchor
        years = anchor.year - year.start.year
        years -= YEARLY.after(year.start, years) > anchor
        opens, closes = YEARLY.after(year.start, years), YEARLY.after(year.start, years + 1) - _DAY
        if date := _nearest(is_suitable, anchor, max(earliest, opens), min(latest, closes)):
            return date
    return _nearest(is_suitable, anchor, earliest, latest)


def _nearest(
    is_suitable: Callable[[dt.date], bool], anchor: dt.date, earliest: dt.date, latest: dt.date
) -> dt.date | None:
    """Return the suitable day nearest to the anchor, or the earlier of two that are as near."""
    for days in range(min(max(anchor - earliest, latest - anchor), _LONGEST_MOVE).days + 1):
        for date in (anchor - days * _DAY, anchor + days * _DAY):
            if earliest <= date <= latest and is_suitable(date):
                return date
    return None
