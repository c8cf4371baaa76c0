"""Failures at a constant rate: bounds on the MTBF, and the chance of each number of failures.

Sources, listed in docs/methods.md: Rausand and Høyland (2004).
"""

import numpy as np
from scipy import special

from bathtub.core.arrays import Array, ratio


def mtbf_bounds(running: Array, failures: Array, ended: Array, confidence: float) -> Array:
    """Two-sided chi-square bounds, as (lows, highs). `ended` is true where a failure ended it."""
    tail = (1 - confidence) / 2

    def expected(counts: Array, level: float) -> Array:
        distinct, which = np.unique(counts, return_inverse=True)
        return np.asarray(special.gammaincinv(distinct, level)[which])

    low = ratio(running, expected(failures + ~ended, 1 - tail))
    return np.array([low, ratio(running, expected(failures, tail))])


def chances(mean: float, counts: Array) -> Array:
    """The Poisson probability of each count."""
    return np.asarray(np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1)))


def at_most(mean: float, counts: Array) -> Array:
    return np.asarray(special.pdtr(counts, mean))


def likely_counts(mean: float) -> Array:
    """The counts that hold nearly all the probability, at most about forty of them."""
    first, last = (smallest_count(np.array([mean]), level) for level in (0.0005, 0.9995))
    return np.arange(first, max(last, 3) + 1, 1 + (last - first) // 40)


def smallest_count(means: Array, level: float) -> int:
    """The least k with P(N ≤ k) ≥ `level`, where N is Poisson with a mean drawn from `means`."""
    low, high = -1, int(means.max() + 12 * np.sqrt(means.max()) + 30)
    while high - low > 1:
        middle = (low + high) // 2
        reached = special.pdtr(float(middle), means).mean() >= level
        low, high = (low, middle) if reached else (middle, high)
    return high
