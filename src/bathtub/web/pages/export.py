"""The page that lists a study's downloads, with the form of their title block."""

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.report import publish
from bathtub.tables.read_tables import named_stream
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
    return visit.page(
        "export", refusal, fields=TITLE_BLOCK_FORM.fields(visit), contents=workspace.contents
    )
