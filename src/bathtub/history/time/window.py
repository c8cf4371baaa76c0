"""The window: the stretch of time over which the assets were watched."""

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
_FEWEST_TO_SEE_AN_OPENING = 30


@dataclass(frozen=True, slots=True)
class Window:
    """On the operating clock (`start`, `end`) and on the wall.

    `opens_on_a_stop` is true where the first stop is all that marks the start, and likewise at the
    end. `asked` says which of the two bounds the user gave: only those set rows aside. A long last
    stop carries the window past the export, so records are known to be whole only to
    `wall_recorded`.
    """

    start: float
    end: float
    wall_start: float
    wall_end: float
    wall_recorded: float
    wall_last_row: float
    opens_on_a_stop: bool
    closes_on_a_stop: bool
    asked: tuple[bool, bool]


def find_window(
    entries: Entries, bulk: outliers.Bulk | None, options: Recipe, clock: Clock, audit: Audit
) -> Window | None:
    """--from and --to, or else the span of the log less its slips."""
    first, last = asked_dates(options)
    asked = (first is not None, last is not None)
    if np.isnan(entries.at).all():
        if any(asked):
            raise Refusal("window-needs-dates")
        return None
    at, wall = entries.at, entries.wall
    if entries.stray is not None:
        at, wall = np.where(entries.stray, np.nan, at), np.where(entries.stray, np.nan, wall)
    length = or_zero(entries.length)
    until = at + length
    wall_until = until if wall is at else wall + length
    if entries.end_wall is not None:
        wall_until = np.where(np.isnan(entries.end_wall + wall), wall_until, entries.end_wall)
    if bulk is not None and entries.tbf is None:
        first = _opening(entries, wall, wall_until, bulk, audit) if first is None else first
        last = _closing(entries, wall, wall_until, bulk, audit) if last is None else last

    def on_clock(hours: float) -> float:
        if clock.opened is not None or clock.zone is not None:
            return float(clock.hours(np.array([hours]))[0])
        shifts = (at - wall)[~np.isnan(at)][:1000]
        return hours + float(np.median(shifts))

    earliest = wall if entries.restart_wall is None else np.fmin(wall, entries.restart_wall)
    wall_end = float(np.nanmax(wall_until)) if last is None else last
    latest = float(np.nanmax(wall))
    next_due = latest + max((latest - np.nanmin(wall)) / np.count_nonzero(~np.isnan(wall)), 24.0)
    window = Window(
        start=float(np.nanmin(at)) if first is None else on_clock(first),
        end=float(np.nanmax(until)) if last is None else on_clock(last),
        wall_start=float(np.nanmin(earliest)) if first is None else first,
        wall_end=wall_end,
        wall_recorded=wall_end if asked[1] else min(wall_end, next_due),
        wall_last_row=wall_end if asked[1] else latest,
        opens_on_a_stop=first is None,
        closes_on_a_stop=last is None,
        asked=asked,
    )
    if any(asked) and window.wall_end <= window.wall_start:
        raise Refusal("empty-window")
    return window


def asked_dates(options: Recipe) -> tuple[float | None, float | None]:
    """--from and --to, in wall hours."""
    order = options.dates or "dmy"
    return bound("--from", options.start, order), bound("--to", options.end, order)


def _opening(
    entries: Entries, wall: Floats, until: Floats, bulk: outliers.Bulk, audit: Audit
) -> float | None:
    """An export of one period also lists the stops that were under way when it began.

    They show as early rows of which none has ended by the time that the others start.
    """
    opening = bulk.first
    if len(wall) >= _FEWEST_TO_SEE_AN_OPENING:
        first_end = float(np.floor(np.nanmin(until) / 24) * 24)
        early = wall < first_end
        long_before = first_end - np.nanmin(wall) > max(0.1 * (bulk.last - first_end), 48)
        several = early.any() and len(np.unique(entries.asset[early])) >= 3
        if several and long_before and early.mean() <= 0.2:
            opening = max(opening, first_end)
    if not (early := wall < opening).any():
        return None
    audit.flag("carried-over", entries, early, date=moment_at(opening))
    return opening


def _closing(
    entries: Entries, wall: Floats, until: Floats, bulk: outliers.Bulk, audit: Audit
) -> float | None:
    """One machine's long last stop does not show that the others were still being watched."""
    if len(entries.asset_names) == 1:
        return None
    soon = until <= bulk.last + bulk.usual_gap
    far: Flags = until > bulk.last + max(bulk.far, 48)
    if not (~soon & (far | outliers.far_too_long(entries.length)) & ~np.isnan(until)).any():
        return None
    closing = max(float(np.nanmax(wall)), float(until[soon].max(initial=-np.inf)))
    audit.flag("outlasts-log", entries, until > closing, "info", date=moment_at(closing))
    return closing


def close_open_stops(entries: Entries, window: Window, audit: Audit) -> Entries:
    """An asset's last stop, begun within 30 days of the end, runs to that end."""
    if entries.open is None or not entries.open.any():
        return entries
    inside = entries.at <= window.end
    latest = np.full(len(entries.asset_names), -np.inf)
    np.fmax.at(latest, entries.asset[inside], entries.at[inside])
    recent = window.wall_end - entries.wall <= OPEN_FOR_AT_MOST
    running = entries.open & recent & (entries.at == latest[entries.asset])
    still = set(entries.asset[running].tolist())

    def details(at: int) -> dict[str, bool]:
        return {"running": entries.asset[at] in still}

    audit.flag("open-stop", entries, entries.open, details=details)
    length = np.where(running, window.end - entries.at, entries.length)
    return replace(entries, length=length, open=running)
