"""What people record while they follow a plan. The names of the fields are stored."""

import datetime as dt
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Tick:
    """A task that was done on one machine, or that was `skipped` on purpose.

    `task` is the task's `id`, and `asset` is empty for a task that names no machine. `due` is the
    due date that the tick answers, if it is known. `reading` is that of the task's meter.
    `found` is what the technician found, in the technician's words.
    """

    task: str
    asset: str
    date: dt.date
    due: dt.date | None = None
    reading: float | None = None
    found: str = ""
    skipped: bool = False


@dataclass(frozen=True, slots=True)
class MeterReading:
    """What a meter of a machine showed on a date. `name` tells two meters of one unit apart."""

    asset: str
    unit: str
    date: dt.date
    value: float
    name: str = ""
