"""A file of condition readings, against running time or dates."""

import datetime as dt
from dataclasses import replace
from functools import partial
from typing import Unpack

from bathtub.core.arrays import Array
from bathtub.core.questions import Figures
from bathtub.decisions.calculators.degradation import Degradation, degradation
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


def _time_points(column: Profile) -> float:
    """By custom the time stands first."""
    unnamed = 2.0 if column.index == 0 else NEVER
    return TIME.points(column, unnamed, unnamed)


_SCHEMA = Schema(
    (
        Role("time", _time_points, named=TIME.names),
        Role("value", partial(figure_points, _VALUE, unnamed=0.5), asked=True),
    ),
    (Check(("time",), needed), Check(("value",), needed)),
)


def degradation_file(
    source: Input,
    *,
    limit: float,
    model: str = "linear",
    confidence: float = 0.95,
    dates: str | None = None,
    **reading: Unpack[TableChoices],
) -> Degradation:
    """`columns` can name time and value. Dates become hours since the first reading.

    `source` is a table of readings, and `dates` the order of its day and month. The rest is as for
    `degradation`.

    >>> _ = Path("wear.csv").write_text("hours,value\\n0,1\\n10,2\\n20,3")
    >>> round(bathtub.degradation_file("wear.csv", limit=5).crossing)
    40
    """
    table = Columns.of(source, _SCHEMA, reading)
    as_read = table.as_read(_figures)
    times, start = _times(table, dates)
    values = table.numbers("value")
    with table.in_file("value"):
        found = degradation(times, values, limit=limit, model=model, confidence=confidence)
    asked = {"limit": limit, "model": model, "confidence": confidence, "dates": dates, **reading}
    return replace(
        found,
        start=start,
        findings=(*table.findings, *found.findings),
        _origin=table.origin("calc degradation", as_read, asked),
    )


def _figures(table: Columns) -> Figures:
    table.need("time")
    table.need("value")
    return {"mean": float(table.numbers("value").mean())}


def _times(table: Columns, dates: str | None) -> tuple[Array, dt.datetime | None]:
    column = table.reading["time"]
    if column.is_duration and (column.is_bare_number or not column.is_date):
        return table.numbers("time", time=True), None
    order = dates or date_order(table.table, [column], {}, table.findings, [])
    read = parse_dates(column.cells, order or "dmy")
    table.table.refuse_cells("not-a-date", column.index, read.values.is_null())
    times = wall_hours(read.values)
    return times - times.min(), moment_at(times.min())
