"""From a command's signature to its options, and from what was typed to its arguments.

A parameter is annotated with its `Option`. One whose type is a `TypedDict` or a dataclass of such
fields stands for all of them, which is how options stay spelled the same wherever they apply.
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
    @property
    def questions(self) -> Sequence[Question]: ...


T = TypeVar("T", bound=Asking)
R = TypeVar("R")


class Invocation:
    """One run of a command. The terminal adds a progress bar, and can put questions.

    `words` give the result again. `uploads` are the web app's files, by the name typed for them.
    """

    def __init__(self, words: Sequence[str] = (), uploads: Mapping[str, BytesIO] | None = None):
        self.words = list(words)
        self.uploads = uploads or {}
        self.saved_answers = False

    def progress(self) -> AbstractContextManager[Progress | None]:
        return nullcontext()

    def interview(
        self, read: Callable[[Keywords], T], section: str, sections: Mapping[str, Keywords]
    ) -> T:
        """Read under the keywords of that section of the settings. Nobody is there to ask."""
        return read(sections[section])


def of_output(spec: Option) -> Option:
    return dataclasses.replace(spec, of_output=True)


def declared(command: Callable[..., Any]) -> Iterator[Option]:
    """Every option and argument of a command or a group."""
    for parameter in inspect.signature(command).parameters.values():
        kind: Any = parameter.annotation
        if is_typeddict(kind):
            yield from options_in(kind).values()
        elif dataclasses.is_dataclass(kind):
            yield from declared(kind)  # type: ignore[arg-type]
        elif kind is not Invocation:
            yield get_args(kind)[1]


def call(command: Callable[..., R], typed: Typed, invocation: Invocation) -> R:
    """Call a command, or build a group. A `TypedDict` gets only the keys that were typed."""
    values: dict[str, object] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        kind: Any = parameter.annotation
        if kind is Invocation:
            values[name] = invocation
        elif is_typeddict(kind):
            given = {key: spec for key, spec in options_in(kind).items() if spec.name in typed}
            values[name] = {key: spec.value(typed[spec.name]) for key, spec in given.items()}
        elif dataclasses.is_dataclass(kind):
            values[name] = call(kind, typed, invocation)  # type: ignore[arg-type]
        elif (spec := get_args(kind)[1]).name in typed:
            values[name] = spec.value(typed[spec.name])
        elif parameter.default is parameter.empty:
            raise Refusal("missing-option", option=spec.name)
    return command(**values)
