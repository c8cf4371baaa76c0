"""Making an issue of a study's plan: the first from its draft, the next from accepted changes."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import replace

from bathtub.core.findings import Finding, Refusal
from bathtub.core.origin import origin_of
from bathtub.decisions.follow.baseline import baselines_of
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.plan.first_dates import with_first_dates
from bathtub.decisions.plan.maintenance_plan import Plan, Task
from bathtub.decisions.plan.spare_part import SparePart
from bathtub.decisions.schedule.series import PlanYear
from bathtub.decisions.schedule.task_ids import id_from
from bathtub.saved.contents import Contents, Issue, digest_of
from bathtub.saved.follow.issue_file import write_issue
from bathtub.saved.follow.proposals import (
    Answer,
    OpenDaysChange,
    Proposal,
    Renewal,
    proposals_for,
)
from bathtub.saved.plan_changes import SpareChange, TaskChange
from bathtub.saved.saved_study import SavedStudy


def proposals_of(saved: SavedStudy) -> list[Proposal]:
    """Return the changes that the study now proposes to its last issue, whatever their answers."""
    if not saved.contents.issues:
        return []
    inputs = (saved.plan_in_force(), saved.plan_to_issue(), saved.today)
    return saved.memo("proposals", inputs, lambda: proposals_for(*inputs))


def answer_to(proposal: Proposal, contents: Contents) -> Answer:
    answer = contents.change_answers.get(proposal.key)
    return "open" if answer is None else "accepted" if answer.accepted else "rejected"


def is_past(task: Task, today: dt.date) -> bool:
    """Say whether one of the task's first dates has gone by."""
    return any(date < today for date in (task.first_due, *task.due.values()) if date)


def is_unconfirmed(saved: SavedStudy) -> bool:
    """Say whether the log is read in a way that Bathtub has only proposed."""
    return saved.log().reading.state == "proposed"


def first_issue(saved: SavedStudy) -> IssuedPlan:
    """Return issue 1 of the study's plan, dated today. No work is overdue on the day of issue."""
    draft = saved.plan_to_issue()
    if not draft.tasks:
        raise Refusal("nothing-to-issue")
    plan = replace(draft, start=max(draft.start, saved.today))
    tasks = _dated_from(saved.today, plan, {task.id for task in plan.tasks})
    return _issue_of(saved, replace(plan, tasks=tasks), 1, saved.today)


def next_issue(saved: SavedStudy) -> IssuedPlan:
    """Return the last issue with the changes that were accepted, and with no other change."""
    last, draft, proposals = saved.issues()[-1], saved.plan_to_issue(), proposals_of(saved)
    changes = [item.change for item in proposals if answer_to(item, saved.contents) == "accepted"]
    if not changes:
        raise Refusal("nothing-accepted")
    number = last.number + 1
    date = max(saved.today, last.date)  # The computer's clock may have been put back.
    start, open_days = last.plan.start, last.plan.open_days
    tasks = {task.id: task for task in last.plan.tasks}
    issued_ids, changed_ids, redated_ids = set(tasks), set(), set()
    for change in changes:
        match change:
            case Renewal():
                start = change.start
            case OpenDaysChange():
                open_days = change.after
            case TaskChange(Task() as before, None):
                del tasks[before.id]
            case TaskChange(None, Task() as task):
                if task.id in issued_ids:  # That id belongs to other work, with its ticks.
                    task = replace(task, id=id_from(task.id, str(number)))
                tasks[task.id] = task
                redated_ids.add(task.id)
            case TaskChange(Task() as before, Task() as after):
                changed_ids.add(before.id)
                tasks[before.id] = replace(after, id=before.id)
                if "frequency" in change.aspects or not (before.first_due and after.first_due):
                    redated_ids.add(before.id)
                else:
                    tasks[before.id] = _with_dates_of(before, tasks[before.id], change)
    others = [item.change for item in proposals if answer_to(item, saved.contents) != "accepted"]
    plan = replace(
        draft,
        start=start,
        tasks=tuple(tasks.values()),
        spares=_next_spares(last.plan, draft, changes, others),
        open_days=open_days,
    )
    plan = replace(plan, tasks=_dated_from(max(date, start), plan, redated_ids))
    issue = _issue_of(saved, plan, number, date)
    unchanged = issued_ids.intersection(tasks) - changed_ids
    kept = {key: baseline for key, baseline in last.baselines.items() if key in unchanged}
    return replace(issue, baselines={**issue.baselines, **kept})


def with_issue(contents: Contents, issue: IssuedPlan) -> tuple[Contents, dict[str, bytes]]:
    """Return (the contents with one more issue, the file of that issue by its SHA-256).

    An acceptance is used up by the issue, and a rejection is remembered.
    """
    content = write_issue(issue)
    digest = digest_of(content)
    rejections = {key: item for key, item in contents.change_answers.items() if not item.accepted}
    issues = [*contents.issues, Issue(digest)]
    return replace(contents, issues=issues, change_answers=rejections), {digest: content}


def _issue_of(saved: SavedStudy, plan: Plan, number: int, date: dt.date) -> IssuedPlan:
    if is_unconfirmed(saved):
        warning = Finding("issued-unconfirmed", values={"file": origin_of(saved.log()).names})
        plan = replace(plan, findings=(warning, *plan.findings))
    baselines = baselines_of(plan, saved.log())
    return IssuedPlan(number, date, plan, baselines, saved.naming().named_after)


def _with_dates_of(before: Task, task: Task, change: TaskChange) -> Task:
    """Return a changed task that recurs as `before`, so its machines keep their dates."""
    kept = {machine: before.due.get(machine, date) for machine, date in task.due.items()}
    due = kept | dict(change.new_dates)
    return replace(task, due=due, first_due=min(due.values()) if due else before.first_due)


def _dated_from(day: dt.date, plan: Plan, ids: Collection[str | None]) -> tuple[Task, ...]:
    """Return the plan's tasks, with new dates for those of the `ids` that begin before `day`."""
    late_ids = {task.id for task in plan.tasks if task.id in ids and is_past(task, day)}
    if not late_ids:
        return plan.tasks
    undated = [
        replace(task, first_due=None) if task.id in late_ids else task for task in plan.tasks
    ]
    dated = with_first_dates(undated, PlanYear(day, plan.open_days))
    return tuple(
        new if old.id in late_ids else old for old, new in zip(plan.tasks, dated, strict=True)
    )


def _next_spares(
    issued: Plan, draft: Plan, accepted: Sequence[object], others: Sequence[object]
) -> tuple[SparePart, ...]:
    """Return the issued spares, with the changes of stock that were `accepted`.

    A line with no stock only counts the plan's exchanges of a part. It follows the draft, unless
    one of the `others` changes is about that part.
    """
    changes = [change for change in accepted if isinstance(change, SpareChange)]
    replaced = {change.before: change.after for change in changes}
    stocked = [replaced.get(spare, spare) for spare in issued.spares if spare.stock is not None]
    stocked += [change.after for change in changes if change.before is None]
    unsettled = {
        task.component
        for change in others
        if isinstance(change, TaskChange)
        for task in (change.before, change.after)
        if task
    }
    lines = [spare for spare in issued.spares if spare.component in unsettled]
    lines += [spare for spare in draft.spares if spare.component not in unsettled]
    return (*filter(None, stocked), *(spare for spare in lines if spare.stock is None))
