"""The logic of a diagram or a tree, and its binary decision diagram, which OxiDD builds.

True stands for "works" throughout. The order of the variables can change the diagram's size a
hundredfold, so a few depth-first orders are tried, and the smallest diagram is kept.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from bathtub.core.findings import Refusal
from bathtub.systems.blocks import IN, OUT

MOST_NODES = 2_500_000
# Nodes made on the way count too. Each budget is tried only if no order fits the one before.
_BUDGETS = (10_000, 400_000, 4_000_000, 16_000_000)
_SMALL = 3000
_MOST_FRONTIERS = 120_000
_Frontier = frozenset[frozenset[int | str]]


@dataclass(frozen=True, slots=True)
class Rule:
    """It works if `needed` of its `inputs` do, if its input does not, if an even number do not, or
    if they join the two ends of a network. With no input, `needed` of 0 always works, and 1 never.
    """

    kind: Literal["variable", "at_least", "not", "even", "network"]
    inputs: tuple[int, ...] = ()
    needed: int = 0
    neighbours: tuple[frozenset[int | str], ...] = ()


Rules = Mapping[int, Rule]
"""A rule's inputs have lower numbers than it has."""


@dataclass(frozen=True, slots=True, eq=False)
class Built:
    """`order` lists the variables' rules, from the first level down."""

    function: BDDFunction
    order: list[int]


class _OverBudget(Exception):
    pass


def build(rules: Rules, top: int, name: str) -> Built:
    for budget in _BUDGETS:
        best: tuple[int, Built] | None = None
        for order in _orders(rules, top):
            with suppress(_OverBudget, DDMemoryError):
                function = _Builder(order, budget, name).function(rules, top)
                if best is None or function.node_count() < best[0]:
                    best = function.node_count(), Built(function, order)
                if best[0] <= max(_SMALL, 4 * len(order)):
                    break
        if best is not None and best[0] <= MOST_NODES:
            return best[1]
    raise Refusal("system-too-tangled", block=name)


def _orders(rules: Rules, top: int) -> Iterator[list[int]]:
    """As written; gates before variables; small branches first; large ones first."""
    tried = [_depth_first(rules, top, lambda _: 0)]
    yield tried[0]
    below: dict[int, int] = {}
    uses: dict[int, int] = defaultdict(int)
    for at in sorted(rules):
        below[at] = 1 << len(below) if rules[at].kind == "variable" else 0
        for own in rules[at].inputs:
            below[at] |= below[own]
            uses[own] += 1
    sizes = {at: bits.bit_count() for at, bits in below.items()}
    keys: tuple[Callable[[int], object], ...] = (
        lambda at: rules[at].kind == "variable",
        lambda at: (sizes[at], -uses[at]),
        lambda at: (-sizes[at], -uses[at]),
    )
    for key in keys:
        if (order := _depth_first(rules, top, key)) not in tried:
            tried.append(order)
            yield order


def _depth_first(rules: Rules, top: int, key: Callable[[int], Any]) -> list[int]:
    seen: dict[int, None] = {}
    stack = [top]
    while stack:
        if (at := stack.pop()) not in seen:
            seen[at], rule = None, rules[at]
            # A network's parts already come nearest to its inlet first.
            stack += reversed(
                rule.inputs if rule.kind == "network" else sorted(rule.inputs, key=key)
            )
    return [at for at in seen if rules[at].kind == "variable"]


class _Builder:
    def __init__(self, order: Sequence[int], budget: int, name: str) -> None:
        self.order, self.budget, self.name = order, budget, name
        self.manager = BDDManager(budget * 5 // 4 + 2 * len(order), budget // 2, 1)
        self.manager.add_vars(len(order))
        self.up, self.down = self.manager.true(), self.manager.false()

    def function(self, rules: Rules, top: int) -> BDDFunction:
        made = {at: self.manager.var(level) for level, at in enumerate(self.order)}
        for at in sorted(rules.keys() - made.keys()):
            rule = rules[at]
            parts = [made[own] for own in rule.inputs]
            if rule.kind == "network":
                made[at] = self._connected(rule, parts)
            elif rule.kind == "not":
                made[at] = ~parts[0]
            elif rule.kind == "even":
                made[at] = self.up
                for part in parts:
                    made[at] = self._choose(part, made[at], ~made[at])
            else:
                made[at] = self._at_least(
                    rule.needed, sorted(parts, key=lambda own: own.node_level() or 0)
                )
        return made[top]

    def _choose(self, test: BDDFunction, up: BDDFunction, down: BDDFunction) -> BDDFunction:
        found = test.ite(up, down)
        # A collection of garbage runs when it likes, and the same input must give the same order.
        if self.manager.approx_num_inner_nodes() > self.budget or self.manager.gc_count():
            raise _OverBudget
        return found

    def _at_least(self, needed: int, parts: Sequence[BDDFunction]) -> BDDFunction:
        """From the last part back: `rest[k]` is "k of the parts from here on work"."""
        rest = {0: self.up}
        for at in range(len(parts) - 1, -1, -1):
            wanted = range(max(needed - at, 1), min(needed, len(parts) - at) + 1)
            rest = {0: self.up} | {
                k: self._choose(parts[at], rest[k - 1], rest.get(k, self.down)) for k in wanted
            }
        return rest.get(needed, self.down)

    def _connected(self, rule: Rule, parts: Sequence[BDDFunction]) -> BDDFunction:
        """A state is how the working blocks seen so far, and the two ends, are joined up."""
        last: dict[int | str, int] = defaultdict(int)
        for at, around in enumerate(rule.neighbours):
            for other in around:
                last[other] = at
        start = frozenset({frozenset[int | str]({IN}), frozenset[int | str]({OUT})})
        layers: list[dict[_Frontier, list[_Frontier | int]]] = []
        states, size = {start}, 0
        for at, around in enumerate(rule.neighbours):
            layer = {}
            for state in states:
                touched = [piece for piece in state if piece & around]
                joined = state.difference(touched) | {frozenset({at}).union(*touched)}
                layer[state] = [_onward(pieces, at, last) for pieces in (joined, state)]
            layers.append(layer)
            states = {s for ways in layer.values() for s in ways if not isinstance(s, int)}
            size += len(states)
            if size > _MOST_FRONTIERS:
                raise Refusal("system-too-tangled", block=self.name)
        made: dict[_Frontier | int, BDDFunction] = {}
        for part, layer in zip(reversed(parts), reversed(layers), strict=True):
            after = made | {True: self.up, False: self.down}
            made = {
                s: self._choose(part, after[up], after[down]) for s, (up, down) in layer.items()
            }
        return made[start]


def _onward(pieces: _Frontier, at: int, last: dict[int | str, int]) -> _Frontier | int:
    if any(IN in piece and OUT in piece for piece in pieces):
        return True
    kept = set()
    for piece in pieces:
        alive = frozenset(member for member in piece if last[member] > at)
        ends = piece & {IN, OUT}
        if ends and not alive:
            return False
        if alive:
            kept.add(alive | ends)
    return frozenset(kept)
