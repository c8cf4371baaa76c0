"""The document of a drift toward a limit."""

import datetime as dt
from functools import partial

from bathtub.core.origin import origin_of
from bathtub.decisions.calculators.degradation import Degradation
from bathtub.report.builders import reports
from bathtub.report.charts.decision_charts import drift
from bathtub.report.document import (
    Block,
    Cell,
    Document,
    Figure,
    KeyFigure,
    KeyFigures,
    Paragraph,
)
from bathtub.report.language import Translator
from bathtub.report.sections.common.findings_section import cautions
from bathtub.report.terms import between

# A nearly flat drift can cross the limit too far off for a calendar. Such a time stays in hours.
_CENTURY_HOURS = 876_600


@reports
def document(degradation: Degradation, t: Translator) -> Document:
    """Return the report on when a drifting reading will reach its limit."""
    text = t("The readings are not heading for the limit of {limit}.", limit=degradation.limit)
    summary: list[Block] = []
    if degradation.crossing is not None:
        crossing = _date_or_time(degradation.crossing, degradation.start)
        earliest, latest = (_date_or_time(end, degradation.start) for end in degradation.interval)
        bounds = between(t, (earliest, latest))  # type: ignore[arg-type]
        text = t(
            "Expected crossing of the limit of {limit}: {crossing}.",
            limit=degradation.limit,
            crossing=crossing,
        )
        time_left = t.format_field(degradation.remaining, "h" if degradation.start else "n")
        figures = [
            KeyFigure(t("Crossing"), Cell(crossing, "n"), bounds),
            KeyFigure(t("Time left after the last reading"), time_left),
            KeyFigure("r²", Cell(degradation.r_squared, "f3")),
        ]
        summary.append(KeyFigures(figures))
    summary += [Paragraph(text), *cautions(degradation.findings, t, notes=True)]
    draw = partial(drift, t=t, degradation=degradation)
    chart = Figure("degradation", t("Readings and their extrapolation"), draw, text)
    names = origin_of(degradation).names
    return Document(t.lang, t("Drift toward a limit"), names, summary, [chart])


def _date_or_time(time: float | None, start: dt.datetime | None) -> float | dt.datetime | None:
    """Return the date `time` hours after `start`, or `time` itself where no date can be given."""
    if start is not None and time is not None and abs(time) < _CENTURY_HOURS:
        return start + dt.timedelta(hours=time)
    return time
