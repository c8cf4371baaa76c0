"""From the contents of a saved study to its log, its FMECA and its plan."""

import datetime as dt
from dataclasses import replace

import pytest
from samples import day, log_of

import bathtub
from bathtub.decisions.fmeca.worksheet import FmecaItem
from bathtub.report.workbooks.fmeca_workbook import fmeca_workbook
from bathtub.saved.contents import Contents, Export
from bathtub.saved.edit_keys import Naming
from bathtub.saved.saved_study import Memo, SavedStudy

HEAD = "Date;Machine;Component;Downtime (h)"
STOPS = ["Saw;Belt;9", "Oven;Fan;1", "Saw;Belt;9", "Saw;Belt;9", "Oven;Fan;1", "Kiln;Door;1"]
LINES = [HEAD, *(f"{day(number)};{stop}" for number, stop in enumerate(STOPS))]
FILES = {
    "log": "\n".join(LINES).encode(),
    "one machine": b"TBF (h)\n10\n20\n35",
    "team": b"Component;Failure mode;Severity;Occurrence;Detection\nGuard;Open;4;2;3",
}
GUARD = {"asset": "Saw", "component": "Guard", "severity": 4, "occurrence": 2, "detection": 3}


def saved_study(log="log", files=FILES, **contents):
    exports = [Export("press.csv", log)]
    return SavedStudy(Contents("", exports=exports, **contents), files.__getitem__)


def revised(saved, **changes):
    """Return another revision of the study, which shares its cache."""
    return replace(saved, contents=replace(saved.contents, **changes))


@pytest.mark.parametrize(
    ("limit", "asked", "built"),
    [({}, "aabba", "aba"), ({"most": 2}, "abacab", "abcb"), ({"most": 3}, "cbacbd", "cbad")],
)
def test_the_cache_keeps_the_results_that_were_last_used(limit, asked, built):
    memo, calls = Memo(), []
    for key in asked:

        def build(key=key):
            calls.append(key)
            return key.upper()

        assert memo("name", [key], build, **limit) == key.upper()
    assert "".join(calls) == built


def test_a_lower_limit_empties_the_cache_down_to_that_limit():
    memo = Memo()
    for key, most in zip("abcd", (3, 3, 3, 1), strict=True):
        memo("name", key, key.upper, most)
    assert memo.kept == {"name": [("d", "D")]}


def test_a_changed_log_leaves_the_studys_own_log_in_the_cache():
    saved = saved_study(settings={"log": {"assets": ["Saw"]}})
    log = saved.log()
    assert (log.failures, saved.log(assets=["Oven"]).failures) == (3, 2)
    assert saved.log() is log


def test_the_settings_give_the_encoding_of_the_exports():
    files = {"log": "\n".join(LINES).replace("Saw", "Пила").encode("koi8-r")}
    saved = saved_study(files=files, settings={"log": {"encoding": "koi8-r"}})
    assert "Пила" in saved.log().assets


def test_only_a_log_with_no_machine_column_is_named_after_its_file():
    merges = {"Fan": "Blower"}
    assert saved_study(settings={"log": {"merge": merges}}).naming() == Naming(merges, None)
    assert saved_study("one machine").naming() == Naming({}, "press")


def test_the_draft_is_on_the_chosen_scale_and_takes_the_edits():
    saved = saved_study(settings={"study": {"scale": "rpn", "top": 1}})
    assert (saved.fmeca().scale.name, saved.is_scored) == ("rpn", False)
    scored = revised(saved, settings={}, scores={"added-1": GUARD})
    assert scored.is_scored
    assert [item.component for item in scored.rows().values()] == ["Belt", "Fan", "Door", "Guard"]
    assert (scored.fmeca().items[0].component, scored.fmeca().items[0].criticality) == ("Guard", 24)


def test_the_teams_own_worksheet_is_used_as_it_is():
    saved = saved_study(fmeca="team")
    assert saved.is_scored
    assert [(item.component, item.criticality) for item in saved.sheet().items] == [("Guard", 24)]


def test_an_uploaded_draft_is_brought_up_to_date():
    draft = bathtub.draft_fmeca(log_of("\n".join(LINES[:4])))
    saved = saved_study(files={**FILES, "draft": fmeca_workbook(draft, "en")}, fmeca="draft")
    failures = {item.component: item.record.failures for item in saved.sheet().items}
    assert failures == {"Belt": 3, "Fan": 2, "Door": 1}


def test_the_results_of_two_revisions_stay_in_the_cache():
    first = saved_study()
    second, third = (revised(first, scores={key: GUARD}) for key in ("added-1", "added-2"))
    fmeca, plan = first.fmeca(), first.proposed_plan()
    second.proposed_plan()
    assert first.fmeca() is fmeca and first.proposed_plan() is plan
    second.proposed_plan()
    third.proposed_plan()
    assert first.fmeca() is not fmeca


def test_the_plan_follows_the_settings_and_the_edits():
    saved = saved_study(edits={"added-1": {"component": "Guard", "frequency": "daily"}})
    for year in (2030, 2031):
        saved = revised(saved, settings={"study": {"plan_start": f"{year}-05-01", "top": 1}})
        assert saved.plan().start == dt.date(year, 5, 1)
    assert [task.component for task in saved.plan().tasks][::-1][:2] == ["Guard", "Belt"]
    assert list(saved.tasks())[-1] == "added-1"
    other = replace(saved.proposed_plan(), start=dt.date(2040, 1, 1), tasks=())
    (task,) = saved.plan(other).tasks
    assert saved.plan(other).start == task.first_due == dt.date(2040, 1, 1)


@pytest.mark.parametrize(
    ("asset", "component", "applies"),
    [
        ("SAW", "Belt", True),
        ("Line", "Belt", True),
        ("Kiln", "Belt", False),
        (None, "Belt", True),
        (None, "Saw", True),
        (None, "Kiln", False),
    ],
)
def test_a_row_applies_to_its_machine_to_its_family_or_to_all(asset, component, applies):
    saved = saved_study(settings={"log": {"family": {"Saw": "Line", "Oven": "Line"}}})
    row = FmecaItem(component, asset=asset)
    assert saved.concerns("Saw")(row) is applies
    assert saved.concerns("")(row) is True


def test_the_study_of_one_machine_has_only_the_rows_and_the_tasks_of_that_machine():
    edits = {f"added-{asset}": {"asset": asset, "component": "Sweep"} for asset in ("Saw", "Kiln")}
    saved = saved_study(scores={"added-1": GUARD}, edits=edits)
    study = saved.study("Kiln")
    assert study.log.failures == 1
    assert [item.component for item in study.fmeca.items] == ["Door"]
    assert [(task.asset, task.component) for task in study.plan.tasks] == [("Kiln", "Sweep")]
    assert saved.study().fmeca is saved.fmeca()


def test_a_study_without_edits_has_a_plan_of_its_own():
    study = saved_study().study("Oven")
    assert [item.component for item in study.fmeca.items] == ["Fan"]
    assert "--edited" not in study.plan._origin.command.words
