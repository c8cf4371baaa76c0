"""From entries to stops, and the figures of each stop. Rows are (start, length) in hours."""

import numpy as np
import pytest
from history.ledger_samples import (
    MILLISECOND,
    NAN,
    entries_of,
    equal,
    flagged,
    pieces_in,
    stops_of,
    window_of,
)

from bathtub.history.audit import Audit
from bathtub.history.entries.labels import Labels
from bathtub.history.recipe import EXTERNAL, FAILURE, PLANNED


def test_a_stop_takes_its_place_from_its_first_entry_and_its_hours_from_all():
    entries = entries_of(
        *[(10, 5), (12, 7), (30, 2), (11, NAN)],
        asset=[0, 0, 0, 1],
        wall=[110, 112, 130, 111],
        meter=[7, 8, 9, 3],
        restart_wall=[1, 2, 3, 4],
        stray=[0, 0, 1, 0],
    )
    stops = stops_of(entries)
    assert (len(stops), stops.count, stops.asset_names) == (3, 3, ("A", "B", "C"))
    assert equal([stops.first, stops.size, stops.number], [[0, 2, 3], [2, 1, 1], [0, 1, 2]])
    assert equal([stops.row, stops.asset, stops.stray], [[2, 4, 5], [0, 0, 1], [0, 1, 0]])
    assert equal([stops.at, stops.wall], [[10, 30, 11], [110, 130, 111]])
    assert equal([stops.meter, stops.restart_wall], [[7, 9, 3], [1, 3, 4]])
    assert equal([stops.hours, stops.measured_hours, stops.ttr], [[9, 2, NAN]] * 3)
    assert equal([stops.members.stop, stops.members.hours], [[0, 0, 1, 2], [5, 4, 2, NAN]])
    assert equal(pieces_in(stops.pieces), [(0, 10, 5), (0, 15, 4), (1, 30, 2)])
    assert stops.waiting is stops.cost is stops.tbf is None


def test_arrays_that_are_equal_are_not_copied():
    stops = stops_of(entries_of((10, 5), (30, 2)))
    assert stops.at is stops.wall
    assert stops.ttr is stops.measured_hours is stops.hours


def test_rows_with_bare_dates_or_their_own_tbf_are_never_joined():
    rows = (24, 30), (48, 7)
    assert equal(stops_of(entries_of(*rows, timed=[0, 0])).hours, [30, 7])
    stops = stops_of(entries_of(*rows, tbf=[100, 3]), window=window_of(26, 50))
    assert equal([stops.hours, stops.tbf], [[30, 7], [100, 3]])  # Nor are they cut to the window.


def test_a_cleaned_log_keeps_its_own_stop_numbers():
    numbers = Labels(["1", "2"], np.array([0, 0, 1, 1, 1, -1, -1]))
    rows = [(10 + row, 5) for row in range(7)]
    stops = stops_of(entries_of(*rows, asset=[0, 0, 0, 0, 1, 1, 1], labels={"stop": numbers}))
    assert (stops.number.tolist(), stops.count) == ([0, 0, 1, 1, 2, 3, 4], 5)
    assert equal(stops.hours, [5] * 7)


def test_a_bare_date_between_two_timed_rows_does_not_part_them():
    rows = (1, 2), (20, 9), (24, 3), (24, 3), (24, 5), (26, 7), (40, 1)
    stops = stops_of(entries_of(*rows, timed=[1, 1, 0, 0, 0, 1, 1]), repeat=[3], same_order=[4])
    assert stops.members.entries.row.tolist() == [2, 3, 7, 4, 5, 6, 8]
    assert equal([stops.size, stops.hours], [[1, 2, 3, 1], [2, 13, 8, 1]])


def test_a_repeat_of_a_bare_date_adds_no_hours_even_within_one_order():
    entries = entries_of((24, 3), (24, 3), timed=[0, 0])
    assert equal(stops_of(entries, repeat=[1], same_order=[1]).hours, [3])


def test_an_order_that_was_cut_short_stays_apart_from_the_failure_that_ended_it():
    stops = stops_of(entries_of((10, 5), (15, 2), (17, 3), typed_length=[90, 2, 3]))
    assert equal(stops.hours, [5, 5])


def test_each_kind_of_work_in_a_stop_has_its_own_row():
    # After a lone failure: planned 10-30 and 25-33, a failure 13-17, an outside cause 31-38.
    rows = (1, 2), (10, 20), (13, 4), (25, 8), (31, 7), (50, 6), (60, 1)
    kinds = [FAILURE, PLANNED, FAILURE, PLANNED, EXTERNAL, EXTERNAL, FAILURE]
    stops = stops_of(entries_of(*rows, kind=kinds))
    assert stops.kind.tolist() == [FAILURE, PLANNED, FAILURE, EXTERNAL, EXTERNAL, FAILURE]
    assert (stops.number.tolist(), stops.count) == ([0, 1, 1, 1, 2, 3], 4)
    assert equal([stops.hours, stops.failed], [[2, 19, 4, 5, 6, 1], [1, 0, 1, 0, 0, 1]])
    assert equal(stops.measured_hours, [2, NAN, 4, NAN, NAN, 1])
    assert stops.members.entries.row.tolist() == [2, 3, 5, 4, 6, 7, 8]
    expected = [(1, 10, 3), (1, 17, 13), (1, 30, 3), (2, 13, 4), (3, 33, 5), (4, 50, 6), (5, 60, 1)]
    assert equal(pieces_in(stops.pieces)[1:], expected)


def test_neighbouring_stops_never_share_a_row():
    rows = (10, 9), (11, 2), (12, 20), (50, 3), (60, 4)
    stops = stops_of(entries_of(*rows, kind=[PLANNED, FAILURE, EXTERNAL, FAILURE, PLANNED]))
    assert equal([stops.number, stops.hours], [[0, 0, 0, 1, 2], [7, 2, 13, 3, 4]])


def test_repeats_of_several_kinds_are_all_of_the_kind_that_comes_first():
    entries = entries_of((24, 6), (24, 6), (72, 1), kind=[PLANNED, FAILURE, PLANNED])
    stops = stops_of(entries, repeat=[1])
    assert equal([stops.kind, stops.hours], [[FAILURE, PLANNED], [6, 1]])


def test_bare_rows_of_two_kinds_in_one_order_each_keep_their_hours():
    entries = entries_of((24, 6), (24, 5), kind=[PLANNED, FAILURE], timed=[0, 0])
    assert equal(stops_of(entries, same_order=[1]).hours, [6, 5])


def test_separate_orders_share_their_common_hours_by_their_lengths():
    # Orders of 10 h and 5 h cover 12 h, so each keeps four fifths of its length.
    stops = stops_of(entries_of((1, 3), (10, 10), (17, 5), (40, 2)), separate=True)
    assert (stops.count, equal(stops.hours, [3, 8, 4, 2])) == (4, True)
    expected = [(0, 1, 3), (1, 10, 8), (2, 18, 2), (2, 20, 2), (3, 40, 2)]
    assert equal(pieces_in(stops.pieces), expected)


def test_separate_orders_share_only_with_work_of_their_own_kind_and_stretch():
    # The failures share 12 h. Planned work keeps 22-30, and the later stretches keep their own.
    rows = (1, 3), (10, 10), (17, 5), (18, 12), (40, 6), (41, 2), (60, 7), (61, 7), (80, 1)
    kinds = [EXTERNAL, FAILURE, FAILURE, PLANNED, EXTERNAL, FAILURE, PLANNED, PLANNED, FAILURE]
    stops = stops_of(entries_of(*rows, kind=kinds), separate=True)
    assert equal(stops.hours, [3, 8, 4, 8, 4, 2, 4, 4, 1])


def test_rows_of_one_order_stay_one_stop_when_orders_are_separate():
    rows = (10, 6), (12, 6), (13, 1), (13, 1), (13, 1), (13, 0.5), (14, 1), (40, 1)
    entries = entries_of(*rows, order=["a", "a", None, None, None, None, "b", "b"])
    stops = stops_of(entries, repeat=[3, 4], same_order=[4, 5], separate=True)
    # Alone, the first three stops last 8, 1 and 1 h. Together they cover 8 h.
    assert equal([stops.size, stops.hours], [[2, 4, 1, 1], [6.4, 0.8, 0.8, 1]])


def test_a_repeat_is_no_separate_order():
    entries = entries_of((10, 6), (10, 6), (10, 6), order=["a", "a", "a"])
    assert len(stops_of(entries, repeat=[1, 2], same_order=[2], separate=True)) == 1
    assert len(stops_of(entries, same_order=[1, 2], separate=True)) == 1


def test_each_failure_that_a_row_counts_is_a_stop():
    entries = entries_of((10, 2), (12, 2), (12, 2), (13, 1), (30, 5), copy=[0, 1, 1, 0, 1])
    stops = stops_of(entries, repeat=[2])
    assert equal([stops.size, stops.hours], [[1, 3, 1], [2, 2, 5]])


def test_repeated_rows_and_merged_rows_are_named_apart():
    rows = (1, 2), (1, 2), (10, 5), (10, 5), (12, 7), (30, 1), (40, 3), (41, 1), (42, 1)
    stops_of(entries_of(*rows), repeat=[1, 3], audit=(audit := Audit()))
    assert flagged(audit, "repeated-rows") == [3, 5]
    assert flagged(audit, "merged-stops") == [4, 6, 8, 9, 10]


def test_a_repeat_that_begins_its_own_stop_is_not_named():
    entries = entries_of((24, 2), (24, 2), timed=[0, 1])
    stops_of(entries, repeat=[1], audit=(audit := Audit()))
    assert flagged(audit, "repeated-rows") == []


@pytest.mark.parametrize(("length", "rows"), [(400.9, []), (401.5, [3, 4, 5]), (300, [])])
def test_overlapping_durations_beyond_the_window_mark_alarms(length, rows):
    # The window has 1000 h, and 1001 h are allowed. The repeat does not count.
    entries = entries_of((150, 1), (200, 600), (200, 600), (300, length), asset=[0, 1, 1, 1])
    stops_of(entries, repeat=[2], window=window_of(100, 1100), audit=(audit := Audit()))
    assert flagged(audit, "overlapping-alarms") == rows
    assert all(f.values["summed"] == 1001.5 for f in audit.findings("B") if "summed" in f.values)


def test_long_stops_that_hardly_overlap_are_no_alarms():
    audit, window = Audit(), window_of(100, 150)
    stops_of(entries_of((0, 600), (600, 400)), window=window, audit=audit)
    stops_of(entries_of((0, 600), (0, 400), timed=[0, 0]), [], [1], window, audit=audit)
    assert flagged(audit, "overlapping-alarms") == []


def doubts_about(*rows, repeat=(), separate=False, **columns):
    audit = Audit()
    stops_of(entries_of(*rows, **columns), repeat, (), window_of(0, 999), separate, audit)
    return [doubt.values["count"] for doubt in audit.doubts]


def test_failures_that_begin_over_a_day_into_a_stop_raise_a_doubt():
    assert doubts_about((1, 1), (50, 90), (74, 2), (200, 1)) == []
    assert doubts_about((1, 1), (50, 90), (74.5, 2), (74.5, 2), (99, 3), repeat=[3]) == [2]
    assert doubts_about((50, 90), (80, 2), separate=True) == []
    assert doubts_about((50, 90), (80, 2), kind=[FAILURE, PLANNED]) == []
    assert doubts_about((50, 90), (140 - 0.0005, 2)) == []
    assert doubts_about((50, 90), (140 - 0.002, 2)) == [1]


@pytest.mark.parametrize(("other_stops", "counts"), [(9, [1]), (10, [])])
def test_that_doubt_takes_one_such_failure_in_ten_stops(other_stops, counts):
    others = [(200 + 9 * stop, 1) for stop in range(other_stops)]
    assert doubts_about((50, 90), (80, 2), *others) == counts


def test_repeats_share_the_hours_of_their_row():
    stops = stops_of(entries_of((10, 7), (10, 7), (10, NAN), (30, 5)), repeat=[1, 2])
    assert equal(stops.members.hours, [7 / 3, 7 / 3, 7 / 3, 5])


def test_a_cost_on_every_repeat_counts_once_and_differing_costs_add_up():
    rows = [(10, 1)] * 3 + [(20, 1)] * 2 + [(30, 1)] * 2 + [(40, 1)]
    entries = entries_of(*rows, cost=[50, 50, 50, 7, 11, 13, 5, NAN])
    assert equal(stops_of(entries, repeat=[1, 2, 4, 6]).cost, [50, 18, 18, NAN])
    assert equal(stops_of(entries_of((10, 5), (12, 1), cost=[7, 7])).cost, [14])


def test_a_stop_that_has_not_ended_has_hours_but_no_measured_length():
    stops = stops_of(entries_of((10, 5), (30, 2), (31, 6), open=[0, 0, 1]))
    assert equal([stops.hours, stops.measured_hours], [[5, 7], [5, NAN]])


def test_the_repair_is_the_stop_less_the_waiting():
    rows = (10, 7), (10, 7), (30, 2), (40, 5), (50, NAN), (60, 3)
    entries = entries_of(*rows, waiting=[2, 2, 3, NAN, NAN, 1], kind=[0, 0, 0, 0, 0, PLANNED])
    stops = stops_of(entries, repeat=[1])
    assert equal([stops.ttr, stops.waiting], [[5, 0, 5, NAN, NAN], [2, 3, 0, NAN, NAN]])


def test_the_waiting_is_the_stop_less_the_repair():
    stops = stops_of(entries_of((10, 7), (30, 2), (40, 5), ttr=[2, 3, NAN]))
    assert equal([stops.ttr, stops.waiting], [[2, 3, NAN], [5, 0, NAN]])
    stops = stops_of(entries_of((10, 7), ttr=[2], waiting=[1]))
    assert equal([stops.ttr, stops.waiting], [[2], [1]])


@pytest.mark.parametrize(("gap", "waits"), [(-99, False), (0, False), (3, False), (4, True)])
def test_a_repair_that_fills_its_stop_but_for_rounding_shows_no_waiting(gap, waits):
    stops = stops_of(entries_of((10, 7), ttr=[7 - gap * MILLISECOND]))
    assert (stops.waiting is not None) is waits


def test_repairs_side_by_side_last_no_longer_than_their_stop():
    assert equal(stops_of(entries_of((10, 5), (11, 5), ttr=[4, 5])).ttr, [6])
    bare = entries_of((24, 2), (24, 3), ttr=[4, 5], timed=[0, 0])
    assert equal(stops_of(bare, same_order=[1]).ttr, [9])


# The window is 100-200. The stops are 80-83, 93-105, 150-157, 195-214 and 230-232.
ACROSS = entries_of((80, 3), (93, 12), (150, 7), (195, 19), (230, 2))
WHOLE, INSIDE = [3, 12, 7, 19, 2], [0, 5, 7, 5, 0]
START_CUT, END_CUT = [0, 5, 7, 19, 2], [3, 12, 7, 5, 0]


@pytest.mark.parametrize(
    ("asked", "logged", "measured"),
    [
        ((True, True), INSIDE, WHOLE),
        ((True, False), START_CUT, END_CUT),
        ((False, True), END_CUT, START_CUT),
        ((False, False), WHOLE, INSIDE),
    ],
)
def test_the_window_cuts_the_hours_but_asked_dates_leave_the_mean_stop(asked, logged, measured):
    stops = stops_of(ACROSS, window=window_of(100, 200, asked))
    assert equal([stops.hours, stops.members.hours], [INSIDE, INSIDE])
    assert equal([stops.logged_hours, stops.measured_hours], [logged, measured])
    assert equal(pieces_in(stops.pieces), [(1, 100, 5), (2, 150, 7), (3, 195, 5)])
    assert stops.failed.tolist() == [not asked[0]] * 2 + [True] * 3


def test_a_failure_at_the_moment_of_from_counts_and_a_planned_stop_is_no_failure():
    entries = entries_of((100, 3), (150, 2), (NAN, 1), kind=[0, PLANNED, 0], timed=[1, 1, 0])
    assert stops_of(entries, window=window_of(100, 200)).failed.tolist() == [True, False, True]


def test_a_window_that_the_stops_themselves_set_cuts_nothing():
    for opens, closes, hours in [(True, True, WHOLE), (True, False, INSIDE), (False, True, INSIDE)]:
        window = window_of(100, 200, opens_on_a_stop=opens, closes_on_a_stop=closes)
        assert equal(stops_of(ACROSS, window=window).hours, hours)


@pytest.mark.parametrize(
    ("row", "hours"),
    [((99.5, 3), 2.5), ((198, 2.5), 2), ((93, 120), 100), ((100 - MILLISECOND, 3), 3)],
)
def test_one_stop_is_cut_at_either_end_or_both_but_not_for_rounding(row, hours):
    assert equal(stops_of(entries_of(row), window=window_of(100, 200)).hours, [hours])


def test_the_entries_of_a_cut_stop_lose_the_same_share_of_their_hours():
    # The stop 90-115 has 15 of its 25 h inside. Its first piece, 90-95, is wholly outside.
    stops = stops_of(entries_of((90, 5), (93, 22)), window=window_of(100, 200))
    assert equal([*stops.hours, *stops.members.hours], [15, 3, 12])


def test_strays_and_undated_stops_keep_their_hours_and_unknown_lengths_stay_unknown():
    rows = (5, 3), (93, 12), (150, NAN), (160, 4), (900, 2), (NAN, 6)
    entries = entries_of(
        *rows, stray=[1, 0, 0, 0, 1, 0], timed=[1, 1, 1, 1, 1, 0], kind=[0, 0, 0, PLANNED, 0, 0]
    )
    stops = stops_of(entries, window=window_of(100, 200))
    assert equal(stops.hours, [3, 5, NAN, 4, 2, 6])
    assert equal(stops.measured_hours, [3, 12, NAN, NAN, 2, 6])


def test_a_stop_outside_the_window_has_exactly_no_hours():
    stops = stops_of(entries_of((0.1, 0.1), (0.15, 0.7), (150, 1 / 3)), window=window_of(100, 200))
    assert stops.hours.tolist() == [0, 0.333333333]
