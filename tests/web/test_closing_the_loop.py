"""From a log and a present plan to the month's review, in Chromium, with a server that is killed.

Two conveyors are greased on Mondays, and their belts last about 100 days.

| January | 4th        | 11th          | 18th                  | 25th    |
|---------|------------|---------------|-----------------------|---------|
| first   | ticked     | ticked        | in the export         | not yet |
| second  | never done | in the export | in the export, late   | not yet |

Set SCREENSHOTS to a folder to keep a picture of the review.
"""

import datetime as dt
import json
import os
from pathlib import Path

import pytest
from browsing import Server
from playwright.sync_api import expect

from bathtub.cli.main import main

pytestmark = pytest.mark.slow

# The real server, whose date is the one in a file.
SERVER_ON_A_DAY = """
import datetime, pathlib, sys
from bathtub.cli.main import main
from bathtub.web import app

def create_app(*arguments, create=app.create_app):
    created = create(*arguments)
    clock = pathlib.Path(sys.argv[1])
    created.state.site.today = lambda: datetime.date.fromisoformat(clock.read_text())
    return created

app.create_app = create_app
main(sys.argv[2:])
"""
HEADERS = "Start,Machine,Type,Component,Description,Downtime (h)"
PRESENT_PLAN = """Machine,Task,Frequency,Duration (min),Next due
Conveyor 1,Grease the bearings,weekly,15,2021-01-04
Conveyor 2,Grease the bearings,weekly,15,2021-01-04
Conveyor 1,Replace the belt,yearly,60,
Conveyor 2,Replace the belt,yearly,60,
"""
JANUARY = f"""{HEADERS}
2021-01-06 10:00,Conveyor 1,Breakdown,Gearbox,Gearbox noisy,9
2021-01-11 07:00,Conveyor 2,Preventive,Bearing,Weekly greasing,0.25
2021-01-14 10:00,Conveyor 2,Breakdown,Gearbox,Gearbox noisy,12
2021-01-18 07:00,Conveyor 1,Preventive,Bearing,Weekly greasing,0.25
2021-01-21 07:00,Conveyor 2,Preventive,Bearing,Weekly greasing,0.25
2021-01-22 10:00,Conveyor 1,Breakdown,Gearbox,Gearbox noisy,10
2021-01-31 10:00,Conveyor 2,Breakdown,Gearbox,Gearbox noisy,14
"""


def past_log():
    """Thirteen belts on each conveyor, the last in late December, and a cleaning each fortnight."""
    rows = []
    for machine, last in (("Conveyor 1", 20), ("Conveyor 2", 28)):
        end = dt.date(2020, 12, last)
        for number in range(13):
            day = end - dt.timedelta(100 * number + (number * 7) % 11)
            rows.append(f"{day} 08:00,{machine},Breakdown,Belt,Belt worn,3")
        for number in range(87):
            day = end - dt.timedelta(14 * number - 2)
            rows.append(f"{day} 14:00,{machine},Preventive,Frame,Cleaning,0.5")
    return "\n".join([HEADERS, *sorted(rows)])


def upload(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


@pytest.fixture
def clock(tmp_path):
    return tmp_path / "today.txt"


@pytest.fixture
def come_back_on(tmp_path, clock):
    """A function that kills the server, if one runs, and starts it again on that day."""
    server = Server(tmp_path / "data")

    def kill():
        if hasattr(server, "process"):
            server.process.kill()
            server.stop()

    def restart(day):
        kill()
        clock.write_text(day)
        server.start(("-c", SERVER_ON_A_DAY, str(clock)))
        return server

    yield restart
    kill()


def test_from_a_log_and_a_present_plan_to_the_review(browser, come_back_on, clock, capsys):
    server = come_back_on("2020-12-31")
    page = browser.new_context(locale="en-GB", viewport={"width": 1366, "height": 900}).new_page()
    page.set_default_timeout(60_000)
    script_errors = []
    page.on("pageerror", script_errors.append)

    def follow(control):
        with page.expect_navigation():
            control.first.click()

    def press(name, within=page):
        follow(within.get_by_role("button", name=name))

    def go(*names):
        for name in names:
            follow(page.get_by_role("link", name=name))

    def shows(text, where="main"):
        expect(page.locator(where)).to_contain_text(text, timeout=60_000)

    def tick_the_first_conveyor():
        page.goto(f"{study}/due")
        press("Mark as done", page.locator("form.round", has_text="Conveyor 1"))

    # The log and the present plan each go through their confirming screen.
    page.goto(server.owner_url)
    page.locator("input[name=log]").set_input_files(upload("log.csv", past_log()))
    press("Read my data")
    study = page.url.partition("/check")[0]
    follow(page.locator("#confirm .main"))
    page.goto(f"{study}/present")
    page.get_by_label("Drop your task list").set_input_files(upload("tasks.csv", PRESENT_PLAN))
    press("Read the task list")
    shows("4 tasks", "#live-line")
    press("Confirm the reading")

    # Today's work is 2 × 52.2 greasings of a quarter of an hour, and two belts of an hour.
    page.goto(f"{study}/changes")
    shows("28.1 h", ".workloads div:first-child")
    expect(page.locator(".judged.changed h3")).to_have_text(["Replace the belt"] * 2)
    go("Issued plan")
    press("Issue the plan today")
    shows("The plan is issued.")
    clock.write_text("2021-01-04")
    tick_the_first_conveyor()

    come_back_on("2021-01-11")
    page.goto(f"{study}/done")
    expect(page.locator(".records li")).to_have_count(1)
    tick_the_first_conveyor()
    go("Record a stop")
    page.get_by_label("Machine", exact=True).fill("Conveyor 2")
    page.get_by_label("Day of the stop").fill("2021-01-09")
    page.get_by_label("Time it stopped").fill("09:00")
    page.get_by_label("Hours", exact=True).fill("2")
    page.get_by_label("Component", exact=True).fill("Belt")
    press("Record the stop")
    shows("Saved.")

    # With no export for January yet, its work can already be reviewed.
    come_back_on("2021-02-01")
    page.goto(f"{study}/review?month=2021-01")
    shows("2 of 8 jobs done on time (25 %)")
    go("Add an export")
    page.locator("input[name=log]").set_input_files(upload("january.csv", JANUARY))
    press("Add to the study")
    go("Match the planned rows")
    greasing = page.locator("form.wording", has_text="Weekly greasing")
    greasing.get_by_role("checkbox", name="Grease the bearings").check()
    press("Confirm the match", greasing)

    # The gearboxes call for a new task, which nothing issues unasked.
    page.goto(f"{study}/issue")
    shows("Issue 1 of", "h1")
    page.locator(".proposals tr", has_text="Gearbox").first.get_by_label("Accept").check()
    press("Issue the accepted changes")
    shows("Issue 2 of", "h1")

    come_back_on("2021-02-01")
    page.goto(f"{study}/issue")
    shows("Issue 2 of", "h1")
    page.goto(f"{study}/review")
    shows("Maintenance review, Jan 2021")
    shows("The plan (issue 1)")
    shows("4 of 8 jobs done on time (50 %)")
    shows("Backlog: 2 overdue jobs, 0.5 h of work.")
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder) / "loop-review.png", full_page=True)
    assert script_errors == []

    # The backup holds it all: four failures of the export, and the one that was typed.
    backup = clock.with_name("plant.bathtub")
    backup.write_bytes(page.request.get(f"{study}/download/backup.bathtub").body())
    assert main(["review", str(backup), "--json"]) == 0
    review = json.loads(capsys.readouterr().out)
    assert review["indicators"]["failures"]["value"] == 5
    assert review["follow_up"]["month"]["share_on_time"] == 0.5
    assert review["follow_up"]["backlog"]["oldest"] == "2021-01-25"
    tasks = {(task["asset"], task["component"]): task for task in review["follow_up"]["tasks"]}
    belts = [tasks[machine, "Belt"] for machine in ("Conveyor 1", "Conveyor 2")]
    assert [(belt["verdict"], belt["failures"]) for belt in belts] == [
        ("not_done", 0),
        ("not_done", 1),
    ]
    # Thirteen belts in about 1,210 days, over the 32 days from the issue to the month's end.
    assert [belt["forecast"] for belt in belts] == pytest.approx([0.34, 0.34], abs=0.06)
    kept = [task["times_done"] for task in tasks.values() if task["verdict"] == "done_before"]
    assert kept == [3, 2]
