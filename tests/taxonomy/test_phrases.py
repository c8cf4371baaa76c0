"""Wordings are invented, and parsed by hand."""

from collections import Counter

import pytest

from bathtub.taxonomy.lexicon import lexicon
from bathtub.taxonomy.log_vocabulary import Vocabulary
from bathtub.taxonomy.phrases import Parsed, parse


def parsed(text, language="en"):
    vocabulary = Vocabulary(Counter(text.split()), lexicon(language))
    return parse(vocabulary.terms(vocabulary.stems(text.split())), lexicon(language))


def nouns(text, language="en"):
    return [[term.spelling for term in phrase.terms] for phrase in parsed(text, language).phrases]


def test_words_of_no_interest_say_nothing():
    assert parsed("please see the operator") == Parsed()


def test_the_main_noun_comes_first_in_every_language():
    assert nouns("main oil pump and zork unit") == [["pump", "oil", "main"], ["unit", "zork"]]
    assert nouns("moteur de la pompe et vérin", "fr") == [["moteur", "pompe"], ["vérin"]]
    assert nouns("motor de la bomba", "es") == [["motor", "bomba"]]


def test_of_ends_an_english_phrase_but_an_article_or_a_position_does_not():
    assert nouns("motor of pump") == [["motor"], ["pump"]]
    assert nouns("pump the left motor") == [["motor", "pump"]]
    assert parsed("rear pump left motor").positions == ["rear", "left"]


def test_each_noun_keeps_the_small_words_before_it():
    phrases = parsed("le moteur de la pompe eau de . vérin", "fr").phrases
    assert [phrase.links for phrase in phrases] == [["le", "de la", ""], [""]]


@pytest.mark.parametrize(
    ("text", "acted_on"),
    [
        ("pump", [False]),
        ("replace the left pump", [True]),
        ("pump worn", [True]),
        ("check pump", [False]),
        ("pump noisy", [False]),
        ("replace pump and fan", [True, False]),
        ("fan and pump leaking valve", [False, True, True]),
        ("replace . pump . worn", [False]),
        ("pump no leak fan", [False, False]),
    ],
)
def test_a_repair_or_a_physical_fault_acts_on_the_nouns_beside_it(text, acted_on):
    assert [phrase.acted_on for phrase in parsed(text).phrases] == acted_on


def test_clauses_are_counted_from_zero():
    wording = parsed("pump and fan . valve worn . belt weekly . check hose . no bolt")
    assert [phrase.clause for phrase in wording.phrases] == [0, 0, 1, 2, 3, 4]
    assert wording.eventful_clauses == {1, 3, 4}


def test_actions_and_the_modes_that_they_mend():
    wording = parsed("check and tighten and reseal")
    assert wording.actions == ["inspect", "repair", "repair"]
    assert (wording.mended_modes, wording.modes) == (["loose", "leak"], [])


def test_a_period_makes_a_wording_periodic():
    assert parsed("weekly check").periodic
    assert not parsed("check").periodic


@pytest.mark.parametrize(
    ("text", "modes"),
    [
        ("start", []),
        ("leaking and worn", ["leak", "wear"]),
        ("and and leaking", ["leak"]),
        (". leaking", ["leak"]),
        ("wont start", ["no_start"]),
        ("not turning", ["not_working"]),
        ("no pressure", ["low_output"]),
        ("no signal", ["signal"]),
        ("no oil", ["low_level"]),
        ("no pump", []),
        ("no main pump", []),
        ("no zork", []),
        ("no leak", []),
        ("no wear", []),
        ("worn no leak", ["wear"]),
        ("cracked no leak", ["crack"]),
        # A negation reaches three terms. A noun, a break or a denied term ends it.
        ("unable to keep running", ["not_working"]),
        ("unable to keep on running", []),
        ("unable to keep on and on running", []),
        ("unable to keep the left running", ["not_working"]),
        ("no pump leaking", ["leak"]),
        ("no . leaking", ["leak"]),
        ("no leak worn", ["wear"]),
        ("no check leak", []),
        # Something is missing, unless the next words name another fault.
        ("lost a bolt", ["missing"]),
        ("lost pressure", ["low_output"]),
        ("lost oil", ["low_level"]),
        ("lost signal", ["signal"]),
        ("worn and cracked and lost oil", ["wear", "crack", "low_level"]),
        ("lost bolt worn no oil", ["missing", "wear", "low_level"]),
    ],
)
def test_the_modes_of_a_wording(text, modes):
    assert parsed(text).modes == modes


def test_a_denied_output_is_no_noun_but_a_denied_fluid_is_one():
    assert nouns("pump no drive") == [["pump"]]
    assert nouns("pump no oil") == [["pump"], ["oil"]]
    assert [phrase.acted_on for phrase in parsed("no leak pump").phrases] == [False]
