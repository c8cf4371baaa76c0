"""An option that a sentence advises, spelled for whoever reads it.

A message holds `{use:--dates dmy}`, or an option's name in a value under the spec `option`. The
terminal shows the flag, Python the keyword, and the web app its own control.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from bathtub.core.questions import FLAGS

_KEYWORDS = {flag: keyword for keyword, flag in FLAGS.items()}
_PAIRED = ("columns", "units", "types", "merge", "worst", "component_of", "mode_of", "family")


@dataclass(frozen=True, slots=True)
class Remedy:
    """An option by its flag, with the value to give it, if the sentence says which."""

    flag: str
    value: str = ""

    @property
    def keyword(self) -> str:
        name = self.flag.removeprefix("--")
        return _KEYWORDS.get(name, name.replace("-", "_"))


Speller = Callable[[Remedy, str], str]
"""From an option and the language, to the words that name the option."""


def as_flag(remedy: Remedy, _lang: str) -> str:
    return f"{remedy.flag} {remedy.value}".rstrip()


def as_keyword(remedy: Remedy, _lang: str) -> str:
    if not remedy.value:
        return f"`{remedy.keyword}`"
    key, equals, value = remedy.value.partition("=")
    if equals and remedy.keyword in _PAIRED:
        return f"{remedy.keyword}={ {key: value}!r}"
    if re.fullmatch(r"[\d.]+", remedy.value):
        return f"{remedy.keyword}={remedy.value}"
    return f"{remedy.keyword}={remedy.value!r}"


_speller: ContextVar[Speller] = ContextVar("speller", default=as_keyword)


@contextmanager
def spelled_by(speller: Speller) -> Iterator[None]:
    token = _speller.set(speller)
    try:
        yield
    finally:
        _speller.reset(token)


def spell(typed: str, lang: str) -> str:
    """What is no option, such as the name of a parameter or of a block, stays as it is."""
    if not typed.startswith("--"):
        return typed
    flag, _, value = typed.partition(" ")
    return _speller.get()(Remedy(flag, value), lang)


def remedies_in(word: Callable[[], object]) -> list[Remedy]:
    """Those that are spelled while `word` runs."""
    found: list[Remedy] = []

    def note(remedy: Remedy, _lang: str) -> str:
        found.append(remedy)
        return ""

    with spelled_by(note):
        word()
    return list(dict.fromkeys(found))
