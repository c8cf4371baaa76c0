"""The reading of a file that its owner is asked to confirm: columns, work codes and sheets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from bathtub.core.results import HIDDEN, Result

State = Literal["sure", "confirmed", "proposed"]


@dataclass(frozen=True, slots=True)
class Candidate(Result):
    """The columns that could fill a role, such as the downtime. No `columns` leaves it empty.

    `samples` are a few of the cells. `header` is the text that chooses this candidate in the
    keyword `columns=`. `terms` are the named points that add up to the candidate's score.
    """

    columns: tuple[str, ...]
    samples: tuple[str, ...]
    role: str = field(metadata=HIDDEN)
    header: str = field(metadata=HIDDEN)
    terms: Mapping[str, float] = field(default_factory=dict, metadata=HIDDEN, repr=False)

    @property
    def options(self) -> tuple[str, str]:
        """The words of a command line that choose this candidate."""
        return "--column", f"{self.role}={self.header}"

    def to_dict(self) -> dict[str, Any]:
        return {**Result.to_dict(self), "options": list(self.options)}


@dataclass(frozen=True, slots=True)
class WorkCode(Result):
    """One value in the column of work types, and the `kind` of work that it is read as.

    `rows` counts the rows that have this value, and `samples` are the wordings of two such rows.
    `guessed` is true if the owner did not state the kind, and the value does not plainly name it.
    """

    value: str
    rows: int
    kind: str
    samples: tuple[str, ...] = ()
    guessed: bool = field(default=False, metadata=HIDDEN)


@dataclass(frozen=True, slots=True)
class Sheet:
    """A sheet or a file that could be read, under the name that `sheet=` takes."""

    name: str
    rows: int
    headers: tuple[str, ...]
    is_read: bool


@dataclass(frozen=True, slots=True)
class ReadingState(Result):
    """How far the reading of a file can be trusted, and what else could have been chosen.

    `state` is "sure" if nothing was left to judgement, "confirmed" if the owner has stated or
    accepted the whole reading, and otherwise "proposed". For each role, the first of the
    `candidates` is the one that was used.
    """

    state: State
    candidates: Mapping[str, tuple[Candidate, ...]] = field(default_factory=dict, repr=False)
    codes: tuple[WorkCode, ...] = field(default=(), repr=False)
    sheets: tuple[Sheet, ...] = field(default=(), metadata=HIDDEN, repr=False)
