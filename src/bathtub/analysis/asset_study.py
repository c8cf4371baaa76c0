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
from bathtub.evidence.group_evidence import FEWEST_LIVES
from bathtub.evidence.pareto import Pareto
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
from bathtub.repairable.trend_tests import Trend, find_trend, laplace_test

_FEW_RESAMPLES = 199


@dataclass(frozen=True, slots=True)
class Policy(Result):
    """`reliability_interval_hours` is the age at which reliability falls to `target`.

    It is a reason to replace only under `wear_out`. The optima need the two costs. Without them,
    replacing at that age pays if a failure costs over `break_even` planned replacements.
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
    """`month_hours` is the running time of thirty days, over all the group's machines.

    `ledger` has its one cell. A part of a machine has no hours but those of its failures.
    """

    events: Events
    timeline: Timeline
    month_hours: float
    ledger: Ledger
    is_part: bool


@dataclass(frozen=True, slots=True, eq=False)
class AssetStudy(Result):
    """A part that the data cannot support is None. `model` is renewal, power_law or None.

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
    """The group at that position of the fleet. `detailed` adds the rival laws."""
    evidence, log = workings(fleet).evidence, fleet.log
    groups, chosen = evidence.groups, workings(fleet).order[position : position + 1]
    group, row = int(chosen[0]), fleet.groups.row(position, named=True)
    members = run_members(groups.sizes, chosen)
    members = members[groups.events.failed[members]]
    units = np.flatnonzero(groups.units.group == group)
    whole = evidence.events
    events = Events(
        whole.age[run_members(whole.sizes, units)], whole.sizes[units], whole.end[units], 0 * units
    )
    use = float(np.nan_to_num(groups.units.use[units], nan=1.0 if log.unit == "h" else 0).mean())
    confidence = options.fit.confidence

    def of_failures(values: Floats | None) -> Floats:
        return np.full(len(members), np.nan) if values is None else values[members]

    findings: list[Finding] = []
    trend = None
    if len(events.age) >= 2:
        trend = find_trend(events, confidence, 3 * HORIZON_HOURS * use or None)
    elif evidence.complete[group] >= FEWEST_LIVES:
        trend = Trend("unknown")
    if trend is not None and trend.found and evidence.verdicts[group] == "none":
        p_value = float(p_values(evidence.trend_deviate[group]))
        trend = replace(trend, verdict="none", test="against_plant", p_value=p_value)
    if trend is not None and trend.found:
        findings.append(
            Finding("trend", values={"verdict": trend.verdict, "p_value": trend.p_value})
        )
    lives = evidence.lives.take(chosen)
    if lives.entry is not None and not lives.entry.any():
        lives = replace(lives, entry=None)
    life = _life(lives, options, detailed, findings)
    if (
        life is not None
        and life.phase == "infant"
        and evidence.fits.phase[group] == "random"
        and options.fit.shape is None
    ):
        life = replace(
            life, phase="random", phase_p_value=float(evidence.fits.phase_p_value[group])
        )
    aged = workings(log).asked.new_at_start
    policy = _policy(life, trend, options, aged) if life else None
    if options.plan.costs and trend and trend.verdict == "worsening" and not aged:
        findings.append(Finding("age-unknown", "info"))
    if life is not None and life.phase != "wear_out":
        findings.append(Finding("no-wear-out", "info", values={"phase": life.phase}))

    ram = assess(
        groups.ledger[group],
        in_hours=log.unit == "h",
        ended_by_failure=bool(evidence.ended_by_failure[group]),
        repairs=of_failures(groups.events.ttr),
        waits=of_failures(groups.events.waiting),
        mtbf_model=known(life.mean) if life else None,
        confidence=confidence,
    )
    if ram.mttr is not None and (ram.mean_waiting or 0) > ram.mttr:
        findings.append(
            Finding(
                "waiting-dominates", "info", values={"waiting": ram.mean_waiting, "mttr": ram.mttr}
            )
        )
    stops, failing = workings(log).stops, groups.events.stop[members]
    wall = stops.wall[failing]
    if stops.stray is not None:
        wall = np.where(stops.stray[failing], np.nan, wall)
    own_clock = log.clock in ("tbf", "meter") and len(units) == 1
    name = group_name(fleet, position)
    model = "renewal" if life else None
    if trend and trend.found and trend.power_law:
        model = "power_law"
    return AssetStudy(
        name=name,
        failures=len(members),
        model=model,
        pareto=pareto,
        life=life,
        trend=trend,
        calendar_trend=_calendar_trend(wall) if own_clock else None,
        ram=ram,
        policy=policy,
        comparison=compare_laws(lives, life) if life and detailed else (),
        mixture=fit_mixture(lives, life) if life and detailed else None,
        age_hours=row["age_hours"],
        failure_chance_30_days=row["failure_chance_30_days"],
        findings=for_asset(findings, name),
        _workings=AssetWorkings(
            events,
            Timeline(wall, groups.events.age[members], groups.events.downtime[members]),
            HORIZON_HOURS * use * len(units),
            groups.ledger[group],
            not groups.of_whole_assets,
        ),
    )


def _life(
    lives: Lives, options: StudyOptions, detailed: bool, findings: list[Finding]
) -> LifeFit | None:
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


def _policy(life: LifeFit, trend: Trend | None, options: StudyOptions, aged: bool) -> Policy:
    """`aged` says that running time is the machine's true age."""
    assert life.law is not None
    target, costs = options.plan.target, options.plan.costs
    low, high = life.quantile_bounds(1 - target)
    wear_out = life.phase == "wear_out"
    replacement = periodic = None
    if costs and aged and trend and trend.verdict == "worsening" and (growth := trend.power_law):
        reached = workings(growth)
        scale = reached.age * reached.count ** (-1 / growth.beta)
        periodic = minimal_repair(Weibull(growth.beta, scale), **costs)
    elif costs and wear_out and not (trend and trend.found):
        replacement = best_replacement(
            life.law, **costs, shape_bounds=life.intervals.get("beta", ())
        )
    intervals = {"reliability_interval_hours": (known(low), known(high))}
    age = life.law.quantile(1 - target)
    ratio = break_even(life.law, age) if wear_out and age > 0 else None
    return Policy(wear_out, target, age, intervals, replacement, periodic, ratio)


def _calendar_trend(wall: Array) -> Statistic | None:
    """From the first failure to the last."""
    days = np.sort(wall[~np.isnan(wall)])
    ages = (days - days[:1])[1:]
    if len(ages) < 3 or ages[-1] <= 0:
        return None
    events = Events(ages, np.array([len(ages)]), ages[-1:], np.zeros(1, int))
    return laplace_test(events)
