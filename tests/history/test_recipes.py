"""Proposing a recipe, following it, and confirming it."""

import io
import pickle
from dataclasses import asdict, replace

import pytest
from samples import EXAMPLES, day, found, log_of, moment, refused, stream, table_text, workbook

import bathtub
from bathtub.core.results import workings
from bathtub.history.apply import apply
from bathtub.history.audit import Audit
from bathtub.history.read_log import open_sources
from bathtub.history.recipe import Recipe
from bathtub.report.workbooks.blank_log import blank_log

# The bay is where the work was done. Of 12 rows of 30 minutes, X1 has 8 and X2 has 4.
FLEET = table_text(
    "Date;Station;Tail;Code;Duration;Remark",
    day,
    ["North", "South"],
    ["ZK-A", "ZK-B", "ZK-C"],
    ["X1", "X1", "X2"],
    [30],
    ["Pump leaks", "Belt torn", "Yearly visit"],
    rows=12,
)
OWNER = {
    "columns": {"asset": "Tail", "type": "Code"},
    "units": {"downtime": "min"},
    "types": {"X1": "failure", "X2": "planned"},
}


def figures(log):
    return len(log.assets), log.failures, log.downtime_hours


@pytest.mark.parametrize(
    "name", ["compressor_bcl406", "shot_blaster", "simulated_plant", "turbine_generator"]
)
def test_the_examples_need_no_confirming(name):
    assert bathtub.read_log(EXAMPLES / f"{name}.csv").reading.state == "sure"


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_the_filled_in_template_is_sure(lang):
    import datetime as dt

    import openpyxl

    book, data = openpyxl.load_workbook(io.BytesIO(blank_log(lang))), io.BytesIO()
    sheet = book.worksheets[0]
    kinds = sheet.data_validations.dataValidation[0].formula1.strip('"').split(",")
    for at, kind in enumerate(kinds):
        start = dt.datetime(2025, 1, 3 + at, 8)
        sheet.append(["Saw", start, start.replace(hour=10), kind, "Belt", "Torn", "Age", "Changed"])
    book.save(data)
    log = bathtub.read_log(stream(data.getvalue(), "log.xlsx"))
    assert (log.reading.state, *figures(log)) == ("sure", 1, 1, 6)


@pytest.mark.parametrize(
    ("header", "cells", "point"),
    [
        ("Date;Machine;Downtime (h);Xyz", [["a", "b"]], "asset"),
        ("Date;Machine;Downtime", [], "units"),
        ("Date;Machine;Downtime (h);Work type", [["Breakdown", "Z9"]], "codes"),
        ("Date;Machine;Downtime (h);Work type", [["Breakdown", ""]], "codes"),
        ("Date;Machine;Downtime (h);Cause", [["Leak", "Changeover"]], "codes"),
    ],
)
def test_anything_left_to_judgement_makes_a_reading_proposed(header, cells, point):
    log = log_of(table_text(header, day, ["Saw", "Mill"], [1, 2.5], *cells, rows=6))
    assert log.reading.state == "proposed" and point in workings(log).open_points


def test_a_guessed_order_of_dates_is_only_proposed():
    text = "Date;Machine;Durée d'arrêt (h)\n01/02/2025;Scie;1\n03/04/2025;Scie;2"
    assert [log_of(text, **options).reading.state for options in ({}, {"dates": "dmy"})] == [
        "proposed",
        "sure",
    ]


def test_the_owner_confirms_by_accepting_or_by_stating_everything():
    assert log_of(FLEET, **OWNER).reading.state == "proposed"
    accepted = log_of(FLEET, **OWNER, confirm=True)
    assert (accepted.reading.state, *figures(accepted), accepted.questions) == (
        "confirmed",
        3,
        8,
        6,
        (),
    )
    stated = log_of(FLEET, **asdict(workings(accepted).whole))
    assert (stated.reading.state, *figures(stated)) == ("confirmed", 3, 8, 6)


def test_a_saved_recipe_asks_about_a_new_code_and_nothing_else():
    recipe = asdict(workings(log_of(FLEET, **OWNER, confirm=True)).whole)
    log = log_of(FLEET.replace("X2", "X3"), **recipe)
    assert (log.reading.state, workings(log).open_points) == ("proposed", {"codes"})
    assert ["X3" in question.message() for question in log.questions] == [True]
    assert not found(log, "option-unused")


def test_a_saved_recipe_whose_columns_are_missing_is_refused_naming_them_all():
    recipe = asdict(workings(log_of(FLEET, **OWNER, confirm=True)).whole)
    text = FLEET.replace("Tail", "Aircraft").replace("Code", "Nature")
    refusal = refused("no-such-column", log_of, text, **recipe)
    assert "“Tail”, “Code”" in refusal.message()
    assert ("Aircraft",) in [candidate.columns for candidate in refusal.reading.candidates["asset"]]


def test_settings_saved_from_a_proposal_do_not_confirm_it(cli, cli_json, tmp_path):
    (tmp_path / "log.csv").write_text(
        table_text("Date;Machine;Downtime", day, ["Saw"], [1.5, 2], rows=6)
    )
    cli("check", "log.csv", "--out", "draft")
    cli("check", "log.csv", "--confirm", "--out", "kept")
    states = [
        cli_json("check", "log.csv", "--config", f"{folder}/study.toml")["reading"]["state"]
        for folder in ("draft", "kept")
    ]
    assert states == ["proposed", "confirmed"]


def test_apply_reads_only_what_the_recipe_says():
    sources = open_sources(stream(FLEET.replace("X2", "Preventive")), Recipe())
    recipe = Recipe(columns={"start": "Date", "downtime": "Duration", "type": "Code"})
    # No machine, hours, and every code a failure: 12 × 30 h.
    assert figures(apply(sources, recipe, Audit())) == (1, 12, 360)
    assert apply(sources, replace(recipe, types={"Preventive": "planned"}), Audit()).failures == 8


def test_every_column_is_offered_for_each_role_and_the_one_in_use_comes_first():
    log = log_of(FLEET)
    everything = {(), *((header,) for header in FLEET.split("\n")[0].split(";"))}
    for role, candidates in log.reading.candidates.items():
        assert {candidate.columns for candidate in candidates} == everything
        assert candidates[0].header == log.columns.get(role, "")
    assert ("Tail",) in [candidate.columns for candidate in log.reading.candidates["asset"][:3]]
    assert ("Code",) in [candidate.columns for candidate in log.reading.candidates["type"][:3]]


def test_the_json_gives_candidates_codes_and_the_state(cli, cli_json, tmp_path):
    (tmp_path / "log.csv").write_text(FLEET)
    words = ("log.csv", "--column", "asset=Tail", "--column", "type=Code", "--type", "X2=planned")
    reading = cli_json("check", *words)["reading"]
    assert reading["candidates"]["asset"][0] == {
        "columns": ["Tail"],
        "samples": ["ZK-A", "ZK-B", "ZK-C"],
        "options": ["--column", "asset=Tail"],
    }
    assert reading["codes"] == [
        {"value": "X1", "rows": 8, "kind": "failure", "samples": ["Belt torn", "Pump leaks"]},
        {"value": "X2", "rows": 4, "kind": "planned", "samples": ["Yearly visit"]},
    ]
    for command in ("study", "fleet", "plan", "fmeca --from-log"):
        assert cli_json(*command.split(), *words)["reading"]["state"] == "proposed"


def test_a_refusal_offers_candidates_too():
    refusal = refused("no-roles", log_of, "Aaa;Bbb\nx;y\nz;y")
    assert [candidate.header for candidate in refusal.reading.candidates["asset"]].count("Bbb") == 1


def test_stating_one_role_takes_no_other_from_its_column():
    text = table_text(
        "Tanggal;Start;End;Durasi;Machine;Fault;Crew",
        day, ["08:00"], ["08:30", "09:00"], [0.5, 1], ["BC-1", "BC-2"], ["Leak", "Jam"], ["a", "b", "c"],
        rows=12,
    )  # fmt: skip
    before = dict(log_of(text).columns)
    for stated in ({"end": "", "end_time": ""}, {"asset": "Crew"}, {"mode": ""}, {"type": "Fault"}):
        after = log_of(text, columns=stated).columns
        others = {role: header for role, header in before.items() if role not in stated}
        assert {role: after.get(role) for role in others} == others


def test_a_column_that_is_no_downtime_does_not_come_back_as_a_repair_time():
    text = table_text("Date;Machine;Repair downtime (h)", day, ["Saw"], [1, 2], rows=6)
    role = next(role for role in ("downtime", "ttr") if role in log_of(text).columns)
    assert log_of(text, columns={role: ""}).downtime_hours is None


@pytest.mark.parametrize("cells", [[30, 60, 90, 120], [1, 2, 3]])
def test_nothing_jumps_between_19_rows_and_20(cells):
    logs = [
        log_of(table_text("Date;Machine;Delay", day, lambda at: f"Press {at}", cells, rows=rows))
        for rows in (19, 20, 21)
    ]
    assert logs[0].columns == logs[1].columns == logs[2].columns


def test_all_the_other_codes_and_blanks_can_be_stated_at_once():
    text = table_text("Date;Machine;Type", day, ["Saw"], ["A1", "B2", "C3", ""], rows=8)
    read = {"columns": {"type": "Type"}}
    assert log_of(text, **read, types={"A1": "failure", "*": "planned"}).failures == 2
    assert log_of(text, **read, types={"-": "none"}).failures == 6


def test_a_cause_spelled_like_a_code_does_not_overrule_the_code():
    text = table_text(
        "Date;Work type;Cause",
        day,
        ["Breakdown", "Inspection"],
        ["Inspection", "Breakdown"],
        rows=4,
    )
    assert log_of(text).stops["kind"].to_list() == ["failure", "planned"] * 2


def test_a_bare_number_in_minutes_does_not_turn_a_clock_length_into_seconds():
    log = log_of(
        table_text("Date;Machine;Downtime", day, ["Saw"], [300, 450, 600, 150, 900, "1:30"])
    )
    assert log.downtime_hours == pytest.approx(2400 / 60 + 1.5)
    assert log_of(table_text("Date;Downtime (min)", day, ["1:30"])).downtime_hours == 0.025


def test_the_sheet_that_has_the_stated_columns_is_the_log():
    big = [["Date", "Line", "Downtime (h)"], *([day(at), "L1", 1] for at in range(30))]
    small = [["Quand", "Qui", "Perdu"], *([day(at), "Saw", 2] for at in range(4))]
    stated = {"start": "Quand", "asset": "Qui", "downtime": "Perdu"}
    log = bathtub.read_log(
        workbook({"A": big, "B": small}), columns=stated, units={"downtime": "h"}
    )
    assert figures(log) == (1, 4, 8)


@pytest.mark.parametrize(
    ("text", "sign", "column"),
    [
        (table_text("Machine;Start;End", ["P"], lambda at: moment(at, 8, 10), lambda at: moment(at, 200, 10), rows=12), "mostly-stopped", "End"),
        (table_text("Machine;Date;Downtime (h)", ["P"], day, [90, 100], rows=12), "over-watched", "Downtime (h)"),
        (table_text("Date;Machine;Cause", lambda at: day(at // 4, 1), ["P"], lambda at: f"c{at}", rows=40), "under-resolution", "asset"),
    ],
)  # fmt: skip
def test_a_result_that_no_working_plant_gives_is_implausible(text, sign, column):
    (finding,) = found(log_of(text), "implausible")
    assert finding.values["sign"] == sign and column in finding.message()


def test_stops_of_weeks_on_a_machine_that_fails_weekly_are_implausible():
    # Two bursts of six orders, each closed three weeks later, in a quiet year.
    def start(at, hours=0):
        return moment(at % 6 + 300 * (at // 6), 8 + hours, 1)

    text = table_text("Machine;Start;End", ["P"], start, lambda at: start(at, 500), rows=12)
    (finding,) = found(log_of(text, outliers="keep"), "implausible")
    assert finding.values["sign"] == "weeks-long"


def test_the_first_page_leads_with_what_is_implausible_then_the_five_choices(cli, tmp_path):
    text = table_text(
        "Tag;Start;End",
        ["P"],
        lambda at: moment(at, 8, 10),
        lambda at: moment(at, 200, 10),
        rows=12,
    )
    (tmp_path / "log.csv").write_text(text.replace("Tag", "Xyz"))
    for command in ("study", "plan", "fleet"):
        shown = " ".join(cli(command, "log.csv", "--lang", "en").out.split())
        marks = ["hard to believe", "not confirmed", "Asset", "Start of the stop", "Work type"]
        assert [shown.index(mark) for mark in marks] == sorted(shown.index(mark) for mark in marks)
    assert "not confirmed" not in cli("study", "log.csv", "--confirm", "--lang", "en").out


def test_ask_walks_the_choices_and_saves_a_confirmed_recipe(cli, cli_json, tmp_path, monkeypatch):
    (tmp_path / "log.csv").write_text(FLEET)

    class Owner(io.StringIO):
        """Answers the last prompt as one who knows the file would."""

        def readline(self):
            lines = prompts.getvalue().rstrip().rsplit("\n\n", 1)[-1].splitlines()
            if lines[-1].startswith("X"):
                return "1\n" if lines[-1].startswith("X1") else "2*\n"
            wanted = {"machine?": "Tail", "“Asset”": "Tail", "Work type": "Code", "unit": "minutes"}
            answer = next((reply for key, reply in wanted.items() if key in lines[0]), "Yes")
            return next((line.strip()[0] for line in lines[1:] if answer in line[:16]), "") + "\n"

    prompts = io.StringIO()
    monkeypatch.setattr("sys.stdin", Owner())
    with monkeypatch.context() as patch:
        patch.setattr("sys.stderr", prompts)
        asked = cli_json("check", "log.csv", "--ask")
    assert (
        "Confirm this reading?" in prompts.getvalue()
        and "3 machines, 8 failures" in prompts.getvalue()
    )
    for document in (
        asked,
        cli_json("check", "log.csv", "--config", "study.toml"),
        cli_json(*asked["command"]),
    ):
        log = document["log"]
        assert (document["reading"]["state"], log["failures"], log["downtime_hours"]) == (
            "confirmed",
            8,
            6,
        )


def test_a_notebook_shows_the_reading_as_a_table_with_the_text_escaped():
    log = log_of(FLEET.replace("ZK-A", "<b>A"), **OWNER)
    shown = log._repr_html_()
    assert "<td>Asset</td><td>Tail</td><td>&lt;b&gt;A" in shown and "not confirmed" in shown
    assert pickle.loads(pickle.dumps(log)).reading == log.reading
