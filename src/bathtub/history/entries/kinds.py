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
    """The role whose values are the codes of `types`: the work type, or else a worded state."""
    if "type" in roles:
        return "type"
    return "state" if "state" in roles and not roles["state"].is_answer else None


def classify(table: Table, names: Names, roles: Assigned, recipe: Recipe, audit: Audit) -> Indices:
    """A row is a failure unless the recipe says otherwise of its code, its cause or its words."""
    kind: Indices = np.full(len(names.row), FAILURE, np.int8)
    of_causes = recipe.types
    if role := coded_role(roles):
        codes = names.labels[role]
        kind = _overruled(kind, stated_kinds(codes, recipe.types, BLANK_CODE))
        if BLANK_CODE not in recipe.types:
            audit.flag("blank-type", names, codes.codes < 0, "info", column=roles[role].header)
        # A cause that is spelled like a code says nothing against the row's own code.
        keys = set(map(label_key, codes.names))
        of_causes = {code: own for code, own in of_causes.items() if label_key(code) not in keys}
    for role in ("mode", "cause"):
        if of_causes and role in names.labels:
            kind = _overruled(kind, stated_kinds(names.labels[role], of_causes))
    return (
        _overruled(kind, kinds_by_words(table, recipe.kind_of, audit)) if recipe.kind_of else kind
    )


def stated_kinds(labels: Labels, types: Mapping[str, str], blank: str | None = None) -> Indices:
    """The kind that `types` gives to each row's label, or `UNSTATED`. `blank` is a blank's key."""
    of_blank = TYPE_KINDS.index(types[blank]) if blank is not None and blank in types else None
    kinds = [*cell_words.said_kinds(labels.names, types), of_blank]
    return np.array([UNSTATED if kind is None else kind for kind in kinds], np.int8)[labels.codes]


def kinds_by_words(table: Table, rules: Mapping[str, str], audit: Audit | None = None) -> Indices:
    """The kind of each row under rules such as "Cause~cleaning". Longer words win over shorter."""
    kind = np.full(len(table), UNSTATED, np.int8)
    for rule in sorted(rules, key=lambda rule: len(rule.rpartition("~")[2])):
        header, _, sought = rule.rpartition("~")
        holding = rows_holding(table, header.strip(), sought.strip())
        kind[holding] = TYPE_KINDS.index(rules[rule])
        if audit is not None and not holding.any():
            audit.note("option-unused", "warning", options=[f"--kind-of {rule}={rules[rule]}"])
    return kind


def _overruled(kind: Indices, stated: Indices) -> Indices:
    return np.where(stated == UNSTATED, kind, stated)


def renewals(table: Table, roles: Assigned, kind: Indices) -> Flags | None:
    """Where planned work on a component left it as good as new."""
    planned = np.flatnonzero(kind == PLANNED)
    if "component" not in roles or not len(planned):
        return None
    told = [table.column(roles[r].index) for r in ("type", "action", "mode") if r in roles]
    text = pl.DataFrame(told or {"": [""] * len(kind)})[planned].fill_null("")
    joined = text.select(pl.concat_str(pl.all(), separator=" ")).to_series()
    renews = np.zeros(len(kind), bool)
    renews[planned] = cell_words.renews(joined).to_numpy()
    return renews
