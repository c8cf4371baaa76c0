"""Rows of one day: their order on a meter, and their repeats under a filter."""

from itertools import permutations

import pytest
from samples import found, log_of

import bathtub

COLUMNS = {"meter": "Meter", "component": "Component"}


def mtbf_of(log):
    return bathtub.fleet(log).to_dict()["groups"][0]["mtbf"]


@pytest.mark.parametrize("parts", list(permutations(["Belt", "Pump", "Seal"]))[::2])
def test_the_meter_orders_the_stops_of_one_day(parts):
    readings = zip(parts, (1110, 1100, 1120), strict=True)
    rows = ["2024-01-01,Fan,1000", *(f"2024-02-01,{p},{m}" for p, m in readings)]
    log = log_of("\n".join(["Date,Component,Meter", *rows, "2024-03-01,Fan,1400"]), columns=COLUMNS)
    assert not found(log, "meter-reset")
    assert mtbf_of(log) == pytest.approx((1400 - 1000) / 4)


@pytest.mark.parametrize(("order", "reading"), [("", ""), ("W2", "1120")])
def test_the_meter_does_not_part_a_row_from_its_repeat(order, reading):
    text = f"""
        Date,Work order,Component,Meter
        2024-01-01,W1,Fan,1000
        2024-02-01,{order},Belt,1100
        2024-02-01,W3,Pump,1110
        2024-02-01,{order},Belt,{reading}
        2024-03-01,W4,Fan,1400
    """
    assert log_of(text, columns=COLUMNS).failures == 4


def test_a_filter_does_not_change_which_rows_are_repeats():
    text = """
        Start,Machine,Downtime (h),Cost
        2024-01-01,Press,2,10
        2024-02-01,Press,3,20
        2024-02-01,Press,3,35
        2024-02-15,Lathe,1,10
        2024-03-01,Press,4,10
    """
    assert log_of(text, assets=["Press"]).failures == 3
    assert log_of(text, where=["Machine=Press"]).failures == 3
