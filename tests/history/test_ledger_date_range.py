"""Which rows --from and --to keep. Rows are (start, length), and the window is 1000-1100."""

import numpy as np
import pytest
from history.ledger_samples import NAN, entries_of, flagged, stops_of, window_of
from samples import refused

from bathtub.history.audit import Audit
from bathtub.history.recipe import FAILURE, NO_STOP, PLANNED
from bathtub.history.time.date_range import between_dates

WINDOW = window_of(1000, 1100)


def rows_kept(entries, whole=None, window=WINDOW):
    return between_dates(entries, whole, window, Audit()).row.tolist()


@pytest.mark.parametrize(
    ("row", "is_kept"),
    [
        ((990, 7), False),
        ((990, 10), False),
        ((990, 10.5), True),
        ((990, NAN), False),
        ((1000, 0), True),
        ((1099, 50), True),
        ((1100, 1), False),
        ((1200, 1), False),
    ],
)
def test_a_row_is_kept_if_it_has_time_in_the_window(row, is_kept):
    assert rows_kept(entries_of((1050, 1), row)) == ([2, 3] if is_kept else [2])


@pytest.mark.parametrize(
    ("asked", "rows"), [((True, False), [3, 4]), ((False, True), [2, 3]), ((True, True), [3])]
)
def test_only_the_dates_that_were_asked_for_set_rows_aside(asked, rows):
    entries = entries_of((900, 1), (1050, 1), (1200, 1))
    assert rows_kept(entries, window=window_of(1000, 1100, asked)) == rows


def test_a_stop_with_no_end_goes_on_for_thirty_days():
    # 30 days before the end of the window is hour 380.
    rows = (100, NAN), (379, NAN), (380, NAN), (900, NAN), (901, NAN)
    assert rows_kept(entries_of(*rows, open=[1, 1, 1, 1, 0])) == [4, 5]


def test_the_rows_of_one_stop_stay_or_go_together():
    # One stop ends before the window, one runs into it, one runs out of it, and one is after it.
    rows = (900, 5), (903, 5), (980, 10), (985, 30), (1095, 10), (1102, 9), (1200, 1)
    entries = entries_of(*rows)
    assert rows_kept(entries) == [5, 6]
    assert rows_kept(entries, stops_of(entries)) == [4, 5, 6, 7]


def test_a_failure_after_the_window_goes_although_its_planned_stop_stays():
    rows = (980, 40), (985, 2), (1095, 30), (1102, 9)
    entries = entries_of(*rows, kind=[PLANNED, FAILURE, PLANNED, FAILURE])
    assert rows_kept(entries, stops_of(entries)) == [2, 3, 4]


def test_a_row_that_is_no_stop_goes_by_its_own_date():
    entries = entries_of((900, 1), (1050, 1), (1060, 1), kind=[NO_STOP, FAILURE, NO_STOP])
    assert rows_kept(entries, stops_of(entries.take(np.array([1])))) == [3, 4]


def test_undated_rows_are_named_and_rows_outside_lose_their_finding_of_an_open_order():
    entries, audit = entries_of((900, 1), (1050, 1), (NAN, 1)), Audit()
    for code in ("order-left-open", "long-stop"):
        audit.flag(code, entries, np.array([True, True, False]))
    assert between_dates(entries, None, WINDOW, audit).set_aside == {"outside-window": (2, 4)}
    assert flagged(audit, "undated-left-out") == [4]
    assert (flagged(audit, "order-left-open"), flagged(audit, "long-stop")) == ([3], [2, 3])


def test_a_window_with_no_row_is_refused():
    refused("empty-window", rows_kept, entries_of((900, 1), (NAN, 1)))
