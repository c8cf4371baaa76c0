"""Work that was recorded under a name outlasts the next change of that name."""

import datetime as dt

import lxml.html
from browsing import add, words
from issued import TODAY, conveyor_log, issue, issued_study, saved_study, set_today, task

STOP = {"day": "2027-01-03", "time": "09:00", "hours": "2", "kind": "failure"}


def rename(client, study, new_name, *machines, action="merge"):
    fields = {"machines": action, "machine": machines, "machine-name": new_name}
    assert client.post(f"{study}/check", data=fields).status_code == 200


def tick(client, study, machine, **fields):
    fields = {"task": "belt", "machine": machine, "action": "all", **fields}
    assert client.post(f"{study}/due", data=fields).status_code == 200


def work(client, study):
    saved = saved_study(client, study)
    return [(order.asset, order.state) for order in saved.work_orders(saved.today, saved.today)]


def test_issues_ticks_and_stops_follow_a_second_renaming_and_its_end(client):
    study = issued_study(client, [task()])
    rename(client, study, "North", "Conveyor 1")
    issue(client, study, [task(asset="North", assets=("North",))])
    tick(client, study, "North")
    client.post(f"{study}/record", data=STOP | {"machine": "North"})
    client.post(f"{study}/record?exported=0", data=STOP | {"machine": "North", "day": "2025-01-06"})
    failures = saved_study(client, study).log().failures
    for old, new, action in (("North", "N1", "merge"), ("N1", "Conveyor 1", "split")):
        rename(client, study, new, old, action=action)
        assert work(client, study) == [(new, "done"), (new, "due")]
        log = saved_study(client, study).log()
        assert ({*log.assets}, log.failures) == ({new, "Conveyor 2"}, failures)
        assert "recorded-correction-lost" not in [finding.code for finding in log.findings]


def test_a_machine_that_was_parted_from_another_keeps_its_own_work(client):
    study = issued_study(client, [task()])
    rename(client, study, "Conveyor 1", "Conveyor 1", "Conveyor 2")
    tick(client, study, "Conveyor 1")
    rename(client, study, "", "Conveyor 1", action="split")
    assert work(client, study) == [("Conveyor 1", "done"), ("Conveyor 1", "due")]


def test_work_on_merged_machines_that_are_parted_again_is_not_dropped_in_silence(client):
    study = issued_study(client, [task()])
    rename(client, study, "Line", "Conveyor 1", "Conveyor 2")
    tick(client, study, "Line")
    rename(client, study, "", "Line", action="split")
    assert "1 record is kept but not counted" in words(client.get(f"{study}/done"))


def test_an_answer_about_a_meter_outlasts_a_renaming(client):
    study = issued_study(client, [task(meter_interval=500.0, meter_unit="h")])
    tick(client, study, "Conveyor 1", reading="900")
    set_today(client, TODAY + dt.timedelta(7))
    tick(client, study, "Conveyor 1", reading="20")
    tree = lxml.html.fromstring(client.get(f"{study}/meters").text)
    [form] = tree.xpath("//form[button/@value='later_slip']")
    client.post(f"{study}/meters", data=dict(form.form_values(), cause="later_slip"))
    rename(client, study, "North", "Conveyor 1")
    assert "Why?" not in words(client.get(f"{study}/meters"))


def test_matched_rows_go_on_ticking_when_their_labels_are_renamed(client):
    header, *rows = conveyor_log().splitlines()
    rows = [f"{header},Type", *(f"{row},Breakdown" for row in rows)]
    study = issued_study(client, [task()], "\n".join(rows))
    add(client, study, f"{rows[0]}\n2027-01-04 08:00,Conveyor 1,Belt,1,Preventive")
    tree = lxml.html.fromstring(client.get(f"{study}/match").text)
    chosen = {name: tree.xpath(f"//*[@name='{name}']/@value")[0] for name in ("wording", "task")}
    client.post(f"{study}/match", data=chosen)
    client.post(f"{study}/check", data={"old-typed": "Belt", "new-typed": "Band"})
    assert saved_study(client, study).plan_in_force().tasks[0].component == "Band"
    assert work(client, study) == [("Conveyor 1", "done"), ("Conveyor 1", "due")]
    rename(client, study, "North", "Conveyor 1")
    assert work(client, study) == [("North", "done"), ("North", "due")]
    # Nor does a study of the other machine, or of the long stops alone, undo that work.
    client.post(f"{study}/check", data={"machines": "only", "machine": "Conveyor 2"})
    client.post(f"{study}/check", data={"minor": "120"})
    assert saved_study(client, study).settings.log.keys() >= {"assets", "minor"}
    assert work(client, study) == [("North", "done"), ("North", "due")]
    client.post(f"{study}/check", data={"column-start": "=Machine"})
    assert "is shown as not done" in words(client.get(f"{study}/due"))
