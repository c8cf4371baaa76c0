"""What temperature or load does to life: the regression, life in use, and its checks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Finding, Refusal
from bathtub.core.origin import Origin
from bathtub.core.results import HIDDEN, Result, known
from bathtub.life.comparing import regression_checks
from bathtub.life.comparing.compare_groups import ChiSquare, failures_of, family_of, shape_test
from bathtub.life.comparing.linear import LinearFit, fit_linear
from bathtub.life.comparing.stresses import Stress, stress_of
from bathtub.life.fit_options import FitOptions
from bathtub.life.laws import Law, Lognormal, law_from, paper_of
from bathtub.life.life_fit import Interval
from bathtub.life.samples import Lives, one_sample

# With more sets of conditions than this, the levels are neither listed nor tested one by one.
MOST_LEVELS = 30
# If about 500 lives show over 120 sets of conditions, grouping the lives would save no time.
_LIVES_LOOKED_AT, _MOST_GROUPED = 500, 120


@dataclass(frozen=True, slots=True)
class Coefficient(Result):
    """The change in ln η, or in μ, for one unit of a covariate."""

    name: str
    value: float
    bounds: Interval


@dataclass(frozen=True, slots=True)
class Level(Result):
    """One set of tested conditions. `acceleration` is the life in use over the life there."""

    conditions: Mapping[str, float | str]
    units: int
    failures: int
    life: Law
    acceleration: float | None


@dataclass(frozen=True, slots=True, eq=False)
class RegressionWorkings:
    """What the report needs to draw a regression.

    `lives` has a sample for each level, if the levels are few, and `pooled` has all the lives in
    their first order. `use` has a value for each stress.
    """

    fit: LinearFit
    stresses: Sequence[Stress]
    lives: Lives
    pooled: Lives
    use: Array | None
    options: FitOptions


@dataclass(frozen=True, slots=True, eq=False)
class Regression(Result):
    """A life law whose scale depends on the conditions.

    ln η, or μ, is `intercept` plus each coefficient times its covariate: 1/kT in eV, ln x, x, or
    one for a category.

    `life`, `b10`, `median` and their `intervals` are those at the conditions of `use`.
    `common_shape` and `lack_of_fit` test the model. `levels` are listed if there are 30 at most.
    """

    law: str
    intercept: float
    coefficients: tuple[Coefficient, ...]
    beta: float | None
    sigma: float | None
    log_likelihood: float
    use: Mapping[str, float | str] | None
    life: Law | None
    b10: float | None
    median: float | None
    intervals: Mapping[str, Interval]
    common_shape: ChiSquare | None
    lack_of_fit: ChiSquare | None
    levels: tuple[Level, ...]
    findings: tuple[Finding, ...] = field(metadata=HIDDEN)
    _workings: RegressionWorkings = field(metadata=HIDDEN, repr=False)
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)


def fit_regression(
    times: ArrayLike,
    failed: ArrayLike | None,
    values: Mapping[str, ArrayLike],
    *,
    stress: Mapping[str, str] | None = None,
    use: Mapping[str, float | str] | None = None,
    law: str = "weibull",
    bounds: str = "lr",
    confidence: float = 0.95,
) -> Regression:
    """Fit lives that depend on the conditions in `values`, each with an element for each life.

    `stress` says how each acts: arrhenius, power, linear (the default) or category. `use` gives the
    conditions at which life is wanted. `law` is weibull, lognormal or exponential, and `bounds` lr
    or fisher, at the level `confidence`.

    >>> lives, load = [400, 800, 100, 200], {"load": [1, 1, 2, 2]}
    >>> found = bathtub.fit_regression(lives, None, load, stress={"load": "power"})
    >>> round(found.coefficients[0].value, 3)
    -2.0
    """
    lives = one_sample(times, failed)
    relations = relations_of(values, stress)
    for name in relations:
        checks.one_of("--stress", name, values)
    stresses = [
        stress_of(name, relations[name], column, len(lives.time)) for name, column in values.items()
    ]
    options = FitOptions(law, bounds=bounds, confidence=confidence)
    return regress(lives, stresses, use or {}, options)


def relations_of(names: Iterable[str], stated: Mapping[str, str] | None) -> dict[str, str]:
    """Return the relation of each condition to life: linear, unless `stated` gives another."""
    return {**dict.fromkeys(names, "linear"), **(stated or {})}


def regress(
    lives: Lives, stresses: Sequence[Stress], use: Mapping[str, float | str], options: FitOptions
) -> Regression:
    """Fit the regression of one checked sample on checked stresses. `use` may be empty."""
    checks.one_of("--law", options.law, ("weibull", "lognormal", "exponential"))
    if not stresses:
        raise Refusal("missing-option", option="--stress")
    in_use = _conditions_of_use(stresses, use)
    kind, shape = family_of(options)
    samples, tested = _in_samples(lives, np.array([stress.values for stress in stresses]).T)
    covariates = covariates_of(stresses, tested)
    regression_checks.check_design(stresses, tested, covariates, failures_of(samples) > 0)
    fit = fit_linear(samples, covariates, kind, shape)

    intervals = {} if shape else _shape_interval(fit, kind, options)
    life = None
    if in_use is not None:
        (covariates_in_use,) = covariates_of(stresses, in_use[None])
        life = _law_at(covariates_in_use, fit, kind)
        intervals |= _life_intervals(covariates_in_use, fit, kind, options)

    levels = []
    lack_of_fit = common_shape = None
    if len(tested) <= MOST_LEVELS:
        for number, conditions in enumerate(tested):
            sample, law = samples.take(np.array([number])), _law_at(covariates[number], fit, kind)
            acceleration = life.quantile(0.5) / law.quantile(0.5) if life else None
            named = _by_name(stresses, conditions)
            levels.append(Level(named, sample.units, sample.failures, law, acceleration))
        lack_of_fit = regression_checks.lack_of_fit_test(samples, covariates, kind, shape)
    if not shape:
        compared = samples if levels else regression_checks.in_thirds(samples, covariates, fit)
        common_shape = shape_test(compared, kind)

    names = [name for stress in stresses for name in stress.names]
    # Each row of the identity matrix picks one term of the line.
    picks_intercept, *picks = np.eye(len(names) + 1)
    coefficients = [
        Coefficient(name, fit.position(x), _interval(_position_bounds(fit, x, options)))
        for name, x in zip(names, picks, strict=True)
    ]
    findings = (
        *regression_checks.doubts_on_model(common_shape, lack_of_fit, lives.failures),
        *_doubts_on_stresses(stresses, in_use, life, float(lives.time.max())),
    )
    return Regression(
        law=options.law,
        intercept=fit.position(picks_intercept),
        coefficients=tuple(coefficients),
        beta=None if kind is Lognormal else fit.b,
        sigma=1 / fit.b if kind is Lognormal else None,
        log_likelihood=fit.peak.value,
        use=None if in_use is None else _by_name(stresses, in_use),
        life=life,
        b10=life.quantile(0.1) if life else None,
        median=life.quantile(0.5) if life else None,
        intervals=intervals,
        common_shape=common_shape,
        lack_of_fit=lack_of_fit,
        levels=tuple(levels),
        findings=findings,
        _workings=RegressionWorkings(fit, stresses, samples, lives, in_use, options),
    )


def covariates_of(stresses: Sequence[Stress], conditions: Array) -> Array:
    """Return a row of covariates for each row of `conditions`, which has a column per stress."""
    blocks = [stress.covariates(conditions[:, column]).T for column, stress in enumerate(stresses)]
    return np.vstack(blocks).T


def _conditions_of_use(stresses: Sequence[Stress], use: Mapping[str, float | str]) -> Array | None:
    """Return the value in use of each stress, or None if `use` is empty. All must be given."""
    if not use:
        return None
    names = [stress.name for stress in stresses]
    for name in use:
        checks.one_of("--use", name, names)
    if missing := [name for name in names if name not in use]:
        raise Refusal("use-incomplete", names=missing)
    return np.array([stress.value_of(use[stress.name]) for stress in stresses])


def _in_samples(lives: Lives, conditions: Array) -> tuple[Lives, Array]:
    """Return the lives as a sample for each set of conditions, and the conditions of each sample.

    Where the conditions hardly repeat, each life is a sample of its own.
    """
    looked_at = conditions[:: 1 + len(conditions) // _LIVES_LOOKED_AT]
    if len(np.unique(looked_at, axis=0)) > _MOST_GROUPED:
        return replace(lives, sizes=np.ones(len(conditions), int)), conditions
    codes = np.zeros(len(conditions), int)
    for column in conditions.T:
        values, ranks = np.unique(column, return_inverse=True)
        combined = codes * len(values) + ranks
        _, first_rows, codes = np.unique(combined, return_index=True, return_inverse=True)
    return lives.by_code(codes), conditions[first_rows]


def _law_at(covariates: Array, fit: LinearFit, kind: type[Law]) -> Law:
    """Return the life law at these covariates. Refuse one whose scale is beyond all reason."""
    try:
        return law_from(kind, fit.position(np.append(1, covariates)), 1 / fit.b)
    except (Refusal, OverflowError) as error:
        raise Refusal("use-out-of-reach") from error


@np.errstate(divide="ignore")
def _shape_interval(fit: LinearFit, kind: type[Law], options: FitOptions) -> dict[str, Interval]:
    """Return the bounds on β, or on σ for a lognormal, under that name."""
    ends = fit.shape_bounds(options.confidence, options.bounds)
    return {"sigma": _interval(1 / ends[::-1])} if kind is Lognormal else {"beta": _interval(ends)}


@np.errstate(over="ignore")
def _life_intervals(
    covariates: Array, fit: LinearFit, kind: type[Law], options: FitOptions
) -> dict[str, Interval]:
    """Return the bounds on the B10 life and on the median life, at these covariates."""
    intervals = {}
    for name, share_failed in (("b10", 0.1), ("median", 0.5)):
        z = float(paper_of(kind).family.quantile(share_failed))
        logs = _position_bounds(fit, np.append(1, covariates), options, z)
        intervals[name] = _interval(np.exp(logs))
    return intervals


def _position_bounds(fit: LinearFit, x: Array, options: FitOptions, z: float = 0.0) -> Array:
    return fit.position_bounds(x, z, options.confidence, options.bounds)


def _interval(ends: Array) -> Interval:
    """Return (low, high), with None for an end that is not finite."""
    low, high = ends
    return known(low), known(high)


def _by_name(stresses: Sequence[Stress], values: Array) -> dict[str, float | str]:
    """Return one set of conditions as the user knows them, by the name of each stress."""
    pairs = zip(stresses, values, strict=True)
    return {stress.name: stress.shown(value) for stress, value in pairs}


def _doubts_on_stresses(
    stresses: Sequence[Stress], in_use: Array | None, life: Law | None, longest_watched: float
) -> Iterator[Finding]:
    """Yield the findings on each stress. `life` is the law at the conditions `in_use`."""
    for column, stress in enumerate(stresses):
        yield from regression_checks.doubts_on_unit(stress)
        if in_use is not None and life is not None:
            life_ratio = life.quantile(0.5) / longest_watched
            yield from regression_checks.doubts_on_use(stress, float(in_use[column]), life_ratio)
