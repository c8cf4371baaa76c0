"""Exact chances from a binary decision diagram, which stays right with shared blocks and events."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

import numpy as np

from bathtub.core.arrays import Array
from bathtub.systems import cuts
from bathtub.systems.cuts import DOWN, UP, CutSets
from bathtub.systems.logic import Rules, build

T = TypeVar("T")
_SHALLOW = 1000
_STACK_BYTES = 128 << 20
_SETTING_THE_STACK = threading.Lock()


def _with_room(work: Callable[[], T], levels: int) -> T:
    """OxiDD recurses once for each level, which can overflow an ordinary thread's stack."""
    if levels < _SHALLOW:
        return work()
    with ThreadPoolExecutor(1) as pool:
        with _SETTING_THE_STACK:
            usual = threading.stack_size(_STACK_BYTES)
            try:
                running = pool.submit(work)
            finally:
                threading.stack_size(usual)
        return running.result()


class Diagram:
    """Of rule `top`. Its `variables` are the rules that fail independently, by rising number."""

    def __init__(self, rules: Rules, top: int, name: str) -> None:
        self._built = _with_room(lambda: build(rules, top, name), len(rules))
        self._monotone = not any(rule.kind in ("not", "even") for rule in rules.values())
        self.variables = sorted(self._built.order)
        self._variable = np.searchsorted(self.variables, self._built.order).tolist()
        manager = self._built.function.manager
        self._nodes = cuts.flatten(self._built.function, manager.false(), manager.true())
        self._root, self._up, self._down = self._nodes.root, self._nodes.high, self._nodes.low
        levels = self._nodes.level
        edges = [*(np.flatnonzero(np.diff(levels)) + 1).tolist(), len(levels)]
        self._layers = [(self._variable[levels[a]], slice(a, b)) for a, b in pairwise(edges)]

    def __len__(self) -> int:
        return len(self._up)

    def chances(self, works: Array, fails: Array) -> Array:
        """The system's (R, Q) from each variable's. Neither is taken as one minus the other."""
        return np.asarray(self._values(works, fails)[self._root])

    def birnbaum(self, works: Array, fails: Array) -> Array:
        """For each variable, the chance that it alone decides whether the system works."""
        values = self._values(works, fails)
        reach = np.zeros((len(self), *works.shape[1:]))
        reach[self._root] = 1
        found = np.zeros(works.shape)
        for variable, nodes in reversed(self._layers):
            up, down = values[self._up[nodes]], values[self._down[nodes]]
            change = np.where(up[:, 0] < down[:, 1], up[:, 0] - down[:, 0], down[:, 1] - up[:, 1])
            found[variable] = (reach[nodes] * change).sum(axis=0)
            np.add.at(reach, self._up[nodes], reach[nodes] * works[variable])
            np.add.at(reach, self._down[nodes], reach[nodes] * fails[variable])
        return found

    def _values(self, works: Array, fails: Array) -> Array:
        values = np.empty((len(self), 2, *works.shape[1:]))
        values[DOWN, 0] = values[UP, 1] = 0
        values[DOWN, 1] = values[UP, 0] = 1
        for variable, nodes in self._layers:
            values[nodes] = (
                works[variable] * values[self._up[nodes]]
                + fails[variable] * values[self._down[nodes]]
            )
        return values

    def cut_sets(self, most: int, costs: Array | None = None) -> CutSets:
        """As positions in `variables`: the smallest, or those of least total `costs`.

        With negations, they are the least sets of failures that stop it while all else works.
        """
        count = len(self.variables)
        each = (np.ones(count) if costs is None else costs)[self._variable]
        found = _with_room(
            lambda: cuts.cut_sets(self._nodes, each.tolist(), most, self._monotone), count
        )
        if found is None:
            return CutSets([(at,) for at in self.single_points()[:most]], None)
        return CutSets(
            [tuple(sorted(self._variable[level] for level in cut)) for cut in found.sets],
            found.count,
        )

    def single_points(self) -> list[int]:
        """The variables whose failure alone stops what was working."""
        works = np.ones((len(self.variables), 1))
        return np.flatnonzero(self.birnbaum(works, 0 * works)[:, 0] > 0.5).tolist()
