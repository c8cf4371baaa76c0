"""Measure how the dates, times of day and durations of a table's sample fit together."""

from dataclasses import dataclass, field

import numpy as np

from bathtub.core.arrays import Flags, Floats, Indices
from bathtub.history.time.clock import wall_hours
from bathtub.roles.engine import Reading
from bathtub.tables.cells.durations import HOURS_IN
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

Column = Profile | None

AGREES = 0.6
"""The share of rows on which a duration must match its two dates. Chance gives far fewer."""
FEWEST_ROWS = 5
"""A share of fewer rows than this proves nothing about a column."""
STOP_UNITS = ("h", "min", "d", "s")
"""The units tried for a stop's length. The commoner unit comes first, and wins a tie."""

# People round a duration, so it may differ from its span by a tenth plus about a minute.
_SLACK_SHARE = 0.1
_SLACK_HOURS = 0.02
# A stop of under half a day touches two days at most, so a larger number is not in days.
_SHORT_STOP_HOURS = 12
_MOST_DAYS_OF_A_SHORT_STOP = 2
# Bare dates are so coarse that fewer different numbers match them in some unit by chance.
_FEWEST_DISTINCT_NUMBERS = 3
# A meter grows over at least this many steps, and may fall on a few through typing slips.
_FEWEST_STEPS = 3
_MOST_FALLS = 0.1


@dataclass(frozen=True, slots=True, eq=False)
class Spans:
    """The hours from start to end on each sampled row. `exact` where both have a time of day."""

    hours: Floats
    exact: Flags


@dataclass(frozen=True, eq=False)
class Consistency:
    """Measures the times of a table's sample, with its dates read in one `order`, such as "dmy"."""

    table: Table
    order: str
    _spans: dict[tuple[Column, ...], Spans] = field(default_factory=dict)

    def wall(self, date: Profile) -> Floats:
        """Return a column's dates as hours on the plant's clock, NaN where there is no date."""
        return date.once(("wall", self.order), lambda: wall_hours(date.dates(self.order).values))

    def timed(self, date: Profile) -> Flags:
        """Return whether each date has a time of day. If all are at midnight, none has."""
        return (date.dates(self.order).timed & bool(np.nansum(self.wall(date) % 24))).to_numpy()

    def spans(self, start: Profile, end: Column, start_time: Column, end_time: Column) -> Spans:
        """Return each row's span. An end time before its start time is on the next day."""
        key = (start, end, start_time, end_time)
        if key not in self._spans:
            begins, begin_timed = self.moments(start, start_time)
            ends, end_timed = self.moments(end or start, end_time, own_day=end is not None)
            hours, exact = ends - begins, begin_timed & end_timed
            overnight = exact & (hours < 0) & (hours > -24) & (end_time is not None)
            self._spans[key] = Spans(hours + 24 * overnight, exact)
        return self._spans[key]

    def spans_of(self, roles: Reading) -> Spans | None:
        """Return each row's span under a reading, or None if there is no start or no end."""
        start, end, end_time = roles.get("start"), roles.get("end"), roles.get("end_time")
        if start is None or not (end or end_time):
            return None
        return self.spans(start, end, roles.get("start_time"), end_time)

    def moments(self, date: Profile, time: Column, own_day: bool = True) -> tuple[Floats, Flags]:
        """Return each date with its time of day added, and whether it then has a time of day.

        Without `own_day`, `date` belongs to another moment and only lends its day.
        """
        wall, timed = self.wall(date), self.timed(date)
        if not own_day:
            wall, timed = np.floor(wall / 24) * 24, np.zeros(len(wall), bool)
        if time is None:
            return wall, timed
        takes_time = ~timed & ~np.isnan(time.clock_hours)
        without_time = wall if own_day else np.nan
        return np.where(takes_time, wall + time.clock_hours, without_time), timed | takes_time

    def agreement(self, spans: Spans, duration: Profile) -> tuple[float, str] | None:
        """Return the share of rows whose duration matches their span, and the best unit for that.

        Return None if no row has both a duration and a span.
        """
        spelled = duration.durations.spelled.to_numpy()
        rows = (np.fmax(duration.numbers, spelled) > 0) & (spans.hours > 0)
        if not rows.any():
            return None
        span, exact, numbers = spans.hours[rows], spans.exact[rows], duration.numbers[rows]
        shares = {}
        for unit in (duration.unit,) if duration.unit else STOP_UNITS:
            stated = np.where(np.isnan(numbers), spelled[rows], numbers * HOURS_IN[unit])
            # Days are often counted with both ends, and bare dates are only right to the day.
            in_days = duration.is_whole and unit == "d"
            slack = np.where(exact, _SLACK_SHARE * span + _SLACK_HOURS, 0.0)
            slack += 24 * (in_days | ~exact)
            slack += 24 * (in_days & exact)
            # Bare dates have so much slack that the duration must also fill half of the span.
            close = (np.abs(stated - span) <= slack) & (exact | (stated >= span / 2))
            too_many_days = (span < _SHORT_STOP_HOURS) & (numbers > _MOST_DAYS_OF_A_SHORT_STOP)
            shares[unit] = float((close & ~(in_days & exact & too_many_days)).mean())
            if duration.unit:
                continue
            if in_days and np.median(span) < 24:
                shares[unit] = 0.0
            if not exact.any() and len(np.unique(numbers)) < _FEWEST_DISTINCT_NUMBERS:
                shares[unit] = 0.0
        best = max(shares, key=shares.__getitem__)
        return shares[best], best

    def confirms_dates(self, roles: Reading) -> bool:
        """Return whether the downtime column agrees with the start and the end."""
        downtime = roles.get("downtime")
        if downtime is None or (spans := self.spans_of(roles)) is None:
            return False
        agreement = self.agreement(spans, downtime)
        return agreement is not None and agreement[0] >= AGREES

    def overrun(self, asset: Column, start: Column, hours: Floats) -> float:
        """Return the share of stops that would last over a day past their asset's next stop."""
        if start is None:
            return 0.0
        rows, gaps = self.gaps(asset, start)
        lengths = hours[rows[:-1]]
        known = (gaps > 0) & (lengths > 0)
        return float((lengths > gaps + 24)[known].mean()) if known.sum() >= FEWEST_ROWS else 0.0

    def gaps(self, asset: Column, start: Profile, time: Column = None) -> tuple[Indices, Floats]:
        """Return the rows sorted by asset and date, and the hours from each row to the next.

        There is one gap fewer than rows. A gap is NaN where the next row is of another asset.
        """
        wall = self.moments(start, time)[0]
        codes = asset.codes if asset else np.zeros(len(wall), int)
        rows = np.lexsort((wall, codes))
        return rows, np.where(np.diff(codes[rows]) == 0, np.diff(wall[rows]), np.nan)

    def grows(self, asset: Column, start: Column, column: Profile) -> bool:
        """Return whether a column's numbers rise with the date on each asset, as a meter does."""
        if start is None:
            return False
        rows, gaps = self.gaps(asset, start)
        steps = np.diff(column.numbers[rows])[gaps > 0]
        if len(steps) < _FEWEST_STEPS:
            return False
        return bool((steps < 0).mean() <= _MOST_FALLS and (steps > 0).any())
