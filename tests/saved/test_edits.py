"""Edits to the FMECA and to the plan, and the keys under which they are stored."""

import datetime as dt
from dataclasses import replace
from hashlib import sha256

import pytest

from bathtub.core.origin import origin_of
from bathtub.decisions.fmeca.scales import FOUR_BAND
from bathtub.decisions.fmeca.worksheet import Fmeca, FmecaItem, Record
from bathtub.decisions.plan.maintenance_plan import Plan, Task, basis_of
from bathtub.saved import fmeca_edits, plan_edits
from bathtub.saved.edit_keys import Naming, by_key

NO_RENAMING = Naming({}, None)
START, DUE = dt.date(2027, 1, 1), dt.date(2027, 3, 1)
FIRST_MONDAY = dt.date(2027, 1, 4)
BELT = FmecaItem("Belt", "Worn", "Saw", severity=2, occurrence=3, record=Record(5))
EXCHANGE = Task(
    "Belt",
    "standard_exchange",
    "systematic",
    "yearly",
    asset="Saw",
    default=True,
    saving=0.3,
    saving_bounds=(0.1, 0.5),
    break_even=4,
    due={"Saw": DUE},
    first_due=DUE,
    id="belt",
    _instruction="Change the belt",
    _basis="Wears out",
)


def stored_key(*labels):
    """Return the key that released versions store for the first row with these labels."""
    return sha256(ascii(labels).encode()).hexdigest()[:12] + "1"


BELT_KEY = stored_key("Saw", "Belt", "Worn", "", "", "")
EXCHANGE_KEY = stored_key("Saw", "Belt", None, "standard_exchange")


def rows_after(edits, *items, naming=NO_RENAMING):
    return fmeca_edits.keyed_rows(Fmeca(FOUR_BAND, items), edits, naming)


def tasks_after(edits, *tasks, items=(), naming=NO_RENAMING):
    return plan_edits.edited_tasks(Plan(START, tasks), Fmeca(FOUR_BAND, items), edits, naming).tasks


def test_rows_with_the_same_labels_are_numbered():
    first = stored_key("é")
    assert by_key("ébé", tuple) == {first: "é", stored_key("b"): "b", first[:-1] + "2": "é"}


def test_only_the_files_name_is_not_a_lasting_label():
    naming = Naming({}, "JANUARY".lower())  # equal to the label below, but another object
    labels = [naming.lasting(label) for label in (None, "january", "belt", "pump")]
    assert labels == ["", "", "belt", "pump"]


@pytest.mark.parametrize(
    ("rows", "labels", "expected"),
    [
        # The same words, a merged label, and the first of two equal rows.
        (["Saw Axle", "Saw Pump", "Saw belts"], "Saw Belt", 2),
        (["Saw Axle", "Saw Drive"], "Saw Chain", 1),
        (["Saw Belt", "Saw Belt"], "Saw Belt", 0),
        # The machine is still there, so the edit never moves to another machine.
        (["Saw Pump", "Oven Belt"], "Saw Belt", None),
        # The machine is gone, so the other labels decide, if only one row has them.
        (["Saws Axle", "Line Pump", "Line Belt"], "Kiln Belt", 2),
        (["Line Belt", "Oven Belt"], "Kiln Belt", None),
        (["Line Pump"], "Kiln Belt", None),
    ],
)
def test_a_stray_edit_finds_its_row(rows, labels, expected):
    identities = {f"row{number}": tuple(row.split()) for number, row in enumerate(rows)}
    keys = Naming({"Chain": "Drive"}, None).attach(identities, {"edit": tuple(labels.split())})
    assert list(keys.values()) == [
        "edit" if number == expected else f"row{number}" for number in range(len(rows))
    ]


def test_a_row_takes_only_one_edit_and_never_that_of_an_added_row():
    belt = ("Saw", "Belt")
    rows = {"a": belt, "b": belt, "c": belt, "d": belt}
    edited = {"added-1": belt, "x": belt, "a": belt, "y": belt}
    assert NO_RENAMING.attach(rows, edited) == {"a": "a", "b": "x", "c": "y", "d": "d"}


def test_an_edit_stores_the_filled_fields_without_the_files_name():
    scores = {"asset": "Saw", "mode": "Worn", "severity": 2, "occurrence": 3}
    assert fmeca_edits.fields_of(BELT, NO_RENAMING) == {**scores, "component": "Belt"}
    assert fmeca_edits.fields_of(BELT, Naming({}, "Belt")) == scores
    assert plan_edits.fields_of(EXCHANGE, Naming({}, "Belt")) == {
        "asset": "Saw",
        "component": "",
        "operation": "standard_exchange",
        "frequency": "yearly",
        "machines": 1,
        "id": "belt",
    }


def test_rows_are_in_order_of_hours_lost_then_of_labels_then_of_the_sheet():
    # Hours are compared to the millionth: 2.0000004 ties with 2, and 2.000001 does not.
    items = [
        FmecaItem("B", record=Record(1, mean_stop_hours=2.0000004), row=2),
        FmecaItem("B", record=Record(1, mean_stop_hours=2), row=1),
        FmecaItem("B", record=Record(1, mean_stop_hours=2)),
        FmecaItem("A", record=Record(1, mean_stop_hours=2)),
        FmecaItem("C", record=Record(1, mean_stop_hours=2.000001)),
    ]
    assert list(rows_after({}, *items).values()) == items[::-1]


def test_an_edited_row_keeps_the_scores_that_the_team_saw():
    edit = {
        "of": {"severity": 4, "occurrence": 1, "action": "Old"},
        "occurrence": 2,
        "detection": 3,
    }
    pump = FmecaItem("Pump")
    belt, other = rows_after({BELT_KEY: edit}, BELT, pump).values()
    assert (belt.criticality, belt.action, belt.record) == (4 * 2 * 3, None, Record(5))
    assert other == pump
    assert rows_after({BELT_KEY: {"detection": 3}}, BELT)[BELT_KEY].criticality == 2 * 3 * 3


def test_an_edit_follows_its_row_through_a_renaming():
    edits = {"old": {"of": {"asset": "Saw", "component": "Strap", "mode": "Worn"}, "detection": 3}}
    rows = rows_after(edits, BELT, naming=Naming({"Strap": "Belt"}, None))
    assert [(key, row.component, row.detection) for key, row in rows.items()] == [
        ("old", "Belt", 3)
    ]


def test_a_row_that_left_the_log_stays_with_no_failures():
    edits = {
        "left": {"of": {"component": "Fan", "severity": 1}, "severity": 4},
        "bare": {"of": {"component": "Fuse"}},
        "added-1": {"component": "Guard"},
        "empty": {},
    }
    rows = rows_after(edits, BELT, FmecaItem("Pump"))
    assert [(row.component, row.severity, row.record) for row in rows.values()][2:] == [
        ("Fan", 4, Record(0)),
        ("Fuse", None, Record(0)),
        ("Guard", None, None),
    ]
    # The team's own worksheet says nothing of the log, so neither does a row that left it.
    assert rows_after(edits, FmecaItem("Pump"))["left"].record is None


def test_a_removed_row_is_left_out():
    edits = {BELT_KEY: {"removed": True}, "added-1": {"component": "Guard", "removed": True}}
    assert rows_after(edits, BELT) == {}


def test_the_edited_fmeca_is_ranked_and_its_findings_name_no_rows():
    rows = {"a": FmecaItem("Fan", row=7), "b": FmecaItem("Belt", severity=4, row=8)}
    fmeca = fmeca_edits.with_scores(Fmeca(FOUR_BAND, ()), rows)
    assert [item.component for item in fmeca.items] == ["Belt", "Fan"]
    assert {finding.code: finding.rows for finding in fmeca.findings} == {
        "severe-effect": (),
        "unscored": (),
    }


def test_a_change_of_wording_leaves_the_figures_of_a_task():
    tasks = tasks_after({EXCHANGE_KEY: {"of": {}, "action": "Tighten"}}, EXCHANGE)
    assert tasks == {EXCHANGE_KEY: replace(EXCHANGE, action="Tighten")}


def test_a_new_frequency_drops_the_figures_but_keeps_the_instruction():
    # A stored operation is equal to the proposed operation, but is another object.
    edit = {"frequency": "quarterly", "operation": "STANDARD_EXCHANGE".lower()}
    task = tasks_after({EXCHANGE_KEY: edit}, EXCHANGE)[EXCHANGE_KEY]
    assert (task.saving, task.saving_bounds, task.break_even) == (None, None, None)
    assert (task.default, task.due, task.first_due) == (False, {}, DUE)
    assert (task.instruction(), basis_of(task).code) == ("Change the belt", "basis-edited")


@pytest.mark.parametrize(
    ("changes", "policy", "first_due"),
    [
        ({"frequency": "quarterly"}, "systematic", DUE),
        ({"frequency": "weekly"}, "systematic", FIRST_MONDAY),  # DUE is eight intervals away
        ({"frequency": None, "meter_interval": 500, "meter_unit": "h"}, "systematic", DUE),
        ({"operation": "overhaul"}, "systematic", DUE),
        ({"operation": "visit"}, "conditional", DUE),
        ({"operation": "design_review"}, "conditional", DUE),
        ({"operation": "design_review", "frequency": None}, "redesign", DUE),
        ({"operation": "check", "frequency": None}, "corrective", DUE),
        ({"operation": "run_to_failure", "frequency": None}, "corrective", None),
    ],
)
def test_the_policy_follows_the_operation_and_the_frequency(changes, policy, first_due):
    task = tasks_after({EXCHANGE_KEY: changes}, EXCHANGE)[EXCHANGE_KEY]
    assert (task.policy, task.first_due, task.saving) == (policy, first_due, None)
    assert (task.instruction() == "Change the belt") == ("operation" not in changes)


def test_a_task_added_by_hand_is_an_inspection_from_the_start_of_the_plan():
    task = tasks_after({"added-1": {"action": "Look"}})["added-1"]
    assert (task.component, task.operation, task.policy) == ("?", "inspection", "corrective")
    assert (task.first_due, basis_of(task).code) == (FIRST_MONDAY, "basis-edited")


def test_an_edited_task_stays_when_it_is_no_longer_proposed():
    original = {"component": "", "operation": "check", "frequency": "yearly", "trade": "Fitter"}
    edits = {
        "kept": {"of": original, "frequency": "daily"},
        "removed": {"of": original, "frequency": "daily", "removed": True},
        "put back": {"of": original, "removed": False},
    }
    tasks = tasks_after(edits, naming=Naming({}, "february"))
    assert list(tasks) == ["kept"]
    task = tasks["kept"]
    assert (task.component, task.operation, task.frequency) == ("february", "check", "daily")
    assert (task.trade, basis_of(task).code) == ("Fitter", "basis-kept")


def test_an_edit_follows_its_task_through_a_renaming():
    original = {"asset": "Saw", "component": "Strap", "operation": "standard_exchange"}
    edits = {"old": {"of": original, "level": 4}}
    tasks = tasks_after(edits, EXCHANGE, naming=Naming({"Strap": "Belt"}, None))
    assert tasks == {"old": replace(EXCHANGE, level=4)}


@pytest.mark.parametrize(
    "labels",
    [
        ("Saw", "Belt", "Worn", "check"),
        ("Belt", "Worn", None, "test"),
        (None, "Age", None, "visit"),
    ],
)
def test_the_labels_of_an_edit_of_version_1_are_recovered_from_its_key(labels):
    key, items = stored_key(*labels), (replace(BELT, cause="Age"),)
    task = tasks_after({key: {"level": 4}}, items=items)[key]
    assert (task.asset, task.component, task.mode, task.operation) == labels


def test_an_edit_that_has_its_original_fields_keeps_them():
    edit = {"of": {"component": "Belt", "trade": "Fitter"}, "level": 4}
    assert tasks_after({EXCHANGE_KEY: edit}, items=(BELT,))[EXCHANGE_KEY].trade == "Fitter"


def test_a_removed_task_keeps_its_key_but_leaves_the_plan():
    fan = replace(EXCHANGE, component="Fan", id="fan")
    plan, edits = Plan(START, (EXCHANGE, fan)), {EXCHANGE_KEY: {"removed": True}}
    tasks = tasks_after(edits, *plan.tasks)
    assert tasks[EXCHANGE_KEY] == EXCHANGE
    edited = plan_edits.with_edits(plan, plan_edits.EditedTasks(tasks, edits))
    assert edited.tasks == (fan,)
    assert origin_of(edited).command.words == ("plan", "--edited", "plan.xlsx")
    assert plan_edits.with_edits(plan, plan_edits.EditedTasks(tasks, {})) is plan
