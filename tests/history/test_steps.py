"""The steps of a recipe that reshape a table. Each figure is worked out by hand."""

import datetime as dt
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import day, found, log_of, refused, stream, table_text, workbook

import bathtub
from bathtub.core.results import workings
from bathtub.history.recipe import Recipe
from bathtub.tables.header_words import is_known
from bathtub.tables.read_tables import read_table
from bathtub.tables.reshaping.corrected_cells import Correction, positions_of, row_by_cells

HEADER = ["Date", "Machine", "Downtime (h)"]


def figures(log):
    return len(log.assets), log.failures, log.downtime_hours


def book(sheets, **options):
    return bathtub.read_log(workbook(sheets), **options)


def beside_a_summary():
    rows = [[*HEADER, None, "Line", "Cost"], *([day(at), "Saw", 2] for at in range(20))]
    rows[1] += [None, "L1", 500]
    rows[2] += [None, "L2", 700]
    return rows


def test_a_summary_beside_the_log_is_left_out_unless_the_owner_wants_it():
    log = book({"S": beside_a_summary()})
    assert (workings(log).recipe.block, "cost" in log.columns, log.reading.state) == (
        ["A:C"],
        False,
        "proposed",
    )
    assert "cost" in book({"S": beside_a_summary()}, block="none").columns
    assert "cost" in book({"S": beside_a_summary()}, columns={"cost": "Cost"}).columns


def test_a_block_names_its_header_row_and_its_last_row():
    rows = [HEADER, [day(0), "Old", 50], [], HEADER, *([day(at), "Saw", 2] for at in range(5))]
    log = book({"S": rows}, block="A4:C7")
    assert (log.assets, log.downtime_hours, log.set_aside["outside-block"]) == (("Saw",), 6, (8, 9))
    refused("empty-block", book, {"S": rows}, block="F:H")
    refused("bad-form", book, {"S": rows}, block="C:A")
    assert found(book({"S": rows}, block="Other!A:C"), "option-unused")


def test_a_header_that_changes_partway_down_is_followed():
    text = """
        Date;Machine;Downtime (h);Cause
        2025-01-03;Saw;1;Leak
        2025-01-09;Mill;2;Jam
        Date;Site;Machine;Downtime (h);Cause
        2025-02-03;East;Saw;4;Leak
        DATE;Unit;Downtime (h);Cause
        2025-03-03;Mill;8;Jam
    """
    log = log_of(text)
    assert (log.assets, log.downtime_hours, log.set_aside["header"]) == (
        ("Mill", "Saw"),
        15,
        (1, 4, 6),
    )
    assert log_of(text, later_headers="ignore").downtime_hours == 11


def test_repeated_groups_of_columns_become_rows():
    text = """
        Machine;Component;Date 1;Cost 1;Date 2;Cost 2
        Digger;Pump;2024-01-15;10;2024-06-15;20
        Digger;Ram;2024-03-15;40;;
        Loader;Pump;;;;
    """
    log = log_of(text)
    assert log.stops.select("component", "cost", "rows").rows() == [
        ("Pump", 10, [2]),
        ("Ram", 40, [3]),
        ("Pump", 20, [2]),
    ]
    assert log.set_aside["no-stop"] == (4,)
    assert not found(log_of(text, unpivot="none"), "unpivoted")
    assert log_of(text, columns={"start": "Date 2"}).stops["start"].count() == 1
    refused("bad-form", log_of, text, unpivot="C:F/3")


def test_a_start_and_an_end_under_like_headers_are_no_groups():
    log = log_of("Machine;Date;Time;Date;Time\nSaw;2025-01-13;08:00;2025-01-13;10:00")
    assert not found(log, "unpivoted")


def test_a_column_for_each_day_becomes_rows_and_a_zero_is_no_stop():
    text = "Machine;2025-03-13;2025-03-14;2025-03-15\nSaw;1.5;0;\nMill;;2;0.5"
    log = log_of(text, units={"downtime": "h"})
    assert log.stops.select("asset", "start", "downtime").rows() == [
        ("Mill", dt.datetime(2025, 3, 14), 2),
        ("Mill", dt.datetime(2025, 3, 15), 0.5),
        ("Saw", dt.datetime(2025, 3, 13), 1.5),
    ]


def test_a_column_for_each_machine_becomes_rows():
    text = "Date;Press 1;Press 2;Press 3\n2025-03-13;1.5;;\n2025-03-20;;2;0.5\n2025-03-27;1;;"
    log = log_of(text, units={"downtime": "h"})
    assert (log.assets, log.failures, log.downtime_hours) == (
        ("Press 1", "Press 2", "Press 3"),
        4,
        5,
    )


def test_a_date_written_once_holds_down_to_a_blank_row():
    rows = [[day(at // 3) if at % 3 == 0 else None, "Saw", at + 1] for at in range(9)]
    log = book({"S": [HEADER, *rows, [], [None, "Saw", 2.5]]})
    assert log.stops["start"].dt.day().to_list() == [13] * 3 + [16] * 3 + [19] * 3 + [None]
    assert book({"S": [HEADER, *rows]}, fill_down="none").stops["start"].null_count() == 6


def test_a_few_missing_dates_are_not_filled_in():
    rows = [[None if at == 4 else day(at), "Saw", 1] for at in range(12)]
    assert book({"S": [HEADER, *rows]}).stops["start"].null_count() == 1


def test_a_machine_written_once_is_offered_and_never_carried_to_another_sheet():
    rows = [[day(at), f"Saw {at}" if at % 4 == 0 else None, 1] for at in range(12)]
    (offer,) = found(book({"S": [HEADER, *rows]}), "offer-fill-down")
    later = [[day(20), None, 1], [day(21), "Mill", 1]]
    log = book({"A": [HEADER, *rows], "B": [HEADER, *later]}, **offer.values["keywords"])
    assert log.stops["asset"].value_counts().sort("asset").rows() == [
        ("?", 1), ("Mill", 1), ("Saw 0", 4), ("Saw 4", 4), ("Saw 8", 4),
    ]  # fmt: skip


def month_first_in_a_day_first_excel():
    days = [dt.date(2025, 1, 4) + dt.timedelta(6 * at) for at in range(12)]
    cells = [
        dt.date(2025, date.day, date.month) if date.day <= 12 else f"{date:%m/%d/%Y}"
        for date in days
    ]
    return days, [HEADER, *([cell, "Saw", 1] for cell in cells)]


def test_dates_that_excel_swapped_are_put_back():
    days, rows = month_first_in_a_day_first_excel()
    assert book({"S": rows}).stops["start"].dt.date().to_list() == days
    assert book({"S": rows}, swap_dates="none").last.month == 11


def test_a_saved_swap_leaves_a_sound_export_alone():
    days = [dt.date(2025, 5, 3), dt.date(2025, 5, 20)]
    log = book({"S": [HEADER, *([date, "Saw", 1] for date in days)]}, swap_dates="Date")
    assert log.stops["start"].dt.date().to_list() == days


def test_sound_dates_beside_typed_ones_are_not_swapped():
    days, _ = month_first_in_a_day_first_excel()
    rows = [[date if date.day <= 12 else f"{date:%d/%m/%Y}", "Saw", 1] for date in days]
    assert book({"S": [HEADER, *rows]}).stops["start"].dt.date().to_list() == days


def test_a_sheet_of_hours_run_gives_the_running_time_and_no_stop():
    stops = [
        [*HEADER, "Cause"],
        *([day(at, 1), name, 1, "Leak"] for at, name in ((0, "A"), (4, "B"), (6, "A"), (9, "B"))),
    ]
    run = [
        ["Date", "Machine", "hrm"],
        *([day(at, 1), name, hours] for at in range(10) for name, hours in (("A", 10), ("B", 5))),
    ]
    log = book({"stops": stops, "run": run})
    # Ten days of 10 h and of 5 h.
    assert (log.failures, bathtub.fleet(log).groups.sort("asset")["mtbf"].to_list()) == (
        4,
        [50, 25],
    )
    assert log.stops["tbf"].to_list() == [None, 60, None, 25]
    run[3][2] = "about 8"
    assert found(book({"stops": stops, "run": run}), "hours-run-unread")
    assert book({"stops": stops, "run": run}, sheet="stops").clock == "dates"
    readings = [["Date", "hrm"], *([day(at, 1), 8 + at % 3] for at in range(10))]
    assert not found(book({"stops": stops, "meter": readings}), "hours-run-read")


DAILY = """
    Date;Machine;Downtime (h);Number of failures;Cost
    2025-03-13;A;10;1;5
    2025-03-14;A;24;;5
    2025-03-14;B;3;;
    2025-03-15;A;6;;
    2025-03-16;A;4;2;
    2025-03-20;A;1;;
"""


def test_a_blank_count_continues_the_stop_of_the_day_before():
    log = log_of(DAILY)
    assert log.stops.select("downtime", "cost").rows()[0] == (40, 10)
    assert (log.failures, log.downtime_hours, log.set_aside["continued"]) == (5, 48, (3, 5))
    assert log_of(DAILY, daily_rows="separate").failures == 7


def test_with_no_count_whole_days_are_offered_for_joining():
    text = table_text(
        "Date;Machine;Downtime (h)", lambda at: day(at + 20 * (at // 4), 1), ["A"], [24], rows=12
    )
    (offer,) = found(log_of(text), "offer-daily-rows")
    assert figures(log_of(text, **offer.values["keywords"])) == (1, 3, 288)


WORDED = table_text(
    "Date;Downtime (h);Cause;Crew",
    day,
    [1],
    ["Cleaning of the mixer drum", "Cleaning brush broken", "Belt torn off", "Mould changed"],
    ["Day", "Day", "Day", "Setters"],
    rows=20,
)


def test_rows_are_kept_by_whole_words_in_one_column_or_in_any():
    counts = [
        log_of(WORDED, where=condition).failures
        for condition in (
            "Cause~CLEANING",
            "Cause!~cleaning",
            "~setters",
            "Cause~clean*",
            "Cause!~clean",
        )
    ]
    assert counts == [10, 10, 5, 10, 20]


def test_the_longer_words_set_the_kind():
    rules = {"Cause~cleaning brush": "failure", "Cause~cleaning": "planned", "setters": "external"}
    kinds = log_of(WORDED, kind_of=rules).stops["kind"].to_list()
    assert kinds[:4] == ["planned", "failure", "failure", "external"]
    assert found(log_of(WORDED, kind_of={"nothing": "none"}), "option-unused")
    assert found(log_of(WORDED), "offer-kind-of")[0].values["words"] == ["cleaning"]


def test_a_minor_stop_is_no_failure_unless_its_rows_make_a_longer_one():
    text = """
        Machine;Start;Downtime (min)
        A;2025-03-13 08:00;3
        A;2025-03-13 08:03;3
        A;2025-03-14 08:00;3
        A;2025-03-15 08:00;5
    """
    log = log_of(text, minor=5)
    assert (log.failures, log.downtime_hours * 60, log.set_aside["minor"]) == (
        2,
        pytest.approx(11),
        (4,),
    )
    assert found(log, "minor-stops")[0].values["hours"] == pytest.approx(0.05)
    assert found(log_of(table_text("Date;Downtime (min)", day, [1, 2, 60], rows=12)), "offer-minor")


def test_a_duration_can_be_a_sum_or_a_difference_each_in_its_unit():
    text = table_text("Date;Open (h);Run - net (h);Breaks (min)", day, [8, 8, 8], [6, 9, ""], [30])
    log = log_of(text, columns={"downtime": "Open (h) - Run - net (h) - Breaks (min)", "tbf": ""})
    assert log.stops["downtime"].to_list() == [1.5, None, None]
    assert found(log, "below-zero")[0].rows == (3,)
    assert log_of(text, columns={"downtime": "Open (h) + Breaks (min)"}).downtime_hours == 25.5


@pytest.mark.parametrize(
    ("header", "cells", "stated", "first"),
    [
        ("Mois;Année", "Février;2025", None, (2025, 2, 1)),
        ("D;M;Y", "3;2;2025", "D + M + Y", (2025, 2, 3)),
        ("Y;M;D", "2025;2;3", "Y+M+D", (2025, 2, 3)),
        ("D;M", "3;feb", "D + M + 2025", (2025, 2, 3)),
        ("D;T", "2025-02-03;08:30", "D + T", (2025, 2, 3, 8, 30)),
    ],
)
def test_a_date_is_built_from_its_parts(header, cells, stated, first):
    text = f"Machine;{header};Downtime (h)\nSaw;{cells};2"
    assert log_of(text, columns={"start": stated} if stated else {}).first == dt.datetime(*first)


def test_zulu_times_are_read():
    text = "Machine;Start date;Start time;End date;End time\nJet;2025-01-13;0607Z;2025-01-13;09:37Z"
    assert log_of(text).downtime_hours == 3.5
    assert log_of("Machine;Start;End\nJet;2025-01-13 0607Z;2025-01-13 0707Z").downtime_hours == 1


def test_the_owner_says_whether_sheets_are_machines_or_periods():
    def sheets(shift):
        rows = ([[day(at + shift * side), at + 1 + side] for at in range(4)] for side in (0, 1))
        return {
            name: [["Date", "Downtime (h)"], *sheet_rows]
            for name, sheet_rows in zip(("Kiln", "Oven"), rows, strict=True)
        }

    assert [len(book(sheets(shift)).assets) for shift in (1, 10)] == [2, 1]
    assert book(sheets(10), sheets_are="machines").assets == ("Kiln", "Oven")
    assert len(book(sheets(1), sheets_are="periods").assets) == 1


def test_a_sheet_that_lacks_a_column_is_named_and_another_header_can_stand_for_it():
    first = [HEADER, *([day(at), "Saw", 1] for at in range(5))]
    second = [["Date", "Xyz", "Downtime (h)"], [day(9), "Mill", 1]]
    log = book({"A": first, "B": second})
    assert found(log, "column-absent")[0].values["parts_lacking"] == ["B"]
    assert book({"A": first, "B": second}, same_columns={"Xyz": "Machine"}).assets == (
        "Mill",
        "Saw",
    )
    assert book({"A": first, "B": second}, merge={"?": "Shop"}).assets == ("Saw", "Shop")


def test_a_saved_list_of_sheets_points_to_a_new_one():
    sheets = {name: [HEADER, [day(at), "Saw", 1]] for at, name in enumerate(("Jan", "Feb", "Mar"))}
    assert found(book(sheets, sheet="Jan + Feb"), "like-sheets-unread")[0].values["sheets"] == [
        "Mar"
    ]


def test_an_undated_row_that_is_the_sum_of_dozens_above_it_is_a_total():
    rows = [[day(at), "Saw", at + 1, "Leak"] for at in range(40)]
    log = book(
        {
            "S": [
                [*HEADER, "Cause"],
                *rows,
                [None, "Heats poured", 820, "x"],
                [None, None, None, "end"],
            ]
        }
    )
    assert log.downtime_hours == 820


def test_a_folder_is_read_with_its_subfolders_but_not_with_earlier_reports(tmp_path):
    for at, name in enumerate(
        ("a.csv", "2024/b.csv", "2024/q1/c.csv", "old/cleaned.csv", ".git/d.csv")
    ):
        (tmp_path / "logs" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "logs" / name).write_text(f"Date;Machine;Downtime (h)\n{day(at)};Saw;{2**at}")
    assert bathtub.read_log(tmp_path / "logs").downtime_hours == 7
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        archive.write(tmp_path / "logs/2024/b.csv", "2024/b.csv")
        archive.write(tmp_path / "logs/a.csv", "__MACOSX/a.csv")
    assert bathtub.read_log(tmp_path / "logs.zip").downtime_hours == 2


SLIPS = table_text("Date;Machine;Downtime (h);Status", day, ["Saw"], [1, 200, 4, 8], ["Open"])


def test_a_cell_is_corrected_and_a_row_left_out_by_its_number(cli, tmp_path):
    log = log_of(SLIPS, correct="3:Downtime (h)=2", leave_out="5")
    assert (log.downtime_hours, log.set_aside["left-out"]) == (7, (5,))
    assert found(log_of(SLIPS, leave_out="9"), "corrections-lost")
    refused("bad-form", log_of, SLIPS, correct="3=2")
    refused("no-rows", log_of, SLIPS, leave_out="2-5")
    (tmp_path / "log.csv").write_text(SLIPS)
    cli("study", "log.csv", "--correct", "3:Downtime (h)=2", "--out", "out", "--lang", "en")
    assert "“200” is read as “2” (row 3)" in (tmp_path / "out/report.html").read_text()
    assert (tmp_path / "log.csv").read_text() == SLIPS


def test_a_correction_finds_its_row_in_the_next_export_or_says_that_it_cannot():
    row = row_by_cells(read_table(stream(SLIPS), is_known), 1, ["Machine", "Date", "Downtime (h)"])
    header, *lines = SLIPS.replace("Open", "Closed").split("\n")
    later = "\n".join([header, f"{day(9)};Saw;16;Open", *reversed(lines)])
    assert log_of(later, correct=f"{row}:Downtime (h)=2").downtime_hours == 31
    mended = log_of(later.replace(";200;", ";3;"), correct=f"{row}:Downtime (h)=2")
    assert (mended.downtime_hours, len(found(mended, "corrections-lost"))) == (32, 1)


@given(st.lists(st.tuples(*[st.sampled_from(["a", "b", 'q":=', ""])] * 3), min_size=1, max_size=8))
def test_the_cells_kept_of_a_row_find_just_that_row(rows):
    lines = [
        ["Machine", "Cause", "Action", "Cost"],
        *([*(c or None for c in row), 1] for row in rows),
    ]
    table = read_table(workbook({"S": lines}), is_known)
    for position in range(len(table)):
        text = Correction(row_by_cells(table, position, ["Machine"]), "Cause", "x").text
        (correction,) = Recipe(correct=text).corrections
        assert positions_of(table, correction).tolist() == [position]
