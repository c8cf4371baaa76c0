"""Check that the columns read as durations, meters and counts fit the dates of the log.

Each check takes the column of each of its roles, or None for a role left empty. It returns the
points to add to the reading, or NEVER to rule the reading out.
"""

from functools import partial

import numpy as np

from bathtub.history.propose.columns.consistency import (
    AGREES,
    FEWEST_ROWS,
    STOP_UNITS,
    Column,
    Consistency,
)
from bathtub.history.propose.columns.role_headers import (
    ASKED_ABOUT,
    FAIR,
    PLAIN,
    is_paperwork,
    named,
    rules,
)
from bathtub.roles.schema import NEVER, Check
from bathtub.tables.cells.durations import HOURS_IN
from bathtub.tables.column_profile import Profile, labels_within

# A header that earns less as the downtime speaks of time, but does not say that it is a stop's.
_VAGUE = 3.5
# A rule that holds on this share of the rows holds for the column. The rest are slips.
_NEARLY_ALL = 0.9


def figure_checks(times: Consistency) -> list[Check]:
    """Return the checks on the TBF, the downtime, the waiting time, the meter and the count."""
    span = ("start", "end", "start_time", "end_time")
    return [
        Check(("asset", "start", "tbf"), partial(_tbf_fits_its_dates, times)),
        Check((*span, "downtime", "ttr"), partial(_duration_matches_span, times)),
        Check(("asset", "start", "downtime"), partial(_downtime_fits, times)),
        Check(("end", "end_time", "downtime", "ttr", "waiting"), _waiting_is_part_of_a_stop),
        Check(("asset", "start", "meter"), partial(_meter_grows, times)),
        Check(("start", "end", "count"), partial(_count_is_of_failures, times)),
    ]


def _only_asked_about(role: str, column: Profile) -> float:
    """Return the points that cancel a column's header, and leave the column as a question."""
    return ASKED_ABOUT - named(role, column)


# A TBF may exceed the gap between two bare dates by a day at each end.
_GAP_SLACK_HOURS = 48
_FEWEST_GAPS = 3
# A TBF that is too long for its gap on this share of the rows becomes a question.
_OFTEN_TOO_LONG = 0.5
# With fewer values to a machine, on average, a figure is a rating of the machine.
_VALUES_PER_MACHINE = 1.1


def _tbf_fits_its_dates(times: Consistency, asset: Column, start: Column, tbf: Column) -> float:
    """Check that a vaguely named TBF fits between its dates. A plain header is believed."""
    if tbf is None or start is None or named("tbf", tbf) >= PLAIN or "distance" in tbf.meanings:
        return 0.0
    if "mtbf" in tbf.meanings and times.timed(start).any():
        return NEVER  # Worked out from these very dates, by whoever made the sheet.
    if "run" in tbf.meanings and times.grows(asset, start, tbf):
        return NEVER  # Hours run that only grow are a meter.
    rows, gaps = times.gaps(asset, start)
    known = ~np.isnan(gaps)
    hours = tbf.numbers[rows[1:]] * HOURS_IN[tbf.unit or "h"]
    too_long = 0.0
    if known.sum() >= _FEWEST_GAPS:
        too_long = float((hours > gaps + _GAP_SLACK_HOURS)[known].mean())
    is_a_rating = (
        asset is not None
        and known.sum() >= FEWEST_ROWS
        and labels_within(tbf, asset) < _VALUES_PER_MACHINE
    )
    if too_long >= _NEARLY_ALL or is_a_rating:
        return NEVER
    return _only_asked_about("tbf", tbf) if too_long >= _OFTEN_TOO_LONG else 0.0


# Enough for a vaguely named meter that grows to be read without a question.
_GROWING_METER_BONUS = 2.0


def _meter_grows(times: Consistency, asset: Column, start: Column, meter: Column) -> float:
    """Check that a vaguely named meter grows with the dates. A plain header is believed."""
    if meter is None:
        return 0.0
    if "distance" in meter.meanings:
        if start is None:
            return 0.0
        # Beside dates, an odometer is offered as the clock rather than taken.
        return _only_asked_about("meter", meter) if times.grows(asset, start, meter) else NEVER
    if named("meter", meter) >= PLAIN:
        return 0.0
    if start is None:
        return 0.0 if named("meter", meter) > FAIR else NEVER
    return _GROWING_METER_BONUS if times.grows(asset, start, meter) else NEVER


# Times the share of rows that agree. Full agreement says nearly as much as a plain header.
_AGREEMENT_BONUS = 6
# About the points that an end date earns by its cells, beside those of its header.
_END_CELLS_POINTS = 0.5
# A doubtful end that a duration contradicts is left out without a question.
_CONTRADICTED_END_PENALTY = 4.0
# With no duration, the dates of paperwork lose nearly all their points and get a few back. They
# stay just ahead of no end at all, and so become a question. The best header still comes first.
_PAPERWORK_SHARE_LOST = 0.97
_PAPERWORK_POINTS = 0.9
# Takes back what the check on dates gives to an end that no header names.
_UNNAMED_END_PENALTY = 1.2
# Hours of no stated kind that disagree with clock times are often labour. They lose their role.
_LABOUR_HOURS_PENALTY = 5.0


def _duration_matches_span(
    times: Consistency,
    start: Column,
    end: Column,
    start_time: Column,
    end_time: Column,
    downtime: Column,
    ttr: Column,
) -> float:
    """Reward a duration that agrees with the start and the end.

    Where they disagree, the better named one measures the stop. Dates of paperwork come last.
    """
    if start is None or (end is None and end_time is None):
        return 0.0
    spans = times.spans(start, end, start_time, end_time)
    duration = downtime or ttr
    agreement = duration and times.agreement(spans, duration)
    if agreement and agreement[0] >= AGREES:
        return _AGREEMENT_BONUS * agreement[0]
    end_points = named("end", end) + named("end_time", end_time)
    end_points += _END_CELLS_POINTS * (end is not None)
    unnamed = end is not None and not rules()["end"].names(end)
    if is_paperwork(start, end or end_time):
        if duration:
            return -end_points - _CONTRADICTED_END_PENALTY
        points = _PAPERWORK_POINTS - _PAPERWORK_SHARE_LOST * end_points
        return points - _UNNAMED_END_PENALTY * unnamed
    if duration and unnamed:
        return -_CONTRADICTED_END_PENALTY
    vague = downtime is not None and named("downtime", downtime) < _VAGUE
    return -_LABOUR_HOURS_PENALTY if vague and agreement and spans.exact.any() else 0.0


# Takes nearly all the points of a plain header: the time between two stops is no downtime.
_GAP_PENALTY = 6.0
# Times the share of stops that would run past the next. It cancels a vague header.
_OVERRUN_PENALTY = 4


def _downtime_fits(times: Consistency, asset: Column, start: Column, downtime: Column) -> float:
    """Penalise a downtime that is the gap between rows, a part of the date, or far too long."""
    if downtime is None or start is None:
        return 0.0
    if _is_the_gap(times, asset, start, downtime):
        return -_GAP_PENALTY
    if named("downtime", downtime) >= PLAIN:
        return 0.0
    if _is_part_of_date(downtime, start, times.order):
        return NEVER
    shortest = downtime.numbers * HOURS_IN[downtime.unit or "min"]
    return -_OVERRUN_PENALTY * times.overrun(asset, start, shortest)


# A gap that a formula worked out differs from ours only by rounding.
_GAP_TOLERANCE = 0.01


def _is_the_gap(times: Consistency, asset: Column, start: Profile, column: Profile) -> bool:
    """Return whether a column holds the time since the machine's row before, in any unit."""
    rows, gaps = times.gaps(asset, start)
    numbers = column.numbers[rows[1:]]
    known = (gaps > 0) & (numbers > 0)
    if len(np.unique(gaps[known])) < 2 or known.sum() < FEWEST_ROWS:
        return False
    matches = (
        np.isclose(numbers * HOURS_IN[unit], gaps, rtol=_GAP_TOLERANCE) for unit in STOP_UNITS
    )
    return any(match[known].mean() >= _NEARLY_ALL for match in matches)


# One or two different numbers may equal a month or a weekday by chance.
_FEWEST_DISTINCT_PARTS = 3
# Monday may be numbered 1, 2 or 0. These are the shifts from 1, modulo 7.
_WEEKDAY_SHIFTS = (0, 1, 6)


def _is_part_of_date(column: Profile, date: Profile, order: str) -> bool:
    """Return whether a column holds the weekday, week, day, month, year or hour of the date."""
    too_few = len(column.values) < FEWEST_ROWS or column.distinct < _FEWEST_DISTINCT_PARTS
    if not column.is_whole or too_few:
        return False
    days = date.dates(order).values.dt
    parts = (days.weekday(), days.week(), days.day(), days.month(), days.year(), days.hour())
    matches = [column.numbers == part.to_numpy() for part in parts]
    if np.nanmax(column.numbers) <= 7:
        from_weekday = (column.numbers - parts[0].to_numpy()) % 7
        matches += [from_weekday == shift for shift in _WEEKDAY_SHIFTS]
    return any(match.mean() > _NEARLY_ALL for match in matches)


# Cancels a vague header, such as "Number" or "Quantity".
_UNLIKELY_COUNT_PENALTY = 3.0


def _count_is_of_failures(times: Consistency, start: Column, end: Column, count: Column) -> float:
    """Penalise a vaguely named count where each row is one stop, or where it may count parts."""
    if count is None or start is None or named("count", count) >= PLAIN:
        return 0.0
    one_stop = (end is not None or times.timed(start).any()) and count.numbers.all()
    return -_UNLIKELY_COUNT_PENALTY if one_stop or "quantity" in count.meanings else 0.0


# Enough for a "Delay" to be read as the downtime without a question.
_DELAY_BONUS = 2.0


def _waiting_is_part_of_a_stop(
    end: Column, end_time: Column, downtime: Column, ttr: Column, waiting: Column
) -> float:
    """Allow a waiting time only if something else measures the stop.

    Mines and mills call the stop itself a delay. Elsewhere, a delay is the wait before a repair.
    """
    if waiting is None:
        delay = downtime is not None and "waiting" in downtime.meanings
        return _DELAY_BONUS if delay and not ttr else 0.0
    ends = [column for column in (end, end_time) if column]
    plain = downtime is not None and named("downtime", downtime) >= _VAGUE
    measured = plain or ttr or any("waiting" not in column.meanings for column in ends)
    return 0.0 if measured else NEVER
