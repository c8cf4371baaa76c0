"""A diagram with its copies made and its shared blocks found: a list of nodes, parts first."""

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

_Copy = tuple[tuple[Group, int], ...]


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """`parts` are positions in the list of nodes. In a network they come nearest to "in" first."""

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
    """The last node is the whole system."""

    nodes: tuple[Node, ...]
    findings: tuple[Finding, ...]

    def blocks(self) -> list[tuple[int, Block]]:
        return [
            (at, node.part) for at, node in enumerate(self.nodes) if isinstance(node.part, Block)
        ]

    def rules(self, top: int) -> dict[int, Rule]:
        """The logic of a node. Blocks and standby groups are its variables."""
        rules, left = {}, [top]
        while left:
            if (at := left.pop()) not in rules:
                node = self.nodes[at]
                if node.kind in ("block", "standby"):
                    rules[at] = Rule("variable")
                elif node.kind == "network":
                    rules[at] = Rule("network", node.parts, neighbours=node.neighbours)
                else:
                    rules[at] = Rule("at_least", node.parts, node.needed)
                left += rules[at].inputs
        return rules

    def under(self, top: int) -> set[int]:
        """A node and all that it holds."""
        found = {top}
        for at in range(top, -1, -1):
            if at in found:
                found.update(self.nodes[at].parts)
        return found


def expand(top: Part) -> Structure:
    nodes: list[Node] = []
    placed: dict[tuple[object, _Copy], int] = {}
    defined: dict[str, Block] = {}
    scopes: dict[str, set[bool]] = defaultdict(set)
    labels: Counter[str] = Counter()

    causes: dict[str, Block] = {}
    members: Counter[str] = Counter()

    def labelled(part: Part, copy: _Copy) -> str:
        label = part.name + "".join(f"[{number}]" for _, number in copy)
        labels[label] += 1
        return label + (f" ({labels[label]})" if labels[label] > 1 else "")

    def add(node: Node) -> int:
        nodes.append(node)
        return len(nodes) - 1

    def visit(part: Part, copy: _Copy, depth: int) -> int:
        key = (part.name if isinstance(part, Block) else part, copy)
        if isinstance(part, Block) and defined.setdefault(part.name, part) != part:
            raise Refusal("block-defined-twice", block=part.name)
        if key in placed:
            return placed[key]
        if depth > MOST_DEPTH or len(nodes) > 3 * MOST_BLOCKS:
            raise Refusal("system-too-large", block=part.name, blocks=MOST_BLOCKS, depth=MOST_DEPTH)
        parts: list[int] = []
        neighbours: tuple[frozenset[int | str], ...] = ()
        if isinstance(part, Block) and part.common_cause is not None:
            alone, cause = split_by_cause(part)
            if causes.setdefault(cause.name, cause) != cause:
                raise Refusal("cause-unlike", name=cause.name)
            members[cause.name] += 1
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
            scopes[part.name].add(bool(copy))
        elif part.kind == "network":
            order, neighbours = _from_inlet(part)
            parts = [visit(part.parts[at], copy, depth + 1) for at in order]
        else:
            for number in range(1, part.copies + 1):
                inner = (*copy, (part, number)) if part.copies > 1 else copy
                parts += [visit(member, inner, depth + 1) for member in part.parts]
        placed[key] = add(Node(labelled(part, copy), part, tuple(parts), neighbours))
        return placed[key]

    visit(top, (), 0)
    if lone := [name for name, count in members.items() if count < 2]:
        raise Refusal("cause-alone", name=lone[0])
    both = [name for name, where in scopes.items() if len(where) > 1]
    findings = (Finding("copied-and-shared", values={"blocks": both}),) if both else ()
    structure = Structure(tuple(nodes), findings)
    if len(structure.blocks()) > MOST_BLOCKS:
        raise Refusal("system-too-large", block=top.name, blocks=MOST_BLOCKS, depth=MOST_DEPTH)
    _check_standby(structure)
    return structure


def _from_inlet(group: Group) -> tuple[list[int], tuple[frozenset[int | str], ...]]:
    """Breadth first, which keeps few blocks on the frontier of a long network."""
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
    if loose := [part.name for at, part in enumerate(group.parts) if at not in rank]:
        raise Refusal("network-loose", block=group.name, blocks=loose)
    return order, tuple(frozenset(rank[other] for other in linked[at]) for at in order)


def _check_standby(structure: Structure) -> None:
    """A block cannot wait in standby while it runs somewhere else."""
    users: dict[int, list[int]] = defaultdict(list)
    for at, node in enumerate(structure.nodes):
        for part in node.parts:
            users[part].append(at)
    for at, node in enumerate(structure.nodes):
        for member in node.parts if node.kind == "standby" else ():
            inside = structure.under(member) if structure.nodes[member].parts else {member}
            for part in inside:
                if users[part] != [at] if part == member else not inside.issuperset(users[part]):
                    raise Refusal(
                        "standby-shared", block=structure.nodes[part].part.name, group=node.label
                    )
