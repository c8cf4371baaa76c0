"""Small cases of due dates, solved by hand. Day 0 is Monday 4 January 2027."""

import datetime as dt

import pytest
from issued import TODAY, task

from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.meter_use import LoggedReading, MeterQuestion, meter_of
from bathtub.decisions.follow.records import MeterAnswer, MeterReading, Tick
from bathtub.decisions.follow.work_orders import work_orders
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.schedule.open_days import OpenDays

MACHINE = "Conveyor 1"
EVERY_DAY = OpenDays("mon-sun 00:00-24:00")


def day(number):
    return TODAY + dt.timedelta(number)


def issue(*tasks, on=0, number=1, open_days=EVERY_DAY):
    return IssuedPlan(number, day(on), Plan(day(on), tasks, open_days=open_days))


def tick(on, due=None, **fields):
    return Tick("belt", MACHINE, day(on), None if due is None else day(due), **fields)


def read(on, value):
    return MeterReading(MACHINE, "h", day(on), value)


def by_meter(frequency=None, **fields):
    first_due = fields.pop("first_due", None)
    return task(
        frequency=frequency, meter_interval=500, meter_unit="h", first_due=first_due, **fields
    )


def orders(issues, ticks=(), *, today, readings=(), ahead=0, answers=None):
    issues = issues if isinstance(issues, list) else [issue(issues)]
    return work_orders(issues, ticks, readings, day(today), day(today + ahead), answers)


def story(*arguments, **keywords):
    """(the due day, the state, whether on time) of each order."""
    listed = orders(*arguments, **keywords)
    return [
        (order.date and (order.date - TODAY).days, order.state, order.on_time) for order in listed
    ]


def test_fixed_work_keeps_its_step_and_floating_work_counts_from_the_day_it_was_done():
    assert story(task(), [tick(3)], today=3) == [(0, "done", False), (7, "due", None)]
    assert story(task(floating=True), [tick(3)], today=3) == [(0, "done", False), (10, "due", None)]


@pytest.mark.parametrize(
    ("frequency", "slack"), [("weekly", 1), ("monthly", 3), ("quarterly", 9), ("yearly", 37)]
)
def test_work_is_on_time_within_a_tenth_of_its_interval(frequency, slack):
    planned = task(frequency=frequency, first_due=day(42))
    for delay, on_time in ((slack, True), (slack + 1, False), (-slack, True), (-slack - 1, False)):
        assert orders(planned, [tick(42 + delay, 42)], today=90)[0].on_time is on_time
    assert story(planned, today=42 + slack) == [(42, "overdue", None)]
    assert story(planned, today=43 + slack) == [(42, "overdue", False)]


def test_early_work_on_a_floating_task_is_on_time():
    planned = task(floating=True, first_due=day(5))
    assert story(planned, [tick(0, 5)], today=0) == [(5, "done", True), (7, "due", None)]


def test_missed_days_are_one_line_to_act_on_and_each_counts():
    *missed, line = orders(task(frequency="daily"), today=3)
    assert [(order.state, order.on_time) for order in missed] == [("missed", False)] * 3
    assert (line.state, line.date, line.since, line.missed) == ("overdue", day(3), day(0), 3)
    after = story(task(frequency="daily"), [tick(3, 3)], today=3)
    assert after[3:] == [(3, "done", True), (4, "due", None)]


def test_a_tick_dated_back_answers_its_own_day_and_not_the_line_that_was_shown():
    after = story(task(frequency="daily"), [tick(1, 3)], today=3)
    assert [state for _, state, _ in after] == ["missed", "done", "missed", "overdue"]


def test_work_just_before_the_next_date_is_for_that_date_unless_the_tick_names_its_own():
    assert story(task(), [tick(6)], today=6)[:2] == [(0, "missed", False), (7, "done", True)]
    assert story(task(), [tick(6, 0)], today=6) == [(0, "done", False), (7, "due", None)]


def test_the_same_work_typed_and_found_in_the_log_counts_once():
    assert story(task(), [tick(0, 0), tick(1)], today=2) == [(0, "done", True), (7, "due", None)]


@pytest.mark.parametrize("floating", [False, True])
def test_a_skip_keeps_the_step(floating):
    skip = tick(3, 0, skipped=True, found="line stopped")
    assert story(task(floating=floating), [skip], today=3) == [
        (0, "skipped", False),
        (7, "due", None),
    ]


def test_skipped_months_count_from_the_last_work_and_do_not_drift():
    last = [tick(27, 0)]  # 31 January
    listed = orders(task(frequency="monthly", floating=True), last, today=27, ahead=95)
    assert [f"{order.date:%d/%m}" for order in listed[1:]] == ["28/02", "31/03", "30/04"]


def test_work_done_once_stays_overdue_until_it_is_done_and_never_comes_back():
    once = task(frequency=None)
    assert story(once, today=900) == [(0, "overdue", False)]
    issues = [issue(once), issue(once, on=30, number=2)]
    assert story(issues, [tick(0), tick(40)], today=900) == [(0, "done", True)]
    assert story(task(frequency=None, first_due=None), today=9) == []


def test_each_machine_has_its_own_orders_and_its_own_first_date():
    both = task(assets=(MACHINE, "Saw"), due={"Saw": day(2)})
    listed = [(order.asset, order.date, order.state) for order in orders(both, [tick(0)], today=1)]
    assert listed == [(MACHINE, day(0), "done"), (MACHINE, day(7), "due"), ("Saw", day(2), "due")]


def test_what_is_dated_after_today_or_is_of_no_task_is_left_out():
    ticks = [tick(5), Tick("other", MACHINE, day(0)), tick(-3)]
    assert story([issue(task()), issue(on=9, number=2)], ticks, today=2) == [(0, "overdue", False)]


def test_an_unchanged_task_goes_on_through_a_new_issue_and_stays_overdue():
    issues = [issue(task()), issue(task(minutes=30.0), on=10, number=2)]
    missed, line = orders(issues, today=10)
    assert (missed.issue, missed.hours, line.issue, line.hours) == (1, 0.25, 2, 0.5)
    assert (line.date, line.since) == (day(7), day(0))


def test_a_changed_frequency_goes_on_from_the_last_work_but_never_from_before_its_issue():
    longer = issue(task(frequency="every 3 weeks", first_due=day(11)), on=10, number=2)
    assert story([issue(task()), longer], [tick(0), tick(8)], today=10, ahead=41)[2:] == [
        (29, "due", None),
        (50, "planned", None),
    ]
    shorter = issue(task(first_due=day(25)), on=21, number=2)
    monthly = issue(task(frequency="monthly"))
    assert story([monthly, shorter], [tick(0)], today=21)[1:] == [(21, "due", None)]


def test_work_that_was_never_done_is_still_overdue_under_a_new_frequency():
    yearly = issue(task(frequency="yearly", first_due=day(60)), on=5, number=2)
    line = orders([issue(task()), yearly], today=5)[-1]
    assert (line.state, line.since) == ("overdue", day(0))


def test_a_dropped_task_stops_being_due_and_keeps_its_past():
    issues = [issue(task()), issue(on=10, number=2)]
    assert story(issues, [tick(0)], today=99) == [(0, "done", True), (7, "missed", False)]


def test_dates_to_come_follow_the_open_days_of_a_new_issue():
    from_tuesday = issue(task(), on=3, number=2, open_days=OpenDays("tue-sat 06:00-22:00"))
    listed = story([issue(task()), from_tuesday], [tick(0)], today=3, ahead=14)
    assert [number for number, _, _ in listed] == [0, 8, 15]


def test_a_date_that_passed_before_the_issue_is_not_left_for_a_year():
    late_issue = IssuedPlan(1, day(9), Plan(day(0), (task(frequency="yearly"),)))
    assert story([late_issue], today=9) == [(9, "due", None)]


def test_a_meter_needs_a_reading_and_then_a_second_one_for_a_date():
    (line,) = orders(by_meter(), today=5)
    assert (line.needs, line.date, line.due_reading) == ("reading", None, None)
    (line,) = orders(by_meter(), today=5, readings=[read(0, 1000)])
    assert (line.needs, line.date, line.due_reading) == ("reading", None, 1500)
    (line,) = orders(by_meter(), today=5, readings=[read(0, 1000), read(5, 1050)])
    assert (line.needs, line.date, line.estimated, line.rough) == (None, day(50), True, False)


def test_an_estimate_alone_makes_nothing_overdue():
    readings = [read(0, 1000), read(5, 1050)]
    (line,) = orders(by_meter(), today=80, readings=readings)
    assert (line.state, line.on_time, line.needs) == ("due", None, "reading")
    (line,) = orders(by_meter(), today=80, readings=[*readings, read(80, 1551)])
    assert (line.state, line.on_time, line.needs) == ("overdue", False, None)


def test_a_reading_past_the_tolerance_is_overdue_on_its_own_day():
    readings = [read(0, 1000), read(29, 1499), read(30, 1560)]
    assert story(by_meter(), today=30, readings=readings) == [(30, "overdue", False)]


def test_no_due_reading_rests_on_readings_that_ended_long_before_the_plan():
    (line,) = orders(by_meter(), today=0, readings=[read(-200, 100), read(-100, 900)])
    assert (line.needs, line.due_reading) == ("reading", None)


def test_the_daily_use_is_that_of_the_last_ninety_days():
    readings = [read(-400, 0), read(-100, 6000), read(-20, 6100), read(0, 6200)]
    assert meter_of(readings, {}).daily_use == 2


@pytest.mark.parametrize(
    ("floating", "reading", "on_time", "next_reading"),
    [
        (False, 1550, True, 2000),
        (False, 1551, False, 2000),
        (True, 1550, True, 2050),
        (False, 1300, True, 1800),  # Early work never leaves more than an interval to the next.
    ],
)
def test_work_by_meter(floating, reading, on_time, next_reading):
    work = [tick(40, reading=reading)]
    done, line = orders(by_meter(floating=floating), work, today=40, readings=[read(0, 1000)])
    assert (done.due_reading, done.on_time, line.due_reading) == (1500, on_time, next_reading)


def test_work_with_no_reading_is_on_time_only_if_later_readings_prove_it():
    readings = [read(0, 1000), read(30, 1400)]
    assert orders(by_meter(), [tick(35)], today=50, readings=readings)[0].on_time is None
    assert orders(by_meter(), [tick(35)], today=50, readings=[*readings, read(45, 1540)])[0].on_time


def test_a_meter_counts_from_work_done_before_the_issue_or_from_the_first_time():
    (line,) = orders(by_meter(), [tick(-30, reading=700)], today=0, readings=[read(0, 1000)])
    assert line.due_reading == 1200
    first, line = orders(by_meter(first_due=day(3)), [tick(3, 3, reading=900)], today=3)
    assert (first.due, first.on_time, line.due, line.due_reading) == (day(3), True, None, 1400)


def test_the_first_of_a_date_and_a_reading_counts_and_the_work_resets_both():
    either = by_meter("every 10 weeks", first_due=day(70))
    done, line = orders(either, [tick(30, 70, reading=1600)], today=30, readings=[read(0, 1000)])
    assert (done.date, done.on_time) == (day(25), False)
    assert (line.due, line.due_reading, line.date) == (day(100), 2100, day(55))
    done, line = orders(either, [tick(72, reading=1100)], today=72, readings=[read(0, 1000)])
    assert (done.date, done.on_time, line.date, line.due_reading) == (day(70), True, day(142), 1600)
    (line,) = orders(either, today=71)
    assert (line.state, line.date, line.needs) == ("overdue", day(70), "reading")


FALL = [read(0, 9800), read(10, 9900), read(30, 100)]


def test_no_figure_rests_on_a_fall_that_is_not_explained():
    (line,) = orders(by_meter(), today=30, readings=FALL)
    assert (line.needs, line.date, line.due_reading) == ("answer", None, None)
    done, _ = orders(by_meter("weekly", first_due=day(0)), [tick(0)], today=1, readings=[])
    assert done.on_time
    either = by_meter("monthly", first_due=day(30))
    assert orders(either, [tick(30)], today=30, readings=FALL)[0].on_time is None


@pytest.mark.parametrize(
    ("answer", "uses"),
    [
        (("later_slip",), [9800, 9900]),
        (("rollover", 10_000), [9800, 9900, 10_100]),
        (("replacement", 9950, 20), [9800, 9900, 10_030]),
    ],
)
def test_each_answer_to_a_fall(answer, uses):
    answers = {MeterQuestion(*FALL[1:]).key: MeterAnswer(MACHINE, day(30), *answer)}
    assert meter_of(FALL, answers).uses == uses
    (line,) = orders(by_meter(), today=30, readings=FALL, answers=answers)
    last_shown = 9900 if answer == ("later_slip",) else 100
    assert line.due_reading == last_shown + 10_300 - uses[-1]
    corrected = [*FALL[:2], read(30, 101)]
    assert meter_of(corrected, answers).question == tuple(corrected[1:])


def test_an_answer_that_would_run_the_meter_backwards_is_no_answer():
    key = MeterQuestion(*FALL[1:]).key
    for answer in (("both_right",), ("rollover", 9000), ("replacement", 9900, 101)):
        assert meter_of(FALL, {key: MeterAnswer(MACHINE, day(30), *answer)}).question


def test_more_hours_than_the_days_hold_are_asked_about():
    assert meter_of([read(0, 100), read(1, 172)], {}).question is None
    assert meter_of([read(0, 100), read(1, 173)], {}).question


def test_sums_of_running_times_give_only_the_daily_use_of_a_meter_that_is_read():
    sums = [LoggedReading(MACHINE, "h", day(n), 100 + 8 * n, is_sum=True) for n in (-10, 0)]
    assert meter_of(sums, {}).uses == [20, 100]
    meter = meter_of([*sums, read(1, 7000)], {})
    assert (meter.question, meter.uses, meter.daily_use) == (None, [7000], 8)


def test_a_huge_reading_gives_at_most_one_order_a_day():
    counter = task(frequency=None, meter_interval=1, meter_unit="cycles", first_due=None)
    readings = [MeterReading(MACHINE, "cycles", day(n), n * 1e11) for n in (0, 9)]
    assert len(orders(counter, today=9, readings=readings)) <= 10


def test_a_wrong_earlier_reading_is_left_out():
    readings = [read(0, 100), read(30, 700), read(40, 200)]
    answers = {MeterQuestion(*readings[1:]).key: MeterAnswer(MACHINE, day(40), "earlier_slip")}
    assert meter_of(readings, answers).uses == [100, 200]


def test_an_estimated_date_falls_on_an_open_day():
    weekdays = issue(by_meter(), open_days=OpenDays("mon-fri 06:00-22:00"))
    readings = [read(0, 0), read(4, 50)]  # At 12.5 h a day, 500 h come on day 40, a Saturday.
    assert story([weekdays], today=4, readings=readings) == [(42, "due", None)]


def test_hours_that_were_run_before_the_issue_are_no_delay():
    ticks = [tick(-60, reading=200), tick(2, reading=1020)]
    done, _ = orders(by_meter(), ticks, today=2, readings=[read(0, 1000)])
    assert (done.due_reading, done.date, done.on_time) == (700, day(0), True)


def test_a_meter_counts_from_a_first_time_that_was_skipped():
    skip = tick(0, 0, skipped=True)
    _, line = orders(by_meter(first_due=day(0)), [skip], today=0, readings=[read(0, 1000)])
    assert line.due_reading == 1500


def test_a_new_date_for_an_exchange_holds_unless_a_later_tick_has_renewed_the_part():
    def exchange(due):
        return task(frequency="every 10 weeks", policy="systematic", due={MACHINE: day(due)})

    issues = [issue(exchange(21)), issue(exchange(77), on=14, number=2)]
    assert story(issues, today=14) == [(77, "due", None)]
    assert story(issues, [tick(10, 21)], today=14)[-1] == (80, "due", None)


def test_a_tick_on_the_day_of_an_issue_answers_the_order_that_it_was_made_for():
    weekly = issue(task(first_due=day(21)), on=21, number=2)
    listed = story([issue(task(frequency="yearly")), weekly], [tick(0), tick(21, 21)], today=21)
    assert listed[1:] == [(21, "done", True), (28, "due", None)]


def test_work_within_its_tolerance_stays_overdue_under_a_new_frequency():
    weekly = issue(task(first_due=day(9)), on=2, number=2)
    (line,) = orders([issue(task(frequency="yearly")), weekly], today=2)
    assert (line.state, line.since) == ("overdue", day(0))


def test_work_done_once_does_not_come_back_when_it_is_dropped_and_issued_again():
    once = task(frequency=None)
    issues = [issue(once), issue(on=5, number=2), issue(once, on=9, number=3)]
    assert story(issues, [tick(0)], today=20) == [(0, "done", True)]
