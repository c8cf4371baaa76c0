"""The page of the present plan, and the way to it from a task list that was sent as a log."""

import lxml.html
from browsing import add, new_study, words
from issued import saved_study
from present_plants import belt_log

TASKS = (
    "Task,Interval (days),Limit,Unit,Duration (h)\n"
    "Oil the chain,30,,2\nChange the oil,365,500,hours,1\nWash the table,7,,0.5\n"
)


def ways_out(page):
    assert "This is a list of tasks" in words(page)
    return lxml.html.fromstring(page.text).xpath("//*[@id='problem']//a/@href")


def test_a_task_list_sent_first_leads_back_to_the_log(client):
    assert ways_out(client.get(f"{new_study(client, TASKS)}/check")) == ["/"]


def test_a_task_list_added_to_a_log_leads_to_the_present_plan(client):
    study = new_study(client, belt_log(4, 120, 365, machines=2))
    assert ways_out(add(client, study, TASKS)) == [f"{study}/present"]


def test_one_button_counts_the_durations_of_rows_that_lack_a_cell(client):
    study = new_study(client, belt_log(4, 120, 365, machines=2))
    page = client.post(f"{study}/present", files={"list": ("tasks.csv", TASKS.encode())})
    (button,) = lxml.html.fromstring(page.text).xpath("//button[contains(., 'as durations')]")
    client.post(f"{study}/present", data={"column-duration": button.get("value")})
    assert [task.minutes for task in saved_study(client, study).task_list().tasks] == [120, 60, 30]
