"""The stops behind a figure: those of a machine, a component, a month or any cell of the file."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.decisions.evidence import main_label
from bathtub.history.events.groups import group_log
from bathtub.history.log import Log
from bathtub.results import workings


@dataclass(frozen=True, slots=True)
class Narrowing:
    """None takes them all. An empty `component` takes the failures that have none."""

    asset: str | None = None
    component: str | None = None
    month: str | None = None
    kind: str | None = None
    rows: Sequence[int] | None = None


@dataclass(frozen=True, slots=True, eq=False)
class StopList:
    """`parts` has a row for each component of each failure, with its share of the hours.

    `role` is the label that stands for the component.
    """

    stops: pl.DataFrame
    parts: pl.DataFrame
    role: str | None

    def select(self, wanted: Narrowing) -> pl.DataFrame:
        """`hours` are those owed to what was asked for: the failure, or that component's share."""
        found = self.stops.with_columns(
            hours="failure_hours" if wanted.kind == "failure" else "downtime"
        )
        if wanted.component is not None:
            own = self.parts.filter(label=wanted.component).select("stop", "hours")
            found = found.drop("hours").join(own, "stop", maintain_order="left")
        for name in ("asset", "month", "kind"):
            if (value := getattr(wanted, name)) is not None:
                found = found.filter(pl.col(name) == value)
        if wanted.rows is not None:
            rows = pl.Series(wanted.rows, dtype=pl.Int64).implode()
            found = found.filter(pl.col("rows").list.eval(pl.element().is_in(rows)).list.any())
        return found

    def totals(self, chosen: pl.DataFrame, by: str) -> pl.DataFrame:
        """Of failures that `select` gave, by asset, month or component: the worst first."""
        if by == "component":
            chosen = self.parts.join(chosen.select("stop"), "stop").rename({"label": by})
        sums = (
            chosen.drop_nulls(by)
            .group_by(label=by)
            .agg(failures=pl.len(), hours=pl.col("hours").sum().round(6))
        )
        return sums.sort("hours", "failures", "label", descending=[True, True, False])


def list_stops(log: Log) -> StopList:
    role = main_label(log)
    stops = log.stops.with_row_index("stop").with_columns(
        pl.col("asset", "kind", "component", "mode", "cause", "action", "wording", "order").cast(
            pl.String
        ),
        pl.col("rows").cast(pl.List(pl.Int64)),
        month=pl.col("start").dt.strftime("%Y-%m"),
        failure_hours=pl.Series(workings(log).stops.failure_hours).fill_nan(None),
    )
    if role is None:
        schema = {"stop": pl.UInt32, "label": pl.String, "hours": pl.Float64}
        return StopList(stops, pl.DataFrame(schema=schema), None)
    groups = group_log(log, [role])
    failed = np.flatnonzero(groups.events.failed)
    parts = pl.DataFrame(
        {
            "stop": pl.Series(groups.events.stop[failed], dtype=pl.UInt32),
            "label": groups.keys[role]
            .cast(pl.String)
            .fill_null("")
            .gather(groups.units.group[groups.events.unit[failed]]),
            "hours": pl.Series(groups.events.downtime[failed]).fill_nan(None),
        }
    )
    return StopList(stops, parts, role)
