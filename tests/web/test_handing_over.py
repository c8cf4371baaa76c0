"""Editing how a task recurs in the app, and downloading the plan for other systems."""

import csv
import datetime as dt
import io
import re

import pytest
from browsing import add, links, new_study, words
from issued import TODAY, issue, issued_study, saved_study, set_today, task
from worn_belts import LIVES, belt_log

from bathtub.decisions.plan.frequency import QUARTERLY
from bathtub.decisions.plan.maintenance_plan import recurrence_of
from bathtub.decisions.schedule.recurrence import Recurrence

SETTINGS = b"format = 1\n[study]\ncost_planned = 1\ncost_failure = 10\n"


@pytest.fixture
def study(client):
    files = {"log": ("log.csv", belt_log().encode()), "settings": ("study.toml", SETTINGS)}
    return client.post("/", files=files).url.path.removesuffix("/check")


def belt_of(client, study):
    tasks = saved_study(client, study).tasks()
    return next((key, one) for key, one in tasks.items() if one.component == "Belt")


def edit(client, study, key, **fields):
    fields = {"operation": "standard_exchange", "counted": "fixed", **fields}
    data = {f"{key}-{name}": value for name, value in fields.items()}
    return client.post(f"{study}/plan", data={"form": "plan", **data})


def uids(client, study):
    return set(re.findall(r"UID:(\S+)", client.get(f"{study}/download/plan.ics").text))


def table(client, study):
    text = client.get(f"{study}/download/plan-table.csv").content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def test_an_edited_frequency_gets_its_saving_and_spares_again(client, study):
    key, before = belt_of(client, study)
    page = edit(client, study, key, frequency="weekly", component="V-belt")
    assert "more than running to failure" in words(page)
    assert re.search(r"Belt kit [^A-Z]*Mixer[^A-Z]*Belt [^A-Z]* 5[23] 5[234] ", words(page))
    page = edit(client, study, key, frequency="other", interval="0 h")
    assert "above zero" in words(page)
    typed = {"interval": "500 h or 3 months", "meter_name": "Drum", "shutdown": "on"}
    page = edit(client, study, key, frequency="other", counted="floating", **typed)
    after = saved_study(client, study).tasks()[key]
    assert recurrence_of(after) == Recurrence(QUARTERLY, 500, "h", "Drum", True, True)
    assert after.id == before.id and 'value="Every 500 h or every 3 months"' in page.text


@pytest.mark.slow
def test_a_study_keeps_its_uids_through_an_export_and_a_backup(client, study):
    ours = uids(client, study)
    add(client, study, belt_log(lives=(*LIVES, 96)))
    assert ours and uids(client, study) == ours
    backup = client.get(f"{study}/download/backup.bathtub").content
    copy = client.post("/", files={"log": ("a.bathtub", backup)}).url.path.rpartition("/")[0]
    assert copy != study and uids(client, copy) == ours
    assert uids(client, new_study(client, belt_log(hours=3))).isdisjoint(ours)


def test_the_exports_are_of_the_issued_plan_and_go_on_from_today(client):
    study = issued_study(client, [task("belt", "weekly")])
    page = client.get(f"{study}/export")
    assert "has been imported into a live system" in words(page) and "Issue 1" in words(page)
    for name in ("plan-odoo.xlsx", "plan-atlas.xlsx"):
        assert client.get(next(link for link in links(page) if name in link)).content[:2] == b"PK"
    set_today(client, TODAY + dt.timedelta(weeks=10))
    [row] = table(client, study)
    assert (row["task_id"], row["next_due"]) == ("belt", "2027-03-15")

    issue(client, study, [])
    page = client.get(f"{study}/export")
    assert "no calendar and nothing to export" in words(page)
    assert not [link for link in links(page) if re.search(r"plan(\.ics|-)", link)]
    for name in ("plan.ics", "plan-odoo.xlsx", "plan-table.csv"):
        assert "has no task to put in" in words(client.get(f"{study}/download/{name}"))
