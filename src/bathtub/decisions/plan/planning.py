"""From a log and an FMECA to a plan that fits the hours there are."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

from bathtub.core.findings import Finding, Refusal
from bathtub.core.ledger import YEAR_DAYS
from bathtub.core.option_specs import words_for
from bathtub.core.origin import Command, Origin, origin_of
from bathtub.core.results import workings
from bathtub.decisions.calculators.spares import spares
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.fmeca.worksheet import Fmeca, sheet_option
from bathtub.decisions.plan import frequency as rhythm
from bathtub.decisions.plan.choose_task import SHORT_LOG_YEARS, Chooser
from bathtub.decisions.plan.exchange import SURE_OF_WEAR
from bathtub.decisions.plan.maintenance_plan import (
    Plan,
    SparePart,
    Task,
    frequency_of,
    hours_a_year,
    rounds_of,
    working_day,
)
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.plan.plan_subjects import ComponentEvidence, observe
from bathtub.decisions.plan.tasks_from_fmeca import tasks_for
from bathtub.evidence.pareto import Zoning
from bathtub.history.cell_words import replaces_part
from bathtub.history.events.pooling import pooled
from bathtub.history.log import Log
from bathtub.taxonomy.classify_wordings import GENERAL

MOST_WATCHED = 60
MOST_ANALYSES = 5
_MOST_LEFT_TO_FAIL = 10
_WEIGHTY_FAILURE = 0.05  # the share of the total from which one failure is worth an analysis
_YEARS = (1900, 2200)


def plan_for(
    log: Log | None,
    fmeca: Fmeca | None,
    terms: PlanOptions,
    start: dt.date | None,
    zoning: Zoning | None = None,
) -> Plan:
    start = checked_start(start or rhythm.MONTHLY.after(dt.date.today().replace(day=1), 1))
    seen = observe(log, zoning or Zoning(), terms.service) if log else []
    # A command's options go to the log, so the sheet's own questions cannot be answered here.
    drafted_here = log is not None and log.source in origin_of(fmeca).sources
    findings = [] if drafted_here else origin_of(fmeca).open_questions()
    tasks, covered = tasks_for(fmeca, seen, terms) if fmeca else ([], [])
    from_log, acted_on = _from_log([own for own in seen if own not in covered], terms, findings)
    covered += acted_on
    tasks = _within_budget(_once_each([*tasks, *from_log]), terms.budget, findings)
    findings += _about(log, covered, tasks)
    return Plan(
        start=start,
        tasks=tuple(_dated(tasks, start)),
        spares=tuple(_spares(covered, tasks, terms)),
        findings=tuple(findings),
        unit=log.unit if log else "h",
        _origin=_origin(log, fmeca, terms, start),
    )


def checked_start(start: dt.date) -> dt.date:
    if not _YEARS[0] <= start.year <= _YEARS[1]:
        least, most = map(str, _YEARS)
        raise Refusal(
            "out-of-range", option="--plan-start", value=str(start), least=least, most=most
        )
    return start


def _origin(log: Log | None, fmeca: Fmeca | None, terms: PlanOptions, start: dt.date) -> Origin:
    of_log, of_sheet = origin_of(log), origin_of(fmeca)
    chosen = {own.name: getattr(terms, own.name) for own in fields(terms) if own.name != "library"}
    options = words_for({**chosen, "plan_start": start})
    if of_sheet.sources == of_log.sources:
        # Only `study` makes a plan from a log's own draft FMECA.
        command = Command("study", of_log.command.files, [*of_log.command.options, *options])
    else:
        given = [*of_log.command.as_option("--log"), *sheet_option(fmeca)]
        command = Command("plan", (), [*given, *options])
    sources = tuple(dict.fromkeys([*of_log.sources, *of_sheet.sources]))
    return Origin(command, sources, (of_log if log else of_sheet).language, of_log.read)


def _from_log(
    seen: Sequence[ComponentEvidence], terms: PlanOptions, findings: list[Finding]
) -> tuple[list[Task], list[ComponentEvidence]]:
    """Any exchange that pays. For the rest, zone A and what bears on safety."""
    tasks, analyses, left, covered = list[Task](), list[Task](), list[Task](), []
    wanted = 0
    for subject in seen:
        chooser = Chooser(subject, terms)
        own = chooser.exchanges()
        exchanged = sum(task.failures or 0 for task in own if task.policy == "systematic")
        answered = bool(own) and 2 * exchanged >= subject.failures
        guards = subject.role == "component" and chooser.kind is not None and chooser.kind.safety
        matters = subject.zone == "A" or guards
        if matters and not answered and subject.failures > 1:
            wanted += 1
            own += chooser.watches() if wanted <= MOST_WATCHED else []
        periodic = [task for task in own if task.operation != "run_to_failure"]
        tasks += periodic
        if not periodic:
            left += own[:1]
        weighty = subject.zone == "A" and (
            subject.failures > 1 or subject.share >= _WEIGHTY_FAILURE
        )
        if weighty and not answered and (analysis := chooser.analysis(bool(own))):
            analyses.append(analysis)
        if own:
            covered.append(subject)
    if wanted > MOST_WATCHED:
        findings.append(Finding("plan-cut-short", values={"kept": MOST_WATCHED, "all": wanted}))
    if len(analyses) > MOST_ANALYSES:
        values = {"kept": MOST_ANALYSES, "all": len(analyses)}
        findings.append(Finding("analyses-cut-short", "info", values=values))
    return [*tasks, *analyses[:MOST_ANALYSES], *left[:_MOST_LEFT_TO_FAIL]], covered


def _once_each(tasks: Sequence[Task]) -> list[Task]:
    """Two modes of one part often ask for the same look, which then addresses both."""
    kept: dict[object, Task] = {}
    for task in tasks:
        subject = task.part or task.component
        key = (task.asset, subject, task.operation, task.frequency, task.instruction())
        if (first := kept.get(key)) is None:
            kept[key] = task
        elif first.component != task.component or first.mode != task.mode:
            names = ("failures", "downtime_a_year", "cost_a_year", "share")
            sums: dict[str, Any] = {
                name: getattr(first, name) + getattr(task, name)
                for name in names
                if None not in (getattr(first, name), getattr(task, name))
            }
            kept[key] = replace(first, safety=first.safety or task.safety, **sums)
    return list(kept.values())


def _within_budget(tasks: list[Task], budget: float | None, findings: list[Finding]) -> list[Task]:
    """Safety tasks always stay. The others go in by what they address for each hour of work."""
    if budget is None:
        return tasks

    def merit(task: Task) -> tuple[bool, int, float]:
        return task.safety, task.criticality or 0, (task.share or 0) / (hours_a_year(task) or 1e-9)

    spent, dropped = 0.0, []
    for task in sorted(tasks, key=merit, reverse=True):
        hours = hours_a_year(task) or 0.0
        if task.safety or not hours or spent + hours <= budget:
            spent += hours
        else:
            dropped.append(task)
    if dropped:
        names = [" / ".join(filter(None, (task.asset, task.component))) for task in dropped]
        hours = sum(hours_a_year(task) or 0 for task in dropped)
        findings.append(
            Finding("over-budget", values={"budget": budget, "names": names, "hours": hours})
        )
    if spent > budget:
        findings.append(Finding("safety-over-budget", values={"budget": budget, "hours": spent}))
    return [task for task in tasks if not any(task is own for own in dropped)]


def _about(
    log: Log | None, covered: Sequence[ComponentEvidence], tasks: Sequence[Task]
) -> list[Finding]:
    found = pooled(log) if log else []
    split = [
        own
        for own in covered
        if len(own.ageing) > 1 and any(a.wears > SURE_OF_WEAR for a in own.ageing)
    ]
    if split:
        names = [" / ".join(filter(None, (own.asset, own.name))) for own in split]
        found.append(Finding("machines-differ", "info", values={"names": names}))
    if any(task.policy == "systematic" and task.interval_hours for task in tasks) and any(
        own.use is None for own in covered
    ):
        found.append(Finding("use-assumed" if covered[0].unit == "h" else "use-unknown"))
    years = max((own.years or 0 for own in covered), default=0)
    if 0 < years < SHORT_LOG_YEARS:
        found.append(Finding("short-log", values={"days": max(round(YEAR_DAYS * years), 1)}))
    if any(task.default for task in tasks):
        found.append(Finding("default-frequencies", "info"))
    return found if tasks else [Finding("nothing-to-plan", "info")]


def _dated(tasks: Sequence[Task], start: dt.date) -> Iterator[Task]:
    """An exchange follows the last renewal. Rounds take turns by week, to spread the load."""
    monday = start + dt.timedelta(days=-start.weekday() % 7)
    turns = {at: turn for turn, own in enumerate(rounds_of(tasks)) for at in own.tasks}
    once = 0
    for at, task in enumerate(tasks):
        if task.operation == "run_to_failure":
            yield task
        elif (every := frequency_of(task)) is None:
            once += 1
            yield replace(task, first_due=monday + dt.timedelta(weeks=2 * (once - 1)))
        elif task.due:
            due = {name: max(working_day(date), monday) for name, date in task.due.items()}
            yield replace(task, first_due=min(due.values()), due=due)
        else:
            turn, weeks = turns[at], max(int(min(every.days, 91) // 7), 1)
            first = monday + dt.timedelta(days=turn // weeks % 5, weeks=turn % weeks)
            yield replace(task, first_due=start if every.days < 7 else first)


def _spares(
    covered: Sequence[ComponentEvidence], tasks: Sequence[Task], terms: PlanOptions
) -> Iterator[SparePart]:
    for seen in covered:
        kind = Chooser(seen, terms).kind
        if seen.ahead is None or seen.role == "asset" or seen.failures < 2 or not seen.a_day:
            continue
        if seen.part.strength == GENERAL or (kind is not None and not kind.exchange_minutes):
            continue
        if seen.role != "component" and not replaces_part(seen.action or ""):
            continue
        (expected, stock, service), planned = seen.ahead, 0.0
        own = [
            task
            for task in tasks
            if task.policy == "systematic"
            and match_key(task.component) == match_key(seen.name)
            and (
                task.asset in (seen.asset, None)
                or any(task.asset in a.machines for a in seen.ageing)
            )
        ]
        avoided = under_schedule = 0.0
        for task in own:
            running, found = task.machines * YEAR_DAYS * seen.a_day, workings(task)
            if found is not None:
                planned += running * found.planned_rate
                under_schedule += running * found.failure_rate
                avoided += (task.failures or 0) / seen.failures
            elif every := frequency_of(task):
                planned += task.machines * YEAR_DAYS / every.days
        if avoided:
            expected = max(1 - avoided, 0) * expected + under_schedule
            needed = spares(1 / max(expected, 1e-9), period=1, service=terms.service)
            stock, service = needed.stock, needed.service
        count = math.ceil(planned - 1e-9)
        action = None if seen.role == "component" else seen.action
        yield SparePart(seen.asset, seen.name, expected, count, stock + count, service, action)
