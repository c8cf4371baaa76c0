"""The rules on an exchange, for stated life laws. Each change is followed by its near misses."""

from dataclasses import replace

import numpy as np
import pytest
from present_plants import belt_log, read

from bathtub.decisions.plan.choose_task import Chooser
from bathtub.decisions.plan.frequency import Frequency
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.plan.plan_subjects import Zoning, subjects_of
from bathtub.decisions.present.judge_exchange import judge_exchange
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.life.belief import Belief

# Each law is (shape, scale in days, chance). Intervals and schedules are in days too.
WORN = {"laws": [(4, 120, 1)], "interval": 365, "failures": 5}
RANDOM = {"laws": [(1, 100, 1)], "interval": 365, "failures": 25}
EARLY_EXCHANGE = {"laws": [(1, 3000, 1)], "interval": 91, "schedule": 91, "failures": 8}
OUTLIVED = {"laws": [(4, 400, 1)], "interval": 28, "failures": 8}


@pytest.fixture(scope="module")
def belt(tmp_path_factory):
    log = read(tmp_path_factory.mktemp("belts"), belt_log(4, 120, 365, machines=2))
    subjects = subjects_of(log, Zoning(), PlanOptions().library)
    return next(subject for subject in subjects if subject.name == "Belt")


def verdict_on(belt, laws, interval, failures, schedule=None, planned=0, worsening=False, ratio=5):
    shapes, scales, chances = np.array(laws, float).T
    ageing = replace(
        belt.ageing[0],
        failures=failures,
        belief=Belief(shapes, 24 * scales, chances),
        schedule=schedule and 24 * schedule,
        planned=30 if schedule else planned,
    )
    options = PlanOptions(cost_planned=ratio and 1, cost_failure=ratio)
    chooser = Chooser(replace(belt, ageing=[ageing], worsening=worsening), options)
    present = Recurrence(Frequency(interval, "day"))
    return judge_exchange(chooser, ageing, present, chooser.checks()).verdict


@pytest.mark.parametrize(
    ("plant", "change", "verdict"),
    [
        (WORN, {}, "shorten"),
        (WORN, {"failures": 4}, "keep"),
        # The cost rate at 70 days is within 5 % of its least, which is near 64 days.
        (WORN, {"interval": 70}, "keep"),
        (WORN, {"laws": [(4, 120, 0.9), (1, 5000, 0.1)]}, "keep"),
        (RANDOM, {}, "replace"),
        (RANDOM, {"failures": 24}, "keep"),
        (RANDOM, {"worsening": True}, "keep"),
        (RANDOM, {"interval": 182}, "keep"),
        (RANDOM, {"laws": [(1, 100, 0.85), (1.2, 100, 0.15)]}, "keep"),
        (RANDOM, {"laws": [(1, 100, 0.95), (1.5, 100, 0.05)]}, "keep"),
        (EARLY_EXCHANGE, {}, "lengthen"),
        (EARLY_EXCHANGE, {"failures": 7}, "keep"),
        (EARLY_EXCHANGE, {"worsening": True}, "keep"),
        (EARLY_EXCHANGE, {"laws": [(1, 500, 1)]}, "keep"),
        (EARLY_EXCHANGE, {"schedule": 182}, "keep"),
        # From 91 to 122 days, this law's cost falls 18 % at a ratio of 2, and rises 19 % at 10.
        (EARLY_EXCHANGE, {"laws": [(4, 200, 1)], "ratio": 2}, "lengthen"),
        (EARLY_EXCHANGE, {"laws": [(4, 200, 1)], "ratio": None}, "keep"),
        (OUTLIVED, {}, "lengthen"),
        (OUTLIVED, {"failures": 7}, "keep"),
        (OUTLIVED, {"worsening": True}, "keep"),
        (OUTLIVED, {"planned": 2}, "keep"),
        (OUTLIVED, {"laws": [(1.8, 400, 1)]}, "keep"),
    ],
)
def test_the_verdict_on_an_exchange(belt, plant, change, verdict):
    assert verdict_on(belt, **plant | change) == verdict
