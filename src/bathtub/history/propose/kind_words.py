"""Guess from the words of a label whether it means a failure, planned work or an outside stop."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import polars as pl

from bathtub.history.cell_words import any_of, plain, said_kinds, word_lists
from bathtub.history.recipe import EXTERNAL, FAILURE, KINDS, NO_STOP, PLANNED, TYPE_KINDS
from bathtub.tables.cells.text import plain_texts, yes_or_no
from bathtub.tables.header_words import meanings

# A longer cause is a sentence, in which a word of planned work may be there in passing.
_LONGEST_LABEL_WORDS = 6
# The lists of words.toml whose words suggest that a stop was no failure.
_NO_FAILURE_LISTS = ("surely_planned", "planned", "external", "upkeep")
# Enough for the labels that are judged in all the columns of a wide table.
_LABELS_REMEMBERED = 4096
# The labels come commonest first, and a general one such as "Repair" is among the common ones.
_MOST_LABELS_SEARCHED = 500
# With this many other words, as in "inspection door hinge", a label describes a fault.
_WORDS_OF_A_FAULT = 2
# A general label is as short as "Corrective maintenance". A longer one names a particular job.
_GENERAL_LABEL_WORDS = 2


@lru_cache(maxsize=_LABELS_REMEMBERED)
def kind_of_type(label: str, header: str = "") -> int | None:
    """Return the kind that a work type names, or None if its words are unknown.

    A yes or a no takes its meaning from the `header`, such as "Planned?".
    """
    if (answer := yes_or_no(label)) is not None:
        header_asks = set(meanings(header)) & {"planned", "unplanned", "failure"}
        return (
            (PLANNED if answer == ("planned" in header_asks) else FAILURE) if header_asks else None
        )
    text = plain(label)
    for kind in (FAILURE, PLANNED, NO_STOP):
        if {text, text.replace(" ", "")} & set(word_lists()[f"{TYPE_KINDS[kind]}_codes"]):
            return kind
    text = any_of("after").split(text, maxsplit=1)[0] or text
    if any_of("surely_failure").search(text):
        return FAILURE
    if any_of("surely_planned").search(text):
        return PLANNED
    for match in any_of(*KINDS).finditer(text):
        before = text[: match.start()].split()[-1:]
        if not any(any_of("negations").fullmatch(word) for word in before):
            return next(
                position for position, kind in enumerate(KINDS) if any_of(kind).fullmatch(match[0])
            )
    return FAILURE if any_of("trades").search(text) else None


def kinds_of_types(
    labels: Sequence[str], header: str, chosen: Mapping[str, str]
) -> list[int | None]:
    """Return the kind of each label of a column of work types, or None where it is unknown.

    The kind that the user has `chosen` wins over the label's words.
    """
    kinds = [kind_of_type(label, header) for label in labels]
    if _names_repairs(labels):
        kinds = [
            PLANNED if kind is None and any_of("upkeep").search(plain(label)) else kind
            for label, kind in zip(labels, kinds, strict=True)
        ]
    if "M2" in labels:
        is_beside_m2 = any_of("beside_m2").fullmatch
        kinds = [
            PLANNED if is_beside_m2(label.lower()) else kind
            for label, kind in zip(labels, kinds, strict=True)
        ]
    stated_kinds = said_kinds(labels, chosen)
    return [
        kind if stated_kind is None else stated_kind
        for kind, stated_kind in zip(kinds, stated_kinds, strict=True)
    ]


def kinds_of_causes(
    labels: Sequence[str], chosen: Mapping[str, str], guess: bool
) -> tuple[list[int | None], list[str]]:
    """Return the kind of each cause or mode, and the labels left in doubt.

    The kind is None for a label that is taken as an ordinary failure. Without `guess`, only the
    kinds that the user has `chosen` count.
    """
    kinds = said_kinds(labels, chosen)
    doubtful = []
    texts = plain_texts(pl.Series(labels, dtype=pl.String))
    short = texts.str.count_matches(" ") < _LONGEST_LABEL_WORDS
    suspects = (
        (short & texts.str.contains(any_of(*_NO_FAILURE_LISTS).pattern)).arg_true() if guess else ()
    )
    beside_repairs = bool(len(suspects)) and _names_repairs(
        texts.filter(short).head(_MOST_LABELS_SEARCHED)
    )
    for index in (index for index in suspects if kinds[index] is None):
        kinds[index] = kind_of_cause(labels[index], beside_repairs)
        faulty = any_of("faults").search(texts[index]) or kind_of_type(labels[index]) == FAILURE
        if (
            kinds[index] is None
            and not faulty
            and len(_other_words(texts[index])) < _WORDS_OF_A_FAULT
        ):
            doubtful.append(labels[index])
    return kinds, doubtful


def kind_of_cause(label: str, beside_repairs: bool = False) -> int | None:
    """Return PLANNED or EXTERNAL if a cause says that and nothing else. Otherwise return None.

    "Inspection door jammed" is a failure. `beside_repairs` says that another label of the column
    stands for breakdowns, so that a general word for upkeep means planned work.
    """
    text, kind = plain(label), kind_of_type(label)
    if len(text.split()) > _LONGEST_LABEL_WORDS or any_of("two_faced").fullmatch(text):
        return None
    if kind is None and beside_repairs and any_of("upkeep").search(text):
        kind = PLANNED
    surely = kind == PLANNED and any_of("surely_planned").search(text)
    return kind if kind in (PLANNED, EXTERNAL) and (surely or not _other_words(text)) else None


def _other_words(text: str) -> list[str]:
    """Return the words of a text that neither name a kind of stop nor are mere filling."""
    return any_of("plain").sub("", any_of(*_NO_FAILURE_LISTS).sub("", text)).split()


def _names_repairs(labels: Sequence[str] | pl.Series) -> bool:
    """Return whether some label stands for breakdowns in general, as "Repair" or "Panne" does."""
    texts = (plain(label) for label in labels)
    return any(
        any_of("failure").match(text) and len(text.split()) <= _GENERAL_LABEL_WORDS
        for text in texts
    )


def is_breakdown(label: str) -> bool:
    """Return whether a whole label is just a word for a breakdown."""
    return any_of("breakdown").fullmatch(plain(label)) is not None


def says_if_planned(label: str) -> bool:
    """Return whether a short label says outright that the work was planned, or that it was not."""
    text = plain(label)
    return len(text.split()) <= _GENERAL_LABEL_WORDS and bool(
        any_of("surely_failure", "surely_planned").match(text)
    )


def is_stopped(label: str) -> bool:
    """Return whether a state says that the machine stands still, and not why."""
    return any_of("stopped").fullmatch(plain(label)) is not None
