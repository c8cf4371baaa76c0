"""Stems are worked out by hand, and terms are read off the lexicon files."""

from dataclasses import replace

import pytest

from bathtub.taxonomy.lexicon import Term, lexicon, stem_of


@pytest.mark.parametrize(
    ("language", "word", "stem"),
    [
        ("en", "as", "as"),
        ("en", "gas", "gas"),  # three letters are never a plural
        ("en", "fans", "fan"),
        ("en", "teeth", "tooth"),
        ("en", "dies", "die"),  # one letter before "ies" is too few
        ("en", "flies", "fly"),
        ("en", "batteries", "battery"),
        ("en", "glass", "glass"),
        ("en", "glasses", "glass"),
        ("en", "switches", "switch"),
        ("en", "boxes", "box"),
        ("en", "pump", "pump"),
        ("en", "trees", "tree"),  # only French drops the second e
        ("es", "provee", "provee"),
        ("pt", "puree", "puree"),
        ("fr", "cassées", "casse"),
        ("fr", "pompe", "pompe"),
        ("fr", "clé", "cle"),
        ("fr", "rouleaux", "rouleau"),
        ("fr", "signaux", "signal"),
        ("es", "motores", "motor"),
        ("pt", "botões", "botao"),
    ],
)
def test_the_stem_of_a_word(language, word, stem):
    assert stem_of(word, language) == stem


@pytest.mark.parametrize(
    ("stem", "term"),
    [
        ("tyre", Term("part", "tyre", "tyre", "tyre")),
        ("tire", Term("part", "tyre", "tire", "tyre")),  # a synonym has the first name as its key
        ("oil", Term("fluid", "oil system", "oil", "oil")),
        ("hydraulic", Term("system", "hydraulic system", "hydraulic", "power_pack")),
        ("worn", Term("mode", "wear", "worn")),
        ("weeping", Term("mode", "leak", "weep*")),
        ("swap", Term("action", "replace", "swap*")),
        ("tightened", Term("action", "repair", "tighten*", "loose")),  # also under "adjust"
        ("lh", Term("position", "left", "lh")),
        ("track", Term("part", "track", "track", "track")),  # also under "working"
        ("main", Term("qualifier", "main", "main")),
        ("weekly", Term("period", "weekly", "weekly")),
        ("zork", None),
        ("", None),
    ],
)
def test_the_term_of_a_word(stem, term):
    lexicon.cache_clear()  # so that this test reads the file itself
    assert lexicon("en").find(stem) == term


def test_an_exact_entry_wins_and_then_the_longest_beginning():
    exact, short, long = (Term("other", key, key) for key in ("exact", "short", "long"))
    words = replace(
        lexicon("en"), terms={("abcdef",): exact}, beginnings={"abc": short, "abcd": long}
    )
    stems = ("ab", "abc", "abcx", "abcd", "abcde", "abcdef", "abcdefg", "xabc")
    expected = [None, short, short, long, long, exact, long, None]
    assert [words.find(stem) for stem in stems] == expected


def test_the_lists_of_a_lexicon_are_kept_as_stems():
    lexicon.cache_clear()
    french = lexicon("fr")
    assert ("mise", "en", "route") in french.starting
    assert ("repond",) in french.working
    assert ("debit",) in french.output
    assert french.abbreviations["pb",] == ["problème"]
    assert lexicon("en").abbreviations["a", "c"] == ["air", "conditioner"]


def test_the_first_entry_of_a_mode_is_its_label():
    assert lexicon("en").mode_labels["trip"] == "Electrical trip"


def test_a_lexicon_is_read_only_once():
    assert lexicon("en") is lexicon("en")
