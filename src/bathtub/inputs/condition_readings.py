"""Reading a table of condition readings, against running time or dates."""

import datetime as dt
from dataclasses import dataclass
from functools import partial

from bathtub.core.arrays import Array
from bathtub.core.as_read import AsRead
from bathtub.core.questions import Figures
from bathtub.history.propose.columns.date_order import date_order
from bathtub.history.time.clock import moment_at, wall_hours
from bathtub.inputs.small_tables import TIME, Columns, figure_points
from bathtub.roles.header_scores import Rule
from bathtub.roles.schema import NEVER, Check, Role, Schema, needed
from bathtub.tables.cells.dates import parse_dates
from bathtub.tables.column_profile import Profile
from bathtub.tables.read_tables import Input
from bathtub.tables.table_choices import TableChoices

_VALUE = Rule({"reading": 8, "action": 4})


# Judgements, well under the 7 points of a plain header. With no known header, the first column is
# by custom the time, and another column of figures is the value.
_FIRST_COLUMN_POINTS, _UNNAMED_VALUE_POINTS = 2.0, 0.5


@dataclass(frozen=True, slots=True, eq=False)
class ConditionReadings:
    """The time and the value of each reading.

    If the table has dates, `start` is the earliest and `times` are the hours since then.
    """

    table: Columns
    as_read: AsRead
    times: Array
    values: Array
    start: dt.datetime | None


def _time_points(column: Profile) -> float:
    unnamed = _FIRST_COLUMN_POINTS if column.index == 0 else NEVER
    return TIME.points(column, unnamed, unnamed)


_SCHEMA = Schema(
    (
        Role("time", _time_points, named=TIME.names),
        Role("value", partial(figure_points, _VALUE, unnamed=_UNNAMED_VALUE_POINTS), asked=True),
    ),
    (Check(("time",), needed), Check(("value",), needed)),
)


def read_condition_readings(
    source: Input, dates: str | None, choices: TableChoices
) -> ConditionReadings:
    """Read a table of times and values. `dates` is the order of day and month, if it is stated."""
    table = Columns.of(source, _SCHEMA, choices)
    as_read = table.as_read(_figures)
    times, start = _times(table, dates)
    return ConditionReadings(table, as_read, times, table.numbers("value"), start)


def _figures(table: Columns) -> Figures:
    """Return the mean value, by which choices of columns are compared."""
    table.need("time")
    table.need("value")
    return {"mean": float(table.numbers("value").mean())}


def _times(table: Columns, dates: str | None) -> tuple[Array, dt.datetime | None]:
    """Return the running times and None, or the hours since the earliest date and that date."""
    column = table.reading["time"]
    if column.is_duration and (column.is_bare_number or not column.is_date):
        return table.numbers("time", time=True), None
    order = dates or date_order(table.table, [column], {}, table.findings, [])
    read = parse_dates(column.cells, order or "dmy")
    table.table.refuse_cells("not-a-date", column.index, read.values.is_null())
    times = wall_hours(read.values)
    return times - times.min(), moment_at(times.min())
