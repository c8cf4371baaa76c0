"""How a table was read, as a report or the app shows it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bathtub.core.findings import Finding
from bathtub.core.proposals import ReadingState
from bathtub.core.questions import Question
from bathtub.core.results import Source


@dataclass(frozen=True, slots=True)
class AsRead:
    """The columns that were used, the columns that were not, and the doubts that remain."""

    source: Source
    rows: int
    columns: Mapping[str, str]  # the header that was used for each role
    unread: tuple[str, ...]  # the other headers
    questions: tuple[Question, ...] = ()
    reading: ReadingState | None = None
    implausible: Finding | None = None  # the warning that the figures cannot be right, if any
    units: Mapping[str, str] = field(default_factory=dict)  # by role, where no header gives one
