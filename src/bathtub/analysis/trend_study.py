"""The study of ages at failure: trend, power law and mean cumulative function."""

from dataclasses import dataclass, field, replace
from typing import Unpack

from numpy.typing import ArrayLike

from bathtub.core import checks
from bathtub.core.findings import Finding
from bathtub.core.option_specs import words_for
from bathtub.core.origin import UNSAVED, Command, FromTable, Origin
from bathtub.core.questions import Figures
from bathtub.core.results import HIDDEN, Result, Source
from bathtub.inputs.lives.event_table import SCHEMA, read_events
from bathtub.inputs.small_tables import Columns
from bathtub.repairable import poisson
from bathtub.repairable.events import Events, events_of
from bathtub.repairable.kijima import ImperfectRepair, fit_repairs
from bathtub.repairable.mcf import McfPoint, mean_cumulative
from bathtub.repairable.trend_tests import FEWEST_FAILURES, Trend, find_trend
from bathtub.tables.read_tables import Input
from bathtub.tables.table_choices import TableChoices


@dataclass(frozen=True, slots=True)
class Chance(Result):
    """The Poisson chance of exactly, and of at most, that many failures in the period."""

    failures: int
    probability: float
    cumulative: float


@dataclass(frozen=True, slots=True, eq=False)
class TrendStudy(FromTable):
    """`chances` follow the power law if there is a trend, and the constant rate otherwise."""

    units: int
    failures: int
    mtbf_observed: float
    trend: Trend
    mcf: tuple[McfPoint, ...]
    period: float
    chances: tuple[Chance, ...]
    confidence: float
    findings: tuple[Finding, ...]
    source: Source | None = None
    unit: str | None = None
    imperfect_repair: ImperfectRepair | None = None
    _workings: Events = field(kw_only=True, metadata=HIDDEN, repr=False)
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)


def trend(
    ages: ArrayLike,
    *,
    units: ArrayLike | None = None,
    failed: ArrayLike | None = None,
    period: float | None = None,
    confidence: float = 0.95,
    repair: str | None = None,
) -> TrendStudy:
    """From ages at each failure since the start. Where `failed` is false, a unit's watch ended.

    `period` is how far to look ahead: by default a quarter of the greatest age. `units` names the
    unit of each age, and `confidence` is the level of the bounds. `repair`, kijima1 or kijima2,
    asks how far repairs restore a unit.

    >>> bathtub.trend([100, 400, 700, 900], failed=[1, 1, 1, 0]).mtbf_observed
    300.0
    """
    return _study(events_of(ages, units, failed), period, confidence, repair)


def _study(
    events: Events, period: float | None, confidence: float, repair: str | None
) -> TrendStudy:
    checks.share("--confidence", confidence)
    ahead = checks.positive("--period", float(events.end.max()) / 4 if period is None else period)
    found = find_trend(events, confidence, ahead)
    mtbf = float(events.watched.sum()) / len(events.age)
    expected = ahead * len(events.end) / mtbf
    findings = []
    if found.found and found.power_law:
        expected = found.power_law.forecast.expected
        findings.append(
            Finding("trend", values={"verdict": found.verdict, "p_value": found.p_value})
        )
    if len(events.age) < FEWEST_FAILURES:
        findings.append(Finding("too-few-for-trend"))
    if found.power_law and found.power_law.gof and (found.power_law.gof.p_value or 1) <= 0.05:
        findings.append(
            Finding("power-law-rejected", values={"p_value": found.power_law.gof.p_value})
        )
    restored = None if repair is None else fit_repairs(events, repair, confidence)
    findings += restored.findings if restored else ()
    asked = {"period": period, "confidence": confidence, "repair": repair}
    return TrendStudy(
        units=len(events.end),
        failures=len(events.age),
        mtbf_observed=mtbf,
        trend=found,
        mcf=mean_cumulative(events, confidence),
        period=ahead,
        chances=chances_of(expected),
        confidence=confidence,
        findings=tuple(findings),
        imperfect_repair=restored,
        _workings=events,
        _origin=Origin(Command("trend", [UNSAVED], words_for(asked))),
    )


def chances_of(expected: float) -> tuple[Chance, ...]:
    if not expected < 1e12:
        return ()
    counts = poisson.likely_counts(expected)
    columns = (counts, poisson.chances(expected, counts), poisson.at_most(expected, counts))
    return tuple(map(Chance, *(column.tolist() for column in columns)))


def trend_file(
    source: Input,
    *,
    period: float | None = None,
    confidence: float = 0.95,
    repair: str | None = None,
    **reading: Unpack[TableChoices],
) -> TrendStudy:
    """The same from a table. A TBF column is summed.

    `columns` can name time, status, unit, count, entry, and after: the start of a counted period.

    >>> round(bathtub.trend_file("compressor_bcl406.csv").mtbf_observed)
    1426
    """
    table = Columns.of(source, SCHEMA, reading)
    as_read = table.as_read(_figures)
    with table.in_file("time"):
        found = _study(read_events(table), period, confidence, repair)
    return replace(
        found,
        source=table.table.source,
        unit=table.unit("time"),
        findings=(*table.findings, *found.findings),
        _origin=table.origin(
            "trend",
            as_read,
            {"period": period, "confidence": confidence, "repair": repair, **reading},
        ),
    )


def _figures(table: Columns) -> Figures:
    with table.in_file("time"):
        events = read_events(table)
    return {"assets": len(events.end), "failures": len(events.age), "total": events.watched.sum()}
