"""What rows mean. Every expected value is worked out by hand."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import found, log_of, refused

import bathtub

JANUARY = {"start": "2024-01-01", "end": "2024-01-31"}


def row(log, **options):
    return bathtub.fleet(log, **options).groups.row(0, named=True)


def test_the_failure_that_opens_the_window_is_left_out_of_the_rate():
    log = log_of("Début;Durée (h)\n13/01/2024 00:30;2\n14/01/2024 00:30;4\n16/01/2024 00:30;6")
    assert row(log)["mtbf"] == pytest.approx((22 + 44) / 2)
    assert log.stops["tbf"].to_list() == [None, pytest.approx(22), pytest.approx(44)]


def test_the_first_life_counts_only_from_new_and_the_last_is_a_suspension():
    text = "Start,Downtime (h)\n" + "\n".join(f"2024-01-{day:02} 12:00,1" for day in (3, 7, 15, 20))
    for new, failures in ((False, 3), (True, 4)):
        life = bathtub.study(log_of(text, new_at_start=new, **JANUARY)).assets[0].life
        assert (life.failures, life.suspensions) == (failures, 1)


def test_a_stop_across_the_window_is_clipped():
    log = log_of(
        "Start,End\n2023-12-31 14:00,2024-01-01 06:00\n2024-01-31 20:00,2024-02-01 "
        "10:00\n2024-03-01 08:00,2024-03-01 09:00",
        **JANUARY,
    )
    assert log.downtime_hours == 6 + 4
    assert log.set_aside["outside-window"] == (4,)
    # The stop begun in December gives January hours, but no failure and no repair time.
    assert (row(log)["mtbf"], row(log)["mttr"]) == (744 - 10, 14)


def test_a_failure_during_planned_work_keeps_its_own_hours():
    log = log_of(
        "Type,Start,End\nPreventive,2024-01-13 00:30,2024-01-15 00:30\nBreakdown,2024-01-14 "
        "08:00,2024-01-14 11:00"
    )
    assert (log.to_dict()["stops"], log.failures, log.downtime_hours) == (1, 1, 48)
    assert log.stops.select("kind", "downtime").rows() == [("planned", 45), ("failure", 3)]
    assert row(log)["mttr"] == 3


def test_two_components_in_one_stop_share_its_downtime():
    log = log_of(
        "Start,End,Component\n2024-01-13 08:00,2024-01-13 10:00,Belt\n2024-01-13 09:00,2024-01-13 "
        "13:00,Motor"
    )
    groups = bathtub.fleet(log, "component").groups
    assert dict(groups.select("component", "downtime_hours").rows()) == {"Motor": 3, "Belt": 2}
    assert log.stops["rows"].to_list() == [[2, 3]]


def test_costs_of_parts_add_up_and_a_repeated_total_does_not():
    text = "OT;Date;Durée (h);Coût\n1;13/01/2024;2;{}\n1;13/01/2024;2;{}\n2;20/01/2024;1;5"
    assert log_of(text.format(10, 30)).stops["cost"].to_list() == [40, 5]
    assert log_of(text.format(40, 40)).stops["cost"].to_list() == [40, 5]


def test_equal_durations_with_no_date_are_no_repeats():
    assert log_of("Durée (h)\n4\n4\n2", period=100).downtime_hours == 10


def test_zero_means_not_filled_in():
    log = log_of("Date;Durée (h)\n13/01/2024;0\n20/01/2024;3\n25/01/2024;5")
    assert (log.failures, row(log)["mttr"], found(log, "zero-duration")[0].rows) == (3, 4, (2,))


def test_waiting_is_downtime_but_no_repair():
    log = log_of("TBF (h);Temps d'arrêt (h);TTR (h)\n100;10;2\n300;6;4")
    study = bathtub.study(log)
    ram = study.assets[0].ram
    assert (ram.mttr, ram.mean_waiting, ram.mdt) == (3, 5, 8)
    assert ram.availability_operational == pytest.approx(200 / 208)
    assert found(study, "waiting-dominates")


@pytest.mark.parametrize(
    ("cell", "unit"), [("90", "min"), ("5400", "s"), ("0,0625", "d"), ("1,5", "h")]
)
def test_the_unit_is_inferred_against_the_clock(cell, unit):
    log = log_of(
        f"Début;Fin;Durée\n13/01/2024 08:00;13/01/2024 09:30;{cell}\n20/01/2024 08:00;;{cell}"
    )
    assert log.downtime_hours == pytest.approx(3)
    assert found(log, "unit-inferred")[0].values["columns"] == [("Durée", unit)]


def test_a_unit_that_nothing_shows_is_said_and_can_be_given():
    assert found(log_of("Date;Durée\n13/01/2024;90"), "unit-assumed")
    assert log_of("Date;Durée\n13/01/2024;90", units={"downtime": "min"}).downtime_hours == 1.5


def test_day_first_follows_the_language_and_is_said():
    log = log_of("Date de panne;Durée (h)\n03/04/2024;1")
    assert (log.first.month, len(found(log, "dates-assumed"))) == (4, 1)
    refused("mixed-dates", log_of, "Date,Downtime (h)\n13/04/2024,1\n04/14/2024,1")


def test_offsets_and_clock_changes():
    assert log_of("Start,End\n2026-10-25T01:00+02:00,2026-10-25T04:00+01:00").downtime_hours == 4
    assert (
        log_of(
            "Start,End\n2026-10-25 01:00,2026-10-25 04:00", timezone="Europe/Paris"
        ).downtime_hours
        == 4
    )
    skipped = log_of("Start,End\n2026-03-29 02:30,2026-03-29 05:00", timezone="Europe/Paris")
    assert found(skipped, "clock-change")[0].rows == (2,)
    refused("bad-form", log_of, "TBF\n1", timezone="Mars/Olympus")


@pytest.mark.parametrize(
    ("calendar", "hours"),
    [
        ("lun-ven 8h-12h 14h-18h; sam 8h-12h", 44),
        ("mon,wed 22:00-06:00", 16),
        ("06:00-18:00", 84),
        ("mon-fri 08:00-16:00, sat 08:00-10:00", 42),
        ("sat-mon", 72),
    ],
)
def test_opening_hours(calendar, hours):
    log = log_of(
        "Start,Cost\n2024-01-03 09:00,5", calendar=calendar, start="2024-01-01", end="2024-01-07"
    )
    assert row(log)["running_hours"] == pytest.approx(hours)


def test_a_bad_calendar_is_refused():
    for calendar in ("someday 8-12", "mon 25:00-26:00", ""):
        refused("bad-form", log_of, "TBF\n1", calendar=calendar)


def test_an_hour_meter_gives_the_running_time_and_a_reset_is_left_out():
    log = log_of("Date;Compteur\n13/01/2024;1000\n13/02/2024;1300\n13/03/2024;20\n13/04/2024;120")
    assert (log.clock, row(log)["mtbf"], found(log, "meter-reset")[0].rows) == ("meter", 200, (4,))


def test_work_types():
    text = "Date;Type OT;Durée (h)\n" + "\n".join(
        f"{day}/01/2024;{kind};1"
        for day, kind in enumerate(
            ("Curatif", "Préventif", "Non planifié", "Coupure réseau", "ZM07", "Essai"), 13
        )
    )
    log = log_of(text)
    assert log.stops["kind"].to_list() == [
        "failure",
        "planned",
        "failure",
        "external",
        "failure",
        "planned",
    ]
    assert found(log, "unknown-types")[0].values["codes"] == ["ZM07"]
    assert log_of(text, types={"zm07": "planned"}).failures == 2
    assert log_of(text, where=["Type OT=curatif", "Type OT=ZM07"]).failures == 2
    assert log_of(text, where=["Type OT!=ZM07"]).set_aside["filtered"] == (6,)
    refused("nothing-matches", log_of, text, where=["Type OT=absent"])


def test_a_preventive_replacement_suspends_the_life_but_an_inspection_does_not():
    rows = [
        (2, "Corrective", "Repair"),
        (5, "Preventive", "Inspect"),
        (10, "Preventive", "Replace"),
        (13, "Corrective", "Repair"),
    ]
    text = "Start,Work type,Action,Component\n" + "\n".join(
        f"2024-01-{day:02},{kind},{action},Belt" for day, kind, action in rows
    )
    lives = bathtub.fleet(log_of(text, **JANUARY), "component")._workings.evidence.lives
    assert list(zip(lives.time / 24, lives.failed, strict=True)) == [
        (8, False),
        (3, True),
        (19, False),
    ]


def test_spellings_merge_and_near_misses_are_only_suggested():
    names = ["Pompe 1", "POMPE  1", "pompe1", "Pompe 1", "Pompe 2", "Compresseur", "Compreseur"]
    text = "Machine;Durée (h)\n" + "\n".join(f"{name};1" for name in names)
    log = log_of(text)
    assert log.assets == ("Compreseur", "Compresseur", "Pompe 1", "Pompe 2")
    assert found(log, "similar-labels")[0].values["pairs"] == [("Compreseur", "Compresseur")]
    assert len(log_of(text, merge={"compreseur": "Compresseur"}).assets) == 3


def test_costs_alone_give_a_pareto():
    pareto = bathtub.study(log_of("Cause;Coût\nFuite;100\nCasse;900\nFuite;50")).assets[0].pareto
    assert (pareto.rank_by, [(r.label, r.cost) for r in pareto.rows]) == (
        "cost",
        [("Casse", 900), ("Fuite", 150)],
    )


def test_alarms_that_exceed_the_calendar_give_no_availability():
    log = log_of(
        "Date;Alarme;Durée (h)\n13/01/2024;a;20\n13/01/2024;b;20\n13/01/2024;c;20\n14/01/2024;a;10"
    )
    assert found(log, "downtime-exceeds-window")
    assert (row(log)["availability"], log.downtime_hours) == (None, 34)


def test_notes_totals_and_strays_are_named():
    days = "\n".join(f"{day}/01/2024;2" for day in range(13, 23))
    log = log_of(f"Date;Durée (h)\n{days}\n13/01/2042;2\nFait par le service;\n;22")
    assert (log.rows, log.set_aside["note"], log.set_aside["sum"]) == (11, (13,), (14,))
    assert found(log, "stray-dates")[0].rows == (12,)


def test_one_finding_holds_all_the_rows_of_its_code_and_asset():
    log = log_of("Date;TTR (h)\n13/01/2024;x\n14/01/2024;1\nhier;2\n16/01/2024;3")
    assert [finding.rows for finding in found(log, "unread-cell")] == [(2, 4)]
    refusal = refused(
        "strict", log_of, "Date;TTR (h)\n13/01/2024;1\n14/01/2024;x\n15/01/2024;2", strict=True
    )
    assert (refusal.file, refusal.rows, refusal.column) == ("log.csv", (3,), "TTR (h)")


STOPS = st.lists(
    st.tuples(
        st.sampled_from("AB"),
        st.integers(0, 150),
        st.integers(1, 40),
        st.sampled_from(["Belt", "Motor"]),
        st.sampled_from(["Breakdown", "Preventive"]),
    ),
    min_size=1,
    max_size=14,
)


def timed_log(stops, **options):
    origin = dt.datetime(2024, 1, 1, 0, 30)
    lines = (
        f"{asset},{origin + dt.timedelta(hours=start)},{origin + dt.timedelta(hours=start + hours)},{part},{kind}"
        for asset, start, hours, part, kind in stops
    )
    return log_of("Asset,Start,End,Component,Work type\n" + "\n".join(lines), **options)


@given(STOPS, st.randoms())
def test_row_order_changes_nothing(stops, random):
    first, second = timed_log(stops), timed_log(random.sample(stops, len(stops)))
    assert first.stops.drop("rows").equals(second.stops.drop("rows"))
    assert bathtub.fleet(first, "asset,component").groups.equals(
        bathtub.fleet(second, "asset,component").groups
    )


@given(STOPS)
def test_downtime_is_the_union_inside_the_window_and_every_row_is_accounted_for(stops):
    stops = [*stops, ("A", 30, 1, "Belt", "Breakdown")]
    log = timed_log(stops, start="2024-01-02T00:30", end="2024-01-06T00:30")
    down = {
        (asset, hour)
        for asset, start, hours, *_ in stops
        for hour in range(start, start + hours)
        if 24 <= hour < 120
    }
    assert log.downtime_hours == pytest.approx(len(down))
    assert bathtub.fleet(log).groups["availability"].drop_nulls().is_between(0, 1).all()
    used = log.stops["rows"].explode().to_list()
    assert sorted([*used, *log.set_aside.get("outside-window", ())]) == list(
        range(2, len(stops) + 2)
    )


def test_one_order_over_several_days_and_rows_that_only_add_a_part():
    log = log_of(
        "OT;Date;Durée (h);Article;Qté\n1;13/01/2024;8;a;1\n;;;b;2\n1;15/01/2024;8;c;1\n"
        "1;15/06/2024;8;d;1\n2;16/06/2024;8;d;1"
    )
    assert log.stops["rows"].to_list() == [[2, 4], [5], [6]]
    assert (log.downtime_hours, log.set_aside["note"]) == (24, (3,))


def test_overlapping_alarms_are_counted_once_with_a_warning():
    log = log_of("Start,Alarm,Duration (h)\n2024-01-13 08:00,a,9\n2024-01-13 09:00,b,9")
    assert (log.downtime_hours, found(log, "overlapping-alarms")[0].severity) == (10, "warning")


def test_a_footnote_drops_no_asset_that_ran_well():
    text = "Machine;Début;Durée (h)\nA;13/01/2024 08:00;2\nB;13/03/2024 08:00;2\nExport GMAO;;"
    log = log_of(text, start="2024-03-01", end="2024-03-31")
    assert (log.assets, log.failures, log.set_aside["note"]) == (("A", "B"), 1, (4,))
