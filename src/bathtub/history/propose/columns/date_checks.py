"""Check that the columns read as dates and times of day fit one another.

Each check takes the column of each of its roles, or None for a role left empty. It returns the
points to add to the reading, or NEVER to rule the reading out.
"""

from functools import partial

import numpy as np

from bathtub.history.propose.columns.consistency import FEWEST_ROWS, Column, Consistency
from bathtub.history.propose.columns.role_headers import named, rules
from bathtub.roles.schema import NEVER, Check
from bathtub.tables.cells.durations import HOURS_IN
from bathtub.tables.column_profile import Profile
from bathtub.tables.header_words import UNKNOWN

# The meanings in which the headers of a date and of its time of day may differ.
_WHEN = {"date", "time", "hours"}


def date_checks(times: Consistency) -> list[Check]:
    """Return the checks on the start, the end, the restart and their times of day."""
    return [
        Check(("start",), _keeps_its_dates),
        Check(("asset", "start"), partial(_sheets_run_side_by_side, times)),
        Check(("start", "tbf", "restart"), partial(_run_holds_its_tbf, times)),
        Check(("asset", "start", "end"), partial(_end_follows_start, times)),
        Check(("start", "start_time"), partial(_time_goes_with_start, times)),
        Check(("start", "end", "start_time", "end_time"), partial(_time_goes_with_end, times)),
        Check(("start", "order"), partial(_order_is_one_job, times)),
    ]


# More than a plain header earns, so that it never pays to leave the dates unread.
_START_BONUS = 10.0


def _keeps_its_dates(start: Column) -> float:
    """Reward a reading that has a start, since one without would escape all the checks on dates."""
    return _START_BONUS if start else 0.0


# A sheet's period is taken between these quantiles of its dates, so stray dates do not count.
_BULK_OF_DATES = (0.1, 0.9)
# Puts sheets with ordinary names just behind no asset at all, so that they become a question.
_PERIODS_PENALTY = 2.2


def _sheets_run_side_by_side(times: Consistency, asset: Column, start: Column) -> float:
    """Penalise sheets as machines if most of them follow one another in time, as periods do."""
    if not (asset and start and times.table.is_source(asset)):
        return 0.0
    wall = times.wall(start)
    by_sheet = (wall[(asset.codes == code) & ~np.isnan(wall)] for code in range(asset.distinct))
    periods = np.array([np.quantile(dates, _BULK_OF_DATES) for dates in by_sheet if len(dates)])
    periods = periods.reshape(-1, 2)
    overlaps = (periods[:, :1] <= periods[:, 1]) & (periods[:, 1:] >= periods[:, 0])
    overlaps_only_itself = overlaps.sum(axis=1) == 1
    return -_PERIODS_PENALTY if overlaps_only_itself.sum() > len(periods) / 2 else 0.0


# Two dates are a run if they are typically days apart, and the TBF fits between them on most rows.
_SHORTEST_USUAL_RUN_HOURS = 48
_MOSTLY_FITS = 0.8
# That must outweigh two plain headers, since such dates are often headed "Start" and "End".
_RUN_BONUS = 15.0


def _run_holds_its_tbf(times: Consistency, start: Column, tbf: Column, restart: Column) -> float:
    """Allow a restart only if it mostly comes before the stop, so that each row is a run.

    If no header names the restart, the row's TBF must also fit between the two dates.
    """
    if restart is None:
        return 0.0
    if start is None:
        return NEVER
    span = times.wall(start) - times.wall(restart)
    if (span > 0).sum() <= (span < 0).sum():
        return NEVER
    if named("restart", restart) > 0:
        return 0.0
    if tbf is None:
        return NEVER
    hours = tbf.durations.number.fill_null(tbf.durations.spelled).to_numpy()
    fits = (span + 24 >= hours * HOURS_IN[tbf.unit or "h"]).mean() > _MOSTLY_FITS
    return _RUN_BONUS if fits and np.nanmedian(span) >= _SHORTEST_USUAL_RUN_HOURS else NEVER


# A bare date stands for its midnight, so it may come up to a day before a start on that day.
_JUST_UNDER_A_DAY = 23.99
# An end that no header names must be later than its start on one row in three, and may be
# earlier on only one in twenty.
_ROWS_PER_LATER_END = 3
_ROWS_PER_BACKWARD_END = 20
# A machine does not often fail while it is standing still.
_MOST_OVERRUN = 0.1
# Such an end is then just ahead of no end, or just behind. Either way it becomes a question.
_UNNAMED_END_POINTS = 1.2
# Times the share of ends that come before their start. A plain header survives a few such slips.
_BACKWARD_PENALTY = 8


def _end_follows_start(times: Consistency, asset: Column, start: Column, end: Column) -> float:
    """Score an end by how seldom it comes before its start."""
    if end is None:
        return 0.0
    if start is None:
        return NEVER
    span = times.wall(end) - times.wall(start)
    earliest = np.where(times.timed(start) & times.timed(end), 0, -_JUST_UNDER_A_DAY)
    backward = (span < earliest).sum()
    later = (span > 0).sum()
    known = max((~np.isnan(span)).sum(), 1)
    if rules()["end"].names(end):
        return NEVER if backward > max(later, known / 2) else -_BACKWARD_PENALTY * backward / known
    if later < known / _ROWS_PER_LATER_END or backward > known / _ROWS_PER_BACKWARD_END:
        return NEVER
    # A bare date under an unknown header is as likely that of an invoice or of an order.
    believable = times.timed(end).any() or UNKNOWN not in end.meanings
    if believable and times.overrun(asset, start, span) < _MOST_OVERRUN:
        return _UNNAMED_END_POINTS
    return -_UNNAMED_END_POINTS


# A column of dates in which this share have their time of day needs no second column for it.
_ALREADY_TIMED = 0.8


def _time_goes_with_start(times: Consistency, start: Column, time: Column) -> float:
    """Score a start time. It needs a start date that has no time of day yet."""
    if time is None:
        return 0.0
    if start is None or times.timed(start).mean() > _ALREADY_TIMED:
        return NEVER
    return _kinship(start, time, "start_time")


# More than a plain header earns: few stops pass midnight, so most end times are the later ones.
_EARLIER_TIMES_PENALTY = 12.0
# An unnamed time just after the start's column is read as the end, but stays a question.
_BESIDE_START_BONUS = 2.2
# If that time is the later one on nearly all of enough rows, the question is not needed.
_FEWEST_TIMES = 10
_NEARLY_ALWAYS_LATER = 0.9
_IN_ORDER_BONUS = 2


def _time_goes_with_end(
    times: Consistency, start: Column, end: Column, start_time: Column, time: Column
) -> float:
    """Score an end time. It goes with the end date, or else with the day of the start."""
    if time is None:
        return 0.0
    if start is None or (start_time is None and not times.timed(start).any()):
        return NEVER
    if end is not None:
        is_timed = times.timed(end).mean() > _ALREADY_TIMED
        return NEVER if is_timed else _kinship(end, time, "end_time")
    # A closing time belongs to the closing date, even where that is empty or not used.
    has_its_date = any(
        column not in (start, time)
        and ("date" in column.meanings or column.is_date)
        and column.meanings - _WHEN == time.meanings - _WHEN
        for column in times.table.profiles
    )
    if has_its_date and "closed" in time.meanings:
        return NEVER
    begins = times.moments(start, start_time)[0] % 24
    if (time.clock_hours % 24 < begins).sum() > (time.clock_hours % 24 > begins).sum():
        return -_EARLIER_TIMES_PENALTY
    beside = not rules()["end_time"].names(time) and time.index == (start_time or start).index + 1
    in_order = (
        len(begins) >= _FEWEST_TIMES and (time.clock_hours > begins).mean() >= _NEARLY_ALWAYS_LATER
    )
    return _BESIDE_START_BONUS + _IN_ORDER_BONUS * in_order if beside else 0.0


# An unnamed time just after a date is read without a question.
_BESIDE_DATE_BONUS = 4.0
# Between named times, having the words of the date's header only breaks a tie.
_SAME_WORDS_BONUS = 0.4


def _kinship(date: Profile, time: Profile, role: str) -> float:
    """Return the points of a time of day for standing just after a date, or having its words."""
    if not rules()[role].names(time):
        return _BESIDE_DATE_BONUS if time.index == date.index + 1 else 0.0
    return _SAME_WORDS_BONUS * (date.meanings - _WHEN == time.meanings - _WHEN)


# With fewer rows to a number, on average, the numbers hardly come back and need no check.
_ROWS_PER_ORDER = 1.5
# The rows of one job are typically no more than two weeks apart.
_LONGEST_JOB_GAP_HOURS = 14 * 24
# More than a plain header earns.
_RECURRING_NUMBER_PENALTY = 10.0


def _order_is_one_job(times: Consistency, start: Column, order: Column) -> float:
    """Penalise an order number that comes back weeks later: it numbers something else."""
    if order is None or order.distinct > len(order.values) / _ROWS_PER_ORDER:
        return 0.0
    gaps = times.gaps(order, start)[1] if start else np.zeros(0)
    gaps = gaps[~np.isnan(gaps)]
    recurs = len(gaps) >= FEWEST_ROWS and np.median(gaps) > _LONGEST_JOB_GAP_HOURS
    return -_RECURRING_NUMBER_PENALTY if recurs else 0.0
