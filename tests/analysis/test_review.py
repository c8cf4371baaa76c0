import datetime as dt

import numpy as np
import pytest
from plants import YEAR, joined, plant_log, steady
from samples import found, log_of, refused

import bathtub

LOG = """Machine;Start;Downtime (h);Work type;Component;Cost
A;2024-01-10 08:00;2;Corrective;Belt;100
A;2024-01-31 20:00;10;Corrective;Belt;300
B;2024-02-14 08:00;3;Corrective;Seal;50
B;2024-02-15 08:00;1;Corrective;Seal;70
B;2024-02-20 08:00;4;Preventive;Seal;20
A;2024-04-02 08:00;1;Corrective;Seal;10"""
WINDOW = {"start": "2024-01-01", "end": "2024-04-10"}


def test_a_month_by_hand():
    review = bathtub.review(
        log_of(LOG, **WINDOW), month="2024-02", goals={"mttr": 3, "availability": "99,5%"}
    )
    # Two machines for 29 days. Six hours of January's long stop fall in February.
    hours, stopped = 2 * 29 * 24, 6 + 3 + 1 + 4
    assert {
        name: indicator.value for name, indicator in review.indicators.items()
    } == pytest.approx(
        {
            "availability": 1 - stopped / hours,
            "mtbf": (hours - stopped) / 2,
            "mttr": 2,
            "failures": 2,
            "downtime_hours": 6 + 3 + 1,
            "cost": 120,
            "rework": 1 / 2,
            "planned_share": 1 / 3,
            "availability_failures_only": (hours - stopped) / (hours - 4),
        }
    )
    mttr, availability = review.indicators["mttr"], review.indicators["availability"]
    assert (mttr.last_month, mttr.last_year, mttr.met, availability.met) == (6, None, True, False)
    worst = [*review.worst_assets, *review.worst_components]
    assert [(row.label, row.failures, row.downtime_hours) for row in worst] == [
        ("A", 0, 6),
        ("B", 2, 4),
        ("Belt", 0, 6),
        ("Seal", 2, 4),
    ]


def test_a_usual_ratio_is_that_of_the_totals():
    log = log_of(LOG.replace("B;2024-02-14 08:00;3;Corrective;Seal;50\n", ""), **WINDOW)
    usual = {
        name: indicator.usual
        for name, indicator in bathtub.review(log, month="2024-04").indicators.items()
    }
    # January to March: three failures, none of them in March, and one planned stop.
    hours, stopped = 2 * 91 * 24, 2 + 10 + 1 + 4
    assert usual == pytest.approx(
        {
            "availability": 1 - stopped / hours,
            "mtbf": (hours - stopped) / 3,
            "mttr": 13 / 3,
            "failures": 1,
            "downtime_hours": 13 / 3,
            "cost": 470 / 3,
            "rework": 0,
            "planned_share": 1 / 4,
            "availability_failures_only": (hours - stopped) / (hours - 4),
        }
    )


def test_the_default_is_the_last_whole_month():
    log = log_of(LOG, **WINDOW)
    assert bathtub.review(log).month == "2024-03"
    assert found(bathtub.review(log, month="2024-04"), "part-of-a-month")
    refused("no-such-month", bathtub.review, log, month="2023-12")
    refused("bad-choice", bathtub.review, log, goals={"joy": 1})
    refused("needs-dates", bathtub.review, log_of("TBF\n1\n2"))
    refused("action-outside", bathtub.review, log, action=dt.date(2024, 1, 20))


@pytest.mark.parametrize(
    ("by", "rows"),
    [
        ("month", [("2024-01", 2), ("2024-02", 2), ("2024-03", 0), ("2024-04", 1)]),
        (
            "quarter,asset",
            [("2024-Q1", "A", 2), ("2024-Q1", "B", 2), ("2024-Q2", "A", 1), ("2024-Q2", "B", 0)],
        ),
        ("component,year", [("2024", "Belt", 2), ("2024", "Seal", 3)]),
        (
            "week,component",
            [
                ("2024-W02", "Belt", 1),
                ("2024-W05", "Belt", 1),
                ("2024-W07", "Seal", 2),
                ("2024-W14", "Seal", 1),
            ],
        ),
        ("weekday", [("1", 0), ("2", 1), ("3", 3), ("4", 1), ("5", 0), ("6", 0), ("7", 0)]),
    ],
)
def test_a_fleet_by_period(by, rows, tmp_path):
    fleet = bathtub.fleet(log_of(LOG, **WINDOW), by)
    assert fleet.groups.select(*fleet.by, "failures").rows() == rows
    assert "Period by period" in bathtub.write_report(
        fleet, tmp_path / "r.html", lang="en"
    ).read_text("utf-8")


def test_periods_share_out_the_running_time_of_the_calendar():
    log = log_of(LOG, calendar="mon-fri 06:00-22:00", **WINDOW)
    months = bathtub.fleet(log, "month").groups
    assert months["running_hours"][2] == pytest.approx(2 * 21 * 16)
    assert months["running_hours"].sum() == pytest.approx(
        bathtub.fleet(log).groups["running_hours"].sum()
    )


def test_only_a_real_change_is_named():
    rng = np.random.default_rng(4)
    rows = joined(steady(rng, f"Loom {n}", 24, years=2) for n in range(40))
    assert not bathtub.review(plant_log(rows), month="2022-11").changes
    rows += [("Loom 7", "Motor", 16_100.0 + 30 * at) for at in range(14)]
    changes = bathtub.review(plant_log(rows), month="2022-11").changes
    assert {change.label for change in changes} == {"Loom 7", "Motor"}


def test_the_end_of_a_bad_spell_is_no_improvement():
    rng, date = np.random.default_rng(6), dt.date(2023, 1, 4)
    usual = steady(rng, "Mill", 60)
    spell = [("Mill", "Belt", 2 * YEAR - t - 30) for t in rng.uniform(0, 1800, 90)]
    effect = bathtub.review(plant_log(usual + spell), action=date).action
    assert effect.verdict == "unclear" and effect.just_before > 4 * effect.after
    halved = [row for row in usual if row[2] < 2 * YEAR or rng.random() < 0.3]
    effect = bathtub.review(plant_log(halved + spell), action=date).action
    assert effect.verdict == "better" and effect.ratio_bounds[0] < 0.3 < effect.ratio_bounds[1]


def test_a_month_with_hardly_a_record_is_no_good_news():
    rows = steady(np.random.default_rng(1), "Mill", 240, years=1)
    log = plant_log([row for row in rows if not 270 * 24 < row[2] < 301 * 24])
    assert found(bathtub.review(log, month="2021-10"), "month-too-calm")
    assert not found(bathtub.review(log, month="2021-09"), "month-too-calm")


def test_the_forecast_of_an_earlier_month_knows_nothing_of_later_stops():
    # Every stop lasts 2 h until March, and 20 h from April on.
    rows = [
        f"2024-{month:02}-{day} 08:00;{2 if month < 4 else 20}"
        for month in range(1, 8)
        for day in (13, 19, 27)
    ]
    log = log_of("\n".join(["Start;Downtime (h)", *rows]))
    forecast = bathtub.review(log, month="2024-03").forecast
    assert forecast.downtime_hours.expected == pytest.approx(2 * forecast.failures.expected)
