"""Opening hours that the times of the stops give away."""

import numpy as np

from bathtub.history.audit import Audit
from bathtub.history.events.stops import Stops
from bathtub.history.recipe import FAILURE
from bathtub.roles.doubts import Doubt

_FEWEST_STOPS, _FEWEST_WEEKS = 60, 8
_STRAYS = 0.01
_LEAST_CLOSED = 0.25
_SHORTEST_NIGHT, _SHORTEST_DAY = 6, 7
_EARLIEST = 4
_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_THURSDAY = 3  # the first day of 1970


def doubt_the_calendar(stops: Stops, audit: Audit) -> None:
    """Where hardly any failure begins at night or at the weekend, the plant may be shut then."""
    wall = stops.wall[stops.members.entries.timed[stops.first] & (stops.kind == FAILURE)]
    if len(wall) < max(_FEWEST_STOPS, len(stops) / 2) or np.ptp(wall) < _FEWEST_WEEKS * 168:
        return
    hours = wall.astype(np.int64)
    by_day = np.bincount((hours // 24 + _THURSDAY) % 7, minlength=7) / len(wall)
    by_hour = np.bincount(hours % 24, minlength=24) / len(wall)
    days = next(count for count in (5, 6, 7) if by_day[count:].sum() <= _STRAYS)
    spans = ((first, last) for first in range(24) for last in range(first + _SHORTEST_DAY, 25))
    holding = [(a, b) for a, b in spans if by_hour[a:b].sum() >= 1 - _STRAYS]
    first, last = min(holding, key=lambda span: (span[1] - span[0], -by_hour[slice(*span)].sum()))
    if last - first > 24 - _SHORTEST_NIGHT:
        first, last = 0, 24
    # A few clock times that come back are defaults of the software, not hours of work.
    if (by_hour[first:last] > 0.2 / (last - first)).mean() < 0.8 or 0 < first < _EARLIEST:
        return
    if days * (last - first) <= (1 - _LEAST_CLOSED) * 168:
        calendar = f"mon-{_DAYS[days - 1]} {first:02}:00-{last:02}:00"
        answers = [("always", {"calendar": "mon-sun"}), ("seen", {"calendar": calendar})]
        audit.doubts.append(
            Doubt("calendar", answers, {"days": days, "first": first, "last": last}, weight=0.01)
        )
