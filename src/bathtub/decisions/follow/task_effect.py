"""The failures since each task was issued, against those that were forecast without the task.

A task is chosen because its fault was frequent, and part of that was bad luck, which ends by
itself. So "fewer" is tested against a cautious forecast: see `_cautious_share`.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from bathtub.core.arrays import Floats
from bathtub.core.ledger import YEAR_DAYS
from bathtub.core.results import HIDDEN, Result
from bathtub.decisions.follow.baseline import Baseline
from bathtub.decisions.follow.failures_since import FailureCounter, Tally
from bathtub.decisions.follow.log_faults import LogFaults
from bathtub.decisions.plan.maintenance_plan import Task
from bathtub.evidence.changes import FEWEST_DAYS_AFTER
from bathtub.evidence.group_evidence import discoveries, main_label
from bathtub.history.log import Log
from bathtub.history.time.clock import day_number
from bathtub.life.fitting.bounds import SIGNIFICANCE
from bathtub.repairable.count_forecast import Counts, Tuning, count_variance

Verdict = Literal[
    "fewer",
    "more",
    "as_forecast",
    "too_early",
    "not_done",
    "done_before",
    "no_forecast",
    "not_comparable",
]

# A judgement: a count that is further than this factor from the forecast is never "as forecast".
_NEAR_FACTOR = 1.5
# A greater rise of the other faults tells of new labels in the log, rather than of a busier plant.
_MOST_PACE = 2.0
_SHARE_OF_BAD_SPELL = 0.5  # A long run below this share of the forecast is worth telling of.
_FEWEST_FOR_A_PACE = 5  # Fewer failures than this do not show at what pace the next will come.
_LONGEST_WAIT_MONTHS = 36  # After this, the plant is no longer the one that the forecast was for.
_MONTH_DAYS = YEAR_DAYS / 12
# The long run and the pace of the other faults already allow for much of a rate's wandering, so
# only this share of the forecast's drift is added. It was chosen with real logs in view.
_DRIFT_SHARE = 0.25
_TAIL = SIGNIFICANCE / 2


@dataclass(frozen=True, slots=True)
class FollowedTask:
    """An issued task, with the date and the baseline of the issue that first asked for it.

    `done` lists (machine, date) for each time that it was done. `done_before` is true if the plant
    already did it, and `changed` if the plant did it at another frequency or in another way.
    """

    task: Task
    since: dt.date
    baseline: Baseline | None
    done: Sequence[tuple[str, dt.date]] = ()
    done_before: bool = False
    changed: bool = False


@dataclass(frozen=True, slots=True)
class TaskEffect(Result):
    """The `failures` of a task's fault on the `days` that the log covers `since` its issue.

    `forecast` is the number expected without the task, or with the task as it was before if it was
    `changed`. `forecast_bounds` is the range that chance allows at 95 %. `months_to_wait` goes with
    the verdict "too_early", and is None if three more years would not be enough. `shared_with` has
    the id of each other task that was done against the same failures. `bad_spell` is true if the
    forecast rests mostly on the months just before the issue, so that a fall shows little.
    """

    id: str | None
    asset: str | None
    component: str
    mode: str | None
    since: dt.date
    times_done: int
    changed: bool
    verdict: Verdict
    days: float | None = None
    failures: int | None = None
    forecast: float | None = None
    forecast_bounds: tuple[int, int] | None = None
    p_value: float | None = None
    months_to_wait: int | None = None
    shared_with: tuple[str, ...] = ()
    bad_spell: bool = False
    _workings: Task | None = field(default=None, metadata=HIDDEN, repr=False)


class TaskEffects(NamedTuple):
    """The effect of each task, and the days since the first issue in which nothing was recorded."""

    tasks: tuple[TaskEffect, ...]
    silent_days: float


def task_effects(followed: Sequence[FollowedTask], log: Log, until: dt.date) -> TaskEffects:
    """Return what became of each task's fault, from its issue to the end of the day `until`.

    Only the time that the log covers counts. False verdicts are controlled over all the faults.
    """
    faults = LogFaults(log, main_label(log))
    if faults.recorded is None or not followed:
        return TaskEffects(tuple(_uncounted(item, "no_forecast") for item in followed), 0.0)
    counter = FailureCounter(faults, min(day_number(until) + 1, faults.recorded[1]))
    acted_on = [item.baseline for item in followed if item.baseline and _is_new_work(item)]
    is_other = counter.others_of(acted_on)
    effects = [
        _effect(item, counter, counter.pace(is_other, day_number(item.since))) for item in followed
    ]
    effects = _with_sharing(_allowing_for_many(effects, followed), followed, faults)
    first_issue = day_number(min(item.since for item in followed))
    return TaskEffects(tuple(effects), counter.silent_days(first_issue))


def _is_new_work(item: FollowedTask) -> bool:
    return bool(item.done) and not item.done_before


def _uncounted(item: FollowedTask, verdict: Verdict) -> TaskEffect:
    """Return an effect with no figures. What is known of the work comes before the `verdict`."""
    task = item.task
    if item.done_before:
        verdict = "done_before"
    elif not item.done:
        verdict = "not_done"
    return TaskEffect(
        id=task.id,
        asset=task.asset,
        component=task.component,
        mode=item.baseline.mode if item.baseline else None,
        since=item.since,
        times_done=len(item.done),
        changed=item.changed,
        verdict=verdict,
        _workings=task,
    )


def _effect(item: FollowedTask, counter: FailureCounter, pace: float) -> TaskEffect:
    """Return the effect of a task as if it were the only one. `pace` is that of other faults."""
    baseline = item.baseline
    if baseline is None:
        return _uncounted(item, "no_forecast")
    if baseline.role != counter.faults.role or not counter.reads_as_before(baseline):
        return _uncounted(item, "not_comparable")
    since = day_number(item.since)
    tally = counter.tally(baseline, dict.fromkeys(baseline.failures_a_year, since))
    count = len(tally.events)
    has_forecast = any(baseline.failures_a_year.values())
    # A name that the log has never given to a failure may be no name of the log's at all.
    is_counted = tally.days > 0 and (has_forecast or count > 0)
    effect = replace(
        _uncounted(item, "no_forecast"), days=tally.days, failures=count if is_counted else None
    )
    if item.done_before or not has_forecast:
        return effect

    forecast = _Forecast(baseline, _cautious_share(baseline, pace), min(max(pace, 1.0), _MOST_PACE))
    if tally.days:
        effect = replace(
            effect,
            forecast=tally.expected,
            forecast_bounds=forecast.bounds(tally),
            bad_spell=baseline.long_run_share < _SHARE_OF_BAD_SPELL,
        )
    if not item.done:
        return effect
    if tally.days < FEWEST_DAYS_AFTER or not tally.expected:
        wait = forecast.months_until_clear(tally, 0.0)
        return replace(effect, verdict="too_early", months_to_wait=1 if wait == 0 else wait)

    so_few, so_many = forecast.chances(count, tally.expected, tally.days)
    if so_many < _TAIL:
        return replace(effect, verdict="more", p_value=2 * float(so_many[0]))
    if so_few < _TAIL:
        # A fall before the work began, or on a machine that it never reached, is not its doing.
        after = counter.tally(baseline, _first_done(item, baseline, counter.faults))
        so_few_after, _ = forecast.chances(len(after.events), after.expected, after.days)
        chance = float(max(so_few[0], so_few_after[0]))
        return replace(effect, verdict="fewer", p_value=min(2 * chance, 1.0))
    effect = replace(effect, p_value=min(2 * float(min(so_few[0], so_many[0])), 1.0))
    ratio = count / tally.expected
    is_near = 1 / _NEAR_FACTOR <= ratio <= _NEAR_FACTOR
    # A count near the forecast says nothing while no failure at all would be within its range too.
    wait = forecast.months_until_clear(tally, 0.0 if is_near else ratio)
    if is_near and wait == 0:
        return replace(effect, verdict="as_forecast")
    if wait is None and count < _FEWEST_FOR_A_PACE:
        wait = forecast.months_until_clear(tally, 0.0)
    return replace(effect, verdict="too_early", months_to_wait=1 if wait == 0 else wait)


def _cautious_share(baseline: Baseline, pace: float) -> float:
    """Return the share of the forecast that a fall has to be measured from.

    It is lowered to the rate before the last bad spell, and by any fall of the other faults.
    """
    return baseline.long_run_share * min(pace, 1.0)


@dataclass(frozen=True, slots=True)
class _Forecast:
    """A baseline's forecast, times `low_share` to test a fall and `high_share` to test a rise."""

    baseline: Baseline
    low_share: float
    high_share: float

    def _law(self, mean: Floats | float, days: Floats | float) -> Counts:
        """Return the law of the failures in some `days`, for which that `mean` is expected."""
        means, baseline = np.atleast_1d(mean), self.baseline
        # A rate wanders less in part of a year than in the whole year that was forecast.
        drift = _DRIFT_SHARE * baseline.drift * np.minimum(np.divide(days, YEAR_DAYS), 1)
        no_drift = Tuning(clump=baseline.clump, drift=0)
        steady = count_variance(means, np.array(baseline.doubt), no_drift)
        return Counts(means, steady + drift * means**2, np.ones(len(means)))

    def chances(
        self, count: Floats | int, expected: Floats | float, days: Floats | float
    ) -> tuple[Floats, Floats]:
        """Return the chance of `count` failures or fewer, and that of `count` or more."""
        counts = np.atleast_1d(count)
        so_few = self._law(self.low_share * expected, days).at_most(counts)
        fewer = self._law(self.high_share * expected, days).at_most(np.maximum(counts - 1, 0))
        return so_few, np.where(counts > 0, 1 - fewer, 1.0)

    def bounds(self, tally: Tally) -> tuple[int, int]:
        low = self._law(self.low_share * tally.expected, tally.days).quantile(_TAIL)
        high = self._law(self.high_share * tally.expected, tally.days).quantile(1 - _TAIL)
        return int(low[0]), int(high[0])

    def months_until_clear(self, tally: Tally, ratio: float) -> int | None:
        """Return the months of records until `ratio` times the forecast would leave its range."""
        days = _MONTH_DAYS * np.arange(_LONGEST_WAIT_MONTHS + 1)
        expected = tally.expected + tally.expected_a_day * days
        chances = self.chances(np.round(ratio * expected), expected, tally.days + days)
        is_clear = np.minimum(*chances) < _TAIL
        return int(np.argmax(is_clear)) if is_clear.any() else None


def _first_done(item: FollowedTask, baseline: Baseline, faults: LogFaults) -> dict[str, float]:
    """Return the time at which the task was first done, on each machine where it was."""
    firsts: dict[str, dt.date] = {}
    for asset, date in sorted(item.done, key=lambda pair: pair[1]):
        firsts.setdefault(asset, date)
    of_machine = dict(zip(faults.machines_named(firsts).tolist(), firsts.values(), strict=True))
    # A task that does not list its machines is ticked once for them all.
    on_all = min(firsts.values()) if not item.task.assets else firsts.get("")
    names = list(baseline.failures_a_year)
    dates = [of_machine.get(place, on_all) for place in faults.machines_named(names).tolist()]
    return {
        name: day_number(max(date, item.since))
        for name, date in zip(names, dates, strict=True)
        if date
    }


def _allowing_for_many(
    effects: Sequence[TaskEffect], followed: Sequence[FollowedTask]
) -> list[TaskEffect]:
    """Return the effects, less the verdicts that so many tests could have given by chance.

    Tasks that count the very same failures make one test.
    """
    tests: dict[object, int] = {}
    places = []
    for effect, item in zip(effects, followed, strict=True):
        baseline = item.baseline or Baseline()
        key = (baseline.label, baseline.mode, *baseline.failures_a_year, effect.p_value)
        places.append(tests.setdefault(key, len(tests)))
    p_values = np.full(len(tests), np.nan)
    p_values[places] = np.array([effect.p_value for effect in effects], float)
    stands = discoveries(p_values)[places]
    return [
        replace(effect, verdict="too_early", months_to_wait=1)
        if effect.verdict in ("fewer", "more") and not is_sure
        else effect
        for effect, is_sure in zip(effects, stands, strict=True)
    ]


def _with_sharing(
    effects: Sequence[TaskEffect], followed: Sequence[FollowedTask], faults: LogFaults
) -> list[TaskEffect]:
    """Return the effects, each with the other new work that was done against its failures."""
    by_label: dict[str | None, dict[str, Baseline]] = {}
    for item in followed:
        if item.baseline and item.task.id and _is_new_work(item):
            label = faults.label_now(item.baseline.label)
            by_label.setdefault(label, {})[item.task.id] = item.baseline

    def sharing(item: FollowedTask) -> tuple[str, ...]:
        if item.baseline is None or not _is_new_work(item):
            return ()
        others: Mapping[str, Baseline] = by_label.get(faults.label_now(item.baseline.label), {})
        return tuple(
            task_id
            for task_id, other in others.items()
            if task_id != item.task.id and _overlap(item.baseline, other)
        )

    return [
        replace(effect, shared_with=sharing(item))
        for effect, item in zip(effects, followed, strict=True)
    ]


def _overlap(first: Baseline, second: Baseline) -> bool:
    """Say whether two baselines of one label have a machine and a mode in common."""
    modes_meet = None in (first.mode, second.mode) or first.mode == second.mode
    return modes_meet and not first.failures_a_year.keys().isdisjoint(second.failures_a_year)
