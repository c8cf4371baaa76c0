"""A task list that is given in place of other data, and options that an edited plan cannot use."""

import json

import pytest
from present_plants import belt_log, task_list

import bathtub

ROWS = ("Saw,Oil the chain,weekly,10", "Saw,Clean it,monthly,25", "Saw,Change the blade,yearly,60")


@pytest.mark.parametrize("words", [("fit",), ("fmeca",), ("plan", "--fmeca")])
def test_a_task_list_is_neither_lives_nor_an_fmeca(tmp_path, cli, words):
    run = cli(*words, task_list(tmp_path, *ROWS).name)
    assert run.code == 2 and "--existing" in run.err


def test_an_fmeca_may_say_how_often_its_actions_are_done(tmp_path):
    header = "Component,Task,Interval,Severity,Occurrence,Detection"
    sheet = task_list(tmp_path, "Chain,Oil the chain,weekly,2,3,4", header=header)
    assert bathtub.read_fmeca(sheet).items[0].criticality == 24


def test_a_plan_names_the_file_and_the_options_that_it_did_not_use(tmp_path, cli):
    (tmp_path / "log.csv").write_text(belt_log(4, 120, 365, machines=1))
    run = cli("plan", "log.csv", task_list(tmp_path, *ROWS).name, "--out", "out", "--json")
    assert "files-left-out" in [finding["code"] for finding in json.loads(run.out)["findings"]]
    run = cli("plan", "--edited", "out/plan.xlsx", "--budget", "5", "--closed", "sun", "--json")
    findings = {finding["code"]: finding for finding in json.loads(run.out)["findings"]}
    message = findings["edited-options-unused"]["message"]
    assert "--budget" in message and "--closed" not in message
