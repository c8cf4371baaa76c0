"""The study of the whole plant, or of one machine."""

from fastapi import Response

from bathtub.web.routes import route
from bathtub.web.study_page import study_page
from bathtub.web.visit import Visit


@route("/study", of=["study"])
def study(visit: Visit) -> Response:
    return study_page(visit)
