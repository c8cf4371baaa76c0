"""One slip of the pen must not move every figure. Three machines share 60 stops of two hours."""

import numpy as np
import pytest
from samples import day, found, log_of, moment, table_text

import bathtub

MACHINES = ["A", "B", "C"]
CLEAN = table_text("Start;End;Machine", moment, lambda at: moment(at, 10), MACHINES, rows=60)
SPAN = 59 * 72 + 2


def by_asset(log, name):
    return dict(bathtub.fleet(log).groups.select("asset", name).rows())


def test_stray_dates_neither_stretch_the_window_nor_enter_a_rate():
    strays = "\n2023-03-01 08:00;2023-03-01 10:00;B\n2025-03-01 08:00;2025-03-01 10:00;B"
    log = log_of(CLEAN + strays)
    assert by_asset(log, "mtbf")["B"] == pytest.approx((SPAN - 40) / 20)
    assert (log.failures, log.downtime_hours) == (62, 124)
    assert found(log, "stray-dates")[0].rows == (62, 63)
    with_strays = log_of(CLEAN + strays, **log.questions[0].choices[1].keywords)
    assert (with_strays.last.year, with_strays.questions) == (2025, ())


def test_a_second_date_on_the_row_stands_in_for_a_stray_one():
    asked = lambda at: moment(at).replace("2024", "2025") if at == 40 else moment(at)  # noqa: E731
    log = log_of(table_text("Date demande;Date intervention;Durée (h)", asked, day, [2], rows=60))
    assert by_asset(log, "mtbf")["log"] == pytest.approx(70)
    assert "Date intervention" in found(log, "stray-dates")[0].message()


def test_random_logs_have_no_strays():
    rng = np.random.default_rng(1)
    for count in (8, 15, 40, 150) * 10:
        days = np.cumsum(rng.exponential(12, count))
        text = table_text("Date;Downtime (h)", lambda at, d=days: day(d[at], 1), [1], rows=count)
        assert not found(log_of(text), "stray-dates")


def test_a_mistyped_end_swallows_no_failure_and_stretches_no_window():
    log = log_of(CLEAN.replace(moment(4, 10), moment(4, 10).replace("2024", "2025")))
    assert (log.failures, log.downtime_hours) == (60, 118)
    assert by_asset(log, "mtbf")["C"] == pytest.approx((SPAN - 40) / 20)
    assert found(log, "false-length")[0].rows == (6,)
    assert log.questions[0].about == "long-stop"


def test_the_duration_column_mends_a_mistyped_end():
    ends = lambda at: moment(at + 122 * (at == 59), 10)  # noqa: E731
    log = log_of(table_text("Start;End;Downtime (h)", moment, ends, [2], rows=60))
    assert log.downtime_hours == 120


def test_one_machines_mistyped_last_stop_leaves_the_others_alone():
    text = table_text(
        "Start;Downtime (h);Machine", moment, lambda at: 9000 if at == 57 else 2, MACHINES, rows=60
    )
    log = log_of(text)
    assert by_asset(log, "mtbf")["C"] == pytest.approx((SPAN - 40) / 20)
    assert found(log, "long-stop")[0].rows == (59,)


def test_stops_under_way_when_an_export_begins_do_not_open_the_window():
    early = "".join(
        f"\n2023-{month}-01 08:00;2024-01-14 00:00;{name}"
        for month, name in zip((10, 11, 12), "DEF", strict=True)
    )
    log = log_of(CLEAN + early)
    assert by_asset(log, "mtbf")["C"] == pytest.approx((SPAN + 8 - 40) / 20)
    assert by_asset(log, "downtime_hours")["D"] == pytest.approx(24)
    assert len(found(log, "carried-over")) == 3


def test_a_lone_row_most_of_a_year_after_a_long_busy_log_is_a_stray():
    days = [*range(3650), 3950]
    log = log_of(table_text("Date;Downtime (h)", lambda at: day(days[at], 1), [1], rows=len(days)))
    assert found(log, "stray-dates")[0].rows == (3652,)
    assert by_asset(log, "mtbf")["log"] == pytest.approx(23, abs=0.01)
