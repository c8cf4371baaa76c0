"""The document of the monthly review."""

import datetime as dt
from collections.abc import Callable, Sequence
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
from bathtub.report.sections.plant import forecast_section, highlights_section

# The label and the format spec of each indicator.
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
# Green for a goal that is met, and red for one that is missed.
_GOAL_FILLS = {True: "#ebf5ef", False: "#fbeceb", None: None}
# The findings that change how the month's figures should be read.
_MONTH_FINDINGS = (
    "part-of-a-month",
    "month-too-calm",
    "last-period-runs-on",
    "running-time-spread",
    "month-not-in-log",
    "plan-issued-later",
)
# What one page has room for.
_MOST_KEY_FIGURES = 4
_MOST_CHANGES = 5
_MOST_WARNINGS = 2
_MOST_MONTHS_DRAWN = 24
# Fewer months than this make no chart.
_FEWEST_MONTHS_DRAWN = 3
# A change is tested against at least three earlier months, which makes four with this month.
_FEWEST_MONTHS_TO_COMPARE = 4


@reports
def document(review: Review, t: Translator) -> Document:
    """Return the report on one month. All of it but the lists of rows is in the summary."""
    month_findings = [finding for finding in review.findings if finding.code in _MONTH_FINDINGS]
    log, highlights = review.log, workings(review).highlights
    first_day = dt.date.fromisoformat(f"{review.month}-01")
    title = t("Maintenance review, {month:month}", month=first_day)
    plan_blocks, plan_sheets = _follow_up(review, t)
    if (ledger := workings(review).ledger) is None:
        blocks = [*cautions(month_findings, t, notes=True), *plan_blocks]
        return Document(
            t.lang,
            title,
            log.source.name,
            blocks,
            (),
            lambda: [*plan_sheets(), *all_findings(review.findings, t)],
        )
    summary: list[Block] = [
        _key_figures(review, t),
        *highlights_section.opening(log, highlights, t, of_month=True),
        *hours_section.bar_and_arithmetic(ledger, t),
        _changes(review, t),
        _indicators_table(review, t),
        *cautions(month_findings, t, notes=True),
    ]
    if review.action is not None:
        summary.append(_effect(review.action, t))
    worst = [
        *_worst_table(review.worst_assets, t("Asset"), t("Worst machines of the month"), t),
        *_worst_table(review.worst_components, t("Subject"), t("Worst items of the month"), t),
    ]
    summary += [*worst, *plan_blocks]
    if review.forecast is not None:
        forecast = forecast_section.forecast_text(review.forecast, t)
        summary.append(Paragraph(forecast, t("What to expect."), "neutral"))
    months = review.months.tail(_MOST_MONTHS_DRAWN)
    if months.height >= _FEWEST_MONTHS_DRAWN:
        draw = partial(history_charts.monthly_counts, t=t, months=months)
        summary.append(Figure("months", t("Failures and downtime, by month"), draw, "", (7.0, 2.6)))
    summary += cautions(review.log.findings, t, _MOST_WARNINGS)
    return Document(
        t.lang,
        title,
        review.log.source.name,
        summary,
        lambda: highlights_section.chapter(log, highlights, t),
        lambda: [
            _indicators_table(review, t),
            *worst,
            *plan_sheets(),
            *highlights_section.sheets(log, highlights, t),
            *all_findings(review.findings, t),
        ],
    )


def _follow_up(review: Review, t: Translator) -> tuple[list[Block], Callable[[], list[Table]]]:
    """Return the blocks on the issued plan, and a function that gives its tables whole."""
    if review.follow_up is None:
        return [], list
    from bathtub.report.sections.follow import follow_up_section as section

    return section.blocks(review.follow_up, t), partial(section.sheets, review.follow_up, t)


def _key_figures(review: Review, t: Translator) -> KeyFigures:
    """Return the first few indicators that have a value this month, each with its usual value."""
    figures = []
    for name, indicator in review.indicators.items():
        if indicator.value is None:
            continue
        label, spec = INDICATORS[name]
        note = ""
        if indicator.usual is not None:
            note = t("usually {usual}", usual=t.format_field(indicator.usual, spec))
        figures.append(KeyFigure(t(label, unit=t.unit), Cell(indicator.value, spec), note))
    return KeyFigures(figures[:_MOST_KEY_FIGURES])


def _indicators_table(review: Review, t: Translator) -> Table:
    """Return the table of each indicator against its past values, and against its goal if any."""
    has_goals = any(indicator.goal is not None for indicator in review.indicators.values())
    outcomes = {True: t("met"), False: t("missed"), None: ""}
    rows: list[Row] = []
    for name, (label, spec) in INDICATORS.items():
        indicator = review.indicators[name]
        references = [indicator.last_month, indicator.last_year, indicator.usual]
        if has_goals:
            references.append(indicator.goal)
        if indicator.value is None and all(value is None for value in references):
            continue
        rows.append(
            [
                t(label, unit=t.unit),
                Cell(indicator.value, spec, _GOAL_FILLS[indicator.met]),
                *(Cell(value, spec) for value in references),
                *([outcomes[indicator.met]] if has_goals else []),
            ]
        )
    headers = [t("This month"), t("Last month"), t("A year before"), t("Mean over 12 months")]
    columns = [Column(""), *(Column(header, "n") for header in headers)]
    if has_goals:
        columns += [Column(t("Target"), "n"), Column("")]
    return Table(t("The month's figures"), columns, rows, sheet=t("Review"))


def _changes(review: Review, t: Translator) -> Paragraph:
    """Return the paragraph on the failure counts that changed by more than chance this month."""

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
    if review.months.height < _FEWEST_MONTHS_TO_COMPARE:
        return Paragraph(t("The comparison needs three earlier months."), lead, "neutral")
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
    """Return the paragraph that compares the failures before and after the owner's action."""
    verdicts = {
        "better": t("Things have improved by more than chance."),
        "worse": t("Things have got worse by more than chance."),
        "unclear": t("No change is shown yet."),
    }
    text = t(
        "Failures a month: {after:n2} since the action, against {before:n2} over the long run "
        "before (p {p_value:p}). The weeks just before the action ({just_before:n2} a month) are "
        "left out: people act after a bad spell, which tends to end by itself. Other things may "
        "have changed too.",
        **effect.to_dict(),
    )
    tones: dict[str, Tone] = {"better": "good", "worse": "bad", "unclear": "neutral"}
    return Paragraph(
        f"{verdicts[effect.verdict]} {text}",
        t("Since the action of {date:date}.", date=effect.date),
        tones[effect.verdict],
    )


def _worst_table(
    offenders: Sequence[Offender], header: str, caption: str, t: Translator
) -> list[Table]:
    """Return a table of the worst machines or items. `header` is the title of their column."""
    has_downtime = any(offender.downtime_hours is not None for offender in offenders)
    width = 3 if has_downtime else 2
    columns = [Column(header), Column(t("Failures"), "d"), Column(t("Failure downtime (h)"), "n3")]
    rows: list[Row] = [
        (offender.label, offender.failures, offender.downtime_hours)[:width]
        for offender in offenders
    ]
    return [Table(caption, columns[:width], rows, sheet=t("Review"))] if rows else []
