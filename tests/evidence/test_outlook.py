"""Each group's coming failures, hours and cost, on logs small enough to solve by hand."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from samples import log_of
from scipy import stats

import bathtub
from bathtub.core.results import workings
from bathtub.evidence import outlook
from bathtub.evidence.group_evidence import gather
from bathtub.evidence.outlook import amounts, forecaster, past_of
from bathtub.history.events.event_groups import group_log
from bathtub.history.time.grain import shares_of
from bathtub.repairable.count_forecast import Counts, Tuning


@pytest.fixture(scope="module")
def log():
    """Twenty days, which are too few to tune a forecast on."""
    return log_of(
        """
        Machine;Start;Downtime (h);Work type;Component
        Press 1;2024-01-01 00:00;1;Corrective;Belt
        Press 1;2024-01-08 12:00;1;Corrective;Seal
        Press 1;2024-01-18 00:00;1;Preventive;Seal
        Press 2;2024-01-14 00:00;1;Corrective;Belt
        Saw;2024-01-16 00:00;1;Corrective;Belt
        """,
        start="2024-01-01",
        end="2024-01-20",
    )


def evidence_of(log, *by):
    return gather(log, group_log(log, by or ["asset"]))


def with_workings(log, **changes):
    return replace(log, _workings=replace(workings(log), **changes))


def test_the_past_counts_days_back_from_the_end(log):
    past = past_of(log, group_log(log, ["asset"]))
    assert (past.day.tolist(), past.group.tolist()) == ([20, 12.5, 7, 5], [0, 0, 1, 2])
    # The planned stop is no failure, but it shows that the press is still there.
    assert past.record_day.tolist() == [20, 12.5, 3, 7, 5]
    assert (past.record_counts.tolist(), past.watched_days.tolist()) == ([3, 1, 1], [20] * 3)


def test_stops_outside_the_window_are_no_part_of_the_past(log):
    stops = workings(log).stops
    # They move to 20.5 days before the end, 12.5, 0, −0.5 and 5.
    moved = replace(stops, wall=stops.wall + 24 * np.array([-0.5, 0, 3, 7.5, 0]))
    past = past_of(with_workings(log, stops=moved), group_log(log, ["asset"]))
    assert (past.day.tolist(), past.group.tolist()) == ([12.5, 5], [0, 2])
    assert (past.record_day.tolist(), past.record_counts.tolist()) == ([12.5, 0, 5], [2, 0, 1])


def test_a_machine_is_watched_from_its_arrival_until_recording_ends(log):
    running = workings(log).running
    totals = replace(running.totals, came=np.array([0, 0.3, 0.95]))
    late = with_workings(log, running=replace(running, totals=totals), unrecorded_hours=60)
    # They came 20, 14 and 1 days before the end, and the last 2.5 days were not recorded.
    assert past_of(late, group_log(log, ["asset"])).watched_days == approx([17.5, 11.5, 0])


def test_dates_that_stand_for_a_period_are_spread_over_it(log):
    running = replace(workings(log).running, grain=SimpleNamespace(hours=60))
    past = past_of(with_workings(log, running=running), group_log(log, ["asset"]))
    days_into_the_period = 2.5 * shares_of(workings(log).stops)
    assert past.record_day == approx([20, 12.5, 3, 7, 5] - days_into_the_period)


def test_peers_are_the_same_part_on_like_machines(log):
    groups = group_log(log, ["asset", "component"])
    peers = dict(zip(groups.keys.rows(), past_of(log, groups).peers.tolist(), strict=True))
    assert peers["Press 1", "Belt"] == peers["Press 2", "Belt"]
    assert set(peers.values()) == {0, 1, 2}
    assert past_of(log, group_log(log, ["component"])).peers.tolist() == [0, 1]


@pytest.mark.parametrize(("days", "drift"), [(None, 0.2), (12, 0.2), (75, 0.5)])
def test_the_drift_grows_with_a_longer_horizon_and_does_not_shrink(log, days, drift):
    tuned_for_a_month = replace(forecaster(log, evidence_of(log), 30), tuning=Tuning(drift=0.2))
    counts = tuned_for_a_month.counts(days)
    # The saw has no peer, and failed once, five days ago. Its rate's doubt is 1 / (weight + 1/2).
    doubt = 1 / (math.exp(-5 / 365) + 0.5)
    mean = counts.mean[2]
    assert counts.variance[2] == approx(mean + (drift + doubt) * mean**2)
    assert mean == approx(tuned_for_a_month.counts(1).mean[2] * (days or 30))


def test_a_fleet_s_chance_of_failing_is_that_of_thirty_days():
    fleet = bathtub.fleet(log_of("TBF (h)\n1000\n5000\n1200"))
    # Three failures in 7,200 h give 0.3 in 720 h, by a negative binomial law of size 3.
    assert fleet.groups["failure_chance_30_days"][0] == approx(1 - (1 + 0.3 / 3) ** -3)


def test_with_no_dates_the_rate_is_steady_and_no_failure_counts_as_half():
    log = log_of("Machine;TBF (h)\nA;100\nA;500\nA;120\nB;900")
    evidence = replace(evidence_of(log), counted=np.array([3, 0]))
    counts = forecaster(log, evidence, 70).counts()
    # 1,680 h ahead, at 3 failures in 720 h and half a failure in 900 h.
    assert counts.expected == approx([7, 14 / 15])
    assert counts.variance == approx([7 + 49 / 3, 14 / 15 + 2 * (14 / 15) ** 2])


@pytest.mark.parametrize(("unit", "unknown"), [("h", 168), ("km", np.nan), ("cycles", np.nan)])
def test_an_unknown_use_is_day_and_night_only_on_a_clock_of_hours(unit, unknown):
    groups = SimpleNamespace(units=SimpleNamespace(use=np.array([0.25, np.nan])))
    ahead = outlook._running_time_ahead(SimpleNamespace(unit=unit), groups, 7)
    assert ahead == approx([42, unknown], nan_ok=True)


def test_each_further_failure_of_a_worn_part_comes_a_mean_life_later():
    life = stats.weibull_min(3, scale=100)
    ahead = np.array([50, 250, 250, 267, 268])
    age = np.array([40, 40, np.nan, 0, 0])
    mean, log_none, is_followed = outlook._renewals_ahead(np.full(5, 3), 100, age, ahead)

    def fails_within(time):
        return 1 - life.sf(40 + time) / life.sf(40)

    three_failures = sum(fails_within(250 - earlier * life.mean()) for earlier in (0, 1, 2))
    assert mean[:3] == approx([fails_within(50), three_failures, 250 / life.mean()])
    assert np.exp(log_none[[0, 2]]) == approx([1 - fails_within(50), math.exp(-250 / life.mean())])
    # Three mean lives are 267.9.
    assert is_followed.tolist() == [True, True, True, True, False]


def test_a_period_of_exactly_three_lives_is_not_followed():
    one = np.ones(1)
    assert not outlook._renewals_ahead(one, 100 * one, one, 300 * one)[2]


@pytest.mark.parametrize(
    ("confirmed", "verdict", "eta", "goes_by_age"),
    [
        (True, "none", 400, True),
        (True, "unknown", 400, True),
        (False, "none", 400, False),
        (True, "worsening", 400, False),
        (True, "improving", 400, False),
        (True, "none", 50, False),
    ],
)
def test_age_decides_under_wear_out_with_no_trend(log, confirmed, verdict, eta, goes_by_age):
    real = evidence_of(log)
    evidence = SimpleNamespace(
        groups=real.groups,
        spells=real.spells,
        fits=SimpleNamespace(beta=np.full(3, 3.0), eta=np.full(3, eta)),
        verdicts=np.array(["none", "none", verdict]),
        wear_out_confirmed=np.array([False, False, confirmed]),
        complete=np.full(3, 7),
    )
    by_rate = Counts(np.full(3, 6.0), np.full(3, 15.0), np.full(3, 0.9))
    counts = outlook._counts_by_age(log, evidence, 10, by_rate)
    mean, variance, chance = 6, 15, 1 - 0.4**4
    if goes_by_age:
        # The saw has run for 119 h since its repair, and has nearly 240 h ahead.
        later = 119 + 240 * real.groups.units.use[2]
        mean = chance = 1 - math.exp((119 / 400) ** 3 - (later / 400) ** 3)
        variance = mean + mean**2 / 7
    assert counts.mean == approx([6, 6, mean])
    assert counts.variance == approx([15, 15, variance])
    assert counts.chance_of_any()[2] == approx(0.9 * chance)


@pytest.mark.parametrize("in_service", [0.99, 0.6])
def test_a_total_is_zero_with_no_failure_and_otherwise_gamma(in_service):
    counts = Counts(np.full(2, 6.0), np.full(2, 15.0), np.full(2, in_service))
    totals = amounts(counts, np.array([1, 3, np.nan, 8]), np.array([3, 1]), 0.7)
    # The plant's stops have a mean of 3 and a mean square of 18.5. Each group borrows two of them.
    stops, mean = np.array([5, 3]), np.array([(4 + 6) / 5, (8 + 6) / 3])
    variance = np.array([(10 + 37) / 5, (64 + 37) / 3]) - mean**2
    # The count has a mean of 6 and a mean square of 51, and is zero with the chance 0.4⁴.
    fails = 1 - 0.4**4
    total = 6 * mean / fails
    total_variance = (6 * variance + 51 * (mean**2 + variance / stops)) / fails - total**2
    gamma = stats.gamma(total**2 / total_variance, scale=total_variance / total)
    low, high = (gamma.isf(min(above / (in_service * fails), 1)) for above in (0.85, 0.15))
    assert totals == approx(np.array([in_service * 6 * mean, low, high]))


def test_equal_stops_of_a_rare_failure_give_bounds_of_one_stop():
    # If the part fails it fails once, so the total has no variance.
    counts = Counts(np.array([0.5]), np.array([0.25]), np.ones(1), np.log([0.5]))
    totals = amounts(counts, np.full(3, 0.3), np.array([3]), 0.9)
    assert totals.ravel() == approx([0.15, 0, 0.3], rel=0.01)


def test_totals_are_unknown_with_no_figures_and_zero_with_no_failure_to_come():
    counts, sizes = Counts(np.array([0.0, 2]), np.array([0.0, 3]), np.ones(2)), np.array([1, 1])
    for values in (None, np.full(2, np.nan)):
        assert np.isnan(amounts(counts, values, sizes, 0.9)).tolist() == [[True, True]] * 3
    assert amounts(counts, np.array([4.0, 7]), sizes, 0.9)[:, 0].tolist() == [0, 0, 0]
