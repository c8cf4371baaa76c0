"""Opening saved work on its most useful page."""

from fastapi import Response

from bathtub.web.routes import ALL_KINDS, route
from bathtub.web.visit import Visit


@route("/open", post=False, of=ALL_KINDS)
def open_saved(visit: Visit) -> Response:
    """Go to a diagram, to a study's dashboard, or to its reading if that is not confirmed yet."""
    page = f"/{visit.workspace.contents.kind}"
    if page == "/study":
        as_read = visit.as_read()
        is_settled = as_read and as_read.reading and as_read.reading.state != "proposed"
        page = "/dashboard" if is_settled else "/check"
        page = page if visit.workspace.contents.has_log else "/record"
    return visit.go_to(visit.url(page))
