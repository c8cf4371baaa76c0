"""Fit lives whose logarithm is linear in some covariates, under one shape, and give bounds.

Lives with the same covariates x make one sample of `Likelihood`, at a = x·γ − b·centre, where b is
the shape. The log-likelihood is concave in (γ, b), and the coefficients of ln η or μ are γ / b.

Sources, listed in docs/methods.md: Meeker and Escobar (1998).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from bathtub.core.arrays import Array, run_maxima
from bathtub.core.findings import Refusal
from bathtub.life.comparing.regression_search import distance_to_bound, start_on_plane
from bathtub.life.fitting.families import EXTREME, two_sided
from bathtub.life.fitting.likelihood import Likelihood
from bathtub.life.laws import Law, paper_of
from bathtub.life.samples import Lives

# Newton's method needs far fewer steps where a maximum exists.
_MOST_STEPS = 100
# A step that loses likelihood is tried again at a quarter of its length, down to almost nothing.
_STEP_LENGTHS = 0.25 ** np.arange(20)
# The climb ends when its step is this small, relative to the parameters.
_STEP_TOLERANCE = 1e-7
# With less curvature than this in some direction, the surface has a flat ridge and no maximum.
_LEAST_CURVATURE = 1e-7
# The size of rounding errors. It also keeps a division by a curvature of zero finite.
_ROUNDING = 1e-12
# Added to the diagonal, so that least squares can be solved even when covariates are tied.
_RIDGE = 1e-9
# The starting scatter of ln t stays in this range, which holds the shapes of real lives.
_LEAST_SCATTER, _MOST_SCATTER = 0.2, 5
# A shape above this means that the lives lie exactly on the line, so that no maximum exists.
_LARGEST_SHAPE = 1e5
# From this many failures on, the likelihood ratio and the Fisher matrix give the same bounds.
_MANY_FAILURES = 1000
# The maximum for one life in twenty of a large sample is close to the maximum for all.
_THINNING = 20


class Point(NamedTuple):
    """The log-likelihood `value` at the `parameters` (γ, b). `information` is minus the Hessian."""

    parameters: Array
    value: float
    gradient: Array
    information: Array


Surface = Callable[[Array], Point]
"""The log-likelihood, as a function of the parameters (γ, b)."""


def climb(surface: Surface, start: Array, constraints: Array) -> Point | None:
    """Return the maximum that Newton's method reaches from `start`, or None if there is none.

    For each row of `constraints`, the product row · parameters keeps its value at `start`.
    """
    free_directions = np.eye(len(start))
    if len(constraints):
        free_directions = np.linalg.svd(constraints)[2][len(constraints) :].T
    here = surface(start)
    if not free_directions.size:
        return here
    for _ in range(_MOST_STEPS):
        if not np.isfinite(here.information).all():
            return None
        curvatures, axes = np.linalg.eigh(free_directions.T @ here.information @ free_directions)
        slopes = axes.T @ free_directions.T @ here.gradient
        # Late entries can bend the surface the wrong way, so only the size of a curvature counts.
        step = free_directions @ axes @ (slopes / np.maximum(np.abs(curvatures), _ROUNDING))
        if np.abs(step).max() < _STEP_TOLERANCE * (1 + np.abs(here.parameters).max()):
            return here if curvatures.min() > _LEAST_CURVATURE else None
        for length in _STEP_LENGTHS:
            there = surface(here.parameters + length * step)
            if there.value >= here.value - _ROUNDING * abs(here.value):
                break
        else:
            return None
        here = there
    return None


@dataclass(frozen=True, slots=True, eq=False)
class LinearFit:
    """A fitted regression. The parameters of `peak` apply to centred and scaled covariates."""

    surface: Surface
    peak: Point
    scaling: Array  # the matrix that takes (1, covariates) to their scaled form
    log_time_offset: float  # taken off each ln t, so that no unit of time is special
    failures: int
    constraints: Array  # one row if the shape is fixed, and none otherwise

    @property
    def b(self) -> float:
        """The shape: β for a Weibull, and 1/σ for a lognormal."""
        return float(self.peak.parameters[-1])

    def position(self, x: Array, z: float = 0.0) -> float:
        """Return x · (intercept, coefficients) + z / b.

        With x = (1, covariates), this is ln t at the standard deviate z. With a single one in x and
        zeros elsewhere, it is one coefficient.
        """
        centred = (x @ self.scaling @ self.peak.parameters[:-1] + z) / self.b
        return float(centred + x[0] * self.log_time_offset)

    def position_bounds(self, x: Array, z: float, confidence: float, method: str) -> Array:
        """Return the (low, high) bounds on `position(x, z)`. `method` is lr or fisher."""
        scaled, offset = x @ self.scaling, x[0] * self.log_time_offset
        estimate = self.position(x, z) - offset
        gradient = np.append(scaled, -estimate) / self.b

        def plane(position: float) -> tuple[Array, float]:
            return np.append(scaled, -position), -z

        return float(offset) + self._bounds(estimate, gradient, plane, confidence, method)

    def shape_bounds(self, confidence: float, method: str) -> Array:
        """Return the (low, high) bounds on the shape b. They are found on the scale of ln b."""
        along_b = np.eye(len(self.peak.parameters))[-1]

        def plane(log_shape: float) -> tuple[Array, float]:
            return along_b, np.exp(log_shape)

        logs = self._bounds(np.log(self.b), along_b / self.b, plane, confidence, method)
        return np.asarray(np.exp(logs))

    def _bounds(
        self,
        estimate: float,
        gradient: Array,
        plane: Callable[[float], tuple[Array, float]],
        confidence: float,
        method: str,
    ) -> Array:
        """Return the (low, high) bounds on a quantity, whose `gradient` is that at the peak.

        `plane(value)` gives (normal, level), such that normal · parameters = level wherever the
        quantity has that value.
        """
        fitted = slice(-1) if len(self.constraints) else slice(None)
        covariance = np.zeros_like(self.peak.information)
        covariance[fitted, fitted] = np.linalg.inv(self.peak.information[fitted, fitted])
        deviate, error = two_sided(confidence), float(np.sqrt(gradient @ covariance @ gradient))
        if method == "fisher" or self.failures >= _MANY_FAILURES:
            return np.array([estimate - deviate * error, estimate + deviate * error])

        def root(value: float) -> float:
            """Return √(2 × the log-likelihood lost by forcing the quantity to that value)."""
            normal, level = plane(value)
            start = start_on_plane(self.peak.parameters, covariance, normal, level)
            best = climb(self.surface, start, np.vstack([normal, *self.constraints]))
            if best is None:
                return np.nan
            return float(np.sqrt(2 * max(self.peak.value - best.value, 0)))

        below = distance_to_bound(lambda distance: root(estimate - distance), deviate, error)
        above = distance_to_bound(lambda distance: root(estimate + distance), deviate, error)
        return np.array([estimate - below, estimate + above])


def fit_linear(
    lives: Lives, covariates: Array, kind: type[Law], shape: float | None = None
) -> LinearFit:
    """Fit by maximum likelihood. `covariates` has a row for each sample, and `shape` fixes b."""
    logs = np.log(lives.time)
    one_life_each = len(lives.sizes) == len(lives.time)
    centres = logs if one_life_each else run_maxima(logs, lives.sizes)
    offset = float(centres.mean())
    rows, scaling = _scaled_rows(covariates, offset - centres)
    start = _least_squares_start(lives, logs, rows, shape)
    constraints = np.eye(len(start))[-1:] if shape else np.zeros((0, len(start)))
    if one_life_each and lives.plain and paper_of(kind).family is EXTREME:
        surface = _surface_of_single_lives(lives, rows, logs)
        if lives.failures > _THINNING * _MANY_FAILURES:
            rough = climb(_thinned_surface(lives, rows, logs), start, constraints)
            start = start if rough is None else rough.parameters
    else:
        surface = partial(_point_of_samples, Likelihood(lives, kind), rows)
    peak = climb(surface, start, constraints)
    if peak is None or peak.parameters[-1] > _LARGEST_SHAPE:
        raise Refusal("no-regression")
    return LinearFit(surface, peak, scaling, offset, lives.failures, constraints)


def _scaled_rows(covariates: Array, minus_centres: Array) -> tuple[Array, Array]:
    """Return the rows for which a = rows @ parameters, and the matrix that scales covariates.

    A sample's row holds a one, its covariates scaled to mean 0 and deviation 1, and minus its
    centre. Columns are stored one after the other, which makes the sums over them quicker.
    """
    covariates = np.asfortranarray(covariates)
    means, deviations = covariates.mean(axis=0), covariates.std(axis=0)
    scaling = np.diag(np.append(1, 1 / deviations))
    scaling[0, 1:] = -means / deviations
    rows = np.ones((len(covariates), len(means) + 2), order="F")
    rows[:, 1:-1] = (covariates - means) / deviations
    rows[:, -1] = minus_centres
    return rows, scaling


def _least_squares_start(lives: Lives, logs: Array, rows: Array, shape: float | None) -> Array:
    """Return a first (γ, b), from the least-squares line through each sample's longest life."""
    design, centres = rows[:, :-1], -rows[:, -1]
    ridge = _RIDGE * np.eye(design.shape[1])
    coefficients = np.linalg.solve(design.T @ design + ridge, centres @ design)
    scatter = float(np.std(logs - np.repeat(design @ coefficients, lives.sizes)))
    b = shape or 1 / min(max(scatter, _LEAST_SCATTER), _MOST_SCATTER)
    # Suspended units would have lived longer than the line says.
    coefficients[0] += np.log(lives.units / lives.failures) / b
    return np.append(b * coefficients, b)


@np.errstate(all="ignore")
def _point_of_samples(likelihood: Likelihood, rows: Array, parameters: Array) -> Point:
    """Return the log-likelihood of all samples. The chain rule takes each (a, b) to (γ, b)."""
    local = likelihood.at(rows @ parameters, np.full(len(rows), parameters[-1]))
    gradient, mixed = local.da @ rows, local.ab @ rows
    gradient[-1] += local.db.sum()
    information = (rows.T * local.aa) @ rows
    information[-1] += mixed
    information[:, -1] += mixed
    information[-1, -1] += local.bb.sum()
    return Point(parameters, float(local.value.sum()), gradient, information)


def _surface_of_single_lives(lives: Lives, rows: Array, logs: Array) -> Surface:
    """Return a quicker `_point_of_samples`, for Weibull lives that each have their own row."""
    failed = lives.weights * lives.failed
    failures = float(failed.sum())
    sum_of_failed_rows, sum_of_failed_logs = failed @ rows, float(failed @ logs)
    weighted_rows = np.empty_like(rows)

    @np.errstate(all="ignore")
    def point_at(parameters: Array) -> Point:
        b = parameters[-1]
        hazards = np.exp(rows @ -parameters)  # the cumulative hazard of each life
        if lives.count is not None:
            hazards *= lives.count
        information = np.multiply(rows, hazards[:, None], out=weighted_rows).T @ rows
        # The first column of `rows` is all ones, so this row holds hazards @ rows.
        hazard_sums = information[0]
        log_rates = failures * np.log(b) - sum_of_failed_rows @ parameters - sum_of_failed_logs
        value = float(log_rates - hazard_sums[0])
        gradient = hazard_sums - sum_of_failed_rows
        gradient[-1] += failures / b
        information[-1, -1] += failures / b**2
        return Point(parameters, value, gradient, information)

    return point_at


def _thinned_surface(lives: Lives, rows: Array, logs: Array) -> Surface:
    """Return the surface of one life in `_THINNING`. Climbing it first saves most long steps."""
    chosen = slice(None, None, _THINNING)
    count = None if lives.count is None else lives.count[chosen]
    few = Lives(lives.time[chosen], lives.failed[chosen], lives.sizes[chosen], count)
    return _surface_of_single_lives(few, np.asfortranarray(rows[chosen]), logs[chosen])
