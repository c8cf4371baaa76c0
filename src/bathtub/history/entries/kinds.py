"""The kind of each row, as the recipe gives it: failure, planned work, outside cause, no stop."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Indices
from bathtub.history import cell_words
from bathtub.history.audit import Audit
from bathtub.history.entries.labels import Labels
from bathtub.history.entries.naming import Names
from bathtub.history.recipe import BLANK_CODE, FAILURE, PLANNED, TYPE_KINDS, Recipe
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.text import label_key
from bathtub.tables.reshaping.conditions import rows_holding
from bathtub.tables.table import Table

UNSTATED = -1


def coded_role(roles: Assigned) -> str | None:
    """Return the role whose labels --type classes: the work type, or else a state in words."""
    if "type" in roles:
        return "type"
    return "state" if "state" in roles and not roles["state"].is_answer else None


def classify(table: Table, names: Names, roles: Assigned, recipe: Recipe, audit: Audit) -> Indices:
    """Return the kind of each row.

    A row is a failure unless the recipe gives another kind to its code, its mode, its cause or its
    words. Each of these overrules the ones before.
    """
    kind: Indices = np.full(len(names.row), FAILURE, np.int8)
    cause_types = recipe.types
    if role := coded_role(roles):
        codes = names.labels[role]
        kind = _overruled(kind, stated_kinds(codes, recipe.types, BLANK_CODE))
        if BLANK_CODE not in recipe.types:
            audit.flag("blank-type", names, codes.codes < 0, "info", column=roles[role].header)
        # A cause that is spelled like a code says nothing against the row's own code.
        keys = set(map(label_key, codes.names))
        cause_types = {
            code: kind_name
            for code, kind_name in cause_types.items()
            if label_key(code) not in keys
        }
    for role in ("mode", "cause"):
        if cause_types and role in names.labels:
            kind = _overruled(kind, stated_kinds(names.labels[role], cause_types))
    return (
        _overruled(kind, kinds_by_words(table, recipe.kind_of, audit)) if recipe.kind_of else kind
    )


def stated_kinds(labels: Labels, types: Mapping[str, str], blank: str | None = None) -> Indices:
    """Return the kind that `types` gives to each row's label, or `UNSTATED`.

    `blank` is the key of `types` that stands for an empty cell.
    """
    blank_kind = TYPE_KINDS.index(types[blank]) if blank is not None and blank in types else None
    kinds = [*cell_words.said_kinds(labels.names, types), blank_kind]
    return np.array([UNSTATED if kind is None else kind for kind in kinds], np.int8)[labels.codes]


def kinds_by_words(table: Table, rules: Mapping[str, str], audit: Audit | None = None) -> Indices:
    """Return the kind of each row under rules such as "Cause~cleaning", or `UNSTATED`.

    Where several rules match a row, the rule with the longest words wins.
    """
    kind = np.full(len(table), UNSTATED, np.int8)
    for rule in sorted(rules, key=lambda rule: len(rule.rpartition("~")[2])):
        header, _, sought = rule.rpartition("~")
        holding = rows_holding(table, header.strip(), sought.strip())
        kind[holding] = TYPE_KINDS.index(rules[rule])
        if audit is not None and not holding.any():
            audit.note("option-unused", "warning", options=[f"--kind-of {rule}={rules[rule]}"])
    return kind


def _overruled(kind: Indices, stated: Indices) -> Indices:
    """Return the stated kind where there is one, and `kind` elsewhere."""
    return np.where(stated == UNSTATED, kind, stated)


def renewals(table: Table, roles: Assigned, kind: Indices) -> Flags | None:
    """Return whether each row is planned work that left its component as good as new.

    The row's type, action and mode decide. Return None if the log has no column of components or no
    planned work.
    """
    planned = np.flatnonzero(kind == PLANNED)
    if "component" not in roles or not len(planned):
        return None
    wordings = [
        table.column(roles[role].index) for role in ("type", "action", "mode") if role in roles
    ]
    text = pl.DataFrame(wordings or {"": [""] * len(kind)})[planned].fill_null("")
    joined = text.select(pl.concat_str(pl.all(), separator=" ")).to_series()
    renews = np.zeros(len(kind), bool)
    renews[planned] = cell_words.renews(joined).to_numpy()
    return renews
