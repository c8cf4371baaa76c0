"""A language is one line, a catalogue and the task library's texts.

The made-up one here is English in Cyrillic letters, with Russian plurals, numbers and dates. So a
Latin word in its reports and pages is the user's own, a symbol, or a text that escaped translation.
"""

import json
import re
import runpy
import shutil
import string
import subprocess
import sys
from pathlib import Path

import pytest
from samples import EXAMPLES, ROOT

import bathtub
from bathtub.history.log_roles import declared_roles

CATALOGUE = runpy.run_path(str(ROOT / "tools" / "catalogue.py"))
LETTERS = "абцдефгхийклмнопщрстувшжыз"
CYRILLIC = str.maketrans(string.ascii_letters, LETTERS + LETTERS.upper())
# Names, symbols and units that every language keeps.
UNTRANSLATED = """
    bathtub english français mtbf mttr sha png svg pdf jpeg toml xml xlsx open psa html csv zip
    weibull kaplan meier laplace lewis robinson mil hdbk anderson darling kolmogorov smirnov
    cramér von mises aicc birnbaum fussell vesely excel word ods parquet mttf exp odoo atlas
"""
# A checksum, a command line's words, a file's name, and a user's word that is cut short.
NOT_PROSE = re.compile(
    r"\b[0-9a-f]{64}\b|--[a-z-]+( [a-z-]+\b(?!=))?|\w+=\w*|\w+\.(xlsx|toml|csv)|\w+(…|\.\.\.)"
)
COMMANDS = [
    "study simulated_plant.csv",
    "study compressor_bcl406.csv --textbook",
    "review simulated_plant.csv",
    "fit turbine_generator.csv",
    "trend shot_blaster.csv --period 1000",
    "fmeca shot_blaster_fmeca.csv",
    "system pumping_line.toml --at 8760",
    "tree cooling_tree.toml --at 720",
    "calc replace --weibull 2.5,1000 --cost-planned 1 --cost-failure 5",
]
PAGES = "/ /check /study /stops /review /decide /plan /export /add /history /calculators/spares"
RUN = """
import json, sys
from pathlib import Path
import lxml.html
from fastapi.testclient import TestClient
from bathtub.cli.main import main
from bathtub.report.language import Translator
from bathtub.web.app import create_app

def words(html):
    page = lxml.html.fromstring(html)
    for hidden in page.xpath("//style | //script | //math | //code | //metadata"):
        hidden.drop_tree()
    return "\\n".join(page.xpath("//text() | //@aria-label | //@title"))

commands, pages = json.loads(sys.argv[1])
t, texts = Translator("xx"), {}
for number, command in enumerate(commands):
    assert main([*command.split(), "--lang", "xx", "--out", str(number)]) == 0
    texts[command] = words(Path(f"{number}/report.html").read_bytes().decode())
client = TestClient(create_app(Path("data")), "http://localhost", headers={"accept-language": "xx"})
client.post("/", files={"log": ("compressor_bcl406.csv", Path("compressor_bcl406.csv").read_bytes())})
texts |= {page: words(client.get(page).text) for page in pages}
plurals = [t.plural("{n:d} row", "{n:d} rows", count) for count in (1, 3, 5, 21, 12345)]
formats = t.format("{:f1} {:list}", -1234.56, ["1", "2", "3"])
Path("out.json").write_text(json.dumps([texts, plurals, formats]))
"""


def translated(message):
    parts = re.split(r"(\{[^{}]*\})", message)
    return "".join(part if part.startswith("{") else part.translate(CYRILLIC) for part in parts)


def catalogue():
    """Each of the three plural forms ends in its own number."""
    entries = ['msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"']
    for forms in {
        form for path in CATALOGUE["sources"]() for form in CATALOGUE["messages_in"](path)
    }:
        english = [json.dumps(form, ensure_ascii=False) for form in forms]
        text = translated(forms[-1])
        if len(forms) == 1:
            entries.append(f"msgid {english[0]}\nmsgstr {json.dumps(text, ensure_ascii=False)}")
        else:
            plurals = (json.dumps(text + mark, ensure_ascii=False) for mark in "⁰¹²")
            lines = (f"msgstr[{number}] {form}" for number, form in enumerate(plurals))
            entries.append("\n".join([f"msgid {english[0]}", f"msgid_plural {english[1]}", *lines]))
    return "\n\n".join(entries)


def add_the_language(package):
    table = package / "core" / "languages.py"
    line = 'LANGUAGES = {\n    "xx": Language("ru_RU", date_length="short"),'
    table.write_text(table.read_text("utf-8").replace("LANGUAGES = {", line), "utf-8")
    (package / "report/locale/xx").mkdir()
    (package / "report/locale/xx/bathtub.po").write_text(catalogue(), "utf-8")
    for path in (package / "taxonomy/library").iterdir():
        texts = re.sub(
            r"(?m)^(\w+)\.en = (.*)$",
            lambda line: f"{line[0]}\n{line[1]}.xx = {translated(line[2])}",
            path.read_text("utf-8"),
        )
        path.write_text(texts, "utf-8")


def latin_words(text):
    return set(re.findall(r"[a-zà-ÿ]{3,}", text.lower()))


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("language")
    shutil.copytree(Path(bathtub.__file__).parent, folder / "bathtub")
    shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
    add_the_language(folder / "bathtub")
    asked = json.dumps([COMMANDS, PAGES.split()])
    subprocess.run([sys.executable, "-c", RUN, asked], cwd=folder, check=True, capture_output=True)
    return json.loads((folder / "out.json").read_text())


@pytest.mark.slow
def test_plurals_numbers_and_lists_come_from_babel(outputs):
    _, plurals, formats = outputs
    assert plurals == ["1 рошс⁰", "3 рошс¹", "5 рошс²", "21 рошс⁰", "12\u00a0345 рошс²"]
    assert formats == "−1\u00a0234,6 1, 2 и 3"


@pytest.mark.slow
def test_no_text_escapes_translation(outputs):
    escaped = {}
    for place, text in outputs[0].items():
        name = next(iter(re.findall(r"\w+\.(?:csv|toml)", place)), "compressor_bcl406.csv")
        users_own = f"{place} {name} {(EXAMPLES / name).read_text('utf-8')}"
        # The table of columns gives each role's name for the option --column.
        lines = [line for line in text.splitlines() if line.strip() not in declared_roles()]
        text = NOT_PROSE.sub("", " ".join(lines))
        assert len(re.findall("[а-я]{3,}", text)) > 20, place
        if words := latin_words(text) - latin_words(f"{users_own} {UNTRANSLATED}"):
            escaped[place] = sorted(words)
    assert not escaped, json.dumps(escaped, ensure_ascii=False)
