"""Weibull fits of many samples at once."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from bathtub.core import checks
from bathtub.core.arrays import Array, run_heads, run_sizes
from bathtub.core.findings import Refusal
from bathtub.core.results import Progress, Result
from bathtub.life.fitting.bounds import METHODS, Region, ageing_deviate, p_values, phases
from bathtub.life.fitting.kernel import maximise
from bathtub.life.fitting.likelihood import Likelihood
from bathtub.life.laws import Weibull
from bathtub.life.samples import Lives, one_sample

# Small enough to stay in the processor's cache, large enough to hide NumPy's cost per call.
_LIVES_AT_ONCE = 80_000
# A fit takes at most this many threads, and leaves the rest of a large machine to other work.
_MOST_THREADS = 4
# The number of rows that `_fit_chunk` returns.
_FIGURES = 8


@dataclass(frozen=True, slots=True, eq=False)
class WeibullFits(Result):
    """An array for each figure, with an element for each group: NaN where no estimate exists."""

    group: Array
    beta: Array
    beta_low: Array
    beta_high: Array
    eta: Array
    eta_low: Array
    eta_high: Array
    log_likelihood: Array
    phase: Array
    phase_p_value: Array


def fit_many(
    times: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    groups: ArrayLike | None = None,
    bounds: str = "lr",
    confidence: float = 0.95,
) -> WeibullFits:
    """A two-parameter Weibull by maximum likelihood, for each group or each row of a matrix.

    `groups` labels each time. The result lists the groups in sorted order. `failed` is false for a
    suspension. `bounds` is lr or fisher, at the level `confidence`.

    >>> fits = bathtub.fit_many([[10, 20, 40], [100, 200, 400]])
    >>> round(float(fits.eta[1] / fits.eta[0]))
    10
    """
    checks.one_of("bounds", bounds, METHODS)
    checks.share("confidence", confidence)
    try:
        matrix = np.atleast_2d(np.asarray(times, float))
    except (TypeError, ValueError) as error:
        raise Refusal("bad-array", option="times") from error
    flat = one_sample(matrix.ravel(), None if failed is None else np.ravel(failed))
    time, status = flat.time, flat.failed
    names, sizes = np.arange(len(matrix)), np.full(len(matrix), matrix.shape[1])
    if groups is not None:
        labels = np.ravel(groups)
        if len(labels) != len(time):
            raise Refusal("bad-array", option="groups")
        if (labels[1:] < labels[:-1]).any():
            order = np.argsort(labels, kind="stable")
            labels, time, status = labels[order], time[order], status[order]
        heads = run_heads(labels)
        names, sizes = labels[heads], run_sizes(heads)
    return fit_samples(Lives(time, status, sizes), bounds, confidence, names=names)


def fit_samples(
    lives: Lives,
    bounds: str,
    confidence: float,
    progress: Progress | None = None,
    names: Array | None = None,
) -> WeibullFits:
    """Fit a Weibull to each checked sample. An empty sample gives NaN. `names` label them."""
    filled = np.flatnonzero(lives.sizes)
    sizes = lives.sizes[filled]
    edges = np.append(0, np.cumsum(sizes))
    cuts = np.searchsorted(edges, np.arange(0, edges[-1], _LIVES_AT_ONCE))
    chunks = list(pairwise(np.unique(np.append(cuts, len(sizes)))))

    def fit_samples_between(chunk: tuple[int, int]) -> Array:
        rows = slice(edges[chunk[0]], edges[chunk[1]])
        entry = None if lives.entry is None else lives.entry[rows]
        chunk_lives = Lives(lives.time[rows], lives.failed[rows], sizes[slice(*chunk)], entry=entry)
        return _fit_chunk(chunk_lives, bounds, confidence)

    figures = np.full((_FIGURES, len(lives.sizes)), np.nan)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        for done, (chunk, chunk_figures) in enumerate(
            zip(chunks, pool.map(fit_samples_between, chunks), strict=True)
        ):
            figures[:, filled[slice(*chunk)]] = chunk_figures
            if progress is not None:
                progress(done + 1, len(chunks))
    group = np.arange(len(lives.sizes)) if names is None else names
    return WeibullFits(group, *figures[:-1], phases(figures[-1]), p_values(figures[-1]))  # type: ignore[call-arg]


@np.errstate(all="ignore")
def _fit_chunk(lives: Lives, bounds: str, confidence: float) -> Array:
    """Return a row for each figure of `WeibullFits`, from `beta` to `log_likelihood`.

    A last row holds the deviate of the test of β = 1. There is a column for each sample.
    """
    likelihood = Likelihood(lives, Weibull)
    peak = maximise(likelihood)
    region = Region(likelihood, peak, confidence, bounds)
    location, scale = likelihood.location_scale(peak.a, peak.b)
    return np.array(
        [
            1 / scale,
            *(1 / region.scale()[::-1]),
            np.exp(location),
            *np.exp(region.position(0.0)),
            peak.local.value,
            ageing_deviate(likelihood, peak, lives.sizes),
        ]
    )
