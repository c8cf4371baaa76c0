import datetime as dt

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bathtub.tables.cells.dates import evidence, parse_clock_times, parse_dates
from bathtub.tables.cells.durations import parse_durations, spelled_hours, unit_in_header
from bathtub.tables.cells.numbers import parse_numbers


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1 250,5", "3", "-0,25"], [1250.5, 3, -0.25]),
        (["1,250.5", "2.5"], [1250.5, 2.5]),
        (["1.250,50 €", "12 €"], [1250.5, 12]),
        (["$1,250,000", "1,250"], [1_250_000, 1250]),
        (["1,250", "2,5"], [1.25, 2.5]),
        (["3.648", "182"], [3648, 182]),
        (["1,125", "2"], [1.125, 2]),
        (["1\u202f000", "1e3", "n/a", "-"], [1000, 1000, None, None]),
    ],
)
def test_numbers(cells, values):
    read = parse_numbers(pl.Series(cells))
    assert read.values.to_list() == values
    assert not read.unread.any()


def test_a_mark_that_nothing_explains_is_doubtful():
    cells = pl.Series(["1,250", "830"])
    assert parse_numbers(cells).doubtful.to_list() == [True, False]
    assert parse_numbers(cells, ",").values[0] == 1.25
    assert not parse_numbers(cells, ",").doubtful.any()


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("38h30m in", 38.5),
        ("18h10 Min", 18 + 1 / 6),
        ("3h30", 3.5),
        ("47:30", 47.5),
        ("2 jours et 3 heures", 51),
        ("1 day, 2:00:00", 26),
        ("P1DT1H15M", 25.25),
        ("90 s", 0.025),
        ("1,5 h", 1.5),
        ("1900-01-01 23:30:00", 47.5),
        ("voir rapport", None),
        ("2 3", None),
        ("30min 2h", None),
        ("3 kg", None),
        ("12:75", None),
    ],
)
def test_durations(text, hours):
    assert spelled_hours(text) == pytest.approx(hours)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Durée d'arrêt", None),
        ("Durée (mn)", "min"),
        ("downtime_minutes", "min"),
        ("TBF (h) (min)", "h"),
        ("Horas de parada", "h"),
        ("DureeJours", "d"),
    ],
)
def test_unit_in_header(header, unit):
    assert unit_in_header(header) == unit


@pytest.mark.parametrize(
    "text",
    [
        "03/02/2025 14:05",
        "3.2.25 14h05",
        "2025-02-03T14:05:00.000",
        "lundi 3 février 2025 à 14:05",
        "Mon, Feb 3rd, 2025 2:05 PM",
        "3 de febrero de 2025 14:05",
        "03-FEV-25 14:05:00",
        "20250203T1405",
        "45691,586805556",
    ],
)
def test_dates(text):
    read = parse_dates(pl.Series([text]))
    assert (read.values[0], read.timed[0]) == (dt.datetime(2025, 2, 3, 14, 5), True)


def test_impossible_dates_are_unread_and_placeholders_blank():
    read = parse_dates(pl.Series(["31/02/2024", "demain", "00.00.0000", "31/12/9999", None]))
    assert read.values.null_count() == 5
    assert read.unread.to_list() == [True, True, False, False, False]


def test_a_long_column_keeps_its_odd_spellings():
    cells = pl.Series(["03/02/2025 14:05"] * 900 + ["4 mars 2025", "?!", "03/02/25 10:00"])
    read = parse_dates(cells)
    assert read.values[-3:].to_list() == [
        dt.datetime(2025, 3, 4),
        None,
        dt.datetime(2025, 2, 3, 10),
    ]
    assert read.unread.arg_true().to_list() == [901]


def test_one_date_in_thousands_settles_the_order():
    cells = ["01/02/2024"] * 3000
    cells[1234] = "02/25/2024"
    assert evidence(pl.Series(cells)).month_first == 1


def test_clock_times():
    seconds, unread = parse_clock_times(
        pl.Series(["8h", "08:30", "1430", "12 am", "24:00", "25:00", "48:00"])
    )
    assert seconds.to_list() == [28_800, 30_600, 52_200, 0, 86_400, 90_000, None]
    assert unread.to_list() == [False] * 6 + [True]


LIKE_CELLS = st.text("0123456789:/.,-+ hjmTPZe", max_size=22)


@given(st.lists(st.one_of(st.none(), st.text(max_size=30), LIKE_CELLS), max_size=40))
def test_parsers_never_crash(texts):
    cells = pl.Series(texts, dtype=pl.String)
    evidence(cells)
    read = (
        parse_numbers(cells).values,
        parse_durations(cells).spelled,
        parse_dates(cells).values,
        parse_clock_times(cells)[0],
    )
    assert [len(values) for values in read] == [len(texts)] * 4
