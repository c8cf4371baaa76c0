"""The plan as a report, and its first actions."""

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
    bases,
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

_MOST_IN_STUDY = 30
_MOST_ACTIONS = 5


def first_actions(plan: Plan, t: Translator) -> list[Table]:
    """The few tasks with most at stake, one for each subject."""
    tasks = [task for task in plan.tasks if task.operation != "run_to_failure"]
    chosen: dict[tuple[str | None, str], Task] = {}
    for task in sorted(tasks, key=lambda own: (-(own.criticality or 0), -(own.share or 0))):
        chosen.setdefault((task.asset, task.component), task)
    rows: list[Row] = []
    for task in list(chosen.values())[:_MOST_ACTIONS]:
        when = frequency_name(frequency_of(task), t) or operation(task, t)
        evidence = (
            []
            if task.failures is None
            else [t.plural("{n:d} failure", "{n:d} failures", task.failures)]
        )
        if task.machines > 1:
            evidence.append(t("among {n:d} like machines", n=task.machines))
        if task.criticality:
            evidence.append(t("criticality {n}", n=task.criticality))
        if _is_for_wear(task):
            evidence.append(t("wear-out likely") if _may_lose(task) else t("wear-out shown"))
        if _may_lose(task):
            evidence.append(t("saving not certain"))
        elif task.saving:
            evidence.append(t("saves about {saving:%0}", saving=task.saving))
        doing = t("{place}: {text}", place=when, text=_lower(task.instruction(t.lang)))
        rows.append(
            [subject(task), doing, task.downtime_a_year, task.cost_a_year, ", ".join(evidence)]
        )
    columns = [
        Column(t("Subject")),
        Column(t("What to do")),
        Column(t("At stake (h/year)"), "n2"),
        Column(t("At stake (cost a year)"), "n2"),
        Column(t("Evidence")),
    ]
    if not rows:
        return []
    note = " ".join(own.message(t.lang) for own in plan.findings if own.code == "short-log")
    return [Table(t("What to do first"), *used_columns(columns, rows), note, sheet=t("Plan"))]


def _lower(text: str) -> str:
    return text[:1].lower() + text[1:]


def wearing(plan: Plan, t: Translator) -> str:
    """The sentences on what the plan replaces for measured wear, if there is any."""
    worn = [task for task in plan.tasks if _is_for_wear(task)]
    sure = list(dict.fromkeys(task.component for task in worn if not _may_lose(task)))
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
                "The plan replaces {names:qlist} on a schedule, for likely wear, but the log "
                "cannot show that this pays: examine the first parts removed.",
                names=unsure,
            )
        )
    return " ".join(sentences)


def _is_for_wear(task: Task) -> bool:
    return task.policy == "systematic" and bool(task.break_even)


def _may_lose(task: Task) -> bool:
    return task.saving_bounds is not None and task.saving_bounds[0] <= 0


def _verdict(plan: Plan, t: Translator) -> list[Block]:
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
    if hours := sum(own.hours_a_year for own in rounds_of(plan.tasks)):
        sentences.append(t("Its rounds take about {hours:h2} a year.", hours=hours))
    sentences.append(
        t("The plan adds to the legal, maker's and safety tasks, and replaces none of them.")
    )
    return [Paragraph(" ".join(filter(None, sentences)))]


def in_study(plan: Plan, t: Translator) -> list[Block]:
    builders = (task_grid, one_off_work, bases, rounds_table, spares)
    tables = [table for build in builders for table in build(plan, t, _MOST_IN_STUDY)]
    return [*_verdict(plan, t), *cautions(plan.findings, t, 8, notes=True), *tables]


def sheets(plan: Plan, t: Translator) -> list[Table]:
    builders = (rounds_table, task_grid, bases, one_off_work, schedule, spares)
    return [*(table for build in builders for table in build(plan, t)), *job_sheets(plan, t)]


@reports
def document(plan: Plan, t: Translator) -> Document:
    rounds = rounds_of(plan.tasks)
    periodic = sum(len(own.tasks) for own in rounds)
    figures = [
        KeyFigure(t("Periodic tasks"), Cell(periodic, "d")),
        KeyFigure(t("Rounds"), Cell(len(rounds), "d")),
        KeyFigure(t("Work a year"), Cell(sum(own.hours_a_year for own in rounds), "h2")),
        KeyFigure(t("Other actions"), Cell(len(plan.tasks) - periodic, "d")),
    ]
    summary = [
        KeyFigures(figures),
        *_verdict(plan, t),
        *first_actions(plan, t),
        *cautions(plan.findings, t, 8, notes=True),
    ]
    chapters = {
        t("Rounds"): rounds_table(plan, t),
        t("Tasks"): [*task_grid(plan, t), *one_off_work(plan, t)],
        t("Schedule"): schedule(plan, t),
        t("Basis"): bases(plan, t),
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
