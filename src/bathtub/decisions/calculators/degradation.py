"""When a condition reading will reach its limit.

Sources, listed in docs/methods.md: Fieller (1954).
"""

import datetime as dt
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Finding, Refusal
from bathtub.core.option_specs import words_for
from bathtub.core.origin import UNSAVED, Command, FromTable, Origin
from bathtub.core.results import HIDDEN, workings

MODELS = ("linear", "exponential")


@dataclass(frozen=True, slots=True, eq=False)
class Readings:
    """`margin` is Student's t times the scatter about the line."""

    times: Array
    values: Array
    margin: float


@dataclass(frozen=True, slots=True, eq=False)
class Degradation(FromTable):
    """`interval` is where the confidence band of the fitted line meets the limit (Fieller).

    An exponential model is a line through the logarithms. `start` is the date of time zero.
    """

    model: str
    limit: float
    crossing: float | None
    interval: tuple[float | None, float | None]
    remaining: float | None
    intercept: float
    slope: float
    r_squared: float | None
    confidence: float
    findings: tuple[Finding, ...]
    start: dt.datetime | None = None
    _workings: Readings = field(kw_only=True, metadata=HIDDEN, repr=False)
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)


def confidence_band(found: Degradation, t: Array) -> Array:
    """The low bound, the fit and the high bound."""
    readings = workings(found)
    centre = readings.times.mean()
    offsets = readings.times - centre
    width = np.sqrt(1 / len(offsets) + (t - centre) ** 2 / (offsets @ offsets))
    lines = found.intercept + found.slope * t + np.outer([-1, 0, 1], readings.margin * width)
    return np.asarray(np.exp(np.minimum(lines, 700)) if found.model == "exponential" else lines)


def degradation(
    times: ArrayLike,
    values: ArrayLike,
    *,
    limit: float,
    model: str = "linear",
    confidence: float = 0.95,
) -> Degradation:
    """Extrapolate readings that rise, as vibration does, or fall, as a thickness does.

    `values` were read at `times`, and `limit` is the one at which to act. `model` is linear or
    exponential, and `confidence` the level of the interval.

    >>> round(bathtub.degradation([0, 10, 20], [1, 2, 3], limit=5).crossing)
    40
    """
    checks.one_of("--model", model, MODELS)
    checks.share("--confidence", confidence)
    t, readings = np.asarray(times, float), np.asarray(values, float)
    if t.ndim != 1 or t.shape != readings.shape or not np.isfinite([t, readings]).all():
        raise Refusal("bad-array", option="values")
    if len(t) < 3 or np.ptp(t) == 0:
        raise Refusal("too-few-readings")
    y, level = readings, checks.finite("--limit", limit)
    if model == "exponential":
        if (readings <= 0).any():
            raise Refusal("reading-not-positive", rows=(np.flatnonzero(readings <= 0) + 1).tolist())
        y, level = np.log(readings), math.log(checks.positive("--limit", limit))
    centre, mean = float(t.mean()), float(y.mean())
    xx, yy = float((t - centre) @ (t - centre)), float((y - mean) @ (y - mean))
    slope = float((t - centre) @ (y - mean)) / xx
    residual = max(yy - slope**2 * xx, 0) / (len(t) - 2)
    margin = float(special.stdtrit(len(t) - 2, (1 + confidence) / 2)) * math.sqrt(residual)

    findings = []
    crossing = centre + (level - mean) / slope if slope else None
    ends: tuple[float | None, float | None] = (None, None)
    first, last = float(t.min()), float(t.max())
    if crossing is None or crossing < first:
        crossing = None
        findings.append(Finding("no-crossing"))
    else:
        a, b = slope**2 - margin**2 / xx, slope * (level - mean)
        root = b * b - a * ((level - mean) ** 2 - margin**2 / len(t))
        if a > 0:
            half = math.sqrt(max(root, 0))
            ends = (centre + (b - half) / a, centre + (b + half) / a)
        else:
            ends = (centre + (b - math.sqrt(root)) / a if root > 0 and a else None, None)
            findings.append(Finding("drift-unsure"))
        if crossing <= last:
            findings.append(Finding("limit-passed"))
        elif crossing - last > 2 * (last - first):
            findings.append(Finding("far-extrapolation"))
    asked = {"limit": limit, "model": model, "confidence": confidence}
    return Degradation(
        model=model,
        limit=limit,
        crossing=crossing,
        interval=ends,
        remaining=None if crossing is None else max(crossing - last, 0.0),
        intercept=mean - slope * centre,
        slope=slope,
        r_squared=slope**2 * xx / yy if yy else None,
        confidence=confidence,
        findings=tuple(findings),
        _workings=Readings(t, readings, margin),
        _origin=Origin(Command("calc degradation", [UNSAVED], words_for(asked))),
    )
