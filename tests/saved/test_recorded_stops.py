"""Stops that are recorded or corrected in the app reach the one log, whatever its layout."""

import datetime as dt
import random
from dataclasses import replace

import pytest

from bathtub.core.findings import Refusal
from bathtub.core.origin import origin_of
from bathtub.core.results import workings
from bathtub.history.recorded.recorded_stop import RecordedStop
from bathtub.saved.contents import Contents, Export, checked, tree_of
from bathtub.saved.follow import recorded_log
from bathtub.saved.next_export import with_export
from bathtub.saved.saved_study import SavedStudy

DAYS = range(1, 11)
TIMED = "Start,Machine,Component,Downtime (h)\n" + "".join(
    f"2026-03-{day:02} 08:00,P{1 + day % 2},Seal,2\n" for day in DAYS
)
IN_MINUTES = "Date;Machine;Type;Durée (min);Coût\n" + "".join(
    f"{day:02}/03/2026;P1;{'ZM01' if day > 1 else 'ZM02'};90;10,5\n" for day in DAYS
)


def at(day, hour=8, month=3):
    return dt.datetime(2026, month, day, hour)


def study(text, *stops, **settings):
    exports = [Export("log.csv", text)] if text else []
    contents = Contents("Plant", settings={"log": settings}, exports=exports)
    return with_stops(SavedStudy(contents, str.encode), *stops)


def with_stops(saved, *stops):
    by_key = {str(number): stop for number, stop in enumerate(stops)}
    return replace(saved, contents=replace(saved.contents, stops=by_key))


def fates(saved):
    return [fate for _, fate in sorted(recorded_log.placing(saved).fates.items())]


def codes(saved):
    return {finding.code for finding in saved.log().findings}


def correction(saved, start, **changes):
    exported = recorded_log.exported(saved)
    return replace(exported.as_recorded(exported.stops["start"].index_of(start)), **changes)


def test_a_stop_is_exact_beside_bare_dates_minutes_codes_and_decimal_commas():
    stop = RecordedStop("p1", at(11), end=at(11, 12), kind="external", cost=1.25)
    saved = study(IN_MINUTES, stop, types={"ZM01": "failure", "ZM02": "planned"})
    log = saved.log()
    assert (log.assets, log.failures, log.hours.planned, log.hours.external) == (("P1",), 9, 1.5, 4)
    assert log.stops["cost"].sum() == 106.25
    assert log.stops["rows"][-1].to_list() == [1001] == saved.table().rows[-1:].tolist()
    assert [source.name for source in origin_of(log).sources] == ["log.csv", "Recorded stops"]


def test_a_total_that_ends_the_export_is_still_no_stop():
    log = study(TIMED + ",,,20\n", RecordedStop("P9", at(11), hours=3)).log()
    assert (log.assets, log.failures, log.downtime_hours) == (("P1", "P2", "P9"), 11, 23)
    assert any("never name “P9”" in finding.message() for finding in log.findings)


def test_the_recorded_component_stands_in_a_log_of_free_text():
    texts = ["pump seal leaking badly", "motor bearing is noisy", "drive belt broken again"]
    rows = "".join(f"2026-03-{day:02},P1,{texts[day % 3]} on day {day}\n" for day in DAYS)
    stop = RecordedStop("P1", at(11), hours=2, component="Widget", text="motor is leaking", cost=9)
    saved = study("Date,Machine,Description\n" + rows, stop, free_text="read")
    assert saved.log().stops["component"][-1] == "Widget"
    # The export has no hours and no costs, so those of one stop must not pass for the total.
    assert (saved.log().downtime_hours, saved.log().stops["cost"].count()) == (None, 0)


def test_a_log_with_no_machine_takes_only_stops_of_that_machine():
    text = "Start,Downtime (h)\n" + "".join(f"2026-03-{day:02} 08:00,2\n" for day in DAYS)
    saved = study(text, RecordedStop("", at(11), hours=1), RecordedStop("P7", at(12), hours=1))
    assert (fates(saved), saved.log().failures) == (["counted", "other-machine"], 11)
    assert "recorded-unfit" in codes(saved)


def test_a_filter_on_the_machines_holds_for_recorded_stops():
    stops = [RecordedStop(name, at(11), hours=1) for name in ("P1", "P3")]
    saved = study(TIMED, *stops, where=["Machine!=P1"])
    assert (fates(saved), saved.log().assets) == (["outside", "counted"], ("P2", "P3"))


@pytest.mark.parametrize(
    ("text", "obstacle"),
    [
        ("TBF (h)\n100\n200\n150\n", "undated"),
        ("Date,TBF (h)\n2026-03-01,100\n2026-03-09,150\n2026-03-20,200\n", "tbf"),
    ],
)
def test_a_log_that_cannot_take_a_stop_says_so(text, obstacle):
    log = study(text, RecordedStop("", at(21), hours=1)).log()
    unfit = [each.values["obstacle"] for each in log.findings if each.code == "recorded-unfit"]
    assert (log.failures, unfit) == (3, [obstacle])


@pytest.mark.parametrize("start", [at(1, month=9), dt.datetime(2025, 3, 5)])
def test_a_silence_is_not_running_time_until_the_user_vouches_for_it(start):
    far = RecordedStop("P1", start, hours=1)
    alone, saved = study(TIMED).log(), study(TIMED, far)
    assert workings(saved.log()).window == workings(alone).window
    assert workings(saved.log()).plant.mtbf == workings(alone).plant.mtbf
    assert saved.log().failures == 11
    assert "recorded-apart" in codes(saved)
    vouched = with_stops(saved, replace(far, no_gap=True))
    assert {start, start + dt.timedelta(hours=1)} & set(workings(vouched.log()).window)
    assert not {"recorded-apart", "stray-dates"} & codes(vouched)


def test_a_lone_stop_gives_no_availability():
    saved = study("", RecordedStop("P1", at(4), hours=3))
    assert (saved.log().hours.running, saved.log().hours.failure) == (None, 3)
    assert "recorded-few" in codes(saved)
    assert (
        study("", *(RecordedStop("P1", at(day), hours=3) for day in (4, 5))).log().hours.running
        == 21
    )


def test_a_meter_does_not_bring_the_silence_back():
    rows = "".join(f"2026-03-{day:02},P1,{1000 + 10 * day}\n" for day in DAYS)
    far = RecordedStop("P1", at(1, month=9), meter=3000)
    saved = study("Date,Machine,Hour meter\n" + rows, far)
    assert (saved.log().clock, workings(saved.log()).plant.mtbf) == ("meter", 10)
    assert workings(with_stops(saved, replace(far, no_gap=True)).log()).plant.mtbf == 199


@pytest.mark.parametrize("text", [TIMED, IN_MINUTES])
def test_a_stop_that_an_export_holds_counts_once_unless_it_is_another(text):
    stop = RecordedStop("P1", at(4, 7), hours=0.5)
    saved = study(text, stop, columns={"type": ""})
    assert (saved.log().failures, fates(saved)) == (10, ["exported"])
    assert "recorded-in-export" in codes(saved)
    assert with_stops(saved, replace(stop, distinct=True)).log().failures == 11


def test_one_exported_stop_stands_for_one_recorded_stop():
    stops = [RecordedStop("P1", at(4, hour), hours=hours) for hour, hours in ((7, 3), (15, 1.5))]
    assert fates(study(IN_MINUTES, *stops, columns={"type": ""})) == ["counted", "exported"]


def test_a_correction_outlasts_an_export_that_repeats_its_row():
    saved = study(TIMED)
    longer = correction(saved, at(9), hours=5, component="Motor", asset="P1")
    saved = with_stops(saved, longer, correction(saved, at(10), kind="none"))
    later = "".join(f"2026-03-{day} 08:00,P1,Seal,2\n" for day in (11, 12))
    header, *rows = TIMED.splitlines(keepends=True)
    text = header + "".join(rows[-3:]) + later
    saved = replace(saved, contents=with_export(saved, [Export("next.csv", text)]))
    assert saved.contents.news.counts["new"] == 2
    assert (saved.log().failures, saved.log().downtime_hours) == (11, 25)
    stops = saved.log().stops.filter(start=at(9))
    assert stops.select("asset", "component", "downtime").rows() == [("P1", "Motor", 5)]


def test_a_correction_whose_stop_is_gone_changes_nothing_and_says_so():
    longer = correction(study(TIMED), at(9), hours=5)
    saved = study(TIMED.replace("03-09 08:00", "03-09 18:00"), longer)
    assert saved.log().downtime_hours == 20
    assert "recorded-correction-lost" in codes(saved)


def test_a_correction_finds_its_own_cell_in_a_sheet_with_a_column_for_each_machine():
    text = "Date,Press,Lathe\n" + "".join(f"2026-03-{day:02},1,2\n" for day in DAYS)
    saved = study(text, unpivot="B:C", units={"downtime": "h"})
    exported = recorded_log.exported(saved)
    position = exported.stops.filter(asset="Lathe", start=at(4, 0))["position"].item()
    saved = with_stops(saved, replace(exported.as_recorded(position), hours=7))
    by_machine = saved.log().stops.select("asset", "downtime").group_by("asset").sum()
    assert dict(by_machine.rows()) == {"Press": 10, "Lathe": 25}


def test_random_stops_add_up_with_or_without_an_export():
    chance = random.Random(28)
    for text, count in (("", 1), ("", 2), ("", 7), (TIMED, 5)):
        stops = [
            RecordedStop(
                chance.choice(["P1", "Total", "12"]),
                at(11 + day, chance.randrange(12)),
                hours=chance.randrange(1, 40) / 4,
                kind=chance.choice(["failure", "planned", "external"]),
            )
            for day in range(count)
        ]
        log = study(text, *stops).log()
        assert log.failures == 10 * bool(text) + sum(stop.kind == "failure" for stop in stops)
        assert log.downtime_hours == 20 * bool(text) + sum(stop.hours for stop in stops)


@pytest.mark.parametrize(
    "change",
    [
        {"end": "2026-03-01T00:00:00"},
        {"start": "0001-01-01T00:00:00"},
        {"hours": -1},
        {"start": "2026-03-04T08:00:00Z"},
    ],
)
def test_a_backup_with_an_impossible_stop_is_refused(change):
    tree = tree_of(study("", RecordedStop("P1", at(4))).contents)
    assert checked(tree).stops["0"].start == at(4)
    tree["stops"]["0"] |= change
    with pytest.raises(Refusal):
        checked(tree)
