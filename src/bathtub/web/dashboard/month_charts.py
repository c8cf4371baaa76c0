"""The two charts that have a column for each month: hours by kind, and the heat map of machines."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from bathtub.analysis.dashboard.figures import HeatMap, Month, Months
from bathtub.history.time.clock import day_number
from bathtub.report.contrast import ink_on
from bathtub.report.language import Translator
from bathtub.web.dashboard import chart_parts as parts
from bathtub.web.dashboard.chart_parts import Spec

_MID_MONTH_DAYS = 15
_BAR_SHARE = 0.8  # of a month's width
# With more months than these, bars are too thin for an outline, and cells for a figure.
_MOST_OUTLINED_MONTHS = 36
_MOST_MONTHS_WITH_FIGURES = 16
_NO_STOP, _UNKNOWN = "#f4f6f8", "#e8c76a"
# Five shades of each kind's colour, from the fewest hours to the most.
SHADES = {
    "failure": ("#fadcd9", "#f2b0aa", "#e27d75", "#b83232", "#6e1a1a"),
    "planned": ("#d6e6f5", "#a6c8e8", "#6ba1d1", "#1f5f99", "#10365a"),
    "external": ("#dde2e8", "#bcc5cf", "#98a4b1", "#6b7785", "#39424c"),
}
# Each shade starts at about three times the last, so that one huge month does not hide the others.
_SHADE_STARTS = [n * 10.0**power for power in range(-3, 10) for n in (1, 3)]


def months_spec(months: Months, t: Translator) -> Spec:
    """Return the bars of each month's hours by kind, or of its stops if no hours are known."""
    has_hours = any(any(month.hours) for month in months.months)
    has_hours = has_hours or not any(any(month.counts) for month in months.months)
    columns = _columns(months.months)
    places: Spec = {"type": "bar", "x": [(c["start"] + c["end"]) / 2 for c in columns]}
    widths = [column["end"] - column["start"] for column in columns]
    is_chosen = [month.is_chosen for month in months.months]
    tops, data = [0.0] * len(columns), []
    for place, kind in enumerate(months.kinds):
        values = [(m.hours if has_hours else m.counts)[place] or None for m in months.months]
        marker: Spec = {"color": parts.KIND_COLOURS[kind]}
        if len(columns) <= _MOST_OUTLINED_MONTHS:
            marker = parts.bar_colours(kind, is_chosen)
        data.append(
            {
                **places,
                **parts.SILENT,
                "y": values,
                "base": tops,
                "width": [width * _BAR_SHARE for width in widths],
                "marker": marker,
            }
        )
        tops = [top + (value or 0) for top, value in zip(tops, values, strict=True)]
    steps = parts.round_steps(max(tops), is_count=not has_hours)
    labels = [t.format_field(step, "h" if has_hours else "d") for step in steps]
    hovers = [_month_hover(month, months.kinds, t) for month in months.months]
    data.append({**places, "y": [steps[-1]] * len(tops), "width": widths, **parts.unseen(hovers)})
    layout = parts.layout(
        parts.SMALL_HEIGHT,
        parts.width_of(labels),
        yaxis=parts.axis(0, steps[-1], **parts.ticks(steps, labels)),
        shapes=_chosen_dates(months.months),
    )
    legend = parts.kinds_legend(months.kinds, t)
    return {**_by_month(months.months, data, layout, t), "legend": legend}


def _month_hover(month: Month, kinds: Sequence[str], t: Translator) -> str:
    lines = [parts.hover_title(t.format_field(month.period.first, "month"))]
    for kind, count, hours in zip(kinds, month.counts, month.hours, strict=True):
        lines.append(parts.stops_text(kind, count, hours, t))
    if not month.is_whole:
        lines.append(t("The log covers only part of this month."))
    return "<br>".join(lines)


def heat_spec(heat: HeatMap, months: Months, t: Translator) -> Spec:
    """Return the heat map, with a row for each machine and a column for each month."""
    has_hours = heat.measure == "downtime"
    values = [row.hours if has_hours else row.counts for row in heat.rows]
    largest = max((value for row in values for value in row if value), default=0)
    starts = [s for s in _SHADE_STARTS if s <= largest and (has_hours or s > 1)]
    starts = starts[1 - len(SHADES[heat.kind]) :]
    colours = [_UNKNOWN, _NO_STOP, *SHADES[heat.kind]]

    def colour_index(value: float | None, count: int | None) -> int | None:
        if value:
            return 2 + bisect_right(starts, value)
        return None if count is None else 0 if count and value is None else 1

    @cache
    def figures(hours: float | None, count: int | None) -> str:
        if count is None:
            return t("Not in the log in this month")
        return parts.stops_text(heat.kind, count, hours, t)

    cells = [
        [*map(colour_index, row_values, row.counts)]
        for row_values, row in zip(values, heat.rows, strict=True)
    ]
    month_names = [t.format_field(month.period.first, "month") for month in months.months]
    columns = _columns(months.months)
    data: list[Spec] = [
        {
            "type": "heatmap",
            "x": [columns[0]["start"], *(column["end"] for column in columns)],
            "y": [place - 0.5 for place in range(len(cells) + 1)],
            "z": cells,
            "zmin": 0,
            "zmax": len(colours) - 1,
            "colorscale": [[n / (len(colours) - 1), colour] for n, colour in enumerate(colours)],
            "showscale": False,
            "xgap": 1,
            "ygap": 2,
            "hoverinfo": "text",
            "text": [
                [
                    f"{title}<br>{name}<br>{figures(hours, count)}"
                    for name, hours, count in zip(month_names, row.hours, row.counts, strict=True)
                ]
                for row in heat.rows
                for title in [parts.hover_title(row.asset)]
            ],
        }
    ]
    names = [t("unknown length"), "0", *_shade_names(starts, has_hours, t)]
    has_unknown = any(0 in row for row in cells)
    legend = [{"name": n, "colour": c} for n, c in zip(names, colours, strict=False)]
    if len(columns) <= _MOST_MONTHS_WITH_FIGURES:
        data.append(_cell_figures(values, starts, SHADES[heat.kind], columns, t))
    layout = parts.lanes_layout([row.asset for row in heat.rows], [r.is_chosen for r in heat.rows])
    layout["shapes"] += _chosen_dates(months.months)
    rows = [{"asset": row.asset} for row in heat.rows]
    return {
        **_by_month(months.months, data, layout, t),
        "rows": rows,
        "legend": legend if has_unknown else legend[1:],
    }


def _shade_names(starts: Sequence[float], has_hours: bool, t: Translator) -> list[str]:
    """Return the values that each shade stands for, such as "10 to 30 h" or "10 to 29"."""
    if not has_hours:
        edges = [1, *starts]
        ranges = [t("{low} to {high}", low=low, high=high - 1) for low, high in pairwise(edges)]
        return [*ranges, f"≥ {t.format_field(edges[-1])}"]
    if not starts:  # No cell has any hours.
        return []
    texts = [t.format_field(start, "h") for start in starts]
    ranges = [
        t("{low} to {high}", low=low, high=high)
        for low, high in zip(starts, texts[1:], strict=False)
    ]
    return [f"< {texts[0]}", *ranges, f"≥ {texts[-1]}"]


def _cell_figures(
    values: Sequence[Sequence[float | None]],
    starts: Sequence[float],
    shades: Sequence[str],
    columns: Sequence[Spec],
    t: Translator,
) -> Spec:
    """Return the trace that writes each cell's figure on it."""
    cells = [
        (place, (column["start"] + column["end"]) / 2, value)
        for place, row in enumerate(values)
        for column, value in zip(columns, row, strict=True)
        if value
    ]
    inks = [ink_on(shades[bisect_right(starts, value)]) for *_, value in cells]
    return {
        "type": "scatter",
        "mode": "text",
        "x": [middle for _, middle, _ in cells],
        "y": [place for place, _, _ in cells],
        "text": [t.format_field(value, "n3") for *_, value in cells],
        "textfont": {"color": inks, "size": 11},
        **parts.SILENT,
    }


def _columns(months: Sequence[Month]) -> list[Spec]:
    """Return where each month starts and ends on the axis, and the filter that chooses it."""
    return [
        {
            "start": day_number(period.first),
            "end": day_number(period.last) + 1,
            "filter": {"from": period.first.isoformat(), "to": period.last.isoformat()},
        }
        for period in (month.period for month in months)
    ]


def _chosen_dates(months: Sequence[Month]) -> list[Spec]:
    """Return the band over the chosen months, unless none or all are chosen."""
    chosen = _columns([month for month in months if month.is_chosen])
    is_part = 0 < len(chosen) < len(months)
    return [parts.band("x", chosen[0]["start"], chosen[-1]["end"])] if is_part else []


def _by_month(months: Sequence[Month], data: list[Spec], layout: Spec, t: Translator) -> Spec:
    """Return the spec of a chart whose x axis holds those months."""
    columns = _columns(months)
    first, last = months[0].period.first, months[-1].period.last
    xaxis = parts.axis(columns[0]["start"], columns[-1]["end"], showgrid=False, **parts.TICK_MARKS)
    return {
        "data": data,
        "layout": {**layout, "xaxis": xaxis},
        "tick_sets": parts.month_ticks(first, last, t, offset=_MID_MONTH_DAYS),
        "columns": columns,
        "is_dated": True,
    }
