"""Running time from a sheet that gives each machine's hours run, by day or by month."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import Floats, or_zero
from bathtub.history.audit import Audit
from bathtub.history.entries.labels import unify
from bathtub.history.events.stops import Stops
from bathtub.history.recipe import Recipe
from bathtub.history.time.clock import wall_hours
from bathtub.history.time.window import Window
from bathtub.tables.cells.dates import parse_dates
from bathtub.tables.cells.durations import HOURS_IN, parse_durations
from bathtub.tables.cells.text import label_key
from bathtub.tables.table import Table


@dataclass(frozen=True, slots=True, eq=False)
class HoursRun:
    """`before` has shape (stops,): the hours run since the asset's stop before, or NaN where the
    sheet does not cover the stop. `after_last` has shape (assets,).
    """

    before: Floats
    after_last: Floats


def read_hours_run(
    sheet: Table, stops: Stops, window: Window, recipe: Recipe, audit: Audit
) -> HoursRun:
    """Each row's hours are spread evenly up to its machine's next row. Only the window's count."""
    rows = _rows(sheet, stops, recipe, audit)
    before, after_last = np.full(len(stops), np.nan), np.zeros(len(stops.asset_names))
    first, last = np.floor(window.wall_start / 24) * 24, np.ceil(window.wall_end / 24) * 24
    for (asset,), days in rows.group_by("asset"):
        begins, hours = days["wall"].to_numpy(), days["hours"].to_numpy()
        usual = float(np.median(np.diff(begins))) if len(begins) > 1 else 24.0
        edges = np.append(begins, begins[-1] + usual)
        covered = (stops.asset == asset) & (stops.wall >= edges[0]) & (stops.wall <= edges[-1])
        moments = np.clip([first, *stops.wall[covered], last], first, last)
        gaps, unread = (
            np.diff(np.interp(moments, edges, np.append(0, np.cumsum(own))))
            for own in (or_zero(hours), np.isnan(hours))
        )
        before[covered], after_last[asset] = np.where(unread > 0, np.nan, gaps)[:-1], gaps[-1]
    audit.note("hours-run-read", sheet=_name(sheet), column=recipe.hours_run["hours"])
    return HoursRun(before, after_last)


def _rows(sheet: Table, stops: Stops, recipe: Recipe, audit: Audit) -> pl.DataFrame:
    """The hours of each of the log's machines at each date, in order. NaN where unread."""
    for key in ("date", "hours", *(["asset"] if len(stops.asset_names) > 1 else [])):
        if not recipe.hours_run.get(key):
            raise sheet.refusal("hours-run-column", key=key, headers=sheet.headers)
    date, column = (sheet.profiles[sheet.find(recipe.hours_run[key])] for key in ("date", "hours"))
    read = parse_durations(column.cells, sheet.decimal, column.unit)
    hours = (read.number * HOURS_IN[column.unit or "h"]).fill_null(read.spelled)
    wall = wall_hours(parse_dates(date.cells, recipe.dates or "dmy").values)
    rows = pl.DataFrame({"asset": _assets(sheet, stops, recipe), "wall": wall, "hours": hours})
    unread = (read.unread | (hours < 0) | (rows["wall"].is_nan() & (hours > 0))).fill_null(False)
    if unread.any():
        values = {"sheet": _name(sheet), "numbers": sheet.rows_where(unread)}
        audit.note("hours-run-unread", "warning", **values)
    rows = rows.with_columns(hours=pl.when(unread).then(float("nan")).otherwise("hours"))
    rows = rows.filter(pl.col("asset") >= 0, pl.col("wall").is_not_nan()).drop_nulls()
    return rows.group_by("asset", "wall").agg(pl.col("hours").sum()).sort("asset", "wall")


def _assets(sheet: Table, stops: Stops, recipe: Recipe) -> Sequence[int]:
    """The log's asset for each row of the sheet, or −1 for a machine that the log does not name."""
    if not (header := recipe.hours_run.get("asset")):
        return [0] * len(sheet)
    labels = unify(sheet.column(sheet.find(header)), recipe.merge)[0]
    register = stops.members.entries.register
    codes = (register[name].code if name in register else name for name in stops.asset_names)
    place = {label_key(code): at for at, code in enumerate(codes)}
    places = [*(place.get(label_key(name), -1) for name in labels.names), -1]
    return [places[code] for code in labels.codes]


def _name(sheet: Table) -> str:
    return sheet.source.sheet or sheet.source.name
