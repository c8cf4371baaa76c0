"""One Newton solver over many samples at once: the maximum, and the likelihood-ratio contour."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Array
from bathtub.life.fitting.likelihood import Likelihood, Local

# Newton's method needs far fewer steps where an answer exists.
_MOST_STEPS = 200
# A sample whose b leaves this range has no answer: b is running off to zero or to infinity.
_SMALLEST_B, _LARGEST_B = 1e-6, 1e5
# Convergence is quadratic, so a last step of this relative size leaves an error near 1e-11 in a
# maximum. A bound needs fewer digits.
_PEAK_TOLERANCE, _BOUND_TOLERANCE = 2e-6, 2e-4
# With less curvature than this, a point lies on a plateau and is no maximum.
_LEAST_CURVATURE = 1e-9
# A step that must be cut to this share of its length before it gains leads nowhere.
_LEAST_DAMPING = 1e-10
# A step may lose this share of the log-likelihood, which is mere rounding.
_ROUNDING = 1e-12
# One step takes at most this share off b, which must stay above zero.
_MOST_FALL_TO_PEAK, _MOST_FALL_TO_BOUND = 0.7, 0.6
# Dropping finished samples copies the data, so it waits until this share or less is unfinished.
_SHARE_WORTH_A_COPY = 0.4

Direction = Callable[[Array, Array, Array], tuple[Array, Array]]
"""Takes the numbers of some samples and their (a, b). Returns the gradient of a quantity there."""


@dataclass(frozen=True, slots=True, eq=False)
class Peak:
    """Each sample's maximum. Everything is NaN for a sample that has none."""

    a: Array
    b: Array
    local: Local

    def take(self, samples: Array) -> "Peak":
        return Peak(self.a[samples], self.b[samples], Local(*(x[samples] for x in self.local)))


class _Active:
    """The samples still being worked on.

    `index` has their numbers in the whole batch, and `open` marks those that are not finished.
    """

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        self.index = np.arange(len(likelihood))
        self.open = np.ones(len(likelihood), bool)

    def close(self, done: Array) -> Array | slice | None:
        """Mark samples as finished, and return the index of the rows to keep in working arrays.

        Return None when every sample is finished.
        """
        self.open &= ~done
        if not self.open.any():
            return None
        if self.open.mean() > _SHARE_WORTH_A_COPY:
            return slice(None)
        unfinished = np.flatnonzero(self.open)
        self.likelihood = self.likelihood.take(unfinished)
        self.index, self.open = self.index[unfinished], self.open[unfinished]
        return unfinished


@np.errstate(all="ignore")
def maximise(likelihood: Likelihood, shape: Array | None = None) -> Peak:
    """Return each sample's maximum, by Newton's method. `shape` holds b fixed.

    A step that loses likelihood is tried again, shorter.
    """
    peaks = np.full((2 + len(Local._fields), len(likelihood)), np.nan)  # a, b, then a `Local`
    active = _Active(likelihood)
    a, b = likelihood.guess(shape)
    here = likelihood.at(a, b)
    damping = np.ones(len(a))
    for _ in range(_MOST_STEPS):
        step_a, step_b = _ascent(here, b, fixed=shape is not None)
        size = np.abs(step_a) / (1 + np.abs(a)) + np.abs(step_b) / b
        curved = (here.aa > _LEAST_CURVATURE) & ((shape is not None) | (here.determinant > 0))
        done = active.open & (size < _PEAK_TOLERANCE) & curved
        gain = 0.5 * (here.da * step_a + here.db * step_b)
        last = np.array([a + step_a, b + step_b, here.value + gain, *here[1:]])
        peaks[:, active.index[done]] = last[:, done]
        lost = (
            ~np.isfinite(size) | (b > _LARGEST_B) | (b < _SMALLEST_B) | (damping < _LEAST_DAMPING)
        )
        remaining = active.close(done | lost)
        if remaining is None:
            break
        a, b, step_a, step_b, damping = (x[remaining] for x in (a, b, step_a, step_b, damping))
        here = Local(*(x[remaining] for x in here))
        length = damping * _allowed_share(step_b, b, _MOST_FALL_TO_PEAK)
        new_a, new_b = a + length * step_a, b + length * step_b
        there = active.likelihood.at(new_a, new_b)
        better = there.value >= here.value - _ROUNDING * np.abs(here.value)
        a, b = np.where(better, new_a, a), np.where(better, new_b, b)
        here = Local(*(np.where(better, new, old) for new, old in zip(there, here, strict=True)))
        damping = np.where(better, np.minimum(4 * damping, 1.0), damping / 4)
    return Peak(peaks[0], peaks[1], Local(*peaks[2:]))


def _allowed_share(step_b: Array, b: Array, most_fall: float) -> Array:
    """Return the share of each step that can be taken, if b may lose `most_fall` of its value."""
    return np.where(step_b < -most_fall * b, -most_fall * b / step_b, 1.0)


def _ascent(here: Local, b: Array, fixed: bool) -> tuple[Array, Array]:
    """Return Newton's step in (a, b). With `fixed`, b does not move."""
    if fixed:
        return here.da / np.abs(here.aa), np.zeros(len(b))
    step_a, step_b = here.solve(here.da, here.db)
    # Truncation can bend the surface the wrong way: climb each coordinate on its own there.
    concave = (here.aa > 0) & (here.determinant > 0)
    return (
        np.where(concave, step_a, here.da / np.abs(here.aa)),
        np.where(concave, step_b, here.db / (np.abs(here.bb) + 1 / b**2)),
    )


@np.errstate(all="ignore")
def profile_bound(
    likelihood: Likelihood, peak: Peak, drop: float, direction: Direction, fixed: bool = False
) -> tuple[Array, Array]:
    """Return the (a, b) at which a quantity is largest, within `drop` of the maximum.

    `drop` is in log-likelihood, and `fixed` holds b. Each step goes to the best point on the
    ellipse of the local quadratic model. The answer is NaN where the contour does not close, so
    that the quantity has no bound.
    """
    ends = np.full((2, len(likelihood)), np.nan)
    active = _Active(likelihood)
    a, b, here, level = peak.a, peak.b, peak.local, peak.local.value - drop
    damping = np.ones(len(a))
    for _ in range(_MOST_STEPS):
        along_a, along_b = direction(active.index, a, b)
        if fixed:
            to_peak = here.da / here.aa, 0 * b
            outward = along_a / here.aa, 0 * b
        else:
            to_peak, outward = here.solve(here.da, here.db), here.solve(along_a, along_b)
        height = here.value + 0.5 * (here.da * to_peak[0] + here.db * to_peak[1]) - level
        radius = np.sqrt(2 * np.maximum(height, 0) / (along_a * outward[0] + along_b * outward[1]))
        step_a, step_b = to_peak[0] + radius * outward[0], to_peak[1] + radius * outward[1]
        size = np.abs(step_a) / (1 + np.abs(a)) + np.abs(step_b) / b
        done = active.open & (size < _BOUND_TOLERANCE) & (height > 0)
        ends[:, active.index[done]] = (a + step_a)[done], (b + step_b)[done]
        remaining = active.close(done | ~np.isfinite(size) | (b < _SMALLEST_B) | (b > _LARGEST_B))
        if remaining is None:
            break
        a, b, step_a, step_b, level, damping = (
            x[remaining] for x in (a, b, step_a, step_b, level, damping)
        )
        here = Local(*(x[remaining] for x in here))
        length = damping * _allowed_share(step_b, b, _MOST_FALL_TO_BOUND)
        new_a, new_b = a + length * step_a, b + length * step_b
        there = active.likelihood.at(new_a, new_b)
        floor = np.minimum(here.value, level - drop)
        accepted = (there.value >= floor) & (there.aa > 0) & (fixed | (there.determinant > 0))
        a, b = np.where(accepted, new_a, a), np.where(accepted, new_b, b)
        here = Local(*(np.where(accepted, new, old) for new, old in zip(there, here, strict=True)))
        damping = np.where(accepted, np.minimum(2 * damping, 1.0), damping / 3)
    return ends[0], ends[1]
