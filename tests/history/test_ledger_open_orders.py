"""When a long stop is an order that was left open. Times are in days from an arbitrary day 0."""

from dataclasses import replace

import numpy as np
import pytest
from history.ledger_samples import NAN, entries_of, equal, flagged

from bathtub.history.audit import Audit
from bathtub.history.entries.labels import Labels
from bathtub.history.recipe import FAILURE, PLANNED
from bathtub.history.time.open_orders import end_open_orders

DAY_0 = 24 * 3
SECOND = 1 / 86_400


def history(failures, stop=(20, 10), planned=(), other_asset=(), **columns):
    """Asset B has one long planned `stop` (start, length), and short rows on the days given.

    Assets A and C fail on the days of `other_asset`. A keyword gives a field, as (the value of the
    long stop, the value of every other row).
    """
    rows = [(1, *stop, PLANNED), *((1, day, 0.01, FAILURE) for day in failures)]
    rows += [(1, day, 0.01, PLANNED) for day in planned]
    rows += [(asset, day, 0.01, FAILURE) for day in other_asset for asset in (0, 2)]
    asset, start, length, kind = zip(*sorted(rows, key=lambda row: row[:2]), strict=True)
    fields = {name: [pair[days != stop[1]] for days in length] for name, pair in columns.items()}
    times = [(DAY_0 + 24 * day, 24 * days) for day, days in zip(start, length, strict=True)]
    return entries_of(*times, asset=asset, kind=kind, **fields)


def days_stopped(entries):
    """The length that the long stop is left with."""
    return round(end_open_orders(entries, Audit()).length[entries.length.argmax()] / 24, 4)


# With the stop from day 20 to 30, these give 6 days in 30: the usual pace is 2 days in the stop.
USUAL = [0, 5, 10, 15, 35, 40]
DURING = [22, 24, 26]


def test_an_order_ends_at_the_next_failure_and_is_named_with_its_typed_length():
    entries, audit = history([*USUAL, *DURING], end_wall=(7, 9)), Audit()
    ended = end_open_orders(entries, audit)
    assert (ended.length[4], ended.typed_length[4], ended.end_wall[4]) == (48, 240, DAY_0 + 528)
    assert (entries.length[4], entries.end_wall[4], ended.end_wall[5]) == (240, 7, 9)
    assert flagged(audit, "order-left-open") == [6]
    assert audit.findings("B")[0].values == {"hours": 240}
    assert ended.ttr is ended.waiting is None


@pytest.mark.parametrize(
    ("during", "days"),
    [
        ([22, 24], 10),
        ([22, 22.5, 22.99, 24], 10),
        ([22, 22.99, 23, 24], 2),
        ([22, 23.5, 23.99], 10),
        ([21, 22, 23, 24, 25, 26], 1),  # three times the usual pace
        ([21, 22, 23, 24, 25, 26, 27], 10),
    ],
)
def test_it_takes_failures_on_three_days_and_at_most_three_times_the_usual_pace(during, days):
    assert days_stopped(history([*USUAL, *during])) == days


@pytest.mark.parametrize(("days_before", "days"), [(18, 2), (19, 10)])
def test_it_takes_at_least_a_third_of_the_usual_pace(days_before, days):
    # The rows end with the stop. 18 days in the 20 before it make 9 days usual in the stop.
    assert days_stopped(history([*range(days_before), *DURING], planned=[30])) == days


def test_the_pace_counts_days_and_not_failures():
    twice_a_day = [day + half for day in range(18) for half in (0, 0.5)]
    assert days_stopped(history([*twice_a_day, *DURING], planned=[30])) == 2


@pytest.mark.parametrize(("last_row", "days"), [(70, 2), (70.5, 10)])
def test_the_pace_is_taken_over_all_the_rows_of_the_asset(last_row, days):
    # 6 days in the 60 outside the stop make 1 day usual, of which 3 days are three times.
    assert days_stopped(history([*USUAL, *DURING], planned=[last_row])) == days


def test_the_failures_of_other_assets_do_not_count():
    others = [-300, *range(40), 300]
    assert days_stopped(history([*USUAL, *DURING], other_asset=others)) == 2
    assert days_stopped(history([*USUAL, 22], planned=[23, 24], other_asset=others)) == 10


@pytest.mark.parametrize(("end_of_log", "days"), [(29.5, 10), (30, 2), (50, 2), (50.5, 10)])
def test_a_stop_can_hold_failures_only_up_to_the_end_of_the_whole_log(end_of_log, days):
    # The pace is 2 days in 20, or 6 in 20. So 10 days of the stop make 1 day usual, and 30 make 9.
    before = [0, 5] if end_of_log < 40 else [0, 2, 4, 6, 8, 10]
    entries = history([*before, *DURING], stop=(20, 100), other_asset=[end_of_log])
    assert days_stopped(entries) == (2 if days == 2 else 100)


@pytest.mark.parametrize(("offset", "days"), [(0, 10), (1, 10), (1.001, 0)])
def test_a_failure_within_a_second_of_the_start_is_not_during_the_stop(offset, days):
    assert days_stopped(history([*USUAL, 20 + offset * SECOND, 24, 26])) == days


@pytest.mark.parametrize(("offset", "days"), [(0, 10), (1, 10), (1.001, 2)])
def test_a_failure_within_a_second_of_the_end_is_not_during_the_stop(offset, days):
    assert days_stopped(history([*USUAL, 22, 24, 30 - offset * SECOND], planned=[25])) == days


def test_a_stop_with_a_bare_date_skips_the_failures_of_its_own_day():
    failures = [*USUAL, 20.25, 20.5, *DURING]
    assert days_stopped(history(failures)) == 0.25
    assert days_stopped(history(failures, timed=(False, True))) == 2
    assert days_stopped(history([*USUAL, *DURING], timed=(False, True))) == 2


def test_a_long_stop_with_only_planned_rows_during_it_is_believed():
    for failures in ([], [5], [5, 40]):
        assert days_stopped(history(failures, planned=DURING, timed=(False, True))) == 10


def test_the_first_and_the_last_rows_of_a_log_are_looked_at():
    assert days_stopped(history([*DURING, 35, 40])) == 2
    assert days_stopped(history([0, 5, 10, 15, *DURING])) == 2


def test_strays_and_undated_rows_do_not_slow_the_pace():
    entries = history([*USUAL, *DURING, 900, 901])
    assert days_stopped(entries) == 10
    late = entries.at > DAY_0 + 24 * 100
    assert days_stopped(replace(entries, stray=late)) == 2
    start = np.where(late, NAN, entries.at)
    assert days_stopped(replace(entries, at=start, wall=start)) == 2


@pytest.mark.parametrize(
    ("orders", "days"), [(("b", "b"), 10), (("b", "a"), 2), (("b", "c"), 2), ((None, None), 2)]
)
def test_the_later_rows_of_the_same_order_do_not_end_it(orders, days):
    assert days_stopped(history([*USUAL, *DURING], order=orders)) == days


def test_logs_that_give_their_own_times_between_failures_or_stop_numbers_are_left_alone():
    assert days_stopped(history([*USUAL, *DURING], tbf=(5, 5))) == 10
    entries = history([*USUAL, *DURING])
    assert days_stopped(replace(entries, labels={"stop": Labels(["1"], np.zeros(10, int))})) == 10


@pytest.mark.parametrize(
    ("ttr", "waiting", "expected"),
    [(100, 90, (48, 0)), (13, 90, (13, 35)), (13, 7, (13, 7)), (NAN, 90, (NAN, 48))],
)
def test_the_repair_and_then_the_waiting_are_cut_to_the_48_hours_left(ttr, waiting, expected):
    entries = history([*USUAL, *DURING], ttr=(ttr, 3), waiting=(waiting, 5))
    ended = end_open_orders(entries, Audit())
    assert equal(
        [ended.ttr[4], ended.waiting[4], ended.ttr[5], ended.waiting[5]], [*expected, 3, 5]
    )


def test_with_no_repair_time_the_waiting_may_fill_the_stop():
    assert end_open_orders(history([*USUAL, *DURING], waiting=(90, 5)), Audit()).waiting[4] == 48
