"""The pages that record a stop, and that let the planned rows of an export tick tasks."""

import datetime as dt
import json
from dataclasses import replace

import lxml.html
import pytest
from browsing import add, new_study, words
from issued import issue, issued_study, saved_study, set_today, task

from bathtub.cli.main import main
from bathtub.decisions.follow.records import Tick
from bathtub.history.cell_words import is_unfinished
from bathtub.saved.follow.row_match import RowMatch

STOP = {"machine": "Lathe", "day": "2027-01-04", "time": "08:00", "kind": "failure", "hours": "2"}
HEADER = "Start,End,Machine,Type,Component,Action,Status\n"
FAILURES = "".join(
    f"2026-12-{day} 08:00,2026-12-{day} 10:00,Conveyor {1 + day % 2},Corrective,Belt,Mend,Closed\n"
    for day in range(20, 31)
)


@pytest.fixture
def client(client):
    set_today(client, dt.date(2027, 3, 1))
    return client


def first_stop(client, **fields):
    return client.post("/first-stop", data=STOP | fields).url.path.removesuffix("/record")


def test_a_shop_with_no_file_records_closes_and_deletes_its_stops(client, tmp_path, capsys):
    study = first_stop(client, hours="", still="1")
    assert first_stop(client, hours="", still="1") == study  # sent twice
    (key,) = saved_study(client, study).contents.stops
    client.post(f"{study}/check", data={"confirm": "1"})  # This must not freeze its columns.
    closed = STOP | {"hours": "", "end_time": "01:30", "end_day": "2027-01-05"}
    client.post(f"{study}/record?stop={key}", data=closed)
    # Two tabs show revision 2, and one of them is sent twice.
    for day in ("2027-01-10", "2027-01-10", "2027-01-20"):
        client.post(f"{study}/record", data=STOP | {"day": day, "minutes": "15", "base": "2"})
    backup = tmp_path / "shop.bathtub"
    backup.write_bytes(client.get(f"{study}/download/backup.bathtub").content)
    main(["check", str(backup), "--json"])
    log = json.loads(capsys.readouterr().out)["log"]
    assert (log["failures"], log["downtime_hours"]) == (3, 17.5 + 2 * 2.25)
    client.post(f"{study}/record", data={"delete": key})
    assert saved_study(client, study).log().failures == 2
    assert "Recorded stop, Lathe" in words(client.get(f"{study}/history"))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"hours": "", "end_time": "07:00"}, "The end is not after the start"),
        ({"day": "2027-03-02"}, "is in the future"),
        ({"day": "2027-03-01", "hours": "30"}, "is in the future"),
        ({"hours": ""}, "Give one of the three"),
        ({"still": "1"}, "Give one of the three"),
        ({"hours": "", "time": "", "end_time": "09:00"}, "needs the times of day"),
        ({"day": "0027-01-04"}, "must have the form"),
        ({"machine": " "}, "is missing"),
        ({"machine": "x" * 201}, "at most 200 characters"),
    ],
)
def test_a_wrong_form_is_refused_and_keeps_what_was_typed(client, fields, message):
    page = client.post("/first-stop", data=STOP | {"text": "<b>belt"} | fields)
    assert (page.status_code, message in words(page)) == (422, True)
    assert 'value="&lt;b&gt;belt"' in page.text


@pytest.mark.slow
@pytest.mark.parametrize("count", [0, 1, 2, 3])
def test_every_page_opens_with_a_few_stops(client, count):
    study = first_stop(client)
    for day in range(1, count):
        client.post(f"{study}/record", data=STOP | {"day": f"2027-01-1{day}"})
    if not count:
        client.post(
            f"{study}/record", data={"delete": [*saved_study(client, study).contents.stops]}
        )
    pages = "open check dashboard study stops rows?rows=1 decide plan issue export due record"
    for path in (*pages.split(), "review", "add", "match", "history"):
        assert client.get(f"{study}/{path}").status_code == 200, path


@pytest.mark.slow
def test_a_first_export_joins_the_stops_of_a_shop(client):
    study = first_stop(client, machine="Conveyor 1", day="2026-12-20")
    client.post(f"{study}/record", data=STOP | {"day": "2027-01-02"})
    assert add(client, study, HEADER + FAILURES).url.path.endswith("/check")
    assert saved_study(client, study).log().failures == 12
    assert "An export seems to hold this stop too" in words(client.get(f"{study}/record"))


@pytest.mark.slow
def test_a_stop_of_an_export_is_corrected_from_its_row(client):
    study = new_study(client, HEADER + FAILURES)
    assert f"{study}/record?rows=3" in client.get(f"{study}/stops").text
    page = client.get(f"{study}/record?rows=3")
    form = lxml.html.fromstring(page.text).find_class("stop-form")[0]
    client.post(form.action, data=dict(form.form_values()) | {"hours": "6", "kind": "external"})
    log = saved_study(client, study).log()
    assert (log.failures, log.hours.external) == (10, 6)
    assert "Corrected in the app" in words(client.get(f"{study}/rows?rows=3"))
    assert 'name="hours" type="text" value="6"' in client.get(f"{study}/record?rows=3").text


@pytest.mark.slow
def test_a_stop_outside_the_dates_of_the_study_is_said_to_be_so(client):
    settings = {"settings": ("study.toml", b'format = 1\n[log]\nend = "2026-12-31"\n')}
    page = client.post("/", files={"log": ("log.csv", (HEADER + FAILURES).encode()), **settings})
    study = page.url.path.removesuffix("/check")
    assert "Not counted" in words(client.post(f"{study}/record", data=STOP))
    assert client.get(f"{study}/check?aside=1").status_code == 200


def test_a_log_without_dates_refuses_a_stop_with_the_way_out(client):
    study = new_study(client, "TBF (h)\n100\n200\n150\n")
    assert "in a new study" in words(client.post(f"{study}/record", data=STOP))
    assert not saved_study(client, study).contents.stops


def planned(day, machine=1, status="Closed", action="Check the belt", has_end=True):
    end = f"2027-{day} 09:00" if has_end else ""
    return f"2027-{day} 08:00,{end},Conveyor {machine},Preventive,Belt,{action},{status}\n"


def answer(client, study, wording, show="waiting", **fields):
    """Send the form of a wording, with its first proposed task ticked."""
    forms = lxml.html.fromstring(client.get(f"{study}/match?show={show}").text).find_class(
        "wording"
    )
    (form,) = [form for form in forms if wording in form.find("h2").text]
    first_task = form.xpath(".//input[@name='task']/@value")[:1]
    return client.post(
        f"{study}/match", data={**dict(form.form_values()), "task": first_task, **fields}
    )


def ticked(client, study):
    ticks = saved_study(client, study).ticks()
    return sorted((tick.task, tick.asset, f"{tick.date:%m-%d}") for tick in ticks)


@pytest.mark.slow
def test_planned_rows_tick_a_task_once_matched_and_in_later_exports(client):
    on_second = {"asset": "Conveyor 2", "assets": ("Conveyor 2",)}
    tasks = [task("T0", component="Gearbox"), task("T1"), task("T2", "monthly", **on_second)]
    study = issued_study(client, tasks, HEADER + FAILURES + planned("01-03"))
    set_today(client, dt.date(2027, 3, 1))
    rows = [planned("01-05"), planned("01-06"), planned("01-12"), planned("01-13", action="Paint")]
    rows += [planned("01-19", status="Cancelled"), planned("01-26", status="In progress")]
    rows += [planned("01-29", status="", has_end=False), planned("01-30", 3), planned("03-02")]
    page = add(client, study, HEADER + "".join(rows))
    assert "0 planned rows have ticked tasks. 4 wait for a match." in words(page)
    assert ticked(client, study) == []
    answer(client, study, "Check the belt")
    answer(client, study, "Paint", none="1")
    assert ticked(client, study) == [("T1", "Conveyor 1", day) for day in ("01-05", "01-12")]
    assert saved_study(client, study).ticks()[0].found == "Check the belt"

    page = add(client, study, HEADER + planned("02-09") + planned("02-10", 2), "february.csv")
    assert "4 planned rows have ticked tasks. 1 waits for a match." in words(page)
    saved = saved_study(client, study)
    done = [order for order in saved.work_orders(saved.today, saved.today) if order.tick]
    assert [f"{order.tick.date:%m-%d}" for order in done] == ["01-05", "01-12", "02-09"]

    answer(client, study, "Check the belt", undo="1")
    assert ticked(client, study) == []


@pytest.mark.slow
def test_a_row_that_holds_a_task_id_gives_its_meter_reading(client):
    rows = "".join(
        f"2026-12-{day},Conveyor 1,Corrective,Belt,{day}0,Mend\n" for day in (20, 25, 30)
    )
    rows += "2027-01-06,Conveyor 1,Preventive,Belt,400,Job T12-oil: level low\n"
    by_meter = task("T12-oil", None, component="Gearbox", meter_interval=250.0, meter_unit="h")
    header = "Date,Machine,Type,Component,Hour meter,Action\n"
    study = issued_study(client, [task(), by_meter], header + rows)
    set_today(client, dt.date(2027, 1, 7))
    answer(client, study, "T12-oil")
    (tick,) = saved_study(client, study).ticks()
    assert (tick.task, tick.reading, tick.found) == ("T12-oil", 400, "Job T12-oil: level low")
    # Once its task is dropped, the wording is asked about again.
    issue(client, study, [task()], dt.date(2027, 1, 5))
    set_today(client, dt.date(2027, 1, 7))
    assert (saved_study(client, study).matching().waiting, ticked(client, study)) == (1, [])


def test_planned_work_that_stopped_nothing_still_ticks(client):
    rows = "2026-12-20,Conveyor 1,Corrective,Belt,2\n2027-01-05,Conveyor 1,Preventive,Belt,0\n"
    study = issued_study(client, [task()], "Date,Machine,Type,Component,Downtime (h)\n" + rows)
    set_today(client, dt.date(2027, 1, 7))
    saved = saved_study(client, study)
    limited = replace(saved.contents, settings={"log": {"zero": "none", "end": "2026-12-31"}})
    assert replace(saved, contents=limited).matching().waiting == 1


def test_the_statuses_of_unfinished_orders():
    assert all(map(is_unfinished, ["En cours", "Ouvert", "REL PRT", "Non terminé", "INPRG"]))
    assert not any(map(is_unfinished, ["Clôturé", "REL CNF", "TECO", "Done", "OK"]))


def test_only_finished_rows_tick_and_work_that_was_ticked_by_hand_counts_once(client):
    rows = [planned("01-03"), planned("01-05"), planned("01-06"), planned("01-12")]
    rows += [planned("01-19", status="Cancelled"), planned("01-26", status="In progress")]
    rows += [planned("01-29", status="", has_end=False), planned("01-30", 2), planned("03-02")]
    study = issued_study(client, [task("T1")], HEADER + FAILURES + "".join(rows))
    saved = replace(saved_study(client, study), today=dt.date(2027, 3, 1))
    (wording,) = saved.matching().wordings
    assert (saved.ticks(), wording.waiting, saved.matching().without_task) == ([], 3, 1)
    matched = replace(saved.contents, matches={wording.key: RowMatch(wording.text, ("T1",))})
    assert [tick.date.day for tick in replace(saved, contents=matched).ticks()] == [5, 12]
    by_hand = replace(matched, ticks={"key": Tick("T1", "Conveyor 1", dt.date(2027, 1, 10))})
    assert [tick.date.day for tick in replace(saved, contents=by_hand).ticks()] == [10, 5]
