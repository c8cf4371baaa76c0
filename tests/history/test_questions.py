"""Questions: few, the weightiest first, each with choices that show their effect and answer it."""

import io
import json

import pytest
from samples import (
    EXAMPLES,
    day,
    found,
    log_of,
    moment,
    options_of,
    refused,
    stream,
    table_text,
)

import bathtub
from bathtub.report.builders import build_document

HOURS = [2, 5, 1, 3, 8, 4]
CODES = [*["Z1"] * 9, *["Z2"] * 7, *["Z3"] * 5, *["Z4"] * 3, "Z5", "CM"]
DOUBTFUL = {
    "unit": table_text("Date;Stop", lambda at: day(at, 30), [120, 240, 480]),
    "machine": table_text("Date;Sigla;Durée (h)", day, ["Nord", "Sud"], HOURS),
    "end": table_text("Down;Seen", moment, lambda at: moment(at, 10), rows=4),
    "count": table_text("Date;Qty;Downtime (h)", day, [1, 3, 2], HOURS),
    "codes": table_text("Date;Work type", day, CODES),
    "paperwork": table_text("Reported;Closed", moment, lambda at: moment(at, 30), rows=4),
    "measure": table_text("Start;End;Downtime (h)", moment, lambda at: moment(at, 20), HOURS),
    "decimal": "Date;Downtime (h)\n2024-01-13;1,250\n2024-06-13;2,500",
    "overlaps": table_text("Start;Downtime (h)", moment, [200, 1, 1, 150, 1, 1]),
    "year": "Date;Downtime (h)\n24-01-15;1\n25-02-03;1\n26-03-20;2",
}


@pytest.mark.parametrize(
    "name", ["compressor_bcl406", "shot_blaster", "simulated_plant", "turbine_generator"]
)
def test_a_plain_file_asks_nothing(name):
    assert bathtub.read_log(EXAMPLES / f"{name}.csv").questions == ()


def test_choices_show_their_effect():
    (question,) = log_of(DOUBTFUL["unit"]).questions
    assert options_of(question)[:2] == ["--unit downtime=min", "--unit downtime=h"]
    minutes, hours = (choice.label().replace("\u00a0", " ") for choice in question.choices[:2])
    assert minutes.startswith("minutes: 14 h stopped") and hours.startswith("hours: 840 h stopped")


@pytest.mark.parametrize("name", DOUBTFUL)
def test_the_first_choice_was_used_and_each_choice_answers(name, cli_json, tmp_path):
    (tmp_path / "log.csv").write_text(DOUBTFUL[name], "utf-8")
    asked = cli_json("check", "log.csv")
    question = asked["questions"][0]
    logs = []
    for choice in question["choices"]:
        answered = cli_json("check", "log.csv", *choice["options"])
        assert question["message"] not in [other["message"] for other in answered["questions"]]
        logs.append(answered["log"])
    assert logs[0] == asked["log"] and logs[1] != asked["log"]
    in_python = log_of(DOUBTFUL[name]).questions[0]
    assert in_python.message("fr") != in_python.message("en")
    assert all(choice.label("fr") != choice.label("en") for choice in in_python.choices)


def test_unknown_codes_are_a_question_each_by_their_rows_and_four_at_most():
    questions = log_of(DOUBTFUL["codes"]).questions
    assert [options_of(q)[1] for q in questions] == [f"--type Z{n}=planned" for n in (1, 2, 3, 4)]


def test_a_rival_that_changes_no_figure_is_no_question():
    text = table_text("Date;Machine;Équipement;Durée (h)", day, ["A", "B"], ["Scie", "Four"], HOURS)
    assert log_of(text).questions == ()


def test_a_refusal_offers_what_would_lift_it(cli, tmp_path):
    text = "Date,Downtime (h)\n03/04/2024,1\n05/06/2024,2"
    assert options_of(refused("ambiguous-dates", log_of, text).questions[0]) == [
        "--dates dmy",
        "--dates mdy",
    ]
    (tmp_path / "log.csv").write_text(text)
    done = cli("check", "log.csv", "--json", "--lang", "en")
    assert (done.code, "--dates" in done.err) == (2, True)
    assert json.loads(done.out)["questions"][0]["choices"][1]["options"] == ["--dates", "mdy"]
    assert json.loads(cli("check", "absent.csv", "--json").out)["questions"] == []


def test_the_verdict_says_how_the_file_was_read_and_that_it_is_provisional(cli, tmp_path):
    (tmp_path / "log.csv").write_text(DOUBTFUL["machine"], "utf-8")
    for command in ("study", "fleet", "check"):
        shown = " ".join(cli(command, "log.csv", "--lang", "en").out.split())
        assert "What was read. 6 rows of log.csv: 6 stops on 1 asset, with 6 failures." in shown
        assert "provisional" in shown and "--column asset=Sigla" in shown
    assert (
        "provisional" not in cli("study", "log.csv", "--column", "asset=Sigla", "--lang", "en").out
    )


def test_ask_saves_the_answers_and_never_replaces_a_settings_file(
    cli, cli_json, tmp_path, monkeypatch
):
    (tmp_path / "log.csv").write_text(DOUBTFUL["codes"], "utf-8")
    (tmp_path / "study.toml").write_text("mine")
    monkeypatch.setattr("sys.stdin", io.StringIO("2\nwhat\n\n4\n"))
    asked = cli_json("check", "log.csv", "--ask")
    assert (asked["log"]["failures"], (tmp_path / "study.toml").read_text()) == (26 - 9 - 5, "mine")
    again = cli_json("check", "log.csv", "--config", "study-2.toml")
    assert (again["log"], again["questions"]) == (asked["log"], asked["questions"])
    assert "Z2" in again["questions"][0]["message"]


def test_ask_lifts_a_refusal_and_serves_other_tables(cli_json, tmp_path, monkeypatch):
    (tmp_path / "log.csv").write_text("Date,Downtime (h)\n03/04/2024,1\n05/06/2024,2")
    (tmp_path / "lives.csv").write_text("hours,batch\n100,3\n250,2\n400,5")
    monkeypatch.setattr("sys.stdin", io.StringIO("2\n2\n"))
    assert cli_json("check", "log.csv", "--ask")["log"]["first"].startswith("2024-03-04")
    assert cli_json("fit", "lives.csv", "--ask")["life"]["failures"] == 10
    assert cli_json("fit", "lives.csv", "--config", "study-2.toml")["life"]["failures"] == 10


def test_saved_settings_do_not_answer_a_question_with_the_guess(cli, cli_json, tmp_path):
    (tmp_path / "log.csv").write_text(DOUBTFUL["unit"], "utf-8")
    cli("check", "log.csv", "--out", "kept")
    assert (
        cli_json("check", "log.csv", "--config", "kept/study.toml")["questions"][0]["about"]
        == "unit"
    )


@pytest.mark.parametrize(
    ("read", "text", "option"),
    [
        (bathtub.fit_file, "foo,bar\n10.5,300\n25.1,720\n31.7,950", "--column time=bar"),
        (
            bathtub.trend_file,
            "rig name,hours\nK,10\nK,30\nL,20\nL,45\nL,70",
            "--column unit=rig name",
        ),
        (bathtub.pareto, "Cause;foo;bar\nLeak;5;200\nWear;3;900", "--column downtime=bar"),
        (bathtub.read_fmeca, "Component;G;F;Xyz\nPump;2;3;4\nFan;1;2;2", "--column detection=Xyz"),
    ],
)
def test_other_tables_ask_too(read, text, option):
    result = read(stream(text))
    assert any(option in options_of(question) for question in result.questions)
    leads = [getattr(block, "lead", "") for block in build_document(result, "en").summary]
    assert leads[0] == "What was read." and "These figures are provisional." in leads[:4]


def test_results_drawn_from_a_log_carry_its_questions():
    log = log_of(DOUBTFUL["unit"])
    for result in (
        bathtub.study(log),
        bathtub.fleet(log),
        bathtub.draft_fmeca(log),
        bathtub.make_plan(log),
    ):
        assert result.questions == log.questions != ()
    sheet = bathtub.read_fmeca(stream("Component;G;F;Xyz\nPump;2;3;4\nFan;1;2;2"))
    assert found(bathtub.make_plan(log, sheet), "open-questions")


def test_a_report_has_one_finding_for_each_kind_and_json_all_of_them():
    log = log_of(
        table_text("Date;Machine;Durée (h)", day, lambda at: f"M{at % 30}", ["x", 2], rows=90)
    )
    assert len(found(log, "unread-cell")) == 15
    (table,) = [
        b for b in build_document(log, "en").summary if getattr(b, "caption", "") == "Findings"
    ]
    assert [row[1][:6] for row in table.rows if "cannot be used" in row[2]] == ["M0, M1"]
    verdict = " ".join(
        getattr(b, "text", "") for b in build_document(bathtub.fleet(log), "en").summary
    )
    assert "raise 1 warning," in verdict


def test_a_verdict_does_not_reassure_where_nothing_was_tested():
    fleet = bathtub.fleet(log_of("Machine;Durée (h)\nA;1\nB;2\nA;3", period=100))
    verdict = " ".join(getattr(b, "text", "") for b in build_document(fleet, "en").summary)
    assert "too few to tell" in verdict and "Nothing is shown" not in verdict
