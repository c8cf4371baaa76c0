"""The document of a demonstration test."""

from functools import partial

import numpy as np

from bathtub.life.demonstration import Demonstration, chance_of_passing
from bathtub.report.builders import reports
from bathtub.report.charts import comparison_charts
from bathtub.report.document import (
    Block,
    Cell,
    Document,
    Figure,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
)
from bathtub.report.language import Translator


@reports
def document(plan: Demonstration, t: Translator) -> Document:
    shown = (
        (t("Units to test"), plan.units, "d"),
        (t("Time on each"), plan.hours_each, "n"),
        (t("Time in all"), plan.hours, "n"),
        (t("Failures allowed"), plan.failures, "d"),
    )
    values = plan.to_dict()
    if plan.reliability is not None:
        text = t(
            "If the test is passed, the reliability over one mission is at least {reliability:%}, "
            "with {confidence:%} confidence.",
            **values,
        )
        risk = t(
            "A product that is just that good will usually fail it. To pass nine times in ten, it "
            "needs a reliability of {likely_to_pass:%2}.",
            **values,
        )
        target, name = plan.reliability, t("True reliability")
        true = np.linspace(plan.reliability**1.5, 1, 200)
    else:
        text = t(
            "If the test is passed, the MTBF is at least {mtbf:n}, with {confidence:%} confidence.",
            **values,
        )
        risk = t(
            "A product that is just that good will usually fail it. To pass nine times in ten, it "
            "needs an MTBF of {likely_to_pass:n3}.",
            **values,
        )
        target, name = plan.mtbf or 0.0, t("True MTBF")
        true = np.linspace(target / 2, 1.2 * max(plan.likely_to_pass, target), 200)
    if plan.shape is not None:
        assumed = t(
            "It rests on β = {shape:n}. With another shape, it shows something else.", **values
        )
    elif plan.mtbf is not None:
        assumed = t(
            "It takes the failure rate to be constant, and failed units to be repaired or replaced."
        )
    else:
        assumed = t("Each unit runs one whole mission. No life law is assumed.")
    draw = partial(
        comparison_charts.passing,
        t=t,
        true=true,
        chances=chance_of_passing(plan, true),
        target=target,
        name=name,
        share=plan.mtbf is None,
    )
    figures = KeyFigures(
        [KeyFigure(label, Cell(value, spec)) for label, value, spec in shown if value is not None]
    )
    summary: list[Block] = [
        figures,
        Paragraph(f"{text} {assumed}", tone="neutral"),
        Paragraph(risk, tone="caution"),
    ]
    return Document(
        t.lang,
        t("Demonstration test"),
        "",
        summary,
        [
            Heading(t("Chance of passing")),
            Figure("passing", t("Chance of passing"), draw, "", (7.0, 3.0)),
        ],
    )
