"""The document of a study."""

from bathtub.analysis.asset_study import AssetStudy
from bathtub.analysis.study import Study
from bathtub.core.findings import Finding
from bathtub.core.origin import origin_of
from bathtub.core.results import workings
from bathtub.life.laws import Weibull
from bathtub.report.builders import reports
from bathtub.report.document import AvailabilitySheet, Block, Document, Heading, Paragraph, Sheet
from bathtub.report.language import Translator
from bathtub.report.sections.common import hours_section, methods_section, reading_section
from bathtub.report.sections.common.findings_section import all_findings, findings_table
from bathtub.report.sections.decisions import fmeca_report, plan_report
from bathtub.report.sections.lives import life_fit_report
from bathtub.report.sections.plant import (
    asset_sections,
    fleet_report,
    forecast_section,
    pareto_report,
    verdict,
)

_MOST_LISTED_STOPS = 60
_MOST_DRAFT_ROWS = 15
_MOST_OF_AN_ASSET = 8


@reports
def document(study: Study, t: Translator) -> Document:
    log, options = study.log, workings(study).options
    detailed = study.assets[: workings(study).detailed]
    textbook, trust = options.fit.textbook, forecast_section.record(study.track_record, t)
    more = forecast_section.reworked(study.rework, t)
    if study.fleet is None and detailed:
        summary = verdict.first_screen(
            detailed[0], _doubts(study, detailed[0]), t, study.plan, more, trust
        )
    else:
        summary = fleet_report.first_screen(
            workings(study).fleet, t, study.plan, study.pareto, more, trust
        )
    if study.forecast is not None:
        summary.insert(
            -1,
            Paragraph(forecast_section.ahead(study.forecast, t), t("What to expect."), "neutral"),
        )

    def body() -> list[Block]:
        tasks = [Heading(t("Maintenance plan")), *plan_report.in_study(study.plan, t)]
        plant = fleet_report.chapters(study.fleet, t, study.pareto) if study.fleet else []
        months = [] if study.fleet else hours_section.month_by_month(log, t)
        data = [
            Heading(t("The data as read")),
            *reading_section.as_read(log, t),
            *findings_table(workings(study).fleet.findings, t),
        ]
        if textbook:
            analysis = [*_assets(study, t), *months, *_fmeca(study, t)]
            return [*plant, *data, *analysis, *tasks, *_last(study, t)]
        annexes = [*_assets(study, t), *months, *_fmeca(study, t), *data, *_last(study, t)]
        return [*tasks, *plant, *(_annexed(block, t) for block in annexes)]

    title = t("Reliability study")
    if study.fleet is None and detailed and "asset" in log.columns:
        title = t("Reliability study: {name}", name=detailed[0].name)
    return Document(
        t.lang,
        title,
        reading_section.scope(log, t),
        summary,
        body,
        lambda: _sheets(study, t),
        signed=True,
    )


def _annexed(block: Block, t: Translator) -> Block:
    if isinstance(block, Heading) and block.level == 1:
        return Heading(t("Annex: {title}", title=block.text))
    return block


def _assets(study: Study, t: Translator) -> list[Block]:
    """In a plant, each gets its charts only if they were asked for."""
    options, blocks = workings(study).options, list[Block]()
    for asset in study.assets[: workings(study).detailed]:
        doubts = _doubts(study, asset)
        if study.fleet is None:
            return asset_sections.sections(asset, doubts, options, t, 1)
        blocks += [Heading(asset.name), *verdict.first_screen(asset, doubts, t)]
        if options.fit.textbook or options.top:
            blocks += asset_sections.sections(asset, doubts, options, t, 2)
        elif asset.pareto is not None:
            blocks.append(pareto_report.table(asset.pareto, t, asset.name, _MOST_OF_AN_ASSET))
    return blocks


def _fmeca(study: Study, t: Translator) -> list[Block]:
    drafted = origin_of(study.fmeca).sources == (study.log.source,)
    if drafted and not any(item.mode or item.asset for item in study.fmeca.items):
        return []
    heading = Heading(t("Draft FMECA") if drafted else t("FMECA"))
    return [heading, *fmeca_report.in_study(study.fmeca, t, _MOST_DRAFT_ROWS if drafted else None)]


def _last(study: Study, t: Translator) -> list[Block]:
    log, blocks = study.log, _methods(study, t)
    if len(workings(log).stops) <= _MOST_LISTED_STOPS and len(set(log.columns) - {"order"}) > 1:
        blocks += [Heading(t("The stops as read")), reading_section.stops_table(log, t, brief=True)]
    return blocks


def _doubts(study: Study, asset: AssetStudy) -> list[Finding]:
    whole_assets = asset.name in study.log.assets
    return [
        finding
        for finding in study.log.findings
        if finding.asset in (None, asset.name) or not whole_assets
    ]


def _methods(study: Study, t: Translator) -> list[Block]:
    shown = study.assets[: workings(study).detailed]
    blocks: list[Block] = [Heading(t("Methods")), *methods_section.times(t)]
    if study.fleet or any(asset.pareto for asset in shown):
        blocks += methods_section.pareto(workings(study).options.zoning.limits, t)
    blocks += methods_section.trend(t, any(asset.model == "power_law" for asset in shown))
    blocks += methods_section.life([asset.life for asset in shown if asset.life], t)
    if any(asset.ram.mttr for asset in shown):
        blocks += methods_section.availability(t)
    if workings(study).options.plan.costs:
        blocks += methods_section.replacement(t)
    return blocks + (fleet_report.method(t) if study.fleet else []) + methods_section.advice(t)


def _sheets(study: Study, t: Translator) -> list[Sheet]:
    sheets: list[Sheet] = [*hours_section.sheets(study.log, t), *all_findings(study.findings, t)]
    if study.fleet is not None:
        sheets.append(fleet_report.full_table(study.fleet, t))
    if study.fleet is not None and study.pareto is not None:
        sheets.append(pareto_report.table(study.pareto, t, t("The whole plant"), 5000))
    named = [(asset.name if study.fleet else "", asset) for asset in study.assets]
    sheets += [
        pareto_report.table(asset.pareto, t, name, len(asset.pareto.rows))
        for name, asset in named
        if asset.pareto
    ]
    for name, asset in named[: workings(study).detailed]:
        sheets += life_fit_report.weibull_sheet(
            name, asset.life, workings(study).options.plan.target, t.unit
        )
        if (
            asset.ram.mttr
            and t.unit == "h"
            and (mtbf := asset.ram.mtbf_model or asset.ram.mtbf_observed)
        ):
            sheets.append(
                AvailabilitySheet(
                    name,
                    mtbf,
                    asset.ram.mttr,
                    bool(asset.life and isinstance(asset.life.law, Weibull)),
                )
            )
    return [*sheets, fmeca_report.table(study.fmeca, t), *plan_report.sheets(study.plan, t)]
