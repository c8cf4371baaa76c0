"""An option's declaration gives its field in the app."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import lxml.html
from browsing import Tab, new_study

import bathtub

LOG = "TBF\n100\n250\n420\n130"
# For each file: the class to extend, and the lines to add to its body.
NEW_OPTIONS = {
    "history/log_choices.py": (
        "ReadChoices",
        'warm_up: Annotated[float | None, option("--warm-up", "H", "", option_specs.positive, label="Warm-up (h)")]',
    ),
    "history/shape_choices.py": (
        "ShapeChoices",
        'mirrored: Annotated[bool, option_specs.flag("--mirrored", "", label="Mirrored table")]',
    ),
    "history/recipe.py": ("Recipe", "warm_up: float | None = None", "mirrored: bool = False"),
    "inputs/settings/study_choices.py": (
        "StudyChoices",
        'margin: Annotated[float, option("--margin", "SHARE", "", option_specs.share, label="Margin (%)")]',
        'band: Annotated[tuple[float, ...], option("--band", "A,B", "", option_specs.numbers("A,B", 2, 2), label="Band", parts={"low": "Band from", "high": "Band to"})]',
    ),
    "inputs/settings/study_options.py": (
        "StudyOptions",
        "margin: float = 0.1",
        "band: tuple[float, ...] = ()",
    ),
}
# A user finds each field by its label, fills it in, and comes back to the page.
VISIT = """
import json, sys
from pathlib import Path
from browsing import URL, Tab, new_study
from fastapi.testclient import TestClient
from bathtub.web.app import create_app

client = TestClient(create_app(Path("data")), URL)
study = new_study(client, sys.argv[1])

def control(tab, label):
    [field] = tab.tree.xpath("//label[normalize-space()=$label]/input", label=label)
    return field

def fill(page, typed):
    tab = Tab(client, study + page)
    tab.send({control(tab, label).name: value for label, value in typed.items()})
    tab = Tab(client, study + page)
    return [control(tab, label).value for label in typed]

values = [
    *fill("/check", {"Warm-up (h)": "2,5"}),
    *fill("/check", {"Mirrored table": True}),
    *fill("/study", {"Margin (%)": "15", "Band from": "3", "Band to": "7"}),
]
report = client.get(study + "/download/report.html").text
values += fill("/check", {"Mirrored table": False})
print(json.dumps([values, report]))
"""


def add_to_class(path, name, *lines):
    """Add lines after the last field of a class, which is before its first method."""
    source = path.read_text("utf-8")
    start = re.search(rf"^class {name}\b.*\n", source, re.M).end()
    end = start + re.search(r"^    (def |@)|^\S|\Z", source[start:], re.M).start()
    added = "".join(f"    {line}\n" for line in lines)
    imports = "from bathtub.core import option_specs\n"
    path.write_text(imports + source[:end] + added + source[end:], "utf-8")


def test_a_new_option_gets_a_working_field_with_no_edit_in_the_app(tmp_path):
    shutil.copytree(Path(bathtub.__file__).parent, tmp_path / "bathtub")
    for helper in ("browsing.py", "samples.py"):
        shutil.copy(Path(__file__).parent.parent / helper, tmp_path)
    for name, addition in NEW_OPTIONS.items():
        add_to_class(tmp_path / "bathtub" / name, *addition)
    printed = subprocess.check_output([sys.executable, "-c", VISIT, LOG], cwd=tmp_path)
    values, report = json.loads(printed)
    assert values == ["2.5", "1", "15", "3", "7", None]
    # The report's command shows what the library was given.
    for words in ("--warm-up 2.5", "--mirrored", "--margin 0.15", "--band 3,7"):
        assert words in report


def test_no_option_has_two_fields(client):
    study = new_study(client, LOG)
    names = []
    for page in ("check", "study", "review", "decide", "plan"):
        tree = lxml.html.fromstring(client.get(f"{study}/{page}").text)
        names += tree.xpath("//label//*/@name")
    keys = ("start", "calendar", "dates", "block", "law", "beta", "service", "scale", "budget")
    assert [names.count(key) for key in keys] == [1] * len(keys)
    assert "weibull" not in names and "correct" not in names


def test_weibull_parameters_count_once_both_are_typed(client):
    study = new_study(client, LOG)

    def weibull_after(**typed):
        Tab(client, f"{study}/study").send(typed)
        settings = tomllib.loads(client.get(f"{study}/download/study.toml").text)
        return settings["study"].get("weibull")

    assert weibull_after(beta="2") is None
    assert weibull_after(beta="2", eta="300,5", gamma="0") == [2, 300.5]
    assert weibull_after(gamma="10") == [2, 300.5, 10]
    assert weibull_after(eta="") is None


def test_labelled_options_that_no_page_names_reach_the_study(client):
    study = new_study(client, LOG)
    Tab(client, f"{study}/study").send({"shape": "2", "service": "90", "horizon": "30"})
    report = client.get(f"{study}/download/report.html").text
    assert all(words in report for words in ("--shape 2", "--service 0.9", "--horizon 30"))
