"""Regressions small enough to solve by hand. With no suspension, a lognormal is least squares."""

import math

import numpy as np
import pytest
from pytest import approx
from samples import found, refused
from scipy import optimize, stats

import bathtub
from bathtub.core.origin import origin_of
from bathtub.core.results import workings
from bathtub.life.comparing.regression import regress
from bathtub.life.fit_options import FitOptions
from bathtub.life.samples import one_sample

# Five loads with three lives each. The mean of ln t at a load is 9 − 0.3 × load, plus
# (0.2, −0.1, −0.2, −0.1, 0.2), which has no mean and no slope. So the line is 9 − 0.3 × load.
LOAD = np.repeat([3.0, 5, 7, 9, 11], 3)
OFF_THE_LINE = np.repeat([0.2, -0.1, -0.2, -0.1, 0.2], 3)
SCATTER = np.outer([0.1, 0.2, 0.3, 0.2, 0.4], [-1, 0, 1]).ravel()
HOURS = np.exp(9 - 0.3 * LOAD + OFF_THE_LINE + SCATTER)
WITHIN = 2 * (0.01 + 0.04 + 0.09 + 0.04 + 0.16)  # the sum of squares within loads: 0.68
RESIDUAL = WITHIN + 3 * (0.04 + 0.01 + 0.04 + 0.01 + 0.04)  # around the line: 1.1
SIGMA = math.sqrt(RESIDUAL / 15)
LOAD_SQUARES = 3 * (16 + 4 + 0 + 4 + 16)  # around the mean load, 7
LEVERAGE_AT_4 = 1 / 15 + (4 - 7) ** 2 / LOAD_SQUARES
Z90, Z95 = 1.2815516, 1.6448536  # the normal law's 90 % and 95 % points


def lognormal(**options):
    return bathtub.fit_regression(HOURS, None, {"load": LOAD}, law="lognormal", **options)


def around(centre, margin):
    return np.array([centre - margin, centre + margin])


def test_the_line_is_that_of_least_squares():
    fit = lognormal()
    assert (fit.law, fit.beta) == ("lognormal", None)
    assert (fit.intercept, fit.sigma) == approx((9, SIGMA))
    assert [(term.name, term.value) for term in fit.coefficients] == [("load", approx(-0.3))]
    density = stats.lognorm(SIGMA, scale=np.exp(9 - 0.3 * LOAD))
    assert fit.log_likelihood == approx(density.logpdf(HOURS).sum())


def test_with_no_use_there_is_no_life():
    fit = lognormal()
    assert (fit.use, fit.life, fit.b10, fit.median) == (None,) * 4
    assert list(fit.intervals) == ["sigma"]
    assert [level.acceleration for level in fit.levels] == [None] * 5


def test_life_in_use_and_at_each_level():
    fit = lognormal(use={"load": "4"})
    assert fit.use == {"load": 4}
    assert (fit.life.mu, fit.life.sigma) == approx((7.8, SIGMA))
    assert (fit.median, fit.b10) == approx((math.exp(7.8), math.exp(7.8 - Z90 * SIGMA)))
    for level, load in zip(fit.levels, (3, 5, 7, 9, 11), strict=True):
        assert (level.conditions, level.units, level.failures) == ({"load": load}, 3, 3)
        assert level.life.mu == approx(9 - 0.3 * load)
        assert level.acceleration == approx(math.exp(0.3 * (load - 4)))


def test_fisher_bounds_are_those_of_least_squares():
    fit = lognormal(use={"load": 4}, bounds="fisher", confidence=0.9)
    assert fit.coefficients[0].bounds == approx(around(-0.3, Z95 * SIGMA / LOAD_SQUARES**0.5))
    # The variance of ln σ is 1 / 2n, and σ is independent of the line.
    assert fit.intervals["sigma"] == approx(SIGMA * np.exp(around(0, Z95 / 30**0.5)))
    median = around(7.8, Z95 * SIGMA * LEVERAGE_AT_4**0.5)
    assert fit.intervals["median"] == approx(np.exp(median))
    b10 = around(7.8 - Z90 * SIGMA, Z95 * SIGMA * (LEVERAGE_AT_4 + Z90**2 / 30) ** 0.5)
    assert fit.intervals["b10"] == approx(np.exp(b10))


def test_likelihood_ratio_bounds_have_a_closed_form():
    # Forcing a point of the line off by d adds d² / leverage to the sum of squares.
    # So the bound solves n ln(1 + d² / (leverage × RESIDUAL)) = z², with z = 1.96 by default.
    fit = lognormal(use={"load": 4})
    added = RESIDUAL * math.expm1(1.959964**2 / 15)
    assert fit.coefficients[0].bounds == approx(around(-0.3, (added / LOAD_SQUARES) ** 0.5), 1e-5)
    median = around(7.8, (added * LEVERAGE_AT_4) ** 0.5)
    assert fit.intervals["median"] == approx(np.exp(median), 1e-5)
    low, high = fit.intervals["sigma"]
    assert low < SIGMA < high
    for end in (low, high):
        lost = 15 * (2 * math.log(end / SIGMA) + (SIGMA / end) ** 2 - 1)
        assert lost == approx(1.959964**2, 1e-4)


def test_the_bounds_on_b10_lie_where_the_profile_has_dropped():
    fit = lognormal(use={"load": 4}, confidence=0.9)

    def lost(sigma, b10):
        off_by = math.log(b10) + Z90 * sigma - 7.8
        squares = RESIDUAL + off_by**2 / LEVERAGE_AT_4
        return 30 * math.log(sigma / SIGMA) + squares / sigma**2 - 15

    for end in fit.intervals["b10"]:
        best = optimize.minimize_scalar(lost, bounds=(0.1, 1), args=(end,))
        assert best.fun == approx(Z95**2, 1e-4)


def test_lack_of_fit_compares_five_scales_with_a_line():
    test = lognormal().lack_of_fit
    statistic = 15 * math.log(RESIDUAL / WITHIN)
    assert (test.statistic, test.degrees) == (approx(statistic), 5 - 2)
    assert test.p_value == approx(stats.chi2.sf(statistic, 3))


def test_the_common_shape_is_bartletts_test_without_its_correction():
    test = lognormal().common_shape
    variances = 2 / 3 * np.array([0.01, 0.04, 0.09, 0.04, 0.16])
    statistic = 15 * math.log(WITHIN / 15) - 3 * np.log(variances).sum()
    assert (test.statistic, test.degrees) == (approx(statistic), 5 - 1)
    assert test.p_value == approx(stats.chi2.sf(statistic, 4))


def test_an_exponential_has_the_total_time_over_the_failures_at_each_level():
    # Lot a: 900 h and 3 failures. Lot b: 2400 h and 2 failures. So the means are 300 and 1200 h.
    hours, failed = [100, 200, 250, 350, 500, 700, 1200], [1, 1, 0, 1, 1, 1, 0]
    options = {"stress": {"lot": "category"}, "use": {"lot": "B"}, "bounds": "fisher"}
    fit = bathtub.fit_regression(
        hours, failed, {"lot": list("aaaabbb")}, law="exponential", confidence=0.9, **options
    )
    assert (fit.intercept, fit.beta, fit.life.mean) == approx((math.log(300), 1, 1200))
    assert (fit.use, fit.sigma, fit.common_shape, fit.lack_of_fit) == ({"lot": "b"}, *[None] * 3)
    assert [(level.units, level.failures) for level in fit.levels] == [(4, 3), (3, 2)]
    # The variance of the logarithm of each mean is one over its failures.
    (term,) = fit.coefficients
    assert term.name == "lot=b"
    assert term.bounds == approx(around(math.log(4), Z95 * (1 / 3 + 1 / 2) ** 0.5))
    assert list(fit.intervals) == ["b10", "median"]
    assert fit.intervals["median"] == approx(1200 * math.log(2) * np.exp(around(0, Z95 / 2**0.5)))
    assert found(fit, "few-for-regression")[0].values == {"failures": 5}


def test_the_likelihood_ratio_bounds_of_an_exponential():
    # With 2 failures and a mean of 1200 h, a mean m loses 2 (ln(m / 1200) + 1200 / m − 1).
    hours, failed = [100, 200, 600, 500, 700, 1200], [1, 1, 1, 1, 1, 0]
    values = {"x": [1, 1, 1, 3, 3, 3]}
    fit = bathtub.fit_regression(hours, failed, values, law="exponential", use={"x": 3})
    means = np.array(fit.intervals["median"]) / math.log(2)
    assert means[0] < 1200 < means[1]
    assert 2 * (np.log(means / 1200) + 1200 / means - 1) == approx([1.92073] * 2, 1e-4)


def test_a_weibull_whose_lives_shrink_ninefold_at_three_times_the_load():
    # Both levels hold the same lives but for their scale, so β is that of either level alone.
    lives = np.array([270.0, 450, 990, 1260])
    beta, _, eta = stats.weibull_min.fit(lives, floc=0)
    values = {"load": [2] * 4 + [6] * 4}
    fit = bathtub.fit_regression(
        np.append(lives, lives / 9), None, values, stress={"load": "power"}, use={"load": 2}
    )
    assert (fit.coefficients[0].value, fit.beta) == approx((-2, beta), 1e-4)
    assert fit.median == approx(eta * math.log(2) ** (1 / beta), 1e-4)
    assert fit.sigma is None and fit.intervals["beta"][0] < beta < fit.intervals["beta"][1]
    assert fit.common_shape.statistic == approx(0, abs=1e-6)


def test_each_set_of_several_conditions_is_a_level():
    grid = [(heat, load) for heat in (20, 30, 50) for load in (1, 2, 4, 5, 7)] * 2
    heat, load = np.array(grid).T
    hours = np.exp(8 - 0.05 * heat - 0.3 * load + np.repeat([-0.2, 0.2], 15))
    fit = bathtub.fit_regression(
        hours, None, {"heat": heat, "load": load}, law="lognormal", use={"load": 8, "heat": 40}
    )
    assert [term.value for term in fit.coefficients] == approx([-0.05, -0.3])
    assert (fit.sigma, fit.median) == approx((0.2, math.exp(3.6)))
    assert [tuple(level.conditions.values()) for level in fit.levels] == grid[:15]
    assert fit.lack_of_fit.degrees == 15 - 3
    # The longest life is exp(8 − 1 − 0.3 + 0.2).
    (finding,) = found(fit, "extrapolation")
    times = approx(math.exp(3.6 - 6.9))
    assert finding.values == {"name": "load", "use": 8, "least": 1, "most": 7, "times": times}


def on_levels(x):
    hours = np.exp(5 - x / x.max() + 0.3 * np.sin(np.arange(len(x))))
    return bathtub.fit_regression(hours, None, {"x": x}, law="lognormal", bounds="fisher")


@pytest.mark.parametrize(("count", "listed", "degrees"), [(30, 30, 29), (31, 0, 2)])
def test_beyond_thirty_levels_the_shape_is_tested_on_thirds(count, listed, degrees):
    fit = on_levels(np.repeat(np.arange(count), 3))
    assert (len(fit.levels), fit.common_shape.degrees) == (listed, degrees)
    assert (fit.lack_of_fit is not None) == bool(listed)


@pytest.mark.parametrize(
    ("x", "samples"),
    [
        (np.repeat(np.arange(120), 2), 120),
        (np.repeat(np.arange(121), 2), 242),
        # From 500 lives on, every second life is looked at: here they show 100 of the 200 levels.
        (np.arange(499) % 200, 499),
        (np.arange(500) % 200, 200),
        (np.arange(999) % 242, 999),
        (np.arange(1500) % 400, 400),  # every fourth
    ],
)
def test_lives_are_grouped_only_if_their_conditions_repeat(x, samples):
    sizes = workings(on_levels(x)).lives.sizes
    assert (len(sizes), sizes.sum()) == (samples, len(x))


def test_a_level_with_one_failure_counts_and_a_level_with_none_does_not():
    hours, values = [10, 30, 20, 40], {"x": [1, 1, 2, 2]}
    fit = bathtub.fit_regression(hours, [1, 0, 1, 0], values, law="exponential")
    assert fit.coefficients[0].value == approx(math.log(60 / 40))
    refused("failures-at-one-level", bathtub.fit_regression, hours, [1, 1, 0, 0], values)


def test_temperatures_that_look_like_kelvins_are_pointed_out():
    fit = bathtub.fit_regression(HOURS, None, {"T": 300 + LOAD}, stress={"T": "arrhenius"})
    assert found(fit, "celsius-assumed")[0].values == {"name": "T"}


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("bad-choice", {"use": {"heat": 1}}),
        ("bad-choice", {"stress": {"heat": "power"}}),
        ("bad-choice", {"law": "normal"}),
        ("use-out-of-reach", {"use": {"load": -900}}),  # η is about exp(279), which no law takes
        ("use-out-of-reach", {"use": {"load": -9000}}),  # η is too large for a float
    ],
)
def test_options_that_cannot_be_followed(code, options):
    refused(code, bathtub.fit_regression, HOURS, None, {"load": LOAD}, **options)


def test_each_stress_needs_a_use_and_a_regression_needs_a_stress():
    values = {"load": LOAD, "heat": SCATTER}
    refusal = refused(
        "use-incomplete", bathtub.fit_regression, HOURS, None, values, use={"load": 1}
    )
    assert list(refusal.values["names"]) == ["heat"]
    refused("missing-option", regress, one_sample(HOURS), [], {}, FitOptions())


def test_the_command_names_the_relation_that_was_assumed():
    words = " ".join(origin_of(lognormal(use={"load": 4})).command.words)
    assert (
        words
        == "fit FILE --stress load=linear --use load=4 --law lognormal --bounds lr --confidence 0.95"
    )
