"""Adding the next export to a study, and showing what it changes in the stops and the plan."""

import datetime as dt
from dataclasses import replace

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.saved.contents import Contents, Export
from bathtub.saved.next_export import before_export, subject_of, with_answer, with_export
from bathtub.web.forms.uploads import log_files
from bathtub.web.plan_news import with_plan_news
from bathtub.web.routes import route
from bathtub.web.visit import Visit


@route("/add", of=["study"])
def add(visit: Visit) -> Response:
    workspace, refusal = visit.workspace, None
    if workspace.contents.exports and visit.log_is_refused():
        return visit.go_to(visit.url("/check"))
    if visit.posted:
        try:
            if visit.text("undo"):
                return _undo_export(visit)
            if visit.text("seen"):
                return _mark_as_seen(visit)
            if visit.text("same") or visit.text("other"):
                return _answer(visit)
            return _add_files(visit)
        except Refusal as raised:
            refusal = raised
            workspace.load()
    news = workspace.contents.news
    new_questions = [
        question
        for question in (visit.saved.log().questions if news else ())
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


def _add_files(visit: Visit) -> Response:
    workspace, before = visit.workspace, visit.saved
    exports = [Export(name, workspace.add_file(data)) for name, data in log_files(visit)]
    workspace.contents = with_export(before, exports)
    if not before.contents.exports:
        visit.keep("export")
        return visit.go_to(visit.url("/check"))
    workspace.contents = with_plan_news(before, visit.saved)
    visit.keep("export")
    was_confirmed = bool(workspace.contents.layout)
    needs_checking = was_confirmed and visit.saved.log().reading.state == "proposed"
    return visit.go_to(visit.url("/check" if needs_checking else "/add", added=1))


def _answer(visit: Visit) -> Response:
    """Store whether doubtful rows are corrections, and count again what the export changed."""
    workspace, is_same = visit.workspace, bool(visit.text("same"))
    earlier = _before_export(visit) if is_same else None
    before = replace(visit.saved, contents=earlier or workspace.contents)
    key = visit.text("same") or visit.text("other")
    workspace.contents = with_answer(before, visit.saved, key, is_same)
    if is_same and workspace.contents.news:
        workspace.contents = with_plan_news(before, visit.saved)
    visit.keep("answer")
    return visit.go_to(visit.url("/add", added=1))


def _mark_as_seen(visit: Visit) -> Response:
    news = visit.workspace.contents.news
    if news and news.plan:
        visit.workspace.update(news=replace(news, plan=replace(news.plan, seen=True)))
        visit.keep("seen")
    return visit.go_to(visit.url("/plan"))


def _undo_export(visit: Visit) -> Response:
    """Take the last export out of the study. The scores and edits that were made since stay."""
    earlier = _before_export(visit)
    if earlier is None:
        raise Refusal("export-not-undone")
    visit.workspace.contents = earlier
    visit.keep("export-undone")
    return visit.go_to(visit.url("/plan"))


def _before_export(visit: Visit) -> Contents | None:
    """Return the contents without the last export, or None if no revision added that export."""
    store, entry, contents = visit.site.store, visit.workspace.entry, visit.workspace.contents
    assert entry is not None
    export = store.last_export(entry.id, contents.exports)
    if export is None or export.parent is None or contents.news is None:
        return None
    earlier = store.revision(entry.id, export.parent).contents
    return before_export(contents, export.contents, earlier)
