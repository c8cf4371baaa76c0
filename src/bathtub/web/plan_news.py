"""Putting into words what an export changed in the plan.

The words are stored with the news in every language, since the old plan is not stored. An issued
plan does not change with an export, so it has no such news: it has proposals.
"""

from collections.abc import Callable, Collection
from dataclasses import replace

from bathtub.core.findings import Refusal
from bathtub.core.languages import LANGUAGES
from bathtub.decisions.plan.maintenance_plan import Task, frequency_of
from bathtub.evidence.outlook import gone_by
from bathtub.history.log import Log
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.plan_tables import operation, subject
from bathtub.report.wording.plan.work_order_messages import frequency_name
from bathtub.saved.contents import Contents, PlanLine, PlanNews
from bathtub.saved.plan_changes import SpareChange, TaskChange, compare_plans
from bathtub.saved.saved_study import SavedStudy

# Nobody reads a longer list in a notice. The counts are of all changes.
_MOST_LINES = 40


def with_plan_news(before: SavedStudy, after: SavedStudy) -> Contents:
    """Return the contents of `after`, with news of how its plan differs from `before`."""
    news = after.contents.news
    assert news is not None
    if after.contents.issues:
        return after.contents
    try:
        changes = compare_plans(before.plan(), after.plan(), before.naming(), after.naming())
    except Refusal:
        return after.contents  # The export is still added, and the plan's page gives the refusal.
    gone = gone_machines(after.log())

    def in_each_language(
        lines: Callable[[Translator], list[PlanLine]],
    ) -> dict[str, list[PlanLine]]:
        return {code: lines(Translator(code)) for code in LANGUAGES}

    tasks, spares = changes.tasks, changes.spares
    plan_news = PlanNews(
        counts={
            "added": sum(change.before is None for change in tasks),
            "dropped": sum(change.after is None for change in tasks),
            "changed": sum(bool(change.aspects) for change in tasks),
            "spares": len(spares),
        },
        tasks=in_each_language(lambda t: [_task_line(c, gone, t) for c in tasks[:_MOST_LINES]]),
        spares=in_each_language(lambda t: [spare_line(c, t) for c in spares[:_MOST_LINES]]),
    )
    return replace(after.contents, news=replace(news, plan=plan_news))


def gone_machines(log: Log) -> set[str]:
    """Return the names of the machines that are no longer in service."""
    return {name for name, is_gone in zip(log.assets, gone_by(log), strict=True) if is_gone}


def _task_line(change: TaskChange, gone: Collection[str], t: Translator) -> PlanLine:
    before, after = change.before, change.after
    task = after or before
    assert task is not None
    no_longer_wanted = t("With the new stops, it is no longer among the plan's priorities.")
    shows_machines = "machines" in change.aspects
    return PlanLine(
        subject=subject(task),
        before=_work(before, shows_machines, t) if before else "",
        after=_work(after, shows_machines, t) if after else "",
        why=reason_for(change, gone, t) or ("" if after else no_longer_wanted),
    )


def _work(task: Task, shows_machines: bool, t: Translator) -> str:
    """Return a task in a few words, such as "Inspection · Monthly"."""
    machines = t.format_field(task.assets, "list") if shows_machines and task.assets else ""
    parts = (operation(task, t), frequency_name(frequency_of(task), t), machines)
    return " · ".join(filter(None, parts))


def reason_for(change: TaskChange, gone: Collection[str], t: Translator) -> str:
    """Return why a task was added, changed or dropped, or "" if no cause can be named."""
    before, after = change.before, change.after
    sentences = []
    if before and (left := [name for name in before.assets if name in gone]):
        sentences.append(t("No longer in service: {names:list}.", names=left))
    if before and after and before.failures and after.failures not in (None, before.failures):
        counts = {"old": before.failures, "new": after.failures}
        sentences.append(t("The failures that it addresses go from {old:d} to {new:d}.", **counts))
    if after and not before and (after.failures or 0) > 1:
        sentences.append(t("It addresses {n:d} failures of the log.", n=after.failures))
    if after:
        sentences.append(after.basis(t.lang))
    elif change.instead:
        sentences += [t("Another task takes its place."), change.instead.basis(t.lang)]
    return " ".join(sentences)


def spare_line(change: SpareChange, t: Translator) -> PlanLine:
    """Return a change to the stock of a spare part, with its reason."""
    before, after = change.before, change.after
    spare = after or before
    assert spare is not None
    why = t("It is no longer among the parts to stock.")
    if after:
        why = t(
            "Forecast for a year: {failures:n2} for failures, and {planned:d} for planned "
            "exchanges.",
            failures=after.expected_failures,
            planned=after.planned,
        )
    names = dict.fromkeys((spare.asset, spare.part or spare.component, spare.reference))
    return PlanLine(
        subject=" / ".join(filter(None, names)),
        before=t.format_field(before.stock, "d") if before else "",
        after=t.format_field(after.stock, "d") if after else "",
        why=why,
    )
