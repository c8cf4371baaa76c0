"""The study of one component, on one machine or on all of them."""

from fastapi import Response

from bathtub.web.routes import route
from bathtub.web.study_page import study_page
from bathtub.web.visit import Visit


@route("/component", of=["study"])
def component(visit: Visit) -> Response:
    return study_page(visit)
