"""The study of a fault tree: its exact probability, its cut sets and the importance of each event.

Sources, listed in docs/methods.md: Rausand and Høyland (2004), on importance and common causes.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Finding, Refusal
from bathtub.core.ledger import DEFAULT_MISSION
from bathtub.core.origin import Origin, origin_of
from bathtub.core.results import HIDDEN, Result
from bathtub.life.fitting.families import TINY
from bathtub.systems.decision_diagram import Diagram
from bathtub.systems.logic import Rule
from bathtub.systems.tree import Event, Gate, Tree, in_order

# A tree can have millions of cut sets. All are counted, but only this many are listed.
MOST_CUT_SETS = 500
# Times are evaluated in batches of about this many values (nodes × times), to bound the memory.
_VALUES_AT_ONCE = 5_000_000
# Differences beyond this many decimals are rounding errors.
_DECIMALS = 12


@dataclass(frozen=True, slots=True)
class EventImportance(Result):
    """How much one event matters to the top event.

    Let Q be the top's probability, Q₁ the same if the event has occurred, and Q₀ if it has not.
    `birnbaum` is Q₁ − Q₀, `fussell_vesely` is 1 − Q₀/Q, `achievement` is Q₁/Q, and `reduction` is
    Q/Q₀.
    """

    event: str
    probability: float
    birnbaum: float
    fussell_vesely: float | None
    achievement: float | None
    reduction: float | None


@dataclass(frozen=True, slots=True, eq=False)
class TreeModel:
    """A tree and its decision diagram.

    `variables` has (name, event, share) for each variable of the diagram. The share is below one
    where a common cause takes part of the event.
    """

    tree: Tree
    diagram: Diagram
    variables: list[tuple[str, Event, float]]

    def variables_at(self, t: Array) -> Array:
        """Return (P(not occurred), P(occurred)), with a row per variable and a column per time."""
        rows = [event.chances(t, share) for _, event, share in self.variables]
        return np.stack(rows, axis=1) if rows else np.zeros((2, 0, len(t)))


@dataclass(frozen=True, slots=True, eq=False)
class TreeStudy(Result):
    """The study of a fault tree. `probability` is that of the top event, at the time `at`.

    `cut_sets` are the likeliest minimal ones, and `single_points` the events that are enough alone.
    `importance` lists first the event whose removal gains most.
    """

    name: str
    events: int
    gates: int
    at: float | None
    probability: float
    cut_set_count: int | None
    cut_sets: tuple[tuple[str, ...], ...]
    cut_set_probabilities: tuple[float, ...]
    single_points: tuple[str, ...]
    importance: tuple[EventImportance, ...]
    findings: tuple[Finding, ...]
    _workings: TreeModel = field(metadata=HIDDEN, repr=False)
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)

    def probability_at(self, times: Array) -> Array:
        """Return the probability of the top event at each of `times`."""
        model, t = self._workings, np.atleast_1d(np.asarray(times, float))
        size = max(1, _VALUES_AT_ONCE // (len(model.diagram) + len(model.variables)))
        pieces = (t[start : start + size] for start in range(0, max(len(t), 1), size))
        return np.hstack([model.diagram.chances(*model.variables_at(piece))[1] for piece in pieces])


def evaluate_tree(tree: Tree, *, at: float | None = None) -> TreeStudy:
    """Evaluate what `read_tree` gave, at the time `at`: by default a year of hours.

    >>> study = bathtub.evaluate_tree(bathtub.read_tree("cooling_tree.toml"), at=0)
    >>> round(study.probability, 6)
    0.002
    """
    names, origin = in_order(tree), origin_of(tree)
    model, findings = _model(tree, names), list(origin.findings)
    timed = any(event.is_timed for _, event, _ in model.variables)
    moment = DEFAULT_MISSION if at is None else checks.not_negative("--at", at)
    if timed and at is None:
        findings.append(Finding("year-assumed"))
    elif at is not None and not timed:
        findings.append(Finding("time-unused", "info"))
    if unused := sorted({*tree.gates, *tree.events} - set(names)):
        findings.append(Finding("events-unused", values={"names": unused}))
    gates = [tree.gates[name] for name in names if name in tree.gates]
    if any(gate.kind in ("not", "xor") for gate in gates):
        findings.append(Finding("negations", "info"))
    not_occurred, occurred = model.variables_at(np.array([moment]))
    top = float(model.diagram.chances(not_occurred, occurred)[1, 0])
    chances = occurred[:, 0].tolist()
    labels = [name for name, _, _ in model.variables]
    birnbaum = model.diagram.birnbaum(not_occurred, occurred)[:, 0].tolist()
    importance = [_importance(*row, top) for row in zip(labels, chances, birnbaum, strict=True)]
    importance.sort(key=lambda item: -round(item.fussell_vesely or 0, _DECIMALS))
    cuts = model.diagram.cut_sets(MOST_CUT_SETS, -np.log(np.maximum(occurred[:, 0], TINY)))
    if cuts.count is None:
        findings.append(Finding("single-points-only"))
    elif cuts.sets in ([], [()]):
        findings.append(Finding("top-settled", values={"occurs": bool(cuts.sets)}))
    return TreeStudy(
        name=tree.top,
        events=len(labels),
        gates=len(gates),
        at=moment if timed else None,
        probability=top,
        cut_set_count=cuts.count,
        cut_sets=tuple(tuple(labels[variable] for variable in cut) for cut in cuts.sets),
        cut_set_probabilities=tuple(
            float(math.prod(chances[variable] for variable in cut)) for cut in cuts.sets
        ),
        single_points=tuple(labels[variable] for variable in model.diagram.single_points()),
        importance=tuple(importance),
        findings=tuple(findings),
        _workings=model,
    )


def _importance(name: str, chance: float, birnbaum: float, top: float) -> EventImportance:
    """Return the importance of an event of probability `chance`. `top` is that of the top."""
    if not top:
        return EventImportance(name, chance, birnbaum, None, None, None)
    share = chance * birnbaum / top
    # Without an event that is in every cut set, only rounding is left of the top.
    reduction = 1 / (1 - share) if 1 - share > 10**-_DECIMALS else None
    return EventImportance(
        name, chance, birnbaum, min(share, 1.0), 1 + (1 - chance) * birnbaum / top, reduction
    )


def _model(tree: Tree, names: list[str]) -> TreeModel:
    """Build the decision diagram of a tree. `names` lists its gates and events, inputs first."""
    rules: dict[int, Rule] = {}
    variables: list[tuple[str, Event, float]] = []
    rule_numbers: dict[str, int] = {}

    def add(rule: Rule) -> int:
        rules[len(rules)] = rule
        return len(rules) - 1

    def add_variable(name: str, event: Event, share: float) -> int:
        variables.append((name, event, share))
        return add(Rule("variable"))

    _check_causes(tree)
    for name in names:
        if (gate := tree.gates.get(name)) is not None:
            inputs = tuple(rule_numbers[input_name] for input_name in gate.inputs)
            rule_numbers[name] = add(_rule_of(gate, inputs))
        elif (event := tree.events[name]).house is not None:
            rule_numbers[name] = add(Rule("at_least", (), int(event.house)))
        elif (cause := event.common_cause) is not None and event.beta is not None:
            independent = add_variable(name, event, 1 - event.beta)
            if cause not in rule_numbers:
                rule_numbers[cause] = add_variable(cause, event, event.beta)
            rule_numbers[name] = add(Rule("at_least", (independent, rule_numbers[cause]), 2))
        else:
            rule_numbers[name] = add_variable(name, event, 1.0)
    return TreeModel(tree, Diagram(rules, rule_numbers[tree.top], tree.top), variables)


def _rule_of(gate: Gate, inputs: tuple[int, ...]) -> Rule:
    """Return the rule under which the gate does not occur, since a rule says what works."""
    if gate.kind in ("not", "xor"):
        return Rule("not" if gate.kind == "not" else "even", inputs)
    enough_to_occur = {"and": len(inputs), "or": 1}.get(gate.kind, gate.needed)
    return Rule("at_least", inputs, len(inputs) - enough_to_occur + 1)


def _check_causes(tree: Tree) -> None:
    """Refuse a common cause unless it has a name of its own, and two or more identical events."""
    members: dict[str, list[Event]] = {}
    for event in tree.events.values():
        if event.common_cause is not None:
            members.setdefault(event.common_cause, []).append(event)
    for name, events in members.items():
        if name in tree.gates or name in tree.events:
            raise Refusal("named-twice", name=name)
        if len(events) < 2 or len(set(events)) > 1:
            raise Refusal("cause-alone" if len(events) < 2 else "cause-unlike", name=name)
