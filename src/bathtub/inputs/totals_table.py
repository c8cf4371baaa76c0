"""Reading a ready table of totals: a label, with any of downtime, count and cost."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.as_read import AsRead
from bathtub.core.findings import Finding
from bathtub.core.questions import Figures
from bathtub.evidence.pareto import MEASURES
from bathtub.history.entries.labels import unify
from bathtub.inputs.small_tables import Columns, figure_points
from bathtub.roles.header_scores import Rule
from bathtub.roles.schema import MISSING_ROLE_POINTS, NEVER, Check, Role, Schema, needed
from bathtub.tables.cells.durations import HOURS_IN
from bathtub.tables.column_profile import Profile
from bathtub.tables.read_tables import Input
from bathtub.tables.table_choices import TableChoices

# The ratings of headers are judgements, on the scale that `Rule` describes.
_LABEL = Rule(
    {"component": 9, "cause": 8, "mode": 8, "asset": 7, "machine": 7, "part": 7}, "failure name"
)
_MEASURES = {
    "downtime": Rule(
        {"downtime": 10, "ttr": 9, "duration": 8, "hours": 8, "time": 7, "letter": 7},
        "stop failure repair total duration hours time",
        "cumulative quantity",
    ),
    "count": Rule(
        {"quantity": 9, "occurrence": 9, "number failure": 9, "number stop": 9, "failure": 5},
        "failure stop intervention total",
        "cumulative",
    ),
    "cost": Rule({"cost": 9, "currency": 6}, "total currency", "cumulative"),
}


# Just above zero, so that a column with an unknown header is read only if no named one fits.
_UNNAMED_LABEL_POINTS, _UNNAMED_MEASURE_POINTS = 1.0, 0.5


@dataclass(frozen=True, slots=True, eq=False)
class Totals:
    """The total of each measure for each label. A blank label is None.

    `by_measure` has one value for each label, or NaN where the table lacks the measure. Downtime
    is in hours.
    """

    table: Columns
    as_read: AsRead
    labels: list[str | None]
    by_measure: dict[str, Array]


def _schema(ranked_by: str) -> Schema:
    """Return the schema. If no header names a measure, a column of figures is `ranked_by`."""

    def unnamed_only_alone(*columns: Profile | None) -> float:
        """Penalise a reading with no measure, or with an unnamed measure beside another."""
        present = [(role, column) for role, column in zip(MEASURES, columns, strict=True) if column]
        unnamed = any(not _MEASURES[role].names(column) for role, column in present)
        return MISSING_ROLE_POINTS if not present or (unnamed and len(present) > 1) else 0.0

    def label(column: Profile) -> float:
        unnamed = NEVER if column.is_duration else _UNNAMED_LABEL_POINTS
        return _LABEL.points(column, unnamed, unnamed)

    measures = [
        Role(
            role,
            partial(
                figure_points, rule, unnamed=_UNNAMED_MEASURE_POINTS if role == ranked_by else NEVER
            ),
            True,
            rule.names,
        )
        for role, rule in _MEASURES.items()
    ]
    checks = (Check(("label",), needed), Check(MEASURES, unnamed_only_alone))
    return Schema([Role("label", label, named=_LABEL.names), *measures], checks)


def read_totals(source: Input, rank_by: str, choices: TableChoices) -> Totals:
    """Read a table of totals, adding up the rows that have the same label.

    `rank_by` is the measure that a column of figures is taken for, if no header names one.
    """
    table = Columns.of(source, _schema(rank_by), choices)
    as_read = table.as_read(partial(_figures, rank_by))
    labels = unify(table.cells("label"), {})[0]
    codes, label_of_row = np.unique(labels.codes, return_inverse=True)
    by_measure = {
        role: np.bincount(label_of_row, _values(table, role)) if role in table else codes * np.nan
        for role in MEASURES
    }
    if len(codes) < len(label_of_row):
        rows = table.table.rows_where(np.bincount(label_of_row)[label_of_row] > 1)
        table.findings.append(Finding("labels-added", "info", rows=rows))
    names = [labels.names[code] if code >= 0 else None for code in codes]
    return Totals(table, as_read, names, by_measure)


def _figures(rank_by: str, table: Columns) -> Figures:
    """Return the grand totals, by which readings of the table are compared."""
    if not any(role in table for role in MEASURES):
        table.need(rank_by)
    table.need("label")
    sums = {role: _values(table, role).sum() if role in table else None for role in MEASURES}
    return {"downtime": sums["downtime"], "failures": sums["count"], "cost": sums["cost"]}


def _values(table: Columns, role: str) -> Array:
    """Return one measure for each row, with downtime in hours. Refuse a negative value."""
    values = table.numbers(role, time=role == "downtime")
    table.table.refuse_cells("not-a-total", table.roles[role], values < 0)
    unit = table.reading[role].unit if role == "downtime" else None
    return values * HOURS_IN[unit or "h"]
