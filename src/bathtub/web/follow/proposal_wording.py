"""Putting into words the changes that are proposed to an issued plan, each with its reason."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from bathtub.decisions.follow.work_order import machines_of
from bathtub.decisions.plan.maintenance_plan import Task, recurrence_of
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.plan_tables import operation, performer_name, subject
from bathtub.report.sections.follow.recurrence_names import recurrence_name
from bathtub.saved.contents import PlanLine, TaskEdit
from bathtub.saved.edit_keys import PRESENT
from bathtub.saved.follow.issuing import proposals_of
from bathtub.saved.follow.proposals import OpenDaysChange, Proposal, Renewal
from bathtub.saved.plan_changes import Aspect, SpareChange, TaskChange
from bathtub.saved.saved_study import SavedStudy
from bathtub.web import folding
from bathtub.web.plan_news import gone_machines, reason_for, spare_line


@dataclass(frozen=True, slots=True)
class Causes:
    """What, apart from new stops, can lie behind a proposal. Tasks are known by their `id`.

    `moved` has each (component, machine) that one proposal takes out and another brings in.
    """

    gone_machines: set[str]
    edits: Mapping[str | None, TaskEdit]
    covered_ids: set[str | None]
    moved: set[tuple[str, str]]


def causes_in(saved: SavedStudy) -> Causes:
    tasks = saved.tasks()
    changes = [item.change for item in proposals_of(saved) if isinstance(item.change, TaskChange)]
    sides = [(_places(change.before), _places(change.after)) for change in changes]
    leaving = {place for before, after in sides for place in before - after}
    joining = {place for before, after in sides for place in after - before}
    return Causes(
        gone_machines(saved.log()),
        {
            tasks[key].id if key in tasks else key.removeprefix(PRESENT): edit
            for key, edit in saved.task_edits().items()
        },
        {task.id for task in tasks.values() if task.covered},
        leaving & joining,
    )


def _places(task: Task | None) -> set[tuple[str, str]]:
    return (
        {(task.component, machine) for machine in machines_of(task) if machine} if task else set()
    )


def kind_name(proposal: Proposal, t: Translator) -> str:
    """Return what a proposal would do, in a word or two."""
    match proposal.change:
        case TaskChange(before=None):
            return t("New task")
        case TaskChange(after=None):
            return t("Task to drop")
        case TaskChange():
            return t("Task to change")
        case SpareChange():
            return t("Stock of a spare")
    return t("The whole plan")


def subject_of(proposal: Proposal, t: Translator) -> str:
    """Return the name of what a proposal is about."""
    match proposal.change:
        case TaskChange(before, after):
            task = before or after
            assert task is not None
            # The plant may have many tasks for one component, which only their wording tells apart.
            is_named = task.verdict and after and before and task.instruction() != task.component
            return f"{subject(task)} – {task.instruction(t.lang)}" if is_named else subject(task)
        case SpareChange() as change:
            return spare_line(change, t).subject
        case OpenDaysChange():
            return t("Open days")
    return t("The next twelve months")


def line_of(proposal: Proposal, causes: Causes, t: Translator) -> PlanLine:
    """Return a proposal as its subject, what is issued, what is proposed, and why."""
    name = subject_of(proposal, t)
    match proposal.change:
        case TaskChange() as change:
            before, after = (_side(change, is_after, t) for is_after in (False, True))
            why = _task_reason(change, causes, t)
            if moved := (_places(change.before) ^ _places(change.after)) & causes.moved:
                why += " " + t(
                    "Another proposal is for the same part on {names:list}: answer them together.",
                    names=sorted({machine for _, machine in moved}),
                )
            return PlanLine(name, before, after, why)
        case SpareChange() as change:
            return spare_line(change, t)
        case OpenDaysChange(old, new):
            why = t("The opening hours or the closed days of the study have been changed.")
            return PlanLine(name, _open_days(old, t), _open_days(new, t), why)
        case Renewal(last_day, start):
            why = t(
                "The schedule and the calendar of an issue cover twelve months. The tasks keep "
                "their rhythm, and they stay due whatever you answer."
            )
            until = t("Until {date:date}", date=last_day)
            return PlanLine(name, until, t("Twelve months from {date:date}", date=start), why)


def _open_days(days: OpenDays, t: Translator) -> str:
    closed = t("Closed: {days}", days=", ".join(days.closed)) if days.closed else ""
    return " · ".join(filter(None, (days.calendar, closed))) or t("No opening hours stated")


def _machines(task: Task, t: Translator) -> str:
    names = list(filter(None, machines_of(task)))
    if len(names) == task.machines:
        return t.format_field(names, "list")
    return t.plural("{n:d} machine", "{n:d} machines", task.machines)


def _people(task: Task, t: Translator) -> str:
    level = t("level {level}", level=task.level) if task.level else ""
    names = (performer_name(task.performer, t), performer_name(task.trade, t), level)
    return ", ".join(filter(None, names))


def _conditions(task: Task, t: Translator) -> str:
    running = {True: t("The machine may run"), False: t("The machine is stopped"), None: ""}
    safety = t("Safety at stake") if task.safety else ""
    return " · ".join(filter(None, (running[task.machine_may_run], safety)))


def _work(task: Task, t: Translator) -> str:
    """Return what the task asks for. Its action comes last, as it may be only a past repair."""
    instruction = task.instruction(t.lang)
    lines = (
        [instruction] if task.verdict or recurrence_of(task) else folding.sentences(instruction)[:1]
    )
    if task.action:
        label = t("Usual repair, or your note")
        lines = [*lines, t("{place}: {text}", place=label, text=task.action)]
    return "\n".join(lines)


_ASPECT_WORDS: Mapping[Aspect, Callable[[Task, Translator], str]] = {
    "subject": lambda task, _: " / ".join(filter(None, (task.component, task.mode))),
    "operation": operation,
    "frequency": lambda task, t: recurrence_name(recurrence_of(task), t),
    "machines": _machines,
    "wording": _work,
    "minutes": lambda task, t: t("{minutes:n3} min", minutes=task.minutes) if task.minutes else "",
    "people": _people,
    "conditions": _conditions,
}


def _side(change: TaskChange, is_after: bool, t: Translator) -> str:
    """Return the task before or after a change: its work, and all that differs, a line for each."""
    task, other = (change.after, change.before) if is_after else (change.before, change.after)
    if task is None:
        return ""
    lines = [" · ".join(filter(None, (operation(task, t), _ASPECT_WORDS["frequency"](task, t))))]
    aspects: tuple[Aspect, ...] = change.aspects if other else ("wording", "machines")
    for name in aspects:
        if name == "machines" and other:
            lines += _other_machines(task, other, is_after, t)
        elif name not in ("operation", "frequency"):
            lines.append(_ASPECT_WORDS[name](task, t) or "–")
    if is_after:
        lines += [
            t("{machine}: next on {date:date}", machine=machine, date=date)
            for machine, date in change.new_dates.items()
        ]
    return "\n".join(lines)


def _other_machines(task: Task, other: Task, is_after: bool, t: Translator) -> list[str]:
    """Return the task's number of machines. The proposed side also names those that differ."""
    lines = [t.plural("{n:d} machine", "{n:d} machines", task.machines)]
    names, other_names = ({*machines_of(side)} - {""} for side in (task, other))
    if is_after and (joining := sorted(names - other_names)):
        lines.append(t("Now also on {names:list}", names=joining))
    if is_after and (leaving := sorted(other_names - names)):
        lines.append(t("No longer on {names:list}", names=leaving))
    return lines


def _task_reason(change: TaskChange, causes: Causes, t: Translator) -> str:
    before, after = change.before, change.after
    if before and after is None:
        if causes.edits.get(before.id, {}).get("removed"):
            return t("The team has left this task out of the draft.")
        if before.id in causes.covered_ids:
            return t("A task of the plant's present plan now covers this fault.")
        if before.verdict:
            return t("It is no longer among the tasks that are kept from the plant's present plan.")
        usual = t("With the study's present data and options, it is no longer a priority.")
        return reason_for(change, causes.gone_machines, t) or usual
    assert after is not None
    sentences = []
    if change.new_dates:
        sentences.append(t("The log shows that the part has been renewed out of its turn."))
    if change.aspects or before is None:
        if after.id in causes.edits:
            sentences.append(t("The team has edited this task in the draft."))
        if after.verdict and after.id in causes.edits:
            return " ".join(sentences)
        if after.verdict == "keep" and before is None:
            sentences.append(t("This task is in your present plan, and has not been issued yet."))
        elif after.verdict == "keep" and before and before.verdict == "keep":
            sentences.append(t("Your task list, or your answers about this task, have changed."))
        else:
            sentences.append(reason_for(change, causes.gone_machines, t))
    return " ".join(sentences)
