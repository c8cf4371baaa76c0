"""Open days and the dates of a recurrence. 1 January 2027 is a Friday."""

import datetime as dt
import random
from itertools import pairwise

import msgspec
import numpy as np
import pytest
from dateutil import rrule
from dateutil.relativedelta import relativedelta
from decisions.plan_samples import check
from samples import refused

from bathtub.decisions.plan.frequency import DAILY, MONTHLY, WEEKLY, YEARLY, Frequency
from bathtub.decisions.plan.maintenance_plan import Plan, hours_a_year
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.series import PlanYear, anchors, next_after_done, occurrences

DAY = dt.timedelta(days=1)
FIVE_DAYS = OpenDays("mon-fri")
SUMMER_BREAK = OpenDays("mon-fri", ("2027-08-02..2027-08-22",))
NAMES = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def day(month, number, year=2027):
    return dt.date(year, month, number)


def dates(task, open_days, start=day(1, 1)):  # noqa: B008
    return Plan(start, (), open_days=open_days).dates(task)


@pytest.mark.parametrize(
    ("calendar", "closed", "weekdays"),
    [
        (None, (), "0123456"),
        (None, ("sat-sun",), "01234"),
        ("tue-sat 06:00-22:00", ("wed",), "1345"),
        ("mon-fri 22:00-06:00", (), "01234"),
        ("mon-fri 22:00-06:00", ("fri",), "0123"),
        ("sun-thu 21:00-05:00", (), "01236"),
        ("mon-fri 05:00-05:00", (), "01234"),
        ("sun 21:00-24:00; mon-fri 0-24", (), "01234"),
        ("mon-fri 8-17; sat 0-6", (), "012345"),
        ("mon-fri 0-24; sat 0-13", (), "012345"),
        ("24/7", (), "0123456"),
    ],
)
def test_a_night_shift_opens_one_day_only(calendar, closed, weekdays):
    assert "".join(map(str, OpenDays(calendar, closed).weekdays)) == weekdays


def test_holidays_and_yearly_closures_are_closed():
    open_days = OpenDays("mon-fri", ("FR", "24/12..02/01"))
    assert open_days.on_or_after(day(3, 27)) == day(3, 30)  # Easter Monday is 29 March.
    assert open_days.on_or_after(day(12, 24, 2030)) == day(1, 3, 2031)
    assert msgspec.json.decode(msgspec.json.encode(open_days), type=OpenDays) == open_days


def test_words_that_cannot_be_read_are_refused():
    refused("bad-form", OpenDays, "whenever")
    refused("always-closed", OpenDays, "mon 22:00-06:00", ("mon",))


def test_a_weekly_task_keeps_off_a_closed_weekday():
    due = dates(check("weekly", first_due=day(1, 4)), OpenDays("tue-sat"))
    assert due == [day(1, 5) + 7 * week * DAY for week in range(52)]


def test_a_first_date_on_a_weekend_at_the_plans_start_is_kept():
    for open_days in (OpenDays(), FIVE_DAYS):
        due = dates(check("monthly", first_due=day(1, 31)), open_days, start=day(1, 30))
        assert due[:3] == [day(2, 1), day(3, 1), day(3, 29)]  # the day after each last Sunday


def test_a_date_stays_in_the_plans_year():
    closed = OpenDays("mon-fri", ("2027-12-20..2028-01-02",))
    assert dates(check("yearly", first_due=day(12, 30)), closed) == [day(12, 17)]


def test_a_weekend_is_used_only_if_the_plant_is_said_to_be_open():
    task = check("every 30 weeks", first_due=day(1, 9))
    assert dates(task, OpenDays()) == [day(1, 8), day(8, 6)]
    assert dates(task, OpenDays("mon-sun")) == [day(1, 9), day(8, 7)]


@pytest.mark.parametrize(
    ("open_days", "count"), [(OpenDays(), 365), (FIVE_DAYS, 261), (SUMMER_BREAK, 246)]
)
def test_the_hours_of_a_daily_task_follow_its_dates(open_days, count):
    plan = Plan(day(1, 1), (check("daily", minutes=60),), open_days=open_days)
    document = plan.to_dict()
    assert len(plan.dates(plan.tasks[0])) == count
    for figures in (document, document["tasks"][0], document["rounds"][0]):
        assert figures["hours_a_year"] == count


def test_a_long_closure_leaves_out_weekly_work_but_moves_monthly_work():
    weekly, monthly = (check(name, first_due=day(1, 13), minutes=60) for name in ("H", "M"))
    plan = Plan(day(1, 1), (weekly, monthly), open_days=SUMMER_BREAK)
    assert [date for date in plan.dates(weekly) if date.month == 8] == [day(8, 25)]
    assert plan.dates(monthly)[6:9] == [day(7, 14), day(7, 30), day(9, 8)]
    # Hours are counted from the plan's first day, a Friday: 6 and 13 August are left out.
    assert [hours_a_year(task) for task in plan.tasks] == pytest.approx([365.25 / 7 - 2, 12])


def test_work_for_a_shutdown_goes_to_a_closed_day_if_there_is_one():
    task = check("half-yearly", first_due=day(1, 14), shutdown=True)  # second Thursdays
    assert dates(task, FIVE_DAYS) == [day(1, 16), day(7, 10)]
    assert dates(task, OpenDays("24/7", ("2027-08-02..2027-08-22",))) == [day(1, 14), day(8, 2)]
    assert dates(task, OpenDays()) == [day(1, 14), day(7, 8)]
    assert dates(check(None, first_due=day(1, 14), shutdown=True), FIVE_DAYS) == [day(1, 16)]


@pytest.mark.parametrize(
    ("recurrence", "done", "expected"),
    [
        (Recurrence(DAILY), day(1, 8), day(1, 11)),
        (Recurrence(WEEKLY), day(1, 9), day(1, 15)),
        (Recurrence(WEEKLY), day(7, 30), day(8, 23)),
        (Recurrence(MONTHLY), day(1, 31, 2028), day(2, 29, 2028)),
        (Recurrence(YEARLY), day(2, 29, 2028), day(2, 28, 2029)),
        (Recurrence(MONTHLY, shutdown=True), day(1, 9), day(2, 7)),
        (Recurrence(None, 500), day(1, 9), None),
    ],
)
def test_a_floating_task_is_counted_from_the_day_that_it_was_done(recurrence, done, expected):
    assert next_after_done(recurrence, done, SUMMER_BREAK) == expected


@pytest.mark.parametrize("first", [dt.date.min, day(1, 1, 6999), dt.date.max])
@pytest.mark.parametrize("frequency", [None, "daily", "every 999 years"])
def test_a_mistyped_year_gives_no_error(first, frequency):
    assert all(date.year == 2027 for date in dates(check(frequency, first_due=first), FIVE_DAYS))


def random_case(seed):
    """Return a frequency, a first date near a month's end, a year, and the open days by NumPy."""
    rng = random.Random(seed)
    unit = rng.choice(["day", "week", "month", "month", "year"])
    every = Frequency(rng.choice([1, 1, 2, 3, 5, 10] if unit != "year" else [1, 2]), unit)
    start = day(rng.choice([1, 2, 3, 3, 12]), 1, rng.choice([2027, 2028])) - rng.randrange(4) * DAY
    first = start + rng.choice([0, 0, 1, 28, 29, 30, 59, -1, -400]) * DAY
    weekdays = sorted(rng.sample(range(7), rng.choice([1, 4, 5, 5, 6, 7])))
    begins = start + rng.choice([-3, 50, 355]) * DAY
    closure = [begins + n * DAY for n in range(rng.choice([1, 9, 23]))]
    open_days = OpenDays(",".join(NAMES[n] for n in weekdays), (f"{closure[0]}..{closure[-1]}",))
    by_numpy = np.busdaycalendar([n in weekdays for n in range(7)], closure)
    return every, first, PlanYear(start, open_days), by_numpy


def by_rrule(every, first, until):
    if every.unit in ("day", "week"):
        rule = {"freq": rrule.DAILY if every.unit == "day" else rrule.WEEKLY}
        rule["interval"] = every.count
    else:
        weekday = rrule.weekdays[first.weekday()](-1 if first.day > 28 else -(-first.day // 7))
        months = every.count * (12 if every.unit == "year" else 1)
        rule = {"freq": rrule.MONTHLY, "interval": months, "byweekday": weekday}
    return [moment.date() for moment in rrule.rrule(dtstart=first, until=until - DAY, **rule)]


def test_a_series_agrees_with_a_walk_through_the_days():
    for seed in range(120):
        every, first, year, by_numpy = random_case(seed)
        until = year.start + relativedelta(years=3)
        expected_anchors = by_rrule(every, first, until + relativedelta(years=3))
        assert list(anchors(every, first, until)) == [a for a in expected_anchors if a < until]

        # Each open day goes to its nearest anchor, which takes the best of its days.
        days = np.arange(year.start, until + relativedelta(years=1), dtype="datetime64[D]")
        days = days[np.is_busday(days, busdaycal=by_numpy)]
        lead_in = first - (expected_anchors[1] - first)
        marks = np.array([lead_in, *expected_anchors], "datetime64[D]")
        midpoints = marks[:-1] + np.diff(marks) // 2
        days_of = {}
        for date, place in zip(days.tolist(), np.searchsorted(midpoints, days), strict=True):
            days_of.setdefault(marks[place].item(), []).append(date)
        days_of.pop(lead_in, None)
        new_years = [year.start + relativedelta(years=n) for n in range(1, 7)]
        expected = []
        for anchor, candidates in days_of.items():
            *_, date = min(
                (any((d < n) != (anchor < n) for n in new_years), abs(d - anchor), d)
                for d in candidates
            )
            expected += [(anchor, date)] if anchor >= year.start and date < until else []

        series = occurrences(Recurrence(every), first, year, until)
        assert [(due.anchor, due.date) for due in series] == expected, seed
        assert all(expected_anchors[due.number] == due.anchor for due in series), seed
        assert all(one.date < other.date for one, other in pairwise(series)), seed
        in_first_year = tuple(due for due in series if due.date < new_years[0])
        assert occurrences(Recurrence(every), first, year) == in_first_year, seed


def test_daily_monthly_and_shutdown_work_is_all_there():
    for seed in range(60):
        _, _, year, by_numpy = random_case(seed)
        daily = occurrences(Recurrence(DAILY), year.start, year)
        assert len(daily) == np.busday_count(year.start, year.end, busdaycal=by_numpy), seed
        for shutdown in (False, True):
            first = year.start + seed % 28 * DAY
            series = occurrences(Recurrence(Frequency(3, "month"), shutdown=shutdown), first, year)
            assert [due.anchor for due in series] == by_rrule(
                Frequency(3, "month"), first, year.end
            )
            is_open = np.is_busday([due.date for due in series], busdaycal=by_numpy)
            assert all(is_open != shutdown) or (shutdown and all(by_numpy.weekmask)), seed


def test_a_floating_date_is_an_open_day_after_the_work():
    for seed in range(120):
        every, done, year, by_numpy = random_case(seed)
        date = next_after_done(Recurrence(every, floating=True), done, year.open_days)
        exact = done + relativedelta(**{f"{every.unit}s": every.count})
        rolled = [
            np.busday_offset(exact, 0, way, busdaycal=by_numpy) for way in ("backward", "forward")
        ]
        assert date > done, seed
        assert np.datetime64(date) in rolled, seed
