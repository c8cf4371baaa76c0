"""Putting a plan together: repeated tasks, the budget, the cautions and the spares."""

import datetime as dt
from dataclasses import replace

import pytest
from decisions.plan_samples import ageing, check, exchange, fresh, options, subject, wearing

from bathtub.decisions.plan.planning import _cautions, _merge_repeats, plan_for, within_budget


def test_one_check_for_two_modes_addresses_both():
    leak = check(mode="Leak", failures=3, downtime_a_year=5, cost_a_year=70, share=0.25)
    crack = check(mode="Crack", failures=4, downtime_a_year=2, share=0.125, safety=True)
    both = replace(leak, failures=7, downtime_a_year=7, share=0.375, safety=True)
    assert _merge_repeats([leak, crack]) == [both]
    assert _merge_repeats([crack, leak]) == [replace(both, mode="Crack", cost_a_year=None)]
    assert _merge_repeats([leak, replace(leak, failures=9)]) == [leak]
    [merged] = _merge_repeats([leak, replace(leak, component="Slip", part="Belt")])
    assert (merged.component, merged.failures, merged.safety) == ("Belt", 6, False)


def test_different_jobs_stay_apart():
    tasks = [check(), check("weekly"), check(asset="Saw"), check(part="Pulley"), exchange()]
    tasks.append(check(_instruction="Look"))
    assert _merge_repeats(tasks) == tasks


def yearly(name, hours, **others):
    return check("yearly", component=name, minutes=60 * hours, **others)


@pytest.mark.parametrize(
    ("budget", "kept"),
    [
        # In order: safety S (4 h), criticality C (3 h), then by share per hour B (0.1 for 2 h),
        # A (0.06 for 5 h), E (0.02 for 0.5 h) and D (none for 1 h). F takes no yearly hours.
        (15.5, "DEABFCS"),
        (15, "EABFCS"),
        (14, "ABFCS"),
        (10.5, "DEBFCS"),
        (9, "BFCS"),
        (8, "EFCS"),
        (7, "FCS"),
        (4, "FS"),
        (1, "FS"),
    ],
)
def test_a_budget_takes_safety_then_criticality_then_the_best_return(budget, kept):
    tasks = [
        yearly("D", 1),
        yearly("E", 0.5, share=0.01),
        yearly("A", 5, share=0.3),
        yearly("B", 2, share=0.2),
        check(None, component="F"),
        yearly("C", 3, criticality=1),
        yearly("S", 4, safety=True),
    ]
    assert "".join(task.component for task in within_budget(tasks, budget)[0]) == kept


def test_a_budget_says_what_it_left_out_and_when_safety_alone_exceeds_it():
    tasks = [yearly("S", 4, safety=True), yearly("A", 5, asset="Saw"), yearly("B", 2)]

    def warnings(budget):
        return {finding.code: finding.values for finding in within_budget(tasks, budget)[1]}

    assert warnings(11) == warnings(12) == {}
    assert warnings(4) == {"over-budget": {"budget": 4, "names": ["Saw / A", "B"], "hours": 7}}
    assert warnings(3)["safety-over-budget"] == {"budget": 3, "hours": 4}


def cautions(tasks=(), **changes):
    return {finding.code: finding.values for finding in _cautions([subject(**changes)], tasks)}


def test_machines_that_differ_are_named_if_one_of_them_wears():
    differ = {"machines-differ": {"names": ["Pump / Belt"]}}
    assert cautions(ageing=[ageing(), ageing(wearing(0.81))]) == differ
    assert cautions(ageing=[ageing(), ageing(), ageing(wearing())]) == differ
    assert cautions(ageing=[ageing(), ageing(wearing(0.8))]) == {}
    assert cautions(ageing=[ageing(wearing())]) == {}


def test_an_exchange_by_age_warns_if_the_use_is_unknown():
    by_age = [exchange(interval_hours=500, policy=fresh("systematic"))]
    assert list(cautions(by_age, use=None)) == ["use-assumed"]
    for unit in ("km", "cycles"):
        assert list(cautions(by_age, use=None, unit=unit)) == ["use-unknown"]
    assert cautions(by_age) == cautions([exchange(), check(interval_hours=500)], use=None) == {}
    assert list(cautions([check(), check(default=True)])) == ["default-frequencies"]


def test_a_log_under_three_months_is_called_short():
    assert cautions(years=0.24) == {"short-log": {"days": 88}}  # 87.66 days
    assert cautions(years=0.001) == {"short-log": {"days": 1}}
    assert cautions(years=0.25) == cautions(years=None) == {}
    assert _cautions([subject(years=0.1), subject(years=2)], []) == []


def test_an_empty_plan_says_so_and_starts_next_month():
    today = dt.date.today()
    plan = plan_for(None, None, options(), None)
    assert plan.start == (today.replace(day=28) + dt.timedelta(days=4)).replace(day=1)
    assert ([finding.code for finding in plan.findings], plan.unit) == (["nothing-to-plan"], "h")
