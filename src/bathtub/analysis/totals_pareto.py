"""ABC analysis of a ready table of totals."""

from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.findings import Finding
from bathtub.core.questions import Figures
from bathtub.evidence.pareto import MEASURES, Pareto, Zoning, pareto_of
from bathtub.history.entries.labels import unify
from bathtub.inputs.small_tables import Columns, figure_points
from bathtub.roles.header_scores import Rule
from bathtub.roles.schema import NEVER, Check, Role, Schema, needed
from bathtub.tables.cells.durations import HOURS_IN
from bathtub.tables.column_profile import Profile
from bathtub.tables.read_tables import Input
from bathtub.tables.table_choices import TableChoices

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


def _schema(ranked_by: str) -> Schema:
    """Where no header names a measure, an unknown column of figures is the one to rank by."""

    def unnamed_only_alone(*columns: Profile | None) -> float:
        found = [(role, column) for role, column in zip(MEASURES, columns, strict=True) if column]
        unnamed = any(not _MEASURES[role].names(column) for role, column in found)
        return -10.0 if not found or (unnamed and len(found) > 1) else 0.0

    def label(column: Profile) -> float:
        unnamed = NEVER if column.is_duration else 1.0
        return _LABEL.points(column, unnamed, unnamed)

    measures = [
        Role(
            role,
            partial(figure_points, rule, unnamed=0.5 if role == ranked_by else NEVER),
            True,
            rule.names,
        )
        for role, rule in _MEASURES.items()
    ]
    checks = (Check(("label",), needed), Check(MEASURES, unnamed_only_alone))
    return Schema([Role("label", label, named=_LABEL.names), *measures], checks)


def pareto(
    source: Input,
    *,
    rank_by: str | None = None,
    zones: tuple[float, ...] | None = None,
    cut: str = "total",
    **reading: Unpack[TableChoices],
) -> Pareto:
    """Rank a table with a label and any of downtime, count and cost. Rows of one label add up.

    `rank_by` is downtime, count or cost. `zones` are the shares at which A and B end, of the total
    or, with `cut="failures"`, of the failures.

    >>> _ = Path("totals.csv").write_text("Cause,Downtime (h)\\nLeak,5\\nJam,30")
    >>> bathtub.pareto("totals.csv").rows[0].label
    'Jam'
    """
    zoning = Zoning(rank_by, zones, cut)
    table = Columns.of(source, _schema(rank_by or "downtime"), reading)

    def figures(table: Columns) -> Figures:
        if not any(role in table for role in MEASURES):
            table.need(rank_by or "downtime")
        table.need("label")
        sums = {role: _values(table, role).sum() if role in table else None for role in MEASURES}
        return {"downtime": sums["downtime"], "failures": sums["count"], "cost": sums["cost"]}

    as_read = table.as_read(figures)
    labels = unify(table.cells("label"), {})[0]
    codes, which = np.unique(labels.codes, return_inverse=True)
    totals = {
        role: np.bincount(which, _values(table, role)) if role in table else codes * np.nan
        for role in MEASURES
    }
    if len(codes) < len(which):
        rows = table.table.rows_where(np.bincount(which)[which] > 1)
        table.findings.append(Finding("labels-added", "info", rows=rows))
    names = [labels.names[code] if code >= 0 else None for code in codes]
    found = pareto_of(table.header("label"), names, totals, zoning)
    if found is None:
        raise table.table.refusal("nothing-to-rank")
    asked = {"rank_by": rank_by, "zones": zones, "cut": cut, **reading}
    origin = table.origin("calc pareto", as_read, asked)
    return replace(found, findings=tuple(table.findings), _origin=origin)


def _values(table: Columns, role: str) -> Array:
    values = table.numbers(role, time=role == "downtime")
    table.table.refuse_cells("not-a-total", table.roles[role], values < 0)
    unit = table.reading[role].unit if role == "downtime" else None
    return values * HOURS_IN[unit or "h"]
