"""Frequencies in words: what Bathtub writes is read back, and no text breaks the reader."""

import random

import pytest

from bathtub.decisions.plan.frequency import Frequency
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.recurrence_words import parse_recurrence
from bathtub.report.language import Translator
from bathtub.report.sections.follow.recurrence_names import interval_name, recurrence_name

DAYS_OR_MONTHS = {"day": (1, 0), "week": (7, 0), "month": (0, 1), "year": (0, 12)}


def meaning(recurrence):
    """The same for 12 months and a year, or for 7 days and a week."""
    every = recurrence.every
    time = every and [every.count * size for size in DAYS_OR_MONTHS[every.unit]]
    return time, recurrence.meter_interval, recurrence.meter_unit


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_each_interval_is_read_back(lang):
    rng, t = random.Random(1), Translator(lang)
    for _ in range(1000):
        every = Frequency(
            rng.choice([1, 2, 3, 6, rng.randint(1, 99)]), rng.choice([*DAYS_OR_MONTHS])
        )
        amount = rng.choice([1, 2, 7.5, 0.125, 500, 1500, rng.randint(1, 10**7)])
        meter = amount, rng.choice(["h", "km", "mi", "cycles"])
        floating, shutdown = rng.random() < 0.3, rng.random() < 0.3
        parts = rng.choice([(every, None, None), (None, *meter), (every, *meter)])
        recurrence = Recurrence(*parts, floating=floating, shutdown=shutdown)
        short, whole = interval_name(recurrence, t), recurrence_name(recurrence, t)
        assert parse_recurrence(short), short
        assert meaning(parse_recurrence(short)) == meaning(recurrence), short
        again = parse_recurrence(whole)
        assert again, whole
        assert meaning(again) == meaning(recurrence), whole
        assert (again.floating, again.shutdown) == (floating, shutdown), whole


def test_no_text_breaks_the_reader():
    rng = random.Random(2)
    pieces = [
        "0",
        "1",
        "12",
        "9" * 40,
        "1e9",
        "٣",
        "²",
        "½",
        "-",
        ",",
        ".",
        "/",
        "(",
        ")",
        "x",
        "k",
    ]
    pieces += ["h", "ans", "or", "fois par", "sur", "week", "monthly", "shutdown", "\0", "\n", "é"]
    for _ in range(5000):
        text = rng.choice(["", " "]).join(rng.choices(pieces, k=rng.randint(0, 6)))
        if recurrence := parse_recurrence(text):
            assert recurrence.every or recurrence.meter_interval or recurrence.shutdown, text
            assert not recurrence.every or 0 < recurrence.every.days < 40_000, text
            assert 0 < (recurrence.meter_interval or 1) <= 1e9, text


@pytest.mark.parametrize(
    ("expected", "texts"),
    [
        (Recurrence(Frequency(1, "day")), ["each working day", "weekdays", "jours ouvrés"]),
        (Recurrence(Frequency(1, "week")), ["every Monday", "tous les lundis", "weekly (Monday)"]),
        (Recurrence(Frequency(2, "week")), ["every second week", "une semaine sur deux"]),
        (Recurrence(Frequency(1, "month")), ["mens.", "M - Mensuel", "Mensuel (M)"]),
        (Recurrence(Frequency(3, "month")), ["every 3rd month", "every third month"]),
        (Recurrence(Frequency(6, "month")), ["twice yearly"]),
        (Recurrence(Frequency(8, "month")), ["every eight months", "tous les huit mois"]),
        (Recurrence(Frequency(1, "year")), ["p.a."]),
        (Recurrence(Frequency(1, "year"), shutdown=True), ["at annual shutdown"]),
        (Recurrence(Frequency(3, "month"), 500, "h"), ["500 h, 3 months", "500 h (3 months)"]),
        (None, ["Monday, Friday", "2 x yearly", "5-7 years", "weekly (monthly)", "1 second", "2H"]),
    ],
)
def test_more_wordings(expected, texts):
    assert {text: parse_recurrence(text) for text in texts} == dict.fromkeys(texts, expected)
