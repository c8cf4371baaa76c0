"""The chart of a plan's hours of work in each week."""

from typing import TYPE_CHECKING

from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.schedule.weekly_load import WeeklyLoad, weekly_load
from bathtub.history.time.clock import day_number
from bathtub.report.charts import style
from bathtub.report.document import Column, Figure, Row, Table
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.plan_tables import trade_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

# The busiest trades have a colour each, and the last colour takes all the others together.
_COLOURS = (style.BLUE, style.ORANGE, style.PURPLE, style.MUTED)


def workload_chart(plan: Plan, t: Translator) -> list[Figure]:
    """Return the chart of the hours in each week by trade, or no chart if no work has hours."""
    load = weekly_load(plan)
    if not load.by_trade:
        return []
    peak = max(load.totals)
    reading = t(
        "The mean week has {mean:h2} of dated work. The busiest week, that of {monday:date}, has "
        "{peak:h2}.",
        mean=load.mean,
        monday=load.mondays[load.totals.index(peak)],
        peak=peak,
    )
    if load.untimed:
        reading += " " + t.plural(
            "{n:d} task has no duration, and is not counted.",
            "{n:d} tasks have no duration, and are not counted.",
            load.untimed,
        )
    caption = t("Work in each week")
    return [Figure("workload", caption, lambda canvas: _draw(canvas, load, t), reading, (7.0, 2.6))]


def workload_table(plan: Plan, t: Translator) -> list[Table]:
    """Return the chart's figures for a workbook, with a row for each week."""
    load = weekly_load(plan)
    if not load.by_trade:
        return []
    columns = [
        Column(t("Week beginning"), "date"),
        *(Column(trade_name(trade, t), "f1") for trade in load.by_trade),
        Column(t("Total"), "f1"),
    ]
    weeks = zip(load.mondays, *load.by_trade.values(), load.totals, strict=True)
    rows: list[Row] = [list(week) for week in weeks]
    return [Table(t("Hours of work in each week"), columns, rows, sheet=t("Workload"))]


def _draw(canvas: "Canvas", load: WeeklyLoad, t: Translator) -> None:
    """Draw a bar for each week, with the trades stacked, and a line at the mean."""
    import numpy as np

    names = [trade_name(trade, t) for trade in load.by_trade]
    hours = np.array(list(load.by_trade.values()))
    if len(names) > len(_COLOURS):
        last = len(_COLOURS) - 1
        names = [*names[:last], t("Other trades")]
        hours = np.vstack([hours[:last], hours[last:].sum(axis=0)])
    ax = style.axes(canvas, t, "", t("Hours"))
    days = [day_number(monday) for monday in load.mondays]
    bottoms = hours.cumsum(axis=0) - hours
    bars = [
        ax.bar(days, heights, 6, bottom, align="edge", color=colour)
        for heights, bottom, colour in zip(hours, bottoms, _COLOURS, strict=False)
    ]
    for trade_bars, name in zip(bars, names, strict=True):
        trade_bars.set_label(style.label(name))
    ax.axhline(load.mean, color=style.INK, linewidth=0.8, linestyle="--", label=t("Mean"))
    ax.set_xlim(days[0], days[-1] + 7)
    ax.set_ylim(0, 1.08 * max(load.totals))
    style.date_ticks(ax, t)
    style.legend(ax, len(names) + 1)
