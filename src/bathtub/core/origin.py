"""What a result was made from, and the command that gives it again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from bathtub.core.as_read import AsRead
from bathtub.core.findings import Finding
from bathtub.core.option_specs import words_for
from bathtub.core.questions import Question
from bathtub.core.results import Result, Source

UNSAVED = "FILE"
"""Stands in a command for data that a program gave as arrays or objects."""


@dataclass(frozen=True, slots=True)
class Command:
    """`files` are named without their folder, so the command runs beside them."""

    name: str
    files: Sequence[str] = ()
    options: Sequence[str] = ()

    @property
    def words(self) -> tuple[str, ...]:
        files = (f"./{name}" if name.startswith("-") else name for name in self.files)
        return (*self.name.split(), *files, *self.options)

    def as_option(self, flag: str) -> list[str]:
        """Its files and options, for a command that takes those files under `flag`."""
        return [*(word for name in self.files for word in (flag, name)), *self.options]


@dataclass(frozen=True, slots=True)
class Origin:
    """`language` is that of the headers, and `findings` are those raised in reading."""

    command: Command = Command("")
    sources: tuple[Source, ...] = ()
    language: str | None = None
    read: AsRead | None = None
    findings: tuple[Finding, ...] = ()

    @property
    def names(self) -> str:
        return ", ".join(source.name for source in self.sources)

    def open_questions(self) -> list[Finding]:
        """A warning in place of the questions, for a result whose options cannot answer them."""
        if self.read is None or not self.read.questions:
            return []
        values = {"file": self.read.source.name, "question": self.read.questions[0]}
        return [Finding("open-questions", values=values)]


class FromTable(Result):
    """Base of the results that may have been read from a table."""

    __slots__ = ()

    @property
    def questions(self) -> tuple[Question, ...]:
        """Where a second reading of the table would change the figures."""
        read = origin_of(self).read
        return read.questions if read else ()


def origin_of(result: object) -> Origin:
    """Results keep it under `_origin`, out of the public interface."""
    return getattr(result, "_origin", Origin())


def calculated(name: str, /, **keywords: object) -> Origin:
    """The origin of a result that rests on figures alone, each spelled as its option."""
    return Origin(Command(name, (), words_for(keywords)))


R = TypeVar("R", bound=Result)


def with_options(result: R, options: Sequence[str]) -> R:
    """The result, with more options in its command."""
    origin = origin_of(result)
    command = replace(origin.command, options=[*origin.command.options, *options])
    return replace(result, _origin=replace(origin, command=command))  # type: ignore[type-var]
