"""The timeline of stops, with a lane for each machine."""

import datetime as dt
from functools import cache
from typing import Any

import polars as pl

from bathtub.analysis.dashboard.figures import Timeline
from bathtub.history.time.clock import day_number
from bathtub.report.charts.style import LIGHT
from bathtub.report.language import Translator
from bathtub.web.dashboard import chart_parts as parts
from bathtub.web.dashboard.chart_parts import Spec

_DAY_MS = 86_400_000
_LANE_SHARE = 0.7  # of a lane's height, for a stop or for the tallest column
# A stop under this share of the axis is about two pixels wide or less, so it is drawn as a stroke.
_SHORTEST_BAR = 0.003
_LOWEST_COLUMN = 0.05  # of a lane's height: over a pixel, so that a short stop still shows
_MONTHS_ABOVE_DAYS = 100  # A longer axis has its ticks on months.


def timeline_spec(timeline: Timeline, t: Translator) -> Spec:
    """Return the timeline, where a stop is as long as it lasted, and a sum as tall as its hours."""
    first, last = timeline.period.first, timeline.period.last
    start, end = day_number(first), day_number(last) + 1
    places = {name: place for place, name in enumerate(timeline.lanes)}
    marks = timeline.marks.with_columns(
        pl.col("kind").cast(pl.String),
        pl.col("hours").fill_nan(None),
        lane=pl.col("asset").cast(pl.String).replace_strict(places, return_dtype=pl.Int32),
        left=_on_axis(pl.col("start")).clip(start, end),
        right=_on_axis(pl.coalesce("end", "start")).clip(start, end),
    ).with_columns(length=(pl.col("right") - pl.col("left")).round(5))
    marks = marks.with_columns(hover=pl.Series(_hovers(timeline, marks, t), dtype=pl.String))
    if timeline.bin_days:
        marks = _stacked(marks)
    kinds = [kind for kind in parts.KIND_COLOURS if (marks["kind"] == kind).any()]
    data = []
    for kind in reversed(kinds):  # Failures are drawn last, so that no other stop hides them.
        of_kind, colour = marks.filter(pl.col("kind") == kind), parts.KIND_COLOURS[kind]
        if timeline.bin_days:
            data += _columns(of_kind, colour)
        else:
            data += _stops(of_kind, colour, end - start, parts.lane_pixels(len(places)))
    layout = parts.lanes_layout(timeline.lanes, [name in timeline.chosen for name in places])
    # Lines between the lanes lead the eye from a name to its stops.
    layout["yaxis"]["minor"] = {
        "tickvals": [n + 0.5 for n in places.values()],
        "showgrid": True,
        "gridcolor": LIGHT,
    }
    ticks = parts.month_ticks if end - start > _MONTHS_ABOVE_DAYS else parts.day_ticks
    return {
        "data": data,
        "layout": {**layout, "xaxis": parts.axis(start, end, **parts.TICK_MARKS)},
        "tick_sets": ticks(first, last, t),
        "rows": [{"asset": name} for name in timeline.lanes],
        "legend": parts.kinds_legend(kinds, t),
        "is_dated": True,
    }


def _on_axis(moment: pl.Expr) -> pl.Expr:
    """Return a moment as days since 1970, to about a second."""
    return (moment.dt.epoch("ms") / _DAY_MS).round(5)


def _hovers(timeline: Timeline, marks: pl.DataFrame, t: Translator) -> list[str]:
    """Return the hover of each mark. The timeline has few enough marks to word one by one."""
    titles = [parts.hover_title(name) for name in timeline.lanes]
    has_times = (marks["start"].dt.time() != dt.time()).any()
    opening = dt.datetime.combine(timeline.period.first, dt.time())
    closing = opening + dt.timedelta(timeline.period.days)
    day_text = cache(lambda day: t.format_field(day, "date"))
    figures = cache(lambda kind, count, hours: parts.stops_text(kind, count, hours, t))

    @cache
    def days_text(start: dt.datetime, end: dt.datetime) -> str:
        first, last = day_text(start.date()), day_text(end.date() - dt.timedelta(1))
        return first if first == last else t("From {first} to {last}", first=first, last=last)

    def hover(mark: dict[str, Any]) -> str:
        start = mark["start"]
        if timeline.bin_days:
            when = days_text(start, mark["end"])
        else:
            when = day_text(start.date()) + (f" {start:%H:%M}" if has_times else "")
        lines = [titles[mark["lane"]], when, figures(mark["kind"], mark["count"], mark["hours"])]
        if start < opening or (mark["end"] or start) > closing:
            lines.append(t("Only its hours within these dates are counted."))
        if mark["row"] is not None:
            lines.append(t.plural("row {rows}", "rows {rows}", 1, rows=str(mark["row"])))
        return "<br>".join(lines)

    return [hover(mark) for mark in marks.iter_rows(named=True)]


def _stops(marks: pl.DataFrame, colour: str, days: int, lane_pixels: int) -> list[Spec]:
    """Return a bar for each long stop, and a stroke for each short one."""
    long = marks.filter(pl.col("length") >= days * _SHORTEST_BAR)
    short = marks.filter(pl.col("length") < days * _SHORTEST_BAR)
    bars = {
        "type": "bar",
        "orientation": "h",
        "base": long["left"].to_list(),
        "x": long["length"].to_list(),
        "y": long["lane"].to_list(),
        "width": _LANE_SHARE,
        "marker": {"color": colour, "line": {"width": 0}},
    }
    stroke = {
        "symbol": "line-ns",
        # Plotly draws this symbol 1.4 times as tall as its size.
        "size": lane_pixels * _LANE_SHARE / 1.4,
        "line": {"color": colour, "width": 1.5},
    }
    return [
        {**bars, **parts.hovers(long["hover"].to_list())},
        _points(short, short["left"], stroke),
    ]


def _stacked(marks: pl.DataFrame) -> pl.DataFrame:
    """Return the marks with the `height` and the `foot` of their columns, kind upon kind."""
    size = pl.col("hours" if marks["hours"].sum() else "count").fill_null(0)
    tallest = size.sum().over("lane", "left").max()
    height = (size / tallest * _LANE_SHARE).fill_nan(0).clip(_LOWEST_COLUMN).round(3)
    below = pl.col("height").cum_sum().over("lane", "left") - pl.col("height")
    return marks.with_columns(height=height).with_columns(
        foot=(pl.col("lane") + 0.45 - below).round(3)
    )


def _columns(marks: pl.DataFrame, colour: str) -> list[Spec]:
    """Return a column for each sum of days, and points by which even a low one can be hovered."""
    middles = marks["left"] + marks["length"] / 2
    columns = {
        "type": "bar",
        "x": middles.to_list(),
        "width": marks["length"].to_list(),
        "base": marks["foot"].to_list(),
        "y": (-marks["height"]).to_list(),
        "marker": {"color": colour, "line": {"width": 0}},
    }
    points = _points(marks, middles, {"opacity": 0})
    heights = (marks["foot"] - marks["height"] / 2).round(3)
    return [{**columns, **parts.SILENT}, {**points, "y": heights.to_list()}]


def _points(marks: pl.DataFrame, places: pl.Series, marker: Spec) -> Spec:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": places.to_list(),
        "y": marks["lane"].to_list(),
        "marker": marker,
        **parts.hovers(marks["hover"].to_list()),
    }
