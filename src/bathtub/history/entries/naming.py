"""Reading the columns that name things: assets and labels."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Indices
from bathtub.history.audit import Audit
from bathtub.history.entries.labels import Labels, joined, near_misses, unify
from bathtub.history.entries.register import ATTRIBUTES, Register, join_register
from bathtub.history.log_roles import LABELS, plain_labels
from bathtub.history.recipe import Recipe
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.text import fold, label_key, label_keys
from bathtub.tables.table import Table

UNNAMED = "?"


@dataclass(frozen=True, slots=True, eq=False)
class Names:
    """What each row of the table is about."""

    row: Indices
    asset: Indices
    asset_names: tuple[str, ...]
    labels: Mapping[str, Labels]
    register: Register


def read_names(
    table: Table, roles: Assigned, register_sheet: Table | None, recipe: Recipe, audit: Audit
) -> Names:
    cells = {
        role: table.column(roles[role].index)
        for role in (*LABELS, "type", "state", *plain_labels())
        if role in roles
    }
    # A site or a criticality to group by may be the register's rather than a column of the log.
    own = {fold(header) for header in table.headers}
    kept = [header for header in recipe.keep if header not in ATTRIBUTES or fold(header) in own]
    cells |= {f"keep:{header}": table.column(table.find(header)) for header in kept}
    if "asset" in roles:
        parts = [table.column(column.index) for column in roles.columns["asset"]]
        cells["asset"] = joined(parts) if len(parts) > 1 else parts[0]
    read = {role: unify(column, recipe.merge) for role, column in cells.items()}
    labels = {role: found for role, (found, _) in read.items()}
    assets = labels.pop("asset", None)
    if "state" in labels and "mode" not in labels and not roles["state"].is_answer:
        labels["mode"] = labels["state"]
    if assets is None or not assets.names:
        assets = Labels([PurePath(table.source.name).stem], np.zeros(len(table), int))
    if assets.names[0] == "0" and all(len(name) > 2 for name in assets.names[1:20] or [""]):
        # Among real numbers of machines, zero stands for an unknown one.
        assets = Labels(assets.names[1:], np.maximum(assets.codes - 1, -1))
    headers = [column.header for column in roles.columns.get("asset", ())]
    assets, register = join_register(assets, headers, register_sheet, audit)
    if (unnamed := assets.codes < 0).any():
        codes = np.where(unnamed, len(assets.names), assets.codes)
        name = recipe.merge.get(UNNAMED) or UNNAMED
        if name in assets.names:
            assets = Labels(assets.names, np.where(unnamed, assets.names.index(name), codes))
        else:
            assets = Labels([*assets.names, name], codes)
    names = Names(table.rows, assets.codes, tuple(assets.names), labels, register)
    for role in ("asset", *LABELS):
        if role in read:
            _report_spellings(*read[role], cells[role], names, audit)
    _report_unused(recipe, cells, audit)
    return names


def _report_spellings(
    labels: Labels, respelled: Flags, cells: pl.Series, names: Names, audit: Audit
) -> None:
    def example(at: int) -> dict[str, str]:
        return {"typed": cells[at], "label": labels.names[labels.codes[at]]}

    audit.flag("merged-labels", names, respelled, "info", example)
    if not audit.quiet and (pairs := near_misses(labels.names)):
        audit.note("similar-labels", pairs=pairs)


def _report_unused(recipe: Recipe, cells: Mapping[str, pl.Series], audit: Audit) -> None:
    unused = []
    if recipe.merge:
        typed = (
            set(label_keys(pl.concat(c.drop_nulls().unique().alias("") for c in cells.values())))
            if cells
            else set()
        )
        unused += [
            f"--merge {a}={b}"
            for a, b in recipe.merge.items()
            if label_key(a) not in {*typed, UNNAMED}
        ]
    if unused:
        audit.note("option-unused", "warning", options=unused)
