"""What people record while they follow a plan. The names of the fields are stored."""

import datetime as dt
import hashlib
import json
from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta

# Saved work can come from anyone. These caps lie far above any real value, and keep out nonsense.
HIGHEST_READING = 1e12
LONGEST_NOTE = 2000

Amount = Annotated[float, Meta(ge=0, le=HIGHEST_READING)]


@dataclass(frozen=True, slots=True)
class Tick:
    """A task that was done on one machine, or that was `skipped` on purpose.

    `task` is the task's `id`, and `asset` is empty for a task that names no machine. `due` is the
    due date that the tick answers, if it is known. `reading` is that of the task's meter.
    `found` is what the technician found, in the technician's words, or the reason for a skip.
    """

    task: str
    asset: str
    date: dt.date
    due: dt.date | None = None
    reading: Amount | None = None
    found: Annotated[str, Meta(max_length=LONGEST_NOTE)] = ""
    skipped: bool = False


@dataclass(frozen=True, slots=True)
class MeterReading:
    """What a meter of a machine showed on a date. `name` tells two meters of one unit apart."""

    asset: str
    unit: str
    date: dt.date
    value: Amount
    name: str = ""


@dataclass(frozen=True, slots=True)
class MeterAnswer:
    """Why the meter of `asset` fell, or rose impossibly fast, at its reading of `date`.

    A slip is a wrong reading: the earlier of the two, or the later. After a rollover or a
    replacement, the meter counted up to `old_end` and went on from `new_start`.
    """

    asset: str
    date: dt.date
    cause: Literal["earlier_slip", "later_slip", "rollover", "replacement", "both_right"]
    old_end: Amount = 0.0
    new_start: Amount = 0.0


def key_of(*parts: object) -> str:
    """Return the key under which a record is stored, from the values that tell it from others."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:16]


def tick_key(tick: Tick) -> str:
    """Return the key of a new tick. A form that is sent twice gives the same key twice."""
    return key_of(tick.task, tick.asset, tick.date, tick.due)


def reading_key(reading: MeterReading) -> str:
    """Return the key of a typed reading. A meter has one typed reading on a date."""
    return key_of(reading.asset, reading.unit, reading.name, reading.date)
