"""Making the files that a user downloads: reports, workbooks, settings and backups."""

import io
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial

from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.analysis.review import Review
from bathtub.analysis.study import Study
from bathtub.core.findings import Refusal
from bathtub.core.origin import Command
from bathtub.core.results import Result, workings
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.report import exports, publish
from bathtub.report.builders import printed_document
from bathtub.report.document import Document
from bathtub.report.handover.calendar_file import calendar_file
from bathtub.report.handover.plan_exports import FILE_NAMES
from bathtub.report.sections.follow.issue_names import issue_name
from bathtub.report.settings_file import settings_file
from bathtub.report.workbooks.blank_log import blank_log
from bathtub.report.workbooks.fmeca_workbook import fmeca_workbook
from bathtub.report.workbooks.plan_workbook import plan_workbook
from bathtub.report.workbooks.wordings_workbook import wordings_workbook
from bathtub.saved import backup_file
from bathtub.saved.saved_study import SavedStudy
from bathtub.web.follow.handed_over import exports_of, plan_to_hand_over
from bathtub.web.follow.plan_download import file_name, requested_plan
from bathtub.web.monthly_review import review_of_month
from bathtub.web.routes import ALL_KINDS, route
from bathtub.web.visit import Visit
from bathtub.web.workspace import Workspace


@route("/download/{name}", post=False, of=ALL_KINDS, or_none=True)
def download(visit: Visit) -> Response:
    workspace, name = visit.workspace, visit.request.path_params["name"]
    if name == "template.xlsx":
        workspace.update(name="")  # The blank log is not named after the open study.
        return visit.download(name, blank_log(visit.t.lang))
    if name == f"backup{backup_file.SUFFIX}" and workspace.entry:
        backup = backup_file.pack(workspace.contents, workspace.file)
        return visit.download(backup_file.SUFFIX, backup)
    if name == f"{workspace.contents.kind}.toml" and workspace.contents.source:
        return visit.download(".toml", workspace.contents.source.encode(errors="replace"))
    content = _study_file(visit, name) if workspace.contents.has_log else None
    if content is None:
        raise HTTPException(404)
    return visit.download(file_name(visit, name) if name.startswith("plan") else name, content)


def _study_file(visit: Visit, name: str) -> bytes | None:
    """Return the content of the study's file of that name, or None if there is no such file."""
    saved, lang = visit.saved, visit.t.lang
    if targets := [target for target, export_name in FILE_NAMES.items() if export_name == name]:
        [export] = exports_of(visit, plan_to_hand_over(visit), targets)
        if export.make is None:
            raise Refusal("nothing-to-export", name=name)
        return export.make(lang)
    match name:
        case "plan.ics":
            return calendar_file(plan_to_hand_over(visit), lang)
        case "plan.xlsx":
            return plan_workbook(plan_to_hand_over(visit), lang)
        case "fmeca.xlsx":
            return fmeca_workbook(saved.fmeca(), lang)
        case "earlier-fmeca.xlsx":
            return _earlier_fmeca(visit)
        case "study.toml":
            recipe = workings(saved.log()).settled
            return settings_file(asdict(saved.settings) | {"log": asdict(recipe)}, lang)
        case "cleaned.csv":
            return exports.cleaned_csv(saved.log(), lang)
        case "wordings.xlsx":
            return wordings_workbook(saved.log(), lang) if workings(saved.log()).text else None
    return _report_file(visit, name)


def _report_file(visit: Visit, name: str) -> bytes | None:
    """Return a report such as "review.pdf", or None if the name is not that of a report."""
    results: dict[str, Callable[[], Result]] = {
        "report": lambda: visit.saved.study(visit.asset, visit.report_progress),
        "review": lambda: review_of_month(visit),
        "plan": lambda: requested_plan(visit),
    }
    stem, _, file_format = name.partition(".")
    if stem not in results or file_format not in publish.WRITERS:
        return None
    result = results[stem]()
    document = printed_document(result, visit.t.lang)
    if command := _command_on_backup(visit, result):
        document = replace(document, command=command.words)
    if isinstance(result, Plan):
        subtitle = f"{issue_name(result, visit.t)} · {document.subtitle}"
        document = replace(document, subtitle=subtitle)
    return publish.render(_with_title_block(visit.workspace, document), file_format)


def _command_on_backup(visit: Visit, result: Result) -> Command | None:
    """Return the command that gives a report from the backup, if the exports alone would not."""
    contents, backup = visit.workspace.contents, visit.download_name(backup_file.SUFFIX)
    match result:
        case Review() if contents.stops or contents.issues:
            return Command("review", [backup], ["--month", result.month])
        case Study() if contents.stops or contents.edits or contents.scores:
            machine = ["--asset", visit.asset] if visit.asset else []
            return Command("study", [backup], [*machine, "--plan-start", str(result.plan.start)])
        case Plan() if not result.issue and (contents.stops or contents.scores):
            return Command("plan", [backup], ["--plan-start", str(result.start)])
    return None


def _with_title_block(workspace: Workspace, document: Document) -> Document:
    titles, logo_digest = workspace.settings.report, workspace.contents.logo
    logo = io.BytesIO(workspace.file(logo_digest)) if logo_digest else None
    return publish.titled(
        document, titles.get("title"), titles.get("site"), titles.get("author"), logo
    )


def _earlier_fmeca(visit: Visit) -> bytes | None:
    """Return the workbook of the FMECA that was last replaced, or None if none was.

    At an address that names no study, the FMECA of the visitor's previous study counts too.
    """
    if digest := visit.workspace.contents.earlier:
        return visit.workspace.file(digest)
    if visit.address_names_study:
        return None
    store = visit.site.store
    for entry in store.entries(visit.home_space):
        contents = store.revision(entry.id, entry.head).contents
        other_study = SavedStudy(contents, partial(store.file, entry.id))
        if entry != visit.workspace.entry and other_study.is_scored:
            return fmeca_workbook(other_study.fmeca(), visit.t.lang)
    return None
