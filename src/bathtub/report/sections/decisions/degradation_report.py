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

_CENTURY = 876_600


@reports
def document(found: Degradation, t: Translator) -> Document:
    def moment(hours: float | None) -> float | dt.datetime | None:
        dated = found.start is not None and hours is not None and abs(hours) < _CENTURY
        return (
            found.start + dt.timedelta(hours=hours)
            if dated and found.start and hours is not None
            else hours
        )

    text = t("The readings do not lead to the limit of {limit}.", limit=found.limit)
    summary: list[Block] = []
    if found.crossing is not None:
        bounds = between(t, (moment(found.interval[0]), moment(found.interval[1])))  # type: ignore[arg-type]
        text = t(
            "Expected crossing of the limit of {limit}: {crossing}.",
            limit=found.limit,
            crossing=moment(found.crossing),
        )
        left = t.format_field(found.remaining, "h" if found.start else "n")
        summary.append(
            KeyFigures(
                [
                    KeyFigure(t("Crossing"), Cell(moment(found.crossing), "n"), bounds),
                    KeyFigure(t("Time left after the last reading"), left),
                    KeyFigure("r²", Cell(found.r_squared, "f3")),
                ]
            )
        )
    summary += [Paragraph(text), *cautions(found.findings, t, notes=True)]
    return Document(
        t.lang,
        t("Drift toward a limit"),
        origin_of(found).names,
        summary,
        [
            Figure(
                "degradation",
                t("Readings and their extrapolation"),
                partial(drift, t=t, found=found),
                text,
            )
        ],
    )
