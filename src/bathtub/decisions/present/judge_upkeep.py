"""The verdict on a check, a test, a lubrication or any other task that renews no part.

Such a task is never lengthened: the failures that it prevents are not in the log.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bathtub.core.findings import Finding
from bathtub.core.ledger import YEAR_DAYS
from bathtub.decisions.plan.choose_task import WORK_HOURS_PER_HOUR_LOST
from bathtub.decisions.plan.component_evidence import FEWEST_FOR_ONE_CAUSE, ComponentEvidence
from bathtub.decisions.plan.maintenance_plan import Task, basis_of, frequency_of
from bathtub.decisions.present.judge_exchange import Outcome
from bathtub.decisions.present.judged_task import JudgedTask

# The planner looks twice within a fault's warning time. A task that comes less than half as often
# can miss the whole warning. The tenth allows for months and weeks that do not divide evenly.
_TOO_SELDOM = 2.1


def days_between(judged: JudgedTask) -> float | None:
    """Return the usual days between two times that the task is done, or None if unknown."""
    recurrence = judged.recurrence
    if recurrence is None or (recurrence.meter_interval and not judged.meter_a_year):
        return None
    days = [recurrence.every.days] if recurrence.every else []
    if recurrence.meter_interval and judged.meter_a_year:
        days.append(YEAR_DAYS * recurrence.meter_interval / judged.meter_a_year)
    return min(days, default=None)


def judge_upkeep(
    judged: JudgedTask,
    subject: ComponentEvidence,
    proposed: Sequence[Task],
    exchanges: Sequence[Task],
) -> Outcome:
    """Return "shorten" if the fault goes on, and the planner asks for the work far more often.

    `proposed` are the planner's periodic tasks of the same kind of work for this fault, and
    `exchanges` are its exchanges for wear that could take the task's place.
    """
    facts = {"failures": subject.failures, "unit": subject.unit}
    days, present = days_between(judged), judged.recurrence
    if subject.failures < FEWEST_FOR_ONE_CAUSE:
        return Outcome("keep", Finding("basis-present-few", values=facts))
    if subject.record.in_last_year in (0, 1):
        return Outcome("keep", Finding("basis-present-quiet", values=facts))
    if days is None or present is None:
        return Outcome("keep", Finding("basis-present-no-use", values=facts))
    task = max(proposed, key=lambda task: task.share or 0, default=None)
    every = frequency_of(task) if task else None
    if task is None or every is None or (task.failures or 0) < FEWEST_FOR_ONE_CAUSE:
        no_better = Outcome("keep", Finding("basis-present-no-better", values=facts))
        return _exchange_instead(days, exchanges, facts) or no_better
    values = {**facts, "basis": basis_of(task), "is_typical": task.default}
    if days <= _TOO_SELDOM * every.days:
        return Outcome("keep", Finding("basis-present-often-enough", values=values))
    # The planner weighed its own minutes against the hours lost, and the plant's may be many more.
    if judged.listed.minutes and task.downtime_a_year:
        more_times = YEAR_DAYS / every.days - YEAR_DAYS / days
        hours = more_times * task.machines * judged.listed.minutes / 60
        if hours > WORK_HOURS_PER_HOUR_LOST * task.downtime_a_year:
            values |= {"hours": hours, "lost": task.downtime_a_year}
            return Outcome("keep", Finding("basis-present-not-worth", values=values))
    reason = Finding("basis-present-more-often", values=values)
    return Outcome("shorten", reason, task.assets, replace(present, every=every), planned=task)


def _exchange_instead(
    days: float, exchanges: Sequence[Task], facts: Mapping[str, object]
) -> Outcome | None:
    """Return "replace" if the part is due for exchange over twice between two of its checks."""
    for exchange in exchanges:
        every = frequency_of(exchange)
        if every and days > _TOO_SELDOM * every.days:
            reason = Finding("basis-present-wears", values={**facts, "basis": basis_of(exchange)})
            return Outcome("replace", reason, exchange.assets, other_task=exchange)
    return None
