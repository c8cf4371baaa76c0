"""Whether the system works, given which blocks are up, in many simulated runs at once."""

import numpy as np

from bathtub.core.arrays import Array
from bathtub.systems.blocks import IN, OUT, Group
from bathtub.systems.structure import Node, Structure

_MOST_TABULATED = 14


class States:
    """`idle` marks the blocks that wait in standby, if the system has any."""

    def __init__(self, structure: Structure, runs: int, rng: np.random.Generator) -> None:
        self._structure, self._rng = structure, rng
        self._blocks = [at for at, _ in structure.blocks()]
        self._groups = [(at, node) for at, node in enumerate(structure.nodes) if node.parts]
        column = {at: position for position, at in enumerate(self._blocks)}
        self._members = {
            at: [[column[x] for x in structure.under(part) if x in column] for part in node.parts]
            for at, node in self._groups
            if node.kind == "standby"
        }
        self._active = {at: np.zeros(runs, int) for at in self._members}
        self._stuck = {at: np.zeros(runs, bool) for at in self._members}
        self.idle = np.zeros((runs, len(column)), bool) if self._members else None
        self._table = None
        if not self._members and len(column) <= _MOST_TABULATED:
            self._bits = 1 << np.arange(len(column))
            self._table = self._evaluate(np.arange(1 << len(column))[:, None] & self._bits > 0)
            self._code = np.full(runs, len(self._table) - 1)

    def update(self, up: Array, changed: Array | None) -> Array:
        """`changed` is the block that has just failed or been repaired in each run."""
        if self._table is None:
            return self._evaluate(up)
        if changed is not None:
            self._code ^= self._bits[changed]
        return np.asarray(self._table[self._code])

    def _evaluate(self, up: Array) -> Array:
        works = np.empty((len(self._structure.nodes), len(up)), bool)
        works[self._blocks] = up.T
        if self.idle is not None:
            self.idle[:] = False
        for at, node in self._groups:
            parts = works[list(node.parts)]
            if node.kind == "standby":
                works[at] = self._switch(at, node, parts)
            elif node.kind == "network":
                works[at] = _joined(node, parts)
            else:
                works[at] = parts.sum(axis=0) >= node.needed
        return np.asarray(works[-1])

    def _switch(self, at: int, node: Node, parts: Array) -> Array:
        """After a failed changeover, the set stays down until the unit that was running is back."""
        assert isinstance(node.part, Group) and self.idle is not None
        active, stuck, runs = self._active[at], self._stuck[at], np.arange(parts.shape[1])
        running = parts[active, runs]
        stuck &= ~running
        trying = np.flatnonzero(~running & ~stuck & parts.any(axis=0))
        works = self._rng.random(len(trying)) < node.part.switch
        stuck[trying[~works]] = True
        active[trying[works]] = parts[:, trying[works]].argmax(axis=0)
        for position, columns in enumerate(self._members[at]):
            self.idle[:, columns] |= (active != position)[:, None]
        return np.asarray(parts[active, runs])


def _joined(node: Node, parts: Array) -> Array:
    fed = parts & np.array([IN in around for around in node.neighbours])[:, None]
    others = [[x for x in around if isinstance(x, int)] for around in node.neighbours]
    count = -1
    while count != (count := int(fed.sum())):
        for at, around in enumerate(others):
            fed[at] |= parts[at] & fed[around].any(axis=0)
    return np.asarray(fed[[OUT in around for around in node.neighbours]].any(axis=0))
