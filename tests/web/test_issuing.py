"""Issuing a plan in the app, and answering the changes that are then proposed."""

import datetime as dt
from dataclasses import replace

import lxml.html
import pytest
from browsing import add, new_study, words
from issued import TODAY, conveyor_log, issued_study, saved_study, set_today

from bathtub.decisions.follow.records import Tick
from bathtub.saved.contents import Export, digest_of
from bathtub.saved.follow.issuing import proposals_of


@pytest.fixture
def draft(client):
    set_today(client, TODAY)
    return new_study(client, conveyor_log())


@pytest.fixture
def study(client):
    return issued_study(client)


def issued_tasks(client, study, number=0):
    return {
        task.component: task for task in saved_study(client, study).issues()[number - 1].plan.tasks
    }


def edit(client, study, component, **fields):
    tasks = saved_study(client, study).tasks()
    key = next(key for key in tasks if tasks[key].component == component)
    edits = saved_study(client, study).contents.edits
    change(client, study, edits={**edits, key: {**edits.get(key, {}), **fields}})


def change(client, study, **fields):
    store, study_id = client.app.state.site.store, study.split("/")[2]
    contents = replace(saved_study(client, study).contents, **fields)
    store.save(study_id, store.entry(study_id).head, contents, {}, "plan")


def answer(client, study, issue="", **answers):
    """Answer the proposals by the component of their task."""
    data = {"issue": issue}
    for proposal in proposals_of(saved_study(client, study)):
        task = proposal.change.after or proposal.change.before
        if task.component in answers:
            data[f"answer-{proposal.key}"] = answers[task.component]
    return client.post(f"{study}/issue", data=data)


def waiting(client, study):
    page = lxml.html.fromstring(client.get(f"{study}/issue").text)
    return [" ".join(row.text_content().split()) for row in page.xpath("//tr[.//input]")]


def test_a_plan_is_issued_once_however_often_the_button_is_pressed(client, draft):
    assert "Draft, not issued" in words(client.get(f"{draft}/download/plan.html"))
    for _ in range(2):
        page = client.post(f"{draft}/issue", data={"base": "1", "issue": "1"})
        assert page.status_code == 200 and "The plan is issued." in words(page)
    (issue,) = saved_study(client, draft).issues()
    assert (issue.number, issue.date, issue.plan.start) == (1, TODAY, dt.date(2027, 2, 1))
    assert set(issue.baselines) == {task.id for task in issue.plan.tasks}
    assert waiting(client, draft) == []
    report = client.get(f"{draft}/download/plan.html")
    assert "plan-1-2027-01-04.html" in report.headers["content-disposition"]
    assert "Issue 1 of" in words(report) and "before anyone had confirmed" not in words(report)


@pytest.mark.slow
def test_a_plan_from_an_unconfirmed_reading_says_so(client, draft):
    change(client, draft, settings={"log": {"confirm": False}})
    assert "Check the reading of the log first" in words(client.get(f"{draft}/issue"))
    client.post(f"{draft}/issue", data={"issue": "1"})
    (warning, *_) = saved_study(client, draft).plan_in_force().findings
    assert "avant que la lecture de log.csv" in warning.message("fr")


def test_of_two_tabs_that_issue_other_plans_only_the_first_does(client, draft):
    edit(client, draft, "Gearbox", minutes=40)
    client.post(f"{draft}/issue", data={"base": "2", "issue": "1"})
    page = client.post(f"{draft}/issue", data={"base": "1", "issue": "1"})
    assert page.status_code == 422 and "changed in another tab" in words(page)
    assert [task.minutes for task in saved_study(client, draft).plan_in_force().tasks][1:] == [40]


@pytest.mark.slow
def test_a_plan_with_no_task_is_not_issued(client, draft):
    for component in ("Belt", "Gearbox"):
        edit(client, draft, component, removed=True)
    page = client.post(f"{draft}/issue", data={"issue": "1"})
    assert page.status_code == 422 and "nothing to issue" in words(page)


@pytest.mark.slow
def test_no_first_date_is_past_on_the_day_of_issue(client, draft):
    change(client, draft, settings={"study": {"plan_start": "2026-06-01"}})
    assert "already past" in words(client.get(f"{draft}/issue"))
    client.post(f"{draft}/issue", data={"issue": "1"})
    plan = saved_study(client, draft).plan_in_force()
    assert plan.start == TODAY
    assert all(
        date >= TODAY for task in plan.tasks for date in (task.first_due, *task.due.values())
    )


@pytest.mark.slow
def test_the_first_day_can_be_chosen_but_not_in_the_past(client, draft):
    for start in ("2027-01-03", "soon"):
        page = client.post(f"{draft}/issue", data={"issue": "1", "start": start})
        assert page.status_code == 422 and "cannot start on" in words(page)
    client.post(f"{draft}/issue", data={"issue": "1", "start": "2027-01-11"})
    assert saved_study(client, draft).plan_in_force().start == dt.date(2027, 1, 11)
    assert "now starts" not in words(client.get(f"{draft}/issue"))
    change(client, draft, settings={"study": {"plan_start": "2027-06-01"}})
    assert "now starts" in words(client.get(f"{draft}/issue"))


@pytest.mark.slow
def test_a_plant_with_a_present_plan_goes_on_from_today(client, draft):
    tasks = b"Machine,Task,Frequency,Duration (min)\nConveyor 1,Grease the bearings,weekly,10\n"
    store, contents = client.app.state.site.store, saved_study(client, draft).contents
    contents = replace(contents, task_list=Export("tasks.csv", digest_of(tasks)))
    store.save(draft.split("/")[2], 1, contents, {digest_of(tasks): tasks}, "plan")
    (start,) = lxml.html.fromstring(client.get(f"{draft}/issue").text).xpath("//*[@name='start']")
    client.post(f"{draft}/issue", data={"issue": "1", "start": start.value})
    plan = saved_study(client, draft).plan_in_force()
    (greasing,) = (task for task in plan.tasks if task.verdict)
    assert plan.start == TODAY and greasing.first_due < dt.date(2027, 1, 11)


def test_only_accepted_changes_are_issued_and_a_rejection_lasts_until_the_proposal_changes(
    client, study
):
    first = saved_study(client, study).issues()[0]
    edit(client, study, "Gearbox", frequency="weekly")
    edit(client, study, "Belt", minutes=99)
    set_today(client, dt.date(2027, 4, 6))
    assert saved_study(client, study).issues() == [first]
    assert "2 proposed changes are waiting" in words(client.get(f"{study}/plan"))
    assert "Accept at least one" in words(answer(client, study, issue="2"))
    answer(client, study, issue="2", Gearbox="accepted", Belt="rejected")
    old, new = issued_tasks(client, study, 1), issued_tasks(client, study, 2)
    assert new["Belt"] == old["Belt"]
    assert (
        saved_study(client, study).issues()[1].baselines[old["Belt"].id]
        == (first.baselines[old["Belt"].id])
    )
    assert (new["Gearbox"].id, new["Gearbox"].frequency) == (old["Gearbox"].id, "weekly")
    assert new["Gearbox"].first_due >= dt.date(2027, 4, 6)
    assert waiting(client, study) == []
    edit(client, study, "Belt", minutes=98)
    assert "98 min" in waiting(client, study)[0]
    answer(client, study, issue="3", Belt="accepted")
    belt = issued_tasks(client, study)["Belt"]
    assert (belt.minutes, belt.first_due, belt.due) == (98, old["Belt"].first_due, old["Belt"].due)
    for which, mark in (("1", "Issue 1 of"), ("draft", "Draft, not"), ("4", "no such page")):
        assert mark in words(client.get(f"{study}/download/plan.html?issue={which}"))


@pytest.mark.slow
def test_an_export_only_proposes_and_a_part_renewed_early_gets_a_new_date(client, study):
    before = issued_tasks(client, study)["Belt"]
    page = add(client, study, conveyor_log() + "\n2027-01-28 08:00,Conveyor 1,Belt,3")
    assert "does not change the issued plan" in words(page) and "Undo this export" in words(page)
    assert "has changed the plan" not in words(client.get(f"{study}/plan"))
    assert issued_tasks(client, study)["Belt"] == before
    assert any("renewed out of its turn" in row for row in waiting(client, study))
    answer(client, study, issue="2", Belt="accepted")
    due = issued_tasks(client, study)["Belt"].due
    # Two months after 28 January is Sunday 28 March, and the work comes forward to a weekday.
    assert dt.date(2027, 3, 26) <= due["Conveyor 1"] <= dt.date(2027, 3, 30)
    assert due["Conveyor 2"] == before.due["Conveyor 2"]
    first, second = (issue.baselines for issue in saved_study(client, study).issues())
    gearbox = issued_tasks(client, study)["Gearbox"].id
    assert second[gearbox] == first[gearbox] and second[before.id] != first[before.id]


@pytest.mark.slow
def test_twelve_months_that_run_out_are_renewed_with_the_same_tasks(client, study):
    set_today(client, dt.date(2030, 3, 1))
    assert "have run out" in words(client.get(f"{study}/issue"))
    client.post(f"{study}/issue", data={"issue": "2", "others": "accepted"})
    old, new = (issue.plan for issue in saved_study(client, study).issues())
    assert new.start == dt.date(2030, 2, 1) and new.tasks == old.tasks
    assert len(new.dates(issued_tasks(client, study)["Gearbox"])) == 12


def test_a_renamed_machine_keeps_its_tasks_and_proposes_nothing(client, study):
    change(client, study, settings={"log": {"merge": {"conveyor 1": "Conveyor 7"}}})
    saved = saved_study(client, study)
    belt = issued_tasks(client, study)["Belt"]
    assert set(belt.assets) == set(belt.due) == {"Conveyor 2", "Conveyor 7"}
    assert set(saved.issues()[0].baselines[belt.id].failures_a_year) == set(belt.assets)
    assert waiting(client, study) == []


def test_an_issue_is_undone_and_its_ticks_come_back_with_the_next(client, study):
    gearbox = issued_tasks(client, study)["Gearbox"]
    tick = Tick(gearbox.id, "Conveyor 1", gearbox.first_due)
    late_tab = saved_study(client, study).contents
    client.post(f"{study}/history", data={"undo": "2"})
    store = client.app.state.site.store
    store.save(study.split("/")[2], 2, replace(late_tab, ticks={"a": tick}), {}, "plan")
    assert saved_study(client, study).issues() == []
    for page in ("issue", "plan", "due", "history"):
        assert client.get(f"{study}/{page}").status_code == 200
    client.post(f"{study}/issue", data={"issue": "1"})
    orders = saved_study(client, study).work_orders(tick.date, tick.date)
    assert [order.tick for order in orders if order.state == "done"] == [tick]


@pytest.mark.slow
def test_a_task_that_the_team_leaves_out_stays_until_that_is_accepted(client, study):
    edit(client, study, "Gearbox", removed=True)
    (row,) = waiting(client, study)
    assert "The team has left this task out" in row and "Gearbox" in issued_tasks(client, study)
    answer(client, study, issue="2", Gearbox="accepted")
    assert list(issued_tasks(client, study)) == ["Belt"]
