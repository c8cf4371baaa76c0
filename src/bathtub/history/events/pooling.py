"""Which machines are alike, and so may be pooled."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

import numpy as np
import polars as pl

from bathtub.core.arrays import Array
from bathtub.core.findings import Finding
from bathtub.core.results import workings
from bathtub.history.entries.labels import Labels, family_of, unify
from bathtub.history.entries.naming import UNNAMED
from bathtub.history.log import Log
from bathtub.history.recipe import FAILURE
from bathtub.tables.cells.text import fold
from bathtub.tables.header_words import meanings

_LONGEST_CODE = 3
_SAYS_NOTHING = {"machine", "asset", "number", "code", "unit", "item", "location"}
# Of the failures of machines known only by a tag, the share that must be on parts which others
# have.
_SHARED = 0.8
_FEWEST_SHARED_PARTS = 2


def asset_attribute(log: Log, key: str) -> Labels:
    """Each asset's family, site or criticality.

    A family is the user's word, else the register's or the log's, else that of like names.
    """
    register = workings(log).entries.register
    said = [getattr(register[name], key) if name in register else None for name in log.assets]
    if key == "family":
        if not any(said):
            said = _types(log) or _by_names(log)
        for pattern, family in workings(log).asked.family.items():
            said = [
                family if _matches(name, pattern) else own
                for name, own in zip(log.assets, said, strict=True)
            ]
        said = [own or name for own, name in zip(said, log.assets, strict=True)]
    found = unify(pl.Series(said, dtype=pl.String), {})[0]
    if key == "family" and (nameless := found.codes < 0).any():
        # The rows that name no machine make a family too.
        return Labels([*found.names, UNNAMED], np.where(nameless, len(found.names), found.codes))
    return found


def pooled(log: Log) -> list[Finding]:
    """Says who was pooled, and which of the user's patterns name no machine."""
    families = asset_attribute(log, "family")
    members: dict[str, list[str]] = {}
    for name, code in zip(log.assets, families.codes.tolist(), strict=True):
        members.setdefault(families.names[code], []).append(name)
    found = []
    if several := {family: names for family, names in members.items() if len(names) > 1}:
        found.append(Finding("machines-pooled", "info", values={"families": several}))
    return found


def unmatched_patterns(patterns: Mapping[str, str], assets: Sequence[str]) -> list[str]:
    return [own for own in patterns if not any(_matches(name, own) for name in assets)]


def _matches(name: str, pattern: str) -> bool:
    return fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))


def _types(log: Log) -> list[str | None]:
    """The commonest that the log gives each machine."""
    entries = workings(log).entries
    if (types := entries.labels.get("asset_type")) is None:
        return []
    rows = pl.DataFrame({"asset": entries.asset, "type": types.codes}).filter(pl.col("type") >= 0)
    usual = dict(rows.group_by("asset").agg(pl.col("type").mode().min()).rows())
    return [types.names[usual[at]] if at in usual else None for at in range(len(log.assets))]


def _by_names(log: Log) -> list[str | None]:
    """ "Pump 1" and "Pump 2" are alike. "EQ-1" and "EQ-2" must also fail in the same parts."""
    stems = [family_of(name) for name in log.assets]
    keys = [fold(stem) or stem for stem in stems]
    _, first, which, sizes = np.unique(keys, True, True, True)
    names: list[str | None] = []
    shared = None
    for family, (at, size) in enumerate(zip(first, sizes, strict=True)):
        stem = stems[at]
        # "Fan" and "Saw" are words, where "EQ" and "CNC" are codes.
        is_a_word = len(keys[at]) == _LONGEST_CODE and not stem.isupper()
        is_code = len(keys[at]) <= _LONGEST_CODE and not is_a_word
        if size > 1 and (is_code or set(meanings(stem)) <= _SAYS_NOTHING):
            shared = _share_parts(log, which) if shared is None else shared
            members = [log.assets[own] for own in np.flatnonzero(which == family)]
            members.sort(key=lambda name: (len(name), name))
            name = f"{members[0]} … {members[-1]}" if is_code else stem
            names.append(name if shared[family] else None)
        else:
            names.append(stem if size > 1 else None)
    return [names[family] for family in which]


def _share_parts(log: Log, family: Array) -> Array:
    entries, alike = workings(log).entries, np.zeros(family.max() + 1, bool)
    if (parts := entries.labels.get("component")) is None:
        return alike
    rows = pl.DataFrame(
        {"family": family[entries.asset], "asset": entries.asset, "part": parts.codes}
    )
    found = (
        rows.filter((entries.kind == FAILURE) & (parts.codes >= 0))
        .group_by("family", "part")
        .agg(failures=pl.len(), shared=pl.col("asset").n_unique() > 1)
        .group_by("family")
        .agg(
            share=pl.col("failures").filter("shared").sum() / pl.col("failures").sum(),
            parts=pl.col("shared").sum(),
        )
        .filter(pl.col("share") >= _SHARED, pl.col("parts") >= _FEWEST_SHARED_PARTS)
    )
    alike[found["family"].to_numpy()] = True
    return alike
