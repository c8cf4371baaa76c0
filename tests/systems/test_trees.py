"""Fault trees and common causes, against enumeration, hand calculation and SCRAM."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import DATA, found, refused

import bathtub
from bathtub import Block, Weibull, evaluate_system, evaluate_tree, parallel, series, standby
from bathtub.inputs.systems.tree_file import parse_tree
from bathtub.report.builders import build_document
from bathtub.systems import cuts, logic
from bathtub.systems.tree import Event, Gate, Tree


@st.composite
def trees(draw, kinds):
    events = {
        f"e{n}": Event(probability=draw(st.floats(0.01, 0.9)))
        for n in range(draw(st.integers(2, 6)))
    }
    events["house"], gates = Event(house=draw(st.booleans())), {}
    for n in range(draw(st.integers(1, 6))):
        kind, names = draw(st.sampled_from(kinds)), [*events, *gates]
        inputs = draw(
            st.lists(
                st.sampled_from(names[::-1]),
                min_size=1,
                max_size=1 if kind == "not" else 4,
                unique=True,
            )
        )
        gates[f"g{n}"] = Gate(
            kind, tuple(inputs), draw(st.integers(1, len(inputs))) if kind == "at_least" else 1
        )
    return Tree(f"g{n}", gates, events)


def occurs(tree, name, happened):
    if name in tree.events:
        return name in happened or bool(tree.events[name].house)
    gate = tree.gates[name]
    count = sum(occurs(tree, own, happened) for own in gate.inputs)
    return {
        "and": count == len(gate.inputs),
        "or": count > 0,
        "not": not count,
        "xor": count % 2 == 1,
        "at_least": count >= gate.needed,
    }[gate.kind]


@settings(max_examples=150)
@given(trees(["and", "or", "at_least"]) | trees(["and", "or", "at_least", "not", "xor"]))
def test_small_trees_agree_with_enumeration(tree):
    chances = {name: own.probability for name, own in tree.events.items() if own.house is None}
    states = [
        set(own)
        for size in range(len(chances) + 1)
        for own in itertools.combinations(chances, size)
    ]
    failing = [own for own in states if occurs(tree, tree.top, own)]

    def top(given):
        return sum(
            math.prod(q if name in own else 1 - q for name, q in (chances | given).items())
            for own in failing
        )

    study = evaluate_tree(tree)
    assert study.probability == pytest.approx(top({}))
    minimal = [own for own in failing if not any(other < own for other in failing)]
    assert sorted(map(sorted, study.cut_sets)) == sorted(map(sorted, minimal))
    assert study.cut_set_count == len(minimal)
    assert study.cut_set_probabilities == pytest.approx(
        sorted((math.prod(chances[name] for name in own) for own in minimal), reverse=True)
    )
    assert set(study.single_points) == {next(iter(own)) for own in minimal if len(own) == 1}
    for own in study.importance:
        with_it, without = top({own.event: 1}), top({own.event: 0})
        assert own.birnbaum == pytest.approx(with_it - without, abs=1e-12)
        if top({}):
            assert (own.fussell_vesely, own.achievement) == pytest.approx(
                (1 - without / top({}), with_it / top({})), abs=1e-8
            )
            assert own.reduction == (pytest.approx(top({}) / without) if without else None)


def toml(text):
    return parse_tree(f'format = 1\ntop = "t"\n{text}'.encode(), "tree.toml")


@pytest.mark.parametrize(("at", "by_scram"), [(1000, 0.177407), (950, 0.18517)])
def test_open_psa_agrees_with_scram(at, by_scram):
    study = evaluate_tree(bathtub.read_tree(DATA / "open_psa.xml"), at=at)
    assert study.probability == pytest.approx(by_scram, 1e-5)
    assert found(study, "means-taken") and found(study, "negations")


def test_events_over_time():
    def top(keys, *times):
        return evaluate_tree(
            toml(f'gates.t.or = ["a"]\nevents.a = {{ {keys} }}'), at=1
        ).probability_at(np.array(times))

    assert top("mtbf = 100", 0, 50) == pytest.approx([0, 1 - math.exp(-0.5)])
    assert top("rate = 0.01, mttr = 25", 10, 1e4) == pytest.approx(
        [0.2 * (1 - math.exp(-0.5)), 0.2]
    )
    assert top("rate = 0.01, test_interval = 30", 20, 50) == pytest.approx([1 - math.exp(-0.2)] * 2)
    assert top("weibull = [2, 100]", 50) == pytest.approx([1 - math.exp(-0.25)])
    assert found(evaluate_tree(toml('gates.t.or = ["a"]\nevents.a.mtbf = 9')), "year-assumed")


def test_a_common_cause_is_the_same_in_a_tree_and_a_diagram():
    own, common = math.exp(-0.9 * 0.5), math.exp(-0.1 * 0.5)
    expected = common * (1 - (1 - own) ** 2)
    keys = '{ mtbf = 1000, common_cause = "flood", beta = 0.1 }'
    tree = evaluate_tree(
        toml(f'gates.t.and = ["a", "b"]\nevents.a = {keys}\nevents.b = {keys}'), at=500
    )
    assert 1 - tree.probability == pytest.approx(expected) and tree.single_points == ("flood",)
    pair = parallel(Block("pump", mtbf=1000, mttr=10, common_cause="flood", beta=0.1), copies=2)
    study = evaluate_system(pair, at=500)
    assert study.reliability == pytest.approx(expected)
    assert study.cut_sets == (("flood",), ("pump[1]", "pump[2]"))
    assert study.mttf == pytest.approx(1000 * (2 - 1 / 1.9))
    assert study.availability == pytest.approx((1 - (9 / 1009) ** 2) * 1000 / 1001)


@pytest.mark.parametrize(
    ("code", "system"),
    [
        ("cause-alone", lambda: Block("a", mtbf=9, common_cause="c", beta=0.1)),
        ("bad-cause", lambda: Block("a", mtbf=9, beta=0.1)),
        (
            "cause-unlike",
            lambda: parallel(
                *(
                    Block(name, Weibull(2, eta), common_cause="c", beta=0.1)
                    for name, eta in (("a", 8), ("b", 9))
                )
            ),
        ),
        (
            "cause-needs-law",
            lambda: parallel(
                Block("a", bathtub.Normal(9, 1), common_cause="c", beta=0.1), copies=2
            ),
        ),
        (
            "standby-shared",
            lambda: standby(Block("a", mtbf=9, common_cause="c", beta=0.1), copies=2),
        ),
    ],
)
def test_a_common_cause_that_cannot_be(code, system):
    refused(code, lambda: evaluate_system(system()))


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("gate-loop", 'gates.t.or = ["u"]\ngates.u.and = ["t"]'),
        ("unknown-event", 'gates.t.or = ["u"]'),
        ("bad-gate", 'gates.t = { at_least = 2, of = ["a"] }\nevents.a.rate = 1'),
        ("input-twice", 'gates.t = { at_least = 2, of = ["a", "a"] }\nevents.a.rate = 1'),
        ("not-a-probability", 'gates.t.or = ["a"]\nevents.a.probability = 2'),
        ("event-needs-chance", 'gates.t.or = ["a"]\nevents.a = { rate = 1, mtbf = 1 }'),
        ("block-keys-clash", 'gates.t.or = ["a"]\nevents.a = { probability = 0.1, mttr = 1 }'),
        ("unknown-key", 'gates.t.or = ["a"]\nevents.a.rat = 1'),
        ("named-twice", 'gates.t.or = ["t"]\nevents.t.rate = 1'),
    ],
)
def test_a_bad_tree_is_refused(code, text):
    refused(code, toml, text)


GATE = '<define-gate name="{}"><or><event name="a"/></or></define-gate>'
EVENT = '<define-basic-event name="a">{}</define-basic-event>'
SOUND = GATE.format("t") + EVENT.format('<float value="0.1"/>')


@pytest.mark.parametrize(
    ("code", "head", "body"),
    [
        ("xml-entities", '<!DOCTYPE opsa-mef [<!ENTITY x "y">]>', SOUND),
        ("xml-entities", '<!DOCTYPE opsa-mef [<!ENTITY x SYSTEM "other.xml">]>', SOUND + "&x;"),
        (
            "not-understood",
            "",
            SOUND + '<include xmlns="http://www.w3.org/2001/XInclude" href="other.xml"/>',
        ),
        ("not-understood", "", SOUND + '<define-substitution name="s"/>'),
        ("not-understood", "", SOUND + '<define-CCF-group name="c" model="MGL"/>'),
        (
            "not-understood",
            "",
            GATE.format("t")
            + EVENT.format('<parameter name="p"/>')
            + '<define-parameter name="p"><parameter name="p"/></define-parameter>',
        ),
        (
            "not-understood",
            "",
            '<define-gate name="t">'
            + "<not>" * 3000
            + '<event name="a"/>'
            + "</not>" * 3000
            + "</define-gate>",
        ),
        ("several-tops", "", SOUND + GATE.format("u")),
        ("bad-xml", "", "<define-gate>"),
    ],
    ids=lambda value: value[:20],
)
def test_xml_is_read_with_no_entity_and_nothing_passed_over(code, head, body):
    refused(code, parse_tree, f"{head}<opsa-mef>{body}</opsa-mef>".encode(), "tree.xml")


def test_a_long_chain_does_not_overflow_the_stack():
    events = {f"e{n}": Event(probability=1e-5) for n in range(15_000)}
    gates = {"t": Gate("not", ("u",)), "u": Gate("or", tuple(events))}
    assert evaluate_tree(Tree("t", gates, events)).probability == pytest.approx(
        (1 - 1e-5) ** 15_000
    )


def test_a_bad_order_as_written_is_not_the_only_one_tried(monkeypatch):
    """With all the a before all the b, these pairs would take 2³⁰ nodes."""
    events = {f"{side}{n}": Event(probability=0.1) for side in "ab" for n in range(30)}
    gates = {f"p{n}": Gate("and", (f"a{n}", f"b{n}")) for n in range(30)}
    gates |= {
        "pairs": Gate("or", tuple(gates)),
        "all": Gate("and", tuple(events)[:30]),
        "t": Gate("or", ("all", "pairs")),
    }
    study = evaluate_tree(Tree("t", gates, events))
    assert study.cut_set_count == 31 and study.probability == pytest.approx(1 - 0.99**30)
    monkeypatch.setattr(logic, "MOST_NODES", 10)
    monkeypatch.setattr(logic, "_BUDGETS", (1000,))
    refused("system-too-tangled", evaluate_tree, Tree("t", gates, events))


def test_single_points_are_listed_even_when_the_cut_sets_cannot_be(monkeypatch):
    monkeypatch.setattr(cuts, "MOST_NODES", 1)
    study = evaluate_system(
        series(parallel(Block("a", reliability=0.9), copies=2), Block("b", reliability=0.9))
    )
    assert study.cut_sets == (("b",),) and found(study, "single-points-only")


def test_blocks_are_ranked_by_what_an_improvement_gains():
    study = evaluate_system(
        parallel(Block("poor", reliability=0.5), Block("good", reliability=0.99))
    )
    # Doubled, 0.01 × 0.5 falls to 0.0001 × 0.5, or to 0.01 × 0.25.
    assert [(own.block, own.doubling_gain) for own in study.importance] == [
        ("good", pytest.approx(0.00495)),
        ("poor", pytest.approx(0.0025)),
    ]
    assert "gains most on “good”" in build_document(study, "en").summary[1].text


@pytest.mark.parametrize(
    "system",
    [
        series(
            Block("a", reliability=0.9), parallel(Block("b", mtbf=400), Block("c", Weibull(2, 300)))
        ),
        parallel(Block("a", bathtub.Exponential(0.002)), copies=4, at_least=2),
        standby(Block("a", mtbf=200), copies=3, switch=0.9),
        standby(Block("a", mtbf=200), Block("b", mtbf=500), switch=0.9),
        standby(Block("a", reliability=0.8), copies=3, switch=0.9),
    ],
)
def test_each_step_of_the_working_gives_its_own_result(system):
    body = build_document(evaluate_system(system, at=100), "en").body
    table = next(
        own
        for own in body
        if "Working" in [column.header for column in getattr(own, "columns", ())]
    )
    for _, _, working, value in table.rows:
        python = working.replace("−", "-").replace("×", "*").replace("^", "**").replace("2!", "2")
        assert working == "given" or eval(python, {"exp": math.exp}) == pytest.approx(value, 1e-5)
