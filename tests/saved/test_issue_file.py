"""The file of an issued plan, and the changes that a draft proposes to that plan."""

import datetime as dt
import json
from dataclasses import fields, replace

import pytest
from issued import TODAY, task
from samples import refused

from bathtub.core.findings import Finding
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.plan.maintenance_plan import Plan, Task
from bathtub.decisions.plan.spare_part import SparePart
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.saved.backup_file import pack, unpack
from bathtub.saved.contents import Contents, Issue, digest_of
from bathtub.saved.follow.issue_file import SPARE_FIELDS, TASK_FIELDS, read_issue, write_issue
from bathtub.saved.follow.issuing import _next_spares
from bathtub.saved.follow.proposals import Renewal, proposals_for
from bathtub.saved.follow.renaming import renamed_issue, renaming_of

SPARE = SparePart(None, "Belt", 1.5, 4, 7, 0.96)
PLAN = Plan(
    TODAY,
    (task(_basis=Finding("basis-edited"), due={"Conveyor 1": TODAY}),),
    (SPARE,),
    (Finding("nothing-to-plan", "info"),),
    open_days=OpenDays("tue-sat 06:00-22:00", ("2027-05-01",)),
)
FILE = write_issue(IssuedPlan(1, TODAY, PLAN))


def proposed(old_tasks, new_tasks):
    old, new = (Plan(TODAY, tuple(tasks)) for tasks in (old_tasks, new_tasks))
    changes = [proposal.change for proposal in proposals_for(old, new, TODAY)]
    return [(c.before and c.before.id, c.after and c.after.id, c.aspects) for c in changes]


@pytest.mark.parametrize(("kind", "stored"), [(Task, TASK_FIELDS), (SparePart, SPARE_FIELDS)])
def test_each_public_field_is_stored(kind, stored):
    assert {field.name for field in fields(kind) if not field.name.startswith("_")} == set(stored)


def test_an_issue_is_read_back_with_its_figures_and_its_words_in_both_languages():
    issue = read_issue(FILE)
    assert issue.plan.to_dict() == PLAN.to_dict()
    assert issue.plan.tasks[0].basis("fr") == PLAN.tasks[0].basis("fr") != PLAN.tasks[0].basis()
    assert write_issue(issue) == FILE
    assert proposals_for(issue.plan, PLAN, TODAY) == []


def test_an_issue_keeps_its_words_when_a_later_release_has_no_such_finding():
    plan = read_issue(FILE.replace(b"basis-edited", b"basis-retired")).plan
    assert plan.tasks[0].basis() == "Set by the team."


@pytest.mark.parametrize(
    ("code", "of_issue", "of_task"),
    [
        ("newer-format", {"format": 2}, {}),
        ("bad-value", {"number": 2}, {}),
        ("bad-value", {"start": "9999-12-31"}, {}),
        ("bad-value", {}, {"operation": "dance"}),
        ("bad-value", {}, {"meter_interval": 0}),
        ("bad-value", {}, {"minutes": float("nan")}),
    ],
)
def test_a_backup_with_an_impossible_issue_is_refused(code, of_issue, of_task):
    data = json.loads(FILE) | of_issue
    data["tasks"][0] |= of_task
    content = json.dumps(data).encode()
    backup = pack(Contents("Press", issues=[Issue(digest_of(content))]), lambda _: content)
    assert refused(code, unpack, backup, "x.bathtub").file == "x.bathtub"


def test_dates_and_forecasts_are_no_change():
    assert proposed([task()], [task(first_due=dt.date(2027, 6, 1), failures=9, minutes=15)]) == []


def test_two_checks_that_swap_their_ids_are_no_change():
    look, listen = "Look at the edges for cuts", "Listen to the rollers"
    old = [task("a", _instruction=look), task("b", _instruction=listen)]
    assert proposed(old, [task("a", _instruction=listen), task("b", _instruction=look)]) == []


def test_a_job_that_is_split_goes_on_under_one_id():
    both = task("a", asset="Conveyor", assets=("Conveyor 1", "Conveyor 2"), machines=2)
    halves = [task("b"), task("c", asset="Conveyor 2", assets=("Conveyor 2",))]
    assert proposed([both], halves) == [("a", "b", ("machines",)), (None, "c", ())]
    assert proposed(halves, [both]) == [("b", "a", ("machines",)), ("c", None, ())]


def test_other_open_days_and_another_stock_are_proposed():
    draft = replace(PLAN, open_days=OpenDays(), spares=(replace(SPARE, stock=9),))
    days, spare = (proposal.change for proposal in proposals_for(PLAN, draft, TODAY))
    assert (days.after, spare.after.stock) == (OpenDays(), 9)


def test_only_an_accepted_stock_changes():
    seal, fuse = replace(SPARE, component="Seal"), replace(SPARE, component="Fuse")
    issued = replace(PLAN, spares=(SPARE, seal))
    draft = replace(PLAN, spares=(replace(SPARE, stock=9), fuse))
    added, more, dropped = (item.change for item in proposals_for(issued, draft, TODAY))
    assert _next_spares(issued, draft, [added, dropped], [more]) == (SPARE, fuse)
    assert _next_spares(issued, draft, [more], [added, dropped]) == (draft.spares[0], seal)


@pytest.mark.parametrize(
    ("today", "start"),
    [
        ("2027-12-03", None),
        ("2027-12-04", "2028-01-04"),
        ("2029-01-03", "2028-01-04"),
        ("2029-01-04", "2029-01-04"),
    ],
)
def test_the_next_twelve_months_are_proposed_a_month_ahead(today, start):
    changes = [item.change for item in proposals_for(PLAN, PLAN, dt.date.fromisoformat(today))]
    last_day = dt.date(2028, 1, 3)
    assert changes == ([Renewal(last_day, dt.date.fromisoformat(start))] if start else [])


def test_two_machines_that_become_one_keep_the_earlier_date():
    due = {"A": TODAY, "B": dt.date(2027, 3, 1)}
    issue = IssuedPlan(1, TODAY, Plan(TODAY, (task(assets=("A", "B"), machines=2, due=due),)))
    (merged,) = renamed_issue(issue, renaming_of({"A": "B"}, (), None)).plan.tasks
    assert (merged.assets, merged.machines, merged.due) == (("B",), 1, {"B": TODAY})


def test_a_machine_that_is_named_after_its_file_follows_the_next_file():
    assert renaming_of({}, {"may", "june"}, "july")("may") == "july"
    assert not renaming_of({}, {"may"}, "may") and not renaming_of({}, {"may"}, None)
