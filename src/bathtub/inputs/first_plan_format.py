"""Telling which exchanges were edited in a plan workbook of version 1.

That version does not record the frequency that Bathtub wrote. But its second sheet has the dates
that this frequency gave, and they stay as they were when people edit the first sheet.
"""

import datetime as dt
import re
from collections.abc import Sequence

from bathtub.decisions.plan.frequency import MONTHLY, PRACTICAL, YEARLY, Frequency
from bathtub.decisions.plan.maintenance_plan import Task, frequency_of
from bathtub.decisions.schedule.rescheduled import without_figures
from bathtub.inputs.plan_as_written import Edits, has_saving, is_exchange
from bathtub.tables.cells.text import fold
from bathtub.tables.formats import workbook

# A cell of the schedule lists the days of a month, or gives the first and the last of over five.
_DAYS_OF_MONTH = re.compile(r"\d\d?(?:(?:, | ?[–-] ?)\d\d?)*")
_MOST_DAYS_LISTED = 5
# Work counted in months kept its weekday: "the last Monday" wanders from the 22nd to the 31st.
_WANDER = dt.timedelta(days=9)


def edits_in_first_format(
    data: bytes, tasks: Sequence[Task], start: dt.date, is_republished: bool
) -> tuple[Edits, list[int]]:
    """Return the edits, and the positions of the savings that could be neither kept nor faulted.

    `start` is the first day of the workbook's schedule. If the workbook `is_republished`, its
    schedule may have been drawn after an edit.
    """
    schedules = _schedules(data, start)
    edits, unsure = Edits([], [], {}, {}, []), []
    for position, task in enumerate(tasks):
        # A check may give a break-even ratio too, which does not depend on its own frequency.
        if not (is_exchange(task) or task.saving is not None or task.due):
            edits.tasks.append(task)
            continue
        every, candidates = frequency_of(task), schedules.get(_subject(task), [])
        dates = next((dates for dates in candidates if every and _gives(every, dates, start)), None)
        if dates is not None:
            candidates.remove(dates)
        # An exchange by distance had no frequency if the yearly distance was unknown.
        is_as_written = dates is not None if every else not candidates
        if is_as_written and is_exchange(task) and not task.meter_interval:
            edits.intact[str(position)] = task.component
            is_proven = not every or (len(dates or ()) > 1 and not is_republished)
            if has_saving(task) and not is_proven:
                unsure.append(position)
        else:
            edits.changed[str(position)] = task.component
            edits.added.extend([] if has_saving(task) else [task.component])
            edits.withdrawn.extend([position] if has_saving(task) else [])
            task = without_figures(task) if has_saving(task) else task
        edits.tasks.append(task)
    return edits, unsure


def _subject(task: Task) -> str:
    """Return the name of a task in the schedule of version 1, in a form to compare."""
    part = task.part if task.part != task.component else None
    return fold(" ".join(filter(None, (task.asset, task.component, part))))


def _schedules(data: bytes, start: dt.date) -> dict[str, list[list[dt.date]]]:
    """Return the dates on each line of the schedule, by the line's subject."""
    months = [MONTHLY.after(start.replace(day=1), step) for step in range(12 + (start.day > 1))]
    schedules: dict[str, list[list[dt.date]]] = {}
    for grid in workbook.read_sheets(data):
        if isinstance(grid, tuple) or grid.cells.width < 2 + len(months):
            continue
        for number, subject, *cells in grid.cells.rows():
            texts = [(month, cell) for month, cell in zip(months, cells, strict=False) if cell]
            is_line = subject and (number or "").isdigit()
            if is_line and all(_DAYS_OF_MONTH.fullmatch(cell) for _, cell in texts):
                dates = [
                    month + dt.timedelta(days=int(day) - 1)
                    for month, cell in texts
                    for day in re.findall(r"\d+", cell)
                ]
                schedules.setdefault(fold(subject), []).append(dates)
    return schedules


def _gives(every: Frequency, dates: Sequence[dt.date], start: dt.date) -> bool:
    """Say whether a frequency gives the `dates` of a line of the schedule, from the first one."""
    end = YEARLY.after(start, 1)
    if not dates:
        return every in PRACTICAL and every.days > YEARLY.days - _WANDER.days
    if every.unit in ("day", "week"):
        by_month: dict[tuple[int, int], list[dt.date]] = {}
        for date in every.dates(dates[0], end):
            by_month.setdefault((date.year, date.month), []).append(date)
        shown = (
            [days[0], days[-1]] if len(days) > _MOST_DAYS_LISTED else days
            for days in by_month.values()
        )
        return [date for days in shown for date in days] == list(dates)
    is_in_step = all(
        abs(date - every.after(dates[0], step)) <= _WANDER for step, date in enumerate(dates)
    )
    return is_in_step and every.after(dates[0], len(dates)) >= end - _WANDER
