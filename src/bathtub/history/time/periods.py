"""A log cut into months, quarters, years or weeks: what each asset did in each."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.arrays import Floats, Indices, or_zero, ratio, starts_of
from bathtub.findings import Refusal
from bathtub.history.log import Log
from bathtub.history.time.clock import make_clock, wall_hours
from bathtub.results import workings

PERIODS = {"month": "1mo", "quarter": "1q", "year": "1y", "week": "1w", "weekday": "1d"}
_FORMS = {"month": "%Y-%m", "quarter": "%Y-Q%q", "year": "%Y", "week": "%G-W%V", "weekday": "%u"}
_MOST_CELLS = 20_000_000


@dataclass(frozen=True, slots=True, eq=False)
class Timetable:
    """`labels` has a name for each period; a weekday's is 1 for Monday.

    `of_stop` is the period in which each stop began, or −1 outside the window. `downtime`, `uptime`
    and `running` have shape (assets, periods), and a stop's hours fall where they were spent.
    """

    labels: list[str]
    of_stop: Indices
    downtime: Floats
    uptime: Floats
    running: Floats
    covered: Floats  # the share of each period in which failures were recorded


def timetable(log: Log, period: str) -> Timetable:
    own = workings(log)
    if own.window is None or not own.calendar_hours:
        raise Refusal("needs-dates", file=log.source.name)
    stops, totals, step = own.stops, own.running.totals, PERIODS[period]
    ends = pl.Series([own.window[0], own.window[1] - dt.timedelta(microseconds=1)]).dt.truncate(
        step
    )
    starts = pl.datetime_range(ends[0], ends[1], step, eager=True)
    whole = wall_hours(pl.concat([starts, starts.tail(1).dt.offset_by(step)]))
    first, last = wall_hours(pl.Series(own.window))
    edges = np.clip(whole, first, last)
    labels, code = np.unique(starts.dt.strftime(_FORMS[period]).to_list(), return_inverse=True)
    shape = (len(log.assets), len(labels))
    if len(log.assets) * len(starts) > _MOST_CELLS:
        raise Refusal("too-many-periods", value=period)
    slot = np.clip(np.searchsorted(whole, stops.wall, "right") - 1, 0, len(starts) - 1)
    inside = (stops.wall >= first - 1e-6) & (stops.wall <= last + 1e-6)

    clock = make_clock(own.asked.calendar, None, own.asked.closed)
    marks = clock.hours(edges)
    dated = np.flatnonzero(~np.isnan(stops.wall))
    begins = np.clip(clock.hours(stops.wall[dated]), marks[0], marks[-1])
    stop, piece, hours = _pieces(begins, or_zero(stops.watched_hours)[dated], marks)
    cells = stops.asset[dated][stop] * shape[1] + code[piece]
    downtime = np.bincount(cells, hours, shape[0] * shape[1]).astype(float).reshape(shape)

    span = marks[-1] - marks[0]
    there = np.clip(
        marks, (marks[0] + totals.came * span)[:, None], (marks[-1] - totals.left * span)[:, None]
    )
    opened = np.zeros(shape)
    np.add.at(opened.T, code, np.diff(there, axis=1).T)
    share = np.nan_to_num(ratio(opened, opened.sum(axis=1, keepdims=True)))
    # A log's own running times say nothing of when they were run, so they are spread evenly.
    uptime = np.maximum(
        share * (totals.uptime + np.nan_to_num(totals.downtime))[:, None] - downtime, 0
    )
    running = uptime if log.unit == "h" else share * totals.running[:, None]
    if np.isnan(totals.downtime).all():
        downtime = np.full(shape, np.nan)
    recorded = np.minimum(edges, last - own.unrecorded_hours)
    covered = np.bincount(code, np.diff(recorded)) / np.bincount(code, np.diff(whole))
    return Timetable(
        labels.tolist(), np.where(inside, code[slot], -1), downtime, uptime, running, covered
    )


def _pieces(begins: Floats, hours: Floats, marks: Floats) -> tuple[Indices, Indices, Floats]:
    """Each stop cut at the marks: for each piece, its stop, its period and its hours."""
    ends, last = begins + hours, len(marks) - 2
    first = np.clip(np.searchsorted(marks, begins, "right") - 1, 0, last)
    sizes = np.maximum(np.clip(np.searchsorted(marks, ends) - 1, 0, last) - first, 0) + 1
    stop = np.repeat(np.arange(len(sizes)), sizes)
    piece = first[stop] + np.arange(len(stop)) - np.repeat(starts_of(sizes), sizes)
    limits = np.append(marks[:-1], np.inf)
    return (
        stop,
        piece,
        np.minimum(ends[stop], limits[piece + 1]) - np.maximum(begins[stop], limits[piece]),
    )
