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

# Nobody checks by hand a diagram with more nodes than this, or a sum with more terms.
_MOST_STEPS = 40
_MOST_TERMS = 8


def step_by_step(study: SystemStudy, t: Translator) -> list[Section]:
    """Return the chapter that works out each node's reliability, if the diagram is small."""
    structure = workings(study).structure
    if len(structure.nodes) > _MOST_STEPS or study.reliability is None:
        return []
    time = study.at or 0.0
    reliabilities: list[float] = []
    rows: list[Row] = []
    shown: set[object] = set()
    curve_cache: dict[object, Curve] = {}
    for index, node in enumerate(structure.nodes):
        reliabilities.append(
            float(Model(structure, index, curve_cache).chances(np.array([time]))[0, 0])
        )
        if node.part not in shown:  # Copies have one working.
            shown.add(node.part)
            kind, working = _step(
                structure, node, [reliabilities[part] for part in node.parts], time, t
            )
            rows.append([node.part.name, kind, working, reliabilities[-1]])
    columns = [Column(t("Block")), Column(t("Kind")), Column(t("Working")), Column("R", "n6")]
    caption = t("Reliability") if study.at is None else t("Reliability over {at}", at=study.at)
    return [Heading(t("Step by step")), Table(caption, columns, rows)]


def _step(
    structure: Structure, node: Node, parts: list[float], time: float, t: Translator
) -> tuple[str, str]:
    """Return the kind of a node, such as "Series", and the calculation of its reliability.

    `parts` holds the reliability of each of the node's parts at `time`.
    """

    def number(value: float) -> str:
        return t.format_field(value, "n6")

    if isinstance(node.part, Block):
        return t("Block"), _block_working(node.part, time, t)
    if node.kind == "network":
        return t("Network"), t("summed over the states of its blocks")
    if node.kind == "standby":
        return t("Standby"), _standby_working(structure, node, parts, time, t)
    count, each = len(parts), number(parts[0])
    alike = count > 1 and len(set(parts)) == 1
    if node.kind == "series":
        kind = t("Series")
    elif node.needed == 1:
        kind = t("Parallel")
    else:
        kind = t("{k} out of {n}", k=node.needed, n=count)
    inside = [structure.under(part) for part in node.parts]
    shares_a_block = sum(map(len, inside)) > len(set().union(*inside))
    if shares_a_block:
        return kind, t("its branches share a block: summed over the states of that block")
    if node.needed == count:
        return kind, f"{each}^{count}" if alike else " × ".join(map(number, parts))
    if node.needed == 1 and alike:
        return kind, f"1 − (1 − {each})^{count}"
    if node.needed == 1:
        return kind, "1 − " + " × ".join(f"(1 − {number(part)})" for part in parts)
    if not alike or count - node.needed > _MOST_TERMS:
        return kind, t("summed over the states of its blocks")
    binomial_terms = (
        f"{math.comb(count, k)} × {each}^{k} × (1 − {each})^{count - k}"
        for k in range(node.needed, count)
    )
    return kind, " + ".join([*binomial_terms, f"{each}^{count}"])


def _block_working(block: Block, time: float, t: Translator) -> str:
    """Return the formula of a block's reliability at `time`, with its numbers filled in."""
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


def _standby_working(
    structure: Structure, node: Node, parts: list[float], time: float, t: Translator
) -> str:
    """Return the formula of a standby group's reliability, with its numbers filled in.

    `parts` holds the reliability of each member. There is a formula for fixed reliabilities, for
    equal constant rates, and for two different constant rates. Other cases get a sentence.
    """
    assert isinstance(node.part, Group)
    members = [structure.nodes[index].part for index in node.parts]
    switch = "" if node.part.switch == 1 else t.format("{:n6} × ", node.part.switch)
    laws = [life_of(member) if isinstance(member, Block) else None for member in members]
    rates = [law.rate for law in laws if isinstance(law, Exponential)]
    if all(isinstance(member, Block) and member.reliability is not None for member in members):
        text = t.format("{:n6}", parts[-1])
        for depth, reliability in enumerate(reversed(parts[:-1])):
            text = t.format(
                "{0:n6} + (1 − {0:n6}) × {1}{2}",
                reliability,
                switch,
                f"({text})" if depth else text,
            )
        return text
    if len(rates) == len(members) <= _MOST_TERMS and len(set(rates)) == 1:
        expected_failures = switch + t.format("{:n6}", rates[0] * time)
        poisson_terms = [
            "1",
            expected_failures,
            *(f"({expected_failures})^{k} / {k}!" for k in range(2, len(rates))),
        ]
        total = " + ".join(poisson_terms[: len(rates)])
        return t.format("exp(−{:n6}) × ({})", rates[0] * time, total)
    if len(rates) == len(members) == 2:
        form = "{0:n6} + {4}{2:n6} / ({3:n6} − {2:n6}) × ({0:n6} − {1:n6})"
        return t.format(form, *parts, *rates, switch)
    return t("the lives are added, by numerical convolution")
