"""The dashboard's figures on small logs that are worked by hand."""

import datetime as dt

import pytest
from dashboard_checks import explorer_of, tiles
from samples import found, log_of, refused

import bathtub
from bathtub.analysis.dashboard.explorer import explore
from bathtub.analysis.dashboard.figures import Period
from bathtub.analysis.dashboard.filters import BLANK, Filters, Layout
from bathtub.analysis.dashboard.view import stops_of, view

# The belt's stop of 31 January spends 4 h in January and 6 h in February. On 10 March, two rows
# make one stop of 4 h.
PLANT = """
Machine,Start,Downtime (h),Type,Component,Cost,Shift,Hall
Press,2023-01-10 08:00,2,Breakdown,Motor,100,Day,North
Press,2023-01-31 20:00,10,Breakdown,Belt,50,Night,North
Press,2023-02-15 08:00,8,Preventive,Motor,30,Day,North
Press,2023-03-10 08:00,3,Breakdown,Belt,20,Day,North
Press,2023-03-10 11:00,1,Breakdown,Motor,10,Day,North
Saw,2023-02-20 08:00,5,Breakdown,Motor,,Night,South
Saw,2023-03-20 08:00,1,Breakdown,,40,,South
"""
QUARTER = {"start": "2023-01-01", "end": "2023-03-31"}  # 90 days: 2,160 h for each machine


def day(month, number, year=2023):
    return dt.date(year, month, number)


@pytest.fixture(scope="module")
def plant():
    return explorer_of(PLANT, cost_per_hour=10, **QUARTER)


def test_the_whole_log(plant):
    assert tiles(plant, Filters()) == pytest.approx(
        {
            "availability": 4290 / 4320,
            "mtbf": 4290 / 5,
            "mttr": 22 / 5,
            "failures": 5,
            "downtime_hours": 22,
            "cost": 220,
            "lost_production": 220,
        }
    )


def test_a_failure_counts_where_it_began_and_its_hours_where_they_were_spent(plant):
    shown = view(plant, Filters(day(2, 1), day(2, 28)))
    pairs = {tile.name: (tile.value, tile.before) for tile in shown.tiles}
    assert shown.comparison.before == Period(day(1, 1), day(1, 31), 1)
    assert pairs["failures"] == (1, 2)
    assert pairs["downtime_hours"] == pytest.approx((11, 6))
    assert pairs["mttr"] == pytest.approx((5, 6))
    assert pairs["availability"] == pytest.approx((1 - 19 / 1344, 1 - 6 / 1488))
    assert pairs["cost"] == (None, 150)  # February's only failure has no cost.
    assert shown.stops.rows["hours"].to_list() == pytest.approx([5, 8, 6])


def test_days_that_cut_months_compare_with_as_many_days(plant):
    shown = view(plant, Filters(day(1, 31), day(2, 15), labels={"asset": ("Press",)}))
    figures = {tile.name: tile for tile in shown.tiles}
    assert shown.comparison.before == Period(day(1, 15), day(1, 30), None)
    assert figures["mtbf"].value == pytest.approx(16 * 24 - 18)
    assert (figures["failures"].before, figures["availability"].before) == (0, 1)
    assert tiles(plant, Filters(day(1, 31), day(1, 31)))["downtime_hours"] == pytest.approx(4)


@pytest.mark.parametrize("days", [(day(2, 1), day(3, 31)), (day(1, 10), day(1, 19))])
def test_a_period_that_the_log_does_not_cover_gives_no_comparison(plant, days):
    shown = view(plant, Filters(*days))
    assert not shown.comparison.is_covered
    assert {tile.before for tile in shown.tiles} == {None}


@pytest.mark.parametrize(
    ("machine", "quarter", "is_compared"),
    [("New", 3, False), ("New", 4, True), ("Old", 2, True), ("Old", 3, False), (None, 3, True)],
)
def test_a_machine_is_not_compared_with_a_time_when_it_was_not_there(machine, quarter, is_compared):
    # Each machine fails every other day while it is there. One replaces another on 1 July.
    days = [day(1, 1) + dt.timedelta(number) for number in range(0, 365, 2)]
    rows = [f"{'New' if date.month > 6 else 'Old'},{date} 08:00,1" for date in days]
    rows += [f"Always,{date} 15:00,1" for date in days]
    explorer = explorer_of("\n".join(["Machine,Start,Downtime (h)", *rows]))
    labels = {"asset": (machine,)} if machine else {}
    last = day(3 * quarter, 31 if quarter == 4 else 30)
    shown = view(explorer, Filters(day(3 * quarter - 2, 1), last, labels=labels))
    assert any(tile.before is not None for tile in shown.tiles) == is_compared


@pytest.mark.parametrize(("months", "compared"), [(1, None), (5, 1), (23, 3), (24, 12)])
def test_with_no_dates_the_last_whole_months_are_compared(months, compared):
    rows = [f"P,{2020 + at // 12}-{at % 12 + 1:02}-05 08:00,1" for at in range(months + 1)]
    text = "\n".join(["Machine,Start,Downtime (h)", *rows])
    shown = view(explorer_of(text, start="2020-01-01"))
    assert (shown.comparison and shown.comparison.now.months) == compared
    failures = next(tile for tile in shown.tiles if tile.name == "failures")
    assert (failures.value, failures.now, failures.before) == (months + 1, compared, compared)


def test_a_component_runs_with_its_machines_and_has_only_its_failures(plant):
    filters = Filters(labels={"component": ("Belt",)})
    figures = tiles(plant, filters)
    assert figures["downtime_hours"] == pytest.approx(13)
    assert figures["mtbf"] == pytest.approx(2136 / 2)  # The saw has no belt.
    assert figures["availability"] == pytest.approx(2136 / 2149)
    assert "only the chosen failures" in found(view(plant, filters), "rates-of-label")[0].message()


def test_a_column_that_marks_whole_machines_keeps_their_planned_stops(plant):
    filters = Filters(labels={"keep:Hall": ("North",)})
    assert tiles(plant, filters)["availability"] == pytest.approx(2136 / 2160)
    assert found(view(plant, filters), "rates-of-machines")
    by_day = tiles(plant, Filters(labels={"keep:Shift": ("Day",)}))
    assert by_day["availability"] == pytest.approx(2136 / 2142)


def test_a_stop_with_two_chosen_labels_counts_once(plant):
    figures = tiles(plant, Filters(labels={"component": ("Belt", "Motor"), "asset": ("Press",)}))
    assert (figures["failures"], figures["downtime_hours"]) == (3, pytest.approx(16))
    assert found(view(plant), "stop-in-several-bars")


def test_a_blank_can_be_chosen(plant):
    for key in ("component", "keep:Shift"):
        page = stops_of(plant, Filters(labels={key: (BLANK,)}), Layout())
        assert page.rows["rows"].to_list() == [[8]]


def test_a_column_follows_the_rows_that_where_keeps():
    explorer = explorer_of(PLANT, where=["Hall=South"])
    assert tiles(explorer, Filters(labels={"keep:Shift": ("Night",)}))["downtime_hours"] == 5


def test_another_kind_has_its_own_tiles(plant):
    figures = tiles(plant, Filters(kind="planned"))
    assert figures == pytest.approx(
        {"availability": 4290 / 4320, "stops": 1, "stop_hours": 8, "stop_cost": 30}
    )


def test_a_chart_marks_its_own_dimension_and_obeys_the_others(plant):
    filters = Filters(day(3, 1), day(3, 31), labels={"asset": ("Saw",)})
    shown = view(plant, filters, Layout(measure="downtime"))
    machines, parts = shown.rankings
    assert [(bar.label, bar.count, bar.is_chosen) for bar in machines.bars] == [
        ("Press", 1, False),
        ("Saw", 1, True),
    ]
    assert [bar.label for bar in parts.bars] == [BLANK]
    months = shown.months.months
    assert [(month.counts, month.is_chosen) for month in months] == [
        ((0, 0), False),
        ((1, 0), False),
        ((1, 0), True),
    ]
    assert shown.heat_map.rows[0].hours == pytest.approx((6, 6, 4))
    assert (shown.timeline.lanes, shown.timeline.chosen) == (("Press", "Saw"), ("Saw",))
    assert shown.timeline.marks["end"].min() == dt.datetime(2023, 3, 10, 12)


def test_the_rest_bar_takes_the_small_labels_but_not_a_chosen_one(plant):
    layout = Layout(measure="downtime", most_bars=1, by=("component",))
    (pareto,) = view(plant, Filters(), layout).rankings
    assert [bar.label for bar in pareto.bars] == ["Belt"]
    assert (pareto.rest.hours, pareto.rest.count, pareto.rest_labels) == (pytest.approx(9), 4, 2)
    assert pareto.rest.share == pytest.approx(9 / 22)
    (pareto,) = view(plant, Filters(labels={"component": (BLANK,)}), layout).rankings
    assert [bar.label for bar in pareto.bars] == ["Belt", BLANK]


def test_a_priced_pareto_ranks_by_cost_with_the_lost_production(plant):
    (pareto,) = view(plant, Filters(), Layout(by=("component",))).rankings
    assert (pareto.measure, pareto.is_priced) == ("cost", True)
    assert [bar.value for bar in pareto.bars] == pytest.approx([70 + 130, 110 + 80, 40 + 10])


def test_the_stops_are_sorted_and_paged_with_unknown_values_last(plant):
    def costs(**layout):
        return stops_of(plant, Filters(), Layout(sort="cost", **layout)).rows["cost"].to_list()

    assert costs(page_rows=None) == [100, 50, 40, 30, 30, None]
    assert costs(rising=True, page_rows=2, page=1) == [40, 50]
    assert costs(page_rows=4, page=9) == [30, None]
    assert stops_of(plant, Filters(), Layout(), among=[0]).hours == 2


def test_many_stops_are_merged_into_bins_on_few_lanes():
    start = dt.datetime(2023, 1, 1, 23)
    rows = [
        f"M{machine},{start + dt.timedelta(days):%F %H:%M},2"
        for machine in range(32)
        for days in range(0, 118, 2)
    ]
    explorer = explore(log_of("\n".join(["Machine,Start,Downtime (h)", *rows])))
    lanes = view(explorer, Filters(day(1, 2), day(4, 25), labels={"asset": ("M9",)})).timeline
    assert (lanes.bin_days, len(lanes.lanes), lanes.assets_left_out) == (2, 30, 2)
    assert lanes.chosen == ("M9",)
    # Each bin holds the last hour of one stop, and the first hour of the next.
    assert lanes.marks["hours"].to_list() == pytest.approx([2] * 30 * 57)
    assert set(lanes.marks["count"]) == {1}


def test_a_log_with_no_durations_has_counts_and_no_hours():
    shown = view(explorer_of("Machine,Date\nA,2023-01-05\nA,2023-03-09\nB,2023-02-07\n"))
    figures = {tile.name: tile.value for tile in shown.tiles}
    assert (figures["failures"], figures["downtime_hours"], figures["availability"]) == (
        3,
        None,
        None,
    )
    assert {month.hours for month in shown.months.months} == {(None,)}
    assert shown.heat_map.measure == shown.rankings[0].measure == "count"
    assert shown.stops.hours is None


def test_a_log_with_no_dates_has_tiles_and_refuses_dates():
    explorer = explorer_of("TBF (h),TTR (h)\n100,2\n200,4\n")
    shown = view(explorer)
    assert shown.months is shown.timeline is shown.heat_map is shown.comparison is None
    assert tiles(explorer, Filters())["mtbf"] == 150
    refused("needs-dates", view, explorer, Filters(day(1, 1)))


def test_dates_that_give_only_the_month_choose_whole_months():
    rows = [f"A,2023-{month:02}-01,{hours}" for month in range(1, 6) for hours in (1, 2)]
    explorer = explorer_of("\n".join(["Machine,Date,Downtime (h)", *rows]))
    shown = view(explorer, Filters(day(2, 10), day(3, 5)))
    assert shown.period == Period(day(2, 1), day(3, 31), 2)
    assert "whole months" in found(shown, "dates-too-coarse")[0].message()


def test_a_machine_with_no_known_running_time_lowers_no_availability():
    text = """
        Machine,Date,Downtime (h)
        A,2023-01-05,10
        B,2023-01-06,500
        B,2023-01-07,510
    """
    explorer = explorer_of(text, start="2023-01-01", end="2023-01-31", outliers="keep")
    for filters in (Filters(), Filters(day(1, 1), day(1, 31))):
        assert tiles(explorer, filters)["availability"] == pytest.approx(734 / 744)
    assert found(view(explorer), "rates-leave-out")
    review = bathtub.review(explorer.log)
    assert review.indicators["availability"].value == pytest.approx(734 / 744)


def test_a_stop_with_no_date_counts_only_in_the_whole_log():
    explorer = explorer_of(PLANT + "Saw,,7,Breakdown,Belt,1,Day,South\n")
    assert tiles(explorer, Filters())["downtime_hours"] == pytest.approx(29)
    shown = view(explorer, Filters(dt.date.min, dt.date.max))
    assert shown.period == Period(day(1, 10), day(3, 20), None)
    assert shown.stops.hours == pytest.approx(30)
    assert found(shown, "stops-in-no-month")
    assert found(view(explorer, Filters(day(3, 1), day(3, 31))), "part-of-a-period")


def test_filters_that_cannot_be_met_are_refused(plant):
    refused("no-such-label", view, plant, Filters(labels={"component": ("Gear",)}))
    refused("bad-choice", view, plant, Filters(labels={"keep:Team": ("A",)}))
    refused("dates-outside-log", view, plant, Filters(day(4, 1)))
    refused("dates-reversed", Filters, day(2, 1), day(1, 1))
    refused("bad-choice", Filters, kind="other")


def test_the_heat_map_keeps_its_order_under_any_dates(plant):
    shown = view(plant, Filters(day(2, 10), day(2, 28)))  # Only the saw failed then.
    assert [row.asset for row in shown.heat_map.rows] == ["Saw"]
    shown = view(plant, Filters(day(2, 10), day(3, 31)))  # The saw lost 6 h, and the press 4 h.
    assert [row.asset for row in shown.heat_map.rows] == ["Press", "Saw"]
