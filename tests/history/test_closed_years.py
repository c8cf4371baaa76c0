"""Closed days where the log has no dates, and in years for which no holidays are listed."""

import datetime as dt

import pytest
from samples import found, log_of

import bathtub
from bathtub.decisions.plan.planning import with_open_days

UNDATED = "Component;TBF (h);Downtime (h)\n" + "".join(f"Belt;{n}00;2\n" for n in (3, 9, 5, 7))


def test_closed_days_of_a_log_with_no_dates_are_said_to_serve_the_plan():
    study = bathtub.study(log_of(UNDATED, closed=["sun"]))
    assert found(study, "closed-without-dates")
    assert not found(study, "option-unused")
    assert not found(study, "calendar-without-dates")


@pytest.mark.parametrize(
    ("start", "items"), [(dt.date(2070, 1, 1), []), (dt.date(2070, 1, 2), [["25/12", "FR"]])]
)
def test_a_plan_says_when_it_outlasts_the_holidays(start, items):
    closed = ["25/12", "sun", "2071-01-01", "FR"]
    plan = bathtub.make_plan(log_of(UNDATED, closed=closed), start=start)
    edited = with_open_days(bathtub.make_plan(log_of(UNDATED), start=start), None, closed)
    for result in (plan, edited):
        assert [f.values["items"] for f in found(result, "closed-days-unlisted")] == items


def test_a_log_says_when_it_is_older_than_the_holidays():
    text = "Start,Downtime (h)\n1969-11-03 08:00,1\n1970-01-05 08:00,2\n1970-02-02 08:00,1\n"
    assert found(log_of(text, closed=["25/12"]), "closed-days-unlisted")
    assert not found(log_of(text, closed=["sun"]), "closed-days-unlisted")
