"""The page that lists a study's downloads, with the form of their title block."""

from typing import Any

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.report import publish
from bathtub.report.handover.calendar_file import calendar_notes, has_dates
from bathtub.report.handover.plan_exports import FILE_NAMES
from bathtub.report.sections.follow.issue_names import issue_name
from bathtub.tables.read_tables import named_stream
from bathtub.web.follow.handed_over import exports_of, next_dates_of, plan_to_hand_over
from bathtub.web.forms.settings_forms import TITLE_BLOCK_FORM
from bathtub.web.routes import route
from bathtub.web.visit import Visit


@route("/export", of=["study"])
def export(visit: Visit) -> Response:
    workspace, refusal = visit.workspace, None
    if visit.posted:
        try:
            workspace.choose("report", **TITLE_BLOCK_FORM.values(visit))
            if logo := visit.upload("logo"):
                file_name, data = logo
                picture = publish.as_png(named_stream(data, file_name))
                workspace.update(logo=workspace.add_file(picture))
            elif visit.text("no_logo"):
                workspace.update(logo=None)
            visit.keep("titles")
            return visit.go_to(visit.here())
        except Refusal as raised:
            refusal = raised
            workspace.load()
    fields = TITLE_BLOCK_FORM.fields(visit)
    return visit.page(
        "export", refusal, fields=fields, contents=workspace.contents, handover=_handover(visit)
    )


def _handover(visit: Visit) -> dict[str, Any] | None:
    """Return what the page says of the plan's files, or None if there can be no plan.

    The page must open even then, since the backup is downloaded from it.
    """
    try:
        plan = plan_to_hand_over(visit)
        exports = exports_of(visit, plan, list(FILE_NAMES))
    except Refusal:
        return None
    return {
        "issue": issue_name(plan, visit.t),
        "has_tasks": bool(plan.tasks),
        "has_dates": has_dates(plan),
        "calendar_notes": calendar_notes(plan, next_dates_of(visit, plan)),
        "exports": dict(zip(FILE_NAMES, exports, strict=True)),
    }
