"""The overview of a plant, in a study and in `bathtub fleet`."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from bathtub.analysis.fleet import Fleet, monthly
from bathtub.core.results import known, workings
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.evidence.pareto import Pareto, pareto_of
from bathtub.report.builders import reports
from bathtub.report.charts import history_charts
from bathtub.report.document import (
    Block,
    Cell,
    Document,
    Figure,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Table,
)
from bathtub.report.language import Translator
from bathtub.report.sections.common import hours_section, methods_section, reading_section
from bathtub.report.sections.common.findings_section import all_findings, findings_table
from bathtub.report.sections.decisions.plan_report import first_actions, wearing
from bathtub.report.sections.plant import pareto_report, verdict
from bathtub.report.sections.plant.fleet_table import COLUMNS, table

BRIEF = ("failures", "downtime_hours", "mtbf", "mttr", "availability", "beta", "zone")
_MOST_COMPARED = 12
_MOST_LISTED = 10
_MOST_SHEET_ROWS = 50_000


def full_table(fleet: Fleet, t: Translator) -> Table:
    note = ""
    if fleet.groups.height > _MOST_SHEET_ROWS:
        note = t("The {n} worst. bathtub fleet --format csv lists them all.", n=_MOST_SHEET_ROWS)
    return table(
        fleet, t, t("All figures"), fleet.groups.head(_MOST_SHEET_ROWS), list(COLUMNS), note
    )


def _cut_note(fleet: Fleet, most: int, t: Translator) -> str:
    if fleet.groups.height <= most:
        return ""
    return t(
        "The {n} worst of {all}. The Excel report lists more.",
        n=most,
        all=fleet.groups.height,
    )


def _names(fleet: Fleet, rows: pl.DataFrame, t: Translator) -> list[str]:
    labels = pl.all().fill_null(t("(unclassified)"))
    return (
        rows[:, : len(fleet.by)]
        .select(pl.concat_str(labels, separator=" / "))
        .to_series()
        .to_list()
    )


def _ranking(fleet: Fleet, t: Translator) -> Pareto | None:
    columns = {"count": "failures", "downtime": "downtime_hours", "cost": "cost"}
    failing = fleet.groups.filter((pl.col("failures") > 0) | (pl.col("downtime_hours") > 0))
    totals = {
        measure: failing[name].cast(pl.Float64).to_numpy() for measure, name in columns.items()
    }
    return pareto_of(fleet.by[0], _names(fleet, failing, t), totals, workings(fleet).zoning)


def first_screen(
    fleet: Fleet,
    t: Translator,
    plan: Plan | None = None,
    causes: Pareto | None = None,
    state: Sequence[str] = (),
    record: Sequence[str] = (),
) -> list[Block]:
    """With a `plan`, its first actions take the place of the table. `state` and `record` add
    sentences.
    """
    log, groups = fleet.log, fleet.groups
    plant = workings(log).plant
    figures = [
        KeyFigure(t("Assets"), Cell(len(log.assets), "d")),
        *hours_section.failures_and_stops(log, t),
        KeyFigure(t("MTBF per asset"), Cell(known(float(plant.mtbf)), "u")),
        hours_section.availability(plant, t),
    ]
    blocks: list[Block] = [KeyFigures(figures), *hours_section.of_plant(log, t)]
    worse, worn = (
        _names(fleet, groups.filter(name).head(200), t)
        for name in ("worsening_confirmed", "wear_out_confirmed")
    )
    changing = [own.message(t.lang) for own in fleet.findings if own.code == "plant-trend"]
    wear = wearing(plan, t) if plan else ""
    said = [*changing, _on_trends(fleet, worse, t), wear or _on_wear(fleet, worn, t), *state]
    blocks.append(
        Paragraph(" ".join(said), t("How the plant is doing."), "bad" if worse else "neutral")
    )
    if ranking := _ranking(fleet, t):
        costs = pareto_report.verdict(ranking, t)
        if causes is not None:
            costs += " " + t(
                "Over the whole plant: {verdict}", verdict=pareto_report.verdict(causes, t)
            )
        blocks.append(Paragraph(costs, t("What costs the most."), "neutral"))
        if plan is None or not plan.tasks:
            blocks.append(
                Paragraph(
                    t("Start with {label:q}.", label=pareto_report.first_named(ranking).label),
                    t("What to do."),
                    "neutral",
                )
            )
    blocks += first_actions(plan, t) if plan else []
    thin, warnings = groups["reason"].count(), verdict.on_warnings(log.findings, t)
    fitted = t(
        "There are enough failures for a life law in {n} of the {all} groups.",
        n=groups.height - thin,
        all=groups.height,
    )
    trust = " ".join([*record, fitted, *warnings])
    blocks.append(
        Paragraph(trust, t("How far to trust this."), "caution" if warnings or thin else "good")
    )
    return blocks if plan else [*blocks, _comparison(fleet, t)]


def _comparison(fleet: Fleet, t: Translator) -> Table:
    names = [*BRIEF, "cost"] if fleet.rank_by == "cost" else BRIEF
    rows, note = fleet.groups.head(_MOST_COMPARED), _cut_note(fleet, _MOST_COMPARED, t)
    return table(fleet, t, t("Comparison, worst first"), rows, names, note)


def _forecast(fleet: Fleet, t: Translator) -> list[Block]:
    days = workings(fleet).horizon
    if days is None or not fleet.groups["expected_failures"].count():
        return []
    rows = fleet.groups.sort(
        "expected_failures", descending=True, nulls_last=True, maintain_order=True
    )
    names = [name for name in COLUMNS if name.startswith("expected") and "cost_" not in name]
    caption = t("The next {days:d} days", days=days)
    return [Heading(t("Forecast")), table(fleet, t, caption, rows.head(_MOST_COMPARED), names)]


def _on_trends(fleet: Fleet, worse: Sequence[str], t: Translator) -> str:
    tested, groups = fleet.groups["trend_p_value"].count(), fleet.groups.height
    if worse:
        return t("Failures are becoming more frequent on {names:qlist}.", names=worse)
    if not tested:
        return t("The data are too few to tell whether anything is getting worse.")
    if tested == groups:
        return t("Nothing is shown to be getting worse.")
    return t(
        "A trend could be tested for only {n:d} of the {all:d}, and no worsening is shown there.",
        n=tested,
        all=groups,
    )


def _on_wear(fleet: Fleet, worn: Sequence[str], t: Translator) -> str:
    if worn:
        return t("Wear-out is shown on {names:qlist}.", names=worn)
    if not fleet.groups["beta"].count():
        return t("Wear-out could not be tested.")
    return t("No wear-out is confirmed at this level of grouping.")


def chapters(
    fleet: Fleet, t: Translator, causes: Pareto | None = None, compared: bool = True
) -> list[Block]:
    groups, blocks = fleet.groups, list[Block]()
    if (ranking := _ranking(fleet, t)) and len(ranking.rows) > 1:
        blocks += [
            Heading(t("Bad actors")),
            *([_comparison(fleet, t)] if compared else []),
            *pareto_report.figures(ranking, t),
        ]
    if causes is not None:
        blocks += [
            Heading(t("Priorities over the whole plant")),
            *pareto_report.figures(causes, t),
            pareto_report.table(causes, t),
        ]
    if len(fleet.log.assets) > 1:
        blocks += hours_section.by_asset(fleet.log, t)
    months, ledger, periods = monthly(fleet.log) or (None, None, None)
    if months is not None and ledger and periods and months.height > 2 and fleet.log.failures:
        # A month of a few days can have an MTBF that flattens the line of all the others.
        plotted = months.filter((periods.covered >= 0.5) | (periods.covered.max() < 0.5))
        worst = months.sort("failures", descending=True, maintain_order=True).row(0, named=True)
        text = t(
            "The month with most failures was {month:month}, with {failures}, against {mean:n3} "
            "on average.",
            month=worst["month"],
            failures=worst["failures"],
            mean=months["failures"].mean(),
        )
        blocks += [
            Heading(t("Month by month")),
            Figure(
                "monthly",
                t("MTBF per asset and MTTR, by month"),
                partial(history_charts.by_month, t=t, months=plotted),
                text,
                (7.0, 3.6),
            ),
            *hours_section.by_month(ledger, periods, t),
        ]
    lists = (
        (
            t("Getting worse"),
            pl.col("trend") == "worsening",
            "trend_p_value",
            ("failures", "mtbf", "trend_p_value", "worsening_confirmed"),
        ),
        (
            t("Wearing out"),
            pl.col("wear_out"),
            "wear_out_p_value",
            ("failures", "beta", "beta_low", "eta", "wear_out_confirmed"),
        ),
        (
            t("Likely to fail next"),
            pl.col("failure_chance_30_days") > 0,
            -pl.col("failure_chance_30_days"),
            ("mtbf", "age_hours", "phase", "failure_chance_30_days"),
        ),
    )
    watch: list[Block] = []
    for caption, chosen, order, names in lists:
        rows = groups.filter(chosen).sort(order, maintain_order=True).head(_MOST_LISTED)
        doubtful = t(
            "Among many groups some look so by luck. Only the confirmed ones pass the control of "
            "false discoveries."
        )
        if rows.height:
            watch.append(
                table(fleet, t, caption, rows, names, doubtful if "confirmed" in names[-1] else "")
            )
    blocks += _forecast(fleet, t) if compared else []
    return [*blocks, *([Heading(t("What to watch")), *watch] if watch else [])]


def method(t: Translator) -> list[Block]:
    text = t(
        "Each group gets a two-parameter Weibull by maximum likelihood. A flag is confirmed by "
        "the Benjamini-Hochberg procedure, which keeps false discoveries to 5 % of those made. "
        "The chance of failing in 30 days comes from the forecast, which uses the current ages "
        "where wear-out is confirmed."
    )
    return [Paragraph(text, t("Plant overview."))]


@reports
def document(fleet: Fleet, t: Translator) -> Document:
    log = fleet.log

    def body() -> list[Block]:
        data = [
            Heading(t("The data as read")),
            *reading_section.as_read(log, t),
            *findings_table(fleet.findings, t),
        ]
        return [
            *chapters(fleet, t, compared=False),
            *data,
            Heading(t("Methods")),
            *methods_section.times(t),
            *method(t),
        ]

    return Document(
        t.lang,
        t("Plant reliability overview"),
        reading_section.scope(log, t),
        [*first_screen(fleet, t), *_forecast(fleet, t)[1:]],
        body,
        lambda: [
            full_table(fleet, t),
            *hours_section.sheets(log, t),
            *all_findings(fleet.findings, t),
        ],
    )
