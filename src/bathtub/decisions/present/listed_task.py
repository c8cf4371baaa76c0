"""The plant's own list of tasks, as it was read."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any

from bathtub.core.findings import Finding
from bathtub.core.origin import Origin
from bathtub.core.proposals import ReadingState
from bathtub.core.results import Result, plain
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


@dataclass(frozen=True, slots=True)
class FrequencyWording:
    """One way in which the list writes a frequency, and the rows that have it.

    `state` is "read" if the words say it, "stated" if the owner does, and "letter" if the other
    letters of the list do. Otherwise it says why the wording is not understood: "ambiguous",
    "zero", "no-unit", "uneven", "unscheduled", "too-long" or "unknown". `meanings` are then the
    likely ones.
    """

    text: str
    rows: tuple[int, ...]
    recurrence: Recurrence | None
    state: str
    meanings: tuple[str, ...] = ()

    @property
    def is_open(self) -> bool:
        """Whether the owner has yet to say what the wording means."""
        return self.recurrence is None and self.state != "stated"

    def to_dict(self) -> dict[str, Any]:
        recurrence = self.recurrence or Recurrence()
        return {
            "text": self.text,
            "rows": len(self.rows),
            "state": self.state,
            "frequency": str(recurrence.every) if recurrence.every else None,
            "meter_interval": recurrence.meter_interval,
            "meter_unit": recurrence.meter_unit,
            "shutdown": recurrence.shutdown,
        }


@dataclass(frozen=True, slots=True)
class TaskList(Result):
    """The tasks in the order of the file, with those that are not in use or have no frequency.

    `headings` is what the heading rows were taken to name, if there are any. `filled` lists the
    roles whose blank cells were taken to repeat the cell above.
    """

    tasks: tuple[ListedTask, ...]
    frequencies: tuple[FrequencyWording, ...] = ()
    headings: str | None = None
    filled: tuple[str, ...] = ()
    _origin: Origin = field(default=Origin(), repr=False)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self._origin.findings

    @property
    def reading(self) -> ReadingState | None:
        """How far the reading can be trusted, and the columns that could fill each role."""
        return self._origin.read.reading if self._origin.read else None

    def to_dict(self) -> dict[str, Any]:
        """Return how the list was read, as plain JSON values."""
        read = self._origin.read
        return {
            "source": plain(read and read.source),
            "tasks": len(self.tasks),
            "columns": dict(read.columns) if read else {},
            "reading": plain(self.reading),
            "frequencies": [wording.to_dict() for wording in self.frequencies],
        }
