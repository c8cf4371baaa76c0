"""Minimal cut sets, from the decision diagram, as a zero-suppressed diagram of sets.

Sources, listed in docs/methods.md: Rauzy (1993).
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDFunction, ZBDDManager

from bathtub.core.arrays import Array
from bathtub.systems.logic import MOST_NODES

DOWN, UP = 0, 1
_NO_SET, _EMPTY_SET = 0, 1
_LAST = 1 << 60
_MOST_WITH_NEGATIONS = 300_000
_MOST_MADE = 16_000_000
Function = TypeVar("Function", BDDFunction, ZBDDFunction)


class Nodes(NamedTuple):
    """The two ends, then the others from the last level up. `high` is the variable's true side."""

    level: Array
    high: Array
    low: Array
    root: int


@dataclass(frozen=True, slots=True)
class CutSets:
    """`count` is that of all of them. It is None if there was no room to find them, and the sets of
    one are then the only ones listed.
    """

    sets: list[tuple[int, ...]]
    count: int | None


def flatten(function: Function, false: Function, true: Function) -> Nodes:
    places, found = {false: 0, true: 1}, [false, true]
    if function not in places:
        places[function] = 2
        found.append(function)
    levels, sides, at = [_LAST, _LAST], [0, 0, 1, 1], 2
    while at < len(found):
        node, at = found[at], at + 1
        levels.append(node.node_level() or 0)
        for side in node.cofactors() or ():
            sides.append(place := places.setdefault(side, len(found)))
            if place == len(found):
                found.append(side)
    order = np.argsort(-np.array(levels), kind="stable")
    new = np.argsort(order)
    high, low = new[np.reshape(sides, (-1, 2))[order]].T
    return Nodes(np.array(levels)[order], high, low, int(new[places[function]]))


def cut_sets(diagram: Nodes, costs: Sequence[float], most: int, monotone: bool) -> CutSets | None:
    """`costs` has one for each level, and the sets are of levels, the cheapest first."""
    if not monotone and len(diagram.level) > _MOST_WITH_NEGATIONS:
        return None
    room = min(max(60 * len(diagram.level), 10_000), _MOST_MADE)
    for capacity in dict.fromkeys((room, _MOST_MADE)):
        try:
            coherent = diagram if monotone else _without_negations(diagram, len(costs), capacity)
            sets = _minimal(coherent, len(costs), capacity)
        except DDMemoryError:
            continue
        return None if sets is None else _cheapest(sets, costs, most)
    return None


def _rows(nodes: Nodes) -> list[tuple[int, int, int]]:
    return list(zip(*(own[2:].tolist() for own in nodes[:3]), strict=True))


def _without_negations(diagram: Nodes, count: int, capacity: int) -> Nodes:
    """It works only if it would still work with any of its failures mended."""
    manager = BDDManager(capacity, min(capacity // 8, 1 << 20), 1)
    variables = [manager.var(level) for level in manager.add_vars(count)]
    made = [manager.false(), manager.true()]
    for level, up, down in _rows(diagram):
        made.append(variables[level].ite(made[up], made[up] & made[down]))
    return flatten(made[diagram.root], made[DOWN], made[UP])


def _minimal(diagram: Nodes, count: int, capacity: int) -> Nodes | None:
    """A node's sets are those with its variable working, and, with that variable added, the others
    with it failed. With no negation, a plain difference leaves only the minimal ones.
    """
    manager = ZBDDManager(capacity + 2 * count, min(capacity // 8, 1 << 20), 1)
    singles = [manager.singleton(level) for level in manager.add_vars(count)]
    made = [manager.base(), manager.empty()]
    for level, up, down in _rows(diagram):
        made.append(singles[level].make_node(made[down] - made[up], made[up]))
    whole = made[diagram.root]
    return flatten(whole, made[UP], made[DOWN]) if whole.node_count() <= MOST_NODES else None


def _cheapest(sets: Nodes, costs: Sequence[float], most: int) -> CutSets:
    rows, least, counts = _rows(sets), [math.inf, 0.0], [0, 1]
    for level, having, without in rows:
        least.append(min(least[without], costs[level] + least[having]))
        counts.append(counts[without] + counts[having])
    found: list[tuple[int, ...]] = []
    heap: list[tuple[float, int, float, int, tuple[int, ...]]] = [
        (least[sets.root], 0, 0, sets.root, ())
    ]
    pushed = 0
    while heap and len(found) < most and sets.root != _NO_SET:
        bound, _, spent, node, failed = heapq.heappop(heap)
        if node == _EMPTY_SET:
            found.append(failed)
            continue
        level, having, without = rows[node - 2]
        for after, cost, lost in (
            (without, spent, failed),
            (having, spent + costs[level], (*failed, level)),
        ):
            if after != _NO_SET:
                pushed += 1
                # The best way on keeps its bound exactly, or rounding would scatter the many ties.
                best = least[after] + (costs[level] if lost is not failed else 0) == least[node]
                key = bound if best else cost + least[after]
                heapq.heappush(heap, (key, -pushed, cost, after, lost))
    return CutSets(found, counts[sets.root])
