"""Each rule that allows or holds back a change of the present plan, on plants of known truth."""

from dataclasses import replace

import pytest
from present_plants import COSTS, START, belt_log, judge, read, task_list

import bathtub
from bathtub.decisions.plan.maintenance_plan import frequency_of
from bathtub.decisions.present.changed_plan import plan_after_changes
from bathtub.decisions.present.coverage import Coverage, gaps_of
from bathtub.decisions.present.workload import workload_before


@pytest.fixture(scope="module")
def worn(tmp_path_factory):
    """Belts that last about 110 days, and are left in until they fail."""
    return read(tmp_path_factory.mktemp("worn"), belt_log(4, 120, 9999, machines=4))


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    """Belts that fail at random, every 100 days."""
    return read(tmp_path_factory.mktemp("steady"), belt_log(1, 100, 365, seed=1))


def outcomes(plan):
    """The verdict on each task, with the last words of its reason's code."""
    return [(j.verdict, j.reason.code.removeprefix("basis-present-")) for j in plan.existing]


def covered(plan):
    return {task.component: task.covered for task in plan.tasks if task.frequency}


def test_an_exchange_that_the_belts_far_outlive_is_lengthened_unless_required(tmp_path, worn):
    plan = judge(
        tmp_path,
        worn,
        "Conveyor 1,Replace the belt,weekly,60",
        "Conveyor 2,Replace the belt (statutory),weekly,60",
        "Conveyor 3,Replace the belt,every 6 weeks,60",
        "Conveyor 4,Replace the belt (statutory),yearly,60",
        **COSTS,
    )
    assert [verdict for verdict, _ in outcomes(plan)] == ["lengthen", "keep", "keep", "shorten"]
    # The cheapest age of this law is about η (1 / (4 × 3))^(1/4), or 64 days.
    assert 50 < frequency_of(plan.existing[0].new_task).days < 80


def test_a_check_that_wear_outruns_gives_way_to_the_exchange(tmp_path, worn):
    plan = judge(
        tmp_path,
        worn,
        "Conveyor 1,Inspect the belt,yearly,5",
        "Conveyor 2,Inspect the belt,monthly,5",
        "Conveyor 3,Inspect the belt (OEM),yearly,5",
        "Conveyor 4,Clean the belt,yearly,5",
    )
    assert [verdict for verdict, _ in outcomes(plan)] == ["replace", "keep", "keep", "keep"]
    exchanges = [task for task in plan_after_changes(plan).tasks if task.policy == "systematic"]
    assert sorted(name for task in exchanges for name in task.assets) == sorted(worn.assets)


def test_a_check_stays_beside_the_exchange_that_the_list_has(tmp_path, worn):
    rows = ["Conveyor,Inspect the belt,yearly,5", "Conveyor,Replace the belt,yearly,60"]
    assert [j.verdict for j in judge(tmp_path, worn, *rows).existing] == ["keep", "shorten"]


def test_an_exchange_of_a_random_part_is_replaced_only_if_few_reach_it(tmp_path, steady):
    plan = judge(
        tmp_path,
        steady,
        "Conveyor 1,Replace the belt,yearly,60",
        "Conveyor 2,Replace the belt,quarterly,60",
        "Conveyor 3,Replace the belt,yearly,60",
        "Conveyor 3,Inspect the belt,weekly,5",
    )
    assert outcomes(plan)[:3] == [("replace", "replace"), ("keep", "unrecorded"), ("keep", "idle")]


def test_an_exchange_of_a_part_that_fails_early_is_questioned(tmp_path):
    log = read(tmp_path, belt_log(0.6, 100, 9999, machines=16))
    plan = judge(tmp_path, log, "Conveyor,Replace the belt,quarterly,60")
    assert outcomes(plan) == [("keep", "early")] and plan.existing[0].evidence("fr")


def test_a_piece_is_not_timed_and_covers_only_if_it_is_checked_often(tmp_path, worn):
    rows = ["Conveyor,Replace the belt clips,yearly,60", "Conveyor,Check the gearbox seal,{},5"]
    plan = judge(tmp_path, worn, rows[0], rows[1].format("yearly"))
    assert outcomes(plan) == [("keep", "piece")] * 2
    assert covered(plan) == {"Belt": False, "Gearbox": False}
    assert covered(judge(tmp_path, worn, rows[1].format("weekly")))["Gearbox"]


def test_other_work_on_a_part_closes_the_gap_but_leaves_the_proposed_task(tmp_path, worn):
    plan = judge(tmp_path, worn, "Conveyor,Clean the gearbox,yearly,5")
    assert outcomes(plan) == [("keep", "no-better")] and not covered(plan)["Gearbox"]
    assert [gap.component for gap in gaps_of(plan)] == ["Belt"]


def test_an_unsure_match_leaves_its_gap_and_does_not_shield_a_sure_task(tmp_path, worn):
    unsure = "Conveyor,Replace the timing belt,monthly,60"
    gaps = gaps_of(judge(tmp_path, worn, unsure, "Conveyor 1,Check the gearbox,weekly,5"))
    belt, gearbox = sorted(gaps, key=lambda gap: gap.component)
    assert belt.unsure_rows == (2,)
    assert (len(gearbox.assets), gearbox.downtime_a_year) == (3, None)
    plan = judge(tmp_path, worn, unsure, "Conveyor,Replace the belt,yearly,60")
    assert plan.existing[1].verdict == "shorten"


def test_a_check_that_is_often_enough_is_kept(tmp_path, worn):
    plan = judge(tmp_path, worn, "Conveyor,Check the gearbox,every 6 weeks,5")
    assert outcomes(plan) == [("keep", "often-enough")]


def test_an_inactive_task_is_not_judged_and_counts_for_nothing(tmp_path, worn):
    rows = ["Conveyor,Replace the belt,yearly,60,no", "Conveyor,Clean the pit,yearly,30,yes"]
    tasks = task_list(tmp_path, *rows, header="Equipment,Task,Frequency,Duration (min),Active")
    plan = bathtub.make_plan(worn, start=START, existing=tasks)
    assert outcomes(plan)[0] == ("keep", "inactive") and not covered(plan)["Belt"]
    assert workload_before(plan).hours_a_year == pytest.approx(4 * 0.5)
    assert "Replace the belt" not in [task.instruction() for task in plan_after_changes(plan).tasks]


def test_a_safety_part_keeps_its_exchange_whatever_the_list_calls_it(tmp_path):
    log = read(tmp_path, belt_log(4, 120, 9999, machines=2).replace("Belt", "Brake"))
    plan = judge(tmp_path, log, "Conveyor,Replace item 12,weekly,60", matches={"2": "Brake"})
    assert (plan.existing[0].verdict, plan.existing[0].required_by) == ("keep", "safety")


@pytest.mark.parametrize(
    ("dates", "reason"),
    [
        ([f"2023-{month:02}-10" for month in (1, 2, 4, 5, 7, 8)], "quiet"),
        (["2025-03-10", "2025-06-10", "2025-09-10"], "few"),
    ],
)
def test_a_check_is_not_shortened_for_a_fault_that_is_past_or_rare(tmp_path, dates, reason):
    belts = [row for row in belt_log(4, 120, 9999, machines=1).split("\n") if "Gearbox" not in row]
    gearboxes = [f"{date} 08:00,Conveyor 1,Gearbox,Breakdown,30" for date in dates]
    log = read(tmp_path, "\n".join([*belts, *gearboxes]))
    plan = judge(tmp_path, log, "Conveyor 1,Check the gearbox,yearly,5")
    assert outcomes(plan) == [("keep", reason)]


def test_a_meter_with_its_own_name_is_not_taken_for_running_time(tmp_path):
    log = read(tmp_path, belt_log(4, 120, 9999, machines=2), calendar="mon-sun 00:00-24:00")
    row = "Conveyor,Replace the belt,8000 h,Tripper hours"
    tasks = task_list(tmp_path, row, header="Equipment,Task,Frequency,Meter")
    assert outcomes(bathtub.make_plan(log, start=START, existing=tasks)) == [("keep", "no-use")]


def test_the_spares_follow_the_plant_s_exchange(tmp_path, worn):
    row = "Conveyor,Replace the belt (OEM),every 4 weeks,60"
    [belts] = [s for s in judge(tmp_path, worn, row, **COSTS).spares if s.component == "Belt"]
    assert belts.planned == pytest.approx(4 * 13, abs=1)
    piece = "Conveyor,Replace the gearbox seal,monthly,60"
    spares = judge(tmp_path, worn, piece).spares
    assert [spare.planned for spare in spares if spare.component == "Gearbox"] == [0]


def test_a_task_with_no_clear_frequency_is_not_dated_as_work_to_do_once(tmp_path, worn):
    plan = judge(tmp_path, worn, "Conveyor,Paint the frame,now and then,20")
    assert plan_after_changes(plan).tasks[0].first_due is None


def test_a_log_with_no_components_cannot_time_the_exchange_of_a_part(tmp_path):
    text = belt_log(4, 120, 9999, machines=2).replace(",Component", "").replace(",Belt", "")
    log = read(tmp_path, "\n".join(row for row in text.split("\n") if "Gearbox" not in row))
    plan = judge(tmp_path, log, "Conveyor,Replace the belt,yearly,60")
    assert outcomes(plan) == [("keep", "no-components")]


@pytest.mark.parametrize("operation", ["root_cause", "schedule_review"])
def test_a_task_that_stays_as_it_is_covers_no_analysis_and_no_review(tmp_path, worn, operation):
    plan = judge(tmp_path, worn, "Conveyor,Replace the belt,every 9 weeks,60")
    belt = next(task for task in plan.tasks if task.component == "Belt")
    coverage = Coverage(plan.existing)
    assert coverage.covers(belt)
    assert not coverage.covers(replace(belt, operation=operation, policy="corrective"))
