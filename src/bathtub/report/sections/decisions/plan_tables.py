"""The plan's tables: its rounds and job sheets, the work done once, and the schedule."""

from collections.abc import Sequence

from bathtub.decisions.plan.frequency import GRID, MONTHLY
from bathtub.decisions.plan.maintenance_plan import (
    Plan,
    Task,
    frequency_of,
    hours_a_year,
    is_recurring,
    recurrence_of,
    rounds_of,
    trade_of,
    year_of,
)
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.series import one_off_date
from bathtub.report import terms
from bathtub.report.document import (
    Cell,
    Column,
    Row,
    Table,
)
from bathtub.report.language import Translator, shortened
from bathtub.report.sections.decisions.schedule_notes import schedule_note
from bathtub.report.sections.follow.recurrence_names import recurrence_name
from bathtub.report.wording.plan.work_order_messages import frequency_name

# Blue marks a frequency that rests on the log, yellow a typical one, and grey the plant's own.
_BLUE, _YELLOW, _GREY = "#cfe0f0", "#fdf0d5", "#e6e9ed"
_LONGEST_ACTION = 90  # characters that fit in a cell
# A large plant can have thousands of rounds: too many job sheets for one report.
_MOST_JOB_SHEETS = 150
# A weekly task has up to five dates in a month. More than that are shown as a range.
_MOST_DAYS_LISTED = 5


def subject(task: Task) -> str:
    """Return what a task is for, as "asset / component (part)"."""
    name = " / ".join(filter(None, (task.asset, task.component)))
    part = task.part
    return f"{name} ({part.lower()})" if part and part != task.component else name


def _coded(task: Task, name: str) -> str:
    """Return a name after the plant's own code for the task, if the task has one."""
    return f"{task.code} – {name}" if task.code else name


def operation(task: Task, t: Translator) -> str:
    """Return the name of a task's operation, such as "Inspection"."""
    return terms.term(t, terms.OPERATIONS, task.operation)


def trade_name(trade: str | None, t: Translator) -> str:
    """Return the name of a trade as a label, which is never blank."""
    return performer_name(trade, t) or t("Trade not given")


def performer_name(code: str | None, t: Translator) -> str:
    """Return the name of a performer or of a trade, such as "Operator" or "Mechanic"."""
    return terms.term(t, {**terms.PERFORMERS, **terms.TRADES}, code)


def _numbered_tasks(plan: Plan) -> list[tuple[int, Task]]:
    """Return (number, task) for each periodic task, numbered from 1 in the order of the rounds."""
    tasks = [plan.tasks[position] for round_ in rounds_of(plan.tasks) for position in round_.tasks]
    return list(enumerate(tasks, 1))


def _machine_state(task: Task, t: Translator) -> str:
    """Return "Running" or "Stopped" for the machine during a task, or "" if that is unknown."""
    if task.machine_may_run is None:
        return ""
    state = t("Running") if task.machine_may_run else t("Stopped")
    return state.replace(" ", "\u00a0")


def used_columns(columns: Sequence[Column], rows: Sequence[Row]) -> tuple[list[Column], list[Row]]:
    """Return (columns, rows) without the columns that are blank in every row."""
    used = [
        index for index in range(len(columns)) if any(row[index] not in (None, "") for row in rows)
    ]
    return [columns[index] for index in used], [[row[index] for index in used] for row in rows]


def _with_machines(name: str | None, machines: Sequence[str], t: Translator) -> str:
    """Return a name followed by its machines, unless it has one machine, which it then names."""
    listed = t.format_field(machines, "list")
    return f"{name} ({listed})" if name and len(machines) > 1 else name or listed


def rounds_table(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    """Return a table of the first `most` rounds, with the work and the stakes of each."""
    rounds = rounds_of(plan.tasks)
    rows: list[Row] = []
    first = 1  # The number of the round's first task, as the other tables give it.
    for number, round_ in enumerate(rounds[:most], 1):
        tasks = [plan.tasks[position] for position in round_.tasks]
        last = first + len(tasks) - 1
        rows.append(
            [
                f"R{number}",
                _with_machines(round_.asset, round_.assets, t),
                recurrence_name(recurrence_of(tasks[0]), t),
                performer_name(round_.trade, t),
                f"{first}–{last}" if last > first else str(first),
                round_.minutes or None,
                round_.hours_a_year or None,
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
        "The downtime and the cost addressed are next year's forecast if nothing is done. The "
        "tasks will not prevent all such failures."
    )
    if uncounted := sum(
        bool(task.meter_interval) and task.meter_a_year is None for task in plan.tasks
    ):
        note += " " + t.plural(
            "{n:d} task follows a meter whose yearly use is unknown, so the work that the meter "
            "brings is not counted.",
            "{n:d} tasks follow a meter whose yearly use is unknown, so the work that the meter "
            "brings is not counted.",
            uncounted,
        )
    if most and len(rounds) > most:
        note += " " + t("The first {n} rounds. The plan's own report lists them all.", n=most)
    if not rows:
        return []
    return [Table(t("Rounds and workload"), *used_columns(columns, rows), note, sheet=t("Plan"))]


def task_grid(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    """Return a table of the first `most` periodic tasks, with a mark under each one's frequency."""
    numbered = _numbered_tasks(plan)
    rows: list[Row] = []
    for number, task in numbered[:most]:
        every, recurrence = frequency_of(task), recurrence_of(task)
        mark_says_all = every in GRID and recurrence == Recurrence(every)
        sign, fill = ("○", _YELLOW) if task.default else ("●", _BLUE)
        if task.verdict == "keep":
            sign, fill = "■", _GREY
        mark = Cell(sign, fill=fill)
        rows.append(
            [
                number,
                _with_machines(_coded(task, subject(task)), task.assets, t),
                operation(task, t),
                task.instruction(t.lang),
                task.level,
                performer_name(trade_of(task), t),
                _machine_state(task, t),
                *(mark if every == frequency else "" for frequency in GRID),
                "" if mark_says_all else Cell(recurrence_name(recurrence, t), fill=fill),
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
        "{key}. ● The frequency rests on the log. ○ The frequency is a typical one. Check typical "
        "frequencies, levels, trades and durations against the maker's manual.",
        key=key,
    )
    if any(task.verdict == "keep" for _, task in numbered[:most]):
        note += " " + t("■ The frequency is that of the present plan.")
    if len(rows) < len(numbered):
        note += " " + t("The first {n} tasks. The plan's own report lists them all.", n=len(rows))
    return [Table(t("Periodic tasks"), columns, rows, note, wide=True, sheet=t("Plan"))]


def basis_table(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    """Return a table of the evidence behind each of the first `most` periodic tasks."""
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
            shortened(task.action or "", _LONGEST_ACTION),
        ]
        for number, task in _numbered_tasks(plan)[:most]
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
    if not rows:
        return []
    columns, rows = used_columns(columns, rows)
    return [Table(t("What each task rests on"), columns, rows, wide=True, sheet=t("Plan"))]


def one_off_work(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    """Return a table of the first `most` tasks that do not recur.

    A task of the present plan whose frequency could not be read is no such task.
    """
    year = year_of(plan)
    rows: list[Row] = [
        [
            _with_machines(_coded(task, subject(task)), task.assets, t),
            operation(task, t),
            task.instruction(t.lang),
            task.first_due and one_off_date(task.first_due, year, shutdown=task.shutdown),
            task.downtime_a_year,
            task.basis(t.lang),
        ]
        for task in plan.tasks
        if not is_recurring(task) and task.verdict is None
    ]
    columns = [
        Column(t("Subject")),
        Column(t("Operation")),
        Column(t("What to do")),
        Column(t("Due date"), "date"),
        Column(t("Failure downtime addressed (h/year)"), "n2"),
        Column(t("Basis")),
    ]
    if not rows:
        return []
    note = ""
    if most and len(rows) > most:
        note = t("The first {n} tasks. The plan's own report lists them all.", n=most)
    caption = t("Work to do once, or on failure")
    return [Table(caption, *used_columns(columns, rows[:most]), note, wide=True, sheet=t("Plan"))]


def job_sheets(plan: Plan, t: Translator) -> list[Table]:
    """Return a sheet to print for each round, with a box to tick for each task."""
    sheets = []
    for number, round_ in enumerate(rounds_of(plan.tasks)[:_MOST_JOB_SHEETS], 1):
        tasks = [plan.tasks[position] for position in round_.tasks]
        rows: list[Row] = [
            [
                "☐",
                _coded(task, task.part or task.component),
                task.instruction(t.lang),
                _machine_state(task, t),
                task.minutes,
                " " * 30,  # Room to write by hand.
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
            round_.asset,
            recurrence_name(recurrence_of(tasks[0]), t),
            performer_name(round_.trade, t),
        )
        notes = [t("Machine: ………… Date: ………… By: …………")]
        if len(round_.assets) > 1:
            notes.insert(0, t("On these machines: {names}.", names=", ".join(round_.assets)))
        if any(task.machine_may_run is False for task in tasks):
            notes.append(t("Isolate and lock the machine for work done while it is stopped."))
        if due := sorted((date, machine) for machine, date in tasks[0].due.items()):
            dates = [f"{machine} {t.format_field(date, 'date')}" for date, machine in due]
            notes.append(t("Next due, from the last renewal: {dates:list}.", dates=dates))
        caption = " – ".join(filter(None, names))
        sheets.append(Table(caption, columns, rows, " ".join(notes), sheet=t("Job sheets")))
    return sheets


def schedule(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    """Return a table of the days on which each periodic task is due, with a column a month."""
    # A year that starts after the first of a month touches thirteen months.
    month_count = 13 if plan.start.day > 1 else 12
    months = [MONTHLY.after(plan.start.replace(day=1), step) for step in range(month_count)]
    numbered = _numbered_tasks(plan)
    rows: list[Row] = []
    for number, task in numbered[:most]:
        days_by_month: dict[tuple[int, int], list[int]] = {}
        for date in plan.dates(task):
            days_by_month.setdefault((date.year, date.month), []).append(date.day)
        cells = [_days_cell(days_by_month.get((month.year, month.month), [])) for month in months]
        needs_words = task.meter_interval or task.floating or task.shutdown
        words = recurrence_name(recurrence_of(task), t) if needs_words else ""
        rows.append([number, _coded(task, subject(task)), *cells, words])
    if not rows:
        return []
    columns = [
        Column(t("No."), "d"),
        Column(t("Subject")),
        *(Column(t.format_field(month, "month")) for month in months),
        Column(t("Frequency")),
    ]
    if not any(row[-1] for row in rows):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    note = schedule_note(plan, t)
    if len(rows) < len(numbered):
        note += " " + t("The first {n} tasks. The workbook lists them all.", n=len(rows))
    return [Table(t("Twelve-month schedule"), columns, rows, note, wide=True, sheet=t("Schedule"))]


def _days_cell(days: Sequence[int]) -> Cell:
    """Return a task's days in one month, or their range and their number if they are many."""
    if len(days) > _MOST_DAYS_LISTED:
        return Cell(f"{days[0]}–{days[-1]} ({len(days)}×)", fill=_BLUE)
    return Cell(", ".join(map(str, days)), fill=_BLUE if days else None)
