"""The verdicts on a present plan, on simulated plants whose truth is known."""

from dataclasses import replace

import pytest
from present_plants import COSTS, START, belt_log, judge, read, task_list

import bathtub
from bathtub.decisions.plan.maintenance_plan import frequency_of
from bathtub.decisions.present.changed_plan import plan_after_changes
from bathtub.decisions.present.coverage import gaps_of
from bathtub.decisions.present.workload import workload_after, workload_before

YEARLY = "Conveyor,Replace the belt,yearly,60"
QUARTERLY = "Conveyor,Replace the belt,every 13 weeks,60"


@pytest.fixture(scope="module")
def worn(tmp_path_factory):
    """Belts that last about 110 days, and are exchanged yearly."""
    return read(tmp_path_factory.mktemp("worn"), belt_log(4, 120, 365))


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    """Belts that fail at random, every 100 days."""
    return read(tmp_path_factory.mktemp("steady"), belt_log(1, 100, 365, seed=1))


def verdicts(plan):
    return [judged.verdict for judged in plan.existing]


def test_a_late_exchange_is_shortened_and_keeps_its_words_and_its_id(tmp_path, worn):
    plan = judge(tmp_path, worn, YEARLY, **COSTS)
    [belt] = [task for task in plan_after_changes(plan).tasks if task.component == "Belt"]
    # The cheapest age of this law is about η (1 / (4 × 3))^(1/4), or 64 days.
    assert 50 < frequency_of(belt).days < 80
    assert (belt.verdict, belt.instruction()) == ("shorten", "Replace the belt")
    assert belt.id == judge(tmp_path, worn, QUARTERLY).existing[0].id
    assert {task.component: task.covered for task in plan.tasks} == {"Belt": True, "Gearbox": False}
    assert [gap.component for gap in gaps_of(plan)] == ["Gearbox"]


def test_an_exchange_at_the_right_age_is_kept(tmp_path, worn):
    assert verdicts(judge(tmp_path, worn, "Conveyor,Replace the belt,every 9 weeks,60")) == ["keep"]


def test_an_exchange_that_few_parts_reach_gives_way_to_a_check(tmp_path, steady):
    plan = judge(tmp_path, steady, YEARLY)
    belts = [task for task in plan_after_changes(plan).tasks if task.component == "Belt"]
    assert verdicts(plan) == ["replace"]
    assert [task.operation for task in belts if task.frequency] == ["inspection"]


@pytest.mark.parametrize(
    "text", ["Replace the belt (statutory)", "Replace the belt (OEM)", "Replace the belts"]
)
def test_a_required_exchange_or_one_of_several_parts_is_not_replaced(tmp_path, steady, text):
    assert verdicts(judge(tmp_path, steady, f"Conveyor,{text},yearly,60")) == ["keep"]


def test_an_early_exchange_is_lengthened_only_if_recorded_and_not_required(tmp_path):
    plant = {"shape": 1, "scale": 3000, "interval": 91, "machines": 40, "seed": 1}
    log = read(tmp_path, belt_log(**plant))
    [judged] = judge(tmp_path, log, QUARTERLY, **COSTS).existing
    assert (judged.verdict, judged.new_task.frequency) == ("lengthen", "every 4 months")
    required = QUARTERLY.replace("belt", "belt (statutory)")
    assert verdicts(judge(tmp_path, log, required, **COSTS)) == ["keep"]
    unrecorded = read(tmp_path, belt_log(**plant, recorded=False))
    assert verdicts(judge(tmp_path, unrecorded, QUARTERLY, **COSTS)) == ["keep"]


def test_no_failure_is_no_ground_for_a_change(tmp_path):
    plan = judge(tmp_path, read(tmp_path, belt_log(8, 900, 91)), QUARTERLY, **COSTS)
    assert verdicts(plan) == ["keep"] and "too little evidence" in plan.existing[0].evidence()


def test_only_the_most_frequent_check_of_a_part_is_shortened(tmp_path, worn):
    rows = ["Conveyor,Inspect the gearbox,yearly,10", "Conveyor,Check the gearbox,half-yearly,10"]
    plan = judge(tmp_path, worn, *rows, "Conveyor,Change the gearbox oil,yearly,30")
    assert verdicts(plan) == ["keep", "shorten", "keep"]
    assert plan.existing[1].new_task.frequency == "monthly"
    assert verdicts(judge(tmp_path, worn, "Conveyor,Check the gearbox,yearly,2400")) == ["keep"]


def test_an_unsure_match_changes_and_covers_nothing_until_it_is_confirmed(tmp_path, worn):
    row = "Conveyor,Replace the timing belt,yearly,60"
    plan = judge(tmp_path, worn, row)
    assert (plan.existing[0].verdict, plan.existing[0].if_confirmed) == ("keep", "shorten")
    assert not any(task.covered for task in plan.tasks)
    assert verdicts(judge(tmp_path, worn, row, matches={"2": "belts"})) == ["shorten"]
    assert judge(tmp_path, worn, YEARLY, matches={"2": "none"}).existing[0].match.component is None


def test_a_task_on_one_machine_leaves_the_proposed_task_to_the_others(tmp_path, worn):
    plan = judge(tmp_path, worn, "Line 9,Replace the belt,yearly,60", matches={"*": "Conveyor 3"})
    own, added = (task for task in plan_after_changes(plan).tasks if task.component == "Belt")
    assert own.assets == ("Conveyor 3",) and len(added.assets) == 7
    assert "Conveyor 3" not in added.assets


def test_a_task_by_meter_needs_the_use_of_its_machines(tmp_path, worn):
    row = "Conveyor,Replace the belt,8000 h,60"
    plan = judge(tmp_path, worn, row, **COSTS)
    before = workload_before(plan)
    assert (verdicts(plan), before.hours_a_year, before.no_use) == (["keep"], None, 1)
    log = read(tmp_path, belt_log(4, 120, 365), calendar="mon-sun 00:00-24:00")
    [judged] = judge(tmp_path, log, row, **COSTS).existing
    assert judged.new_task.frequency is None and 1200 < judged.new_task.meter_interval < 1900


def test_the_workload_counts_what_is_known_and_the_budget_serves_the_plant_first(tmp_path, worn):
    rows = ["Conveyor,Clean the frame,monthly,30", "Conveyor,Paint the frame,yearly,"]
    plan = judge(tmp_path, worn, *rows, "Conveyor,Clean the pit,now and then,20", budget=50)
    before = workload_before(plan)
    assert before.hours_a_year == pytest.approx(8 * 12 * 0.5)
    assert (before.counted, before.no_duration, before.no_frequency) == (1, 1, 1)
    assert workload_after(plan).hours_a_year == pytest.approx(48)
    assert {"over-budget", "existing-outside-budget"} <= {item.code for item in plan.findings}
    assert plan_after_changes(plan).tasks[2].first_due is None


def test_a_declined_change_leaves_the_task_as_it_is(tmp_path, worn):
    plan = judge(tmp_path, worn, YEARLY)
    plan = replace(plan, existing=(replace(plan.existing[0], declined=True),))
    belts = [task.frequency for task in plan_after_changes(plan).tasks if task.component == "Belt"]
    assert belts == ["yearly"]


def test_an_fmeca_alone_judges_nothing_but_can_be_covered(tmp_path):
    header = "Machine,Component,Failure mode,Severity,Occurrence,Detection"
    (tmp_path / "fmeca.csv").write_text(f"{header}\nMixer,Gearbox,Leak,3,3,3\n")
    tasks = task_list(tmp_path, "Mixer,Check the gearbox,yearly,10")
    fmeca = bathtub.read_fmeca(tmp_path / "fmeca.csv")
    plan = bathtub.make_plan(fmeca=fmeca, start=START, existing=tasks)
    assert verdicts(plan) == ["keep"] and "no log" in plan.existing[0].evidence()
    assert [task.covered for task in plan.tasks] == [True]


@pytest.mark.parametrize(
    ("options", "code"),
    [({"matches": {"9": "Belt"}}, "match-no-task"), ({"matches": {"2": "Fan"}}, "match-unknown")],
)
def test_a_correction_that_names_nothing_is_refused(tmp_path, worn, options, code):
    with pytest.raises(bathtub.Refusal) as raised:
        judge(tmp_path, worn, YEARLY, **options)
    assert raised.value.code == code and raised.value.message("fr")


@pytest.mark.parametrize(
    "words",
    [
        ("log.csv", "--match", "2=Belt"),
        ("log.csv", "--existing-confirm"),
        ("--edited", "plan.xlsx", "--existing", "tasks.csv"),
    ],
)
def test_no_option_about_the_present_plan_is_ignored(tmp_path, cli, words):
    (tmp_path / "log.csv").write_text(belt_log(4, 120, 365, machines=1))
    run = cli("plan", *words)
    assert run.code == 2 and "--existing" in run.err


@pytest.mark.slow
@pytest.mark.parametrize("recorded", [True, False])
def test_a_right_interval_is_seldom_changed(tmp_path, recorded):
    logs = (belt_log(3, 365, 182, recorded=recorded, seed=seed) for seed in range(15))
    row = "Conveyor,Replace the belt,every 26 weeks,60"
    plans = [judge(tmp_path, read(tmp_path, text), row, **COSTS) for text in logs]
    assert sum(verdicts(plan) != ["keep"] for plan in plans) <= 1


def test_the_list_s_own_dates_are_followed(tmp_path, worn):
    rows = [
        "Conveyor,Clean the frame,yearly,2027-06-15",
        "Conveyor,Clean the pit,yearly,2026-12-15",
    ]
    tasks = task_list(tmp_path, *rows, header="Equipment,Task,Frequency,Next due")
    plan = bathtub.make_plan(worn, start=START, existing=tasks)
    first, second, *_ = plan_after_changes(plan).tasks
    assert (str(first.first_due), second.first_due) == ("2027-06-15", START)
    assert [item.rows for item in plan.findings if item.code == "existing-due-earlier"] == [(3,)]
