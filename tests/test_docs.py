"""The manual's examples run, and its references are whole."""

import dataclasses
import doctest
import inspect
import json
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from samples import COMMANDS, EXAMPLES, ROOT

import bathtub
from bathtub.cli.main import options_of_command
from bathtub.decisions.follow.follow_up import Backlog, FollowUp, WorkDone
from bathtub.decisions.follow.records import MeterAnswer, MeterReading, Tick
from bathtub.decisions.follow.task_effect import TaskEffect
from bathtub.decisions.plan.actions import Action
from bathtub.evidence.highlights.highlight import Highlight
from bathtub.inputs.settings.read_settings import SECTIONS
from bathtub.report.wording import all_messages

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
READERS = {
    "tree.toml": lambda path: bathtub.evaluate_tree(bathtub.read_tree(path)),
    "tasks.toml": lambda path: bathtub.make_plan(bathtub.read_log("shot_blaster.csv"), tasks=path),
    "study.toml": bathtub.read_settings,
    "scale.toml": lambda path: bathtub.read_fmeca("shot_blaster_fmeca.csv", scale=path),
    "system.toml": lambda path: bathtub.evaluate_system(bathtub.read_system(path), simulate=10),
}


def examples(page):
    return re.findall(
        r"```(console|python|toml|csv|text|json)\n(.*?)```", page.read_text("utf-8"), re.S
    )


def is_part_of(shown, whole):
    if isinstance(shown, dict):
        return all(is_part_of(value, whole[key]) for key, value in shown.items())
    return shown == whole


def text(name):
    return (ROOT / "docs" / name).read_text("utf-8")


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
@pytest.mark.slow
def test_examples_run(page, cli, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    printed = ""
    for kind, body in examples(page):
        if kind == "python":
            exec(body, {})
        elif kind == "csv":
            name = re.search(r"as `(\w+\.csv)`", page.read_text("utf-8"))[1]
            (tmp_path / name).write_text(body, "utf-8")
        elif kind == "text":
            for line in body.splitlines():
                assert " ".join(line.split()) in " ".join(printed.split())
        elif kind == "json":
            assert is_part_of(json.loads(body), json.loads(printed))
        elif kind == "toml":
            path = tmp_path / body.split()[1]
            path.write_text(body, "utf-8")
            assert READERS[path.name](path)
        for line in body.splitlines() if kind == "console" else ():
            _, program, *words = shlex.split(line, comments=True)
            if program == "cd":
                monkeypatch.chdir(*words)
            else:
                done = cli(*words)
                assert done.code == 0, line
                printed = done.out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)[^)]*\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_a_section_find_its_heading(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#([^)]+)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        headings = re.findall(r"(?m)^#+ (.+)", target.read_text("utf-8").lower())
        assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


@pytest.mark.parametrize(
    ("result", "page"),
    [
        (Highlight, "highlights.md"),
        (Action, "commands.md"),
        *((result, "formats.md") for result in (FollowUp, WorkDone, Backlog, TaskEffect)),
        *((record, "formats.md") for record in (Tick, MeterReading, MeterAnswer)),
    ],
)
def test_each_key_of_a_result_or_a_record_is_explained(result, page):
    keys = [field.name for field in dataclasses.fields(result) if field.name[0] != "_"]
    assert [key for key in keys if f"`{key}`" not in text(page)] == []


def test_each_key_of_a_present_plan_is_explained():
    log = bathtub.read_log(EXAMPLES / "simulated_plant.csv")
    plan = bathtub.make_plan(log, existing=EXAMPLES / "simulated_tasks.csv").to_dict()
    task, task_list = plan["existing"][0], plan["existing_list"]
    parts = (task, task["match"], task_list, plan["workload"]["before"], plan["open_days"])
    keys = [key for part in parts for key in part]
    assert [key for key in keys if not re.search(f"`{key}[`:]", text("formats.md"))] == []


def test_the_references_are_whole():
    flags = {
        spec.name
        for name in COMMANDS
        for spec in options_of_command(COMMANDS[name])
        if spec.name[0] == "-"
    }
    assert flags - set(re.findall(r"--[a-z-]+", text("commands.md") + text("web.md"))) == set()
    assert [name for name in COMMANDS if f"`{name}" not in text("commands.md")] == []
    assert [name for name in bathtub.__all__ if f"`{name}" not in text("api.md")] == []
    keys = [key for section in SECTIONS.values() for key in section.__annotations__]
    assert [key for key in keys if f"`{key}`" not in text("formats.md")] == []
    assert set(re.findall(r"`([a-z-]+)`", text("logs.md").partition("## Findings")[2])) <= set(
        all_messages()
    )


def test_the_page_of_codes_is_up_to_date():
    tool = runpy.run_path(str(ROOT / "tools" / "finding_codes.py"))
    assert text("codes.md") == tool["page"]()
    assert (ROOT / "src/bathtub/core/finding_codes.py").read_text("utf-8") == tool["module"]()


@pytest.mark.parametrize(
    "name", [n for n in bathtub.__all__ if inspect.isfunction(getattr(bathtub, n))]
)
def test_each_public_function_has_an_example_that_holds(name, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {"bathtub": bathtub, "Path": Path}
    example = doctest.DocTestParser().get_doctest(
        getattr(bathtub, name).__doc__, names, name, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > failed == 0
