"""Recognise the words of words.toml in the cells of a log: running, cancelled, replaced."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files

import polars as pl

from bathtub.history.recipe import TYPE_KINDS
from bathtub.tables.cells.text import label_key, label_keys, plain_texts, words

# A state is a short phrase. A longer text is a remark that only happens to hold the word.
_MOST_WORDS_OF_A_STATE = 4
# With no header to go by, "cancelled" marks a status only in a cell as short as this.
_MOST_WORDS_OF_A_STATUS = 3


@cache
def word_lists() -> dict[str, list[str]]:
    """Return the lists of words.toml by name. A word that ends with * stands for any ending."""
    data = tomllib.loads((files("bathtub.history") / "words.toml").read_text("utf-8"))
    return {name: [entry.strip() for entry in text.split(",")] for name, text in data.items()}


@cache
def any_of(*names: str) -> re.Pattern[str]:
    """Return a pattern that finds any word of the named lists in a `plain` text.

    Longer phrases are tried first, and a word may have a plural ending.
    """
    entries = sorted(
        (entry for name in names for entry in word_lists()[name]), key=len, reverse=True
    )
    forms = (entry[:-1] + r"\w*" if entry[-1] == "*" else entry + "[sx]?" for entry in entries)
    return re.compile(rf"\b(?:{'|'.join(forms)})\b")


def plain(label: str) -> str:
    """Return a label's words in lower case, without accents or punctuation."""
    return " ".join(words(label))


def said_kinds(labels: Sequence[str], chosen: Mapping[str, str]) -> list[int | None]:
    """Return the kind that the user gave to each label, or None where the user gave none.

    `chosen` maps labels to names of kinds. The kinds returned are positions in `TYPE_KINDS`.
    """
    if not chosen:
        return [None] * len(labels)
    kinds = {label_key(label): TYPE_KINDS.index(kind) for label, kind in chosen.items()}
    return [kinds.get(key) for key in label_keys(pl.Series(labels, dtype=pl.String))]


def is_running(label: str) -> bool:
    """Return whether a state says that the machine is at work, as "In production" does."""
    text = plain(label)
    running_word = any_of("running").search(text)
    if running_word is None:
        return any_of("running_codes").fullmatch(text) is not None
    contrary_word = any_of("negations", "faults", "failure").search(text)
    return (
        running_word.end() == len(text)
        and len(text.split()) <= _MOST_WORDS_OF_A_STATE
        and not contrary_word
    )


def says_nothing_happened(label: str) -> bool:
    """Return whether a whole label means "nothing to report"."""
    return any_of("nothing").fullmatch(plain(label)) is not None


def says_cancelled(label: str) -> bool:
    """Return whether a short label says that an order was cancelled."""
    text = plain(label)
    return (
        len(text.split()) <= _MOST_WORDS_OF_A_STATUS
        and any_of("cancelled").search(text) is not None
    )


def is_cancelled(status: str) -> bool:
    """Return whether a status says that an order was cancelled, deleted or not started.

    SAP lists several codes in one cell, in capitals.
    """
    coded = status.isupper() and any(map(any_of("cancelled_codes").fullmatch, words(status)))
    return coded or any_of("cancelled").search(plain(status)) is not None


def is_unfinished(status: str) -> bool:
    """Return whether a status says that the work of an order is still to do, or under way."""
    text = plain(status)
    if any_of("finished").search(text):
        return any_of("negations").search(text) is not None
    return any_of("unfinished").search(text) is not None


def replaces_part(action: str) -> bool:
    """Return whether the text of an action speaks of replacing or overhauling something."""
    return any_of("replacing").search(plain(action)) is not None


def renews(texts: pl.Series) -> pl.Series:
    """Return whether each planned job left its component as good as new, judged by its text.

    A job does so unless it speaks only of tending: inspection, greasing, cleaning and the like.
    """
    replacing, tending = (
        plain_texts(texts).str.contains(any_of(name).pattern) for name in ("replacing", "tending")
    )
    return replacing | ~tending
