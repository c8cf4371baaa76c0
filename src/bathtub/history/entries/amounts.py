"""Reading the columns of durations, costs and counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Floats
from bathtub.history.audit import Audit, Rows
from bathtub.history.entries.timing import flag_unread
from bathtub.history.log_roles import DURATIONS
from bathtub.history.recipe import Recipe
from bathtub.roles.assigned import Assigned
from bathtub.roles.doubts import Doubt
from bathtub.tables.cells.durations import (
    DISTANCES,
    HOURS_IN,
    distance_in_header,
    parse_durations,
    unit_named,
)
from bathtub.tables.cells.numbers import is_filled, parse_numbers
from bathtub.tables.column_profile import Profile
from bathtub.tables.read_tables import with_decimal
from bathtub.tables.table import Table

# Over two centuries. A longer duration is a date or a code in the wrong column.
_MOST_HOURS = 2e6
# A larger count is a quantity or a code, and each failure counted becomes an entry in memory.
_MOST_FAILURES_IN_A_ROW = 10_000
# True decimals stay under .60 six times in ten, so eight in a row do so by chance under 2 % of the
# time.
_MANY_FRACTIONS = 8
# A difference of equal sums must be zero, and not just below zero through floating-point error.
_DECIMALS_KEPT = 9
# One fraction above .59 proves true decimals. The first rows usually have one, which spares a pass
# over millions.
_ROWS_CHECKED_FIRST = 2000
_OVER_LAST_MINUTE = 0.595
# One or two fractions that are not quarters, such as .33, are usual among true decimals.
_FEWEST_ODD_FRACTIONS = 3


@dataclass(frozen=True, slots=True, eq=False)
class Amounts:
    """Hours, money or a count for each row, or None for a column that the file does not have.

    `clock_unit` is the unit of `tbf` and `meter`: h, or one of `DISTANCES`. `tbf_unread` marks the
    rows whose running time is written but cannot be read.
    """

    downtime: Floats | None
    ttr: Floats | None
    waiting: Floats | None
    tbf: Floats | None
    meter: Floats | None
    cost: Floats | None
    count: Floats | None
    clock_unit: str
    tbf_unread: Flags | None


def read_amounts(
    table: Table, roles: Assigned, recipe: Recipe, rows: Rows, audit: Audit
) -> Amounts:
    """Read the durations, costs and counts of every row, and report the cells that are unread."""
    reader = _Reader(table, roles, recipe, rows, audit)
    downtime, ttr, waiting, tbf = map(reader.total, ("downtime", "ttr", "waiting", "tbf"))
    unread = None
    if tbf is not None:
        written = [
            is_filled(table.column(column.index)).to_numpy() for column in roles.columns["tbf"]
        ]
        unread = np.isnan(tbf) & np.any(written, axis=0)
    return Amounts(
        downtime=downtime,
        ttr=ttr,
        waiting=waiting,
        tbf=tbf,
        tbf_unread=unread,
        meter=reader.total("meter"),
        cost=reader.total("cost"),
        count=reader.total("count"),
        clock_unit=reader.distance("tbf" if "tbf" in roles else "meter") or "h",
    )


def unit_column(
    role: str, column: Profile, roles: Assigned, units: Sequence[Profile]
) -> Profile | None:
    """Return the column among `units` that gives the unit of a duration on each row, if any.

    That is the column just after the duration. A downtime or a repair time may also take a column
    of units that follows no duration.
    """
    durations = {other.index for name in DURATIONS for other in roles.columns.get(name, ())}
    beside = [unit for unit in units if unit.index == column.index + 1]
    loose = [unit for unit in units if unit.index - 1 not in durations]
    has_its_own = role == "ttr" and column.unit and "downtime" in roles
    takes_loose = role in ("downtime", "ttr") and not has_its_own
    return next(iter(beside + loose * takes_loose), None)


@dataclass(frozen=True, slots=True)
class _Reader:
    """Reads the amounts of one table, and reports unread or doubtful cells to `audit`."""

    table: Table
    roles: Assigned
    recipe: Recipe
    rows: Rows
    audit: Audit

    @property
    def decimal(self) -> str | None:
        """The decimal mark that the recipe states, or else that of the table."""
        return with_decimal(self.table, self.recipe.decimal).decimal

    def distance(self, role: str) -> str | None:
        """Return the unit of a TBF or a meter that counts distance or cycles, or else None."""
        column, asked = self.roles.get(role), self.recipe.units.get(role)
        if asked or column is None or role not in ("tbf", "meter"):
            return asked if asked in DISTANCES and column else None
        return distance_in_header(column.header) if "distance" in column.meanings else None

    def total(self, role: str) -> Floats | None:
        """Return the sum of a role's columns, less those subtracted. NaN where all are blank."""
        read = self._numbers if role in ("cost", "count") or self.distance(role) else self._hours
        columns = self.roles.columns.get(role, ())
        parts = np.array([read(role, column) for column in columns]) if columns[1:] else None
        if parts is None:
            return read(role, columns[0]) if columns else None
        signs = np.array(
            [[-1 if (role, column) in self.roles.subtracted else 1] for column in columns]
        )
        if (signs > 0).all():
            return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, 0))
        # A blank adds nothing to a sum, but leaves a difference unknown.
        difference = np.round((parts * signs).sum(axis=0), _DECIMALS_KEPT)
        self.audit.flag("below-zero", self.rows, difference < 0, column=self.roles.header(role))
        return np.where(difference < 0, np.nan, difference)

    def _numbers(self, role: str, column: Profile) -> Floats:
        """Read a column of costs, counts or distances, with NaN where a cell is impossible."""
        read = parse_numbers(self.table.column(column.index), self.decimal)
        values, unread = read.values.to_numpy(), read.unread.to_numpy()
        if role in ("tbf", "meter"):
            unread = unread | (values < 0)
        elif role == "count":
            unread = unread | (values < 0) | (values % 1 > 0) | (values > _MOST_FAILURES_IN_A_ROW)
        flag_unread(self.table, column.index, self.rows, unread, self.audit)
        self._flag_decimal_marks(column, read.doubtful, read.decimal)
        return np.where(unread, np.nan, values)

    def _hours(self, role: str, column: Profile) -> Floats:
        """Read a column of durations as hours, with NaN where a cell is blank or impossible."""
        if "distance" in column.meanings and role not in self.recipe.units:
            raise self.table.refusal("not-hours", column.index)
        unit = self._unit(role, column)
        clock_unit = self.recipe.units.get("clock", unit)
        profile = self.table.profiles[column.index]
        read = profile.once_if_short(
            ("all durations", self.decimal, clock_unit),
            lambda: parse_durations(profile.cells, self.decimal, clock_unit),
        )
        number, unread = read.number.to_numpy(), read.unread.to_numpy()
        factor: Floats | float = HOURS_IN[unit or "h"]
        row_units = unit_column(role, column, self.roles, self.roles.columns.get("unit", ()))
        if row_units and role not in self.recipe.units:
            cells = self.table.column(row_units.index)
            hours_in_unit = {
                name: HOURS_IN.get(unit_named(name) or "") for name in cells.drop_nulls().unique()
            }
            factor = cells.replace_strict(
                hours_in_unit, default=None, return_dtype=pl.Float64
            ).to_numpy()
            if unit is not None:
                factor = np.where(cells.is_null().to_numpy(), HOURS_IN[unit], factor)
            unread = unread | (np.isnan(factor) & (number > 0))
        hours = number * factor
        if read.spelled.null_count() < len(hours):
            hours = np.where(np.isnan(number), read.spelled.to_numpy(), hours)
        impossible = (hours < 0) | (hours > _MOST_HOURS)
        flag_unread(self.table, column.index, self.rows, unread | impossible, self.audit)
        self._flag_decimal_marks(column, read.doubtful, read.decimal)
        if np.all(factor == 1) and role != "meter":
            self._flag_minutes(number, column.header)
        return np.where(impossible, np.nan, hours) if impossible.any() else hours

    def _unit(self, role: str, column: Profile) -> str | None:
        """Return a column's unit: the recipe's, unless the role's headers name different units."""
        named = {other.unit for other in self.roles.columns[role]} - {None}
        stated = self.recipe.units.get(role)
        return (column.unit or stated) if len(named) > 1 else (stated or column.unit)

    def _flag_decimal_marks(self, column: Profile, doubtful: pl.Series, mark: str) -> None:
        """Report cells such as 1,250, in which the mark may be for decimals or for thousands."""
        cells = self.table.column(column.index)

        def example(position: int) -> dict[str, object]:
            return {"value": cells[position], "grouped": mark not in cells[position], "mark": mark}

        mask = doubtful.to_numpy()
        self.audit.flag("decimal-assumed", self.rows, mask, details=example, column=column.header)
        if mask.any() and not any(doubt.about == "decimal" for doubt in self.audit.doubts):
            marks = ("comma", "point") if mark == "," else ("point", "comma")
            values = {"column": column.header, "example": cells[int(mask.argmax())]}
            answers = [(name, {"decimal": name}) for name in marks]
            self.audit.doubts.append(Doubt("decimal", answers, values))

    def _flag_minutes(self, number: Floats, header: str) -> None:
        """Report a column in which 38.30 seems to mean 38 h 30.

        Such a column has many fractions, none reaches .60, and they are not just halves and
        quarters.
        """
        if (number[:_ROWS_CHECKED_FIRST] % 1 > _OVER_LAST_MINUTE).any():
            return
        hundredths = np.round(np.nan_to_num(number) % 1 * 100)
        not_a_quarter = hundredths % 25 > 0
        if (
            (hundredths > 0).sum() >= _MANY_FRACTIONS
            and hundredths.max() < 60
            and len(np.unique(hundredths[not_a_quarter])) >= _FEWEST_ODD_FRACTIONS
        ):
            self.audit.flag(
                "minutes-as-decimals",
                self.rows,
                not_a_quarter,
                details=lambda position: {"value": number[position]},
                column=header,
            )
