"""Reading the date, the meter's figure and the note of a tick, as they were typed."""

import datetime as dt
import re

from bathtub.core.findings import Refusal
from bathtub.decisions.follow.records import HIGHEST_READING, LONGEST_NOTE, Tick
from bathtub.decisions.follow.work_order import meter_key_of
from bathtub.decisions.follow.work_orders import jobs_of
from bathtub.history.recorded.recorded_stop import EARLIEST
from bathtub.web.visit import Visit, iso_date

# "12,345" is twelve thousand to some, and twelve and a third to others.
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def typed_date(visit: Visit) -> dt.date:
    """Return the date in the form, which is today if it is blank, and is never in the future."""
    typed = visit.text("date")
    date = iso_date(typed) if typed else visit.today
    # A date field sends the year 26 if only two digits are typed.
    if date is None or date < EARLIEST:
        raise Refusal("record-date-unread", value=typed, example=visit.today.isoformat())
    if date > visit.today:
        raise Refusal("record-in-future", date=date, today=visit.today)
    return date


def typed_reading(visit: Visit, name: str = "reading") -> float | None:
    """Return the meter's figure in a field of the form, or None if the field is blank."""
    typed = visit.text(name)
    if _THOUSANDS_OR_DECIMALS.fullmatch(typed):
        raise Refusal("reading-ambiguous", value=typed, plain=re.sub(r"\D", "", typed))
    value = visit.number(name, visit.t("Meter reading"))
    if value is not None and not 0 <= value <= HIGHEST_READING:
        raise Refusal("reading-out-of-range", value=typed)
    return value


def reading_text(value: float | None) -> str:
    """Return a meter's figure as a field shows it, in a form that `typed_reading` reads back."""
    text = "" if value is None else f"{value:.15g}"
    return f"{text}0" if _THOUSANDS_OR_DECIMALS.fullmatch(text) else text


def typed_note(visit: Visit, name: str, *, skipped: bool) -> str:
    """Return what was found, or the reason for a skip, which must be given."""
    note = visit.text(name)
    if len(note) > LONGEST_NOTE:
        raise Refusal("note-too-long", most=LONGEST_NOTE)
    if skipped and not note:
        raise Refusal("skip-without-reason")
    return note


def check_ticks(visit: Visit, ticks: list[Tick]) -> None:
    """Refuse a tick that would have no effect: of no issued task, or from before its issue.

    Earlier work on a task by meter is taken, since the meter is counted from that work.
    """
    jobs_by_date = [(issue.date, jobs_of(issue)) for issue in visit.saved.issues()]
    for tick in ticks:
        job = (tick.task, tick.asset)
        issued = next(((date, jobs[job]) for date, jobs in jobs_by_date if job in jobs), None)
        if issued is None:
            raise Refusal("task-not-issued")
        date, task = issued
        if tick.date < date and (tick.skipped or not meter_key_of(task, tick.asset)):
            raise Refusal("tick-before-issue", date=tick.date, issued=date)
