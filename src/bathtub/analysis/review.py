"""The monthly review: one month against the month before, the year before and the site's goals."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from bathtub.core import checks
from bathtub.core.arrays import Array, ratio
from bathtub.core.findings import Finding, Refusal
from bathtub.core.ledger import Ledger, add_known
from bathtub.core.option_specs import words_for
from bathtub.core.origin import Command, Origin, origin_of
from bathtub.core.questions import Question
from bathtub.core.results import HIDDEN, Result, known, plain, workings
from bathtub.decisions.plan.frequency import MONTHLY
from bathtub.evidence.by_period import frame_by_period, ledger_by_period, on_the_last_period
from bathtub.evidence.changes import REFERENCE_MONTHS, ActionEffect, Change, changes_in, effect_of
from bathtub.evidence.group_evidence import main_label
from bathtub.evidence.highlights.choice import highlights_of
from bathtub.evidence.highlights.highlight import Highlight, Highlights
from bathtub.evidence.plant_forecast import PlantForecast, plant_forecast
from bathtub.history.events.event_groups import Groups, group_log
from bathtub.history.events.rework import rework_of
from bathtub.history.log import Log
from bathtub.history.recipe import PLANNED
from bathtub.history.time.periods import WHOLE_SHARE, Timetable, timetable

if TYPE_CHECKING:
    from bathtub.decisions.follow.follow_up import FollowUp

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
# Where a month usually has this many failures, under this share of them suggests missing records.
_BUSY_MONTH_FAILURES = 10
_TOO_CALM_SHARE = 0.2
_MOST_OFFENDERS = 5  # As many as a monthly meeting can discuss.
# The review ends with a forecast of the next month.
_FORECAST_DAYS = 30.0
_FORECAST_CONFIDENCE = 0.95


@dataclass(frozen=True, slots=True)
class Indicator(Result):
    """One figure of the month, with what to compare it with.

    `last_year` is the figure of the same month a year before, and `usual` that of the twelve months
    before. `met` says whether the figure reaches the `goal`.
    """

    value: float | None
    last_month: float | None
    last_year: float | None
    usual: float | None
    goal: float | None
    met: bool | None


@dataclass(frozen=True, slots=True)
class Offender(Result):
    """One of the worst assets or components of the month."""

    label: str
    failures: int
    downtime_hours: float | None


@dataclass(frozen=True, slots=True, eq=False)
class ReviewWorkings:
    """What a report needs beside a review."""

    ledger: Ledger | None  # the month's one cell, if the log covers the month
    highlights: Highlights


@dataclass(frozen=True, slots=True, eq=False)
class Review(Result):
    """The review of a `month`, written 2026-03. `months` has a row for each month up to it.

    `follow_up` tells of the issued plan, which only a saved study has.
    """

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
    _workings: ReviewWorkings = field(metadata=HIDDEN, repr=False)
    _origin: Origin = field(metadata=HIDDEN, repr=False)
    follow_up: "FollowUp | None" = field(default=None, metadata=HIDDEN, repr=False)

    @property
    def highlights(self) -> tuple[Highlight, ...]:
        """What stands out in the two years up to the month's end, and goes on in the month."""
        return self._workings.highlights.items

    @property
    def questions(self) -> tuple[Question, ...]:
        """The open questions about how the log was read."""
        return self.log.questions

    def to_dict(self) -> dict[str, Any]:
        return {
            **Result.to_dict(self),
            "highlights": plain(self.highlights),
            "months": self.months.to_dicts(),
            **({"follow_up": self.follow_up.to_dict()} if self.follow_up else {}),
            "questions": plain(self.questions),
        }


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
    targets = {name: checked_goal(name, value) for name, value in (goals or {}).items()}
    table = timetable(log, "month")
    assets, role = group_log(log, ["asset"]), main_label(log)
    whole_months = np.flatnonzero(table.covered >= WHOLE_SHARE)
    month = month or table.labels[whole_months[-1] if len(whole_months) else -1]
    if month not in table.labels:
        raise Refusal("no-such-month", value=month, first=table.labels[0], last=table.labels[-1])
    position = table.labels.index(month)

    ledger = ledger_by_period(log, assets, table, "month", False)
    months = frame_by_period(ledger, assets, table, "month", False).drop_nulls("month")
    extras = _monthly_extras(log, table, role, months["cost"])
    figures = _figures(ledger[:-1], extras)  # The last cell holds the stops with no month.
    usual = _usual_figures(ledger, extras, table, position)
    months = months.with_columns(
        pl.Series(name, figures[name]).fill_nan(None) for name in ("rework", "planned_share")
    )
    indicators = {
        name: _indicator(name, figures[name], usual[name], table, position, targets.get(name))
        for name in GOALS
    }
    parts = None if role is None else group_log(log, [role])
    return Review(
        log=log,
        month=month,
        indicators=indicators,
        changes=changes_in(table, position, assets, parts),
        worst_assets=_offenders(log, assets, table, position) if len(log.assets) > 1 else (),
        worst_components=() if parts is None else _offenders(log, parts, table, position),
        forecast=plant_forecast(log, _FORECAST_DAYS, _FORECAST_CONFIDENCE, _days_after(log, month)),
        action=None if action is None else effect_of(log, action),
        findings=(*log.findings, *_month_findings(log, table, position, indicators["failures"])),
        months=months.head(position + 1),
        _workings=ReviewWorkings(ledger[position], highlights_of(log, month)),
        _origin=_origin(log, month, targets, action),
    )


def review_without_records(
    log: Log,
    *,
    month: str,
    goals: Mapping[str, float | str] | None = None,
    action: dt.date | None = None,
) -> Review:
    """Return a review of a `month` that the log does not cover, in which no figure is known."""
    targets = {name: checked_goal(name, value) for name, value in (goals or {}).items()}
    of_log = review(log, month=timetable(log, "month").labels[-1])
    recorded = workings(log).recorded
    assert recorded is not None
    # A log that ends at midnight does not cover the day that then begins.
    dates = {"first": recorded[0], "last": recorded[1] - dt.timedelta.resolution}
    finding = Finding("month-not-in-log", values=dates)
    return Review(
        log=log,
        month=month,
        indicators={
            name: Indicator(None, None, None, None, targets.get(name), None) for name in GOALS
        },
        changes=(),
        worst_assets=(),
        worst_components=(),
        forecast=None,
        action=None,
        findings=(*log.findings, finding),
        months=of_log.months.filter(pl.col("month") < month),
        _workings=ReviewWorkings(None, Highlights((), None)),
        _origin=_origin(log, month, targets, action),
    )


def _origin(log: Log, month: str, targets: Mapping[str, float], action: dt.date | None) -> Origin:
    """Return the log's origin, with the command that gives this review."""
    origin = origin_of(log)
    options = words_for({"month": month, "goal": targets, "action": action})
    command = Command("review", origin.command.files, [*origin.command.options, *options])
    return replace(origin, command=command)


def checked_goal(name: str, value: float | str) -> float:
    """Return a goal as a number, or refuse it. A share may be typed as a percentage."""
    checks.one_of("--goal", name, GOALS)
    if name in SHARES:
        return checks.typed_share(f"--goal {name}", str(value))
    return checks.not_negative(f"--goal {name}", checks.typed_number(f"--goal {name}", str(value)))


def _days_after(log: Log, month: str) -> float:
    """Return the days that the log goes on for after the end of the `month`, or zero."""
    window = workings(log).recorded
    assert window is not None
    next_month = MONTHLY.after(dt.date.fromisoformat(f"{month}-01"), 1)
    remainder = window[1] - dt.datetime.combine(next_month, dt.time())
    return max(remainder.total_seconds() / 86_400, 0.0)


def _month_findings(log: Log, table: Timetable, month: int, failures: Indicator) -> list[Finding]:
    """Return the reasons to doubt the figures of the month at that position of the `table`."""
    findings = []
    covered = float(table.covered[month])
    if covered < WHOLE_SHARE:
        findings.append(Finding("part-of-a-month", values={"share": covered}))
    if log.clock != "dates":
        findings.append(Finding("running-time-spread", "info"))
    if month == len(table.labels) - 1:
        findings += on_the_last_period(table)
    count, usual = failures.value or 0, failures.usual or 0
    is_too_calm = usual >= _BUSY_MONTH_FAILURES and count < _TOO_CALM_SHARE * usual
    if covered >= WHOLE_SHARE and is_too_calm:
        findings.append(Finding("month-too-calm", values={"failures": count, "usual": usual}))
    return findings


def _figures(ledger: Ledger, extras: Mapping[str, Array], months: float = 1) -> dict[str, Array]:
    """Return each figure of `GOALS` for each cell of the `ledger`.

    `extras` holds each cell's rework, planned stops and cost. Where a cell adds up several
    `months`, its failures, downtime and cost are given per month.
    """
    failures, planned = ledger.failures.count, extras["planned"]
    return {
        "availability": ledger.availability,
        "mtbf": ledger.mtbf,
        "mttr": ledger.mttr,
        "failures": failures / months,
        "downtime_hours": ledger.failure / months,
        "cost": extras["cost"] / months,
        "rework": ratio(extras["rework"], failures),
        "planned_share": ratio(planned, planned + failures),
        "availability_failures_only": ledger.availability_failures_only,
    }


def _monthly_extras(
    log: Log, table: Timetable, role: str | None, cost: pl.Series
) -> dict[str, Array]:
    """Return what the ledger lacks: each month's repeat calls, planned stops and cost.

    A figure is NaN where the log cannot tell it.
    """
    month_count = len(table.labels)

    def count_by_month(stops: Array) -> Array:
        return np.bincount(table.of_stop[stops], minlength=month_count)[:month_count]

    rework = rework_of(log, role)
    planned = count_by_month(workings(log).stops.kind == PLANNED)
    unknown = np.full(month_count, np.nan)
    return {
        "rework": unknown if rework is None else count_by_month(workings(rework)),
        "planned": planned if planned.any() else unknown,
        "cost": cost.cast(pl.Float64).to_numpy(),
    }


def _usual_figures(
    ledger: Ledger, extras: Mapping[str, Array], table: Timetable, month: int
) -> dict[str, Array]:
    """Return the figures of the whole months among the twelve before `month`, taken together.

    Ratios come from the totals. A mean of monthly MTBFs would favour the calm months, and leave
    out those with no failure.
    """
    months = np.arange(max(month - REFERENCE_MONTHS, 0), month)
    months = months[table.covered[months] >= WHOLE_SHARE]
    sums = {name: add_known(values[months], np.sum) for name, values in extras.items()}
    return _figures(ledger[months].total(), sums, len(months) or np.nan)


def _indicator(
    name: str, values: Array, usual: Array, table: Timetable, month: int, goal: float | None
) -> Indicator:
    """Compare one month of a figure's monthly `values` with earlier whole months and the goal."""
    whole_month_values = np.where(table.covered >= WHOLE_SHARE, values, np.nan)
    value, met = known(values[month]), None
    if goal is not None and value is not None:
        more_is_better = GOALS[name]
        met = value >= goal if more_is_better else value <= goal
    return Indicator(
        value=value,
        last_month=known(whole_month_values[month - 1]) if month >= 1 else None,
        last_year=known(whole_month_values[month - 12]) if month >= 12 else None,
        usual=known(float(usual)),
        goal=goal,
        met=met,
    )


def _offenders(log: Log, groups: Groups, table: Timetable, month: int) -> tuple[Offender, ...]:
    """Return the month's worst named groups: by failure downtime, and then by failures."""
    ledger = ledger_by_period(log, groups, table, "month", True, month)
    failures, hours = ledger.failures.count, ledger.failure
    labels = groups.keys[:, 0].to_list()
    worst_first = [
        group
        for group in np.lexsort((-failures, -np.nan_to_num(hours))).tolist()
        if (failures[group] or hours[group] > 0) and labels[group] is not None
    ]
    return tuple(
        Offender(labels[group], int(failures[group]), known(hours[group]))
        for group in worst_first[:_MOST_OFFENDERS]
    )
