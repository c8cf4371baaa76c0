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

# The chart ends when the cumulative hazard has grown by this much: exp(−4), or 2 %, still work.
_HAZARD_DRAWN = 4.0


def remaining_life_text(remaining: RemainingLife, t: Translator, unit: str = "") -> str:
    """Return the sentences that say how long a unit of a given age should still last."""
    text = t(
        "At age {age}, a unit has {mean} left on average, and an even chance of lasting another "
        "{median}.",
        age=amount(t, remaining.age, unit),
        mean=amount(t, remaining.mean_remaining, unit),
        median=amount(t, remaining.median_remaining, unit),
    )
    if remaining.at is None:
        return text
    return f"{text} " + t(
        "Its chance of failing within the next {at} is {risk:%}.",
        at=amount(t, remaining.at, unit),
        risk=remaining.failure_probability,
    )


@reports
def document(remaining: RemainingLife, t: Translator) -> Document:
    """Return the report of a remaining life, with its curve beside that of a new unit."""
    law = remaining.law
    figures = [
        KeyFigure(t("Mean remaining life"), Cell(remaining.mean_remaining, "n")),
        KeyFigure(t("Remaining B10"), Cell(remaining.b10_remaining, "n")),
        KeyFigure(t("Failure rate now"), Cell(remaining.hazard, "n")),
    ]
    mark = None
    if remaining.at is not None and remaining.reliability is not None:
        figures.insert(
            0,
            KeyFigure(
                t("Reliability over {at}", at=remaining.at), Cell(remaining.reliability, "%2")
            ),
        )
        mark = (remaining.at, remaining.reliability, t("Period asked"))
    nearly_all_failed = float(further(law, remaining.age, np.array([_HAZARD_DRAWN]))[0])
    ahead = np.linspace(0, max(nearly_all_failed, 1.1 * (remaining.at or 0), 1e-300), 200)
    hazard_so_far = law.cumulative_hazard(float(remaining.age))
    reliability = np.exp(hazard_so_far - law.cumulative_hazard(remaining.age + ahead))
    lines = [(t("At age {age}", age=remaining.age), reliability)]
    if remaining.age:
        lines.append((t("New unit"), law.reliability(ahead)))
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
        [KeyFigures(figures), Paragraph(remaining_life_text(remaining, t))],
        [
            Figure(
                "remaining-life",
                t("Chance of lasting a further time"),
                draw,
                remaining_life_text(remaining, t),
            ),
            *methods_section.remaining(t),
        ],
    )
