"""Merge the spellings of one label, and point out labels that are nearly the same."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Indices
from bathtub.tables.cells.numbers import by_distinct, is_filled
from bathtub.tables.cells.text import fold, label_key, label_keys, words

# Every pair of labels is compared. With more labels, that is slow and the column is free text.
_MOST_COMPARED = 300
# Nobody reads a longer list of suggestions.
_MOST_SUGGESTED = 20
# Two words that have this percentage of their letters in common, in order, differ by a typing
# slip. It allows one wrong letter in six, or one missing letter in five.
_SLIP_SIMILARITY = 82
# Words that tell like machines apart by their place.
_SIDES = {"nord", "sud", "est", "ouest", "north", "south", "east", "west", "bis", "no"}
_SIDES |= {"gauche", "droite", "droit", "left", "right", "amont", "aval"}
# A shorter name, such as 12, ends many other names by chance.
_SHORTEST_NAME_AFTER_PREFIX = 3
# Shorter words that differ by a letter are mostly different words or codes.
_SHORTEST_SLIPPED_WORD = 4


@dataclass(frozen=True, slots=True, eq=False)
class Labels:
    """A label for each row. `codes` index the sorted `names`, and are −1 for a blank."""

    names: list[str]
    codes: Indices


def unify(
    cells: pl.Series, merge: Mapping[str, str], rows: Indices | None = None
) -> tuple[Labels, Flags]:
    """Return the cells as labels, and whether each cell was respelled without being asked.

    Each label takes the spelling that `merge` asks for, or else its most frequent one. `rows` is
    the number of rows that each cell stands for.
    """
    distinct, place = by_distinct(cells)
    spelling_of_cell = place.cast(pl.Int64).fill_null(len(distinct)).to_numpy()
    merges = {label_key(old): new for old, new in merge.items()}
    typed = distinct.str.replace_all(r"\s+", " ")
    wanted = label_keys(typed).replace_strict(merges, default=None, return_dtype=pl.String)
    text = wanted.fill_null(typed)
    spellings = pl.DataFrame(
        {
            "text": text,
            "key": label_keys(text),
            "asked": wanted.is_not_null(),
            "count": np.bincount(spelling_of_cell, rows, minlength=len(distinct) + 1)[:-1],
            "filled": is_filled(text),
        }
    )
    best = pl.col("text").sort_by("asked", "count", "text", descending=[True, True, False]).first()
    name = pl.col("text") if spellings["key"].is_unique().all() else best.over("key")
    chosen = spellings.select(pl.when("filled").then(name)).to_series()
    names = chosen.drop_nulls().unique().sort()
    codes = chosen.cast(pl.Enum(names)).to_physical().cast(pl.Int32).fill_null(-1).to_numpy()
    respelled = ((chosen != typed) & wanted.is_null()).fill_null(False).to_numpy()
    # A blank cell points just past the last spelling.
    labels = Labels(names.to_list(), np.append(codes, -1)[spelling_of_cell])
    return labels, np.append(respelled, False)[spelling_of_cell]


def joined(columns: Sequence[pl.Series]) -> pl.Series:
    """Join columns, such as a site and a tag, into one label. Null where all are blank."""
    parts = pl.DataFrame([column.set(~is_filled(column), None) for column in columns])
    text = pl.concat_str(pl.all(), separator=" / ", ignore_nulls=True)
    return parts.select(text).to_series().replace("", None)


def near_misses(names: Sequence[str]) -> list[tuple[str, str]]:
    """Return the pairs of labels that differ only by punctuation or by a slip in one word.

    Labels with different numbers name different things, and are never a pair.
    """
    if len(names) > _MOST_COMPARED:
        return []
    spelled = {name: [word.lstrip("0") for word in words(name)] for name in names}
    pairs = []
    for first, second in combinations(names, 2):
        same_words = spelled[first] and spelled[first] == spelled[second]
        if (
            same_words
            or _differ_by_one_slip(spelled[first], spelled[second])
            or (fold(first) == fold(second) and not re.search(r"\d", first))
        ):
            pairs.append((first, second))
    return pairs[:_MOST_SUGGESTED]


def look_alikes(names: Sequence[str]) -> list[tuple[str, str]]:
    """Return the near misses, and the pairs that differ by a prefix alone, as GKX and F-GKX do."""
    by_spelling = {fold(name): name for name in names}
    shortened = [
        (by_spelling[rest], name)
        for name in names
        if len(parts := words(name)) > 1 and parts[0].isalpha()
        if len(rest := "".join(parts[1:])) >= _SHORTEST_NAME_AFTER_PREFIX and rest in by_spelling
    ]
    return list(dict.fromkeys([*near_misses(names), *shortened]))[:_MOST_SUGGESTED]


def _differ_by_one_slip(first: Sequence[str], second: Sequence[str]) -> bool:
    """Return whether two lists of words are the same but for a typing slip in one word."""
    if len(first) != len(second):
        return False
    differing = [pair for pair in zip(first, second, strict=True) if pair[0] != pair[1]]
    if len(differing) != 1:
        return False
    if not all(len(word) >= _SHORTEST_SLIPPED_WORD and word.isalpha() for word in differing[0]):
        return False
    # Imported here, because many logs have no such pair and need not wait for it.
    from rapidfuzz.fuzz import ratio

    return ratio(*differing[0]) >= _SLIP_SIMILARITY


def family_of(asset: str) -> str:
    """Return the name that like assets share: "Convoyeur" for "Convoyeur 8" and "Convoyeur B"."""
    parts = re.findall(r"[^\W\d_]+", asset)
    shared_words = [
        word
        for position, word in enumerate(parts)
        if position == 0 or (len(word) > 1 and fold(word) not in _SIDES)
    ]
    return " ".join(shared_words) or asset
