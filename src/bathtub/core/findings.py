"""Doubts and refusals, as data. `report.wording` puts them into French or English."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from bathtub.core.finding_codes import Code
from bathtub.core.proposals import ReadingState
from bathtub.core.questions import Question
from bathtub.core.results import HIDDEN, Result, wording

Severity = Literal["info", "warning"]


@dataclass(frozen=True, slots=True)
class Finding(Result):
    """A doubt about the data or a model. Rows are numbered as a spreadsheet numbers them."""

    code: Code
    severity: Severity = "warning"
    asset: str | None = None
    rows: tuple[int, ...] = ()
    values: Mapping[str, Any] = field(default_factory=dict, metadata=HIDDEN)

    def message(self, lang: str = "en") -> str:
        """The finding as a sentence, in "en" or "fr"."""
        return wording[0](self, lang)

    def to_dict(self) -> dict[str, Any]:
        return {**Result.to_dict(self), "message": self.message()}


class Refusal(Exception):
    """The input cannot give a result. `values` holds what the message needs to name the remedy.

    An answer to one of its `questions`, where it has any, lifts it. `reading` has the candidates
    for each role, if a table was found.
    """

    def __init__(
        self,
        code: Code,
        /,
        *,
        file: str | None = None,
        rows: Iterable[int] = (),
        column: str | None = None,
        **values: Any,
    ) -> None:
        super().__init__(code)
        self.code = code
        self.file = file
        self.rows = tuple(rows)
        self.column = column
        self.values = values
        self.questions: tuple[Question, ...] = ()
        self.reading: ReadingState | None = None

    def message(self, lang: str = "en") -> str:
        """The refusal as a sentence, in "en" or "fr"."""
        return wording[0](self, lang)

    def __str__(self) -> str:
        return self.message()


def for_asset(findings: Iterable[Finding], asset: str | None) -> tuple[Finding, ...]:
    """The findings of a model, once it is known which asset it describes."""
    return tuple(replace(finding, asset=asset) for finding in findings)
