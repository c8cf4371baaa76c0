"""The sections on groups of lives, and on failures to come."""

from collections.abc import Mapping, Sequence
from functools import partial

from bathtub.analysis.life_study import GroupLife
from bathtub.core.results import workings
from bathtub.life.comparing.compare_groups import ChiSquare, GroupDifference, LifeRatio
from bathtub.life.fitting.bounds import SIGNIFICANCE
from bathtub.life.life_fit import shown_intervals
from bathtub.life.prediction import FailureForecast
from bathtub.report.charts import comparison_charts
from bathtub.report.document import Block, Column, Figure, Heading, Paragraph, Row, Table
from bathtub.report.language import Translator
from bathtub.report.sections.lives.life_fit_report import parameters_text
from bathtub.report.sections.lives.remaining_report import outlook
from bathtub.report.sections.lives.working_tables import working_tables
from bathtub.report.terms import amount, between, in_unit

_MOST_RATIOS_TOLD = 3


def of_groups(
    groups: Sequence[GroupLife], found: GroupDifference, t: Translator, unit: str, textbook: bool
) -> tuple[list[Block], list[Block]]:
    """The summary, and the body."""
    summary: list[Block] = [_verdict(found, t), _groups_table(groups, t, unit)]
    for own in groups:
        told = [
            *([ahead(own.forecast, t, unit)] if own.forecast else []),
            *([outlook(own.remaining, t, unit)] if own.remaining else []),
        ]
        if told:
            summary.append(Paragraph(" ".join(told), f"{own.label}."))
    drawn = [
        comparison_charts.Plotted(own.label, own.life.law, workings(own.life).points)
        for own in groups
        if own.life and own.life.law
    ]
    body: list[Block] = [Heading(t("Comparing groups"))]
    if drawn:
        reading = t("A line further to the right is a longer life. Parallel lines have one shape.")
        if len(drawn) > comparison_charts.MOST_DRAWN:
            reading += " " + t("Only the first {n} are shown.", n=comparison_charts.MOST_DRAWN)
        body.append(
            Figure(
                "groups",
                t("The groups on one paper"),
                partial(comparison_charts.overlaid, t=t, laws=drawn, unit=unit),
                reading,
                (7.0, 4.2),
            )
        )
    tests = {
        t("One law for all (likelihood ratio)"): found.likelihood_ratio,
        t("One survival curve (log-rank)"): found.log_rank,
        t("One shape"): found.common_shape,
    }
    note = t(
        "The groups are called different if either of the first two tests says so at half the 5 % "
        "risk. The first needs a law for each group, and the second exact times of failure."
    )
    body.append(tests_table(tests, t, note))
    if found.ratios:
        rows: list[Row] = [
            [own.label, own.ratio, between(t, own.bounds, "n3")] for own in found.ratios
        ]
        columns = [Column(t("Group")), Column(t("Ratio of lives"), "n3"), Column(t("Bounds"))]
        body.append(
            Table(
                t("Lives against {label:q}, under one shape", label=found.ratios[0].reference),
                columns,
                rows,
            )
        )
    for own in groups if textbook else ():
        if own.life and (tables := working_tables(own.life, t, unit)):
            body += [
                Heading(t("{place}: {text}", place=t("Working tables"), text=own.label)),
                *tables,
            ]
    return summary, body


def _verdict(found: GroupDifference, t: Translator) -> Paragraph:
    def told(own: LifeRatio) -> str:
        return t(
            "{label:q} lasts {ratio:n2} times as long as {reference:q} ({bounds}).",
            label=own.label,
            ratio=own.ratio,
            reference=own.reference,
            bounds=between(t, own.bounds, "n2"),
        )

    different = found.verdict == "different"
    lead = t("The groups differ.") if different else t("No difference is shown.")
    sentences = [told(own) for own in found.ratios[:_MOST_RATIOS_TOLD]]
    if found.likelihood_ratio is None and found.log_rank is None:
        lead, sentences = (
            t("The groups cannot be compared."),
            [t("A group has no law, and the times of failure are not exact."), *sentences],
        )
    elif not different:
        sentences.append(
            t(
                "That is no proof that they are alike: a gap within those bounds, or one that "
                "these few failures miss, remains possible."
            )
            if sentences
            else t("That is no proof that they are alike.")
        )
    if found.common_shape and found.common_shape.p_value < SIGNIFICANCE:
        sentences.append(
            t(
                "Their shapes differ, so which is better depends on the age: compare B10 for "
                "early failures, and the mean life for the long run."
            )
        )
    return Paragraph(" ".join(sentences), lead, "neutral" if different else "caution")


def _groups_table(groups: Sequence[GroupLife], t: Translator, unit: str) -> Table:
    rows: list[Row] = []
    for own in groups:
        life = own.life
        figures = (
            [
                parameters_text(life.parameters, t),
                life.mean,
                life.b10,
                between(t, shown_intervals(life)[0].get("b10"), "n3"),
            ]
            if life
            else [t("no estimate"), None, None, ""]
        )
        rows.append([own.label, own.units, own.failures, *figures])
    columns = [
        Column(t("Group")),
        Column(t("Units"), "d"),
        Column(t("Failures"), "d"),
        Column(t("Parameters")),
        Column(in_unit(t("Mean life"), unit), "n3"),
        Column(in_unit("B10", unit), "n3"),
        Column(t("Bounds on B10")),
    ]
    return Table(t("A law for each group"), columns, rows)


def tests_table(tests: Mapping[str, ChiSquare | None], t: Translator, note: str = "") -> Table:
    rows: list[Row] = [
        [name, *((own.statistic, own.degrees, own.p_value) if own else (None,) * 3)]
        for name, own in tests.items()
    ]
    columns = [
        Column(t("Hypothesis")),
        Column("χ²", "f2"),
        Column(t("Degrees of freedom"), "d"),
        Column("p", "f3"),
    ]
    return Table(t("Tests"), columns, rows, note)


def ahead(found: FailureForecast, t: Translator, unit: str) -> str:
    return t(
        "Survivors: {survivors:d}. If each runs {time} more and none is replaced, about "
        "{expected:n2} should fail: from {low:d} to {high:d}, at {confidence:%}.",
        **found.to_dict(),
        time=amount(t, found.horizon, unit),
    )


def of_forecast(found: FailureForecast, t: Translator, unit: str) -> list[Block]:
    reading = t(
        "The bounds allow for chance and for the doubt on the parameters, but not for a wrong "
        "law. Every suspension is taken to be still in service."
    )
    columns = [
        Column(in_unit(t("Time ahead"), unit), "n"),
        Column(t("Failures expected"), "n3"),
        Column(t("At least"), "d"),
        Column(t("At most"), "d"),
    ]
    rows: list[Row] = [[own.time, own.expected, own.low, own.high] for own in found.steps]
    return [
        Heading(t("Failures to come")),
        Figure(
            "failures-ahead",
            t("Failures to come"),
            partial(comparison_charts.failures_ahead, t=t, found=found, unit=unit),
            reading,
            (7.0, 3.0),
        ),
        Table(t("Failures in all"), columns, rows),
    ]
