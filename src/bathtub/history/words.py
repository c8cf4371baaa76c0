"""Failure, planned work or an outside stop: telling them apart by the words of a label."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from importlib.resources import files

import polars as pl

from bathtub.history.recipe import EXTERNAL, FAILURE, KINDS, NO_STOP, PLANNED, TYPE_KINDS
from bathtub.tables.text import label_key, label_keys, plain_texts, words, yes_or_no
from bathtub.tables.vocabulary import meanings

_LONGEST_LABEL_WORDS = 6
_TELLING = ("surely_planned", "planned", "external", "upkeep")


@cache
def _lists() -> dict[str, list[str]]:
    data = tomllib.loads((files("bathtub.history") / "words.toml").read_text("utf-8"))
    return {name: [entry.strip() for entry in text.split(",")] for name, text in data.items()}


@cache
def any_of(*names: str) -> re.Pattern[str]:
    """Finds the words of those lists of words.toml in a `plain` text, the longest phrase first."""
    entries = sorted((e for name in names for e in _lists()[name]), key=len, reverse=True)
    forms = (entry[:-1] + r"\w*" if entry[-1] == "*" else entry + "[sx]?" for entry in entries)
    return re.compile(rf"\b(?:{'|'.join(forms)})\b")


def plain(label: str) -> str:
    return " ".join(words(label))


@lru_cache(maxsize=4096)
def kind_of_type(label: str, header: str = "") -> int | None:
    """The kind that a work type names by itself, or None for an unknown one."""
    if (answer := yes_or_no(label)) is not None:
        asked = set(meanings(header)) & {"planned", "unplanned", "failure"}
        return (PLANNED if answer == ("planned" in asked) else FAILURE) if asked else None
    text = plain(label)
    for kind in (FAILURE, PLANNED, NO_STOP):
        if {text, text.replace(" ", "")} & set(_lists()[f"{TYPE_KINDS[kind]}_codes"]):
            return kind
    text = any_of("after").split(text, maxsplit=1)[0] or text
    if any_of("surely_failure").search(text):
        return FAILURE
    if any_of("surely_planned").search(text):
        return PLANNED
    for found in any_of(*KINDS).finditer(text):
        before = text[: found.start()].split()[-1:]
        if not any(any_of("negations").fullmatch(word) for word in before):
            return next(at for at, kind in enumerate(KINDS) if any_of(kind).fullmatch(found[0]))
    return FAILURE if any_of("trades").search(text) else None


def kinds_of_types(
    labels: Sequence[str], header: str, chosen: Mapping[str, str]
) -> list[int | None]:
    """For the labels of one column: what the user said of each, or else what its words say."""
    kinds = [kind_of_type(label, header) for label in labels]
    if _names_repairs(labels):
        kinds = [
            PLANNED if kind is None and any_of("upkeep").search(plain(label)) else kind
            for label, kind in zip(labels, kinds, strict=True)
        ]
    if "M2" in labels:
        others = any_of("beside_m2").fullmatch
        kinds = [
            PLANNED if others(x.lower()) else kind for x, kind in zip(labels, kinds, strict=True)
        ]
    said = said_kinds(labels, chosen)
    return [kind if own is None else own for kind, own in zip(kinds, said, strict=True)]


def kinds_of_causes(
    labels: Sequence[str], chosen: Mapping[str, str], guess: bool
) -> tuple[list[int | None], list[str]]:
    """The kind of each cause or mode that is not just a failure, and the labels left in doubt.

    Without `guess`, only the user's word counts.
    """
    kinds, doubtful = said_kinds(labels, chosen), []
    texts = plain_texts(pl.Series(labels, dtype=pl.String))
    short = texts.str.count_matches(" ") < _LONGEST_LABEL_WORDS
    suspects = (short & texts.str.contains(any_of(*_TELLING).pattern)).arg_true() if guess else ()
    beside_repairs = bool(len(suspects)) and _names_repairs(texts.filter(short).head(500))
    for at in (at for at in suspects if kinds[at] is None):
        kinds[at] = kind_of_cause(labels[at], beside_repairs)
        faulty = any_of("faults").search(texts[at]) or kind_of_type(labels[at]) == FAILURE
        if kinds[at] is None and not faulty and len(_other_words(texts[at])) < 2:
            doubtful.append(labels[at])
    return kinds, doubtful


def kind_of_cause(label: str, beside_repairs: bool = False) -> int | None:
    """Planned or outside, if a label says nothing else: "inspection door jammed" is a failure."""
    text, kind = plain(label), kind_of_type(label)
    if len(text.split()) > _LONGEST_LABEL_WORDS or any_of("two_faced").fullmatch(text):
        return None
    if kind is None and beside_repairs and any_of("upkeep").search(text):
        kind = PLANNED
    surely = kind == PLANNED and any_of("surely_planned").search(text)
    return kind if kind in (PLANNED, EXTERNAL) and (surely or not _other_words(text)) else None


def _other_words(text: str) -> list[str]:
    return any_of("plain").sub("", any_of(*_TELLING).sub("", text)).split()


def _names_repairs(labels: Sequence[str] | pl.Series) -> bool:
    """Whether some label stands for breakdowns in general, as "Repair" or "Panne" does."""
    found = (plain(label) for label in labels)
    return any(any_of("failure").match(text) and len(text.split()) <= 2 for text in found)


def said_kinds(labels: Sequence[str], chosen: Mapping[str, str]) -> list[int | None]:
    """What the user said of each label, if anything."""
    if not chosen:
        return [None] * len(labels)
    kinds = {label_key(label): TYPE_KINDS.index(kind) for label, kind in chosen.items()}
    return [kinds.get(key) for key in label_keys(pl.Series(labels, dtype=pl.String))]


def is_breakdown(label: str) -> bool:
    return any_of("breakdown").fullmatch(plain(label)) is not None


def says_if_planned(label: str) -> bool:
    text = plain(label)
    return len(text.split()) <= 2 and bool(any_of("surely_failure", "surely_planned").match(text))


def is_stopped(label: str) -> bool:
    """Whether a state says that the machine stands still, and not why."""
    return any_of("stopped").fullmatch(plain(label)) is not None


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
