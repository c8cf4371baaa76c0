"""Starting a study with no file, by recording its first stop."""

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.decisions.schedule.plant_code import new_plant_code
from bathtub.web.follow.stop_form import fields_of, keep_stop, layout_for, stop_from
from bathtub.web.routes import route
from bathtub.web.visit import Visit
from bathtub.web.workspace import LONGEST_NAME


@route("/first-stop")
def first_stop(visit: Visit) -> Response:
    refusal, layout, workspace = None, layout_for(visit, None), visit.workspace
    if visit.posted:
        try:
            workspace.update(name=visit.text("name")[:LONGEST_NAME] or visit.t("My workshop"))
            key = keep_stop(visit, None, stop_from(visit, layout, None))
            # A form that is sent twice leads to the study that it made the first time.
            workspace.entry = next(
                (
                    entry
                    for entry in visit.studies()
                    if entry.name == workspace.contents.name
                    and visit.site.store.revision(entry.id, entry.head).contents.stops
                    == workspace.contents.stops
                ),
                None,
            )
            if workspace.entry is None:
                workspace.update(plant=new_plant_code())
                visit.keep("stops")
            return visit.go_to(visit.url("/record", shown=key))
        except Refusal as raised:
            refusal = raised
    return visit.page("first_stop", refusal, layout=layout, fields=fields_of(visit, None))
