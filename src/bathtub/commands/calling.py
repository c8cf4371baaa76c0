"""List a command's options from its signature, and call the command with what was typed.

Each parameter of a command is annotated with its `Option`. A parameter may also be a group of
options: a `TypedDict` or a dataclass whose fields are annotated in the same way. Commands that
share a group spell its options the same.
"""

import dataclasses
import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from io import BytesIO
from typing import Any, Protocol, TypeVar, get_args, is_typeddict

from bathtub.core.findings import Refusal
from bathtub.core.option_specs import Option, options_in
from bathtub.core.questions import Keywords, Question
from bathtub.core.results import Progress

Typed = Mapping[str, Sequence[str]]
"""The texts typed for each option or argument that was given. A flag has none."""


class Asking(Protocol):
    """A result that may have questions for the user about how its file was read."""

    @property
    def questions(self) -> Sequence[Question]: ...


T = TypeVar("T", bound=Asking)
R = TypeVar("R")


class Invocation:
    """One run of a command. A subclass for the terminal adds a progress bar and asks questions.

    `words` are the command line that gives the result again. `uploads` are the files sent to the
    web app, each under the name that stands for its path in the command.
    """

    def __init__(self, words: Sequence[str] = (), uploads: Mapping[str, BytesIO] | None = None):
        self.words = list(words)
        self.uploads = uploads or {}
        self.saved_answers = False

    def progress(self) -> AbstractContextManager[Progress | None]:
        """Return a context that gives the function to report progress to, or None, as here."""
        return nullcontext()

    def interview(
        self, read: Callable[[Keywords], T], section: str, sections: Mapping[str, Keywords]
    ) -> T:
        """Read a file, and return the result. This base class asks the user no question.

        `sections` holds the keywords of each section of the settings. `read` takes those of
        `section`.
        """
        return read(sections[section])


def of_output(spec: Option) -> Option:
    """Mark an option as one of delivery only, which the recorded command leaves out."""
    return dataclasses.replace(spec, of_output=True)


def declared(command: Callable[..., Any]) -> Iterator[Option]:
    """Yield every option and argument of a command, or of a dataclass that groups options."""
    for parameter in inspect.signature(command).parameters.values():
        kind: Any = parameter.annotation
        if is_typeddict(kind):
            yield from options_in(kind).values()
        elif dataclasses.is_dataclass(kind):
            yield from declared(kind)  # type: ignore[arg-type]
        elif kind is not Invocation:
            yield get_args(kind)[1]


def call(command: Callable[..., R], typed: Typed, invocation: Invocation) -> R:
    """Call a command with the parsed values of its options, and return what it returns.

    `command` may also be a dataclass that groups options. A parameter that is a `TypedDict` gets
    only the keys whose options were typed.
    """
    values: dict[str, object] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        kind: Any = parameter.annotation
        if kind is Invocation:
            values[name] = invocation
        elif is_typeddict(kind):
            values[name] = {
                key: spec.value(typed[spec.name])
                for key, spec in options_in(kind).items()
                if spec.name in typed
            }
        elif dataclasses.is_dataclass(kind):
            values[name] = call(kind, typed, invocation)  # type: ignore[arg-type]
        elif (spec := get_args(kind)[1]).name in typed:
            values[name] = spec.value(typed[spec.name])
        elif parameter.default is parameter.empty:
            raise Refusal("missing-option", option=spec.name)
    return command(**values)
