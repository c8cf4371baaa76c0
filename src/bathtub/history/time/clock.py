"""The operating clock, which counts the hours that really pass while the plant is open.

"Wall hours" are the hours since 1970 as the clock on the plant's wall shows them. The operating
clock corrects them for the time zone, or for the opening hours and the closed days.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.history.time.opening_hours import WEEK_HOURS, WEEK_MINUTES, closed_days, opening_hours
from bathtub.tables.cells.dates import parse_dates

_FIRST_MONDAY = 96.0  # 5 January 1970, in wall hours
_EPOCH = dt.datetime(1970, 1, 1)
_MICROSECONDS_PER_HOUR = 3.6e9


def wall_hours(moments: pl.Series) -> Array:
    """Return each date and time as hours since 1970 on the wall clock, with NaN for a blank."""
    return np.asarray(moments.to_physical().cast(pl.Float64).to_numpy() / _MICROSECONDS_PER_HOUR)


def moment_at(hours: float) -> dt.datetime:
    """Return the date and time of one value in wall hours, to the second."""
    return _EPOCH + dt.timedelta(seconds=round(hours * 3600))


def day_number(date: dt.date) -> int:
    """Return the days from 1970 to the start of a date."""
    return (date - _EPOCH.date()).days


def date_at(day: float) -> dt.date:
    """Return the date of a time that is given in days since 1970."""
    return _EPOCH.date() + dt.timedelta(days=day // 1)


def moments_at(hours: Array) -> pl.Series:
    """Return the date and time of each value in wall hours, to the second, with null for NaN."""
    seconds = pl.Series(np.round(hours * 3600), nan_to_null=True).cast(pl.Int64)
    return (seconds * 1_000_000).cast(pl.Datetime("us"))


def bound(option: str, value: str | dt.date | None, order: str) -> float | None:
    """Return the value of the `option` "--from" or "--to" in wall hours.

    `order` is that of day, month and year, such as "dmy". A bare date given to --to includes that
    whole day.
    """
    if value is None:
        return None
    dates = parse_dates(pl.Series([str(value)]), order)
    if dates.values[0] is None:
        raise Refusal("bad-form", option=option, value=str(value), form="2024-01-31[T08:00]")
    hours = float(wall_hours(dates.values)[0])
    return hours + 24 if option == "--to" and not dates.timed[0] else hours


@dataclass(frozen=True, slots=True, eq=False)
class Clock:
    """Turns wall hours into hours on the operating clock.

    If the plant has a calendar, `opened` holds the open hours gone by at each minute of the week.
    `closed` lists the days, counted from 1970, on which the plant stays shut despite its calendar.
    """

    opened: Array | None = None
    zone: str | None = None
    closed: Array | None = None

    def hours(self, wall: Array, offset: Array | None = None) -> Array:
        """Return the wall hours on the operating clock, where only differences have a meaning.

        `offset` holds the hours east of UTC that the file writes beside each time, or NaN.
        """
        if self.opened is not None:
            return self._open_hours(wall) - self._hours_of_closed_days(wall)
        if offset is not None and not np.isnan(offset).all():
            return np.asarray(wall - np.where(np.isnan(offset), np.nanmedian(offset), offset))
        if self.zone is None:
            return wall
        utc = self._utc(wall)
        # A time that the spring change skips is read as if the clocks had not changed yet.
        return np.where(np.isnan(utc), self._utc(wall - 1) + 1, utc)

    def _open_hours(self, wall: Array) -> Array:
        """Return the hours that the weekly calendar has been open by each moment."""
        assert self.opened is not None
        weeks, hours_into_week = np.divmod(wall - _FIRST_MONDAY, WEEK_HOURS)
        minutes = np.arange(WEEK_MINUTES + 1)
        this_week = np.interp(hours_into_week * 60, minutes, self.opened)
        return np.asarray(weeks * self.opened[-1] + this_week)

    def _hours_of_closed_days(self, wall: Array) -> Array | float:
        """Return the opening hours that the closed days have taken away by each moment."""
        if self.closed is None or not len(self.closed):
            return 0.0
        midnights = self.closed * 24.0
        begins, ends = self._open_hours(midnights), self._open_hours(midnights + 24)
        lost_before = np.cumsum(ends - begins) - (ends - begins)
        day = np.maximum(np.searchsorted(midnights, wall, "right") - 1, 0)  # the latest closed day
        lost_that_day = np.clip(self._open_hours(wall), begins[day], ends[day]) - begins[day]
        return np.asarray(lost_before[day] + lost_that_day)

    def local(self, wall: Array, offset: Array | None) -> Array:
        """Return wall hours in the plant's zone, for times written with an `offset` from UTC."""
        if self.zone is None or offset is None:
            return wall
        moments = moments_at(wall - offset).dt.replace_time_zone("UTC")
        in_zone = wall_hours(moments.dt.convert_time_zone(self.zone).dt.replace_time_zone(None))
        return np.where(np.isnan(offset), wall, in_zone)

    def unsure(self, wall: Array) -> Array:
        """Mark the times that a change to or from summer time skips or repeats."""
        if self.zone is None:
            return np.zeros(len(wall), bool)
        zoned = moments_at(wall).dt.replace_time_zone(
            self.zone, ambiguous="null", non_existent="null"
        )
        return np.asarray(zoned.is_null().to_numpy() & ~np.isnan(wall))

    def _utc(self, wall: Array) -> Array:
        """Return the hours in UTC: NaN for a skipped time, and the first of a repeated time."""
        moments = moments_at(wall)
        return wall_hours(
            moments.dt.replace_time_zone(self.zone, ambiguous="earliest", non_existent="null")
        )


def make_clock(calendar: str | None, timezone: str | None, closed: Sequence[str] = ()) -> Clock:
    """Return the clock that --calendar, --timezone and --closed describe, or refuse their text."""
    if timezone is not None:
        try:
            pl.Series([_EPOCH]).dt.replace_time_zone(timezone or "?")
        except pl.exceptions.PolarsError as error:
            form = "Europe/Paris"
            raise Refusal("bad-form", option="--timezone", value=timezone, form=form) from error
    if calendar is None and not closed:
        return Clock(None, timezone)
    week = opening_hours("mon-sun" if calendar is None else calendar, closed)
    return Clock(week, timezone, closed_days(closed))
