"""Small cases at the edges of the reader and the decisions, each worked by hand."""

import datetime as dt
import math
import zipfile

import pytest
from samples import stream
from scipy import integrate, stats

import bathtub
from bathtub.tables import limits


def table(*lines):
    return stream("\n".join(lines))


def codes(result):
    return [finding.code for finding in result.findings]


def test_the_chance_achieved_by_whole_inspections():
    # Three looks of 70 % each are the fewest that reach 95 %: 1 − 0.3³.
    result = bathtub.inspection_interval(60, detection=0.7, target=0.95).to_dict()
    assert result["interval"] == 20
    assert pytest.approx(0.973) in result.values()


def test_a_law_that_starts_below_zero_costs_what_it_then_lives():
    life = stats.norm(100, 80)
    lived = integrate.quad(life.sf, 0, 1000)[0]
    result = bathtub.best_replacement(bathtub.Normal(100, 80), cost_planned=1, cost_failure=1.01)
    assert result.cost_rate == pytest.approx(1.01 / lived, 1e-3)


@pytest.mark.parametrize("mixed", [False, True])
def test_a_constant_rate_needs_poissons_stock_at_any_age(mixed):
    result = bathtub.spares(bathtub.Weibull(1.00001, 1000), period=3000, mixed_ages=mixed)
    assert (result.stock, result.service) == (6, pytest.approx(stats.poisson.cdf(6, 3), abs=2e-5))


def test_a_stop_is_its_repair_plus_its_wait():
    rows = ("Date;TTR (h);Waiting time (h)", "2024-01-15;2;1", "2024-02-15;3;0.5", "2024-03-15;1;0")
    assert bathtub.read_log(table(*rows)).to_dict()["downtime_hours"] == 7.5


def test_costs_add_up_across_columns_and_stay_unknown_where_all_are_blank():
    rows = ("2024-01-15;1;10;5", "2024-02-15;1;;", "2024-03-15;1;;7")
    log = bathtub.read_log(table("Date;Downtime (h);Labour cost;Parts cost", *rows))
    assert log.stops["cost"].to_list() == [15, None, 7]


PARTS = (
    "Start;Machine;Component;Type;Downtime (h)",
    "2024-01-15 08:00;Saw;Belt;Breakdown;2",
    "2024-02-15 08:00;Saw;Belt;Preventive;10",
    "2024-04-15 08:00;Saw;Blade;Breakdown;3",
    "2024-04-15 09:00;Saw;Belt;Breakdown;1",
    "2024-05-15 08:00;Saw;Blade;Breakdown;4",
)


def test_a_machine_answers_for_planned_stops_and_a_part_for_its_failures():
    log = bathtub.read_log(table(*PARTS), start="2024-01-01", end="2024-05-30")
    running = 151 * 24 - 19
    assert bathtub.fleet(log).groups["availability"][0] == pytest.approx(running / (running + 19))
    blade = bathtub.fleet(log, "component").groups.row(0, named=True)
    assert blade["availability"] == pytest.approx(running / (running + 6.5), abs=2e-4)


def test_planned_stops_are_not_in_the_rate():
    log = bathtub.read_log(table(*PARTS), start="2024-01-01", end="2024-05-30")
    # 151 days, less 19 h, over three stops.
    assert bathtub.study(log).assets[0].ram.mtbf_observed == pytest.approx((151 * 24 - 19) / 3)


def test_a_stop_that_ended_before_the_window_is_set_aside():
    log = bathtub.read_log(table(*PARTS), start="2024-03-01")
    assert (log.failures, log.to_dict()["downtime_hours"]) == (2, 7)


def test_times_written_in_another_zone_are_moved_to_the_plants():
    rows = ("2024-01-15T08:00+03:00;1", "2024-02-15T08:00+03:00;1", "2024-03-15T08:00+03:00;1")
    log = bathtub.read_log(table("Start;Downtime (h)", *rows), timezone="Europe/Paris")
    assert log.stops["start"][0].replace(tzinfo=None) == dt.datetime(2024, 1, 15, 6)


def test_each_units_gaps_are_summed_on_their_own():
    gaps = table("Unit;TBF", "A;10", "A;20", "A;5", "B;40", "B;1", "B;9")
    ages = bathtub.trend([10, 30, 35, 40, 41, 50], units=list("AAABBB"))
    assert bathtub.trend_file(gaps).to_dict()["trend"] == ages.to_dict()["trend"]


def test_ages_out_of_order_are_pointed_out():
    assert "ages-unsorted" in codes(bathtub.trend_file(table("Age", "1", "3.5", "3", "7", "9")))


def test_minutes_convert_downtime_and_no_other_total():
    totals = table("Cause;Downtime (min);Count", "Belt;120;3", "Seal;30;1")
    first = bathtub.pareto(totals).to_dict()["rows"][0]
    assert (first["downtime_hours"], first["count"]) == (2, 3)


def test_an_archive_is_read_unless_it_unpacks_too_large(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        archive.writestr("a.csv", "\n".join(PARTS))
    assert bathtub.read_log(tmp_path / "logs.zip").failures == 3
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 50)
    with pytest.raises(bathtub.Refusal, match="MB"):
        bathtub.read_log(tmp_path / "logs.zip")


def test_a_folder_gives_only_its_tables(tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(PARTS))
    (tmp_path / "b.bak").write_text("\n".join(PARTS).replace("2024", "2023"))
    assert bathtub.read_log(tmp_path).failures == 3


def test_an_unknown_kind_of_work_is_refused():
    with pytest.raises(bathtub.Refusal, match="holiday"):
        bathtub.read_log(table(*PARTS), types={"Preventive": "holiday"})


def test_opening_hours_give_the_use_of_a_list_of_gaps():
    lives = [round(3000 * (-math.log(1 - (n + 0.5) / 30)) ** 0.2) for n in range(30)]
    rows = ("TBF (h)", *(str(lives[7 * n % 30]) for n in range(30)))
    plans = [
        bathtub.make_plan(bathtub.read_log(table(*rows), **options), cost_planned=1, cost_failure=5)
        for options in ({}, {"calendar": "mon-fri 08:00-16:00"})
    ]
    # The cheapest age is 0.57 η, or 1,700 h: ten weeks day and night, 43 at forty hours a week.
    # Both start at once, so a year holds six and two.
    assert [len(plan.dates(plan.tasks[0])) for plan in plans] == [6, 2]


def test_the_worst_fifty_are_said_to_be_a_part():
    rows = [f"2024-01-{1 + n % 28:02};Saw {n % 51};1" for n in range(102)]
    assert "worst-only" in codes(
        bathtub.study(bathtub.read_log(table("Date;Machine;Downtime (h)", *rows)))
    )
