"""Wordings are invented, and their expected labels read off them."""

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bathtub.taxonomy.classify_wordings import read_wordings
from bathtub.taxonomy.lexicon import LANGUAGES, lexicon


def read(*texts, **options):
    return read_wordings(pl.Series(texts, dtype=pl.String), **options)[0]


@pytest.mark.parametrize(
    ("language", "text", "component", "mode", "action"),
    [
        ("en", "REPLACE WORN DIGGER TEETH", "Tooth", "wear", "replace"),
        ("en", "oil weeping from the tilt cyl", "Cylinder", "leak", None),
        ("en", "P-101 eng won't start", "Engine", "no_start", None),
        ("en", "checked gearbox, no leak", "Gearbox", None, "inspect"),
        ("en", "lost a bolt", "Bolt", "missing", None),
        ("en", "losing pressure at pump", "Pump", "low_output", None),
        ("en", "contactro burnt", "Contactor", "burnt", None),
        ("en", "tighten coupling", "Coupling", "loose", "repair"),
        ("en", "hyd leak", "Hydraulic system", "leak", None),
        ("fr", "Pb fuite d'huile sur vérins", "Vérin", "leak", None),
        ("fr", "La pompe ne démarre plus", "Pompe", "no_start", None),
        ("fr", "chgt roulemnet bruyant", "Roulement", "noise", "replace"),
        ("fr", "mauvais mp", None, None, None),
        ("es", "Cambio de rodamientos gastados", "Rodamiento", "wear", "replace"),
        ("es", "ventilador no gira", "Ventilador", "not_working", None),
        ("pt", "Trocar mangueira estourada", "Mangueira", "breakage", "replace"),
    ],
)
def test_one_wording(language, text, component, mode, action):
    [meaning] = read(text, language=language)
    assert (meaning.component, meaning.mode, meaning.action) == (component, mode, action)


def test_the_language_is_that_of_most_words():
    texts = ["fuite sur le vérin", "remplacement du capteur", "reset"]
    assert read_wordings(pl.Series(texts))[1] == "fr"


def test_a_compound_stays_whole_where_the_log_supports_it():
    texts = [
        f"{motor} motor {fault}"
        for motor in ("slew", "fan")
        for fault in ("hot", "noisy", "seized")
    ]
    labels = [meaning.component for meaning in read(*texts, "wiper motor dead")]
    assert labels == ["Slew motor"] * 3 + ["Fan motor"] * 3 + ["Motor"]
    assert read("wiper motor dead", kept_whole=["Wiper motor"])[0].component == "Wiper motor"


def test_left_and_right_share_a_label():
    left, right = read("L/H track broken", "right track worn")
    assert (left.component, left.position, right.component, right.position) == (
        "Track",
        "left",
        "Track",
        "right",
    )


def test_the_plants_own_nouns_are_learnt_and_its_other_words_are_not():
    meanings = read(
        "replace snorkel",
        "snorkel cracked",
        "bent snorkels",
        "ask Maria",
        "Maria said so",
        "Maria left",
    )
    assert [meaning.component for meaning in meanings] == ["Snorkel"] * 3 + [None] * 3


def test_the_lexicons_have_the_same_kinds_and_modes():
    def keys(language):
        terms = lexicon(language).terms.values()
        return {term.kind for term in terms if term.use == "part"}, set(
            lexicon(language).mode_labels
        )

    assert all(keys(language) == keys("en") for language in LANGUAGES)


WORDS = st.sampled_from(
    ["pump", "leak", "no", "left", "fan", "motor", "zork", "replace", ".", "é", "lost", "1"]
)


@given(
    st.lists(
        st.lists(WORDS | st.text(max_size=6), max_size=6).map(" ".join), min_size=1, max_size=8
    )
)
def test_the_order_of_the_wordings_changes_nothing(texts):
    assert read(*texts) == read(*texts[::-1])[::-1]
