"""One chart of a study. Each chart has its own request, so that no page waits for its drawings."""

from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.report.charts.render import render
from bathtub.report.document import Figure
from bathtub.web.routes import route
from bathtub.web.study_subjects import subject_of
from bathtub.web.visit import Visit


@route("/chart", post=False, of=["study"])
def chart(visit: Visit) -> Response:
    """Return the chart that the address names, as a picture to show or as a file to save."""
    subject = subject_of(visit, visit.query("asset") or "", visit.query("component"))
    chapter = visit.query_number("chapter")
    blocks = subject.pages[chapter] if chapter < len(subject.pages) else ()
    figures = (block for block in blocks if isinstance(block, Figure))
    figure = next((figure for figure in figures if figure.name == visit.query("name")), None)
    if figure is None:
        raise HTTPException(404)
    if visit.query("save") == "png":
        return visit.download(f"{figure.name}.png", render(figure, "png"))
    if visit.query("save") == "svg":
        return visit.download(f"{figure.name}.svg", render(figure, "svg"))
    return Response(render(figure, "svg"), media_type="image/svg+xml")
