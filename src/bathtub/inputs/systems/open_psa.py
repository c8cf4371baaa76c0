"""Fault trees in the Open-PSA Model Exchange Format, turned into the tables of our own file.

An element that is not understood is refused if it could change the result.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import sub, truediv
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from bathtub.core.findings import Finding, Refusal
from bathtub.systems.tree import Event, check_event

Table = dict[str, Any]

# Far deeper than a real model nests, and well within Python's limit on recursion.
_MOST_DEPTH = 100
_CONTAINERS = ("opsa-mef", "define-fault-tree", "define-component", "model-data")
_REMARKS = ("label", "attributes")
_BESIDE_THE_TREE = (
    "define-event-tree",
    "define-initiating-event",
    "define-sequence",
    "define-rule",
)
_REFERENCES = ("event", "gate", "basic-event", "house-event")
_DEFINITIONS = (
    "define-gate",
    "define-basic-event",
    "define-house-event",
    "define-parameter",
    "define-CCF-group",
)
_NEGATED = {"nand": "and", "nor": "or", "iff": "xor"}
_FORMULAS = ("and", "or", "not", "xor", "atleast", "imply", *_NEGATED)
_ARITHMETIC: dict[str, Callable[[Sequence[float]], float]] = {
    "neg": lambda x: -x[0],
    "add": sum,
    "sub": lambda x: reduce(sub, x),
    "mul": math.prod,
    "div": lambda x: reduce(truediv, x),
}
# An uncertain parameter is replaced by the mean of its distribution.
_MEANS: dict[str, Callable[[Sequence[float]], float]] = {
    "uniform-deviate": lambda x: (x[0] + x[1]) / 2,
    "normal-deviate": lambda x: x[0],
    "lognormal-deviate": lambda x: x[0] if len(x) == 3 else math.exp(x[0] + x[1] ** 2 / 2),
    "gamma-deviate": lambda x: x[0] * x[1],
    "beta-deviate": lambda x: x[0] / (x[0] + x[1]),
}
# The key is a law's tag, and the number of its arguments before the last one, which is the time.
_LAWS: dict[tuple[str, int], Callable[..., Table]] = {
    ("exponential", 1): lambda rate: {"rate": rate},
    ("GLM", 3): lambda demand, rate, repair: {
        "rate": rate,
        "on_demand": demand,
        **({"mttr": 1 / repair} if repair else {}),
    },
    ("Weibull", 3): lambda scale, shape, shift: {"weibull": [shape, scale, shift]},
    ("periodic-test", 3): lambda rate, every, first: {
        "rate": rate,
        "test_interval": every,
        "first_test": first,
    },
}


def is_xml(data: bytes) -> bool:
    return re.match(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*<", data) is not None


def from_open_psa(data: bytes, top: str | None) -> tuple[Table, list[Finding]]:
    """Return the tree as the tables of our TOML file, and the findings.

    With no `top`, the top event is the one gate that no other gate uses.
    """
    try:
        root = ElementTree.fromstring(data, forbid_entities=True, forbid_external=True)
    except DefusedXmlException as error:
        raise Refusal("xml-entities") from error
    except (ParseError, LookupError, ValueError) as error:
        raise Refusal("bad-xml", line=getattr(error, "position", (1,))[0]) from error
    if root.tag != "opsa-mef":
        raise Refusal("not-understood", element=root.tag, name="opsa-mef")
    model = _Model(root)
    used = {
        name
        for gate in model.gates.values()
        for inputs in gate.values()
        if isinstance(inputs, list)
        for name in inputs
    }
    tops = [name for name in model.gates if name not in used] or list(model.gates)[:1]
    if top is None and len(tops) != 1:
        raise Refusal("several-tops", names=tops) if tops else Refusal("no-gate")
    findings = [Finding("means-taken", "info")] if model.averaged else []
    if model.skipped:
        findings.append(Finding("beside-the-tree", values={"names": sorted(model.skipped)}))
    return {"top": top or tops[0], "gates": model.gates, "events": model.events}, findings


def _children(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in _REMARKS]


def _name(element: Element) -> str:
    """Return an element's name, without the dotted path of its containers."""
    if not (name := element.get("name", "").rpartition(".")[2]):
        raise Refusal("not-understood", element=element.tag, name="name")
    return name


class _Model:
    """The gates and events of an Open-PSA file, as the tables of our TOML file.

    `skipped` holds the tags that are no part of a fault tree. `averaged` says that a distribution
    was replaced by its mean.
    """

    def __init__(self, root: Element) -> None:
        self.gates: dict[str, Table] = {}
        self.events: dict[str, Table] = {}
        self.skipped: set[str] = set()
        self.averaged = False
        definitions = list(self._definitions(root, 0))
        self.parameters = {
            _name(definition): definition
            for definition in definitions
            if definition.tag == "define-parameter"
        }
        self._values: dict[str, float] = {}
        defined = set()
        for definition in definitions:
            name, inside = _name(definition), _children(definition)
            if (key := (name, definition.tag == "define-parameter")) in defined:
                raise Refusal("named-twice", name=name)
            defined.add(key)
            label = (
                {"label": " ".join(text.split())} if (text := definition.findtext("label")) else {}
            )
            try:
                if definition.tag == "define-gate":
                    self.gates[name] = {}  # It keeps its place, ahead of the gates inside it.
                    self.gates[name] = self._gate(name, *inside) | label
                elif definition.tag == "define-house-event":
                    self.events[name] = {
                        "house": bool(inside) and inside[0].get("value") in ("true", "1"),
                        **label,
                    }
                elif definition.tag == "define-basic-event":
                    self.events[name] = (self._chance(name, *inside) if inside else {}) | label
            except (TypeError, ValueError, LookupError, ArithmeticError, RecursionError) as error:
                raise Refusal("not-understood", element=definition.tag, name=name) from error
        for definition in definitions:
            if definition.tag == "define-CCF-group":
                self._common_cause(definition)

    def _definitions(self, element: Element, depth: int) -> Iterator[Element]:
        """Yield the definitions inside an element, and inside the containers that it holds."""
        for child in _children(element):
            if child.tag in _CONTAINERS and depth < _MOST_DEPTH:
                yield from self._definitions(child, depth + 1)
            elif child.tag in _DEFINITIONS:
                yield child
            elif child.tag in _BESIDE_THE_TREE:
                self.skipped.add(child.tag)
            else:
                raise Refusal(
                    "not-understood", element=child.tag, name=element.get("name", element.tag)
                )

    def _gate(self, name: str, formula: Element) -> Table:
        """Return the table of a gate. A formula inside another becomes a gate such as "top/2"."""
        if formula.tag in (*_REFERENCES, "constant"):
            return {"or": [self._input(f"{name}/1", formula)]}
        if name.count("/") > _MOST_DEPTH or formula.tag not in _FORMULAS:
            raise Refusal("not-understood", element=formula.tag, name=name.partition("/")[0])
        inputs = [
            self._input(f"{name}/{number}", argument) for number, argument in enumerate(formula, 1)
        ]
        if formula.tag == "atleast":
            return {"at_least": int(formula.attrib["min"]), "of": inputs}
        if formula.tag == "imply":
            first, second = inputs
            self.gates[f"{name}/0"] = {"not": [first]}
            return {"or": [f"{name}/0", second]}
        if formula.tag in _NEGATED:
            self.gates[f"{name}/0"] = {_NEGATED[formula.tag]: inputs}
            return {"not": [f"{name}/0"]}
        return {formula.tag: inputs}

    def _input(self, name: str, formula: Element) -> str:
        """Return the name of a gate's input. A formula or a constant is defined as `name`."""
        if formula.tag in _REFERENCES:
            return _name(formula)
        if formula.tag == "constant":
            self.events[name] = {"house": formula.get("value") in ("true", "1")}
        else:
            self.gates[name] = self._gate(name, formula)
        return name

    def _chance(self, name: str, expression: Element) -> Table:
        """Return the table of the basic event `name`: its law, or its fixed probability.

        A law that is taken at a fixed time, and not at the mission time, gives a fixed probability.
        """
        expression = self._resolved(expression)
        if (law := _LAWS.get((expression.tag, len(expression) - 1))) is None:
            return {"probability": self._number(name, expression)}
        *arguments, time = expression
        table = law(*(self._number(name, argument) for argument in arguments))
        if self._resolved(time).tag == "system-mission-time":
            return table
        event = Event(**table)
        check_event(name, event)
        return {"probability": float(event.chances(np.array([self._number(name, time)]))[1, 0])}

    def _resolved(self, expression: Element) -> Element:
        """Return the expression that a parameter stands for, or any other expression as it is."""
        if expression.tag != "parameter":
            return expression
        return self._resolved(_children(self.parameters[_name(expression)])[0])

    def _number(self, name: str, expression: Element) -> float:
        """Return the value of an expression. `name` is the event to name in a refusal."""
        tag = expression.tag
        if tag == "parameter":
            # Values are cached. Otherwise each parameter used twice would double the work.
            if (parameter := _name(expression)) not in self._values:
                self._values[parameter] = self._number(name, self._resolved(expression))
            return self._values[parameter]
        if tag in ("float", "int"):
            return float(expression.attrib["value"])
        if tag not in _ARITHMETIC | _MEANS:
            raise Refusal("not-understood", element=tag, name=name)
        self.averaged |= tag in _MEANS
        return float(
            (_ARITHMETIC | _MEANS)[tag]([self._number(name, argument) for argument in expression])
        )

    def _common_cause(self, group: Element) -> None:
        """Give each member of a beta-factor group its law and its common cause.

        In this format, beta is a share of each member's probability, and not of its rate.
        """
        name = _name(group)
        if group.get("model") != "beta-factor":
            raise Refusal("not-understood", element=group.get("model", group.tag), name=name)
        try:
            # There must be exactly one of each, with exactly one expression inside.
            ((chance,),) = group.findall("distribution")
            ((factor,),) = group.findall(".//factor")
            table = self._chance(name, chance) | {
                "common_cause": name,
                "beta": self._number(name, factor),
            }
        except (TypeError, ValueError, LookupError, ArithmeticError, RecursionError) as error:
            raise Refusal("not-understood", element=group.tag, name=name) from error
        for member in map(_name, group.findall("members/basic-event")):
            if self.events.get(member, {}).keys() - {"label"}:
                raise Refusal("named-twice", name=member)
            self.events[member] = (
                self.events.get(member, {})
                | table
                | ({} if "probability" in table else {"split": "probability"})
            )
