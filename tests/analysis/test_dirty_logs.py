"""Each safeguard against a log's dirt, on a plant where its absence gives a false verdict."""

import numpy as np
import polars as pl
import pytest
from plants import START, YEAR, joined, plant_log, renewed, steady
from samples import found
from scipy import stats

import bathtub
from bathtub.decisions.plan.maintenance_plan import Plan, Task
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.plan_report import first_actions, wearing
from bathtub.report.sections.plant.fleet_report import first_screen

COSTS = {"cost_planned": 1, "cost_failure": 5}


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def exchanges(log, **options):
    tasks = bathtub.make_plan(log, **options).tasks
    return {(task.asset, task.component): task for task in tasks if task.policy == "systematic"}


def test_bare_dates_of_a_busy_machine_show_no_wear(rng):
    rows = [("Oven", f"Part {at % 40}", t) for at, (_, _, t) in enumerate(steady(rng, "", 250))]
    log = plant_log(rows, bare=True)
    assert bathtub.fleet(log).groups["beta"][0] == pytest.approx(1, abs=0.1)
    assert found(log, "days-spread")
    assert bathtub.fleet(plant_log(rows[::-1], bare=True)).groups.equals(bathtub.fleet(log).groups)


def test_repeat_calls_count_in_the_mtbf_and_not_in_the_law(rng):
    rows = joined(renewed(rng, f"Fan {n}", 3, 3000) for n in range(8))
    again = [(machine, part, t + 30) for machine, part, t in rows[::5]]
    [folded], [counted] = (
        bathtub.fleet(plant_log(rows + again, **how), "component").groups.to_dicts()
        for how in ({}, {"rework": 0})
    )
    assert (folded["failures"], folded["mtbf"]) == (len(rows + again), counted["mtbf"])
    assert counted["beta"] < 1.3 and folded["beta"] == pytest.approx(3, abs=0.6)
    rework = bathtub.study(plant_log(rows + again)).rework
    assert rework.rate == pytest.approx(len(again) / len(rows + again)) and rework.by_chance < 0.04


def test_folding_makes_no_wear_out_of_a_busy_part(rng):
    log = plant_log(steady(rng, "Mill", 100))
    assert bathtub.fleet(log, "component").groups["phase"][0] == "random"
    life = bathtub.study(log, by=["component"]).assets[0].life
    assert life.gof is not None and not life.gof.rejected


def test_unequal_machines_are_not_early_failures(rng):
    rows = joined(steady(rng, f"Pump {n}", rate) for n, rate in enumerate([1, 2, 2, 4, 12, 30]))
    [pooled] = bathtub.fleet(plant_log(rows, rework=0), "component").groups.to_dicts()
    assert pooled["beta_high"] < 1 and pooled["phase"] == "random"
    rows = joined(renewed(rng, f"Pump {n}", 0.5, 500) for n in range(6))
    assert bathtub.fleet(plant_log(rows), "component").groups["phase"][0] == "infant"


def test_a_change_in_recording_is_reported_once(rng):
    rows = joined(steady(rng, f"Lathe {n}", 40) for n in range(20))
    log = plant_log([row for row in rows if rng.random() < 0.15 + row[2] / (2 * YEAR)])
    fleet = bathtub.fleet(log)
    assert len(found(fleet, "plant-trend")) == 1 and not fleet.groups["worsening_confirmed"].any()
    assert (fleet.groups["trend"] == "worsening").sum() <= 2
    assert sum(asset.model == "power_law" for asset in bathtub.study(log).assets) <= 2


def test_a_machine_that_worsens_alone_is_still_found(rng):
    rows = joined(steady(rng, f"Lathe {n}", 15) for n in range(10))
    rows += [("Lathe 99", "Belt", 3 * YEAR * share) for share in rng.random(80) ** (1 / 2.5)]
    confirmed = bathtub.fleet(plant_log(rows)).groups.filter("worsening_confirmed")
    assert confirmed["asset"].to_list() == ["Lathe 99"]


def test_a_retired_machine_is_watched_while_there_and_forecast_nothing(rng):
    rows = joined(steady(rng, f"Digger {n}", 30) for n in range(4)) + steady(
        rng, "Digger 9", 30, years=1
    )

    def retired(**options):
        groups = bathtub.fleet(plant_log(rows, **options), horizon=365).groups
        return groups.filter(pl.col("asset") == "Digger 9").row(0, named=True)

    assert retired()["running_hours"] == pytest.approx(YEAR, 0.1)
    assert retired(presence="always")["running_hours"] == pytest.approx(3 * YEAR, 0.02)
    assert retired()["expected_low"] == 0 and retired()["expected_failures"] < 2


def test_opening_hours_that_the_times_show_are_a_question(rng):
    rows = [
        row for row in steady(rng, "Press", 150) if 6 <= row[2] % 24 < 22 and row[2] % 168 < 120
    ]
    [question] = plant_log(rows).questions
    assert question.choices[1].options == ("--calendar", "mon-fri 06:00-22:00")
    assert not plant_log(rows, **question.choices[0].keywords).questions
    assert not plant_log(steady(rng, "Press", 150)).questions


def test_only_like_machines_are_pooled(rng):
    rows = joined(steady(rng, f"EQ-00{n}", 4, "Bearing") for n in (1, 2, 3))

    def families(**options):
        return sorted(bathtub.fleet(plant_log(rows, **options), "family").groups["family"])

    assert families() == ["EQ-001", "EQ-002", "EQ-003"]
    types = ["Fan" if row[0] == "EQ-003" else "Crusher" for row in rows]
    assert families(extra={"Equipment type": types}) == ["Crusher", "Fan"]
    assert families(family={"EQ-*": "All", "EQ-002": ""}) == ["All", "EQ-002"]
    plan = bathtub.make_plan(plant_log(rows, family={"EQ-*": "All"}))
    assert "“All” (EQ-001, EQ-002 and EQ-003)" in found(plan, "machines-pooled")[0].message()
    assert found(plant_log(rows, family={"XX*": "All"}), "option-unused")


def test_members_that_disagree_are_judged_apart(rng):
    log = plant_log(renewed(rng, "Mixer 1", 4, 900) + renewed(rng, "Mixer 2", 4, 3600))
    ages = {asset: task.interval_hours for (asset, _), task in exchanges(log, **COSTS).items()}
    # With β = 4 and a ratio of 5, the cheapest age is 0.54 η.
    assert ages == pytest.approx({"Mixer 1": 486, "Mixer 2": 1944}, 0.2)


def test_first_lives_and_idle_machines_show_wear_with_no_complete_life():
    rows = [(f"Hoist {n}", "Rope", 3 * YEAR * (n + 0.5) / 30) for n in range(30)]
    assert ("Hoist", "Rope") in exchanges(plant_log(rows), **COSTS)


def test_left_and_right_have_their_own_lives(rng):
    rows = joined(
        [
            (f"{side} track {fault} at bay {at}", t)
            for at, (_, _, t) in enumerate(renewed(rng, "", 6, 1500))
        ]
        for side, fault in (("left", "worn"), ("right", "broken"))
    )
    when = np.datetime64("2021-01-04T00:00") + (np.array([t for _, t in rows]) * 60).astype("m8[m]")
    frame = pl.DataFrame(
        {"Start": np.datetime_as_string(when), "Description": [x for x, _ in rows]}
    )
    [track] = bathtub.fleet(bathtub.read_log(frame), "component").groups.to_dicts()
    assert (track["component"], track["eta"]) == ("Track", pytest.approx(1500, 0.1))


@pytest.mark.parametrize(
    ("beta", "eta", "operation"), [(1, 1000, "schedule_review"), (4, 9000, "standard_exchange")]
)
def test_a_schedule_in_the_log_is_judged_and_never_dropped(rng, beta, eta, operation):
    rows, kinds, now = [], [], 0.0
    while now < 12 * YEAR:
        life = eta * rng.weibull(beta)
        now += min(life, 2190) + 1
        rows.append(("Kiln", "Seal", now))
        kinds.append("Preventive" if life > 2190 else "Corrective")
    first = bathtub.make_plan(plant_log(rows, extra={"Work type": kinds})).tasks[0]
    assert first.operation == operation and "after about 2,200" in first.basis()


def test_rows_that_name_no_machine_are_a_family_of_their_own(rng):
    rows = joined(steady(rng, name, 4) for name in ("Lathe 1", "Lathe 2", "?"))
    assert {item.asset for item in bathtub.study(plant_log(rows)).fmeca.items} == {"Lathe", "?"}


def test_a_machine_that_has_left_has_one_mtbf_in_the_plant_and_alone(rng):
    rows = joined(steady(rng, f"Saw {n}", 30) for n in range(4)) + steady(
        rng, "Old saw", 30, years=1
    )
    in_plant = bathtub.fleet(plant_log(rows)).groups.filter(asset="Old saw")["mtbf"][0]
    assert in_plant == pytest.approx(8766 / 30, 0.4)
    assert bathtub.fleet(plant_log(rows, assets=["Old saw"])).groups["mtbf"][0] == pytest.approx(
        in_plant
    )


def floored(rows, unit):
    """Each failure dated by the first day of its week, month or year."""
    when = pl.Series(
        START + (60 * np.array([row[2] for row in rows])).astype("m8[m]").astype("m8[ms]")
    )
    hours = (when.dt.truncate(unit).to_numpy() - START) / np.timedelta64(1, "h")
    return [(*row[:2], hour) for row, hour in zip(rows, hours, strict=True)]


@pytest.mark.parametrize("unit", ["1w", "1mo", "1q"])
def test_dates_that_give_only_a_period_show_no_wear_and_no_rework(rng, unit):
    rows = joined(steady(rng, f"Press {n}", 24) for n in range(10))
    log = plant_log(floored(rows, unit), bare=True, extra={"Order": list(range(len(rows)))})
    assert bathtub.fleet(log, "component").groups["beta"][0] == pytest.approx(1, abs=0.1)
    study = bathtub.study(log, horizon=365, **COSTS)
    assert found(log, "periods-spread") and study.rework is None and not exchanges(log, **COSTS)
    assert study.forecast.failures.expected == pytest.approx(240, 0.1)


def test_wear_slower_than_a_month_shows_through_monthly_dates(rng):
    rows = joined(
        renewed(rng, f"Fan {n}", 3, 6000) + steady(rng, f"Fan {n}", 12) for n in range(12)
    )
    log = plant_log(floored(rows, "1mo"), bare=True, extra={"Order": list(range(len(rows)))})
    assert found(log, "periods-spread") and list(exchanges(log, **COSTS)) == [("Fan", "Bearing")]


def test_one_hour_for_all_the_dates_is_no_time_of_day(rng):
    rows = [("Oven", "Belt", t // 24 * 24 + 12) for _, _, t in steady(rng, "", 150)]
    log = plant_log(rows, extra={"Order": list(range(len(rows)))})
    assert log.failures == len(rows)
    assert bathtub.fleet(log).groups["beta"][0] == pytest.approx(1, abs=0.1)


def test_a_law_that_would_lie_inside_the_fold_is_fitted_to_every_call(rng):
    gaps = 1.01 + rng.lognormal(2, 2.2, 600)
    log = plant_log([("Digger", "Hose", t) for t in np.cumsum(gaps)])
    beta, _, eta = stats.weibull_min.fit(gaps[1:] - 1, floc=0)
    [fitted] = bathtub.fleet(log, "component").groups.to_dicts()
    assert (fitted["beta"], fitted["eta"]) == pytest.approx((beta, eta), 0.05)


def test_one_regular_part_among_hundreds_that_are_steady_is_chance(rng):
    faint = [("Mill", "Bearing", 1000 + 2900 * n + 1400 * (n % 3 == 1)) for n in range(9)]
    others = joined(steady(rng, "Mill", 8, f"Valve {n}") for n in range(150))
    assert exchanges(plant_log(faint), **COSTS)
    assert not exchanges(plant_log(faint + others, free_text="keep"), **COSTS)


def test_a_few_regular_failures_in_a_few_weeks_order_no_exchange():
    def every(hours):
        return plant_log([("Truck", "Tyre", hours * (n + n % 2 / 10)) for n in range(8)])

    assert exchanges(every(1000), **COSTS) and not exchanges(every(150), **COSTS)


def test_no_exchange_is_set_at_an_age_that_the_log_never_reached(rng):
    rows = joined(renewed(rng, f"Pump {n}", 4, 12 * YEAR, years=1) for n in range(400))
    assert not exchanges(
        plant_log(rows + joined(steady(rng, f"Pump {n}", 3, years=1) for n in range(400))), **COSTS
    )


def test_rows_that_name_no_machine_get_no_task_and_do_not_come_first(rng):
    log = plant_log(steady(rng, "", 60) + steady(rng, "Mill", 20) + steady(rng, "Kiln", 10))
    study = bathtub.study(log)
    assert "?" not in {task.asset for task in study.plan.tasks}
    said = str(first_screen(bathtub.fleet(log), Translator("en")))
    assert "“Mill” comes first" in said and "Start with “Mill”" in said
    assert "Rows that name no machine make up" in said


def test_yearly_figures_from_a_few_days_come_with_a_warning():
    def study(hours):
        return bathtub.study(plant_log([("Truck", "Tyre", hours * n * n) for n in range(9)]))

    assert not found(study(100).plan, "short-log")
    [table] = first_actions(study(4).plan, Translator("en"))
    assert table.note.startswith("The log is short (11 d)")


def test_an_exchange_that_may_lose_money_is_not_announced_as_sure():
    t = Translator("en")

    def plan(**lowest_saving):
        exchange = ("standard_exchange", "systematic", "monthly")
        tasks = [
            Task(part, *exchange, break_even=2, saving=0.4, saving_bounds=(low, 0.7))
            for part, low in lowest_saving.items()
        ]
        return Plan(start=START, tasks=tuple(tasks))

    sure, unsure = wearing(plan(Belt=0.2), t), wearing(plan(Meter=-0.1), t)
    assert sure.startswith("These wear out") and "“Belt”" in sure and "cannot" not in sure
    assert "“Meter”" in unsure and "cannot show that this pays" in unsure
    assert "These wear out" not in unsure
    both = plan(Meter=-0.1, Belt=0.2)
    assert wearing(both, t) == f"{sure} {unsure}"
    meter, belt = (row[-1] for row in first_actions(both, t)[0].rows)
    assert meter == "wear-out likely, saving not certain"
    assert belt.startswith("wear-out shown, saves about 40")
