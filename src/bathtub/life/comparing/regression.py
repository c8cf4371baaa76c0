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
from bathtub.life.comparing.compare_groups import (
    ChiSquare,
    chi_square,
    failures_of,
    family_of,
    shape_test,
)
from bathtub.life.comparing.linear import LinearFit, fit_linear
from bathtub.life.comparing.stresses import Stress, stress_of
from bathtub.life.fit_options import FitOptions
from bathtub.life.fitting.bounds import SIGNIFICANCE
from bathtub.life.laws import Law, Lognormal, law_from, paper_of
from bathtub.life.life_fit import Interval
from bathtub.life.samples import Lives, one_sample

MOST_LEVELS = 30
_FEW_FAILURES = 10
# An extrapolation is long past half the tested range, or five times the longest time watched.
_FAR, _LONG = 0.5, 5.0
_MOST_CHECKED = 3000


@dataclass(frozen=True, slots=True)
class Coefficient(Result):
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
    """`lives` has a sample for each level, if there are few. `use` has a value for each stress."""

    fit: LinearFit
    stresses: Sequence[Stress]
    lives: Lives
    pooled: Lives
    use: Array | None
    options: FitOptions


@dataclass(frozen=True, slots=True, eq=False)
class Regression(Result):
    """ln η, or μ, is `intercept` plus each coefficient times its covariate: 1/kT in eV, ln x, x, or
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
        stress_of(name, relations[name], own, len(lives.time)) for name, own in values.items()
    ]
    options = FitOptions(law, bounds=bounds, confidence=confidence)
    return regress(lives, stresses, use or {}, options)


def relations_of(names: Iterable[str], stated: Mapping[str, str] | None) -> dict[str, str]:
    """Return the relation of each condition to life: linear, unless `stated` gives another."""
    return {**dict.fromkeys(names, "linear"), **(stated or {})}


def regress(
    lives: Lives, stresses: Sequence[Stress], use: Mapping[str, float | str], options: FitOptions
) -> Regression:
    checks.one_of("--law", options.law, ("weibull", "lognormal", "exponential"))
    if not stresses:
        raise Refusal("missing-option", option="--stress")
    in_use = _conditions(stresses, use)
    kind, shape = family_of(options)
    samples, tested = _in_samples(lives, np.array([own.values for own in stresses]).T)
    covariates = covariates_of(stresses, tested)
    _check_design(stresses, tested, covariates, failures_of(samples) > 0)
    fit = fit_linear(samples, covariates, kind, shape)

    def bounded(x: Array, z: float = 0.0) -> Array:
        return fit.position_bounds(x, z, options.confidence, options.bounds)

    def law_at(row: Array) -> Law:
        try:
            return law_from(kind, fit.position(np.append(1, row)), 1 / fit.b)
        except (Refusal, OverflowError) as error:
            raise Refusal("use-out-of-reach") from error

    units, intervals = np.eye(covariates.shape[1] + 1), dict[str, Interval]()
    if not shape:
        ends = fit.shape_bounds(options.confidence, options.bounds)
        with np.errstate(divide="ignore"):
            intervals = (
                {"sigma": _pair(1 / ends[::-1])} if kind is Lognormal else {"beta": _pair(ends)}
            )
    life = None
    if in_use is not None:
        row = covariates_of(stresses, in_use[None])[0]
        life = law_at(row)
        for name, share in (("b10", 0.1), ("median", 0.5)):
            with np.errstate(over="ignore"):
                intervals[name] = _pair(
                    np.exp(bounded(np.append(1, row), float(paper_of(kind).family.quantile(share))))
                )
    levels = []
    for at in range(len(tested)) if len(tested) <= MOST_LEVELS else ():
        own, law = samples.take(np.array([at])), law_at(covariates[at])
        faster = life.quantile(0.5) / law.quantile(0.5) if life else None
        levels.append(Level(_named(stresses, tested[at]), own.units, own.failures, law, faster))
    names = [name for own in stresses for name in own.names]
    found = Regression(
        law=options.law,
        intercept=fit.position(units[0]),
        coefficients=tuple(
            Coefficient(name, fit.position(x), _pair(bounded(x)))
            for name, x in zip(names, units[1:], strict=True)
        ),
        beta=None if kind is Lognormal else fit.b,
        sigma=1 / fit.b if kind is Lognormal else None,
        log_likelihood=fit.peak.value,
        use=None if in_use is None else _named(stresses, in_use),
        life=life,
        b10=life.quantile(0.1) if life else None,
        median=life.quantile(0.5) if life else None,
        intervals=intervals,
        common_shape=None
        if shape
        else shape_test(samples if levels else _in_thirds(samples, covariates, fit), kind),
        lack_of_fit=_lack_of_fit(samples, covariates, kind, shape) if levels else None,
        levels=tuple(levels),
        findings=(),
        _workings=RegressionWorkings(fit, stresses, samples, lives, in_use, options),
    )
    return replace(found, findings=tuple(_doubts(found, lives, stresses, in_use)))


def covariates_of(stresses: Sequence[Stress], conditions: Array) -> Array:
    return np.vstack([own.covariates(conditions[:, at]).T for at, own in enumerate(stresses)]).T


def _pair(ends: Array) -> Interval:
    return known(ends[0]), known(ends[1])


def _named(stresses: Sequence[Stress], values: Array) -> dict[str, float | str]:
    return {own.name: own.shown(value) for own, value in zip(stresses, values, strict=True)}


def _conditions(stresses: Sequence[Stress], use: Mapping[str, float | str]) -> Array | None:
    for name in use:
        checks.one_of("--use", name, [own.name for own in stresses])
    if use and (missing := [own.name for own in stresses if own.name not in use]):
        raise Refusal("use-incomplete", names=missing)
    return np.array([own.value_of(use[own.name]) for own in stresses]) if use else None


def _in_samples(lives: Lives, conditions: Array) -> tuple[Lives, Array]:
    """A sample for each set of conditions or, where they hardly repeat, for each life."""
    if len(np.unique(conditions[:: 1 + len(conditions) // 500], axis=0)) > 4 * MOST_LEVELS:
        return replace(lives, sizes=np.ones(len(conditions), int)), conditions
    codes = np.zeros(len(conditions), int)
    for column in conditions.T:
        values, own = np.unique(column, return_inverse=True)
        _, first, codes = np.unique(codes * len(values) + own, True, True)
    return lives.by_code(codes), conditions[first]


def _check_design(
    stresses: Sequence[Stress], tested: Array, covariates: Array, failing: Array
) -> None:
    """Where failures leave a coefficient free, the likelihood has no maximum: separation."""
    if not failing.any():
        raise Refusal("no-failures")
    failing = np.flatnonzero(failing)
    for own, values in zip(stresses, tested.T, strict=True):
        if not np.ptp(values):
            raise Refusal("one-stress-level", name=own.name)
        if own.labels and (
            sound := [label for at, label in enumerate(own.labels) if at not in values[failing]]
        ):
            raise Refusal("category-never-fails", name=own.name, labels=sound)
        if not np.ptp(values[failing]):
            raise Refusal("failures-at-one-level", name=own.name)
    if (
        covariates.shape[1] > 1
        and np.linalg.eigvalsh(np.corrcoef(covariates.T.take(failing, axis=1)))[0] < 1e-9
    ):
        raise Refusal("stresses-tied", names=[own.name for own in stresses])


def _in_thirds(samples: Lives, covariates: Array, fit: LinearFit) -> Lives:
    """Each life over its own scale, in three groups from the harshest conditions to the mildest."""
    chosen = np.arange(0, len(covariates), 1 + len(covariates) // _MOST_CHECKED)
    own = samples.take(chosen)
    logs = np.repeat(covariates[chosen] @ fit.scaling[1:] @ fit.peak.at[:-1] / fit.b, own.sizes)
    scale = np.exp(logs - logs.mean())
    time, after, entry = (
        None if ages is None else ages / scale for ages in (own.time, own.after, own.entry)
    )
    assert time is not None
    thirds = np.searchsorted(
        np.quantile(logs[own.failed] if own.failed.any() else logs, [1 / 3, 2 / 3]), logs
    )
    return replace(own, time=time, after=after, entry=entry).by_code(
        np.unique(thirds, return_inverse=True)[1]
    )


def _lack_of_fit(
    samples: Lives, covariates: Array, kind: type[Law], shape: float | None
) -> ChiSquare | None:
    """Against a scale of its own for each level that has a failure."""
    kept = np.flatnonzero(failures_of(samples) > 0)
    if len(kept) <= covariates.shape[1] + 1:
        return None
    try:
        free, line = (
            fit_linear(samples.take(kept), own, kind, shape).peak.value
            for own in (np.eye(len(kept))[:, 1:], covariates[kept])
        )
    except Refusal:
        return None
    return chi_square(2 * (free - line), len(kept) - covariates.shape[1] - 1)


def _doubts(
    found: Regression, lives: Lives, stresses: Sequence[Stress], use: Array | None
) -> Iterator[Finding]:
    if found.common_shape and found.common_shape.p_value < SIGNIFICANCE:
        yield Finding("shape-not-common", values={"p_value": found.common_shape.p_value})
    if found.lack_of_fit and found.lack_of_fit.p_value < SIGNIFICANCE:
        yield Finding("relation-rejected", values={"p_value": found.lack_of_fit.p_value})
    if lives.failures < _FEW_FAILURES:
        yield Finding("few-for-regression", values={"failures": lives.failures})
    for at, own in enumerate(stresses):
        kelvins = own.kelvins(own.values) if own.relation == "arrhenius" else None
        if (
            kelvins is not None
            and np.allclose(kelvins - own.values, 273.15)
            and own.values.min() > 273
        ):
            yield Finding("celsius-assumed", values={"name": own.name})
        if use is None or own.labels or found.median is None:
            continue
        least, most = own.values.min(), own.values.max()
        first, last, wanted = own.covariates(np.array([least, most, use[at]]))[:, 0]
        beyond = abs((wanted - first) / (last - first) - 0.5) - 0.5
        if beyond > 1e-9:
            times = found.median / float(lives.time.max())
            values = {
                "name": own.name,
                "use": float(use[at]),
                "least": float(least),
                "most": float(most),
                "times": times,
            }
            yield (
                Finding("long-extrapolation", values=values)
                if beyond > _FAR or times > _LONG
                else Finding("extrapolation", "info", values=values)
            )
