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
from bathtub.inputs.small_tables import Columns, Input, TableChoices
from bathtub.life.fitting.bounds import SIGNIFICANCE
from bathtub.repairable import poisson
from bathtub.repairable.events import Events, events_of
from bathtub.repairable.kijima import ImperfectRepair, fit_repairs
from bathtub.repairable.mcf import McfPoint, mean_cumulative
from bathtub.repairable.trend_tests import FEWEST_FAILURES, Trend, find_trend

# A judgement: by default, look ahead a quarter of the greatest age, which the data can support.
_SHARE_AHEAD = 0.25
# With more failures expected than this, the chance of each count means nothing, and is not listed.
_MOST_EXPECTED = 1e12


@dataclass(frozen=True, slots=True)
class Chance(Result):
    """The Poisson chance of exactly, and of at most, that many failures in the period."""

    failures: int
    probability: float
    cumulative: float


@dataclass(frozen=True, slots=True, eq=False)
class TrendStudy(FromTable):
    """The study of the failures of repairable units.

    `chances` are for the next `period`. They follow the power law if there is a trend, and the
    constant rate otherwise.
    """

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
    """Test whether failures come faster or slower, from the age of a unit at each failure.

    Where `failed` is false, the age is that at which the watch of a unit ended.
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
    """Study checked events. The other arguments are those of `trend`."""
    checks.share("--confidence", confidence)
    ahead = checks.positive(
        "--period", _SHARE_AHEAD * float(events.end.max()) if period is None else period
    )
    tested = find_trend(events, confidence, ahead)
    mtbf = float(events.watched.sum()) / len(events.age)
    expected = ahead * len(events.end) / mtbf
    findings = []
    if tested.found and tested.power_law:
        expected = tested.power_law.forecast.expected
        findings.append(
            Finding("trend", values={"verdict": tested.verdict, "p_value": tested.p_value})
        )
    if len(events.age) < FEWEST_FAILURES:
        findings.append(Finding("too-few-for-trend"))
    if (
        tested.power_law
        and tested.power_law.gof
        and (tested.power_law.gof.p_value or 1) <= SIGNIFICANCE
    ):
        findings.append(
            Finding("power-law-rejected", values={"p_value": tested.power_law.gof.p_value})
        )
    imperfect_repair = None if repair is None else fit_repairs(events, repair, confidence)
    findings += imperfect_repair.findings if imperfect_repair else ()
    keywords = {"period": period, "confidence": confidence, "repair": repair}
    return TrendStudy(
        units=len(events.end),
        failures=len(events.age),
        mtbf_observed=mtbf,
        trend=tested,
        mcf=mean_cumulative(events, confidence),
        period=ahead,
        chances=chances_of(expected),
        confidence=confidence,
        findings=tuple(findings),
        imperfect_repair=imperfect_repair,
        _workings=events,
        _origin=Origin(Command("trend", [UNSAVED], words_for(keywords))),
    )


def chances_of(expected: float) -> tuple[Chance, ...]:
    """Return the Poisson chance of each likely count of failures, when `expected` is the mean."""
    if not expected < _MOST_EXPECTED:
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
    """Study the trend of the failures in a table, as `trend` does. A TBF column is summed.

    `columns` can name time, status, unit, count, entry, and after: the start of a counted period.

    >>> round(bathtub.trend_file("compressor_bcl406.csv").mtbf_observed)
    1426
    """
    table = Columns.of(source, SCHEMA, reading)
    as_read = table.as_read(_figures)
    with table.in_file("time"):
        study = _study(read_events(table), period, confidence, repair)
    return replace(
        study,
        source=table.table.source,
        unit=table.unit("time"),
        findings=(*table.findings, *study.findings),
        _origin=table.origin(
            "trend",
            as_read,
            {"period": period, "confidence": confidence, "repair": repair, **reading},
        ),
    )


def _figures(table: Columns) -> Figures:
    """Return the figures that show whether another reading of the columns would matter."""
    with table.in_file("time"):
        events = read_events(table)
    return {"assets": len(events.end), "failures": len(events.age), "total": events.watched.sum()}
