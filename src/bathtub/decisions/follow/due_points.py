"""The points at which a task comes due on one machine, one after another, if nothing resets it."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from bathtub.decisions.follow.meter_use import Meter
from bathtub.decisions.plan.frequency import Frequency
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.series import PlanYear, next_after_done, occurrences

# A series is asked for this many intervals at first, and for this many times more at each return.
_GROWTH = 4
# No plan is followed this far. It ends a series that has no suitable day left.
_LAST_DATE = dt.date(5000, 1, 1)


class DuePoint(NamedTuple):
    """A `due` date, a `use` of the meter, or both. `date` is the day on which the first comes."""

    due: dt.date | None = None
    use: float | None = None
    date: dt.date | None = None
    estimated: bool = False


def series_from(recurrence: Recurrence, first: dt.date, year: PlanYear) -> Iterator[dt.date]:
    """Yield all the due dates of a task whose first anchor is `first`, however many are wanted."""
    if recurrence.every is None:
        return
    start, days, given = max(first, year.start), _GROWTH * recurrence.every.days, 0
    while days < (_LAST_DATE - start).days:
        dated = occurrences(recurrence, first, year, start + dt.timedelta(days))
        yield from (occurrence.date for occurrence in dated[given:])
        days, given = _GROWTH * days, len(dated)


def series_after(recurrence: Recurrence, done: dt.date, open_days: OpenDays) -> Iterator[dt.date]:
    """Yield the due dates that are counted from the day on which a task was `done`."""
    every, last = recurrence.every, next_after_done(recurrence, done, open_days)
    if every is None or last is None:
        return
    yield last
    if every.unit in ("day", "week"):
        # The anchors up to the first due date have been dealt with, wherever that date was moved.
        second = every.after(done, 2)
        dates = series_from(recurrence, second, PlanYear(done, open_days))
        yield from (date for date in dates if date > last)
        return
    for steps in count(2):
        if steps * every.days > (_LAST_DATE - done).days:
            return
        # Months are counted from the day of the work, so that a short month moves no later date.
        longer = replace(recurrence, every=Frequency(steps * every.count, every.unit))
        date = next_after_done(longer, done, open_days)
        if date is not None and date > last:
            yield (last := date)


def due_points(
    recurrence: Recurrence | None,
    dates: Iterator[dt.date],
    use: float | None,
    meter: Meter,
    year: PlanYear,
) -> Iterator[DuePoint]:
    """Yield a point for each of the `dates`, and for each interval of the meter from `use` on.

    No point comes before the start of `year`, and a meter gives at most one point in a day.
    """
    if use is None or recurrence is None or not (interval := recurrence.meter_interval):
        yield from (DuePoint(date, None, date) for date in dates)
        return
    earliest = year.start
    while True:
        due = next(dates, None)
        reached, estimated = meter.date_of(use)
        if reached is not None:
            reached = max(reached, earliest)
            if estimated and not recurrence.shutdown:
                reached = year.open_days.on_or_after(reached)
        if reached is None or (due is not None and due <= reached):
            yield DuePoint(due, use, due)
            use += interval
        else:
            yield DuePoint(due, use, reached, estimated)
            earliest = reached + dt.timedelta(1)
            use += interval * (1 + max((meter.use_on(reached) - use) // interval, 0))
