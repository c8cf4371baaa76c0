"""Failure, planned work or an outside stop: guessing the kind from the words of a label."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import polars as pl

from bathtub.history.cell_words import any_of, plain, said_kinds, word_lists
from bathtub.history.recipe import EXTERNAL, FAILURE, KINDS, NO_STOP, PLANNED, TYPE_KINDS
from bathtub.tables.cells.text import plain_texts, yes_or_no
from bathtub.tables.header_words import meanings

_LONGEST_LABEL_WORDS = 6
_TELLING = ("surely_planned", "planned", "external", "upkeep")


@lru_cache(maxsize=4096)
def kind_of_type(label: str, header: str = "") -> int | None:
    """The kind that a work type names by itself, or None for an unknown one."""
    if (answer := yes_or_no(label)) is not None:
        asked = set(meanings(header)) & {"planned", "unplanned", "failure"}
        return (PLANNED if answer == ("planned" in asked) else FAILURE) if asked else None
    text = plain(label)
    for kind in (FAILURE, PLANNED, NO_STOP):
        if {text, text.replace(" ", "")} & set(word_lists()[f"{TYPE_KINDS[kind]}_codes"]):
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


def is_breakdown(label: str) -> bool:
    return any_of("breakdown").fullmatch(plain(label)) is not None


def says_if_planned(label: str) -> bool:
    text = plain(label)
    return len(text.split()) <= 2 and bool(any_of("surely_failure", "surely_planned").match(text))


def is_stopped(label: str) -> bool:
    """Whether a state says that the machine stands still, and not why."""
    return any_of("stopped").fullmatch(plain(label)) is not None
