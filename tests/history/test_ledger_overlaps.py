"""Each hour is counted once where rows overlap. Rows are (start, length) in hours."""

import numpy as np
import pytest
from history.ledger_samples import MILLISECOND, NAN, entries_of, equal, pieces_in

from bathtub.history.events.overlaps import Pieces, intersect, laid_end_to_end, pieces_of, unite
from bathtub.history.recipe import EXTERNAL, FAILURE, PLANNED


def united(*rows, asset=None, apart=None):
    entries = entries_of(*rows, asset=asset or [0] * len(rows))
    apart = None if apart is None else np.array(apart, bool)
    heads, added = unite(entries.asset, entries.at, entries.length, apart)
    return heads.astype(int).tolist(), added.tolist()


def test_a_row_adds_only_the_hours_that_no_earlier_row_covers():
    # 10-15, then 12-19 adds 4, 13-15 is inside, 19-22 touches, and 30-41 is a new stretch.
    rows = (10, 5), (12, 7), (13, 2), (19, 3), (30, 11), (31, NAN)
    assert united(*rows) == ([1, 0, 0, 0, 1, 0], [5, 4, 0, 3, 11, 0])


def test_a_row_that_overlaps_nothing_keeps_its_exact_length():
    assert united((10, 1 / 7), (11, 4), (15, 1 / 7))[1] == [1 / 7, 4, 1 / 7]


def test_a_long_stop_does_not_reach_the_next_asset():
    assert united((10, 500), (11, 2), asset=[0, 1]) == ([1, 1], [500, 2])


@pytest.mark.parametrize(("gap", "is_new"), [(0, 0), (1000, 0), (1001, 1)])
def test_rows_touch_up_to_a_second_apart(gap, is_new):
    assert united((10, 5), (15 + gap * MILLISECOND, 2)) == ([1, is_new], [5, 2])


@pytest.mark.parametrize(("overlap", "is_new"), [(0, 1), (999, 1), (1000, 0)])
def test_a_row_kept_apart_joins_only_a_row_that_overlaps_it(overlap, is_new):
    rows = (10, 5), (15 - overlap * MILLISECOND, 2), (17 - overlap * MILLISECOND, 1)
    assert united(*rows, apart=[1, 0, 0])[0] == [1, is_new, 0]


def test_an_empty_row_kept_apart_still_joins_a_row_of_the_same_moment():
    assert united((5, 1), (10, 0), (10, 2), apart=[0, 1, 0])[0] == [1, 1, 0]


def test_the_hours_that_a_row_adds_are_its_last():
    entries = entries_of((10, 5), (12, 7), (30, NAN))
    pieces = pieces_of(entries, entries.kind, np.array([5.0, 4, 0]), np.zeros(3, bool))
    assert equal([pieces.owner, pieces.begin, pieces.hours], [[0, 1, 2], [10, 15, 30], [5, 4, 0]])


def test_an_hour_goes_to_a_failure_then_to_planned_work_then_to_an_outside_cause():
    # Outside cause 7-40, planned 10-30 and 28-35.5, failures 13-17, 15-20.5 and 16-18.
    rows = (2, 3), (7, 33), (10, 20), (13, 4), (15, 5.5), (16, 2), (28, 7.5)
    entries = entries_of(*rows, kind=[0, EXTERNAL, PLANNED, FAILURE, FAILURE, FAILURE, PLANNED])
    pieces = pieces_of(entries, entries.kind, np.array([3.0, 33, 0, 0, 0, 0, 0]), np.arange(7) > 0)
    external, planned = [(1, 7, 3), (1, 35.5, 4.5)], [(2, 10, 3), (2, 20.5, 9.5)]
    failures = [(3, 13, 4), (4, 17, 3.5)]
    assert equal(pieces_in(pieces), [(0, 2, 3), *external, *planned, *failures, (6, 30, 5.5)])


def test_failures_that_touch_leave_planned_work_no_piece_between_them():
    entries = entries_of((10, 2), (10, 9), (12, 3), kind=[FAILURE, PLANNED, FAILURE])
    pieces = pieces_of(entries, entries.kind, np.array([2.0, 7, 0]), np.ones(3, bool))
    assert equal([pieces.owner, pieces.begin, pieces.hours], [[0, 2, 1], [10, 12, 15], [2, 3, 4]])


def test_stops_of_one_group_take_its_pieces_in_turn():
    # Group 3 has 10-17 and 20-23, for stops 1 and 4. Group 1 has 50-55, for stops 2 and 3.
    pieces = Pieces(np.array([4, 0, 1, 2]), np.array([20.0, 1, 10, 50]), np.array([3.0, 2, 7, 5]))
    hours = np.array([9, 4, 1.5, 3.5, 6])  # Stop 0 is alone, so its piece stays as it is.
    laid = laid_end_to_end(pieces, np.array([0, 3, 1, 1, 3]), hours)
    expected = [(0, 1, 2), (1, 10, 4), (2, 50, 1.5), (3, 51.5, 3.5), (4, 14, 3), (4, 20, 3)]
    assert equal(pieces_in(laid), expected)


def test_three_stops_share_one_piece():
    piece = Pieces(np.array([0]), np.array([10.0]), np.array([9.0]))
    laid = laid_end_to_end(piece, np.zeros(3, int), np.array([2.0, 3, 4]))
    assert equal(pieces_in(laid), [(0, 10, 2), (1, 12, 3), (2, 15, 4)])


@pytest.mark.parametrize("error", [1e-12, -1e-12])
def test_rounding_gives_no_stop_a_piece_of_another_group(error):
    pieces = Pieces(np.array([0, 2]), np.array([10.0, 50]), np.array([5.0, 7]))
    laid = laid_end_to_end(pieces, np.array([0, 0, 1, 1]), np.array([2, 3 + error, 3, 4]))
    assert equal(pieces_in(laid), [(0, 10, 2), (1, 12, 3), (2, 50, 3), (3, 53, 4)])


def test_intervals_are_cut_by_slots():
    # The slots are 0-10, 10-20 and 30-40. Intervals 2 to 5 are in a gap, empty, reversed, or late.
    begin, end = np.array([5, 10, 20, 15, 17, 45, 33]), np.array([35, 12, 30, 15, 13, 50, 60])
    spans = intersect(begin, end, np.array([0, 10, 30]), np.array([10, 20, 40]))
    expected = [(0, 0, 5, 10), (0, 1, 10, 20), (0, 2, 30, 35), (1, 1, 10, 12), (6, 2, 33, 40)]
    assert list(zip(*spans, strict=True)) == expected
