"""Choosing whether to exchange a part on a schedule, and what to do with a schedule in the log."""

import datetime as dt
import math
from typing import Any

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding
from bathtub.core.ledger import YEAR_DAYS
from bathtub.decisions.plan.choose_task import Chooser
from bathtub.decisions.plan.component_evidence import WHOLE, ComponentEvidence, Share
from bathtub.decisions.plan.exchange import (
    SURE_OF_WEAR,
    Exchange,
    age_at_reliability,
    cheapest_age,
    exchange_at,
)
from bathtub.decisions.plan.frequency import Frequency, practical
from bathtub.decisions.plan.maintenance_plan import Task
from bathtub.decisions.plan.new_task import new_task
from bathtub.evidence.ageing import Ageing
from bathtub.life.belief import Belief
from bathtub.taxonomy.classify_wordings import GENERAL, NAMED

# A judgement: at most one part in twenty may fail before its exchange, if that can harm people.
SAFETY_TARGET = 0.95
# Without costs, what a needless exchange would lose is unknown, so wear must be surer than usual.
_SURE_OF_WEAR_WITHOUT_COSTS = 0.95
# Below this chance of wear, a schedule is questioned. It mirrors SURE_OF_WEAR.
_SURE_OF_NO_WEAR = 0.2
# In a log of a few weeks, a few regular failures come from the rhythm of the work more often
# than from wear. So a log that short must have many failures to show wear.
SHORT_LOG_YEARS, _FEWEST_FAILURES_IN_SHORT_LOG = 0.25, 20
# A later year is a mistyped date, and adding an interval to it could pass the year 9999.
_YEAR_OUT_OF_REACH = 9000


def exchanges_for(chooser: Chooser) -> list[Task]:
    """Return the subject's scheduled exchanges, and the reviews of its present schedules.

    There is one task at most, unless the subject's machines differ and are judged one by one.
    """
    if not _can_be_exchanged(chooser.evidence):
        return []
    return [
        _assign_to_machines(chooser, ageing, task)
        for ageing in chooser.evidence.ageing
        if ageing.machines and (task := _exchange_or_review(chooser, ageing))
    ]


def _can_be_exchanged(evidence: ComponentEvidence) -> bool:
    """Say whether the subject is a part or a whole machine, which new parts can renew.

    A system such as "hydraulics" is not, nor a part that is mostly mended, cleaned or reset. A
    symptom counts only if its words or its usual repair name a part.
    """
    fix = evidence.remedy.fix if evidence.remedy else None
    is_mostly_tended = fix is not None and fix.action != "replace" and fix.count > fix.calls / 2
    if evidence.mostly_mended or is_mostly_tended:
        return False
    if evidence.role == "component":
        is_a_system = evidence.part.strength == GENERAL and evidence.part.kind is not None
        return not is_a_system
    return evidence.role == "asset" or evidence.part.strength == NAMED


def _exchange_or_review(chooser: Chooser, ageing: Ageing) -> Task | None:
    """Return an exchange for wear. Failing that, keep or review the log's schedule, if any."""
    facts = {
        **chooser.facts,
        "failures": ageing.failures,
        "wears": ageing.wears,
        "planned": ageing.planned,
        "schedule": ageing.schedule,
    }
    if ageing.belief is not None and _shows_wear(chooser, ageing):
        if exchange := _exchange_for_wear(chooser, ageing, ageing.belief, facts):
            return exchange
        schedule_seems_useless = True
    else:
        schedule_seems_useless = ageing.belief is not None and ageing.wears < _SURE_OF_NO_WEAR
    if not ageing.schedule:
        return None
    evidence = chooser.evidence
    if schedule_seems_useless and not chooser.safety:
        return new_task(
            evidence.name, "schedule_review", "corrective", "basis-schedule-idle", facts
        )
    running_per_day = evidence.running_per_day
    every = practical(ageing.schedule / running_per_day) if running_per_day else None
    return _exchange_task(chooser, ageing, ageing.schedule, every, "basis-schedule-kept", facts)


def _shows_wear(chooser: Chooser, ageing: Ageing) -> bool:
    """Say whether the log shows wear surely enough to base an exchange on."""
    evidence = chooser.evidence
    # One machine that fails more and more often is not renewed by its repairs.
    if evidence.worsening and len(ageing.machines) == 1:
        return False
    is_short_log = evidence.years and evidence.years < SHORT_LOG_YEARS
    if is_short_log and ageing.failures < _FEWEST_FAILURES_IN_SHORT_LOG:
        return False
    if chooser.options.cost_ratio or chooser.safety:
        return ageing.wears > SURE_OF_WEAR
    return ageing.wears > _SURE_OF_WEAR_WITHOUT_COSTS


def _exchange_for_wear(
    chooser: Chooser, ageing: Ageing, belief: Belief, facts: dict[str, Any]
) -> Task | None:
    """Return the exchange of a part that wears, or None if the exchange is not worth planning.

    The age is the cheapest one. Without costs it is the log's schedule, or else the age at the
    target reliability. An exchange for safety is always planned, and never after that last age.
    """
    cost_ratio, safety = chooser.options.cost_ratio, chooser.safety
    target = max(chooser.options.target, SAFETY_TARGET) if safety else chooser.options.target
    age_at_target = age_at_reliability(belief, target)
    basis: Code
    if cost_ratio:
        age, basis = cheapest_age(belief, cost_ratio), "basis-cheapest-age"
    elif ageing.schedule:
        age, basis = ageing.schedule, "basis-schedule-sound"
    else:
        age, basis = age_at_target, "basis-target-age"
    if safety and age_at_target <= age:
        age, basis = age_at_target, "basis-target-age"

    evidence = chooser.evidence
    exchange = exchange_at(
        belief, age, cost_ratio, evidence.running_per_day, round_down=safety, unit=evidence.unit
    )
    if not safety and (not exchange.pays or _is_longer_than_log(exchange.every, evidence)):
        return None
    facts = {**facts, "hours": age, "target": target, "exchange": exchange}
    return _exchange_task(chooser, ageing, age, exchange.every, basis, facts, exchange)


def _is_longer_than_log(every: Frequency | None, evidence: ComponentEvidence) -> bool:
    """Say whether the interval is longer than the log, so that no part was seen at that age."""
    return bool(every and evidence.years and every.days > YEAR_DAYS * evidence.years)


def _exchange_task(
    chooser: Chooser,
    ageing: Ageing,
    age: float,
    every: Frequency | None,
    basis: Code,
    facts: dict[str, Any],
    exchange: Exchange | None = None,
) -> Task:
    """Return a standard exchange of a part, or an overhaul of a machine or an assembly.

    `exchange` holds the expected saving. It is None for a schedule that is merely kept.
    """
    kind = chooser.kind or chooser.general_kind
    is_overhaul = chooser.evidence.role == "asset" or not kind.exchange_minutes
    return new_task(
        chooser.evidence.name,
        "overhaul" if is_overhaul else "standard_exchange",
        "systematic",
        basis,
        facts,
        frequency=str(every) if every else None,
        interval_hours=age,
        saving=exchange and exchange.saving,
        saving_bounds=exchange and exchange.saving_bounds,
        break_even=exchange and exchange.break_even,
        trade=kind.trade,
        minutes=None if is_overhaul else kind.exchange_minutes,
        safety=chooser.safety or kind.safety,
        # The log's planned jobs may be inspections in the plant's own words. So a schedule that is
        # merely kept never orders a new part.
        _instruction=None if exchange else Finding("basis-kept-instruction"),
        due=_next_exchanges(ageing, every) if every else {},
        _workings=exchange,
    )


def _next_exchanges(ageing: Ageing, every: Frequency) -> dict[str, dt.date]:
    """Return, for each machine, the date one interval after the part was last renewed."""
    interval = dt.timedelta(days=math.floor(every.days))
    return {
        machine: renewed + interval
        for machine, renewed in ageing.renewed.items()
        if renewed.year < _YEAR_OUT_OF_REACH
    }


def _assign_to_machines(chooser: Chooser, ageing: Ageing, task: Task) -> Task:
    """Assign the task to the machines of `ageing`. All that share its wear are exchanged."""
    evidence = chooser.evidence
    of_failures = ageing.failures / max(evidence.failures, 1)
    share = evidence.machine_shares.get(ageing.machines[0], Share(*[of_failures] * len(WHOLE)))
    return chooser.assign(task, share, ageing.machines if evidence.assets else ())
