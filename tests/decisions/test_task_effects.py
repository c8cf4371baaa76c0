"""The failures since a task was issued, against its forecast. Days count from the issue."""

import datetime as dt
from dataclasses import replace

import msgspec
import numpy as np
import pytest
from samples import stream
from scipy import stats

import bathtub
from bathtub.decisions.follow.baseline import Baseline, baselines_of
from bathtub.decisions.follow.task_effect import FollowedTask, task_effects
from bathtub.decisions.plan.maintenance_plan import Plan, Task

ISSUE = dt.date(2026, 1, 1)
TASK = Task("Belt", "inspection", "conditional", "weekly", id="a", assets=("Press 1",))
# One failure in ten days, by Poisson's law: 20 in the 200 days that are reviewed.
BELTS = Baseline("component", "Belt", failures_a_year={"Press 1": 36.525})


def day(number):
    return ISSUE + dt.timedelta(int(number))


def failures(days, machine="Press 1", part="Belt", mode=""):
    return [f"{day(number)} 12:00,{machine},failure,{part},{mode},1" for number in days]


def log_of(rows, rounds=range(-365, 365, 7), **options):
    """A log of these rows, in which planned stops show that both presses are watched."""
    planned = [f"{day(n)} 00:00,Press {press},planned,,,1" for n in rounds for press in (1, 2)]
    text = "\n".join(["Start,Machine,Type,Component,Failure mode,Downtime (h)", *rows, *planned])
    return bathtub.read_log(stream(text), **options)


def followed(baseline=BELTS, task=TASK, done=(("Press 1", ISSUE),), **fields):
    return FollowedTask(task, ISSUE, baseline, done, **fields)


def effects(log, *tasks, days=200):
    return task_effects(tasks or [followed()], log, day(days - 1)).tasks


@pytest.fixture(scope="module")
def five_belts():
    return log_of(failures([-1, 0, 50, 100, 150, 199, 200]) + failures([5], "Press 2"))


def test_a_fall_is_counted_on_the_tasks_machines_and_days(five_belts):
    [effect] = effects(five_belts)
    assert (effect.verdict, effect.failures, effect.days) == ("fewer", 5, 200)
    assert effect.forecast == pytest.approx(20)
    # The other fault came once, where none was expected: a rise is tested against 20 × 6 / 5.
    assert effect.forecast_bounds == (stats.poisson.ppf(0.025, 20), stats.poisson.ppf(0.975, 24))
    assert effect.p_value == pytest.approx(2 * stats.poisson.cdf(5, 20), rel=1e-3)


@pytest.mark.parametrize(
    ("count", "verdict"),
    [(13, "too_early"), (14, "as_forecast"), (29, "as_forecast"), (30, "more")],
)
def test_the_verdict_follows_the_range_of_12_to_29(count, verdict):
    [effect] = effects(log_of(failures(range(0, 5 * count, 5))))
    assert (effect.forecast_bounds, effect.verdict) == ((12, 29), verdict)


def test_the_wait_lasts_until_no_failure_would_be_clear():
    # No failure has a chance under 2.5 % from a mean of 3.69: 369 days, or 5.6 months after 200.
    rare = replace(BELTS, failures_a_year={"Press 1": 3.6525})
    [effect] = effects(log_of(failures([10, 90])), followed(rare))
    assert (effect.verdict, effect.months_to_wait) == ("too_early", 6)
    rarer = replace(BELTS, failures_a_year={"Press 1": 0.5})
    assert effects(log_of(failures([-9])), followed(rarer))[0].months_to_wait is None


def test_two_weeks_tell_nothing():
    often = replace(BELTS, failures_a_year={"Press 1": 365.25})
    assert effects(log_of(failures([-9])), followed(often), days=14)[0].verdict == "too_early"


@pytest.mark.parametrize(
    "doubt", [{"long_run_share": 0.4}, {"doubt": 0.5}, {"clump": 7.0}, {"drift": 4.0}], ids=str
)
def test_a_bad_spell_or_an_unsure_forecast_earns_no_credit(five_belts, doubt):
    [effect] = effects(five_belts, followed(replace(BELTS, **doubt)))
    assert (effect.verdict, effect.bad_spell) == ("too_early", "long_run_share" in doubt)


def test_a_fall_of_all_the_plants_faults_earns_no_credit():
    others = failures([*range(-365, 0, 4), *range(0, 200, 20)], "Press 2", "Motor")
    assert effects(log_of(failures([0, 50, 100, 150, 199]) + others))[0].verdict == "too_early"


@pytest.mark.parametrize(
    ("fields", "verdict", "forecast"),
    [
        ({"done": ()}, "not_done", 20),
        ({"done": [("Press 1", day(190))]}, "too_early", 20),
        ({"done_before": True}, "done_before", None),
        ({"baseline": None}, "no_forecast", None),
    ],
)
def test_only_new_work_that_was_done_gets_credit(five_belts, fields, verdict, forecast):
    [effect] = effects(five_belts, followed(**fields))
    assert (effect.verdict, effect.forecast) == (verdict, pytest.approx(forecast))


def test_a_stale_log_is_no_run_without_failures():
    [effect] = effects(log_of(failures([-9]), range(-365, 21, 7)))
    assert (effect.verdict, effect.failures) == ("too_early", 0)
    assert effect.days == pytest.approx(20, abs=0.1)
    [effect] = effects(log_of(failures([-9]), range(-365, 0, 7)))
    assert (effect.verdict, effect.failures, effect.forecast) == ("too_early", None, None)


def test_a_missing_export_is_no_run_without_failures():
    log = log_of(failures([-9]), [*range(-365, 21, 7), *range(200, 240, 5)], presence="always")
    result = task_effects([followed()], log, day(199))
    assert result.silent_days == 180
    assert (result.tasks[0].verdict, result.tasks[0].forecast) == ("too_early", pytest.approx(2))


def test_a_machine_that_is_gone_counts_until_its_last_stop():
    both = replace(BELTS, failures_a_year={"Press 1": 36.525, "Press 3": 36.525})
    log = log_of(failures([*range(-360, 0, 10), 30], "Press 3"), gone=["Press 3"])
    assert effects(log, followed(both))[0].forecast == pytest.approx(20 + 3.05)


def test_renamed_labels_are_followed_and_merged_ones_are_not_compared():
    rows = failures([*range(-100, -20, 10), 3, 9]) + failures(range(-95, -20, 10), part="Strap")
    known = replace(BELTS, failures_before=8, first_day=day(-300), last_day=day(-14))
    renamed = log_of(rows, merge={"Belt": "Courroie", "Press 1": "Presse A"})
    [effect] = effects(renamed, followed(known))
    assert (effect.verdict, effect.failures) == ("fewer", 2)
    [effect] = effects(log_of(rows, merge={"Strap": "Belt"}), followed(known))
    assert (effect.verdict, effect.failures) == ("not_comparable", None)


def test_labels_that_differ_by_a_letter_stay_apart():
    log = log_of(failures([3, 9], part="Belt D") + failures([4, 8, 20], part="Belt L"))
    assert effects(log, followed(replace(BELTS, label="Belt D")))[0].failures == 2


def test_work_on_one_machine_earns_no_credit_for_a_fall_on_another():
    both = replace(BELTS, failures_a_year={"Press 1": 3.0, "Press 2": 36.525})
    task = replace(TASK, assets=("Press 1", "Press 2"))
    assert effects(log_of(failures([3])), followed(both, task))[0].verdict == "too_early"


def test_a_name_that_the_log_never_uses_has_no_count(five_belts):
    unknown = Baseline("component", "Grease it all", failures_a_year={"Press 1": 0.0})
    [effect] = effects(five_belts, followed(unknown))
    assert (effect.verdict, effect.failures) == ("no_forecast", None)


def test_a_log_that_now_names_its_faults_by_another_column_is_not_compared(five_belts):
    [effect] = effects(five_belts, followed(replace(BELTS, role="cause")))
    assert effect.verdict == "not_comparable"


def test_a_log_that_no_longer_holds_the_past_is_still_compared():
    known = replace(BELTS, failures_before=30, first_day=day(-300), last_day=day(-14))
    [effect] = effects(log_of(failures([3, 9]), range(0, 365, 7)), followed(known))
    assert (effect.verdict, effect.failures) == ("fewer", 2)


def test_tasks_against_one_fault_say_so(five_belts):
    elsewhere = replace(BELTS, failures_a_year={"Press 2": 1.0})
    tasks = [
        followed(),
        followed(task=replace(TASK, id="b")),
        followed(elsewhere, replace(TASK, id="c")),
        followed(task=replace(TASK, id="d"), done=()),
    ]
    shared = [effect.shared_with for effect in effects(five_belts, *tasks)]
    assert shared == [("b",), ("a",), (), ()]


def test_one_low_count_among_many_tasks_may_be_chance():
    # Eleven failures for 20 have p = 0.043, which is too much for the least of two.
    log = log_of(failures(range(0, 110, 10)) + failures(range(0, 200, 10), "Press 2"))
    other = followed(replace(BELTS, failures_a_year={"Press 2": 36.525}), replace(TASK, id="b"))
    twin = followed(task=replace(TASK, id="c"))
    assert effects(log, followed(), other)[0].verdict == "too_early"
    assert effects(log_of(failures(range(0, 110, 10))), followed(), twin)[0].verdict == "fewer"


def baseline_for(log, **fields):
    return baselines_of(Plan(ISSUE, (replace(TASK, **fields),)), log).get("a")


def test_a_baseline_holds_the_rate_of_its_machines_and_mode():
    torn = failures(range(-730, 0, 20), mode="Torn")
    slipping = failures(range(-720, 0, 20), mode="Slipping")
    log = log_of(torn + slipping + failures(range(-725, 0, 20), "Press 2"), range(-730, 1, 5))
    whole = baseline_for(log)
    assert whole.failures_a_year == {"Press 1": pytest.approx(36.5, rel=0.05)}
    assert whole.failures_before == 36  # from day −370 to day −20
    assert msgspec.json.decode(msgspec.json.encode(whole), type=Baseline) == whole
    of_mode = baseline_for(log, mode="torn")
    assert of_mode.failures_a_year == {"Press 1": pytest.approx(18.3, rel=0.06)}
    assert of_mode.doubt > 1.9 * whole.doubt
    assert baseline_for(log, mode="Burnt") == whole
    assert baseline_for(log, mode="Torn", policy="systematic") == whole
    assert [*baseline_for(log, assets=(), asset="Press").failures_a_year] == ["Press 1", "Press 2"]
    assert baseline_for(log, component="Seal").failures_a_year == {"Press 1": 0}
    assert baseline_for(log, assets=("Lathe",)) is None


def test_a_fault_of_the_last_weeks_has_no_long_run():
    log = log_of(failures(range(-60, 0, 5)), range(-730, 1, 5))
    assert baseline_for(log).long_run_share == 0


def test_a_fault_of_one_old_burst_gets_no_credit_when_it_stays_away():
    steady = [
        row for part in "ABCDEF" for row in failures(range(-730, 365, 15), part=f"Axle {part}")
    ]
    rows = steady + failures(range(-200, -140, 3))
    baseline = baseline_for(log_of(rows, end="2025-12-31"))
    # About half of the 20 failures in each of two months out of 21: the variance is some 8 means.
    assert 6 < baseline.clump < 12
    assert effects(log_of(rows), followed(baseline), days=360)[0].verdict == "too_early"


def test_an_undated_log_has_no_baseline():
    assert baseline_for(bathtub.read_log(stream("TBF\n10\n20\n35"))) is None


@pytest.mark.parametrize("seed", range(3))
def test_the_worst_of_equal_faults_get_no_credit_for_returning_to_the_mean(seed):
    random = np.random.default_rng(seed)
    days = {f"Part {a}{b}x": random.integers(-730, 365, 18) for a in "ABCDEF" for b in "ABCDEFGH"}
    rows = [row for part, numbers in days.items() for row in failures(numbers, part=part)]
    worst = sorted(days, key=lambda part: -((days[part] < 0) & (days[part] > -200)).sum())[:8]
    tasks = tuple(replace(TASK, id=part, component=part) for part in worst)
    baselines = baselines_of(Plan(ISSUE, tasks), log_of(rows, end="2025-12-31"))
    result = effects(log_of(rows), *(followed(baselines[t.id], t) for t in tasks), days=365)
    assert {effect.verdict for effect in result} <= {"too_early", "as_forecast"}
