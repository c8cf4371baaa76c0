"""The report on a maintenance plan, and the plan's part in a study."""

from bathtub.core.origin import origin_of
from bathtub.decisions.plan.maintenance_plan import Plan, Task, frequency_of, rounds_of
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
    frequency_name,
    job_sheets,
    one_off_work,
    operation,
    rounds_table,
    schedule,
    spares,
    subject,
    task_grid,
    used_columns,
)

# A study shows about a page of each table. The plan's own report has all the rows.
_MOST_IN_STUDY = 30
# What the first page has room for.
_MOST_ACTIONS = 5
_MOST_NOTES = 8


def first_actions(plan: Plan, t: Translator) -> list[Table]:
    """Return a table of the few tasks with most at stake, at most one for each component."""
    tasks = [task for task in plan.tasks if task.operation != "run_to_failure"]
    tasks.sort(key=lambda task: (-(task.criticality or 0), -(task.share or 0)))
    first_by_component: dict[tuple[str | None, str], Task] = {}
    for task in tasks:
        first_by_component.setdefault((task.asset, task.component), task)
    rows: list[Row] = []
    for task in list(first_by_component.values())[:_MOST_ACTIONS]:
        when = frequency_name(frequency_of(task), t) or operation(task, t)
        what = t("{place}: {text}", place=when, text=_uncapitalised(task.instruction(t.lang)))
        rows.append(
            [subject(task), what, task.downtime_a_year, task.cost_a_year, _evidence(task, t)]
        )
    if not rows:
        return []
    columns = [
        Column(t("Subject")),
        Column(t("What to do")),
        Column(t("At stake (h/year)"), "n2"),
        Column(t("At stake (cost a year)"), "n2"),
        Column(t("Evidence")),
    ]
    note = " ".join(
        finding.message(t.lang) for finding in plan.findings if finding.code == "short-log"
    )
    return [Table(t("What to do first"), *used_columns(columns, rows), note, sheet=t("Plan"))]


def _evidence(task: Task, t: Translator) -> str:
    """Return what supports a task in a few words, such as "9 failures, wear-out shown"."""
    facts = []
    if task.failures is not None:
        facts.append(t.plural("{n:d} failure", "{n:d} failures", task.failures))
    if task.machines > 1:
        facts.append(t("among {n:d} like machines", n=task.machines))
    if task.criticality:
        facts.append(t("criticality {n}", n=task.criticality))
    if _is_for_wear(task):
        facts.append(t("wear-out likely") if _may_not_pay(task) else t("wear-out shown"))
    if _may_not_pay(task):
        facts.append(t("saving not certain"))
    elif task.saving:
        facts.append(t("saves about {saving:%0}", saving=task.saving))
    return ", ".join(facts)


def _uncapitalised(text: str) -> str:
    return text[:1].lower() + text[1:]


def wearing(plan: Plan, t: Translator) -> str:
    """Return the sentences that name the parts which the plan replaces for wear, or "" if none."""
    worn = [task for task in plan.tasks if _is_for_wear(task)]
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
    return " ".join(sentences)


def _is_for_wear(task: Task) -> bool:
    """Return whether a task is a scheduled exchange that rests on wear measured in the log."""
    return task.policy == "systematic" and bool(task.break_even)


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
    """Return the plan's chapter in a study, with each table cut short."""
    builders = (task_grid, one_off_work, basis_table, rounds_table, spares)
    tables = [table for build in builders for table in build(plan, t, _MOST_IN_STUDY)]
    return [*_verdict(plan, t), *cautions(plan.findings, t, _MOST_NOTES, notes=True), *tables]


def sheets(plan: Plan, t: Translator) -> list[Table]:
    """Return all the plan's tables in full, for a workbook."""
    builders = (rounds_table, task_grid, basis_table, one_off_work, schedule, spares)
    return [*(table for build in builders for table in build(plan, t)), *job_sheets(plan, t)]


@reports
def document(plan: Plan, t: Translator) -> Document:
    """Return the report on a maintenance plan."""
    rounds = rounds_of(plan.tasks)
    periodic = sum(len(round_.tasks) for round_ in rounds)
    figures = [
        KeyFigure(t("Periodic tasks"), Cell(periodic, "d")),
        KeyFigure(t("Rounds"), Cell(len(rounds), "d")),
        KeyFigure(t("Work a year"), Cell(sum(round_.hours_a_year for round_ in rounds), "h2")),
        KeyFigure(t("Other actions"), Cell(len(plan.tasks) - periodic, "d")),
    ]
    summary = [
        KeyFigures(figures),
        *_verdict(plan, t),
        *first_actions(plan, t),
        *cautions(plan.findings, t, _MOST_NOTES, notes=True),
    ]
    chapters = {
        t("Rounds"): rounds_table(plan, t),
        t("Tasks"): [*task_grid(plan, t), *one_off_work(plan, t)],
        t("Schedule"): schedule(plan, t),
        t("Basis"): basis_table(plan, t),
        t("Spares"): spares(plan, t),
        t("Job sheets"): job_sheets(plan, t),
    }
    body: list[Block] = []
    for title, tables in chapters.items():
        if tables:
            body += [Heading(title), *tables]
    scope = t(
        "{names}, twelve months from {start:date}", names=origin_of(plan).names, start=plan.start
    )
    return Document(
        t.lang,
        t("Preventive maintenance plan"),
        scope,
        summary,
        body,
        lambda: sheets(plan, t),
        signed=True,
    )
