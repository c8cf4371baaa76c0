"""Plotting positions and rank regression.

Each row of a matrix is one sample, in ascending order.

Sources, listed in docs/methods.md: Abernethy (2006).
"""

import math

import numpy as np

from bathtub.core.arrays import Array
from bathtub.life.laws import Law, paper_of

FORMULAS = ("median", "mean", "raw", "classes", "by-size")
# The textbooks' rule: median ranks up to 20 lives, mean ranks below 50, and raw ranks from 50 on.
_MOST_FOR_MEDIAN, _FEWEST_FOR_RAW = 20, 50
# Times whose squared spread is under this share of their squared mean are equal but for rounding.
_ROUNDING = 1e-24


def formula_for(formula: str, size: int) -> str:
    """Return the rank formula to use, with `by-size` resolved for a sample of that size."""
    if formula != "by-size":
        return formula
    return "median" if size <= _MOST_FOR_MEDIAN else "mean" if size < _FEWEST_FOR_RAW else "raw"


def adjusted_ranks(failed: Array) -> Array:
    """Return Johnson's ranks: 1, 2, 3… if there is no suspension.

    A suspension repeats the rank before it.
    """
    size = failed.shape[-1]
    if failed.all():
        return np.broadcast_to(np.arange(1.0, size + 1), failed.shape)
    at_risk = np.arange(size, 0, -1)
    return np.asarray((size + 1) * (1 - np.cumprod(1 - failed / (at_risk + 1), axis=-1)))


def positions(time: Array, failed: Array, formula: str) -> tuple[Array, Array]:
    """Return the times to plot, and the estimates of F there. F is NaN where there is no point."""
    size = time.shape[1]
    rank = adjusted_ranks(failed)
    if formula == "classes":
        first = np.where(failed, time, np.inf).min(axis=1)
        last = np.where(failed, time, -np.inf).max(axis=1)
        limits = np.linspace(first, last, max(2, round(math.sqrt(size))) + 1, axis=1)[:, 1:]
        below = np.column_stack([(time <= limit[:, None]).sum(axis=1) for limit in limits.T])
        return limits, np.take_along_axis(rank, below - 1, axis=1) / (size + 1)
    offset, extra = {"median": (0.3, 0.4), "mean": (0.0, 1.0), "raw": (0.0, 0.0)}[formula]
    return time, np.where(failed, (rank - offset) / (size + extra), np.nan)


@np.errstate(all="ignore")
def regress(
    kind: type[Law], time: Array, share: Array, method: str, scale: float | None = None
) -> tuple[Array, Array, Array]:
    """Return the (location, scale, r²) of each row's line on probability paper.

    `rrx` regresses time on rank, and `rry` rank on time. `scale` fixes the slope. A point at F = 1
    cannot be plotted, and is left out.
    """
    used = share < 1
    count = used.sum(axis=1)
    x = np.where(used, np.log(time) if paper_of(kind).logarithmic else time, 0.0)
    z = np.where(used, paper_of(kind).family.quantile(share), 0.0)
    mean_x, mean_z = x.sum(axis=1) / count, z.sum(axis=1) / count
    x, z = (x - mean_x[:, None]) * used, (z - mean_z[:, None]) * used
    xx, xz, zz = (x * x).sum(axis=1), (x * z).sum(axis=1), (z * z).sum(axis=1)
    if scale is not None:
        slope = np.full(len(time), scale)
    else:
        slope = np.where(
            xx > _ROUNDING * mean_x**2, xz / zz if method == "rrx" else xx / xz, np.nan
        )
    return mean_x - slope * mean_z, slope, xz * xz / (xx * zz)
