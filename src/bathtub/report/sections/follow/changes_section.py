"""The part of a plan's report that lists the changes to the plant's present plan."""

from collections.abc import Sequence

from bathtub.decisions.plan.maintenance_plan import Plan, hours_a_year, recurrence_of
from bathtub.decisions.present.changed_plan import added_tasks
from bathtub.decisions.present.coverage import gaps_of
from bathtub.decisions.present.judged_task import JudgedTask
from bathtub.decisions.present.workload import hours_of, workload_after, workload_before
from bathtub.report.document import (
    Block,
    Cell,
    Column,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Row,
    Table,
)
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.plan_tables import operation, subject, used_columns
from bathtub.report.sections.follow import verdict_words as words
from bathtub.report.sections.follow.recurrence_names import interval_name

# What a first page has room for, and about two pages of any later table.
_MOST_ON_FIRST_PAGE, _MOST_IN_CHAPTER = 8, 30


def opening(plan: Plan, t: Translator) -> list[Block]:
    """Return the first page: the workload before and after, the main changes and the gaps."""
    before, after = workload_before(plan), workload_after(plan)
    changes = [judged for judged in words.by_weight(plan.existing) if judged.is_changed]
    figures = [
        KeyFigure(t("Tasks in the present plan"), Cell(before.tasks, "d")),
        KeyFigure(t("Tasks to change"), Cell(len(changes), "d")),
        KeyFigure(t("Work a year, today"), words.hours_in_words(before, t)),
        KeyFigure(t("Work a year, after the changes"), words.hours_in_words(after, t)),
    ]
    sentences = (words.tally(plan, len(added_tasks(plan)), t), words.workload_limits(after, t))
    rows: list[Row] = [
        [
            judged.listed.row,
            " – ".join(filter(None, (words.listed_place(judged), words.listed_work(judged)))),
            words.present_interval(judged, t),
            words.verdict_name(judged, t),
            words.proposal(judged, t),
        ]
        for judged in changes[:_MOST_ON_FIRST_PAGE]
    ]
    columns = [
        Column(t("Row"), "d"),
        *map(
            Column, (t("Present task"), t("Present frequency"), t("Verdict"), t("After the change"))
        ),
    ]
    note = t("The first {n} changes.", n=len(rows)) if len(rows) < len(changes) else ""
    return [
        KeyFigures(figures),
        Paragraph(" ".join(filter(None, sentences))),
        *([Table(t("Changes to the present plan"), columns, rows, note)] if rows else []),
        *gaps_table(plan, t),
    ]


def gaps_table(plan: Plan, t: Translator) -> list[Table]:
    """Return the table of the weighty faults for which the present plan has no task."""
    rows: list[Row] = []
    for gap in gaps_of(plan):
        work = words.remedy(plan.tasks[gap.task], t)
        stakes = (gap.downtime_a_year or None, gap.cost_a_year or None)
        rows.append([words.gap_subject(gap, plan, t), *stakes, work, words.gap_doubt(gap, t)])
    columns = [
        Column(t("Subject")),
        Column(t("At stake (h/year)"), "n2"),
        Column(t("At stake (cost a year)"), "n2"),
        Column(t("Task to add")),
        Column(t("Note")),
    ]
    caption = t("Weighty faults that no present task covers")
    return [Table(caption, *used_columns(columns, rows), sheet=t("Changes"))] if rows else []


def chapter(plan: Plan, t: Translator) -> list[Block]:
    """Return the changes with their evidence, then the tasks added, then the tasks kept."""
    judged_tasks = words.by_weight(plan.existing)
    changes = [judged for judged in judged_tasks if judged.new_task or judged.is_edited]
    kept = [judged for judged in judged_tasks if not (judged.new_task or judged.is_edited)]
    method = t(
        "The log was made under the present plan, so a part that does not fail may owe that to its "
        "task. Only an exchange is ever lengthened. A task that is required by law, by the maker "
        "or for safety is never lengthened or replaced. The chapters after this one give the plan "
        "after the changes: the plant's own tasks as changed, with the tasks added."
    )
    return [
        Paragraph(method),
        *_verdicts(t("The changes and their evidence"), changes, t),
        *added_table(plan, t, _MOST_IN_CHAPTER),
        *_verdicts(t("The tasks that are kept, and why"), kept, t),
    ]


def _verdicts(caption: str, judged_tasks: Sequence[JudgedTask], t: Translator) -> list[Table]:
    rows: list[Row] = [
        [
            judged.listed.row,
            " – ".join(filter(None, (words.listed_place(judged), words.listed_work(judged)))),
            words.present_interval(judged, t),
            words.matched_to(judged, t),
            words.verdict_name(judged, t) if judged.new_task or judged.is_edited else "",
            words.proposal(judged, t),
            words.evidence(judged, t),
        ]
        for judged in judged_tasks[:_MOST_IN_CHAPTER]
    ]
    headers = (
        t("Present task"),
        t("Present frequency"),
        t("Matched to"),
        t("Verdict"),
        t("After the change"),
    )
    columns = [Column(t("Row"), "d"), *map(Column, (*headers, t("Evidence")))]
    note = _cut_note(len(rows), len(judged_tasks), t)
    table = Table(caption, *used_columns(columns, rows), note, wide=True, sheet=t("Present plan"))
    return [table] if rows else []


def _cut_note(shown: int, count: int, t: Translator) -> str:
    if shown == count:
        return ""
    return t("The first {n} of {all:d}. The Excel report lists them all.", n=shown, all=count)


def added_table(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    """Return the table of the first `most` tasks that are added to the present plan."""
    tasks = sorted(added_tasks(plan), key=lambda task: -(task.share or 0))
    rows: list[Row] = [
        [
            subject(task),
            task.instruction(t.lang) if recurrence_of(task) else operation(task, t),
            interval_name(recurrence_of(task), t),
            hours_a_year(task),
            task.basis(t.lang),
        ]
        for task in tasks[:most]
    ]
    columns = [
        *map(Column, (t("Subject"), t("What to do"), t("Frequency"))),
        Column(t("Work (h/year)"), "n2"),
        Column(t("Evidence")),
    ]
    note, caption = _cut_note(len(rows), len(tasks), t), t("The tasks that are added")
    table = Table(caption, *used_columns(columns, rows), note, wide=True, sheet=t("Changes"))
    return [table] if rows else []


def sheets(plan: Plan, t: Translator) -> list[Table]:
    """Return the whole list with its verdicts, the changes first, then the gaps and additions."""
    rows: list[Row] = [
        [
            judged.listed.row,
            judged.listed.code,
            judged.listed.asset,
            judged.listed.component,
            judged.listed.text,
            words.present_interval(judged, t),
            words.verdict_name(judged, t),
            words.proposal(judged, t),
            *hours_of(judged, plan),
            t(words.WORKS[judged.match.work]),
            t(words.MATCH_STATES[judged.match.state]),
            words.matched_to(judged, t),
            judged.failures,
            words.evidence(judged, t),
        ]
        for judged in words.by_weight(plan.existing)
    ]
    columns = [
        Column(t("Row"), "d"),
        *map(
            Column,
            (t("Code"), t("Asset"), t("Component"), t("Present task"), t("Present frequency")),
        ),
        *map(Column, (t("Verdict"), t("After the change"))),
        Column(t("Work today (h/year)"), "n3"),
        Column(t("Work after (h/year)"), "n3"),
        *map(Column, (t("Kind of work"), t("State of the match"), t("Matched to"))),
        Column(t("Failures"), "d"),
        Column(t("Evidence")),
    ]
    caption = t("The present plan, task by task")
    whole = Table(caption, *used_columns(columns, rows), wide=True, sheet=t("Present plan"))
    return [whole, *gaps_table(plan, t), *added_table(plan, t)]
