"""Where the hours went: a bar, and the arithmetic that leads from it to the MTBF."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from bathtub.analysis.fleet import monthly
from bathtub.core.ledger import Ledger
from bathtub.core.results import known, workings
from bathtub.evidence.by_period import on_the_last_period
from bathtub.history.log import Log
from bathtub.history.time.periods import Timetable
from bathtub.report.charts import hours_charts
from bathtub.report.document import (
    Block,
    Cell,
    Column,
    Figure,
    Heading,
    KeyFigure,
    LedgerSheet,
    Paragraph,
    Row,
    Sheet,
    Table,
)
from bathtub.report.language import Translator
from bathtub.report.sections.common import reading_section

_MOST_ASSETS, _MOST_MONTHS = 12, 24
# Each asset's formulas go through all the stops, so a larger sheet would be slow to open.
_MOST_LIVE_CELLS = 20_000_000
# Under this many hours watched, whole hours would be too coarse to check a share.
_DECIMALS_UNDER = 10_000


def failures_and_stops(log: Log, t: Translator) -> list[KeyFigure]:
    whole = workings(log).running.ledger.total()
    lost, stopped = known(float(whole.failure)), known(float(whole.stopped))
    outside = (log.downtime_hours or 0) - (stopped or 0)
    return [
        KeyFigure(
            t("Failures"),
            Cell(log.failures, "d"),
            "" if lost is None else t("{hours:h} of failure downtime", hours=lost),
        ),
        KeyFigure(
            t("All stops"),
            Cell(stopped, "h"),
            t("and {hours:h} outside the window", hours=outside) if outside >= 0.5 else "",
        ),
    ]


def availability(cell: Ledger, t: Translator, is_part: bool = False) -> KeyFigure:
    alone = known(float(cell.availability_failures_only))
    if is_part:
        return KeyFigure(t("Availability, failures only"), Cell(alone, "%2"))
    note = "" if alone is None else t("{share:%2} for failures only", share=alone)
    return KeyFigure(
        t("Availability, all stops"), Cell(known(float(cell.availability)), "%2"), note
    )


def of_plant(log: Log, t: Translator) -> list[Block]:
    own = workings(log)
    unknown = int(np.isnan(own.running.ledger.running_time).sum())
    left_out = t.plural(
        "This leaves out {n:d} asset whose running time is unknown.",
        "This leaves out {n:d} assets whose running time is unknown.",
        unknown,
    )
    return of_one(own.plant, t, more=[left_out] if unknown else [])


def of_one(
    cell: Ledger, t: Translator, is_part: bool = False, more: Sequence[str] = ()
) -> list[Block]:
    """Of one machine, plant or month. A part of a machine has only its MTBF to explain."""
    has_hours = not is_part and cell.watched > 0 and not np.isnan(cell.failure)
    sentences = [_subtraction(cell, t)] if has_hours else []
    if not (sentences := sentences + _divisions(cell, t)):
        return []
    line = Paragraph(" ".join([*sentences, *more]), t("Where the hours went."))
    if not has_hours:
        return [line]
    draw = partial(hours_charts.bars, t=t, names=(), ledger=cell)
    caption = t("The whole bar is {hours} h.", hours=_figure(cell, float(cell.watched), t))
    return [Figure("hours", t("Shares of the hours watched"), draw, caption, (7.0, 0.62)), line]


def _decimals(cell: Ledger) -> int:
    """All the figures of one line are rounded alike, and finely enough to give its mean stop."""
    whole = max(float(np.nan_to_num(cell.watched)), float(np.nan_to_num(cell.running_time)))
    small = min(whole / 10, float(cell.failure) if cell.failure > 0 else np.inf)
    return 2 if small < 100 else 1 if small < 1000 else 0


def _figure(cell: Ledger, value: float, t: Translator) -> str:
    decimals = _decimals(cell)
    return t.format_field(
        round(value, decimals) if decimals else round(value), "n12" if decimals else "d"
    )


def _running_as_printed(cell: Ledger) -> float:
    """What the rounded figures leave, so that the subtraction holds to its last digit."""
    kinds = np.nan_to_num([cell.watched, cell.failure, cell.planned, cell.external]).tolist()
    watched, *stops = (round(hours, _decimals(cell)) for hours in kinds)
    return float(max(watched - sum(stops), 0))


def _subtraction(cell: Ledger, t: Translator) -> str:
    def hours(value: float) -> str:
        return _figure(cell, float(value), t)

    stops = [t("{hours} h of failures", hours=hours(float(cell.failure)))]
    if cell.planned > 0:
        stops.append(t("{hours} h planned", hours=hours(float(cell.planned))))
    if cell.external > 0:
        stops.append(t("{hours} h of outside causes", hours=hours(float(cell.external))))
    return t(
        "{watched} h watched − {stops} = {running} h running.",
        watched=hours(float(cell.watched)),
        stops=" − ".join(stops),
        running=hours(_running_as_printed(cell)),
    )


def _divisions(cell: Ledger, t: Translator) -> list[str]:
    sums, sentences = cell.failures, []
    running = _running_as_printed(cell) if t.unit == "h" else float(cell.running_time)
    if not np.isnan(cell.mtbf):
        sentences.append(
            t(
                "MTBF = {running} {unit} ÷ {failures} = {mtbf:u}.",
                running=_figure(cell, running, t),
                unit=t.unit,
                failures=t.plural("{n:d} failure", "{n:d} failures", int(sums.in_mtbf)),
                mtbf=float(cell.mtbf),
            )
        )
        if (others := int(sums.count - sums.in_mtbf)) > 0:
            sentences.append(
                t.plural(
                    "{n:d} more failure has no watched running time before it.",
                    "{n:d} more failures have no watched running time before them.",
                    others,
                )
            )
    # A stop that the period cuts, or that is still open, makes the two sums differ.
    if sentences and cell.mean_stop > 0 and np.isclose(sums.timed_hours, cell.failure):
        sentences.append(
            t(
                "Mean stop = {hours} h ÷ {n:d} of known length = {mean:h3}.",
                hours=_figure(cell, float(cell.failure), t),
                n=int(sums.timed),
                mean=float(cell.mean_stop),
            )
        )
    return sentences


def by_asset(log: Log, t: Translator) -> list[Block]:
    ledger = workings(log).running.ledger
    order = np.argsort(-np.nan_to_num(ledger.stopped), kind="stable")[:_MOST_ASSETS]
    names = [log.assets[at] for at in order]
    note = ""
    if len(log.assets) > len(order):
        note = t("The {n} that stopped longest, of {all}.", n=len(order), all=len(log.assets))
    blocks = _bars_and_table("hours-by-asset", t("Asset"), names, ledger[order], note, t)
    return [Heading(t("Where the hours went")), *blocks] if blocks else []


def month_by_month(log: Log, t: Translator) -> list[Block]:
    """A chapter of its own, where the log has dates and hours."""
    months = monthly(log)
    blocks = by_month(*months[1:], t) if months else []
    return [Heading(t("Month by month")), *blocks] if blocks else []


def by_month(ledger: Ledger, table: Timetable, t: Translator) -> list[Block]:
    """`ledger` has a cell for each period of the table."""
    months = np.arange(len(table.labels))[-_MOST_MONTHS:]
    firsts = [dt.date.fromisoformat(f"{table.labels[at]}-01") for at in months]
    names = [t.format_field(first, "month").replace(" ", "\u00a0") for first in firsts]
    notes = [finding.message(t.lang) for finding in on_the_last_period(table)]
    if ledger.failures.count[-1] or ledger.stopped[-1] > 0:
        notes.append(
            t(
                "Stops with no date in the window add to the whole log's figures: {failures}, and "
                "{hours:h3} stopped.",
                failures=t.plural(
                    "{n:d} failure", "{n:d} failures", int(ledger.failures.count[-1])
                ),
                hours=float(np.nan_to_num(ledger.stopped[-1])),
            )
        )
    return _bars_and_table("hours-by-month", t("Month"), names, ledger[months], " ".join(notes), t)


def _bars_and_table(
    slug: str, header: str, names: Sequence[str], ledger: Ledger, note: str, t: Translator
) -> list[Block]:
    """The table reads from left to right as the line of arithmetic does."""
    if np.isnan(ledger.availability).all():
        return []
    spec = "f1" if np.nanmax(ledger.watched) < _DECIMALS_UNDER else "d"
    others = {"−\u00a0" + t("Planned stops (h)"): ledger.planned}
    others["−\u00a0" + t("Outside causes (h)")] = ledger.external
    others = {name: hours for name, hours in others.items() if (hours > 0).any()}
    columns = [
        (t("Watched (h)"), spec, ledger.watched),
        ("−\u00a0" + t("Failure downtime (h)"), spec, ledger.failure),
        *((name, spec, hours) for name, hours in others.items()),
        ("=\u00a0" + t("Running (h)"), spec, ledger.running),
    ]
    if t.unit != "h":
        columns.append((t("Running time ({unit})", unit=t.unit), "d", ledger.running_time))
    columns += [
        ("÷\u00a0" + t("Failures in the MTBF"), "d", ledger.failures.in_mtbf),
        ("=\u00a0" + t("MTBF ({unit})", unit=t.unit), "n", ledger.mtbf),
        (t("Availability, all stops"), "%2", ledger.availability),
    ]
    if others:
        columns.append((t("Availability, failures only"), "%2", ledger.availability_failures_only))
    rows: list[Row] = [
        [name, *(known(float(values[at])) for _, _, values in columns)]
        for at, name in enumerate(names)
    ]
    draw = partial(hours_charts.bars, t=t, names=names, ledger=ledger)
    worst = int(np.nanargmin(ledger.availability))
    caption = t(
        "{name:q} has the lowest availability: {share:%1} with all stops.",
        name=names[worst],
        share=float(ledger.availability[worst]),
    )
    size = (7.0, 0.75 + 0.2 * len(names))
    return [
        Figure(slug, t("Shares of the hours watched"), draw, caption, size),
        Table(
            t("From the hours watched to the MTBF"),
            [Column(header), *(Column(name, form) for name, form, _ in columns)],
            rows,
            note,
        ),
    ]


def sheets(log: Log, t: Translator) -> list[Sheet]:
    """The cleaned log and, where it is whole and has hours, the ledger that adds it up."""
    own, stops = workings(log), reading_section.stops_table(log, t)
    headers, ledger = [column.header for column in stops.columns], own.running.ledger
    too_large = len(own.stops) * len(log.assets) > _MOST_LIVE_CELLS
    if len(stops.rows) < len(own.stops) or too_large or np.isnan(ledger.availability).all():
        return [stops]
    added = zip(
        (own.stops.asset + 1).tolist(), own.running.counted.astype(int).tolist(), strict=True
    )
    stops = replace(
        stops,
        columns=[*stops.columns, Column(t("Asset's number"), "d"), Column(t("In the MTBF"), "d")],
        rows=[[*row, *more] for row, more in zip(stops.rows, added, strict=True)],
    )
    kind, hours = headers.index(t("Work type")), headers.index(t("Hours stopped"))
    from_dates = log.clock not in ("tbf", "meter") or log.unit != "h"
    return [stops, LedgerSheet(log.assets, ledger, from_dates, stops, kind, hours)]
