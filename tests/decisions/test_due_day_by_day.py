"""Work orders against a plant that is lived through one day at a time, with no code of ours."""

import datetime as dt
import random

import pytest
from issued import task

from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.meter_use import meter_of
from bathtub.decisions.follow.records import MeterAnswer, MeterReading, Tick
from bathtub.decisions.follow.work_orders import work_orders
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.schedule.open_days import OpenDays

DAY, MACHINE = dt.timedelta(1), "Conveyor 1"
SEEDS = range(25)
# Each frequency, with (its days, its months, its tolerance in days).
FREQUENCIES = {
    "daily": (1, 0, 0),
    "weekly": (7, 0, 1),
    "every 3 weeks": (21, 0, 2),
    "monthly": (0, 1, 3),
    "quarterly": (0, 3, 9),
}
WEEKS = {"mon-fri": range(5), "tue-sat": range(1, 6), "mon-sun": range(7)}


class Plant:
    """Six to eight months from near the end of a month in late 2027, so that they cross 29 February 2028."""

    def __init__(self, rng):
        month_end = dt.date(2027, rng.choice([9, 11, 12]), 1) - DAY
        week = rng.choice(list(WEEKS))
        self.weekdays, self.start = WEEKS[week], month_end - 9 * DAY
        self.days = [self.start + n * DAY for n in range(rng.randint(170, 240))]
        self.closed = set(self.days[rng.randint(12, 30) :: 17])
        self.open_days = OpenDays(f"{week} 06:00-22:00", tuple(map(str, sorted(self.closed))))
        self.first = self.nearest_open(month_end - rng.randint(0, 3) * DAY)

    def is_open(self, date):
        return date.weekday() in self.weekdays and date not in self.closed

    def nearest_open(self, date):
        around = (date + sign * n * DAY for n in range(9) for sign in (-1, 1))
        return next(filter(self.is_open, around))

    def orders(self, planned, ticks, readings=(), answers=None):
        plan = Plan(self.start, (planned,), open_days=self.open_days)
        today = self.days[-1]
        return work_orders(
            [IssuedPlan(1, self.start, plan)], ticks, readings, today, today, answers
        )


def fixed_dates(plant, days, months):
    """Look at each day in turn, and keep those on which a fixed task is due."""
    first, dates = plant.first, []
    for passed in range(345):
        date = first + passed * DAY
        is_last_of_its_weekday = (date + 7 * DAY).month != date.month
        is_same_week = (date.day - 1) // 7 == (first.day - 1) // 7
        is_month_day = (
            months
            and (date.month - first.month) % months == 0
            and date.weekday() == first.weekday()
            and (is_last_of_its_weekday if first.day > 28 else is_same_week)
        )
        if days == 1:
            dates += [date] * plant.is_open(date)
        elif is_month_day or (days and passed % days == 0):
            dates.append(plant.nearest_open(date))
    return dates


def dates_after(plant, done, days, months):
    """Look at each day after some work, and yield those on which a floating task is due."""
    date = done
    while True:
        date += DAY
        is_month_end = (date + DAY).day == 1
        is_month_day = date.day == done.day or (is_month_end and date.day < done.day)
        if days == 1:
            yield from [date] * plant.is_open(date)
        elif (days and (date - done).days % days == 0) or (
            months and is_month_day and (date.month - done.month) % months == 0
        ):
            yield plant.nearest_open(date)


@pytest.mark.parametrize("floating", [False, True])
def test_due_dates_by_time(floating):
    for seed in SEEDS:
        rng = random.Random(seed)
        plant, frequency = Plant(rng), rng.choice(list(FREQUENCIES))
        days, months, slack = FREQUENCIES[frequency]
        to_come = iter(fixed_dates(plant, days, months))
        coming, waiting, ticks, expected = next(to_come), None, [], []
        for date in plant.days:
            if date == coming:
                expected += [(waiting, "missed", False)] * bool(waiting)
                waiting, coming = coming, next(to_come)
            if waiting and plant.is_open(date) and rng.random() < 2 / (3 + days + 30 * months):
                skipped = rng.random() < 0.2
                ticks.append(Tick("belt", MACHINE, date, waiting, skipped=skipped))
                on_time = not skipped and (date - waiting).days <= slack
                expected.append((waiting, "skipped" if skipped else "done", on_time))
                waiting = None
                if floating and not skipped:
                    to_come = dates_after(plant, date, days, months)
                    coming = next(to_come)
        rng.shuffle(ticks)
        planned = task(frequency=frequency, first_due=plant.first, floating=floating)
        *past, line = plant.orders(planned, ticks)
        assert [(order.date, order.state, order.on_time) for order in past] == expected, seed
        assert line.date == (waiting or coming), seed
        was_missed = bool(expected) and expected[-1][1] == "missed"
        is_overdue = bool(waiting) and (waiting < plant.days[-1] or was_missed)
        assert line.state == ("overdue" if is_overdue else "due"), seed


@pytest.mark.parametrize("rule", ["fixed", "floating", "or monthly"])
def test_due_readings_through_slips_rollovers_and_new_meters(rule):
    causes = set()
    for seed in SEEDS:
        rng = random.Random(seed)
        plant, interval = Plant(rng), rng.choice([100, 250])
        hours, shown, readings, truths = 0, rng.randint(9000, 9900), [], {}
        due_hours, waiting, ticks, expected = interval, None, [], []
        to_come = iter(fixed_dates(plant, 0, 1)) if rule == "or monthly" else iter(())
        due_date = next(to_come, None)
        for place, date in enumerate(plant.days):
            run = rng.randint(1, 16) * plant.is_open(date) * bool(place)
            hours, shown = hours + run, shown + run
            if shown > 500 and place and rng.random() < 0.01:
                truths[date], shown = ("replacement", shown, 7), 7
            elif shown >= 10_000:
                truths[date], shown = ("rollover", 10_000), shown - 10_000
            if hours >= due_hours or date == due_date:
                expected += [("missed", False)] * bool(waiting)
                waiting = (due_hours, due_date)
                due_hours, due_date = due_hours + interval, next(to_come, None)
            is_near_next = rule == "fixed" and hours >= due_hours - interval / 10
            if waiting and run and not is_near_next and rng.random() < 0.15:
                ticks.append(Tick("belt", MACHINE, date, reading=shown))
                is_late = waiting[1] is not None and (date - waiting[1]).days > 3
                expected.append(("done", hours <= waiting[0] + interval / 10 and not is_late))
                waiting = None
                due_hours = due_hours if rule == "fixed" else hours + interval
                if rule == "or monthly":
                    to_come = dates_after(plant, date, 0, 1)
                    due_date = next(to_come)
            readings.append(MeterReading(MACHINE, "h", date, shown))
        # A slip is a second, wrong figure on a day, away from the days on which the meter changed.
        quiet = [r for r in readings[1:-1] if not {r.date, r.date + DAY} & set(truths)]
        slips = [MeterReading(MACHINE, "h", r.date, r.value + 50_000) for r in rng.sample(quiet, 2)]
        planned = task(
            frequency="monthly" if rule == "or monthly" else None,
            first_due=plant.first if rule == "or monthly" else None,
            meter_interval=interval,
            meter_unit="h",
            floating=rule == "floating",
        )
        answers, typed = {}, [*readings, *slips]
        while question := meter_of(typed, answers).question:
            assert plant.orders(planned, ticks, typed, answers)[-1].due_reading is None, seed
            truth = ("later_slip",) if question.later in slips else truths[question.later.date]
            answers[question.key] = MeterAnswer(MACHINE, question.later.date, *truth)
            causes.add(truth[0])
        *past, line = plant.orders(planned, ticks, typed, answers)
        assert [(order.state, order.on_time) for order in past] == expected, seed
        open_hours, open_date = waiting or (due_hours, due_date)
        assert line.due == open_date, seed
        if open_hours > hours:
            assert line.due_reading == shown + open_hours - hours, seed
    assert causes == {"later_slip", "rollover", "replacement"}


def random_task(rng, date):
    by_meter = rng.random() < 0.4
    return task(
        frequency=rng.choice([None, *FREQUENCIES]),
        first_due=rng.choice([None, date + rng.randint(0, 20) * DAY]),
        floating=rng.random() < 0.5,
        shutdown=rng.random() < 0.1,
        meter_interval=200 if by_meter else None,
        meter_unit="h" if by_meter else None,
    )


def test_any_issues_and_ticks_leave_one_open_order_and_use_each_tick_once():
    start, open_days = dt.date(2027, 12, 20), OpenDays("mon-fri 06:00-22:00")
    for seed in range(150):
        rng, issues, tasks = random.Random(seed), [], ()
        days = [start + n * DAY for n in range(120)]
        for number, date in enumerate(sorted(rng.sample(days[:90], 4)), 1):
            tasks = rng.choice([tasks, (), (random_task(rng, date),), (random_task(rng, date),)])
            plan = Plan(date, tasks, open_days=rng.choice([open_days, OpenDays()]))
            issues.append(IssuedPlan(number, date, plan))
        ticks = [
            Tick("belt", MACHINE, date, rng.choice([None, date]), skipped=rng.random() < 0.2)
            for date in rng.sample(days, 8)
        ]
        read_on = rng.sample(range(120), rng.choice([0, 1, 9]))
        readings = [MeterReading(MACHINE, "h", days[n], 9.0 * n) for n in read_on]
        orders = work_orders(issues, ticks, readings, days[-1], days[-1] + 30 * DAY)
        open_count = sum(order.is_open for order in orders)
        is_recurring = bool(tasks and (tasks[0].frequency or tasks[0].meter_interval))
        assert is_recurring <= open_count <= len(tasks), seed
        used = [order.tick for order in orders if order.tick]
        assert len(used) == len(set(used)), seed
        for order in orders:
            assert order.due is None or order.due >= issues[0].date, seed
            assert order.state != "missed" or order.date <= days[-1] + 2 * DAY, seed
