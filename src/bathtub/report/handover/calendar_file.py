"""The plan as an iCalendar file, for Outlook and other calendars."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from bathtub.core.findings import Finding, Refusal
from bathtub.decisions.plan.maintenance_plan import Plan, Task, dates_from, first_anchor, year_of
from bathtub.decisions.present.changed_plan import plan_after_changes
from bathtub.decisions.schedule.plant_code import plant_code_of
from bathtub.decisions.schedule.series import week_of_month
from bathtub.decisions.schedule.task_ids import code_of, ids_on_machines
from bathtub.report.handover.task_lines import (
    Line,
    NextDates,
    description,
    lines_of,
    title,
    warning_about,
)
from bathtub.report.language import Translator
from bathtub.report.sections.follow.issue_names import issue_name

CALENDAR_NAME = "plan.ics"
# An event's SEQUENCE must rise with each new version of the plan. It counts the days from this date
# to the plan's start, and leaves room for this many revisions within each day.
_FIRST_DAY = dt.date(1900, 1, 1)
_REVISIONS = 1000
_DAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
_UID_DIGITS = 32


class _Series(NamedTuple):
    """The `dates` of a task on one `machine`, or on all its machines if that is None."""

    task: Task
    machine: str | None
    id: str | None
    dates: list[dt.date]


def calendar_file(plan: Plan, lang: str) -> bytes:
    """Return an .ics file with a recurring all-day event for each task. Refuse an empty one.

    A task keeps its UID when its dates change, and a later or edited plan has a higher SEQUENCE. So
    importing the new file moves the events and does not double them. No two plants share a UID.
    """
    from icalendar import Calendar, Event

    t, plant = Translator(lang), plant_code_of(plan)
    calendar = Calendar()
    calendar.add("prodid", "-//Bathtub//Maintenance plan//EN")
    calendar.add("version", "2.0")
    issue = [issue_name(plan, t)] if plan.issue else []
    sequence = (plan.start - _FIRST_DAY).days * _REVISIONS + min(plan.revision, _REVISIONS - 1)
    for task, machine, series_id, dates in _all_series(plan):
        event = Event()
        event.add("uid", code_of([plant, series_id], _UID_DIGITS) + "@bathtub")
        event.add("sequence", sequence)
        event.add("dtstamp", dt.datetime.combine(plan.start, dt.time(), dt.UTC))
        event.add("dtstart", dates[0])
        event.add("dtend", dates[0] + dt.timedelta(days=1))
        event.add("transp", "TRANSPARENT")
        event.add("summary", title(task, machine, t))
        machines = task.assets if machine is None and len(task.assets) > 1 else ()
        event.add("description", "\n".join([*description(task, t, machines), *issue]))
        if len(dates) > 1:
            rule, left_out = _rule_for(tuple(dates))
            event.add("rrule", rule)
            if left_out:
                event.add("exdate", left_out, parameters={"VALUE": "DATE"})
        calendar.add_component(event)
    if not calendar.subcomponents:
        raise Refusal("nothing-to-export", name=CALENDAR_NAME)
    return bytes(calendar.to_ical())


def has_dates(plan: Plan) -> bool:
    """Say whether any task has a date in the plan's twelve months."""
    return next(_all_series(plan), None) is not None


def calendar_notes(plan: Plan, next_dates: NextDates | None = None) -> list[Finding]:
    """Return what the calendar cannot hold, or that there is no calendar.

    The `next_dates` of a plan that is followed can differ from the calendar's, since a new
    frequency goes on from the last work done.
    """
    if not has_dates(plan):
        return [Finding("nothing-to-export", values={"name": CALENDAR_NAME})]
    plan = plan_after_changes(plan)
    if not (next_dates or any(task.meter_interval or task.floating for task in plan.tasks)):
        return []
    year = year_of(plan)

    def is_only_a_guide(line: Line) -> bool:
        task, date = line.task, line.date
        if task.meter_interval or task.floating:
            return True
        if not (next_dates and date and year.start <= date < year.end):
            return False
        return date not in dates_from(task, first_anchor(task, year, line.machine), year)

    return warning_about("calendar-is-a-guide", lines_of(plan, next_dates), is_only_a_guide)


def _all_series(plan: Plan) -> Iterator[_Series]:
    """Yield the dates of each task that has some, machine by machine where those can differ.

    An exchange is always listed so, or its UIDs would change whenever its dates came together.
    """
    plan, year = plan_after_changes(plan), year_of(plan)
    for _, group in groupby(ids_on_machines(plan), key=lambda line: line[0].id):
        lines = list(group)
        task = lines[0][0]
        if not task.due and task.policy != "systematic" and len(lines) > 1:
            lines = [(task, None, task.id or "")]
        for _, machine, series_id in lines:
            if dates := dates_from(task, first_anchor(task, year, machine), year):
                yield _Series(task, machine, series_id, dates)


@lru_cache(maxsize=1024)
def _rule_for(dates: tuple[dt.date, ...]) -> tuple[dict[str, object], list[dt.date]]:
    """Return an RRULE that gives all the dates from the first, and its days to leave out.

    Outlook takes an added date (RDATE) only as a short move of one that is left out. So where
    closed days have moved some dates, the rule is a denser one, and dates are only left out.
    """
    first = dates[0]
    gaps = {(later - earlier).days for earlier, later in pairwise(dates)}
    if (months := _months_between(dates)) is not None:
        day = f"{week_of_month(first)}{_DAYS[first.weekday()]}"
        return {"freq": "monthly", "interval": months, "byday": day, "count": len(dates)}, []
    step = math.gcd(*gaps)
    given = [first + dt.timedelta(days) for days in range(0, (dates[-1] - first).days + 1, step)]
    rule: dict[str, object] = {"freq": "daily", "interval": step}
    if step % 7 == 0 or (step == 1 and len(gaps) > 1):
        weekdays = sorted({date.weekday() for date in dates})
        given = [date for date in given if date.weekday() in weekdays]
        days = [_DAYS[weekday] for weekday in weekdays]
        rule = {"freq": "weekly", "interval": max(step // 7, 1), "byday": days}
    return {**rule, "count": len(given)}, sorted(set(given) - set(dates))


def _months_between(dates: Sequence[dt.date]) -> int | None:
    """Return the step in months of dates that are all, say, second Tuesdays. Else return None."""
    first, week = dates[0], dt.timedelta(weeks=1)
    steps = {12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(dates)}

    def is_like_first(date: dt.date) -> bool:
        is_last = (date + week).month != date.month
        is_same_week = week_of_month(date) == week_of_month(first)
        is_placed = is_last if week_of_month(first) == -1 else is_same_week
        return is_placed and date.weekday() == first.weekday()

    return steps.pop() if len(steps) == 1 and all(map(is_like_first, dates)) else None
