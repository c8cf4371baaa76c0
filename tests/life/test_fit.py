import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import found, refused
from scipy import optimize, stats

import bathtub
from bathtub.life.comparing.alternatives import compare_laws, fit_mixture
from bathtub.life.empirical import empirical
from bathtub.life.fitting import goodness_of_fit, ranks
from bathtub.life.samples import one_sample

LAWS = {
    bathtub.Weibull(1.7, 900, 50): stats.weibull_min(1.7, 50, 900),
    bathtub.Weibull(0.6, 900): stats.weibull_min(0.6, 0, 900),
    bathtub.Exponential(0.002): stats.expon(scale=500),
    bathtub.Lognormal(6, 0.8): stats.lognorm(0.8, scale=math.exp(6)),
    bathtub.Normal(800, 120): stats.norm(800, 120),
}


def censored(seed, size=25, shape=1.8):
    rng = np.random.default_rng(seed)
    life, limit = 100 * rng.weibull(shape, size), rng.uniform(40, 250, size)
    return np.minimum(life, limit), life <= limit


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_laws_match_scipy(law):
    theirs, t = LAWS[law], np.array([1e-3, 10, 400, 2500])
    assert law.reliability(t) == pytest.approx(theirs.sf(t))
    assert law.unreliability(t) == pytest.approx(theirs.cdf(t), rel=1e-9, abs=0)
    assert law.density(t) == pytest.approx(theirs.pdf(t), rel=1e-9, abs=0)
    assert law.hazard(400) == pytest.approx(theirs.pdf(400) / theirs.sf(400))
    assert (law.mean, law.std, law.quantile(0.1)) == pytest.approx(
        (theirs.mean(), theirs.std(), theirs.ppf(0.1))
    )
    left = bathtub.remaining_life(law, age=600, at=100)
    assert left.reliability == pytest.approx(theirs.sf(700) / theirs.sf(600))
    assert left.mean_remaining == pytest.approx(
        theirs.expect(lb=600, conditional=True) - 600, rel=1e-5
    )
    assert left.median_remaining == pytest.approx(theirs.isf(theirs.sf(600) / 2) - 600)


@pytest.mark.parametrize("unit", [1e-8, 1e-3, 1e5, 1e11])
@pytest.mark.parametrize("law", ["weibull", "weibull3", "exponential", "lognormal", "normal"])
def test_the_unit_of_time_changes_nothing(law, unit):
    time, failed = censored(3, 40, 2.5)
    plain, scaled = bathtub.fit(time, failed, law=law), bathtub.fit(time * unit, failed, law=law)
    assert scaled.b10 / unit == pytest.approx(plain.b10, rel=1e-5)
    assert np.divide(scaled.intervals["b10"], unit) == pytest.approx(
        plain.intervals["b10"], rel=1e-5
    )
    assert (scaled.phase, scaled.gof.ad.p_value) == (
        plain.phase,
        pytest.approx(plain.gof.ad.p_value, abs=0.005),
    )


def test_order_and_counts_change_nothing():
    listed = bathtub.fit([30, 10, 20, 10, 30, 30], [0, 1, 1, 1, 0, 0])
    counted = bathtub.fit([10, 20, 30, 99], [1, 1, 0, 1], counts=[2, 1, 3, 0])
    assert counted.parameters == pytest.approx(listed.parameters)
    assert counted.gof.ad.statistic == pytest.approx(listed.gof.ad.statistic)


def log_likelihood(time, failed, beta, eta):
    law = stats.weibull_min(beta, scale=eta)
    return law.logpdf(time[failed]).sum() + law.logsf(time[~failed]).sum()


@pytest.mark.parametrize("seed", range(6))
def test_likelihood_ratio_bounds_match_a_plain_profile(seed):
    time, failed = censored(seed, 4 + 4 * seed)
    life = bathtub.fit(time, failed)
    level = life.log_likelihood - stats.chi2.ppf(0.95, 1) / 2

    def best(eta_of):
        def cost(x):
            return -log_likelihood(time, failed, math.exp(x), eta_of(math.exp(x)))

        return -optimize.minimize_scalar(cost, bounds=(-3, 4), options={"xatol": 1e-9}).fun

    for eta in life.intervals["eta"]:
        assert best(lambda _, eta=eta: eta) == pytest.approx(level, abs=1e-5)
    for b10 in life.intervals["b10"]:
        assert best(lambda beta, b10=b10: b10 / (-math.log(0.9)) ** (1 / beta)) == pytest.approx(
            level, abs=1e-5
        )
    for chance in life.reliability_bounds(60):
        assert best(lambda beta, r=chance: 60 / (-math.log(r)) ** (1 / beta)) == pytest.approx(
            level, abs=1e-5
        )


@given(
    st.lists(st.tuples(st.floats(1e-6, 1e9), st.booleans()), min_size=1, max_size=12),
    st.sampled_from(["weibull", "weibull3", "lognormal", "normal"]),
)
def test_hard_samples_give_sane_figures_or_a_refusal(rows, law):
    time, failed = map(np.array, zip(*rows, strict=True))
    try:
        life = bathtub.fit(time, failed, law=law)
    except bathtub.Refusal as refusal:
        assert "shape=2" in str(refusal)
        return
    low, high = life.reliability_bounds(time)
    assert ((low >= 0) & (low <= high) & (high <= 1)).all()
    assert life.parameters.get("beta", 1) < 1e6
    assert life.parameters.get("gamma", 0) < time[failed].min()


def test_equal_times_have_no_estimate():
    refused("no-estimate", bathtub.fit, [5, 5, 5])
    refused("no-failures", bathtub.fit, [5, 6], [0, 0])
    assert refused("bad-life", bathtub.fit, [5, 0, 7]).rows == (2,)
    refused("ranks-need-exact-times", bathtub.fit, [5, 6, 7], after=[1, 2, 3], method="rrx")


def test_johnson_ranks_by_hand():
    # F S F S F: 6/6 = 1, then 1 + 5/4, then 2.25 + 3.75/2.
    failed = np.array([True, False, True, False, True])
    assert ranks.adjusted_ranks(failed)[failed] == pytest.approx([1, 2.25, 4.125])


def test_classes_by_hand():
    time = np.array([[1.0, 2, 3, 4, 5, 6, 8, 9, 10]])
    limits, share = ranks.positions(time, np.ones((1, 9), bool), "classes")
    assert (limits[0].tolist(), share[0].tolist()) == ([4, 7, 10], [0.4, 0.6, 0.9])


@pytest.mark.parametrize("gamma", [-40, 300])
def test_regression_straightens_the_plot(gamma):
    shares = (np.arange(1, 13) - 0.3) / 12.4
    life = bathtub.fit(stats.weibull_min.ppf(shares, 2, gamma, 500), law="weibull3", method="rrx")
    assert life.parameters == pytest.approx({"beta": 2, "eta": 500, "gamma": gamma}, rel=1e-4)


@pytest.mark.parametrize("size", [1, 3, 18, 37, 200, 5000, 5001, 100_000])
def test_kolmogorov_critical_values_match_scipy(size):
    assert goodness_of_fit.kolmogorov_critical(size) == pytest.approx(
        stats.kstwo.isf(0.05, size), rel=5e-6
    )


def test_goodness_of_fit_matches_scipy():
    time = np.random.default_rng(5).lognormal(3, 1, 30)
    life = bathtub.fit(time, law="lognormal")
    for ours, name in ((life.gof.ad, "ad"), (life.gof.ks, "ks")):
        given = {"loc": life.law.mu, "scale": life.law.sigma}
        exact = stats.goodness_of_fit(
            stats.norm, np.log(time), known_params=given, statistic=name, n_mc_samples=9
        )
        theirs = stats.goodness_of_fit(stats.norm, np.log(time), statistic=name, rng=1)
        assert ours.statistic == pytest.approx(exact.statistic)
        assert ours.p_value == pytest.approx(theirs.pvalue, abs=0.07)


def test_censored_anderson_darling_is_the_integral():
    u, failed = np.array([0.1, 0.3, 0.5, 0.7]), np.array([True, False, True, False])
    grid = np.linspace(1e-7, 0.7, 700_001)
    steps = np.select([grid < 0.1, grid < 0.5], [0, 0.25], 0.625)
    watched = np.where(grid < 0.3, 1, 2 / 3)
    expected = 4 * np.trapezoid(watched * (steps - grid) ** 2 / (grid * (1 - grid)), grid)
    assert goodness_of_fit.distances(u[None], failed[None])[0, 0] == pytest.approx(
        expected, rel=1e-4
    )


@pytest.mark.parametrize("size", [3, 5, 10, 50])
def test_wear_out_is_rarely_claimed_falsely(size):
    fits = bathtub.fit_many(
        np.random.default_rng(size).exponential(size=(20_000, size)), bounds="fisher"
    )
    assert 0.018 < (fits.phase == "wear_out").mean() < 0.032


def test_the_batch_equals_single_fits_whatever_the_sizes():
    samples = [censored(seed, size) for seed, size in enumerate((4, 90_000, 7, 30))]
    samples.append((np.array([1.0, 2.0]), np.array([False, True])))
    time, failed = (np.concatenate(column) for column in zip(*samples, strict=True))
    groups = np.repeat(list("dcbae"), [len(sample[0]) for sample in samples])
    fits = bathtub.fit_many(time, failed, groups=groups)
    assert fits.group.tolist() == list("abcde")
    assert np.isnan(fits.beta[4])
    for at, sample in enumerate(reversed(samples[:4])):
        one = bathtub.fit(*sample)
        assert (fits.beta[at], fits.eta_high[at]) == pytest.approx(
            (one.law.beta, one.intervals["eta"][1])
        )


def test_a_mixture_is_offered_when_one_law_is_rejected():
    rng = np.random.default_rng(2)
    time = np.append(20 * rng.weibull(1.5, 120), 1000 * rng.weibull(4, 280))
    life = bathtub.fit(time)
    mixture = fit_mixture(one_sample(time), life)
    assert found(life, "fit-rejected")
    assert (mixture.share, mixture.first.eta, mixture.second.beta) == pytest.approx(
        (0.3, 20, 4), rel=0.12
    )


def test_one_failed_candidate_does_not_stop_the_rest():
    time = [500, 600, 700, 800]
    laws = compare_laws(one_sample(time), bathtub.fit(time))
    assert [law.reason for law in laws] == [None] * 4 + ["no-location"]
    assert laws[0].aicc == min(law.aicc for law in laws[:4])


def test_a_wide_normal_law_is_flagged():
    assert found(bathtub.fit([10, 200, 30, 400], law="normal"), "negative-lives")
    assert not found(bathtub.fit([100, 110, 120, 130], law="normal"), "negative-lives")


def test_kaplan_meier_matches_scipy():
    time, failed = censored(8)
    steps = empirical(one_sample(time, failed), 0.95)
    theirs = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf
    times = [step.time for step in steps[:-1]]
    bounds = theirs.confidence_interval(method="log-log")
    for name, function in (("reliability", theirs), ("low", bounds.low), ("high", bounds.high)):
        assert [getattr(step, name) for step in steps[:-1]] == pytest.approx(
            function.evaluate(times)
        )


def test_turnbull_by_hand():
    # (0, 1], (0, 2], (1, 2], (2, 3]: the mass is 3/8, 3/8 and 1/4.
    steps = empirical(one_sample([1, 2, 2, 3], after=[0, 0, 1, 2]), 0.95)
    assert [step.reliability for step in steps] == pytest.approx([5 / 8, 1 / 4, 0], abs=1e-8)


@pytest.mark.slow
def test_a_wrong_law_is_rejected_under_censoring_and_a_true_one_rarely():
    rng = np.random.default_rng(9)
    two_modes = np.append(rng.weibull(3, 30), 30 * rng.weibull(3, 70))
    limits = rng.uniform(0, 70, 100)
    assert bathtub.fit(np.minimum(two_modes, limits), two_modes <= limits).gof.rejected
    verdicts = [bathtub.fit(*censored(seed)).gof.rejected for seed in range(100)]
    assert 1 <= sum(verdicts) <= 11
