"""Choosing the checks and the one-off work for a subject of the log.

An exchange that pays comes first: see `choose_exchange`. Then comes the plant's usual fix, if it
can be done beforehand. Then, as in reliability-centred maintenance, come a test of a hidden
function, an inspection within the fault's warning time, a redesign, or no scheduled task at all.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding
from bathtub.decisions.plan.component_evidence import (
    FEWEST_FOR_ONE_CAUSE,
    NOTHING,
    WHOLE,
    ComponentEvidence,
    Share,
)
from bathtub.decisions.plan.exchange import SURE_OF_WEAR, age_at_reliability, exchange_at
from bathtub.decisions.plan.frequency import WEEKLY, practical
from bathtub.decisions.plan.maintenance_plan import Recorded, Task, basis_of, hours_a_year
from bathtub.decisions.plan.new_task import new_task, performer_at, task_from_library
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.evidence.usual_fix import Fix
from bathtub.taxonomy.kind_fit import fitting_task, fitting_tasks
from bathtub.taxonomy.library import OTHER, Kind, Text, TypicalTask
from bathtub.taxonomy.non_faults import says_more

# To keep rounds short, a subject gets two checks at most. The first must address a tenth of what
# is at stake, and the second a quarter. These limits are judgements.
_MOST_CHECKS, _LEAST_SHARE_OF_CHECK, _LEAST_SHARE_OF_SECOND_CHECK = 2, 0.1, 0.25
# A judgement: an hour of standstill is worth this many hours of a fitter's work.
WORK_HOURS_PER_HOUR_LOST = 3.0
# A judgement: tasks suffice for a subject if they address this share of it.
ENOUGH = 0.5
# An interval is drawn from the calls that ended with a fix if they leave at least so many gaps.
_FEWEST_GAPS = 3
# A judgement: a fault that each machine has monthly has a standing cause, which no round removes.
_CHRONIC_FAILURES_A_YEAR = 12
# With fewer failures than this in the log's last year, a fault is no longer a standing trouble.
_FEWEST_RECENT_FAILURES = 3


@dataclass(frozen=True, slots=True)
class Chooser:
    """Chooses tasks for one subject of the log.

    `safety` is true if the team has said, in the FMECA, that the failure can harm people.
    """

    evidence: ComponentEvidence
    options: PlanOptions
    safety: bool = False

    @property
    def kind(self) -> Kind | None:
        """The subject's kind of component in the library, or None if no special kind fits."""
        return self.options.library.kinds.get(self.evidence.kind or "")

    @property
    def general_kind(self) -> Kind:
        """The library's kind for any component that has no special kind."""
        return self.options.library.kinds[OTHER]

    @property
    def facts(self) -> dict[str, Any]:
        """The subject's figures, for the sentence that says what a task rests on."""
        return {
            "failures": self.evidence.failures,
            "downtime": self.evidence.downtime,
            "beta": self.evidence.beta,
            "unit": self.evidence.unit,
        }

    def assign(
        self, task: Task, share: Share = WHOLE, assets: tuple[str, ...] | None = None
    ) -> Task:
        """Return the task with its machines, and with what is at stake filled in.

        The task addresses that `share` of the subject, and is done on `assets`: by default, the
        subject's. A task for one machine bears that machine's name in place of its family's.
        """
        evidence = self.evidence
        assets = evidence.assets if assets is None else assets
        task = replace(task, asset=evidence.asset)
        if len(assets) == 1 and evidence.role == "asset":
            task = replace(task, component=assets[0])
        elif len(assets) == 1 and evidence.asset:
            task = replace(task, asset=assets[0])
        interval = task.interval_hours
        if task.policy == "conditional" and interval:
            # The library's interval is calendar time, and the plan's is running time.
            interval = evidence.running_per_day and interval / 24 * evidence.running_per_day
        hours, cost = evidence.hours_at_stake, evidence.cost_at_stake
        return replace(
            task,
            interval_hours=interval,
            part=evidence.part.component if evidence.is_symptom and self.kind else None,
            action=evidence.remedy.fix.text if evidence.remedy else evidence.action,
            assets=assets,
            machines=len(assets) or 1,
            failures=round(share.failures * evidence.failures),
            downtime_a_year=hours and share.hours * hours,
            cost_a_year=cost and share.cost * cost,
            share=share.weight * evidence.share,
            _year=self.options.year,
            _family=evidence.family,
            _recorded=Recorded(evidence.downtime, evidence.cost),
        )

    def fix_beforehand(self) -> Task | None:
        """Return the plant's usual fix as a periodic task, or None if it cannot or should not be.

        The interval is the median gap between the calls that ended with the fix, rounded down.
        """
        evidence, remedy = self.evidence, self.evidence.remedy
        if remedy is None or not remedy.fix.beforehand or len(remedy.gaps) < _FEWEST_GAPS:
            return None
        fix, days = remedy.fix, float(np.median(remedy.gaps))
        work = fix.task(evidence.name if evidence.role == "component" else "")
        if work is None:
            return None
        # Gaps within the rework time are left out, so the log cannot justify daily work.
        every = practical(max(days, WEEKLY.days), inspection=True)
        share, text = remedy.share, work.text
        if check := self._check_of_replaced_part():
            # The library says better than "if worn" what to look for, and catches more by it.
            text, share = check[0].text, max(share, check[1])
        # A task that only looks for wear is not what ended the calls, so the fix is quoted too.
        is_quoted = fix.action == "replace" and work.operation != "standard_exchange"
        facts = {"fix": fix, "days": days, "work": text, "quoted": is_quoted}
        task = new_task(
            evidence.name,
            work.operation,
            "systematic" if work.operation == "standard_exchange" else "conditional",
            "basis-usual-fix",
            facts,
            frequency=str(every),
            level=work.level,
            performer=performer_at(work.level),
            machine_may_run=work.running,
            trade=work.trade,
            minutes=work.minutes,
            fix_count=fix.count,
            _instruction=Finding("basis-fix-instruction", values=facts),
        )
        task = self._assign_if_worth(task, share)
        return task if task.frequency else None

    def _check_of_replaced_part(self) -> tuple[TypicalTask, Share] | None:
        """Return the library's check and its share, if the usual fix replaces the subject."""
        remedy = self.evidence.remedy
        if (
            remedy is None
            or remedy.fix.action != "replace"
            or remedy.fix.kind != self.evidence.kind
        ):
            return None
        work, checks = remedy.fix.task(self.evidence.name), self._shares_of_typical_tasks()
        is_a_check = work is not None and work.operation != "standard_exchange"
        return checks[0] if is_a_check and checks and checks[0][0].warning_days else None

    def periodic_tasks(self) -> list[Task]:
        """Return the plant's usual fix as a task, and then the library's checks for what it leaves.

        A safety part or a hidden function keeps its check whatever the fix addresses.
        """
        fix, remedy = self.fix_beforehand(), self.evidence.remedy
        if fix is None or remedy is None:
            return self.checks()
        left = Share(*np.subtract(WHOLE, remedy.share).tolist())
        needs_more = left.weight > ENOUGH and self._check_of_replaced_part() is None
        checks = [
            task
            for task in self.checks(left)
            if task.safety
            or task.operation == "test"
            or (needs_more and task.frequency and not _repeats(task, remedy.fix))
        ]
        return [fix, *checks]

    def checks(self, left: Share = WHOLE) -> list[Task]:
        """Return the library's tasks for the subject's commonest failure modes.

        A check that is not worth its hours is returned as "run to failure". `left` is the share of
        the subject that the usual fix does not address.
        """
        evidence, kind = self.evidence, self.kind or self.general_kind
        mtbf_days = None
        if evidence.mtbf and evidence.running_per_day and evidence.role == "component":
            mtbf_days = evidence.mtbf / evidence.running_per_day
        tasks: list[Task] = []
        for typical, of_modes in self._shares_of_typical_tasks()[:_MOST_CHECKS]:
            share = Share(*np.multiply(of_modes, left).tolist())
            least = _LEAST_SHARE_OF_SECOND_CHECK if tasks else _LEAST_SHARE_OF_CHECK
            task = task_from_library(evidence.name, kind, typical, self.safety, mtbf_days)
            if share.weight >= least or (task.safety and not tasks):
                tasks.append(self._assign_if_worth(self._with_break_even(task), share))
        return tasks

    def _shares_of_typical_tasks(self) -> list[tuple[TypicalTask, Share]]:
        """Return the library's tasks that fit, each with its share of the subject, largest first.

        A task gets the share of its own modes only, so it never claims more than those have cost.
        """
        evidence, wordings = self.evidence, self.evidence.record.wordings
        # Where the lexicon's kind was refused as a misfit, a general task would misfit too.
        is_plain_part = evidence.role == "component" and evidence.part.kind in (None, OTHER)
        if self.kind is None and not is_plain_part:
            return []
        counts = [(mode, share.failures) for mode, share in evidence.modes]
        fitting = fitting_tasks(self.options.library, evidence.kind, counts, wordings)
        shares = dict.fromkeys(fitting, NOTHING)
        for mode, share in evidence.modes:
            typical = fitting_task(self.kind or self.general_kind, mode, wordings)
            if typical in shares and (self.kind or mode in typical.modes):
                shares[typical] = shares[typical].plus(share)
        if evidence.role == "component":
            shares = {typical.for_part(evidence.name): share for typical, share in shares.items()}
        return sorted(shares.items(), key=lambda pair: -pair[1].weight)

    def _assign_if_worth(self, task: Task, share: Share) -> Task:
        """Assign a check to the subject's machines, or else to those that have had the failure.

        If the check takes too many hours even then, return "run to failure" in its place.
        """
        evidence = self.evidence
        hours_lost = None
        if evidence.downtime:
            # Each failure is taken to cost one hour more than its recorded stop.
            lost = share.hours * evidence.downtime + share.failures * evidence.failures
            hours_lost = evidence.per_year(lost)
        for assets in (evidence.assets, evidence.affected or evidence.assets):
            assigned = self.assign(task, share, assets)
            if task.safety or hours_lost is None:
                return assigned
            if (hours_a_year(assigned) or 0) <= WORK_HOURS_PER_HOUR_LOST * hours_lost:
                return assigned
        facts = {"hours": hours_a_year(assigned), "lost": assigned.downtime_a_year}
        no_check = new_task(evidence.name, "run_to_failure", "corrective", "basis-not-worth", facts)
        return self.assign(no_check, share)

    def _with_break_even(self, task: Task) -> Task:
        """If the part wears, add to its check the cost ratio from which an exchange would pay."""
        if len(self.evidence.ageing) != 1 or self.evidence.role != "component":
            return task
        [ageing] = self.evidence.ageing
        if ageing.belief is None or ageing.wears <= SURE_OF_WEAR:
            return task
        age = age_at_reliability(ageing.belief, self.options.target)
        break_even, basis = exchange_at(ageing.belief, age).break_even, basis_of(task)
        if break_even is None or not isinstance(basis, Finding):
            return task
        basis = replace(basis, values={**basis.values, "break_even": break_even})
        return replace(task, break_even=break_even, _basis=basis)

    def analysis(self, has_task: bool) -> Task | None:
        """Return a root-cause analysis or a diagnosis, to be done once, or None.

        A fault that no schedule cures always gets an analysis. Any other subject gets one only if
        its other tasks leave most of it alone, in which case `has_task` is false.
        """
        evidence = self.evidence
        if basis := self._standing_cause():
            return self._work_order("root_cause", basis)
        if has_task:
            # An alarm names a part and not how it fails, so the part's check is only a guess.
            is_open = evidence.is_bare_alarm and (evidence.record.in_last_year or 0) > 1
            return self._work_order("diagnosis", "basis-no-mode") if is_open else None
        if evidence.failures == 1:
            return self._work_order("root_cause", "basis-single")
        is_part = evidence.role == "component"
        return self._work_order("diagnosis", "basis-no-task" if is_part else "basis-no-part")

    def _standing_cause(self) -> Code | None:
        """Return the reason to think that the fault has a cause which can be removed, or None."""
        evidence = self.evidence
        in_last_year = evidence.record.in_last_year
        if in_last_year is not None and in_last_year < _FEWEST_RECENT_FAILURES:
            return None
        if evidence.twins:
            return "basis-odd-machine"
        if evidence.phase == "infant":
            return "basis-infant"
        if evidence.worsening:
            return "basis-trend"
        if evidence.remedy and evidence.remedy.came_back and not evidence.remedy.fix.beforehand:
            return "basis-fix-fails"
        if (in_last_year or 0) >= _CHRONIC_FAILURES_A_YEAR * max(len(evidence.affected), 1):
            return "basis-chronic"
        return None

    def _work_order(self, operation: str, basis: Code) -> Task:
        """Return a one-off task, whose instruction holds all that is needed to begin it."""
        evidence = self.evidence
        fix = evidence.remedy.fix if evidence.remedy else None
        facts = {**self.facts, "twins": evidence.twins, "record": evidence.record, "fix": fix}
        order = {
            **facts,
            "name": None if evidence.role == "asset" else evidence.name,
            "is_part": evidence.role == "component",
            "machines": evidence.affected,
            "are_few": evidence.failures < FEWEST_FOR_ONE_CAUSE,
            "wordings": [
                pair for pair in evidence.record.wordings if says_more(pair[0], evidence.name)
            ],
            "came_back": evidence.remedy is not None and evidence.remedy.came_back,
            "method": self._method(),
        }
        task = new_task(
            evidence.name,
            operation,
            "corrective",
            basis,
            facts,
            fix_count=fix.count if fix else None,
            _instruction=Finding("basis-work-order", values=order),
        )
        return self.assign(task, assets=evidence.affected or evidence.assets)

    def _method(self) -> Text | None:
        """Return how to begin a diagnosis: the check of the part's kind, else that of its mode."""
        fitting = [
            typical for typical, _ in self._shares_of_typical_tasks() if typical.warning_days
        ]
        if self.kind and fitting:
            return fitting[0].text
        mode, share = max(self.evidence.modes, key=lambda pair: pair[1].failures)
        # The library's advice for a vague mode says no more than the work order does.
        if mode in (None, "not_working") or share.failures < ENOUGH:
            return None
        advice = self.options.library.modes.get(mode or "")
        return advice.diagnosis if advice else None

    def reasons_wanted(self) -> Task:
        """Return the task for a label that names no fault. It saves nothing, so it has no stake."""
        evidence = self.evidence
        facts = {**self.facts, "name": evidence.name}
        instruction = Finding("basis-reasons-instruction", values=facts)
        task = new_task(
            evidence.name,
            "diagnosis",
            "corrective",
            "basis-no-fault",
            facts,
            _instruction=instruction,
        )
        return replace(self.assign(task), downtime_a_year=None, cost_a_year=None, share=None)


def _repeats(check: Task, fix: Fix) -> bool:
    """Say whether a library's check already asks for the act of a usual fix, on the same thing."""
    # Both are compared in English, since the library has that for every task.
    work = fix.task()
    if work is None or fix.kind is None:
        return False
    verb, text = work.text.message().split()[0].lower(), check.instruction().lower()
    return verb in text and fix.kind.replace("_", " ") in text
