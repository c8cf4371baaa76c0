"""Options that a message advises, each written in the way that its reader would give it.

A message holds `{use:--dates dmy}`, or an option's name in a value under the spec `option`. The
terminal shows the flag, Python the keyword, the web app its own control, and a printed
report the name of the setting.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import zip_longest

from bathtub.core.questions import FLAGS, Keywords, options_of

_KEYWORDS = {flag: keyword for keyword, flag in FLAGS.items()}
_TASK_LIST_PAIRS = {
    "existing-column": "existing_columns",
    "existing-unit": "existing_units",
    "existing-frequency": "existing_frequencies",
}
_KEYWORDS |= _TASK_LIST_PAIRS
# These options take KEY=VALUE on the command line, and a dictionary in Python.
_PAIRED = ("columns", "units", "types", "merge", "worst", "component_of", "mode_of", "family")


@dataclass(frozen=True, slots=True)
class Remedy:
    """An advised option: its flag, and its value if the message gives one.

    `is_example` says that the value is the message's own text, such as ROLE=HEADER, and not a
    value that comes from the user.
    """

    flag: str
    value: str = ""
    is_example: bool = field(default=False, compare=False)

    @property
    def keyword(self) -> str:
        """The name of the option in Python."""
        name = self.flag.removeprefix("--")
        return _KEYWORDS.get(name, name.replace("-", "_"))


Speller = Callable[[Remedy, str], str]
"""A function that takes an option and a language, and returns the words that name the option."""


def as_flag(remedy: Remedy, _lang: str) -> str:
    """Return the option as it is typed on the command line: `--dates dmy`."""
    return f"{remedy.flag} {remedy.value}".rstrip()


def as_keyword(remedy: Remedy, _lang: str) -> str:
    """Return the option as it is typed in Python: `dates='dmy'`."""
    if not remedy.value:
        return f"`{remedy.keyword}`"
    key, equals, value = remedy.value.partition("=")
    if equals and remedy.keyword in (*_PAIRED, *_TASK_LIST_PAIRS.values()):
        return f"{remedy.keyword}={ {key: value}!r}"
    if re.fullmatch(r"[\d.]+", remedy.value):
        return f"{remedy.keyword}={remedy.value}"
    return f"{remedy.keyword}={remedy.value!r}"


_speller: ContextVar[Speller] = ContextVar("speller", default=as_keyword)


@contextmanager
def spelled_by(speller: Speller) -> Iterator[None]:
    """Make `speller` write the advised options, within the `with` block."""
    token = _speller.set(speller)
    try:
        yield
    finally:
        _speller.reset(token)


def spell(typed: str, lang: str, is_example: bool = False) -> str:
    """Return an option such as "--dates dmy" as the current speller writes it.

    A text that is not a flag, such as the name of a parameter or of a block, is returned unchanged.
    """
    if not typed.startswith("--"):
        return typed
    flag, _, value = typed.partition(" ")
    return _speller.get()(Remedy(flag, value, is_example), lang)


def remedies_of(keywords: Keywords) -> list[Remedy]:
    """Return the options that set these keywords."""
    remedies = []
    for keyword, value in keywords.items():
        words = options_of({keyword: value})
        pairs = zip_longest(words[::2], words[1::2], fillvalue="")
        remedies += [Remedy(flag, text) for flag, text in pairs]
    return remedies


def remedies_in(write_message: Callable[[], object]) -> list[Remedy]:
    """Call `write_message`, and return the options that its message advises, each once."""
    remedies: list[Remedy] = []

    def note(remedy: Remedy, _lang: str) -> str:
        remedies.append(remedy)
        return ""

    with spelled_by(note):
        write_message()
    return list(dict.fromkeys(remedies))
