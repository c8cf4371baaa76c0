"""The monthly review of a saved study, with the follow-up of its issued plan."""

import datetime as dt
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bathtub.analysis.review import Review, review, review_without_records
from bathtub.core.findings import Finding, Refusal
from bathtub.core.results import workings
from bathtub.decisions.follow.follow_up import follow_up
from bathtub.decisions.plan.frequency import MONTHLY
from bathtub.history.log import Log
from bathtub.history.time.periods import timetable

if TYPE_CHECKING:
    from bathtub.saved.saved_study import SavedStudy

# Ten years. A mistyped date must not fill the list of months.
_MOST_MONTHS_FOLLOWED = 120
_REVIEWS_IN_MEMORY = 4  # A reader goes back and forth between a few months.


def months_to_review(saved: "SavedStudy", log: Log) -> list[str]:
    """Return the months of the log, and those in which a plan was in force, oldest first."""
    months = {*_months_of_log(saved, log)}
    if saved.contents.issues:
        first, last = saved.issues()[0].date, _last_day(saved)
        numbers = range(12 * first.year + first.month - 1, 12 * last.year + last.month)
        months |= {f"{n // 12:04}-{n % 12 + 1:02}" for n in numbers[-_MOST_MONTHS_FOLLOWED:]}
    return sorted(months)


def months_with_work(saved: "SavedStudy") -> list[str]:
    """Return the months since the first issue in which work was ticked, oldest first."""
    if not saved.contents.issues:
        return []
    first, last = saved.issues()[0].date, _last_day(saved)
    dates = {tick.date for tick in saved.ticks()}
    return sorted({f"{date:%Y-%m}" for date in dates if first <= date <= last})


def review_of_study(saved: "SavedStudy", log: Log, **choices: Any) -> Review:
    """Return the review of a study's `log`. `choices` are the keywords of `review`.

    Once a plan is issued, a month that the log does not reach is reviewed for its work alone.
    """

    def of_log() -> Review:
        month, in_log = choices.get("month"), _months_of_log(saved, log)
        if not (month and saved.contents.issues) or month in in_log:
            return review(log, **choices)
        months = months_to_review(saved, log)
        if month not in months:
            raise Refusal("no-such-month", value=month, first=months[0], last=months[-1])
        return review_without_records(log, **choices)

    if not saved.contents.issues:
        return saved.memo("review", (log, choices), of_log, _REVIEWS_IN_MEMORY)
    issues, last_day = saved.issues(), _last_day(saved)
    result = saved.memo("review", (log, choices, last_day), of_log, _REVIEWS_IN_MEMORY)
    if not choices.get("month") and (month := _later_month(saved, log, result.month)):
        return review_of_study(saved, log, **choices | {"month": month})
    first_day = dt.date.fromisoformat(f"{result.month}-01")
    as_of = min(MONTHLY.after(first_day, 1) - dt.timedelta(1), max(last_day, first_day))
    if as_of < issues[0].date:
        note = Finding("plan-issued-later", "info", values={"date": issues[0].date})
        return replace(result, findings=(*result.findings, note))
    orders, ticks = saved.work_orders(as_of, as_of), saved.ticks()
    return saved.memo(
        "review with plan",
        (result, as_of, issues, orders, ticks),
        lambda: replace(result, follow_up=follow_up(issues, orders, ticks, log, as_of)),
        _REVIEWS_IN_MEMORY,
    )


def _later_month(saved: "SavedStudy", log: Log, log_month: str) -> str | None:
    """Return the month with ticks to review by default, in place of the log's last whole month.

    A month that is over comes before the present one, whose figures are not yet whole.
    """
    last_month = f"{_last_day(saved).replace(day=1) - dt.timedelta(1):%Y-%m}"
    if log_month >= last_month:
        return None
    offered = months_to_review(saved, log)
    later = [month for month in months_with_work(saved) if month > log_month and month in offered]
    return max([month for month in later if month <= last_month] or later, default=None)


def _months_of_log(saved: "SavedStudy", log: Log) -> list[str]:
    """Return the log's months, or refuse a log that has dates and no length."""
    if log.first is not None and log.first == log.last and not workings(log).calendar_hours:
        raise Refusal("log-of-one-moment")
    return saved.memo("months", log, lambda: timetable(log, "month").labels)


def _last_day(saved: "SavedStudy") -> dt.date:
    """Return today, or the day of the last issue if this computer's clock is behind it."""
    return max(saved.today, saved.issues()[-1].date)
