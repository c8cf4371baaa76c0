"""The checks of a regression: can it be fitted, does its model hold, and how far does it reach?"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.findings import Finding, Refusal
from bathtub.life.comparing.compare_groups import ChiSquare, chi_square, failures_of, indicators
from bathtub.life.comparing.linear import LinearFit, fit_linear
from bathtub.life.comparing.stresses import ZERO_CELSIUS, Stress
from bathtub.life.fitting.bounds import SIGNIFICANCE
from bathtub.life.laws import Law
from bathtub.life.samples import Lives

# A judgement: with fewer failures than this, the slope is too loose to rely on.
_FEW_FAILURES = 10
# Judgements: an extrapolation is long if the use lies outside the tested range by more than half
# of that range, or if the median life in use is over five times the longest time watched.
_FAR_OUTSIDE, _LONG_LIFE = 0.5, 5.0
# Temperatures that are all above this, with no unit in their header, may well be kelvins.
_LIKELY_KELVINS = 273
# The test of a common shape takes at most this many samples, to stay quick.
_MOST_CHECKED = 3000
# Anything smaller than this is a rounding error, and counts as zero.
_ROUNDING = 1e-9


def check_design(
    stresses: Sequence[Stress], tested: Array, covariates: Array, has_failure: Array
) -> None:
    """Refuse data whose failures leave a coefficient free: the likelihood then has no maximum.

    `tested` (a column for each stress), `covariates` and `has_failure` have a row for each sample.
    """
    if not has_failure.any():
        raise Refusal("no-failures")
    for stress, values in zip(stresses, tested.T, strict=True):
        if not np.ptp(values):
            raise Refusal("one-stress-level", name=stress.name)
        at_failures = values[has_failure]
        unfailing = [label for code, label in enumerate(stress.labels) if code not in at_failures]
        if unfailing:
            raise Refusal("category-never-fails", name=stress.name, labels=unfailing)
        if not np.ptp(at_failures):
            raise Refusal("failures-at-one-level", name=stress.name)
    # An eigenvalue of zero means that one covariate follows from the others.
    correlations = np.atleast_2d(np.corrcoef(covariates.T.compress(has_failure, axis=1)))
    if np.linalg.eigvalsh(correlations).min() < _ROUNDING:
        raise Refusal("stresses-tied", names=[stress.name for stress in stresses])


def in_thirds(samples: Lives, covariates: Array, fit: LinearFit) -> Lives:
    """Return the lives in three samples, from the harshest conditions to the mildest.

    Each sample has about a third of the failures. The fitted effect of the conditions is divided
    out of each life, so that the shapes of the three samples can be compared.
    """
    chosen = np.arange(0, len(covariates), 1 + len(covariates) // _MOST_CHECKED)
    lives = samples.take(chosen)
    effects = covariates[chosen] @ fit.scaling[1:] @ fit.peak.parameters[:-1] / fit.b
    log_scales = np.repeat(effects, lives.sizes)
    scales = np.exp(log_scales - log_scales.mean())
    rescaled = replace(
        lives,
        time=lives.time / scales,
        after=None if lives.after is None else lives.after / scales,
        entry=None if lives.entry is None else lives.entry / scales,
    )
    at_failures = log_scales[lives.failed] if lives.failed.any() else log_scales
    thirds = np.searchsorted(np.quantile(at_failures, [1 / 3, 2 / 3]), log_scales)
    _, codes = np.unique(thirds, return_inverse=True)
    return rescaled.by_code(codes)


def lack_of_fit_test(
    samples: Lives, covariates: Array, kind: type[Law], shape: float | None
) -> ChiSquare | None:
    """Test the regression against a model in which each level has a scale of its own.

    Only levels with a failure take part. Return None if the regression has as many coefficients as
    there are such levels, or if either model cannot be fitted.
    """
    failing = np.flatnonzero(failures_of(samples))
    degrees = len(failing) - covariates.shape[1] - 1
    if degrees < 1:
        return None
    lives = samples.take(failing)
    try:
        free = fit_linear(lives, indicators(len(failing)), kind, shape)
        on_line = fit_linear(lives, covariates[failing], kind, shape)
    except Refusal:
        return None
    return chi_square(2 * (free.peak.value - on_line.peak.value), degrees)


def doubts_on_model(
    common_shape: ChiSquare | None, lack_of_fit: ChiSquare | None, failures: int
) -> Iterator[Finding]:
    """Yield a finding for each test that rejects the model, and one if failures are few."""
    if common_shape and common_shape.p_value < SIGNIFICANCE:
        yield Finding("shape-not-common", values={"p_value": common_shape.p_value})
    if lack_of_fit and lack_of_fit.p_value < SIGNIFICANCE:
        yield Finding("relation-rejected", values={"p_value": lack_of_fit.p_value})
    if failures < _FEW_FAILURES:
        yield Finding("few-for-regression", values={"failures": failures})


def doubts_on_unit(stress: Stress) -> Iterator[Finding]:
    """Yield a finding if temperatures that were read as °C look like kelvins."""
    if stress.relation == "arrhenius" and stress.values.min() > _LIKELY_KELVINS:
        added = stress.kelvins(stress.values) - stress.values
        if np.allclose(added, ZERO_CELSIUS):
            yield Finding("celsius-assumed", values={"name": stress.name})


def doubts_on_use(stress: Stress, use: float, life_ratio: float) -> Iterator[Finding]:
    """Yield a finding if the condition of `use` lies outside the range that was tested.

    `life_ratio` is the median life in use, divided by the longest time watched.
    """
    if stress.labels:
        return
    least, most = float(stress.values.min()), float(stress.values.max())
    at_least, at_most, in_use = stress.covariates(np.array([least, most, use])).ravel()
    place = (in_use - at_least) / (at_most - at_least)  # from 0 to 1 inside the tested range
    outside = max(-place, place - 1)
    if outside > _ROUNDING:
        values = {
            "name": stress.name,
            "use": use,
            "least": least,
            "most": most,
            "times": life_ratio,
        }
        if outside > _FAR_OUTSIDE or life_ratio > _LONG_LIFE:
            yield Finding("long-extrapolation", values=values)
        else:
            yield Finding("extrapolation", "info", values=values)
