"""The words of the trade in one language, read from lexicon/LANGUAGE.toml.

A list has its entries between commas. An entry matches whatever its accents and its plural; one
that ends in * matches any word that it begins. The first entry of a mode is its label. Where a word
stands in two lists, the first of these wins: parts, modes, actions, positions, qualifiers, the
rest.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from bathtub.tables.cells.text import bare

LANGUAGES = ("en", "fr", "es", "pt")
Use = Literal[
    "part", "mode", "action", "position", "fluid", "system", "qualifier",
    "link", "article", "negation", "period", "vague", "other", "unknown",
]  # fmt: skip
Phrase = tuple[str, ...]

_IRREGULAR = {"teeth": "tooth", "knives": "knife", "feet": "foot", "luces": "luz"}
_PLURALS = {
    "en": (("ies", "y"), ("sses", "ss"), ("ches", "ch"), ("shes", "sh"), ("xes", "x")),
    "fr": (("eaux", "eau"), ("aux", "al"), ("eux", "eu"), ("oux", "ou")),
    "es": (("ones", "on"), ("ores", "or"), ("eles", "el"), ("ales", "al"), ("ines", "in")),
    "pt": (("oes", "ao"), ("ais", "al"), ("eis", "el"), ("ois", "ol"), ("ores", "or"), ("ns", "m")),
}


@dataclass(frozen=True, slots=True)
class Term:
    """`key` is what its synonyms share. `kind` is a part's kind, or the mode an action mends."""

    use: Use
    key: str
    spelling: str
    kind: str | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Lexicon:
    language: str
    terms: Mapping[Phrase, Term]
    beginnings: Mapping[str, Term]
    abbreviations: Mapping[Phrase, list[str]]
    starting: frozenset[Phrase]  # verbs, which only count after a negation
    working: frozenset[Phrase]
    output: frozenset[Phrase]  # what a machine gives, likewise
    losing: frozenset[str]  # negations that alone say that something is missing
    mode_labels: Mapping[str, str]

    def find(self, stem: str) -> Term | None:
        """A single word. The longest beginning wins."""
        if term := self.terms.get((stem,)):
            return term
        return next(filter(None, (self.beginnings.get(stem[:n]) for n in range(12, 2, -1))), None)


def split(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", text.lower())


def stem_of(word: str, language: str) -> str:
    """Without its accents and its plural, and in French without its feminine."""
    word = bare(word)
    if len(word) <= 3:
        return word
    if word in _IRREGULAR:
        return _IRREGULAR[word]
    for ending, singular in _PLURALS[language]:
        if word.endswith(ending) and len(word) > len(ending) + 1:
            return word.removesuffix(ending) + singular
    word = word if word.endswith("ss") else word.removesuffix("s")
    return word[:-1] if language == "fr" and word.endswith("ee") else word


@cache
def lexicon(language: str) -> Lexicon:
    path = files("bathtub.taxonomy") / "lexicon" / f"{language}.toml"
    data = tomllib.loads(path.read_text("utf-8"))

    def phrase(text: str) -> Phrase:
        return tuple(stem_of(word, language) for word in split(text))

    terms: dict[Phrase, Term] = {}
    beginnings: dict[str, Term] = {}
    for text, term in _terms(data):
        if text.endswith("*"):
            beginnings.setdefault(bare(text[:-1]), term)
        else:
            terms.setdefault(phrase(text), term)
    return Lexicon(
        language,
        terms,
        beginnings,
        {phrase(short): split(long) for short, long in data["abbreviations"].items()},
        frozenset(map(phrase, _entries(data["starting"]))),
        frozenset(map(phrase, _entries(data["working"]))),
        frozenset(map(phrase, _entries(data["output"]))),
        frozenset(_entries(data["losing"])),
        {key: _entries(text)[0] for key, text in data["modes"].items()},
    )


def _entries(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",")]


def _terms(data: Mapping[str, Any]) -> Iterator[tuple[str, Term]]:
    def synonyms(use: Use, text: str, kind: str | None = None) -> Iterator[tuple[str, Term]]:
        for names in (entry.split("/") for entry in _entries(text)):
            yield from ((name, Term(use, names[0], name, kind)) for name in names)

    for kind, text in data["parts"].items():
        yield from synonyms("part", text, kind)
    for mode, text in data["mends"].items():
        yield from ((entry, Term("action", "repair", entry, mode)) for entry in _entries(text))
    families: dict[str, Use] = {"modes": "mode", "actions": "action", "positions": "position"}
    for table, use in families.items():
        for key, text in data[table].items():
            yield from ((entry, Term(use, key, entry)) for entry in _entries(text))
    general: dict[str, Use] = {"fluids": "fluid", "systems": "system"}
    for table, use in general.items():
        for kind, text in data[table].items():
            yield from synonyms(use, text, kind)
    rest: dict[str, Use] = {
        "qualifiers": "qualifier",
        "links": "link",
        "articles": "article",
        "negations": "negation",
        "periods": "period",
        "vague": "vague",
        "others": "other",
        "starting": "other",
        "working": "other",
        "output": "other",
    }
    for name, use in rest.items():
        yield from synonyms(use, data[name])
