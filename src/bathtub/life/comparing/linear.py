"""Lives whose logarithm moves with some covariates, under one shape: the maximum, and bounds.

Lives with the same covariates x make one sample of the kernel, at a = x·γ − b·centre. The
log-likelihood is concave in (γ, b), and the coefficients of ln η or μ are γ / b.

Sources, listed in docs/methods.md: Meeker and Escobar (1998).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from bathtub.core.arrays import Array, run_maxima
from bathtub.core.findings import Refusal
from bathtub.life.fitting.families import EXTREME, two_sided
from bathtub.life.fitting.likelihood import Likelihood
from bathtub.life.laws import Law, paper_of
from bathtub.life.samples import Lives

_MOST_STEPS = 100
# From this many failures on, the likelihood ratio and the Fisher matrix give the same bounds.
_MANY_FAILURES = 1000


class Point(NamedTuple):
    """`at` is (γ, b). `information` is minus the Hessian."""

    at: Array
    value: float
    gradient: Array
    information: Array


@dataclass(frozen=True, slots=True, eq=False)
class Surface:
    """`rows` has each sample's scaled covariates, after a one, and then minus its centre."""

    rows: Array
    at: Callable[[Array], Point]

    def climb(self, start: Array, held: Array) -> Point | None:
        """Newton's method, along the directions that leave each row of `held` · point as it is."""
        free = np.linalg.svd(held)[2][len(held) :].T if len(held) else np.eye(len(start))
        here = self.at(start)
        for _ in range(_MOST_STEPS if free.size else 0):
            if not np.isfinite(here.information).all():
                return None
            curves, axes = np.linalg.eigh(free.T @ here.information @ free)
            # Late entries can bend the surface the wrong way, so only the size of a curve counts.
            step = (
                free @ axes @ (axes.T @ free.T @ here.gradient / np.maximum(np.abs(curves), 1e-12))
            )
            if np.abs(step).max() < 1e-7 * (1 + np.abs(here.at).max()):
                return here if curves.min() > 1e-7 else None
            for length in 0.25 ** np.arange(20):
                there = self.at(here.at + length * step)
                if there.value >= here.value - 1e-12 * abs(here.value):
                    break
            else:
                return None
            here = there
        return None if free.size else here


@dataclass(frozen=True, slots=True, eq=False)
class LinearFit:
    """`scaling` takes a one and the covariates to their scaled form. `level` is the mean ln t."""

    surface: Surface
    peak: Point
    scaling: Array
    level: float
    failures: int
    fixed: Array  # the constraint that holds b, if it is held

    @property
    def b(self) -> float:
        return float(self.peak.at[-1])

    def position(self, x: Array, z: float = 0.0) -> float:
        """x · coefficients + z / b. With x as (1, covariates), it is ln t at the deviate z."""
        return float((x @ self.scaling @ self.peak.at[:-1] + z) / self.b + x[0] * self.level)

    def position_bounds(self, x: Array, z: float, confidence: float, method: str) -> Array:
        scaled, shift = x @ self.scaling, x[0] * self.level
        value = self.position(x, z) - shift
        gradient = np.append(scaled, -value) / self.b
        return float(shift) + self._bounds(
            value, gradient, lambda y: (np.append(scaled, -y), -z), confidence, method
        )

    def shape_bounds(self, confidence: float, method: str) -> Array:
        last = np.eye(len(self.peak.at))[-1]
        return np.asarray(
            np.exp(
                self._bounds(
                    np.log(self.b), last / self.b, lambda y: (last, np.exp(y)), confidence, method
                )
            )
        )

    def _bounds(
        self,
        value: float,
        gradient: Array,
        plane: Callable[[float], tuple[Array, float]],
        confidence: float,
        method: str,
    ) -> Array:
        """`plane` gives (n, c) such that n · point = c wherever the quantity has that value."""
        kept = slice(0, -1) if len(self.fixed) else slice(None)
        spread = np.zeros_like(self.peak.information)
        spread[kept, kept] = np.linalg.inv(self.peak.information[kept, kept])
        deviate, error = two_sided(confidence), float(np.sqrt(gradient @ spread @ gradient))
        if method == "fisher" or self.failures >= _MANY_FAILURES:
            return np.array([value - deviate * error, value + deviate * error])

        def root(y: float) -> float:
            normal, level = plane(y)
            way = spread @ normal
            start = self.peak.at + way * (level - normal @ self.peak.at) / (normal @ way)
            if start[-1] < self.b / 4:
                # The shape must stay above zero, so the other parameters move instead.
                start[-1] = self.b / 4 if normal[:-1].any() else start[-1]
                start[:-1] += (
                    normal[:-1] * (level - normal @ start) / max(normal[:-1] @ normal[:-1], 1e-300)
                )
            found = self.surface.climb(start, np.vstack([normal, *self.fixed]))
            return (
                np.nan
                if found is None
                else float(np.sqrt(2 * max(self.peak.value - found.value, 0)))
            )

        ends = []
        for side in (-1, 1):
            near, far, away = (0.0, 0.0), (np.inf, np.inf), deviate * error
            for _ in range(40):
                height = root(value + side * away)
                if abs(height - deviate) < 1e-5:
                    break
                near, far = ((away, height), far) if height < deviate else (near, (away, height))
                # The root of the likelihood ratio is nearly straight.
                guess = (
                    away * deviate / height
                    if not np.isfinite(far[1])
                    else near[0] + (far[0] - near[0]) * (deviate - near[1]) / (far[1] - near[1])
                )
                if np.isinf(far[0]):
                    guess = min(away + 1.5 * (guess - away), 4 * away)
                away = guess if near[0] < guess < far[0] else (near[0] + far[0]) / 2
                if away > 1e3 * error:
                    away = np.inf
                    break
            else:
                away = away if np.isfinite(far[1]) else np.inf
            ends.append(value + side * away)
        return np.array(ends)


def fit_linear(
    lives: Lives, covariates: Array, kind: type[Law], shape: float | None = None
) -> LinearFit:
    """`covariates` has a row for each sample of `lives`. `shape` holds b."""
    alone = len(lives.sizes) == len(lives.time)
    logs = np.log(lives.time)
    centre = logs if alone else run_maxima(logs, lives.sizes)
    covariates, count = np.asfortranarray(covariates), covariates.shape[1]
    middle, spread, level = covariates.mean(axis=0), covariates.std(axis=0), float(centre.mean())
    scaling = np.diag(np.append(1, 1 / spread))
    scaling[0, 1:] = -middle / spread
    rows = np.empty((len(centre), count + 2), order="F")
    rows[:, 0], rows[:, 1:-1], rows[:, -1] = 1, (covariates - middle) / spread, level - centre
    if alone and lives.plain and paper_of(kind).family is EXTREME:
        surface = Surface(rows, _on_single_lives(lives, rows, logs))
    else:
        surface = Surface(rows, partial(_on_the_kernel, Likelihood(lives, kind), rows))
    # Least squares on each sample's longest life give the slopes a start.
    design, failures = rows[:, :-1], lives.failures
    slopes = np.linalg.solve(design.T @ design + 1e-9 * np.eye(count + 1), -(rows[:, -1] @ design))
    fitted = design @ slopes
    b = shape or 1 / min(
        max(float(np.std(logs - (fitted if alone else np.repeat(fitted, lives.sizes)))), 0.2), 5
    )
    slopes[0] += np.log(lives.units / failures) / b
    start = np.append(b * slopes, b)
    fixed = np.eye(count + 2)[-1:] if shape else np.zeros((0, count + 2))
    if (
        alone
        and lives.plain
        and failures > 20 * _MANY_FAILURES
        and paper_of(kind).family is EXTREME
    ):
        # The maximum of one life in twenty is close to that of all, and saves most of the steps.
        few = Lives(
            lives.time[::20],
            lives.failed[::20],
            lives.sizes[::20],
            None if lives.count is None else lives.count[::20],
        )
        rough = Surface(
            rows[::20], _on_single_lives(few, np.asfortranarray(rows[::20]), logs[::20])
        ).climb(start, fixed)
        start = start if rough is None else rough.at
    peak = surface.climb(start, fixed)
    if peak is None or peak.at[-1] > 1e5:
        raise Refusal("no-regression")
    return LinearFit(surface, peak, scaling, level, failures, fixed)


@np.errstate(all="ignore")
def _on_the_kernel(likelihood: Likelihood, rows: Array, point: Array) -> Point:
    local = likelihood.at(rows @ point, np.full(len(rows), point[-1]))
    gradient, mixed = local.da @ rows, local.ab @ rows
    gradient[-1] += local.db.sum()
    information = (rows.T * local.aa) @ rows
    information[-1] += mixed
    information[:, -1] += mixed
    information[-1, -1] += local.bb.sum()
    return Point(point, float(local.value.sum()), gradient, information)


def _on_single_lives(lives: Lives, rows: Array, logs: Array) -> Callable[[Array], Point]:
    """The same for Weibull lives that each have their own covariates, with no sums over samples."""
    failed = lives.weights * lives.failed
    failures, of_failures, jacobian = float(failed.sum()), failed @ rows, float(failed @ logs)
    weighted = np.empty_like(rows)

    @np.errstate(all="ignore")
    def at(point: Array) -> Point:
        risk, b = np.exp(rows @ -point), point[-1]
        if lives.count is not None:
            risk *= lives.count
        information = np.multiply(rows, risk[:, None], out=weighted).T @ rows
        # The first column of `rows` is all ones.
        value = failures * np.log(b) - of_failures @ point - jacobian - information[0, 0]
        gradient = information[0] - of_failures
        gradient[-1] += failures / b
        information[-1, -1] += failures / b**2
        return Point(point, float(value), gradient, information)

    return at
