"""Putting a plan together from a log and an FMECA, within the hours that are available."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from bathtub.core.findings import Finding, Refusal
from bathtub.core.ledger import YEAR_DAYS
from bathtub.core.option_specs import words_for
from bathtub.core.origin import Command, Origin, origin_of, with_options
from bathtub.core.results import workings
from bathtub.decisions.fmeca.worksheet import Fmeca, sheet_option
from bathtub.decisions.plan.choose_exchange import SHORT_LOG_YEARS
from bathtub.decisions.plan.component_evidence import ComponentEvidence
from bathtub.decisions.plan.exchange import SURE_OF_WEAR
from bathtub.decisions.plan.first_dates import with_first_dates
from bathtub.decisions.plan.frequency import MONTHLY
from bathtub.decisions.plan.maintenance_plan import Plan, Task, hours_a_year, in_year
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.plan.plan_spares import Stocktake, with_spares_for
from bathtub.decisions.plan.plan_subjects import subjects_of
from bathtub.decisions.plan.tasks_from_fmeca import tasks_from_fmeca
from bathtub.decisions.plan.tasks_from_log import tasks_from_log
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.decisions.schedule.plant_code import plant_code_from
from bathtub.decisions.schedule.series import PlanYear
from bathtub.decisions.schedule.task_ids import with_ids
from bathtub.evidence.pareto import Zoning
from bathtub.history.events.pooling import pooled
from bathtub.history.log import Log
from bathtub.history.log_choices import ReadChoices
from bathtub.history.time.opening_hours import closed_findings, unlisted_years
from bathtub.tables.cells.text import words
from bathtub.taxonomy.classify_wordings import GENERAL

# A start outside these years is a typing mistake. Excel has no date before 1900.
_FIRST_YEAR, _LAST_YEAR = 1900, 2200
# These findings of a log say which machines get no task, and what price their hours were given.
_ABOUT_STAKES = (
    "machines-gone",
    "after-service",
    "register-unread",
    "price-in-register",
    "price-missing",
    "price-overridden",
    "price-without-hours",
)


def plan_for(
    log: Log | None,
    fmeca: Fmeca | None,
    options: PlanOptions,
    start: dt.date | None,
    zoning: Zoning | None = None,
    open_days: OpenDays | None = None,
    subjects: Sequence[ComponentEvidence] | None = None,
) -> Plan:
    """Return the plan for a log, an FMECA or both.

    The schedule begins on `start`: by default, the first day of next month. `zoning` says where
    the zones of the Pareto end. The `open_days` are by default those that the log was read with.
    `subjects` are those of the log, if they have been worked out already.
    """
    start = checked_start(start or MONTHLY.after(dt.date.today().replace(day=1), 1))
    open_days = open_days or _open_days_of(log)
    year = PlanYear(start, open_days)
    options = replace(options, year=year)
    if subjects is None:
        subjects = subjects_of(log, zoning or Zoning(), options.library) if log else []
    # A command's options go to the log, so questions about a worksheet cannot be answered here.
    is_drafted_from_log = log is not None and log.source in origin_of(fmeca).sources
    findings = [] if is_drafted_from_log else origin_of(fmeca).open_questions()

    fmeca_tasks, covered = tasks_from_fmeca(fmeca, subjects, options) if fmeca else ([], [])
    other_subjects = [subject for subject in subjects if subject not in covered]
    log_tasks, covered_by_log, lists_cut_short = tasks_from_log(other_subjects, options)
    covered += covered_by_log
    findings += lists_cut_short

    tasks = [in_year(task, year) for task in _merge_repeats(fmeca_tasks + log_tasks)]
    if options.budget is not None:
        tasks, budget_findings = within_budget(tasks, options.budget)
        findings += budget_findings
    if tasks:
        findings += pooled(log) if log else []
        findings += _cautions(covered, tasks)
    else:
        findings.append(Finding("nothing-to-plan", "info"))
    if not open_days.is_week_stated and any(task.operation != "run_to_failure" for task in tasks):
        findings.append(Finding("open-days-assumed", "info"))
    findings += _findings_of(log) if log else closed_findings(open_days.closed)
    findings += _unlisted_days(open_days.closed, start)
    parts = [subject for subject in covered if _is_a_part(subject, options)]
    plan = Plan(
        start=start,
        tasks=tuple(with_first_dates(tasks, year)),
        findings=tuple(findings),
        unit=log.unit if log else "h",
        _origin=_origin(log, fmeca, options, year),
        open_days=open_days,
        _plant=plant_code_from(log, fmeca),
        _stocktake=Stocktake(log, options.service, parts),
    )
    return with_spares_for(with_ids(plan))


def with_open_days(plan: Plan, calendar: str | None, closed: Sequence[str]) -> Plan:
    """Return the plan with another `calendar` or other `closed` days. What is not given is kept."""
    before = plan.open_days
    open_days = OpenDays(calendar or before.calendar, tuple(closed) or before.closed)
    findings = (*plan.findings, *closed_findings(closed), *_unlisted_days(closed, plan.start))
    changed = replace(plan, open_days=open_days, findings=findings)
    return with_options(changed, words_for({"calendar": calendar, "closed": closed}, ReadChoices))


def _findings_of(log: Log) -> list[Finding]:
    """Return the findings of a log that bear on its plan."""
    codes = ("option-unused", "files-left-out", *_ABOUT_STAKES)
    return [finding for finding in log.findings if finding.code in codes]


def _unlisted_days(closed: Sequence[str], start: dt.date) -> list[Finding]:
    """Return a finding if the holidays are not listed for all the twelve months from `start`."""
    return unlisted_years(closed, start, MONTHLY.after(start, 12) - dt.timedelta(days=1))


def _open_days_of(log: Log | None) -> OpenDays:
    """Return the open days that the log was read with."""
    if log is None:
        return OpenDays()
    recipe = workings(log).asked
    return OpenDays(recipe.calendar, tuple(recipe.closed))


def _is_a_part(subject: ComponentEvidence, options: PlanOptions) -> bool:
    """Say whether the subject is a known part, and not a machine, a system or an assembly."""
    kind = options.library.kinds.get(subject.kind or "")
    is_exchanged_whole = kind is not None and kind.exchange_minutes > 0
    return subject.role == "component" and is_exchanged_whole and subject.part.strength != GENERAL


def checked_start(start: dt.date) -> dt.date:
    """Return the first day of a plan, or refuse a year that must be a mistake."""
    if not _FIRST_YEAR <= start.year <= _LAST_YEAR:
        least, most = str(_FIRST_YEAR), str(_LAST_YEAR)
        raise Refusal(
            "out-of-range", option="--plan-start", value=str(start), least=least, most=most
        )
    return start


def _origin(log: Log | None, fmeca: Fmeca | None, options: PlanOptions, year: PlanYear) -> Origin:
    """Return the plan's source files, and the command that makes the plan again."""
    log_origin, fmeca_origin = origin_of(log), origin_of(fmeca)
    log_command = log_origin.command
    names = [field.name for field in fields(options) if field.name not in ("library", "year")]
    choices = {name: getattr(options, name) for name in names} | {"plan_start": year.start}
    if log is None:  # A log's own command has its open days.
        choices |= {"calendar": year.open_days.calendar, "closed": year.open_days.closed}
    plan_words = words_for(choices, ReadChoices)
    if fmeca_origin.sources == log_origin.sources:
        # Only `study` makes a plan from the FMECA that was drafted from the same log.
        command = Command("study", log_command.files, [*log_command.options, *plan_words])
    else:
        file_words = [*log_command.as_option("--log"), *sheet_option(fmeca)]
        command = Command("plan", (), [*file_words, *plan_words])
    sources = tuple(dict.fromkeys([*log_origin.sources, *fmeca_origin.sources]))
    language = log_origin.language if log else fmeca_origin.language
    return Origin(command, sources, language, log_origin.read)


def _merge_repeats(tasks: Sequence[Task]) -> list[Task]:
    """Return the tasks, with each job listed once.

    Two modes of one part often ask for the same check. That check then addresses both modes.
    """
    by_job: dict[object, Task] = {}
    for task in tasks:
        part = task.part or task.component
        # "Converter 2" and "Converter 3" are two parts, which each need the check.
        numbers = tuple(word for word in words(task.component) if word.isdigit())
        what = (part, numbers, task.operation, task.frequency, task.instruction())
        job = (task.asset, task.assets, what)
        first = by_job.setdefault(job, task)
        if (first.component, first.mode) != (task.component, task.mode):
            by_job[job] = _addressing_both(first, task)
    return list(by_job.values())


def _addressing_both(first: Task, second: Task) -> Task:
    """Return the first task, with what the second addresses added to its own figures."""
    sums: dict[str, Any] = {}
    for name in ("failures", "downtime_a_year", "cost_a_year", "share"):
        figures = getattr(first, name), getattr(second, name)
        if None not in figures:
            sums[name] = sum(figures)
    if first.component != second.component:
        sums["_recorded"] = None  # The record of one label would not match the stake of two.
    return replace(first, safety=first.safety or second.safety, **sums)


def within_budget(tasks: Sequence[Task], budget: float) -> tuple[list[Task], list[Finding]]:
    """Return the tasks that fit in `budget` hours a year, and warnings about the hours.

    Safety tasks always stay, and so do tasks with no yearly hours. The others are taken in order
    of criticality, then of the share of the plant's losses that they address per hour of work.
    """
    # Tasks are known here by their position, since two tasks may be equal.
    hours = {place: yearly for place, task in enumerate(tasks) if (yearly := hours_a_year(task))}

    def priority(place: int) -> tuple[bool, int, float]:
        task = tasks[place]
        return task.safety, task.criticality or 0, (task.share or 0) / hours[place]

    hours_spent, dropped = 0.0, []
    for place in sorted(hours, key=priority, reverse=True):
        if tasks[place].safety or hours_spent + hours[place] <= budget:
            hours_spent += hours[place]
        else:
            dropped.append(place)
    findings = []
    if dropped:
        names = [_full_name(tasks[place].asset, tasks[place].component) for place in dropped]
        values = {"budget": budget, "names": names, "hours": sum(hours[place] for place in dropped)}
        findings.append(Finding("over-budget", values=values))
    if hours_spent > budget:
        values = {"budget": budget, "hours": hours_spent}
        findings.append(Finding("safety-over-budget", values=values))
    return [task for place, task in enumerate(tasks) if place not in dropped], findings


def _cautions(subjects: Sequence[ComponentEvidence], tasks: Sequence[Task]) -> list[Finding]:
    """Return what the reader should know about the evidence behind the tasks."""
    findings = []
    judged_apart = [
        _full_name(subject.asset, subject.name)
        for subject in subjects
        if len(subject.ageing) > 1 and any(ageing.wears > SURE_OF_WEAR for ageing in subject.ageing)
    ]
    if judged_apart:
        findings.append(Finding("machines-differ", "info", values={"names": judged_apart}))
    has_exchange_by_age = any(task.policy == "systematic" and task.interval_hours for task in tasks)
    if has_exchange_by_age and any(subject.use is None for subject in subjects):
        findings.append(Finding("use-assumed" if subjects[0].unit == "h" else "use-unknown"))
    years = max((subject.years for subject in subjects if subject.years), default=None)
    if years and years < SHORT_LOG_YEARS:
        findings.append(Finding("short-log", values={"days": max(round(YEAR_DAYS * years), 1)}))
    if any(task.default for task in tasks):
        findings.append(Finding("default-frequencies", "info"))
    return findings


def _full_name(asset: str | None, component: str) -> str:
    return " / ".join(filter(None, (asset, component)))
