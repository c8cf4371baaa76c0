"""The verdict on a scheduled exchange of the present plan, from the lives of its part.

The log was made under that exchange. If the log does not record the exchanges, its lives run
across renewals, which hides wear. If it does, it shows no part much older than the interval. So a
longer interval needs recorded exchanges and is taken in a small step, and an exchange is given up
only if parts seldom live long enough to be exchanged. One log needs no such record: that of parts
which fail at a steady age far past the interval, since the exchange cannot be renewing them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding
from bathtub.core.results import workings
from bathtub.decisions.plan.choose_exchange import exchanges_for
from bathtub.decisions.plan.choose_task import Chooser
from bathtub.decisions.plan.exchange import (
    ASSUMED_COST_RATIO,
    LEAST_SAVING,
    SURE_OF_WEAR,
    Exchange,
    PartLife,
    exchange_under,
)
from bathtub.decisions.plan.frequency import Frequency, practical
from bathtub.decisions.plan.maintenance_plan import Task, basis_of
from bathtub.decisions.present.judged_task import Verdict
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.evidence.ageing import Ageing

# These are judgements, whose effect is measured under "The present plan" in docs/validation.md.
# A new interval must cost less than the present one with at least this chance.
_SURE_OF_GAIN = 0.95
# Each verdict needs at least so many failures. Showing that there is no wear takes the most.
_FEWEST_TO_SHORTEN, _FEWEST_TO_LENGTHEN, _FEWEST_TO_REPLACE = 5, 8, 25
# An exchange is lengthened only if this share of the parts reach it. Among more failures, those
# that come at random would hide a wear that begins near the interval.
_MOST_REACH_IT = 0.9
# A longer interval reaches ages that the log has not seen, so it grows by this factor at most.
_LONGEST_STEP = 1.5
# Without costs, a longer interval must pay even if a failure costs this many planned exchanges.
_HIGH_COST_RATIO = 10.0
# The log's planned jobs are the listed exchange if their intervals agree within this factor.
_SAME_SCHEDULE = 1.33
# An exchange is given up if at most this share of the parts live to see it, and if the chance
# of wear is under the next figure.
_FEW_REACH_IT, _SURE_OF_NO_WEAR = 0.1, 0.1
# The chance of a shape above this one, at which an exchange begins to pay, must be smaller still.
_MARKED_SHAPE, _SURE_OF_NO_MARKED_WEAR = 1.3, 0.025
# With this chance of a shape under 1, the evidence says that new parts fail early. That is no
# ground to give the exchange up, since the same parts may also wear out past the interval.
_SURE_OF_EARLY = 0.9
# Under an exchange that most parts reach, failures come as if at random, with a shape near 1. A
# shape above this one, with this chance, shows that the parts are left in until they fail.
_STEADY_SHAPE, _SURE_OF_STEADY = 2.0, 0.95


class Outcome(NamedTuple):
    """A verdict for some `machines`. A change has its new `recurrence`, or its `other_task`.

    `exchange` has the figures of a new interval, and `planned` is the planner's own task for it.
    """

    verdict: Verdict
    reason: Finding
    machines: tuple[str, ...] = ()
    recurrence: Recurrence | None = None
    other_task: Task | None = None
    exchange: Exchange | None = None
    planned: Task | None = None


def judge_exchange(
    chooser: Chooser, ageing: Ageing, present: Recurrence, checks: Sequence[Task]
) -> Outcome:
    """Return the verdict for the machines of `ageing`. `checks` could take the exchange's place."""
    evidence = chooser.evidence
    facts: dict[str, Any] = {"failures": ageing.failures, "unit": evidence.unit}
    if ageing.belief is None or ageing.failures < _FEWEST_TO_SHORTEN:
        return Outcome("keep", Finding("basis-present-few", values=facts))
    ratio = chooser.options.cost_ratio
    life = PartLife(ageing.belief, ratio, evidence.running_per_day, evidence.unit)
    today = exchange_under(life, present)
    if today is None:
        return Outcome("keep", Finding("basis-present-no-use", values=facts))
    facts |= {"wears": ageing.wears, "age": today.age, "reached": today.reliability}
    is_recorded = ageing.schedule is not None and (
        abs(math.log(ageing.schedule / today.age)) <= math.log(_SAME_SCHEDULE)
    )
    if outcome := _as_planned("shorten", chooser, ageing, present, life, today, facts):
        return outcome
    # Failures that come more and more often are no time to do less.
    is_steady = not evidence.worsening
    beta, weight = life.belief.beta, life.belief.weight
    shows_no_wear = (
        ageing.wears < _SURE_OF_NO_WEAR
        and weight[beta > _MARKED_SHAPE].sum() < _SURE_OF_NO_MARKED_WEAR
    )
    if shows_no_wear and today.reliability <= _FEW_REACH_IT:
        if not checks or not is_steady or ageing.failures < _FEWEST_TO_REPLACE:
            return Outcome("keep", Finding("basis-present-idle", values=facts))
        reason = Finding("basis-present-replace", values=facts)
        return Outcome("replace", reason, ageing.machines, other_task=checks[0])
    is_early = ageing.failures >= _FEWEST_TO_LENGTHEN and today.reliability >= _MOST_REACH_IT
    if is_early and is_recorded and is_steady:
        longer = _scaled(present, _LONGEST_STEP)
        new = exchange_under(life, longer)
        if new and (gain := _sure_gain(life, today, new, ratio or _HIGH_COST_RATIO)):
            reason = Finding("basis-present-lengthen", values=facts | gain)
            return Outcome("lengthen", reason, ageing.machines, longer, exchange=new)
    is_left_in = not ageing.planned and weight[beta > _STEADY_SHAPE].sum() >= _SURE_OF_STEADY
    may_wait = is_early and is_left_in and is_steady
    if may_wait and (
        outcome := _as_planned("lengthen", chooser, ageing, present, life, today, facts)
    ):
        return outcome
    if weight[beta < 1].sum() >= _SURE_OF_EARLY:
        return Outcome("keep", Finding("basis-present-early", values=facts))
    if not is_recorded and today.reliability > _FEW_REACH_IT:
        return Outcome("keep", Finding("basis-present-unrecorded", values=facts))
    may_hide_wear = ageing.wears <= SURE_OF_WEAR and today.reliability > _FEW_REACH_IT
    return Outcome("keep", Finding("basis-present-sound", values=facts | {"hides": may_hide_wear}))


def _as_planned(
    verdict: Verdict,
    chooser: Chooser,
    ageing: Ageing,
    present: Recurrence,
    life: PartLife,
    today: Exchange,
    facts: dict[str, Any],
) -> Outcome | None:
    """Return the planner's own interval, if it goes the way of `verdict` and surely costs less.

    A longer one must be far longer, or the log would not show that the listed one is passed over.
    """
    is_shorter = verdict == "shorten"
    pick = min if is_shorter else max
    ratio = life.cost_ratio or (ASSUMED_COST_RATIO if is_shorter else _HIGH_COST_RATIO)
    # Told of no schedule, the planner gives the best age in place of the log's usual one.
    alone = replace(chooser.evidence, ageing=[replace(ageing, schedule=None)])
    for planned in exchanges_for(replace(chooser, evidence=alone)):
        best = workings(planned)
        if best is None or (present.every and best.every is None):
            continue
        every, meter = present.every, present.meter_interval
        changed = replace(
            present,
            every=every and pick(every, best.every or every, key=_days),
            meter_interval=meter and pick(meter, _round(best.age)),
        )
        new = exchange_under(life, changed)
        if new is None or not (is_shorter or new.age > _LONGEST_STEP * today.age):
            continue
        if gain := _sure_gain(life, today, new, ratio):
            code: Code = "basis-present-shorten" if is_shorter else "basis-present-outlived"
            reason = Finding(code, values=facts | gain | {"basis": basis_of(planned)})
            return Outcome(verdict, reason, ageing.machines, changed, None, new, planned)
    return None


def _sure_gain(life: PartLife, today: Exchange, new: Exchange, ratio: float) -> dict[str, Any]:
    """Return the figures of the gain from the new interval, or none if it is small or unsure."""
    belief = life.belief
    failure_rates, planned_rates = belief.exchanged_at(np.array([today.age, new.age]))
    costs_today, new_costs = ratio * failure_rates + planned_rates
    gain = 1 - float(new_costs @ belief.weight) / float(costs_today @ belief.weight)
    if gain < LEAST_SAVING or belief.weight[new_costs < costs_today].sum() < _SURE_OF_GAIN:
        return {}
    is_assumed = life.cost_ratio is None
    return {"gain": gain, "ratio": ratio, "is_assumed": is_assumed, "new_reached": new.reliability}


def _scaled(recurrence: Recurrence, factor: float) -> Recurrence:
    """Return the recurrence with each interval at most `factor` times as long, and no shorter."""
    every, meter = recurrence.every, recurrence.meter_interval
    # The slack lets 18 months count as one and a half years, whatever the rounding.
    longer = every and max(every, practical(factor * every.days + 1e-6, down=True), key=_days)
    return replace(recurrence, every=longer, meter_interval=meter and _round(factor * meter))


def _days(frequency: Frequency) -> float:
    return frequency.days


def _round(reading: float) -> float:
    """Return a meter's interval with two significant digits, rounded down."""
    step = 10.0 ** (math.floor(math.log10(reading)) - 1)
    return math.floor(reading / step) * step
