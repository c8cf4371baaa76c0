"""Do these groups live as long? The likelihood-ratio and log-rank tests, and ratios of lives.

Sources, listed in docs/methods.md: Meeker and Escobar (1998), and Mantel (1966).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from bathtub.core.arrays import Array, run_sums
from bathtub.core.findings import Refusal
from bathtub.core.results import Result, known
from bathtub.life.comparing.linear import fit_linear
from bathtub.life.empirical import at_risk
from bathtub.life.fit_options import FitOptions
from bathtub.life.fitting.bounds import SIGNIFICANCE
from bathtub.life.fitting.kernel import maximise
from bathtub.life.fitting.likelihood import Likelihood
from bathtub.life.laws import LAWS, Law, Weibull, paper_of
from bathtub.life.life_fit import Interval
from bathtub.life.samples import Lives


@dataclass(frozen=True, slots=True)
class ChiSquare(Result):
    statistic: float
    degrees: int
    p_value: float


@dataclass(frozen=True, slots=True)
class LifeRatio(Result):
    """How many times as long as the `reference` a group lives, if they have one shape."""

    label: str
    reference: str
    ratio: float
    bounds: Interval


@dataclass(frozen=True, slots=True)
class GroupDifference(Result):
    """A test that the data cannot carry is None. `common_shape` tests the ratios' assumption."""

    verdict: Literal["different", "unclear"]
    likelihood_ratio: ChiSquare | None
    log_rank: ChiSquare | None
    common_shape: ChiSquare | None
    ratios: tuple[LifeRatio, ...]


def chi_square(statistic: float, degrees: int) -> ChiSquare | None:
    if degrees < 1 or not np.isfinite(statistic):
        return None
    statistic = max(float(statistic), 0.0)
    return ChiSquare(statistic, degrees, float(special.chdtrc(degrees, statistic)))


def family_of(options: FitOptions) -> tuple[type[Law], float | None]:
    """The two-parameter law that is tested, and its shape if that is fixed."""
    return LAWS.get(options.law, Weibull), 1.0 if options.law == "exponential" else options.shape


def best_values(lives: Lives, kind: type[Law], shape: float | None) -> Array:
    """Each sample's greatest log-likelihood, or NaN."""
    with np.errstate(all="ignore"):
        held = None if shape is None else np.full(len(lives.sizes), shape)
        return maximise(Likelihood(lives, kind), held).local.value


def failures_of(lives: Lives) -> Array:
    failed = lives.weights * lives.failed
    return np.asarray(failed) if len(failed) == len(lives.sizes) else run_sums(failed, lives.sizes)


def shape_test(lives: Lives, kind: type[Law]) -> ChiSquare | None:
    """Among the samples that have a shape of their own: three failures or more."""
    apart = best_values(lives, kind, None)
    kept = np.flatnonzero(np.isfinite(apart) & (failures_of(lives) >= 3))
    if len(kept) < 2:
        return None
    try:
        together = fit_linear(lives.take(kept), np.eye(len(kept))[:, 1:], kind).peak.value
    except Refusal:
        return None
    return chi_square(2 * (apart[kept].sum() - together), len(kept) - 1)


def compare_groups(lives: Lives, labels: Sequence[str], options: FitOptions) -> GroupDifference:
    """`lives` has a sample for each label. The reference is the first with a failure."""
    kind, shape = family_of(options)
    pooled = replace(lives, sizes=lives.sizes.sum(keepdims=True))
    gain = best_values(lives, kind, shape).sum() - best_values(pooled, kind, shape)[0]
    by_law = chi_square(2 * gain, (len(labels) - 1) * (1 if shape else 2))
    by_rank = log_rank(lives)
    # Two tests are read, and the first is too eager on small groups, so each gets half the risk.
    tests = [own.p_value for own in (by_law, by_rank) if own is not None]
    different = bool(tests) and min(tests) < SIGNIFICANCE / len(tests)
    on_paper = paper_of(kind).logarithmic
    return GroupDifference(
        "different" if different else "unclear",
        by_law,
        by_rank,
        shape_test(lives, kind) if on_paper and not shape else None,
        _ratios(lives, labels, options) if on_paper else (),
    )


def _ratios(lives: Lives, labels: Sequence[str], options: FitOptions) -> tuple[LifeRatio, ...]:
    kept = np.flatnonzero(failures_of(lives) > 0)
    if len(kept) < 2:
        return ()
    try:
        found = fit_linear(lives.take(kept), np.eye(len(kept))[:, 1:], *family_of(options))
    except Refusal:
        return ()
    ratios = []
    for at, x in zip(kept[1:], np.eye(len(kept))[1:], strict=True):
        with np.errstate(over="ignore"):
            low, high = np.exp(found.position_bounds(x, 0, options.confidence, options.bounds))
        ratios.append(
            LifeRatio(
                labels[at],
                labels[kept[0]],
                float(np.exp(found.position(x))),
                (known(low), known(high)),
            )
        )
    return tuple(ratios)


def log_rank(lives: Lives) -> ChiSquare | None:
    """None where a failure is known only to lie in an interval."""
    if lives.after is not None or not lives.failed.any():
        return None
    times = np.unique(lives.time[lives.failed])
    samples = [lives.take(np.array([at])) for at in range(len(lives.sizes))]
    exposed = np.array([at_risk(own, times) for own in samples])
    deaths = np.array(
        [
            np.bincount(
                np.searchsorted(times, own.time[own.failed]), own.weights[own.failed], len(times)
            )
            for own in samples
        ]
    )
    everyone, died = exposed.sum(axis=0), deaths.sum(axis=0)
    shares = exposed / everyone
    excess = (deaths - shares * died).sum(axis=1)
    scatter = died * (everyone - died) / np.maximum(everyone - 1, 1)
    variance = np.diag(shares @ scatter) - (shares * scatter) @ shares.T
    sizes, axes = np.linalg.eigh(variance)
    told = sizes > 1e-10 * max(sizes.max(), 1)
    return chi_square(((excess @ axes[:, told]) ** 2 / sizes[told]).sum(), int(told.sum()))
