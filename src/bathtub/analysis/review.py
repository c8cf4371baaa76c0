"""The monthly review: one month against the last, last year's and the site's goals."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from bathtub.core import checks
from bathtub.core.arrays import Array, ratio
from bathtub.core.findings import Finding, Refusal
from bathtub.core.ledger import Ledger
from bathtub.core.option_specs import words_for
from bathtub.core.origin import Command, Origin, origin_of
from bathtub.core.questions import Question
from bathtub.core.results import HIDDEN, Result, known, plain, workings
from bathtub.decisions.plan.frequency import MONTHLY
from bathtub.evidence.by_period import frame_by_period, ledger_by_period, on_the_last_period
from bathtub.evidence.changes import ActionEffect, Change, changes_in, effect_of
from bathtub.evidence.group_evidence import main_label
from bathtub.evidence.plant_forecast import PlantForecast, plant_forecast
from bathtub.history.events.event_groups import Groups, group_log
from bathtub.history.events.rework import rework_of
from bathtub.history.log import Log
from bathtub.history.recipe import PLANNED
from bathtub.history.time.periods import Timetable, timetable

# The figures that a goal can be set for, and whether more is better.
GOALS = {
    "availability": True,
    "mtbf": True,
    "mttr": False,
    "failures": False,
    "downtime_hours": False,
    "cost": False,
    "rework": False,
    "planned_share": True,
    "availability_failures_only": True,
}
SHARES = ("availability", "availability_failures_only", "rework", "planned_share")
_WHOLE_MONTH = 0.9
_BUSY_MONTH, _TOO_CALM = 10, 0.2  # failures, and a share of the usual ones
_MOST_WORST = 5
_DAYS_AHEAD = 30.0


@dataclass(frozen=True, slots=True)
class Indicator(Result):
    """`last_year` is the same month a year before, and `usual` is over the twelve before."""

    value: float | None
    last_month: float | None
    last_year: float | None
    usual: float | None
    goal: float | None
    met: bool | None


@dataclass(frozen=True, slots=True)
class Offender(Result):
    label: str
    failures: int
    downtime_hours: float | None


@dataclass(frozen=True, slots=True, eq=False)
class Review(Result):
    """`month` is written 2026-03. `months` has the plant's figures up to it."""

    log: Log
    month: str
    indicators: Mapping[str, Indicator]
    changes: tuple[Change, ...]
    worst_assets: tuple[Offender, ...]
    worst_components: tuple[Offender, ...]
    forecast: PlantForecast | None
    action: ActionEffect | None
    findings: tuple[Finding, ...]
    months: pl.DataFrame = field(metadata=HIDDEN, repr=False)
    _workings: Ledger = field(metadata=HIDDEN, repr=False)  # the month's one cell
    _origin: Origin = field(metadata=HIDDEN, repr=False)

    @property
    def questions(self) -> tuple[Question, ...]:
        """Those of the log."""
        return self.log.questions

    def to_dict(self) -> dict[str, Any]:
        months = self.months.to_dicts()
        return {**Result.to_dict(self), "months": months, "questions": plain(self.questions)}


def review(
    log: Log,
    *,
    month: str | None = None,
    goals: Mapping[str, float | str] | None = None,
    action: dt.date | None = None,
) -> Review:
    """Review a `month`, written 2026-03: by default the last that the log covers whole.

    `goals` maps availability, availability_failures_only, mtbf, mttr, failures, downtime_hours,
    cost, rework or planned_share to the site's target. `action` is the date of a change, whose
    effect is then judged.

    >>> log = bathtub.read_log("compressor_bcl406.csv")
    >>> bathtub.review(log, month="2011-04").indicators["failures"].value
    2.0
    """
    wanted = {name: _goal(name, value) for name, value in (goals or {}).items()}
    table, assets, role = timetable(log, "month"), group_log(log, ["asset"]), main_label(log)
    whole = np.flatnonzero(table.covered >= _WHOLE_MONTH)
    month = month or table.labels[whole[-1] if len(whole) else -1]
    if month not in table.labels:
        raise Refusal("no-such-month", value=month, first=table.labels[0], last=table.labels[-1])
    at, findings = table.labels.index(month), list(log.findings)
    if table.covered[at] < _WHOLE_MONTH:
        findings.append(Finding("part-of-a-month", values={"share": float(table.covered[at])}))
    if log.clock != "dates":
        findings.append(Finding("running-time-spread", "info"))
    if at == len(table.labels) - 1:
        findings += on_the_last_period(table)
    ledger = ledger_by_period(log, assets, table, "month", False)
    months = frame_by_period(ledger, assets, table, "month", False).drop_nulls("month")
    counts = _counts(log, table, role, months["cost"])
    values, before = _figures(ledger[:-1], counts), _usual(ledger, counts, table, at)
    months = months.with_columns(
        pl.Series(name, values[name]).fill_nan(None) for name in ("rework", "planned_share")
    )
    indicators = {
        name: _indicator(name, values[name], before[name], table, at, wanted.get(name))
        for name in GOALS
    }
    failures, usual = indicators["failures"].value or 0, indicators["failures"].usual or 0
    if table.covered[at] >= _WHOLE_MONTH and usual >= _BUSY_MONTH and failures < _TOO_CALM * usual:
        findings.append(Finding("month-too-calm", values={"failures": failures, "usual": usual}))
    parts = None if role is None else group_log(log, [role])
    window = workings(log).recorded
    assert window is not None
    end = MONTHLY.after(dt.date.fromisoformat(f"{month}-01"), 1)
    cut = max((window[1] - dt.datetime.combine(end, dt.time())).total_seconds() / 86_400, 0.0)
    origin = origin_of(log)
    options = words_for({"month": month, "goal": wanted, "action": action})
    return Review(
        log=log,
        month=month,
        indicators=indicators,
        changes=changes_in(table, at, assets, parts),
        worst_assets=_worst(log, assets, table, at) if len(log.assets) > 1 else (),
        worst_components=() if parts is None else _worst(log, parts, table, at),
        forecast=plant_forecast(log, _DAYS_AHEAD, 0.95, cut),
        action=None if action is None else effect_of(log, action),
        findings=tuple(findings),
        months=months.head(at + 1),
        _workings=ledger[at],
        _origin=replace(
            origin,
            command=Command("review", origin.command.files, [*origin.command.options, *options]),
        ),
    )


def _goal(name: str, value: float | str) -> float:
    checks.one_of("--goal", name, GOALS)
    if name in SHARES:
        return checks.typed_share(f"--goal {name}", str(value))
    return checks.not_negative(f"--goal {name}", checks.typed_number(f"--goal {name}", str(value)))


def _figures(ledger: Ledger, counts: Mapping[str, Array], months: float = 1) -> dict[str, Array]:
    """Of each month, or of several `months` together, whose counts and totals are then means.

    A mean of monthly MTBFs would favour the calm months, and leave out those with no failure.
    """
    failures, planned = ledger.failures.count, counts["planned"]
    return {
        "availability": ledger.availability,
        "mtbf": ledger.mtbf,
        "mttr": ledger.mttr,
        "failures": failures / months,
        "downtime_hours": ledger.failure / months,
        "cost": counts["cost"] / months,
        "rework": ratio(counts["rework"], failures),
        "planned_share": ratio(planned, planned + failures),
        "availability_failures_only": ledger.availability_failures_only,
    }


def _counts(log: Log, table: Timetable, role: str | None, cost: pl.Series) -> dict[str, Array]:
    """What the review adds up by month beside the ledger. NaN where the log cannot tell."""
    rework, months = rework_of(log, role), len(table.labels)

    def count(stops: Array) -> Array:
        return np.bincount(table.of_stop[stops], minlength=months)[:months]

    planned, unknown = count(workings(log).stops.kind == PLANNED), np.full(months, np.nan)
    return {
        "rework": unknown if rework is None else count(workings(rework)),
        "planned": planned if planned.any() else unknown,
        "cost": cost.cast(pl.Float64).to_numpy(),
    }


def _usual(
    ledger: Ledger, counts: Mapping[str, Array], table: Timetable, at: int
) -> dict[str, Array]:
    """Over the twelve months before. A month that the log covers only in part is no reference."""
    months = np.arange(max(at - 12, 0), at)
    months = months[table.covered[months] >= _WHOLE_MONTH]
    sums = {name: np.asarray(values[months].sum()) for name, values in counts.items()}
    return _figures(ledger[months].total(), sums, len(months) or np.nan)


def _indicator(
    name: str, values: Array, usual: Array, table: Timetable, at: int, goal: float | None
) -> Indicator:
    whole = np.where(table.covered >= _WHOLE_MONTH, values, np.nan)
    value, met = known(values[at]), None
    if goal is not None and value is not None:
        met = value >= goal if GOALS[name] else value <= goal
    return Indicator(
        value,
        known(whole[at - 1]) if at >= 1 else None,
        known(whole[at - 12]) if at >= 12 else None,
        known(float(usual)),
        goal,
        met,
    )


def _worst(log: Log, groups: Groups, table: Timetable, at: int) -> tuple[Offender, ...]:
    month = ledger_by_period(log, groups, table, "month", True, at)
    failures, hours = month.failures.count, month.failure
    order = np.lexsort((-failures, -np.nan_to_num(hours)))
    labels = groups.keys[:, 0].to_list()
    kept = [
        own
        for own in order.tolist()
        if (failures[own] or hours[own] > 0) and labels[own] is not None
    ]
    return tuple(
        Offender(labels[own], int(failures[own]), known(hours[own])) for own in kept[:_MOST_WORST]
    )
