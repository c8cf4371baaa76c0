"""The search for a likelihood-ratio bound on one quantity of a regression.

The "root" of a trial value is √(2 × the log-likelihood lost by forcing that value). A bound lies
where the root equals the normal deviate of the confidence level.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from bathtub.core.arrays import Array

# The root is nearly a straight line, so a few trials are the rule. This only stops a lost search.
_MOST_TRIALS = 40
# This error in the root moves a bound by about 1e-5 standard errors, which no report shows.
_ROOT_TOLERANCE = 1e-5
# A bound further than this many standard errors from the estimate is taken not to exist.
_MOST_STANDARD_ERRORS = 1e3
# Until a trial passes the bound, each step is stretched so that it may pass it. The distance grows
# fourfold at most, because the solver can fail far from its start.
_STRETCH, _MOST_GROWTH = 1.5, 4
# A start keeps at least this share of the estimated shape, since a shape must be above zero.
_LEAST_SHAPE_SHARE = 0.25


class Trial(NamedTuple):
    """A distance from the estimate, and the root there: NaN if the solver failed."""

    distance: float
    root: float


def distance_to_bound(root_at: Callable[[float], float], deviate: float, error: float) -> float:
    """Return the distance from the estimate at which `root_at` reaches `deviate`.

    `error` is the standard error of the estimate. The result is infinite if there is no bound.
    """
    inside, outside = Trial(0.0, 0.0), None
    distance = deviate * error
    for _ in range(_MOST_TRIALS):
        trial = Trial(distance, root_at(distance))
        if abs(trial.root - deviate) < _ROOT_TOLERANCE:
            return distance
        if trial.root < deviate:
            inside = trial
        else:
            outside = trial
        distance = _next_distance(trial, inside, outside, deviate)
        if distance > _MOST_STANDARD_ERRORS * error:
            return math.inf
    return distance if outside and math.isfinite(outside.root) else math.inf


def _next_distance(latest: Trial, inside: Trial, outside: Trial | None, deviate: float) -> float:
    """Return the distance to try after the `latest` trial.

    `inside` and `outside` are the nearest trials on each side of the bound. `outside` is None
    while no trial has passed the bound.
    """
    if outside and math.isfinite(outside.root):
        width, rise = outside.distance - inside.distance, outside.root - inside.root
        return inside.distance + width * (deviate - inside.root) / rise
    # Where the bound would be, if the root grew in proportion to the distance.
    guess = latest.distance * deviate / latest.root if latest.root else math.inf
    if outside is None:
        stretched = latest.distance + _STRETCH * (guess - latest.distance)
        return min(stretched, _MOST_GROWTH * latest.distance)
    # The solver failed at `outside`, so stay short of it.
    is_between = inside.distance < guess < outside.distance
    return guess if is_between else (inside.distance + outside.distance) / 2


def start_on_plane(peak: Array, covariance: Array, normal: Array, level: float) -> Array:
    """Return the parameters at which the solver starts, among those with normal · point = level.

    They are the likeliest if the log-likelihood is a parabola around `peak`. The last parameter is
    the shape.
    """
    direction = covariance @ normal
    start: Array = peak + direction * (level - normal @ peak) / (normal @ direction)
    least_shape, others = _LEAST_SHAPE_SHARE * peak[-1], normal[:-1]
    if start[-1] < least_shape and others.any():
        # The shape goes no lower, so the other parameters move to reach the plane.
        start[-1] = least_shape
        start[:-1] += others * (level - normal @ start) / (others @ others)
    return start
