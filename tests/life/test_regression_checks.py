"""The stresses of a regression, and each of its checks, on either side of each limit."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from samples import refused

from bathtub.life.comparing import regression_checks as checks
from bathtub.life.comparing.compare_groups import ChiSquare
from bathtub.life.comparing.stresses import coded, stress_of
from bathtub.life.laws import Exponential, Weibull
from bathtub.life.samples import Lives


def stress(relation, values, name="x"):
    # The copy is equal to the constant in the code, but is not the same object.
    return stress_of(name, "".join(relation), values, len(values))


@pytest.mark.parametrize(
    ("name", "value"),
    [("T", 85), ("Tank", 85), ("Fuel", 85), ("T (K)", 358.15), ("kelvin", 358.15), ("degF", 185)],
)
def test_arrhenius_takes_one_over_kt(name, value):
    # 85 °C is 185 °F and 358.15 K. One electronvolt is 11,604.518 K.
    heat = stress("arrhenius", [value], name)
    assert heat.covariates(heat.values).tolist() == [[approx(11604.518 / 358.15)]]


def test_fahrenheit_degrees_are_five_ninths_of_a_kelvin():
    assert stress("arrhenius", [100], "°F").kelvins(np.array([100])) == approx(310.927778)


def test_the_covariates_of_the_other_relations():
    assert stress("power", [3]).covariates(np.array([5.0])).tolist() == [[approx(math.log(5))]]
    assert stress("linear", [3]).covariates(np.array([-5.0])).tolist() == [[-5]]
    lots = stress("category", ["c", "a", "b", "a"])
    assert (lots.labels, lots.names) == (("c", "a", "b"), ["x=a", "x=b"])
    assert lots.covariates(lots.values).tolist() == [[0, 0], [1, 0], [0, 1], [1, 0]]
    assert (lots.value_of("B"), lots.shown(1.0)) == (2, "a")
    refused("bad-choice", lots.value_of, "d")


@pytest.mark.parametrize(
    ("relation", "values", "rows"),
    [
        ("power", [0.5, 0, -0.5, 3, np.inf], (2, 3, 5)),
        ("arrhenius", [-273, -273.15, -273.5, 20, np.inf], (2, 3, 5)),
        ("linear", [-300, np.nan, 0, np.inf], (2, 4)),
    ],
)
def test_impossible_values_are_refused_with_their_rows(relation, values, rows):
    assert tuple(refused("bad-stress", stress, relation, values).rows) == rows


def test_a_use_is_a_number_that_the_relation_can_take():
    load = stress("power", [1, 2])
    assert (load.value_of("2,5"), load.value_of(3), load.names) == (2.5, 3, ["x"])
    refused("bad-stress", load.value_of, 0)


@pytest.mark.parametrize("values", [[1], [1, 2, 3], [[1, 2]], ["a", "b"], [{}, {}]])
def test_a_stress_has_one_number_for_each_life(values):
    refused("bad-array", stress_of, "x", "linear", values, 2)


def test_thirty_categories_at_most():
    assert [len(coded(np.arange(count), "x")[1]) for count in (29, 30)] == [29, 30]
    refused("too-many-groups", coded, np.arange(31), "x")
    refused("bad-choice", stress, "cubic", [1])


def check_design(has_failure, **columns):
    stresses = [
        stress("category" if isinstance(values, str) else "linear", list(values), name)
        for name, values in columns.items()
    ]
    tested = np.column_stack([each.values for each in stresses])
    covariates = np.hstack([each.covariates(each.values) for each in stresses])
    return checks.check_design(stresses, tested, covariates, np.array(has_failure, bool))


def test_designs_that_leave_a_coefficient_free():
    refused("no-failures", check_design, [0, 0], x=[1, 2])
    refused("one-stress-level", check_design, [1, 1], x=[3, 3])
    refused("failures-at-one-level", check_design, [1, 1, 0], x=[3, 3, 4])
    refusal = refused("category-never-fails", check_design, [1, 0, 1], x="abc")
    assert list(refusal.values["labels"]) == ["b"]
    # Among the samples with a failure, y is twice x, or a millionth away from it.
    refused("stresses-tied", check_design, [1, 1, 1, 0], x=[1, 2, 3, 4], y=[2, 4, 6, 1])
    refused("stresses-tied", check_design, [1, 1, 1], x=[1, 2, 3], y=[2, 4.000001, 6])
    assert check_design([1, 1, 1], x=[1, 2, 3], y=[2, 4.01, 6]) is None


def single_lives(time, failed=None, **columns):
    failed = np.ones(len(time), bool) if failed is None else np.array(failed, bool)
    return Lives(np.array(time, float), failed, np.ones(len(time), int), **columns)


def thirds(lives, x):
    # ln(scale) moves by 0.5 × 6 / 10 = 0.3 for each unit of x.
    peak = SimpleNamespace(parameters=np.array([7, 6, 10]))
    fit = SimpleNamespace(scaling=np.array([[1, -4], [0, 0.5]]), peak=peak, b=10)
    return checks.in_thirds(lives, np.array(x, float)[:, None], fit)


def test_thirds_divide_out_the_effect_of_the_conditions():
    x = np.array([9, 1, 2, 3, 4, 5, 6, 7, 8])
    scales = np.exp(0.3 * (x - 5))
    result = thirds(single_lives(10 * x * scales, after=7 * scales, entry=3 * scales), x)
    assert result.sizes.tolist() == [3, 3, 3]
    assert result.time == approx([10, 20, 30, 40, 50, 60, 90, 70, 80])
    assert (result.after, result.entry) == (approx([7] * 9), approx([3] * 9))


def test_thirds_share_out_the_failures_or_else_the_lives():
    x = np.arange(30)
    assert thirds(single_lives(x + 1, x < 12), x).sizes.tolist() == [4, 4, 22]
    assert thirds(single_lives(x + 1, x < 0), x).sizes.tolist() == [10, 10, 10]
    # With two conditions, the middle third is empty, and is left out.
    assert thirds(single_lives([5] * 6), [1, 1, 1, 2, 2, 2]).sizes.tolist() == [3, 3]


@pytest.mark.parametrize(("count", "taken"), [(2999, 2999), (3000, 1500), (9000, 2250)])
def test_thirds_take_at_most_3000_samples(count, taken):
    x = np.linspace(0, 1, count)
    result = thirds(single_lives(np.full(count, 5), np.arange(count) == 0), x)
    assert (len(result.time), result.failures) == (taken, 1)


def test_lack_of_fit_leaves_out_the_levels_with_no_failure():
    # Lives of 1, 4 and 1 h at x = 1, 2 and 3. The best line is flat, with a mean of 2 h.
    # Its log-likelihood is −3 ln 2 − 3, against −ln 4 − 3 with a mean for each level.
    lives, x = single_lives([1, 4, 1, 50], [1, 1, 1, 0]), np.array([[1.0], [2], [3], [4]])
    test = checks.lack_of_fit_test(lives, x, Exponential, 1.0)
    assert (test.statistic, test.degrees) == (approx(2 * math.log(2)), 1)
    assert checks.lack_of_fit_test(single_lives([1, 4]), x[:2], Exponential, 1.0) is None
    # With a free shape, one life for each level has no maximum.
    assert checks.lack_of_fit_test(lives, x, Weibull, None) is None


def test_each_covariate_takes_a_degree_of_freedom():
    x = np.arange(9.0)[:, None] ** [1, 2, 3]
    lives = single_lives([3, 1, 4, 1, 5, 9, 2, 6, 5])
    assert checks.lack_of_fit_test(lives, x, Exponential, 1.0).degrees == 9 - 4


@pytest.mark.parametrize(
    ("shape", "line", "failures", "codes"),
    [
        (0.05, 0.05, 10, []),
        (0.5, 0.5, 11, []),
        (0.049, None, 10, ["shape-not-common"]),
        (None, 0.049, 10, ["relation-rejected"]),
        (None, None, 9, ["few-for-regression"]),
    ],
)
def test_doubts_on_the_model(shape, line, failures, codes):
    tests = (p_value and ChiSquare(1, 1, p_value) for p_value in (shape, line))
    assert [finding.code for finding in checks.doubts_on_model(*tests, failures)] == codes


@pytest.mark.parametrize(
    ("relation", "name", "coldest", "doubted"),
    [
        ("arrhenius", "T", 273.5, True),
        ("arrhenius", "T", 273, False),
        ("arrhenius", "T", 20, False),
        ("arrhenius", "T (K)", 300, False),
        ("arrhenius", "T (°F)", 300, False),
        ("linear", "T", 300, False),
    ],
)
def test_only_hot_temperatures_with_no_unit_may_be_kelvins(relation, name, coldest, doubted):
    assert bool(list(checks.doubts_on_unit(stress(relation, [coldest, 400], name)))) is doubted


@pytest.mark.parametrize(
    ("use", "life_ratio", "codes"),
    [
        # Tested from 30 to 70, so half the range is 20.
        (30, 9, []),
        (45, 9, []),
        (70, 9, []),
        (70 + 1e-10, 9, []),
        (70.01, 5, ["extrapolation"]),
        (29.99, 1, ["extrapolation"]),
        (90, 1, ["extrapolation"]),
        (10, 1, ["extrapolation"]),
        (91, 1, ["long-extrapolation"]),
        (9, 1, ["long-extrapolation"]),
        (71, 5.01, ["long-extrapolation"]),
    ],
)
def test_how_far_a_use_lies_outside_the_tests(use, life_ratio, codes):
    findings = checks.doubts_on_use(stress("linear", [70, 30, 50]), use, life_ratio)
    assert [finding.code for finding in findings] == codes


def test_the_distance_is_measured_on_the_covariate():
    # On a logarithmic scale, half the range from 10 to 1000 reaches 10,000.
    load = stress("power", [10, 1000])
    codes = [next(checks.doubts_on_use(load, use, 1)).code for use in (9000, 11000)]
    assert codes == ["extrapolation", "long-extrapolation"]
    assert not list(checks.doubts_on_use(stress("category", ["a", "b"]), 5, 9))
