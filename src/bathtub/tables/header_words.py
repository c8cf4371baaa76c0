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
# The most words that are looked up together as one phrase of concepts.toml.
_LONGEST_PHRASE = 4
# Shorter words are too often something else: "h" a letter, "mars" a name, "bus" no plural.
_SHORTEST_UNIT_WORD, _SHORTEST_PLURAL, _SHORTEST_MONTH_NAME = 3, 4, 5
# A shorter word splits into known words by chance, and a longer one is slow to try.
_SHORTEST_COMPOUND, _LONGEST_COMPOUND = 6, 30
_FORMAT = re.compile(
    r"(?i)\b(hh?:m[mn](:ss)?|(jj|dd|mm|yyyy|aaaa)([/.-](jj|dd|mm|[ya]{2,4})){2})\b"
)
_CURRENCIES = {"€", "$", "£", "eur", "euro", "euros", "usd"}


@dataclass(frozen=True, slots=True)
class _Dictionary:
    """The content of concepts.toml.

    `fillers` are the words that mean nothing. `phrases` gives the meaning of each phrase, and
    `languages` the languages that use it. `headers` gives the meanings of some whole headers.
    """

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
    """Return the meaning of each phrase: `Date de début d'arrêt` gives date, start, stop.

    A word that is not known gives `UNKNOWN`. Fillers, numbers and one-letter units give nothing.
    """
    if whole_header := _dictionary().headers.get(fold(header)):
        return tuple(whole_header.split())
    header_meanings: list[str] = []
    for phrase in _phrases(header):
        follows_quantity = header_meanings[-1:] == ["quantity"]
        if follows_quantity and len(phrase[0]) >= _SHORTEST_UNIT_WORD and unit_named(phrase[0]):
            header_meanings[-1] = "hours"  # A number of hours is a duration, not a count.
        elif meaning := _meaning(phrase):
            header_meanings.append(meaning)
    return tuple(header_meanings)


def _meaning(phrase: tuple[str, ...]) -> str | None:
    """Return the meaning of one phrase, `UNKNOWN`, or None if the phrase adds nothing."""
    dictionary, word = _dictionary(), phrase[0]
    if phrase in dictionary.phrases:
        return dictionary.phrases[phrase]
    if word in _CURRENCIES:
        return "currency"
    if len(word) >= _SHORTEST_MONTH_NAME and word in MONTH_NUMBERS:
        return "month"
    if unit_named(word) in ("w", "mo", "y"):
        return "calendar"
    if word == "%":
        return "cumulative"
    if word in dictionary.fillers or word.isdigit():
        return None
    if unit_named(word):
        return "hours" if len(word) > 1 else None
    return UNKNOWN


def is_known(header: str) -> bool:
    """Return whether a text reads as a header: at least half of its words have a meaning."""
    header_meanings = meanings(header)
    return bool(header_meanings) and header_meanings.count(UNKNOWN) <= len(header_meanings) / 2


def language_of(headers: Iterable[str]) -> str | None:
    """Return the language of most words in the headers, or None if two languages tie.

    Spanish and Portuguese share many words, so a tie between those two gives Spanish.
    """
    votes: Counter[str] = Counter()
    for header in headers:
        for phrase in _phrases(header):
            votes.update(_dictionary().languages.get(phrase, ()) if phrase not in _SHARED else ())
        if set(header.lower()) & set("éèêàçû"):
            votes["fr"] += 1
    ranked = [*sorted(votes, key=lambda language: (-votes[language], language)), "", ""]
    first, second = ranked[:2]
    if votes[first] == votes[second] and {first, second} != {"es", "pt"}:
        return None
    return first


# Words that English and French share, or that say nothing of the language.
_SHARED = {
    (word,)
    for word in ("tbf", "ttr", "mtbf", "mttr", "n", "dt", "id", "data", "intervention", "ot", "km")
}


@lru_cache(maxsize=4096)
def _phrases(header: str) -> tuple[tuple[str, ...], ...]:
    """Cut a header into the longest known phrases and single words. Date formats are dropped."""
    known = _dictionary().phrases
    remaining = [piece for word in words(_FORMAT.sub(" ", header)) for piece in _pieces(word)]
    phrases = []
    while remaining:
        size = next((n for n in range(_LONGEST_PHRASE, 1, -1) if tuple(remaining[:n]) in known), 1)
        phrases.append(
            tuple(remaining[:size])
            if size > 1 and len(remaining) > 1
            else (_singular(remaining[0]),)
        )
        remaining = remaining[size:]
    return tuple(phrases)


def _singular(word: str) -> str:
    """Return the singular of a word if the dictionary has only the singular, or else the word."""
    known = _dictionary().phrases
    plural = (word,) not in known and word[-1] in "sx" and len(word) >= _SHORTEST_PLURAL
    return word[:-1] if plural and (word[:-1],) in known else word


def _pieces(word: str) -> Sequence[str]:
    """Split a word such as "datedebut" into known words. Any other word is returned whole."""
    known = _dictionary().phrases
    if (_singular(word),) in known or not _SHORTEST_COMPOUND <= len(word) <= _LONGEST_COMPOUND:
        return [word]
    for cut in range(len(word) - 2, 2, -1):
        if (word[:cut],) in known:
            rest = _pieces(word[cut:])
            # "OS" is a Portuguese work order, but at the end of a word it only makes a plural.
            if all((_singular(piece),) in known for piece in rest) and word[cut:] != "os":
                return [word[:cut], *rest]
    return [word]
