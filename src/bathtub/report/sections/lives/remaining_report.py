"""The document of `bathtub calc life`."""

from functools import partial

import numpy as np

from bathtub.life.remaining import RemainingLife, further
from bathtub.report import terms
from bathtub.report.builders import reports
from bathtub.report.charts import life_charts
from bathtub.report.document import (
    Cell,
    Document,
    Figure,
    KeyFigure,
    KeyFigures,
    Paragraph,
)
from bathtub.report.language import Translator
from bathtub.report.sections.common import methods_section
from bathtub.report.sections.lives import life_fit_report
from bathtub.report.terms import amount


def outlook(found: RemainingLife, t: Translator, unit: str = "") -> str:
    text = t(
        "At age {age}, a unit has {mean} left on average, and an even chance of lasting another "
        "{median}.",
        age=amount(t, found.age, unit),
        mean=amount(t, found.mean_remaining, unit),
        median=amount(t, found.median_remaining, unit),
    )
    if found.at is None:
        return text
    return f"{text} " + t(
        "Its chance of failing within the next {at} is {risk:%}.",
        at=amount(t, found.at, unit),
        risk=found.failure_probability,
    )


@reports
def document(found: RemainingLife, t: Translator) -> Document:
    law = found.law
    figures = [
        KeyFigure(t("Mean remaining life"), Cell(found.mean_remaining, "n")),
        KeyFigure(t("Remaining B10"), Cell(found.b10_remaining, "n")),
        KeyFigure(t("Failure rate now"), Cell(found.hazard, "n")),
    ]
    mark = None
    if found.at is not None and found.reliability is not None:
        figures.insert(
            0, KeyFigure(t("Reliability over {at}", at=found.at), Cell(found.reliability, "%2"))
        )
        mark = (found.at, found.reliability, t("Period asked"))
    ahead = np.linspace(
        0,
        max(float(further(law, found.age, np.array([4.0]))[0]), 1.1 * (found.at or 0), 1e-300),
        200,
    )
    lines = [
        (
            t("At age {age}", age=found.age),
            np.exp(
                law.cumulative_hazard(float(found.age)) - law.cumulative_hazard(found.age + ahead)
            ),
        ),
        *([(t("New unit"), law.reliability(ahead))] if found.age else []),
    ]
    draw = partial(
        life_charts.curves,
        t=t,
        labels=(t("Further time"), t("Reliability")),
        x=ahead,
        lines=lines,
        percent=True,
        mark=mark,
    )
    return Document(
        t.lang,
        t("Remaining life"),
        f"{t(terms.LAWS[law.name])}, {life_fit_report.parameters_text(law.to_dict(), t)}",
        [KeyFigures(figures), Paragraph(outlook(found, t))],
        [
            Figure(
                "remaining-life", t("Chance of lasting a further time"), draw, outlook(found, t)
            ),
            *methods_section.remaining(t),
        ],
    )
