import datetime as dt

import icalendar
import numpy as np
import openpyxl
import pytest
from dateutil.rrule import rrulestr
from samples import (
    COMPRESSOR,
    DATA,
    PLANT,
    SHOT_BLASTER_FMECA,
    found,
    log_of,
    refused,
    stream,
    through_libreoffice,
)
from scipy import integrate, stats

import bathtub
from bathtub.decisions.plan.frequency import PRACTICAL, parse_frequency, practical
from bathtub.report.language import Translator
from bathtub.report.wording.plan.work_order_messages import frequency_name

START = dt.date(2027, 1, 1)
COSTS = {"cost_planned": 1, "cost_failure": 5}


def tasks_of(plan, component):
    return [task for task in plan.tasks if task.component == component]


def test_the_compressor_is_inspected_within_each_warning_and_nothing_is_replaced():
    plan = bathtub.make_plan(bathtub.read_log(COMPRESSOR))
    assert {task.policy for task in plan.tasks if task.frequency} == {"conditional"}
    (leak,) = tasks_of(plan, "Fuite d'huile")
    # Past repairs name the oil filter, whose leaks give 30 days of warning: two looks in that time.
    assert (leak.part, leak.frequency, leak.default) == ("Filtre d'huile", "every 2 weeks", True)
    assert "joint du filtre" in leak.instruction("fr")
    assert leak.action == "Changement filtre d'huile"
    # Its five stops last 6 + 5 + 8 + 7 + 7 = 33 h, in 2588 days. Its last year has one, of 7 h.
    assert 33 * 365.25 / 2588 < leak.downtime_a_year <= 2 * 7


def test_the_saving_is_that_of_the_rounded_interval():
    log = bathtub.read_log(PLANT)
    (belt,) = tasks_of(bathtub.make_plan(log, **COSTS), "Courroie")
    row = bathtub.fleet(log, "component").groups.row(0, named=True)
    law, age = (
        stats.weibull_min(row["beta"], scale=row["eta"]),
        parse_frequency(belt.frequency).days * 24 * 0.9991,
    )
    rate = (1 + 4 * law.cdf(age)) / integrate.quad(law.sf, 0, age)[0]
    # Doubt about the law takes a little off the saving that the best fit promises.
    promised = 1 - rate * law.mean() / 5
    assert belt.saving_bounds[0] < promised - 0.02 < belt.saving < promised < belt.saving_bounds[1]


def test_life_data_overrule_the_band_and_dear_exchanges_are_dropped():
    sheet = bathtub.read_fmeca(
        stream("Organe;Mode;G;F;D\nLes cartes;HS;3;2;2\nCourroie;Casse;3;4;2\nVérin;Fuite;3;2;2")
    )
    plan = bathtub.make_plan(bathtub.read_log(PLANT), sheet)
    policies = {task.component: (task.policy, task.default) for task in plan.tasks}
    assert policies == {
        "Courroie": ("systematic", False),
        "Les cartes": ("corrective", False),
        "Vérin": ("conditional", True),
    }
    dear = bathtub.make_plan(bathtub.read_log(PLANT), cost_planned=5, cost_failure=5)
    assert "systematic" not in {task.policy for task in dear.tasks}


def test_early_failures_call_for_root_cause_work():
    gaps = np.random.default_rng(3).weibull(0.5, 40) * 300 + 0.01
    plan = bathtub.make_plan(
        log_of("TBF (h);Organe\n" + "\n".join(f"{gap:.2f};Joint" for gap in gaps))
    )
    assert [task.operation for task in plan.tasks] == ["inspection", "root_cause"]


def test_a_redesign_gets_an_interim_task_and_defaults_say_so():
    plan = bathtub.make_plan(fmeca=bathtub.read_fmeca(SHOT_BLASTER_FMECA))
    assert [(task.policy, task.frequency) for task in tasks_of(plan, "Les galets de guidage")] == [
        ("conditional", "every 2 weeks"),
        ("redesign", None),
    ]
    assert all(task.default for task in plan.tasks if task.frequency)
    refused("plan-needs-input", bathtub.make_plan)
    refused("missing-option", bathtub.make_plan, bathtub.read_log(PLANT), cost_planned=1)


def test_only_inspections_and_safety_tasks_round_down():
    assert [str(practical(83, **how)) for how in ({}, {"down": True}, {"inspection": True})] == [
        "every 12 weeks",
        "every 10 weeks",
        "every 2 months",
    ]


@pytest.mark.parametrize("lang", ["fr", "en"])
def test_every_frequency_reads_back(lang):
    assert [
        parse_frequency(frequency_name(every, Translator(lang))) for every in PRACTICAL
    ] == list(PRACTICAL)


def test_the_calendar_holds_the_dates_of_the_schedule(tmp_path):
    plan = bathtub.make_plan(fmeca=bathtub.read_fmeca(SHOT_BLASTER_FMECA), start=START)
    events = icalendar.Calendar.from_ical(
        bathtub.write_calendar(plan, tmp_path / "plan.ics").read_bytes()
    ).walk("VEVENT")
    dates = [date for task in plan.tasks for date in plan.dates(task)]
    expanded = [
        moment.date()
        for event in events
        for moment in rrulestr(
            event.get("RRULE", icalendar.vRecur(freq="daily", count=1)).to_ical().decode(),
            dtstart=dt.datetime.combine(event["DTSTART"].dt, dt.time()),
        )
    ]
    assert expanded == dates and len(dates) > 2 * 52
    assert len({event["UID"] for event in events}) == len(events)
    assert all(date.weekday() < 5 and date.year == 2027 for date in dates)


def test_an_edited_workbook_reads_back_through_libreoffice(tmp_path):
    plan = bathtub.make_plan(bathtub.read_log(PLANT), start=START, **COSTS)
    path = bathtub.write_workbook(plan, tmp_path / "plan.xlsx", lang="en")
    again = bathtub.read_plan(through_libreoffice(path))
    assert [task.to_dict() for task in again.tasks] == [
        {
            key: pytest.approx(value) if isinstance(value, float | list) else value
            for key, value in task.to_dict().items()
        }
        for task in plan.tasks
    ]
    assert (again.start, again.spares) == (START, plan.spares)
    book = openpyxl.load_workbook(path)
    book["Plan"]["G2"], book["Plan"]["J2"] = "toutes les 8 semaines", "Contractor"
    book.save(path)
    assert (
        bathtub.read_plan(path).tasks[0].frequency,
        bathtub.read_plan(path).tasks[0].performer,
    ) == ("every 8 weeks", "Contractor")
    book["Plan"]["G2"] = "often"
    book.save(path)
    assert refused("not-a-frequency", bathtub.read_plan, path).rows == (2,)


def test_format_1_stays_readable():
    plan = bathtub.read_plan(DATA / "format-1" / "plan.xlsx")
    assert (plan.start, plan.tasks[0].component, plan.tasks[0].policy, plan.tasks[0].frequency) == (
        START,
        "Courroie",
        "systematic",
        "every 12 weeks",
    )


def log_of_lives(lives_by_part):
    """Each part has a machine of its own, which fails after each of its lives, in hours."""
    lines = [
        f"{part} unit;{part};{life:.1f};1"
        for part, lives in lives_by_part.items()
        for life in lives
    ]
    return log_of("\n".join(["Machine;Component;TBF (h);TTR (h)", *lines]), new_at_start=True)


def weibull_lives(beta, count):
    """Even quantiles of the law, shuffled so that they show no trend."""
    lives = stats.weibull_min.ppf((np.arange(count) + 0.5) / count, beta, scale=2000)
    return lives[np.argsort(np.arange(count) * 0.618 % 1)]


def policies(plan, component):
    return {task.policy for task in tasks_of(plan, component)}


def test_no_replacement_without_wear_out_however_dear_a_failure_is():
    log = log_of_lives({"Belt": weibull_lives(1.2, 12)})
    assert bathtub.fit(weibull_lives(1.2, 12)).law.beta > 1.2
    assert policies(bathtub.make_plan(log, cost_planned=1, cost_failure=100), "Belt") == {
        "conditional"
    }


def test_without_costs_a_faint_wear_gives_a_break_even_ratio_and_no_exchange():
    faint = bathtub.make_plan(log_of_lives({"Belt": weibull_lives(1.5, 200)}))
    # At B20 = 0.368 η, the part has run 0.337 η of a mean 0.903 η: 0.8 / (0.337/0.903 − 0.2) = 4.6.
    assert (faint.tasks[0].policy, faint.tasks[0].break_even) == (
        "conditional",
        pytest.approx(4.6, 0.06),
    )
    plain = bathtub.make_plan(log_of_lives({"Belt": weibull_lives(4, 30)}))
    assert (plain.tasks[0].policy, plain.tasks[0].saving) == ("systematic", None)
    assert found(plain, "use-assumed") and "pays if a failure costs more" in plain.tasks[0].basis()


def test_a_safety_exchange_is_never_later_than_its_computed_age():
    log = log_of_lives({"Brake": weibull_lives(4, 30)})
    sheet = "Component;Mode;S;O;D\nBrake;Worn;{};3;2"
    tasks = [
        tasks_of(bathtub.make_plan(log, bathtub.read_fmeca(stream(sheet.format(s)))), "Brake")[0]
        for s in (3, 4)
    ]
    # A fifth have failed by 2000 × 0.223^¼ = 1,375 h, and a twentieth by 952 h, or 39.7 days.
    assert [task.interval_hours for task in tasks] == pytest.approx([1375, 952], 0.06)
    assert [task.frequency for task in tasks] == ["every 2 months", "every 5 weeks"]
    slower = log_of_lives({"Brake": 1.11 * weibull_lives(4, 30)})
    [safe] = bathtub.make_plan(slower, bathtub.read_fmeca(stream(sheet.format(4)))).tasks
    assert 41 < safe.interval_hours / 24 < 42 and safe.frequency == "every 5 weeks"


def test_a_plan_whose_start_was_deleted_is_refused(tmp_path):
    path = bathtub.write_workbook(
        bathtub.make_plan(bathtub.read_log(COMPRESSOR)), tmp_path / "p.xlsx"
    )
    book = openpyxl.load_workbook(path)
    key = book["Bathtub"]
    key.delete_rows(next(row[0].row for row in key if "start" in [cell.value for cell in row]))
    book.save(path)
    refused("bad-value", bathtub.read_plan, path)
