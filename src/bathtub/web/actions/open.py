"""Opening saved work on its most useful page."""

from fastapi import Response

from bathtub.web.routes import ALL_KINDS, route
from bathtub.web.visit import Visit


@route("/open", post=False, of=ALL_KINDS)
def open_saved(visit: Visit) -> Response:
    """Go to the work's main page, or to the monthly review if exports have been added."""
    contents = visit.workspace.contents
    return visit.go_to(visit.url("/review" if contents.news else f"/{contents.kind}"))
