"""An exchange at another frequency: its saving, its reason and its spares."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from samples import log_of
from scipy.integrate import quad
from worn_belts import COSTS, START, belt_log

import bathtub
from bathtub.core.results import workings
from bathtub.decisions.plan.exchange import PartLife, exchange_under
from bathtub.decisions.plan.frequency import MONTHLY, WEEKLY, YEARLY, Frequency
from bathtub.decisions.plan.maintenance_plan import hours_a_year
from bathtub.decisions.plan.plan_spares import with_spares_for
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.recurrence_words import typed_recurrence
from bathtub.decisions.schedule.rescheduled import rescheduled
from bathtub.life.belief import Belief
from bathtub.saved.follow.changed_task import with_changes

LIFE = PartLife(Belief(np.array([3.0]), np.array([1000.0]), np.array([1.0])), 5, 16)


@cache
def belt_plan():
    return bathtub.make_plan(log_of(belt_log()), start=START, **COSTS)


def belt():
    return next(task for task in belt_plan().tasks if task.component == "Belt" and task.saving)


def belt_spare(*tasks):
    plan = with_spares_for(replace(belt_plan(), tasks=tasks))
    return next(part for part in plan.spares if part.component == "Belt")


@pytest.mark.parametrize(
    ("recurrence", "age"),
    [
        (Recurrence(WEEKLY), 7 * 16),
        (Recurrence(Frequency(11, "day")), 11 * 16),
        (Recurrence(YEARLY), 365.25 * 16),
        (Recurrence(None, 450, "h"), 450),
        (Recurrence(MONTHLY, 450, "h"), 450),
        (Recurrence(MONTHLY, 900, "h"), 365.25 / 12 * 16),
    ],
)
def test_the_saving_is_that_of_the_integral(recurrence, age):
    def reliability(time):
        return math.exp(-((time / 1000) ** 3))

    cost_rate = (5 - 4 * reliability(age)) / quad(reliability, 0, age)[0]
    saving = 1 - cost_rate / (5 / quad(reliability, 0, math.inf)[0])
    assert exchange_under(LIFE, recurrence).saving == pytest.approx(saving, abs=1e-6)


def test_an_exchange_of_unknown_age_has_no_figures():
    assert exchange_under(LIFE, Recurrence(MONTHLY, 5000, "km")) is None
    assert exchange_under(replace(LIFE, running_per_day=None), Recurrence(MONTHLY)) is None
    assert exchange_under(LIFE, Recurrence(shutdown=True)) is None
    task = rescheduled(belt(), Recurrence(None, 5000, "km"))
    assert (task.saving, task.break_even, workings(task)) == (None, None, None)
    assert task.basis() == "Set by the team."


def test_a_belt_that_lasts_94_days_saves_nothing_if_changed_yearly():
    task = rescheduled(belt(), Recurrence(YEARLY))
    assert belt().saving > 0.75 and task.saving == pytest.approx(0, abs=0.005)
    assert "saves nothing" in task.basis() and "n’économise rien" in task.basis("fr")
    # No belt reaches a year, so 365 / 94 = 3.9 fail, and next to none is exchanged.
    spare = belt_spare(task)
    assert spare.expected_failures == pytest.approx(3.9, rel=0.15) and spare.planned <= 1


def test_a_weekly_exchange_is_a_loss():
    task = rescheduled(belt(), Recurrence(WEEKLY))
    # One exchange in 7 days, against a failure of cost 10 in 94 days: 94 / 70 = 1.34 times as dear.
    assert task.saving == pytest.approx(-0.34, abs=0.03)
    assert "more than running to failure" in task.basis() and "saves" not in task.basis()
    assert belt_spare(task).planned in (52, 53)


def test_the_spares_follow_a_removed_a_renamed_and_a_doubled_exchange():
    before = belt_spare(belt())
    assert before.planned >= 4 and belt_spare().planned == 0
    renamed = with_changes(belt(), {"component": "The big V"}, belt_plan())
    assert renamed.saving == belt().saving and belt_spare(renamed) == before
    assert belt_spare(replace(belt(), machines=2)).planned >= 2 * before.planned - 1


@pytest.mark.parametrize("changes", [{"operation": "inspection"}, {"asset": "Press"}])
def test_other_work_or_another_machine_loses_the_saving(changes):
    task = with_changes(belt(), changes, belt_plan())
    assert (task.saving, task.saving_bounds, task.break_even) == (None, None, None)
    assert "%" not in task.basis() and belt_spare(task).planned == 0


def test_an_exchange_by_meter_is_counted_in_the_workload():
    task = with_changes(belt(), {"meter_interval": 500, "meter_unit": "h"}, belt_plan())
    # The mixer runs 8,766 h in a year, less a few hours of repair.
    assert hours_a_year(task) == pytest.approx(8766 / 500 * task.minutes / 60, rel=0.01)


def test_a_mark_alone_keeps_the_figures_and_the_dates():
    task = with_changes(belt(), {"floating": True}, belt_plan())
    assert task == replace(belt(), floating=True)


@pytest.mark.parametrize("text", ["0 h", "every 0 days", "0", "at shutdown", "-5 h", "soon"])
def test_a_typed_interval_must_be_above_zero(text):
    assert typed_recurrence(text) is None
