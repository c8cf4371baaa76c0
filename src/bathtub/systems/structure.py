"""A diagram as a flat list of nodes, with its copies made and its shared blocks merged."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass

from bathtub.core.findings import Finding, Refusal
from bathtub.systems.blocks import (
    IN,
    MOST_BLOCKS,
    MOST_DEPTH,
    OUT,
    Block,
    Group,
    Part,
    split_by_cause,
)
from bathtub.systems.logic import Rule

# Groups and common causes are nodes too, so a diagram may have more nodes than blocks.
_MOST_NODES = 3 * MOST_BLOCKS

_Copy = tuple[tuple[Group, int], ...]
"""Which copy of a part this is: each copied group around the part, with the number of the copy."""


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """A block or a group. `parts` are positions in the list of nodes, all before this node.

    In a network, the parts nearest to "in" come first. `neighbours` then says what each part is
    linked to: positions in `parts`, "in" or "out".
    """

    label: str
    part: Part
    parts: tuple[int, ...] = ()
    neighbours: tuple[frozenset[int | str], ...] = ()

    @property
    def kind(self) -> str:
        return "block" if isinstance(self.part, Block) else self.part.kind

    @property
    def needed(self) -> int:
        """How many parts must work, in a series or a parallel group."""
        assert isinstance(self.part, Group)
        return len(self.parts) if self.kind == "series" else self.part.at_least


@dataclass(frozen=True, slots=True, eq=False)
class Structure:
    """The nodes of a diagram. The last node is the whole system."""

    nodes: tuple[Node, ...]
    findings: tuple[Finding, ...]

    def blocks(self) -> list[tuple[int, Block]]:
        """Return each block, with its position in `nodes`."""
        return [
            (position, node.part)
            for position, node in enumerate(self.nodes)
            if isinstance(node.part, Block)
        ]

    def rules(self, top: int) -> dict[int, Rule]:
        """Return the logic of node `top`, by position. Blocks and standby groups are variables."""
        rules, to_visit = {}, [top]
        while to_visit:
            if (position := to_visit.pop()) not in rules:
                node = self.nodes[position]
                if node.kind in ("block", "standby"):
                    rules[position] = Rule("variable")
                elif node.kind == "network":
                    rules[position] = Rule("network", node.parts, neighbours=node.neighbours)
                else:
                    rules[position] = Rule("at_least", node.parts, node.needed)
                to_visit += rules[position].inputs
        return rules

    def under(self, top: int) -> set[int]:
        """Return the positions of node `top` and of every node inside it."""
        inside = {top}
        for position in range(top, -1, -1):
            if position in inside:
                inside.update(self.nodes[position].parts)
        return inside


def expand(top: Part) -> Structure:
    """Return the checked structure of a diagram. Blocks of one name become one node."""
    nodes: list[Node] = []
    placed: dict[tuple[object, _Copy], int] = {}  # the position of each copy of each part
    defined: dict[str, Block] = {}
    copied_or_not: dict[str, set[bool]] = defaultdict(set)  # for each use of a block
    label_counts: Counter[str] = Counter()

    causes: dict[str, Block] = {}
    cause_members: Counter[str] = Counter()

    def labelled(part: Part, copy: _Copy) -> str:
        """Return a unique label: the name, the numbers of its copy, and a count if it repeats."""
        label = part.name + "".join(f"[{number}]" for _, number in copy)
        label_counts[label] += 1
        return label + (f" ({label_counts[label]})" if label_counts[label] > 1 else "")

    def add(node: Node) -> int:
        nodes.append(node)
        return len(nodes) - 1

    def visit(part: Part, copy: _Copy, depth: int) -> int:
        """Add the nodes of this copy of a part, unless they exist. Return the part's position."""
        key = (part.name if isinstance(part, Block) else part, copy)
        if isinstance(part, Block) and defined.setdefault(part.name, part) != part:
            raise Refusal("block-defined-twice", block=part.name)
        if key in placed:
            return placed[key]
        if depth > MOST_DEPTH or len(nodes) > _MOST_NODES:
            raise Refusal("system-too-large", block=part.name, blocks=MOST_BLOCKS, depth=MOST_DEPTH)
        parts: list[int] = []
        neighbours: tuple[frozenset[int | str], ...] = ()
        if isinstance(part, Block) and part.common_cause is not None:
            alone, cause = split_by_cause(part)
            if causes.setdefault(cause.name, cause) != cause:
                raise Refusal("cause-unlike", name=cause.name)
            cause_members[cause.name] += 1
            # Every copy has its own part of the block, and all have the one cause.
            parts = [add(Node(labelled(part, copy), alone)), visit(cause, (), depth + 1)]
            placed[key] = add(
                Node(
                    f"{nodes[parts[0]].label} + {cause.name}",
                    Group("series", (alone, cause), part.name),
                    tuple(parts),
                )
            )
            return placed[key]
        if isinstance(part, Block):
            copied_or_not[part.name].add(bool(copy))
        elif part.kind == "network":
            order, neighbours = _from_inlet(part)
            parts = [visit(part.parts[position], copy, depth + 1) for position in order]
        else:
            for number in range(1, part.copies + 1):
                inner = (*copy, (part, number)) if part.copies > 1 else copy
                parts += [visit(member, inner, depth + 1) for member in part.parts]
        placed[key] = add(Node(labelled(part, copy), part, tuple(parts), neighbours))
        return placed[key]

    visit(top, (), 0)
    if lone_causes := [name for name, count in cause_members.items() if count < 2]:
        raise Refusal("cause-alone", name=lone_causes[0])
    copied_and_shared = [name for name, uses in copied_or_not.items() if len(uses) > 1]
    findings = (
        (Finding("copied-and-shared", values={"blocks": copied_and_shared}),)
        if copied_and_shared
        else ()
    )
    structure = Structure(tuple(nodes), findings)
    if len(structure.blocks()) > MOST_BLOCKS:
        raise Refusal("system-too-large", block=top.name, blocks=MOST_BLOCKS, depth=MOST_DEPTH)
    _check_standby(structure)
    return structure


def _from_inlet(group: Group) -> tuple[list[int], tuple[frozenset[int | str], ...]]:
    """Check a network. Return the order of its parts from "in", and the neighbours of each.

    The order is breadth first, which keeps the decision diagram of a long network small. Neighbours
    are numbered by that order.
    """
    linked: dict[int | str, list[int | str]] = defaultdict(list)
    for first, second in group.links:
        linked[first].append(second)
        linked[second].append(first)
    rank: dict[int | str, int | str] = {IN: IN}
    order: list[int] = []
    queue: deque[int | str] = deque([IN])
    while queue:
        for other in linked[queue.popleft()]:
            if other not in rank:
                rank[other] = other if isinstance(other, str) else len(order)
                order += [] if isinstance(other, str) else [other]
                queue.append(other)
    if OUT not in rank or OUT in linked[IN]:
        raise Refusal("network-broken", block=group.name)
    if loose := [part.name for position, part in enumerate(group.parts) if position not in rank]:
        raise Refusal("network-loose", block=group.name, blocks=loose)
    return order, tuple(frozenset(rank[other] for other in linked[position]) for position in order)


def _check_standby(structure: Structure) -> None:
    """Refuse a standby group that shares a part: it cannot wait here while it runs elsewhere."""
    parents: dict[int, list[int]] = defaultdict(list)
    for position, node in enumerate(structure.nodes):
        for part in node.parts:
            parents[part].append(position)
    for position, node in enumerate(structure.nodes):
        if node.kind != "standby":
            continue
        for member in node.parts:
            inside = structure.under(member) if structure.nodes[member].parts else {member}
            for part in inside:
                if part == member:
                    is_shared = parents[part] != [position]
                else:
                    is_shared = not inside.issuperset(parents[part])
                if is_shared:
                    name = structure.nodes[part].part.name
                    raise Refusal("standby-shared", block=name, group=node.label)
