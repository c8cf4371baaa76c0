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
from bathtub.life.fitting.goodness_of_fit import GoodnessOfFit
from bathtub.life.fitting.kernel import maximise
from bathtub.life.fitting.likelihood import Likelihood
from bathtub.life.laws import LAWS, Exponential, Law, Normal, Weibull, law_from, line_of
from bathtub.life.laws import weibull_coefficients as coefficients
from bathtub.life.life_fit import SMALL_SAMPLE, AtMean, FitWorkings, Interval, LifeFit, Points
from bathtub.life.samples import Lives, in_rows

# Two parameters fit two failures exactly, so a test of fit needs a third.
FEWEST_TO_TEST = 3
# Likewise, three parameters need a fourth failure.
_FEWEST_FOR_A_LOCATION = 4
# The correction of β needs three failures. From 50 on, it is under 3 % and is not shown.
_FAILURES_FOR_UNBIASING = range(3, 50)
# A judgement: warn if the law puts more than this share of failures before any unit was watched.
_MUCH_UNSEEN = 0.1
# A normal law whose mean is under three deviations gives over 0.1 % of negative lives.
_SIGMAS_ABOVE_ZERO = 3
# Ranks need an element for each unit, which takes too much memory beyond this many units.
_MOST_RANKED = 5_000_000

_Ordered = tuple[Array, Array]
"""The times and the statuses of a sample's units, as `Lives.ordered` gives them."""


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
    ordered = _ordered_if_rankable(lives)
    method = options.fit_method
    if method != "mle" and ordered is None and options.weibull is None:
        raise Refusal("ranks-need-exact-times")
    formula = ranks.formula_for(options.rank_formula, lives.units)
    estimator = Estimator(kind, method, formula, shape, options.law == "weibull3")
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
        log_likelihood = float(likelihood.at(*likelihood.point(location, scale)).value[0])
    parameter_count = 1 if shape is not None else 3 if origin else 2
    two_by_likelihood = method == "mle" and parameter_count == 2
    points = _points(lives, ordered, formula)
    if lives.first_entry:
        # The observed shares are among the units that reached the first entry age. The law says
        # how many units failed before that age.
        points = Points(points.time, 1 - law.reliability(lives.first_entry) * (1 - points.share))
    phase, phase_p_value = _phase(lives, options.shape)
    beta_unbiased = None
    if kind is Weibull and two_by_likelihood and lives.failures in _FAILURES_FOR_UNBIASING:
        beta_unbiased = (lives.failures - 2) / (lives.failures - 0.68) / scale
    a_and_b = dict(zip("ab", coefficients(1 / scale), strict=True)) if kind is Weibull else None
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
        log_likelihood=log_likelihood,
        aicc=aicc_of(log_likelihood, parameter_count, lives.units),
        beta_unbiased=beta_unbiased,
        ranks=None if ordered is None else formula,
        r_squared=_r_squared(kind, points, origin),
        mean=law.mean,
        std=law.std,
        b10=law.quantile(0.1),
        coefficients=a_and_b,
        at_mean=_at_mean(law),
        gof=_test_of_fit(law, lives, ordered, points, estimator, resamples, seed),
        _workings=FitWorkings(
            name="weibull3" if origin else kind.name,
            shape_fixed=options.shape is not None,
            lives=lives,
            points=points,
            region=region if np.isfinite(peak.b[0]) else None,
        ),
    )
    result = replace(result, intervals=_intervals(result, law, shape is not None))
    is_small = lives.failures in calibration.FAILURES and lives.units <= calibration.MOST_LIVES
    if ordered is not None and resamples and is_small and two_by_likelihood and kind is not Normal:
        calibrated = calibration.calibrated(law, *ordered, options.confidence, seed)
        if calibration.stopped_at_a_time(*ordered):
            calibrated = calibration.widest(calibrated, result.intervals)
        intervals = {name: (known(low), known(high)) for name, (low, high) in calibrated.items()}
        result = replace(result, calibrated_intervals=intervals)
    return replace(result, findings=tuple(_doubts(result, law, lives, options)))


def aicc_of(log_likelihood: float, parameters: int, units: int) -> float | None:
    """Return Akaike's criterion, corrected for small samples: None if the units are too few."""
    spare_units = units - parameters - 1
    if spare_units <= 0:
        return None
    return 2 * parameters * (1 + (parameters + 1) / spare_units) - 2 * log_likelihood


def _ordered_if_rankable(lives: Lives) -> _Ordered | None:
    """Return the units in order. Intervals, late entries or too many units give None."""
    return lives.ordered() if lives.plain and lives.units <= _MOST_RANKED else None


def _test_of_fit(
    law: Law,
    lives: Lives,
    ordered: _Ordered | None,
    points: Points,
    estimator: Estimator,
    resamples: int,
    seed: int,
) -> GoodnessOfFit | None:
    """Return the goodness of fit, or None if this kind of sample cannot be tested."""
    if not resamples or lives.failures < FEWEST_TO_TEST:
        return None
    if ordered is not None:
        table = goodness_of_fit.table_ks(law, points.time, points.share, lives.failures)
        return goodness_of_fit.goodness_of_fit(law, *ordered, estimator, table, resamples, seed)
    entry = lives.common_entry
    if not entry or line_of(law).origin or lives.units > _MOST_RANKED:
        return None
    test = goodness_of_fit.goodness_of_fit(
        law, *lives.ordered(), replace(estimator, method="mle"), None, resamples, seed, entry
    )
    return test if test.resamples else None


def _estimate(estimator: Estimator, lives: Lives, ordered: _Ordered | None) -> Law:
    """Return the estimated law, or refuse. A location γ that cannot be estimated is left out."""
    sample = lives
    if estimator.method != "mle" and ordered is not None:
        sample = in_rows(ordered[0][None], ordered[1][None])
    location, scale, origin = (float(values[0]) for values in estimator(sample))
    if estimator.located and (lives.failures < _FEWEST_FOR_A_LOCATION or not origin):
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
    """Return the Weibayes result for a sample with no failure: bounds, and no law.

    The lower bound is the η under which seeing no failure has the chance 1 − confidence.
    """
    if shape is None:
        raise Refusal("no-failures")
    longest = float(lives.time.max())
    exposures = (lives.time / longest) ** shape
    if lives.entry is not None:
        exposures -= (lives.entry / longest) ** shape
    eta = longest * (float(lives.weights @ exposures) / -math.log1p(-options.confidence)) ** (
        1 / shape
    )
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
    """Return the points of one sample for probability paper, by median ranks where possible."""
    return _points(lives, _ordered_if_rankable(lives), "median")


def _points(lives: Lives, ordered: _Ordered | None, formula: str) -> Points:
    """Return the points by the rank `formula`, or by Kaplan-Meier or Turnbull with no ranks."""
    if ordered is None:
        steps = empirical(lives, 0.95)
        times = np.array([step.time for step in steps])
        return Points(times, 1 - np.array([step.reliability for step in steps]))
    time, share = (rows[0] for rows in ranks.positions(ordered[0][None], ordered[1][None], formula))
    return Points(time[~np.isnan(share)], share[~np.isnan(share)])


def _r_squared(kind: type[Law], points: Points, origin: float) -> float | None:
    """Return the r² of the points on probability paper. Two points always line up: None."""
    _, _, r_squared = ranks.regress(kind, points.time[None] - origin, points.share[None], "rrx")
    return known(r_squared[0]) if len(points.time) > 2 else None


def _phase(lives: Lives, fixed_shape: float | None) -> tuple[Phase, float | None]:
    """Return the phase of the bathtub curve, and the p-value of the test of β = 1.

    The test uses the two-parameter Weibull, whatever law is shown. A shape that the user fixed
    gives the phase with no test.
    """
    if fixed_shape is not None:
        return "wear_out" if fixed_shape > 1 else "infant" if fixed_shape < 1 else "random", None
    likelihood = Likelihood(lives, Weibull)
    deviate = ageing_deviate(likelihood, maximise(likelihood), np.array([lives.units]))
    return phases(deviate)[0].item(), None if np.isnan(deviate[0]) else float(p_values(deviate)[0])


def _at_mean(law: Law) -> AtMean:
    functions = (law.reliability, law.unreliability, law.density, law.hazard)
    return AtMean(*(function(law.mean) for function in functions))


@np.errstate(over="ignore", divide="ignore")
def _intervals(result: LifeFit, law: Law, shape_is_fixed: bool) -> dict[str, Interval]:
    """Return the bounds on each fitted parameter and on B10, by name."""
    region = workings(result).region
    if region is None:
        return {}
    location = region.position(0.0)[:, 0]
    scale = None if shape_is_fixed else region.scale()[:, 0]
    if isinstance(law, Weibull):
        bounds = {"beta": None if scale is None else 1 / scale[::-1], "eta": np.exp(location)}
    elif isinstance(law, Exponential):
        bounds = {"rate": np.exp(-location[::-1])}
    else:
        bounds = {"mu": location, "sigma": scale}
    bounds["b10"] = result.quantile_bounds(0.1)
    return {
        name: (known(ends[0]), known(ends[1])) for name, ends in bounds.items() if ends is not None
    }


def _doubts(result: LifeFit, law: Law, lives: Lives, options: FitOptions) -> list[Finding]:
    """Return the findings that qualify a fit."""
    findings = []
    origin = line_of(law).origin
    if result.gof is not None and result.gof.rejected:
        values = {"p_value": result.gof.ad.p_value, "law": workings(result).name}
        findings.append(Finding("fit-rejected", values=values))
    if result.failures < SMALL_SAMPLE:
        findings.append(Finding("small-sample", values={"failures": result.failures}))
    if options.law == "weibull3" and not origin:
        findings.append(Finding("no-location"))
    elif origin:
        findings.append(Finding("location-held", "info", values={"gamma": origin}))
    if (isinstance(law, Normal) and law.mu < _SIGMAS_ABOVE_ZERO * law.sigma) or origin < 0:
        findings.append(Finding("negative-lives", values={"share": law.unreliability(0.0)}))
    if options.shape is not None:
        findings.append(Finding("shape-assumed", "info", values={"shape": options.shape}))
    if lives.first_entry and (unseen := law.unreliability(lives.first_entry)) > _MUCH_UNSEEN:
        findings.append(
            Finding("early-lives-unseen", values={"age": lives.first_entry, "share": unseen})
        )
    if not lives.plain and result.gof is None:
        findings.append(Finding("fit-untested", "info"))
    return findings
