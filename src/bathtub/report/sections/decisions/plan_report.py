"""The report on a maintenance plan, and the plan's part in a study.

A study's page shows no present plan and no weekly load, so those are imported where they are used.
"""

from collections.abc import Callable, Sequence

from bathtub.core.origin import origin_of
from bathtub.decisions.plan.actions import Action, actions_of, priorities_of
from bathtub.decisions.plan.maintenance_plan import (
    Plan,
    Task,
    is_recurring,
    recorded_for,
    rounds_of,
)
from bathtub.report.builders import reports
from bathtub.report.document import (
    Block,
    Cell,
    Column,
    Document,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Row,
    Table,
)
from bathtub.report.language import Translator
from bathtub.report.sections.common.findings_section import cautions
from bathtub.report.sections.decisions.plan_tables import (
    basis_table,
    job_sheets,
    one_off_work,
    rounds_table,
    schedule,
    subject,
    task_grid,
    used_columns,
)
from bathtub.report.sections.decisions.spares_table import MOST_ON_A_PAGE, spares
from bathtub.report.wording.plan.plan_messages import LEAST_SAVING_SHOWN

# A study shows about a page of each table. The plan's own report has all the rows.
_MOST_IN_STUDY = 30
# What the first page has room for.
_MOST_NOTES = 8
# A plant's own list can have thousands of tasks, which nobody reads on paper.
_MOST_PRINTED_IN_FULL = 150


def first_actions(plan: Plan, t: Translator) -> list[Table]:
    """Return the table of what to do first."""
    note = " ".join(
        finding.message(t.lang) for finding in plan.findings if finding.code == "short-log"
    )
    return _table_of(actions_of(plan), plan, t("What to do first"), note, _evidence, t)


def _priorities(plan: Plan, t: Translator) -> list[Table]:
    """Return the table of the priorities, each with its reason in full."""
    note = t(
        "What is at stake is next year's forecast if nothing is done. The tasks will not prevent "
        "all such failures. The other tasks are in the annex."
    )

    if any(task.cost_a_year for task in plan.tasks):
        note += " " + t("A cost includes the lost production, if an hour has been given a price.")

    def reason(task: Task, t: Translator) -> str:
        recorded = _recorded(task, t)
        return task.basis(t.lang) + (f" ({recorded})" if recorded else "")

    return _table_of(priorities_of(plan), plan, t("Priority actions"), note, reason, t)


def _table_of(
    actions: Sequence[Action],
    plan: Plan,
    caption: str,
    note: str,
    evidence: Callable[[Task, Translator], str],
    t: Translator,
) -> list[Table]:
    """Return a table of some actions, or no table if there is none."""
    rows: list[Row] = [
        [
            subject(plan.tasks[action.task]),
            action.instruction(t.lang),
            action.downtime_a_year or None,
            action.cost_a_year or None,
            evidence(plan.tasks[action.task], t),
        ]
        for action in actions
    ]
    columns = [
        Column(t("Subject")),
        Column(t("What to do")),
        Column(t("At stake (h/year)"), "n2"),
        Column(t("At stake (cost a year)"), "n2"),
        Column(t("Evidence")),
    ]
    return [Table(caption, *used_columns(columns, rows), note)] if rows else []


def _evidence(task: Task, t: Translator) -> str:
    """Return what supports a task in a few words, such as "9 failures, wear-out shown"."""
    facts = []
    if task.fix_count and is_recurring(task):
        facts.append(t("the plant's usual fix"))
    elif task.failures is not None:
        facts.append(t.plural("{n:d} failure", "{n:d} failures", task.failures))
    if task.machines > 1:
        facts.append(t("among {n:d} like machines", n=task.machines))
    if task.criticality:
        facts.append(t("criticality {n}", n=task.criticality))
    if _is_for_wear(task) and not _saves_nothing(task):
        facts.append(t("wear-out likely") if _may_not_pay(task) else t("wear-out shown"))
    if task.saving is not None and task.saving <= -LEAST_SAVING_SHOWN:
        facts.append(t("costs about {loss:%0} more than running to failure", loss=-task.saving))
    elif _saves_nothing(task):
        facts.append(t("no saving at this frequency"))
    elif _may_not_pay(task):
        facts.append(t("saving not certain"))
    elif task.saving:
        facts.append(t("saves about {saving:%0}", saving=task.saving))
    if task.default:
        facts.append(t("typical task"))
    if recorded := _recorded(task, t):
        facts.append(recorded)
    return ", ".join(facts)


def _recorded(task: Task, t: Translator) -> str:
    """Return all that a task's fault has cost in the log, to be read beside its stake, or ""."""
    hours, cost = recorded_for(task) or (None, None)
    amounts = [t.format_field(hours, "h3")] if hours else []
    if cost:
        amounts.append(t("a cost of {cost:d}", cost=cost))
    return t("{amounts:list} recorded in all", amounts=amounts) if amounts else ""


def wearing(plan: Plan, t: Translator) -> str:
    """Return the sentences that name the parts which the plan replaces for wear, or "" if none."""
    worn = [task for task in plan.tasks if _is_for_wear(task)]
    losing = list(dict.fromkeys(task.component for task in worn if _saves_nothing(task)))
    worn = [task for task in worn if not _saves_nothing(task)]
    sure = list(dict.fromkeys(task.component for task in worn if not _may_not_pay(task)))
    unsure = list(dict.fromkeys(task.component for task in worn if task.component not in sure))
    sentences = []
    if sure:
        sentences.append(
            t(
                "These wear out, and the plan replaces them on a schedule: {names:qlist}.",
                names=sure,
            )
        )
    if unsure:
        sentences.append(
            t(
                "The plan replaces {names:qlist} on a schedule because wear is likely, but the log "
                "cannot show that this pays: examine the first parts removed.",
                names=unsure,
            )
        )
    if losing:
        sentences.append(
            t(
                "At the frequency that the team has set, replacing {names:qlist} on a schedule "
                "saves nothing.",
                names=losing,
            )
        )
    return " ".join(sentences)


def _is_for_wear(task: Task) -> bool:
    """Return whether a task is a scheduled exchange that rests on wear measured in the log."""
    return task.policy == "systematic" and bool(task.break_even)


def _saves_nothing(task: Task) -> bool:
    return task.saving is not None and task.saving < LEAST_SAVING_SHOWN


def _may_not_pay(task: Task) -> bool:
    """Return whether the lower bound of a task's saving is zero or less."""
    return task.saving_bounds is not None and task.saving_bounds[0] <= 0


def _verdict(plan: Plan, t: Translator) -> list[Block]:
    """Return the paragraph that sums up the plan: its exchanges and its workload."""
    if not plan.tasks:
        return []
    sentences = [wearing(plan, t)]
    if not any(task.policy == "systematic" for task in plan.tasks):
        sentences = [
            t(
                "No scheduled exchange is shown to pay, so the plan relies on inspection and on "
                "removing causes."
            )
        ]
    if hours := sum(round_.hours_a_year for round_ in rounds_of(plan.tasks)):
        sentences.append(t("Its rounds take about {hours:h2} a year.", hours=hours))
    sentences.append(
        t("The plan adds to the legal, maker's and safety tasks, and replaces none of them.")
    )
    return [Paragraph(" ".join(filter(None, sentences)))]


def in_study(plan: Plan, t: Translator) -> list[Block]:
    """Return the plan's chapter in a study: its priorities and its spares."""
    tables = [*_priorities(plan, t), *spares(plan, t, _MOST_IN_STUDY)]
    return [*_verdict(plan, t), *cautions(plan.findings, t, _MOST_NOTES, notes=True), *tables]


def annex(plan: Plan, t: Translator) -> list[Block]:
    """Return the tables of all the plan's tasks for the annex of a study, each cut short."""
    builders = (task_grid, one_off_work, basis_table, rounds_table)
    return [table for build in builders for table in build(plan, t, _MOST_IN_STUDY)]


def sheets(plan: Plan, t: Translator) -> list[Table]:
    """Return all the plan's tables in full, for a workbook, with any changes first."""
    from bathtub.decisions.present.changed_plan import plan_after_changes
    from bathtub.report.sections.decisions.workload_section import workload_table
    from bathtub.report.sections.follow import changes_section

    changes = changes_section.sheets(plan, t) if plan.existing else []
    plan = plan_after_changes(plan)
    builders = (
        rounds_table,
        task_grid,
        basis_table,
        one_off_work,
        schedule,
        workload_table,
        spares,
    )
    tables = (table for build in builders for table in build(plan, t))
    return [*changes, *tables, *job_sheets(plan, t)]


def _opening(plan: Plan, t: Translator) -> list[Block]:
    """Return the first page of a plan that starts from no present plan."""
    rounds = rounds_of(plan.tasks)
    periodic = sum(len(round_.tasks) for round_ in rounds)
    figures = [
        KeyFigure(t("Periodic tasks"), Cell(periodic, "d")),
        KeyFigure(t("Rounds"), Cell(len(rounds), "d")),
        KeyFigure(t("Work a year"), Cell(sum(round_.hours_a_year for round_ in rounds), "h2")),
        KeyFigure(t("Other actions"), Cell(len(plan.tasks) - periodic, "d")),
    ]
    return [KeyFigures(figures), *_verdict(plan, t), *first_actions(plan, t)]


def _body(plan: Plan, t: Translator) -> list[Block]:
    """Return the chapters. With a present plan, its changes lead, and the rest is after them."""
    from bathtub.decisions.present.changed_plan import plan_after_changes
    from bathtub.report.sections.decisions.workload_section import workload_chart
    from bathtub.report.sections.follow import changes_section

    after = plan_after_changes(plan)
    is_long = bool(plan.existing) and len(after.tasks) > _MOST_PRINTED_IN_FULL
    most = _MOST_IN_STUDY if is_long else None
    in_excel = t(
        "The plan has {n:d} tasks, so this report gives the start of each table. The Excel report "
        "has them in full, with the job sheets.",
        n=len(after.tasks),
    )
    chapters: dict[str, Sequence[Block]] = {
        t("Priorities"): [] if plan.existing else _priorities(plan, t),
        t("Rounds"): [*[Paragraph(in_excel)] * is_long, *rounds_table(after, t, most)],
        t("Schedule"): [*workload_chart(after, t), *schedule(after, t, most)],
        t("Spares"): spares(after, t, MOST_ON_A_PAGE),
        t("Annex: all the tasks"): [
            *task_grid(after, t, most),
            *one_off_work(after, t, most),
            *([] if plan.existing else basis_table(after, t)),
        ],
        t("Job sheets"): [] if is_long else job_sheets(after, t),
    }
    body: list[Block] = []
    if plan.existing:
        body += [
            Heading(t("From the present plan to the new one")),
            *changes_section.chapter(plan, t),
        ]
    for title, blocks in chapters.items():
        if blocks:
            heading = t("{title}, after the changes", title=title) if plan.existing else title
            body += [Heading(heading), *blocks]
    return body


@reports
def document(plan: Plan, t: Translator) -> Document:
    """Return the report on a maintenance plan."""
    from bathtub.report.sections.follow import changes_section

    opening = changes_section.opening(plan, t) if plan.existing else _opening(plan, t)
    scope = t(
        "{names}, twelve months from {start:date}", names=origin_of(plan).names, start=plan.start
    )
    return Document(
        t.lang,
        t("Preventive maintenance plan"),
        scope,
        [*opening, *cautions(plan.findings, t, _MOST_NOTES, notes=True)],
        _body(plan, t),
        lambda: sheets(plan, t),
        signed=True,
    )
