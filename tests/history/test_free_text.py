import datetime as dt

import openpyxl
import pytest
from samples import COMPRESSOR, found, log_of, refused

import bathtub
from bathtub.core.results import workings

FAULTS = ("leaking", "cracked", "worn", "seized", "noisy", "loose")
WORDINGS = [f"{part} {fault}" for part in ("pump", "gearbox", "valve") for fault in FAULTS]
WORDINGS += ["see the foreman", "as discussed"]


def text_of(wordings=WORDINGS, header="Description"):
    days = [
        dt.date(2024, 1, 13) + dt.timedelta(9 * row + row * row % 7) for row in range(len(wordings))
    ]
    rows = [f"{day};{wording};1" for day, wording in zip(days, wordings, strict=True)]
    return "\n".join([f"Date;{header};Downtime (h)", *rows])


def counts(log, role="component"):
    return dict(log.stops[role].value_counts().rows())


def test_components_are_drawn_and_the_rest_stays_unclassified():
    log = log_of(text_of())
    assert counts(log) == {"Pump": 6, "Gearbox": 6, "Valve": 6, None: 2}
    assert counts(log, "mode")["Leak"] == 3
    assert "No component was found for 10\u00a0%" in found(log, "text-read")[0].message()
    assert {task.component for task in bathtub.make_plan(log).tasks} <= {"Pump", "Gearbox", "Valve"}


def test_categories_are_left_alone():
    assert not found(bathtub.read_log(COMPRESSOR), "text-read")
    assert not found(log_of(text_of(WORDINGS[:5] * 8)), "text-read")
    assert counts(log_of(text_of(), free_text="keep")) == {None: 20}


def test_a_comment_is_read_where_nothing_else_names_the_part():
    assert counts(log_of(text_of(header="Comments")))["Pump"] == 6


def test_the_raw_wording_can_still_be_ranked():
    pareto = bathtub.study(log_of(text_of()), pareto_by="wording").assets[0].pareto
    assert {row.label for row in pareto.rows} == set(WORDINGS)


def test_settings_merge_split_rename_and_ignore():
    log = log_of(
        text_of(), merge={"Valve": "Pump", "Gearbox": ""}, component_of={"pump seized": "Impeller"}
    )
    assert counts(log) == {"Pump": 11, "Impeller": 1, None: 8}
    assert not found(log, "option-unused")
    assert found(log_of(text_of(), mode_of={"melted": "Heat"}), "option-unused")


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_a_corrected_workbook_holds_next_month(cli, tmp_path, lang):
    (tmp_path / "log.csv").write_text(text_of())
    cli("check", "log.csv", "--out", "o", "--lang", lang)
    book = openpyxl.load_workbook("o/wordings.xlsx")
    groups, _, wordings = book.worksheets[:3]
    for row in groups.iter_rows(min_row=2):
        row[1].value = {"Valve": "Inlet valve", "Gearbox": "-"}.get(row[0].value)
    next(row for row in wordings if row[0].value == "as discussed")[3].value = "=Chute"
    next(row for row in wordings if row[0].value == "as discussed")[3].data_type = "s"
    book.save("mine.xlsx")
    (tmp_path / "next.csv").write_text(text_of([*WORDINGS, "replace valve", "As discussed"]))
    expected = {"Pump": 6, "Inlet valve": 7, "=Chute": 2, None: 7}
    assert counts(bathtub.read_log("next.csv", wordings="mine.xlsx")) == expected
    cli("check", "next.csv", "--wordings", "mine.xlsx", "--out", "again")
    assert counts(bathtub.read_log("next.csv", wordings="again/wordings.xlsx")) == expected
    refused("not-wordings", bathtub.read_log, "next.csv", wordings="log.csv")


def test_planned_work_is_a_question_unless_the_words_leave_no_doubt():
    checks = [
        f"check the {part} on the far side please" for part in ("belt", "chain", "fan", "hose")
    ]
    text = text_of([*WORDINGS, "weekly greasing of the main conveyor drive chain", *checks])
    log = log_of(text)
    [question] = [asked for asked in log.questions if asked.about == "routine"]
    assert (log.failures, found(log, "routine-work")[0].rows) == (24, (22,))
    assert log_of(text, **question.choices[1].keywords).failures == 20
    assert not log_of(text, **question.choices[0].keywords).questions
    assert log_of(text, routine="failure").failures == 25


def test_a_choice_shows_the_figures_that_it_gives():
    checks = [f"check the {part} on the far side" for part in ("belt", "chain", "fan")]
    text = text_of([*WORDINGS, *checks * 7])
    # The wordings must keep their meanings from one trial to the next, on every run.
    for _ in range(3):
        [question] = [asked for asked in log_of(text).questions if asked.about == "routine"]
        shown = [workings(choice).figures["failures"] for choice in question.choices]
        assert shown == [20 + 21, 20]


def test_a_regular_period_raises_the_question():
    monthly = "".join(f"\n2024-{month:02}-01;round of the hall;1" for month in range(2, 8))
    assert log_of(text_of() + monthly, routine="planned").failures == 20
