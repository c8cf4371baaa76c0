"""Moving saved work to the bin, taking it out, or erasing it for good."""

from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.web.routes import entry_for, route
from bathtub.web.visit import Visit


@route("/bin")
def use_bin(visit: Visit) -> Response:
    """Do what the pressed button names to the work whose ID is the button's value."""
    for action in ("remove", "recover", "erase"):
        if study_id := visit.text(action):
            if (entry := entry_for(visit, study_id)) is None:
                raise HTTPException(404)
            if action == "erase":
                visit.site.store.erase(entry.id)
            else:
                visit.site.store.set_binned(entry.id, action == "remove")
    return visit.go_to("/")
