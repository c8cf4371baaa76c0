import datetime as dt

import numpy as np
import pytest
from plants import YEAR, joined, plant_log, steady
from samples import COMPRESSOR, log_of, refused
from scipy import stats

import bathtub


def test_bounds_hold_what_a_steady_plant_then_does():
    rng = np.random.default_rng(2)
    rates = {f"Loom {n}": 10 * rng.lognormal(0, 0.5) for n in range(120)}
    log = plant_log(joined(steady(rng, name, rate) for name, rate in rates.items()))
    groups = bathtub.fleet(log, horizon=365).groups
    truth = np.array([rates[name] for name in groups["asset"]])
    low, high = groups["expected_low"].to_numpy(), groups["expected_high"].to_numpy()
    assert (
        0.94 < (stats.poisson.cdf(high, truth) - stats.poisson.cdf(low - 1, truth)).mean() < 0.995
    )
    # Each stop lasts an hour.
    assert groups["expected_downtime"].to_numpy() == pytest.approx(
        groups["expected_failures"].to_numpy(), 0.03
    )
    study = bathtub.study(log, horizon=365)
    assert (
        study.forecast.failures.low < truth.sum() < study.forecast.failures.high < 1.6 * truth.sum()
    )
    record = study.track_record
    assert record.days == 365 and 0.9 * record.forecasts <= record.held <= record.forecasts


def test_many_quiet_machines_do_not_inflate_the_plant_s_forecast():
    rng = np.random.default_rng(3)
    rows = joined(steady(rng, f"EQ-{n}", 0.5, years=1) for n in range(600))
    study = bathtub.study(plant_log(rows), horizon=365)
    # At a steady rate, next year is like this one.
    assert study.forecast.failures.expected == pytest.approx(len(rows), 0.15)


def test_recent_months_weigh_more_where_rates_move():
    rng = np.random.default_rng(3)
    rows = joined(
        [(f"EQ-{n}", "Blade", t + year * YEAR) for _, _, t in steady(rng, "", rate, years=1)]
        for n in range(12)
        for year, rate in enumerate([80, 10, 80, 10] if n % 2 else [10, 80, 10, 80])
    )
    groups = bathtub.fleet(plant_log(rows), horizon=90).groups.sort("asset")
    calm = groups["asset"].str.extract(r"(\d+)").cast(int) % 2 == 1
    assert (
        groups.filter(calm)["expected_failures"].mean()
        < 5
        < 16
        < groups.filter(~calm)["expected_failures"].mean()
    )


def test_the_track_record_replays_the_priorities():
    # Before the last quarter the belt makes nine stops in ten; after it, one in four.
    rows = [("Mill", "Seal" if at % 10 == 9 else "Belt", 240.0 * at) for at in range(30)]
    rows += [
        ("Mill", part, 9000.0 + 200 * at)
        for at, part in enumerate(["Belt", "Seal", "Seal", "Seal"])
    ]
    record = bathtub.study(plant_log(rows)).track_record
    assert (record.priorities, record.items, record.covered) == (1, 2, 0.25)
    # A share of two failures says nothing.
    assert bathtub.study(plant_log(rows[:-2])).track_record.covered is None


def test_a_log_with_no_dates_keeps_its_steady_rate():
    log = log_of("TBF (h)\n" + "\n".join(["100", "500", "120"] * 2))
    assert bathtub.fleet(log, horizon=30).groups["expected_failures"][0] == pytest.approx(720 / 240)
    assert bathtub.study(log).track_record is None
    refused("not-positive", bathtub.fleet, bathtub.read_log(COMPRESSOR), horizon=0)


def daily_log(last_stop_hours):
    """Four presses that each fail once a day, from 1 January to 24 June. One in five has a cost."""
    rows = [
        f"Press {n % 4};{dt.datetime(2024, 1, 1) + dt.timedelta(hours=6 * n)};1;{'' if n % 5 else 50}"
        for n in range(700)
    ]
    last = f"Press 0;2024-06-24 00:00:00;{last_stop_hours};"
    return log_of("\n".join(["Machine;Start;Downtime (h);Cost", *rows, last]), outliers="keep")


def test_a_long_last_stop_is_no_calm_spell_for_the_other_machines():
    log = daily_log(20 * 24)
    forecast = bathtub.study(log, horizon=30).forecast
    assert forecast.start == dt.date(2024, 6, 25)
    assert forecast.failures.expected == pytest.approx(4 * 30, 0.03)
    assert bathtub.review(log).month == "2024-05"


def test_a_blank_cost_is_forecast_as_the_totals_count_it():
    forecast = bathtub.study(daily_log(1), horizon=30).forecast
    assert forecast.cost.expected == pytest.approx(4 * 30 * 50 / 5, 0.03)
