import datetime as dt
import re
import runpy

import pytest
from samples import ROOT

from bathtub.report.language import Translator, choose_lang

CATALOGUE = runpy.run_path(str(ROOT / "tools" / "catalogue.py"))


def test_every_message_has_its_french():
    assert CATALOGUE["missing"](CATALOGUE["sources"]()) == []
    assert list(CATALOGUE["faults"]()) == []


def test_no_sentence_holds_a_bare_flag():
    """A message advises an option as {use:--flag}, unless only the terminal can show the message."""
    of_the_terminal = re.compile(r"--help|--port|bathtub \w+ .*--|add: --config")
    messages = [text for message in CATALOGUE["translations"]() for text in message]
    bare = [text for text in messages if re.search(r"(?<!use:)--[a-z]", text)]
    assert [text for text in bare if not of_the_terminal.search(text)] == []


@pytest.mark.parametrize(
    ("value", "spec", "english", "french"),
    [
        (1426.35, "h", "1,426 h", "1 426 h"),
        (0.99583, "n", "0.9958", "0,9958"),
        (-4.97e-5, "n", "−4.97 × 10⁻⁵", "−4,97 × 10⁻⁵"),
        (0.99996, "%", "99.996 %", "99,996 %"),
        (0.0004, "p", "< 0.001", "< 0,001"),
        (dt.date(2024, 2, 3), "date", "3 Feb 2024", "03/02/2024"),
        ((4, 7, 9), "rows", "rows 4, 7 and 9", "lignes 4, 7 et 9"),
        (None, "n", "–", "–"),
    ],
)
def test_formats(value, spec, english, french):
    shown = [
        Translator(lang).format_field(value, spec).replace("\u00a0", " ") for lang in ("en", "fr")
    ]
    assert shown == [english, french]


def test_the_locale_comes_before_the_headers(monkeypatch):
    assert (choose_lang(None, "fr"), choose_lang(None, "es")) == ("fr", "en")
    monkeypatch.setenv("LANGUAGE", "en_GB")
    assert (choose_lang(None, "fr"), choose_lang("fr", "en")) == ("en", "fr")


@pytest.mark.parametrize(
    ("count", "english", "french"),
    [(0, "rows", "ligne"), (1, "row", "ligne"), (1.5, "rows", "ligne"), (2, "rows", "lignes")],
)
def test_plurals(count, english, french):
    shown = [Translator(lang).plural("{n:d} row", "{n:d} rows", count) for lang in ("en", "fr")]
    assert [text.split()[-1] for text in shown] == [english, french]
