"""Adding the next export to a study, and showing the stops that the export brings."""

import datetime as dt

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.saved.contents import Export
from bathtub.saved.next_export import subject_of, with_export
from bathtub.web.forms.uploads import log_files
from bathtub.web.routes import route
from bathtub.web.visit import Visit


@route("/add", of=["study"])
def add(visit: Visit) -> Response:
    workspace, refusal = visit.workspace, None
    if visit.log_is_refused():
        return visit.go_to(visit.url("/check"))
    if visit.posted:
        try:
            exports = [Export(name, workspace.add_file(data)) for name, data in log_files(visit)]
            workspace.contents = with_export(visit.saved, exports)
            visit.keep("export")
            was_confirmed = bool(workspace.contents.layout)
            needs_checking = was_confirmed and visit.saved.log().reading.state == "proposed"
            return visit.go_to(visit.url("/check" if needs_checking else "/add", added=1))
        except Refusal as raised:
            refusal = raised
            workspace.load()
    news = workspace.contents.news
    new_questions = [
        question
        for question in visit.saved.log().questions
        if news and subject_of(question) not in news.asked_before
    ]
    return visit.page(
        "add",
        refusal,
        news=news if visit.query("added") else None,
        exports=workspace.contents.exports,
        questions=new_questions,
        parse_time=dt.datetime.fromisoformat,
    )
