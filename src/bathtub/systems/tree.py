"""A fault tree: gates, and the events under them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.core.origin import Origin
from bathtub.life.laws import Weibull
from bathtub.systems.blocks import check_cause

GateKind = Literal["and", "or", "at_least", "not", "xor"]
MOST_NAMES = 20_000
_CHANCES = ("probability", "rate", "mtbf", "weibull", "house")
_OF_A_RATE = ("mttr", "on_demand", "test_interval", "first_test")


@dataclass(frozen=True, slots=True)
class Gate:
    """`xor` occurs when an odd number of its inputs do, and `at_least` when `needed` do."""

    kind: GateKind
    inputs: tuple[str, ...]
    needed: int = 1
    label: str = ""


@dataclass(frozen=True, slots=True)
class Event:
    """The keys of an event in a tree's file, which docs/formats.md explains."""

    probability: float | None = None
    rate: float | None = None
    mtbf: float | None = None
    weibull: tuple[float, ...] | None = None
    house: bool | None = None
    mttr: float | None = None
    on_demand: float | None = None
    test_interval: float | None = None
    first_test: float | None = None
    common_cause: str | None = None
    beta: float | None = None
    split: Literal["rate", "probability"] = "rate"
    label: str = field(default="", compare=False)

    @property
    def is_timed(self) -> bool:
        return self.probability is None and self.house is None

    def chances(self, t: Array, share: float = 1.0) -> Array:
        """That it has not occurred and that it has, at each time, for that share of its causes."""
        of_rate = share if self.is_timed and self.split == "rate" else 1.0
        if self.probability is not None:
            return np.outer(
                [1 - share * self.probability, share * self.probability], np.ones(len(t))
            )
        rate = of_rate * (self.rate if self.rate is not None else 1 / (self.mtbf or 1))
        if self.weibull is not None:
            occurred = -np.expm1(-of_rate * Weibull(*self.weibull).cumulative_hazard(t))
        elif self.test_interval is not None:
            first = self.test_interval if self.first_test is None else self.first_test
            since = np.where(t <= first, t, self.test_interval - (first - t) % self.test_interval)
            occurred = -np.expm1(-rate * since)
        else:
            speed = rate + (1 / self.mttr if self.mttr else 0.0)
            settled = -np.expm1(-speed * t)
            occurred = (rate / speed if speed else 0) * settled + of_rate * (
                self.on_demand or 0
            ) * (1 - settled)
        occurred = occurred * share / of_rate
        return np.array([1 - occurred, occurred])


@dataclass(frozen=True, slots=True, eq=False)
class Tree:
    """A name that is used in several places is one gate, or one event."""

    top: str
    gates: Mapping[str, Gate]
    events: Mapping[str, Event]
    _origin: Origin = field(default=Origin(), repr=False)


def in_order(tree: Tree) -> list[str]:
    """All that the top depends on, inputs first, once it has been checked."""
    if len(tree.gates) + len(tree.events) > MOST_NAMES:
        raise Refusal("tree-too-large", most=MOST_NAMES)
    if twice := tree.gates.keys() & tree.events.keys():
        raise Refusal("named-twice", name=min(twice))
    done: dict[str, None] = {}
    path: dict[str, None] = {}
    stack = [(tree.top, False)]
    while stack:
        name, left = stack.pop()
        if left:
            del path[name]
            done[name] = None
        elif name in path:
            names = list(path)
            raise Refusal(
                "gate-loop", name=name, path=" → ".join([*names[names.index(name) :], name])
            )
        elif name in tree.gates and name not in done:
            _check_gate(name, tree.gates[name])
            path[name] = None
            stack += [(name, True), *((own, False) for own in reversed(tree.gates[name].inputs))]
        elif name not in done:
            if name not in tree.events:
                raise Refusal("unknown-event", name=name, gate=next(reversed(path), "top"))
            check_event(name, tree.events[name])
            done[name] = None
    return list(done)


def _check_gate(name: str, gate: Gate) -> None:
    count = len(gate.inputs)
    if not count or (gate.kind == "not" and count > 1) or not 1 <= gate.needed <= count:
        raise Refusal("bad-gate", name=name)
    if gate.kind in ("at_least", "xor") and len(set(gate.inputs)) < count:
        raise Refusal("input-twice", name=name)


def check_event(name: str, event: Event) -> None:
    given = [key for key in (*_CHANCES, *_OF_A_RATE) if getattr(event, key) is not None]
    if len(set(given) & set(_CHANCES)) != 1:
        raise Refusal("event-needs-chance", name=name)
    allowed = {"test_interval", "first_test"} if event.test_interval else {"mttr", "on_demand"}
    if odd := [key for key in given[1:] if given[0] not in ("rate", "mtbf") or key not in allowed]:
        raise Refusal(
            "block-keys-clash",
            block=name,
            keys=(
                "test_interval"
                if event.test_interval and odd[0] in ("mttr", "on_demand")
                else given[0],
                odd[0],
            ),
        )
    for key in set(given) - {"house", "weibull"}:
        value = getattr(event, key)
        if key in ("probability", "on_demand") and not 0 <= value <= 1:
            raise Refusal("not-a-probability", block=name, key=key, value=value)
        (checks.positive if key in ("mtbf", "mttr", "test_interval") else checks.not_negative)(
            f"{name}.{key}", value
        )
    if event.weibull is not None and (
        len(event.weibull) not in (2, 3) or min(event.weibull[:2]) <= 0
    ):
        raise Refusal("bad-value", key=f"events.{name}.weibull")
    check_cause(name, event.common_cause, event.beta)
    if event.house is not None and event.common_cause is not None:
        raise Refusal("block-keys-clash", block=name, keys=("house", "common_cause"))
