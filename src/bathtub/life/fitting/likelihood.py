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

# These only choose the solver's start. Three distinct failures give a usable standard deviation.
_FEWEST_FOR_MOMENTS, _LEAST_DEVIATION = 3, 1e-12
# The extreme-value law has a deviation of 1.28, so its b is roughly this over the sample's.
_EXTREME_DEVIATION = 1.2
# The start keeps the longest life within this many deviations of the mean failure.
_MOST_DEVIATIONS = 4


class Local(NamedTuple):
    """The log-likelihood of each sample at a point (a, b), with its derivatives.

    `da` and `db` are the gradient. `aa`, `ab` and `bb` are the information: minus the Hessian.
    """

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
        """Return the inverse of the information matrix, multiplied by the vector (x, y)."""
        determinant = self.determinant
        return (self.bb * x - self.ab * y) / determinant, (self.aa * y - self.ab * x) / determinant


class _Rows(NamedTuple):
    """Rows that add the same kind of term to the log-likelihood. Each sample has `sizes` rows.

    Only intervals have a `low` end.
    """

    y: Array
    weight: Array | None
    sizes: Array
    low: Array | None = None

    def take(self, samples: Array) -> "_Rows":
        rows = run_members(self.sizes, samples)
        weight, low = (
            None if column is None else column[rows] for column in (self.weight, self.low)
        )
        return _Rows(self.y[rows], weight, self.sizes[samples], low)

    def total(self, values: Array) -> Array:
        """Return the weighted sum of `values` over the rows of each sample."""
        return run_sums(values if self.weight is None else values * self.weight, self.sizes)

    def z(self, y: Array, a: Array, b: Array) -> Array:
        """Return b·y − a for each row, with the (a, b) of the row's sample."""
        if len(a) == 1:
            return np.asarray(b[0] * y - a[0])
        z = np.repeat(b, self.sizes)
        z *= y
        z -= np.repeat(a, self.sizes)
        return z


class Likelihood:
    """The log-likelihood of each sample of `lives`, under laws of one kind.

    No sample may be empty. `failures` counts all the failures of each sample, and `exact` those
    whose time is known.
    """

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
            """Return the y of these times, with the centre and the spread of each row's sample."""
            centred = on_paper(time) - np.repeat(self.centre, sizes)
            return np.asarray(centred / np.repeat(self.spread, sizes))

        def on_paper(time: Array) -> Array:
            """Return times as the paper shows them. Zero, which means no limit, becomes −∞."""
            with np.errstate(divide="ignore"):
                return (
                    np.log(time)
                    if paper_of(kind).logarithmic
                    else np.where(time == 0, -np.inf, time)
                )

        # y is zero at each sample's longest life, and negative below it, so e^y cannot overflow.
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

        in_interval = None if lives.after is None else ~np.isnan(lives.after)
        exact = failed if in_interval is None else failed * ~in_interval
        self.exact = self.failures if in_interval is None else run_sums(exact, sizes)
        # Exact failures need only the sums of y and y², and the Jacobian from y back to time.
        weighted = exact * y
        self._sum = run_sums(weighted, sizes)
        self._squares = run_sums(weighted * y, sizes)
        self._jacobian = self.exact * np.log(self.spread)
        if paper_of(kind).logarithmic:
            self._jacobian = self._sum + self.exact * self.centre

        def rows_of(ys: Array, chosen: Array, weights: Array | None) -> _Rows:
            chosen_weights = None if weights is None else weights[chosen]
            return _Rows(ys[chosen], chosen_weights, run_sums(chosen, sizes).astype(int))

        # An extreme-value density is e^z times its survival, so exact failures join the survivors.
        # A logistic one is e^z times its square, so they join them twice.
        self.survivals: list[_Rows] = []
        self.intervals: list[_Rows] = []
        if self.family is LOGISTIC:
            not_in_interval = np.ones(len(y), bool) if in_interval is None else ~in_interval
            self.survivals.append(rows_of(y, not_in_interval, lives.weights + exact))
        elif self.family is GAUSSIAN:
            self.survivals.append(rows_of(y, ~lives.failed, weight))
        elif in_interval is None:
            self.survivals.append(_Rows(y, weight, sizes))
        else:
            self.survivals.append(rows_of(y, ~in_interval, weight))
        if lives.entry is not None:
            # A late entry divides by the chance of reaching it: a survival of negative weight.
            self.survivals.append(rows_of(scaled(lives.entry), lives.entry > 0, -lives.weights))
        if in_interval is not None and lives.after is not None:
            low = scaled(lives.after)[in_interval]
            self.intervals.append(rows_of(y, in_interval, weight)._replace(low=low))

    def __len__(self) -> int:
        return len(self.sizes)

    def take(self, samples: Array) -> "Likelihood":
        """Return the likelihood of the samples with these numbers. A number may repeat."""
        chosen = copy(self)
        for name in self._PER_SAMPLE:
            setattr(chosen, name, getattr(self, name)[samples])
        chosen.survivals = [rows.take(samples) for rows in self.survivals]
        chosen.intervals = [rows.take(samples) for rows in self.intervals]
        return chosen

    def location_scale(self, a: Array, b: Array) -> tuple[Array, Array]:
        """Convert (a, b) to the family's (location, scale), in the unit of the data."""
        return self.centre + self.spread * a / b, self.spread / b

    def point(self, location: Array | float, scale: Array | float) -> tuple[Array, Array]:
        """Convert the family's (location, scale) to (a, b)."""
        return (location - self.centre) / scale, self.spread / scale

    def guess(self, b: Array | None = None) -> tuple[Array, Array]:
        """Return a starting (a, b) from the moments of the failures. A given `b` is kept."""
        count = np.maximum(self.exact, 1)
        mean = self._sum / count
        if b is None:
            deviation = np.sqrt(np.maximum(self._squares / count - mean**2, 0))
            has_moments = (self.exact >= _FEWEST_FOR_MOMENTS) & (deviation > _LEAST_DEVIATION)
            widest = np.maximum(deviation, -mean / _MOST_DEVIATIONS)
            b = np.where(
                has_moments, (_EXTREME_DEVIATION if self.family is EXTREME else 1) / widest, 1.0
            )
        if self.family is not EXTREME:
            return b * mean, b
        return self._best_a(b), b

    def at(self, a: Array, b: Array) -> Local:
        """Return the log-likelihood and its derivatives, at one (a, b) for each sample."""
        n, sum_y, sum_yy = self.exact, self._sum, self._squares
        value = n * np.log(b) - self._jacobian
        if self.family is not GAUSSIAN:
            parts = [value + b * sum_y - n * a, -n, n / b + sum_y, 0 * n, 0 * n, n / b**2]
        else:
            squares = b * b * sum_yy - 2 * a * b * sum_y + n * a * a
            value = value - 0.5 * squares - 0.5 * n * np.log(2 * np.pi)
            parts = [
                value,
                b * sum_y - n * a,
                n / b - b * sum_yy + a * sum_y,
                n,
                -sum_y,
                n / b**2 + sum_yy,
            ]
        for group, add in ((self.survivals, self._survival), (self.intervals, self._interval)):
            for rows in group:
                parts = [old + new for old, new in zip(parts, add(rows, a, b), strict=True)]
        return Local(*parts)

    def _best_a(self, b: Array) -> Array:
        """Return the best a for this b, by the closed form of the extreme-value family."""
        rows = self.survivals[0]
        exposure = rows.total(np.exp(rows.z(rows.y, 0 * b, b)))
        for inside in self.intervals:
            exposure += inside.total(np.exp(inside.z(inside.y, 0 * b, b)))
        return np.asarray(np.log(exposure / self.failures))

    def _survival(self, rows: _Rows, a: Array, b: Array) -> list[Array]:
        """Return what ln R(z) on these rows adds to each field of `Local`."""
        y = rows.y
        z = rows.z(y, a, b)
        if self.family is EXTREME:
            powers = np.exp(z, out=z)
            if rows.weight is not None:
                powers *= rows.weight
            first = run_sums(powers, rows.sizes)
            second = run_sums(np.multiply(powers, y, out=powers), rows.sizes)
            third = run_sums(np.multiply(powers, y, out=powers), rows.sizes)
            return [-first, first, -second, first, -second, third]
        hazard = np.exp(self.family.log_hazard(z))
        bend = hazard * (hazard + self.family.slope(z))
        pieces = (self.family.log_survival(z), hazard, -hazard * y, bend, -bend * y, bend * y * y)
        return [rows.total(piece) for piece in pieces]

    def _interval(self, rows: _Rows, a: Array, b: Array) -> list[Array]:
        """Return what ln(R(low) − R(high)) on these rows adds to each field of `Local`."""
        assert rows.low is not None
        family, high = self.family, rows.y
        bounded = np.isfinite(rows.low)
        low = np.where(bounded, rows.low, 0.0)
        z_low, z_high = rows.z(low, a, b), rows.z(high, a, b)
        before = np.where(bounded, family.log_survival(z_low), 0.0)
        value = before + np.log(-np.expm1(family.log_survival(z_high) - before))
        f_low = np.where(bounded, np.exp(family.log_density(z_low) - value), 0.0)
        f_high = np.exp(family.log_density(z_high) - value)
        s_low, s_high = f_low * family.slope(z_low), f_high * family.slope(z_high)
        da, db = f_low - f_high, f_high * high - f_low * low
        aa = da * da - (s_high - s_low)
        ab = da * db + (s_high * high - s_low * low)
        bb = db * db - (s_high * high**2 - s_low * low**2)
        return [rows.total(piece) for piece in (value, da, db, aa, ab, bb)]
