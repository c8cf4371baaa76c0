"""The part of the monthly review on the issued plan: the work done, and what that work changed."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from bathtub.core.option_specs import N_
from bathtub.core.results import workings
from bathtub.decisions.follow.follow_up import Backlog, FollowUp, WorkDone
from bathtub.decisions.follow.task_effect import TaskEffect, Verdict
from bathtub.decisions.plan.maintenance_plan import recurrence_of
from bathtub.report.document import Block, Cell, Column, Paragraph, Row, Table, Tone
from bathtub.report.language import Translator, shortened
from bathtub.report.sections.decisions import plan_tables
from bathtub.report.sections.follow.recurrence_names import interval_name

# In the order of the table: what calls for a decision comes first.
_VERDICTS: dict[Verdict, str] = {
    "more": N_("More failures than forecast"),
    "fewer": N_("Fewer failures than forecast"),
    "as_forecast": N_("About as forecast"),
    "too_early": N_("Too early to tell"),
    "not_done": N_("Not done (never ticked)"),
    "not_comparable": N_("Log read differently since the issue"),
    "no_forecast": N_("No such failure in the log to forecast from"),
    "done_before": N_("Already done before the plan, so no forecast without it"),
}
_FILLS: dict[Verdict, str] = {"more": "#fbeceb", "fewer": "#ebf5ef"}
_MOST_TASKS = 15  # What a monthly meeting can go through.
_LONGEST_WORDING = 60  # characters of a plant's own wording, in a cell
_MONTHS_IN_YEAR = 12


def blocks(follow_up: FollowUp, t: Translator) -> list[Block]:
    """Return the paragraphs and the tables of the review's page."""
    return [
        _work_paragraph(follow_up, t),
        *_effects_paragraph(follow_up, t),
        *_work_table(follow_up, t),
        *_effects_tables(follow_up, t, _MOST_TASKS),
    ]


def sheets(follow_up: FollowUp, t: Translator) -> list[Table]:
    """Return the tables of a workbook, with no row left out."""
    return [*_work_table(follow_up, t), *_effects_tables(follow_up, t, None)]


def _work_paragraph(follow_up: FollowUp, t: Translator) -> Paragraph:
    month, in_all = follow_up.month, follow_up.since_first_issue
    sentences = [t("This month: {work}.", work=_on_time(month, t))]
    if month.undecided:
        sentences.append(
            t.plural(
                "{n:d} more job is not counted, since it may yet prove on time.",
                "{n:d} more jobs are not counted, since they may yet prove on time.",
                month.undecided,
            )
        )
    if in_all.due > month.due:
        date, work = follow_up.first_issued_on, _on_time(in_all, t)
        sentences.append(t("Since the first issue, on {date:date}: {work}.", date=date, work=work))
    sentences += _backlog_sentences(follow_up.backlog, t)
    if unread := follow_up.backlog.jobs_without_reading:
        sentences.append(
            t.plural(
                "{n:d} job may be overdue unseen: its meter needs to be read or checked.",
                "{n:d} jobs may be overdue unseen: their meters need to be read or checked.",
                unread,
            )
        )
    lead = t("The plan (issue {n:d}) on {date:date}.", n=follow_up.issue, date=follow_up.as_of)
    return Paragraph(" ".join(sentences), lead, "caution" if follow_up.backlog.jobs else "neutral")


def _on_time(work: WorkDone, t: Translator) -> str:
    if work.share_on_time is None:
        return t("no job to count yet") if work.due else t("no job was due")
    return t.plural(
        "{on_time:d} of {n:d} job done on time ({share:%0})",
        "{on_time:d} of {n:d} jobs done on time ({share:%0})",
        work.on_time + work.not_on_time,
        on_time=work.on_time,
        share=work.share_on_time,
    )


def _backlog_sentences(backlog: Backlog, t: Translator) -> list[str]:
    if not backlog.jobs:
        return [t("No job is overdue.")]
    jobs = t.plural("{n:d} overdue job", "{n:d} overdue jobs", backlog.jobs)
    if backlog.hours is None:
        sentences = [t("Backlog: {jobs}.", jobs=jobs)]
    elif backlog.jobs_without_duration:
        sentences = [t("Backlog: {jobs}, over {hours:h3} of work.", jobs=jobs, hours=backlog.hours)]
    else:
        sentences = [t("Backlog: {jobs}, {hours:h3} of work.", jobs=jobs, hours=backlog.hours)]
    if backlog.oldest:
        sentences.append(t("Work has been waiting since {date:date}.", date=backlog.oldest))
    return sentences


def _work_table(follow_up: FollowUp, t: Translator) -> list[Table]:
    """Return the work done and the backlog of each trade, and of all trades together."""

    def row(name: str, month: WorkDone, in_all: WorkDone, backlog: Backlog) -> Row:
        return [
            name,
            month.on_time + month.not_on_time,
            month.share_on_time,
            in_all.on_time + in_all.not_on_time,
            in_all.share_on_time,
            backlog.jobs,
            backlog.hours,
            backlog.oldest,
        ]

    rows = [
        row(
            plan_tables.trade_name(work.trade, t),
            work.month,
            work.since_first_issue,
            work.backlog,
        )
        for work in follow_up.trades
    ]
    if len(rows) > 1:
        totals = follow_up.month, follow_up.since_first_issue, follow_up.backlog
        rows.append(row(t("All trades"), *totals))
    columns = [
        Column(t("Trade")),
        Column(t("Jobs this month"), "d"),
        Column(t("On time this month"), "%0"),
        Column(t("Jobs since the first issue"), "d"),
        Column(t("On time since the first issue"), "%0"),
        Column(t("Overdue jobs"), "d"),
        Column(t("Overdue work (h)"), "n3"),
        Column(t("Waiting since"), "date"),
    ]
    note = t(
        "A job is one task on one machine. It is on time if it is late by a tenth of its interval "
        "at most and, on fixed dates, early by no more. A skipped job is not on time. A task that "
        "was missed several times is one overdue job."
    )
    table = Table(t("Work done and backlog"), columns, rows, note, sheet=t("Work done"))
    return [table] if rows else []


def _effects_paragraph(follow_up: FollowUp, t: Translator) -> list[Paragraph]:
    """Return how many tasks got each verdict, and the time that the log does not cover."""
    counts = Counter(effect.verdict for effect in follow_up.tasks)
    if not counts:
        return []
    sentences = [
        t(
            "{verdict}: {tasks}.",
            verdict=t(name),
            tasks=t.plural("{n:d} task", "{n:d} tasks", counts[verdict]),
        )
        for verdict, name in _VERDICTS.items()
        if counts[verdict]
    ]
    if counts["not_comparable"]:
        sentences.append(
            t(
                "Where labels were merged or rows are read in another way, the log no longer "
                "gives the past failures that the forecast was made from."
            )
        )
    if (end := follow_up.log_end) and end < follow_up.as_of:
        sentences.append(t("The log ends on {date:date}: no later day is counted.", date=end))
    if round(follow_up.unrecorded_days):
        sentences.append(
            t.plural(
                "{n:d} day with no stop of any kind is left out, as an export may be missing.",
                "{n:d} days with no stop of any kind are left out, as an export may be missing.",
                round(follow_up.unrecorded_days),
            )
        )
    tone: Tone = "bad" if counts["more"] else "good" if counts["fewer"] else "neutral"
    return [Paragraph(" ".join(sentences), t("The tasks and their failures."), tone)]


def _effects_tables(follow_up: FollowUp, t: Translator, most: int | None) -> list[Table]:
    return [_effects_table(follow_up.tasks, t, most)] if follow_up.tasks else []


def _effects_table(effects: Sequence[TaskEffect], t: Translator, most: int | None) -> Table:
    """Return a row for each task, or for the `most` that say most."""
    place = {verdict: number for number, verdict in enumerate(_VERDICTS)}
    ordered = sorted(effects, key=lambda effect: (place[effect.verdict], -(effect.forecast or 0)))
    rows: list[Row] = [
        [
            _task_name(effect, t),
            effect.since,
            effect.times_done,
            effect.failures,
            effect.forecast,
            _range(effect, t),
            Cell(_verdict(effect, t), fill=_FILLS.get(effect.verdict)),
        ]
        for effect in ordered[:most]
    ]
    columns = [
        Column(t("Task")),
        Column(t("Issued on"), "date"),
        Column(t("Times done"), "d"),
        Column(t("Failures since"), "d"),
        Column(t("Forecast without it"), "f1"),
        Column(t("Range of chance")),
        Column(t("What it shows")),
    ]
    note = t(
        "The forecast was made on the day of issue, and is for the time that the log has covered "
        "since. Its range allows for a bad spell that ends by itself, and for the pace of the "
        "plant's other failures. A fall is no proof that the task caused it, and “about as "
        "forecast” does not rule out a gain."
    )
    whole = None
    if len(rows) < len(effects):
        whole = partial(_effects_table, effects, t, None)
        cut = t("The Excel file lists all {n:d} tasks.", n=len(effects))
        note = f"{cut} {note}"
    caption = t("Failures since each task was issued")
    return Table(caption, columns, rows, note, sheet=t("Effect of the tasks"), whole=whole)


def _task_name(effect: TaskEffect, t: Translator) -> str:
    task = workings(effect)
    assert task is not None
    subject = " / ".join(filter(None, (plan_tables.subject(task), effect.mode)))
    work = task.instruction(t.lang) if task.verdict else plan_tables.operation(task, t)
    if work == task.component:  # A plant's task that names no part of the log.
        subject = task.asset or ""
    work = shortened(work, _LONGEST_WORDING)
    if interval := interval_name(recurrence_of(task), t):
        work = f"{work} ({interval[0].lower()}{interval[1:]})"
    return t("{place}: {text}", place=subject, text=work) if subject else work


def _range(effect: TaskEffect, t: Translator) -> str | None:
    if effect.forecast_bounds is None:
        return None
    low, high = effect.forecast_bounds
    return t("{low:d} to {high:d}", low=low, high=high)


def _verdict(effect: TaskEffect, t: Translator) -> str:
    """Return the verdict, with the time to wait and with what the task shares it."""
    sentences = [t(_VERDICTS[effect.verdict])]
    if effect.verdict == "too_early":
        sentences.append(_wait(effect.months_to_wait, t))
        if effect.bad_spell:
            sentences.append(t("The forecast rests on a bad spell, which may end by itself"))
    if effect.changed and effect.forecast is not None:
        sentences.append(t("The forecast is for the task as it was done before"))
    if effect.shared_with and effect.forecast is not None:
        sentences.append(
            t.plural(
                "Shared with {n:d} other task against the same failures",
                "Shared with {n:d} other tasks against the same failures",
                len(effect.shared_with),
            )
        )
    return sentences[0] if len(sentences) == 1 else ". ".join(sentences) + "."


def _wait(months: int | None, t: Translator) -> str:
    if months is None:
        return t("Three more years may not be enough")
    if months > _MONTHS_IN_YEAR:
        years = (months - 1) // _MONTHS_IN_YEAR
        return t.plural("Wait over {n:d} more year", "Wait over {n:d} more years", years)
    return t.plural("Wait at least {n:d} more month", "Wait at least {n:d} more months", months)
