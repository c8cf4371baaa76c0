"""What the confirming screen of a task list shows: its tasks as read, and its frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass

from bathtub.decisions.present.listed_task import FrequencyWording, ListedTask, TaskList
from bathtub.report.sections.follow.recurrence_names import recurrence_name
from bathtub.report.wording.plan.task_list_messages import WHY_UNREAD
from bathtub.tables.table import Table
from bathtub.web.visit import Visit

_PAGE_LINES = 25
# A list with more wordings than this has the wrong column of frequencies.
_MOST_WORDINGS = 300


@dataclass(frozen=True, slots=True)
class WordingLine:
    """A wording of a frequency, with its meaning or the reason why it has none, in words."""

    wording: FrequencyWording
    meaning: str
    stated: str


@dataclass(frozen=True, slots=True)
class TaskListScreen:
    """One page of the tasks, each with its recurrence in words, and the wordings.

    `left_out` holds the number and the cells of each row pointed to that is not a task.
    """

    lines: Sequence[tuple[ListedTask, str]]
    left_out: Sequence[tuple[int, str]]
    page: int
    pages: int
    open_wordings: Sequence[WordingLine]
    read_wordings: Sequence[WordingLine]
    undated: int
    inactive: int


def task_list_screen(visit: Visit, task_list: TaskList, table: Table) -> TaskListScreen:
    """Return the screen, with all the tasks or those on the rows that the address lists."""
    t, stored = visit.t, visit.workspace.contents.task_list_options
    offsets: dict[str | None, int] = {part.label: part.offset for part in table.parts}
    by_row = {task.row + offsets.get(task.sheet, 0): task for task in task_list.tasks}
    pointed = set(visit.query_rows())
    tasks = [task for row, task in by_row.items() if row in pointed or not pointed]
    left_out = [
        (row - (table.parts[part].offset if table.parts else 0), table.cells.row(position))
        for position, (row, part) in enumerate(
            zip(table.rows.tolist(), table.part_of(table.rows).tolist(), strict=True)
        )
        if row in pointed and row not in by_row
    ]
    on_page, page, pages = visit.paged(tasks, _PAGE_LINES)

    def line(wording: FrequencyWording) -> WordingLine:
        meaning = recurrence_name(wording.recurrence, t) or t("No fixed frequency")
        if wording.is_open:
            meaning = t("Not read, because {reason}", reason=t(WHY_UNREAD[wording.state]))
        return WordingLine(wording, meaning, stored.get(f"frequency:{wording.text}", ""))

    wordings = sorted(task_list.frequencies, key=lambda w: (not w.is_open, -len(w.rows)))
    lines = [line(wording) for wording in wordings[:_MOST_WORDINGS]]
    return TaskListScreen(
        lines=[(task, recurrence_name(task.recurrence, t)) for task in on_page],
        left_out=[(row, " | ".join(filter(None, cells))) for row, cells in left_out],
        page=page,
        pages=pages,
        open_wordings=[line for line in lines if line.wording.is_open or line.stated],
        read_wordings=[line for line in lines if not (line.wording.is_open or line.stated)],
        undated=sum(task.recurrence is None for task in task_list.tasks),
        inactive=sum(not task.is_active for task in task_list.tasks),
    )
