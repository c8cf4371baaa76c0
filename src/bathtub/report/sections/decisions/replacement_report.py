"""The reports on age replacement, and on periodic replacement with minimal repair."""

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

_CURVE_POINTS = 200
# The cost curve runs until nearly all units have failed, and well past the best age.
_LAST_QUANTILE_DRAWN = 0.97
_PAST_THE_BEST_AGE = 1.5


def _verdict(replacement: Replacement, t: Translator, unit: str) -> str:
    """Return the advice: replace at the best age, or run to failure."""
    if replacement.age is None:
        return t("Run to failure: no replacement age saves as much as 1 %.")
    return t(
        "Replace at age {age}. That saves {saving:%0} against running to failure; {failed:%0} of "
        "the units still fail before that age.",
        age=amount(t, replacement.age, unit),
        saving=replacement.saving,
        failed=workings(replacement).unreliability(replacement.age),
    )


def _rate_name(replacement: Replacement, t: Translator) -> str:
    """Return the name of what the best age minimises: the cost or the stopped time."""
    return (
        t("Cost per unit of running time")
        if replacement.criterion == "cost"
        else t("Stopped time per unit of running time")
    )


def blocks(replacement: Replacement, t: Translator, unit: str) -> list[Block]:
    """Return the chart of the cost at each age, and the table of its sensitivity to the shape."""
    return [_cost_chart(replacement, t, unit), *_sensitivity(replacement, t, unit)]


def _cost_chart(replacement: Replacement, t: Translator, unit: str) -> Figure:
    """Return the chart that compares each replacement age with running to failure."""
    last_age = max(
        workings(replacement).quantile(_LAST_QUANTILE_DRAWN),
        _PAST_THE_BEST_AGE * (replacement.age or 0),
        1e-300,  # The cost is divided by the age, which must not be zero.
    )
    ages = np.linspace(last_age / _CURVE_POINTS, last_age, _CURVE_POINTS)
    lines = [
        (t("Replacing at that age"), replacement.cost_rate_at(ages)),
        (t("Running to failure"), np.full(_CURVE_POINTS, replacement.cost_rate_to_failure)),
    ]
    draw = partial(
        curves,
        t=t,
        labels=(in_unit(t("Replacement age"), unit), _rate_name(replacement, t)),
        x=ages,
        lines=lines,
        mark=None
        if replacement.age is None
        else (replacement.age, replacement.cost_rate, t("Best age")),
        limits=(0, 2 * replacement.cost_rate_to_failure),
    )
    return Figure(
        "replacement", t("Cost of each replacement age"), draw, _verdict(replacement, t, unit)
    )


def _sensitivity(replacement: Replacement, t: Translator, unit: str) -> list[Block]:
    """Return a table of the best age and the saving if the Weibull shape were at its bounds."""
    rows: list[Row] = [
        [case.beta, t("Run to failure") if case.age is None else case.age, case.saving]
        for case in replacement.sensitivity
    ]
    columns = [
        Column(t("Shape β"), "n3"),
        Column(in_unit(t("Best age"), unit), "n"),
        Column(t("Saving at the age chosen"), "%0"),
    ]
    return (
        [Table(t("If the shape β were at its lower or upper bound"), columns, rows)] if rows else []
    )


@reports
def document(replacement: Replacement, t: Translator) -> Document:
    """Return the report on the best age at which to replace a part."""
    law = workings(replacement)
    figures = [
        KeyFigure(
            t("Best age"),
            t("Run to failure")
            if replacement.age is None
            else t.format_field(replacement.age, "n"),
        ),
        KeyFigure(_rate_name(replacement, t), t.format_field(replacement.cost_rate, "n")),
        KeyFigure(t("Saving"), Cell(replacement.saving, "%")),
    ]
    if replacement.availability:
        figures.append(KeyFigure(t("Availability"), Cell(replacement.availability, "%3")))
    return Document(
        t.lang,
        t("Age replacement"),
        f"{t(terms.LAWS[law.name])}, {parameters_text(law.to_dict(), t)}",
        [
            KeyFigures(figures),
            Paragraph(_verdict(replacement, t, "")),
            *_sensitivity(replacement, t, ""),
        ],
        [_cost_chart(replacement, t, ""), *methods_section.replacement(t)],
    )


@reports
def minimal_repair_document(policy: MinimalRepair, t: Translator) -> Document:
    """Return the report on how often to renew a machine whose repairs do not make it younger."""
    text = t("The failure rate does not rise, so renewing on a schedule cannot pay.")
    body: list[Block] = []
    if policy.age is not None and policy.cost_rate is not None:
        text = t(
            "Renew every {age}, at a cost of {rate} per unit of running time. Failures expected "
            "between two renewals: {failures:n2}.",
            age=policy.age,
            rate=policy.cost_rate,
            failures=policy.failures_per_cycle,
        )
        ages = np.linspace(policy.age / 20, 3 * policy.age, _CURVE_POINTS)
        expected_failures = (ages / policy.eta) ** policy.beta
        cost_rates = (policy.cost_planned + policy.cost_failure * expected_failures) / ages
        draw = partial(
            curves,
            t=t,
            labels=(t("Replacement age"), t("Cost per unit of running time")),
            x=ages,
            lines=[(t("Replacing at that age"), cost_rates)],
            mark=(policy.age, policy.cost_rate, t("Best age")),
            limits=(0, 3 * policy.cost_rate),
        )
        body = [
            Figure("replacement", t("Cost of each replacement age"), draw, text),
            Formula(r"C(T) = \frac{c_{p} + c_{f}\left(T/\eta\right)^{\beta}}{T}"),
        ]
    subtitle = parameters_text({"beta": policy.beta, "eta": policy.eta}, t)
    return Document(
        t.lang, t("Periodic replacement with minimal repair"), subtitle, [Paragraph(text)], body
    )
