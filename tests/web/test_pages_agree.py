"""The review, the exports and the printed commands agree with the work that was recorded."""

import csv
import datetime as dt
import io
import json
import shlex
from urllib.parse import unquote

import lxml.html
import pytest
from browsing import URL, links, new_study, owner_of, words
from fastapi.testclient import TestClient
from issued import TODAY, conveyor_log, issue, issued_study, saved_study, set_today, task

from bathtub.cli.main import main
from bathtub.web.app import create_app

STOP = {"machine": "Conveyor 1", "time": "09:00", "hours": "2.5", "kind": "failure"}
FOLLOW_PAGES = ("present", "changes", "issue", "due", "done", "sheets", "meters", "record", "match")


def tick(client, study, date, **fields):
    set_today(client, date)
    fields = {"task": "belt", "machine": "Conveyor 1", "action": "all", **fields}
    assert client.post(f"{study}/due", data=fields).status_code == 200


def month_of(page):
    return lxml.html.fromstring(page.text).xpath("//select[@name='month']")[0].value


def test_the_review_opens_on_the_last_finished_month_with_work_and_links_to_later_work(client):
    study = issued_study(client, [task()], conveyor_log(dt.date(2026, 10, 31)))
    assert month_of(client.get(f"{study}/review")) < "2026-11"
    tick(client, study, TODAY)
    assert month_of(client.get(f"{study}/review")) == "2027-01"
    tick(client, study, dt.date(2027, 2, 1))
    page = client.get(f"{study}/review")
    assert month_of(page) == "2027-01" and f"{study}/review?month=2027-02" in links(page)


def test_last_months_figures_are_not_hidden_by_this_months_ticks(client):
    study = issued_study(client, [task()], conveyor_log() + "\n2027-01-01 08:00,Conveyor 1,Belt,1")
    tick(client, study, TODAY)
    page = client.get(f"{study}/review")
    assert month_of(page) == "2026-12" and "See the work done since: Jan 2027" in words(page)


def test_an_export_gives_the_meters_date_if_that_comes_first(client):
    study = issued_study(client, [task(frequency="yearly", meter_interval=500.0, meter_unit="h")])
    tick(client, study, TODAY, reading="1000")
    tick(client, study, TODAY + dt.timedelta(7), reading="1070")
    # At 10 h a day, 500 h take 50 days from 11 January.
    table = client.get(f"{study}/download/plan-table.csv").content.decode("utf-8-sig")
    assert next(csv.DictReader(io.StringIO(table)))["next_due"] == "2027-03-02"


def test_the_downloads_say_when_the_calendar_has_other_dates_than_the_work_due(client):
    study = issued_study(client, [task()])
    tick(client, study, TODAY)
    assert "only a guide" not in words(client.get(f"{study}/export"))
    # The work goes on from 4 January, while the new issue's own dates start on the 7th.
    day = dt.date(2027, 1, 7)
    issue(client, study, [task(frequency="every 4 weeks", first_due=day)], day)
    assert "only a guide" in words(client.get(f"{study}/export"))


def test_a_stop_that_changes_the_hours_of_an_open_one_names_its_row(client):
    rows = [f"2027-01-0{day} 08:00,2027-01-0{day} 09:00,Conveyor 1" for day in (1, 2, 3)]
    rows.insert(2, "2027-01-02 20:00,,Conveyor 2")
    study = new_study(client, "\n".join(["Start,End,Machine", *rows]))
    set_today(client, TODAY)
    page = client.post(f"{study}/record", data=STOP | {"day": "2027-01-01", "time": "15:00"})
    assert "has no end" not in words(page)
    page = client.post(f"{study}/record", data=STOP | {"day": "2027-01-04"})
    log = saved_study(client, study).log()
    # The open stop runs from 20:00 on the 2nd to 11:30 on the 4th.
    assert log.downtime_hours == 3 + 2 * 2.5 + 39.5
    assert [f.rows for f in log.findings if f.code == "recorded-after-open-stop"] == [(4,)]
    assert "has no end" in words(page) and f"{study}/record?rows=4" in links(page)
    form = client.get(f"{study}/record?rows=4").url
    fields = {"machine": "Conveyor 2", "day": "2027-01-02", "time": "20:00"}
    assert "has no end" not in words(client.post(form, data=STOP | fields))


@pytest.mark.parametrize(
    "report",
    [
        "review.html?month=2027-01",
        pytest.param("report.html?asset=Conveyor 1", marks=pytest.mark.slow),
        pytest.param("plan.html?issue=draft", marks=pytest.mark.slow),
    ],
)
def test_the_printed_command_has_the_recorded_stops(client, report, tmp_path, monkeypatch, capsys):
    study = issued_study(client, [task()])
    client.post("/history", data={"name": "-Shop n°2 / north"})
    client.post(f"{study}/record", data=STOP | {"day": "2027-01-03"})
    backup = client.get(f"{study}/download/backup.bathtub")
    name = unquote(backup.headers["content-disposition"].partition("''")[2])
    (tmp_path / name).write_bytes(backup.content)
    monkeypatch.chdir(tmp_path)
    tree = lxml.html.fromstring(client.get(f"{study}/download/{report}").text)
    [command] = tree.xpath("//tr[normalize-space(*[1])='Command']/*[2]")
    assert main([*shlex.split(command.text_content())[1:], "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    if report.startswith("plan"):
        assert len(result["tasks"]) == len(saved_study(client, study).plan().tasks)
    else:
        assert "recorded-stops" in [finding["code"] for finding in result["findings"]]


def test_a_visitor_and_a_managers_link_reach_nothing_of_anothers_plan(tmp_path):
    app = create_app(tmp_path, host="localhost")
    owner, visitor = owner_of(app), TestClient(app, URL)
    study = issued_study(owner, [task()])
    owner.post(f"{study}/share", data={"give": "1"})
    store, study_id = app.state.site.store, study.split("/")[2]
    entry = store.entry(study_id)
    shared = visitor.get(f"/shared/{entry.link}?month=2027-01")
    assert "Backlog" in words(shared) or "overdue" in words(shared)
    assert study_id not in shared.text and 'method="post"' not in shared.text
    fields = {"task": "belt", "machine": "Conveyor 1", "action": "all"}
    assert visitor.post(f"/shared/{entry.link}", data=fields).status_code == 405
    for path in (*FOLLOW_PAGES, "download/plan-table.csv", "download/plan.ics?issue=1"):
        assert visitor.get(f"{study}/{path}").status_code == 404
        assert visitor.post(f"{study}/{path}", data=fields).status_code in (404, 405)
        assert "Conveyor 1" not in visitor.get(f"/{path}").text
    assert store.entry(study_id) == entry
