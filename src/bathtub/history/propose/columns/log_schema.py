"""The schema of a log: what the cells of each role must look like, beside its header.

Points are those of `roles.schema`. A column whose header is silent starts just under zero, so that
it is asked about, and is read unasked only if its cells or a check speak for it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from bathtub.history.log_roles import plain_labels
from bathtub.history.propose import kind_words
from bathtub.history.propose.columns.asset_role import AssetRole
from bathtub.history.propose.columns.consistency import Consistency
from bathtub.history.propose.columns.label_roles import (
    cause_points,
    label_checks,
    label_points,
    mode_points,
    order_points,
    plain_label_points,
    words_a_fault,
)
from bathtub.history.propose.columns.role_headers import ASKED_ABOUT, PLAIN, named, rules
from bathtub.history.propose.columns.shape_roles import outcome_points, shape_checks, shape_roles
from bathtub.history.recipe import FAILURE, NO_STOP, PLANNED, Recipe
from bathtub.history.time.clock import wall_hours
from bathtub.roles.schema import NEVER, Companions, Role, Schema
from bathtub.tables.cells.text import label_key
from bathtub.tables.column_profile import Profile, repetition
from bathtub.tables.header_words import UNKNOWN
from bathtub.tables.table import Table

_SAP_ORDER_TYPE = r"^[YZ]?[PZ]M\d{1,2}$"
_OF_A_LIFE = {UNKNOWN, "time", "hours", "duration", "letter", "distance", "failure", "calendar"}
_MOST_TYPES = 40


def log_schema(table: Table, order: str, stated: Recipe) -> Schema:
    """`order` is that of the dates. `stated` codes and a stated period speak for columns."""
    cells = _Cells(table, order, stated.types, stated.period is not None)
    roles = (
        Role("asset", AssetRole(table).points, asked=True, companions=_none),
        Role("start", lambda column: _date("start", column, silent=2.0), asked=True),
        Role("tbf", cells.tbf, asked=True, companions=_none),
        Role("restart", lambda column: _date("restart", column), asked=True),
        Role("end", lambda column: _date("end", column, silent=0.0), asked=True),
        Role("start_time", lambda column: _time_of_day("start_time", column)),
        Role("end_time", lambda column: _time_of_day("end_time", column), asked=True),
        Role("downtime", cells.downtime, asked=True, companions=_none),
        Role("ttr", cells.ttr, asked=True, companions=_none),
        Role("waiting", lambda column: _duration("waiting", column), companions=_added("waiting")),
        Role("meter", _meter, asked=True, companions=_none),
        Role("count", cells.count, asked=True, companions=_none),
        *shape_roles(),
        Role("type", cells.work_type, asked=True),
        *(Role(role, partial(plain_label_points, role)) for role in plain_labels()),
        Role("component", cells.component),
        Role("mode", mode_points),
        Role("cause", cause_points, asked=True),
        Role("action", lambda column: label_points("action", column)),
        Role("order", order_points),
        Role("cost", _cost, companions=_added("cost")),
        Role(
            "unit",
            lambda column: named("unit", column) if column.is_unit else NEVER,
            companions=_none,
        ),
    )
    consistency = Consistency(table, order)
    checks = (
        *consistency.checks(),
        *shape_checks(consistency),
        *label_checks(),
    )
    return Schema([_in_table(role, table, stated) for role in roles], checks)


def _in_table(role: Role, table: Table, stated: Recipe) -> Role:
    """The column that names each row's sheet is not the owner's, and can only name machines."""

    def points(column: Profile) -> float:
        barred = role.name != "asset" or stated.sheets_are == "periods"
        if not column.leaf and not column.cells.count():
            return NEVER
        return NEVER if barred and table.is_source(column) else role.points(column)

    return replace(role, points=points, named=rules()[role.name].names)


def _none(_first: Profile, _unread: Sequence[Profile]) -> list[Profile]:
    """The companions of a role that has several columns only if the owner names them."""
    return []


@dataclass(frozen=True, eq=False)
class _Cells:
    """The roles whose evidence depends on the rest of the table, or on the user's options."""

    table: Table
    order: str
    types: Mapping[str, str]
    has_period: bool

    def tbf(self, column: Profile) -> float:
        if len(self.table.headers) == 1 and not self.has_period:
            return _duration("tbf", column, silent=2.0, other=2.0 * self._names_no_stop(column))
        points = _duration("tbf", column)
        if points == NEVER and self._lists_lives and not column.meanings - _OF_A_LIFE:
            return -2.0 if column.is_duration and not numbers_rows(column) else NEVER
        if self._has_row_per_period:
            # A shift has its hours run. Its "MTBF" is only worked out from them.
            return NEVER if "mtbf" in column.meanings else points + 3
        # A few values that come back on row after row are rated lives, not observed ones.
        rated = column.distinct <= len(column.values) / 5
        unlike = "work" in column.meanings or (rated and "run" not in column.meanings)
        return NEVER if points < PLAIN and unlike else points

    def ttr(self, column: Profile) -> float:
        mean = "mttr" in column.meanings and self._has_row_per_period
        return NEVER if mean else _duration("ttr", column)

    @cached_property
    def _lists_lives(self) -> bool:
        return any(outcome_points(column) > 0 for column in self.table.profiles)

    @cached_property
    def _has_row_per_period(self) -> bool:
        """Whether stops or their hours are zero on many rows, as with a row for each shift."""
        return len(self.table) > 4 and any(
            (rules()["count"].names(column) or rules()["downtime"].names(column))
            and column.is_duration
            and 0.4 <= (column.numbers == 0).mean() < 1
            for column in self.table.profiles
        )

    @staticmethod
    def _names_no_stop(column: Profile) -> bool:
        return not any(rules()[role].names(column) for role in ("downtime", "ttr", "cost"))

    def downtime(self, column: Profile) -> float:
        if len(self.table.headers) == 1:
            lone = 2.0 if self.has_period else NEVER
            return _duration("downtime", column, silent=lone, other=lone)
        points = _duration("downtime", column, silent=-3.0)
        if points > NEVER and (self._is_unfilled(column) or self._is_a_slot(column)):
            return NEVER
        if points == -3.0:
            if _spells_durations(column):
                return 1.0
            if self._unknown_figures == [column] and not column.leaf:
                return 0.5
            return ASKED_ABOUT if column in self._unknown_figures[:2] else points
        vague = 0 <= points < 3 and not column.unit
        if vague and column.is_whole and column.distinct <= 4 and not (column.numbers > 5).any():
            # The more often a few small numbers come back, the more they are a class, not a length.
            return points - 4 * repetition(column)
        return points

    def _is_a_slot(self, column: Profile) -> bool:
        """Odoo's Duration is the scheduled end less the scheduled date: a slot in the calendar."""
        scheduled = [c for c in self.table.profiles if "planned" in c.meanings and c.is_date]
        if len(scheduled) != 2 or named("downtime", column) >= PLAIN:
            return False
        first, last = (wall_hours(c.dates(self.order).values) for c in scheduled)
        known = ~np.isnan(last - first)
        same = np.isclose(np.abs(last - first), column.numbers, atol=0.011)
        return bool(known.any() and same[known].mean() >= 0.9)

    def _is_unfilled(self, column: Profile) -> bool:
        """Zero throughout, in a log whose dates can measure the stops instead."""
        hours = column.durations.number.fill_null(column.durations.spelled)
        if len(column.values) < 3 or (hours != 0).any():
            return False
        return sum(other.is_date for other in self.table.profiles) > 1

    @cached_property
    def _unknown_figures(self) -> list[Profile]:
        """The columns of figures that no header explains. Among many, none stands out."""
        found = [
            column
            for column in self.table.profiles
            if rules()["downtime"].is_silent(column)
            and column.is_bare_number
            and column.distinct > 1
            and not (column.is_answer or column.is_date or numbers_rows(column))
        ]
        return found if len(found) <= 2 else []

    def count(self, column: Profile) -> float:
        points = rules()["count"].points(column)
        if points < 0 or not column.is_whole or column.is_answer or numbers_rows(column):
            return NEVER
        if points >= PLAIN:
            return points
        if (column.numbers == 0).mean() >= 0.4 and not (column.numbers > 9).any():
            return points + 4  # Mostly none, and never many.
        if "quantity" in column.meanings:
            return NEVER if self._lists_spares else points
        numbers = column.numbers[~np.isnan(column.numbers)]
        few = not len(numbers) or np.median(numbers) <= 3 or "occurrence" in column.meanings
        return points if few else NEVER

    @cached_property
    def _lists_spares(self) -> bool:
        said = [column.meanings for column in self.table.profiles]
        counted = any("quantity" in m and not m & {"failure", "stop", "event"} for m in said)
        return any("spare" in m or (counted and "part" in m) for m in said)

    def work_type(self, column: Profile) -> float:
        if not column.is_label or column.distinct > _MOST_TYPES:
            return NEVER
        points = rules()["type"].points(column, silent=-3.0, other=-6.0)
        # Under "Type de panne" every label is a failure. A tick means nothing without its header.
        of_failures = "failure" in column.meanings and not column.is_answer
        labels, counts = zip(*column.commonest, strict=True)
        # But where one of a few labels is just "Breakdown", the others may be none.
        if (
            2 <= column.distinct <= 3
            and points < PLAIN
            and any(map(kind_words.is_breakdown, labels))
        ):
            return 5.5
        if (of_failures and points < PLAIN) or (
            column.is_answer and (points < 0 or column.distinct < 2)
        ):
            return NEVER
        if column.words >= 3.5 and column.distinct > 0.6 * len(column.values):
            return points - 6  # Narratives.
        found = kind_words.kinds_of_types(labels, column.header, {})
        known = sum(n for n, kind in zip(counts, found, strict=True) if kind is not None)
        known_share, seen = known / sum(counts), set(found) - {None}
        coded = column.share(r"^\S{1,6}$") >= 0.9 and not seen
        if seen == {FAILURE, PLANNED} and all(map(kind_words.says_if_planned, labels)):
            points = max(points + 3, 9.7)  # The owner's own verdict on each row.
        elif points >= PLAIN:
            points += 3 * known_share - 2 * (not column.is_wordy)
        elif {FAILURE, NO_STOP} <= seen and known_share >= 0.8:
            points += 8 if points < 0 else 5  # Alarms, of which only some stop the machine.
        elif {FAILURE, PLANNED} <= seen and known_share >= 0.9:
            points += 7 if points < 0 else 5
        elif (seen - {FAILURE} and known_share >= 0.5) or column.share(_SAP_ORDER_TYPE) >= 0.9:
            points += 5 if points > -6 else 3
        elif points >= 2 and coded and column.is_wordy and 2 <= column.distinct <= 12:
            points = 2.0
        elif points >= 2 and not seen and column.is_wordy and _is_a_short_list(column):
            points = (
                0.3  # Words of another language. Any role that they might also name comes first.
            )
        elif not (coded and points > -6):
            return NEVER
        else:
            points = -3.0
        if self.types and {*map(label_key, self.types)} & {*map(label_key, labels)}:
            points += 5 if points >= 0 or coded else 0
        return points - 4 * (1 - column.filled) * (not column.is_answer)

    def component(self, column: Profile) -> float:
        points = label_points("component", column)
        spares = self._lists_spares and "system" not in column.meanings
        return NEVER if points < PLAIN and spares else points


def _is_a_short_list(column: Profile) -> bool:
    faults = column.share_that(words_a_fault)
    return column.repeats and column.distinct <= 12 and column.words <= 2 and faults < 0.2


def numbers_rows(column: Profile) -> bool:
    """Whether whole numbers only ever rise, or only ever fall, as those of rows or orders do."""
    steps = np.diff(column.numbers[~np.isnan(column.numbers)])
    steady = len(steps) >= 5 and bool(max((steps > 0).mean(), (steps < 0).mean()) >= 0.95)
    return column.counts_up or (column.is_whole and steady)


def _spells_durations(column: Profile) -> bool:
    """2h30 or 45 min. 01:30 could be a time of day, but not on most rows of a column."""
    hours = column.durations.spelled.drop_nulls()
    short = (
        not column.is_clock
        or (column.clock_hours[column.clock_hours > 0] < 5).sum() > (column.clock_hours >= 5).sum()
    )
    return len(hours) >= 0.8 * len(column.values) and column.share(r"^\d") >= 0.8 and bool(short)


def _date(role: str, column: Profile, silent: float = NEVER) -> float:
    other = 0.3 if role == "start" and not column.meanings & {"due", "installed"} else NEVER
    points = rules()[role].points(column, silent, other)
    if points == NEVER or not column.is_date:
        return NEVER
    # A number is a date only under a header that says so: 45000 may be a price.
    if column.is_bare_number and not (column.meanings & {"date", "time"} or points >= PLAIN):
        return NEVER
    dates = column.dates("dmy")
    read = max(dates.values.count(), column.dates("mdy").values.count()) / len(column.sample)
    timed = bool(dates.timed.sum() > dates.values.count() / 2)
    if role == "end" and not rules()[role].names(column) and read < 0.5:
        return NEVER
    # A stop may have no end yet, but each has a start.
    sparse = 12 * max(0.9 - read, 0) if role == "start" else 2 * max(0.5 - read, 0)
    return max(points - sparse, min(points, 0.1)) + 0.5 * timed * (points > 0) + 0.1 * (read - 1)


def _time_of_day(role: str, column: Profile) -> float:
    points = rules()[role].points(column, silent=ASKED_ABOUT)
    if points == NEVER or not column.is_clock:
        return NEVER
    unsure = points < 0 and (column.is_bare_number or _spells_durations(column))
    return NEVER if unsure else points


def _duration(role: str, column: Profile, silent: float = NEVER, other: float = NEVER) -> float:
    points = rules()[role].points(column, silent, other or NEVER)
    if points == NEVER or not column.is_duration:
        return NEVER
    if points < PLAIN and column.is_date and not column.is_bare_number:
        return NEVER
    if points < PLAIN and column.is_answer and column.distinct == 2:
        return NEVER
    vague = 0 <= points < PLAIN and "duration" not in column.meanings
    if vague and column.is_clock and not _spells_durations(column):
        points = max(points - 4, 0.1)  # "Stop time" is as likely the time of day.
    return points if points < 0 else max(points - 5 * max(0.8 - column.filled, 0), 0.1)


def _meter(column: Profile) -> float:
    """A column that holds kilometres for some machines and hours for others is no clock."""
    return NEVER if "distance" in column.meanings and column.unit else _duration("meter", column)


def _cost(column: Profile) -> float:
    points = rules()["cost"].points(column, silent=0.0)
    if points == 0 and column.share(r"[€$£]") < 0.8:
        return NEVER
    return max(points, 0.5) if points > NEVER and column.is_number else NEVER


def _added(role: str) -> Companions:
    """Labour and parts add up to the cost, unless one column is their total. So do waits."""

    def companions(first: Profile, unread: Sequence[Profile]) -> list[Profile]:
        if "total" in first.meanings:
            return []
        return [
            column
            for column in unread
            if rules()[role].points(column) >= max(named(role, first) - 1, 0)
            and (column.is_number if role == "cost" else column.is_duration)
            and not column.cells.equals(first.cells)
        ]

    return companions
