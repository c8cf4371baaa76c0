"""How a file was read, as its owner is asked to confirm it: the columns offered, and the codes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from bathtub.core.results import HIDDEN, Result

State = Literal["sure", "confirmed", "proposed"]


@dataclass(frozen=True, slots=True)
class Candidate(Result):
    """One way to fill a role. Empty `columns` means none, and `header` is as `columns=` takes it.

    `terms` are the named points that make up its score.
    """

    columns: tuple[str, ...]
    samples: tuple[str, ...]
    role: str = field(metadata=HIDDEN)
    header: str = field(metadata=HIDDEN)
    terms: Mapping[str, float] = field(default_factory=dict, metadata=HIDDEN, repr=False)

    @property
    def options(self) -> tuple[str, str]:
        """The words of a command line that choose it."""
        return "--column", f"{self.role}={self.header}"

    def to_dict(self) -> dict[str, Any]:
        return {**Result.to_dict(self), "options": list(self.options)}


@dataclass(frozen=True, slots=True)
class WorkCode(Result):
    """A value of the column that tells the kind of work, with two of its rows' wordings.

    It is `guessed` if the owner did not state its kind, and its words do not plainly say it.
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
    """`state` is sure if nothing was left to judgement, confirmed if the owner has stated or
    accepted all of it, and otherwise proposed. The first of each role's `candidates` was used.
    """

    state: State
    candidates: Mapping[str, tuple[Candidate, ...]] = field(default_factory=dict, repr=False)
    codes: tuple[WorkCode, ...] = field(default=(), repr=False)
    sheets: tuple[Sheet, ...] = field(default=(), metadata=HIDDEN, repr=False)
