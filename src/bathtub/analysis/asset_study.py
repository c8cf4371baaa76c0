"""The study of one asset: trend first, then the life law, availability and what to do."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from bathtub.analysis.fleet import HORIZON_HOURS, Fleet, group_name
from bathtub.core.arrays import Array, Floats, run_members
from bathtub.core.findings import Finding, Refusal, for_asset
from bathtub.core.ledger import Ledger
from bathtub.core.results import HIDDEN, Result, known, workings
from bathtub.decisions.calculators.replacement import (
    MinimalRepair,
    Replacement,
    best_replacement,
    break_even,
    minimal_repair,
)
from bathtub.evidence.group_evidence import FEWEST_LIVES, Evidence
from bathtub.evidence.pareto import Pareto
from bathtub.evidence.row_trail import RowTrail
from bathtub.history.log import Log
from bathtub.inputs.settings.study_options import StudyOptions
from bathtub.life.comparing.alternatives import Candidate, Mixture, compare_laws, fit_mixture
from bathtub.life.fit_law import fit_lives
from bathtub.life.fitting.bounds import p_values
from bathtub.life.fitting.goodness_of_fit import RESAMPLES, Statistic
from bathtub.life.laws import Weibull
from bathtub.life.life_fit import LifeFit
from bathtub.life.samples import Lives
from bathtub.repairable.events import Events
from bathtub.repairable.ram import Ram, assess
from bathtub.repairable.trend_tests import FEWEST_FAILURES, Trend, find_trend, laplace_test

_FEW_RESAMPLES = 199  # Enough for a test of fit at 5 %, on assets that the report does not detail.
_FORECAST_MONTHS = 3  # The power law looks a quarter ahead, as the plant's forecast usually does.


@dataclass(frozen=True, slots=True)
class Policy(Result):
    """When to replace. Reliability falls to `target` at the age `reliability_interval_hours`.

    That age is a reason to replace only under `wear_out`. Replacing then pays if a failure costs
    more than `break_even` planned replacements. The two optima, `replacement` and
    `minimal_repair`, need the costs of a failure and of a planned replacement.
    """

    wear_out: bool
    target: float
    reliability_interval_hours: float
    intervals: Mapping[str, tuple[float | None, float | None]]
    replacement: Replacement | None
    minimal_repair: MinimalRepair | None
    break_even: float | None


@dataclass(frozen=True, slots=True, eq=False)
class Timeline:
    """Each failure's date in wall hours, its age and its downtime. NaN where unknown."""

    wall: Floats
    age: Floats
    downtime: Floats


@dataclass(frozen=True, slots=True, eq=False)
class AssetWorkings:
    """What a report needs beside the study of an asset."""

    events: Events
    timeline: Timeline
    month_hours: float  # the running time of thirty days, over all the group's machines
    ledger: Ledger  # with one cell
    is_part: bool  # a part of a machine has no stopped hours but those of its failures
    trail: RowTrail


@dataclass(frozen=True, slots=True, eq=False)
class AssetStudy(Result):
    """The study of one asset or other group. A field that the data cannot support is None.

    `model` is "power_law" if the failures show a trend, or else "renewal" if a life law was fitted.
    `calendar_trend` is Laplace's test on the dates, where running time has a clock of its own.
    """

    name: str
    failures: int
    model: str | None
    pareto: Pareto | None
    life: LifeFit | None
    trend: Trend | None
    calendar_trend: Statistic | None
    ram: Ram
    policy: Policy | None
    comparison: tuple[Candidate, ...]
    mixture: Mixture | None
    age_hours: float | None
    failure_chance_30_days: float | None
    findings: tuple[Finding, ...] = field(metadata=HIDDEN)
    _workings: AssetWorkings = field(metadata=HIDDEN, repr=False)


def study_asset(
    fleet: Fleet, position: int, pareto: Pareto | None, options: StudyOptions, detailed: bool
) -> AssetStudy:
    """Study the group in the row of the fleet at that `position`.

    `detailed` adds the rival life laws, and makes the test of fit more precise.
    """
    evidence, log = workings(fleet).evidence, fleet.log
    groups, group = evidence.groups, int(workings(fleet).order[position])
    units = np.flatnonzero(groups.units.group == group)
    trail = RowTrail(log, evidence, group)
    failures = trail.failures
    events = _events_of_units(evidence.events, units)
    # The running time in one hour of the calendar. An unknown use counts as day and night.
    use = float(np.nan_to_num(groups.units.use[units], nan=1.0 if log.unit == "h" else 0).mean())
    confidence = options.fit.confidence

    def per_failure(values: Floats | None) -> Floats:
        return np.full(len(failures), np.nan) if values is None else values[failures]

    findings: list[Finding] = []
    forecast_period = _FORECAST_MONTHS * HORIZON_HOURS * use or None
    trend = _trend(evidence, group, events, confidence, forecast_period)
    if trend is not None and trend.found:
        findings.append(
            Finding("trend", values={"verdict": trend.verdict, "p_value": trend.p_value})
        )
    lives = evidence.lives.take(np.array([group]))
    if lives.entry is not None and not lives.entry.any():
        lives = replace(lives, entry=None)
    life = _fit_life(lives, options, detailed, findings)
    if life is not None and options.fit.shape is None:
        life = _with_checked_phase(life, evidence, group)
    age_is_known = workings(log).asked.new_at_start
    policy = _policy(life, trend, options, age_is_known) if life else None
    if options.plan.costs and trend and trend.verdict == "worsening" and not age_is_known:
        findings.append(Finding("age-unknown", "info"))
    if life is not None and life.phase != "wear_out":
        findings.append(Finding("no-wear-out", "info", values={"phase": life.phase}))

    ram = assess(
        groups.ledger[group],
        in_hours=log.unit == "h",
        ended_by_failure=bool(evidence.ended_by_failure[group]),
        repairs=per_failure(groups.events.ttr),
        waits=per_failure(groups.events.waiting),
        mtbf_model=known(life.mean) if life else None,
        confidence=confidence,
    )
    if ram.mttr is not None and (ram.mean_waiting or 0) > ram.mttr:
        findings.append(
            Finding(
                "waiting-dominates", "info", values={"waiting": ram.mean_waiting, "mttr": ram.mttr}
            )
        )
    wall = _trusted_dates(log, groups.events.stop[failures])
    has_running_clock = log.clock in ("tbf", "meter") and len(units) == 1
    name, row = group_name(fleet, position), fleet.groups.row(position, named=True)
    model = "renewal" if life else None
    if trend and trend.found and trend.power_law:
        model = "power_law"
    return AssetStudy(
        name=name,
        failures=len(failures),
        model=model,
        pareto=pareto,
        life=life,
        trend=trend,
        calendar_trend=_calendar_trend(wall) if has_running_clock else None,
        ram=ram,
        policy=policy,
        comparison=compare_laws(lives, life) if life and detailed else (),
        mixture=fit_mixture(lives, life) if life and detailed else None,
        age_hours=row["age_hours"],
        failure_chance_30_days=row["failure_chance_30_days"],
        findings=for_asset(findings, name),
        _workings=AssetWorkings(
            events,
            Timeline(wall, groups.events.age[failures], groups.events.downtime[failures]),
            HORIZON_HOURS * use * len(units),
            groups.ledger[group],
            not groups.of_whole_assets,
            trail,
        ),
    )


def _events_of_units(events: Events, units: Array) -> Events:
    """Return the events of those units, as one group."""
    ages = events.age[run_members(events.sizes, units)]
    sizes, ends = events.sizes[units], events.end[units]
    return replace(events, age=ages, sizes=sizes, end=ends, group=np.zeros_like(units))


def _trend(
    evidence: Evidence, group: int, events: Events, confidence: float, period: float | None
) -> Trend | None:
    """Return the trend of a group's `events`, with a forecast over `period` of running time.

    A trend that the whole plant shares gets the verdict "none". Lives in an unknown order get
    "unknown", and too few failures give None.
    """
    if len(events.age) < 2:
        return Trend("unknown") if evidence.complete[group] >= FEWEST_LIVES else None
    trend = find_trend(events, confidence, period)
    if trend.found and evidence.verdicts[group] == "none":
        p_value = float(p_values(evidence.trend_deviate[group]))
        return replace(trend, verdict="none", test="against_plant", p_value=p_value)
    return trend


def _with_checked_phase(life: LifeFit, evidence: Evidence, group: int) -> LifeFit:
    """Return the fit, with the phase "random" if its early failures come only from pooling."""
    if life.phase == "infant" and evidence.fits.phase[group] == "random":
        p_value = float(evidence.fits.phase_p_value[group])
        return replace(life, phase="random", phase_p_value=p_value)
    return life


def _trusted_dates(log: Log, positions: Array) -> Floats:
    """Return the dates of the stops at those positions, in wall hours. A stray date is NaN."""
    stops = workings(log).stops
    if stops.stray is None:
        return stops.wall[positions]
    return np.where(stops.stray[positions], np.nan, stops.wall[positions])


def _fit_life(
    lives: Lives, options: StudyOptions, detailed: bool, findings: list[Finding]
) -> LifeFit | None:
    """Fit a life law, or return None. Add the fit's findings, or the reason, to `findings`."""
    if lives.failures < FEWEST_LIVES:
        findings.append(Finding("few-failures", values={"complete": lives.failures}))
        return None
    try:
        life = fit_lives(lives, options.fit, RESAMPLES if detailed else _FEW_RESAMPLES)
    except Refusal as refusal:
        if refusal.code not in ("no-estimate", "too-few-points"):
            raise
        findings.append(Finding("no-fit", values={"refusal": refusal}))
        return None
    findings += life.findings
    return life


def _policy(
    life: LifeFit, trend: Trend | None, options: StudyOptions, age_is_known: bool
) -> Policy:
    """Return when to replace: by the power law if the asset worsens, or else by its life law.

    `age_is_known` says that the running time is the machine's true age, as the power law needs.
    """
    assert life.law is not None
    target, costs = options.plan.target, options.plan.costs
    low, high = life.quantile_bounds(1 - target)
    wear_out = life.phase == "wear_out"
    power_law = trend.power_law if trend and trend.verdict == "worsening" else None
    replacement = periodic_renewal = None
    if costs and age_is_known and power_law:
        reached = workings(power_law)
        scale = reached.age * reached.count ** (-1 / power_law.beta)
        periodic_renewal = minimal_repair(Weibull(power_law.beta, scale), **costs)
    elif costs and wear_out and not (trend and trend.found):
        replacement = best_replacement(
            life.law, **costs, shape_bounds=life.intervals.get("beta", ())
        )
    intervals = {"reliability_interval_hours": (known(low), known(high))}
    age = life.law.quantile(1 - target)
    cost_ratio = break_even(life.law, age) if wear_out and age > 0 else None
    return Policy(wear_out, target, age, intervals, replacement, periodic_renewal, cost_ratio)


def _calendar_trend(wall: Array) -> Statistic | None:
    """Return Laplace's test on the failures' dates, between the first and the last, or None.

    `wall` holds the dates in wall hours, with NaN where unknown.
    """
    dates = np.sort(wall[~np.isnan(wall)])
    ages = (dates - dates[:1])[1:]
    if len(ages) < FEWEST_FAILURES or ages[-1] <= 0:
        return None
    events = Events(ages, np.array([len(ages)]), ages[-1:], np.zeros(1, int))
    return laplace_test(events)
