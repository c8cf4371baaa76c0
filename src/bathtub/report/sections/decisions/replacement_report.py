"""Age replacement, and periodic replacement with minimal repair."""

from functools import partial

import numpy as np

from bathtub.core.results import workings
from bathtub.decisions.calculators.replacement import MinimalRepair, Replacement
from bathtub.report import terms
from bathtub.report.builders import reports
from bathtub.report.charts.life_charts import curves
from bathtub.report.document import (
    Block,
    Cell,
    Column,
    Document,
    Figure,
    Formula,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Row,
    Table,
)
from bathtub.report.language import Translator
from bathtub.report.sections.common import methods_section
from bathtub.report.sections.lives.life_fit_report import parameters_text
from bathtub.report.terms import amount, in_unit


def _verdict(found: Replacement, t: Translator, unit: str) -> str:
    if found.age is None:
        return t("Run to failure: no replacement age saves as much as 1 %.")
    return t(
        "Replace at age {age}. That saves {saving:%0} against running to failure, and {failed:%0} "
        "of the units still fail first.",
        age=amount(t, found.age, unit),
        saving=found.saving,
        failed=workings(found).unreliability(found.age),
    )


def _rate_name(found: Replacement, t: Translator) -> str:
    return (
        t("Cost per unit of running time")
        if found.criterion == "cost"
        else t("Stopped time per unit of running time")
    )


def blocks(found: Replacement, t: Translator, unit: str) -> list[Block]:
    last = max(workings(found).quantile(0.97), 1.5 * (found.age or 0), 1e-300)
    ages = np.linspace(last / 200, last, 200)
    lines = [
        (t("Replacing at that age"), found.cost_rate_at(ages)),
        (t("Running to failure"), np.full(200, found.cost_rate_to_failure)),
    ]
    mark = None if found.age is None else (found.age, found.cost_rate, t("Best age"))
    labels = (in_unit(t("Replacement age"), unit), _rate_name(found, t))
    draw = partial(
        curves,
        t=t,
        labels=labels,
        x=ages,
        lines=lines,
        mark=mark,
        limits=(0, 2 * found.cost_rate_to_failure),
    )
    return [
        Figure("replacement", t("Cost of each replacement age"), draw, _verdict(found, t, unit)),
        *_sensitivity(found, t, unit),
    ]


def _sensitivity(found: Replacement, t: Translator, unit: str) -> list[Block]:
    rows: list[Row] = [
        [case.beta, t("Run to failure") if case.age is None else case.age, case.saving]
        for case in found.sensitivity
    ]
    columns = [
        Column(t("Shape β"), "n3"),
        Column(in_unit(t("Best age"), unit), "n"),
        Column(t("Saving at the age chosen"), "%0"),
    ]
    return [Table(t("If the shape were at its bounds"), columns, rows)] if rows else []


@reports
def document(found: Replacement, t: Translator) -> Document:
    law = workings(found)
    figures = [
        KeyFigure(
            t("Best age"),
            t("Run to failure") if found.age is None else t.format_field(found.age, "n"),
        ),
        KeyFigure(_rate_name(found, t), t.format_field(found.cost_rate, "n")),
        KeyFigure(t("Saving"), Cell(found.saving, "%")),
        *(
            [KeyFigure(t("Availability"), Cell(found.availability, "%3"))]
            if found.availability
            else []
        ),
    ]
    return Document(
        t.lang,
        t("Age replacement"),
        f"{t(terms.LAWS[law.name])}, {parameters_text(law.to_dict(), t)}",
        [KeyFigures(figures), Paragraph(_verdict(found, t, "")), *_sensitivity(found, t, "")],
        [blocks(found, t, "")[0], *methods_section.replacement(t)],
    )


@reports
def minimal_repair_document(found: MinimalRepair, t: Translator) -> Document:
    text, body = (
        t("The failure rate does not rise, so renewing on a schedule cannot pay."),
        list[Block](),
    )
    if found.age is not None and found.cost_rate is not None:
        text = t(
            "Renew every {age}, at a cost of {rate} per unit of running time. Failures expected "
            "between two renewals: {failures:n2}.",
            age=found.age,
            rate=found.cost_rate,
            failures=found.failures_per_cycle,
        )
        ages = np.linspace(found.age / 20, 3 * found.age, 200)
        lines = [
            (
                t("Replacing at that age"),
                (found.cost_planned + found.cost_failure * (ages / found.eta) ** found.beta) / ages,
            )
        ]
        labels, mark = (
            (t("Replacement age"), t("Cost per unit of running time")),
            (found.age, found.cost_rate, t("Best age")),
        )
        draw = partial(
            curves,
            t=t,
            labels=labels,
            x=ages,
            lines=lines,
            mark=mark,
            limits=(0, 3 * found.cost_rate),
        )
        body = [
            Figure("replacement", t("Cost of each replacement age"), draw, text),
            Formula(r"C(T) = \frac{c_{p} + c_{f}\left(T/\eta\right)^{\beta}}{T}"),
        ]
    subtitle = parameters_text({"beta": found.beta, "eta": found.eta}, t)
    return Document(
        t.lang, t("Periodic replacement with minimal repair"), subtitle, [Paragraph(text)], body
    )
