"""Which stops of a new log are new, changed, already known or gone."""

import pytest
from samples import day, log_of, stream

import bathtub
from bathtub.saved.contents import StopNews
from bathtub.saved.stop_changes import compare_stops, longest_stops

HEAD = "Start;Machine;Component;Downtime (h);Cost;Work order;Work type"
# Each of these stops is in both logs.
STEADY = [
    "2024-01-13 08:00:00;Saw;Fan;1;5;WO-1;Breakdown",
    "2024-03-20 08:00:00;Oven;Fan;1;5;;Breakdown",
]
STOP = "2024-02-14 08:00:10;Saw;Belt;2.5;70;WO-2;Breakdown"


def compared(old_lines, new_lines, head=HEAD, steady=STEADY, **options):
    logs = (
        log_of("\n".join([head, *steady, *lines]), **options) for lines in (old_lines, new_lines)
    )
    return compare_stops(*logs)


def counts(stops):
    return {status: frame.height for status, frame in stops.items() if frame.height}


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ("2.5", "2.504", "known"),
        ("2.5", "2.51", "changed"),
        (";70;", ";71;", "changed"),
        ("Belt", "BELT", "known"),
        ("Belt", "Pump", "changed"),
        ("Breakdown", "Preventive", "changed"),
        ("08:00:10", "08:00:50", "known"),
        # The work order says that this is the same stop.
        ("08:00:10", "08:01:10", "changed"),
        ("Saw", "Oven", "changed"),
    ],
)
def test_a_stop_is_known_or_has_changed(old, new, status):
    expected = {"known": 3} if status == "known" else {"known": 2, "changed": 1}
    assert counts(compared([STOP], [STOP.replace(old, new)])) == expected


@pytest.mark.parametrize("hours", ["5;2", "4;3"])
def test_the_downtime_and_the_repair_time_are_each_compared(hours):
    head, steady = "Date;Machine;Downtime (h);Repair time (h)", ["2024-01-13;Saw;3;1"]
    stops = compared(["2024-02-14;Saw;4;2"], [f"2024-02-14;Saw;{hours}"], head, steady)
    assert counts(stops) == {"known": 1, "changed": 1}


def test_a_changed_stop_shows_both_downtimes():
    stops = compared([STOP], [STOP.replace("2.5", "4").replace("WO-2", "WO-9")])
    assert longest_stops(stops["changed"]) == [
        StopNews("Saw", "2024-02-14T08:00:10", "Belt", 4, 2.5)
    ]


@pytest.mark.parametrize(("old_order", "new_order"), [("", ""), ("WO-2", "WO-3")])
def test_a_stop_on_another_day_without_the_same_order_is_another_stop(old_order, new_order):
    old, new = STOP.replace("WO-2", old_order), STOP.replace("WO-2", new_order)
    stops = compared([old], [new.replace("02-14", "02-15")])
    assert counts(stops) == {"known": 2, "new": 1, "gone": 1}
    assert longest_stops(stops["gone"]) == [StopNews("Saw", "2024-02-14T08:00:10", "Belt", 2.5)]


def test_a_stop_that_ran_past_the_end_of_the_old_log_has_not_changed():
    # The oven's stop of 900 h starts two days before the old log ends, and so is cut short there.
    saw = [f"{day(number)};Saw;1" for number in range(45)]
    oven = f"{day(29, hours=-48)};Oven;900"
    stops = compared([*saw[:30], oven], [*saw, oven], "Date;Machine;Downtime (h)", [])
    assert counts(stops) == {"known": 31, "new": 15}


def test_without_dates_stops_are_paired_one_to_one_by_their_figures():
    # 10 h is there twice, then three times. 20 h is the same to the hundredth. 30 h has changed.
    old, new = ["10;1", "10;1", "20;1", "30;1"], ["10;1", "10;1", "10;1", "20.004;1", "30;2"]
    stops = compared(old, new, "TBF (h);Downtime (h)", [])
    assert counts(stops) == {"known": 3, "new": 2, "gone": 1}


def test_a_log_with_dates_is_compared_with_a_log_without_them_by_its_times_between_failures():
    dated = log_of("Date;TBF (h)\n2024-01-13;100\n2024-01-23;240\n2024-02-17;600")
    undated = bathtub.read_log(stream("TBF (h)\n100\n240\n600", "another name.csv"))
    assert counts(compare_stops(dated, undated)) == {"known": 3}
    assert counts(compare_stops(undated, dated)) == {"known": 3}


def test_free_text_is_compared_by_its_wording():
    def lines(last):
        texts = ("belt broken again", "pump is leaking oil", "the chain was jammed", last)
        return [f"2024-01-{13 + number};Saw;{text};1" for number, text in enumerate(texts)]

    head = "Date;Machine;Description;Downtime (h)"
    stops = compared(lines("valve worn"), lines("valve worn, told Ann"), head, [], free_text="read")
    assert counts(stops) == {"known": 3, "changed": 1}
    assert longest_stops(stops["changed"])[0].label == "valve worn, told Ann"


def test_the_fifteen_longest_stops_are_shown_and_an_unknown_length_comes_last():
    lines = [
        f"2024-02-{date:02} 01:00:00;Saw;Belt;{date - 1 or ''};5;;Breakdown"
        for date in range(1, 18)
    ]
    shown = longest_stops(compared([], lines)["new"])
    assert [stop.hours for stop in shown] == list(range(16, 1, -1))


def test_a_stop_of_unknown_length_is_still_known():
    stops = compared([STOP.replace("2.5", "")], [STOP.replace("2.5", "")], timezone="UTC")
    assert counts(stops) == {"known": 3}
    assert [stop.hours for stop in longest_stops(stops["known"])] == [1, 1, None]
