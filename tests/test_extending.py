"""An analysis takes three files, and a role of labels one."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import bathtub

FILES = {
    "analysis/half_life.py": """
from dataclasses import dataclass
from bathtub.core.results import Result

@dataclass(frozen=True)
class HalfLife(Result):
    hours: float

def half_life(mtbf):
    return HalfLife(0.693 * mtbf)
""",
    "report/sections/lives/half_life_report.py": """
from bathtub.analysis.half_life import HalfLife
from bathtub.report.document import Document, Paragraph
from bathtub.report.builders import reports

@reports
def document(found: HalfLife, t):
    return Document(t.lang, "Half-life", "", [Paragraph(t("Half last {h:h}.", h=found.hours))], [])
""",
    "commands/half_life.py": """
from bathtub.commands.shared_options import Mtbf
from bathtub.commands.registry import Delivery, Page, command

@command("calc half", "When half have failed.", Page("half", "Half-life", {"--mtbf": "1000"}))
def half(mtbf: Mtbf) -> Delivery:
    from bathtub.analysis.half_life import half_life

    return Delivery(half_life(mtbf))
""",
}
VISIT = """
from pathlib import Path
from fastapi.testclient import TestClient
from bathtub.web.app import create_app
client = TestClient(create_app(Path("data")), base_url="http://127.0.0.1")
print(ascii(client.post("/calculators/half", data={"mtbf": "2000"}).text))
"""


@pytest.fixture
def python(tmp_path):
    """Runs in a folder that holds a copy of the package."""
    shutil.copytree(Path(bathtub.__file__).parent, tmp_path / "bathtub")
    return lambda *words: subprocess.check_output([sys.executable, *words], cwd=tmp_path).decode()


def test_an_analysis_takes_three_files(python, tmp_path):
    for name, text in FILES.items():
        (tmp_path / "bathtub" / name).write_text(text)
    assert "When half have failed." in python("-m", "bathtub", "--help")
    found = json.loads(python("-m", "bathtub", "calc", "half", "--mtbf", "1000", "--json"))
    assert (found["hours"], found["command"]) == (693, ["calc", "half", "--mtbf", "1000"])
    assert "Half last 1,386" in python("-c", VISIT)


def test_a_role_of_labels_takes_one_file(python, tmp_path):
    with (tmp_path / "bathtub/history/roles.toml").open("a") as roles:
        roles.write('\n[crew]\nname = "Crew"\nlabels = true\npatterns = { shift = 9 }\n')
    (tmp_path / "log.csv").write_text(
        "Date,Shift,Downtime (h)\n2024-01-15,Day,1\n2024-02-20,Night,4"
    )
    found = json.loads(python("-m", "bathtub", "fleet", "log.csv", "--by", "crew", "--json"))
    assert [(row["crew"], row["downtime_hours"]) for row in found["groups"]] == [
        ("Night", 4),
        ("Day", 1),
    ]
