"""Choosing the checks and the one-off work for a subject of the log.

The choice follows reliability-centred maintenance. An exchange that pays comes first: see
`choose_exchange`. Then come a test of a hidden function, an inspection within the fault's warning
time, a redesign, or no scheduled task at all.
"""

from dataclasses import dataclass, replace
from typing import Any

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding
from bathtub.decisions.plan.exchange import SURE_OF_WEAR, age_at_reliability, exchange_at
from bathtub.decisions.plan.maintenance_plan import Task, basis_of, hours_a_year
from bathtub.decisions.plan.new_task import new_task, task_from_library
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.plan.plan_subjects import ComponentEvidence
from bathtub.taxonomy.library import OTHER, Kind, TypicalTask

# To keep rounds short, a subject gets two checks at most. The second must address this share of
# the subject's failures. Both limits are judgements.
_MOST_CHECKS, _LEAST_SHARE_OF_SECOND_CHECK = 2, 0.25
# A judgement: an hour of standstill is worth this many hours of a fitter's work.
_WORK_HOURS_PER_HOUR_LOST = 3.0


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
        library = self.options.library
        name = library.named(self.evidence.name) or self.evidence.part.kind
        return None if name == OTHER else library.kinds.get(name or "")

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

    def assign(self, task: Task, share: float = 1.0, machines: int | None = None) -> Task:
        """Return the task with the subject's machines, and with what is at stake filled in.

        The task addresses `share` of the subject's failures. `machines` is the number of machines
        on which the task is done: by default, the whole family.
        """
        evidence = self.evidence
        interval = task.interval_hours
        if task.policy == "conditional" and interval:
            # The library's interval is calendar time, and the plan's is running time.
            interval = evidence.running_per_day and interval / 24 * evidence.running_per_day
        downtime, cost = evidence.per_year(evidence.downtime), evidence.per_year(evidence.cost)
        return replace(
            task,
            interval_hours=interval,
            asset=task.asset or evidence.asset,
            part=evidence.part.component if evidence.is_symptom and self.kind else None,
            action=evidence.action,
            machines=machines or evidence.machines,
            failures=round(share * evidence.failures),
            downtime_a_year=downtime and share * downtime,
            cost_a_year=cost and share * cost,
            share=share * evidence.share,
        )

    def checks(self) -> list[Task]:
        """Return the library's tasks for the subject's commonest failure modes.

        A check that is not worth its hours is returned as "run to failure".
        """
        evidence, kind = self.evidence, self.kind or self.general_kind
        mtbf_days = None
        if evidence.mtbf and evidence.running_per_day and evidence.role == "component":
            mtbf_days = evidence.mtbf / evidence.running_per_day
        shares = self._shares_of_typical_tasks()
        tasks: list[Task] = []
        for typical in sorted(shares, key=lambda typical: -shares[typical])[:_MOST_CHECKS]:
            if not tasks or shares[typical] >= _LEAST_SHARE_OF_SECOND_CHECK:
                task = task_from_library(evidence.name, kind, typical, self.safety, mtbf_days)
                tasks.append(self._assign_if_worth(self._with_break_even(task), shares[typical]))
        return tasks

    def _shares_of_typical_tasks(self) -> dict[TypicalTask, float]:
        """Return the share of the subject's failures that each task of the library addresses.

        Failures of unknown mode are left out of the shares, unless no failure has a known mode.
        """
        special_kind = self.kind
        kind = special_kind or self.general_kind
        known_modes = [(mode, share) for mode, share in self.evidence.modes if mode]
        modes = known_modes or self.evidence.modes
        total = sum(share for _, share in modes)
        shares: dict[TypicalTask, float] = {}
        for mode, share in modes:
            typical = kind.task_for(mode)
            # A general task suits only a named component, and only the modes that the task lists.
            if special_kind or (self.evidence.role == "component" and mode in typical.modes):
                shares[typical] = shares.get(typical, 0) + share / total
        return shares

    def _assign_if_worth(self, task: Task, share: float) -> Task:
        """Assign a check to all the like machines, or else to those that have had the failure.

        If the check takes too many hours even then, return "run to failure" in its place.
        """
        evidence = self.evidence
        hours_lost = None
        if evidence.downtime:
            # Each failure is taken to cost one hour more than its recorded stop.
            hours_lost = evidence.per_year(evidence.downtime + evidence.failures)
        for machines in (evidence.machines, evidence.machines_affected):
            assigned = self.assign(task, share, machines)
            if task.safety or hours_lost is None:
                return assigned
            if (hours_a_year(assigned) or 0) <= _WORK_HOURS_PER_HOUR_LOST * share * hours_lost:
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

        Early failures and a worsening trend always get an analysis, since no schedule cures them.
        Any other subject gets one only if it has no other task, which `has_task` says.
        """
        evidence = self.evidence
        basis: Code
        if evidence.phase == "infant":
            basis = "basis-infant"
        elif evidence.worsening:
            basis = "basis-trend"
        elif has_task:
            return None
        elif evidence.failures == 1:
            basis = "basis-single"
        else:
            return self._diagnosis()
        return self.assign(new_task(evidence.name, "root_cause", "corrective", basis, self.facts))

    def _diagnosis(self) -> Task:
        """Return the task of finding out which part fails, or how the named part fails."""
        evidence = self.evidence
        commonest_mode, _ = evidence.modes[0]
        mode = self.options.library.modes.get(commonest_mode or "fault")
        basis: Code = "basis-no-part"
        if evidence.role == "component":
            basis = "basis-no-task"
            if commonest_mode in (None, "not_working"):
                # The library's advice for a vague mode is to find the part, which is known here.
                mode = None
        advice = mode.diagnosis if mode else None
        return self.assign(
            new_task(
                evidence.name, "diagnosis", "corrective", basis, self.facts, _instruction=advice
            )
        )
