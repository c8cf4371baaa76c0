"""The page of the changes to the present plan."""

from dataclasses import replace

import pytest
from browsing import new_study, words
from issued import saved_study
from present_plants import belt_log

from bathtub.saved.contents import Export, digest_of

TASKS = b"""Equipment,Task,Frequency,Duration (min)
Conveyor,Replace the belt,yearly,60
Line <b>9</b>,Check the GX,yearly,10
"""


@pytest.fixture
def study(client):
    study = new_study(client, belt_log(4, 120, 365, machines=4))
    assert "/present" in client.get(f"{study}/changes").text
    store, study_id, digest = client.app.state.site.store, study.split("/")[2], digest_of(TASKS)
    contents = replace(saved_study(client, study).contents, task_list=Export("tasks.csv", digest))
    store.save(study_id, store.entry(study_id).head, contents, {digest: TASKS}, "plan")
    return study


def answer(client, study, place, **fields):
    task = saved_study(client, study).plan().existing[place].id
    return client.post(f"{study}/changes", data={"task": task, **fields})


def issued(client, study, component):
    tasks = saved_study(client, study).plan_to_issue().tasks
    return [(t.verdict, t.frequency) for t in tasks if t.component == component and t.frequency]


def test_a_change_is_declined_and_accepted_again(client, study):
    assert "Shorten the interval" in words(client.get(f"{study}/changes"))
    assert "(rejected)" in words(answer(client, study, 0, do="decline"))
    assert issued(client, study, "Belt") == [("keep", "yearly")]
    assert "Replace the belt, Change rejected" in words(client.get(f"{study}/history"))
    answer(client, study, 0, do="accept")
    assert [verdict for verdict, _ in issued(client, study, "Belt")] == ["shorten"]
    assert not saved_study(client, study).contents.present_answers


def test_a_match_is_corrected_and_taken_back(client, study):
    assert "<b>9</b>" not in client.get(f"{study}/changes?show=unmatched").text
    assert answer(client, study, 1, do="match", asset="Crusher").status_code == 422
    answer(client, study, 1, do="match", asset="Conveyor", component="Gearbox", all="1")
    assert issued(client, study, "Gearbox") == [("shorten", "monthly")]
    answer(client, study, 1, do="reset")
    assert issued(client, study, "Gearbox") == [(None, "monthly")]
