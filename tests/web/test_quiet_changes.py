"""What must not pass unseen once a plan is issued, and what is too small to be shown."""

import datetime as dt
from dataclasses import replace

import lxml.html
import pytest
from browsing import words
from issued import TODAY, issued_study, saved_study, set_today, task

from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.plan.spare_part import SparePart
from bathtub.saved.follow import issuing
from bathtub.saved.follow.proposals import proposals_for
from bathtub.saved.follow.row_match import RowMatch

LOG = (
    "Date,Machine,Type,Component,Downtime (h),Shift\n"
    "2026-12-20,Conveyor 1,Corrective,Belt,2,Day\n"
    "2027-01-05,Conveyor 1,Preventive,Belt,1,Day\n"
    "2027-01-12,Conveyor 1,Preventive,Belt,1,Night\n"
)


def spare(stock, planned=0, name="Belt"):
    return SparePart(None, name, 1.0, planned, stock, 0.95)


@pytest.mark.parametrize(
    ("before", "after", "is_proposed"),
    [
        (spare(2), spare(1), False),
        (spare(3), spare(1), True),
        (spare(20), spare(16), False),
        (spare(20), spare(15), True),
        (spare(1), spare(2), True),
        (spare(20), spare(22), False),
        (spare(20), spare(23), True),
        (spare(21, 1), spare(22, 2), True),
        (spare(22, 20), spare(23, 20), True),
    ],
)
def test_the_dead_band_of_a_stock(before, after, is_proposed):
    assert (
        len(proposals_for(Plan(TODAY, (), (before,)), Plan(TODAY, (), (after,)), TODAY))
        == is_proposed
    )


def test_stocks_are_folded_under_the_tasks_with_the_largest_rise_first(client, monkeypatch):
    study = issued_study(client, [task()], LOG)
    stocks = tuple(spare(n, name=f"Part {n}") for n in range(1, 102))
    proposals = proposals_for(Plan(TODAY, (), (spare(5),)), Plan(TODAY, (task(),), stocks), TODAY)
    monkeypatch.setattr(issuing, "proposals_of", lambda _: proposals)
    first, second = (
        lxml.html.fromstring(client.get(f"{study}/issue?page={n}").text) for n in (0, 1)
    )
    assert len(first.xpath("//tr[.//input][not(ancestor::details)]")) == 1
    folded = first.xpath("//details[not(@open)]//tr[.//input]/th/text()")
    assert (len(folded), folded[0].strip()) == (100, "Part 101")
    assert second.xpath("//details[@open]/summary/text()") == [
        "Stocks of spares: 1 to raise, 1 to lower"
    ]


@pytest.mark.parametrize(
    ("choices", "ticks", "notices"),
    [
        ({}, 2, [False, False]),
        ({"where": ["Type=Corrective"]}, 0, [True, False]),
        ({"types": {"Corrective": "failure", "Preventive": "none"}}, 0, [True, False]),
        ({"where": ["Shift=Day"]}, 1, [False, True]),
    ],
)
def test_a_setting_that_takes_ticks_away_is_told(client, choices, ticks, notices):
    study = issued_study(client, [task()], LOG)
    set_today(client, dt.date(2027, 1, 14))
    saved = saved_study(client, study)
    (wording,) = saved.matching().wordings
    matches = {wording.key: RowMatch(wording.text, ("belt",), ("Conveyor 1",))}
    settings = {"log": {**saved.contents.settings.get("log", {}), **choices}}
    store, study_id = client.app.state.site.store, study.split("/")[2]
    contents = replace(saved.contents, matches=matches, settings=settings)
    store.save(study_id, store.entry(study_id).head, contents, {}, "plan")
    assert len(saved_study(client, study).ticks()) == ticks
    for page in ("due", "match"):
        text = words(client.get(f"{study}/{page}"))
        assert ["not done: Preventive · Belt" in text, "leaves some rows out" in text] == notices


def test_a_stock_stays_itself_when_another_machine_comes_to_use_such_a_part():
    on_saw, on_press = (replace(spare(3), asset=name) for name in ("Saw", "Press"))
    issued, draft = Plan(TODAY, (), (on_saw,)), Plan(TODAY, (), (on_saw, on_press))
    assert [item.change.after for item in proposals_for(issued, draft, TODAY)] == [on_press]
