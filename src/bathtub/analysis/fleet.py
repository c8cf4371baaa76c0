"""A whole plant: a row of figures for each asset, component or other group."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from bathtub.core import checks
from bathtub.core.arrays import Array, ratio
from bathtub.core.findings import Finding, Refusal
from bathtub.core.ledger import Ledger
from bathtub.core.option_specs import words_for
from bathtub.core.origin import Command, Origin, origin_of, with_options
from bathtub.core.questions import Question
from bathtub.core.results import Progress, Result, plain, workings
from bathtub.evidence.by_period import (
    frame_by_period,
    hours_columns,
    ledger_by_period,
    on_the_last_period,
)
from bathtub.evidence.group_evidence import FEWEST_LIVES, Evidence, gather
from bathtub.evidence.outlook import MONTH_DAYS, QUARTER_DAYS, Forecaster, amounts, forecaster
from bathtub.evidence.pareto import Zoning, rank
from bathtub.history.entries.entries import spelled
from bathtub.history.entries.register import ATTRIBUTES
from bathtub.history.events.event_groups import group_log
from bathtub.history.events.pooling import asset_attribute, pooled
from bathtub.history.events.spells import current_ages
from bathtub.history.log import Log
from bathtub.history.log_roles import LABELS, plain_labels
from bathtub.history.time.periods import PERIODS, Timetable, timetable
from bathtub.life.fitting.bounds import METHODS, p_values
from bathtub.repairable.poisson import mtbf_bounds
from bathtub.tables.cells.text import fold

HORIZON_HOURS = 30 * 24
ROLES = ("asset", "family", *LABELS, "wording", *plain_labels())


@dataclass(frozen=True, slots=True, eq=False)
class FleetWorkings:
    """`order` gives the group of `evidence` behind each row, and `keys` what made the groups."""

    evidence: Evidence
    keys: tuple[str, ...]
    zoning: Zoning
    order: Array
    horizon: float | None


@dataclass(frozen=True, slots=True, eq=False)
class Fleet(Result):
    """`groups` has a row for each group, the worst first by `rank_by`.

    Its first columns are `by`.
    """

    log: Log
    by: tuple[str, ...]
    rank_by: str
    groups: pl.DataFrame
    findings: tuple[Finding, ...] = field(repr=False)
    _workings: FleetWorkings = field(repr=False)
    _origin: Origin = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        absent = [pl.lit(None).alias(key) for key in ("asset", "component") if key not in self.by]
        return {
            "log": self.log.to_dict(),
            "by": list(self.by),
            "rank_by": self.rank_by,
            "groups": self.groups.with_columns(absent).to_dicts(),
            "findings": plain(self.findings),
            "questions": plain(self.questions),
        }

    @property
    def questions(self) -> tuple[Question, ...]:
        """Those of the log."""
        return self.log.questions

    def _repr_html_(self) -> str:
        return self.groups._repr_html_()


@dataclass(frozen=True, slots=True, eq=False)
class FleetByPeriod(Fleet):
    """Its rows are in order of time, and hold counts, hours, MTBF, MTTR and availability.

    A failure counts in the period in which it began, and its hours where they were spent. Stops
    with no date in the window come last, with no period.
    """


def group_name(fleet: Fleet, position: int) -> str:
    return " / ".join(label or "?" for label in fleet.groups.row(position)[: len(fleet.by)])


def fleet(
    log: Log,
    by: str | Sequence[str] = "asset",
    *,
    bounds: str = "lr",
    confidence: float = 0.95,
    rank_by: str | None = None,
    horizon: float | None = None,
    progress: Progress | None = None,
) -> Fleet:
    """Group by asset, family (like assets), component, mode or cause, or several of those. One of
    month, quarter, year, week and weekday adds a period.

    Any other column can be named too, once `read_log` has been asked to `keep` it. `bounds` is lr
    or fisher, at the level `confidence`. `rank_by` is downtime, count or cost. `horizon` adds a
    forecast of failures, downtime and cost over that many days.

    >>> log = bathtub.read_log("compressor_bcl406.csv")
    >>> bathtub.fleet(log).groups["failures"].to_list()
    [18]
    """
    asked = [name.strip() for name in (by.split(",") if isinstance(by, str) else by)]
    labels = workings(log).entries.labels
    periods = [name for name in asked if name in PERIODS and f"keep:{name}" not in labels]
    others = [name for name in asked if name not in periods]
    if len(periods) > 1 or (periods and horizon):
        raise Refusal(
            "options-clash",
            options=[*(f"--by {own}" for own in periods), *(["--horizon"] if horizon else [])],
        )
    whole = survey(log, others, bounds, confidence, Zoning(rank_by), horizon, progress)
    if not periods:
        return whole
    groups = workings(whole).evidence.groups
    table, crossed = timetable(log, periods[0]), bool(others)
    ledger = ledger_by_period(log, groups, table, periods[0], crossed)
    frame = frame_by_period(ledger, groups, table, periods[0], crossed)
    findings = (*log.findings, *on_the_last_period(table))
    names = tuple(frame.columns[: frame.columns.index("failures")])
    found = FleetByPeriod(
        log, names, whole.rank_by, frame, findings, workings(whole), origin_of(whole)
    )
    return with_options(found, words_for({"by": asked}))


def survey(
    log: Log,
    by: str | Sequence[str],
    bounds: str,
    confidence: float,
    zoning: Zoning,
    horizon: float | None,
    progress: Progress | None,
    textbook: bool = False,
) -> Fleet:
    if horizon is not None:
        checks.within("--horizon", checks.positive("--horizon", horizon), 1, 3650)
    checks.one_of("--bounds", bounds, METHODS)
    checks.share("--confidence", confidence)
    asked = by.split(",") if isinstance(by, str) else by
    keys = list(dict.fromkeys(_key(log, name.strip()) for name in asked or ["asset"]))
    evidence = gather(log, group_log(log, keys), bounds, confidence, progress, textbook)
    groups, fits, totals = evidence.groups, evidence.fits, evidence.totals
    count = len(groups)
    measure, order, _, zones = rank(totals, zoning) or (
        "count",
        np.arange(count),
        None,
        np.full(count, "C"),
    )
    fitted = np.isfinite(fits.beta)
    low, high = mtbf_bounds(
        np.where(evidence.running > 0, evidence.running, np.nan),
        evidence.counted,
        evidence.ended_by_failure,
        confidence,
    )
    ledger, ages = groups.ledger, current_ages(groups, evidence.spells)
    reason = np.select(
        [np.isnan(evidence.running), evidence.complete < FEWEST_LIVES, ~fitted], [0, 1, 2], -1
    )
    ahead = forecaster(log, evidence, horizon or QUARTER_DAYS)
    columns = {
        "failures": evidence.failures,
        "downtime_hours": totals["downtime"],
        "cost": totals["cost"],
        "running_hours": evidence.running,
        "mtbf": ledger.mtbf,
        "mtbf_low": low,
        "mtbf_high": high,
        "mttr": ledger.mttr,
        "availability": ledger.availability,
        **{
            name: getattr(fits, name)
            for name in ("beta", "beta_low", "beta_high", "eta", "eta_low", "eta_high")
        },
        "phase": np.where(fitted, fits.phase, ""),
        "wear_out": fits.phase == "wear_out",
        "wear_out_p_value": fits.phase_p_value,
        "wear_out_confirmed": evidence.wear_out_confirmed,
        "trend": evidence.verdicts,
        "trend_p_value": p_values(evidence.trend_deviate),
        "worsening_confirmed": evidence.worsening_confirmed,
        "age_hours": ratio(
            groups.over_units(np.nan_to_num(ages)), groups.over_units(~np.isnan(ages))
        ),
        "failure_chance_30_days": ahead.counts(MONTH_DAYS).chance_of_any(),
        **({} if horizon is None else _forecasts(ahead, confidence)),
    }
    floats, hours = pl.selectors.float(), pl.DataFrame(hours_columns(ledger, groups)).fill_nan(None)
    figures = pl.DataFrame(columns).with_columns(
        pl.when(floats.is_finite()).then(floats),
        pl.col("phase").replace("", None),
        spelled("reason", ["no-clock", "few-failures", "no-estimate"], reason),
    )
    if keys == ["asset"] and workings(log).entries.register:
        of_assets = {key: asset_attribute(log, key) for key in _attributes(log)}
        figures = figures.with_columns(spelled(k, a.names, a.codes) for k, a in of_assets.items())
    names = {
        name: f"{name} (column)"
        for name in groups.keys.columns
        if name in (*figures.columns, "zone", *hours.columns)
    }
    frame = groups.keys.rename(names).hstack(figures)[order].with_columns(zone=pl.Series(zones))
    frame = frame.hstack(hours[order])
    chosen = {
        "by": asked,
        "bounds": bounds,
        "confidence": confidence,
        "rank_by": zoning.rank_by,
        "horizon": horizon,
    }
    of_log = origin_of(log)
    options = [*of_log.command.options, *words_for(chosen)]
    return Fleet(
        log,
        tuple(frame.columns[: len(keys)]),
        measure,
        frame,
        (*log.findings, *_on_the_evidence(log, evidence, keys)),
        FleetWorkings(evidence, tuple(keys), zoning, order, horizon),
        replace(of_log, command=Command("fleet", of_log.command.files, options)),
    )


def _on_the_evidence(log: Log, evidence: Evidence, keys: Sequence[str]) -> list[Finding]:
    found = pooled(log) if "family" in keys else []
    if evidence.plant is not None and evidence.plant.change:
        found.append(Finding("plant-trend", values={"rising": evidence.plant.change > 0}))
    if evidence.spells.blind.any():
        hours = workings(log).asked.rework_hours
        found.append(Finding("rework-folded", "info", values={"hours": hours}))
    return found


def other_columns(by: Sequence[str]) -> list[str]:
    """The headers that reading must keep, to group by them."""
    return [name for name in by if name not in (*ROLES, *PERIODS)]


def _attributes(log: Log) -> list[str]:
    """Family, and what else the register gives."""
    machines = workings(log).entries.register.values()
    return [key for key in ATTRIBUTES if key == "family" or any(getattr(m, key) for m in machines)]


def _key(log: Log, name: str) -> str:
    labels = [
        key for key in workings(log).entries.labels if key in ROLES or key.startswith("keep:")
    ]
    known = ["asset", *labels, *_attributes(log)]
    for key in known:
        if fold(name) in (fold(key.removeprefix("keep:")), fold(log.columns.get(key, "")) or None):
            return key
    if name in ROLES:
        raise Refusal("no-such-role", file=log.source.name, role=name)
    raise Refusal(
        "bad-choice", option="by", value=name, choices=[key.removeprefix("keep:") for key in known]
    )


def _forecasts(ahead: Forecaster, confidence: float) -> dict[str, Array]:
    counts, groups = ahead.counts(), ahead.evidence.groups
    columns = {
        "expected_failures": counts.expected,
        "expected_low": counts.quantile((1 - confidence) / 2),
        "expected_high": counts.quantile((1 + confidence) / 2),
    }
    for name, values in (("downtime", groups.events.downtime), ("cost", groups.events.cost)):
        names = (f"expected_{name}", f"expected_{name}_low", f"expected_{name}_high")
        own = None if values is None else values[groups.events.failed]
        columns |= zip(
            names, amounts(counts, own, ahead.evidence.failures, confidence), strict=True
        )
    return columns


def monthly(log: Log) -> tuple[pl.DataFrame, Ledger, Timetable] | None:
    """The plant's figures by month, where the log has dates. The ledger has a cell for each."""
    if not workings(log).calendar_hours:
        return None
    assets = group_log(log, ["asset"])
    try:
        table = timetable(log, "month")
        ledger = ledger_by_period(log, assets, table, "month", False)
    except Refusal:
        return None  # Too many assets for a table by month: the chart is left out.
    frame = frame_by_period(ledger, assets, table, "month", False).drop_nulls("month")
    return frame.with_columns(pl.col("month").str.to_datetime("%Y-%m")), ledger, table
