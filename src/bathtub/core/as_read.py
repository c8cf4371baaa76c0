"""How a table was read, as a report or the app shows it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bathtub.core.findings import Finding
from bathtub.core.proposals import ReadingState
from bathtub.core.questions import Question
from bathtub.core.results import Source


@dataclass(frozen=True, slots=True)
class AsRead:
    """How a table was read: the header of each role, the other headers, and what is in doubt."""

    source: Source
    rows: int
    columns: Mapping[str, str]
    unread: tuple[str, ...]
    questions: tuple[Question, ...] = ()
    reading: ReadingState | None = None
    implausible: Finding | None = None
    units: Mapping[str, str] = field(default_factory=dict)  # those that no header names
