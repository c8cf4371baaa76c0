"""The log-likelihood of many samples at once, with its derivatives.

Each sample's times (or their logarithms) are centred and scaled into y, so that no unit of time
is special. The parameters are a and b in z = b·y − a: in these the log-likelihood is concave,
whatever the censoring.

Sources, listed in docs/methods.md: Meeker and Escobar (1998).
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from bathtub.core.arrays import Array, run_maxima, run_members, run_sums
from bathtub.life.fitting.families import EXTREME, GAUSSIAN, LOGISTIC
from bathtub.life.laws import Law, paper_of
from bathtub.life.samples import Lives


class Local(NamedTuple):
    """The value, gradient and information (minus the Hessian) of each sample at a point."""

    value: Array
    da: Array
    db: Array
    aa: Array
    ab: Array
    bb: Array

    @property
    def determinant(self) -> Array:
        return np.asarray(self.aa * self.bb - self.ab**2)

    def solve(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The inverse of the information, applied to (x, y)."""
        size = self.determinant
        return (self.bb * x - self.ab * y) / size, (self.aa * y - self.ab * x) / size


class _Terms(NamedTuple):
    """Rows of one kind, in runs of `sizes`. Only intervals have a `low` end."""

    y: Array
    weight: Array | None
    sizes: Array
    low: Array | None = None

    def take(self, samples: Array) -> "_Terms":
        rows = run_members(self.sizes, samples)
        weight, low = (None if c is None else c[rows] for c in (self.weight, self.low))
        return _Terms(self.y[rows], weight, self.sizes[samples], low)

    def total(self, values: Array) -> Array:
        return run_sums(values if self.weight is None else values * self.weight, self.sizes)

    def z(self, y: Array, a: Array, b: Array) -> Array:
        if len(a) == 1:
            return np.asarray(b[0] * y - a[0])
        z = np.repeat(b, self.sizes)
        z *= y
        z -= np.repeat(a, self.sizes)
        return z


class Likelihood:
    """The samples of `lives` under laws of one kind. No sample may be empty."""

    _PER_SAMPLE = (
        "centre",
        "spread",
        "sizes",
        "exact",
        "failures",
        "_sum",
        "_squares",
        "_jacobian",
    )

    def __init__(self, lives: Lives, kind: type[Law]) -> None:
        self.family = paper_of(kind).family
        self.sizes = sizes = lives.sizes
        weight = lives.count

        def scaled(time: Array) -> Array:
            centred = raw_of(time) - np.repeat(self.centre, sizes)
            return np.asarray(centred / np.repeat(self.spread, sizes))

        def raw_of(time: Array) -> Array:
            with np.errstate(divide="ignore"):
                return (
                    np.log(time)
                    if paper_of(kind).logarithmic
                    else np.where(time == 0, -np.inf, time)
                )

        raw = np.log(lives.time) if paper_of(kind).logarithmic else lives.time
        failed = lives.failed if weight is None else lives.failed * weight
        self.failures = run_sums(failed, sizes)
        self.centre = run_maxima(raw, sizes)
        y = raw - (self.centre if len(sizes) == 1 else np.repeat(self.centre, sizes))
        self.spread = np.ones(len(sizes))
        if not paper_of(kind).logarithmic:
            widest = run_maxima(-y, sizes)
            self.spread = np.where(widest > 0, widest, self.centre)
            y = y / np.repeat(self.spread, sizes)

        between = None if lives.after is None else ~np.isnan(lives.after)
        exact = failed if between is None else failed * ~between
        self.exact = self.failures if between is None else run_sums(exact, sizes)
        weighted = exact * y
        self._sum = run_sums(weighted, sizes)
        self._squares = run_sums(weighted * y, sizes)
        self._jacobian = self.exact * np.log(self.spread)
        if paper_of(kind).logarithmic:
            self._jacobian = self._sum + self.exact * self.centre

        def terms(ys: Array, rows: Array, weights: Array | None) -> _Terms:
            kept = None if weights is None else weights[rows]
            return _Terms(ys[rows], kept, run_sums(rows, sizes).astype(int))

        # An extreme-value density is e^z times its survival, so exact failures join the survivors.
        # A logistic one is e^z times its square, so they join them twice.
        self.survivals: list[_Terms] = []
        self.intervals: list[_Terms] = []
        if self.family is LOGISTIC:
            whole = np.ones(len(y), bool) if between is None else ~between
            self.survivals.append(terms(y, whole, lives.weights + exact))
        elif self.family is GAUSSIAN:
            self.survivals.append(terms(y, ~lives.failed, weight))
        elif between is None:
            self.survivals.append(_Terms(y, weight, sizes))
        else:
            self.survivals.append(terms(y, ~between, weight))
        if lives.entry is not None:
            self.survivals.append(terms(scaled(lives.entry), lives.entry > 0, -lives.weights))
        if between is not None and lives.after is not None:
            low = scaled(lives.after)[between]
            self.intervals.append(terms(y, between, weight)._replace(low=low))

    def __len__(self) -> int:
        return len(self.sizes)

    def take(self, samples: Array) -> "Likelihood":
        """The chosen samples, which may repeat."""
        chosen = copy(self)
        for name in self._PER_SAMPLE:
            setattr(chosen, name, getattr(self, name)[samples])
        chosen.survivals = [terms.take(samples) for terms in self.survivals]
        chosen.intervals = [terms.take(samples) for terms in self.intervals]
        return chosen

    def location_scale(self, a: Array, b: Array) -> tuple[Array, Array]:
        """The family's location and scale, in the data's own unit."""
        return self.centre + self.spread * a / b, self.spread / b

    def point(self, location: Array | float, scale: Array | float) -> tuple[Array, Array]:
        """The reverse of `location_scale`."""
        return (location - self.centre) / scale, self.spread / scale

    def guess(self, b: Array | None = None) -> tuple[Array, Array]:
        """A starting point, from the moments of the failures."""
        known = np.maximum(self.exact, 1)
        mean = self._sum / known
        if b is None:
            deviation = np.sqrt(np.maximum(self._squares / known - mean**2, 0))
            usual = (self.exact >= 3) & (deviation > 1e-12)
            widest = np.maximum(deviation, -mean / 4)
            b = np.where(usual, (1.2 if self.family is EXTREME else 1) / widest, 1.0)
        if self.family is not EXTREME:
            return b * mean, b
        return self._best_a(b), b

    def at(self, a: Array, b: Array) -> Local:
        """The log-likelihood and its derivatives."""
        n, sy, syy = self.exact, self._sum, self._squares
        value = n * np.log(b) - self._jacobian
        if self.family is not GAUSSIAN:
            parts = [value + b * sy - n * a, -n, n / b + sy, 0 * n, 0 * n, n / b**2]
        else:
            squares = b * b * syy - 2 * a * b * sy + n * a * a
            value = value - 0.5 * squares - 0.5 * n * np.log(2 * np.pi)
            parts = [value, b * sy - n * a, n / b - b * syy + a * sy, n, -sy, n / b**2 + syy]
        for group, add in ((self.survivals, self._survival), (self.intervals, self._interval)):
            for terms in group:
                parts = [old + new for old, new in zip(parts, add(terms, a, b), strict=True)]
        return Local(*parts)

    def _best_a(self, b: Array) -> Array:
        terms = self.survivals[0]
        exposure = terms.total(np.exp(terms.z(terms.y, 0 * b, b)))
        for inside in self.intervals:
            exposure += inside.total(np.exp(inside.z(inside.y, 0 * b, b)))
        return np.asarray(np.log(exposure / self.failures))

    def _survival(self, terms: _Terms, a: Array, b: Array) -> list[Array]:
        y = terms.y
        z = terms.z(y, a, b)
        if self.family is EXTREME:
            powers = np.exp(z, out=z)
            if terms.weight is not None:
                powers *= terms.weight
            first = run_sums(powers, terms.sizes)
            second = run_sums(np.multiply(powers, y, out=powers), terms.sizes)
            third = run_sums(np.multiply(powers, y, out=powers), terms.sizes)
            return [-first, first, -second, first, -second, third]
        hazard = np.exp(self.family.log_hazard(z))
        bend = hazard * (hazard + self.family.slope(z))
        pieces = (self.family.log_survival(z), hazard, -hazard * y, bend, -bend * y, bend * y * y)
        return [terms.total(piece) for piece in pieces]

    def _interval(self, terms: _Terms, a: Array, b: Array) -> list[Array]:
        assert terms.low is not None
        family, high = self.family, terms.y
        bounded = np.isfinite(terms.low)
        low = np.where(bounded, terms.low, 0.0)
        z_low, z_high = terms.z(low, a, b), terms.z(high, a, b)
        before = np.where(bounded, family.log_survival(z_low), 0.0)
        value = before + np.log(-np.expm1(family.log_survival(z_high) - before))
        f_low = np.where(bounded, np.exp(family.log_density(z_low) - value), 0.0)
        f_high = np.exp(family.log_density(z_high) - value)
        s_low, s_high = f_low * family.slope(z_low), f_high * family.slope(z_high)
        da, db = f_low - f_high, f_high * high - f_low * low
        aa = da * da - (s_high - s_low)
        ab = da * db + (s_high * high - s_low * low)
        bb = db * db - (s_high * high**2 - s_low * low**2)
        return [terms.total(piece) for piece in (value, da, db, aa, ab, bb)]
