"""Editing the plant's own tasks, and telling the draft from the plan that is issued."""

import datetime as dt
import json

import pytest
from browsing import Tab, new_study, words
from issued import issue, saved_study, set_today
from present_plants import belt_log

from bathtub.cli.main import main
from bathtub.decisions.plan.maintenance_plan import Plan, Task
from bathtub.decisions.present.workload import workload_after
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.plan_report import first_actions, wearing
from bathtub.saved.follow.proposals import proposals_for

TASKS = """Equipment,Task,Frequency,Duration (min),Trade
Conveyor,Replace the belt,yearly,60,Mécanicien
Boiler,Drain the boiler,monthly,,Acme Ltd
"""
BELT, BOILER = range(2)


@pytest.fixture
def bare_study(client):
    set_today(client, dt.date(2027, 1, 4))
    return new_study(client, belt_log(4, 120, 365, machines=4))


def send_list(client, study):
    client.post(f"{study}/present", files={"list": ("tasks.csv", TASKS.encode())})
    return study


@pytest.fixture
def study(client, bare_study):
    return send_list(client, bare_study)


def edit(client, study, place, do="edit", **fields):
    key = f"present-{saved_study(client, study).plan().existing[place].id}"
    changes = {f"{key}-{name}": value for name, value in fields.items()}
    return Tab(client, f"{study}/changes?show=all").send(changes, do=do)


def to_issue(client, study, text):
    tasks = saved_study(client, study).plan_to_issue().tasks
    return [task for task in tasks if task.instruction() == text]


def test_an_edit_of_a_plants_task_is_counted_issued_and_can_be_taken_back(client, study):
    before = workload_after(saved_study(client, study).plan()).hours_a_year
    fields = {"frequency": "quarterly", "minutes": "30", "counted": "floating", "shutdown": True}
    assert "Edited by the team" in words(edit(client, study, BOILER, **fields))
    [task] = to_issue(client, study, "Drain the boiler")
    assert (task.frequency, task.floating, task.shutdown) == ("quarterly", True, True)
    assert (task.verdict, task.trade) == ("lengthen", "Acme Ltd")
    # Four times half an hour.
    after = workload_after(saved_study(client, study).plan()).hours_a_year
    assert after - before == pytest.approx(2, abs=0.01)
    assert "Drain the boiler, Frequency: Monthly → Quarterly" in words(
        client.get(f"{study}/history")
    )

    client.post(f"{study}/plan", data={"form": "plan", "again": "1"})
    assert to_issue(client, study, "Drain the boiler") == [task]
    edit(client, study, BOILER, "unedit", minutes="30")
    assert saved_study(client, study).contents.edits == {}


@pytest.mark.slow
def test_a_plants_task_can_follow_a_meter_or_lose_its_frequency(client, study):
    refused = edit(client, study, BOILER, frequency="other", interval="often")
    assert "“often” is not a frequency" in words(refused)
    edit(client, study, BOILER, frequency="other", interval="500 h")
    [task] = to_issue(client, study, "Drain the boiler")
    assert (task.frequency, task.meter_interval, task.meter_unit) == (None, 500, "h")
    edit(client, study, BOILER, frequency="")
    [task] = to_issue(client, study, "Drain the boiler")
    assert (task.meter_interval, task.first_due) == (None, None)


def test_saving_an_untouched_form_stores_no_edit(client, study):
    edit(client, study, BELT, minutes="60")
    assert saved_study(client, study).contents.edits == {}
    assert to_issue(client, study, "Replace the belt")[0].trade == "mechanic"


def test_a_task_that_is_left_out_covers_no_fault(client, study):
    assert any(task.covered for task in saved_study(client, study).plan().tasks)
    assert "Left out of the plan" in words(edit(client, study, BELT, removed=True))
    assert not any(task.covered for task in saved_study(client, study).plan().tasks)
    assert [t for t in to_issue(client, study, "Replace the belt") if t.verdict] == []


def test_an_edit_of_a_covered_task_is_said_not_to_be_issued(client, bare_study):
    tasks = saved_study(client, bare_study).tasks()
    key = next(key for key, task in tasks.items() if task.policy == "systematic")
    Tab(client, f"{bare_study}/plan").send({f"{key}-minutes": "7"})
    page = client.get(f"{send_list(client, bare_study)}/plan")
    assert "are kept, but will not be issued" in words(page)
    assert f"{key}-minutes" not in page.text


@pytest.mark.slow
def test_the_draft_says_which_issue_is_in_force(client, bare_study, tmp_path, capsys):
    warning = "is the draft, which may differ from the plan in force: issue 1"
    assert not [
        f for f in saved_study(client, bare_study).study().findings if f.code == "plan-is-draft"
    ]
    issue(client, bare_study)
    assert warning in words(client.get(f"{bare_study}/download/report.html"))
    assert warning not in words(client.get(f"{bare_study}/download/plan.html"))
    backup = tmp_path / "plant.bathtub"
    backup.write_bytes(client.get(f"{bare_study}/download/backup.bathtub").content)
    for command in ("plan", "study"):
        assert main([command, str(backup), "--json"]) == 0
        findings = json.loads(capsys.readouterr().out)["findings"]
        assert [finding["code"] for finding in findings].count("plan-is-draft") == 1


def test_a_sure_loss_is_called_a_loss():
    figures = {"saving": -0.4, "saving_bounds": (-0.6, -0.2), "break_even": 9.0, "share": 1.0}
    belt = Task("Belt", "standard_exchange", "systematic", "weekly", **figures)
    plan, t = Plan(dt.date(2027, 1, 4), (belt,)), Translator("en")
    [table] = first_actions(plan, t)
    assert " ".join(table.rows[0][-1].split()) == "costs about 40 % more than running to failure"
    assert wearing(plan, t).endswith("on a schedule saves nothing.")
    assert "likely" not in wearing(plan, t)


def test_another_spelling_of_the_usual_fix_is_no_proposed_change():
    def plan_with(action, fix):
        fields = {"action": action, "fix_count": 5, "_basis": f"The usual fix is “{fix}”."}
        task = Task("Pump", "check", "conditional", "weekly", id="pump", **fields)
        return Plan(dt.date(2027, 1, 4), (task,))

    issued = plan_with("Clean the filter", "Clean the filter")
    from_log, typed = (plan_with("clean filters", fix) for fix in ("clean filters", "Clean it"))
    assert proposals_for(issued, from_log, issued.start) == []
    assert len(proposals_for(issued, typed, issued.start)) == 1


@pytest.mark.parametrize(("last_day", "has_stake"), [(2, False), (20, True)])
def test_a_log_of_a_few_days_gives_no_yearly_stake(client, last_day, has_stake):
    rows = [f"2026-03-{day:02} 08:00,Lathe,Belt,2" for day in (1, last_day)]
    study = new_study(client, "\n".join(["Start,Machine,Component,Downtime (h)", *rows]))
    tasks = saved_study(client, study).plan().tasks
    assert tasks and any(task.downtime_a_year for task in tasks) == has_stake


@pytest.mark.slow
def test_an_edit_after_the_issue_is_proposed_under_the_tasks_own_words(client, study):
    issue(client, study)
    edit(client, study, BOILER, removed=True)
    edit(client, study, BELT, minutes="45")
    page = words(client.get(f"{study}/issue"))
    assert "The team has left this task out" in page and "The team has edited this task" in page
    assert "Belt – Replace the belt" in page
