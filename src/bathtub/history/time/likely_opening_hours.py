"""Guess a plant's opening hours from the times at which its failures begin."""

import numpy as np

from bathtub.core.arrays import Floats
from bathtub.history.audit import Audit
from bathtub.history.events.stops import Stops
from bathtub.history.recipe import FAILURE
from bathtub.history.time.opening_hours import WEEK_HOURS
from bathtub.roles.doubts import Doubt

# All these limits are judgements.
# With fewer timed failures, or over fewer weeks, the nights and weekends may be empty by chance.
_FEWEST_FAILURES = 60
_FEWEST_WEEKS = 8
# The timed failures must be this share of all stops, to speak for the whole log.
_LEAST_TIMED_SHARE = 0.5
# This share of the failures may begin while the plant is shut: overtime, or slips of the pen.
_MOST_WHILE_SHUT = 0.01
# A plant that is shut for a smaller share of the week is not worth a question.
_LEAST_SHUT_SHARE = 0.25
# In hours. A shorter night is only a quiet time, and a shorter day is less than one shift.
_SHORTEST_NIGHT = 6
_SHORTEST_DAY = 7
# Hardly any working day begins between midnight and this hour.
_EARLIEST_OPENING = 4
# An hour is busy with a fifth of its even share of the failures. Most open hours must be busy:
# a few clock times that come back are defaults of the software, not hours of work.
_BUSY_HOUR = 0.2
_LEAST_BUSY_SHARE = 0.8
# Any calendar moves the MTBF a lot. This low weight lets the doubts about the reading come first.
_WEIGHT_OF_QUESTION = 0.01

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_THURSDAY = 3  # the first day of 1970


def doubt_the_calendar(stops: Stops, audit: Audit) -> None:
    """Ask whether the plant is shut at night or at the weekend, if few failures begin then."""
    wall = stops.wall[stops.members.entries.timed[stops.first] & (stops.kind == FAILURE)]
    too_few = len(wall) < max(_FEWEST_FAILURES, len(stops) * _LEAST_TIMED_SHARE)
    if too_few or np.ptp(wall) < _FEWEST_WEEKS * WEEK_HOURS:
        return
    hours = wall.astype(np.int64)
    share_by_day = np.bincount((hours // 24 + _THURSDAY) % 7, minlength=7) / len(wall)
    share_by_hour = np.bincount(hours % 24, minlength=24) / len(wall)
    open_days = next(days for days in (5, 6, 7) if share_by_day[days:].sum() <= _MOST_WHILE_SHUT)
    opens, closes = _working_day(share_by_hour)
    is_busy = share_by_hour[opens:closes] > _BUSY_HOUR / (closes - opens)
    if is_busy.mean() < _LEAST_BUSY_SHARE or 0 < opens < _EARLIEST_OPENING:
        return
    if open_days * (closes - opens) <= (1 - _LEAST_SHUT_SHARE) * WEEK_HOURS:
        calendar = f"mon-{_DAYS[open_days - 1]} {opens:02}:00-{closes:02}:00"
        answers = [("always", {"calendar": "mon-sun"}), ("seen", {"calendar": calendar})]
        values = {"days": open_days, "first": opens, "last": closes}
        audit.doubts.append(Doubt("calendar", answers, values, weight=_WEIGHT_OF_QUESTION))


def _working_day(share_by_hour: Floats) -> tuple[int, int]:
    """Return (opening hour, closing hour) of the shortest day that holds nearly all the failures.

    Among days of one length, take the day with most failures. With no real night, return (0, 24).
    """
    candidates = [
        (closes - opens, -share, opens, closes)
        for opens in range(24)
        for closes in range(opens + _SHORTEST_DAY, 25)
        if (share := share_by_hour[opens:closes].sum()) >= 1 - _MOST_WHILE_SHUT
    ]
    length, _, opens, closes = min(candidates)
    return (0, 24) if length > 24 - _SHORTEST_NIGHT else (opens, closes)
