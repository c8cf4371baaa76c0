"""What the interactive charts share: safe text, ticks in the page's language, and the layout.

Every axis is one of plain numbers, and every label is given as text. So Plotly never takes a name
for a number or a date, and never merges two names. An axis of dates counts days since 1970.
"""

import datetime as dt
import math
import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import Any

from bathtub.history.time.clock import day_number
from bathtub.report.charts.style import BLUE, GREY, INK, LIGHT, RED
from bathtub.report.language import Translator
from bathtub.report.terms import KINDS

Spec = dict[str, Any]

KIND_COLOURS = {"failure": RED, "planned": BLUE, "external": GREY}  # as in the reports
SMALL_HEIGHT = 300  # in pixels, of the charts that stand side by side
SILENT: Spec = {"hoverinfo": "skip"}
TICK_MARKS: Spec = {"ticks": "outside", "ticklen": 3, "tickcolor": GREY}

_TOP_PIXELS, _BOTTOM_PIXELS, _RIGHT_PIXELS = 10, 28, 32  # room for the ticks, or half of one
# A lane is at least a target of WCAG 2.2, and at most one for a finger.
_THINNEST_LANE, _THICKEST_LANE = 24, 44
_FONT = {"family": "system-ui, 'Segoe UI', Roboto, Arial, sans-serif", "size": 12, "color": INK}
_LETTER_PIXELS = 7.5  # the mean width of a capital or a digit in that font
_LABEL_GAP_PIXELS = 12
# A longer label would leave too little room for the bars. The hover gives the whole name.
_LONGEST_LABEL = 22
# A hover must fit in a chart that is half a page wide.
_HOVER_LINE_LETTERS = 44
_MOST_HOVER_LINES = 4
_MOST_DATE_TICKS = 24  # More would not fit in the widest chart.
_DAY_STEPS = (1, 2, 7, 14)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200)
# Plotly reads tags, entities, %{templates} and $maths$. It shows a numeric entity as it is.
_AS_ENTITIES = str.maketrans({sign: f"&#{ord(sign)};" for sign in "&<>{$"})


def as_text(text: str) -> str:
    """Return a text in the form that Plotly shows letter for letter."""
    return text.translate(_AS_ENTITIES)


def hover_title(name: str) -> str:
    """Return a user's text as the bold first lines of a hover."""
    lines = textwrap.wrap(_on_one_line(name), _HOVER_LINE_LETTERS)
    if len(lines) > _MOST_HOVER_LINES:
        lines = [*lines[: _MOST_HOVER_LINES - 1], "…" + lines[-1]]
    return f"<b>{'<br>'.join(map(as_text, lines))}</b>"


def short_labels(names: Sequence[str]) -> list[str]:
    """Return the names cut to the length of a label, so that no two of them read alike."""
    names = [_on_one_line(name) for name in names]
    labels = [_cut(name, _LONGEST_LABEL) for name in names]
    for label, count in Counter(labels).items():
        if count > 1:
            alike = [place for place, other in enumerate(labels) if other == label]
            letters = zip(*(names[place] for place in alike), strict=False)
            shared = len([*takewhile(lambda column: len(set(column)) == 1, letters)])
            for place in alike:
                labels[place] = _cut_within(names[place], shared)
    counts = Counter(labels)
    return [
        label if counts[label] == 1 else f"{label} ({place})"
        for place, label in enumerate(labels, 1)
    ]


def _on_one_line(name: str) -> str:
    return re.sub(r"[\x00-\x20\x7f-\x9f]+", " ", name).strip()


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def _cut_within(name: str, shared: int) -> str:
    """Return the start of a long name, then the part that follows its first `shared` letters."""
    if len(name) <= _LONGEST_LABEL:
        return name
    head = _cut(name, _LONGEST_LABEL // 2)
    room = _LONGEST_LABEL - len(head)
    # A few shared letters are kept, so that "no. 12" and "no. 13" do not become "2" and "3".
    return head + _cut(name[min(shared - room // 3, len(name) - room) :], room)


def width_of(labels: Iterable[str]) -> int:
    """Return the pixels that the longest label needs, with a gap beside it."""
    return math.ceil(max(map(len, labels), default=0) * _LETTER_PIXELS) + _LABEL_GAP_PIXELS


def axis(start: float, end: float, **more: Any) -> Spec:
    """Return an axis of plain numbers, which the user cannot zoom."""
    return {
        "type": "linear",
        "range": [start, end],
        "fixedrange": True,
        "zeroline": False,
        "gridcolor": LIGHT,
        **more,
    }


def ticks(places: Iterable[float], labels: Iterable[str]) -> Spec:
    """Return the settings of an axis that put those labels at those places."""
    return {"tickvals": list(places), "ticktext": [*map(as_text, labels)], "tickangle": 0}


def round_steps(largest: float, most_steps: int = 5, *, is_count: bool = False) -> list[float]:
    """Return round numbers at equal steps, from zero to the first that reaches `largest`."""
    largest = largest if largest > 0 else 1
    power = 10.0 ** math.floor(math.log10(largest / most_steps))
    step = next(n * power for n in (1, 2, 5, 10, 20) if n * power * most_steps >= largest)
    step = max(step, 1) if is_count else step
    return [index * step for index in range(math.ceil(largest / step) + 1)]


def row_axis(labels: Sequence[str]) -> Spec:
    """Return the axis of a chart that has a row for each label, the first at the top."""
    return axis(len(labels) - 0.5, -0.5, showgrid=False, **ticks(range(len(labels)), labels))


def month_ticks(first: dt.date, last: dt.date, t: Translator, *, offset: float = 0) -> list[Spec]:
    """Return sets of ticks on months, the densest first, each with the width that it needs.

    A tick stands `offset` days after the start of its month.
    """
    months = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
    return [
        _tick_set(
            [dt.date(n // 12, n % 12 + 1, 1) for n in chosen], style, t, offset, step / len(months)
        )
        for step in _MONTH_STEPS
        if 0 < len(chosen := [n for n in months if n % step == 0]) <= _MOST_DATE_TICKS
        for style in ["month" if step < 12 else "year"]
    ]


def day_ticks(first: dt.date, last: dt.date, t: Translator) -> list[Spec]:
    """Return sets of ticks on days, the densest first, each with the width that it needs."""
    days = (last - first).days + 1
    return [
        _tick_set(
            [first + dt.timedelta(n) for n in range(0, days, step)], "date", t, 0, step / days
        )
        for step in _DAY_STEPS
        if days / step <= _MOST_DATE_TICKS
    ]


def _tick_set(
    days: Sequence[dt.date], style: str, t: Translator, offset: float, share: float
) -> Spec:
    """Return ticks on those days. `share` is the part of the axis between two ticks."""
    labels = [str(day.year) if style == "year" else t.format_field(day, style) for day in days]
    return {
        "least_width": math.ceil(width_of(labels) / share),
        "axes": {"xaxis": ticks([day_number(day) + offset for day in days], labels)},
    }


def layout(height: int, left: int, top: int = _TOP_PIXELS, **more: Any) -> Spec:
    """Return a chart's layout. Its margins are fixed, since charts.js finds the axes by them."""
    return {
        "height": height,
        "margin": {
            "l": left,
            "r": _RIGHT_PIXELS,
            "t": top,
            "b": _BOTTOM_PIXELS,
            "pad": 3,
            "autoexpand": False,
        },
        "barmode": "overlay",
        "font": _FONT,
        "dragmode": False,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": INK, "font": _FONT, "align": "left"},
        "showlegend": False,  # Plotly's legend cannot wrap within fixed margins.
        **more,
    }


def band(across: str, start: float, end: float) -> Spec:
    """Return the frame that marks the chosen dates ("x") or the chosen row ("y")."""
    along = "y" if across == "x" else "x"
    return {
        "type": "rect",
        f"{across}0": start,
        f"{across}1": end,
        f"{along}ref": "paper",
        f"{along}0": 0,
        f"{along}1": 1,
        # It has no fill, which would change the shades of the heat map.
        "line": {"color": INK, "width": 2},
    }


def kinds_legend(kinds: Iterable[str], t: Translator) -> list[Spec]:
    """Return the legend of those kinds of stop."""
    return [{"name": t(KINDS[kind]), "colour": KIND_COLOURS[kind]} for kind in kinds]


def stops_text(kind: str, count: int, hours: float | None, t: Translator) -> str:
    """Return a text such as "3 failures, 12 h". Unknown hours are said to be so."""
    if hours and not count:  # These are the hours of a stop that is counted in an earlier period.
        stops = t(KINDS[kind])
    elif kind == "failure":
        stops = t.plural("{n:d} failure", "{n:d} failures", count)
    elif kind == "planned":
        stops = t.plural("{n:d} planned stop", "{n:d} planned stops", count)
    else:
        stops = t.plural(
            "{n:d} stop with an outside cause", "{n:d} stops with an outside cause", count
        )
    if hours is None:
        return t("{stops}, length unknown", stops=stops) if count else stops
    return f"{stops}, {t.format_field(hours, 'h')}" if count or hours else stops


def lane_pixels(lanes: int) -> int:
    """Return the height of a lane. A few lanes are thicker than many."""
    return min(max(SMALL_HEIGHT // lanes, _THINNEST_LANE), _THICKEST_LANE)


def lanes_layout(names: Sequence[str], is_chosen: Sequence[bool]) -> Spec:
    """Return the layout of a chart with a lane for each name, and a band on each chosen lane."""
    labels = short_labels(names)
    bands = [band("y", n - 0.5, n + 0.5) for n, chosen in enumerate(is_chosen) if chosen]
    height = _TOP_PIXELS + lane_pixels(len(names)) * len(names) + _BOTTOM_PIXELS
    return layout(height, width_of(labels), yaxis=row_axis(labels), shapes=bands)


def bar_colours(kind: str, is_chosen: Sequence[bool]) -> Spec:
    """Return the colours of bars. Beside a chosen bar the others are pale, with a full outline."""
    colour, has_choice = KIND_COLOURS[kind], any(is_chosen)
    fills = [colour if chosen or not has_choice else f"{colour}40" for chosen in is_chosen]
    return {"color": fills, "line": {"color": colour, "width": 1}}


def hovers(texts: Sequence[str]) -> Spec:
    """Return the settings by which a trace shows those hovers, and nothing of its own."""
    return {"hovertext": list(texts), "hoverinfo": "text"}


def unseen(texts: Sequence[str]) -> Spec:
    """Return the settings of clear bars that give a hover to the whole of each row or column."""
    return {"marker": {"color": "rgba(0, 0, 0, 0)", "line": {"width": 0}}, **hovers(texts)}
