"""Comparing words as people mean them: blind to accents, case, spacing and camel case."""

import re
import unicodedata
from functools import lru_cache

import polars as pl

_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_]+|\d+|[€$£%#]")
_ANSWERS = {
    **dict.fromkeys(
        ["oui", "yes", "si", "sim", "true", "vrai", "verdadero", "verdadeiro", "x", "1", "y", "o"],
        True,
    ),
    **dict.fromkeys(["non", "no", "nao", "false", "faux", "falso", "0", "n"], False),
}


def bare(text: str) -> str:
    """Return the text without its accents."""
    spread = unicodedata.normalize("NFKD", text.replace("œ", "oe").replace("Œ", "Oe"))
    return "".join(char for char in spread if not unicodedata.combining(char))


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Return the words of a text in lower case: `DateDébut_arrêt` gives date, debut, arret."""
    return tuple(_WORD.findall(_CAMEL.sub(" ", bare(text)).casefold()))


def fold(text: str) -> str:
    """Return the words of a text run together, so that spellings of one name compare equal."""
    return "".join(words(text))


def label_keys(labels: pl.Series) -> pl.Series:
    """Return a key for each label that ignores case, accents and spaces.

    A space between two digits still counts, so "1 2" and "12" stay different.
    """
    return (
        labels.str.normalize("NFKD")
        .str.to_lowercase()
        .str.replace_all(r"[\x{300}-\x{36f}]", "")
        .str.replace_all("’", "'", literal=True)
        .str.replace_all(r"(\d)\s+(\d)", "${1}|${2}")
        .str.replace_all(r"\s+", "")
    )


def plain_texts(texts: pl.Series) -> pl.Series:
    """Return the words and numbers of each text in lower case, unaccented, one space apart."""
    bare = texts.str.normalize("NFKD").str.to_lowercase().str.replace_all(r"\pM", "")
    return bare.str.replace_all(r"[^\pL\d]+", " ").str.strip_chars()


def label_key(label: str) -> str:
    """Return the key that `label_keys` gives to one label."""
    return str(label_keys(pl.Series([label], dtype=pl.String))[0])


def yes_or_no(text: str) -> bool | None:
    """Return True or False for a tick, a truth value or a yes or no, and otherwise None."""
    return _ANSWERS.get(fold(text.removesuffix(".0"))) if text[:1] != "-" else None
