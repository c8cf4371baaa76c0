"""The list of a log's machines: which are kept, and which names are one machine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bathtub.history.entries.labels import joined, look_alikes, unify
from bathtub.history.entries.naming import UNNAMED
from bathtub.history.propose.proposal import Proposal
from bathtub.tables.cells.text import label_key
from bathtub.web.visit import Visit

_MOST_LISTED = 200


@dataclass(frozen=True, slots=True)
class Machine:
    """`merged` are the names in the file that are read as this one."""

    name: str
    rows: int
    is_kept: bool
    merged: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Machines:
    """`listed` are the busiest of those that were looked for, in the order of their names."""

    listed: Sequence[Machine]
    count: int
    look_alikes: Sequence[tuple[Machine, Machine]]


def machines_of(proposal: Proposal, sought: str = "") -> Machines | None:
    """From all the rows of the table, so that a machine that is left out can be put back."""
    if not (rows := _rows_by_machine(proposal)):
        return None
    recipe, header = proposal.recipe, proposal.columns.roles.header("asset")
    only = {label_key(name) for name in recipe.assets}

    def machine(name: str) -> Machine:
        is_kept = (not only or label_key(name) in only) and not (
            {*_conditions(header, name, recipe.merge)} <= {*recipe.where}
        )
        merged = tuple(old for old, new in recipe.merge.items() if new == name)
        return Machine(name, rows[name], is_kept, merged)

    found = [name for name in rows if sought.casefold() in name.casefold()]
    busiest = sorted(found, key=lambda name: -rows[name])[:_MOST_LISTED]
    pairs = [sorted(pair, key=lambda name: rows[name]) for pair in look_alikes(list(rows))]
    return Machines(
        [machine(name) for name in sorted(busiest)],
        len(found),
        [(machine(rarer), machine(commoner)) for rarer, commoner in pairs],
    )


def _rows_by_machine(proposal: Proposal) -> dict[str, int]:
    if not (columns := proposal.columns.roles.columns.get("asset")):
        return {}
    cells = joined([column.cells for column in columns]) if columns[1:] else columns[0].cells
    labels = unify(cells, proposal.recipe.merge)[0]
    blank, *counts = np.bincount(labels.codes + 1, minlength=len(labels.names) + 1).tolist()
    rows = dict(zip(labels.names, counts, strict=True))
    if blank:
        name = proposal.recipe.merge.get(UNNAMED) or UNNAMED
        rows[name] = rows.get(name, 0) + blank
    return rows


def _conditions(header: str, name: str, merge: Mapping[str, str]) -> list[str]:
    """Those that leave a machine out under each of its names."""
    names = [name, *(old for old, new in merge.items() if new == name)]
    return [f"{header}!={'' if own == UNNAMED else own}" for own in names]


def changed_machines(visit: Visit, proposal: Proposal) -> dict[str, Any]:
    """The settings after the form of the list: the ticked machines are merged, kept or left out."""
    recipe, rows = proposal.recipe, _rows_by_machine(proposal)
    ticked = [name for name in visit.texts("machine") if name in rows]
    if not ticked:
        return {}
    action = visit.text("machines")
    if action == "merge":
        name = visit.text("machine-name") or max(ticked, key=rows.__getitem__)
        # A name that others were merged into takes them along.
        merge = {old: name if new in ticked else new for old, new in recipe.merge.items()}
        merge |= {old: name for old in ticked if old not in recipe.merge.values()}
        merge |= {old: name for old in ticked if _is_in_the_file(old, proposal)}
        assets = dict.fromkeys(name if own in ticked else own for own in recipe.assets)
        return {"merge": {a: b for a, b in merge.items() if a != b}, "assets": list(assets)}
    if action == "split":
        return {"merge": {old: new for old, new in recipe.merge.items() if new not in ticked}}
    header = proposal.columns.roles.header("asset")
    conditions = [own for name in ticked for own in _conditions(header, name, recipe.merge)]
    where = [condition for condition in recipe.where if condition not in conditions]
    if action == "keep":
        assets = dict.fromkeys([*recipe.assets, *ticked] if recipe.assets else ())
        return {"where": where, "assets": list(assets)}
    if action == "only":
        return {"where": where, "assets": ticked}
    if recipe.assets or len(proposal.columns.roles.columns["asset"]) > 1:
        return {"assets": [name for name in recipe.assets or rows if name not in ticked]}
    # A filter rather than a list of the others, so that next month's new machines are kept.
    return {"where": [*where, *conditions]}


def _is_in_the_file(name: str, proposal: Proposal) -> bool:
    columns = proposal.columns.roles.columns["asset"]
    names = unify(joined([column.cells for column in columns]).unique(), {})[0].names
    return label_key(name) in map(label_key, names)
