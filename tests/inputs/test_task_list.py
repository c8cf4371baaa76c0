"""Reading the plant's own task list, and the frequencies in it."""

import io

import pytest

import bathtub
from bathtub.core.findings import Refusal
from bathtub.decisions.plan.frequency import Frequency
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.recurrence_words import parse_recurrence
from bathtub.inputs.task_list.read_task_list import read_task_list

PLAIN = "Machine,Task,Frequency,Duration\nSaw,Oil the chain,bimonthly,10\nSaw,Clean it,weekly,5\n"


def read(text, **choices):
    return read_task_list(io.BytesIO(text.encode()), **choices)


def every(task_list):
    return [task.recurrence and str(task.recurrence.every) for task in task_list.tasks]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("fortnightly", Recurrence(Frequency(2, "week"))),
        ("2 fois par an", Recurrence(Frequency(6, "month"))),
        ("500 h or 3 months", Recurrence(Frequency(3, "month"), 500, "h")),
        ("tous les 10 000 km", Recurrence(None, 10_000, "km")),
        ("at shutdown", Recurrence(shutdown=True)),
        *(
            (text, None)
            for text in ("bimonthly", "biannual", "S", "H", "12", "0 days", "8000 months")
        ),
    ],
)
def test_a_wording_is_read_only_if_it_has_one_meaning(text, expected):
    assert parse_recurrence(text) == expected


def test_doubts_are_named_and_can_be_settled():
    doubts = {finding.code: finding.rows for finding in read(PLAIN).findings}
    assert doubts == {"frequency-unread": (2,), "task-duration-unit": (2, 3)}
    stated = read(
        PLAIN, existing_frequencies={"bimonthly": "2 months"}, existing_units={"duration": "h"}
    )
    assert every(stated) == ["every 2 months", "weekly"]
    assert [task.minutes for task in stated.tasks] == [600, 300]
    with pytest.raises(Refusal, match="zero"):
        read(PLAIN, existing_frequencies={"bimonthly": "0 days"})


def test_ticks_under_headings():
    tasks = read(
        "Opération;J;H;M;T;S;A\nScie;;;;;;\nGraisser la chaîne;;X;;;;\n"
        "Presse;;;;;;\nVidanger le bac;;;;;x;\nNettoyer le filtre;X;;;;;\n"
    )
    assert every(tasks) == ["weekly", "half-yearly", "daily"]
    assert [task.asset for task in tasks.tasks] == ["Scie", "Presse", "Presse"]


def test_a_column_for_each_unit_and_blanks_filled_down():
    tasks = read("Machine,Task,Days,Months,Hours\nSaw,Oil the chain,10,,\n,Change oil,,6,500\n")
    assert every(tasks) == ["every 10 days", "half-yearly"]
    assert (tasks.tasks[1].asset, tasks.tasks[1].recurrence.meter_interval) == ("Saw", 500)


def test_a_count_is_joined_to_its_unit():
    text = "Task,Frequency,Delay,Recurrence\nOil the chain,2,5,weekly\nClean it,3,1,monthly\n"
    assert every(read(text)) == ["every 2 weeks", "quarterly"]


def test_a_task_list_is_no_log():
    with pytest.raises(Refusal) as raised:
        bathtub.read_log(io.BytesIO(PLAIN.encode()))
    assert raised.value.code == "task-list-as-log"
    stated = {"asset": "Machine", "downtime": "Duration"}
    try:
        bathtub.read_log(io.BytesIO(PLAIN.encode()), columns=stated)
    except Refusal as refusal:
        code = refusal.code
    else:
        code = None
    assert code != "task-list-as-log"
