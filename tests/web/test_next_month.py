"""Adding an export in the app, and following a figure to the stops behind it."""

import datetime as dt
import re

import pytest
from browsing import Tab, add, links, new_study, words
from samples import SHOT_BLASTER, stream, workbook

import bathtub

HEAD = "Date;Machine;Component;Crew;Downtime (h)"
PARTS = ("Belt", "Bearing", "Belt")


def rows(first, last, hours=None):
    """Return a log of the stops numbered from `first` up to, but not including, `last`.

    There is a stop every third day, on two machines in turn. A stop lasts an hour, unless `hours`
    gives another downtime for its number.
    """
    days = {n: dt.date(2024, 1, 1) + dt.timedelta(days=3 * n) for n in range(first, last)}
    lines = (
        f"{day};{('Saw', 'Oven')[n % 2]};{PARTS[n % 3]};{'AB'[n % 4 // 3]};{(hours or {}).get(n, 1)}"
        for n, day in days.items()
    )
    return "\n".join([HEAD, *lines])


def total(client, address):
    """Return the total line of a list of stops, such as "70 stops, 74 h"."""
    return " ".join(re.search(r'id="total">([^<]*)', client.get(address).text)[1].split())


@pytest.fixture
def study(client):
    return new_study(client, rows(0, 60))


@pytest.mark.parametrize(
    ("first", "how"), [(0, "whole history"), (55, "together"), (30, "together")]
)
def test_an_export_brings_new_changed_and_known_stops(client, study, first, how):
    page = words(add(client, study, rows(first, 70, {57: 5})))
    assert how in page
    assert "New stops 10 Changed 1 Already known 59" in page and "Oven Belt 1 5" in page
    assert total(client, f"{study}/stops") == "70 stops, 74 h"
    assert client.get(f"{study}/open").url.path == f"{study}/dashboard"


def test_a_stop_that_was_deleted_at_the_source_is_shown(client, study):
    lines = rows(0, 70).splitlines()
    assert "No longer there 1" in words(add(client, study, "\n".join(lines[:9] + lines[10:])))


def test_another_lines_history_is_added_and_replaces_nothing(client, study):
    add(client, study, rows(0, 60).replace("Saw", "Kiln").replace("Oven", "Lathe"))
    assert total(client, f"{study}/stops") == "120 stops, 120 h"


@pytest.mark.parametrize(
    ("text", "message"),
    [(rows(0, 60), "this very file"), ("Part;Price\nBolt;3\nNut;2", "nothing was added")],
)
def test_what_cannot_be_added_is_refused(client, study, text, message):
    assert message in add(client, study, text).text
    assert total(client, f"{study}/stops") == "60 stops, 60 h"


def test_dates_never_hide_new_stops_in_silence(client, study):
    Tab(client, f"{study}/study").send({"end": "2024-07-05"})
    assert "7 new stops lie outside" in words(add(client, study, rows(60, 70)))
    assert "limited to the dates" in client.get(f"{study}/review").text
    client.post(f"{study}/check", data={"answer": "window="})
    assert total(client, f"{study}/stops") == "70 stops, 70 h"


def test_only_new_questions_are_put(client):
    def typed(first, last, code):
        head, *lines = rows(first, last).splitlines()
        return "\n".join(
            [
                f"{head};Work type",
                *(f"{line};{code if n % 3 else 'Breakdown'}" for n, line in enumerate(lines)),
            ]
        )

    study = new_study(client, typed(0, 30, "Z7"))
    page = words(add(client, study, typed(30, 60, "Z9")))
    assert "What is “Z9”" in page and "What is “Z7”" not in page


def test_one_machines_files_do_not_become_two_machines(client):
    def lone(first, last):
        return re.sub(r";(Machine|Saw|Oven);", ";", rows(first, last))

    study = new_study(client, lone(0, 40), "january.csv")
    Tab(client, f"{study}/decide").send({"Detection, Belt": "4"})
    assert "New stops 20 Changed 0 Already known 40" in words(add(client, study, lone(40, 60)))
    assert "60 stops on 1 asset" in words(client.get(f"{study}/study"))
    assert Tab(client, f"{study}/decide").control("Detection, Belt").value == "4"


def test_a_workbook_whose_sheet_has_another_name(client):
    def book(name, first, last):
        cells = [line.split(";") for line in rows(first, last).splitlines()]
        return {
            "log": (
                f"{name}.xlsx",
                workbook({name: cells, "Notes": [["Who", "What"], ["a", "b"]]}).read(),
            )
        }

    study = client.post("/", files=book("Jan", 0, 30)).url.path.removesuffix("/check")
    client.post(f"{study}/check", data={"sheets": "Jan"})
    assert "New stops 10" in words(client.post(f"{study}/add", files=book("Feb", 30, 40)))


def test_scores_and_edits_follow_a_renamed_label_and_outlive_the_log(client, study):
    Tab(client, f"{study}/decide?asset=Saw").send(
        {"Detection, Belt": "4", "Detection, Bearing": "2"}
    )
    Tab(client, f"{study}/plan?asset=Saw").send(
        {"Frequency, Saw / Belt": "monthly", "Frequency, Saw / Bearing": "daily"}
    )
    Tab(client, f"{study}/check").send({"old-typed": "Belt", "new-typed": "Drive belt"})
    add(client, study, rows(0, 70).replace("Bearing", "Fuse"))
    sheet, plan = Tab(client, f"{study}/decide?asset=Saw"), Tab(client, f"{study}/plan?asset=Saw")
    assert [sheet.control(f"Detection, {part}").value for part in ("Drive belt", "Bearing")] == [
        "4",
        "2",
    ]
    # The scored row gives the bearing an inspection too, beside its edited exchange.
    for part, frequency in (("Drive belt", "monthly"), ("Bearing", "daily")):
        lists = plan.tree.xpath("//select[@aria-label=$name]", name=f"Frequency, Saw / {part}")
        assert lists[-1].value == frequency
    assert "Oven ·" not in words(client.get(f"{study}/plan?asset=Saw"))


def test_an_edited_task_stays_when_it_is_no_longer_proposed(client, study):
    Tab(client, f"{study}/plan?asset=Saw").send({"Frequency, Saw / Belt": "daily"})
    add(client, study, rows(0, 70).replace("Belt", "Fuse"))
    assert Tab(client, f"{study}/plan").control("Frequency, Saw / Belt").value == "daily"
    assert "No longer proposed" in client.get(f"{study}/plan").text


def test_a_corrected_stop_counts_once_on_the_command_line_too():
    files = [stream(rows(0, 60), "a.csv"), stream(rows(55, 70, {57: 5}), "b.csv")]
    assert bathtub.read_log(files).downtime_hours == 74


def test_each_number_leads_to_just_its_stops(client, study):
    assert f"{study}/component?component=Bearing" in links(client.get(f"{study}/study"))
    expected = {
        "asset=Saw&kind=failure": ("/study", 30),
        "component=Bearing&kind=failure": ("/component?component=Bearing", 20),
        "month=2024-01&kind=failure": ("/review?month=2024-01", 11),
    }
    for query, (path, count) in expected.items():
        assert f"{study}/stops?{query}" in links(client.get(study + path))
        assert total(client, f"{study}/stops?{query}") == f"{count} stops, {count} h"
    assert "Failures 10" in words(client.get(f"{study}/component?asset=Saw&component=Bearing"))
    stops = client.get(f"{study}/stops?month=2024-01&rising=1")
    first = next(link for link in links(stops) if "/rows" in link)
    assert "Row 2 · log.csv · Correct Date 2024-01-01 Machine Saw Component Belt Crew A" in words(
        client.get(first)
    )


def test_any_column_filters_and_assets_are_searched(client, study):
    assert total(client, f"{study}/stops?column=Crew&value=b") == "15 stops, 15 h"
    assert "45 stops, 45 h" in words(client.post(f"{study}/stops?column=Crew&value=A"))
    matches = links(client.get(f"{study}/study?find=OVE"))
    assert f"{study}/study?asset=Oven" in matches and f"{study}/study?asset=Saw" not in matches


def test_a_row_is_added_edited_in_full_and_removed(client, study):
    typed = {
        "asset": "Saw",
        "component": "Guard",
        "mode": "<b>Open</b>",
        "effect": "Cut",
        "severity": "4",
        "occurrence": "2",
        "detection": "3",
        "residual_detection": "1",
    }
    page = Tab(client, f"{study}/row").send(typed)
    assert "<b>Open</b>" not in page.text
    sheet = bathtub.read_fmeca(stream(client.get(f"{study}/download/fmeca.xlsx").content))
    assert (
        sheet.items[0].effect,
        sheet.items[0].criticality,
        sheet.items[0].residual_criticality,
    ) == ("Cut", 24, 8)
    address = next(link for link in links(page) if "key=added" in link)
    assert "Guard" not in Tab(client, address).send({"effect": ""}, removed="1").text


def test_labels_drawn_from_text_are_merged_and_it_holds_next_month(client):
    parts, faults = (
        ("belt", "chain", "pump", "valve"),
        ("broken", "worn", "noisy", "jammed", "loose"),
    )

    def worded(first, last):
        cells = [line.split(";") for line in rows(first, last).splitlines()[1:]]
        return "\n".join(
            [
                "Date;Machine;Description;Downtime (h)",
                *(
                    f"{date};{machine};{faults[n % 5]} {parts[n % 4]} again;1"
                    for n, (date, machine, *_) in enumerate(cells)
                ),
            ]
        )

    study = new_study(client, worded(0, 40))
    for old, new in (("Chain", "Belt"), ("Belt", "Drive")):
        client.post(f"{study}/labels", data={"old": old, "new": new})
    add(client, study, worded(40, 60))
    assert total(client, f"{study}/stops?component=Drive") == "30 stops, 30 h"


@pytest.mark.slow
def test_every_page_opens_and_names_no_flag(client):
    start = client.post("/?lang=fr", files={"log": ("a.csv", SHOT_BLASTER.read_bytes())})
    to_visit, kinds_visited = [start.url.path], set()
    while to_visit:
        address = to_visit.pop()
        kind = re.sub(
            r"(key|rows|month|sort|component|name)=[^&]*|#.*|&rising=1|&?kind=\w*", "", address
        )
        if re.search("/dashboard|/rows|/table", address):
            # Filters and points combine without end, so each parameter is followed once.
            kind = (address.partition("?")[0], *re.findall(r"[?&](\w+)", address)[-1:])
        if kind not in kinds_visited and not re.search(
            "download|lang=en|save=|chart.*component|component.*chapter", address
        ):
            kinds_visited.add(kind)
            page = client.get(address)
            assert page.status_code == 200, address
            if "html" in page.headers["content-type"]:
                assert not re.search(r"\s--[a-z]", words(page)), address
                to_visit += [link for link in links(page) if link.startswith("/s/")]
    assert len(kinds_visited) > 20


def test_like_machines_are_named_on_the_reading_page(client, study):
    Tab(client, f"{study}/check").send({"family": "Saw=Line; Oven=Line"})
    assert "“Line” (Oven and Saw)" in words(client.get(f"{study}/plan"))
