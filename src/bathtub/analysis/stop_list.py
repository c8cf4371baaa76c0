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
    """Which stops to list. A field that is None lets every stop through.

    An empty `component` selects the failures with no component. `rows` are rows of the user's file.
    """

    asset: str | None = None
    component: str | None = None
    month: str | None = None
    kind: str | None = None
    rows: Sequence[int] | None = None


@dataclass(frozen=True, slots=True, eq=False)
class StopList:
    """All the stops of a log, ready to be narrowed and added up.

    `parts` has a row for each component of each failure, with that component's hours. `months` has
    a row for each month of each stop, with the month's share of the hours, and whether the stop
    began in it. `role` is the label that stands for the component: component, cause or mode.
    """

    stops: pl.DataFrame
    parts: pl.DataFrame
    months: pl.DataFrame
    role: str | None

    def select(self, wanted: Narrowing) -> pl.DataFrame:
        """Return the wanted stops, with a column `hours` for the part of each that is wanted.

        For a component, that is the component's share of the stop. A month has the stops that
        began in it or went on into it, each with the hours spent in that month.
        """
        stops = self.stops.with_columns(hours="downtime")
        if wanted.component is not None:
            part_hours = self.parts.filter(label=wanted.component).select("stop", "hours")
            stops = stops.drop("hours").join(part_hours, "stop", maintain_order="left")
        if wanted.month is not None:
            stops = self._split_by_month(stops).filter(month=wanted.month)
        for name in ("asset", "kind"):
            if (value := getattr(wanted, name)) is not None:
                stops = stops.filter(pl.col(name) == value)
        if wanted.rows is not None:
            rows = pl.Series(wanted.rows, dtype=pl.Int64).implode()
            stops = stops.filter(pl.col("rows").list.eval(pl.element().is_in(rows)).list.any())
        return stops

    def _split_by_month(self, stops: pl.DataFrame) -> pl.DataFrame:
        """Return a row for each month of each stop. A failure counts only in its first month."""
        return stops.join(self.months, "stop", maintain_order="left").with_columns(
            hours=pl.col("hours") * pl.col("share"), failed=pl.col("failed") & pl.col("began")
        )

    def totals(self, chosen: pl.DataFrame, by: str) -> pl.DataFrame:
        """Add up the failures and the hours of stops that `select` returned, the worst first.

        `by` is asset, month or component.
        """
        if by == "component":
            # Each component has its share of the hours that were chosen.
            part = (pl.col("hours") / pl.col("downtime")).fill_nan(0)
            stops = chosen.select("stop", "failed", part=part)
            chosen = self.parts.join(stops, "stop").rename({"label": by})
            chosen = chosen.with_columns(pl.col("hours") * pl.col("part"))
        elif by == "month" and "month" not in chosen.columns:
            chosen = self._split_by_month(chosen)
        sums = (
            chosen.drop_nulls(by)
            .group_by(label=by)
            .agg(failures=pl.col("failed").sum(), hours=pl.col("hours").sum().round(6))
        )
        return sums.sort("hours", "failures", "label", descending=[True, True, False])


def list_stops(log: Log) -> StopList:
    """Return the stops of a log, with each one's hours by component and by month."""
    role = main_label(log)
    stops = log.stops.with_row_index("stop").with_columns(
        pl.col("asset", "kind", "component", "mode", "cause", "action", "wording", "order").cast(
            pl.String
        ),
        pl.col("rows").cast(pl.List(pl.Int64)),
        failed=pl.Series(workings(log).stops.failed),
    )
    months = _month_shares(log)
    if role is None:
        schema = {"stop": pl.UInt32, "label": pl.String, "hours": pl.Float64}
        return StopList(stops, pl.DataFrame(schema=schema), months, None)
    groups = group_log(log, [role])
    events = groups.events
    # A failure that began before the window has hours in it, but is not counted.
    failures = np.flatnonzero(events.failed | (events.downtime > 0))
    labels = groups.keys[role].cast(pl.String).fill_null("")
    parts = pl.DataFrame(
        {
            "stop": pl.Series(events.stop[failures], dtype=pl.UInt32),
            "label": labels.gather(groups.units.group[events.unit[failures]]),
            "hours": pl.Series(events.downtime[failures]).fill_nan(None),
        }
    )
    return StopList(stops, parts, months, role)


def _month_shares(log: Log) -> pl.DataFrame:
    """Return a row for each month of each stop: its share of the hours, and if the stop began then.

    The table is empty if the log cannot be cut into months.
    """
    schema = {"stop": pl.UInt32, "month": pl.String, "share": pl.Float64, "began": pl.Boolean}
    try:
        table = timetable(log, "month")
    except Refusal:
        return pl.DataFrame(schema=schema)
    spent, stop_count = table.spent, len(table.of_stop)
    shares = or_zero(ratio(spent.hours, workings(log).stops.hours[spent.stop]))
    # Each stop first gets a row with no hours for the month in which it began. The rows of the
    # hours that it spent follow, and the rows of one month are then added up.
    rows = {
        "stop": np.append(np.arange(stop_count), spent.stop),
        "month": pl.Series([*table.labels, None]).gather(np.append(table.of_stop, spent.period)),
        "share": np.append(np.zeros(stop_count), shares),
        "began": np.arange(stop_count + len(shares)) < stop_count,
    }
    return (
        pl.DataFrame(rows, schema)
        .group_by("stop", "month", maintain_order=True)
        .agg(pl.col("share").sum(), pl.col("began").any())
    )
