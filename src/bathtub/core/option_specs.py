"""Declaring an option once, beside the keyword that it sets.

A key of a `TypedDict` of keywords is annotated with `option`, `pairs` or `flag`. The command line,
its help, the comments of study.toml and the plain fields of the web app all come from there.
Values are parsed here, so that a bad one is refused in the user's language.
"""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Real
from typing import Any, get_type_hints

from bathtub.core import checks
from bathtub.core.findings import Refusal

Parser = Callable[[str, str], Any]
"""From the option's name and the text typed, to its value."""

number = checks.typed_number
share = checks.typed_share


def N_(message: str) -> str:
    """Mark a message that is translated later, by `t(message)`."""
    return message


@dataclass(frozen=True, slots=True)
class Option:
    """A flag has no `parse`, and an argument's `name` has no dash."""

    name: str
    metavar: str
    help: str  # not yet translated
    parse: Parser | None
    many: bool = False  # it may be repeated, and gives a tuple
    mapping: bool = False  # each NAME=VALUE is an entry of a dict
    example: object = None  # shown in study.toml while the option is not set
    label: str | None = None  # that of its field in the web app
    choices: Mapping[str, str] | None = None  # those of its drop-down, each with its name
    parts: Mapping[str, str] | None = None  # a field for each of its numbers, with its label
    of_output: bool = False  # it changes how the result is delivered, not what it is

    @property
    def is_argument(self) -> bool:
        return not self.name.startswith("-")

    @property
    def is_flag(self) -> bool:
        return self.parse is None

    def value(self, typed: Sequence[str]) -> object:
        """The keyword's value."""
        if self.parse is None:
            return True
        parsed = tuple(self.parse(self.name, text) for text in typed)
        return dict(parsed) if self.mapping else parsed if self.many else parsed[0]

    def words(self, value: object) -> list[str]:
        """The reverse of `value`. None, False and an empty list are options left out."""
        if value is None or isinstance(value, bool):
            return [self.name] if value else []
        if isinstance(value, Mapping):
            texts = [f"{key}={item}" for key, item in value.items()]
        elif isinstance(value, Collection) and not isinstance(value, str):
            if not len(value):
                return []
            texts = list(map(_as_typed, value)) if self.many else [_as_typed(value)]
        else:
            texts = [_as_typed(value)]
        return [word for text in texts for word in (self.name, text)]


def words_for(keywords: Mapping[str, object], *declarations: type) -> list[str]:
    """The options that set these keywords. One that is not declared is spelled as its keyword."""
    declared = {key: spec for kind in declarations for key, spec in options_in(kind).items()}
    words: list[str] = []
    for key, value in keywords.items():
        spec = declared.get(key) or option("--" + key.replace("_", "-"), "", "")
        words += spec.words(value)
    return words


def _as_typed(value: object) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_as_typed, value))
    if isinstance(value, Real):
        return repr(float(value)).removesuffix(".0")
    return str(value)


@cache
def options_in(keywords: type) -> dict[str, Option]:
    """The option of each key of a `TypedDict` that has one."""
    hints = get_type_hints(keywords, include_extras=True)
    return {
        key: hint.__metadata__[0] for key, hint in hints.items() if hasattr(hint, "__metadata__")
    }


def text(_: str, typed: str) -> str:
    return typed


def option(
    name: str,
    metavar: str,
    help: str,
    parse: Parser = text,
    *,
    many: bool = False,
    example: object = None,
    label: str | None = None,
    choices: Mapping[str, str] | None = None,
    parts: Mapping[str, str] | None = None,
) -> Option:
    return Option(name, metavar, help, parse, many, False, example, label, choices, parts)


def pairs(
    name: str, form: str, help: str, example: object = None, label: str | None = None
) -> Option:
    """An option that is repeated, each time with a NAME=VALUE."""

    def parse(name: str, typed: str) -> tuple[str, str]:
        key, equals, value = typed.partition("=")
        if not equals or not key.strip():
            raise Refusal("bad-form", option=name, value=typed, form=form)
        return key.strip(), value.strip()

    return Option(name, form, help, parse, many=True, mapping=True, example=example, label=label)


def flag(name: str, help: str, *, label: str | None = None) -> Option:
    return Option(name, "", help, None, example=True, label=label)


def argument(metavar: str, help: str, many: bool = False) -> Option:
    return Option(metavar, metavar, help, text, many)


def positive(name: str, typed: str) -> float:
    return checks.positive(name, checks.typed_number(name, typed))


def not_negative(name: str, typed: str) -> float:
    return checks.not_negative(name, checks.typed_number(name, typed))


def whole(name: str, typed: str) -> int:
    """A whole number above zero."""
    value = positive(name, typed)
    if not value.is_integer():
        raise Refusal("not-whole", option=name, value=typed)
    return int(value)


def choice(*choices: str) -> Parser:
    return lambda name, typed: checks.one_of(name, typed.lower(), choices)


def choices(*allowed: str) -> Parser:
    """Several choices between commas."""
    return lambda name, typed: tuple(
        dict.fromkeys(choice(*allowed)(name, part.strip()) for part in typed.split(","))
    )


def numbers(form: str, least: int, most: int) -> Parser:
    """Numbers between commas, or between semicolons if they have decimal commas."""

    def parse(name: str, typed: str) -> tuple[float, ...]:
        parts = typed.split(";" if ";" in typed else ",")
        if not least <= len(parts) <= most:
            raise Refusal("bad-form", option=name, value=typed, form=form)
        return tuple(checks.typed_number(name, part) for part in parts)

    return parse


def names(_: str, typed: str) -> tuple[str, ...]:
    """Names between commas."""
    return tuple(filter(None, map(str.strip, typed.split(","))))


def date(name: str, typed: str) -> dt.date:
    try:
        return dt.date.fromisoformat(typed)
    except ValueError as error:
        raise Refusal("bad-form", option=name, value=typed, form="2027-01-31") from error
