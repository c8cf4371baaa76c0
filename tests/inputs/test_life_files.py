"""The layouts of life and trend data. Expected fits come from SciPy or from a closed form."""

import math

import numpy as np
import pytest
from samples import found, options_of, refused, stream
from scipy import optimize, stats

import bathtub

FAILED, SUSPENDED = [100, 100, 250, 400], [250, 500, 500]
SAME_LIVES = {
    "a count": "Number in State,State F or S,State End Time\n2,F,100\n1,F,250\n1,S,250\n1,F,400\n2,S,500",
    "two counts": "hours,failures,suspensions\n100,2,0\n250,1,1\n400,1,\n500,0,2",
    "two counts of few": "hours,failed,censored\n100,2,0\n250,1,1\n400,1,0\n500,0,1\n500,0,1",
    "two lists": "Failures,Suspensions\n100,250\n100,500\n250,500\n400,",
    "in French": "Durée;Défaillances;Suspensions\n100;2;0\n250;1;1\n400;1;0\n500;0;2",
    "a mode": "time,mode\n100,A\n100,A\n250,B\n400,C\n250,Suspended\n500,Suspended\n500,suspended",
    "a new unit": "time,status\n0,S\n100,F\n100,F\n250,F\n400,F\n250,S\n500,S\n500,S",
}


def assert_fits(text, data):
    beta, _, eta = stats.weibull_min.fit(data, 1.5, floc=0, scale=500)
    life = bathtub.fit_file(stream(text)).life
    assert [life.parameters[name] for name in ("beta", "eta")] == pytest.approx([beta, eta], 1e-3)


@pytest.mark.parametrize("name", SAME_LIVES)
def test_one_sample_in_each_layout(name):
    assert_fits(SAME_LIVES[name], stats.CensoredData(FAILED, right=SUSPENDED))


def test_so_many_inspected_and_so_many_found_failed():
    data = stats.CensoredData(
        left=[200] + [400] * 5 + [600] * 6, right=[200] * 9 + [400] * 15 + [600] * 4
    )
    assert_fits("hours,inspected,failed\n200,10,1\n400,20,5\n600,10,6", data)


def test_units_at_risk_are_one_batch_followed_on():
    spans = [(0, 200)] * 2 + [(200, 400)] * 5 + [(400, 600)] * 6
    data = stats.CensoredData(interval=spans, right=[600] * 7)
    assert_fits("hours,at risk,failed\n200,20,2\n400,18,5\n600,13,6", data)


def test_a_start_beside_suspensions_is_a_late_entry_and_a_question():
    text = "start,stop,event\n0,900,1\n300,1400,1\n500,2000,0\n800,1700,1"
    study = bathtub.fit_file(stream(text), law="exponential")
    assert study.life.law.mean == pytest.approx((900 + 1100 + 1500 + 900) / 3)
    assert options_of(study.questions[0]) == ["--column entry=start", "--column entry="]


def test_nothing_is_left_out_in_silence():
    study = bathtub.fit_file(stream("time,status,batch\n0,S,x\n10,F,y\n25,F,z\n40,F,w"))
    assert found(study, "zero-suspensions")[0].rows == (2,)
    assert found(study, "columns-unread")[0].values["headers"] == ("batch",)
    assert refused("not-a-figure", bathtub.fit_file, stream("time\n1\ninf\n3")).rows == (3,)


def trend_of(text):
    return bathtub.trend_file(stream(text))


@pytest.mark.parametrize(
    "text",
    [
        "engine,hours,status\n7,200,F\n7,900,F\n7,1000,E\n8,900,F\n8,1000,E\n9,1000,E",
        "hours,status\n200,F\n900,F\n1000,end\n900,F\n1000,end\n1000,end",
        "unit,hours,count,status\nA,200,1,F\nA,1000,0,end\nB,900,2,F\nB,1000,,end\nC,1000,0,end",
    ],
)
def test_three_units(text):
    study = trend_of(text)
    assert (study.units, study.failures, study.mtbf_observed) == (3, 3, 1000)
    assert study.trend.power_law.beta == pytest.approx(3 / math.log(5 / 0.81))


def test_end_rows_that_cannot_be_told_apart_are_refused():
    refused("column-needed", trend_of, "hours,status\n200,F\n900,F\n1000,end\n1200,end")


@pytest.mark.parametrize(
    "text",
    [
        "after,time,count\n0,100,10\n100,400,10",
        "hours,failures\n100,10\n400,10",
        "hours,cumulative failures\n100,10\n400,20",
    ],
)
def test_failures_counted_by_period(text):
    """Two periods fix both parameters: 10 = λ·100^β and 20 = λ·400^β."""
    trend = trend_of(text).trend
    assert (trend.power_law.beta, trend.power_law.lambda_) == pytest.approx((0.5, 1), 1e-6)
    # Middles at 50 and 250 against a mean of 200, less the spread inside each period.
    spread = (20 * 400**2 - 10 * 100**2 - 10 * 300**2) / 12
    assert trend.laplace.statistic == pytest.approx(-1000 / math.sqrt(spread))


def test_a_unit_watched_from_a_later_age():
    study = trend_of(
        "unit,entry,time,status\nA,0,300,F\nA,0,800,F\nA,0,1000,end\nB,600,700,F\nB,600,1000,end"
    )

    def score(beta):
        exposure, slope = 2 - 0.6**beta, -(0.6**beta) * math.log(0.6)
        return 3 / beta + np.log([0.3, 0.8, 0.7]).sum() - 3 * slope / exposure

    assert study.mtbf_observed == pytest.approx(1400 / 3)
    assert study.trend.power_law.beta == pytest.approx(optimize.brentq(score, 0.1, 10), 1e-5)
    assert [point.value for point in study.mcf] == [1, 1.5, 2]
    assert [point.standard_error for point in study.mcf] == pytest.approx([0, 0.125**0.5, 0])
    assert study.trend.laplace.statistic == pytest.approx(0, abs=1e-12)


def test_a_gap_in_the_watch_is_refused():
    text = "unit,entry,time,status\nA,0,300,F\nA,700,800,F\nA,800,900,end"
    assert refused("gap-in-watch", trend_of, text).rows == (3,)


def test_all_columns_take_one_decimal_mark():
    text = "unit;entry;time;status\nA;0;260;F\nA;0;2.000;end\nB;1.400;1.530;F\nB;1.400;2.000;end"
    assert trend_of(text).mtbf_observed == 1300


def test_failures_below_the_last_end_row_belong_to_no_known_unit():
    text = "hours,status\n200,F\n1000,end\n300,F\n900,end\n100,F"
    refused("column-needed", trend_of, text)
