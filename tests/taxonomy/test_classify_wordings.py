"""Tiny invented logs, with counts on either side of each limit."""

from itertools import islice, product

import polars as pl
import pytest

from bathtub.taxonomy.classify_wordings import (
    GENERAL,
    LEARNT,
    NAMED,
    NONE,
    Meaning,
    read_wordings,
)


def meanings(texts, language="en", **options):
    return read_wordings(pl.Series(texts, dtype=pl.String), language=language, **options)[0]


def labels(rows_by_text, language="en", **options):
    rows = list(rows_by_text.values())
    return [m.component for m in meanings(list(rows_by_text), language, rows=rows, **options)]


def distinct(text, count):
    """Return wordings that differ only by words of two letters, which mean nothing."""
    endings = product(["zb", "zc", "zd", "zf", "zg"], repeat=3)
    return [f"{text}, {' '.join(ending)}" for ending in islice(endings, count)]


def test_every_field_of_a_meaning():
    assert meanings(["weekly check, rear left tire worn, left", "see the operator"]) == [
        Meaning("Tire", NAMED, "tyre", "wear", "inspect", "left rear", periodic=True),
        Meaning(),
    ]


def test_a_stated_language_is_not_guessed():
    assert read_wordings(pl.Series(["pump leaking"]), language="fr")[1] == "fr"


@pytest.mark.parametrize(
    ("text", "is_upkeep"),
    [
        ("check pump", True),
        ("clean pump", True),
        ("replace pump monthly", True),
        ("replace pump", False),
        ("weekly check, pump leaking", False),
    ],
)
def test_upkeep_has_no_fault(text, is_upkeep):
    assert meanings([text])[0].is_upkeep is is_upkeep


@pytest.mark.parametrize(
    ("text", "mode", "action"),
    [
        ("worn, leaking", "wear", None),
        ("leaking, cracked", "leak", None),
        ("cracked, leaking", "crack", None),
        ("fault, damaged", "damage", None),
        ("fault, dead", "not_working", None),
        ("dead, damaged", "not_working", None),
        ("damaged, dead, worn", "wear", None),
        ("damaged, cracked", "crack", None),
        ("tighten", "loose", "repair"),
        ("tighten, fault", "fault", "repair"),  # a stated mode beats a mended one
        ("check and clean", None, "inspect"),
        ("check and replace", None, "replace"),
    ],
)
def test_the_most_precise_mode_and_the_weightiest_action(text, mode, action):
    [meaning] = meanings([text])
    assert (meaning.mode, meaning.action) == (mode, action)


@pytest.mark.parametrize(
    ("text", "component", "strength"),
    [
        ("main unit", None, NONE),
        ("oil leak", "Oil system", GENERAL),
        ("hydraulic oil leak", "Oil system", GENERAL),
        ("hydraulic unit", "Hydraulic unit", NAMED),
        ("oil on the snorkel", "Snorkel", LEARNT),
        ("main snorkel", "Snorkel", LEARNT),
        ("oil snorkel", "Snorkel", LEARNT),
        ("snorkel unit", "Snorkel", LEARNT),
        ("pump snorkel", "Snorkel", NAMED),
        ("pump oil", "Pump", NAMED),
        ("pump zork", "Pump", NAMED),
        ("worn snorkel on the pump", "Pump", NAMED),
        ("pump and valve", "Pump", NAMED),
        # An unknown word where nothing happens may name a place.
        ("Smith conveyor: bearing worn", "Bearing", NAMED),
        ("Smith conveyor worn: bearing", "Conveyor", NAMED),
        ("main conveyor: bearing worn", "Conveyor", NAMED),
        ("conveyor unit: bearing worn", "Conveyor", NAMED),
        ("Smith conveyor: oil leak", "Conveyor", NAMED),
    ],
)
def test_the_strongest_component_wins(text, component, strength):
    meaning = meanings([text, "replace snorkel", "snorkel bent"])[0]
    assert (meaning.component, meaning.strength) == (component, strength)


@pytest.mark.parametrize(
    ("acted_on", "mentioned", "other_wordings", "is_learnt"),
    [
        (1, 0, 0, False),
        (2, 0, 0, True),
        # It must be acted on in a quarter of its uses.
        (2, 6, 0, True),
        (2, 7, 0, False),
        (3, 9, 0, True),
        (3, 10, 0, False),
        # It may have 20 uses, or 30 % of the wordings if that is more.
        (20, 0, 0, True),
        (21, 0, 0, False),
        (30, 0, 70, True),
        (31, 0, 69, False),
    ],
)
def test_how_often_a_noun_must_be_acted_on(acted_on, mentioned, other_wordings, is_learnt):
    texts = distinct("replace zork", acted_on) + distinct("see zork", mentioned)
    texts += distinct("pump", other_wordings)
    assert meanings(texts)[0].component == ("Zork" if is_learnt else None)


@pytest.mark.parametrize(
    "text",
    [
        "replace zor",  # too short
        "replace zorking",  # a verb
        "replace zork unit",  # not the main noun
        "replace zork main unit",
        "replace inlet",  # a qualifier
        "replace unit",
        "check zork",
    ],
)
def test_words_that_are_not_learnt(text):
    assert {meaning.component for meaning in meanings(distinct(text, 3))} == {None}


def test_the_name_of_a_machine_is_not_learnt():
    assert meanings(distinct("replace zork", 2), machines=["Zorks 12"])[0].component is None


@pytest.mark.parametrize(
    ("compound_rows", "all_rows", "label"),
    [
        (2, 2, "Motor"),
        (3, 3, "Fan motor"),
        (4, 4, "Fan motor"),
        # A quarter of the root of 400 rows is 5, and of 10,000 rows is 25.
        (4, 400, "Motor"),
        (5, 400, "Fan motor"),
        (24, 10_000, "Motor"),
        (25, 10_000, "Fan motor"),
    ],
)
def test_a_compound_needs_more_rows_in_a_longer_log(compound_rows, all_rows, label):
    assert labels({"see": all_rows - compound_rows, "fan motor": compound_rows})[1] == label


def test_the_rows_of_a_compound_add_up_over_its_wordings():
    assert labels({"fan motor 1": 1, "fan motor 2": 1, "fan motor hot": 1}) == ["Fan motor"] * 3
    assert [m.component for m in meanings(["fan motor 1", "fan motor 2"])] == ["Motor"] * 2
    assert meanings(["fan motor"] * 3)[0].component == "Fan motor"


def test_a_label_kept_whole_adds_no_row_and_no_meaning():
    rows = {"fan motor": 1, "slew motor": 1}
    assert labels(rows, kept_whole=["Fan motor", "Nothing", "Pump"]) == ["Fan motor", "Motor"]
    assert labels({"tire": 1}, kept_whole=["Tyre"]) == ["Tire"]


@pytest.mark.parametrize(
    ("language", "text", "label"),
    [
        ("en", "main fan motor", "Fan motor"),
        ("en", "fan motor unit", "Fan motor"),
        ("en", "main fan motor zork unit", "Fan motor"),
        ("en", "unit fan motor", "Fan motor"),
        ("en", "zork motor", "Zork motor"),
        ("en", "unit motor", "Motor"),
        ("en", "scuffed motor", "Motor"),
        ("en", "feed motor", "Feed motor"),  # a known word, though it ends in "ed"
        ("fr", "pompe d'huile", "Pompe d'huile"),
        ("fr", "moteur de l'agitateur", "Moteur de l'agitateur"),
        ("fr", "le moteur de la pompe", "Moteur de la pompe"),
        ("fr", "ensemble du moteur de pompe", "Moteur de pompe"),
        ("fr", "zork de zurk du moteur de la pompe", "Moteur de la pompe"),
        ("fr", "plaque porte peigne", "Plaque porte peigne"),
        ("fr", "plaque porte peigne zork de zurk", "Plaque porte peigne"),
        ("fr", "plaque porte de peigne zork", "Plaque porte"),
        ("fr", "plaque de porte peigne", "Plaque de porte"),
        ("es", "motor de bomba", "Motor de bomba"),
    ],
)
def test_the_words_of_a_compound(language, text, label):
    assert labels({text: 3}, language) == [label]


@pytest.mark.parametrize(
    ("rows", "label"),
    [(79, "Plaque porte"), (80, "Plaque porte peigne"), (81, "Plaque porte peigne")],
)
def test_a_third_word_must_be_in_four_fifths_of_the_rows(rows, label):
    assert labels({"plaque porte peigne": rows, "plaque porte": 100 - rows}, "fr") == [label] * 2


def test_a_label_is_spelled_as_in_most_rows():
    assert labels({"tire": 3, "tyre": 2}) == ["Tire"] * 2
    assert labels({"tire": 2, "tyre": 2}) == ["Tyre"] * 2
    assert labels({"tire valve": 3, "tyre valve": 2}) == ["Tire valve"] * 2
    assert labels({"moteur de pompe": 2, "moteur pompe": 3}, "fr") == ["Moteur pompe"] * 2


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("filter blocked, coolant alarm", "Coolant filter"),
        ("filter blocked, air and water and coolant", "Coolant filter"),
        ("filter blocked, steam", "Steam filter"),
        ("filter blocked, water alarm", "Filter"),  # too rare a compound
        ("filter blocked, pump alarm", "Filter"),  # only a fluid or a system completes a label
        ("main filter blocked, coolant alarm", "Filter"),
    ],
)
def test_a_fluid_elsewhere_in_the_wording_completes_a_label(text, label):
    log = {"coolant filter": 3, "steam filter": 3, "pump filter": 3, "water filter": 1}
    assert labels({text: 1, **log})[0] == label
