"""Words are invented, and their counts chosen to fall on either side of each limit."""

from collections import Counter
from itertools import islice, product

import polars as pl
import pytest

from bathtub.taxonomy.lexicon import Term, lexicon
from bathtub.taxonomy.log_vocabulary import Vocabulary, language_of, tokens_of


def vocabulary_of(counts):
    return Vocabulary(Counter(counts), lexicon("en"))


def test_tags_and_quantities_are_dropped_and_punctuation_is_a_break():
    texts = pl.Series(["P-101 Won't start; 20mm hose - L/H", None])
    assert tokens_of(texts) == [["wont", "start", ".", "hose", ".", "l", "h"], []]


@pytest.mark.parametrize(
    ("counts", "language"),
    [
        ({"zork": 9}, "en"),
        ({"fuite": 1, "zork": 9}, "fr"),
        # A word has a vote for each letter, up to 4, each time that it is used.
        ({"leak": 1, "roulement": 1}, "en"),  # 4 against 4, and English wins a tie
        ({"the": 1, "roulement": 1}, "fr"),  # 3 against 4
        ({"the": 4, "roulement": 3}, "en"),  # 12 against 12
        ({"the": 5, "roulement": 4}, "fr"),  # 15 against 16
        ({"the": 9, "roulement": 7}, "fr"),  # 27 against 28
        ({"of": 3, "roulement": 2}, "fr"),  # 6 against 8
    ],
)
def test_the_language_with_the_most_votes_wins(counts, language):
    assert language_of(Counter(counts)) == language


@pytest.mark.parametrize(("commoner_words", "language"), [(1999, "fr"), (2000, "en")])
def test_only_the_commonest_words_vote(commoner_words, language):
    nonsense = ("zq" + "".join(letters) for letters in product("bcdfghjklmnpq", repeat=3))
    counts = Counter(dict.fromkeys(islice(nonsense, commoner_words), 2), fuite=1)
    assert language_of(counts) == language


@pytest.mark.parametrize(
    ("typed", "counts", "stem"),
    [
        # A doubled letter in a word of the lexicon needs five letters and nothing else.
        ("pummp", {"pummp": 9}, "pump"),
        ("fann", {"fann": 1, "fan": 9}, "fann"),
        # From seven letters, a rare word goes to the lexicon's, even if the log lacks that word.
        ("gearbxo", {"gearbxo": 1}, "gearbox"),  # swapped
        ("gearbux", {"gearbux": 1}, "gearbox"),  # changed
        ("gearbrox", {"gearbrox": 1}, "gearbox"),  # added
        ("cylnder", {"cylnder": 1}, "cylinder"),  # dropped
        ("gearbxo", {"gearbxo": 4}, "gearbox"),
        ("gearbxo", {"gearbxo": 5}, "gearbxo"),
        ("gearbxo", {"gearbxo": 6}, "gearbxo"),
        ("gearbx", {"gearbx": 1}, "gearbx"),
        ("gaerbxo", {"gaerbxo": 1}, "gaerbxo"),  # two slips
        ("hearbox", {"hearbox": 1}, "hearbox"),  # the first letter
        ("tomorrew", {"tomorrew": 1}, "tomorrew"),  # "tomorrow" adds nothing to the meaning
        ("junctoin", {"junctoin": 1}, "junctoin"),  # the lexicon has only "junction box"
        # Otherwise the right word must be used three times as often.
        ("gearbx", {"gearbx": 1, "gearbox": 2}, "gearbx"),
        ("gearbx", {"gearbx": 1, "gearbox": 3}, "gearbox"),
        ("gearbx", {"gearbx": 4, "gearbox": 11}, "gearbx"),
        ("gearbx", {"gearbx": 4, "gearbox": 12}, "gearbox"),
        ("gearbx", {"gearbx": 4, "gearbox": 7, "gearboxes": 6}, "gearbox"),
        # A word of the plant's must also be used five times.
        ("snorkle", {"snorkle": 1, "snorkel": 4}, "snorkle"),
        ("snorkle", {"snorkle": 1, "snorkel": 5}, "snorkel"),
        ("snorkle", {"snorkle": 2, "snorkel": 5}, "snorkle"),
        ("snorkle", {"snorkle": 2, "snorkel": 6}, "snorkel"),
        # Five letters may be swapped, or have one too few or too many, but not a wrong one.
        ("glnad", {"glnad": 1, "gland": 9}, "gland"),
        ("filtr", {"filtr": 1, "filter": 9}, "filter"),
        ("pumpe", {"pumpe": 1, "pump": 9}, "pump"),
        ("grand", {"grand": 1, "gland": 9}, "grand"),
        ("gband", {"gband": 1, "gland": 9}, "gband"),
        ("filtar", {"filtar": 1, "filter": 9}, "filter"),
        ("pmup", {"pmup": 1, "pump": 9}, "pmup"),
        # A word of the lexicon is no slip, however rare.
        ("shift", {"shift": 1, "shifty": 9}, "shift"),
        ("heater", {"heater": 1, "header": 9}, "heater"),
        # Of two words, the commoner wins, and in a tie the last in the alphabet.
        ("zorka", {"zorka": 1, "zorkal": 7, "zorkat": 6}, "zorkal"),
        ("zorka", {"zorka": 1, "zorkal": 6, "zorkat": 6}, "zorkat"),
        # A slip of a slip follows it.
        ("snarkle", {"snarkle": 1, "snorkle": 5, "snorkel": 15}, "snorkel"),
    ],
)
def test_typing_slips(typed, counts, stem):
    assert vocabulary_of(counts).stems([typed]) == [stem]


def test_every_slip_of_a_log_is_corrected():
    counts = {"zork": 4, "pummp": 3, "gearbxo": 2, "cylnder": 1}
    assert vocabulary_of(counts).stems(list(counts)) == ["zork", "pump", "gearbox", "cylinder"]


@pytest.mark.parametrize(
    ("text", "in_full"),
    [
        ("pumps leaking", "pump leaking"),
        ("brg", "bearing"),
        ("c o pump brg", "replace pump bearing"),
        ("old fan and a c mtr", "old fan and air conditioner motor"),
        ("the g box on a fan", "the gearbox on a fan"),
        ("fan c", "fan c"),
    ],
)
def test_abbreviations_are_written_in_full(text, in_full):
    assert vocabulary_of(text.split()).stems(text.split()) == in_full.split()


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("circuit breaker", ["circuit breaker"]),
        ("circuit", ["circuit"]),
        ("box gear", ["box", "gear"]),
        ("left hand side pump", ["left", "pump"]),  # not "left hand", then "side"
        ("old fan and left hand gear box", ["old", "fan", "and", "left", "gearbox"]),
        ("gear pump gear box worn out", ["gear", "pump", "gearbox", "wear"]),
        ("brg gearbxo", ["bearing", "gearbox"]),
    ],
)
def test_the_longest_phrase_is_one_term(text, keys):
    vocabulary = vocabulary_of(text.split())
    stems = vocabulary.stems(text.split())
    phrases, terms = zip(*vocabulary.terms(stems), strict=True)
    assert [term.key for term in terms] == keys
    assert [stem for phrase in phrases for stem in phrase] == stems


@pytest.mark.parametrize(
    ("counts", "term"),
    [
        ({"zq": 1}, Term("other", "zq", "zq")),
        ({"zqk": 1}, Term("unknown", "zqk", "zqk")),
        ({"zork": 1, "zorks": 2}, Term("unknown", "zork", "zorks")),
        ({"zorks": 2, "zork": 2}, Term("unknown", "zork", "zork")),
    ],
)
def test_a_word_that_the_lexicon_lacks_keeps_its_commonest_spelling(counts, term):
    assert vocabulary_of(counts).terms([term.key]) == [((term.key,), term)]
