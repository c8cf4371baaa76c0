"""The page on which a block diagram is built and solved."""

from fastapi import Response

from bathtub.web.diagram.diagram_page import diagram_page
from bathtub.web.routes import route
from bathtub.web.visit import Visit


@route("/system", of=["system"], or_none=True)
def system(visit: Visit) -> Response:
    return diagram_page(visit, "system")
