"""Doubts and refusals, as data. `report.wording` turns them into sentences."""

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
    """A doubt about the data or a model. Rows are numbered as a spreadsheet numbers them.

    `values` holds the names and the figures that the message quotes.
    """

    code: Code
    severity: Severity = "warning"
    asset: str | None = None
    rows: tuple[int, ...] = ()
    values: Mapping[str, Any] = field(default_factory=dict, metadata=HIDDEN)

    def message(self, lang: str = "en") -> str:
        """Return the finding as a sentence, in "en" or "fr"."""
        return wording[0](self, lang)

    def to_dict(self) -> dict[str, Any]:
        return {**Result.to_dict(self), "message": self.message()}


class Refusal(Exception):
    """The input cannot give a result. `values` holds what the message needs to name the remedy.

    If the refusal has `questions`, answering one of them lets the file be read. If a table was
    found, `reading` lists the columns that could fill each role.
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
        """Return the refusal as a sentence, in "en" or "fr"."""
        return wording[0](self, lang)

    def __str__(self) -> str:
        return self.message()


def for_asset(findings: Iterable[Finding], asset: str | None) -> tuple[Finding, ...]:
    """Return copies of the findings that name `asset` as the asset which they are about."""
    return tuple(replace(finding, asset=asset) for finding in findings)
