"""The revisions of saved work: undoing one, going back to one, settling a clash, and renaming."""

import datetime as dt

from fastapi import Response

from bathtub.core import checks
from bathtub.report.language import Translator
from bathtub.saved.contents import checked, tree_of
from bathtub.saved.merging import applied
from bathtub.saved.revisions.revision_rows import Revision
from bathtub.web.change_wording import CHANGE_NAMES, changes_between, clashes_in
from bathtub.web.recovery.failing_study import without_setting
from bathtub.web.routes import ALL_KINDS, route
from bathtub.web.visit import Visit
from bathtub.web.workspace import LONGEST_NAME

_PAGE_ROWS = 25
_MOST_CHANGES = 6  # Confirming a reading changes many keys, which would fill the page.
_HIGHEST_REVISION = 10**9  # far above any real number, and small enough for the database


@route("/history", of=ALL_KINDS)
def history(visit: Visit) -> Response:
    entry, t = visit.workspace.entry, visit.t
    assert entry is not None
    if visit.posted:
        _do_button(visit, entry.id)
        back = visit.text("back")
        is_page_of_this_work = back.startswith(visit.url("/")) and back.isprintable()
        return visit.go_to(back if is_page_of_this_work else visit.url("/history"))
    before = visit.query_number("before") or entry.head + 1
    # One more revision than the page shows is read, to tell what the last row changed.
    revisions = visit.site.store.history(entry.id, before, _PAGE_ROWS + 1)
    rows = [
        {
            "number": revision.number,
            "time": dt.datetime.fromisoformat(revision.at),
            "title": t(CHANGE_NAMES[revision.what]),
            "changes": _change_lines(revision, earlier, t),
            "clashes": clashes_in(revision, t),
        }
        for revision, earlier in zip(revisions[:_PAGE_ROWS], [*revisions[1:], None], strict=False)
    ]
    has_older = len(revisions) > _PAGE_ROWS
    return visit.page("history", rows=rows, older=rows[-1]["number"] if has_older else None)


def _change_lines(revision: Revision, earlier: Revision | None, t: Translator) -> list[str]:
    """Return the first few changes that a revision made, or the name of the file that it added."""
    if revision.what in ("created", "export"):
        return [export.name for export in revision.contents.exports[-1:]]
    changes = changes_between(earlier.contents, revision.contents, t) if earlier else []
    return [*changes[:_MOST_CHANGES], "…"] if len(changes) > _MOST_CHANGES else changes


def _do_button(visit: Visit, study_id: str) -> None:
    """Undo or restore a revision, remove a setting, settle a clash, or rename the work."""
    store, workspace = visit.site.store, visit.workspace
    if visit.text("undo"):
        store.undo(study_id, _revision_number(visit, "undo"), visit.quota)
    elif visit.text("restore"):
        workspace.contents = store.revision(study_id, _revision_number(visit, "restore")).contents
        visit.keep("restored")
    elif visit.text("forget"):
        section, _, key = visit.text("forget").partition(".")
        workspace.contents = without_setting(workspace.contents, section, key)
        visit.keep("forgotten")
    elif visit.text("mine"):
        contents = tree_of(workspace.contents)
        for clash in store.revision(study_id, _revision_number(visit, "mine")).clashes:
            contents = applied(contents, clash)
        workspace.contents = checked(contents)
        visit.keep("clash")
    elif visit.text("name"):
        workspace.update(name=visit.text("name")[:LONGEST_NAME])
        visit.keep("name")


def _revision_number(visit: Visit, button: str) -> int:
    """Return the number of the revision that a pressed button carries as its value."""
    return checks.count(button, visit.number(button, button) or 0, _HIGHEST_REVISION)
