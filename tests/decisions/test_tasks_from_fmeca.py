"""Tasks for the rows of an FMECA. Four bands begin at the criticalities 1, 10, 20 and 40."""

import pytest
from decisions.plan_samples import ageing, fresh, options, part, subject, wearing

from bathtub.decisions.fmeca.scales import FIVE_BAND, FOUR_BAND, Band, Scale
from bathtub.decisions.fmeca.worksheet import FmecaItem, Record, rank_items
from bathtub.decisions.plan.maintenance_plan import basis_of
from bathtub.decisions.plan.tasks_from_fmeca import tasks_from_fmeca


def row(component="Belt", mode="Worn", scores=(3, 2, 2), **others):
    severity, occurrence, detection = scores
    return FmecaItem(
        component, mode, severity=severity, occurrence=occurrence, detection=detection, **others
    )


def tasks_for(*rows, subjects=(), scale=FOUR_BAND):
    tasks, _ = tasks_from_fmeca(rank_items(rows, scale), subjects, options())
    return tasks


def operations(*rows, **others):
    return [task.operation for task in tasks_for(*rows, **others)]


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        (row(scores=(3, 3, 1)), []),
        (row(scores=(3, 2, 2)), ["inspection"]),
        (row(scores=(3, 3, 3)), ["inspection"]),
        (row(scores=(3, 3, None)), []),
        (row(scores=(4, 1, 1)), ["inspection"]),
        (row(scores=(4, 4, None)), ["inspection"]),
        (row(scores=(4, 4, None), record=Record(5)), []),
        (row(scores=(1, 4, None), record=Record(5), safety=True), ["inspection"]),
        (row(record=Record(5)), ["inspection"]),
        (row(scores=(3, 4, 4)), ["inspection", "design_review"]),
        (row("Circuit board", scores=(3, 4, 4)), ["inspection", "design_review"]),
    ],
)
def test_which_rows_get_a_task(item, expected):
    assert operations(item) == expected


def test_a_redesign_goes_to_the_owner_of_the_row_and_is_asked_for_once():
    scale = Scale("site", 4, (Band(1, "corrective"), Band(10, fresh("redesign"))))
    reviews = [tasks_for(row(owner=owner), scale=scale)[1] for owner in ("Anna", None)]
    assert [task.performer for task in reviews] == ["Anna", "engineer"]
    assert basis_of(reviews[0]).values == {"criticality": 12, "band": 2, "policy": "redesign"}
    card, worn = subject(part=part("card")), subject(ageing=[ageing(wearing())])
    assert operations(row(scores=(4, 4, 4)), subjects=[card]) == ["design_review"]
    assert operations(row(), subjects=[worn], scale=scale) == ["standard_exchange", "design_review"]


@pytest.mark.parametrize(
    ("item", "kind_in_log", "instruction"),
    [
        (row("Belt", "Leak"), None, "Wipe"),
        (row("Belt", None, cause="Leak"), None, "Wipe"),
        (row("Belt", "Noise", cause="Leak"), None, "Listen"),
        (row("Xyz", "Belt noise"), None, "Listen"),
        (row("Belt", "Filter noise"), None, "Listen"),
        (row("Xyz", "Noise"), None, "Look over"),
        (row("Bearing", "Noise"), None, "Look over"),  # a kind that this library lacks
        (row("Belt", "Noise"), "card", "Keep a spare"),
        (row("Sieve", "Leak"), "card", "Wipe"),
    ],
)
def test_the_part_and_the_mode_choose_the_check(item, kind_in_log, instruction):
    subjects = [subject(name=item.component, part=part(kind_in_log))]
    assert [task.instruction() for task in tasks_for(item, subjects=subjects)] == [instruction]


def test_only_a_used_up_consumable_with_no_life_data_is_exchanged_by_default():
    [task] = tasks_for(row("Sieve"))
    assert (task.operation, task.default, task.safety) == ("standard_exchange", True, False)
    assert (task.trade, task.minutes) == ("electrician", 35)
    assert tasks_for(row("Sieve", scores=(4, 2, 2)))[0].safety
    for other in (
        row("Belt"),
        row("Sieve", "Leak"),
        row("Sieve", "Noise"),
        row("Sieve", scores=(3, 3, 3)),
        row("Sieve", scores=(4, 3, None)),
    ):
        assert operations(other) == ["inspection"]
    for life, operation in ((None, "standard_exchange"), (wearing(0.3), "inspection")):
        subjects = [subject(name="Sieve", ageing=[ageing(life)])]
        assert operations(row("Sieve"), subjects=subjects) == [operation]


def test_a_default_exchange_follows_the_occurrence_score():
    def frequency(scores, scale):
        return tasks_for(row("Sieve", scores=scores), scale=scale)[0].frequency

    by_score = [
        frequency(scores, FOUR_BAND) for scores in ((3, 1, 4), (3, 2, 2), (2, 3, 2), (3, 4, 1))
    ]
    assert by_score == ["yearly", "half-yearly", "quarterly", "monthly"]
    # The band from 32 is one step more frequent, but nothing is more frequent than monthly.
    assert frequency((4, 2, 4), FIVE_BAND) == "quarterly"
    assert frequency((2, 4, 4), FIVE_BAND) == "monthly"
    # Out of ten, the quarters of the scale end at 2.5, 5 and 7.5.
    ten = Scale("ten", 10, (Band(1, fresh("systematic")),))
    by_score = [frequency((10, score, 1), ten) for score in (None, 2, 3, 5, 6, 8)]
    assert by_score == ["yearly", "yearly", "half-yearly", "half-yearly", "quarterly", "monthly"]
    assert frequency((3, None, 1), Scale("three", 3, ten.bands)) == "half-yearly"


def test_the_words_of_the_row_come_before_those_of_the_log():
    typed = row("The belts", asset="Pump 2", means="By eye", action="Tension it")
    [task] = tasks_for(typed, subjects=[subject()])
    assert (task.asset, task.component, task.mode) == ("Pump 2", "The belts", "Worn")
    assert (task.observation, task.action, task.criticality) == ("By eye", "Tension it", 12)
    [task] = tasks_for(row(), subjects=[subject()])
    assert (task.asset, task.observation, task.action) == ("Pump", "visual", "Change it")
    names = [
        (task.component, task.mode)
        for item in (row(None, "Leak"), row(None, None), row("Leak", fresh("Leak")), row("Xyz"))
        for task in tasks_for(item)
    ]
    assert names == [("Leak", None), ("?", None), ("Leak", None), ("Xyz", "Worn")]


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        (row(asset="Saw 2"), [1]),
        (row(asset="Pump 7"), [0]),
        (row(asset="Kiln"), []),
        (row(), [0, 1]),
        (row("Hose", asset="Kiln"), [2]),
        (row("Xyz", "Belt"), []),  # a component of the log is not a mode
        (row("Xyz", "Leak"), [3, 4]),
        (row("Xyz", "Worn", cause="Leak"), [3, 4]),
        (row("Saw", "Leak"), [3, 4]),
        (row("Saw", "Leak", record=Record(5)), [4]),
        (row("Belt", "Leak"), [0, 1]),
    ],
)
def test_a_row_covers_its_namesakes_on_its_own_machines(item, expected):
    subjects = [
        subject(),
        subject(asset="Saw"),
        subject(asset=None, name="Hose"),
        subject(name="Leak", role="mode"),
        subject(name="Leak", role="cause", asset="Saw"),
    ]
    _, covered = tasks_from_fmeca(rank_items([item], FOUR_BAND), subjects, options())
    assert covered == [subjects[position] for position in expected]


def test_a_drafted_row_takes_the_name_of_its_symptom():
    leak = [subject(name="Leaks", role="mode")]
    rows = [row("Pump", "Leak", record=Record(5)), row("Pump", "Leak")]
    assert [task.component for task in tasks_for(*rows, subjects=leak)] == ["Leaks", "Pump"]
    [task] = tasks_for(row("Belts", record=Record(5)), subjects=[subject()])
    assert task.component == "Belts"


@pytest.mark.parametrize(
    ("record", "failures", "share"),
    [
        (None, 30, 1),
        (Record(12), 30, 0.4),
        (Record(45), 30, 1),
        (Record(1), 1, 1),
        (Record(0), 0, 0),
    ],
)
def test_a_row_addresses_the_failures_of_its_mode(record, failures, share):
    [task] = tasks_for(row(record=record), subjects=[subject(failures=failures, share=1)])
    assert task.share == share


def test_a_part_is_exchanged_once_under_its_worst_row():
    worn = subject(ageing=[ageing(wearing(), machines=("P1",)), ageing(None, machines=("P2",))])
    tasks = tasks_for(row(mode="Noise"), row(scores=(4, 2, 2)), subjects=[worn])
    assert [(task.asset, task.mode, task.operation, task.safety) for task in tasks] == [
        ("P1", "Worn", "standard_exchange", True),
        ("Pump", "Noise", "inspection", False),
    ]


def test_a_schedule_under_review_still_leaves_the_row_a_check():
    idle = subject(ageing=[ageing(wearing(0.1), schedule=500)])
    assert operations(row(), subjects=[idle]) == ["schedule_review", "inspection"]
