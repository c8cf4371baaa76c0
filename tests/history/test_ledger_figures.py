"""The figures that are taken from a ledger, and the sums that fill its cells."""

import datetime as dt
from dataclasses import astuple

import numpy as np
from history.ledger_samples import NAN, equal

from bathtub.core import ledger as ledgers
from bathtub.core.ledger import FailureSums, Ledger, add_known, mtbf, sum_failures


def ledger_of(running, failure, planned, external):
    """In each cell, 5 failures: 4 in the MTBF, 3 timed (21 h) and 2 repaired (9 h), in 900 km."""
    hours = np.array([running, failure, planned, external], float)
    ones = np.ones_like(hours[0])
    return Ledger(*hours, 900 * ones, FailureSums(*(ones * n for n in (5, 4, 3, 21, 2, 9))))


def by_pairs(values):
    return np.asarray(values, float).reshape(-1, 2).sum(axis=1)


def test_each_figure_of_one_cell():
    ledger = ledger_of(70, 21, 6, 3)
    assert (ledger.stopped, ledger.watched) == (30, 100)
    assert (ledger.availability, ledger.availability_failures_only) == (0.7, 70 / 91)
    assert (ledger.mtbf, ledger.mean_stop, ledger.mttr) == (225, 7, 4.5)
    assert astuple(ledger.hours) == (100, 70, 21, 6, 3)


def test_unknown_hours_of_failure_give_no_availability():
    ledger = ledger_of([70, 70, 70], [NAN, NAN, 5], [0, 6, NAN], [0, 0, 0])
    assert equal(ledger.stopped, [NAN, 6, 5])
    assert equal(ledger.watched, [70, 76, 75])
    assert equal(ledger.availability, [NAN, NAN, 70 / 75])
    assert ledger[0].hours.failure is None


def test_plain_hours_are_rounded_to_a_millionth():
    assert ledger_of(1 / 3, 0, 0, 0).hours.running == 0.333333


def test_cells_are_picked_and_added_up():
    ledger = ledger_of([70, 50], [21, NAN], [6, 1], [3, 8])
    assert astuple(ledger[1].hours) == (59, 50, None, 1, 8)
    total = ledger.total()
    assert astuple(total.hours) == (159, 120, 21, 7, 11)
    assert (total.running_time, *astuple(total.failures)) == (1800, 10, 8, 6, 42, 4, 18)


def test_an_mtbf_takes_some_running_time_and_a_failure():
    running, failures = np.array([0.5, 0, -0.5, NAN, 30]), np.array([2, 2, 2, 2, 0])
    assert equal(mtbf(running, failures), [0.25, NAN, NAN, NAN, NAN])


def test_a_sum_is_unknown_only_if_what_is_known_comes_to_zero():
    values = np.array([3, 4, 1, NAN, 0, NAN, NAN, NAN, 0, 0, -1, NAN])
    assert equal(add_known(values, by_pairs), [7, 1, NAN, NAN, 0, -1])


def test_failures_are_counted_and_only_their_known_hours_are_added():
    failed, in_mtbf = np.array([1, 1, 1, 0], bool), np.array([0, 1, 1, 1], bool)
    length, repair = np.array([5, 7, NAN, 11]), np.array([NAN, 3, 2, 13])
    sums = sum_failures(by_pairs, failed, in_mtbf, length, repair)
    assert equal(astuple(sums), [[2, 1], [1, 1], [2, 0], [12, 0], [1, 1], [3, 2]])
    sums = sum_failures(by_pairs, failed, in_mtbf, length, length)
    assert equal([sums.repaired, sums.repair_hours], [[2, 0], [12, 0]])


def test_a_year_is_the_mean_of_four_and_a_mission_is_a_common_year():
    four_years = dt.date(2028, 1, 1) - dt.date(2024, 1, 1)
    assert four_years == dt.timedelta(days=4 * ledgers.YEAR_DAYS)
    assert four_years == dt.timedelta(hours=4 * ledgers.YEAR_HOURS)
    assert dt.date(2026, 1, 1) - dt.date(2025, 1, 1) == dt.timedelta(hours=ledgers.DEFAULT_MISSION)
