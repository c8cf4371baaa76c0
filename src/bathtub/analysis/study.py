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
from bathtub.decisions.plan.actions import Action, actions_of
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.plan.planning import plan_for
from bathtub.evidence.group_evidence import main_label, totals_of
from bathtub.evidence.highlights.choice import highlights_of
from bathtub.evidence.highlights.highlight import Highlight, Highlights
from bathtub.evidence.pareto import Pareto, is_priced, pareto_of
from bathtub.evidence.plant_forecast import PlantForecast, TrackRecord, plant_forecast, track_record
from bathtub.history.events.event_groups import Groups, group_log
from bathtub.history.events.rework import Rework, rework_of
from bathtub.history.log import Log
from bathtub.history.time.periods import PERIODS
from bathtub.inputs.fmeca.scale_file import find_scale
from bathtub.inputs.settings.study_choices import StudyChoices
from bathtub.inputs.settings.study_options import StudyOptions, study_options

MOST_STUDIED = 50  # The study of one asset takes time. The others get their row in the fleet.
# To keep a report readable, it details all the assets of a small plant, or else only the worst few.
_MOST_ASSETS_ALL_DETAILED = 6
_WORST_ASSETS_DETAILED = 3
_MOST_FMECA_ROWS = 300  # No team would go through a longer draft.
_MAIN_ROLES = ROLES[:5]  # The choices that a refusal of --by suggests.


@dataclass(frozen=True, slots=True)
class StudyWorkings:
    """What a report needs beside a study. The first `detailed` assets get full sections."""

    options: StudyOptions
    detailed: int
    fleet: Fleet  # unlike `Study.fleet`, it is there even for a single asset
    highlights: Highlights


@dataclass(frozen=True, slots=True, eq=False)
class Study(Result):
    """The study of a log. `assets` holds the worst assets first, and by default 50 at most.

    With several assets, `fleet` has a row for every one, and `pareto` ranks the whole plant's
    components or causes.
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
            "highlights": plain(self.highlights),
            "actions": plain(self.actions),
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
    def highlights(self) -> tuple[Highlight, ...]:
        """What stands out in the log: five things at most, the weightiest first."""
        return self._workings.highlights.items

    @property
    def actions(self) -> tuple[Action, ...]:
        """The few tasks of the plan to start with."""
        return actions_of(self.plan)

    @property
    def questions(self) -> tuple[Question, ...]:
        """The open questions about how the log was read."""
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
        raise Refusal("bad-choice", option="--by", value=period, choices=_MAIN_ROLES)
    fleet = survey(
        log,
        options.by,
        options.fit.bounds,
        options.fit.confidence,
        options.zoning,
        options.horizon,
        progress=None,
        textbook=options.fit.fit_method != "mle",
    )
    count = fleet.groups.height
    usually_detailed = count if count <= _MOST_ASSETS_ALL_DETAILED else _WORST_ASSETS_DETAILED
    detailed = min(count, options.top or usually_detailed)
    studied = min(count, max(MOST_STUDIED, detailed))
    assets = []
    for position, pareto in enumerate(paretos(fleet, range(studied), options)):
        assets.append(study_asset(fleet, position, pareto, options, position < detailed))
        if progress is not None:
            progress(position + 1, studied + 1)
    fmeca_option = sheet_option(fmeca)
    if fmeca is None:
        scale = find_scale(options.scale or FOUR_BAND.name, options.thresholds)
        fmeca = draft(log, scale, most=_MOST_FMECA_ROWS, library=options.plan.library)
    plan = plan_for(log, fmeca, options.plan, options.plan_start, options.zoning)
    findings = [*fleet.findings, *(finding for asset in assets for finding in asset.findings)]
    if studied < count:
        findings.append(Finding("worst-only", "info", values={"kept": studied, "all": count}))
    findings += fmeca.findings
    findings += [finding for finding in plan.findings if finding not in fleet.findings]
    first_asset_pareto = assets[0].pareto if assets else None
    log_command = origin_of(log).command
    study_words = words_for({**choices, "plan_start": plan.start}, StudyChoices)
    words = [*log_command.options, *fmeca_option, *study_words]
    return Study(
        log=log,
        assets=tuple(assets),
        fleet=fleet if count > 1 else None,
        pareto=_plant_pareto(fleet, options) if count > 1 else first_asset_pareto,
        fmeca=fmeca,
        plan=plan,
        forecast=plant_forecast(log, options.horizon, options.fit.confidence),
        track_record=track_record(log, options.fit.confidence),
        rework=rework_of(log, main_label(log)),
        findings=tuple(findings),
        _workings=StudyWorkings(options, detailed, fleet, highlights_of(log)),
        _origin=replace(origin_of(plan), command=Command("study", log_command.files, words)),
    )


def _pareto_role(fleet: Fleet, options: StudyOptions) -> str | None:
    """Return the role whose labels the Paretos rank, or None if the log has no such labels.

    It is the one that the user chose, or else component, cause or mode. One of those three that
    already makes the fleet's groups is passed over, since each group would have a single bar.
    """
    log = fleet.log
    if options.pareto_by is not None and options.pareto_by not in workings(log).entries.labels:
        raise Refusal("no-such-role", file=log.source.name, role=options.pareto_by)
    unused_roles = tuple(
        role for role in ("component", "cause", "mode") if role not in workings(fleet).keys
    )
    if options.pareto_by in (*unused_roles, "wording"):
        return options.pareto_by
    return main_label(log, unused_roles)


def _plant_pareto(fleet: Fleet, options: StudyOptions) -> Pareto | None:
    """Return the Pareto of the components, causes or modes over all the assets."""
    role = _pareto_role(fleet, options)
    if role is None:
        return None
    groups = group_log(fleet.log, [role])
    return _pareto_of_groups(groups, totals_of(groups), np.arange(len(groups)), role, options)


def _pareto_of_groups(
    groups: Groups, totals: Mapping[str, Array], positions: Array, role: str, options: StudyOptions
) -> Pareto | None:
    """Return the Pareto of the groups at those `positions`, each under its label for `role`.

    Return None if none has a label, or if they lack the measure that the user ranks by.
    """
    has_failures = (totals["count"][positions] > 0) | (totals["downtime"][positions] > 0)
    positions = positions[has_failures]
    labels = groups.keys[role].gather(positions).to_list()
    label_totals = {name: values[positions] for name, values in totals.items()}
    measure = options.zoning.rank_by
    has_measure = measure is None or np.nansum(label_totals[measure]) > 0
    can_rank = any(labels) and (has_measure or (measure == "cost" and is_priced(label_totals)))
    return pareto_of(role, labels, label_totals, options.zoning) if can_rank else None


def paretos(fleet: Fleet, positions: Sequence[int], options: StudyOptions) -> list[Pareto | None]:
    """Return a Pareto of components, causes or modes for each of those rows of the fleet."""
    role = _pareto_role(fleet, options)
    if role is None:
        return [None] * len(positions)
    fleet_data = workings(fleet)
    parts = group_log(fleet.log, [*fleet_data.keys, role])
    totals = totals_of(parts)
    owners = fleet_data.evidence.groups.keys[fleet_data.order[list(positions)]]
    parts_with_owners = parts.keys.with_row_index("__part").join(
        owners.with_row_index("__owner"), parts.keys.columns[:-1], nulls_equal=True
    )
    results = []
    for owner in range(len(positions)):
        owned_parts = parts_with_owners.filter(pl.col("__owner") == owner)["__part"].to_numpy()
        results.append(_pareto_of_groups(parts, totals, np.sort(owned_parts), role, options))
    return results
