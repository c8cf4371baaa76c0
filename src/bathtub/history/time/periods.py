"""A log cut into months, quarters, years or weeks: where each asset's hours went in each."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import Array, Floats, Indices, or_zero, ratio
from bathtub.core.findings import Refusal
from bathtub.core.results import workings
from bathtub.history.events.overlaps import intersect
from bathtub.history.log import Log
from bathtub.history.time.clock import make_clock, moment_at, wall_hours

PERIODS = {"month": "1mo", "quarter": "1q", "year": "1y", "week": "1w", "weekday": "1d"}
_FORMS = {"month": "%Y-%m", "quarter": "%Y-Q%q", "year": "%Y", "week": "%G-W%V", "weekday": "%u"}
_MOST_CELLS = 20_000_000
# Rounding can put a few milliseconds of a stop into the period next to it.
_SLIVER = 1e-6


@dataclass(frozen=True, slots=True, eq=False)
class Spent:
    """Each stop cut at the ends of the periods. Arrays have shape (parts,). NaN is unknown."""

    stop: Indices
    period: Indices
    hours: Floats


@dataclass(frozen=True, slots=True, eq=False)
class Timetable:
    """`labels` has a name for each period; a weekday's is 1 for Monday.

    One more period, with no label, takes what has no date in the window, so that the periods add
    up to the whole log. `of_stop` is the period in which each stop began. `running` and
    `running_time` are as in a `Ledger`, with shape (assets, periods + 1).
    """

    labels: list[str]
    of_stop: Indices
    spent: Spent
    running: Floats
    running_time: Floats
    watched: Floats
    covered: Floats  # the share of each labelled period in which failures were recorded
    runs_on_to: dt.datetime | None  # the end of a last stop that outlasts the last period


def timetable(log: Log, period: str) -> Timetable:
    """No period follows the one that holds the last row: that one takes the rest of the window."""
    own = workings(log)
    if own.window is None or own.last_row is None or not own.calendar_hours:
        raise Refusal("needs-dates", file=log.source.name)
    stops, step = own.stops, PERIODS[period]
    final = own.window[1] - dt.timedelta(microseconds=1)
    if own.asked.end is None:
        final = max(final, own.last_row) if period == "weekday" else own.last_row
    final = max(final, own.window[0])
    ends = pl.Series([own.window[0], final]).dt.truncate(step)
    starts = pl.datetime_range(ends[0], ends[1], step, eager=True)
    if len(log.assets) * len(starts) > _MOST_CELLS:
        raise Refusal("too-many-periods", value=period)
    whole = wall_hours(pl.concat([starts, starts.tail(1).dt.offset_by(step)]))
    first, last = wall_hours(pl.Series(own.window))
    edges = np.append(np.maximum(whole[:-1], first), last)
    labels, code = np.unique(starts.dt.strftime(_FORMS[period]).to_list(), return_inverse=True)
    slot = np.clip(np.searchsorted(whole, stops.wall, "right") - 1, 0, len(starts) - 1)
    inside = (stops.wall >= first - _SLIVER) & (stops.wall <= last + _SLIVER)
    of_stop = np.where(inside, code[slot], len(labels))

    clock = make_clock(own.asked.calendar, own.asked.timezone, own.asked.closed)
    # Times written with an offset from UTC are that much off the wall clock.
    dated = [np.argmax(~np.isnan(stops.wall))]
    marks = clock.hours(edges) + or_zero(stops.at[dated] - clock.hours(stops.wall[dated]))
    spent = _spent(log, of_stop, marks, code)
    running, running_time, watched = _running(log, spent, marks, code)
    recorded = np.minimum(np.minimum(edges, whole[-1]), last - own.unrecorded_hours)
    covered = np.bincount(code, np.diff(recorded)) / np.bincount(code, np.diff(whole))
    runs_on_to = moment_at(last) if last > whole[-1] + _SLIVER else None
    return Timetable(
        labels.tolist(), of_stop, spent, running, running_time, watched, covered, runs_on_to
    )


def _spent(log: Log, of_stop: Indices, marks: Floats, code: Indices) -> Spent:
    stops, nowhere = workings(log).stops, code.max() + 1
    pieces = stops.pieces
    placed = ~np.isnan(pieces.begin)
    if stops.stray is not None:
        placed &= ~stops.stray[pieces.owner]
    limits = np.concatenate([[-np.inf], marks[1:-1], [np.inf]])
    begin = pieces.begin[placed]
    piece, slot, first, last = intersect(
        begin, begin + pieces.hours[placed], limits[:-1], limits[1:]
    )
    real = last - first > _SLIVER
    unknown = np.flatnonzero(np.isnan(stops.hours))
    parts: tuple[tuple[Array, ...], ...] = (
        (pieces.owner[placed][piece][real], code[slot][real], (last - first)[real]),
        (pieces.owner[~placed], np.full((~placed).sum(), nowhere), pieces.hours[~placed]),
        (unknown, of_stop[unknown], stops.hours[unknown]),
    )
    return Spent(*map(np.concatenate, zip(*parts, strict=True)))


def _running(log: Log, spent: Spent, marks: Floats, code: Indices) -> tuple[Floats, Floats, Floats]:
    """Each asset's hours running, its running time and its hours watched, in each period."""
    own = workings(log)
    totals, ledger = own.running.totals, own.running.ledger
    shape = (len(log.assets), code.max() + 2)
    cells = own.stops.asset[spent.stop] * shape[1] + spent.period
    stopped = np.bincount(cells, or_zero(spent.hours), shape[0] * shape[1]).reshape(shape)
    span = marks[-1] - marks[0]
    there = np.clip(
        marks, (marks[0] + totals.came * span)[:, None], (marks[-1] - totals.left * span)[:, None]
    )
    opened = np.zeros(shape)
    np.add.at(opened.T, code, np.diff(there, axis=1).T)
    # A log's own running times say nothing of when they were run, so they are spread evenly.
    share = _shares(opened)
    left = np.maximum(share * (ledger.running + stopped[:, :-1].sum(axis=1))[:, None] - stopped, 0)
    # Stops with bare dates can overfill a period. The others then give up as much running time.
    running = _shares(or_zero(left)) * ledger.running[:, None]
    running_time = running if log.unit == "h" else share * ledger.running_time[:, None]
    return running, running_time, running + stopped


def _shares(values: Floats) -> Floats:
    return or_zero(ratio(values, values.sum(axis=1, keepdims=True)))
