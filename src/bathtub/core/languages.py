"""The languages that Bathtub writes in.

To add one, give it a line in `LANGUAGES`, a catalogue in `report/locale/CODE`, and its texts in
`taxonomy/library`. Babel knows its plurals, numbers, dates and lists.
"""

import re
from dataclasses import dataclass
from functools import cache

NO_BREAK_SPACE = "\u00a0"


@dataclass(frozen=True, slots=True)
class Language:
    """`locale` and `date_length` are Babel's names.

    A space beside one of the `spaced_marks` must not break the line, as in French « 5 % ».
    """

    locale: str
    date_length: str = "medium"
    spaced_marks: str = ""


SOURCE_LANGUAGE = "en"
"""The language in which the code holds its messages. It needs no catalogue."""

LANGUAGES = {
    "en": Language("en_GB"),
    "fr": Language("fr_FR", date_length="short", spaced_marks=":;?!%«»"),
}


def typeset(text: str, lang: str) -> str:
    """Return a translation with curly apostrophes and its language's no-break spaces."""
    if lang == SOURCE_LANGUAGE:
        return text
    for typed, printed in _typography(lang):
        text = text.replace(typed, printed)
    return text


@cache
def _typography(lang: str) -> list[tuple[str, str]]:
    typed = ["« " if mark == "«" else f" {mark}" for mark in LANGUAGES[lang].spaced_marks]
    return [("'", "’"), *((pair, pair.replace(" ", NO_BREAK_SPACE)) for pair in typed)]


def languages_in(accept_language: str) -> list[str]:
    """Return those of our languages that a browser's header names, in the header's order."""
    return [code for code in re.findall(r"\b[a-z]{2,3}\b", accept_language) if code in LANGUAGES]
