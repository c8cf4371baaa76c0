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
SIGNIFICANCE = 0.05
_ROWS_AT_ONCE = 500_000


@dataclass(frozen=True, slots=True, eq=False)
class Region:
    """The confidence region of each sample. Bounds come as an array of (lows, highs)."""

    likelihood: Likelihood
    peak: Peak
    confidence: float
    method: str
    fixed_shape: bool = False

    def scale(self) -> Array:
        """Bounds on the family's scale: σ, or 1/β."""
        b = self.peak.b
        if self.method == "fisher":
            bounds = b * np.exp(self._margins(0 * b, 1 / b))
        else:
            ends = self._ends(lambda _, a, b: (0 * a, 0 * a + 1))
            bounds = self._open_ended([end[1] for end in ends], 0.0)
        with np.errstate(divide="ignore"):
            return np.asarray(self.likelihood.spread / bounds[::-1])

    def position(self, z: Array | float) -> Array:
        """Bounds on the time (or its logarithm) at a standard deviate. Zero gives the location."""
        a, b = self.peak.a, self.peak.b
        deviate = np.broadcast_to(z, a.shape)
        if self.method == "fisher":
            bounds = (a + deviate) / b + self._margins(1 / b, -(a + deviate) / b**2)
        else:
            ends = self._ends(lambda rows, a, b: (0 * a + 1, -(a + deviate[rows]) / b))
            bounds = self._open_ended([(a + deviate) / b for a, b in ends], -np.inf)
        return np.asarray(self.likelihood.centre + self.likelihood.spread * bounds)

    def deviate(self, position: Array) -> Array:
        """Bounds on the standard deviate at a time (or its logarithm), and so on R(t)."""
        y = (position - self.likelihood.centre) / self.likelihood.spread
        if self.method == "fisher":
            return np.asarray(self.peak.b * y - self.peak.a + self._margins(0 * y - 1, y))
        ends = self._ends(lambda rows, a, b: (0 * a - 1, y[rows]))
        return self._open_ended([b * y - a for a, b in ends], -np.inf)

    def along(self, quantity: str, values: Array) -> Array:
        """`position` or `deviate` of a single sample, at many values."""
        at_once = max(1, _ROWS_AT_ONCE // int(self.likelihood.sizes[0]))
        parts = []
        for start in range(0, len(values), at_once):
            some = values[start : start + at_once]
            same = np.zeros(len(some), int)
            copies = self.likelihood.take(same) if len(some) > 1 else self.likelihood
            region = replace(self, likelihood=copies, peak=self.peak.take(same))
            parts.append(getattr(region, quantity)(some))
        return np.hstack(parts)

    def _margins(self, da: Array, db: Array) -> Array:
        local = self.peak.local
        if self.fixed_shape:
            variance = da * da / local.aa
        else:
            x, y = local.solve(da, db)
            variance = da * x + db * y
        return np.asarray(np.array([[-1.0], [1.0]]) * two_sided(self.confidence) * variance**0.5)

    def _ends(self, up: Direction) -> list[tuple[Array, Array]]:
        def down(rows: Array, a: Array, b: Array) -> tuple[Array, Array]:
            x, y = up(rows, a, b)
            return -x, -y

        drop = two_sided(self.confidence) ** 2 / 2
        return [
            profile_bound(self.likelihood, self.peak, drop, way, self.fixed_shape)
            for way in (down, up)
        ]

    def _open_ended(self, ends: list[Array], lowest: float) -> Array:
        bounds = np.where(np.isnan(ends), [[lowest], [np.inf]], ends)
        return np.where(np.isnan(self.peak.b), np.nan, bounds)


@np.errstate(all="ignore")
def ageing_deviate(likelihood: Likelihood, peak: Peak, units: Array) -> Array:
    """A standard normal deviate for the test of β = 1 in Weibull samples; positive for wear-out.

    The signed root r of the likelihood ratio leans toward wear-out in small samples. This is its
    third-order correction r + ln(q/r)/r, applied to the exact conditional law of the shape, which
    is the profile likelihood over β². That law holds for complete and failure-censored samples.
    Censoring at fixed times takes the power of β toward 1, which is used on the infant side, so
    that neither side claims too much. The factor 1 − 0.2/failures, found by simulation, removes
    what is left of the lean at three to ten failures.
    """
    null = maximise(likelihood, shape=np.ones(len(likelihood)))
    root = np.sign(peak.b - 1) * np.sqrt(2 * np.maximum(peak.local.value - null.local.value, 0))
    power = np.where(root > 0, 2.0, 1 + likelihood.failures / units)
    q = null.local.db * np.sqrt(null.local.aa / peak.local.determinant) / peak.b**power
    corrected = np.where(np.abs(root) > 0.05, root + np.log(q / root) / root, root)
    corrected *= np.where(corrected > 0, 1 - 0.2 / likelihood.failures, 1.0)
    return np.where(likelihood.failures >= 2, corrected, np.nan)


def phases(deviates: Array) -> Array:
    """The phase of the bathtub curve, by a two-sided test at 5 %."""
    limit = two_sided(1 - SIGNIFICANCE)
    return np.where(deviates > limit, "wear_out", np.where(deviates < -limit, "infant", "random"))


def p_values(deviates: Array) -> Array:
    """Two-sided p-values of standard normal deviates."""
    return np.asarray(2 * special.ndtr(-np.abs(deviates)))
