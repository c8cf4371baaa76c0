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
    """`name` is one of `LAW_NAMES`. With no failure, `floor` is the worst law still credible."""

    name: str
    shape_fixed: bool
    lives: Lives
    points: Points | None = None
    region: Region | None = None
    floor: Law | None = None


@dataclass(frozen=True, slots=True, eq=False)
class LifeFit(Result):
    """`method` is mle, rrx, rry or given. Bounds and phase always come from the likelihood.

    With no failure at all there is no `law`: `intervals` then holds one-sided lower bounds. Under
    20 failures, `calibrated_intervals` hold better than `intervals`.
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
        """(low, high) bounds on the time by which a share `p` has failed. `p` may be an array."""
        shares = np.atleast_1d(np.asarray(p, float))
        if self._workings.floor is not None:
            found = np.array([self._workings.floor.quantile(shares), np.full(len(shares), np.inf)])
        elif self.law is None or self._workings.region is None:
            found = np.full((2, len(shares)), np.nan)
        else:
            found = self._workings.region.along(
                "position", paper_of(self.law).family.quantile(shares)
            )
            with np.errstate(over="ignore"):
                found = line_of(self.law).origin + (
                    np.exp(found) if paper_of(self.law).logarithmic else found
                )
        return found.reshape(2, *np.shape(p))

    def reliability_bounds(self, t: Any) -> Array:
        """(low, high) bounds on R(t). `t` may be an array."""
        times = np.atleast_1d(np.asarray(t, float))
        found = np.ones((2, len(times)))
        if self._workings.floor is not None:
            found[0] = self._workings.floor.reliability(times)
        elif self.law is None or self._workings.region is None:
            found[:] = np.nan
        else:
            ages = times - line_of(self.law).origin
            begun = (ages > 0) | (not paper_of(self.law).logarithmic)
            if begun.any():
                y = np.log(ages[begun]) if paper_of(self.law).logarithmic else ages
                z = self._workings.region.along("deviate", y)
                found[:, begun] = np.exp(paper_of(self.law).family.log_survival(z[::-1]))
        return found.reshape(2, *np.shape(t))


def shown_intervals(life: LifeFit) -> tuple[Mapping[str, Interval], str]:
    """Those that a report shows, and their kind. Fisher's are shown as asked."""
    if life.calibrated_intervals and life.bounds == "lr":
        return life.calibrated_intervals, "calibrated"
    return life.intervals, life.bounds
