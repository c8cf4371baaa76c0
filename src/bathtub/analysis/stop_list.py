"""The stops behind a figure: those of a machine, a component, a month or any cell of the file."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import or_zero, ratio
from bathtub.core.findings import Refusal
from bathtub.core.results import workings
from bathtub.evidence.group_evidence import main_label
from bathtub.history.events.event_groups import group_log
from bathtub.history.log import Log
from bathtub.history.time.periods import timetable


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

    `months` has a row for each month of each stop, with its share, and whether it began there.
    `role` is the label that stands for the component.
    """

    stops: pl.DataFrame
    parts: pl.DataFrame
    months: pl.DataFrame
    role: str | None

    def select(self, wanted: Narrowing) -> pl.DataFrame:
        """`hours` are those owed to what was asked for: the failure, or that component's share.

        A month has the stops that began in it or went on into it, with the hours spent there.
        """
        found = self.stops.with_columns(hours="downtime")
        if wanted.component is not None:
            own = self.parts.filter(label=wanted.component).select("stop", "hours")
            found = found.drop("hours").join(own, "stop", maintain_order="left")
        if wanted.month is not None:
            found = self._by_month(found).filter(month=wanted.month)
        for name in ("asset", "kind"):
            if (value := getattr(wanted, name)) is not None:
                found = found.filter(pl.col(name) == value)
        if wanted.rows is not None:
            rows = pl.Series(wanted.rows, dtype=pl.Int64).implode()
            found = found.filter(pl.col("rows").list.eval(pl.element().is_in(rows)).list.any())
        return found

    def _by_month(self, chosen: pl.DataFrame) -> pl.DataFrame:
        return chosen.join(self.months, "stop", maintain_order="left").with_columns(
            hours=pl.col("hours") * pl.col("share"), failed=pl.col("failed") & pl.col("began")
        )

    def totals(self, chosen: pl.DataFrame, by: str) -> pl.DataFrame:
        """Of failures that `select` gave, by asset, month or component: the worst first."""
        if by == "component":
            # Each component has its share of the hours that were chosen.
            part = (pl.col("hours") / pl.col("downtime")).fill_nan(0)
            stops = chosen.select("stop", "failed", part=part)
            chosen = self.parts.join(stops, "stop").rename({"label": by})
            chosen = chosen.with_columns(pl.col("hours") * pl.col("part"))
        elif by == "month" and "month" not in chosen.columns:
            chosen = self._by_month(chosen)
        sums = (
            chosen.drop_nulls(by)
            .group_by(label=by)
            .agg(failures=pl.col("failed").sum(), hours=pl.col("hours").sum().round(6))
        )
        return sums.sort("hours", "failures", "label", descending=[True, True, False])


def list_stops(log: Log) -> StopList:
    role = main_label(log)
    stops = log.stops.with_row_index("stop").with_columns(
        pl.col("asset", "kind", "component", "mode", "cause", "action", "wording", "order").cast(
            pl.String
        ),
        pl.col("rows").cast(pl.List(pl.Int64)),
        failed=pl.Series(workings(log).stops.failed),
    )
    months = _months(log)
    if role is None:
        schema = {"stop": pl.UInt32, "label": pl.String, "hours": pl.Float64}
        return StopList(stops, pl.DataFrame(schema=schema), months, None)
    groups = group_log(log, [role])
    failed = np.flatnonzero(groups.events.failed | (groups.events.downtime > 0))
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
    return StopList(stops, parts, months, role)


def _months(log: Log) -> pl.DataFrame:
    schema = {"stop": pl.UInt32, "month": pl.String, "share": pl.Float64, "began": pl.Boolean}
    try:
        table = timetable(log, "month")
    except Refusal:
        return pl.DataFrame(schema=schema)
    spent, every = table.spent, np.arange(len(table.of_stop))
    share = or_zero(ratio(spent.hours, workings(log).stops.hours[spent.stop]))
    rows = {
        "stop": np.append(every, spent.stop),
        "month": pl.Series([*table.labels, None]).gather(np.append(table.of_stop, spent.period)),
        "share": np.append(np.zeros(len(every)), share),
        "began": np.arange(len(every) + len(share)) < len(every),
    }
    return (
        pl.DataFrame(rows, schema)
        .group_by("stop", "month", maintain_order=True)
        .agg(pl.col("share").sum(), pl.col("began").any())
    )
