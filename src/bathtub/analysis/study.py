"""The whole study of a log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np
import polars as pl

from bathtub.analysis.asset_study import AssetStudy, study_asset
from bathtub.analysis.fleet import ROLES, Fleet, survey
from bathtub.core.arrays import Array
from bathtub.core.findings import Finding, Refusal
from bathtub.core.option_specs import words_for
from bathtub.core.origin import Command, Origin, origin_of
from bathtub.core.questions import Question
from bathtub.core.results import Progress, Result, plain, workings
from bathtub.decisions.fmeca.fmeca_draft import draft
from bathtub.decisions.fmeca.scales import FOUR_BAND
from bathtub.decisions.fmeca.worksheet import Fmeca, sheet_option
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.plan.planning import plan_for
from bathtub.evidence.group_evidence import main_label, totals_of
from bathtub.evidence.pareto import Pareto, pareto_of
from bathtub.evidence.plant_forecast import PlantForecast, TrackRecord, plant_forecast, track_record
from bathtub.history.events.event_groups import Groups, group_log
from bathtub.history.events.rework import Rework, rework_of
from bathtub.history.log import Log
from bathtub.history.time.periods import PERIODS
from bathtub.inputs.fmeca.scale_file import find_scale
from bathtub.inputs.settings.study_choices import StudyChoices
from bathtub.inputs.settings.study_options import StudyOptions, study_options

MOST_STUDIED = 50
_ALL_DETAILED = 6
_FEW_DETAILED = 3
_MOST_DRAFTED = 300


@dataclass(frozen=True, slots=True)
class StudyWorkings:
    """The first `detailed` assets get full sections in a report."""

    options: StudyOptions
    detailed: int
    fleet: Fleet  # even of one asset


@dataclass(frozen=True, slots=True, eq=False)
class Study(Result):
    """`assets` come worst first: all of them, or the worst 50.

    With several, `fleet` has them all, and `pareto` ranks the plant's components or causes.
    """

    log: Log
    assets: tuple[AssetStudy, ...]
    fleet: Fleet | None
    pareto: Pareto | None
    fmeca: Fmeca
    plan: Plan
    forecast: PlantForecast | None
    track_record: TrackRecord | None
    rework: Rework | None
    findings: tuple[Finding, ...] = field(repr=False)
    _workings: StudyWorkings = field(repr=False)
    _origin: Origin = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        def without(result: Result, *keys: str) -> dict[str, Any]:
            return {key: value for key, value in result.to_dict().items() if key not in keys}

        return {
            "log": self.log.to_dict(),
            "assets": plain(self.assets),
            "fleet": self.fleet and without(self.fleet, "log", "findings", "questions"),
            "pareto": plain(self.pareto),
            "fmeca": without(self.fmeca, "findings"),
            "plan": without(self.plan, "findings"),
            **{name: plain(getattr(self, name)) for name in ("forecast", "track_record", "rework")},
            "findings": plain(self.findings),
            "questions": plain(self.questions),
        }

    @property
    def questions(self) -> tuple[Question, ...]:
        """Those of the log."""
        return self.log.questions


def study(
    log: Log,
    *,
    fmeca: Fmeca | None = None,
    progress: Progress | None = None,
    **choices: Unpack[StudyChoices],
) -> Study:
    """Study each asset of a log, and end with an FMECA (drafted, or given) and a plan.

    `choices` are the keys of the [study] table of a settings file. `progress` is called with the
    steps done and the steps in all.

    >>> log = bathtub.read_log("compressor_bcl406.csv")
    >>> round(bathtub.study(log).assets[0].ram.mtbf_observed)
    1426
    """
    options = study_options(choices)
    if period := next((key for key in options.by if key in PERIODS), None):
        raise Refusal("bad-choice", option="--by", value=period, choices=ROLES[:5])
    fleet = survey(
        log,
        options.by,
        options.fit.bounds,
        options.fit.confidence,
        options.zoning,
        options.horizon,
        None,
        options.fit.fit_method != "mle",
    )
    count = fleet.groups.height
    detailed = min(count, options.top or (count if count <= _ALL_DETAILED else _FEW_DETAILED))
    studied = min(count, max(MOST_STUDIED, detailed))
    assets = []
    for position, pareto in enumerate(paretos(fleet, range(studied), options)):
        assets.append(study_asset(fleet, position, pareto, options, position < detailed))
        if progress is not None:
            progress(position + 1, studied + 1)
    given = sheet_option(fmeca)
    if fmeca is None:
        scale = find_scale(options.scale or FOUR_BAND.name, options.thresholds)
        fmeca = draft(log, scale, most=_MOST_DRAFTED, library=options.plan.library)
    plan = plan_for(log, fmeca, options.plan, options.plan_start, options.zoning)
    findings = [*fleet.findings, *(finding for asset in assets for finding in asset.findings)]
    if studied < count:
        findings.append(Finding("worst-only", "info", values={"kept": studied, "all": count}))
    findings += [*fmeca.findings, *(own for own in plan.findings if own not in fleet.findings)]
    overview = fleet if count > 1 else None
    of_log = origin_of(log).command
    chosen = words_for({**choices, "plan_start": plan.start}, StudyChoices)
    command = Command("study", of_log.files, [*of_log.options, *given, *chosen])
    return Study(
        log,
        tuple(assets),
        overview,
        _plant_pareto(fleet, options) if overview else next((own.pareto for own in assets), None),
        fmeca,
        plan,
        plant_forecast(log, options.horizon, options.fit.confidence),
        track_record(log, options.fit.confidence),
        rework_of(log, main_label(log)),
        tuple(findings),
        StudyWorkings(options, detailed, fleet),
        replace(origin_of(plan), command=command),
    )


def _label(fleet: Fleet, options: StudyOptions) -> str | None:
    """Component, else cause, else mode, unless the groups are made by it."""
    log = fleet.log
    if options.pareto_by is not None and options.pareto_by not in workings(log).entries.labels:
        raise Refusal("no-such-role", file=log.source.name, role=options.pareto_by)
    free = tuple(
        role for role in ("component", "cause", "mode") if role not in workings(fleet).keys
    )
    return options.pareto_by if options.pareto_by in (*free, "wording") else main_label(log, free)


def _plant_pareto(fleet: Fleet, options: StudyOptions) -> Pareto | None:
    role = _label(fleet, options)
    if role is None:
        return None
    groups = group_log(fleet.log, [role])
    totals = totals_of(groups)
    return _pareto(groups, totals, np.arange(len(groups)), role, options)


def _pareto(
    groups: Groups, totals: Mapping[str, Array], own: Array, role: str, options: StudyOptions
) -> Pareto | None:
    own = own[(totals["count"][own] > 0) | (totals["downtime"][own] > 0)]
    labels = groups.keys[role].gather(own).to_list()
    some = {name: values[own] for name, values in totals.items()}
    asked = options.zoning.rank_by
    possible = any(labels) and (asked is None or np.nansum(some[asked]) > 0)
    return pareto_of(role, labels, some, options.zoning) if possible else None


def paretos(fleet: Fleet, positions: Sequence[int], options: StudyOptions) -> list[Pareto | None]:
    """For the groups at those positions."""
    count = len(positions)
    log, role = fleet.log, _label(fleet, options)
    if role is None:
        return [None] * count
    groups = group_log(log, [*workings(fleet).keys, role])
    totals = totals_of(groups)
    owners = groups.keys.columns[:-1]
    wanted = (
        workings(fleet)
        .evidence.groups.keys[workings(fleet).order[list(positions)]]
        .with_row_index("__position")
    )
    found = groups.keys.with_row_index("__group").join(wanted, owners, nulls_equal=True)
    ranked = []
    for position in range(count):
        own = np.sort(found.filter(pl.col("__position") == position)["__group"].to_numpy())
        ranked.append(_pareto(groups, totals, own, role, options))
    return ranked
