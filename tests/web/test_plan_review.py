"""The monthly review of a study with an issued plan: the work done, and the backlog."""

import datetime as dt
import io
import json
from dataclasses import replace

import openpyxl
import pytest
from browsing import new_study, words
from issued import conveyor_log, issue, issued_study, saved_study, set_today, task

from bathtub.cli.main import main
from bathtub.decisions.follow.baseline import Baseline
from bathtub.decisions.follow.follow_up import follow_up
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.records import Tick
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.saved.follow.plan_review import review_of_study


def january(day):
    return dt.date(2027, 1, day)


def with_ticks(client, study, *ticks):
    store, study_id = client.app.state.site.store, study.split("/")[2]
    contents = saved_study(client, study).contents
    contents = replace(contents, ticks={f"t{n}": tick for n, tick in enumerate(ticks)})
    store.save(study_id, store.entry(study_id).head, contents, {}, "tick")


@pytest.fixture
def study(client):
    """The belt is due on 4, 11, 18 and 25 January, and the motor on the 4th.

    The belt is done on the 4th and the 11th, two days late on the 20th, and then in February.
    """
    motor = task("motor", "yearly", component="Motor", trade="electrician", minutes=90.0)
    study = issued_study(client, [task(), replace(motor, operation="root_cause", frequency=None)])
    dates = [january(4), january(11), january(20), dt.date(2027, 2, 1)]
    with_ticks(client, study, *(Tick("belt", "Conveyor 1", date) for date in dates))
    set_today(client, dt.date(2027, 2, 2))
    return study


def test_the_work_is_given_as_it_stood_at_the_months_end(client, study):
    saved = saved_study(client, study)
    result = review_of_study(saved, saved.log(), month="2027-01").to_dict()["follow_up"]
    assert (result["issue"], result["as_of"]) == (1, "2027-01-31")
    work = {"due": 5, "on_time": 2, "not_on_time": 3, "undecided": 0, "share_on_time": 0.4}
    assert result["month"] == result["since_first_issue"] == work
    assert result["backlog"] == {
        "jobs": 2,
        "hours": 1.75,
        "jobs_without_duration": 0,
        "oldest": "2027-01-04",
        "jobs_without_reading": 0,
    }
    trades = [(row["trade"], row["month"]["share_on_time"]) for row in result["trades"]]
    assert trades == [("mechanic", 0.5), ("electrician", 0)]
    assert [(row["id"], row["times_done"]) for row in result["tasks"]] == [
        ("belt", 3),
        ("motor", 0),
    ]


def test_a_month_with_ticks_and_no_export_is_reviewed_for_its_work(client, study):
    page = client.get(f"{study}/review?month=2027-01")
    text = words(page)
    assert "The log does not cover this month" in text
    assert "2 of 5 jobs done on time (40 %)" in text
    assert "Backlog: 2 overdue jobs, 1.75 h of work." in text
    assert "Not done (never ticked): 1 task." in text
    assert 'value="2027-02"' in page.text
    assert "from 2025-01 to 2027-02" in words(client.get(f"{study}/review?month=2027-03"))
    assert "first issued on" in words(client.get(f"{study}/review?month=2026-11"))
    book = client.get(f"{study}/download/review.xlsx?month=2027-01").content
    sheets = openpyxl.load_workbook(io.BytesIO(book)).sheetnames
    assert {"Work done", "Effect of the tasks"} <= {*sheets}


@pytest.mark.slow
def test_the_command_and_every_format_give_the_follow_up(client, study, tmp_path, capsys):
    path = tmp_path / "plant.bathtub"
    path.write_bytes(client.get(f"{study}/download/backup.bathtub").content)
    assert main(["review", str(path), "--month", "2027-01", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["follow_up"]["issue"] == 1
    for form in ("html", "pdf", "docx"):
        assert client.get(f"{study}/download/review.{form}?month=2027-01").status_code == 200


def test_the_managers_link_shows_the_plan_too(client, study):
    client.app.state.site.store.set_link(study.split("/")[2], "token")
    assert "2 of 5 jobs done on time" in words(client.get("/shared/token?month=2027-01"))


def test_work_by_an_unread_meter_is_not_said_to_be_up_to_date(client):
    by_meter = task(frequency=None, first_due=None, meter_interval=500.0, meter_unit="h")
    study = issued_study(client, [by_meter])
    with_ticks(client, study, Tick("belt", "Conveyor 1", january(4)))
    assert "1 job may be overdue unseen" in words(client.get(f"{study}/review?month=2027-01"))


def test_a_review_with_no_issued_plan_says_nothing_of_one(client):
    saved = saved_study(client, new_study(client, conveyor_log()))
    result = review_of_study(saved, saved.log())
    assert "follow_up" not in result.to_dict()
    assert "plan-issued-later" not in [finding.code for finding in result.findings]


def test_a_past_month_keeps_the_issue_that_was_then_in_force(client, study):
    issue(client, study, [task("other")], dt.date(2027, 2, 2))
    saved = saved_study(client, study)
    numbers = [
        review_of_study(saved, saved.log(), month=month).follow_up.issue
        for month in ("2027-01", "2027-02")
    ]
    assert numbers == [1, 2]


def test_a_task_is_followed_from_the_issue_that_first_asked_for_it(client):
    log = saved_study(client, new_study(client, conveyor_log())).log()
    first, second = dt.date(2026, 1, 1), dt.date(2026, 6, 1)

    def issued(number, date, rate, *tasks):
        belts = Baseline("component", "Belt", failures_a_year={"Conveyor 1": rate})
        return IssuedPlan(number, date, Plan(date, tasks), {task.id: belts for task in tasks})

    kept = task("kept", verdict="keep")
    issues = [
        issued(1, first, 36.525, task(), kept, task("old", verdict="keep"), task("moved")),
        issued(
            2,
            second,
            3.6525,
            task(frequency="monthly"),
            kept,
            task("old", verdict="shorten"),
            task("moved", component="Gearbox"),
            task("idle", None, operation="run_to_failure"),
        ),
    ]
    ticks = [
        Tick("old", "Conveyor 1", dt.date(2026, 2, 1)),
        Tick("belt", "Conveyor 1", second, skipped=True),
    ]
    effects = follow_up(issues, [], ticks, log, dt.date(2026, 6, 30)).tasks
    assert [(row.id, row.since, row.verdict, row.changed) for row in effects] == [
        ("belt", first, "not_done", False),
        ("kept", first, "done_before", False),
        ("old", second, "not_done", True),
        ("moved", second, "not_done", False),
    ]
    assert effects[0].forecast == pytest.approx(18.1)  # 181 days
