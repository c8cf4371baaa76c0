"""What the pages of a plant, a machine and a component show, from one analysis of the log."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bathtub.analysis.asset_study import AssetStudy, study_asset
from bathtub.analysis.fleet import Fleet, survey
from bathtub.analysis.study import Study, paretos, study
from bathtub.core.findings import Refusal
from bathtub.core.results import workings
from bathtub.report.builders import build_document
from bathtub.report.document import Block, Heading
from bathtub.report.language import Translator
from bathtub.report.sections.common import opening_section
from bathtub.report.sections.lives.working_tables import working_tables
from bathtub.report.sections.plant import asset_sections, fleet_report, verdict
from bathtub.web.bars import stop_list
from bathtub.web.visit import Visit

_MOST_KEPT = 12


@dataclass(frozen=True, slots=True)
class Subject:
    """`chapters` are the pages beside its first, by title. A plant has no `asset`."""

    title: str
    summary: Sequence[Block]
    chapters: dict[str, list[Block]]
    asset: AssetStudy | None


def analysed(visit: Visit) -> Study:
    """By machine, and without the team's scores, so that an edit does not call for a new one."""
    log = visit.saved.log()
    choices = {key: value for key, value in visit.saved.settings.study.items() if key != "by"}
    return visit.saved.memo(
        "analysed", (log, choices), lambda: study(log, progress=visit.report_progress, **choices)
    )


def subject_of(visit: Visit, asset: str, component: str | None) -> Subject:
    whole, saved = analysed(visit), visit.saved
    t = Translator(visit.t.lang, whole.log.unit)
    plan = saved.plan() if saved.is_scored or saved.contents.edits else whole.plan
    if not asset and component is None:
        document = build_document(replace(whole, plan=plan), t.lang)
        # The page has buttons for the questions, in place of the options that a report lists.
        summary = [block for block in document.summary if not getattr(block, "listed", False)]
        if whole.fleet is not None:
            return Subject(
                document.title,
                summary,
                _split(fleet_report.chapters(whole.fleet, t, whole.pareto)),
                None,
            )
        return Subject(
            document.title, summary, _chapters(whole, whole.assets[0], t), whole.assets[0]
        )
    own = _studied(visit, whole, asset, component)
    concerned = saved.concerns(asset)
    tasks = (task for task in plan.tasks if concerned(task) and component in (None, task.component))
    doubts = [
        finding for finding in whole.log.findings if finding.asset in (None, asset) or not asset
    ]
    summary = verdict.first_screen(own, doubts, t, replace(plan, tasks=tuple(tasks)))
    title = t("Reliability study: {name}", name=" / ".join(filter(None, (asset, component))))
    return Subject(
        title,
        [*opening_section.provisional(whole.log.questions, t), *summary],
        _chapters(whole, own, t),
        own,
    )


def _studied(visit: Visit, whole: Study, asset: str, component: str | None) -> AssetStudy:
    options, memo = workings(whole).options, visit.saved.memo
    fleet: Fleet = workings(whole).fleet
    wanted = {"asset": asset} if asset else {}
    if component is None:
        if found := next((own for own in whole.assets if own.name == asset), None):
            return found
    elif role := stop_list(visit).role:
        wanted[role] = component
        fit = options.fit
        fleet = memo(
            "parts",
            (whole, list(wanted)),
            lambda: survey(
                whole.log,
                list(wanted),
                fit.bounds,
                fit.confidence,
                options.zoning,
                None,
                None,
                fit.fit_method != "mle",
            ),
            2,
        )
    rows = (
        fleet.groups.with_row_index("position").filter(**wanted)["position"].to_list()
        if wanted
        else []
    )
    if not rows:
        raise Refusal("no-such-subject", value=component or asset)
    at = int(rows[0])
    return memo(
        "subject",
        (fleet, at),
        lambda: study_asset(fleet, at, paretos(fleet, [at], options)[0], options, False),
        _MOST_KEPT,
    )


def _chapters(whole: Study, own: AssetStudy, t: Translator) -> dict[str, list[Block]]:
    options = workings(whole).options
    doubts = [finding for finding in whole.log.findings if finding.asset in (None, own.name)]
    chapters = _split(asset_sections.sections(own, doubts, options, t, 1))
    if own.life is not None and (tables := working_tables(own.life, t, t.unit)):
        chapters.setdefault(t("Working tables"), tables)
    return chapters


def _split(blocks: Sequence[Block]) -> dict[str, list[Block]]:
    chapters: dict[str, list[Block]] = {}
    current: list[Block] = []
    for block in blocks:
        if isinstance(block, Heading) and block.level == 1:
            current = chapters.setdefault(block.text, [])
        else:
            current.append(block)
    return chapters
