"""Adding an export to a study, and reading a new file with the recipe of an earlier study."""

import datetime as dt
import io
import zipfile
from dataclasses import replace
from hashlib import sha256

import pytest
from samples import refused, workbook

from bathtub.saved.contents import Contents, Export
from bathtub.saved.next_export import subject_of, with_export
from bathtub.saved.remembered_recipes import layout_of, remembered
from bathtub.saved.saved_study import SavedStudy

HEAD = ["Date", "Machine", "Component", "Downtime (h)"]
UPLOADS = {}


def stops(days, machine="Saw", hours=1):
    """Return a row for each stop. `days` are counted from 13 January 2024."""
    return [[str(dt.date(2024, 1, 13) + dt.timedelta(day)), machine, "Belt", hours] for day in days]


def upload(name, content):
    digest = sha256(content).hexdigest()
    UPLOADS[digest] = content
    return Export(name, digest)


def csv(name, rows, head=HEAD):
    return upload(name, "\n".join(";".join(map(str, row)) for row in [head, *rows]).encode())


def xlsx(name, sheets):
    return upload(name, workbook(sheets).read())


def study_of(export, layout=(), **log_settings):
    contents = Contents("", settings={"log": log_settings}, exports=[export], layout=list(layout))
    return SavedStudy(contents, UPLOADS.__getitem__)


def test_a_later_month_is_added_and_its_news_are_counted():
    old = csv("a.csv", stops(range(5)))
    new = csv("b.csv", [*stops([3]), *stops([4], hours=6), *stops([5, 6])])
    contents = with_export(study_of(old), [new])
    news = contents.news
    assert contents.exports == [old, new]
    assert (news.file, news.replaced, news.hidden) == ("b.csv", False, 0)
    assert news.counts == {"new": 2, "changed": 1, "known": 4, "gone": 0}
    assert [(stop.hours_before, stop.hours) for stop in news.examples["changed"]] == [(1, 6)]
    assert [stop.start[:10] for stop in news.examples["new"]] == ["2024-01-18", "2024-01-19"]
    assert news.examples["gone"] == []


@pytest.mark.parametrize(
    ("count", "still_there", "replaced"),
    [(10, 10, True), (11, 9, True), (10, 8, False), (10, 3, False)],
)
def test_the_whole_history_has_over_four_fifths_of_the_known_stops(count, still_there, replaced):
    old, new = csv("a.csv", stops(range(count))), csv("b.csv", stops([*range(still_there), 12]))
    contents = with_export(study_of(old), [new])
    assert contents.exports == ([new] if replaced else [old, new])
    assert contents.news.replaced is replaced
    assert contents.news.counts["gone"] == (count - still_there if replaced else 0)


@pytest.mark.parametrize(("second_day", "replaced"), [(7, True), (8, False)])
def test_the_whole_history_starts_at_most_a_week_late(second_day, replaced):
    days = range(second_day, second_day + 9)
    old, new = csv("a.csv", stops([0, *days])), csv("b.csv", stops(days))
    assert with_export(study_of(old), [new]).news.replaced is replaced


def test_the_whole_history_lacks_no_machine():
    old = csv("a.csv", [*stops(range(9)), *stops([4], "Oven")])
    assert not with_export(study_of(old), [csv("b.csv", stops(range(10)))]).news.replaced


def test_an_export_that_cannot_be_read_alone_is_not_the_whole_history():
    old = csv("a.csv", stops(range(5)))
    new = csv("b.csv", [row[:3] for row in stops(range(6))], HEAD[:3])
    saved = study_of(old, columns={"downtime": "Downtime (h)"})
    assert with_export(saved, [new]).exports == [old, new]


def test_a_file_without_dates_replaces_only_a_log_without_dates():
    times = [[hours] for hours in (10, 25, 30, 45, 50, 65)]
    new = csv("b.csv", [*times[1:], [70]], ["TBF (h)"])
    assert with_export(study_of(csv("a.csv", times, ["TBF (h)"])), [new]).exports == [new]
    dated = [[row[0], *time] for row, time in zip(stops(range(0, 18, 3)), times, strict=True)]
    old = csv("a.csv", dated, ["Date", "TBF (h)"])
    refused("export-unlike", with_export, study_of(old), [new])


def test_the_files_of_one_machine_stay_one_machine():
    head = ["Date", "Downtime (h)"]
    old, new = (
        csv(name, [row[::3] for row in stops(days)], head)
        for name, days in (("Saw.csv", range(4)), ("Oven.csv", range(4, 7)))
    )
    contents = with_export(study_of(old, columns={"start": "Date"}), [new])
    assert contents.settings == {"log": {"columns": {"start": "Date", "asset": ""}}}
    assert contents.news.counts == {"new": 3, "changed": 0, "known": 4, "gone": 0}


def test_files_are_refused_only_if_the_study_has_them_all():
    first, second, third = (csv(f"{day}.csv", stops([day, day + 1])) for day in (0, 2, 4))
    saved = study_of(first)
    assert refused("export-known", with_export, saved, [first]).file == "0.csv"
    saved = replace(saved, contents=replace(saved.contents, exports=[first, second]))
    refused("export-known", with_export, saved, [second])
    assert with_export(saved, [first, second, third]).news.file == "0.csv, 2.csv, 4.csv"


def test_a_table_of_something_else_is_refused():
    prices = csv("b.csv", [["Bolt", 3], ["Nut", 2]], ["Part", "Price"])
    refused("export-unlike", with_export, study_of(csv("a.csv", stops(range(5)))), [prices])


def test_an_export_may_come_in_a_zip_archive():
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("b.csv", UPLOADS[csv("b.csv", stops([5, 6])).sha256])
    contents = with_export(
        study_of(csv("a.csv", stops(range(5)))), [upload("b.zip", data.getvalue())]
    )
    assert contents.news.counts["new"] == 2


def test_new_stops_after_the_studys_end_are_counted_as_hidden():
    # The study ends on day 5, so the stops of days 6 and 7 are hidden.
    saved = study_of(csv("a.csv", stops(range(5))), end="2024-01-18")
    news = with_export(saved, [csv("b.csv", stops([5, 6, 7]))]).news
    assert (news.counts["new"], news.hidden) == (3, 2)


@pytest.mark.parametrize(
    ("layout", "width", "confirmed"), [(["date"], 3, False), (["date"], 4, True), ([], 3, True)]
)
def test_a_confirmed_column_that_goes_missing_needs_confirming_again(layout, width, confirmed):
    saved = study_of(csv("a.csv", stops(range(5))), layout, confirm=True)
    new = csv("b.csv", [row[:width] for row in stops([5, 6])], HEAD[:width])
    assert with_export(saved, [new]).settings["log"] == {"confirm": confirmed}


def test_a_column_that_was_already_missing_needs_no_new_confirming():
    saved = study_of(csv("a.csv", stops(range(5))), ["date"], confirm=True)
    short = csv("b.csv", [row[:3] for row in stops([5, 6])], HEAD[:3])
    saved = replace(
        saved, contents=replace(saved.contents, exports=[*saved.contents.exports, short])
    )
    assert with_export(saved, [csv("c.csv", stops([7, 8]))]).settings["log"] == {"confirm": True}


def test_the_questions_that_were_already_open_are_noted():
    def coded(name, days):
        rows = [[*row, "Z7" if day % 3 else "Breakdown"] for day, row in enumerate(stops(days))]
        return csv(name, rows, [*HEAD, "Work type"])

    saved = study_of(coded("a.csv", range(9)))
    (question,) = saved.log().questions
    subject = " ".join(f"--type Z7={kind}" for kind in ("external", "failure", "none", "planned"))
    assert subject_of(question) == subject
    assert with_export(saved, [coded("b.csv", range(9, 12))]).news.asked_before == [subject]


JANUARY, FEBRUARY = [HEAD, *stops(range(5))], [HEAD, *stops(range(20, 23))]
NOTES = [["Who", "What"], ["Ann", "Called"]]


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"Feb": FEBRUARY, "Notes": NOTES}, "Jan + Feb"),
        ({"Feb": FEBRUARY}, "Jan + Feb"),
        ({"Jan": FEBRUARY, "Notes": NOTES}, "Jan"),
        # The sheet "Test" was there before and was not chosen, and "Notes" is not a log.
        (
            {"Jan": JANUARY, "Test": [HEAD, *stops([9])], "Feb": FEBRUARY, "Notes": NOTES},
            "Jan + Feb",
        ),
    ],
)
def test_the_chosen_sheets_grow_with_the_export(sheets, expected):
    saved = study_of(xlsx("a.xlsx", {"Jan": JANUARY, "Test": [HEAD, *stops([9])]}), sheet="Jan")
    contents = with_export(saved, [xlsx("b.xlsx", sheets)])
    assert contents.settings["log"] == {"sheet": expected}
    assert contents.news.counts == {"new": 3, "changed": 0, "known": 5, "gone": 0}


def test_a_whole_history_on_another_sheet_replaces_the_chosen_sheet():
    old = xlsx("a.xlsx", {"Jan": JANUARY, "Notes": NOTES})
    new = xlsx("b.xlsx", {"Year": [*JANUARY, *FEBRUARY[1:]]})
    assert with_export(study_of(old, sheet="Jan"), [new]).settings["log"] == {"sheet": "Year"}
    assert with_export(study_of(old), [new]).settings["log"] == {}


def test_the_layout_is_that_of_the_longest_sheet_without_headers_that_are_figures():
    longer = [[*HEAD, "Équipe 2", "2024"], *([*row, "A", "x"] for row in stops(range(20, 26)))]
    saved = study_of(xlsx("a.xlsx", {"Jan": JANUARY, "Feb": longer}), sheet="Jan + Feb")
    assert layout_of(saved) == ["component", "date", "downtimeh", "equipe2", "machine"]


def earlier(layout, **log_settings):
    return Contents("", settings={"log": log_settings}, layout=layout)


LAYOUT = ["component", "date", "downtimeh", "machine"]


@pytest.mark.parametrize(
    ("layout", "is_remembered"),
    [
        (LAYOUT, True),
        ([*LAYOUT[:3], "crew"], True),  # 3 headers of 5 are shared
        ([*LAYOUT, "crew", "cost", "shift"], False),  # 4 of 7
        ([], False),
    ],
)
def test_a_recipe_is_reused_if_three_fifths_of_the_headers_are_shared(layout, is_remembered):
    contents = remembered(study_of(csv("a.csv", stops(range(5)))), [earlier(layout, zero="none")])
    expected = ({"log": {"zero": "none"}}, layout) if is_remembered else None
    assert (contents and (contents.settings, contents.layout)) == expected


def test_the_most_similar_study_gives_only_what_is_about_the_layout():
    saved = study_of(xlsx("a.xlsx", {"Notes": NOTES, "Jan": JANUARY}))
    layout_settings = {"sheet": "Jan", "columns": {"asset": "Machine"}}
    left_out = ["Component!=NIL", "Component!~test"]
    conditions = [*left_out, "Component=Belt", "Machine!=Oven"]
    best = earlier(LAYOUT, **layout_settings, where=conditions, end="2023-12-31", confirm=True)
    others = [earlier(LAYOUT[:3], zero="none"), best, earlier(LAYOUT[1:], zero="none")]
    assert remembered(saved, others).settings == {"log": {**layout_settings, "where": left_out}}


def test_a_recipe_is_reused_without_its_sheet_if_that_sheet_is_gone():
    saved = study_of(xlsx("a.xlsx", {"Feb": FEBRUARY}))
    settings = {"decimal": "point", "zero": "none"}
    assert remembered(saved, [earlier(LAYOUT, sheet="Jan", **settings)]).settings == {
        "log": settings
    }


def test_no_recipe_is_reused_if_the_file_cannot_be_read_with_it():
    others = [earlier(LAYOUT, where=["Crew!=A"])]
    assert remembered(study_of(csv("a.csv", stops(range(5)))), others) is None
    assert remembered(study_of(upload("a.csv", b"")), others) is None
