"""Failures at a constant rate: bounds on the MTBF, and the chance of each number of failures.

Sources, listed in docs/methods.md: Rausand and Høyland (2004).
"""

import numpy as np
from scipy import special

from bathtub.core.arrays import Array, ratio

# A table of chances spans the counts between these levels, which leave out one case in a thousand.
_LIKELY_LEVELS = (0.0005, 0.9995)
# The table goes up to three failures even where they are rare, and skips counts to fit a page.
_LEAST_LAST_COUNT = 3
_MOST_COUNTS = 40


def mtbf_bounds(running: Array, failures: Array, ended: Array, confidence: float) -> Array:
    """Return the two-sided chi-square bounds of each MTBF, as a row of lows and a row of highs.

    `ended` is true where the watch stopped at a failure, rather than at a set time.
    """
    tail = (1 - confidence) / 2

    def gamma_quantiles(counts: Array, level: float) -> Array:
        # The quantile is slow, and a fleet has few distinct counts.
        distinct, positions = np.unique(counts, return_inverse=True)
        return np.asarray(special.gammaincinv(distinct, level)[positions])

    low = ratio(running, gamma_quantiles(failures + ~ended, 1 - tail))
    return np.array([low, ratio(running, gamma_quantiles(failures, tail))])


def chances(mean: float, counts: Array) -> Array:
    """Return the Poisson probability of exactly each count."""
    return np.asarray(np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1)))


def at_most(mean: float, counts: Array) -> Array:
    """Return the Poisson probability of each count or fewer."""
    return np.asarray(special.pdtr(counts, mean))


def likely_counts(mean: float) -> Array:
    """Return the counts that hold nearly all the probability: about forty of them at most."""
    first, last = (smallest_count(np.array([mean]), level) for level in _LIKELY_LEVELS)
    step = 1 + (last - first) // _MOST_COUNTS
    return np.arange(first, max(last, _LEAST_LAST_COUNT) + 1, step)


def smallest_count(means: Array, level: float) -> int:
    """Return the least k with P(N ≤ k) ≥ `level`. N is Poisson, with a mean drawn from `means`."""
    # The bisection starts twelve standard deviations above the mean, beyond any level in use.
    low, high = -1, int(means.max() + 12 * np.sqrt(means.max()) + 30)
    while high - low > 1:
        middle = (low + high) // 2
        if special.pdtr(float(middle), means).mean() >= level:
            high = middle
        else:
            low = middle
    return high
