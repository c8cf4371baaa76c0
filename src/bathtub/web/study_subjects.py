"""What the pages of a plant, a machine and a component show, from one analysis of the log."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bathtub.analysis.asset_study import AssetStudy, study_asset
from bathtub.analysis.fleet import Fleet, survey
from bathtub.analysis.study import Study, paretos, study
from bathtub.core.findings import Finding, Refusal
from bathtub.core.results import workings
from bathtub.evidence.group_evidence import main_label
from bathtub.report.builders import build_document
from bathtub.report.document import Block, Heading
from bathtub.report.language import Translator
from bathtub.report.sections.common import opening_section
from bathtub.report.sections.lives.working_tables import working_tables
from bathtub.report.sections.plant import asset_sections, fleet_report, verdict
from bathtub.saved.follow.draft_notice import marked_as_draft
from bathtub.web.visit import Visit

_SUBJECTS_IN_MEMORY = 12  # as many machines as one page of the plant's table links to
_GROUPINGS_IN_MEMORY = 2  # components over the whole plant, and components of each machine


@dataclass(frozen=True, slots=True)
class Subject:
    """The pages about the plant, one machine or one component."""

    title: str
    summary: Sequence[Block]
    chapters: dict[str, list[Block]]  # the pages after the summary, by title
    asset: AssetStudy | None  # None for a plant of several machines
    doubts: Sequence[Finding]  # the log's findings that bear on the subject

    @property
    def pages(self) -> list[Sequence[Block]]:
        """The blocks of the summary, then those of each chapter."""
        return [self.summary, *self.chapters.values()]


def plant_study(visit: Visit) -> Study:
    """Return the study of the whole log, machine by machine.

    The team's scores are left out, so that an edit to the FMECA needs no new analysis.
    """
    log = visit.saved.log()
    choices = {key: value for key, value in visit.saved.settings.study.items() if key != "by"}
    return visit.saved.memo(
        "analysed", (log, choices), lambda: study(log, progress=visit.report_progress, **choices)
    )


def subject_of(visit: Visit, asset: str, component: str | None) -> Subject:
    """Return the pages about a machine, a component, or a component of one machine.

    With an empty `asset` and no `component`, they are about the whole plant.
    """
    plant, saved = plant_study(visit), visit.saved
    t = Translator(visit.t.lang, plant.log.unit)
    is_edited = saved.is_scored or saved.contents.edits
    plan = marked_as_draft(saved.plan() if is_edited else plant.plan, saved)
    if not asset and component is None:
        return _plant_subject(replace(plant, plan=plan), t)
    subject_study = _study_of_subject(visit, plant, asset, component)
    concerns_asset = saved.concerns(asset)
    tasks = tuple(
        task for task in plan.tasks if concerns_asset(task) and component in (None, task.component)
    )
    doubts = [
        finding for finding in plant.log.findings if finding.asset in (None, asset) or not asset
    ]
    summary = verdict.first_screen(subject_study, doubts, t, replace(plan, tasks=tasks))
    return Subject(
        t("Reliability study: {name}", name=" / ".join(filter(None, (asset, component)))),
        [*opening_section.provisional(plant.log.questions, t), *summary],
        _asset_chapters(plant, subject_study, t),
        subject_study,
        doubts,
    )


def _plant_subject(plant: Study, t: Translator) -> Subject:
    """Return the pages about the whole log. If it has one machine, they are that machine's."""
    document = build_document(plant, t.lang)
    # The page has buttons for the questions, in place of the options that a report lists.
    summary = [block for block in document.summary if not getattr(block, "listed", False)]
    doubts = plant.log.findings
    if plant.fleet is None:
        machine = plant.assets[0]
        return Subject(document.title, summary, _asset_chapters(plant, machine, t), machine, doubts)
    chapters = _split_into_chapters(fleet_report.chapters(plant.fleet, t, plant.pareto))
    return Subject(document.title, summary, chapters, None, doubts)


def _study_of_subject(visit: Visit, plant: Study, asset: str, component: str | None) -> AssetStudy:
    """Return the study of a machine or a component, or refuse if the log has no such subject."""
    options = workings(plant).options
    fleet: Fleet = workings(plant).fleet
    label_by_role = {"asset": asset} if asset else {}
    if component is None:
        for machine in plant.assets:
            if machine.name == asset:
                return machine
    elif role := main_label(plant.log):
        label_by_role[role] = component
        fleet = _fleet_grouped_by(visit, plant, list(label_by_role))
    positions = []
    if label_by_role:
        groups = fleet.groups.with_row_index("position")
        positions = groups.filter(**label_by_role)["position"].to_list()
    if not positions:
        raise Refusal("no-such-subject", value=component or asset)
    position = int(positions[0])

    def build() -> AssetStudy:
        return study_asset(fleet, position, paretos(fleet, [position], options)[0], options, False)

    return visit.saved.memo("subject", (fleet, position), build, _SUBJECTS_IN_MEMORY)


def _fleet_grouped_by(visit: Visit, plant: Study, roles: list[str]) -> Fleet:
    """Return the table of the log's groups under those roles, with the options of the study."""
    options = workings(plant).options

    def build() -> Fleet:
        return survey(
            plant.log,
            roles,
            options.fit.bounds,
            options.fit.confidence,
            options.zoning,
            None,
            progress=None,
            textbook=options.fit.fit_method != "mle",
        )

    return visit.saved.memo("parts", (plant, roles), build, _GROUPINGS_IN_MEMORY)


def _asset_chapters(plant: Study, asset: AssetStudy, t: Translator) -> dict[str, list[Block]]:
    """Return the chapters about one machine or component by title, with its working tables."""
    options = workings(plant).options
    doubts = [finding for finding in plant.log.findings if finding.asset in (None, asset.name)]
    chapters = _split_into_chapters(asset_sections.sections(asset, doubts, options, t, 1))
    if asset.life is not None and (tables := working_tables(asset.life, t, t.unit)):
        chapters.setdefault(t("Working tables"), tables)
    return chapters


def _split_into_chapters(blocks: Sequence[Block]) -> dict[str, list[Block]]:
    """Return the blocks under each main heading, by the text of that heading."""
    chapters: dict[str, list[Block]] = {}
    current: list[Block] = []
    for block in blocks:
        if isinstance(block, Heading) and block.level == 1:
            current = chapters.setdefault(block.text, [])
        else:
            current.append(block)
    return chapters
