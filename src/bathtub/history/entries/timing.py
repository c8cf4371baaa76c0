"""Reading the columns of dates: when each stop began and ended."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Floats
from bathtub.history.audit import Audit, Rows
from bathtub.history.time.clock import Clock, wall_hours
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells import dates
from bathtub.tables.table import Table


@dataclass(frozen=True, slots=True, eq=False)
class Moments:
    """`wall` is as the plant's clock showed it, and `at` is on the operating clock."""

    wall: Floats
    at: Floats
    timed: Flags
    unread: Flags
    overnight: Flags | None = None  # an end that was taken to be on the next day


@dataclass(frozen=True, slots=True, eq=False)
class Timing:
    """None for a column that the file does not have."""

    start: Moments | None
    end: Moments | None
    restart: Moments | None


@dataclass(frozen=True, slots=True, eq=False)
class _Days:
    """A column of dates, before any time of day from another column is added."""

    wall: Floats
    timed: Flags
    unread: Flags
    offset: Floats | None


def read_timing(
    table: Table, roles: Assigned, order: str, clock: Clock, rows: Rows, audit: Audit
) -> Timing:
    def days(role: str) -> _Days | None:
        return _read_days(table, roles[role].index, order, rows, audit) if role in roles else None

    def hours(role: str) -> tuple[Floats, Flags] | None:
        if role not in roles:
            return None
        seconds, unread = dates.parse_clock_times(table.column(roles[role].index))
        flag_unread(table, roles[role].index, rows, unread.to_numpy(), audit)
        return seconds.cast(pl.Float64).to_numpy() / 3600, unread.to_numpy()

    def placed(found: _Days, overnight: Flags | None = None) -> Moments:
        local = clock.local(found.wall, found.offset)
        if found.offset is None:
            audit.flag("clock-change", rows, clock.unsure(found.wall) & found.timed)
        calendar = clock.opened is not None
        at = clock.hours(local) if calendar else clock.hours(found.wall, found.offset)
        return Moments(local, at, found.timed, found.unread, overnight)

    first_day, last_day, restart = days("start"), days("end"), days("restart")
    if first_day is None:
        return Timing(None, None, None)
    start = _with_time(first_day, hours("start_time"))
    end, overnight = last_day, None
    if time := hours("end_time"):
        # Midnight beside an empty date is how an export fills the end of an order still open.
        real = (time[0] % 24 > 0) & ("closed" not in roles["end_time"].meanings)
        end = _with_time(_on_same_day(last_day, first_day, time[0], real), time)
        same_day = end.wall >= np.floor(first_day.wall / 24) * 24
        overnight = end.timed & same_day & (end.wall < start.wall)
        audit.flag("past-midnight", rows, overnight, "info")
        end = _Days(end.wall + 24 * overnight, end.timed, end.unread, end.offset)
    return Timing(
        placed(start), placed(end, overnight) if end else None, placed(restart) if restart else None
    )


def _read_days(table: Table, index: int, order: str, rows: Rows, audit: Audit) -> _Days:
    column = table.profiles[index]
    read = column.once_if_short(
        ("all dates", order), lambda: dates.parse_dates(column.cells, order)
    )
    wall, timed, unread = wall_hours(read.values), read.timed.to_numpy(), read.unread.to_numpy()
    flag_unread(table, index, rows, unread, audit)
    if not (wall[timed][:5000] % 24).any() and not (wall[timed] % 24).any():
        timed = np.zeros(len(wall), bool)
    elif table.typed and timed.mean() > 0.5:
        # A workbook cannot tell midnight from a bare date.
        timed = ~np.isnan(wall)
    return _Days(wall, timed, unread, None if read.offset is None else read.offset.to_numpy())


def _on_same_day(last: _Days | None, first: _Days, hours: Floats, real: Flags) -> _Days:
    """The day of each end. An end time with no date of its own is on the day of the start."""
    day = np.floor(first.wall / 24) * 24
    if last is None:
        never = np.zeros(len(day), bool)
        return _Days(np.where(np.isnan(hours), np.nan, day), never, never, first.offset)
    wall = np.where(np.isnan(last.wall) & ~last.unread & real, day, last.wall)
    return _Days(wall, last.timed, last.unread, last.offset)


def _with_time(days: _Days, time: tuple[Floats, Flags] | None) -> _Days:
    if time is None:
        return days
    hours, unread = time
    given = ~np.isnan(hours) & ~days.timed
    wall = np.where(given, days.wall + hours, days.wall)
    return _Days(wall, (days.timed | given) & ~np.isnan(wall), days.unread | unread, days.offset)


def flag_unread(table: Table, index: int, rows: Rows, mask: Flags, audit: Audit) -> None:
    cells, header = table.column(index), table.headers[index]
    audit.flag("unread-cell", rows, mask, details=lambda at: {"value": cells[at]}, column=header)
