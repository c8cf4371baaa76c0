"""Whether the system works, given which blocks are up, in many simulated runs at once."""

import numpy as np

from bathtub.core.arrays import Array
from bathtub.systems.blocks import IN, OUT, Group
from bathtub.systems.structure import Node, Structure

# With up to this many blocks, all 2ⁿ states are evaluated once, and then only looked up.
_MOST_TABULATED = 14


class States:
    """The state of a system in each run.

    `idle` marks the blocks that wait in standby, with a row for each run. It is None if the system
    has no standby group.
    """

    def __init__(self, structure: Structure, runs: int, rng: np.random.Generator) -> None:
        self._structure, self._rng = structure, rng
        self._blocks = [position for position, _ in structure.blocks()]
        self._groups = [
            (position, node) for position, node in enumerate(structure.nodes) if node.parts
        ]
        column_of = {position: number for number, position in enumerate(self._blocks)}
        # For each standby group: the columns of the blocks inside each of its members.
        self._members = {
            position: [
                [column_of[inner] for inner in structure.under(part) if inner in column_of]
                for part in node.parts
            ]
            for position, node in self._groups
            if node.kind == "standby"
        }
        self._active = {position: np.zeros(runs, int) for position in self._members}
        self._stuck = {position: np.zeros(runs, bool) for position in self._members}
        self.idle = np.zeros((runs, len(column_of)), bool) if self._members else None
        self._table = None
        if not self._members and len(column_of) <= _MOST_TABULATED:
            # A state's code has one bit for each block that is up.
            self._bits = 1 << np.arange(len(column_of))
            self._table = self._evaluate(np.arange(1 << len(column_of))[:, None] & self._bits > 0)
            self._code = np.full(runs, len(self._table) - 1)

    def update(self, up: Array, changed: Array | None) -> Array:
        """Return whether the system works in each run.

        `up` has a row for each run and a column for each block. `changed` is the block that has
        just failed or been repaired in each run.
        """
        if self._table is None:
            return self._evaluate(up)
        if changed is not None:
            self._code ^= self._bits[changed]
        return np.asarray(self._table[self._code])

    def _evaluate(self, up: Array) -> Array:
        """Return whether the system works for each row of `up`, from the blocks to the top."""
        works = np.empty((len(self._structure.nodes), len(up)), bool)
        works[self._blocks] = up.T
        if self.idle is not None:
            self.idle[:] = False
        for position, node in self._groups:
            parts = works[list(node.parts)]
            if node.kind == "standby":
                works[position] = self._switch(position, node, parts)
            elif node.kind == "network":
                works[position] = _joined(node, parts)
            else:
                works[position] = parts.sum(axis=0) >= node.needed
        return np.asarray(works[-1])

    def _switch(self, position: int, node: Node, parts: Array) -> Array:
        """Change over where the running member has failed. Return whether the group works.

        After a failed changeover, the group stays down until the member that was running is back.
        """
        assert isinstance(node.part, Group) and self.idle is not None
        active, stuck, runs = (
            self._active[position],
            self._stuck[position],
            np.arange(parts.shape[1]),
        )
        running = parts[active, runs]
        stuck &= ~running
        trying = np.flatnonzero(~running & ~stuck & parts.any(axis=0))
        succeeds = self._rng.random(len(trying)) < node.part.switch
        stuck[trying[~succeeds]] = True
        active[trying[succeeds]] = parts[:, trying[succeeds]].argmax(axis=0)
        for member, columns in enumerate(self._members[position]):
            self.idle[:, columns] |= (active != member)[:, None]
        return np.asarray(parts[active, runs])


def _joined(node: Node, parts: Array) -> Array:
    """Return, for each run, whether the working `parts` of a network join "in" to "out"."""
    fed = parts & np.array([IN in around for around in node.neighbours])[:, None]
    linked_parts = [[end for end in around if isinstance(end, int)] for around in node.neighbours]
    fed_before = -1
    while (fed_now := int(fed.sum())) != fed_before:
        fed_before = fed_now
        for part, around in enumerate(linked_parts):
            fed[part] |= parts[part] & fed[around].any(axis=0)
    return np.asarray(fed[[OUT in around for around in node.neighbours]].any(axis=0))
