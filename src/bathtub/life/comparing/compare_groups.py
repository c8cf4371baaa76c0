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

# With fewer failures than this, a sample says too little about its own shape to be tested.
_FEWEST_FOR_A_SHAPE = 3
# A variance below this share of the largest is a rounding error, and gives no degree of freedom.
_ROUNDING = 1e-10


@dataclass(frozen=True, slots=True)
class ChiSquare(Result):
    """A chi-square test: its statistic, its degrees of freedom and its p-value."""

    statistic: float
    degrees: int
    p_value: float


@dataclass(frozen=True, slots=True)
class LifeRatio(Result):
    """The life of the group `label`, divided by that of the `reference`, under one shape."""

    label: str
    reference: str
    ratio: float
    bounds: Interval


@dataclass(frozen=True, slots=True)
class GroupDifference(Result):
    """Whether the groups differ. A test is None where the data do not allow it.

    `common_shape` tests that the groups have one shape, which the `ratios` assume.
    """

    verdict: Literal["different", "unclear"]
    likelihood_ratio: ChiSquare | None
    log_rank: ChiSquare | None
    common_shape: ChiSquare | None
    ratios: tuple[LifeRatio, ...]


def chi_square(statistic: float, degrees: int) -> ChiSquare | None:
    """Return the test, or None if there is no finite statistic or no degree of freedom."""
    if degrees < 1 or not np.isfinite(statistic):
        return None
    statistic = max(float(statistic), 0.0)
    return ChiSquare(statistic, degrees, float(special.chdtrc(degrees, statistic)))


def family_of(options: FitOptions) -> tuple[type[Law], float | None]:
    """Return the two-parameter law to test under these options, and its shape if fixed."""
    return LAWS.get(options.law, Weibull), 1.0 if options.law == "exponential" else options.shape


def best_values(lives: Lives, kind: type[Law], shape: float | None) -> Array:
    """Return the greatest log-likelihood of each sample: NaN where there is no maximum."""
    with np.errstate(all="ignore"):
        fixed_shapes = None if shape is None else np.full(len(lives.sizes), shape)
        return maximise(Likelihood(lives, kind), fixed_shapes).local.value


def failures_of(lives: Lives) -> Array:
    """Return the number of failures in each sample."""
    failed = lives.weights * lives.failed
    return np.asarray(failed) if len(failed) == len(lives.sizes) else run_sums(failed, lives.sizes)


def indicators(count: int) -> Array:
    """Return the covariates that give each of `count` samples a scale of its own."""
    return np.eye(count)[:, 1:]


def shape_test(lives: Lives, kind: type[Law]) -> ChiSquare | None:
    """Test by likelihood ratio that the samples have one shape, whatever their scales.

    Samples with too few failures are left out. Return None if under two samples remain.
    """
    apart = best_values(lives, kind, None)
    testable = np.flatnonzero(np.isfinite(apart) & (failures_of(lives) >= _FEWEST_FOR_A_SHAPE))
    if len(testable) < 2:
        return None
    try:
        together = fit_linear(lives.take(testable), indicators(len(testable)), kind).peak.value
    except Refusal:
        return None
    return chi_square(2 * (apart[testable].sum() - together), len(testable) - 1)


def compare_groups(lives: Lives, labels: Sequence[str], options: FitOptions) -> GroupDifference:
    """Test whether the groups live equally long. `lives` has a sample for each label."""
    kind, shape = family_of(options)
    pooled = replace(lives, sizes=lives.sizes.sum(keepdims=True))
    gain = best_values(lives, kind, shape).sum() - best_values(pooled, kind, shape)[0]
    by_law = chi_square(2 * gain, (len(labels) - 1) * (1 if shape else 2))
    by_rank = log_rank(lives)
    # Two tests are read, and the first is too eager on small groups, so each gets half the risk.
    p_values = [test.p_value for test in (by_law, by_rank) if test is not None]
    different = bool(p_values) and min(p_values) < SIGNIFICANCE / len(p_values)
    logarithmic = paper_of(kind).logarithmic
    return GroupDifference(
        "different" if different else "unclear",
        by_law,
        by_rank,
        shape_test(lives, kind) if logarithmic and not shape else None,
        _ratios(lives, labels, options) if logarithmic else (),
    )


def _ratios(lives: Lives, labels: Sequence[str], options: FitOptions) -> tuple[LifeRatio, ...]:
    """Return each group's life over that of the first. Groups with no failure are left out."""
    failing = np.flatnonzero(failures_of(lives) > 0)
    if len(failing) < 2:
        return ()
    try:
        fit = fit_linear(lives.take(failing), indicators(len(failing)), *family_of(options))
    except Refusal:
        return ()
    ratios = []
    for sample, coefficient in zip(failing[1:], np.eye(len(failing))[1:], strict=True):
        with np.errstate(over="ignore"):
            low, high = np.exp(
                fit.position_bounds(coefficient, 0, options.confidence, options.bounds)
            )
        ratios.append(
            LifeRatio(
                labels[sample],
                labels[failing[0]],
                float(np.exp(fit.position(coefficient))),
                (known(low), known(high)),
            )
        )
    return tuple(ratios)


def log_rank(lives: Lives) -> ChiSquare | None:
    """Return Mantel's log-rank test that the samples have the same law.

    Return None if there is no failure, or if a failure is known only to lie in an interval.
    """
    if lives.after is not None or not lives.failed.any():
        return None
    times = np.unique(lives.time[lives.failed])
    samples = [lives.take(np.array([number])) for number in range(len(lives.sizes))]
    exposed = np.array([at_risk(sample, times) for sample in samples])
    deaths = np.array(
        [
            np.bincount(
                np.searchsorted(times, sample.time[sample.failed]),
                sample.weights[sample.failed],
                len(times),
            )
            for sample in samples
        ]
    )
    all_exposed, all_deaths = exposed.sum(axis=0), deaths.sum(axis=0)
    shares = exposed / all_exposed
    excess = (deaths - shares * all_deaths).sum(axis=1)
    scatter = all_deaths * (all_exposed - all_deaths) / np.maximum(all_exposed - 1, 1)
    variance = np.diag(shares @ scatter) - (shares * scatter) @ shares.T
    eigenvalues, axes = np.linalg.eigh(variance)
    informative = eigenvalues > _ROUNDING * max(eigenvalues.max(), 1)
    return chi_square(
        ((excess @ axes[:, informative]) ** 2 / eigenvalues[informative]).sum(),
        int(informative.sum()),
    )
