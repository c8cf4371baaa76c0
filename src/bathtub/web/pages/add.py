"""Next month: adding an export to a study, and what it has brought."""

import datetime as dt

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.saved.contents import Export
from bathtub.saved.next_export import subject_of, with_export
from bathtub.web.pages.home import sent_files
from bathtub.web.routes import route
from bathtub.web.visit import Visit


@route("/add", of=["study"])
def add(visit: Visit) -> Response:
    workspace, refusal = visit.workspace, None
    try:
        visit.saved.log()
    except Refusal:
        return visit.go_to(visit.url("/check"))
    if visit.posted:
        try:
            sent = [Export(name, workspace.add_file(data)) for name, data in sent_files(visit)]
            workspace.contents = with_export(visit.saved, sent)
            visit.keep("export")
            is_new = workspace.contents.layout and visit.saved.log().reading.state == "proposed"
            return visit.go_to(visit.url("/check" if is_new else "/add", added=1))
        except Refusal as raised:
            refusal = raised
            workspace.load()
    news, questions = workspace.contents.news, visit.saved.log().questions
    return visit.page(
        "add",
        refusal,
        news=news if visit.query("added") else None,
        exports=workspace.contents.exports,
        questions=[own for own in questions if news and subject_of(own) not in news.asked_before],
        moment=dt.datetime.fromisoformat,
    )
