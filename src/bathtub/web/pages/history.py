"""The revisions of saved work: undoing one, going back to one, settling a clash, and renaming."""

import datetime as dt
from dataclasses import asdict

from fastapi import Response

from bathtub.core import checks
from bathtub.core.option_specs import N_
from bathtub.saved.contents import Kind, checked
from bathtub.saved.merging import applied
from bathtub.web.change_wording import changes_between, clashes_in
from bathtub.web.routes import route
from bathtub.web.visit import Visit

CHANGES = {
    "created": N_("Created"),
    "export": N_("Export added"),
    "reading": N_("Reading of the log"),
    "study": N_("Study"),
    "review": N_("Monthly review"),
    "scores": N_("FMECA"),
    "plan": N_("Maintenance plan"),
    "titles": N_("Title block"),
    "diagram": N_("The diagram"),
    "name": N_("Renamed"),
    "undo": N_("Change undone"),
    "restored": N_("Earlier state restored"),
    "clash": N_("Clash settled"),
}
LONGEST_NAME = 120
ALL_KINDS: tuple[Kind, ...] = ("study", "system", "tree")
_PAGE_ROWS = 25
_MOST_CHANGES = 6


@route("/history", of=ALL_KINDS)
def history(visit: Visit) -> Response:
    store, entry, t = visit.site.store, visit.workspace.entry, visit.t
    assert entry is not None
    if visit.posted:
        _act(visit, entry.id)
        back = visit.text("back")
        return visit.go_to(
            back
            if back.startswith(visit.url("/")) and back.isprintable()
            else visit.url("/history")
        )
    revisions = store.history(entry.id, visit.whole("before") or entry.head + 1, _PAGE_ROWS + 1)
    rows = []
    for own, earlier in zip(revisions[:_PAGE_ROWS], [*revisions[1:], None], strict=False):
        changes = changes_between(earlier.contents, own.contents, t) if earlier else []
        if own.what in ("created", "export"):
            changes = [export.name for export in own.contents.exports[-1:]]
        shown = [*changes[:_MOST_CHANGES], *(["…"] if changes[_MOST_CHANGES:] else [])]
        rows.append(
            (
                own,
                dt.datetime.fromisoformat(own.at),
                t(CHANGES[own.what]),
                shown,
                clashes_in(own, t),
            )
        )
    return visit.page(
        "history",
        rows=rows,
        older=revisions[_PAGE_ROWS - 1].number if revisions[_PAGE_ROWS:] else None,
    )


def _act(visit: Visit, study: str) -> None:
    store, workspace = visit.site.store, visit.workspace
    if visit.text("undo"):
        store.undo(study, _numbered(visit, "undo"), visit.quota)
    elif visit.text("restore"):
        workspace.contents = store.revision(study, _numbered(visit, "restore")).contents
        visit.keep("restored")
    elif visit.text("mine"):
        tree = asdict(workspace.contents)
        for clash in store.revision(study, _numbered(visit, "mine")).clashes:
            tree = applied(tree, clash)
        workspace.contents = checked(tree)
        visit.keep("clash")
    elif visit.text("name"):
        workspace.update(name=visit.text("name")[:LONGEST_NAME])
        visit.keep("name")


def _numbered(visit: Visit, name: str) -> int:
    return checks.count(name, visit.number(name, name) or 0, 10**9)
