"""Ticking off an issued plan in the app: /due, /done, /sheets and /meters."""

import datetime as dt

import lxml.html
import pytest
from browsing import new_study, words
from issued import TODAY, conveyor_log, issued_study, saved_study, set_today, task

from bathtub.core.findings import Refusal
from bathtub.decisions.follow.log_readings import log_readings
from bathtub.saved.contents import checked

ROUND = [task("belt", action="<b>Look</b>"), task("guard", component="Guard", safety=True)]
OIL = task("oil", None, component="Oil", meter_interval=500.0, meter_unit="h", first_due=None)
LAMP = task("lamp", "daily", component="Lamp", trade="electrician", machine_may_run=False)


def form_of(client, address, containing):
    """The fields of the page's first form that holds a control with that name or value."""
    tree = lxml.html.fromstring(client.get(address).text)
    form = tree.xpath("//form[.//*[@value=$it or @name=$it]]", it=containing)[0]
    fields = {}
    for name, value in form.form_values():
        fields.setdefault(name, []).append(value)
    return fields


def send(client, address, containing, **fields):
    return client.post(address, data=form_of(client, address, containing) | fields)


def ticks_in(client, study):
    return sorted(saved_study(client, study).contents.ticks.values(), key=lambda tick: tick.task)


@pytest.fixture
def study(client):
    return issued_study(client, [*ROUND, OIL, LAMP])


def test_with_no_issue_each_page_leads_to_the_missing_step(client):
    study = new_study(client, conveyor_log())
    for path in ("due", "done", "sheets", "meters"):
        page = client.get(f"{study}/{path}")
        assert "Once the plan is issued" in words(page) and f"{study}/issue" in page.text


def test_the_list_has_hours_by_week_and_trade_and_viewing_advances_nothing(client, study):
    set_today(client, TODAY + dt.timedelta(2))
    page = client.get(f"{study}/due")
    # The lamp is due on Wednesday, and four more times up to Sunday. The oil has no date.
    assert "Electrician 0.2 h 1 job 1.0 h 4 jobs 1.8 h 7 jobs" in words(page)
    assert "Mechanic 0.5 h 2 jobs –" in words(page) and "Missed 2 times" in words(page)
    assert "&lt;b&gt;Look" in page.text and client.get(f"{study}/due").text == page.text
    assert "No date yet: these depend on a meter Conveyor 1" in words(page)
    assert "Lamp" not in words(client.get(f"{study}/due?trade=mechanic"))
    assert "Oil" not in words(client.get(f"{study}/due?week=overdue"))
    assert "nothing to do" in words(client.get(f"{study}/due?asset=Conveyor 2"))
    assert "also due earlier" in words(client.get(f"{study}/due?week=2027-01-11"))
    for week in ("9999-12-31", "0001-01-01", "soon"):
        assert client.get(f"{study}/due?week={week}&page=99").status_code == 200


def test_an_empty_week_leads_to_the_next_work(client):
    study = issued_study(client, [task(first_due=dt.date(2027, 4, 6))])
    assert "next work is due on" in words(page := client.get(f"{study}/due"))
    assert "week=2027-04-06" in page.text


def test_a_round_sent_twice_is_ticked_once_and_two_tabs_merge(client, study):
    address = f"{study}/due"
    round_form, other_tab = form_of(client, address, "belt"), form_of(client, address, "lamp")
    for _ in range(2):
        page = client.post(address, data=round_form | {"action": "all", "found-1": "Loose"})
        assert "2 tasks recorded" in words(page)
    assert int(form_of(client, address, "lamp")["base"][0]) == int(round_form["base"][0]) + 1
    client.post(address, data=other_tab | {"action": "skip", "found-0": "No ladder"})
    assert [(t.task, t.date, t.due, t.found, t.skipped) for t in ticks_in(client, study)] == [
        ("belt", TODAY, TODAY, "", False),
        ("guard", TODAY, TODAY, "Loose", False),
        ("lamp", TODAY, TODAY, "No ladder", True),
    ]
    clash = client.post(address, data=other_tab | {"action": "all"})
    assert "Work done, Conveyor 1" in words(clash) and "No ladder" in words(clash)


def test_a_bad_tick_is_refused_and_what_was_typed_stays(client, study):
    for job, fields, advice in [
        ("belt", {"action": "all", "date": "2027-01-05"}, "in the future"),
        ("belt", {"action": "all", "date": "2027-01-03"}, "before this task was issued"),
        ("belt", {"action": "all", "date": "0027-01-04"}, "not a date"),
        ("belt", {"action": "done"}, "No task is ticked"),
        ("belt", {"action": "done", "ticked": "0", "found-1": "Bent"}, "box is not ticked"),
        ("belt", {"action": "skip", "ticked": "0"}, "why the task is skipped"),
        ("belt", {"action": "all", "found-0": "x" * 2001}, "Shorten it"),
        ("belt", {"action": "all", "machine": "Saw"}, "not in the issued plan"),
        ("oil", {"action": "all", "reading": "12,345"}, "thousands or decimals"),
        ("oil", {"action": "all", "reading": "-4"}, "cannot show"),
    ]:
        page = send(client, f"{study}/due", job, **fields)
        assert page.status_code == 422 and advice in words(page)
        assert "found-1" not in fields or 'value="Bent"' in page.text
    assert ticks_in(client, study) == []


def test_a_tick_is_corrected_and_deleted_and_never_overwritten(client, study):
    set_today(client, TODAY + dt.timedelta(3))
    send(client, f"{study}/due", "oil", action="all", reading="1 200,5")
    assert "Due at 1,700.5 h" in words(client.get(f"{study}/due"))
    again = send(client, f"{study}/due", "oil", action="all", reading="1300")
    assert "already recorded" in words(again)
    send(client, f"{study}/done", "key", action="save", date="2027-01-05", reading="1250")
    send(client, f"{study}/due", "oil", action="all", reading="1300")
    assert {tick.reading for tick in ticks_in(client, study)} == {1250, 1300}
    send(client, f"{study}/done", "key", action="delete")
    assert "Due at 1,750 h" in words(client.get(f"{study}/due"))
    assert "Work done" in words(client.get(f"{study}/history"))


def test_a_falling_meter_is_asked_about_and_the_answer_can_be_taken_back(client, study):
    meters, due = f"{study}/meters", f"{study}/due"
    send(client, meters, "reading", reading="9900")
    assert "Delete that one first" in words(send(client, meters, "reading", reading="9901"))
    set_today(client, TODAY + dt.timedelta(20))
    assert "The meter fell from 9,900 h" in words(send(client, meters, "reading", reading="100"))
    assert "A meter is in doubt" in words(client.get(due)) and "Due at" not in words(
        client.get(due)
    )
    assert "backwards" in words(send(client, meters, "rollover", cause="rollover", old_end="9000"))
    assert "about 10 h a day" in words(send(client, meters, "rollover", cause="rollover"))
    page = words(client.get(f"{due}?week=2027-02-23"))
    assert "Due at 400 h. Estimated date of that reading" in page
    (key,) = saved_study(client, study).contents.meter_answers
    assert "The meter fell" in words(client.post(meters, data={"forget": key}))


def test_a_sheet_for_each_round_names_the_issue_and_the_cautions(client, study):
    page = client.get(f"{study}/sheets")
    sheets = [sheet.text_content() for sheet in lxml.html.fromstring(page.text).find_class("sheet")]
    assert len(sheets) == 2 and all("Issue 1" in text and "signature" in text for text in sheets)
    assert "Machine stopped" in sheets[0] and "Safety" in sheets[1] and "Guard" in sheets[1]
    (key,) = form_of(client, f"{study}/due", "belt")["round"]
    assert client.get(f"{study}/sheets?round={key}").text.count('class="sheet"') == 1


@pytest.mark.parametrize(
    ("header", "cells", "values"),
    [
        ("Hour meter", (1000, 1100, 1250, 1300), [1250, 1300]),
        ("TBF (h)", (90, 100, 150, 50), [340, 390]),
    ],
)
def test_the_log_gives_its_last_readings(client, header, cells, values):
    rows = [f"2026-{9 + n:02}-28,Conveyor 1,Belt,2,{cell}" for n, cell in enumerate(cells)]
    text = "\n".join([f"Date,Machine,Component,Downtime (h),{header}", *rows])
    study = issued_study(client, [OIL], text)
    readings = log_readings(saved_study(client, study).log(), {"Conveyor 1"}, TODAY)
    assert [(reading.value, reading.row) for reading in readings] == [
        (values[0], 4),
        (values[1], 5),
    ]
    assert "Recent use" in words(client.get(f"{study}/meters"))


@pytest.mark.parametrize(
    "stored",
    [
        {"ticks": {"k": {"task": "oil", "asset": "", "date": "2027-01-04", "reading": -1}}},
        {"readings": {"k": {"asset": "", "unit": "h", "date": "2027-01-04", "value": 1e13}}},
        {"meter_answers": {"k": {"asset": "", "date": "2027-01-04", "cause": "magic"}}},
    ],
)
def test_a_stored_record_that_cannot_be_true_is_refused(stored):
    with pytest.raises(Refusal):
        checked({"name": "Plant", **stored})
