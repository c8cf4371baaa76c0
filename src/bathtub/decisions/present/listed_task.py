"""A task as it stands in the plant's own list."""

import datetime as dt
from dataclasses import dataclass

from bathtub.decisions.schedule.recurrence import Recurrence


@dataclass(frozen=True, slots=True)
class ListedTask:
    """One row of a task list, under its number in the spreadsheet.

    `key` names the task from one version of the list to the next. `asset` is a machine or a family,
    and `component` a part, as the list writes them. `frequency_text` is the frequency as it is
    written, and `recurrence` is None if that was not understood. `code` is the plant's own number
    for the task. `required_by` is "law", "safety" or "maker" if the list says so. `sheet` names the
    row's sheet if several were read.
    """

    key: str
    row: int
    text: str
    asset: str | None = None
    component: str | None = None
    frequency_text: str | None = None
    recurrence: Recurrence | None = None
    minutes: float | None = None
    trade: str | None = None
    code: str | None = None
    required_by: str | None = None
    is_active: bool = True
    last_done: dt.date | None = None
    next_due: dt.date | None = None
    sheet: str | None = None
