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

_MOST_LISTED = 200  # Nobody reads a longer list. The search field finds the other machines.


@dataclass(frozen=True, slots=True)
class Machine:
    name: str
    rows: int  # how many rows of the file name it
    is_kept: bool  # false if a filter leaves it out of the study
    merged: tuple[str, ...]  # the other names in the file that are read as this one


@dataclass(frozen=True, slots=True)
class Machines:
    """The machines that match the user's search, or all of them if there is no search."""

    listed: Sequence[Machine]  # those with the most rows, in the order of their names
    count: int  # how many match, listed or not
    look_alikes: Sequence[tuple[Machine, Machine]]  # (rarer, commoner) of two similar names


def machines_of(proposal: Proposal, sought: str = "") -> Machines | None:
    """Return the machines whose name contains `sought`, or None if no column names machines.

    A machine that a filter leaves out is listed too, so that the user can put it back.
    """
    if not (row_counts := _rows_by_machine(proposal)):
        return None
    recipe, header = proposal.recipe, proposal.columns.roles.header("asset")
    chosen_keys = {label_key(name) for name in recipe.assets}

    def machine(name: str) -> Machine:
        is_chosen = not chosen_keys or label_key(name) in chosen_keys
        is_filtered_out = set(_filters_against(header, name, recipe.merge)) <= set(recipe.where)
        merged = tuple(old for old, new in recipe.merge.items() if new == name)
        return Machine(name, row_counts[name], is_chosen and not is_filtered_out, merged)

    matching = [name for name in row_counts if sought.casefold() in name.casefold()]
    busiest = sorted(matching, key=lambda name: -row_counts[name])[:_MOST_LISTED]
    pairs = [sorted(pair, key=row_counts.__getitem__) for pair in look_alikes(list(row_counts))]
    return Machines(
        listed=[machine(name) for name in sorted(busiest)],
        count=len(matching),
        look_alikes=[(machine(rarer), machine(commoner)) for rarer, commoner in pairs],
    )


def _rows_by_machine(proposal: Proposal) -> dict[str, int]:
    """Return how many rows each machine has, after merging names and before any filter."""
    if not (columns := proposal.columns.roles.columns.get("asset")):
        return {}
    cells = joined([column.cells for column in columns]) if len(columns) > 1 else columns[0].cells
    labels = unify(cells, proposal.recipe.merge)[0]
    # A blank cell has the code -1, so it is counted first.
    blank, *counts = np.bincount(labels.codes + 1, minlength=len(labels.names) + 1).tolist()
    row_counts = dict(zip(labels.names, counts, strict=True))
    if blank:
        name = proposal.recipe.merge.get(UNNAMED) or UNNAMED
        row_counts[name] = row_counts.get(name, 0) + blank
    return row_counts


def _filters_against(header: str, machine: str, merge: Mapping[str, str]) -> list[str]:
    """Return the conditions of --where that leave a machine out, one for each of its names."""
    names = [machine, *(old for old, new in merge.items() if new == machine)]
    return [f"{header}!={'' if name == UNNAMED else name}" for name in names]


def changed_machines(visit: Visit, proposal: Proposal) -> dict[str, Any]:
    """Return the settings that merge, separate, keep or leave out the ticked machines."""
    recipe, row_counts = proposal.recipe, _rows_by_machine(proposal)
    ticked = [name for name in visit.texts("machine") if name in row_counts]
    if not ticked:
        return {}
    action = visit.text("machines")
    if action == "merge":
        new_name = visit.text("machine-name") or max(ticked, key=row_counts.__getitem__)
        return _merged_machines(proposal, ticked, new_name)
    if action == "split":
        return {"merge": {old: new for old, new in recipe.merge.items() if new not in ticked}}
    header = proposal.columns.roles.header("asset")
    filters = [
        condition for name in ticked for condition in _filters_against(header, name, recipe.merge)
    ]
    other_filters = [condition for condition in recipe.where if condition not in filters]
    if action == "keep":
        assets = dict.fromkeys([*recipe.assets, *ticked] if recipe.assets else ())
        return {"where": other_filters, "assets": list(assets)}
    if action == "only":
        return {"where": other_filters, "assets": ticked}
    # The last button leaves the ticked machines out.
    if recipe.assets or len(proposal.columns.roles.columns["asset"]) > 1:
        return {"assets": [name for name in recipe.assets or row_counts if name not in ticked]}
    # With a filter, unlike a list of the other machines, next month's new machines are kept.
    return {"where": [*other_filters, *filters]}


def _merged_machines(proposal: Proposal, ticked: Sequence[str], new_name: str) -> dict[str, Any]:
    """Return the settings under which all the ticked machines are one, called `new_name`."""
    recipe = proposal.recipe
    # The names that were earlier merged into a ticked machine take the new name too.
    merge = {old: new_name if new in ticked else new for old, new in recipe.merge.items()}
    merge |= {name: new_name for name in ticked if name not in recipe.merge.values()}
    merge |= {name: new_name for name in ticked if _is_in_the_file(name, proposal)}
    assets = dict.fromkeys(new_name if name in ticked else name for name in recipe.assets)
    return {"merge": {old: new for old, new in merge.items() if old != new}, "assets": list(assets)}


def _is_in_the_file(name: str, proposal: Proposal) -> bool:
    """Return whether the file itself has a machine of that name, before any merging."""
    columns = proposal.columns.roles.columns["asset"]
    names = unify(joined([column.cells for column in columns]).unique(), {})[0].names
    return label_key(name) in map(label_key, names)
