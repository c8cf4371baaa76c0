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
    """Return the report of a test plan: what passing proves, and the chance of passing."""
    key_values = (
        (t("Units to test"), plan.units, "d"),
        (t("Test time per unit"), plan.hours_each, "n"),
        (t("Total test time"), plan.hours, "n"),
        (t("Failures allowed"), plan.failures, "d"),
    )
    values = plan.to_dict()
    if plan.reliability is not None:
        proof = t(
            "If the test is passed, the reliability over one mission is at least {reliability:%}, "
            "with {confidence:%} confidence.",
            **values,
        )
        risk = t(
            "A product that only just meets the target will usually fail the test. To pass nine "
            "times in ten, it needs a reliability of {likely_to_pass:%2}.",
            **values,
        )
        target, axis_label = plan.reliability, t("True reliability")
        true_values = np.linspace(plan.reliability**1.5, 1, 200)
    else:
        proof = t(
            "If the test is passed, the MTBF is at least {mtbf:n}, with {confidence:%} confidence.",
            **values,
        )
        risk = t(
            "A product that only just meets the target will usually fail the test. To pass nine "
            "times in ten, it needs an MTBF of {likely_to_pass:n3}.",
            **values,
        )
        target, axis_label = plan.mtbf or 0.0, t("True MTBF")
        true_values = np.linspace(target / 2, 1.2 * max(plan.likely_to_pass, target), 200)
    if plan.shape is not None:
        assumption = t(
            "This assumes β = {shape:n}. If the true shape differs, the test proves a different "
            "figure.",
            **values,
        )
    elif plan.mtbf is not None:
        assumption = t(
            "This assumes a constant failure rate, and that failed units are repaired or replaced."
        )
    else:
        assumption = t("Each unit runs one whole mission. No life law is assumed.")
    draw = partial(
        comparison_charts.passing,
        t=t,
        true_values=true_values,
        chances=chance_of_passing(plan, true_values),
        target=target,
        axis_label=axis_label,
        percent=plan.mtbf is None,
    )
    figures = KeyFigures(
        [
            KeyFigure(label, Cell(value, spec))
            for label, value, spec in key_values
            if value is not None
        ]
    )
    summary: list[Block] = [
        figures,
        Paragraph(f"{proof} {assumption}", tone="neutral"),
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
