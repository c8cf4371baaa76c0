"""Logs in which a row is not simply a stop, other clocks than the hour, and vendors' exports.

The vendors' rows are made up, under their field names.
"""

import io

import openpyxl
import pytest
from samples import (
    day,
    found,
    log_of,
    moment,
    options_of,
    refused,
    stream,
    table_text,
    workbook,
)

import bathtub
from bathtub.history.time.opening_hours import closed_days, opening_hours
from bathtub.report.builders import build_document

# Each with its failures and its hours stopped, counted by hand.
SHAPES = {
    "a row for each change of state": (
        """
        Time;Machine;Status
        2024-01-13 06:00;A;Running
        2024-01-13 08:00;A;Fault
        2024-01-13 09:30;A;Running
        2024-01-14 10:00;A;Preventive maintenance
        2024-01-14 12:00;A;Running
        """,
        1,
        3.5,
    ),
    "a state that says yes or no": (
        """
        Time;Running
        2024-01-13 06:00;1
        2024-01-13 08:00;0
        2024-01-13 09:00;1
        2024-01-14 10:00;0
        2024-01-14 12:00;1
        """,
        2,
        3,
    ),
    "a row for each day": (
        table_text(
            "Date;Heures de marche;Nombre de pannes;Temps d'arrêt (h)",
            day,
            [24, 20, 24, 24, 23, 24],
            [0, 2, 0, 0, 1, 0],
            [0, 4, 0, 0, 1, 0],
        ),
        3,
        5,
    ),
    "a flag": (
        table_text(
            "Start;End;Machine stopped", moment, lambda at: moment(at, 10), ["yes", "no"] * 2
        ),
        4,
        4,
    ),
    "alarms": (
        table_text(
            "Start;End;Category", moment, lambda at: moment(at, 9), ["Stop", "Warning", "Info"] * 2
        ),
        2,
        2,
    ),
    "cancelled orders": (
        table_text("Date;Downtime (h);Status", day, [1, 2, 4], ["Closed", "Cancelled", "Closed"]),
        2,
        5,
    ),
    "Maximo": (
        table_text(
            "WONUM;ASSETNUM;WORKTYPE;STATUS;ACTSTART;ACTFINISH",
            [1, 2, 3, 4],
            ["P1"],
            ["CM", "PM", "EM", "CM"],
            ["COMP", "COMP", "CLOSE", "CAN"],
            moment,
            lambda at: moment(at, 10),
        ),
        2,
        6,
    ),
    "SAP's breakdown flag": (
        table_text(
            "Notification;Malfunct. start;Malfunct.end;Breakdown",
            [101, 102, 103],
            moment,
            lambda at: moment(at, 11),
            ["X", "", "X"],
        ),
        3,
        6,
    ),
    "SAP's subtotals": (
        """
        Notification;Equipment;Description;Malfunct. start;Breakdown dur.
        11;P1;Leak;15.01.2025;2
        12;P1;Noise;20.02.2025;4
        ;P1;;;6
        13;P2;Leak;20.03.2025;3
        ;P2;;;3
        ;;;;9
        """,
        3,
        9,
    ),
    "a date in three columns": (
        table_text("Year;Month;Day;Downtime (h)", [2024], ["janvier", 2, 3], [5, 6, 7], [1, 2, 3]),
        3,
        6,
    ),
    "times of day under any header": (
        table_text("fecha;x;de_hrs;a_hrs", day, ["a"], ["00:00", "07:00"], ["09:00"], rows=12),
        12,
        66,
    ),
    "the owner's own verdict": (
        table_text(
            "Date;Downtime (h);Work type;P/NP",
            day,
            [1],
            ["Repair", "Adjustment", "Set up", "Adjustment"],
            ["Unplanned", "Unplanned", "Planned", "Planned"],
        ),
        2,
        4,
    ),
}


@pytest.mark.parametrize("name", SHAPES)
def test_shapes(name):
    text, failures, hours = SHAPES[name]
    log = log_of(text)
    assert (log.failures, log.downtime_hours) == (failures, pytest.approx(hours))


def test_hours_run_on_days_with_no_stop_count_in_the_mtbf():
    study = bathtub.study(log_of(SHAPES["a row for each day"][0]))
    assert study.assets[0].ram.mtbf_observed == pytest.approx(139 / 3)


def test_cancelled_orders_keep_their_rows():
    assert found(log_of(SHAPES["cancelled orders"][0]), "cancelled-rows")[0].rows == (3,)


def test_the_three_columns_of_a_date_make_that_date():
    assert str(log_of(SHAPES["a date in three columns"][0]).first).startswith("2024-01-05")


def test_under_month_each_date_is_the_first():
    log = log_of(table_text("Month;Downtime (h)", ["01/01/2024", "02/01/2024", "03/01/2024"], [1]))
    assert str(log.last).startswith("2024-03-01")


def test_a_state_that_only_says_stop_is_a_question():
    text = table_text("Time;Status", lambda at: moment(0, at), ["PLAY", "STOP"] * 4 + ["PLAY"])
    assert "--type STOP=planned" in options_of(log_of(text).questions[0])


def test_what_stands_beside_breakdown_is_a_question():
    text = table_text("Date;Breakdown or late", day, ["Breakdown", "Late", "Late"] * 2)
    assert "--type Late=none" in options_of(log_of(text).questions[0])


def test_zero_on_most_rows_is_a_question_unless_the_rows_say_that_nothing_happened():
    hours = [0, 0, 2, 0, 0, 0, 1, 0]
    log = log_of(table_text("Date;Downtime (h);Cause", day, hours, ["Leak", "Noise"]))
    assert (log.failures, options_of(log.questions[0])) == (2, ["--zero none", "--zero unknown"])
    causes = ["Leak" if stopped else "RAS" for stopped in hours]
    assert not log_of(table_text("Date;Downtime (h);Cause", day, hours, causes)).questions


def test_a_duration_merged_over_its_causes_counts_once():
    rows = [["Date", "Downtime (h)", "Cause"], [day(0), 5, "Jam"], [None, None, "Leak"]]
    book = openpyxl.load_workbook(workbook({"Log": [*rows, [day(1), 2, "Jam"]]}))
    book.active.merge_cells("A2:A3")
    book.active.merge_cells("B2:B3")
    book.save(data := io.BytesIO())
    log = bathtub.read_log(stream(data.getvalue(), "log.xlsx"))
    assert (len(log.stops), log.downtime_hours) == (2, 7)
    assert found(log, "merged-durations")[0].rows == (3,)


@pytest.mark.parametrize(
    ("header", "first", "second", "offered"),
    [
        ("Location;evseId", lambda at: f"L{at % 2}", lambda at: at % 4, "evseId"),
        (
            "Comment;data.stations.name",
            ["x"],
            ["Bouchard", "Roca", "Artigas"],
            "data.stations.name",
        ),
        (
            "Machine;Machine final",
            ["P 1", "P-1 old", "P 2"],
            ["P 1", "P 1", "P 2"],
            "Machine final",
        ),
    ],
)
def test_another_column_that_may_name_the_machines_is_a_question(header, first, second, offered):
    text = table_text(f"Date;Downtime (h);{header}", day, [1, 2], first, second, rows=24)
    assert f"--column asset={offered}" in options_of(log_of(text).questions[0])


def test_a_serial_number_tells_apart_machines_of_one_kind():
    text = table_text("Date;Device;Serial number", day, ["X-ray"], [71, 85, 93], rows=9)
    assert log_of(text).assets == ("71", "85", "93")


def test_a_list_of_lives_keeps_its_suspensions():
    study = bathtub.study(log_of("time;status\n100;F\n250;F\n300;S\n420;F\n130;S\n"))
    (asset,) = study.assets
    assert (asset.failures, asset.life.suspensions, asset.ram.mtbf_observed) == (3, 2, 400)


def test_kilometres_are_the_unit_of_every_figure(cli, tmp_path):
    path = tmp_path / "truck.csv"
    path.write_text("TBF (km);TTR (h)\n1000;2\n4000;2\n2500;2\n500;2\n")
    study = bathtub.study(bathtub.read_log(path))
    assert (study.log.unit, build_document(study).unit) == ("km", "km")
    assert study.assets[0].ram.availability_observed is None
    output = " ".join(
        cli("study", path, "--format", "html,xlsx,docx", "--out", tmp_path / "o").out.split()
    )
    assert "2,000 km" in output
    assert "2,000 h" not in output
    assert "2,000\u00a0h" not in (tmp_path / "o" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("mon-fri 06:00-22:00", 80),
        ("du lundi au vendredi de 8h à 12h et de 14h à 17h30", 37.5),
        ("3x8 du lundi au vendredi", 120),
        ("24/7 sauf dimanche", 144),
        ("weekdays 9am-5pm; sat 9-12", 43),
        ("lun-ven 22h-6h", 40),
    ],
)
def test_opening_hours_as_people_say_them(text, hours):
    assert opening_hours(text)[-1] == hours


def test_closed_days():
    assert len(closed_days(["2025-08-04..2025-08-22", "2025-12-25"])) == 20
    bastille = (bathtub.read_log(stream("Date;TTR\n2025-07-14;1")).first.toordinal()) - 719_163
    assert bastille in closed_days(["FR"])
    refused("bad-form", closed_days, ["ZZ"])
    refused("bad-form", opening_hours, "quand il fait beau")


def test_a_shutdown_is_no_running_time():
    text = "Start;Downtime (h)\n2024-01-02 08:00;2\n2024-01-25 08:00;2"
    window = {"start": "2024-01-01", "end": "2024-01-30", "closed": "2024-01-10..2024-01-19"}
    ram = bathtub.study(log_of(text, **window)).assets[0].ram
    assert ram.mtbf_observed == pytest.approx((20 * 24 - 4) / 2)


def test_a_running_state_in_unknown_words_is_a_question():
    text = SHAPES["a row for each change of state"][0].replace("Running", "Läuft")
    assert "--type Läuft=none" in options_of(log_of(text).questions[-1])
    assert log_of(text, types={"Läuft": "none"}).downtime_hours == 3.5


def test_a_row_of_units_may_name_a_distance():
    log = log_of("TBF;TTR\nkm;h\n1000;2\n4000;3")
    assert (log.rows, log.unit) == (2, "km")
