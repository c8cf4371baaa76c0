"""Matching the wordings of the log's planned rows with the tasks of the issued plan."""

from collections.abc import Sequence
from dataclasses import dataclass

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.saved.follow.likely_tasks import SameWork, likely_work, same_work_in
from bathtub.saved.follow.matched_ticks import Wording
from bathtub.saved.follow.row_match import RowMatch
from bathtub.tables.cells.text import fold
from bathtub.web.follow.due_wording import DueWords
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PAGE_WORDINGS = 8
_MOST_PROPOSED = 3  # Any more are quicker to find in the list of the other tasks.
_MOST_OTHERS = 300  # The likeliest come first. A longer list would weigh down the page.


@dataclass(frozen=True, slots=True)
class _Card:
    """A wording, the work that is `listed` for it, the keys that are `chosen`, and the `others`."""

    wording: Wording
    listed: Sequence[SameWork]
    chosen: set[str]
    others: Sequence[SameWork]


@route("/match", of=["study"])
def match(visit: Visit) -> Response:
    saved, refusal = visit.saved, None
    if visit.log_is_refused():
        return visit.go_to(visit.url("/check"))
    matching, issues = saved.matching(), saved.issues()
    work = saved.memo("same work", issues, lambda: same_work_in(issues))
    if visit.posted:
        try:
            return _answer(visit, matching.wordings, work)
        except Refusal as raised:
            refusal = raised
    by_tab: dict[str, list[Wording]] = {"waiting": [], "matched": [], "none": []}
    for wording in sorted(matching.wordings, key=lambda each: (-len(each.rows), each.text)):
        has_tasks = wording.match and wording.match.tasks
        by_tab["waiting" if wording.waiting else "matched" if has_tasks else "none"].append(wording)
    tab = visit.query("show") or ""
    if tab not in by_tab:
        tab = next((name for name, wordings in by_tab.items() if wordings), "waiting")
    sought = fold(visit.query("find") or "")
    wordings = [each for each in by_tab[tab] if not sought or sought in fold(each.text)]
    on_page, page, pages = visit.paged(wordings, _PAGE_WORDINGS)
    return visit.page(
        "match",
        refusal,
        first_issue=issues[0] if issues else None,
        matching=matching,
        counts={name: len(of_tab) for name, of_tab in by_tab.items()},
        tab=tab,
        cards=[_card(wording, work) for wording in on_page],
        words=DueWords(visit.t),
        page=page,
        pages=pages,
    )


def _card(wording: Wording, work: Sequence[SameWork]) -> _Card:
    """Return the choices for a wording. Nothing is chosen before the user has chosen it."""
    ranked = likely_work(wording, work)
    matched = set(wording.match.tasks) if wording.match else set()
    chosen = {each.key for each in work if matched.intersection(each.ids)}
    proposed = [each for points, each in ranked[:_MOST_PROPOSED] if points > 0]
    listed = {each.key: each for each in (*(w for w in work if w.key in chosen), *proposed)}
    others = [each for _, each in ranked if each.key not in listed]
    return _Card(wording, list(listed.values()), chosen, others[:_MOST_OTHERS])


def _answer(visit: Visit, wordings: Sequence[Wording], work: Sequence[SameWork]) -> Response:
    """Store the tasks of one wording, or that it has none, or take its answer back."""
    key, matches = visit.text("wording"), {**visit.workspace.contents.matches}
    wording = next((each for each in wordings if each.key == key), None)
    if wording is None:
        raise Refusal("wording-gone")
    if visit.text("undo"):
        matches.pop(key, None)
    elif visit.text("none"):
        matches[key] = RowMatch(wording.text)
    else:
        chosen = visit.texts("task")
        ids = [task_id for each in work if each.key in chosen for task_id in each.ids]
        if not ids:
            raise Refusal("no-task-chosen")
        matches[key] = RowMatch(wording.text, tuple(ids), tuple(wording.assets))
    visit.workspace.update(matches=matches)
    visit.keep("matches")
    return visit.go_to(visit.here())
