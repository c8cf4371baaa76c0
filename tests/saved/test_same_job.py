"""An edit follows its job when the plan is proposed anew, and two plans are compared job by job."""

import datetime as dt
import random
from dataclasses import replace
from hashlib import sha256

import pytest

from bathtub.decisions.fmeca.scales import FOUR_BAND
from bathtub.decisions.fmeca.worksheet import Fmeca, FmecaItem, Record
from bathtub.decisions.plan.maintenance_plan import Plan, Task
from bathtub.decisions.plan.spare_part import SparePart
from bathtub.saved.contents import Contents, Export, checked
from bathtub.saved.edit_keys import Naming
from bathtub.saved.plan_changes import compare_plans
from bathtub.saved.plan_edits import edited_tasks, fields_of, with_edits
from bathtub.saved.saved_study import SavedStudy

START, NAMING = dt.date(2027, 1, 1), Naming({}, None)
TENSION, NOISE = "Measure the tension", "Listen for any squeal"


def task(component="Belt", machines="123", work=TENSION, **fields):
    assets = tuple(f"Saw {number}" for number in machines)
    asset = assets[0] if len(assets) == 1 else "Saw"
    usual = Task(component, "inspection", "conditional", "monthly", asset, assets=assets)
    return replace(usual, machines=len(assets), _family="Saw", _instruction=work, **fields)


def applied(tasks, edits, naming=NAMING, items=()):
    return edited_tasks(Plan(START, tuple(tasks)), Fmeca(FOUR_BAND, items), edits, naming)


def edit(tasks, position, edits=None, **changes):
    """Return the edits as the plan's form stores them, once the task at `position` is changed."""
    now = applied(tasks, edits or {})
    key, chosen = list(now.tasks.items())[position]
    new = {"of": fields_of(chosen, NAMING, tasks), **now.edits.get(key, {}), **changes}
    return checked({"name": "", "edits": {**now.edits, key: new}}).edits


def planned(tasks, edits, **options):
    plan = with_edits(Plan(START, tuple(tasks)), applied(tasks, edits, **options))
    return tuple(replace(item, id=None) for item in plan.tasks)


SCORED = {"mode": "Worn", "criticality": 18}
FOLLOWED = {
    "scored": ([task()], [task(**SCORED)], [True]),
    "scored and reworded": ([task()], [task(work=NOISE, **SCORED)], [True]),
    "no longer scored": ([task(**SCORED)], [task()], [True]),
    "scored in two modes": (
        [task()],
        [task(work=NOISE, mode="Noisy"), task(**SCORED)],
        [False, True],
    ),
    "in another order": ([task(), task(work=NOISE)], [task(work=NOISE), task()], [False, True]),
    "on one machine": ([task()], [task(machines="2")], [True]),
    "on more machines": ([task(machines="2")], [task()], [True]),
    "an odd machine apart": ([task()], [task(machines="1"), task(machines="23")], [True, True]),
    "twins": ([task("Crane")], [task("Crane 1"), task("Crane 2"), task()], [True, True, False]),
    "a study in place of a diagnosis": (
        [task(operation="diagnosis", frequency=None)],
        [task(operation="root_cause", frequency=None)],
        [True],
    ),
    "a log with no components": (
        [task("Saw 1", "1", asset=None)],
        [task("Saw", "1", asset=None, **SCORED)],
        [True],
    ),
}


@pytest.mark.parametrize(("old", "new", "is_its_job"), FOLLOWED.values(), ids=FOLLOWED)
def test_an_edit_or_a_removal_follows_its_job(old, new, is_its_job):
    assert [
        item.action == "Ours" for item in planned(new, edit(old, 0, action="Ours"))
    ] == is_its_job
    others = tuple(item for item, is_it in zip(new, is_its_job, strict=True) if not is_it)
    assert planned(new, edit(old, 0, removed=True)) == others


OTHER_JOBS = {
    "other work": ([task()], task(work=NOISE)),
    "the other check, now scored": ([task(), task(work=NOISE)], task(work=NOISE, **SCORED)),
    "another mode": ([task(**SCORED)], task(work=NOISE, mode="Noisy")),
    "another machine": ([task(machines="1")], task(machines="2")),
    "another family": ([task()], replace(task(), asset="Kiln", assets=("Kiln",), _family="Kiln")),
    "another twin": ([task("Crane 1")], task("Crane 2")),
    "another operation": ([task()], task(operation="root_cause", frequency=None)),
}


@pytest.mark.parametrize(("old", "new"), OTHER_JOBS.values(), ids=OTHER_JOBS)
def test_an_edit_or_a_removal_never_goes_to_another_job(old, new):
    assert [item.action for item in planned([new], edit(old, 0, action="Ours"))] == [None, "Ours"]
    assert planned([new], edit(old, 0, removed=True)) == (new,)


def test_a_label_that_is_still_in_the_log_has_not_become_its_twins():
    edits, items = edit([task("Crane")], 0, removed=True), (FmecaItem("Crane", record=Record(2)),)
    assert len(planned([task("Crane 1")], edits, items=items)) == 1


def test_twins_keep_their_numbers_and_can_then_be_edited_apart():
    twins, edits = [task("Crane 1"), task("Crane 2")], edit([task("Crane")], 0, component="Hoist")
    tasks = planned(twins, edit(twins, 1, edits, level=4))
    assert [(item.component, item.level) for item in tasks] == [("Hoist 1", None), ("Hoist 2", 4)]


def test_a_task_that_the_user_made_an_inspection_is_not_doubled_by_the_plans():
    waiting = task(operation="run_to_failure", frequency=None)
    edits = edit([waiting], 0, operation="inspection", frequency="weekly")
    assert [item.frequency for item in planned([task(**SCORED)], edits)] == ["weekly"]
    # Nor is an edited check contradicted by a proposal to wait for the failure.
    assert [item.level for item in planned([waiting], edit([task()], 0, level=4))] == [4]


@pytest.mark.parametrize("seed", range(30))
def test_each_machine_has_each_job_once_with_its_last_edit(seed):
    rng = random.Random(seed)
    jobs = [(part, work) for part in ("Belt", "Fan") for work in (TENSION, NOISE)]

    def proposal():
        tasks = [
            task(part, machines, work, mode=rng.choice([None, work[:6]]))
            for part, work in jobs
            for machines in rng.choice([["123"], ["1", "23"], ["12", "3"]])
        ]
        return rng.sample(tasks, len(tasks))

    def states(tasks, edits):
        now = applied(tasks, edits)
        return [
            ((item.component, item.instruction(), machine), now.edits.get(key, {}).get("action"))
            for key, item in now.tasks.items()
            for machine in item.assets
        ]

    edits, wanted = {}, {}
    for step in range(5):
        tasks = proposal()
        shown = list(applied(tasks, edits).tasks.values())
        position = rng.randrange(len(shown))
        edits = edit(tasks, position, edits, action=str(step), removed=rng.random() < 0.3)
        chosen = shown[position]
        wanted |= {(chosen.component, chosen.instruction(), m): str(step) for m in chosen.assets}
        now = states(proposal(), edits)
        assert len(now) == len(dict(now)) == 12
        assert {job: action for job, action in now if action} == wanted


def test_an_edit_of_version_1_on_a_whole_wording_goes_to_its_component():
    faults = ("worn", "noisy", "seized", "hot")
    texts = [f"the {part} is {fault} again" for fault in faults for part in ("bearing", "gearbox")]
    texts += [f"{text} on shift {shift}" for shift in "ABCD" for text in texts]
    lines = [f"{START + dt.timedelta(9 * n + 12)};{text};3" for n, text in enumerate(texts)]
    log = "\n".join(["Date;Description;Downtime (h)", *lines]).encode()
    labels = (None, "the bearing is worn again", None, "inspection")
    edits = {sha256(ascii(labels).encode()).hexdigest()[:12] + "1": {"action": "Ours"}}
    saved = SavedStudy(Contents("", exports=[Export("log.csv", "1")], edits=edits), lambda _: log)
    assert len(saved.plan().tasks) == len(saved.proposed_plan().tasks)
    assert [item.component for item in saved.plan().tasks if item.action == "Ours"] == ["Bearing"]


def test_two_plans_differ_by_their_jobs_and_stocks_and_not_by_their_forecasts():
    def spare(name, stock):
        return SparePart("Saw", name, stock / 2, 0, stock, 0.95)

    exchange = task("Pump", operation="standard_exchange", policy="systematic")
    old = [task(), task("Fan"), task("Hose"), task("Pump"), task("Gear")]
    new = [
        task(failures=9, **SCORED),
        task("Fan", frequency="weekly"),
        task("Hose", "12"),
        exchange,
    ]
    changes = compare_plans(
        Plan(START, tuple(old), (spare("Belt", 2), spare("Fan", 1), spare("Gear", 1))),
        Plan(START, tuple(new), (spare("Belt", 2), spare("Fan", 3), spare("Pump", 1))),
    )
    assert [(c.before, c.after, c.aspects, c.instead) for c in changes.tasks] == [
        (old[1], new[1], ("frequency",), None),
        (old[2], new[2], ("machines",), None),
        (None, exchange, (), None),
        (old[3], None, (), exchange),
        (old[4], None, (), None),
    ]
    assert [(c.before, c.after) for c in changes.spares] == [
        (spare("Fan", 1), spare("Fan", 3)),
        (None, spare("Pump", 1)),
        (spare("Gear", 1), None),
    ]
