"""Reading the task list that was uploaded to a saved study."""

from typing import TYPE_CHECKING

from bathtub.decisions.present.listed_task import TaskList
from bathtub.inputs.task_list.read_task_list import task_list_from
from bathtub.inputs.task_list.stored_choices import choices_from
from bathtub.inputs.task_list.task_sheets import TaskTable, read_task_table
from bathtub.tables.read_tables import named_stream

if TYPE_CHECKING:
    from bathtub.saved.saved_study import SavedStudy


def task_table_of(saved: "SavedStudy") -> TaskTable:
    """Return the cells of the uploaded task list, before any column has a role."""
    upload, stored = saved.contents.task_list, saved.contents.task_list_options
    assert upload is not None
    sheet, encoding = stored.get("sheet") or None, stored.get("encoding") or None
    return saved.memo(
        "task table",
        (upload, sheet, encoding),
        lambda: read_task_table(
            named_stream(saved.file(upload.sha256), upload.name), sheet, encoding
        ),
    )


def task_list_of(saved: "SavedStudy") -> TaskList:
    """Return the uploaded task list, as the stored choices read it."""
    upload, stored = saved.contents.task_list, saved.contents.task_list_options
    return saved.memo(
        "task list",
        (upload, stored),
        lambda: task_list_from(task_table_of(saved), choices_from(stored)),
    )
