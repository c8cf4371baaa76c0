"""Telling a list of preventive tasks from a log of failures."""

import re
from collections.abc import Sequence

from bathtub.tables.cells.text import words
from bathtub.tables.column_profile import Profile
from bathtub.tables.frequency_columns import is_wording, names_frequency, tick_columns
from bathtub.tables.table import Table

_TASK_WORD = re.compile(r"(?:task|tache|tarea|tarefa|job|operation|activit|actividad|atividade)\w*")
# A task list may say when a task was last done or is next due. Any other date is that of an event.
_SCHEDULE_WORD = re.compile(r"last|next|due|derniere?|prochaine?|echeance|ultim[oa]|proxim[oa]")


def task_list_signs(table: Table) -> list[str]:
    """Return the headers that show the table to be a task list, or none if it may be a log.

    A task list says how often most of its rows are done, and tells of no failure and no event.
    """
    columns = table.profiles[: len(table.typed_headers)]
    signs = [column for column in columns if _gives_frequencies(column, table)]
    if not signs and _names_tasks(table):
        signs = tick_columns(columns) or _columns_by_unit(columns)
    if not signs or any(_tells_of_events(column) for column in columns if column not in signs):
        return []
    return [column.header for column in signs]


def _names_tasks(table: Table) -> bool:
    return any(_TASK_WORD.fullmatch(word) for leaf in table.leaves for word in words(leaf))


def _columns_by_unit(columns: Sequence[Profile]) -> list[Profile]:
    """Return the columns such as "Weeks" and "Months", if each row fills only some of them.

    The day, the month and the year of a date, or the parts of a duration, fill the same rows.
    """
    from bathtub.tables.cells.intervals import names_unit

    by_unit = [
        column
        for column in columns
        if len(column.leaf) > 1 and names_unit(column.leaf) and column.is_bare_number
        if column.unit in ("d", "w", "mo", "y")
    ]
    return by_unit if len(by_unit) > 1 and sum(c.filled for c in by_unit) <= 1 else []


def _is_weeks_or_more(text: str) -> bool:
    return bool(re.search(r"(?i)week|sem|m[oe]|year|\ban", text))


def _gives_frequencies(column: Profile, table: Table) -> bool:
    if not names_frequency(column.leaf) or column.filled < 0.5:
        return False
    if column.is_bare_number:
        from bathtub.tables.cells.intervals import names_unit

        # A bare "Frequency" counts failures, and "Interval (days)" alone may be times between them.
        beside = table.profiles[column.index + 1 : column.index + 2]
        has_unit = any(map(names_unit, words(column.leaf))) or any(
            other.share_that(names_unit) >= 0.5 for other in beside
        )
        return has_unit and _names_tasks(table)
    # Times between failures are given in hours or days, and seldom in whole months.
    return column.share_that(is_wording) >= 0.5 and (
        column.share(r"\d") < 0.5
        or _names_tasks(table)
        or column.share_that(_is_weeks_or_more) > 0.5
    )


def _tells_of_events(column: Profile) -> bool:
    if "failure" in column.meanings:
        return True
    is_scheduled = any(map(_SCHEDULE_WORD.fullmatch, words(column.header)))
    is_dated = column.is_date and (not column.is_bare_number or "date" in column.meanings)
    return is_dated and not is_scheduled
