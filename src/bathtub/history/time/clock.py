"""The operating clock: wall-clock dates as hours that count, by time zone and opening hours."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.history.time.opening_hours import WEEK_MINUTES, closed_days, opening_hours
from bathtub.tables.cells.dates import parse_dates

_FIRST_MONDAY = 96.0
_EPOCH = dt.datetime(1970, 1, 1)
_MICROSECONDS = 3.6e9


def wall_hours(moments: pl.Series) -> Array:
    """Hours since 1970 on the wall clock. NaN for a blank."""
    return np.asarray(moments.to_physical().cast(pl.Float64).to_numpy() / _MICROSECONDS)


def moment_at(hours: float) -> dt.datetime:
    return _EPOCH + dt.timedelta(seconds=round(hours * 3600))


def moments_at(hours: Array) -> pl.Series:
    seconds = pl.Series(np.round(hours * 3600), nan_to_null=True).cast(pl.Int64)
    return (seconds * 1_000_000).cast(pl.Datetime("us"))


def bound(option: str, value: str | dt.date | None, order: str) -> float | None:
    """--from or --to in wall hours. A bare date given to --to includes that whole day."""
    if value is None:
        return None
    read = parse_dates(pl.Series([str(value)]), order)
    if read.values[0] is None:
        raise Refusal("bad-form", option=option, value=str(value), form="2024-01-31[T08:00]")
    return float(wall_hours(read.values)[0]) + 24 * (option == "--to" and not read.timed[0])


@dataclass(frozen=True, slots=True, eq=False)
class Clock:
    """`opened` is the open hours gone by at each minute of the week, if there is a calendar.

    `closed` lists the days, counted from 1970, that do not open after all.
    """

    opened: Array | None = None
    zone: str | None = None
    closed: Array | None = None

    def hours(self, wall: Array, offset: Array | None = None) -> Array:
        """Hours that count, from an arbitrary origin. `offset` is the file's own, east of UTC."""
        if self.opened is not None:
            return self._weekly(wall) - self._lost(wall)
        if offset is not None and not np.isnan(offset).all():
            return np.asarray(wall - np.where(np.isnan(offset), np.nanmedian(offset), offset))
        if self.zone is None:
            return wall
        # An hour that the spring change skips is read as the time just before it.
        return np.where(np.isnan(utc := self._utc(wall)), self._utc(wall - 1) + 1, utc)

    def _weekly(self, wall: Array) -> Array:
        assert self.opened is not None
        weeks, within = np.divmod(wall - _FIRST_MONDAY, 168)
        minutes = np.arange(WEEK_MINUTES + 1)
        return np.asarray(weeks * self.opened[-1] + np.interp(within * 60, minutes, self.opened))

    def _lost(self, wall: Array) -> Array | float:
        """The opening hours that closed days have taken away by each moment."""
        if self.closed is None or not len(self.closed):
            return 0.0
        begins, ends = self._weekly(self.closed * 24.0), self._weekly(self.closed * 24.0 + 24)
        latest = np.maximum(np.searchsorted(self.closed * 24.0, wall, "right") - 1, 0)
        before = np.cumsum(ends - begins) - (ends - begins)
        during = np.clip(self._weekly(wall), begins[latest], ends[latest]) - begins[latest]
        return np.asarray(before[latest] + during)

    def local(self, wall: Array, offset: Array | None) -> Array:
        """Wall hours in the plant's zone, for cells that were written in another."""
        if self.zone is None or offset is None:
            return wall
        moments = moments_at(wall - offset).dt.replace_time_zone("UTC")
        there = wall_hours(moments.dt.convert_time_zone(self.zone).dt.replace_time_zone(None))
        return np.where(np.isnan(offset), wall, there)

    def unsure(self, wall: Array) -> Array:
        """Where a clock change skips or repeats the time given."""
        if self.zone is None:
            return np.zeros(len(wall), bool)
        zoned = moments_at(wall).dt.replace_time_zone(
            self.zone, ambiguous="null", non_existent="null"
        )
        return np.asarray(zoned.is_null().to_numpy() & ~np.isnan(wall))

    def _utc(self, wall: Array) -> Array:
        moments = moments_at(wall)
        return wall_hours(
            moments.dt.replace_time_zone(self.zone, ambiguous="earliest", non_existent="null")
        )


def make_clock(calendar: str | None, timezone: str | None, closed: Sequence[str] = ()) -> Clock:
    if timezone is not None:
        try:
            pl.Series([_EPOCH]).dt.replace_time_zone(timezone or "?")
        except pl.exceptions.PolarsError as error:
            form = "Europe/Paris"
            raise Refusal("bad-form", option="--timezone", value=timezone, form=form) from error
    if calendar is None and not closed:
        return Clock(None, timezone)
    week = opening_hours("mon-sun" if calendar is None else calendar)
    return Clock(week, timezone, closed_days(closed))
