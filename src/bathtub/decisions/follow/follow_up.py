"""How the issued plan stood at the end of a month: the work done, the backlog and the effects."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bathtub.core.results import Result, workings
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.records import Tick
from bathtub.decisions.follow.task_effect import FollowedTask, TaskEffect, task_effects
from bathtub.decisions.follow.work_order import WorkOrder
from bathtub.decisions.plan.maintenance_plan import Task, basis_of, component_in_log, trade_of
from bathtub.history.log import Log

# These tasks only write down a schedule that the log's planned jobs show.
_KEPT_FROM_THE_LOG = ("basis-schedule-kept", "basis-schedule-sound")


@dataclass(frozen=True, slots=True)
class WorkDone(Result):
    """What became of the jobs that were `due` in some time. A job is a task on one machine.

    `not_on_time` counts those done outside their tolerance and those not done, skipped ones too.
    The `undecided` can still be done on time, or have a meter that does not tell. They are left out
    of `share_on_time`.
    """

    due: int
    on_time: int
    not_on_time: int
    undecided: int
    share_on_time: float | None


@dataclass(frozen=True, slots=True)
class Backlog(Result):
    """The overdue `jobs`. `hours` leaves out the `jobs_without_duration`.

    The `jobs_without_reading` may be overdue too, but their meter does not tell.
    """

    jobs: int
    hours: float | None
    jobs_without_duration: int
    oldest: dt.date | None
    jobs_without_reading: int


@dataclass(frozen=True, slots=True)
class TradeWork(Result):
    """The work of one trade."""

    trade: str | None
    month: WorkDone
    since_first_issue: WorkDone
    backlog: Backlog


@dataclass(frozen=True, slots=True)
class FollowUp(Result):
    """The plan on the date `as_of`, under the `issue` that was then in force.

    Failures are counted up to `log_end` at the latest. `unrecorded_days` are left out of the
    forecasts: for so long since the first issue, the log has no stop of any kind.
    """

    issue: int
    issued_on: dt.date
    first_issued_on: dt.date
    as_of: dt.date
    month: WorkDone
    since_first_issue: WorkDone
    backlog: Backlog
    trades: tuple[TradeWork, ...]
    log_end: dt.date | None
    unrecorded_days: float
    tasks: tuple[TaskEffect, ...]


def follow_up(
    issues: Sequence[IssuedPlan],
    orders: Sequence[WorkOrder],
    ticks: Iterable[Tick],
    log: Log,
    as_of: dt.date,
) -> FollowUp:
    """Return the follow-up of the month that runs to `as_of`, from the `orders` of that day.

    At least one of the `issues` must be dated by then.
    """
    issues = [issue for issue in issues if issue.date <= as_of]
    by_trade: dict[str | None, list[WorkOrder]] = defaultdict(list)
    for order in orders:
        by_trade[trade_of(order.task)].append(order)

    def figures(some: Sequence[WorkOrder]) -> tuple[WorkDone, WorkDone, Backlog]:
        of_month = _work_done(some, as_of.replace(day=1), as_of)
        return of_month, _work_done(some, dt.date.min, as_of), _backlog(some)

    trades = [TradeWork(trade, *figures(its_orders)) for trade, its_orders in by_trade.items()]
    trades = [work for work in trades if work.since_first_issue.due or work.backlog.jobs]
    trades.sort(key=lambda work: (-work.since_first_issue.due, work.trade or ""))
    effects = task_effects(_followed(issues, ticks, as_of), log, as_of)
    recorded = workings(log).recorded
    return FollowUp(
        issues[-1].number,
        issues[-1].date,
        issues[0].date,
        as_of,
        *figures(orders),
        trades=tuple(trades),
        # A log that ends at midnight does not cover the day that then begins.
        log_end=recorded and max(recorded[1] - dt.timedelta.resolution, recorded[0]).date(),
        unrecorded_days=effects.silent_days,
        tasks=effects.tasks,
    )


def _work_done(orders: Sequence[WorkOrder], first: dt.date, last: dt.date) -> WorkDone:
    """Return what became of the orders that were due from the `first` day to the `last`."""
    outcomes = [
        order.on_time
        for order in orders
        # Work by a meter whose due day is unknown counts on the day that it was done.
        if (date := order.date or (order.tick and order.tick.date)) and first <= date <= last
    ]
    on_time, not_on_time = outcomes.count(True), outcomes.count(False)
    share = on_time / (on_time + not_on_time) if on_time or not_on_time else None
    return WorkDone(len(outcomes), on_time, not_on_time, outcomes.count(None), share)


def _backlog(orders: Sequence[WorkOrder]) -> Backlog:
    overdue = [order for order in orders if order.state == "overdue"]
    hours = [order.hours for order in overdue if order.hours is not None]
    return Backlog(
        jobs=len(overdue),
        hours=float(sum(hours)) if hours or not overdue else None,
        jobs_without_duration=len(overdue) - len(hours),
        oldest=min((order.since for order in overdue if order.since), default=None),
        jobs_without_reading=sum(order.state == "due" and bool(order.needs) for order in orders),
    )


def _followed(
    issues: Sequence[IssuedPlan], ticks: Iterable[Tick], as_of: dt.date
) -> list[FollowedTask]:
    """Return the tasks of the last issue, each followed from the issue that first asked for it.

    The forecast of a later issue is drawn from a log in which the task was already done.
    """
    firsts: dict[str | None, tuple[IssuedPlan, Task]] = {}
    for issue in issues:
        earlier, firsts = firsts, {}
        for task in issue.plan.tasks:
            first = earlier.get(task.id)
            goes_on = first is not None and _is_same_work(first[1], task)
            firsts[task.id] = first if first and goes_on else (issue, task)
    done: dict[str | None, set[tuple[str, dt.date]]] = defaultdict(set)
    for tick in ticks:
        if tick.task in firsts and not tick.skipped:
            done[tick.task].add((tick.asset, tick.date))

    followed = []
    for task in issues[-1].plan.tasks:
        if task.id and task.operation != "run_to_failure":
            issue, first_task = firsts[task.id]
            times = sorted(pair for pair in done[task.id] if issue.date <= pair[1] <= as_of)
            done_before = _was_done_before(first_task)
            changed = first_task.verdict is not None and not done_before
            baseline = issue.baselines.get(task.id)
            followed.append(FollowedTask(task, issue.date, baseline, times, done_before, changed))
    return followed


def _was_done_before(task: Task) -> bool:
    """Say whether the plant already did the task, and just so, before the task was issued."""
    return task.verdict == "keep" or getattr(basis_of(task), "code", None) in _KEPT_FROM_THE_LOG


def _is_same_work(first: Task, later: Task) -> bool:
    """Say whether a task of a later issue goes on with the `first`, rather than starts anew."""
    ends_old_practice = _was_done_before(first) and not _was_done_before(later)
    is_same_part = match_key(component_in_log(first)) == match_key(component_in_log(later))
    return is_same_part and not ends_old_practice
