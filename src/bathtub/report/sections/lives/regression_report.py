"""The sections on what temperature or load does to life."""

import math
from collections.abc import Mapping
from functools import partial

from bathtub.core.results import workings
from bathtub.life.comparing.regression import Coefficient, Regression
from bathtub.life.comparing.stresses import Stress
from bathtub.life.fit_law import points_of
from bathtub.report import terms
from bathtub.report.builders import reports
from bathtub.report.charts import comparison_charts
from bathtub.report.document import (
    Block,
    Cell,
    Column,
    Document,
    Figure,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Row,
    Table,
)
from bathtub.report.language import Translator
from bathtub.report.sections.common.findings_section import cautions
from bathtub.report.sections.lives.groups_section import tests_table
from bathtub.report.terms import amount, between, in_unit

_MOST_CHARTS = 3


@reports
def document(found: Regression, t: Translator) -> Document:
    summary, body = of_regression(found, t, "")
    return Document(
        t.lang,
        t("Temperature and load"),
        "",
        [*summary, *cautions(found.findings, t, notes=True)],
        body,
    )


def of_regression(found: Regression, t: Translator, unit: str) -> tuple[list[Block], list[Block]]:
    """The summary, and the body."""
    own, shape = workings(found), "sigma" if found.beta is None else "beta"
    figures = [
        KeyFigure(
            terms.SYMBOLS[shape],
            Cell(found.beta or found.sigma, "n3"),
            between(t, found.intervals.get(shape), "n3"),
        )
    ]
    text = t("For the life in use, give its conditions with {use:--use}.")
    if found.use is not None:
        lives = (
            (t("B10 in use"), "b10", found.b10),
            (t("Median life in use"), "median", found.median),
        )
        figures[:0] = [
            KeyFigure(
                in_unit(name, unit), Cell(value, "n3"), between(t, found.intervals[key], "n2")
            )
            for name, key, value in lives
        ]
        text = t(
            "At {conditions}, one unit in ten fails by {b10} ({bounds}, at {confidence:%}).",
            conditions=_conditions(found.use, t),
            b10=amount(t, found.b10, unit),
            bounds=between(t, found.intervals["b10"], "n2"),
            confidence=own.options.confidence,
        )
    owners = [stress for stress in own.stresses for _ in stress.names]
    effects = [
        _effect(stress, coefficient, t)
        for stress, coefficient in zip(owners, found.coefficients, strict=True)
    ]
    summary: list[Block] = [
        KeyFigures(figures),
        Paragraph(text, t("In use."), "neutral"),
        Paragraph(" ".join(effects), t("What acts on life."), "neutral"),
    ]

    forms = {"arrhenius": "1/kT (eV)", "power": "ln x", "linear": "x", "category": "1"}
    rows: list[Row] = [[t("Intercept"), "", found.intercept, ""]]
    rows += [
        [term.name, forms[stress.relation], term.value, between(t, term.bounds)]
        for stress, term in zip(owners, found.coefficients, strict=True)
    ]
    columns = [
        Column(t("Term")),
        Column(t("Multiplies")),
        Column(t("Coefficient"), "n6"),
        Column(t("Bounds")),
    ]
    note = t(
        "Law: {law}, with one shape throughout, by maximum likelihood. Log-likelihood: {value:f2}.",
        law=t(terms.LAWS[found.law]),
        value=found.log_likelihood,
    )
    body: list[Block] = [
        Heading(t("The model")),
        Table(
            t("{scale} as a sum of terms", scale="μ" if shape == "sigma" else "ln η"),
            columns,
            rows,
            note,
        ),
    ]
    for at in [at for at, stress in enumerate(own.stresses) if not stress.labels][:_MOST_CHARTS]:
        reading = (
            t("Lives at other levels of the other stresses are moved to the level drawn.")
            if own.stresses[1:]
            else ""
        )
        draw = partial(comparison_charts.life_and_stress, t=t, found=found, at=at, unit=unit)
        body.append(
            Figure(
                f"life-and-stress-{at + 1}",
                t("Life against {name:q}", name=own.stresses[at].name),
                draw,
                reading,
                (7.0, 3.8),
            )
        )
    tests = {t("One shape"): found.common_shape, t("Life follows the relation"): found.lack_of_fit}
    note = t(
        "The shape needs two levels with three failures each, and the relation more levels with "
        "failures than it has terms."
    )
    return summary, [
        *body,
        Heading(t("Checks")),
        *_levels(found, t, unit),
        tests_table(tests, t, note),
    ]


def _conditions(values: Mapping[str, float | str], t: Translator) -> str:
    return t.format_field(
        [f"{name} = {t.format_field(value, 'n6')}" for name, value in values.items()], "list"
    )


def _effect(stress: Stress, term: Coefficient, t: Translator) -> str:
    low, high = term.bounds
    if not ((low or -1) > 0 or (high or 1) < 0):
        return t("No effect of {name:q} is shown.", name=term.name)
    bounds = between(t, term.bounds, "n2")
    if stress.relation == "arrhenius":
        return t(
            "{name:q} acts with an activation energy of {value:n3} eV ({bounds}).",
            name=term.name,
            value=term.value,
            bounds=bounds,
        )
    if stress.relation == "power":
        return t(
            "Life goes as {name:q} to the power {value:n3} ({bounds}).",
            name=term.name,
            value=term.value,
            bounds=bounds,
        )
    if stress.labels:
        return t(
            "With {name:q}, life is {factor:n2} times that with {reference:q}.",
            name=term.name,
            factor=math.exp(term.value),
            reference=stress.labels[0],
        )
    sentence = t(
        "Life halves for each {step:n2} more of {name:q}.",
        step=math.log(2) / abs(term.value),
        name=term.name,
    )
    return (
        sentence
        if term.value < 0
        else t(
            "Life doubles for each {step:n2} more of {name:q}.",
            step=math.log(2) / term.value,
            name=term.name,
        )
    )


def _levels(found: Regression, t: Translator, unit: str) -> list[Block]:
    if not found.levels:
        return []
    rows: list[Row] = [
        [
            _conditions(own.conditions, t),
            own.units,
            own.failures,
            own.life.quantile(0.1),
            own.life.quantile(0.5),
            own.acceleration,
        ]
        for own in found.levels
    ]
    columns = [
        Column(t("Conditions")),
        Column(t("Units"), "d"),
        Column(t("Failures"), "d"),
        Column(in_unit("B10", unit), "n3"),
        Column(in_unit(t("Median life"), unit), "n3"),
        Column(t("Acceleration"), "n3"),
    ]
    drawn = []
    for at, own in enumerate(found.levels[: comparison_charts.MOST_DRAWN]):
        name = " / ".join(t.format_field(value, "n6") for value in own.conditions.values())
        drawn.append(
            comparison_charts.Plotted(
                name,
                own.life,
                points_of(workings(found).lives.sample(at)) if own.failures else None,
            )
        )
    if found.life is not None and len(drawn) < comparison_charts.MOST_DRAWN:
        drawn.append(comparison_charts.Plotted(t("In use"), found.life, None))
    reading = t("Each level's failures should lie along its line. A dashed line has none.")
    draw = partial(comparison_charts.overlaid, t=t, laws=drawn, unit=unit)
    return [
        Figure("levels", t("The levels on one paper"), draw, reading, (7.0, 4.2)),
        Table(t("The levels tested, under the model"), columns, rows),
    ]
