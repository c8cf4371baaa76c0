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
"""The file name that a command shows when a program gave the data as arrays or objects."""


@dataclass(frozen=True, slots=True)
class Command:
    """A command line. Its `files` have no folder, so it must be run in the folder of the files."""

    name: str
    files: Sequence[str] = ()
    options: Sequence[str] = ()

    @property
    def words(self) -> tuple[str, ...]:
        """The words that follow `bathtub` on the command line."""
        # A file name that starts with a dash would be taken for an option.
        files = (f"./{name}" if name.startswith("-") else name for name in self.files)
        return (*self.name.split(), *files, *self.options)

    def as_option(self, flag: str) -> list[str]:
        """Return `flag` before each file, then the options, for use in another command."""
        return [*(word for name in self.files for word in (flag, name)), *self.options]


@dataclass(frozen=True, slots=True)
class Origin:
    """The files that a result was made from, how they were read, and the command to repeat it."""

    command: Command = Command("")
    sources: tuple[Source, ...] = ()
    language: str | None = None  # the language of the headers
    read: AsRead | None = None
    findings: tuple[Finding, ...] = ()  # the doubts that were raised in reading the files

    @property
    def names(self) -> str:
        """The names of the source files, between commas."""
        return ", ".join(source.name for source in self.sources)

    def open_questions(self) -> list[Finding]:
        """Return a warning if the reading left questions open, or else an empty list.

        The warning is for a result whose own command has no options to answer those questions.
        """
        if self.read is None or not self.read.questions:
            return []
        values = {"file": self.read.source.name, "question": self.read.questions[0]}
        return [Finding("open-questions", values=values)]


class FromTable(Result):
    """Base of the results that may have been read from a table."""

    __slots__ = ()

    @property
    def questions(self) -> tuple[Question, ...]:
        """The doubts about the table for which another answer would change the figures."""
        read = origin_of(self).read
        return read.questions if read else ()


def origin_of(result: object) -> Origin:
    """Return the origin of a result, or an empty origin. The field `_origin` is not public."""
    return getattr(result, "_origin", Origin())


def calculated(name: str, /, **keywords: object) -> Origin:
    """Return the origin of a result that needs no file: command `name`, with these options."""
    return Origin(Command(name, (), words_for(keywords)))


R = TypeVar("R", bound=Result)


def with_options(result: R, options: Sequence[str]) -> R:
    """Return a copy of the result, with the options added to its recorded command."""
    origin = origin_of(result)
    command = replace(origin.command, options=[*origin.command.options, *options])
    return replace(result, _origin=replace(origin, command=command))  # type: ignore[type-var]
