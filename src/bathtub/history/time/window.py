"""The window: the stretch of time over which the assets were watched."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from bathtub.core.arrays import Flags, Floats, or_zero
from bathtub.core.findings import Refusal
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.recipe import Recipe
from bathtub.history.time import outliers
from bathtub.history.time.clock import Clock, bound, moment_at

OPEN_FOR_AT_MOST = 30 * 24
"""In hours. A stop with no end that began longer ago was never closed, rather than going on."""
# Stops were carried over from before an export only if the log has enough rows to show it, and if
# they are on several assets but few in all. They must also begin well before the others, as a
# share of the log's span. These limits are judgements.
_FEWEST_ROWS_TO_SEE_AN_OPENING = 30
_FEWEST_ASSETS_CARRIED_OVER = 3
_MOST_SHARE_CARRIED_OVER = 0.2
_LEAST_SHARE_OF_SPAN_BEFORE = 0.1
# A stop that sticks out of the log by up to two days moves the figures too little to be cut.
_LEAST_HOURS_OUTSIDE = 48
# The last day of a log is taken to be recorded whole, however often its stops come.
_LEAST_HOURS_RECORDED_AFTER = 24.0
# For speed, the usual offset from UTC is taken from this many rows.
_ROWS_FOR_OFFSET = 1000


@dataclass(frozen=True, slots=True)
class Window:
    """The start and the end of the watch, on the operating clock and in wall hours."""

    start: float
    end: float
    wall_start: float
    wall_end: float
    # A long last stop carries the window past the export. Failures were recorded only up to here.
    wall_recorded: float
    wall_last_row: float  # the start of the last row, or the end that --to gives
    opens_on_a_stop: bool  # nothing but the first stop marks the start
    closes_on_a_stop: bool  # nothing but the last stop marks the end
    asked: tuple[bool, bool]  # whether the user gave --from and --to, which alone set rows aside


def find_window(
    entries: Entries, bulk: outliers.Bulk | None, options: Recipe, clock: Clock, audit: Audit
) -> Window | None:
    """Return the window: from --from to --to, or else the span of the log without its strays.

    Return None for a log with no dates.
    """
    opening, closing = asked_dates(options)
    from_is_given, to_is_given = opening is not None, closing is not None
    if np.isnan(entries.at).all():
        if from_is_given or to_is_given:
            raise Refusal("window-needs-dates")
        return None
    start, wall = entries.at, entries.wall
    if entries.stray is not None:
        start, wall = np.where(entries.stray, np.nan, start), np.where(entries.stray, np.nan, wall)
    length = or_zero(entries.length)
    end = start + length
    wall_ends = end if wall is start else wall + length  # The test only saves a copy.
    if entries.end_wall is not None:
        wall_ends = np.where(np.isnan(entries.end_wall + wall), wall_ends, entries.end_wall)
    if bulk is not None and entries.tbf is None:
        if opening is None:
            opening = _opening_of_export(entries, wall, wall_ends, bulk, audit)
        if closing is None:
            closing = _closing_of_export(entries, wall, wall_ends, bulk, audit)

    def on_operating_clock(hours: float) -> float:
        if clock.opened is not None or clock.zone is not None:
            return float(clock.hours(np.array([hours]))[0])
        # The file may write its times with an offset from UTC.
        offsets = (start - wall)[~np.isnan(start)][:_ROWS_FOR_OFFSET]
        return hours + float(np.median(offsets))

    earliest = wall if entries.restart_wall is None else np.fmin(wall, entries.restart_wall)
    wall_end = float(np.nanmax(wall_ends)) if closing is None else closing
    last_row = float(np.nanmax(wall))
    mean_gap = (last_row - np.nanmin(wall)) / np.count_nonzero(~np.isnan(wall))
    next_row_due = last_row + max(mean_gap, _LEAST_HOURS_RECORDED_AFTER)
    window = Window(
        start=float(np.nanmin(start)) if opening is None else on_operating_clock(opening),
        end=float(np.nanmax(end)) if closing is None else on_operating_clock(closing),
        wall_start=float(np.nanmin(earliest)) if opening is None else opening,
        wall_end=wall_end,
        wall_recorded=wall_end if to_is_given else min(wall_end, next_row_due),
        wall_last_row=wall_end if to_is_given else last_row,
        opens_on_a_stop=opening is None,
        closes_on_a_stop=closing is None,
        asked=(from_is_given, to_is_given),
    )
    if any(window.asked) and window.wall_end <= window.wall_start:
        raise Refusal("empty-window")
    return window


def asked_dates(options: Recipe) -> tuple[float | None, float | None]:
    """Return --from and --to in wall hours, with None for an option that is not given."""
    order = options.dates or "dmy"
    return bound("--from", options.start, order), bound("--to", options.end, order)


def _opening_of_export(
    entries: Entries, starts: Floats, ends: Floats, bulk: outliers.Bulk, audit: Audit
) -> float | None:
    """Return the date at which the export begins, or None if no stop starts before that date.

    An export of one period also lists the stops that were under way when the period began. They
    show as early rows, none of which has ended when the other rows start. Times are wall hours.
    """
    opening = bulk.first
    if len(starts) >= _FEWEST_ROWS_TO_SEE_AN_OPENING:
        day_of_first_end = float(np.floor(np.nanmin(ends) / 24) * 24)
        early = starts < day_of_first_end
        span = bulk.last - day_of_first_end
        long_before = max(_LEAST_SHARE_OF_SPAN_BEFORE * span, _LEAST_HOURS_OUTSIDE)
        if (
            len(np.unique(entries.asset[early])) >= _FEWEST_ASSETS_CARRIED_OVER
            and day_of_first_end - np.nanmin(starts) > long_before
            and early.mean() <= _MOST_SHARE_CARRIED_OVER
        ):
            opening = max(opening, day_of_first_end)
    carried_over = starts < opening
    if not carried_over.any():
        return None
    audit.flag("carried-over", entries, carried_over, date=moment_at(opening))
    return opening


def _closing_of_export(
    entries: Entries, starts: Floats, ends: Floats, bulk: outliers.Bulk, audit: Audit
) -> float | None:
    """Return the moment at which the export ends, or None if no stop goes on long after it.

    One machine's long last stop does not show that the other machines were still being watched.
    Times are wall hours.
    """
    if len(entries.asset_names) == 1:
        return None
    ends_soon = ends <= bulk.last + bulk.usual_gap
    ends_far: Flags = ends > bulk.last + max(bulk.far, _LEAST_HOURS_OUTSIDE)
    outlasts = ~ends_soon & (ends_far | outliers.far_too_long(entries.length)) & ~np.isnan(ends)
    if not outlasts.any():
        return None
    closing = max(float(np.nanmax(starts)), float(ends[ends_soon].max(initial=-np.inf)))
    audit.flag("outlasts-log", entries, ends > closing, "info", date=moment_at(closing))
    return closing


def close_open_stops(entries: Entries, window: Window, audit: Audit) -> Entries:
    """Return the entries with a length for each stop that has no end and is still going on.

    Such a stop is the last of its asset, and began within 30 days of the end of the window. It runs
    to that end. The length of any other stop with no end stays unknown.
    """
    if entries.open is None or not entries.open.any():
        return entries
    inside = entries.at <= window.end
    last_start = np.full(len(entries.asset_names), -np.inf)
    np.fmax.at(last_start, entries.asset[inside], entries.at[inside])
    recent = window.wall_end - entries.wall <= OPEN_FOR_AT_MOST
    going_on = entries.open & recent & (entries.at == last_start[entries.asset])
    assets_still_stopped = set(entries.asset[going_on].tolist())

    def details(entry: int) -> dict[str, bool]:
        return {"running": entries.asset[entry] in assets_still_stopped}

    audit.flag("open-stop", entries, entries.open, details=details)
    length = np.where(going_on, window.end - entries.at, entries.length)
    return replace(entries, length=length, open=going_on)


def extreme_date(pick: np.ufunc, entries: Entries, other_wall: Floats | None) -> dt.datetime | None:
    """Return the first date of the log (`pick` is np.fmin) or its last (np.fmax).

    The starts and the dates in `other_wall` count. Stray dates do not.
    """
    wall = entries.wall if other_wall is None else pick(entries.wall, other_wall)
    hours = pick.reduce(wall if entries.stray is None else np.where(entries.stray, np.nan, wall))
    return None if np.isnan(hours) else moment_at(float(hours))
