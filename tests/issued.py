"""Studies with an issued plan, for the tests of all that follows an issue."""

import datetime as dt

from browsing import new_study

from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.plan.maintenance_plan import Plan, Task
from bathtub.saved.follow.issuing import first_issue, with_issue
from bathtub.saved.saved_study import SavedStudy

TODAY = dt.date(2027, 1, 4)  # a Monday


def conveyor_log(last_day=dt.date(2026, 12, 31)):
    """Two conveyors over two years. Belts last about 60 days, and gearboxes fail at random."""
    rows = []
    for machine, offset in (("Conveyor 1", 0), ("Conveyor 2", 17)):
        belts = [offset + 60 * n + (n * 7) % 9 for n in range(20)]
        gearboxes = [offset + day for day in (25, 41, 190, 203, 420, 445, 610, 700)]
        for part, days, hours in (("Belt", belts, 3), ("Gearbox", gearboxes, 8)):
            dates = (dt.date(2025, 1, 6) + dt.timedelta(day) for day in days)
            rows += [f"{date} 08:00,{machine},{part},{hours}" for date in dates if date <= last_day]
    return "\n".join(["Start,Machine,Component,Downtime (h)", *sorted(rows)])


def task(task_id="belt", frequency="weekly", **fields):
    """A check of the belt on Conveyor 1, first due on TODAY. `fields` are those of a Task."""
    usual = {
        "component": "Belt",
        "operation": "inspection",
        "policy": "conditional",
        "asset": "Conveyor 1",
        "assets": ("Conveyor 1",),
        "first_due": TODAY,
        "minutes": 15.0,
        "trade": "mechanic",
        "performer": "technician",
    }
    return Task(id=task_id, frequency=frequency, **usual | fields)


def set_today(client, today):
    client.app.state.site.today = lambda: today


def saved_study(client, study):
    """The current revision of the study at an address such as /s/ID."""
    site, study_id = client.app.state.site, study.split("/")[2]
    contents = site.store.revision(study_id, site.store.entry(study_id).head).contents
    return SavedStudy(
        contents, lambda digest: site.store.file(study_id, digest), today=site.today()
    )


def issue(client, study, tasks=None, today=TODAY):
    """Issue the study's own plan, or else a plan of just these `tasks`, as its next issue."""
    set_today(client, today)
    saved = saved_study(client, study)
    number = len(saved.contents.issues) + 1
    if tasks is None:
        issued = first_issue(saved)
    else:
        issued = IssuedPlan(number, today, Plan(today, tuple(tasks)))
    store, study_id = client.app.state.site.store, study.split("/")[2]
    store.save(study_id, store.entry(study_id).head, *with_issue(saved.contents, issued), "issue")


def issued_study(client, tasks=None, text=None, today=TODAY):
    """It gives the address of a new study of `text`, by default the conveyors, with issue 1."""
    study = new_study(client, text or conveyor_log())
    issue(client, study, tasks, today)
    return study
