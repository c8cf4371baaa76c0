"""The calendar and the exports: their dates, their identifiers, and what they cannot hold."""

import csv
import datetime as dt
import io
import random
from dataclasses import replace
from functools import cache

import icalendar
import openpyxl
import pytest
from dateutil.rrule import rruleset, rrulestr
from samples import log_of, refused, stream
from worn_belts import COST_OPTIONS, COSTS, LIVES, START, belt_log

import bathtub
from bathtub.decisions.plan.frequency import PRACTICAL
from bathtub.decisions.plan.maintenance_plan import Plan, Task
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.decisions.schedule.plant_code import of_plant
from bathtub.decisions.schedule.task_ids import ids_on_machines, with_ids
from bathtub.report.handover.calendar_file import calendar_file, calendar_notes
from bathtub.report.handover.plan_exports import plan_exports

FIVE_DAYS = OpenDays("mon-fri 08:00-16:00")


def task(component="Seal", frequency="monthly", **fields):
    usual = {"asset": "Pumps", "assets": ("P1", "P2"), "machines": 2, "first_due": START}
    return Task(component, "inspection", "conditional", frequency, **usual | fields)


def events(plan):
    return icalendar.Calendar.from_ical(calendar_file(plan, "en")).walk("VEVENT")


def uids(plan):
    return {str(event["UID"]) for event in events(plan)}


def expanded(event):
    """The dates of an event, as dateutil reads its rule."""
    first, dates = dt.datetime.combine(event["DTSTART"].dt, dt.time()), rruleset()
    if "RRULE" not in event:
        return [first.date()]
    rule = rrulestr(event["RRULE"].to_ical().decode(), dtstart=first)
    assert rule[0] == first and "RDATE" not in event
    dates.rrule(rule)
    for day in event["EXDATE"].dts if "EXDATE" in event else ():
        dates.exdate(dt.datetime.combine(day.dt, dt.time()))
    return [moment.date() for moment in dates]


def exported(plan, target, lang="en"):
    """It gives (the rows as dictionaries, the names in each note by its code)."""
    [export] = plan_exports(plan, [target])
    notes = {note.code: note.values.get("names") for note in export.notes}
    assert all(note.message("fr") != note.message("en") for note in export.notes)
    if export.make is None:
        return None, notes
    content = export.make(lang)
    if target == "table":
        text = io.StringIO(content.decode("utf-8-sig"))
        return list(csv.DictReader(text, delimiter=";" if lang == "fr" else ",")), notes
    sheet = openpyxl.load_workbook(io.BytesIO(content)).worksheets[0]
    assert not any(cell.data_type == "f" for row in sheet for cell in row)
    headers, *rows = sheet.values
    return [dict(zip(headers, row, strict=True)) for row in rows], notes


@cache
def plan_of(text, name="log.csv"):
    return bathtub.make_plan(bathtub.read_log(stream(text, name)), start=START, **COSTS)


@pytest.mark.parametrize("seed", range(6))
def test_the_calendar_gives_exactly_the_dates_of_the_plan(seed):
    rng = random.Random(seed)
    start = dt.date(2027, 6, 1) + dt.timedelta(rng.randrange(365))
    closed = [str(start + dt.timedelta(rng.randrange(365))) for _ in range(4 * seed)]
    week = rng.choice([None, "mon-fri 08:00-16:00", "tue-sat 06:00-22:00"])
    tasks = [
        task(
            f"Part {number}",
            str(every),
            first_due=start + dt.timedelta(rng.randrange(-20, 90)),
            shutdown=rng.random() < 0.2,
        )
        for number, every in enumerate(PRACTICAL)
    ]
    plan = Plan(start, tuple(tasks), open_days=OpenDays(week, tuple(closed)))
    wanted = [dates for one in plan.tasks if (dates := plan.dates(one))]
    assert [expanded(event) for event in events(plan)] == wanted


def test_a_daily_task_in_a_five_day_plant_is_a_plain_rule():
    plan = Plan(START, (task(frequency="daily"),), open_days=FIVE_DAYS)
    [event] = events(plan)
    # From Monday 3 May 2027 there are 366 days: 52 weeks, a Monday and a Tuesday.
    assert event["RRULE"].to_ical() == b"FREQ=WEEKLY;COUNT=262;INTERVAL=1;BYDAY=MO,TU,WE,TH,FR"
    assert "EXDATE" not in event


def test_a_closed_day_is_left_out_as_a_whole_day():
    plan = Plan(START, (task(frequency="daily"),), open_days=OpenDays(None, ("2027-07-14",)))
    assert b"EXDATE;VALUE=DATE:20270714\r\n" in calendar_file(plan, "en")


def test_machines_with_dates_of_their_own_have_events_of_their_own():
    due = {"P1": START, "P2": dt.date(2027, 6, 8)}
    exchange = replace(task(frequency="half-yearly", due=due), policy="systematic")
    plan = Plan(START, (exchange,))
    assert {str(event["SUMMARY"]): expanded(event) for event in events(plan)} == {
        "Inspection: P1 / Seal": [START, dt.date(2027, 11, 1), dt.date(2028, 5, 1)],
        "Inspection: P2 / Seal": [dt.date(2027, 6, 8), dt.date(2027, 12, 14)],
    }
    assert uids(Plan(START, (replace(exchange, due={}),))) == uids(plan)


def test_two_plants_share_no_uid_and_one_plant_keeps_its_own():
    ours = plan_of(belt_log())
    assert uids(ours).isdisjoint(uids(plan_of(belt_log(hours=3))))
    assert uids(ours) == uids(plan_of(belt_log(lives=(*LIVES, 96)), "may.csv"))


def test_a_log_of_one_unnamed_machine_keeps_its_identifiers_under_another_file_name():
    text = belt_log().replace("Machine,", "").replace("Mixer,", "")
    april, may = plan_of(text, "april.csv"), plan_of(text, "may.csv")
    assert uids(april) == uids(may)
    assert [row["id"] for row in exported(april, "table")[0]] == [
        row["id"] for row in exported(may, "table")[0]
    ]


def test_a_line_keeps_its_identifier_when_its_task_changes_frequency_or_spreads():
    def ids(*tasks):
        return {machine: line_id for _, machine, line_id in ids_on_machines(Plan(START, tasks))}

    alone = ids(task(asset="P1", assets=("P1",), machines=1))
    assert alone["P1"] == ids(task(frequency="yearly"))["P1"] != ids(task())["P2"]


def test_like_tasks_and_copied_identifiers_are_told_apart():
    plan = with_ids(Plan(START, (task(), task(), task(id="X"), task(id="X"), task(asset="Fans"))))
    assert len({one.id for one in plan.tasks}) == 5 and plan.tasks[2].id == "X"
    assert len({line_id for _, _, line_id in ids_on_machines(plan)}) == 10


MIXED = Plan(
    START,
    (
        task("Seal", "every 2 weeks", minutes=30, floating=True, safety=True),
        task("Oil", "quarterly", meter_interval=500, meter_unit="h", shutdown=True),
        task("Tyre", None, meter_interval=9000, meter_unit="km", first_due=None),
        task("Study", None),
        task("Lamp", None, first_due=None),
        task("Guard", "daily"),
        task("Frame", "every 5 years", first_due=dt.date(2030, 1, 7)),
    ),
    open_days=FIVE_DAYS,
)


def test_odoo_gets_a_request_for_each_task_and_machine():
    rows, notes = exported(of_plant(MIXED, "abc"), "odoo")
    assert len(rows) == 10 and len({row["id"] for row in rows}) == 10
    assert rows[0].pop("id").startswith("bathtub_abc_T") and rows[0].pop("description")
    assert rows[0] == {
        "name": "Inspection: P1 / Seal",
        "equipment_id": "P1",
        "maintenance_type": "preventive",
        "priority": "3",
        "schedule_date": "2027-05-03 12:00:00",
        "schedule_end": "2027-05-03 12:30:00",
        "recurring_maintenance": "True",
        "repeat_interval": 2,
        "repeat_unit": "week",
        "repeat_type": "forever",
    }
    assert rows[4]["recurring_maintenance"] == "False"
    assert rows[-1]["schedule_date"] == "2030-01-07 12:00:00"
    assert notes == {
        "export-untried": None,
        "odoo-import": None,
        "export-leaves-out-meters": ["Pumps / Tyre"],
        "export-leaves-out-undated": ["Pumps / Lamp"],
        "export-without-meters": ["Pumps / Oil"],
        "export-without-shutdowns": ["Pumps / Oil"],
        "export-without-floating": ["Pumps / Seal"],
        "export-by-date": None,
        "export-without-closed-days": None,
    }


def test_atlas_gets_the_columns_of_its_template():
    rows, notes = exported(MIXED, "atlas", "fr")
    assert ",".join(rows[0]) == (
        "Name,Starts On,Ends On,Frequency,Due Date Delay,Recurrence Type,Recurrence Based On,"
        "Days Of Week,ID,Title,Description,Estimated Hours,Priority,Category,Assigned To,"
        "Primary Worker,Asset Name,Location Name,Team Name,Contractors,Requires Signature"
    )
    keys = ("Frequency", "Recurrence Type", "Recurrence Based On", "Days Of Week")
    assert [tuple(map(row.get, keys)) for row in rows[::2]] == [
        (2, "weekly", "Completed Date", "Monday"),
        (3, "monthly", "Scheduled Date", None),
        (1, "weekly", "Scheduled Date", "Monday,Tuesday,Wednesday,Thursday,Friday"),
        (5, "yearly", "Scheduled Date", None),
    ]
    assert (rows[0]["Starts On"], rows[0]["Estimated Hours"]) == (dt.datetime(2027, 5, 3, 12), 0.5)
    assert notes["export-leaves-out-one-offs"] == ["Pumps / Study"] and "atlas-import" in notes


def test_the_plain_table_holds_every_task_with_the_same_identifiers_in_each_language():
    (english, _), (french, _) = exported(MIXED, "table"), exported(MIXED, "table", "fr")
    assert len(english) == 14 and [row["id"] for row in english] == [row["id"] for row in french]
    keys = ("interval", "interval_unit", "meter_interval", "meter_unit", "shutdown")
    assert tuple(map(english[2].get, keys)) == ("3", "month", "500.0", "h", "true")


def test_a_task_of_the_plant_is_named_once_in_its_own_words():
    own = task("Grease it", verdict="keep", code="PM-7", _instruction="Grease it")
    row = exported(Plan(START, (own,)), "table")[0][0]
    assert (row["title"], row["code"]) == ("Grease it: P1", "PM-7")


def test_users_text_stays_text():
    plan = Plan(START, (task("=1+1", assets=("=P1", "007"), action="<b>Look</b> & go"),))
    odoo, atlas, table = (exported(plan, target)[0] for target in ("odoo", "atlas", "table"))
    assert (
        "<p>Usual repair, or your note: &lt;b&gt;Look&lt;/b&gt; &amp; go</p>"
        in odoo[0]["description"]
    )
    assert [row["equipment_id"] for row in odoo] == ["=P1", "007"]
    assert [row["Asset Name"] for row in atlas] == ["=P1", "007"]
    assert (table[0]["asset"], table[0]["component"]) == ("'=P1", "'=1+1")


@pytest.mark.parametrize("tasks", [(), (task("Lamp", None, first_due=None),)])
def test_a_plan_with_no_date_gives_a_message_and_no_file(tasks, tmp_path):
    plan = Plan(START, tasks)
    refused("nothing-to-export", bathtub.write_calendar, plan, tmp_path / "plan.ics")
    assert [note.code for note in calendar_notes(plan)] == ["nothing-to-export"]
    for target in ("odoo", "atlas"):
        rows, notes = exported(plan, target)
        assert rows is None and "nothing-to-export" in notes


def test_the_calendar_names_the_tasks_that_it_cannot_follow():
    [note] = calendar_notes(MIXED)
    assert note.values["names"] == ["Pumps / Seal", "Pumps / Oil", "Pumps / Tyre"]


def test_the_command_writes_the_exports_and_an_edited_workbook_keeps_their_identifiers(
    cli, cli_json, tmp_path
):
    def odoo_ids(folder):
        sheet = openpyxl.load_workbook(tmp_path / folder / "plan-odoo.xlsx").worksheets[0]
        return {row[0] for row in sheet.values} - {"id"}

    def run(folder, *words):
        return cli_json("plan", *words, "--export", "odoo", "--out", folder, "--format", "svg")

    (tmp_path / "log.csv").write_text(belt_log())
    document = run("a", "log.csv", *COST_OPTIONS, "--site", "Lyon")
    assert "export-untried" in [finding["code"] for finding in document["findings"]]
    run("b", "--edited", "a/plan.xlsx")
    run("c", "--edited", "a/plan.xlsx", "--site", "Nantes")
    assert odoo_ids("a") == odoo_ids("b") and odoo_ids("a").isdisjoint(odoo_ids("c"))

    book = openpyxl.load_workbook(tmp_path / "a/plan.xlsx")
    book.worksheets[0].delete_rows(2, 99)
    book.save(tmp_path / "empty.xlsx")
    done = cli("plan", "--edited", "empty.xlsx", "--out", "d", "--lang", "en", "--format", "svg")
    assert "no task to put in plan.ics" in done.out and not (tmp_path / "d/plan.ics").exists()


def test_one_plan_gives_one_file():
    plan = bathtub.make_plan(log_of(belt_log()), start=START, **COSTS)
    [export] = plan_exports(plan, ["odoo"])
    book = openpyxl.load_workbook(io.BytesIO(export.make("en")))
    assert book.properties.created == dt.datetime(2027, 5, 3)


def test_a_past_repair_is_never_given_as_an_instruction(tmp_path):
    plan, labelled = Plan(START, (task("Pump", action="Replace it"),)), "or your note: Replace it"
    assert labelled in exported(plan, "atlas")[0][0]["Description"]
    assert exported(plan, "table")[0][0]["usual_repair_or_note"] == "Replace it"
    bathtub.write_calendar(plan, tmp_path / "plan.ics")
    assert labelled in (tmp_path / "plan.ics").read_text("utf-8").replace("\n ", "")
