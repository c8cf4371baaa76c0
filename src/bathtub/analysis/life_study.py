"""The study of a file of lives: the fit and its rivals, then groups, stresses and forecasts."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Unpack

from bathtub.analysis.life_calculators import remaining_life
from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding, Refusal, for_asset
from bathtub.core.origin import FromTable, Origin
from bathtub.core.results import HIDDEN, Result, Source
from bathtub.inputs.lives.life_file import groups_in, open_lives, pooled_in_silence, stresses_in
from bathtub.inputs.settings.fit_choices import FitChoices
from bathtub.life.comparing.alternatives import (
    Candidate,
    Mixture,
    ModeFit,
    compare_laws,
    fit_mixture,
    fit_modes,
)
from bathtub.life.comparing.compare_groups import GroupDifference, compare_groups
from bathtub.life.comparing.regression import Regression, regress
from bathtub.life.empirical import Step, empirical
from bathtub.life.fit_law import fit_lives
from bathtub.life.fit_options import FitOptions
from bathtub.life.fitting.goodness_of_fit import RESAMPLES
from bathtub.life.laws import Law
from bathtub.life.life_fit import LifeFit
from bathtub.life.prediction import FailureForecast, forecast_failures
from bathtub.life.remaining import RemainingLife
from bathtub.life.samples import Lives
from bathtub.tables.read_tables import Input
from bathtub.tables.table_choices import TableChoices

_GROUP_RESAMPLES = 999
_MOST_COMPARED = 200_000


@dataclass(frozen=True, slots=True, eq=False)
class GroupLife(Result):
    """`reason` is the code that says why there is no `life`."""

    label: str
    units: int
    failures: int
    life: LifeFit | None
    reason: str | None = None
    forecast: FailureForecast | None = None
    remaining: RemainingLife | None = None


@dataclass(frozen=True, slots=True, eq=False)
class LifeStudy(FromTable):
    """Times are in the file's own `unit`. `empirical` is the Kaplan-Meier or Turnbull estimate.

    Beside `groups` or a `regression`, `life` is the fit of all the lives pooled.
    """

    source: Source
    unit: str | None
    life: LifeFit
    empirical: tuple[Step, ...]
    comparison: tuple[Candidate, ...]
    modes: tuple[ModeFit, ...]
    mixture: Mixture | None
    remaining: RemainingLife | None
    findings: tuple[Finding, ...]
    _workings: FitOptions = field(metadata=HIDDEN, repr=False)
    groups: tuple[GroupLife, ...] = ()
    difference: GroupDifference | None = None
    regression: Regression | None = None
    forecast: FailureForecast | None = None
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)


def fit_file(
    source: Input,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    age: float | None = None,
    at: float | None = None,
    by: str | None = None,
    stress: Mapping[str, str] | None = None,
    use: Mapping[str, float | str] | None = None,
    horizon: float | None = None,
    until: dt.date | None = None,
    dates: str | None = None,
    **choices: Unpack[FitChoices],
) -> LifeStudy:
    """Fit the lives of a table.

    `columns` can name time, status, count, after, entry, suspensions, inspected, at_risk, survivors
    and mode. `age` and `at` ask for the remaining life under the fitted law. `source` is a path, a
    binary file or a frame. `choices` are the options of `fit`.

    `by` names a column of groups to compare. `stress` and `use` are as for `fit_regression`, by
    header. `horizon` asks how many survivors will fail in that much more time. For dates
    (`columns` in_service and failed_on), `until` is the day of the data, and `dates` their order.

    >>> round(bathtub.fit_file("turbine_generator.csv").life.law.beta, 3)
    0.642
    """
    options = FitOptions(**choices)
    reading = TableChoices(sheet=sheet, encoding=encoding, decimal=decimal, columns=columns or {})
    asked = {
        "age": age,
        "at": at,
        "by": by,
        "stress": stress,
        "use": use,
        "horizon": horizon,
        "until": until,
        "dates": dates,
    }
    _check({name: value for name, value in asked.items() if value}, options)
    table, as_read, read = open_lives(
        source, reading, [by] if by else list(stress or ()), until, dates
    )
    lives, findings = read.lives, list[Finding]()

    def remaining(law: Law | None) -> RemainingLife | None:
        wanted = law is not None and (age is not None or at is not None)
        return remaining_life(law, age=age or 0.0, at=at) if law and wanted else None

    groups: list[GroupLife] = []
    difference = regression = forecast = None
    with table.in_file("time"):
        life = fit_lives(lives, options, 0 if by or stress else RESAMPLES)
        if by:
            codes, labels = groups_in(table, read, by)
            samples = lives.by_code(codes)
            difference = compare_groups(samples, labels, options)
            for place, label in enumerate(labels):
                own = _group(label, samples.sample(place), options, horizon, findings)
                groups.append(replace(own, remaining=remaining(own.life.law if own.life else None)))
        elif stress:
            regression = regress(lives, stresses_in(table, read, stress), use or {}, options)
            findings += regression.findings
        else:
            forecast = None if horizon is None else forecast_failures(life, horizon)
            findings += [*life.findings, *pooled_in_silence(table, read)]
    alone = not (by or stress)
    rivals = alone and life.law is not None and len(lives.time) <= _MOST_COMPARED
    return LifeStudy(
        source=table.table.source,
        unit=read.unit,
        life=life,
        empirical=empirical(lives, options.confidence),
        comparison=compare_laws(lives, life, rare=True) if rivals else (),
        modes=fit_modes(lives, read.modes, options) if rivals and read.modes else (),
        mixture=fit_mixture(lives, life),
        remaining=remaining(regression.life if regression else life.law if alone else None),
        findings=(*table.findings, *findings),
        _workings=options,
        groups=tuple(groups),
        difference=difference,
        regression=regression,
        forecast=forecast,
        _origin=table.origin("fit", as_read, {**choices, **reading, **asked}),
    )


def _check(given: Mapping[str, object], options: FitOptions) -> None:
    if "use" in given and "stress" not in given:
        raise Refusal("option-needs", option="--use", needs="--stress")
    others: dict[str, object] = {"--weibull": options.weibull} if "by" in given else {}
    if "stress" in given:
        others = {
            "--by": given.get("by"),
            "--horizon": given.get("horizon"),
            "--weibull": options.weibull,
            "--textbook": options.textbook,
            "--ranks": options.ranks,
            "--method": options.fit_method != "mle",
        }
        if (
            name := next((own for own in ("age", "at") if own in given), None)
        ) and "use" not in given:
            raise Refusal("option-needs", option=f"--{name}", needs="--use")
    if clash := next((name for name, value in others.items() if value), None):
        raise Refusal("options-clash", options=("--stress" if "stress" in given else "--by", clash))


def _group(
    label: str, lives: Lives, options: FitOptions, horizon: float | None, findings: list[Finding]
) -> GroupLife:
    group = GroupLife(label, lives.units, lives.failures, None)
    try:
        life = fit_lives(lives, options, _GROUP_RESAMPLES)
        findings += for_asset(life.findings, label)
        group = replace(group, life=life)
        return replace(
            group, forecast=None if horizon is None else forecast_failures(life, horizon)
        )
    except Refusal as refusal:
        if "option" in refusal.values:
            raise
        code: Code = "group-never-fails" if not lives.failures else "group-without"
        findings.append(Finding(code, asset=label, values={"refusal": refusal}))
        return group if group.life else replace(group, reason=refusal.code)
