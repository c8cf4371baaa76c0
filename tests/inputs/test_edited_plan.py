"""A plan workbook that people have edited keeps only the figures that still hold."""

import datetime as dt
import io
from dataclasses import replace
from functools import cache
from pathlib import Path

import openpyxl
import pytest
from samples import found, log_of, refused, stream
from worn_belts import COSTS, START, belt_log

import bathtub
from bathtub.decisions.plan.frequency import QUARTERLY
from bathtub.decisions.plan.maintenance_plan import recurrence_of
from bathtub.decisions.schedule.plant_code import plant_code_of
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.report.workbooks.plan_workbook import plan_workbook

FORMAT_1 = Path(__file__).parents[1] / "data" / "format-1"


@cache
def written(lang="en", shared_part=False):
    part_of = {"Belt": "Drive kit", "Chain": "Drive kit"} if shared_part else None
    log = log_of(belt_log(part_of=part_of), calendar="tue-sat 06:00-22:00")
    plan = bathtub.make_plan(log, start=START, **COSTS)
    plan = replace(plan, tasks=tuple(sorted(plan.tasks, key=lambda task: task.component)))
    assert [(task.component, task.saving > 0.7) for task in plan.tasks] == [
        ("Belt", True),
        ("Chain", True),
    ]
    return plan, plan_workbook(plan, lang)


def edited(content, cells=None, change=None, row=2):
    """The plan after those cells of a row were typed, by header, and `change` had the sheet."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    sheet = book.worksheets[0]
    if change:
        change(sheet)
    headers = [cell.value for cell in sheet[1]]
    for header, value in (cells or {}).items():
        sheet.cell(row, headers.index(header) + 1).value = value
    book.save(saved := io.BytesIO())
    return bathtub.read_plan(stream(saved.getvalue(), "plan.xlsx"))


def stocks(plan):
    return {part.component: part.stock for part in plan.spares}


def copy_first_row(sheet):
    sheet.append([cell.value for cell in sheet[2]])


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_an_unedited_workbook_keeps_everything(lang):
    plan, content = written(lang)
    again = edited(content)
    assert not again.findings and again.spares == plan.spares
    assert [(t.id, t.saving) for t in again.tasks] == [
        (t.id, pytest.approx(t.saving)) for t in plan.tasks
    ]
    assert (again.open_days, plant_code_of(again)) == (plan.open_days, plant_code_of(plan))


@pytest.mark.parametrize(
    "cells",
    [
        {"Frequency": "Yearly"},
        {"Frequency": None},
        {"Frequency": "500 h or 3 months"},
        {"Meter interval": 500, "Meter unit": "h"},
        {"Operation": "Inspection"},
        {"On these machines": "Mixer | Press"},
        {"Frequency": "Yearly", "Identifier": None},
    ],
)
def test_an_edit_withdraws_the_saving_and_the_stock_of_its_row_alone(cells):
    plan, content = written()
    again = edited(content, cells)
    belt, chain = again.tasks
    assert (belt.saving, belt.saving_bounds, belt.break_even) == (None, None, None)
    assert (belt.id, belt.basis()) == (plan.tasks[0].id, "Set by the team.")
    assert chain.saving and found(again, "saving-withdrawn")[0].rows == (2,)
    assert stocks(again) == stocks(plan) | {"Belt": None} and found(again, "stock-withdrawn")


def test_what_is_withdrawn_stays_so_and_the_rest_stays_too():
    once = edited(written()[1], {"Frequency": "Yearly"})
    twice = edited(plan_workbook(once, "fr"))
    assert stocks(twice) == stocks(once) and not twice.findings
    assert [bool(task.saving) for task in twice.tasks] == [False, True]


def test_a_name_a_mark_or_a_duration_keeps_the_figures():
    cells = {"Component": "V-belt", "During a shutdown": "Yes", "Minutes on each machine": 5}
    again = edited(written()[1], cells)
    assert again.tasks[0].saving and again.tasks[0].shutdown and not again.findings


def test_a_header_is_known_in_capitals():
    again = edited(written()[1], {"Frequency": "FREQUENCY"}, row=1)
    assert again.tasks[0].saving and not again.tasks[0].extra


def test_a_reason_that_people_typed_is_kept():
    again = edited(written()[1], {"Frequency": "Yearly", "Basis": "The maker says so"})
    assert again.tasks[0].basis() == "The maker says so"


def test_a_removed_exchange_withdraws_its_stock():
    plan, content = written()
    again = edited(content, change=lambda sheet: sheet.delete_rows(2))
    assert stocks(again) == stocks(plan) | {"Belt": None}


@pytest.mark.parametrize("row", [2, 3])
def test_a_part_that_two_exchanges_take_is_withdrawn_by_either(row):
    again = edited(written(shared_part=True)[1], {"Frequency": "Yearly"}, row=row)
    assert [part.stock for part in again.spares] == [None]


def test_of_a_row_and_its_copy_the_unchanged_one_keeps_its_identifier_and_saving():
    plan, content = written()
    again = edited(content, {"Component": "Seal"}, copy_first_row)
    seal, _, belt = again.tasks
    assert (belt.id, bool(belt.saving)) == (plan.tasks[0].id, True)
    assert seal.saving is None and seal.id not in (None, belt.id) and "%" not in seal.basis()


def test_a_recurrence_is_typed_and_goes_round():
    cells = {
        "Frequency": "tous les 3 mois",
        "Meter interval": "2500",
        "Meter unit": "heures",
        "Meter name": "Spindle",
        "Counted from when it was last done": "Yes",
    }
    once = edited(written()[1], cells)
    twice = edited(plan_workbook(once, "fr"))
    wanted = Recurrence(QUARTERLY, 2500, "h", "Spindle", floating=True)
    assert recurrence_of(once.tasks[0]) == recurrence_of(twice.tasks[0]) == wanted


@pytest.mark.parametrize(
    ("code", "cells"),
    [
        ("not-a-frequency", {"Frequency": "every 0 days"}),
        ("not-a-frequency", {"Meter interval": 0, "Meter unit": "h"}),
        ("cell-needed", {"Meter interval": 500}),
        ("not-a-meter-unit", {"Meter interval": 5, "Meter unit": "days"}),
        ("two-meter-intervals", {"Frequency": "250 h", "Meter interval": 500, "Meter unit": "h"}),
    ],
)
def test_a_bad_interval_is_refused_with_its_row(code, cells):
    assert refused(code, edited, written()[1], cells).rows == (2,)


def test_a_shortened_task_that_still_starts_late_is_named():
    again = edited(written()[1], {"Frequency": "Weekly", "First due": dt.date(2028, 2, 1)})
    assert found(again, "first-due-far")[0].rows == (2,)


@pytest.mark.parametrize(
    ("name", "header", "others"),
    [
        ("plan.xlsx", "Périodicité", ["Annuelle", "Trimestrielle", "Toutes les 10 semaines"]),
        ("plan-belt.xlsx", "Frequency", ["Yearly", "every 3 years", "Monthly", "Daily", None]),
    ],
)
def test_the_schedule_of_version_1_tells_an_edited_frequency(name, header, others):
    content = (FORMAT_1 / name).read_bytes()
    plan = edited(content)
    assert plan.tasks[0].saving and all(stocks(plan).values()) and not plan.findings
    for frequency in others:
        again = edited(content, {header: frequency})
        assert again.tasks[0].saving is None and "%" not in again.tasks[0].basis()
        assert again.tasks[1] == replace(plan.tasks[1], id=again.tasks[1].id)
        assert stocks(again) == stocks(plan) | {plan.tasks[0].component: None}
        assert plant_code_of(again) == plant_code_of(plan)
    removed = edited(content, change=lambda sheet: sheet.delete_rows(2))
    assert stocks(removed) == stocks(plan) | {plan.tasks[0].component: None}


def test_a_check_of_version_1_keeps_the_cost_from_which_an_exchange_would_pay():
    cells = {"Operation": "Inspection", "Policy": "conditional", "Saving": None}
    cells |= dict.fromkeys(("Saving, at least", "Saving, at most", "Due on each machine"))
    plan = edited((FORMAT_1 / "plan-belt.xlsx").read_bytes(), cells)
    assert plan.tasks[0].break_even and not found(plan, "saving-withdrawn")


def test_a_republished_workbook_of_version_1_cannot_vouch_for_its_saving():
    # The release before this one drew the schedule again after the edit, and kept the saving.
    plan = bathtub.read_plan(FORMAT_1 / "plan-belt-republished.xlsx")
    assert found(plan, "saving-unchecked")[0].rows == (2, 3)
