"""Declaring an option once, beside the keyword that it sets.

A key of a `TypedDict` of keywords is annotated with `option`, `pairs` or `flag`. The command line,
its help, the comments of study.toml and the plain fields of the web app all come from there.
Values are parsed here, so that a bad value is refused in the user's language.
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
"""A function of (the option's name, the text typed) that returns the value, or refuses."""

number = checks.typed_number
share = checks.typed_share


def N_(message: str) -> str:
    """Mark a message that is translated later, by `t(message)`."""
    return message


@dataclass(frozen=True, slots=True)
class Option:
    """An option such as `--top 5`, a flag such as `--json`, or an argument such as `FILE`."""

    name: str  # with its dashes; an argument has none
    metavar: str  # the word that stands for the value in the help
    help: str  # not yet translated
    parse: Parser | None  # None for a flag
    many: bool = False  # it may be repeated, and gives a tuple
    mapping: bool = False  # each NAME=VALUE is an entry of a dict
    example: object = None  # shown in study.toml while the option is not set
    label: str | None = None  # the label of its field in the web app
    choices: Mapping[str, str] | None = None  # the values in its drop-down, each with a label
    parts: Mapping[str, str] | None = None  # for several numbers: the name and label of each field
    of_output: bool = False  # it changes how the result is delivered, not what it is

    @property
    def is_argument(self) -> bool:
        return not self.name.startswith("-")

    @property
    def is_flag(self) -> bool:
        return self.parse is None

    def value(self, typed: Sequence[str]) -> object:
        """Return the keyword's value. `typed` has one text for each use of the option."""
        if self.parse is None:
            return True
        parsed = tuple(self.parse(self.name, text) for text in typed)
        if self.mapping:
            return dict(parsed)
        return parsed if self.many else parsed[0]

    def words(self, value: object) -> list[str]:
        """Return the words of a command line that give this value to the option.

        None, False and an empty list give no words, since they mean that the option is left out.
        """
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
    """Return the words of a command line that set these keywords.

    `declarations` are the `TypedDict` classes that declare the options. A keyword that none of them
    declares becomes an option of the same name: `cost_planned` gives `--cost-planned`.
    """
    declared = {key: spec for kind in declarations for key, spec in options_in(kind).items()}
    words: list[str] = []
    for key, value in keywords.items():
        spec = declared.get(key) or option("--" + key.replace("_", "-"), "", "")
        words += spec.words(value)
    return words


def _as_typed(value: object) -> str:
    """Return a value as a user would type it: 5.0 gives "5", and (1, 2) gives "1,2"."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_as_typed, value))
    if isinstance(value, Real):
        return repr(float(value)).removesuffix(".0")
    return str(value)


@cache
def options_in(keywords: type) -> dict[str, Option]:
    """Return the options that a `TypedDict` declares, by keyword."""
    hints = get_type_hints(keywords, include_extras=True)
    return {
        key: hint.__metadata__[0] for key, hint in hints.items() if hasattr(hint, "__metadata__")
    }


def text(_: str, typed: str) -> str:
    """Return the text as it was typed. This is the parser of an option that takes any text."""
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
    """Declare an option that takes a value. `Option` explains the parameters."""
    return Option(
        name, metavar, help, parse, many, example=example, label=label, choices=choices, parts=parts
    )


def pairs(
    name: str, form: str, help: str, example: object = None, label: str | None = None
) -> Option:
    """Declare an option that is repeated, each time with a NAME=VALUE as `form` shows."""

    def parse(name: str, typed: str) -> tuple[str, str]:
        key, equals, value = typed.partition("=")
        if not equals or not key.strip():
            raise Refusal("bad-form", option=name, value=typed, form=form)
        return key.strip(), value.strip()

    return Option(name, form, help, parse, many=True, mapping=True, example=example, label=label)


def flag(name: str, help: str, *, label: str | None = None) -> Option:
    """Declare an option that takes no value, and sets its keyword to True."""
    return Option(name, "", help, None, example=True, label=label)


def argument(metavar: str, help: str, many: bool = False) -> Option:
    """Declare a value that is typed with no option before it, such as the name of a file."""
    return Option(metavar, metavar, help, text, many)


def positive(name: str, typed: str) -> float:
    """Parse a number above zero."""
    return checks.positive(name, checks.typed_number(name, typed))


def not_negative(name: str, typed: str) -> float:
    """Parse a number that is zero or more."""
    return checks.not_negative(name, checks.typed_number(name, typed))


def whole(name: str, typed: str) -> int:
    """Parse a whole number above zero."""
    value = positive(name, typed)
    if not value.is_integer():
        raise Refusal("not-whole", option=name, value=typed)
    return int(value)


def choice(*choices: str) -> Parser:
    """Return a parser that accepts one of the choices, in upper or lower case."""
    return lambda name, typed: checks.one_of(name, typed.lower(), choices)


def choices(*allowed: str) -> Parser:
    """Return a parser that accepts several choices between commas, and drops any repeats."""
    parse_one = choice(*allowed)

    def parse(name: str, typed: str) -> tuple[str, ...]:
        chosen = [parse_one(name, part.strip()) for part in typed.split(",")]
        return tuple(dict.fromkeys(chosen))

    return parse


def numbers(form: str, least: int, most: int) -> Parser:
    """Return a parser of `least` to `most` numbers. A refusal shows `form` as the way to type them.

    Commas separate the numbers, or semicolons if the numbers have decimal commas.
    """

    def parse(name: str, typed: str) -> tuple[float, ...]:
        parts = typed.split(";" if ";" in typed else ",")
        if not least <= len(parts) <= most:
            raise Refusal("bad-form", option=name, value=typed, form=form)
        return tuple(checks.typed_number(name, part) for part in parts)

    return parse


def names(_: str, typed: str) -> tuple[str, ...]:
    """Parse names between commas, and drop any empty name."""
    return tuple(filter(None, map(str.strip, typed.split(","))))


def date(name: str, typed: str) -> dt.date:
    """Parse a date in ISO form, such as 2027-01-31."""
    try:
        return dt.date.fromisoformat(typed)
    except ValueError as error:
        raise Refusal("bad-form", option=name, value=typed, form="2027-01-31") from error
