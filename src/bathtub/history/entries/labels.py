"""Labels: spellings of one label merge, and near misses are only pointed out."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Indices
from bathtub.tables.cells.numbers import by_distinct, is_filled
from bathtub.tables.cells.text import fold, label_key, label_keys, words

_MOST_COMPARED = 300
_MOST_SUGGESTED = 20
_SIDES = {"nord", "sud", "est", "ouest", "north", "south", "east", "west", "bis", "no"}
_SIDES |= {"gauche", "droite", "droit", "left", "right", "amont", "aval"}


@dataclass(frozen=True, slots=True, eq=False)
class Labels:
    """`codes` index the sorted `names`, and are −1 for a blank."""

    names: list[str]
    codes: Indices


def unify(
    cells: pl.Series, merge: Mapping[str, str], rows: Indices | None = None
) -> tuple[Labels, Flags]:
    """Each label takes its most frequent spelling, or the one that the user asked for.

    The flags mark the cells that were respelled unasked. `rows` is how many each cell stands for.
    """
    distinct, place = by_distinct(cells)
    where = place.cast(pl.Int64).fill_null(len(distinct)).to_numpy()
    asked = {label_key(old): new for old, new in merge.items()}
    typed = distinct.str.replace_all(r"\s+", " ")
    wanted = label_keys(typed).replace_strict(asked, default=None, return_dtype=pl.String)
    text = wanted.fill_null(typed)
    spellings = pl.DataFrame(
        {
            "text": text,
            "key": label_keys(text),
            "asked": wanted.is_not_null(),
            "count": np.bincount(where, rows, minlength=len(distinct) + 1)[:-1],
            "filled": is_filled(text),
        }
    )
    best = pl.col("text").sort_by("asked", "count", "text", descending=[True, True, False]).first()
    name = pl.col("text") if spellings["key"].is_unique().all() else best.over("key")
    chosen = spellings.select(pl.when("filled").then(name)).to_series()
    names = chosen.drop_nulls().unique().sort()
    codes = chosen.cast(pl.Enum(names)).to_physical().cast(pl.Int32).fill_null(-1).to_numpy()
    respelled = ((chosen != typed) & wanted.is_null()).fill_null(False).to_numpy()
    return Labels(names.to_list(), np.append(codes, -1)[where]), np.append(respelled, False)[where]


def joined(columns: Sequence[pl.Series]) -> pl.Series:
    """A site and a tag as one label. Null where neither says anything."""
    parts = pl.DataFrame([column.set(~is_filled(column), None) for column in columns])
    text = pl.concat_str(pl.all(), separator=" / ", ignore_nulls=True)
    return parts.select(text).to_series().replace("", None)


def near_misses(names: Sequence[str]) -> list[tuple[str, str]]:
    """Pairs that differ by punctuation or a slip in one word. Other numbers make other things."""
    if len(names) > _MOST_COMPARED:
        return []
    spelled = {name: [word.lstrip("0") for word in words(name)] for name in names}
    pairs = []
    for first, second in combinations(names, 2):
        a, b = spelled[first], spelled[second]
        differing = [(x, y) for x, y in zip(a, b, strict=False) if x != y]
        slip = len(a) == len(b) and len(differing) == 1 and _slip(*differing[0])
        if slip or (a == b and a) or (fold(first) == fold(second) and not re.search(r"\d", first)):
            pairs.append((first, second))
    return pairs[:_MOST_SUGGESTED]


def look_alikes(names: Sequence[str]) -> list[tuple[str, str]]:
    """Near misses, and names of machines that differ by a prefix alone, such as F-GKX and GKX."""
    by_spelling = {fold(name): name for name in names}
    shortened = [
        (by_spelling[rest], name)
        for name in names
        if len(parts := words(name)) > 1 and parts[0].isalpha()
        if len(rest := "".join(parts[1:])) >= 3 and rest in by_spelling
    ]
    return list(dict.fromkeys([*near_misses(names), *shortened]))[:_MOST_SUGGESTED]


def _slip(first: str, second: str) -> bool:
    long_words = min(len(first), len(second)) >= 4 and first.isalpha() and second.isalpha()
    return long_words and difflib.SequenceMatcher(None, first, second).ratio() >= 0.82


def family_of(asset: str) -> str:
    """What like assets share: "Convoyeur 8" and "Convoyeur B" are both "Convoyeur"."""
    parts = re.findall(r"[^\W\d_]+", asset)
    kept = [p for at, p in enumerate(parts) if at == 0 or (len(p) > 1 and fold(p) not in _SIDES)]
    return " ".join(kept) or asset
