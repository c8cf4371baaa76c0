"""The ledger of hours. Expected values are worked out by hand, or by walking through every hour."""

import datetime as dt
from collections import Counter

import openpyxl
import polars as pl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from samples import COMPRESSOR, found, log_of, through_libreoffice

import bathtub
from bathtub.evidence.plant_forecast import Expected, is_too_wide
from bathtub.report.builders import build_document
from bathtub.report.writers.page_layout import lay_out

HOUR = dt.timedelta(hours=1)
KINDS = ("failure", "planned", "external")
TYPES = {kind.title(): kind for kind in KINDS}
COLUMNS = {"failure": "downtime_hours", "planned": "planned_hours", "external": "external_hours"}
MARCH = {"start": "2025-03-01", "end": "2025-03-31"}


def log_of_stops(stops, **options):
    """From (machine, kind, start, hours)."""
    lines = ["Machine;Type;Start;End"]
    for machine, kind, start, hours in stops:
        start = dt.datetime.fromisoformat(start) if isinstance(start, str) else start
        end = start + hours * HOUR
        lines.append(f"{machine};{kind.title()};{start:%Y-%m-%d %H:%M};{end:%Y-%m-%d %H:%M}")
    columns = {"asset": "Machine", "type": "Type", "start": "Start", "end": "End"}
    types = {name: kind for name, kind in TYPES.items() if any(stop[1] == kind for stop in stops)}
    return log_of("\n".join(lines), columns=columns, types=types, **options)


def months_of(log):
    return {row["month"]: row for row in bathtub.fleet(log, "month").groups.to_dicts()}


def page_of(result, tmp_path):
    bathtub.write_report(result, tmp_path / "report.html", lang="en")
    return " ".join((tmp_path / "report.html").read_text("utf-8").split())


# The mill is stopped from 08:00 to 20:00 on 3 March: 4 h of failure, 6 h planned, 2 h of outage.
THREE_KINDS = [
    ("Mill", "external", "2025-03-03 08:00", 12),
    ("Mill", "planned", "2025-03-03 09:00", 9),
    ("Mill", "failure", "2025-03-03 15:00", 4),
    ("Mill", "failure", "2025-03-20 06:00", 8),
    ("Kiln", "failure", "2025-03-10 00:00", 3),
]


def test_where_stops_overlap_a_failure_comes_first_and_then_planned_work():
    hours = log_of_stops(THREE_KINDS, **MARCH).hours
    assert (hours.watched, hours.running) == (2 * 744, 2 * 744 - 23)
    assert (hours.failure, hours.planned, hours.external) == (15, 6, 2)


def test_availability_is_given_for_all_stops_and_for_failures_alone():
    ram = bathtub.study(log_of_stops(THREE_KINDS, assets=["Mill"], **MARCH)).assets[0].ram
    assert ram.availability_observed == pytest.approx(724 / 744)
    assert ram.availability_failures_only == pytest.approx(724 / 736)
    assert (ram.mtbf_observed, ram.mdt) == (362, 6)


def test_a_report_shows_the_arithmetic_and_says_that_rows_were_merged(tmp_path):
    page = page_of(bathtub.study(log_of_stops(THREE_KINDS, assets=["Mill"], **MARCH)), tmp_path)
    assert "744 h watched − 12 h of failures − 6 h planned − 2 h of outside causes = 724 h" in page
    assert "MTBF = 724 h ÷ 2 failures = 362 h" in page
    assert "2 rows repeat, touch or overlap others" in page
    assert "From the hours watched to the MTBF" in page


def test_the_printed_subtraction_holds_to_its_last_digit(tmp_path):
    stops = [
        ("Mill", kind, f"2025-03-1{day} 08:00", 4 / 3) for day, kind in enumerate(KINDS, start=3)
    ]
    page = page_of(bathtub.study(log_of_stops(stops, **MARCH)), tmp_path)
    assert "− 1.33 h of failures − 1.33 h planned − 1.33 h of outside causes = 740.01 h" in page


def test_a_cleaned_log_reads_back_to_the_same_hours(cli, cli_json, tmp_path):
    lines = ["Machine;Type;Start;Downtime (h)"]
    lines += [f"Mill;{kind};{start};{hours}" for _, kind, start, hours in THREE_KINDS[:4]]
    (tmp_path / "log.csv").write_text("\n".join(lines))
    cli("check", "log.csv", "--type", "external=external", "--out", "checked")
    hours = cli_json("check", "checked/cleaned.csv")["log"]["hours"]
    assert (hours["failure"], hours["planned"], hours["external"]) == (12, 6, 2)


def test_the_hours_in_excel_follow_an_edited_stop(tmp_path):
    path = tmp_path / "report.xlsx"
    bathtub.write_report(bathtub.study(log_of_stops(THREE_KINDS, **MARCH)), path, lang="en")
    book = openpyxl.load_workbook(path)
    stops = next(sheet for sheet in book if "In the MTBF" in [cell.value for cell in sheet[1]])
    hours = [cell.value for cell in stops[1]].index("Hours stopped")
    next(row[hours] for row in stops if row[hours].value == 8).value = 18
    book.save(path)
    sheet = openpyxl.load_workbook(through_libreoffice(path), data_only=True)["Hours"]
    rows = {row[1]: row[2:] for row in sheet.iter_rows(values_only=True)}
    assert rows["Mill"] == pytest.approx((744, 22, 6, 2, 714, 714, 2, 357, 714 / 744, 714 / 736))
    assert rows["All assets"][:8] == (1488, 25, 6, 2, 1455, 1455, 3, 485)


def test_a_stop_counts_in_the_month_it_began_and_its_hours_where_they_were_spent():
    stops = [
        ("Press", "failure", "2025-02-03 00:00", 2),
        ("Press", "failure", "2025-02-27 06:00", 66),
        ("Press", "failure", "2025-03-10 00:00", 4),
        ("Press", "failure", "2025-03-20 00:00", 6),
        ("Press", "failure", "2025-04-02 00:00", 1),
    ]
    whole = log_of_stops(stops)
    march = months_of(whole)["2025-03"]
    review = bathtub.review(whole, month="2025-03").indicators
    ram = bathtub.study(log_of_stops(stops, **MARCH)).assets[0].ram
    expected = (24 + 4 + 6, (744 - 34) / 2, 5)
    assert (march["downtime_hours"], march["mtbf"], march["mttr"]) == pytest.approx(expected)
    assert [review[name].value for name in ("downtime_hours", "mtbf", "mttr")] == pytest.approx(
        expected
    )
    assert (ram.hours.failure, ram.mtbf_observed, ram.mttr) == expected


def test_the_months_of_a_log_of_running_times_are_called_approximate(tmp_path):
    page = page_of(bathtub.study(bathtub.read_log(COMPRESSOR)), tmp_path)
    # From January 2007 to February 2014.
    assert "The last 24 months, of 86." in page and "they were spread evenly" in page


def test_a_long_last_stop_makes_no_month_of_its_own():
    stops = [("Press", "failure", f"2025-03-{day:02} 00:00", 2) for day in (1, 9, 18)]
    fleet = bathtub.fleet(
        log_of_stops([*stops, ("Press", "failure", "2025-03-30 06:00", 96)]), "month"
    )
    assert fleet.groups.select("month", "failures", "downtime_hours").rows() == [
        ("2025-03", 4, 102)
    ]
    assert found(fleet, "last-period-runs-on")


def test_a_last_row_at_midnight_on_the_first_belongs_to_its_own_month():
    months = months_of(log_of("Date;Fault\n2025-03-13;Leak\n2025-03-20;Jam\n2025-04-01;Leak"))
    assert {month: row["failures"] for month, row in months.items()} == {"2025-03": 2, "2025-04": 1}


def test_a_log_with_no_durations_has_no_hours_stopped_and_no_availability():
    log = log_of("Date;Fault\n2025-03-13;Leak\n2025-03-20;Jam\n2025-03-29;Leak")
    ram = bathtub.study(log).assets[0].ram
    assert log.hours.failure is ram.availability_observed is ram.availability_failures_only is None
    assert months_of(log)["2025-03"]["availability"] is None


def test_unread_hours_run_leave_that_time_between_failures_unknown():
    shifts = ["8;0", "8;1", "8;0", "?!;0", "8;1", "7;0", "8;1", "8;0", "8;0", "6;1"]
    lines = [f"2025-03-{13 + number};{shift}" for number, shift in enumerate(shifts)]
    columns = {"start": "Date", "tbf": "Hours run", "count": "Failures"}
    log = log_of("\n".join(["Date;Hours run;Failures", *lines]), columns=columns)
    assert log.stops["tbf"].to_list()[1:] == [None, 15, 22]
    assert bathtub.fleet(log).groups["mtbf"][0] == pytest.approx((16 + 15 + 22) / 3)
    assert found(log, "unread-cell")[0].rows == (5,)


def failing_every_third_day(long_hours, kind="failure", skipped=(), more=()):
    """Thirty stops of 2 h, of which the eleventh is long."""
    days = sorted({*range(0, 90, 3), *more} - {*skipped})
    first = dt.datetime(2025, 1, 1, 8)
    return [
        (
            "Lathe",
            kind if day == 30 else "failure",
            first + 24 * day * HOUR,
            2 + (day == 30) * (long_hours - 2),
        )
        for day in days
    ]


def with_other_long_stops(stops):
    """So that the long stop is not taken for a slip of the pen."""
    return [
        *stops,
        *((f"Saw {number}", "failure", "2025-01-05 00:00", 100 + number) for number in range(4)),
    ]


@pytest.mark.parametrize("kind", ["failure", "planned"])
def test_an_order_left_open_ends_at_the_next_failure(kind):
    stops = with_other_long_stops(failing_every_third_day(240, kind))
    log = log_of_stops(stops, assets=["Lathe"])
    assert log.downtime_hours == 29 * 2 + 72
    assert log.failures == 29 + (kind == "failure")
    (finding,) = found(log, "order-left-open")
    assert (finding.rows, finding.values["hours"]) == ((12,), 240)


@pytest.mark.parametrize("option", [{"open_orders": "keep"}, {"outliers": "keep"}])
def test_the_user_may_keep_an_open_order(option):
    stops = with_other_long_stops(failing_every_third_day(240))
    log = log_of_stops(stops, assets=["Lathe"], **option)
    assert (log.downtime_hours, log.failures) == (26 * 2 + 240, 27)
    assert not found(log, "order-left-open")


@pytest.mark.parametrize(
    "stops",
    [
        failing_every_third_day(200),
        failing_every_third_day(960, skipped=set(range(33, 70, 3)) - {39, 51, 63}),
        failing_every_third_day(200, skipped=range(3, 30), more=range(31, 39)),
    ],
    ids=["failures on two days only", "far fewer than usual", "far more than usual"],
)
def test_a_long_stop_is_believed_unless_the_machine_fails_at_its_usual_pace(stops):
    assert not found(log_of_stops(with_other_long_stops(stops)), "order-left-open")


def test_the_usual_pace_is_taken_over_planned_work_too():
    """Four failures in two years, three of them during one overhaul: that is no usual pace."""
    rounds = [("Shop", "planned", dt.datetime(2024, 1, 1) + 720 * n * HOUR, 90) for n in range(24)]
    failures = [("Shop", "failure", f"2024-07-{day:02} 09:00", 1) for day in (3, 8, 9, 24)]
    overhaul = ("Shop", "planned", "2024-07-02 08:00", 400)
    assert not found(log_of_stops([*rounds, overhaul, *failures]), "order-left-open")


def test_the_verdict_names_an_open_order_before_a_stray_date(tmp_path):
    stray = ("Lathe", "failure", "2052-02-10 08:00", 2)
    log = log_of_stops([*with_other_long_stops(failing_every_third_day(240)), stray])
    assert found(log, "stray-dates")
    verdict = page_of(bathtub.study(log), tmp_path).split("How far to trust this.")[1]
    assert "left open" in verdict.split("</p>")[0]


def test_a_month_of_a_few_days_stays_off_the_chart_of_the_mtbf():
    days = ["01-30", "02-03", "02-17", "03-05", "03-21", "04-02", "04-28"]
    stops = [(name, "failure", f"2025-{day} 08:00", 2) for name in ("Mill", "Kiln") for day in days]
    chapters = lay_out(build_document(bathtub.fleet(log_of_stops(stops)), "en"))
    blocks = [item.block for chapter in chapters for item in chapter.items]
    (chart,) = [block for block in blocks if getattr(block, "name", "") == "monthly"]
    assert chart.draw.keywords["months"]["month"].dt.month().to_list() == [2, 3, 4]


def test_a_date_range_keeps_a_row_whose_date_was_repaired():
    rows = [f"2025-03-{day:02} 08:00;2025-03-{day:02};1" for day in range(1, 29)]
    rows[9] = "2052-03-10 08:00;2025-03-10;1"
    text = "\n".join(["Start;Request date;Downtime (h)", *rows])
    week = log_of(text, start="2025-03-08", end="2025-03-14")
    assert (week.failures, week.hours.failure) == (7, 7)


def test_a_date_range_names_the_undated_rows_that_it_leaves_out():
    text = "Start;Downtime (h)\n2025-03-13 08:00;1\n;5\n2025-03-14 08:00;2\n2025-03-20 08:00;3"
    log = log_of(text, **MARCH)
    assert (log.hours.failure, found(log, "undated-left-out")[0].rows) == (6, (3,))
    assert months_of(log_of(text))[None]["downtime_hours"] == 5


@pytest.mark.parametrize(
    ("bounds", "failures", "too_wide"),
    [((100, 0, 240), 20, False), ((100, 0, 260), 20, True), ((10, 0, 90), 1, False)],
)
def test_bounds_wider_than_two_and_a_half_times_the_forecast_say_nothing(
    bounds, failures, too_wide
):
    assert is_too_wide(Expected(*bounds), failures) is too_wide


def test_a_report_says_too_uneven_in_place_of_such_bounds(tmp_path):
    first = dt.datetime(2024, 1, 1)
    stops = [
        ("Press", "failure", first + 240 * n * HOUR, 200 if n % 20 == 7 else 0.1) for n in range(60)
    ]
    assert "too uneven to forecast" in page_of(bathtub.study(log_of_stops(stops)), tmp_path).lower()


FIRST_DAY = dt.datetime(2025, 1, 20)
CALENDARS = {
    None: lambda hour: True,
    "mon-fri 06:00-22:00": lambda hour: hour.weekday() < 5 and 6 <= hour.hour < 22,
    "mon-sat 08:00-12:00": lambda hour: hour.weekday() < 6 and 8 <= hour.hour < 12,
}
random_stops = st.lists(
    st.tuples(
        st.sampled_from(["Mill", "Kiln", "Fan"]),
        st.sampled_from(["failure", *KINDS]),
        # Stops crowd around the ends of January and February, so that they overlap there.
        st.builds(int.__add__, st.sampled_from([0, 200, 880]), st.integers(0, 150)).map(
            lambda hours: FIRST_DAY + hours * HOUR
        ),
        st.integers(1, 90),
    ),
    min_size=3,
    max_size=14,
    unique_by=lambda stop: (stop[0], stop[2]),
)


def walk_through_the_hours(stops, first, last, is_open):
    """The hours of each machine, month and kind."""
    counts = Counter()
    for machine in {stop[0] for stop in stops}:
        for hour in filter(is_open, (first + n * HOUR for n in range((last - first) // HOUR))):
            kinds = [
                kind
                for name, kind, start, hours in stops
                if name == machine and start <= hour < start + hours * HOUR
            ]
            counts[machine, f"{hour:%Y-%m}", min(kinds, key=KINDS.index, default="running")] += 1
    return counts


@settings(max_examples=40)
@given(random_stops, st.sampled_from(list(CALENDARS)), st.integers(-3, 12), st.integers(13, 50))
def test_every_hour_is_where_a_walk_through_the_window_finds_it(stops, calendar, first, last):
    first, last = (FIRST_DAY + dt.timedelta(days) for days in (first, last))
    is_open = CALENDARS[calendar]
    assume(any(first <= stop[2] < last and is_open(stop[2]) for stop in stops))
    dates = {"start": f"{first:%Y-%m-%d}", "end": f"{last - HOUR:%Y-%m-%d}"}
    log = log_of_stops(stops, calendar=calendar, outliers="keep", presence="always", **dates)
    expected = walk_through_the_hours(stops, first, last, is_open)
    for row in bathtub.fleet(log, ["month", "asset"]).groups.to_dicts():
        for kind, column in {**COLUMNS, "running": "running_hours"}.items():
            wanted = expected.pop((row["asset"], row["month"], kind), 0)
            assert row[column] == pytest.approx(wanted, abs=1e-4), (row, kind)
    assert not expected


@settings(max_examples=40)
@given(
    random_stops,
    st.sampled_from(list(CALENDARS)),
    st.sampled_from([{}, {"start": "2025-01-01"}, {"end": "2025-03-20"}, {"overlaps": "separate"}]),
)
def test_any_split_by_asset_month_or_kind_adds_up_to_the_whole(stops, calendar, options):
    assume(sum(CALENDARS[calendar](stop[2]) for stop in stops) > 1)
    log = log_of_stops(stops, calendar=calendar, **options)
    whole = log.hours
    assert whole.watched == pytest.approx(
        whole.running + whole.failure + whole.planned + whole.external
    )
    for by in (["asset"], ["month"], ["week"], ["month", "asset"]):
        groups = bathtub.fleet(log, by).groups
        assert groups["failures"].sum() == log.failures
        for kind, column in {**COLUMNS, "watched": "watched_hours"}.items():
            assert groups[column].sum() == pytest.approx(getattr(whole, kind), abs=1e-4), (by, kind)
    for kind in KINDS:
        of_kind = log.stops.filter(pl.col("kind") == kind)["downtime"].sum()
        assert of_kind == pytest.approx(getattr(whole, kind), abs=1e-4)
