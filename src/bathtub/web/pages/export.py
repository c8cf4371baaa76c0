"""Step 5: the files to take away."""

import io
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial

from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.core.findings import Refusal
from bathtub.core.results import Result, workings
from bathtub.report import exports, publish
from bathtub.report.builders import build_document
from bathtub.report.calendar_file import calendar_file
from bathtub.report.document import Document
from bathtub.report.settings_file import settings_file
from bathtub.report.workbooks.blank_log import blank_log
from bathtub.report.workbooks.fmeca_workbook import fmeca_workbook
from bathtub.report.workbooks.plan_workbook import plan_workbook
from bathtub.report.workbooks.wordings_workbook import wordings_workbook
from bathtub.saved import backup_file
from bathtub.saved.saved_study import SavedStudy
from bathtub.tables.read_tables import named_stream
from bathtub.web.pages.history import ALL_KINDS
from bathtub.web.pages.review import reviewed
from bathtub.web.routes import route
from bathtub.web.visit import Visit
from bathtub.web.workspace import Workspace

_TITLES = ("title", "site", "author")


@route("/export", of=["study"])
def export(visit: Visit) -> Response:
    workspace, refusal = visit.workspace, None
    if visit.posted:
        try:
            workspace.choose("report", **{name: visit.text(name) for name in _TITLES})
            if logo := visit.upload("logo"):
                workspace.update(
                    logo=workspace.add_file(publish.as_png(named_stream(logo[1], logo[0])))
                )
            elif visit.text("no_logo"):
                workspace.update(logo=None)
            visit.keep("titles")
            return visit.go_to(visit.here())
        except Refusal as raised:
            refusal = raised
            workspace.load()
    return visit.page(
        "export", refusal, titles=workspace.settings.report, contents=workspace.contents
    )


@route("/download/{name}", post=False, of=ALL_KINDS, or_none=True)
def take_away(visit: Visit) -> Response:
    workspace, name = visit.workspace, visit.request.path_params["name"]
    if name == "template.xlsx":
        workspace.update(name="")
        return visit.download(name, blank_log(visit.t.lang))
    if name == f"backup{backup_file.SUFFIX}" and workspace.entry:
        return visit.download(
            backup_file.SUFFIX, backup_file.pack(workspace.contents, workspace.file)
        )
    if name == f"{workspace.contents.kind}.toml" and workspace.contents.source:
        return visit.download(".toml", workspace.contents.source.encode(errors="replace"))
    content = _made(visit, name) if workspace.contents.exports else None
    if content is None:
        raise HTTPException(404)
    return visit.download(name, content)


def _made(visit: Visit, name: str) -> bytes | None:
    saved, lang = visit.saved, visit.t.lang
    results: dict[str, Callable[[], Result]] = {
        "report": lambda: saved.study(visit.asset, visit.report_progress),
        "review": lambda: reviewed(visit),
        "plan": saved.plan,
    }
    makers: dict[str, Callable[[], bytes | None]] = {
        "plan.ics": lambda: calendar_file(
            replace(saved.plan(), revision=visit.workspace.base), lang
        ),
        "plan.xlsx": lambda: plan_workbook(
            replace(saved.plan(), revision=visit.workspace.base), lang
        ),
        "fmeca.xlsx": lambda: fmeca_workbook(saved.fmeca(), lang),
        "study.toml": lambda: settings_file(
            asdict(saved.settings) | {"log": asdict(workings(saved.log()).settled)}, lang
        ),
        "cleaned.csv": lambda: exports.cleaned_csv(saved.log(), lang),
        "wordings.xlsx": lambda: (
            wordings_workbook(saved.log(), lang) if workings(saved.log()).text else None
        ),
        "earlier-fmeca.xlsx": lambda: _earlier(visit),
    }
    stem, _, kind = name.partition(".")
    if name in makers or stem not in results or kind not in publish.WRITERS:
        return makers[name]() if name in makers else None
    return publish.render(_titled(visit.workspace, build_document(results[stem](), lang)), kind)


def _titled(workspace: Workspace, document: Document) -> Document:
    logo, titles = workspace.contents.logo, workspace.settings.report
    title, site, author = map(titles.get, _TITLES)
    return publish.titled(
        document, title, site, author, io.BytesIO(workspace.file(logo)) if logo else None
    )


def _earlier(visit: Visit) -> bytes | None:
    """The FMECA that was replaced or, at the address naming no study, that of the one before."""
    if digest := visit.workspace.contents.earlier:
        return visit.workspace.file(digest)
    store = visit.site.store
    for entry in () if "study" in visit.request.path_params else store.entries(visit.home):
        other = SavedStudy(
            store.revision(entry.id, entry.head).contents, partial(store.file, entry.id)
        )
        if entry != visit.workspace.entry and other.is_scored:
            return fmeca_workbook(other.fmeca(), visit.t.lang)
    return None
