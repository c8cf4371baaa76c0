"""What a header means, whatever its language, case, accents or abbreviation."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

from bathtub.tables.cells.dates import MONTH_NUMBERS
from bathtub.tables.cells.durations import unit_named
from bathtub.tables.cells.text import fold, words

UNKNOWN = "?"
_LONGEST_PHRASE = 4
_FORMAT = re.compile(
    r"(?i)\b(hh?:m[mn](:ss)?|(jj|dd|mm|yyyy|aaaa)([/.-](jj|dd|mm|[ya]{2,4})){2})\b"
)
_CURRENCIES = {"€", "$", "£", "eur", "euro", "euros", "usd"}


@dataclass(frozen=True, slots=True)
class _Dictionary:
    fillers: frozenset[str]
    phrases: Mapping[tuple[str, ...], str]
    languages: Mapping[tuple[str, ...], set[str]]
    headers: Mapping[str, str]


@cache
def _dictionary() -> _Dictionary:
    data = tomllib.loads((files("bathtub.tables") / "concepts.toml").read_text("utf-8"))
    phrases: dict[tuple[str, ...], str] = {}
    languages: dict[tuple[str, ...], set[str]] = {}
    for language, entries in data["words"].items():
        for meaning, spelled in entries.items():
            for phrase in spelled.split(","):
                phrases.setdefault(tuple(phrase.split()), meaning)
                languages.setdefault(tuple(phrase.split()), set()).add(language)
    return _Dictionary(frozenset(data["fillers"].split()), phrases, languages, data["headers"])


@lru_cache(maxsize=4096)
def meanings(header: str) -> tuple[str, ...]:
    """`Date de début d'arrêt` gives date, start, stop. Fillers and units give nothing."""
    known = _dictionary()
    if whole := known.headers.get(fold(header)):
        return tuple(whole.split())
    found: list[str] = []
    for phrase in _phrases(header):
        # A number of hours is a duration, not a count.
        if found[-1:] == ["quantity"] and len(phrase[0]) > 2 and unit_named(phrase[0]):
            found[-1] = "hours"
        elif phrase in known.phrases:
            found.append(known.phrases[phrase])
        elif phrase[0] in _CURRENCIES:
            found.append("currency")
        elif len(phrase[0]) > 4 and phrase[0] in MONTH_NUMBERS:
            found.append("month")
        elif unit_named(phrase[0]) in ("w", "mo", "y"):
            found.append("calendar")
        elif phrase[0] == "%":
            found.append("cumulative")
        elif unit_named(phrase[0]) and phrase[0] not in known.fillers:
            if len(phrase[0]) > 1:
                found.append("hours")
        elif phrase[0] not in known.fillers and not phrase[0].isdigit():
            found.append(UNKNOWN)
    return tuple(found)


def is_known(header: str) -> bool:
    """Whether a text reads as a header: at least half of its words mean something."""
    found = meanings(header)
    return bool(found) and found.count(UNKNOWN) <= len(found) / 2


def language_of(headers: Iterable[str]) -> str | None:
    """The language that most words belong to, if one stands out."""
    votes: Counter[str] = Counter()
    for header in headers:
        for phrase in _phrases(header):
            votes.update(_dictionary().languages.get(phrase, ()) if phrase not in _SHARED else ())
        if set(header.lower()) & set("éèêàçû"):
            votes["fr"] += 1
    ranked = [*sorted(votes.items(), key=lambda vote: (-vote[1], vote[0])), ("", 0), ("", 0)]
    if ranked[0][1] == ranked[1][1] and {ranked[0][0], ranked[1][0]} != {"es", "pt"}:
        return None
    return ranked[0][0]


# Words that English and French share, or that say nothing of the language.
_SHARED = {
    (word,)
    for word in ("tbf", "ttr", "mtbf", "mttr", "n", "dt", "id", "data", "intervention", "ot", "km")
}


@lru_cache(maxsize=4096)
def _phrases(header: str) -> tuple[tuple[str, ...], ...]:
    known = _dictionary().phrases
    left = [piece for word in words(_FORMAT.sub(" ", header)) for piece in _pieces(word)]
    found = []
    while left:
        size = next((n for n in range(_LONGEST_PHRASE, 1, -1) if tuple(left[:n]) in known), 1)
        found.append(tuple(left[:size]) if size > 1 and len(left) > 1 else (_singular(left[0]),))
        left = left[size:]
    return tuple(found)


def _singular(word: str) -> str:
    known = _dictionary().phrases
    plural = (word,) not in known and word[-1] in "sx" and len(word) > 3
    return word[:-1] if plural and (word[:-1],) in known else word


def _pieces(word: str) -> Sequence[str]:
    """DATEDEBUT is date and debut, where every piece is a known word."""
    known = _dictionary().phrases
    if (_singular(word),) in known or not 6 <= len(word) <= 30:
        return [word]
    for cut in range(len(word) - 2, 2, -1):
        if (word[:cut],) in known:
            rest = _pieces(word[cut:])
            if all((_singular(piece),) in known for piece in rest) and word[cut:] != "os":
                return [word[:cut], *rest]
    return [word]
