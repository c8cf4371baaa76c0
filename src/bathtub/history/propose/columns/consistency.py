"""The checks between the times of a log: dates, times of day and durations must tell one story."""

from dataclasses import dataclass, field

import numpy as np

from bathtub.core.arrays import Flags, Floats, Indices
from bathtub.history.propose.columns.role_headers import PLAIN, is_paperwork, named, rules
from bathtub.history.time.clock import wall_hours
from bathtub.roles.engine import Reading
from bathtub.roles.schema import NEVER, Check
from bathtub.tables.cells.durations import HOURS_IN
from bathtub.tables.column_profile import Profile, labels_within
from bathtub.tables.header_words import UNKNOWN
from bathtub.tables.table import Table

Column = Profile | None

AGREES = 0.6
"""The share of rows on which a duration must match its two dates."""

_UNITS = ("h", "min", "d", "s")
_WHEN = {"date", "time", "hours"}
_VAGUE = 3.5
_RUN = 15.0


@dataclass(frozen=True, slots=True, eq=False)
class Spans:
    """End less start on the sampled rows, in hours. `exact` where both have a time of day."""

    hours: Floats
    exact: Flags


@dataclass(frozen=True, eq=False)
class Consistency:
    """The checks for one order of day, month and year. They look at the table's sample."""

    table: Table
    order: str
    _spans: dict[tuple[Column, ...], Spans] = field(default_factory=dict)

    def checks(self) -> list[Check]:
        span = ("start", "end", "start_time", "end_time")
        return [
            Check(("start",), _keeps_its_dates),
            Check(("asset", "start"), self._sheets_run_side_by_side),
            Check(("asset", "start", "tbf"), self._tbf_fits_its_dates),
            Check(("start", "tbf", "restart"), self._run_holds_its_tbf),
            Check(("asset", "start", "end"), self._end_follows_start),
            Check(("start", "start_time"), self._time_goes_with_start),
            Check(span, self._time_goes_with_end),
            Check((*span, "downtime", "ttr"), self._duration_matches_span),
            Check(("asset", "start", "downtime"), self._downtime_fits),
            Check(("end", "end_time", "downtime", "ttr", "waiting"), _waiting_is_part_of_a_stop),
            Check(("asset", "start", "meter"), self._meter_grows),
            Check(("start", "end", "count"), self._count_is_of_failures),
            Check(("start", "order"), self._order_is_one_job),
        ]

    def wall(self, date: Profile) -> Floats:
        return date.once(("wall", self.order), lambda: wall_hours(date.dates(self.order).values))

    def timed(self, date: Profile) -> Flags:
        return (date.dates(self.order).timed & bool(np.nansum(self.wall(date) % 24))).to_numpy()

    def spans(self, start: Profile, end: Column, start_time: Column, end_time: Column) -> Spans:
        key = (start, end, start_time, end_time)
        if key not in self._spans:
            begins, begin_timed = self._moments(start, start_time)
            ends, end_timed = self._moments(end or start, end_time, own_day=end is not None)
            hours, exact = ends - begins, begin_timed & end_timed
            overnight = exact & (hours < 0) & (hours > -24) & (end_time is not None)
            self._spans[key] = Spans(hours + 24 * overnight, exact)
        return self._spans[key]

    def _moments(self, date: Profile, time: Column, own_day: bool = True) -> tuple[Floats, Flags]:
        wall, timed = self.wall(date), self.timed(date)
        if not own_day:
            wall, timed = np.floor(wall / 24) * 24, np.zeros(len(wall), bool)
        if time is None:
            return wall, timed
        given = ~timed & ~np.isnan(time.clock_hours)
        return np.where(given, wall + time.clock_hours, wall if own_day else np.nan), timed | given

    def agreement(self, spans: Spans, duration: Profile) -> tuple[float, str] | None:
        """The share of rows whose duration matches their span, in the unit that does best."""
        spelled = duration.durations.spelled.to_numpy()
        rows = (np.fmax(duration.numbers, spelled) > 0) & (spans.hours > 0)
        if not rows.any():
            return None
        span, exact = spans.hours[rows], spans.exact[rows]
        numbers, shares = duration.numbers[rows], {}
        for unit in (duration.unit,) if duration.unit else _UNITS:
            stated = np.where(np.isnan(numbers), spelled[rows], numbers * HOURS_IN[unit])
            # Days are often counted with both ends, and bare dates are only right to the day.
            in_days = duration.is_whole and unit == "d"
            slack = np.where(exact, 0.1 * span + 0.02, 0.0) + 24 * (in_days | ~exact)
            slack += 24 * (in_days & exact)
            close = (np.abs(stated - span) <= slack) & (exact | (stated >= span / 2))
            shares[unit] = float((close & ~(in_days & exact & (span < 12) & (numbers > 2))).mean())
            if in_days and not duration.unit and np.median(span) < 24:
                shares[unit] = 0.0
            # Bare dates are so coarse that a few numbers match them in some unit by chance.
            if not duration.unit and not exact.any() and len(np.unique(numbers)) < 3:
                shares[unit] = 0.0
        best = max(shares, key=shares.__getitem__)
        return shares[best], best

    def confirms_dates(self, roles: Reading) -> bool:
        """Whether the downtime column says what the start and the end say."""
        start, downtime = roles.get("start"), roles.get("downtime")
        ends = [roles.get(role) for role in ("end", "start_time", "end_time")]
        if start is None or downtime is None or not (ends[0] or ends[2]):
            return False
        agreement = self.agreement(self.spans(start, *ends), downtime)
        return agreement is not None and agreement[0] >= AGREES

    def overrun(self, asset: Column, start: Column, hours: Floats) -> float:
        """The share of stops that would last over a day past their asset's next stop."""
        if start is None:
            return 0.0
        rows, gaps = self.gaps(asset, start)
        lengths = hours[rows[:-1]]
        known = (gaps > 0) & (lengths > 0)
        return float((lengths > gaps + 24)[known].mean()) if known.sum() >= 5 else 0.0

    def gaps(self, asset: Column, start: Profile, time: Column = None) -> tuple[Indices, Floats]:
        """The rows by asset and date, and the hours from each to the next of the same asset."""
        wall = self._moments(start, time)[0]
        codes = asset.codes if asset else np.zeros(len(wall), int)
        rows = np.lexsort((wall, codes))
        return rows, np.where(np.diff(codes[rows]) == 0, np.diff(wall[rows]), np.nan)

    def _grows(self, asset: Column, start: Column, column: Profile) -> bool:
        if start is None:
            return False
        rows, gaps = self.gaps(asset, start)
        steps = np.diff(column.numbers[rows])[gaps > 0]
        return len(steps) >= 3 and bool((steps < 0).mean() <= 0.1) and bool((steps > 0).any())

    def _sheets_run_side_by_side(self, asset: Column, start: Column) -> float:
        """Sheets whose dates follow one another are periods, not machines."""
        if not (asset and start and self.table.is_source(asset)):
            return 0.0
        wall = self.wall(start)
        dates = (wall[(asset.codes == code) & ~np.isnan(wall)] for code in range(asset.distinct))
        spans = np.array([np.quantile(own, [0.1, 0.9]) for own in dates if len(own)]).reshape(-1, 2)
        overlaps = (spans[:, :1] <= spans[:, 1]) & (spans[:, 1:] >= spans[:, 0])
        return -2.2 if (overlaps.sum(axis=1) == 1).sum() > len(spans) / 2 else 0.0

    def _tbf_fits_its_dates(self, asset: Column, start: Column, tbf: Column) -> float:
        """A header that says TBF is believed. Under a vaguer one, the dates have their say."""
        if tbf is None or start is None or named("tbf", tbf) >= PLAIN or "distance" in tbf.meanings:
            return 0.0
        if "mtbf" in tbf.meanings and self.timed(start).any():
            return NEVER  # Worked out from these very dates, by whoever made the sheet.
        if "run" in tbf.meanings and self._grows(asset, start, tbf):
            return NEVER
        rows, gaps = self.gaps(asset, start)
        known = ~np.isnan(gaps)
        hours = tbf.numbers[rows[1:]] * HOURS_IN[tbf.unit or "h"]
        too_long = float((hours > gaps + 48)[known].mean()) if known.sum() >= 3 else 0.0
        per_asset = asset is not None and known.sum() >= 5 and labels_within(tbf, asset) < 1.1
        if too_long >= 0.9 or per_asset:
            return NEVER
        return -named("tbf", tbf) - 1 if too_long >= 0.5 else 0.0

    def _meter_grows(self, asset: Column, start: Column, meter: Column) -> float:
        if meter is not None and "distance" in meter.meanings:
            # Beside dates, an odometer is offered as the clock rather than taken.
            offered = start is not None and self._grows(asset, start, meter)
            return -named("meter", meter) - 1 if offered else NEVER if start else 0.0
        if meter is None or named("meter", meter) >= PLAIN:
            return 0.0
        if start is None:
            return 0.0 if named("meter", meter) > 2 else NEVER
        return 2.0 if self._grows(asset, start, meter) else NEVER

    def _run_holds_its_tbf(self, start: Column, tbf: Column, restart: Column) -> float:
        """A row is a run if its restart comes before its stop, or if its span holds its TBF."""
        if restart is None:
            return 0.0
        if start is None:
            return NEVER
        span = self.wall(start) - self.wall(restart)
        if (span > 0).sum() <= (span < 0).sum():
            return NEVER
        if named("restart", restart) > 0:
            return 0.0
        if tbf is None:
            return NEVER
        hours = tbf.durations.number.fill_null(tbf.durations.spelled).to_numpy()
        holds = (span + 24 >= hours * HOURS_IN[tbf.unit or "h"]).mean() > 0.8
        return _RUN if holds and np.nanmedian(span) >= 48 else NEVER

    def _end_follows_start(self, asset: Column, start: Column, end: Column) -> float:
        if end is None:
            return 0.0
        if start is None:
            return NEVER
        span = self.wall(end) - self.wall(start)
        backward = span < np.where(self.timed(start) & self.timed(end), 0, -23.99)
        known, later = max((~np.isnan(span)).sum(), 1), (span > 0).sum()
        if not rules()["end"].names(end):
            if later < known / 3 or backward.sum() > known / 20:
                return NEVER
            # A machine does not often fail while it is standing still. A bare date under a header
            # of its own is as likely that of an invoice or of an order, and is only asked about.
            believable = self.timed(end).any() or UNKNOWN not in end.meanings
            return 1.2 if believable and self.overrun(asset, start, span) < 0.1 else -1.2
        return NEVER if backward.sum() > max(later, known / 2) else -8 * backward.sum() / known

    def _time_goes_with_start(self, start: Column, time: Column) -> float:
        if time is None:
            return 0.0
        if start is None or self.timed(start).mean() > 0.8:
            return NEVER
        return _kinship(start, time, "start_time")

    def _time_goes_with_end(
        self, start: Column, end: Column, start_time: Column, time: Column
    ) -> float:
        if time is None:
            return 0.0
        if start is None or (start_time is None and not self.timed(start).any()):
            return NEVER
        if end is not None:
            return NEVER if self.timed(end).mean() > 0.8 else _kinship(end, time, "end_time")
        # A closing time belongs to the closing date, even where that is empty or not used.
        own_date = any(
            column not in (start, time)
            and ("date" in column.meanings or column.is_date)
            and column.meanings - _WHEN == time.meanings - _WHEN
            for column in self.table.profiles
        )
        if own_date and "closed" in time.meanings:
            return NEVER
        begins = self._moments(start, start_time)[0] % 24
        if (time.clock_hours % 24 < begins).sum() > (time.clock_hours % 24 > begins).sum():
            return -12.0
        beside = (
            not rules()["end_time"].names(time) and time.index == (start_time or start).index + 1
        )
        # Two times of day side by side, the second nearly always the later.
        in_order = len(begins) >= 10 and (time.clock_hours > begins).mean() >= 0.9
        return 2.2 + 2 * in_order if beside else 0.0

    def _duration_matches_span(
        self,
        start: Column,
        end: Column,
        start_time: Column,
        end_time: Column,
        downtime: Column,
        ttr: Column,
    ) -> float:
        """Where the two disagree, the better named one measures the stop, and paperwork last."""
        if start is None or (end is None and end_time is None):
            return 0.0
        spans, stated = self.spans(start, end, start_time, end_time), downtime or ttr
        agreement = stated and self.agreement(spans, stated)
        if stated and agreement and agreement[0] >= AGREES:
            return 6 * agreement[0]
        held = named("end", end) + named("end_time", end_time) + 0.5 * (end is not None)
        unnamed = end is not None and not rules()["end"].names(end)
        if is_paperwork(start, end or end_time):
            # Alone, they stay just ahead of no measure at all, and so become a question.
            return -held - 4 if stated else 0.9 - 0.97 * held - 1.2 * unnamed
        if stated and unnamed:
            return -4.0
        vague = downtime is not None and named("downtime", downtime) < _VAGUE
        # Hours of no stated kind are often labour.
        return -5.0 if vague and agreement and spans.exact.any() else 0.0

    def _downtime_fits(self, asset: Column, start: Column, downtime: Column) -> float:
        if downtime is None or start is None:
            return 0.0
        if self._is_the_gap(asset, start, downtime):
            return -6.0
        if named("downtime", downtime) >= PLAIN:
            return 0.0
        if self._is_part_of_date(downtime, start):
            return NEVER
        shortest = downtime.numbers * HOURS_IN[downtime.unit or "min"]
        return -4 * self.overrun(asset, start, shortest)

    def _is_the_gap(self, asset: Column, start: Profile, column: Profile) -> bool:
        """Whether a column holds the time since the machine's row before, which is no stop."""
        rows, gaps = self.gaps(asset, start)
        numbers = column.numbers[rows[1:]]
        known = (gaps > 0) & (numbers > 0)
        if len(np.unique(gaps[known])) < 2 or known.sum() < 5:
            return False
        matches = (np.isclose(numbers * HOURS_IN[unit], gaps, rtol=0.01) for unit in _UNITS)
        return any(match[known].mean() >= 0.9 for match in matches)

    def _is_part_of_date(self, column: Profile, date: Profile) -> bool:
        """A weekday, a week, a month or a year."""
        if not column.is_whole or len(column.values) < 5 or column.distinct < 3:
            return False
        days = date.dates(self.order).values.dt
        parts = (days.weekday(), days.week(), days.day(), days.month(), days.year(), days.hour())
        same = [column.numbers == part.to_numpy() for part in parts]
        same += [(column.numbers - parts[0].to_numpy()) % 7 == shift for shift in (0, 1, 6)] * bool(
            np.nanmax(column.numbers) <= 7
        )
        return any(rows.mean() > 0.9 for rows in same)

    def _count_is_of_failures(self, start: Column, end: Column, count: Column) -> float:
        """A row with its own date is usually one stop, and a bare quantity one of parts."""
        if count is None or start is None or named("count", count) >= PLAIN:
            return 0.0
        one_stop = (end is not None or self.timed(start).any()) and count.numbers.all()
        return -3.0 if one_stop or "quantity" in count.meanings else 0.0

    def _order_is_one_job(self, start: Column, order: Column) -> float:
        """A number that comes back months later is something else."""
        if order is None or order.distinct > len(order.values) / 1.5:
            return 0.0
        gaps = self.gaps(order, start)[1] if start else np.zeros(0)
        again = gaps[~np.isnan(gaps)]
        return -10.0 if len(again) >= 5 and np.median(again) > 14 * 24 else 0.0


def _keeps_its_dates(start: Column) -> float:
    """No reading may escape the checks against the dates by leaving the dates unread."""
    return 10.0 if start else 0.0


def _kinship(date: Profile, time: Profile, role: str) -> float:
    """A time of day belongs to the date that has the same words, or that stands just before it."""
    if not rules()[role].names(time):
        return 4.0 if time.index == date.index + 1 else 0.0
    return 0.4 * (date.meanings - _WHEN == time.meanings - _WHEN)


def _waiting_is_part_of_a_stop(
    end: Column, end_time: Column, downtime: Column, ttr: Column, waiting: Column
) -> float:
    """Mines and mills call a stop a delay, which elsewhere is the wait before a repair."""
    if waiting is None:
        delay = downtime is not None and "waiting" in downtime.meanings
        return 2.0 if delay and not ttr else 0.0
    ends = [column for column in (end, end_time) if column]
    plain = downtime is not None and named("downtime", downtime) >= _VAGUE
    measured = plain or ttr or any("waiting" not in column.meanings for column in ends)
    return 0.0 if measured else NEVER
