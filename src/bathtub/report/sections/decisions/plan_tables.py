"""The plan's tables: its rounds and job sheets, the work done once, the schedule and the spares."""

from collections.abc import Sequence

from bathtub.core.option_specs import N_
from bathtub.decisions.plan.frequency import GRID, MONTHLY, Frequency, parse_frequency
from bathtub.decisions.plan.maintenance_plan import (
    Plan,
    SparePart,
    Task,
    frequency_of,
    hours_a_year,
    rounds_of,
)
from bathtub.report import terms
from bathtub.report.document import (
    Cell,
    Column,
    Row,
    Table,
)
from bathtub.report.language import Translator

_NAMES = dict(
    zip(
        GRID,
        (
            N_("Daily"),
            N_("Weekly"),
            N_("Monthly"),
            N_("Quarterly"),
            N_("Half-yearly"),
            N_("Yearly"),
        ),
        strict=True,
    )
)
_EVERY = {
    "day": N_("Every {n} days"),
    "week": N_("Every {n} weeks"),
    "month": N_("Every {n} months"),
    "year": N_("Every {n} years"),
}
_MEASURED, _DEFAULT = "#cfe0f0", "#fdf0d5"
_MOST_SHEETS = 150


def frequency_name(every: Frequency | None, t: Translator) -> str:
    if every is None:
        return ""
    return t(_NAMES[every]) if every in _NAMES else t(_EVERY[every.unit], n=every.count)


def subject(task: Task | SparePart) -> str:
    name = " / ".join(filter(None, (task.asset, task.component)))
    part = getattr(task, "part", None)
    return f"{name} ({part.lower()})" if part and part != task.component else name


def operation(task: Task, t: Translator) -> str:
    return terms.term(t, terms.OPERATIONS, task.operation)


def who(code: str | None, t: Translator) -> str:
    return terms.term(t, {**terms.PERFORMERS, **terms.TRADES}, code)


def _numbered(plan: Plan) -> list[tuple[int, Task]]:
    """The periodic tasks, in the order of their rounds."""
    return list(enumerate((plan.tasks[at] for own in rounds_of(plan.tasks) for at in own.tasks), 1))


def _state(task: Task, t: Translator) -> str:
    return {True: t("Running"), False: t("Stopped"), None: ""}[task.machine_may_run].replace(
        " ", "\u00a0"
    )


def used_columns(columns: Sequence[Column], rows: Sequence[Row]) -> tuple[list[Column], list[Row]]:
    """Without the columns that are blank throughout."""
    kept = [at for at in range(len(columns)) if any(row[at] not in (None, "") for row in rows)]
    return [columns[at] for at in kept], [[row[at] for at in kept] for row in rows]


def rounds_table(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    rounds, rows, first = rounds_of(plan.tasks), list[Row](), 1
    for number, own in enumerate(rounds[:most], 1):
        tasks = [plan.tasks[at] for at in own.tasks]
        last = first + len(tasks) - 1
        rows.append(
            [
                f"R{number}",
                own.asset,
                frequency_name(parse_frequency(own.frequency), t),
                who(own.trade, t),
                f"{first}–{last}" if last > first else str(first),
                own.minutes or None,
                own.hours_a_year or None,
                sum(task.downtime_a_year or 0 for task in tasks) or None,
                sum(task.cost_a_year or 0 for task in tasks) or None,
            ]
        )
        first = last + 1
    columns = [
        Column(t("Round")),
        Column(t("Asset")),
        Column(t("Frequency")),
        Column(t("Who")),
        Column(t("Tasks")),
        Column(t("Minutes on each machine"), "d"),
        Column(t("Work (h/year)"), "n2"),
        Column(t("Failure downtime addressed (h/year)"), "n2"),
        Column(t("Cost addressed (a year)"), "n2"),
    ]
    note = t(
        "What a task addresses is what those failures have cost each year. It will not prevent "
        "them all."
    )
    if most and len(rounds) > most:
        note += " " + t("The first {n} rounds. The plan's own report lists them all.", n=most)
    return (
        [Table(t("Rounds and workload"), *used_columns(columns, rows), note, sheet=t("Plan"))]
        if rows
        else []
    )


def task_grid(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    numbered, rows = _numbered(plan), list[Row]()
    for number, task in numbered[:most]:
        every, fill = frequency_of(task), _DEFAULT if task.default else _MEASURED
        mark = Cell("○" if task.default else "●", fill=fill)
        rows.append(
            [
                number,
                subject(task),
                operation(task, t),
                task.instruction(t.lang),
                task.level,
                who(
                    task.trade if task.performer == "technician" and task.trade else task.performer,
                    t,
                ),
                _state(task, t),
                *(mark if every == own else "" for own in GRID),
                "" if every in GRID else Cell(frequency_name(every, t), fill=fill),
            ]
        )
    if not rows:
        return []
    # The initials of daily, weekly, monthly, quarterly, half-yearly and yearly.
    letters = t("DWMQHY")
    columns = [
        Column(t("No."), "d"),
        Column(t("Subject")),
        Column(t("Operation")),
        Column(t("What to do")),
        Column(t("Level"), "d"),
        Column(t("Who")),
        Column(t("Machine")),
        *map(Column, letters),
        Column(t("Other frequency")),
    ]
    if not any(row[-1] for row in rows):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    key = ", ".join(
        f"{letter} = {frequency_name(every, t).lower()}"
        for letter, every in zip(letters, GRID, strict=True)
    )
    note = t(
        "{key}. ● rests on the log; ○ is typical, to be checked against the maker's manual, as "
        "are levels, trades and durations.",
        key=key,
    )
    if len(rows) < len(numbered):
        note += " " + t("The first {n} tasks. The plan's own report lists them all.", n=len(rows))
    return [Table(t("Periodic tasks"), columns, rows, note, wide=True, sheet=t("Plan"))]


def bases(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    rows: list[Row] = [
        [
            number,
            " / ".join(filter(None, (subject(task), task.mode))),
            terms.term(t, terms.DETECTIONS, task.observation),
            task.failures,
            hours_a_year(task),
            task.downtime_a_year,
            task.cost_a_year,
            task.basis(t.lang),
            task.action,
        ]
        for number, task in _numbered(plan)[:most]
    ]
    columns = [
        Column(t("No."), "d"),
        Column(t("Subject")),
        Column(t("How it is observed")),
        Column(t("Failures"), "d"),
        Column(t("Work (h/year)"), "n2"),
        Column(t("Failure downtime addressed (h/year)"), "n2"),
        Column(t("Cost addressed (a year)"), "n2"),
        Column(t("Basis")),
        Column(t("Your own action")),
    ]
    columns, rows = used_columns(columns, [[*row[:-1], _short(row[-1])] for row in rows])
    return (
        [Table(t("What each task rests on"), columns, rows, wide=True, sheet=t("Plan"))]
        if rows
        else []
    )


def _short(action: object, most: int = 90) -> str:
    text = str(action or "")
    return text if len(text) <= most else text[: most - 1] + "…"


def one_off_work(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    rows: list[Row] = [
        [
            subject(task),
            operation(task, t),
            task.instruction(t.lang),
            task.first_due,
            task.downtime_a_year,
            task.basis(t.lang),
        ]
        for task in plan.tasks
        if not task.frequency
    ]
    columns = [
        Column(t("Subject")),
        Column(t("Operation")),
        Column(t("What to do")),
        Column(t("Due date"), "date"),
        Column(t("Failure downtime addressed (h/year)"), "n2"),
        Column(t("Basis")),
    ]
    note = (
        t("The first {n} tasks. The plan's own report lists them all.", n=most)
        if most and len(rows) > most
        else ""
    )
    caption = t("Work to do once, or on failure")
    return (
        [Table(caption, *used_columns(columns, rows[:most]), note, wide=True, sheet=t("Plan"))]
        if rows
        else []
    )


def job_sheets(plan: Plan, t: Translator) -> list[Table]:
    """One to print for each round, with a box to tick."""
    sheets = []
    for number, own in enumerate(rounds_of(plan.tasks)[:_MOST_SHEETS], 1):
        tasks = [plan.tasks[at] for at in own.tasks]
        rows: list[Row] = [
            [
                "☐",
                task.part or task.component,
                task.instruction(t.lang),
                _state(task, t),
                task.minutes,
                " " * 30,
            ]
            for task in tasks
        ]
        columns = [
            Column(t("Done")),
            Column(t("Component")),
            Column(t("What to do")),
            Column(t("Machine")),
            Column(t("Minutes"), "d"),
            Column(t("What was found")),
        ]
        names = (
            f"R{number}",
            own.asset,
            frequency_name(parse_frequency(own.frequency), t),
            who(own.trade, t),
        )
        notes = [t("Machine: ………… Date: ………… By: …………")]
        if any(task.machine_may_run is False for task in tasks):
            notes.append(t("Isolate and lock the machine for work done while it is stopped."))
        if due := sorted(tasks[0].due.items(), key=lambda item: (item[1], item[0])):
            dates = [f"{name} {t.format_field(date, 'date')}" for name, date in due]
            notes.append(t("Next due, from the last renewal: {dates:list}.", dates=dates))
        caption = " – ".join(filter(None, names))
        sheets.append(Table(caption, columns, rows, " ".join(notes), sheet=t("Job sheets")))
    return sheets


def schedule(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    months = [
        MONTHLY.after(plan.start.replace(day=1), step) for step in range(12 + (plan.start.day > 1))
    ]
    rows: list[Row] = []
    for number, task in _numbered(plan)[:most]:
        dates, cells = plan.dates(task), []
        for month in months:
            days = [date.day for date in dates if date.replace(day=1) == month]
            text = ", ".join(map(str, days)) if len(days) < 6 else f"{days[0]}–{days[-1]}"
            cells.append(Cell(text, fill=_MEASURED if days else None))
        rows.append([number, subject(task), *cells])
    columns = [
        Column(t("No."), "d"),
        Column(t("Subject")),
        *(Column(t.format_field(month, "month")) for month in months),
    ]
    return (
        [
            Table(
                t("Twelve-month schedule"),
                columns,
                rows,
                t("Each cell gives the days of the month."),
                wide=True,
                sheet=t("Schedule"),
            )
        ]
        if rows
        else []
    )


def spares(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    parts = plan.spares[:most]
    figures = {
        "action": Column(t("Past actions")),
        "expected_failures": Column(t("Failures expected"), "f1"),
        "planned": Column(t("Planned exchanges"), "d"),
        "stock": Column(t("Spares for a year"), "d"),
        "service": Column(t("Chance that they suffice"), "%0"),
    }
    shown = [name for name in figures if name == "stock" or any(getattr(p, name) for p in parts)]
    rows: list[Row] = [[subject(part), *(getattr(part, name) for name in shown)] for part in parts]
    columns = [Column(t("Subject")), *(figures[name] for name in shown)]
    note = t(
        "From the forecast, with one spare for each failure. With a short delivery time, a "
        "smaller stock will do."
    )
    return [Table(t("Spares"), columns, rows, note, sheet=t("Spares"))] if rows else []
