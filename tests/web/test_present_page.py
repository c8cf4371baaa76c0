"""The page on which the plant's own task list is sent and confirmed."""

from browsing import new_study, words
from issued import conveyor_log

LIST = "Machine,Task,Frequency\nSaw,Oil the <b>chain</b>,bimonthly\nSaw,Clean it,weekly\n"


def test_a_list_is_sent_corrected_confirmed_and_removed(client):
    new_study(client, conveyor_log())
    page = client.post("/present", files={"list": ("tasks.csv", LIST.encode())})
    assert "1 with no frequency" in words(page)
    assert "<b>chain" not in page.text
    meaning = {"wording": "bimonthly", "meaning": "0 days"}
    assert client.post("/present", data=meaning).status_code == 422
    page = client.post("/present", data={**meaning, "meaning": "2 months"})
    assert "Every 2 months" in words(page)
    page = client.post("/present", data={"confirm": "1"})
    assert (page.status_code, page.url.path.rpartition("/")[2]) == (200, "changes")
    assert "Read the task list" in words(client.post("/present", data={"remove": "1"}))
