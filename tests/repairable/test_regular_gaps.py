"""Regular lives have no trend, wherever the watch begins and ends."""

import math

import numpy as np
import pytest
from samples import log_of
from scipy import stats
from worn_belts import COSTS, LIVES, START, belt_log

import bathtub
from bathtub.repairable.events import Events
from bathtub.repairable.trend_tests import deviates, verdicts


def trend_of(gaps, hours_after):
    ages = np.cumsum(gaps)
    return bathtub.trend([*ages, ages[-1] + hours_after], failed=[1] * len(ages) + [0]).trend


def test_belts_whose_first_failure_opens_the_log_keep_their_exchange():
    log = log_of("\n".join(row for row in belt_log().splitlines() if "Lamp" not in row))
    plan = bathtub.make_plan(log, start=START, **COSTS)
    policies = {task.component: task.policy for task in plan.tasks}
    assert policies == {"Belt": "systematic", "Chain": "systematic"}


def test_the_gap_that_the_end_of_the_watch_cuts_makes_no_trend():
    trend, ages, end = trend_of(LIVES, 30), np.cumsum(LIVES), sum(LIVES) + 30
    assert trend.verdict == "none"
    laplace = (ages.mean() - end / 2) / (end / math.sqrt(12 * len(ages)))
    assert trend.lewis_robinson.statistic == pytest.approx(laplace)


def test_regular_lives_that_shorten_are_judged_on_their_whole_gaps():
    gaps = np.arange(100, 76, -2)
    ages = np.cumsum(gaps)
    laplace = (ages[:-1].mean() - ages[-1] / 2) / (ages[-1] / math.sqrt(12 * 11))
    trend = trend_of(gaps, 10)
    assert trend.verdict == "worsening"
    assert trend.lewis_robinson.statistic == pytest.approx(laplace / stats.variation(gaps, ddof=1))


def test_a_long_silence_after_regular_failures_is_still_an_improvement():
    assert trend_of(LIVES, 1500).verdict == "improving"


def test_a_first_gap_that_the_watch_cuts_makes_no_trend():
    lives = np.array([20, *LIVES]) + np.linspace(-5, 5, 13)
    ages = np.cumsum(lives)
    assert bathtub.trend(ages).trend.verdict == "improving"
    rows = np.datetime64("2024-01-01T00:00") + (ages * 24 * 60).astype("timedelta64[m]")
    log = log_of("Start,Downtime (h)\n" + "".join(f"{row},1\n" for row in rows), start="2024-01-01")
    assert bathtub.study(log).assets[0].trend.verdict == "none"


@pytest.mark.parametrize("shape", [1, 3, 20])
@pytest.mark.parametrize(("first_share", "last_share"), [(1, 0.1), (0.1, 1), (0.7, 1), (1, 0.7)])
def test_steady_lives_raise_no_more_false_alarms_than_promised(shape, first_share, last_share):
    runs, gaps_per_run = 2000, 15
    gaps = np.random.default_rng(shape).weibull(shape, (runs, gaps_per_run + 1))
    gaps[:, 0] *= first_share
    gaps[:, -1] *= last_share
    ages = gaps.cumsum(axis=1)
    sizes, cut = np.full(runs, gaps_per_run), first_share < 1
    events = Events(ages[:, :-1].ravel(), sizes, ages[:, -1], np.arange(runs), begins_in_a_life=cut)
    # The test promises 5 %, and 2,000 runs measure that to within 1.5 points.
    assert np.mean(verdicts(deviates(events, runs).deciding) != "none") < 0.065
