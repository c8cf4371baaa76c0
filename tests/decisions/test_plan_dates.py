"""Frequencies, rounds and due dates. 1 January 2027 is a Friday."""

import datetime as dt

import pytest
from decisions.plan_samples import check, exchange, fresh
from samples import refused

from bathtub.decisions.plan.first_dates import with_first_dates
from bathtub.decisions.plan.frequency import Frequency, parse_frequency, practical
from bathtub.decisions.plan.maintenance_plan import Plan, Round, hours_a_year, rounds_of
from bathtub.decisions.plan.planning import checked_start
from bathtub.decisions.schedule.series import PlanYear, one_off_date, week_of_month


def day(month, number, year=2027):
    return dt.date(year, month, number)


def test_the_days_of_a_frequency():
    frequencies = [Frequency(5, unit) for unit in ("day", "week", "month", "year")]
    # A year is 365.25 days, and a month is a twelfth of that.
    assert [every.days for every in frequencies] == [5, 35, 152.1875, 1826.25]


@pytest.mark.parametrize(
    ("count", "unit", "first", "steps", "expected"),
    [
        (5, "day", day(1, 30), 3, day(2, 14)),
        (3, "week", day(1, 1), 2, day(2, 12)),
        (5, "month", day(10, 9), 3, day(1, 9, 2029)),
        (1, "month", day(11, 9), 1, day(12, 9)),
        (1, "month", day(1, 31), 1, day(2, 28)),
        (1, "month", day(1, 31), 2, day(3, 31)),
        (3, "year", day(2, 29, 2028), 2, day(2, 28, 2034)),
    ],
)
def test_a_date_some_intervals_later(count, unit, first, steps, expected):
    assert Frequency(count, fresh(unit)).after(first, steps) == expected


def test_the_last_date_is_left_out():
    weekly = Frequency(1, "week")
    assert list(weekly.dates(day(1, 1), day(1, 15))) == [day(1, 1), day(1, 8)]
    assert list(weekly.dates(day(1, 1), day(1, 16))) == [day(1, 1), day(1, 8), day(1, 15)]


def test_rounding_down_passes_through_every_practical_frequency():
    days = [0, 2, 3, 5, 7, 10, 14, 21, 31, 35, 42, 61, 70, 84, 92, 122, 153, 183, 244, 274]
    days += [366, 457, 548, *(366 * years for years in (2, 3, 4, 5, 6, 8, 10, 15, 20))]
    assert ", ".join(str(practical(n, down=True)).removeprefix("every ") for n in days) == (
        "daily, 2 days, 3 days, 5 days, weekly, 10 days, 2 weeks, 3 weeks, monthly, 5 weeks, "
        "6 weeks, 2 months, 10 weeks, 12 weeks, quarterly, 4 months, 5 months, half-yearly, "
        "8 months, 9 months, yearly, 15 months, 18 months, 2 years, 3 years, 4 years, 5 years, "
        "6 years, 8 years, 10 years, 15 years, 20 years"
    )


def test_the_nearest_frequency_is_nearest_as_a_ratio():
    # Between 14 and 21 days the turning point is √(14 × 21) = 17.15, and not 17.5.
    assert [str(practical(days)) for days in (17.1, 17.2)] == ["every 2 weeks", "every 3 weeks"]


def test_an_inspection_keeps_to_the_usual_rounds():
    rounded = [str(practical(days, inspection=True)) for days in (6, 13, 30, 60, 91, 900)]
    assert rounded == ["daily", "weekly", "every 2 weeks", "monthly", "every 2 months", "yearly"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" Half-yearly ", Frequency(6, "month")),
        ("T", Frequency(3, "month")),
        ("hebdomadaire", Frequency(1, "week")),
        ("Mensuelle", Frequency(1, "month")),
        ("quotidienne", Frequency(1, "day")),
        ("chaque année", Frequency(1, "year")),
        ("tous les 18 mois", Frequency(18, "month")),
        ("every 3650 days", Frequency(3650, "day")),
        ("every 1000 months", Frequency(1000, "month")),
        ("every 1000 years", None),
        ("every 0 days", None),
        ("every 2 moons", None),
        ("2 or 3", None),
    ],
)
def test_reading_a_frequency(text, expected):
    assert parse_frequency(text) == expected


def test_a_weekend_moves_to_the_nearest_weekday_of_the_plan():
    moves = {
        day(1, 8): day(1, 8),  # a Friday
        day(1, 9): day(1, 8),
        day(1, 10): day(1, 11),
        day(1, 2): day(1, 4),  # a Saturday, and Friday is before the plan
    }
    assert {date: one_off_date(date, PlanYear(day(1, 2))) for date in moves} == moves


def test_the_week_of_the_month():
    weeks = [week_of_month(day(1, number)) for number in (1, 7, 8, 14, 15, 28, 29, 31)]
    assert weeks == [1, 1, 2, 2, 3, 4, -1, -1]


@pytest.mark.parametrize(
    ("frequency", "first_due", "expected"),
    [
        (None, None, []),
        (None, day(1, 1), [(1, 1)]),
        (None, day(12, 31, 2026), []),
        (None, day(1, 1, 2028), []),
        (None, day(3, 1, 2028), []),
        ("every 20 weeks", None, [(1, 1), (5, 21), (10, 8)]),  # 140 days apart
        ("every 200 days", day(12, 1, 2026), [(6, 18)]),  # 19 June is a Saturday
        ("quarterly", day(1, 12), [(1, 12), (4, 13), (7, 13), (10, 12)]),  # second Tuesdays
        ("quarterly", day(1, 25), [(1, 25), (4, 26), (7, 26), (10, 25)]),  # fourth Mondays
        ("quarterly", day(1, 30), [(1, 29), (4, 23), (7, 30), (10, 29)]),  # last Saturdays' eves
        ("every 4 months", day(2, 3), [(2, 3), (6, 2), (10, 6)]),  # first Wednesdays
        ("every 3 months", day(3, 31), [(3, 31), (6, 30), (9, 29), (12, 29)]),  # last Wednesdays
        ("every 5 months", day(1, 15), [(1, 15), (6, 18), (11, 19)]),  # third Fridays
    ],
)
def test_the_dates_in_twelve_months(frequency, first_due, expected):
    dates = Plan(day(1, 1), ()).dates(check(frequency, first_due=first_due))
    assert dates == [day(*date) for date in expected]


def test_the_last_weekday_of_a_month_is_never_in_the_next_month():
    # 30 March is the last Tuesday. Four weeks after Tuesday 4 May would be 1 June.
    dates = Plan(day(1, 1), ()).dates(check("every 2 months", first_due=day(3, 30)))
    assert dates == [day(3, 30), day(5, 25), day(7, 27), day(9, 28), day(11, 30)]


def test_a_month_that_the_plan_covers_in_part_keeps_its_date():
    # The plan ends on 2 February 2028, and the first Tuesday of that month is the 1st.
    dates = Plan(day(2, 2), ()).dates(check("yearly", first_due=day(2, 2)))
    assert dates == [day(2, 2), day(2, 1, 2028)]


def test_the_hours_of_a_task():
    # 3 machines × 25 min × 4 times a year = 5 h
    assert hours_a_year(check("quarterly", minutes=25, machines=3)) == pytest.approx(5)
    assert hours_a_year(check("quarterly", minutes=30)) == pytest.approx(2)
    assert hours_a_year(check(None, minutes=25)) is hours_a_year(check()) is None


def test_rounds_are_by_machine_frequency_and_trade():
    fitter = {"performer": fresh("technician"), "trade": "mechanic"}
    tasks = [
        check("yearly", asset="Saw", minutes=30, **fitter),
        check("monthly", asset="Press", minutes=10, **fitter),
        check(None, asset="Saw"),
        check("monthly", asset="Saw", minutes=5, performer="operator", trade="mechanic"),
        check("yearly", asset="Saw", minutes=90, machines=2, **fitter),
        exchange("yearly", asset="Saw", **fitter),
        exchange("yearly", asset="Saw", policy=fresh("systematic"), **fitter),
        check("monthly", asset="Press", performer="technician"),
        check("monthly", asset="Press", performer="welder", trade="mechanic"),
    ]
    assert rounds_of(tasks) == [
        Round("Saw", "monthly", "operator", (3,), 5, pytest.approx(1)),
        Round("Saw", "yearly", "mechanic", (0, 4), 120, pytest.approx(0.5 + 2 * 1.5)),
        Round("Saw", "yearly", "mechanic", (5,), 0, 0),
        Round("Saw", "yearly", "mechanic", (6,), 0, 0),
        Round("Press", "monthly", "mechanic", (1,), 10, pytest.approx(2)),
        Round("Press", "monthly", "technician", (7,), 0, 0),
        Round("Press", "monthly", "welder", (8,), 0, 0),
    ]
    document = Plan(day(1, 1), tuple(tasks)).to_dict()
    assert (document["hours_a_year"], document["revision"]) == (pytest.approx(6.5), 0)
    assert (document["tasks"][0]["default"], document["tasks"][0]["safety"]) == (False, False)


def first_dates(tasks, start=day(1, 1)):  # noqa: B008
    return [task.first_due for task in with_first_dates(tasks, PlanYear(start))]


def test_one_off_tasks_come_a_fortnight_apart_from_the_first_monday():
    once, never = check(None), check(None, operation=fresh("run_to_failure"))
    review = check(None, operation="schedule_review")
    assert first_dates([once, never, review, once]) == [day(1, 4), None, day(1, 18), day(2, 1)]
    starts = [day(1, 4), day(1, 5), day(1, 10)]
    assert [first_dates([once], start)[0] for start in starts] == [day(1, n) for n in (4, 11, 11)]


def test_an_exchange_is_never_put_off_and_a_late_one_is_due_at_once():
    due = {"P1": day(3, 6), "P2": day(6, 1, 2026), "P3": day(3, 7)}  # 7 March is a Sunday
    [task] = with_first_dates([exchange(due=due)], PlanYear(day(1, 2)))
    assert task.due == {"P1": day(3, 5), "P2": day(1, 4), "P3": day(3, 5)}
    assert task.first_due == day(1, 4)


def test_a_start_in_a_mistyped_year_is_refused():
    for start in (day(1, 1, 1900), day(12, 31, 2200)):
        assert checked_start(start) == start
    for start in (day(12, 31, 1899), day(1, 1, 2201)):
        refused("out-of-range", checked_start, start)
