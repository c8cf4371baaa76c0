"""Reading how a task recurs from the words that people use."""

from bathtub.decisions.plan.frequency import Frequency, parse_frequency
from bathtub.decisions.schedule.recurrence import LEAST_ON_METER, MOST_ON_METER, Recurrence
from bathtub.tables.cells.intervals import Unread, read_interval


def parse_recurrence(text: str) -> Recurrence | None:
    """Return the recurrence in a text such as "fortnightly" or "500 h or 3 months".

    Return None if the text is unknown, has two meanings as "bimonthly" has, or is a zero interval.
    "At shutdown" gives a recurrence that has no interval.
    """
    recurrence = recurrence_or_reason(text)
    return recurrence if isinstance(recurrence, Recurrence) else None


def recurrence_or_reason(text: str) -> Recurrence | Unread:
    """Return the recurrence in a text, or the reason why the text gives none."""
    interval = read_interval(text)
    if isinstance(interval, Unread):
        # Whatever a plan's own frequency may be called is understood here too.
        every = parse_frequency(text) if interval.why == "unknown" else None
        return Recurrence(every) if every else interval
    meter_interval, meter_unit = interval.meter or (None, None)
    return Recurrence(
        Frequency(*interval.time) if interval.time else None,
        meter_interval,
        meter_unit,
        floating=interval.floating,
        shutdown=interval.shutdown,
    )


def typed_recurrence(text: str) -> Recurrence | None:
    """Read what people type as a task's frequency, or return None if it is no interval above zero.

    Bathtub's own words come first, since its letters H and S have other meanings in some plants.
    """
    if every := parse_frequency(text):
        return Recurrence(every)
    recurrence = parse_recurrence(text) or Recurrence()
    if recurrence.meter_interval is None:
        return recurrence if recurrence.every else None
    return recurrence if LEAST_ON_METER <= recurrence.meter_interval <= MOST_ON_METER else None
