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

# The first rows usually show a time of day, which spares a pass over millions.
_ROWS_CHECKED_FIRST = 5000
# Where most dates have a time of day, the others are at midnight.
_MOSTLY_TIMED = 0.5


@dataclass(frozen=True, slots=True, eq=False)
class Moments:
    """A date and time for each row, in hours.

    `wall` is as the plant's clock showed it, and `at` is on the operating clock. `timed` marks the
    rows that have a time of day, and `unread` those whose cell cannot be read.
    """

    wall: Floats
    at: Floats
    timed: Flags
    unread: Flags
    overnight: Flags | None = None  # an end that was taken to be on the next day


@dataclass(frozen=True, slots=True, eq=False)
class Timing:
    """The start, end and restart of each row. None stands for a column that the file lacks."""

    start: Moments | None
    end: Moments | None
    restart: Moments | None


@dataclass(frozen=True, slots=True, eq=False)
class _Days:
    """A column of dates on the plant's clock. `offset` is from UTC, if the cells give one."""

    wall: Floats
    timed: Flags
    unread: Flags
    offset: Floats | None


def read_timing(
    table: Table, roles: Assigned, date_order: str, clock: Clock, rows: Rows, audit: Audit
) -> Timing:
    """Read the start, the end and the restart of each row, with their times of day."""

    def days(role: str) -> _Days | None:
        return (
            _read_days(table, roles[role].index, date_order, rows, audit) if role in roles else None
        )

    def hours(role: str) -> tuple[Floats, Flags] | None:
        """Return a column's times of day in hours, and whether each cell is unread."""
        if role not in roles:
            return None
        seconds, unread = dates.parse_clock_times(table.column(roles[role].index))
        flag_unread(table, roles[role].index, rows, unread.to_numpy(), audit)
        return seconds.cast(pl.Float64).to_numpy() / 3600, unread.to_numpy()

    def placed(column: _Days, overnight: Flags | None = None) -> Moments:
        """Return the dates on the plant's clock and on the operating clock."""
        local = clock.local(column.wall, column.offset)
        if column.offset is None:
            audit.flag("clock-change", rows, clock.unsure(column.wall) & column.timed)
        calendar = clock.opened is not None
        operating = clock.hours(local) if calendar else clock.hours(column.wall, column.offset)
        return Moments(local, operating, column.timed, column.unread, overnight)

    first_day, last_day, restart = days("start"), days("end"), days("restart")
    if first_day is None:
        return Timing(None, None, None)
    start = _with_time(first_day, hours("start_time"))
    end, overnight = last_day, None
    if time := hours("end_time"):
        # Midnight beside an empty date is how an export fills the end of an order still open.
        is_real_end = (time[0] % 24 > 0) & ("closed" not in roles["end_time"].meanings)
        end = _with_time(_on_same_day(last_day, first_day, time[0], is_real_end), time)
        same_day = end.wall >= np.floor(first_day.wall / 24) * 24
        overnight = end.timed & same_day & (end.wall < start.wall)
        audit.flag("past-midnight", rows, overnight, "info")
        end = _Days(end.wall + 24 * overnight, end.timed, end.unread, end.offset)
    return Timing(
        placed(start), placed(end, overnight) if end else None, placed(restart) if restart else None
    )


def _read_days(table: Table, index: int, date_order: str, rows: Rows, audit: Audit) -> _Days:
    """Read a column of dates. If all are at midnight, none has a time of day."""
    column = table.profiles[index]
    read = column.once_if_short(
        ("all dates", date_order), lambda: dates.parse_dates(column.cells, date_order)
    )
    wall, timed, unread = wall_hours(read.values), read.timed.to_numpy(), read.unread.to_numpy()
    flag_unread(table, index, rows, unread, audit)
    if not (wall[timed][:_ROWS_CHECKED_FIRST] % 24).any() and not (wall[timed] % 24).any():
        timed = np.zeros(len(wall), bool)
    elif table.typed and timed.mean() > _MOSTLY_TIMED:
        # A workbook cannot tell midnight from a bare date.
        timed = ~np.isnan(wall)
    return _Days(wall, timed, unread, None if read.offset is None else read.offset.to_numpy())


def _on_same_day(last: _Days | None, first: _Days, end_hours: Floats, is_real_end: Flags) -> _Days:
    """Return the day of each end. An end time with no date of its own is on the day of the start.

    `last` and `first` are the dates of the ends and of the starts. `is_real_end` is false for an
    end time that only fills the cell of an open order.
    """
    day = np.floor(first.wall / 24) * 24
    if last is None:
        never = np.zeros(len(day), bool)
        return _Days(np.where(np.isnan(end_hours), np.nan, day), never, never, first.offset)
    wall = np.where(np.isnan(last.wall) & ~last.unread & is_real_end, day, last.wall)
    return _Days(wall, last.timed, last.unread, last.offset)


def _with_time(days: _Days, time: tuple[Floats, Flags] | None) -> _Days:
    """Return the dates with a time of day added to those that have none.

    `time` holds the hours since midnight, and whether each cell is unread.
    """
    if time is None:
        return days
    hours, unread = time
    takes_time = ~np.isnan(hours) & ~days.timed
    wall = np.where(takes_time, days.wall + hours, days.wall)
    return _Days(
        wall, (days.timed | takes_time) & ~np.isnan(wall), days.unread | unread, days.offset
    )


def flag_unread(table: Table, index: int, rows: Rows, mask: Flags, audit: Audit) -> None:
    """Report the cells of column `index` that `mask` marks as unread."""
    cells, header = table.column(index), table.headers[index]
    audit.flag(
        "unread-cell",
        rows,
        mask,
        details=lambda position: {"value": cells[position]},
        column=header,
    )
