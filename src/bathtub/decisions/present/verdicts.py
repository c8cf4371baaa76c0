"""The verdict on each task of the present plan, with the safeguards that hold a change back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bathtub.core.findings import Finding
from bathtub.core.ledger import YEAR_HOURS
from bathtub.core.results import workings
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.plan.choose_task import Chooser
from bathtub.decisions.plan.component_evidence import ComponentEvidence
from bathtub.decisions.plan.maintenance_plan import Task
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.present.changed_plan import next_date, task_as_listed
from bathtub.decisions.present.coverage import Coverage, are_alike, kind_of_work, shares_machines
from bathtub.decisions.present.judge_exchange import Outcome, judge_exchange
from bathtub.decisions.present.judge_upkeep import days_between, judge_upkeep
from bathtub.decisions.present.judged_task import JudgedTask, Match
from bathtub.decisions.present.listed_task import ListedTask
from bathtub.decisions.present.matching import Faults
from bathtub.decisions.schedule.rescheduled import on_machines, recurrence_fields
from bathtub.decisions.schedule.task_ids import id_from
from bathtub.tables.cells.text import words
from bathtub.taxonomy.task_wordings import RENEWING_WORK, required_by

_RELAXING = ("lengthen", "replace")


def verdicts_on(
    tasks: Sequence[ListedTask], matches: Sequence[Match], faults: Faults, options: PlanOptions
) -> list[JudgedTask]:
    """Return each listed task with its verdict, in the order of the list."""
    unjudged = [_unjudged(task, match, faults) for task, match in zip(tasks, matches, strict=True)]
    judge = _Judge(faults, options, Coverage(unjudged))
    return [judge.verdict_on(judged) for judged in unjudged]


def _unjudged(task: ListedTask, match: Match, faults: Faults) -> JudgedTask:
    """Return the task as kept, before the log is looked at."""
    wording = " ".join(filter(None, (task.text, task.component, task.frequency_text)))
    return JudgedTask(
        listed=task,
        id=id_from("present", task.key),
        match=match,
        verdict="keep",
        reason=Finding("basis-present-no-machine"),
        required_by=task.required_by or required_by(wording),
        meter_a_year=_meter_a_year(task, match, faults),
    )


def _meter_a_year(task: ListedTask, match: Match, faults: Faults) -> float | None:
    """Return what the task's meter gains in a year on one machine, if the log measures that.

    A meter with a name of its own, such as a hoist's, need not count the machine's running time.
    """
    log, recurrence = faults.log, task.recurrence
    if log is None or recurrence is None or match.asset_state not in ("sure", "stated"):
        return None
    is_measured = log.clock in ("tbf", "meter") or workings(log).asked.calendar is not None
    if not is_measured or recurrence.meter_name or recurrence.meter_unit != log.unit:
        return None
    use = workings(log).running.totals.use
    use = use[np.isin(log.assets, match.assets)] if match.assets else use
    return YEAR_HOURS * float(np.nanmean(use)) if np.isfinite(use).any() else None


@dataclass(frozen=True)
class _Judge:
    """Judges the tasks of one list. `coverage` finds the list's other tasks for a component."""

    faults: Faults
    options: PlanOptions
    coverage: Coverage

    @cached_property
    def _subjects(self) -> dict[tuple[str, ...], list[ComponentEvidence]]:
        by_label: dict[tuple[str, ...], list[ComponentEvidence]] = {}
        for subject in self.faults.subjects:
            by_label.setdefault(match_key(subject.name), []).append(subject)
        return by_label

    @cached_property
    def _proposed(self) -> dict[tuple[str, ...], list[Task]]:
        by_label: dict[tuple[str, ...], list[Task]] = {}
        for task in self.faults.proposed:
            by_label.setdefault(match_key(task.component), []).append(task)
        return by_label

    def verdict_on(self, judged: JudgedTask) -> JudgedTask:
        match, label = judged.match, match_key(judged.match.component)
        subjects = [one for one in self._subjects.get(label, ()) if one.family in match.families]
        proposed = [task for task in self._proposed.get(label, ()) if shares_machines(judged, task)]
        kinds = (self.options.library.kinds.get(subject.kind or "") for subject in subjects)
        is_for_safety = any(task.safety for task in proposed) or any(
            kind.safety or kind.hidden for kind in kinds if kind
        )
        judged = replace(
            judged,
            required_by=judged.required_by or ("safety" if is_for_safety else None),
            failures=sum(subject.failures for subject in subjects) if subjects else None,
        )
        outcome = self._outcome(judged, subjects, proposed)
        reason = outcome.reason
        if judged.required_by and outcome.verdict != "shorten":
            is_held_back = outcome.verdict in _RELAXING
            values = {"who": judged.required_by, "reason": None if is_held_back else reason}
            outcome = Outcome("keep", Finding("basis-present-required", values=values))
        if match.state == "unsure":
            is_held_back = outcome.verdict != "keep"
            values = {"reason": outcome.reason, "verdict": outcome.verdict}
            return replace(
                judged,
                reason=Finding("basis-present-unsure", values=values),
                if_confirmed=outcome.verdict if is_held_back else None,
            )
        judged = replace(judged, reason=outcome.reason)
        if outcome.verdict == "keep":
            return judged
        return replace(judged, verdict=outcome.verdict, new_task=_new_task(judged, outcome))

    def _outcome(
        self, judged: JudgedTask, subjects: Sequence[ComponentEvidence], proposed: Sequence[Task]
    ) -> Outcome:
        """Return what the evidence calls for, whoever requires the task and however it matched."""
        if reason := self._obstacle(judged, subjects):
            return Outcome("keep", reason)
        match, present = judged.match, judged.recurrence
        if present and match.work in RENEWING_WORK:
            outcomes = [
                judge_exchange(chooser, ageing, present, self._checks(judged, chooser, proposed))
                for chooser in (Chooser(subject, self.options) for subject in subjects)
                for ageing in chooser.evidence.ageing
                if not match.assets or not set(match.assets).isdisjoint(ageing.machines)
            ]
        else:
            alike = [
                task
                for task in proposed
                if task.frequency
                and task.policy == "conditional"
                and are_alike(match.work, kind_of_work(task))
            ]
            exchanges = self._exchanges(judged, proposed)
            outcomes = [
                judge_upkeep(
                    judged,
                    subject,
                    [task for task in alike if _is_for(task, subject)],
                    [task for task in exchanges if _is_for(task, subject)],
                )
                for subject in subjects
            ]
        few = Finding("basis-present-few", values={"failures": judged.failures})
        return _joined(outcomes) if outcomes else Outcome("keep", few)

    def _obstacle(
        self, judged: JudgedTask, subjects: Sequence[ComponentEvidence]
    ) -> Finding | None:
        """Return the reason why the log cannot judge the task at all, or None if it can."""
        listed, match, present = judged.listed, judged.match, judged.recurrence
        values = {"failures": judged.failures, "component": match.component}
        if not listed.is_active:
            return Finding("basis-present-inactive")
        if present is None or not (present.every or present.meter_interval):
            return Finding("basis-present-no-frequency", values={"text": listed.frequency_text})
        if match.asset_state == "unmatched":
            return Finding("basis-present-no-machine")
        if self.faults.log is None:
            return Finding("basis-present-no-log")
        if not subjects:
            return Finding("basis-present-no-fault")
        if not match.is_whole and self.faults.are_machines:
            return Finding("basis-present-no-components", values=values)
        if not match.is_whole:
            return Finding("basis-present-piece", values=values)
        if present.meter_interval and judged.meter_a_year is None:
            return Finding("basis-present-no-use")
        if other := self._more_frequent(judged):
            return Finding("basis-present-other-row", rows=(other.listed.row,))
        return None

    def _more_frequent(self, judged: JudgedTask) -> JudgedTask | None:
        """Return a row that does like work on the same part more often, or as often and earlier."""
        place = (days_between(judged) or 0, judged.listed.row)
        return next(
            (
                other
                for other in self.coverage.beside(judged)
                if other.match.is_whole
                and are_alike(other.match.work, judged.match.work)
                and (days := days_between(other))
                and (days, other.listed.row) < place
            ),
            None,
        )

    def _exchanges(self, judged: JudgedTask, proposed: Sequence[Task]) -> list[Task]:
        """Return the exchanges for wear that could take a check's place, if the list has none."""
        is_exchanged = any(
            other.match.is_whole and are_alike(other.match.work, "exchange")
            for task in proposed
            for other in self.coverage.for_fault(task)
        )
        if judged.match.work != "check" or is_exchanged:
            return []
        return [task for task in proposed if task.policy == "systematic" and workings(task)]

    def _checks(self, judged: JudgedTask, chooser: Chooser, proposed: Sequence[Task]) -> list[Task]:
        """Return the checks that could take an exchange's place.

        There is none if the list has such a check already, or if the task is for several parts:
        together, the failures of parts that wear look random.
        """
        part = set(match_key(judged.match.component))
        wording = words(f"{judged.listed.text} {judged.listed.component or ''}")
        if any(word not in part and part.intersection(match_key(word)) for word in wording):
            return []
        if any(are_alike(other.match.work, "check") for other in self.coverage.beside(judged)):
            return []
        tasks = [*(task for task in proposed if _is_for(task, chooser.evidence)), *chooser.checks()]
        return [task for task in tasks if task.frequency and task.policy == "conditional"]


def _is_for(task: Task, subject: ComponentEvidence) -> bool:
    return not task.assets or not set(task.assets).isdisjoint(subject.assets)


def _joined(outcomes: Sequence[Outcome]) -> Outcome:
    """Return one outcome for machines that were judged apart.

    A shorter interval comes first. The machines with that verdict get the mildest of their changes,
    and the others keep the task as it is.
    """
    for verdict in ("shorten", *_RELAXING):
        if alike := [outcome for outcome in outcomes if outcome.verdict == verdict]:
            mildest = max(alike, key=lambda one: one.exchange.age if one.exchange else 0)
            # An exchange that takes a check's place is timed for its own machines.
            if len(alike) == 1 or (mildest.other_task and workings(mildest.other_task)):
                return mildest
            machines = tuple(name for outcome in alike for name in outcome.machines)
            return mildest._replace(machines=machines, exchange=None, planned=None)
    return max(outcomes, key=lambda outcome: outcome.reason.values.get("failures", 0))


def _new_task(judged: JudgedTask, outcome: Outcome) -> Task:
    """Return the task that takes the listed one's place, on the machines of the outcome."""
    task = task_as_listed(judged)
    task = on_machines(task, [name for name in task.assets if name in outcome.machines])
    if (other := outcome.other_task) is not None:
        other = on_machines(other, task.assets)
        other = replace(other, id=task.id, code=task.code, asset=task.asset, first_due=None)
        return replace(other, verdict="replace", covered=None, _basis=outcome.reason)
    if outcome.recurrence:
        first_due = next_date(judged.listed, outcome.recurrence)
        task = replace(task, first_due=first_due, **recurrence_fields(outcome.recurrence))
    if exchange := outcome.exchange:
        task = replace(
            task,
            interval_hours=exchange.age,
            saving=exchange.saving,
            saving_bounds=exchange.saving_bounds,
            break_even=exchange.break_even,
            _workings=exchange,
        )
    if (planned := outcome.planned) and set(task.assets) <= set(planned.assets):
        planned = on_machines(planned, task.assets)
        names = ("failures", "downtime_a_year", "cost_a_year", "share", "default", "_recorded")
        task = replace(task, **{name: getattr(planned, name) for name in names})
        if task.first_due is None and planned.frequency == task.frequency:
            task = replace(task, due=planned.due)
    return replace(task, verdict=outcome.verdict)
