"""Charts of what happened: the timeline, Pareto, jack-knife and cumulative failures."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from bathtub.analysis.asset_study import Timeline
from bathtub.core.arrays import Array
from bathtub.core.results import workings
from bathtub.evidence.pareto import jackknife
from bathtub.repairable.mcf import McfPoint
from bathtub.repairable.power_law import PowerLaw
from bathtub.repairable.ram import Ram
from bathtub.report.charts.life_charts import thinned
from bathtub.report.charts.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    axes,
    date_ticks,
    label,
    legend,
)
from bathtub.report.language import Translator
from bathtub.report.terms import in_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ZONE_COLOURS = {"A": RED, "B": ORANGE, "C": "#9fb0c0"}
MOST_BARS = 15
_MOST_DRAWN = 1500


def timeline(canvas: "Figure", t: Translator, stops: Timeline) -> None:
    dated = not np.isnan(stops.wall).all()
    timed = not np.isnan(stops.downtime).all()
    x = stops.wall / 24 if dated else stops.age
    height = np.nan_to_num(stops.downtime) if timed else np.ones(len(x))
    longest = np.argsort(-height)[:_MOST_DRAWN]
    x, height = x[longest], height[longest]
    ax = axes(
        canvas,
        t,
        "" if dated else in_unit(t("Running time"), t.unit),
        t("Failure downtime (h)") if timed else "",
    )
    ax.vlines(x, 0, height, color=BLUE, linewidth=1.2)
    ax.plot(x, height, "o", color=BLUE, markersize=3.5)
    ax.set_ylim(0, 1.08 * height.max() or 1)
    if not timed:
        ax.set_yticks([])
    if dated:
        if np.nanmax(x) == np.nanmin(x):
            ax.set_xlim(np.nanmin(x) - 5, np.nanmax(x) + 5)
        date_ticks(ax, t)


def ranking(
    canvas: "Figure",
    t: Translator,
    measure: str,
    names: Sequence[str],
    values: Sequence[float],
    zones: Sequence[str],
    shares: Array,
) -> None:
    """Bars of the first few, beside the ABC curve of all."""
    grid = canvas.add_gridspec(1, 2, width_ratios=(1.15, 1))
    ax = axes(canvas, t, measure, "", at=(grid[0],))
    shown = range(min(len(names), MOST_BARS))
    ax.barh(shown, values[: len(shown)], color=[ZONE_COLOURS[zones[at]] for at in shown])
    ax.set_yticks(shown, [label(names[at], 34) for at in shown], fontsize=7.5)
    ax.invert_yaxis()
    ax.grid(False, axis="y")
    ax.locator_params(axis="x", nbins=4)
    curve = axes(canvas, t, t("Rank"), t("Cumulative share"), x="count", y="percent", at=(grid[1],))
    curve.locator_params(axis="x", nbins=5)
    some = np.append(0, thinned(len(shares)) + 1)
    curve.plot(
        some,
        np.append(0, shares)[some],
        color=INK,
        marker="o" if len(shares) < 30 else "",
        markersize=3,
        clip_on=False,
    )
    start = 0
    for zone, colour in ZONE_COLOURS.items():
        if count := zones.count(zone):
            curve.axvspan(start, start + count, color=colour, alpha=0.18, linewidth=0)
            curve.text(start + count / 2, 0.05, zone, ha="center", weight="bold")
        start += count
    curve.set(xlim=(0, len(shares)), ylim=(0, 1.02))


def jack_knife(
    canvas: "Figure", t: Translator, names: Sequence[str], counts: Array, downtime: Array
) -> None:
    """The first points are named, where there is room."""
    ax = axes(canvas, t, t("Number of failures"), in_unit(t("Mean stop"), "h"), x="log", y="log")
    often, long = jackknife(counts, downtime)
    means = downtime / counts
    kept = np.flatnonzero(means > 0)[:_MOST_DRAWN]
    both = (counts > often) & (means > long)
    colours = np.where(both, RED, np.where((counts > often) | (means > long), ORANGE, "#9fb0c0"))
    ax.scatter(counts[kept], means[kept], s=34, c=colours[kept], zorder=3)
    ax.axvline(often, color=GREY, linestyle="--", linewidth=1)
    ax.axhline(long, color=GREY, linestyle="--", linewidth=1)
    spans = [
        (values.min() / 1.5, values.max() * 1.8)
        for values in (np.append(counts[kept], often), np.append(means[kept], long))
    ]
    ax.set(xlim=spans[0], ylim=spans[1])
    if counts.max() < 9:
        ax.set_xticks(np.arange(1, counts.max() + 1))
    places = np.log([counts[kept], means[kept]]).T / np.log([high / low for low, high in spans])
    named: list[int] = []
    for at in range(min(len(kept), 10)):
        if not any((abs(places[at] - places[other]) < (0.2, 0.05)).all() for other in named):
            named.append(at)
            name, point = names[kept[at]], (counts[kept[at]], means[kept[at]])
            leftward = counts[kept[at]] > spans[0][1] ** 0.75 * spans[0][0] ** 0.25
            ax.annotate(
                name if len(name) <= 26 else name[:25] + "…",
                point,
                (-5 if leftward else 5, 4),
                textcoords="offset points",
                ha="right" if leftward else "left",
                fontsize=7.5,
            )
    corners = (
        (t("Long"), 0.01, 0.98),
        (t("Long and frequent"), 0.99, 0.98),
        (t("Frequent"), 0.99, 0.02),
    )
    for text, x, y in corners:
        ax.text(
            x,
            y,
            text,
            transform=ax.transAxes,
            color=GREY,
            style="italic",
            ha="left" if x < 0.5 else "right",
            va="top" if y > 0.5 else "bottom",
        )


def cumulative(
    canvas: "Figure",
    t: Translator,
    points: Sequence[McfPoint],
    end: float,
    growth: PowerLaw | None,
    unit: str,
) -> None:
    several = points[0].low is not None
    ax = axes(
        canvas,
        t,
        in_unit(t("Running time"), unit),
        t("Failures per unit") if several else t("Cumulative failures"),
        y="linear" if several else "count",
    )
    shown = [points[at] for at in thinned(len(points))]
    times = [0, *(point.time for point in shown), end]
    columns = np.array(
        [(0, 0, 0), *((p.value, p.low, p.high) for p in (*shown, shown[-1]))], float
    ).T
    if several:
        ax.fill_between(
            times,
            columns[1],
            columns[2],
            step="post",
            color=ORANGE,
            alpha=0.18,
            linewidth=0,
            label=t("Robust bounds"),
        )
    ax.step(times, columns[0], where="post", color=ORANGE, label=t("Observed"))
    ax.plot([0, end], [0, shown[-1].value], color=GREY, linestyle=":", label=t("Constant rate"))
    if growth is not None:
        ages = np.linspace(0, end, 120)
        ax.plot(ages, growth.expected_failures(ages), color=BLUE, label=t("Power law"))
    ax.set_xlim(0, end)
    ax.set_ylim(bottom=0)
    legend(ax)


def by_month(canvas: "Figure", t: Translator, months: pl.DataFrame) -> None:
    days = months["month"].dt.epoch("d").to_numpy()
    names = [name for name in ("mtbf", "mttr") if months[name].count()] or ["mtbf"]
    for place, name in enumerate(names, 1):
        ax = axes(
            canvas,
            t,
            "",
            in_unit(name.upper(), t.unit if name == "mtbf" else "h"),
            at=(len(names), 1, place),
        )
        ax.plot(
            days,
            months[name].to_numpy(),
            "o-",
            color=(BLUE, ORANGE)[place - 1],
            markersize=3,
            linewidth=1.1,
        )
        ax.set_ylim(bottom=0)
        ax.set_xlim(days[0] - 15, days[-1] + 15)
        date_ticks(ax, t)


def monthly_counts(canvas: "Figure", t: Translator, months: pl.DataFrame) -> None:
    """The last month stands out."""
    days = months["month"].str.to_date("%Y-%m").dt.epoch("d").to_numpy()
    names = {"failures": t("Failures"), "downtime_hours": t("Failure downtime (h)")}
    shown = [name for name in names if months[name].count()]
    for place, name in enumerate(shown, 1):
        ax = axes(
            canvas,
            t,
            "",
            names[name],
            y="count" if name == "failures" else "linear",
            at=(1, len(shown), place),
        )
        colours = [*[BLUE] * (len(days) - 1), ORANGE]
        ax.bar(days, months[name].fill_null(0).to_numpy(), 22, color=colours)
        ax.set_xlim(days[0] - 20, days[-1] + 20)
        ax.grid(False, axis="x")
        date_ticks(ax, t, 7 if len(shown) == 1 else 4)


def repairs(canvas: "Figure", t: Translator, ram: Ram, hours: Array) -> None:
    """M(t) with the repairs observed, beside the density g(t)."""
    name, law = in_unit(t("Repair time"), "h"), ram.repair_lognormal
    left = axes(canvas, t, name, "M(t)", y="percent", at=(1, 2, 1))
    right = axes(canvas, t, name, "g(t) (1/h)", at=(1, 2, 2))
    done = ram.maintainability(hours)
    left.plot(hours, done, color=BLUE, label=t("Exponential"))
    right.plot(hours, (1 - done) * ram.repair_rate, color=BLUE)
    if law is not None:
        left.plot(
            hours, law.unreliability(hours), color=PURPLE, linestyle="--", label=t("Lognormal")
        )
        right.plot(hours, law.density(hours), color=PURPLE, linestyle="--")
    shown = thinned(len(workings(ram)))
    times, shares = np.sort(workings(ram))[shown], (shown + 1) / len(workings(ram))
    left.step(
        np.append(0, times),
        np.append(0, shares),
        where="post",
        color=ORANGE,
        linewidth=1.1,
        label=t("Observed"),
    )
    left.legend(loc="lower right")
    for ax in (left, right):
        ax.set_xlim(0, hours[-1])
        ax.set_ylim(bottom=0)
