"""The solver of a regression and its search for bounds, on surfaces whose answer is known."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from samples import refused
from scipy import optimize, stats

from bathtub.life.comparing import linear
from bathtub.life.comparing.linear import Point, climb, fit_linear
from bathtub.life.comparing.regression_search import distance_to_bound, start_on_plane
from bathtub.life.laws import Exponential, Lognormal, Weibull
from bathtub.life.samples import Lives

FREE = np.zeros((0, 1))


def trials(root_at, deviate=3.0, error=5.0):
    """Return the distance to the bound, and every distance that was tried."""
    tried = []

    def noted(distance):
        tried.append(distance)
        return root_at(distance)

    return distance_to_bound(noted, deviate, error), tried


@pytest.mark.parametrize(
    ("slope", "expected"),
    [
        (1 / 5, [15]),  # Fisher's bound, 3 × 5, is tried first
        (1 / 2, [15, 6]),  # too far: interpolate from the estimate
        (1 / 7, [15, 24, 21]),  # 6 too short: go 1.5 × 6 further, then interpolate
        (1 / 30, [15, 60, 105, 90]),  # at most four times as far
    ],
)
def test_the_trials_on_a_straight_root(slope, expected):
    distance, tried = trials(lambda distance: slope * distance)
    assert (distance, tried) == (approx(expected[-1]), approx(expected))


def test_a_curved_root_is_solved_to_five_digits():
    assert trials(lambda distance: (distance / 4) ** 0.5)[0] == approx(36, 1e-5)
    assert trials(lambda distance: distance / 5 + 9e-6)[1] == [15]
    assert len(trials(lambda distance: distance / 5 + 2e-5)[1]) > 1


def test_where_the_solver_fails_the_search_comes_back():
    # It fails beyond 10.5. From 7.5, the bound is guessed in proportion.
    assert trials(lambda d: d / 3 if d < 10.5 else math.nan)[1] == approx([15, 7.5, 9])
    # A guess of 21 would pass the failure at 15, so the gap is halved instead.
    distance, tried = trials(lambda d: d / 7 if d < 14 else math.nan)
    assert (distance, tried[:4], len(tried)) == (math.inf, [15, 7.5, 11.25, 13.125], 40)
    # An infinite root gives a guess of zero, which is no use either.
    assert trials(lambda d: d / 3 if d < 10.5 else math.inf)[1] == approx([15, 7.5, 9])


@pytest.mark.parametrize("root", [0.0, 0.5])
def test_a_flat_likelihood_has_no_bound(root):
    # The next trial, 15,360, is over a thousand standard errors away.
    assert trials(lambda _: root) == (math.inf, [15, 60, 240, 960, 3840])


def test_a_bound_may_lie_a_thousand_standard_errors_away():
    assert trials(lambda d: 3 * (d == 1000), 3, 1)[0] == math.inf
    assert trials(lambda d: 250 * (d == 1000), 250, 1) == (1000, [250, 1000])
    assert trials(lambda _: 0, 250.1, 1) == (math.inf, [250.1])


def test_a_root_that_jumps_over_the_deviate_is_bounded_at_the_jump():
    assert trials(lambda d: 2 if d < 11 else 4)[0] == approx(11)


def test_the_start_on_a_plane_is_the_likeliest_point_there():
    # The direction is (2, 15, 12), and normal · direction = 85.
    peak, covariance, normal = np.array([3.0, 5, 8]), np.diag([1.0, 5, 4]), np.array([2.0, 3, 3])
    peak_level = 2 * 3 + 3 * 5 + 3 * 8
    start = start_on_plane(peak, covariance, normal, peak_level + 2 * 85)
    assert start == approx([7, 35, 32])
    assert start_on_plane(peak, covariance, normal, peak_level - 85 / 4) == approx([2.5, 1.25, 5])
    # The shape would be 8 − 12. It stays at 8 / 4, which adds 18 to the level: the others take it.
    start = start_on_plane(peak, covariance, normal, peak_level - 85)
    assert start == approx([1 - 18 * 2 / 13, -10 - 18 * 3 / 13, 2])
    # A plane that sets the shape itself is followed, however low.
    assert start_on_plane(peak, covariance, np.array([0.0, 0, 1]), 1) == approx([3, 5, 1])


def parabola(top, curvatures, told=None, visited=None, height=0.0):
    """A surface with its maximum at `top`. `told` are wrong curvatures that it reports instead."""

    def surface(parameters):
        if visited is not None:
            visited.append(parameters.tolist())
        away = parameters - top
        information = np.diag(np.array(curvatures if told is None else told, float))
        value = height - 0.5 * (curvatures * away) @ away
        return Point(parameters, value, -(curvatures * away), information)

    return surface


def test_newton_reaches_the_top_of_a_parabola_in_one_step():
    visited = []
    surface = parabola([3, 7], [2, 5], visited=visited)
    assert climb(surface, np.array([1.0, 2]), np.zeros((0, 2))).value == 0
    assert visited == [[1, 2], [3, 7]]


def test_a_constraint_keeps_its_value_at_the_start():
    surface, start = parabola([3, 7], [2, 5]), np.array([1.0, 2])
    # The sum stays 3, which is 7 short. The gap is shared as 1/2 to 1/5.
    assert climb(surface, start, np.array([[1.0, 1]])).parameters == approx([-2, 5])
    assert climb(surface, start, np.eye(2)).parameters.tolist() == [1, 2]


def test_a_step_that_loses_is_cut_to_a_quarter():
    visited = []
    surface = parabola([3], [16], told=[1], visited=visited)
    assert climb(surface, np.array([2.0]), FREE).parameters == [3]
    assert visited == [[2], [18], [6], [3]]


@pytest.mark.parametrize(("height", "taken"), [(-1e6, True), (1e6, True), (1e3, False)])
def test_a_step_may_lose_as_much_as_rounding_does(height, taken):
    # The step from 0 goes to 0.000 1 beyond the mirror point of the top, and loses about 1e-7.
    visited = []
    surface = parabola([1e-3], [1], told=[1 / 2.1], visited=visited, height=height)
    climb(surface, np.zeros(1), FREE)
    assert (visited[2] != approx([2.1e-3 / 4])) is taken


@pytest.mark.parametrize(("off", "moves"), [(3.9e-7, False), (4.1e-7, True)])
def test_the_climb_ends_at_a_step_of_a_ten_millionth(off, moves):
    # The tolerance is 1e-7 × (1 + 3).
    best = climb(parabola([-3 + off], [1]), np.array([-3.0]), FREE)
    assert (best.parameters[0] != -3) == moves


def test_surfaces_with_no_maximum():
    start = np.array([3.0])
    assert climb(parabola([3], [2e-7]), start, FREE) is not None
    for curvature in (1e-7, 0, -1, math.nan):
        assert climb(parabola([3], [1], told=[curvature]), start, FREE) is None
    visited = []

    def cliff(parameters):
        visited.append(parameters)
        return Point(parameters, 0 if parameters[0] == 3 else -1, np.array([1e3]), np.eye(1))

    assert (climb(cliff, start, FREE), len(visited)) == (None, 1 + 20)

    def slope(parameters):
        visited.append(parameters[0])
        return Point(parameters, parameters[0], np.ones(1), -np.eye(1))

    # A surface that bends the wrong way is still climbed, for a hundred steps.
    assert (climb(slope, start, FREE), visited[-1]) == (None, 103)


TIME = np.array([120.0, 340, 90, 410, 55, 230])
FAILED = np.array([1, 1, 0, 1, 1, 0], bool)
COUNT = np.array([1.0, 3, 2, 1, 4, 2])


@pytest.mark.parametrize("count", [None, COUNT])
@pytest.mark.parametrize("kind", [Weibull, Lognormal])
@pytest.mark.parametrize("sizes", [[1] * 6, [2, 1, 3]])
@pytest.mark.parametrize("entry", [None, TIME / 9])
def test_the_surface_is_scipys_likelihood_with_its_derivatives(count, kind, sizes, entry):
    x = np.array([2.0, 3, 7, 5, 11, 4])[: len(sizes)]
    lives = Lives(TIME, FAILED, np.array(sizes), count, entry=entry)
    fit = fit_linear(lives, x[:, None], kind)
    parameters = np.array([0.4, -0.3, 1.7])
    point = fit.surface(parameters)
    line = replace(fit, peak=point)
    scale = np.repeat([math.exp(line.position(np.array([1, each]))) for each in x], sizes)
    law, shape = (stats.weibull_min, 1.7) if kind is Weibull else (stats.lognorm, 1 / 1.7)
    logs = np.where(FAILED, law.logpdf(TIME, shape, 0, scale), law.logsf(TIME, shape, 0, scale))
    logs -= 0 if entry is None else law.logsf(entry, shape, 0, scale)
    assert point.value == approx(lives.weights @ logs)
    gradient = optimize.approx_fprime(parameters, lambda p: fit.surface(p).value)
    hessian = optimize.approx_fprime(parameters, lambda p: fit.surface(p).gradient)
    assert point.gradient == approx(gradient, abs=1e-4)
    assert point.information == approx(-hessian, abs=1e-4)
    assert fit.peak.gradient == approx([0, 0, 0], abs=1e-4)


@pytest.fixture
def climbs(monkeypatch):
    """The surface, the start and the result of each climb."""
    calls = []

    def noted(surface, start, constraints):
        calls.append((surface, start, climb(surface, start, constraints)))
        return calls[-1][2]

    monkeypatch.setattr(linear, "climb", noted)
    return calls


@pytest.mark.parametrize(
    ("scatter", "shape", "b"), [(0.4, None, 2.5), (0.1, None, 5), (7, None, 0.2), (0.4, 3, 3)]
)
def test_the_climb_starts_from_least_squares(climbs, scatter, shape, b):
    # x scales to ±1, and ln t is 20 ± 3, ± the scatter. Three of the four lives are failures.
    logs = np.array([17, 17, 23, 23]) + scatter * np.array([-1, 1, -1, 1])
    lives = Lives(np.exp(logs), np.array([1, 1, 0, 1], bool), np.ones(4, int))
    fit_linear(lives, np.array([[4.0], [4], [10], [10]]), Weibull, shape)
    assert climbs[0][1] == approx([math.log(4 / 3), 3 * b, b])


def test_the_start_of_grouped_lives_follows_the_longest_of_each_sample(climbs):
    # The longest lives have ln t = 17 and 23. Around them, ln t is −0.8 and 0: a scatter of 0.4.
    lives = Lives(np.exp([16.2, 17, 22.2, 23]), np.ones(4, bool), np.array([2, 2]))
    fit_linear(lives, np.array([[4.0], [10]]), Weibull)
    assert climbs[0][1] == approx([0, 3 * 2.5, 2.5], abs=1e-6)


def counted(failures):
    """Sixty lives with counts. The first count is raised to reach that many failures."""
    count = np.append(failures - 59.0, np.ones(59))
    time = 100 + 50 * np.sin(np.arange(60.0))
    return Lives(time, np.ones(60, bool), np.ones(60, int), count), np.arange(60.0)[:, None] % 7


@pytest.mark.parametrize(("failures", "climbed"), [(19_999, 1), (20_000, 1), (20_001, 2)])
def test_a_large_sample_is_first_climbed_on_one_life_in_twenty(climbs, failures, climbed):
    lives, x = counted(failures)
    fit = fit_linear(lives, x, Exponential, 1.0)
    assert len(climbs) == climbed
    if climbed == 2:
        rough = climbs[0][2]
        assert climbs[1][1] is rough.parameters
        means = np.exp([replace(fit, peak=rough).position(np.append(1, row)) for row in x[::20]])
        logs = stats.expon.logpdf(lives.time[::20], scale=means)
        assert rough.value == approx(lives.count[::20] @ logs)


@pytest.mark.parametrize(("failures", "alike"), [(999, False), (1000, True), (1001, True)])
def test_from_a_thousand_failures_on_the_bounds_are_fishers(failures, alike):
    fit = fit_linear(*counted(failures), Exponential, 1.0)
    x = np.array([0.0, 1])
    # A name that was typed is equal to the constant in the code, but is not the same object.
    by_ratio, fisher = (fit.position_bounds(x, 0, 0.9, m.lower()) for m in ("LR", "FISHER"))
    assert np.array_equal(by_ratio, fisher) is alike


def test_lives_that_lie_on_the_line_have_no_maximum():
    def with_scatter(sigma):
        logs = np.array([1, 1, 2, 2]) + sigma * np.array([-1, 1, -1, 1])
        lives = Lives(np.exp(logs), np.ones(4, bool), np.ones(4, int))
        return fit_linear(lives, np.array([[0.0], [0], [1], [1]]), Lognormal)

    assert with_scatter(1e-3).b == approx(1e3)
    refused("no-regression", with_scatter, 0)
    refused("no-regression", with_scatter, 1e-6)
