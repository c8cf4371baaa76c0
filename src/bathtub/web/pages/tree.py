"""The page on which a fault tree is built and solved."""

from fastapi import Response

from bathtub.web.diagram.diagram_page import diagram_page
from bathtub.web.routes import route
from bathtub.web.visit import Visit


@route("/tree", of=["tree"], or_none=True)
def tree(visit: Visit) -> Response:
    return diagram_page(visit, "tree")
