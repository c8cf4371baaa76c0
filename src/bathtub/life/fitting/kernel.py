"""One Newton solver over many samples at once: the maximum, and the likelihood-ratio contour."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Array
from bathtub.life.fitting.likelihood import Likelihood, Local

_MOST_STEPS = 200
_LARGEST_B = 1e5
_SMALLEST_B = 1e-6

Direction = Callable[[Array, Array, Array], tuple[Array, Array]]
"""From sample numbers and their (a, b), to the gradient of the quantity being bounded."""


@dataclass(frozen=True, slots=True, eq=False)
class Peak:
    """Each sample's maximum. Everything is NaN for a sample that has none."""

    a: Array
    b: Array
    local: Local

    def take(self, samples: Array) -> "Peak":
        return Peak(self.a[samples], self.b[samples], Local(*(x[samples] for x in self.local)))


class _Active:
    """The samples still being worked on. Finished ones are dropped once they are the most."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        self.index = np.arange(len(likelihood))
        self.open = np.ones(len(likelihood), bool)

    def close(self, done: Array) -> Array | slice | None:
        """What to keep of the working arrays, or None when nothing is left."""
        self.open &= ~done
        if not self.open.any():
            return None
        if self.open.mean() > 0.4:
            return slice(None)
        kept = np.flatnonzero(self.open)
        self.likelihood = self.likelihood.take(kept)
        self.index, self.open = self.index[kept], self.open[kept]
        return kept


@np.errstate(all="ignore")
def maximise(likelihood: Likelihood, shape: Array | None = None) -> Peak:
    """Newton's method with step halving. `shape` holds b fixed."""
    found = np.full((8, len(likelihood)), np.nan)
    active = _Active(likelihood)
    a, b = likelihood.guess(shape)
    here = likelihood.at(a, b)
    damping = np.ones(len(a))
    for _ in range(_MOST_STEPS):
        step_a, step_b = _ascent(here, b, fixed=shape is not None)
        size = np.abs(step_a) / (1 + np.abs(a)) + np.abs(step_b) / b
        curved = (here.aa > 1e-9) & ((shape is not None) | (here.determinant > 0))
        # Convergence is quadratic, so one last step of this size leaves an error near 1e-11.
        done = active.open & (size < 2e-6) & curved
        gain = 0.5 * (here.da * step_a + here.db * step_b)
        last = np.array([a + step_a, b + step_b, here.value + gain, *here[1:]])
        found[:, active.index[done]] = last[:, done]
        lost = ~np.isfinite(size) | (b > _LARGEST_B) | (b < _SMALLEST_B) | (damping < 1e-10)
        kept = active.close(done | lost)
        if kept is None:
            break
        a, b, step_a, step_b, damping = (x[kept] for x in (a, b, step_a, step_b, damping))
        here = Local(*(x[kept] for x in here))
        length = damping * np.where(step_b < -0.7 * b, -0.7 * b / step_b, 1.0)
        new_a, new_b = a + length * step_a, b + length * step_b
        there = active.likelihood.at(new_a, new_b)
        better = there.value >= here.value - 1e-12 * np.abs(here.value)
        a, b = np.where(better, new_a, a), np.where(better, new_b, b)
        here = Local(*(np.where(better, new, old) for new, old in zip(there, here, strict=True)))
        damping = np.where(better, np.minimum(4 * damping, 1.0), damping / 4)
    return Peak(found[0], found[1], Local(*found[2:]))


def _ascent(here: Local, b: Array, fixed: bool) -> tuple[Array, Array]:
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
    """The point where a quantity is largest, among those within `drop` of the maximum.

    Each step goes to that point on the ellipse of the local quadratic model. The answer is NaN
    where the contour does not close, so that the quantity has no bound.
    """
    found = np.full((2, len(likelihood)), np.nan)
    active = _Active(likelihood)
    a, b, here, level = peak.a, peak.b, peak.local, peak.local.value - drop
    reach = np.ones(len(a))
    for _ in range(_MOST_STEPS):
        along_a, along_b = direction(active.index, a, b)
        if fixed:
            top = here.da / here.aa, 0 * b
            out = along_a / here.aa, 0 * b
        else:
            top, out = here.solve(here.da, here.db), here.solve(along_a, along_b)
        height = here.value + 0.5 * (here.da * top[0] + here.db * top[1]) - level
        radius = np.sqrt(2 * np.maximum(height, 0) / (along_a * out[0] + along_b * out[1]))
        step_a, step_b = top[0] + radius * out[0], top[1] + radius * out[1]
        size = np.abs(step_a) / (1 + np.abs(a)) + np.abs(step_b) / b
        done = active.open & (size < 2e-4) & (height > 0)
        found[:, active.index[done]] = (a + step_a)[done], (b + step_b)[done]
        kept = active.close(done | ~np.isfinite(size) | (b < _SMALLEST_B) | (b > _LARGEST_B))
        if kept is None:
            break
        a, b, step_a, step_b, level, reach = (x[kept] for x in (a, b, step_a, step_b, level, reach))
        here = Local(*(x[kept] for x in here))
        length = reach * np.where(step_b < -0.6 * b, -0.6 * b / step_b, 1.0)
        new_a, new_b = a + length * step_a, b + length * step_b
        there = active.likelihood.at(new_a, new_b)
        floor = np.minimum(here.value, level - drop)
        sound = (there.value >= floor) & (there.aa > 0) & (fixed | (there.determinant > 0))
        a, b = np.where(sound, new_a, a), np.where(sound, new_b, b)
        here = Local(*(np.where(sound, new, old) for new, old in zip(there, here, strict=True)))
        reach = np.where(sound, np.minimum(2 * reach, 1.0), reach / 3)
    return found[0], found[1]
