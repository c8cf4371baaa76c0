"""The document of the monthly review."""

import datetime as dt
from collections.abc import Sequence
from functools import partial

from bathtub.analysis.review import Offender, Review
from bathtub.core.option_specs import N_
from bathtub.core.results import workings
from bathtub.evidence.changes import ActionEffect, Change
from bathtub.report.builders import reports
from bathtub.report.charts import history_charts
from bathtub.report.document import (
    Block,
    Cell,
    Column,
    Document,
    Figure,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Row,
    Table,
    Tone,
)
from bathtub.report.language import Translator
from bathtub.report.sections.common import hours_section
from bathtub.report.sections.common.findings_section import all_findings, cautions
from bathtub.report.sections.plant import forecast_section

INDICATORS = {
    "availability": (N_("Availability, all stops"), "%2"),
    "availability_failures_only": (N_("Availability, failures only"), "%2"),
    "mtbf": (N_("MTBF ({unit})"), "n3"),
    "mttr": (N_("MTTR (h)"), "n2"),
    "failures": (N_("Failures"), "n3"),
    "downtime_hours": (N_("Failure downtime (h)"), "n3"),
    "cost": (N_("Cost"), "n3"),
    "rework": (N_("Rework"), "%0"),
    "planned_share": (N_("Share of planned work"), "%0"),
}
_FILLS = {True: "#ebf5ef", False: "#fbeceb", None: None}
_OF_THE_MONTH = ("part-of-a-month", "month-too-calm", "last-period-runs-on", "running-time-spread")
_MOST_CHANGES = 5
_MONTHS_DRAWN = 24


@reports
def document(review: Review, t: Translator) -> Document:
    month = dt.date.fromisoformat(f"{review.month}-01")
    shown = {name: own for name, own in review.indicators.items() if own.value is not None}
    figures = [
        KeyFigure(
            t(INDICATORS[name][0], unit=t.unit),
            Cell(own.value, INDICATORS[name][1]),
            ""
            if own.usual is None
            else t("usually {usual}", usual=t.format_field(own.usual, INDICATORS[name][1])),
        )
        for name, own in list(shown.items())[:4]
    ]
    summary: list[Block] = [
        KeyFigures(figures),
        *hours_section.of_one(workings(review), t),
        _changes(review, t),
        _table(review, t),
    ]
    notes = [own for own in review.findings if own.code in _OF_THE_MONTH]
    summary += cautions(notes, t, notes=True)
    if review.action is not None:
        summary.append(_effect(review.action, t))
    summary += [*_worst(review.worst_assets, t("Asset"), t("Worst machines of the month"), t)]
    summary += [*_worst(review.worst_components, t("Subject"), t("Worst items of the month"), t)]
    if review.forecast is not None:
        summary.append(
            Paragraph(forecast_section.ahead(review.forecast, t), t("What to expect."), "neutral")
        )
    months = review.months.tail(_MONTHS_DRAWN)
    if months.height > 2:
        draw = partial(history_charts.monthly_counts, t=t, months=months)
        summary.append(
            Figure("months", t("Failures and their hours, by month"), draw, "", (7.0, 2.6))
        )
    summary += cautions(review.log.findings, t, 2)
    return Document(
        t.lang,
        t("Maintenance review, {month:month}", month=month),
        review.log.source.name,
        summary,
        [],
        lambda: [_table(review, t), *all_findings(review.findings, t)],
    )


def _table(review: Review, t: Translator) -> Table:
    rows: list[Row] = []
    goals = any(own.goal is not None for own in review.indicators.values())
    for name, (label, spec) in INDICATORS.items():
        own = review.indicators[name]
        values = (own.last_month, own.last_year, own.usual, *([own.goal] if goals else []))
        if own.value is not None or any(value is not None for value in values):
            met = {True: t("met"), False: t("missed"), None: ""}[own.met]
            cells = [
                Cell(own.value, spec, _FILLS[own.met]),
                *(Cell(value, spec) for value in values),
            ]
            rows.append([t(label, unit=t.unit), *cells, *([met] if goals else [])])
    headers = [t("This month"), t("Last month"), t("A year before"), t("Mean over 12 months")]
    columns = [Column(""), *(Column(header, "n") for header in headers)]
    if goals:
        columns += [Column(t("Target"), "n"), Column("")]
    return Table(t("The month's figures"), columns, rows, sheet=t("Review"))


def _changes(review: Review, t: Translator) -> Paragraph:
    def sentence(change: Change) -> str:
        name = t("The whole plant") if change.of == "plant" else t.format_field(change.label, "q")
        count = t.plural("{n:d} failure", "{n:d} failures", change.failures)
        return t(
            "{name}: {count}, where {expected:n2} were expected.",
            name=name,
            count=count,
            expected=change.expected,
        )

    lead = t("What changed by more than chance.")
    if review.months.height < 4:
        return Paragraph(t("It takes three earlier months to tell."), lead, "neutral")
    if not review.changes:
        return Paragraph(
            t("Nothing: the counts of failures are within the usual swings."), lead, "neutral"
        )
    sentences = list(map(sentence, review.changes[:_MOST_CHANGES]))
    if (more := len(review.changes) - _MOST_CHANGES) > 0:
        sentences.append(t("And {n} more.", n=more))
    worse = any(change.failures > change.expected for change in review.changes)
    return Paragraph(" ".join(sentences), lead, "bad" if worse else "good")


def _effect(effect: ActionEffect, t: Translator) -> Paragraph:
    verdicts = {
        "better": t("Things have improved by more than chance."),
        "worse": t("Things have got worse by more than chance."),
        "unclear": t("No change is shown yet."),
    }
    text = t(
        "There have been {after:n2} failures a month since, against {before:n2} in the long run "
        "before (p {p_value:p}). The weeks just before it, at {just_before:n2}, are left out: "
        "people act after a bad spell, which tends to end by itself. Other things may have "
        "changed too.",
        **effect.to_dict(),
    )
    tones: dict[str, Tone] = {"better": "good", "worse": "bad", "unclear": "neutral"}
    return Paragraph(
        f"{verdicts[effect.verdict]} {text}",
        t("Since the action of {date:date}.", date=effect.date),
        tones[effect.verdict],
    )


def _worst(found: Sequence[Offender], header: str, caption: str, t: Translator) -> list[Table]:
    width = 3 if any(own.downtime_hours is not None for own in found) else 2
    columns = [Column(header), Column(t("Failures"), "d"), Column(t("Failure downtime (h)"), "n3")]
    rows: list[Row] = [(own.label, own.failures, own.downtime_hours)[:width] for own in found]
    return [Table(caption, columns[:width], rows, sheet=t("Review"))] if rows else []
