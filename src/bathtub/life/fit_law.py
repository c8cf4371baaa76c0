"""Fitting one sample: the estimate, its bounds, its tests, and the doubts that go with them.

Sources, listed in docs/methods.md: Abernethy (2006) for the bias of β, and Nelson (1985) for
Weibayes.
"""

import math
from dataclasses import replace

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.findings import Finding, Refusal
from bathtub.core.results import known, workings
from bathtub.life.empirical import empirical
from bathtub.life.fit_options import FitOptions
from bathtub.life.fitting import calibration, goodness_of_fit, ranks
from bathtub.life.fitting.bounds import Phase, Region, ageing_deviate, p_values, phases
from bathtub.life.fitting.estimator import Estimator
from bathtub.life.fitting.kernel import maximise
from bathtub.life.fitting.likelihood import Likelihood
from bathtub.life.laws import LAWS, Exponential, Law, Normal, Weibull, law_from, line_of
from bathtub.life.laws import weibull_coefficients as coefficients
from bathtub.life.life_fit import SMALL_SAMPLE, AtMean, FitWorkings, Interval, LifeFit, Points
from bathtub.life.samples import Lives, in_rows

FEWEST_TO_TEST = 3
_MUCH_UNSEEN = 0.1
_MOST_RANKED = 5_000_000


def fit_lives(
    lives: Lives,
    options: FitOptions,
    resamples: int = goodness_of_fit.RESAMPLES,
    seed: int = goodness_of_fit.SEED,
) -> LifeFit:
    """Fit a checked sample. With no resamples, the goodness of fit is left out."""
    kind = LAWS.get(options.law, Weibull)
    shape = 1.0 if kind is Exponential else options.shape
    if lives.failures == 0:
        return _without_failures(lives, options, shape)
    rankable = lives.plain and lives.units <= _MOST_RANKED
    method = options.fit_method
    if method != "mle" and not rankable and options.weibull is None:
        raise Refusal("ranks-need-exact-times")
    formula = ranks.formula_for(options.rank_formula, lives.units)
    estimator = Estimator(kind, method, formula, shape, options.law == "weibull3")
    ordered = lives.ordered() if rankable else None
    if options.weibull is not None:
        # Parameters read off paper were fitted too, by eye: the nearest method is regression.
        law: Law = Weibull(*options.weibull)
        estimator = replace(estimator, method="rrx" if method == "mle" else method)
        method = "given"
        if line_of(law).origin >= lives.time[lives.failed].min():
            raise Refusal("location-too-late", first=float(lives.time[lives.failed].min()))
    else:
        law = _estimate(estimator, lives, ordered)
    location, scale, origin = line_of(law)
    if estimator.located and not origin:
        estimator = replace(estimator, located=False)

    likelihood = Likelihood(lives.shifted(origin), kind)
    peak = maximise(likelihood, None if shape is None else np.array([shape]))
    region = Region(likelihood, peak, options.confidence, options.bounds, shape is not None)
    with np.errstate(all="ignore"):
        value = float(likelihood.at(*likelihood.point(location, scale)).value[0])
    fitted = 1 if shape is not None else 3 if origin else 2
    spare = lives.units - fitted - 1
    points = _points(lives, ordered, formula)
    if lives.first_entry:
        # Observed shares are of those who got that far. The law says how many did not.
        points = Points(points.time, 1 - law.reliability(lives.first_entry) * (1 - points.share))
    phase, phase_p_value = _phase(lives, options.shape)
    small = kind is Weibull and method == "mle" and fitted == 2 and 3 <= lives.failures < 50
    result = LifeFit(
        law=law,
        method=method,
        parameters=law.to_dict(),
        intervals={},
        bounds=options.bounds,
        confidence=options.confidence,
        failures=lives.failures,
        suspensions=lives.units - lives.failures,
        phase=phase,
        phase_p_value=phase_p_value,
        log_likelihood=value,
        aicc=2 * fitted * (1 + (fitted + 1) / spare) - 2 * value if spare > 0 else None,
        beta_unbiased=(lives.failures - 2) / (lives.failures - 0.68) / scale if small else None,
        ranks=formula if rankable else None,
        r_squared=_r_squared(kind, points, origin),
        mean=law.mean,
        std=law.std,
        b10=law.quantile(0.1),
        coefficients=dict(zip("ab", coefficients(1 / scale), strict=True))
        if kind is Weibull
        else None,
        at_mean=_at_mean(law),
        _workings=FitWorkings(
            name="weibull3" if origin else kind.name,
            shape_fixed=options.shape is not None,
            lives=lives,
            points=points,
            region=region if np.isfinite(peak.b[0]) else None,
        ),
    )
    if ordered is not None and resamples and lives.failures >= FEWEST_TO_TEST:
        size = lives.failures
        table = goodness_of_fit.table_ks(law, points.time, points.share, size)
        result = replace(
            result,
            gof=goodness_of_fit.goodness_of_fit(law, *ordered, estimator, table, resamples, seed),
        )
    elif (
        (entry := lives.common_entry)
        and resamples
        and not origin
        and lives.failures >= FEWEST_TO_TEST
        and lives.units <= _MOST_RANKED
    ):
        test = goodness_of_fit.goodness_of_fit(
            law, *lives.ordered(), replace(estimator, method="mle"), None, resamples, seed, entry
        )
        result = replace(result, gof=test if test.resamples else None)
    result = replace(result, intervals=_intervals(result, law, shape is not None))
    few = lives.failures in calibration.FAILURES and lives.units <= calibration.MOST_LIVES
    if (
        ordered is not None
        and resamples
        and few
        and fitted == 2
        and method == "mle"
        and kind is not Normal
    ):
        found = calibration.calibrated(law, *ordered, options.confidence, seed)
        if calibration.stopped_at_a_time(*ordered):
            found = calibration.widest(found, result.intervals)
        result = replace(
            result,
            calibrated_intervals={name: (known(a), known(b)) for name, (a, b) in found.items()},
        )
    return replace(result, findings=tuple(_doubts(result, law, lives, options)))


def _estimate(estimator: Estimator, lives: Lives, ordered: tuple[Array, Array] | None) -> Law:
    sample = lives
    if estimator.method != "mle" and ordered is not None:
        sample = in_rows(ordered[0][None], ordered[1][None])
    location, scale, origin = (float(x[0]) for x in estimator(sample))
    if estimator.located and (lives.failures < 4 or not origin):
        return _estimate(replace(estimator, located=False), lives, ordered)
    if not math.isfinite(location + scale):
        if estimator.method != "mle":
            raise Refusal("too-few-points")
        raise Refusal("no-estimate")
    try:
        return law_from(estimator.kind, location, scale, origin)
    except (Refusal, OverflowError) as error:
        raise Refusal("no-estimate") from error


def _without_failures(lives: Lives, options: FitOptions, shape: float | None) -> LifeFit:
    """Weibayes: the η under which seeing no failure is as unlikely as the confidence allows."""
    if shape is None:
        raise Refusal("no-failures")
    longest = float(lives.time.max())
    seen = (lives.time / longest) ** shape
    if lives.entry is not None:
        seen -= (lives.entry / longest) ** shape
    eta = longest * (float(lives.weights @ seen) / -math.log1p(-options.confidence)) ** (1 / shape)
    floor = Weibull(shape, eta)
    intervals: dict[str, Interval] = {"b10": (floor.quantile(0.1), None)}
    parameters: dict[str, float | None]
    if options.law == "exponential":
        parameters, intervals["rate"] = {"rate": None}, (None, 1 / eta)
    else:
        parameters, intervals["eta"] = {"beta": shape, "eta": None, "gamma": 0.0}, (eta, None)
    values = {"confidence": options.confidence, "eta": eta}
    return LifeFit(
        law=None,
        method="mle",
        parameters=parameters,
        intervals=intervals,
        bounds="one-sided",
        confidence=options.confidence,
        failures=0,
        suspensions=lives.units,
        phase=_phase(lives, shape)[0],
        findings=(Finding("lower-bound-only", values=values),),
        _workings=FitWorkings(options.law, True, lives, floor=floor),
    )


def points_of(lives: Lives) -> Points:
    """Of one sample, by median ranks where it has ranks."""
    return _points(
        lives, lives.ordered() if lives.plain and lives.units <= _MOST_RANKED else None, "median"
    )


def _points(lives: Lives, ordered: tuple[Array, Array] | None, formula: str) -> Points:
    if ordered is None:
        steps = empirical(lives, 0.95)
        times = np.array([step.time for step in steps])
        return Points(times, 1 - np.array([step.reliability for step in steps]))
    time, share = (x[0] for x in ranks.positions(ordered[0][None], ordered[1][None], formula))
    return Points(time[~np.isnan(share)], share[~np.isnan(share)])


def _r_squared(kind: type[Law], points: Points, origin: float) -> float | None:
    value = float(ranks.regress(kind, points.time[None] - origin, points.share[None], "rrx")[2][0])
    return value if len(points.time) > 2 and math.isfinite(value) else None


def _phase(lives: Lives, assumed: float | None) -> tuple[Phase, float | None]:
    """From the two-parameter Weibull, whatever law is shown, unless the user fixed the shape."""
    if assumed is not None:
        return "wear_out" if assumed > 1 else "infant" if assumed < 1 else "random", None
    likelihood = Likelihood(lives, Weibull)
    deviate = ageing_deviate(likelihood, maximise(likelihood), np.array([lives.units]))
    return phases(deviate)[0].item(), None if np.isnan(deviate[0]) else float(p_values(deviate)[0])


def _at_mean(law: Law) -> AtMean:
    functions = (law.reliability, law.unreliability, law.density, law.hazard)
    return AtMean(*(function(law.mean) for function in functions))


@np.errstate(over="ignore", divide="ignore")
def _intervals(result: LifeFit, law: Law, fixed: bool) -> dict[str, Interval]:
    region = workings(result).region
    if region is None:
        return {}
    location = region.position(0.0)[:, 0]
    scale = None if fixed else region.scale()[:, 0]
    if isinstance(law, Weibull):
        found = {"beta": None if scale is None else 1 / scale[::-1], "eta": np.exp(location)}
    elif isinstance(law, Exponential):
        found = {"rate": np.exp(-location[::-1])}
    else:
        found = {"mu": location, "sigma": scale}
    found["b10"] = result.quantile_bounds(0.1)
    return {
        name: (known(ends[0]), known(ends[1])) for name, ends in found.items() if ends is not None
    }


def _doubts(result: LifeFit, law: Law, lives: Lives, options: FitOptions) -> list[Finding]:
    found = []
    origin = line_of(law).origin
    if result.gof is not None and result.gof.rejected:
        values = {"p_value": result.gof.ad.p_value, "law": workings(result).name}
        found.append(Finding("fit-rejected", values=values))
    if result.failures < SMALL_SAMPLE:
        found.append(Finding("small-sample", values={"failures": result.failures}))
    if options.law == "weibull3" and not origin:
        found.append(Finding("no-location"))
    elif origin:
        found.append(Finding("location-held", "info", values={"gamma": origin}))
    if (isinstance(law, Normal) and law.mu < 3 * law.sigma) or origin < 0:
        found.append(Finding("negative-lives", values={"share": law.unreliability(0.0)}))
    if options.shape is not None:
        found.append(Finding("shape-assumed", "info", values={"shape": options.shape}))
    if lives.first_entry and (unseen := law.unreliability(lives.first_entry)) > _MUCH_UNSEEN:
        found.append(
            Finding("early-lives-unseen", values={"age": lives.first_entry, "share": unseen})
        )
    if not lives.plain and result.gof is None:
        found.append(Finding("fit-untested", "info"))
    return found
