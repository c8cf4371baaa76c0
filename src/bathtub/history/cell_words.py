"""The words that the cells of a log use, from words.toml: running, cancelled, replaced."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files

import polars as pl

from bathtub.history.recipe import TYPE_KINDS
from bathtub.tables.cells.text import label_key, label_keys, plain_texts, words


@cache
def word_lists() -> dict[str, list[str]]:
    data = tomllib.loads((files("bathtub.history") / "words.toml").read_text("utf-8"))
    return {name: [entry.strip() for entry in text.split(",")] for name, text in data.items()}


@cache
def any_of(*names: str) -> re.Pattern[str]:
    """Finds the words of those lists of words.toml in a `plain` text, the longest phrase first."""
    entries = sorted((e for name in names for e in word_lists()[name]), key=len, reverse=True)
    forms = (entry[:-1] + r"\w*" if entry[-1] == "*" else entry + "[sx]?" for entry in entries)
    return re.compile(rf"\b(?:{'|'.join(forms)})\b")


def plain(label: str) -> str:
    return " ".join(words(label))


def said_kinds(labels: Sequence[str], chosen: Mapping[str, str]) -> list[int | None]:
    """What the user said of each label, if anything."""
    if not chosen:
        return [None] * len(labels)
    kinds = {label_key(label): TYPE_KINDS.index(kind) for label, kind in chosen.items()}
    return [kinds.get(key) for key in label_keys(pl.Series(labels, dtype=pl.String))]


def is_running(label: str) -> bool:
    """Whether a state is that of a machine at work."""
    text = plain(label)
    found = any_of("running").search(text)
    if found is None:
        return any_of("running_codes").fullmatch(text) is not None
    others = any_of("negations", "faults", "failure").search(text)
    return found.end() == len(text) and len(text.split()) <= 4 and not others


def says_nothing_happened(label: str) -> bool:
    return any_of("nothing").fullmatch(plain(label)) is not None


def says_cancelled(label: str) -> bool:
    text = plain(label)
    return len(text.split()) <= 3 and any_of("cancelled").search(text) is not None


def is_cancelled(status: str) -> bool:
    """Or deleted, or not started. SAP lists several codes in one cell."""
    coded = status.isupper() and any(any_of("cancelled_codes").fullmatch(w) for w in words(status))
    return coded or any_of("cancelled").search(plain(status)) is not None


def replaces_part(action: str) -> bool:
    return any_of("replacing").search(plain(action)) is not None


def renews(texts: pl.Series) -> pl.Series:
    """Whether a planned job, by its type and action, left its component as good as new."""
    replacing, tending = (
        plain_texts(texts).str.contains(any_of(name).pattern) for name in ("replacing", "tending")
    )
    return replacing | ~tending
