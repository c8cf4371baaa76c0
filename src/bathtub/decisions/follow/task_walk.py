"""Following one task on one machine through its ticks, and through the issues of the plan."""

import datetime as dt
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, dropwhile

from bathtub.decisions.follow.due_points import DuePoint, due_points, series_after, series_from
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.meter_use import RECENT_DAYS, Meter, MeterKey
from bathtub.decisions.follow.records import Tick
from bathtub.decisions.follow.work_order import (
    TOLERANCE,
    Need,
    State,
    WorkOrder,
    meter_key_of,
    tolerance_days,
)
from bathtub.decisions.plan.maintenance_plan import Task, first_anchor, recurrence_of, year_of
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.series import PlanYear, next_after_done, one_off_date

_NO_METER = Meter()
_ONCE = Recurrence()


class TaskWalk:
    """The orders of one task on one machine, written down as the ticks and the issues go by.

    Call `change` for each later issue, oldest first, and then `finish`.
    """

    _task: Task
    _rule: Recurrence
    _year: PlanYear  # from the day on which the present rule took effect

    def __init__(
        self,
        issue: IssuedPlan,
        task: Task,
        asset: str,
        ticks: Iterable[Tick],
        meters: Mapping[MeterKey, Meter],
    ) -> None:
        self.orders: list[WorkOrder] = []
        self._asset, self._meters = asset, meters
        self._ticks = deque(sorted(ticks, key=lambda tick: (tick.date, tick.due or tick.date)))
        self._last_work: Tick | None = None
        self._missed = 0
        self._since: dt.date | None = None
        self._is_rough = False
        self._is_dropped = False
        self._series: tuple[dt.date, dt.date | None] = (issue.date, None)  # (first date, start)
        self._points: Iterator[DuePoint] = iter(())
        self._point: DuePoint | None = None  # the first point that no tick has answered
        self._next: DuePoint | None = None
        self._adopt_rule(issue, task)
        # Work done before the plan was issued answers no order, but a meter is counted from it.
        self._pass_ticks_before(issue.date)
        self._start(issue, from_last_work=False)

    def change(self, issue: IssuedPlan, task: Task | None) -> None:
        """Go on under a new issue of the plan. `task` is None if that issue has dropped it."""
        if self._is_dropped:
            self._pass_ticks_before(issue.date)
        else:
            self._follow(issue.date, is_last=False)
        point, old_task, old_days = self._point, self._task, self._year.open_days
        # A new date for an exchange means that the part has been renewed since the last issue.
        is_redated = task is not None and task.due.get(self._asset) != old_task.due.get(self._asset)
        if task and not self._is_dropped and not is_redated and _rule_of(task) == self._rule:
            self._task, self._issue = task, issue.number
            if issue.plan.open_days != old_days:
                self._change_open_days(issue)
            return
        if point and point.date and point.date < issue.date and self._has_come(point, issue.date):
            self._since = self._since or point.date
            if self._is_late(point, issue.date):
                self._miss()
        if task is None:
            self._is_dropped, self._point, self._missed, self._since = True, None, 0, None
            return
        is_new_rule = self._is_dropped or _rule_of(task) != self._rule
        is_done_for_good = self._rule == _rule_of(task) == _ONCE and self._last_work is not None
        self._is_dropped = False
        self._adopt_rule(issue, task)
        if not is_done_for_good:
            self._start(issue, from_last_work=is_new_rule or not self._is_newer_than_work(task))

    def finish(self, today: dt.date, until: dt.date) -> list[WorkOrder]:
        """Return all the orders: the past ones, the open one, and those planned before `until`."""
        if self._is_dropped:
            return self.orders
        self._follow(today, is_last=True)
        if (point := self._point) is None:
            return self.orders
        is_past = bool(point.date and point.date < today and self._has_come(point, today))
        is_late = self._is_late(point, today)
        since = self._since or (min(point.date or today, today) if is_past or is_late else None)
        order = self._order(point, "overdue" if since else "due", False if is_late else None)
        self.orders.append(order._replace(since=since, needs=self._need(point, today)))
        while self._next and self._next.date and self._next.date < until:
            self._step()
            # A date that has passed is here only an estimate, which no reading has borne out.
            if self._point and self._point.date and self._point.date > today:
                self.orders.append(self._order(self._point, "planned", None)._replace(missed=0))
        return self.orders

    def _adopt_rule(self, issue: IssuedPlan, task: Task) -> None:
        self._task, self._issue, self._rule = task, issue.number, _rule_of(task)
        self._year = PlanYear(max(issue.date, issue.plan.start), issue.plan.open_days)
        key = meter_key_of(task, self._asset)
        self._meter = self._meters.get(key, _NO_METER) if key else _NO_METER
        self._slack_days = tolerance_days(task)
        self._slack_use = TOLERANCE * (self._rule.meter_interval or 0)
        # Where the first of a date and a reading counts, the work resets both.
        self._floats = self._rule.floating or bool(self._rule.every and self._rule.meter_interval)

    def _pass_ticks_before(self, date: dt.date) -> None:
        while self._ticks and self._ticks[0].date < date:
            tick = self._ticks.popleft()
            self._last_work = self._last_work if tick.skipped else tick

    def _is_newer_than_work(self, task: Task) -> bool:
        """Say whether an exchange's own date is counted from a renewal after the last tick."""
        date, work = task.due.get(self._asset), self._last_work
        if date is None or work is None:
            return date is not None
        return date > (next_after_done(self._rule, work.date, self._year.open_days) or work.date)

    def _start(self, issue: IssuedPlan, *, from_last_work: bool) -> None:
        """Lay out the points of a task that is new, or that recurs in a new way."""
        rule, work, open_days = self._rule, self._last_work, self._year.open_days
        earliest = open_days.on_or_after(issue.date)
        self._series = (
            first_anchor(self._task, year_of(issue.plan), self._asset),
            issue.plan.start,
        )
        first = self._task.due.get(self._asset) or self._task.first_due
        # A task by meter alone may have a day for its first time, from which its meter counts.
        if rule == _ONCE or (first and not rule.every and work is None):
            date = first and one_off_date(first, year_of(issue.plan), shutdown=self._task.shutdown)
            self._restart(iter([max(date, earliest)] if date else []), None)
            return
        if work and from_last_work and (date := next_after_done(rule, work.date, open_days)):
            self._series = (max(date, earliest), issue.date)
            self._missed, self._since = (
                (0, None) if date > earliest else (self._missed, self._since)
            )
        elif self._since and rule.every and self._task.due.get(self._asset) is None:
            self._series = (earliest, issue.date)
        elif rule.every:
            self._missed, self._since = 0, None
        dates = self._dates()
        if rule.every and (first := next(dates, None)):
            later = dropwhile(lambda date: date < issue.date, chain([first], dates))
            second = next(later, dt.date.max)
            # A date that passed before the issue is not left for a whole interval, nor doubled.
            is_far = first < issue.date and (second - earliest).days > rule.every.days / 2
            dates = chain([earliest] if is_far else [], [second], later)
        self._restart(dates, self._first_use())

    def _dates(self) -> Iterator[dt.date]:
        """Return the dates of the present series, which a start of None counts from work done."""
        first, start = self._series
        if start is None:
            return series_after(self._rule, first, self._year.open_days)
        return series_from(self._rule, first, PlanYear(start, self._year.open_days))

    def _first_use(self) -> float | None:
        """Return the use at which the task is first due: an interval on from its last work.

        With no such work, the interval is counted from the start of the plan.
        """
        start, work = self._year.start, self._last_work
        readings = self._meter.readings
        if work is None or not readings or work.date < readings[0].date:
            return self._use_after(start, None)
        use = self._use_after(work.date, work.reading)
        if use is not None and not self._rule.every and use > self._meter.bounds(start)[0]:
            self._missed, self._since = 0, None
        return use

    def _use_after(self, date: dt.date, value: float | None) -> float | None:
        """Return the use one interval after a date, or None if the meter was not read near it."""
        readings, interval = self._meter.readings, self._rule.meter_interval
        if not readings or not interval or (date - readings[-1].date).days > RECENT_DAYS:
            return None
        least, most = self._meter.bounds(date, value)
        self._is_rough = least != most
        return self._meter.use_on(date, value) + interval

    def _restart(self, dates: Iterator[dt.date], use: float | None) -> None:
        self._points = due_points(self._rule, dates, use, self._meter, self._year)
        # A task by meter alone is still open while its meter gives no figure.
        waiting = DuePoint() if self._rule.meter_interval else None
        self._point, self._next = next(self._points, waiting), next(self._points, None)

    def _step(self) -> None:
        waiting = DuePoint() if self._rule.meter_interval else None
        self._point, self._next = self._next or waiting, next(self._points, None)

    def _change_open_days(self, issue: IssuedPlan) -> None:
        """Move the dates to come to the new open days. A date that has passed stays."""
        self._year = self._year._replace(open_days=issue.plan.open_days)
        if (point := self._point) is None or (due := point.due) is None:
            return
        first = due
        if due >= issue.date:
            first = one_off_date(
                due, self._year._replace(start=issue.date), shutdown=self._task.shutdown
            )
        half = dt.timedelta(self._rule.every.days / 2 if self._rule.every else 0)
        later = dropwhile(lambda date: date <= max(due + half, first), self._dates())
        self._restart(chain([first], later), point.use)

    def _follow(self, end: dt.date, *, is_last: bool) -> None:
        """Answer the points with the ticks up to `end`, and miss those that nobody answered.

        Unless `is_last`, a new issue takes over on `end`, with that day's ticks for its own orders.
        """
        while self._ticks and (tick := self._ticks[0]).date <= end:
            if tick.date == end and not is_last and not self._is_for_this_issue(tick):
                break
            self._answer(self._ticks.popleft())
        last_day = end if is_last else end - dt.timedelta(1)
        while self._next and self._has_come(self._next, last_day):
            self._miss()

    def _is_for_this_issue(self, tick: Tick) -> bool:
        point = self._point
        return bool(point and (_is_made_for(tick, point) or self._has_come(point, tick.date)))

    def _answer(self, tick: Tick) -> None:
        """Let a tick answer the last point that has come, or else the point that is coming."""
        while self._point and self._next and self._is_passed_over(self._point, self._next, tick):
            self._miss()
        if (point := self._point) is None:
            return
        is_named = _is_made_for(tick, point) or self._has_come(point, tick.date, tick.reading)
        if tick.skipped:
            if is_named or (tick.due is None and point.due is None):
                self._close(point, tick, "skipped", False)
                if self._is_unmetered(point):
                    self._restart(iter(()), self._use_after(point.due or tick.date, None))
            return
        is_early = not self._has_come(point, tick.date, tick.reading, slack=True)
        is_off_step = bool(self._rule.meter_interval and (is_early or point.use is None))
        resets = self._floats or is_off_step
        if is_named or self._is_worth_an_order(point, tick, resets):
            self._close(point, tick, "done", self._was_on_time(point, tick))
        self._last_work = tick
        if resets:
            self._missed, self._since, self._series = 0, None, (tick.date, None)
            self._restart(self._dates(), self._use_after(tick.date, tick.reading))

    def _is_unmetered(self, point: DuePoint) -> bool:
        """Say whether the task is by meter alone, and yet the point has no reading."""
        return point.use is None and self._rule != _ONCE and not self._rule.every

    def _is_passed_over(self, point: DuePoint, following: DuePoint, tick: Tick) -> bool:
        """Say whether a tick is for the following point, so that this point has been missed."""
        if tick.skipped and _is_made_for(tick, point):
            return False
        # Fixed work that comes a little before the following point is on time for that point.
        is_near_enough = not (self._floats or tick.skipped or _is_made_for(tick, point))
        return self._has_come(following, tick.date, tick.reading, slack=is_near_enough)

    def _is_worth_an_order(self, point: DuePoint, tick: Tick, resets: bool) -> bool:
        """Say whether early work answers the point. In the first half of an interval it is extra.

        So the same work counts once, even if it is both typed and found in the log.
        """
        work = self._last_work
        if self._rule == _ONCE or (resets and (work is None or work.date < self._year.start)):
            return True
        if point.due is None and point.use is None:
            return work is None or work.date != tick.date
        if point.use is not None and self._rule.meter_interval:
            to_go = point.use - self._meter.use_on(tick.date, tick.reading)
            if to_go <= self._rule.meter_interval / 2:
                return True
        every = self._rule.every
        return bool(every and point.due and (point.due - tick.date).days <= every.days / 2)

    def _has_come(
        self, point: DuePoint, date: dt.date, value: float | None = None, *, slack: bool = False
    ) -> bool:
        """Say whether the point has surely come by that date. With `slack`, nearly will do."""
        if point.due and (point.due - date).days <= (self._slack_days if slack else 0):
            return True
        if point.use is None:
            return False
        least, _ = self._meter.bounds(date, value)
        return least >= point.use - (self._slack_use if slack else 0)

    def _is_late(self, point: DuePoint, date: dt.date, value: float | None = None) -> bool:
        """Say whether work on that date is surely past the tolerance of the point."""
        if point.due and (date - point.due).days > self._slack_days:
            return True
        if point.use is None:
            return False
        least, _ = self._meter.bounds(date, value)
        return least > self._last_use(point.use)

    def _last_use(self, use: float) -> float:
        """Return the last use that is on time. What was run before the plan began is no delay."""
        at_start, _ = self._meter.bounds(self._year.start)
        return max(use, at_start) + self._slack_use

    def _was_on_time(self, point: DuePoint, tick: Tick) -> bool | None:
        if self._is_late(point, tick.date, tick.reading):
            return False
        if self._meter.question:
            return None
        if point.use is not None and self._meter.readings[0].date < tick.date:
            _, most = self._meter.bounds(tick.date, tick.reading)
            return True if most <= self._last_use(point.use) else None
        if point.due is None:
            return None
        # Early work on a fixed date stretches the gap to the next, which floating work does not.
        is_too_early = (point.due - tick.date).days > self._slack_days
        return self._floats or self._rule == _ONCE or not is_too_early

    def _close(self, point: DuePoint, tick: Tick, state: State, on_time: bool | None) -> None:
        self.orders.append(self._order(point, state, on_time, tick))
        self._missed, self._since = 0, None
        self._step()

    def _miss(self) -> None:
        if self._point is not None:
            self.orders.append(self._order(self._point, "missed", False))
            self._missed, self._since = self._missed + 1, self._since or self._point.date
        self._step()

    def _need(self, point: DuePoint, today: dt.date) -> Need | None:
        """Return what the meter lacks: an answer, or a reading that would tell where it stands."""
        if self._meter.question:
            return "answer"
        if not self._rule.meter_interval or (point.due and self._is_unmetered(point)):
            return None
        if point.use is None:
            return "reading"
        if self._meter.uses[-1] >= point.use:
            return None
        is_stale = (today - self._meter.readings[-1].date).days > RECENT_DAYS
        is_guessed = point.estimated and point.date is not None and point.date <= today
        return "reading" if is_stale or is_guessed or self._meter.daily_use is None else None

    def _order(
        self, point: DuePoint, state: State, on_time: bool | None, tick: Tick | None = None
    ) -> WorkOrder:
        return WorkOrder(
            self._task,
            self._asset,
            self._issue,
            state,
            point.date or (tick.date if tick else None),
            point.due,
            None if point.use is None else self._meter.shown(point.use),
            point.estimated,
            self._is_rough and point.use is not None,
            on_time=on_time,
            tick=tick,
            missed=self._missed,
        )


def _rule_of(task: Task) -> Recurrence:
    """Return how the task recurs. Work that is done once has a recurrence with no interval."""
    return recurrence_of(task) or _ONCE


def _is_made_for(tick: Tick, point: DuePoint) -> bool:
    """Say whether the tick was made on the line that showed this point's due date."""
    return tick.due is not None and tick.due == point.due
