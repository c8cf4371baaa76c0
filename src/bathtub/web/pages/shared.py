"""The monthly review as a manager sees it through a read-only link."""

from contextlib import ExitStack

from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.core.findings import Refusal
from bathtub.web.monthly_review import review_view
from bathtub.web.routes import enter, route
from bathtub.web.visit import Visit


@route("/shared/{link}", post=False)
def shared(visit: Visit) -> Response:
    if (entry := visit.site.store.shared_as(visit.request.path_params["link"])) is None:
        raise HTTPException(404)
    view, refusal = {}, None
    with ExitStack() as locks:
        enter(visit, entry, locks)
        try:
            view = review_view(visit, linked=False)
        except Refusal as raised:
            refusal = raised
        finally:
            visit.workspace.entry = None  # With no entry, the page has no links into the study.
    return visit.page("shared", refusal, review=view, name=entry.name)
