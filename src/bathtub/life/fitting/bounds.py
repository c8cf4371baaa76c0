"""Confidence bounds, by likelihood ratio or by the Fisher matrix, and the test of β = 1.

Sources, listed in docs/methods.md: Meeker and Escobar (1998).
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from bathtub.core.arrays import Array
from bathtub.life.fitting.families import two_sided
from bathtub.life.fitting.kernel import Direction, Peak, maximise, profile_bound
from bathtub.life.fitting.likelihood import Likelihood

METHODS = ("lr", "fisher")
Phase = Literal["infant", "random", "wear_out"]
# The customary risk of a false alarm, for every test.
SIGNIFICANCE = 0.05
# Copies of a sample are made in batches of this many rows, which bounds the memory.
_ROWS_AT_ONCE = 500_000
# The correction of `ageing_deviate` is 0/0 at a root of zero, so it is skipped this close to zero.
_LEAST_CORRECTED_ROOT = 0.05
# Found by simulation: it removes what is left of the lean to wear-out at three to ten failures.
_LEAN = 0.2


@dataclass(frozen=True, slots=True, eq=False)
class Region:
    """The confidence region of each sample. Bounds come as an array of (lows, highs)."""

    likelihood: Likelihood
    peak: Peak
    confidence: float
    method: str
    fixed_shape: bool = False

    def scale(self) -> Array:
        """Return bounds on the family's scale: σ, or 1/β."""
        b = self.peak.b
        if self.method == "fisher":
            bounds = b * np.exp(self._fisher_margins(0 * b, 1 / b))
        else:
            ends = self._contour_ends(lambda _, a, b: (0 * a, 0 * a + 1))
            bounds = self._open_ended([end[1] for end in ends], 0.0)
        with np.errstate(divide="ignore"):
            return np.asarray(self.likelihood.spread / bounds[::-1])

    def position(self, z: Array | float) -> Array:
        """Return bounds on the time, or its logarithm, at the deviate `z`. Zero is the location."""
        a, b = self.peak.a, self.peak.b
        deviate = np.broadcast_to(z, a.shape)
        if self.method == "fisher":
            bounds = (a + deviate) / b + self._fisher_margins(1 / b, -(a + deviate) / b**2)
        else:
            ends = self._contour_ends(lambda rows, a, b: (0 * a + 1, -(a + deviate[rows]) / b))
            bounds = self._open_ended([(a + deviate) / b for a, b in ends], -np.inf)
        return np.asarray(self.likelihood.centre + self.likelihood.spread * bounds)

    def deviate(self, position: Array) -> Array:
        """Return bounds on the standard deviate at a time, or its logarithm. They give R(t)."""
        y = (position - self.likelihood.centre) / self.likelihood.spread
        if self.method == "fisher":
            return np.asarray(self.peak.b * y - self.peak.a + self._fisher_margins(0 * y - 1, y))
        ends = self._contour_ends(lambda rows, a, b: (0 * a - 1, y[rows]))
        return self._open_ended([b * y - a for a, b in ends], -np.inf)

    def along(self, quantity: str, values: Array) -> Array:
        """Return the bounds of a single sample at many values.

        `quantity` names the method to use: "position" or "deviate".
        """
        at_once = max(1, _ROWS_AT_ONCE // int(self.likelihood.sizes[0]))
        parts = []
        for start in range(0, len(values), at_once):
            batch = values[start : start + at_once]
            first_sample = np.zeros(len(batch), int)
            copies = self.likelihood.take(first_sample) if len(batch) > 1 else self.likelihood
            region = replace(self, likelihood=copies, peak=self.peak.take(first_sample))
            parts.append(getattr(region, quantity)(batch))
        return np.hstack(parts)

    def _fisher_margins(self, da: Array, db: Array) -> Array:
        """Return (−margin, +margin) for a quantity whose gradient in (a, b) is (`da`, `db`)."""
        local = self.peak.local
        if self.fixed_shape:
            variance = da * da / local.aa
        else:
            x, y = local.solve(da, db)
            variance = da * x + db * y
        return np.asarray(np.array([[-1.0], [1.0]]) * two_sided(self.confidence) * variance**0.5)

    def _contour_ends(self, up: Direction) -> list[tuple[Array, Array]]:
        """Return the (a, b) at which a quantity is lowest in the region, then highest.

        `up` gives the gradient of that quantity.
        """

        def down(rows: Array, a: Array, b: Array) -> tuple[Array, Array]:
            x, y = up(rows, a, b)
            return -x, -y

        drop = two_sided(self.confidence) ** 2 / 2
        return [
            profile_bound(self.likelihood, self.peak, drop, way, self.fixed_shape)
            for way in (down, up)
        ]

    def _open_ended(self, ends: list[Array], lowest: float) -> Array:
        """Put `lowest` or infinity in place of a missing end. A sample with no fit keeps NaN."""
        bounds = np.where(np.isnan(ends), [[lowest], [np.inf]], ends)
        return np.where(np.isnan(self.peak.b), np.nan, bounds)


@np.errstate(all="ignore")
def ageing_deviate(likelihood: Likelihood, peak: Peak, units: Array) -> Array:
    """Return a normal deviate for the test of β = 1 in each Weibull sample: positive for wear-out.

    The signed root r of the likelihood ratio leans toward wear-out in small samples. This is its
    third-order correction r + ln(q/r)/r, applied to the exact conditional law of the shape, which
    is the profile likelihood over β². That law holds for complete and failure-censored samples.
    Censoring at fixed times takes the power of β toward 1, which is used on the infant side, so
    that neither side claims too much. With under two failures, the deviate is NaN.
    """
    null = maximise(likelihood, shape=np.ones(len(likelihood)))
    root = np.sign(peak.b - 1) * np.sqrt(2 * np.maximum(peak.local.value - null.local.value, 0))
    power = np.where(root > 0, 2.0, 1 + likelihood.failures / units)
    q = null.local.db * np.sqrt(null.local.aa / peak.local.determinant) / peak.b**power
    corrected = np.where(np.abs(root) > _LEAST_CORRECTED_ROOT, root + np.log(q / root) / root, root)
    corrected *= np.where(corrected > 0, 1 - _LEAN / likelihood.failures, 1.0)
    return np.where(likelihood.failures >= 2, corrected, np.nan)


def phases(deviates: Array) -> Array:
    """Return the phase of the bathtub curve for each deviate, by a two-sided test at 5 %."""
    limit = two_sided(1 - SIGNIFICANCE)
    return np.where(deviates > limit, "wear_out", np.where(deviates < -limit, "infant", "random"))


def p_values(deviates: Array) -> Array:
    """Return the two-sided p-values of standard normal deviates."""
    return np.asarray(2 * special.ndtr(-np.abs(deviates)))
