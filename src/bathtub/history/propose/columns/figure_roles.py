"""Score columns for the roles that hold figures: durations, the meter, the count and the cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bathtub.history.propose.columns.role_headers import ASKED_ABOUT, PLAIN, named, rules
from bathtub.history.propose.columns.shape_roles import outcome_points
from bathtub.history.time.clock import wall_hours
from bathtub.roles.schema import NEVER, Companions
from bathtub.tables.column_profile import Profile, repetition
from bathtub.tables.header_words import UNKNOWN
from bathtub.tables.table import Table

BARELY_READ = 0.1
"""The points that a named column keeps whatever its cells lose: just ahead of no column."""
LARGEST_USUAL_COUNT = 9
"""A row seldom counts more failures than this."""

# The meanings that the header of a column of lives may have.
_OF_A_LIFE = {UNKNOWN, "time", "hours", "duration", "letter", "distance", "failure", "calendar"}
# The only column of a table is read without a question, whatever its header.
_LONE_COLUMN_POINTS = 2.0
# Unnamed figures beside an outcome are read as lives only with the bonus of the outcome's check.
_UNNAMED_LIVES_POINTS = -2.0
# With a row for each shift, a vague column of hours is more likely hours run than downtime.
_HOURS_RUN_BONUS = 3
# Values that come back this often, on average, are rated lives and not observed ones.
_ROWS_PER_RATED_LIFE = 5
# In a log with a row for each shift, this share of the rows or more have no stop.
_OFTEN_ZERO = 0.4
# In so short a table, a few zeros say nothing.
_MOST_ROWS_OF_A_TINY_TABLE = 4

# Unnamed figures are read as the downtime only if they agree with a start and an end.
_SILENT_DOWNTIME_POINTS = -3.0
# Unless they are spelled as durations, or are the only figures: then they are read and asked about.
_SPELLED_POINTS = 1.0
_ONLY_FIGURES_POINTS = 0.5
# Among more unexplained columns of figures, none stands out.
_MOST_UNKNOWN_FIGURES = 2
# Under a header with fewer points, a few small whole numbers may be a class, such as a priority.
# The penalty grows as they come back, until it cancels such a header.
_WEAK_DOWNTIME_HEADER = 3
_MOST_CLASSES = 4
_HIGHEST_CLASS = 5
_CLASS_PENALTY = 4
# A slot in the calendar equals the span of its dates on nearly every row, to two decimals.
_SLOT_TOLERANCE_HOURS = 0.011
_NEARLY_ALL_SLOTS = 0.9
# One or two zeros do not show that a column is never filled in.
_FEWEST_ZEROS = 3

# Small numbers that are often zero make a vaguely named count as sure as a plain one.
_OFTEN_ZERO_BONUS = 4
# Otherwise, a typical row counts only a few failures.
_LARGEST_MEDIAN_COUNT = 3


@dataclass(frozen=True, eq=False)
class FigureRoles:
    """Scores the roles whose evidence depends on the rest of the table, or on the user's options.

    `order` is that of the dates. `has_period` says that the user gave --period.
    """

    table: Table
    order: str
    has_period: bool

    def tbf(self, column: Profile) -> float:
        """Return a column's points as the running time between failures."""
        if len(self.table.headers) == 1 and not self.has_period:
            of_stops = any(rules()[role].names(column) for role in ("downtime", "ttr", "cost"))
            other = NEVER if of_stops else _LONE_COLUMN_POINTS
            return duration_points("tbf", column, silent=_LONE_COLUMN_POINTS, other=other)
        points = duration_points("tbf", column)
        if points == NEVER and self._lists_lives and not column.meanings - _OF_A_LIFE:
            may_be_lives = column.is_duration and not numbers_rows(column)
            return _UNNAMED_LIVES_POINTS if may_be_lives else NEVER
        if self._has_row_per_period:
            # A shift has its hours run. Its "MTBF" is only worked out from them.
            return NEVER if "mtbf" in column.meanings else points + _HOURS_RUN_BONUS
        rated = column.distinct <= len(column.values) / _ROWS_PER_RATED_LIFE
        unlike = "work" in column.meanings or (rated and "run" not in column.meanings)
        return NEVER if points < PLAIN and unlike else points

    def ttr(self, column: Profile) -> float:
        """Return a column's points as the repair time. A period's MTTR is no repair time."""
        is_a_mean = "mttr" in column.meanings and self._has_row_per_period
        return NEVER if is_a_mean else duration_points("ttr", column)

    @cached_property
    def _lists_lives(self) -> bool:
        """Whether some column says of each row if it failed or was suspended."""
        return any(outcome_points(column) > 0 for column in self.table.profiles)

    @cached_property
    def _has_row_per_period(self) -> bool:
        """Whether stops or their hours are zero on many rows, as with a row for each shift."""
        return len(self.table) > _MOST_ROWS_OF_A_TINY_TABLE and any(
            (rules()["count"].names(column) or rules()["downtime"].names(column))
            and column.is_duration
            and _OFTEN_ZERO <= (column.numbers == 0).mean() < 1
            for column in self.table.profiles
        )

    def downtime(self, column: Profile) -> float:
        """Return a column's points as the downtime."""
        if len(self.table.headers) == 1:
            lone = _LONE_COLUMN_POINTS if self.has_period else NEVER
            return duration_points("downtime", column, silent=lone, other=lone)
        points = duration_points("downtime", column, silent=_SILENT_DOWNTIME_POINTS)
        if points > NEVER and (self._is_unfilled(column) or self._is_a_slot(column)):
            return NEVER
        if points == _SILENT_DOWNTIME_POINTS:
            if spells_durations(column):
                return _SPELLED_POINTS
            if self._unknown_figures == [column] and not column.leaf:
                return _ONLY_FIGURES_POINTS
            return ASKED_ABOUT if column in self._unknown_figures else points
        may_be_a_class = (
            0 <= points < _WEAK_DOWNTIME_HEADER
            and not column.unit
            and column.is_whole
            and column.distinct <= _MOST_CLASSES
            and not (column.numbers > _HIGHEST_CLASS).any()
        )
        return points - _CLASS_PENALTY * repetition(column) if may_be_a_class else points

    def _is_a_slot(self, column: Profile) -> bool:
        """Return whether a duration is only the span of two scheduled dates, as Odoo's is."""
        scheduled = [
            other for other in self.table.profiles if "planned" in other.meanings and other.is_date
        ]
        if len(scheduled) != 2 or named("downtime", column) >= PLAIN:
            return False
        first, last = (wall_hours(date.dates(self.order).values) for date in scheduled)
        known = ~np.isnan(last - first)
        same = np.isclose(np.abs(last - first), column.numbers, atol=_SLOT_TOLERANCE_HOURS)
        return bool(known.any() and same[known].mean() >= _NEARLY_ALL_SLOTS)

    def _is_unfilled(self, column: Profile) -> bool:
        """Return whether a column is all zeros, in a log whose dates can measure the stops."""
        hours = column.durations.number.fill_null(column.durations.spelled)
        if len(column.values) < _FEWEST_ZEROS or (hours != 0).any():
            return False
        return sum(other.is_date for other in self.table.profiles) > 1

    @cached_property
    def _unknown_figures(self) -> list[Profile]:
        """The columns of figures that no header explains. Empty if there are many."""
        columns = [
            column
            for column in self.table.profiles
            if rules()["downtime"].is_silent(column)
            and column.is_bare_number
            and column.distinct > 1
            and not (column.is_answer or column.is_date or numbers_rows(column))
        ]
        return columns if len(columns) <= _MOST_UNKNOWN_FIGURES else []

    def count(self, column: Profile) -> float:
        """Return a column's points as the number of failures that each row stands for."""
        points = rules()["count"].points(column)
        if points < 0 or not column.is_whole or column.is_answer or numbers_rows(column):
            return NEVER
        if points >= PLAIN:
            return points
        often_zero = (column.numbers == 0).mean() >= _OFTEN_ZERO
        if often_zero and not (column.numbers > LARGEST_USUAL_COUNT).any():
            return points + _OFTEN_ZERO_BONUS
        if "quantity" in column.meanings:
            return NEVER if self.lists_spares else points
        numbers = column.numbers[~np.isnan(column.numbers)]
        few = not len(numbers) or np.median(numbers) <= _LARGEST_MEDIAN_COUNT
        return points if few or "occurrence" in column.meanings else NEVER

    @cached_property
    def lists_spares(self) -> bool:
        """Whether the table lists spare parts: a header says so, or parts have a quantity."""
        headers = [column.meanings for column in self.table.profiles]
        has_quantity = any(
            "quantity" in meanings and not meanings & {"failure", "stop", "event"}
            for meanings in headers
        )
        return any(
            "spare" in meanings or (has_quantity and "part" in meanings) for meanings in headers
        )


# Over this many steps, durations hardly ever run one way by chance. A few rows may be out of place.
_FEWEST_STEPS = 5
_NEARLY_ALL_STEPS = 0.95


def numbers_rows(column: Profile) -> bool:
    """Return whether whole numbers keep rising or keep falling, as those of rows or orders do."""
    steps = np.diff(column.numbers[~np.isnan(column.numbers)])
    steady = len(steps) >= _FEWEST_STEPS and bool(
        max((steps > 0).mean(), (steps < 0).mean()) >= _NEARLY_ALL_STEPS
    )
    return column.counts_up or (column.is_whole and steady)


# Most stops are shorter than this, and most times of day are later.
_SMALL_HOURS = 5
# A column of durations may have a few bare numbers or remarks.
_MOSTLY_SPELLED = 0.8


def spells_durations(column: Profile) -> bool:
    """Return whether the cells are durations such as 2h30 or 45 min.

    01:30 could be a time of day, but not if most rows of the column are so early.
    """
    if column.is_clock:
        hours = column.clock_hours[column.clock_hours > 0]
        if (hours < _SMALL_HOURS).sum() <= (hours >= _SMALL_HOURS).sum():
            return False
    spelled = column.durations.spelled.drop_nulls()
    mostly_spelled = len(spelled) >= _MOSTLY_SPELLED * len(column.values)
    return mostly_spelled and column.share(r"^\d") >= _MOSTLY_SPELLED


# Cancels most of a vague header: "Stop time" over 14:30 is as likely the time of day.
_TIME_OF_DAY_PENALTY = 4
# A few blank durations are usual. Beyond that, a fuller column with a weaker header may win.
_DURATIONS_FILLED = 0.8
_BLANK_DURATIONS_PENALTY = 5


def duration_points(
    role: str, column: Profile, silent: float = NEVER, other: float = NEVER
) -> float:
    """Return a column's points in a role that holds durations.

    `silent` is the points of a missing or unknown header, and `other` of one that says otherwise.
    """
    points = rules()[role].points(column, silent, other)
    if points == NEVER or not column.is_duration:
        return NEVER
    if points < PLAIN and column.is_date and not column.is_bare_number:
        return NEVER
    if points < PLAIN and column.is_answer and column.distinct == 2:
        return NEVER
    if points < 0:
        return points
    vague = points < PLAIN and "duration" not in column.meanings
    if vague and column.is_clock and not spells_durations(column):
        points = max(points - _TIME_OF_DAY_PENALTY, BARELY_READ)
    blanks_penalty = _BLANK_DURATIONS_PENALTY * max(_DURATIONS_FILLED - column.filled, 0)
    return max(points - blanks_penalty, BARELY_READ)


def meter_points(column: Profile) -> float:
    """Return a column's points as the meter. One that mixes kilometres and hours is no clock."""
    mixed = "distance" in column.meanings and column.unit
    return NEVER if mixed else duration_points("meter", column)


# With no known header, a column is a cost if this share of its cells have a currency sign.
_MOSTLY_CURRENCY = 0.8
# Such a column is read, unless a header names a better one.
_LEAST_COST_POINTS = 0.5


def cost_points(column: Profile) -> float:
    """Return a column's points as the cost."""
    points = rules()["cost"].points(column, silent=0.0)
    if points == 0 and column.share(r"[€$£]") < _MOSTLY_CURRENCY:
        return NEVER
    return max(points, _LEAST_COST_POINTS) if points > NEVER and column.is_number else NEVER


# A column is added to the first if its header earns no more than this many points less.
_AS_WELL_NAMED = 1


def added_columns(role: str) -> Companions:
    """Return the function that finds the columns to add to a role's first one.

    Labour and parts add up to the cost, and several waits to the waiting time. Nothing is added
    to a total, and a copy of the first column is not added.
    """

    def companions(first: Profile, unread: Sequence[Profile]) -> list[Profile]:
        if "total" in first.meanings:
            return []
        return [
            column
            for column in unread
            if rules()[role].points(column) >= max(named(role, first) - _AS_WELL_NAMED, 0)
            and (column.is_number if role == "cost" else column.is_duration)
            and not column.cells.equals(first.cells)
        ]

    return companions
