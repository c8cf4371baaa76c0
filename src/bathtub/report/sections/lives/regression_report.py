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

# Each numeric stress gets a chart, up to this many, to keep the report short.
_MOST_CHARTS = 3


@reports
def document(regression: Regression, t: Translator) -> Document:
    summary, body = regression_blocks(regression, t, "")
    return Document(
        t.lang,
        t("Temperature and load"),
        "",
        [*summary, *cautions(regression.findings, t, notes=True)],
        body,
    )


def regression_blocks(
    regression: Regression, t: Translator, unit: str
) -> tuple[list[Block], list[Block]]:
    """Return (summary, body) of a regression of life on its stresses."""
    tests = {
        t("Same shape parameter"): regression.common_shape,
        t("Life follows the relation"): regression.lack_of_fit,
    }
    note = t(
        "The test of the shape needs two levels with at least three failures each. The test of the "
        "relation needs more levels with failures than the model has terms."
    )
    return _summary(regression, t, unit), [
        Heading(t("The model")),
        _model_table(regression, t),
        *_stress_charts(regression, t, unit),
        Heading(t("Checks")),
        *_levels_blocks(regression, t, unit),
        tests_table(tests, t, note),
    ]


def _coefficients(regression: Regression) -> list[tuple[Stress, Coefficient]]:
    """Return each coefficient with its stress. A stress of categories can have several."""
    stresses = [stress for stress in workings(regression).stresses for _ in stress.names]
    return list(zip(stresses, regression.coefficients, strict=True))


def _summary(regression: Regression, t: Translator, unit: str) -> list[Block]:
    """Return the key figures, the life in use, and the effect of each stress."""
    shape = "sigma" if regression.beta is None else "beta"
    figures = [
        KeyFigure(
            terms.SYMBOLS[shape],
            Cell(regression.beta or regression.sigma, "n3"),
            between(t, regression.intervals.get(shape), "n3"),
        )
    ]
    text = t("To estimate the life in use, give the operating conditions with {use:--use}.")
    if regression.use is not None:
        lives = (
            (t("B10 in use"), "b10", regression.b10),
            (t("Median life in use"), "median", regression.median),
        )
        figures[:0] = [
            KeyFigure(
                in_unit(name, unit), Cell(value, "n3"), between(t, regression.intervals[key], "n2")
            )
            for name, key, value in lives
        ]
        text = t(
            "At {conditions}, one unit in ten fails by {b10} ({bounds}, at {confidence:%}).",
            conditions=_conditions_text(regression.use, t),
            b10=amount(t, regression.b10, unit),
            bounds=between(t, regression.intervals["b10"], "n2"),
            confidence=workings(regression).options.confidence,
        )
    effects = [
        _effect_sentence(stress, coefficient, t)
        for stress, coefficient in _coefficients(regression)
    ]
    return [
        KeyFigures(figures),
        Paragraph(text, t("In use."), "neutral"),
        Paragraph(" ".join(effects), t("What acts on life."), "neutral"),
    ]


def _model_table(regression: Regression, t: Translator) -> Table:
    """Return the table of the coefficients, each with the variable that it multiplies."""
    forms = {"arrhenius": "1/kT (eV)", "power": "ln x", "linear": "x", "category": "1"}
    rows: list[Row] = [[t("Intercept"), "", regression.intercept, ""]]
    rows += [
        [term.name, forms[stress.relation], term.value, between(t, term.bounds)]
        for stress, term in _coefficients(regression)
    ]
    columns = [
        Column(t("Term")),
        Column(t("Multiplies")),
        Column(t("Coefficient"), "n6"),
        Column(t("Bounds")),
    ]
    note = t(
        "Law: {law}, with the same shape at all levels, by maximum likelihood. Log-likelihood: "
        "{value:f2}.",
        law=t(terms.LAWS[regression.law]),
        value=regression.log_likelihood,
    )
    scale = "μ" if regression.beta is None else "ln η"
    return Table(t("{scale} as a sum of terms", scale=scale), columns, rows, note)


def _stress_charts(regression: Regression, t: Translator, unit: str) -> list[Figure]:
    """Return a chart of life against each of the first numeric stresses."""
    stresses = workings(regression).stresses
    numeric = [index for index, stress in enumerate(stresses) if not stress.labels]
    reading = ""
    if len(stresses) > 1:
        reading = t(
            "The other stresses are fixed at one level, and the model converts each life to that "
            "level."
        )
    return [
        Figure(
            f"life-and-stress-{index + 1}",
            t("Life against {name:q}", name=stresses[index].name),
            partial(
                comparison_charts.life_and_stress,
                t=t,
                regression=regression,
                index=index,
                unit=unit,
            ),
            reading,
            (7.0, 3.8),
        )
        for index in numeric[:_MOST_CHARTS]
    ]


def _conditions_text(values: Mapping[str, float | str], t: Translator) -> str:
    """Return the levels of the stresses in words: "Celsius = 90 and Lot = A"."""
    return t.format_field(
        [f"{name} = {t.format_field(value, 'n6')}" for name, value in values.items()], "list"
    )


def _effect_sentence(stress: Stress, term: Coefficient, t: Translator) -> str:
    """Return the sentence that says what one coefficient of a stress does to life."""
    low, high = term.bounds
    bounds_exclude_zero = (low or -1) > 0 or (high or 1) < 0
    if not bounds_exclude_zero:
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
            "Life is proportional to {name:q} to the power {value:n3} ({bounds}).",
            name=term.name,
            value=term.value,
            bounds=bounds,
        )
    if stress.labels:
        return t(
            "With {name:q}, life is {factor:n2} times as long as with {reference:q}.",
            name=term.name,
            factor=math.exp(term.value),
            reference=stress.labels[0],
        )
    step = math.log(2) / abs(term.value)
    if term.value < 0:
        return t("Life halves each time {name:q} rises by {step:n2}.", step=step, name=term.name)
    return t("Life doubles each time {name:q} rises by {step:n2}.", step=step, name=term.name)


def _levels_blocks(regression: Regression, t: Translator, unit: str) -> list[Block]:
    """Return the probability plot and the table of the levels tested, if there are levels."""
    if not regression.levels:
        return []
    rows: list[Row] = [
        [
            _conditions_text(level.conditions, t),
            level.units,
            level.failures,
            level.life.quantile(0.1),
            level.life.quantile(0.5),
            level.acceleration,
        ]
        for level in regression.levels
    ]
    columns = [
        Column(t("Conditions")),
        Column(t("Units"), "d"),
        Column(t("Failures"), "d"),
        Column(in_unit("B10", unit), "n3"),
        Column(in_unit(t("Median life"), unit), "n3"),
        Column(t("Acceleration"), "n3"),
    ]
    laws = []
    for index, level in enumerate(regression.levels[: comparison_charts.MOST_DRAWN]):
        name = " / ".join(t.format_field(value, "n6") for value in level.conditions.values())
        laws.append(
            comparison_charts.Plotted(
                name,
                level.life,
                points_of(workings(regression).lives.sample(index)) if level.failures else None,
            )
        )
    if regression.life is not None and len(laws) < comparison_charts.MOST_DRAWN:
        laws.append(comparison_charts.Plotted(t("In use"), regression.life, None))
    reading = t(
        "The failures of each level should lie along that level's line. A dashed line is a level "
        "with no failures."
    )
    draw = partial(comparison_charts.overlaid, t=t, laws=laws, unit=unit)
    return [
        Figure("levels", t("Probability plot of the levels tested"), draw, reading, (7.0, 4.2)),
        Table(t("The model's estimates at each level tested"), columns, rows),
    ]
