"""The document of `bathtub fit`."""

from functools import partial

import numpy as np

from bathtub.analysis.life_study import LifeStudy
from bathtub.core.results import Source, workings
from bathtub.life.empirical import empirical
from bathtub.life.fit_options import FitOptions
from bathtub.life.life_fit import LifeFit, shown_intervals
from bathtub.report import terms
from bathtub.report.builders import reports
from bathtub.report.charts import life_charts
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
from bathtub.report.sections.common import methods_section
from bathtub.report.sections.common.findings_section import cautions, findings_chapter
from bathtub.report.sections.lives import life_fit_report
from bathtub.report.sections.lives.groups_section import ahead, of_forecast, of_groups
from bathtub.report.sections.lives.regression_report import of_regression
from bathtub.report.sections.lives.remaining_report import outlook
from bathtub.report.sections.lives.working_tables import working_tables
from bathtub.report.terms import amount, between, in_unit

_B_LIVES = np.array([0.01, 0.05, 0.1, 0.2, 0.5, 0.9])
_MOST_STEPS = 100


@reports
def document(study: LifeStudy, t: Translator) -> Document:
    life, unit = study.life, terms.unit_of(t, study.unit)
    if study.difference or study.regression:
        return _with_conditions(study, t, unit)
    figures = [
        KeyFigure(
            terms.SYMBOLS[name], Cell(value, "n"), between(t, shown_intervals(life)[0].get(name))
        )
        for name, value in life.parameters.items()
        if value or name != "gamma"
    ]
    figures += [
        KeyFigure(in_unit(t("Mean life"), unit), Cell(life.mean, "n")),
        KeyFigure(
            in_unit("B10", unit),
            Cell(life.b10, "n"),
            between(t, shown_intervals(life)[0].get("b10")),
        ),
    ]
    how = t(
        "Law: {law}, by {method}, with {confidence:%} bounds ({bounds}).",
        law=t(terms.LAWS[workings(life).name]),
        method=t(terms.METHODS[life.method]),
        confidence=life.confidence,
        bounds=t(terms.BOUNDS[shown_intervals(life)[1]]),
    )
    summary: list[Block] = [
        KeyFigures(figures),
        Paragraph(f"{how} {life_fit_report.phase_sentence(life, t)}"),
    ]
    if study.remaining is not None:
        summary.append(Paragraph(outlook(study.remaining, t, unit)))
    body: list[Block] = [Heading(t("Life law")), life_fit_report.parameters_table(life, t, unit)]
    if study.forecast is not None:
        summary.append(Paragraph(ahead(study.forecast, t, unit), t("What to expect."), "neutral"))
        body[:0] = of_forecast(study.forecast, t, unit)
    if life.law is not None:
        body += [
            life_fit_report.paper(life, t, unit, study.mixture),
            *life_fit_report.tests_table(life, t),
        ]
        body += [life_fit_report.functions(life, t, unit), _b_lives(study, t, unit)]
        body += life_fit_report.rivals(study.comparison, study.mixture, t)
        body += [*_modes(study, t, unit), *_observed(study, t, unit)]
    if workings(study).textbook:
        body += [Heading(t("Working tables")), *working_tables(life, t, unit)]
    return Document(
        t.lang,
        t("Life data analysis"),
        study.source.name,
        [*summary, *cautions(study.findings, t)],
        [
            *body,
            *findings_chapter(study.findings, t),
            Heading(t("Methods")),
            *methods_section.life([life], t),
        ],
        lambda: life_fit_report.weibull_sheet("", life, 0.9, unit),
    )


def _with_conditions(study: LifeStudy, t: Translator, unit: str) -> Document:
    """The pooled law is not shown: it describes none of the groups or levels."""
    if study.regression is not None:
        title, (summary, body) = t("Temperature and load"), of_regression(study.regression, t, unit)
    else:
        assert study.difference is not None
        title = t("Comparing groups")
        summary, body = of_groups(study.groups, study.difference, t, unit, workings(study).textbook)
    if study.remaining is not None:
        summary.append(Paragraph(outlook(study.remaining, t, unit)))
    return Document(
        t.lang,
        title,
        study.source.name,
        [*summary, *cautions(study.findings, t, named=True)],
        [*body, *findings_chapter(study.findings, t)],
    )


@reports
def bare_document(life: LifeFit, t: Translator) -> Document:
    """Of a fit made from arrays, with no file behind it."""
    steps = empirical(workings(life).lives, life.confidence)
    study = LifeStudy(
        Source(""), None, life, steps, (), (), None, None, life.findings, FitOptions()
    )
    return document(study, t)


def _b_lives(study: LifeStudy, t: Translator, unit: str) -> Table:
    life = study.life
    assert life.law is not None
    times = life.law.quantile(_B_LIVES)
    values = np.column_stack(
        [_B_LIVES, times, *life.quantile_bounds(_B_LIVES), *life.reliability_bounds(times)]
    )
    columns = [
        Column(t("Share failed"), "%"),
        Column(in_unit(t("Time"), unit), "n"),
        Column(t("Lower bound"), "n"),
        Column(t("Upper bound"), "n"),
        Column(t("R at that time, lower bound"), "%1"),
        Column(t("R at that time, upper bound"), "%1"),
    ]
    return Table(t("B-lives and reliability, with their bounds"), columns, values.tolist())


def _modes(study: LifeStudy, t: Translator, unit: str) -> list[Block]:
    if not study.modes:
        return []
    rows: list[Row] = [
        [
            mode.mode,
            mode.failures,
            life_fit_report.parameters_text(mode.life.parameters, t)
            if mode.life
            else t("no estimate"),
            mode.life.b10 if mode.life else None,
            t(terms.PHASES[mode.life.phase]) if mode.life else "",
        ]
        for mode in study.modes
    ]
    columns = [
        Column(t("Failure mode")),
        Column(t("Failures"), "d"),
        Column(t("Parameters")),
        Column(in_unit("B10", unit), "n"),
        Column(t("Phase")),
    ]
    note = t("For each mode, failures by the other modes are suspensions.")
    return [
        Heading(t("Failure modes")),
        Table(t("A law for each failure mode"), columns, rows, note),
    ]


def _observed(study: LifeStudy, t: Translator, unit: str) -> list[Block]:
    steps = study.empirical
    exact = workings(study.life).lives.after is None
    caption = t("Observed reliability ({name})", name="Kaplan-Meier" if exact else "Turnbull")
    draw = partial(
        life_charts.observed, t=t, steps=steps, unit=unit, confidence=study.life.confidence
    )
    reading = t(
        "With no law assumed, {share:%} of the units last beyond {time}, the last failure.",
        share=steps[-1].reliability,
        time=amount(t, steps[-1].time, unit),
    )
    columns = [
        Column(in_unit(t("Time"), unit), "n6"),
        Column("R(t)", "%1"),
        Column(t("Lower bound"), "%1"),
        Column(t("Upper bound"), "%1"),
    ]
    rows: list[Row] = [
        [step.time, step.reliability, step.low, step.high]
        for step in steps[:: 1 + len(steps) // _MOST_STEPS]
    ]
    return [
        Heading(t("Observed reliability")),
        Figure("observed-reliability", caption, draw, reading, (7.0, 3.0)),
        Table(caption, columns, rows),
    ]
