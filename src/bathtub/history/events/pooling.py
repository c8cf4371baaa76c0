"""Families: the machines that are alike, so that their failures may be pooled."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Indices
from bathtub.core.findings import Finding
from bathtub.core.results import workings
from bathtub.history.entries.labels import Labels, family_of, unify
from bathtub.history.entries.naming import UNNAMED
from bathtub.history.log import Log
from bathtub.history.recipe import FAILURE
from bathtub.tables.cells.text import fold
from bathtub.tables.header_words import meanings

# A stem this short, such as "EQ" or "CNC", is a code that does not say what the machine is.
_LONGEST_CODE = 3
# Stems with only these meanings, as in "Machine 4", do not say what the machine is either.
_VAGUE_MEANINGS = {"machine", "asset", "number", "code", "unit", "item", "location"}
# Machines with such names are pooled only if most of their failures are on parts that fail on
# several of them. One part in common, such as a motor, proves nothing. Both are judgements.
_LEAST_SHARE_ON_COMMON_PARTS = 0.8
_FEWEST_COMMON_PARTS = 2


def asset_attribute(log: Log, key: str) -> Labels:
    """Return a label for each asset: its "family", "site" or "criticality", as `key` says."""
    register = workings(log).entries.register
    values = [getattr(register[name], key) if name in register else None for name in log.assets]
    names = _family_names(log, values) if key == "family" else values
    labels, _ = unify(pl.Series(names, dtype=pl.String), {})
    if key == "family" and (nameless := labels.codes < 0).any():
        # The rows that name no machine make a family too.
        codes = np.where(nameless, len(labels.names), labels.codes)
        return Labels([*labels.names, UNNAMED], codes)
    return labels


def _family_names(log: Log, in_register: list[str | None]) -> list[str]:
    """Return the name of each asset's family.

    The user's --family comes first, then the register, then the log's column of machine types,
    then the likeness of names. An asset with no family is a family of its own.
    """
    families = in_register
    if not any(families):
        families = _commonest_types(log) or _families_by_name(log)
    for pattern, asked_family in workings(log).asked.family.items():
        families = [
            asked_family if _matches(name, pattern) else family
            for name, family in zip(log.assets, families, strict=True)
        ]
    return [family or name for family, name in zip(families, log.assets, strict=True)]


def pooled(log: Log) -> list[Finding]:
    """Return a finding that lists the families of several machines, if the log has any."""
    families = asset_attribute(log, "family")
    members: dict[str, list[str]] = {}
    for name, code in zip(log.assets, families.codes.tolist(), strict=True):
        members.setdefault(families.names[code], []).append(name)
    several = {family: names for family, names in members.items() if len(names) > 1}
    return [Finding("machines-pooled", "info", values={"families": several})] if several else []


def unmatched_patterns(patterns: Mapping[str, str], assets: Sequence[str]) -> list[str]:
    """Return the patterns of --family that match the name of no asset."""
    return [pattern for pattern in patterns if not any(_matches(name, pattern) for name in assets)]


def _matches(name: str, pattern: str) -> bool:
    """Return whether the name fits the pattern, in any case. Only * and ? are wildcards."""
    return fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))


def _commonest_types(log: Log) -> list[str | None]:
    """Return the machine type that the log most often gives each asset, or [] with no column."""
    entries = workings(log).entries
    if (types := entries.labels.get("asset_type")) is None:
        return []
    rows = pl.DataFrame({"asset": entries.asset, "type": types.codes}).filter(pl.col("type") >= 0)
    commonest = dict(rows.group_by("asset").agg(pl.col("type").mode().min()).rows())
    return [
        types.names[commonest[asset]] if asset in commonest else None
        for asset in range(len(log.assets))
    ]


def _families_by_name(log: Log) -> list[str | None]:
    """Return the family that each asset's name suggests, or None for an asset like no other.

    "Pump 1" and "Pump 2" are alike, by their stem "Pump". "EQ-1" and "EQ-2" are alike only if they
    also fail in the same parts.
    """
    stems = [family_of(name) for name in log.assets]
    keys = [fold(stem) or stem for stem in stems]
    _, first_assets, family_of_asset, sizes = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    names: list[str | None] = []
    fail_alike = None  # worked out only if needed, since it reads the whole log
    for family, (first_asset, size) in enumerate(zip(first_assets, sizes, strict=True)):
        stem, key = stems[first_asset], keys[first_asset]
        # "Fan" and "Saw" are words, whereas "EQ" and "CNC" are codes.
        is_short_word = len(key) == _LONGEST_CODE and not stem.isupper()
        is_code = len(key) <= _LONGEST_CODE and not is_short_word
        if size > 1 and (is_code or set(meanings(stem)) <= _VAGUE_MEANINGS):
            if fail_alike is None:
                fail_alike = _fail_in_the_same_parts(log, family_of_asset)
            members = [log.assets[asset] for asset in np.flatnonzero(family_of_asset == family)]
            members.sort(key=lambda name: (len(name), name))
            name = f"{members[0]} … {members[-1]}" if is_code else stem
            names.append(name if fail_alike[family] else None)
        else:
            names.append(stem if size > 1 else None)
    return [names[family] for family in family_of_asset]


def _fail_in_the_same_parts(log: Log, family_of_asset: Indices) -> Flags:
    """Return, for each family, whether its machines fail mostly in the same parts."""
    entries = workings(log).entries
    fail_alike = np.zeros(family_of_asset.max() + 1, bool)
    if (parts := entries.labels.get("component")) is None:
        return fail_alike
    rows = pl.DataFrame(
        {"family": family_of_asset[entries.asset], "asset": entries.asset, "part": parts.codes}
    )
    families = (
        rows.filter((entries.kind == FAILURE) & (parts.codes >= 0))
        .group_by("family", "part")
        .agg(failures=pl.len(), common=pl.col("asset").n_unique() > 1)
        .group_by("family")
        .agg(
            share=pl.col("failures").filter("common").sum() / pl.col("failures").sum(),
            parts=pl.col("common").sum(),
        )
        .filter(
            pl.col("share") >= _LEAST_SHARE_ON_COMMON_PARTS,
            pl.col("parts") >= _FEWEST_COMMON_PARTS,
        )
    )
    fail_alike[families["family"].to_numpy()] = True
    return fail_alike
