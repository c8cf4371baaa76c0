"""Minimal cut sets, from the decision diagram, as a zero-suppressed diagram of sets.

Sources, listed in docs/methods.md: Rauzy (1993).
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDFunction, ZBDDManager

from bathtub.core.arrays import Array
from bathtub.systems.logic import MOST_NODES

# The positions of the two ends in `Nodes`: for a decision diagram, then for a diagram of sets.
DOWN, UP = 0, 1
_NO_SET, _EMPTY_SET = 0, 1
_ENDS = 2
# The two ends lie below every variable.
_LEVEL_OF_ENDS = 1 << 60
# Removing negations can multiply the size of a diagram, so it is not tried on a larger one.
_MOST_WITH_NEGATIONS = 300_000
# OxiDD reserves its memory beforehand. The first try has room in proportion to the diagram, and
# the second has the most that is allowed.
_ROOM_PER_NODE, _LEAST_ROOM, _MOST_MADE = 60, 10_000, 16_000_000
# OxiDD's cache of results has one entry for every eight nodes, up to about a million.
_NODES_PER_CACHE_ENTRY, _LARGEST_CACHE = 8, 1 << 20
Function = TypeVar("Function", BDDFunction, ZBDDFunction)


class Nodes(NamedTuple):
    """A diagram as arrays. The two ends come first, then the nodes from the last level up.

    `high` is the position of the node to follow if the variable is true, and `low` if it is false.
    """

    level: Array
    high: Array
    low: Array
    root: int


@dataclass(frozen=True, slots=True)
class CutSets:
    """The cut sets that are listed, and the `count` of all of them.

    `count` is None if they were too many to find. Only the sets of one member are then listed.
    """

    sets: list[tuple[int, ...]]
    count: int | None


def flatten(function: Function, false: Function, true: Function) -> Nodes:
    """Copy an OxiDD diagram into arrays. `false` and `true` are its two ends."""
    nodes = list(dict.fromkeys([false, true, function]))
    places = {node: place for place, node in enumerate(nodes)}
    levels, sides = [_LEVEL_OF_ENDS] * _ENDS, [0, 0, 1, 1]
    # The list grows as new nodes are met, and the loop goes on through them.
    for node in islice(nodes, _ENDS, None):
        levels.append(node.node_level() or 0)
        for side in node.cofactors() or ():
            sides.append(place := places.setdefault(side, len(nodes)))
            if place == len(nodes):
                nodes.append(side)
    order = np.argsort(-np.array(levels), kind="stable")
    new_places = np.argsort(order)
    high, low = new_places[np.reshape(sides, (-1, 2))[order]].T
    return Nodes(np.array(levels)[order], high, low, int(new_places[places[function]]))


def cut_sets(diagram: Nodes, costs: Sequence[float], most: int, monotone: bool) -> CutSets | None:
    """Return the `most` cheapest minimal cut sets, as levels, or None if there is no room.

    `costs` has one cost for each level. `monotone` says that the logic has no negation.
    """
    if not monotone and len(diagram.level) > _MOST_WITH_NEGATIONS:
        return None
    room = min(max(_ROOM_PER_NODE * len(diagram.level), _LEAST_ROOM), _MOST_MADE)
    for capacity in dict.fromkeys((room, _MOST_MADE)):
        try:
            coherent = diagram if monotone else _without_negations(diagram, len(costs), capacity)
            sets = _minimal(coherent, len(costs), capacity)
        except DDMemoryError:
            continue
        return None if sets is None else _cheapest(sets, costs, most)
    return None


def _cache_size(capacity: int) -> int:
    return min(capacity // _NODES_PER_CACHE_ENTRY, _LARGEST_CACHE)


def _rows(nodes: Nodes) -> list[tuple[int, int, int]]:
    """Return (level, high, low) for each node but the two ends."""
    columns = (nodes.level, nodes.high, nodes.low)
    return list(zip(*(column[_ENDS:].tolist() for column in columns), strict=True))


def _without_negations(diagram: Nodes, count: int, capacity: int) -> Nodes:
    """Return the diagram of a stricter system, in which a failure never helps.

    That system works only if the real one would still work with any of the failures mended. `count`
    is the number of variables, and `capacity` the most nodes that may be made.
    """
    manager = BDDManager(capacity, _cache_size(capacity), 1)
    variables = [manager.var(level) for level in manager.add_vars(count)]
    made = [manager.false(), manager.true()]
    for level, up, down in _rows(diagram):
        made.append(variables[level].ite(made[up], made[up] & made[down]))
    return flatten(made[diagram.root], made[DOWN], made[UP])


def _minimal(diagram: Nodes, count: int, capacity: int) -> Nodes | None:
    """Return the diagram of the minimal cut sets, or None if it is too large.

    A node has the cut sets of its working side. It also has the other cut sets of its failed side,
    each with the node's variable added. With no negation, all of these are minimal.
    """
    manager = ZBDDManager(capacity + 2 * count, _cache_size(capacity), 1)
    singles = [manager.singleton(level) for level in manager.add_vars(count)]
    made = [manager.base(), manager.empty()]
    for level, up, down in _rows(diagram):
        made.append(singles[level].make_node(made[down] - made[up], made[up]))
    whole = made[diagram.root]
    return flatten(whole, made[UP], made[DOWN]) if whole.node_count() <= MOST_NODES else None


def _cheapest(sets: Nodes, costs: Sequence[float], most: int) -> CutSets:
    """List the `most` sets of least total cost, by a best-first search, and count all the sets."""
    rows = _rows(sets)
    # For each node: the cost of its cheapest set, and its number of sets.
    least, counts = [math.inf, 0.0], [0, 1]
    for level, having, without in rows:
        least.append(min(least[without], costs[level] + least[having]))
        counts.append(counts[without] + counts[having])
    cheapest: list[tuple[int, ...]] = []
    # An entry is (least final cost, newest first in a tie, cost so far, node, levels chosen).
    heap: list[tuple[float, int, float, int, tuple[int, ...]]] = [
        (least[sets.root], 0, 0, sets.root, ())
    ]
    pushed = 0
    while heap and len(cheapest) < most and sets.root != _NO_SET:
        bound, _, spent, node, chosen = heapq.heappop(heap)
        if node == _EMPTY_SET:
            cheapest.append(chosen)
            continue
        level, having, without = rows[node - _ENDS]
        for child, added_cost, members in (
            (without, 0.0, chosen),
            (having, costs[level], (*chosen, level)),
        ):
            if child != _NO_SET:
                pushed += 1
                cost = spent + added_cost
                # The best branch keeps its bound exactly, or rounding would scatter the many ties.
                is_best = least[child] + added_cost == least[node]
                new_bound = bound if is_best else cost + least[child]
                heapq.heappush(heap, (new_bound, -pushed, cost, child, members))
    return CutSets(cheapest, counts[sets.root])
