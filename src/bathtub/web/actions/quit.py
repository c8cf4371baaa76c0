"""Stopping the server, which only the owner may do."""

from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.web.routes import route
from bathtub.web.visit import Visit


@route("/quit")
def stop_server(visit: Visit) -> Response:
    if not (visit.posted and visit.is_owner and visit.site.quit):
        raise HTTPException(404)
    visit.site.quit()
    return visit.page("stopped")
