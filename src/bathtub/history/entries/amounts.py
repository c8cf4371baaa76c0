"""Reading the columns of durations, costs and counts."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from bathtub.arrays import Floats
from bathtub.findings import Severity
from bathtub.history.audit import Audit, Rows
from bathtub.history.entries.timing import flag_unread
from bathtub.history.propose.columns import LogReading
from bathtub.history.propose.units import guess_unit
from bathtub.history.recipe import Recipe
from bathtub.roles.doubts import Doubt
from bathtub.tables.durations import (
    DISTANCES,
    HOURS_IN,
    distance_in_header,
    parse_durations,
    unit_named,
)
from bathtub.tables.numbers import parse_numbers
from bathtub.tables.profile import Profile
from bathtub.tables.read import with_decimal
from bathtub.tables.table import Table

_MOST_HOURS = 2e6
_MOST_IN_A_ROW = 10_000
_MANY_FRACTIONS = 8


@dataclass(frozen=True, slots=True, eq=False)
class Amounts:
    """Hours, money or a count for each row, or None for a column that the file does not have.

    `units` holds the unit that was taken for each role whose header names none. `clock_unit`
    is that of `tbf` and `meter`: h, or one of `DISTANCES`.
    """

    downtime: Floats | None
    ttr: Floats | None
    waiting: Floats | None
    tbf: Floats | None
    meter: Floats | None
    cost: Floats | None
    count: Floats | None
    units: Mapping[str, str]
    clock_unit: str


def read_amounts(
    table: Table, reading: LogReading, options: Recipe, rows: Rows, audit: Audit
) -> Amounts:
    reader = _Reader(table, reading, options, rows, audit)
    return Amounts(
        downtime=reader.total("downtime"),
        ttr=reader.total("ttr"),
        waiting=reader.total("waiting"),
        tbf=reader.total("tbf"),
        meter=reader.total("meter"),
        cost=reader.total("cost"),
        count=reader.total("count"),
        units=reader.units,
        clock_unit=reader.distance("tbf" if "tbf" in reading.roles else "meter") or "h",
    )


@dataclass(frozen=True, slots=True)
class _Reader:
    table: Table
    reading: LogReading
    options: Recipe
    rows: Rows
    audit: Audit
    units: dict[str, str] = field(default_factory=dict)

    @property
    def decimal(self) -> str | None:
        return with_decimal(self.table, self.options.decimal).decimal

    def distance(self, role: str) -> str | None:
        """The unit of a clock that counts something else than time."""
        column, asked = self.reading.roles.get(role), self.options.units.get(role)
        if asked or column is None or role not in ("tbf", "meter"):
            return asked if asked in DISTANCES and column else None
        return distance_in_header(column.header) if "distance" in column.meanings else None

    def total(self, role: str) -> Floats | None:
        """The sum of a role's columns: NaN where all are blank."""
        read = self._numbers if role in ("cost", "count") or self.distance(role) else self._hours
        parts = [read(role, column) for column in self.reading.roles.columns.get(role, ())]
        if len(parts) < 2:
            return parts[0] if parts else None
        return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, 0))

    def _numbers(self, role: str, column: Profile) -> Floats:
        read = parse_numbers(self.table.column(column.index), self.decimal)
        values, unread = read.values.to_numpy(), read.unread.to_numpy()
        if role in ("tbf", "meter"):
            unread = unread | (values < 0)
        elif role == "count":
            unread = unread | (values < 0) | (values % 1 > 0) | (values > _MOST_IN_A_ROW)
        flag_unread(self.table, column.index, self.rows, unread, self.audit)
        self._flag_marks(column, read.doubtful, read.decimal)
        return np.where(unread, np.nan, values)

    def _hours(self, role: str, column: Profile) -> Floats:
        if "distance" in column.meanings and role not in self.options.units:
            raise self.table.refusal("not-hours", column.index)
        unit = self.options.units.get(role) or column.unit
        whole = self.table.profiles[column.index]
        read = whole.once_if_short(
            ("all durations", self.decimal, unit),
            lambda: parse_durations(whole.cells, self.decimal, unit),
        )
        number, unread = read.number.to_numpy(), read.unread.to_numpy()
        factor: Floats | float = HOURS_IN[unit or "h"]
        if role not in self.options.units and (beside := self._unit_column(role, column)):
            cells = self.table.column(beside.index)
            known = {
                name: HOURS_IN.get(unit_named(name) or "") for name in cells.drop_nulls().unique()
            }
            factor = cells.replace_strict(known, default=None, return_dtype=pl.Float64).to_numpy()
            if unit is not None:
                factor = np.where(cells.is_null().to_numpy(), HOURS_IN[unit], factor)
            unread = unread | (np.isnan(factor) & (number > 0))
        elif unit is None and not np.isnan(number).all():
            factor = HOURS_IN[self._guessed_unit(role, column)]
        hours = number * factor
        if read.spelled.null_count() < len(hours):
            hours = np.where(np.isnan(number), read.spelled.to_numpy(), hours)
        impossible = (hours < 0) | (hours > _MOST_HOURS)
        flag_unread(self.table, column.index, self.rows, unread | impossible, self.audit)
        self._flag_marks(column, read.doubtful, read.decimal)
        if np.all(factor == 1) and role != "meter":
            self._flag_minutes(number, column.header)
        return np.where(impossible, np.nan, hours) if impossible.any() else hours

    def _guessed_unit(self, role: str, column: Profile) -> str:
        guess, header = guess_unit(role, column, self.reading), column.header
        if not guess.odd:
            self.units[role] = guess.unit
        if guess.proven:
            self.audit.note("unit-inferred", columns=[(header, guess.unit)])
        elif role != "meter":
            plain = guess.unit == "h" and not guess.rivals
            severity: Severity = "info" if plain else "warning"
            self.audit.note("unit-assumed", severity, columns=[(header, role, guess.unit)])
        if guess.rivals:
            answers = [(unit, {"units": {role: unit}}) for unit in (guess.unit, *guess.rivals)]
            self.audit.doubts.append(Doubt("unit", answers, {"column": header}))
        return guess.unit

    def _unit_column(self, role: str, column: Profile) -> Profile | None:
        """The column just after a duration, if it holds units; else the one that has that role."""
        roles = self.reading.roles
        if "unit" in roles.chosen and "unit" in roles and role in ("downtime", "ttr"):
            return roles["unit"]
        for after in self.table.profiles[column.index + 1 : column.index + 2]:
            own = "unit" in after.meanings or not after.leaf
            if after.share_that(unit_named) >= 0.8 and (own or after.share(r"^.$") == 0):
                return after
        alone = role == "downtime" or (role == "ttr" and "downtime" not in roles)
        return roles.get("unit") if alone and not column.unit else None

    def _flag_marks(self, column: Profile, doubtful: pl.Series, mark: str) -> None:
        """1,250 may be a thousand or a fraction."""
        cells = self.table.column(column.index)

        def example(at: int) -> dict[str, object]:
            return {"value": cells[at], "grouped": mark not in cells[at]}

        mask = doubtful.to_numpy()
        self.audit.flag("decimal-assumed", self.rows, mask, details=example, column=column.header)
        if mask.any() and not any(doubt.about == "decimal" for doubt in self.audit.doubts):
            marks = ("comma", "point") if mark == "," else ("point", "comma")
            values = {"column": column.header, "example": cells[int(mask.argmax())]}
            answers = [(name, {"decimal": name}) for name in marks]
            self.audit.doubts.append(Doubt("decimal", answers, values))

    def _flag_minutes(self, number: Floats, header: str) -> None:
        """38.30 for 38 h 30: many fractions, none reaching .60, not just halves and quarters."""
        if (number[:2000] % 1 > 0.595).any():
            return
        hundredths = np.round(np.nan_to_num(number) % 1 * 100)
        odd = hundredths % 25 > 0
        if (
            (hundredths > 0).sum() >= _MANY_FRACTIONS
            and hundredths.max() < 60
            and len(np.unique(hundredths[odd])) >= 3
        ):
            self.audit.flag(
                "minutes-as-decimals",
                self.rows,
                odd,
                details=lambda at: {"value": number[at]},
                column=header,
            )
