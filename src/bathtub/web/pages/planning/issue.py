"""The page on which a plan is issued, and on which changes to an issued plan are answered."""

from itertools import zip_longest
from typing import Any, get_args

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.decisions.plan.maintenance_plan import Plan, year_of
from bathtub.decisions.present.workload import workload_of
from bathtub.saved.contents import ChangeAnswer
from bathtub.saved.follow import issuing
from bathtub.saved.follow.proposals import Answer, Proposal, parts_to_add
from bathtub.saved.plan_changes import SpareChange
from bathtub.web.follow.proposal_wording import causes_in, kind_name, line_of, subject_of
from bathtub.web.routes import route
from bathtub.web.visit import Visit, iso_date

_PAGE_ROWS = 25
_PAGE_STOCKS = 100  # Stocks are folded under the tasks, so a page can hold more of them.
_ANSWERS: tuple[Answer, ...] = get_args(Answer)


@route("/issue", of=["study"])
def issue(visit: Visit) -> Response:
    refusal, values = None, {}
    if visit.log_is_refused() and not visit.workspace.contents.issues:
        return visit.go_to(visit.url("/check"))
    if visit.posted:
        try:
            return _save_form(visit)
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    try:
        values = _proposed_changes(visit) if visit.workspace.contents.issues else _draft(visit)
    except Refusal as raised:  # The issues can still be listed when no draft can be made.
        refusal = refusal or raised
    return visit.page(
        "issue",
        refusal,
        issues=visit.saved.issues_as_stored(),
        workload_of=_workload_of,
        year_of=year_of,
        **{"draft": None, "counts": None, **values},
    )


def _workload_of(plan: Plan) -> tuple[float, int]:
    """Return (the known hours a year, the number of recurring tasks whose hours are unknown)."""
    workload = workload_of(plan.tasks, plan)
    return workload.hours_a_year or 0, workload.tasks - workload.counted


def _draft(visit: Visit) -> dict[str, Any]:
    """Return what the page shows before the first issue."""
    draft = visit.saved.plan_to_issue()
    # A plant's running tasks must not lapse until next month, when a draft starts by default.
    goes_on = visit.saved.contents.task_list and "plan_start" not in visit.saved.settings.study
    return {
        "draft": draft,
        "start": visit.today if goes_on else max(draft.start, visit.today),
        "past_count": sum(issuing.is_past(task, visit.today) for task in draft.tasks),
        "is_unconfirmed": issuing.is_unconfirmed(visit.saved),
    }


def _by_answer(visit: Visit) -> dict[Answer, list[Proposal]]:
    proposals: dict[Answer, list[Proposal]] = {answer: [] for answer in _ANSWERS}
    for proposal in issuing.proposals_of(visit.saved):
        proposals[issuing.answer_to(proposal, visit.workspace.contents)].append(proposal)
    return proposals


def _listed(visit: Visit) -> list[Proposal]:
    """Return the rejected proposals if the address asks for them, or else all the others."""
    contents, wants_rejected = visit.workspace.contents, bool(visit.query("rejected"))
    return [
        proposal
        for proposal in issuing.proposals_of(visit.saved)
        if (issuing.answer_to(proposal, contents) == "rejected") == wants_rejected
    ]


def _proposed_changes(visit: Visit) -> dict[str, Any]:
    """Return what the page shows of the changes that are proposed to the last issue."""
    listed, causes, t = _listed(visit), causes_in(visit.saved), visit.t
    stocks = [item for item in listed if isinstance(item.change, SpareChange)]
    others = [item for item in listed if not isinstance(item.change, SpareChange)]
    by_page = zip_longest(_cut(others, _PAGE_ROWS), _cut(stocks, _PAGE_STOCKS))
    on_page, page, pages = visit.paged(list(by_page), 1)
    others, stocks = (part or [] for part in on_page[0]) if on_page else ([], [])

    def row_of(proposal: Proposal) -> dict[str, Any]:
        return {
            "key": proposal.key,
            "kind": kind_name(proposal, t),
            "line": line_of(proposal, causes, t),
            "answer": issuing.answer_to(proposal, visit.workspace.contents),
        }

    counts = {answer: len(proposals) for answer, proposals in _by_answer(visit).items()}
    changes = [item.change for item in stocks if isinstance(item.change, SpareChange)]
    return {
        "rows": list(map(row_of, others)),
        "stock_rows": list(map(row_of, stocks)),
        "rises": sum(parts_to_add(change) > 0 for change in changes),
        "counts": counts,
        "page": page,
        "pages": pages,
    }


def _cut(proposals: list[Proposal], size: int) -> list[list[Proposal]]:
    return [proposals[first : first + size] for first in range(0, len(proposals), size)]


def _save_form(visit: Visit) -> Response:
    """Store the answers of the form, and make the issue if its button was pressed."""
    _take_answers(visit)
    if visit.text("issue"):
        return _issue(visit)
    visit.keep("proposals")
    return visit.go_to(visit.here(issued=None), "proposals")


def _take_answers(visit: Visit) -> None:
    """Put the form's answers into the workspace. An answer to an outdated proposal is dropped."""
    answers = dict(visit.workspace.contents.change_answers)
    for proposal in issuing.proposals_of(visit.saved):
        stored = issuing.answer_to(proposal, visit.workspace.contents)
        answer = visit.text(f"answer-{proposal.key}") or stored
        if answer == "open":
            answer = visit.text("others") or answer
        if answer == "open":
            answers.pop(proposal.key, None)
        elif answer != stored and answer in _ANSWERS:
            name = subject_of(proposal, visit.t)
            answers[proposal.key] = ChangeAnswer(name, accepted=answer == "accepted")
    visit.workspace.update(change_answers=answers)


def _take_start(visit: Visit) -> None:
    """Make the form's first day the start of the plan, if the user has changed that day."""
    if (start := iso_date(visit.text("start"))) is None:
        raise Refusal("bad-first-day", value=visit.text("start"))
    if start != max(visit.saved.plan_to_issue().start, visit.today):
        if start < visit.today:
            raise Refusal("bad-first-day", value=visit.text("start"))
        visit.workspace.choose("study", plan_start=start)


def _issue(visit: Visit) -> Response:
    """Issue the plan that the form showed, unless the issues have changed since it was shown."""
    if visit.text("start") and not visit.workspace.contents.issues:
        _take_start(visit)
    workspace, saved = visit.workspace, visit.saved
    assert workspace.entry is not None
    issued = (issuing.next_issue if saved.contents.issues else issuing.first_issue)(saved)
    contents, files = issuing.with_issue(saved.contents, issued)
    latest = visit.site.store.revision(workspace.entry.id, workspace.entry.head).contents
    # After a double click, the latest revision already holds this very issue.
    if latest.issues != contents.issues:
        if latest.issues != saved.contents.issues or visit.text("issue") != str(issued.number):
            raise Refusal("issued-elsewhere")
        for content in files.values():
            workspace.add_file(content)
        workspace.contents = contents
        visit.keep("issue")
    return visit.go_to(visit.url("/issue", issued=issued.number))
