"""The working of a small block diagram, step by step, as a student would set it out."""

import math

import numpy as np

from bathtub.core.results import workings
from bathtub.life.laws import Exponential, Weibull
from bathtub.report.document import Block as Section
from bathtub.report.document import Column, Heading, Row, Table
from bathtub.report.language import Translator
from bathtub.systems.blocks import Block, Group, life_of
from bathtub.systems.exact import Model
from bathtub.systems.standby import Curve
from bathtub.systems.structure import Node, Structure
from bathtub.systems.system_study import SystemStudy

_MOST_STEPS = 40
_MOST_TERMS = 8


def step_by_step(study: SystemStudy, t: Translator) -> list[Section]:
    structure = workings(study).structure
    if len(structure.nodes) > _MOST_STEPS or study.reliability is None:
        return []
    time, values, rows = study.at or 0.0, list[float](), list[Row]()
    shown: set[object] = set()
    known: dict[object, Curve] = {}
    for at, node in enumerate(structure.nodes):
        values.append(float(Model(structure, at, known).chances(np.array([time]))[0, 0]))
        if node.part not in shown:  # Copies have one working.
            shown.add(node.part)
            kind, working = _step(structure, node, [values[own] for own in node.parts], time, t)
            rows.append([node.part.name, kind, working, values[-1]])
    columns = [Column(t("Block")), Column(t("Kind")), Column(t("Working")), Column("R", "n6")]
    caption = t("Reliability") if study.at is None else t("Reliability over {at}", at=study.at)
    return [Heading(t("Step by step")), Table(caption, columns, rows)]


def _step(
    structure: Structure, node: Node, parts: list[float], time: float, t: Translator
) -> tuple[str, str]:
    def number(value: float) -> str:
        return t.format_field(value, "n6")

    if isinstance(node.part, Block):
        return t("Block"), _of_a_block(node.part, time, t)
    if node.kind == "network":
        return t("Network"), t("summed over the states of its blocks")
    if node.kind == "standby":
        return t("Standby"), _of_a_standby(structure, node, parts, time, t)
    count, each, alike = len(parts), number(parts[0]), len(set(parts)) == 1 < len(parts)
    kind = (
        t("Series")
        if node.kind == "series"
        else t("Parallel")
        if node.needed == 1
        else t("{k} out of {n}", k=node.needed, n=count)
    )
    inside = [structure.under(own) for own in node.parts]
    if sum(map(len, inside)) > len(set().union(*inside)):
        return kind, t("its parts share a block, so it is summed over the states of that block")
    if node.needed == count:
        return kind, f"{each}^{count}" if alike else " × ".join(map(number, parts))
    if node.needed == 1:
        return kind, f"1 − (1 − {each})^{count}" if alike else "1 − " + " × ".join(
            f"(1 − {number(own)})" for own in parts
        )
    if not alike or count - node.needed > _MOST_TERMS:
        return kind, t("summed over the states of its blocks")
    terms = (
        f"{math.comb(count, k)} × {each}^{k} × (1 − {each})^{count - k}"
        for k in range(node.needed, count)
    )
    return kind, " + ".join([*terms, f"{each}^{count}"])


def _of_a_block(block: Block, time: float, t: Translator) -> str:
    life = life_of(block)
    if life is None:
        return t("given")
    if isinstance(life, Exponential):
        return (
            t.format("exp(−{:n6} / {:n6})", time, block.mtbf)
            if block.mtbf
            else t.format("exp(−{:n6} × {:n6})", life.rate, time)
        )
    if isinstance(life, Weibull):
        return t.format(
            "exp(−({:n6} / {:n6})^{:n6})", max(time - life.gamma, 0), life.eta, life.beta
        )
    age = t.format("{:n6}" if life.name == "normal" else "ln {:n6}", time)
    return t.format("1 − Φ(({} − {:n6}) / {:n6})", age, *life.to_dict().values())


def _of_a_standby(
    structure: Structure, node: Node, parts: list[float], time: float, t: Translator
) -> str:
    assert isinstance(node.part, Group)
    members = [structure.nodes[own].part for own in node.parts]
    switch = "" if node.part.switch == 1 else t.format("{:n6} × ", node.part.switch)
    laws = [life_of(own) if isinstance(own, Block) else None for own in members]
    rates = [law.rate for law in laws if isinstance(law, Exponential)]
    if all(isinstance(own, Block) and own.reliability is not None for own in members):
        text = t.format("{:n6}", parts[-1])
        for at, own in enumerate(reversed(parts[:-1])):
            text = t.format(
                "{0:n6} + (1 − {0:n6}) × {1}{2}", own, switch, f"({text})" if at else text
            )
        return text
    if len(rates) == len(members) <= _MOST_TERMS and len(set(rates)) == 1:
        used = switch + t.format("{:n6}", rates[0] * time)
        terms = ["1", used, *(f"({used})^{k} / {k}!" for k in range(2, len(rates)))][: len(rates)]
        return t.format("exp(−{:n6}) × ({})", rates[0] * time, " + ".join(terms))
    if len(rates) == len(members) == 2:
        form = "{0:n6} + {4}{2:n6} / ({3:n6} − {2:n6}) × ({0:n6} − {1:n6})"
        return t.format(form, *parts, *rates, switch)
    return t("the lives are added, by numerical convolution")
