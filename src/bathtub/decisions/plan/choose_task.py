"""Choosing a task as reliability-centred maintenance does.

The consequence comes first: safety, a hidden function, or production. Then, in order, an exchange
that pays, a test of a hidden function, a look inside the P-F interval, a redesign, or nothing.
"""

import datetime as dt
import math
from dataclasses import dataclass, replace
from typing import Any

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding
from bathtub.core.ledger import YEAR_DAYS
from bathtub.decisions.calculators.inspection import failure_finding_interval
from bathtub.decisions.fmeca.scales import TaskPolicy
from bathtub.decisions.plan import frequency as rhythm
from bathtub.decisions.plan.exchange import (
    SURE_OF_WEAR,
    Exchange,
    age_for,
    cheapest_age,
    exchange_at,
)
from bathtub.decisions.plan.maintenance_plan import OPERATIONS, Task, basis_of, hours_a_year
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.plan.plan_subjects import ComponentEvidence
from bathtub.evidence.ageing import Ageing
from bathtub.taxonomy.classify_wordings import GENERAL, NAMED
from bathtub.taxonomy.library import OTHER, Kind, TypicalTask

SAFETY_TARGET = 0.95
_HIDDEN_AVAILABILITY = 0.99
_SURE_OF_NO_WEAR = 0.2
_COMMON_MODE = 0.25
# An hour of standstill is taken to be worth this many of a fitter's. Each failure adds one more.
_HOURS_WORTH = 3.0
# Without costs, what a needless exchange would lose is unknown, so wear must be plainer.
_SURE_WITHOUT_COSTS = 0.95
# Over a few weeks, a few failures are regular by the rhythm of the work more often than by wear.
SHORT_LOG_YEARS, _FEWEST_IN_SHORT_LOG = 0.25, 20


def new_task(
    component: str,
    operation: str,
    policy: TaskPolicy,
    basis: Code,
    facts: dict[str, Any],
    **given: Any,
) -> Task:
    level, performer, running = OPERATIONS[operation]
    fields = {"frequency": None, "level": level, "performer": performer, "machine_may_run": running}
    return Task(
        component, operation, policy, **{**fields, **given}, _basis=Finding(basis, values=facts)
    )


def typical_task(
    name: str, kind: Kind, typical: TypicalTask, safety: bool, mtbf_days: float | None = None
) -> Task:
    """Two looks within the fault's warning time, and three where safety is at stake."""
    safety = safety or kind.safety
    about: dict[str, Any] = {"trade": kind.trade, "safety": safety, "_instruction": typical.text}
    if not typical.warning_days:
        if safety:
            return new_task(
                name, "design_review", "redesign", "basis-no-warning-safety", {}, safety=True
            )
        return new_task(name, "run_to_failure", "corrective", "basis-no-warning", {}, **about)
    looks = 3 if safety else 2
    days, measured = typical.warning_days / looks, False
    if kind.hidden:
        days = typical.warning_days
        if mtbf_days is not None:
            needed = failure_finding_interval(mtbf_days, target=_HIDDEN_AVAILABILITY).interval
            days, measured = min(days, max(needed, rhythm.WEEKLY.days)), needed < days
    basis: Code = "basis-warning"
    if kind.hidden:
        basis = "basis-hidden-measured" if measured else "basis-hidden"
    return new_task(
        name,
        "test" if kind.hidden else "inspection",
        "conditional",
        basis,
        {"days": typical.warning_days, "looks": looks},
        # A month is a little over thirty days, which should not cost a step of frequency.
        frequency=str(rhythm.practical(1.02 * days, inspection=True)),
        interval_hours=24 * days,
        default=not measured,
        level=typical.level,
        performer="operator" if typical.level == 1 else "technician",
        machine_may_run=typical.running,
        observation=typical.detection,
        minutes=typical.minutes,
        **about,
    )


@dataclass(frozen=True, slots=True)
class Chooser:
    """For one subject of the log. With `safety`, the team has said that it can harm people."""

    seen: ComponentEvidence
    terms: PlanOptions
    safety: bool = False

    @property
    def kind(self) -> Kind | None:
        library = self.terms.library
        name = library.named(self.seen.name) or self.seen.part.kind
        return None if name == OTHER else library.kinds.get(name or "")

    @property
    def facts(self) -> dict[str, Any]:
        seen = self.seen
        return {
            "failures": seen.failures,
            "downtime": seen.downtime,
            "beta": seen.beta,
            "unit": seen.unit,
        }

    def placed(self, task: Task, share: float = 1.0, machines: int | None = None) -> Task:
        """On the subject's machines, addressing that share of its failures."""
        seen = self.seen
        downtime, cost = seen.a_year(seen.downtime), seen.a_year(seen.cost)
        if task.policy == "conditional" and task.interval_hours:
            task = replace(
                task, interval_hours=seen.a_day and task.interval_hours / 24 * seen.a_day
            )
        return replace(
            task,
            asset=task.asset or seen.asset,
            part=seen.part.component if seen.role in ("mode", "cause") and self.kind else None,
            action=seen.action,
            machines=machines or seen.machines,
            failures=round(share * seen.failures),
            downtime_a_year=downtime and share * downtime,
            cost_a_year=cost and share * cost,
            share=share * seen.share,
        )

    def exchanges(self) -> list[Task]:
        """A symptom is never exchanged, nor a whole system, nor a part that is only ever mended."""
        seen = self.seen
        is_a_part = seen.role == "component" and (
            seen.part.strength != GENERAL or seen.part.kind is None
        )
        if seen.mended or not (is_a_part or seen.role == "asset" or seen.part.strength == NAMED):
            return []
        found = (self._exchange(own) for own in seen.ageing if own.machines)
        return [task for task in found if task is not None]

    def _exchange(self, ageing: Ageing) -> Task | None:
        seen, belief, ratio = self.seen, ageing.belief, self.terms.ratio
        safety, sure = self.safety, SURE_OF_WEAR if ratio or self.safety else _SURE_WITHOUT_COSTS
        # One machine that fails ever more often is not renewed by its repairs.
        wears = ageing.wears > sure and not (seen.worsening and len(ageing.machines) == 1)
        if seen.years and seen.years < SHORT_LOG_YEARS and ageing.failures < _FEWEST_IN_SHORT_LOG:
            wears = False
        facts = {
            **self.facts,
            "failures": ageing.failures,
            "wears": ageing.wears,
            "planned": ageing.planned,
            "schedule": ageing.schedule,
        }
        if belief is not None and wears:
            target = max(self.terms.target, SAFETY_TARGET) if safety else self.terms.target
            at_target = age_for(belief, target)
            age = cheapest_age(belief, ratio) if ratio else ageing.schedule or at_target
            strict = safety and at_target < age * (1 + 1e-9)
            found = exchange_at(belief, at_target if strict else age, ratio, seen.a_day, safety)
            facts |= {"hours": found.age, "target": target, "found": found}
            # An age beyond the length of the log is one that no part was seen to reach.
            beyond = seen.years and found.every and found.every.days > YEAR_DAYS * seen.years
            if (found.pays and not beyond) or safety:
                basis: Code = "basis-target-age" if strict or not ratio else "basis-cheapest-age"
                if ageing.schedule and not ratio and not strict:
                    basis = "basis-schedule-sound"
                return self._exchange_task(ageing, found.age, found.every, basis, facts, found)
            if not ageing.schedule:
                return None
        if not ageing.schedule:
            return None
        if belief is not None and (wears or ageing.wears < _SURE_OF_NO_WEAR) and not safety:
            task = new_task(
                seen.name, "schedule_review", "corrective", "basis-schedule-idle", facts
            )
            return self._on(ageing, task)
        every = rhythm.practical(ageing.schedule / seen.a_day) if seen.a_day else None
        return self._exchange_task(ageing, ageing.schedule, every, "basis-schedule-kept", facts)

    def _exchange_task(
        self,
        ageing: Ageing,
        age: float,
        every: rhythm.Frequency | None,
        basis: Code,
        facts: dict[str, Any],
        found: Exchange | None = None,
    ) -> Task:
        kind = self.kind or self.terms.library.kinds[OTHER]
        whole = self.seen.role == "asset" or not kind.exchange_minutes
        step = dt.timedelta(days=math.floor(every.days if every else 0))
        due = {
            name: date + step for name, date in ageing.renewed.items() if every and date.year < 9000
        }
        task = new_task(
            self.seen.name,
            "overhaul" if whole else "standard_exchange",
            "systematic",
            basis,
            facts,
            frequency=str(every) if every else None,
            interval_hours=age,
            saving=found and found.saving,
            saving_bounds=found and found.saving_bounds,
            break_even=found and found.break_even,
            trade=kind.trade,
            minutes=None if whole else kind.exchange_minutes,
            safety=self.safety or kind.safety,
            due=due,
            _workings=found,
        )
        return self._on(ageing, task)

    def _on(self, ageing: Ageing, task: Task) -> Task:
        seen, apart = self.seen, len(self.seen.ageing) > 1
        if apart and seen.role == "asset":
            task = replace(task, component=ageing.machines[0])
        elif apart:
            task = replace(task, asset=ageing.machines[0])
        return self.placed(task, ageing.failures / max(seen.failures, 1), len(ageing.machines))

    def watches(self) -> list[Task]:
        """The library's tasks for its commonest modes, where they are worth their time."""
        seen, kind = self.seen, self.kind
        other = self.terms.library.kinds[OTHER]
        shares: dict[TypicalTask, float] = {}
        told = sum(share for mode, share in seen.modes if mode)
        for mode, share in seen.modes:
            listed = any(mode in task.modes for task in other.tasks) and seen.role == "component"
            if (kind is not None and (mode or not told)) or listed:
                typical = (kind or other).task_for(mode)
                shares[typical] = shares.get(typical, 0) + share / (told or 1)
        common = sorted(shares, key=lambda typical: -shares[typical])
        common = [own for at, own in enumerate(common[:2]) if not at or shares[own] >= _COMMON_MODE]
        mtbf_days = (
            seen.mtbf / seen.a_day
            if seen.mtbf and seen.a_day and seen.role == "component"
            else None
        )
        tasks = [
            typical_task(seen.name, kind or other, own, self.safety, mtbf_days) for own in common
        ]
        return [self._if_worth(task, shares[own]) for task, own in zip(tasks, common, strict=True)]

    def _if_worth(self, task: Task, share: float) -> Task:
        """On all the like machines, else on those where it has failed, else on none."""
        seen, hint = self.seen, self._unproven_exchange()
        if hint is not None and isinstance(basis := basis_of(task), Finding):
            task = replace(
                task,
                break_even=hint,
                _basis=replace(basis, values={**basis.values, "break_even": hint}),
            )
        lost = seen.a_year(seen.downtime + seen.failures) if seen.downtime else None
        for machines in (seen.machines, seen.machines_seen):
            placed = self.placed(task, share, machines)
            if (
                task.safety
                or lost is None
                or (hours_a_year(placed) or 0) <= _HOURS_WORTH * share * lost
            ):
                return placed
        facts = {"hours": hours_a_year(placed), "lost": placed.downtime_a_year}
        return self.placed(
            new_task(seen.name, "run_to_failure", "corrective", "basis-not-worth", facts), share
        )

    def _unproven_exchange(self) -> float | None:
        """The break-even ratio of a part that wears, though too little for a schedule."""
        if len(self.seen.ageing) != 1 or self.seen.role != "component":
            return None
        belief = self.seen.ageing[0].belief
        if belief is None or belief.wears <= SURE_OF_WEAR:
            return None
        return exchange_at(belief, age_for(belief, self.terms.target), None, None).break_even

    def analysis(self, watched: bool) -> Task | None:
        """One-off work, where no schedule can answer. `watched` says that a task already does."""
        seen = self.seen
        basis: Code
        if seen.phase == "infant":
            basis = "basis-infant"
        elif seen.worsening:
            basis = "basis-trend"
        elif watched:
            return None
        elif seen.failures == 1:
            basis = "basis-single"
        else:
            basis = "basis-no-part" if seen.role != "component" else "basis-no-task"
        mode = self.terms.library.modes.get(seen.modes[0][0] or "fault")
        diagnosis = basis in ("basis-no-part", "basis-no-task")
        if diagnosis and seen.role == "component" and seen.modes[0][0] in (None, "not_working"):
            mode = None
        task = new_task(
            seen.name,
            "diagnosis" if diagnosis else "root_cause",
            "corrective",
            basis,
            self.facts,
            _instruction=mode.diagnosis if mode and diagnosis else None,
        )
        return self.placed(task)
