"""First dates that level the weeks, and what the report says of them. 4 January 2027 is a Monday."""

import datetime as dt
import random
from collections import Counter
from dataclasses import replace

import pytest
from decisions import plan_samples
from decisions.plan_samples import check, exchange
from samples import found, refused, stream

import bathtub
from bathtub.core.origin import origin_of
from bathtub.decisions.plan.actions import actions_of
from bathtub.decisions.plan.first_dates import with_first_dates
from bathtub.decisions.plan.maintenance_plan import Plan, hours_a_year, rounds_of
from bathtub.decisions.plan.planning import plan_for, with_open_days
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.decisions.schedule.series import PlanYear
from bathtub.decisions.schedule.weekly_load import weekly_load
from bathtub.report.language import Translator
from bathtub.report.sections.decisions import plan_tables
from bathtub.report.sections.decisions.workload_section import workload_chart, workload_table
from bathtub.taxonomy.library import Kind

START = dt.date(2027, 1, 4)
FIVE_DAYS = OpenDays("mon-fri")
BY_METER = check(None, meter_interval=500, meter_unit="h", minutes=30)
SHEET = "Component;Failure mode;Severity;Occurrence;Detection\nBearing;Wear;4;4;4\n"
DAILY_LOOK = replace(plan_samples.LOOK, warning_days=2, minutes=10)
LIBRARY = replace(
    plan_samples.LIBRARY, kinds={**plan_samples.LIBRARY.kinds, "belt": Kind((DAILY_LOOK,))}
)
ENGLISH = Translator("en")


def day(month, number):
    return dt.date(2027, month, number)


def planned(tasks, open_days=FIVE_DAYS, start=START):
    dated = with_first_dates(tasks, PlanYear(start, open_days))
    return Plan(start, tuple(dated), open_days=open_days)


def first_dates(*arguments):
    return [task.first_due for task in planned(*arguments).tasks]


def rounds(frequency, count, **changes):
    changes = {"minutes": 60, **changes}
    return [check(frequency, asset=f"M{number}", **changes) for number in range(count)]


def test_yearly_rounds_each_take_a_week_of_their_own():
    assert max(weekly_load(planned(rounds("yearly", 52))).totals) == 1


def test_weeks_are_levelled_by_hours_and_not_by_rounds():
    tasks = [*rounds("every 2 weeks", 3), check("every 2 weeks", minutes=180)]
    assert set(weekly_load(planned(tasks)).totals[:52]) == {3}


def test_each_trade_is_levelled():
    tasks = [
        check("every 2 weeks", asset=f"M{number}", performer=performer, minutes=60)
        for number, performer in enumerate(["operator", "specialist", "specialist", "operator"] * 2)
    ]
    for ordered in (tasks, [tasks[n] for n in (0, 1, 3, 2, 4, 5, 7, 6)]):
        load = weekly_load(planned(ordered))
        assert [set(hours[:52]) for hours in load.by_trade.values()] == [{2}, {2}]


def test_the_plant_is_levelled_across_its_trades():
    tasks = [check("every 2 weeks", trade=f"Team {number}", minutes=60) for number in range(4)]
    assert set(weekly_load(planned(tasks)).totals[:52]) == {2}


def test_rounds_of_unknown_length_take_turns_too():
    assert len(set(first_dates(rounds("yearly", 6, minutes=None)))) == 6


def test_a_round_is_not_put_off_to_have_one_date_fewer():
    # From 4 January, ten weeks give six dates in the year. From 1 March, they give five.
    busy = check("weekly", asset="Saw", first_due=day(1, 8), minutes=600)
    assert (
        first_dates([busy, check("every 10 weeks", minutes=60)], FIVE_DAYS, day(1, 3))[1] == START
    )


def test_weekly_rounds_share_the_working_days():
    assert first_dates(rounds("weekly", 5), OpenDays("tue-sat")) == [
        day(1, n) for n in range(5, 10)
    ]
    assert {date.weekday() for date in first_dates(rounds("weekly", 9), OpenDays("24/7"))} == {
        *range(5)
    }


def test_a_short_week_is_spared():
    short = OpenDays("mon-fri", ("2027-01-04..2027-01-07",))
    assert first_dates(rounds("yearly", 1), short) == [day(1, 11)]


def test_pressing_work_is_first_done_within_a_quarter():
    for reason in ({"safety": True}, {"share": 0.01}, {"criticality": 20}):
        assert max(first_dates(rounds("yearly", 30, **reason))) <= day(4, 4)


def test_a_given_date_stays_and_is_worked_around():
    given = check("every 2 weeks", asset="Saw", first_due=day(1, 4), minutes=60)
    joins = replace(given, first_due=None, component="Blade")
    kept = exchange(first_due=day(1, 9), due={"P1": day(1, 9)})
    dates = first_dates([given, joins, check("every 2 weeks"), kept])
    assert (dates[:2], dates[3]) == ([day(1, 4)] * 2, day(1, 9))
    assert day(1, 11) <= dates[2] <= day(1, 15)
    assert first_dates([given, check("every 2 weeks")])[1] >= day(1, 11)


def test_a_yearly_shutdown_task_goes_to_the_long_closure():
    open_days = OpenDays("mon-fri", ("2027-08-02..2027-08-22",))
    assert first_dates(rounds("yearly", 1, shutdown=True), open_days) == [day(8, 2)]


def test_many_one_off_tasks_all_stay_in_the_plan():
    plan = planned([check(None)] * 40)
    assert all(len(plan.dates(task)) == 1 for task in plan.tasks)
    assert first_dates([check(None, verdict="keep")]) == [None]


def test_a_task_by_meter_has_a_date_and_hours_only_if_the_use_is_known():
    used = replace(BY_METER, asset="Saw", meter_a_year=6000)
    plan = planned([BY_METER, used])
    assert [plan.dates(task) for task in plan.tasks] == [[], [START]]
    assert [hours_a_year(task) for task in plan.tasks] == [None, 6]  # 12 times 30 minutes
    both = [replace(used, frequency=name) for name in ("quarterly", "every 2 weeks")]
    assert [hours_a_year(task) for task in both] == pytest.approx([6, 365.25 / 14 / 2])


def test_tasks_that_recur_in_different_ways_are_different_rounds():
    tasks = [BY_METER, check(), check(shutdown=True), check(floating=True), BY_METER, check()]
    assert [(round_.frequency, round_.tasks) for round_ in rounds_of(tasks)] == [
        ("monthly", (1, 5)),
        ("monthly", (2,)),
        ("monthly", (3,)),
        (None, (0, 4)),
    ]


def test_tasks_by_meter_are_periodic_among_the_actions():
    tasks = tuple(replace(BY_METER, share=share, _instruction="Look") for share in (0.25, 0.5))
    [action] = actions_of(Plan(START, tasks))
    assert (action.share, action.instruction()) == (0.75, "Every 500 h (Belt), look")


def test_any_plan_keeps_to_open_days_and_keeps_its_rounds():
    for seed in range(8):
        rng = random.Random(seed)
        start = dt.date(2028, 2, 25) + dt.timedelta(days=seed)
        open_days = OpenDays("tue-sat", ("2028-08-01..2028-08-20", "2028-12-23..2029-01-02"))
        frequencies = [None, "daily", "every 10 days", "weekly", "monthly", "T", "every 3 years"]
        tasks = [
            check(rng.choice(frequencies), asset=f"M{rng.randrange(9)}", minutes=rng.randrange(90))
            for _ in range(60)
        ]
        plan = planned(tasks, open_days, start)
        assert with_first_dates(plan.tasks, PlanYear(start, open_days)) == list(plan.tasks)
        hours = Counter()
        for task in plan.tasks:
            dates = plan.dates(task)
            assert dates[0] == task.first_due, seed
            for date in dates:
                assert date.weekday() in range(1, 6), seed
                assert not (date.month == 8 and date.day <= 20), seed
                hours[date - dt.timedelta(days=date.weekday())] += task.minutes / 60
        for round_ in rounds_of(plan.tasks):
            assert len({plan.tasks[position].first_due for position in round_.tasks}) == 1, seed
        load = weekly_load(plan)
        assert load.totals == pytest.approx([hours[monday] for monday in load.mondays]), seed


def test_the_weekly_load_has_each_machine_of_an_exchange_on_its_own_date():
    belts = exchange("yearly", due={"P1": day(1, 5), "P2": day(1, 12)}, machines=3, minutes=60)
    plan = planned([belts, check()])
    [table], [chart] = workload_table(plan, ENGLISH), workload_chart(plan, ENGLISH)
    assert table.rows[:3] == [[day(1, 4), 2, 2], [day(1, 11), 1, 1], [day(1, 18), 0, 0]]
    assert chart.reading.endswith("has 2\u00a0h. 1 task has no duration, and is not counted.")
    assert workload_chart(planned([check()]), ENGLISH) == []


def test_the_tables_say_how_each_task_recurs():
    tasks = [
        check("daily"),
        check(shutdown=True),
        check(floating=True),
        replace(BY_METER, code="G7"),
    ]
    plan = planned(tasks, OpenDays())
    names = [
        "Monthly, during a shutdown",
        "Monthly, counted from when it was last done",
        "Every 500 h",
    ]
    [grid], [schedule] = plan_tables.task_grid(plan, ENGLISH), plan_tables.schedule(plan, ENGLISH)
    [of_rounds] = plan_tables.rounds_table(plan, ENGLISH)
    for table in (grid, schedule):
        assert [row[-1] for row in table.texts(ENGLISH)] == ["", *names]
        assert table.rows[-1][1] == "G7 – Belt"
    assert [row[1] for row in of_rounds.rows] == ["Daily", *names]
    assert schedule.texts(ENGLISH)[0][2] == "4–31 (28×)"
    assert "1 task for a shutdown has dates with no closed day" in schedule.note
    assert "opening days were not given" in schedule.note
    assert "1 task follows a meter" in of_rounds.note
    assert plan_tables.one_off_work(plan, ENGLISH) == []
    assert "shutdown" not in plan_tables.schedule(planned(tasks), ENGLISH)[0].note


def test_a_plan_from_an_fmeca_alone_follows_its_calendar():
    sheet = bathtub.read_fmeca(stream(SHEET))
    plan = bathtub.make_plan(fmeca=sheet, start=START, calendar="tue-sat", closed=["2027-01-05"])
    assert min(date for task in plan.tasks for date in plan.dates(task)) >= day(1, 6)
    assert origin_of(plan).command.options[-4:] == [
        "--calendar",
        "tue-sat",
        "--closed",
        "2027-01-05",
    ]
    assert not found(plan, "open-days-assumed")
    assert found(bathtub.make_plan(fmeca=sheet, start=START), "open-days-assumed")
    assert with_open_days(plan, "wed", ()).open_days == OpenDays("wed", ("2027-01-05",))


def test_a_log_with_no_dates_gives_its_closed_days_to_the_plan():
    text = "Component;TBF (h);Downtime (h)\n" + "".join(f"Belt;{n}00;2\n" for n in (3, 9, 5, 7))
    log = bathtub.read_log(stream(text), closed=["sat-mon"])
    plan = bathtub.make_plan(log, start=START)
    assert plan.to_dict()["open_days"]["weekdays"] == [2, 3, 4, 5]
    assert not found(plan, "option-unused")
    refused("open-days-with-log", lambda: bathtub.make_plan(log, calendar="mon-fri"))


def test_a_budget_counts_a_daily_task_on_open_days_only():
    sheet = bathtub.read_fmeca(stream("Component;Mode;S;O;D\nBelt;Wear;2;4;3\n"))
    options = plan_samples.options(library=LIBRARY, budget=50)
    plan = plan_for(None, sheet, options, day(1, 1), open_days=FIVE_DAYS)
    assert plan.to_dict()["hours_a_year"] == pytest.approx(261 / 6)
    assert found(plan_for(None, sheet, options, day(1, 1)), "over-budget")


def test_a_daily_check_is_worth_its_hours_on_open_days():
    def operation(open_days):
        options = plan_samples.options(library=LIBRARY, year=PlanYear(START, open_days))
        return plan_samples.chooser(plan_options=options).checks()[0].operation

    # The belts lose 30 h a year, which is worth 90 h of checks. Two pumps take 1/3 h each day.
    assert (operation(FIVE_DAYS), operation(OpenDays())) == ("inspection", "run_to_failure")


def test_a_frequency_of_the_present_plan_is_not_said_to_rest_on_the_log():
    [grid] = plan_tables.task_grid(planned([check(verdict="keep"), check()]), ENGLISH)
    assert [row[9] for row in grid.texts(ENGLISH)] == ["■", "●"]


def test_work_that_is_too_long_for_one_visit_has_a_round_for_each_component():
    tasks = [check(component=name, minutes=160) for name in ("Hoist", "Boom", "Hoist")]
    assert [round_.tasks for round_ in rounds_of(tasks)] == [(0, 1, 2)]
    tasks.append(check(component="Boom", minutes=1))
    assert [round_.tasks for round_ in rounds_of(tasks)] == [(0, 2), (1, 3)]
