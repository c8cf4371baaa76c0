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
    """Without accents."""
    spread = unicodedata.normalize("NFKD", text.replace("œ", "oe").replace("Œ", "Oe"))
    return "".join(char for char in spread if not unicodedata.combining(char))


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """`DateDébut_arrêt` gives date, debut, arret."""
    return tuple(_WORD.findall(_CAMEL.sub(" ", bare(text)).casefold()))


def fold(text: str) -> str:
    """The words of a text, run together."""
    return "".join(words(text))


def label_keys(labels: pl.Series) -> pl.Series:
    """What spellings of one label share. A space between two digits still tells labels apart."""
    return (
        labels.str.normalize("NFKD")
        .str.to_lowercase()
        .str.replace_all(r"[\x{300}-\x{36f}]", "")
        .str.replace_all("’", "'", literal=True)
        .str.replace_all(r"(\d)\s+(\d)", "${1}|${2}")
        .str.replace_all(r"\s+", "")
    )


def plain_texts(texts: pl.Series) -> pl.Series:
    """Words and numbers in lower case, without accents, one space apart."""
    bare = texts.str.normalize("NFKD").str.to_lowercase().str.replace_all(r"\pM", "")
    return bare.str.replace_all(r"[^\pL\d]+", " ").str.strip_chars()


def label_key(label: str) -> str:
    """`label_keys` of one label."""
    return str(label_keys(pl.Series([label], dtype=pl.String))[0])


def yes_or_no(text: str) -> bool | None:
    """What a tick, a truth value or an answer in one of the four languages says."""
    return _ANSWERS.get(fold(text.removesuffix(".0"))) if text[:1] != "-" else None
