"""Failures to come, warranty data and demonstration tests."""

import datetime as dt
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reliability import Reliability_testing as peer
from samples import found, refused, stream
from scipy import integrate, stats

import bathtub
from bathtub.report.language import Translator
from bathtub.report.sections.lives.life_fit_report import phase_sentence


def test_an_exponential_forecast_is_the_exact_gamma_mixture():
    frame = pd.DataFrame(
        {"hours": [100, 300, 450, 700, 700], "status": list("FFFFS"), "count": [1, 1, 1, 1, 60]}
    )
    ours = bathtub.fit_file(frame, law="exponential", horizon=2000, confidence=0.9).forecast
    rate = stats.gamma(4, scale=1 / (1550 + 42_000))

    def at_most(count):
        return integrate.quad(
            lambda x: rate.pdf(x) * stats.binom.cdf(count, 60, -np.expm1(-2000 * x)), 0, 1e-3
        )[0]

    chances = np.array([at_most(count) for count in range(40)])
    assert (ours.low, ours.high) == tuple(np.searchsorted(chances, [0.05, 0.95]))
    assert ours.expected == pytest.approx(-60 * np.expm1(-2000 * rate.mean()))


def test_with_many_failures_only_chance_is_left():
    lives = 1000 * np.random.default_rng(3).weibull(2, 6000)
    frame = pd.DataFrame(
        {
            "hours": [*lives, 300, 900],
            "status": [*"F" * 6000, "S", "S"],
            "count": [*[1] * 6000, 30, 20],
        }
    )
    study = bathtub.fit_file(frame, horizon=400)
    law = stats.weibull_min(study.life.law.beta, scale=study.life.law.eta)
    ages = np.repeat([300, 900], [30, 20])
    count = stats.poisson_binom(1 - law.sf(ages + 400) / law.sf(ages))
    assert study.forecast.expected == pytest.approx(count.mean())
    assert (study.forecast.low, study.forecast.high) == tuple(count.ppf([0.025, 0.975]))


def test_a_forecast_needs_survivors_and_failures():
    refused("no-survivors", bathtub.fit_file, stream("TBF\n10\n30\n45"), horizon=5)
    refused(
        "too-few-to-forecast", bathtub.fit_file, stream("Hours,Status\n10,F\n30,S\n45,S"), horizon=5
    )


# The shipments and returns are those of ReliaSoft's warranty analysis example.
CHARTS = {
    "two header rows": "Month,Sold,Returns,,\n,,July,August,September\nJune,100,3,3,5\nJuly,140,-,2,4\nAugust,150,-,-,4",
    "quantity first": "Sold,Month,July,August,September\n100,June,3,3,5\n140,July,,2,4\n150,August,,,4",
    "quantity last": "Month,July,August,September,Total,Sold\nJune,3,3,5,11,100\nJuly,,2,4,6,140\nAugust,,,4,4,150",
    "newest first": "Month,Sold,Feb,Jan,Dec\nJan,150,4,,\nDec,140,4,2,\nNov,100,5,3,3",
    "dates and months": "Mois;Livrés;juil.-24;août-24;sept.-24\n01/08/2024;150;;;4\n01/06/2024;100;3;3;5\n01/07/2024;140;;2;4",
    "weeks, newest first": "Week,Sold,W2,W3,W4\nW3,150,,,4\nW2,140,,2,4\nW1,100,3,3,5",
    "by month": "Month;Shipped;Jul 2024;Aug 2024;Sep 2024\nJun 2024;100;3;3;5\nJul 2024;140;-;2;4\nAug 2024;150;-;-;4",
    "with zeros": "Lot;Quantity;2024-07;2024-08;2024-09\n2024-06;100;3;3;5\n2024-07;140;0;2;4\n2024-08;150;0;0;4",
    "unnamed rows": "Ship,1,2,3\n100,3,3,5\n140,,2,4\n150,,,4",
    "by age": "Livrés;Mois 1;Mois 2;Mois 3;Total\n100;3;3;5;11\n140;2;4;;6\n150;4;;;4",
}


def by_scipy(intervals, survivors):
    data = stats.CensoredData(
        interval=[span for span, count in intervals.items() for _ in range(count)],
        right=np.repeat(*zip(*survivors.items(), strict=True)),
    )
    return stats.weibull_min.fit(data, 1.5, floc=0, scale=10)[::2]


@pytest.mark.parametrize("name", CHARTS)
def test_a_nevada_chart(name):
    study = bathtub.fit_file(stream(CHARTS[name]), horizon=2)
    expected = by_scipy({(0, 1): 9, (1, 2): 7, (2, 3): 5}, {3: 89, 2: 134, 1: 146})
    assert (study.life.law.beta, study.life.law.eta) == pytest.approx(expected, 1e-3)
    assert study.forecast.survivors == 369 and found(study, "nevada-read")
    assert not found(study, "nevada-gap")


def test_returns_in_the_month_of_shipment_and_a_month_with_none_shipped():
    chart = "Mois;Livrés;janv-24;févr-24;mars-24;avr-24\njanv-24;100;1;3;5;6\nmars-24;150;;;0;4"
    study = bathtub.fit_file(stream(chart))
    expected = by_scipy(
        {(0, 0.5): 1, (0.5, 1.5): 7, (1.5, 2.5): 5, (2.5, 3.5): 6}, {3.5: 85, 1.5: 146}
    )
    assert (study.life.law.beta, study.life.law.eta, study.unit) == (
        pytest.approx(expected[0], 1e-3),
        pytest.approx(expected[1], 1e-3),
        "mo",
    )


def test_shipments_are_placed_by_their_month_however_it_is_written():
    chart = "Month,Sold,July,August,September\n2024-03,100,3,3,5\n2024-08,150,0,0,4"
    study = bathtub.fit_file(stream(chart))
    expected = by_scipy({(0, 1): 4, (3, 4): 3, (4, 5): 3, (5, 6): 5}, {6: 89, 1: 146})
    assert (study.life.law.beta, study.life.law.eta) == pytest.approx(expected, 1e-3)
    assert [finding.rows for finding in found(study, "nevada-gap")] == [(2,)]


def test_quarters_named_by_a_month_last_three():
    study = bathtub.fit_file(stream("Month,Sold,Jun 24,Sep 24\nMar 24,100,3,6\nJun 24,140,,2"))
    expected = by_scipy({(0, 3): 5, (3, 6): 6}, {6: 91, 3: 138})
    assert (study.life.law.beta, study.life.law.eta) == pytest.approx(expected, 1e-3)


def test_a_slip_in_a_chart_is_named_and_not_read_as_lives():
    with pytest.raises(bathtub.Refusal, match=r"row 2.*5\?"):
        bathtub.fit_file(stream(CHARTS["with zeros"].replace(";5", ";5?")))


def test_bounds_that_disagree_with_the_test_are_called_borderline():
    lives = "Days,Status\n429,F\n729,S\n603,F\n662,S\n261,F\n596,F\n577,S\n482,F"
    life = bathtub.fit_file(stream(lives)).life
    assert life.phase == "random" and life.calibrated_intervals["beta"][0] > 1
    assert "borderline" in phase_sentence(life, Translator("en"))


def test_a_chart_with_more_returns_than_units_names_the_row():
    with pytest.raises(bathtub.Refusal, match="row 3"):
        bathtub.fit_file(stream(CHARTS["by month"].replace("140", "5")))


DATED = """Série;Date de vente;Date de retour;Prix
1007;13/01/2024;23/01/2024;350
1019;13/01/2024;;410
1022;01/02/2024;02/03/2024;350
1031;01/02/2024;;380
1044;15/02/2024;15/02/2024;350
1058;20/02/2024;;410"""


def test_dates_in_service_and_of_failure():
    study = bathtub.fit_file(stream(DATED), until=dt.date(2024, 4, 1))
    data = stats.CensoredData([10, 30, 0.5], right=[79, 60, 41])
    assert study.life.law.beta == pytest.approx(stats.weibull_min.fit(data, floc=0)[0], 1e-3)
    assert study.unit == "d" and not found(study, "until-assumed")
    assert "2 Mar 2024" in found(bathtub.fit_file(stream(DATED)), "until-assumed")[0].message()
    refused("after-until", bathtub.fit_file, stream(DATED), until=dt.date(2024, 3, 1))
    refused("before-service", bathtub.fit_file, stream(DATED.replace("23/01/2024", "03/01/2024")))


def test_dates_left_as_excel_serial_numbers():
    def serial(date):
        return str((dt.datetime.strptime(date[0], "%d/%m/%Y") - dt.datetime(1899, 12, 30)).days)

    text = re.sub(r"\d\d/\d\d/\d{4}", serial, DATED)
    study = bathtub.fit_file(stream(text), until=dt.date(2024, 4, 1))
    data = stats.CensoredData([10, 30, 0.5], right=[79, 60, 41])
    assert study.life.law.beta == pytest.approx(stats.weibull_min.fit(data, floc=0)[0], 1e-3)


def test_hours_to_date_are_no_dates():
    study = bathtub.fit_file(stream("Hours to date\n41000\n45000\n52000\n60000"))
    beta = stats.weibull_min.fit([41, 45, 52, 60], floc=0)[0]
    assert study.life.law.beta == pytest.approx(beta, 1e-3)


def test_a_list_of_returns_alone_is_warned_of():
    returns = "\n".join(line for line in DATED.splitlines() if ";;" not in line)
    assert found(bathtub.fit_file(stream(returns)), "only-returns")


def test_demonstrations_agree_with_the_reliability_library():
    assert bathtub.demonstrate(
        reliability=0.99, confidence=0.9
    ).units == peer.sample_size_no_failures(0.99, 0.9, print_results=False)
    theirs = peer.sample_size_no_failures(
        0.95, 0.9, lifetimes=2, weibull_shape=1.5, print_results=False
    )
    assert (
        bathtub.demonstrate(
            reliability=0.95, confidence=0.9, shape=1.5, mission=100, test_time=200
        ).units
        == theirs
    )
    theirs = peer.reliability_test_planner(
        MTBF=500, number_of_failures=3, CI=0.8, print_results=False
    )
    ours = bathtub.demonstrate(mtbf=500, confidence=0.8, failures=3, units=4)
    assert (ours.hours, 4 * ours.hours_each) == pytest.approx([theirs.test_duration] * 2)


@given(st.floats(0.5, 0.999), st.floats(0.5, 0.99), st.integers(0, 5))
def test_a_plan_is_the_least_that_shows_its_target(reliability, confidence, failures):
    plan = bathtub.demonstrate(reliability=reliability, confidence=confidence, failures=failures)
    passing = stats.binom.cdf(failures, [plan.units, plan.units - 1], 1 - reliability)
    assert passing[0] <= 1 - confidence + 1e-9 and passing[1] > 1 - confidence
    assert stats.binom.cdf(failures, plan.units, 1 - plan.likely_to_pass) == pytest.approx(0.9)


def test_time_on_each_unit_shows_a_mean_life():
    plan = bathtub.demonstrate(mtbf=1000, shape=2, units=10, failures=1)
    law = stats.weibull_min(2, scale=1000 / stats.weibull_min(2).mean())
    assert stats.binom.cdf(1, 10, law.cdf(plan.hours_each)) == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({}, "one-option-of"),
        ({"reliability": 0.9, "units": 5}, "option-needs"),
        ({"reliability": 0.9, "shape": 2}, "one-option-of"),
        ({"mtbf": 9, "shape": 2, "units": 2, "failures": 2}, "too-few-units"),
        ({"mtbf": 9, "mission": 2}, "options-clash"),
    ],
)
def test_a_plan_that_cannot_be_made(options, code):
    refused(code, bathtub.demonstrate, **options)
