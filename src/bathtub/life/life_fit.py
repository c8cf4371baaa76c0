"""A fitted life law, and what is read from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.findings import Finding
from bathtub.core.origin import Origin
from bathtub.core.results import HIDDEN, Result
from bathtub.life.fitting.bounds import Phase, Region
from bathtub.life.fitting.goodness_of_fit import GoodnessOfFit
from bathtub.life.laws import Law, line_of, paper_of
from bathtub.life.samples import Lives

# A judgement: with fewer failures than this, a fit is loose enough to deserve a warning.
SMALL_SAMPLE = 10

Interval = tuple[float | None, float | None]


@dataclass(frozen=True, slots=True)
class AtMean(Result):
    """The law's functions at its mean life."""

    reliability: float
    unreliability: float
    density: float
    hazard: float


@dataclass(frozen=True, slots=True, eq=False)
class Points:
    """What is plotted on probability paper: times and estimates of F."""

    time: Array
    share: Array


@dataclass(frozen=True, slots=True, eq=False)
class FitWorkings:
    """What a report or a forecast needs from a fit. `name` is one of `LAW_NAMES`.

    If there is no failure, `floor` is the worst law that is still credible.
    """

    name: str
    shape_fixed: bool
    lives: Lives
    points: Points | None = None
    region: Region | None = None
    floor: Law | None = None


@dataclass(frozen=True, slots=True, eq=False)
class LifeFit(Result):
    """A life law fitted to a sample, with its bounds and its tests.

    `method` is mle, rrx, rry or given. Bounds and phase always come from the likelihood. With no
    failure at all there is no `law`: `intervals` then holds one-sided lower bounds. Under 20
    failures, `calibrated_intervals` keep their confidence level better than `intervals`.
    """

    law: Law | None
    method: str
    parameters: Mapping[str, float | None]
    intervals: Mapping[str, Interval]
    bounds: str
    confidence: float
    failures: int
    suspensions: int
    phase: Phase
    phase_p_value: float | None = None
    log_likelihood: float | None = None
    aicc: float | None = None
    beta_unbiased: float | None = None
    ranks: str | None = None
    r_squared: float | None = None
    mean: float | None = None
    std: float | None = None
    b10: float | None = None
    coefficients: Mapping[str, float] | None = None
    at_mean: AtMean | None = None
    gof: GoodnessOfFit | None = None
    calibrated_intervals: Mapping[str, Interval] | None = None
    findings: tuple[Finding, ...] = field(default=(), metadata=HIDDEN)
    _workings: FitWorkings = field(kw_only=True, metadata=HIDDEN, repr=False)
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {**Result.to_dict(self), "law": self._workings.name}

    def quantile_bounds(self, p: Any) -> Array:
        """Return (low, high) bounds on the time by which a share `p` has failed.

        `p` may be an array.
        """
        shares = np.atleast_1d(np.asarray(p, float))
        if self._workings.floor is not None:
            bounds = np.array([self._workings.floor.quantile(shares), np.full(len(shares), np.inf)])
        elif self.law is None or self._workings.region is None:
            bounds = np.full((2, len(shares)), np.nan)
        else:
            paper = paper_of(self.law)
            positions = self._workings.region.along("position", paper.family.quantile(shares))
            with np.errstate(over="ignore"):
                ages = np.exp(positions) if paper.logarithmic else positions
            bounds = line_of(self.law).origin + ages
        return bounds.reshape(2, *np.shape(p))

    def reliability_bounds(self, t: Any) -> Array:
        """Return (low, high) bounds on R(t). `t` may be an array."""
        times = np.atleast_1d(np.asarray(t, float))
        bounds = np.ones((2, len(times)))
        if self._workings.floor is not None:
            bounds[0] = self._workings.floor.reliability(times)
        elif self.law is None or self._workings.region is None:
            bounds[:] = np.nan
        else:
            ages = times - line_of(self.law).origin
            begun = (ages > 0) | (not paper_of(self.law).logarithmic)
            if begun.any():
                y = np.log(ages[begun]) if paper_of(self.law).logarithmic else ages
                z = self._workings.region.along("deviate", y)
                bounds[:, begun] = np.exp(paper_of(self.law).family.log_survival(z[::-1]))
        return bounds.reshape(2, *np.shape(t))


def shown_intervals(life: LifeFit) -> tuple[Mapping[str, Interval], str]:
    """Return the intervals that a report shows, and the name of their method.

    Calibrated intervals are preferred, unless the user asked for Fisher's.
    """
    if life.calibrated_intervals and life.bounds == "lr":
        return life.calibrated_intervals, "calibrated"
    return life.intervals, life.bounds
