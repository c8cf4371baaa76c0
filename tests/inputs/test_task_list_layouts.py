"""The layouts in which plants keep their task lists."""

import datetime as dt
import io

import openpyxl
import pytest

import bathtub
from bathtub.core.findings import Refusal
from bathtub.history.task_list_signs import task_list_signs
from bathtub.inputs.task_list.read_task_list import read_task_list
from bathtub.report.remedies import as_flag, spelled_by
from bathtub.tables.header_words import is_known
from bathtub.tables.read_tables import read_table

HEADER = ["Opération", "Périodicité", "Durée (min)"]
GREASE, CHANGE = ["Graisser la chaîne", "Hebdo", 6], ["Changer la lame", "Mensuel", 30]
SHIFTED = (
    "Task,Interval (days),Limit,Unit,Duration (h)\n"
    "Oil the chain,30,,2\nChange the oil,365,500,hours,1\nWash the table,7,,0.5\n"
)


def read(text, **choices):
    return read_task_list(io.BytesIO(text.encode()), **choices)


def read_sheets(sheets, merged=()):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(file)
    return read_task_list(io.BytesIO(file.getvalue()))


def each(task_list, name):
    return [getattr(task, name) for task in task_list.tasks]


def every(task_list):
    return [r and r.every and str(r.every) for r in each(task_list, "recurrence")]


def meters(task_list):
    return [r and r.meter_interval for r in each(task_list, "recurrence")]


def named(task_list):
    """The rows of each finding. Each is also put in words, in both languages."""
    assert all(f.message() != f.message("fr") for f in task_list.findings)
    return {finding.code: finding.rows for finding in task_list.findings}


def test_a_sheet_for_each_machine_even_with_one_more_column():
    tasks = read_sheets(
        {
            "Scie": [["Plan de la scie"], [], HEADER, GREASE, CHANGE],
            "Presse": [[*HEADER, "Lieu"], [*GREASE, "cave"]],
            "Légende": [["Code", "Sens"], ["H", "Hebdo"]],
        }
    )
    assert each(tasks, "asset") == ["Scie", "Scie", "Presse"]
    assert each(tasks, "row") == [4, 5, 2]
    assert set(named(tasks)) == {"task-sheets-chosen", "sheets-are-machines"}


def test_sheets_that_may_be_copies_are_not_joined_in_silence():
    rows = [["Machine", *HEADER], ["Scie", *GREASE]]
    assert "task-sheets-chosen" in named(read_sheets({"2024": rows, "2025": rows}))


def test_merged_cells_repeat_but_a_merged_duration_counts_once():
    rows = [["Machine", *HEADER], ["Scie", *GREASE], [None, "Tendre la chaîne"], [None, *CHANGE]]
    tasks = read_sheets({"Plan": rows}, ["A2:A4", "C2:C3", "D2:D3"])
    assert each(tasks, "asset") == ["Scie"] * 3
    assert every(tasks) == ["weekly", "weekly", "monthly"]
    assert each(tasks, "minutes") == [3, 3, 30]
    assert named(tasks) == {"task-duration-merged": (2, 3)}


@pytest.mark.parametrize(
    "text",
    [
        "Task,Frequency\nSAW,\nChain,\nOil it,weekly\nBlade,\nChange it,monthly\n"
        "FAN,\nWash it,yearly\n",
        "Machine,Task,Frequency\nSAW,,\n,Chain,\n,Oil it,weekly\n,Blade,\n,Change it,monthly\n"
        "FAN,,\n,Wash it,yearly\n",
    ],
)
def test_two_levels_of_headings(text):
    tasks = read(text)
    assert each(tasks, "asset") == ["SAW", "SAW", "FAN"]
    assert each(tasks, "component") == ["Chain", "Blade", None]


def test_the_owner_can_say_that_all_headings_are_machines():
    text = "Task,Frequency\nHALL,\nSaw,\nOil it,weekly\nFan,\nWash it,yearly\n"
    assert each(read(text, existing_headings="asset"), "asset") == ["Saw", "Fan"]


def test_headings_of_machines_above_headings_of_frequencies():
    tasks = read("Task,Minutes\nSaw,\nWeekly,\nOil it,5\nFan,\nYearly,\nWash it,60\n")
    assert (each(tasks, "asset"), every(tasks)) == (["Saw", "Fan"], ["weekly", "yearly"])


def test_a_task_that_lacks_its_frequency_is_no_heading():
    tasks = read("Task,Frequency\nTest bench,\nOil it,weekly\nCheck the guard,\nWash it,yearly\n")
    assert each(tasks, "asset") == ["Test bench"] * 3
    assert named(tasks)["no-task-frequency"] == (4,)


def test_a_rare_blank_is_not_filled_down():
    text = "Machine,Task,Frequency\nSaw,Oil it,weekly\n,Audit the site,yearly\n"
    text += "Fan,Wash it,weekly\nPump,Drain it,weekly\n"
    assert named(read(text)) == {"no-task-machine": (3,)}
    assert each(read(text, existing_fill_down=["asset"]), "asset")[1] == "Saw"


@pytest.mark.parametrize(
    ("yes", "no"),
    [("X", ""), ("✓", ""), ("1", "0"), ("•", "-"), ("☑", "☐"), ("✓", "✗"), ("✗", "")],
)
def test_ticks_under_a_header_of_two_rows(yes, no):
    rows = {"Graisser la chaîne": "H", "Vidanger le bac": "S", "Changer le joint": "MA"}
    text = "Opération;Périodicité;;;;;;Durée\n;J;H;M;T;S;A;(min)\n" + "".join(
        ";".join([task, *(yes if letter in ticked else no for letter in "JHMTSA"), "5\n"])
        for task, ticked in rows.items()
    )
    tasks = read(text)
    assert every(tasks) == ["weekly", "half-yearly", "monthly"]
    assert named(tasks)["several-frequencies"] == (5,)
    assert each(tasks, "minutes") == [5, 5, 5]


def test_ticks_under_running_hours():
    text = "Task;250 h;500 h;1000 h\nOil the chain;X;;\nWash it;;X;\nDrain the tank;;;X\n"
    assert meters(read(text)) == [250, 500, 1000]


@pytest.mark.parametrize(
    ("letters", "expected"),
    [
        ("AHS", ["yearly", "weekly", "half-yearly"]),
        ("AHM", ["yearly", "weekly", "monthly"]),
        ("AMTS", ["yearly", "monthly", "quarterly", None]),  # S may be "semaine".
        ("HM", [None, "monthly"]),
    ],
)
def test_letters_in_one_column(letters, expected):
    text = "Tâche;Fréquence\n" + "".join(f"Laver le bac;{letter}\n" for letter in letters)
    assert every(read(text)) == expected


def test_running_hours_are_a_limit_and_never_a_duration():
    text = "Task,Frequency,Running hours\nChange the oil,yearly,{}\nChange the belt,yearly,2000\n"
    assert meters(read(text.format(500))) == [500, 2000]
    readings = read(text.format(513))
    assert meters(readings) == each(readings, "minutes") == [None, None]
    assert "frequency-column-unread" in named(readings)
    stated = read(text.format(513), existing_columns={"frequency": "Frequency + Running hours"})
    assert (meters(stated), named(stated)) == ([513, 2000], {})


def test_several_days_of_the_week_are_not_read_as_weekly_in_silence():
    text = 'Task,Frequency,On\nOil it,weekly,"Monday,Friday"\nWash it,monthly,\n'
    assert "frequency-column-unread" in named(read(text))
    columns = {"frequency": "Frequency + On"}
    assert every(read(text, existing_columns=columns)) == [None, "monthly"]
    stated = read(text, existing_columns=columns, existing_frequencies={"Monday,Friday": "3 days"})
    assert every(stated) == ["every 3 days", "monthly"]


def test_other_headers_of_frequencies():
    assert every(read("Tâche;Nb/an\nLaver le bac;12\nLaver le sol;2\n")) == [
        "monthly",
        "half-yearly",
    ]
    text = "Task,Repeat in days,Repeat in years\nOil it,7,\nWash it,,1\n"
    assert every(read(text)) == ["weekly", "yearly"]


def test_dates_use_and_requirements():
    tasks = read(
        "Tâche;Fréquence;Dernière date;Prochaine date;Actif;Réglementaire;Remarque\n"
        "Graisser la chaîne;Mensuel;03/02/2025;13/03/2025;Oui;Non;Demandé par le constructeur\n"
        "Vérifier le palan;Annuel;04/05/2024;04/05/2025;Non;Oui;\n"
        "Laver la table;Annuel;jamais;;Oui;Non;Contrôle non réglementaire\n"
    )
    assert each(tasks, "last_done") == [dt.date(2025, 2, 3), dt.date(2024, 5, 4), None]
    assert each(tasks, "next_due") == [dt.date(2025, 3, 13), dt.date(2025, 5, 4), None]
    assert each(tasks, "is_active") == [True, False, True]
    assert each(tasks, "required_by") == ["maker", "law", None]
    assert named(tasks) == {"task-cell-unread": (4,)}


def test_a_date_with_two_readings_is_asked():
    text = "Task,Frequency,Last done\nOil it,weekly,03/02/2025\n"
    assert named(read(text)) == {"task-date-order": (2,)}
    assert each(read(text), "last_done") == [None]
    assert each(read(text, existing_dates="mdy"), "last_done") == [dt.date(2025, 3, 2)]


def test_a_day_number_is_a_date_only_under_a_header_that_says_so():
    text = "Task,Frequency,{}\nOil it,weekly,45658\n"
    assert named(read(text.format("Last done"))) == {"task-cell-unread": (2,)}
    assert each(read(text.format("Last date")), "last_done") == [dt.date(2025, 1, 1)]


def test_two_meters_or_a_doubtful_second_interval_give_no_dates():
    text = "Task,Frequency,Other frequency\nOil it,500 h,900 km\nWash it,yearly,bimonthly\n"
    tasks = read(text)
    assert each(tasks, "recurrence") == [None, None]
    assert named(tasks) == {"several-frequencies": (2,), "frequency-unread": (3,)}


def test_a_row_with_no_task_is_named():
    text = "Machine,Task,Frequency\nSaw,Oil it,weekly\nFan,,yearly\nPump,Wash it,daily\n"
    assert named(read(text)) == {"rows-without-task": (3,)}


def test_a_zero_under_status_does_not_switch_a_task_off():
    assert each(read("Task,Frequency,Status\nOil it,weekly,0\n"), "is_active") == [True]


def test_a_numbered_step_is_not_the_task():
    text = "Description,Instruction 1,Frequency\nService the saw,Open the cover,weekly\n"
    assert each(read(text), "text") == ["Service the saw"]


@pytest.mark.parametrize(
    ("header", "stated", "cells", "minutes"),
    [
        ("Durée", None, ["1h30", "0,5", "00:20", "15'", "1 j"], [90, None, 20, 15, None]),
        ("Durée", "min", ["1:30", "45", "00:20"], [90, 45, 20]),
        ("Durée", "h", ["0,5", "15'"], [30, 15]),
        ("Durée (h)", None, ["1h30", "0,5", "00:20", "-1"], [90, 30, 20, None]),
        ("Durée (min)", None, ["5:00", "12", "00:20"], [None, 12, 20]),
        ("Durée (jours)", None, ["1", "2 h"], [None, 120]),
    ],
)
def test_a_duration_is_read_or_named(header, stated, cells, minutes):
    text = f"Tâche;Fréquence;{header}\n" + "".join(f"Laver le bac;Hebdo;{c}\n" for c in cells)
    tasks = read(text, existing_units={"duration": stated} if stated else {})
    assert each(tasks, "minutes") == minutes
    doubtful = {row for rows in named(tasks).values() for row in rows}
    assert doubtful == {task.row for task in tasks.tasks if task.minutes is None}


def test_durations_one_column_too_early_can_be_stated():
    assert each(read(SHIFTED), "minutes") == [None, 60, None]
    with spelled_by(as_flag):
        assert "duration=Duration (h)+Unit" in read(SHIFTED).findings[-1].message()
    for headers in ("Duration (h)+Unit", "Unit + Duration (h)"):
        stated = read(SHIFTED, existing_columns={"duration": headers})
        assert each(stated, "minutes") == [120, 60, 30]
        assert (meters(stated), named(stated)) == ([None, 500, None], {})


def test_a_title_and_totals():
    tasks = read(
        "Plan 2025;;\n;;\nTask;Frequency;Minutes\nOil it;monthly;10\nTotal saw;;10\n"
        "Total strip-down;yearly;5\nTotal;;15\n",
        existing_fill_down=["frequency"],
    )
    assert each(tasks, "row") == [4, 6]
    assert named(tasks)["task-totals"] == (5, 7)


def test_advice_on_the_encoding_names_the_option_of_the_task_list():
    data = "Tâche;Fréquence\nVérifier le câble;Hebdo\n".encode("cp1252")
    with pytest.raises(Refusal, match="existing_encoding"):
        read_task_list(io.BytesIO(data), existing_encoding="utf-8")
    assert "existing_encoding" in read_task_list(io.BytesIO(data)).findings[0].message()
    with pytest.raises(Refusal, match="no row of data"):
        read("")


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Task,Weeks,Months,Duration (min)\nSaw,Oil it,2,,10\nFan,Wash it,,3,5\n",
        "Machine,Task,Every,Unit,Duration (h)\nSaw,Oil it,1,year,1\nFan,Wash it,2,weeks,0.5\n",
        "Family,Description,Interval,Hours\nSaws,Oil it,12 months,1\nFans,Wash it,1 year,2\n",
    ],
)
def test_these_lists_are_not_read_as_logs(text):
    with pytest.raises(Refusal) as raised:
        bathtub.read_log(io.BytesIO(text.encode()))
    assert raised.value.code == "task-list-as-log"


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Job,Weeks,Days,Downtime (h)\nSaw,Mend it,2,3,10\nFan,Weld it,5,1,5\n",
        "Date,Machine,Task,Frequency,Downtime (h)\n2025-01-14,Saw,Mend it,weekly,1\n",
    ],
)
def test_these_logs_are_not_taken_for_lists(text):
    assert not task_list_signs(read_table(io.BytesIO(text.encode()), is_known))


@pytest.mark.parametrize(
    ("header", "cells", "is_named"),
    [
        ("Crew size", (1, 2), True),
        ("Effectif", (2, 3), True),
        ("Nb intervenants", ("2 pers.", 1), True),
        ("No of persons", (2, 1), True),
        ("Team size", (2, 1), True),
        ("Crew size", (1, 1), False),
        ("Crew", ("Day", "Night"), False),
        ("Technicien", (1042, 1077), False),
        ("Level", (2, 3), False),
    ],
)
def test_a_column_of_crew_sizes_is_named(header, cells, is_named):
    tasks = read(
        f"Task,Frequency,Duration (min),{header}\n"
        f"Oil the chain,weekly,6,{cells[0]}\nChange the blade,monthly,30,{cells[1]}\n"
    )
    assert each(tasks, "minutes") == [6, 30]
    assert ("crew-column-unread" in named(tasks)) == is_named
    assert any(header in finding.message() for finding in tasks.findings) == is_named
