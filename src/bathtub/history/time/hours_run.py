"""Running time from a sheet that gives each machine's hours run, by day or by month."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import Array, Floats, or_zero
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
    """The hours that the machines ran between their stops."""

    before: Floats  # for each stop, since the asset's previous stop; NaN if the sheet does not say
    after_last: Floats  # for each asset, since its last stop


def read_hours_run(
    sheet: Table, stops: Stops, window: Window, recipe: Recipe, audit: Audit
) -> HoursRun:
    """Return the hours run between the stops, within the days of the window.

    The hours of a row of the sheet are spread evenly up to the next row of the same machine.
    """
    rows = _read_rows(sheet, stops, recipe, audit)
    before, after_last = np.full(len(stops), np.nan), np.zeros(len(stops.asset_names))
    first_midnight = np.floor(window.wall_start / 24) * 24
    last_midnight = np.ceil(window.wall_end / 24) * 24
    for (asset,), asset_rows in rows.group_by("asset"):
        dates, hours = asset_rows["wall"].to_numpy(), asset_rows["hours"].to_numpy()
        # The last row lasts as long as a usual row, and a lone row lasts a day.
        usual_step = float(np.median(np.diff(dates))) if len(dates) > 1 else 24.0
        edges = np.append(dates, dates[-1] + usual_step)
        covered = (stops.asset == asset) & (stops.wall >= edges[0]) & (stops.wall <= edges[-1])
        moments = np.clip(
            [first_midnight, *stops.wall[covered], last_midnight], first_midnight, last_midnight
        )
        gaps = _amounts_between(moments, edges, or_zero(hours))
        has_unread_row = _amounts_between(moments, edges, np.isnan(hours)) > 0
        before[covered] = np.where(has_unread_row, np.nan, gaps)[:-1]
        after_last[asset] = gaps[-1]
    audit.note("hours-run-read", sheet=_name_of(sheet), column=recipe.hours_run["hours"])
    return HoursRun(before, after_last)


def _amounts_between(moments: Floats, edges: Floats, amounts: Array) -> Floats:
    """Return the amount from each moment to the next. Each amount is spread between two edges."""
    amount_so_far = np.interp(moments, edges, np.append(0, np.cumsum(amounts)))
    return np.asarray(np.diff(amount_so_far))


def _read_rows(sheet: Table, stops: Stops, recipe: Recipe, audit: Audit) -> pl.DataFrame:
    """Return the sorted columns asset, wall and hours, with a row for each machine and date.

    Hours that cannot be read are NaN. Machines that the log does not name are left out.
    """
    for key in ("date", "hours", *(["asset"] if len(stops.asset_names) > 1 else [])):
        if not recipe.hours_run.get(key):
            raise sheet.refusal("hours-run-column", key=key, headers=sheet.headers)
    date_column = sheet.profiles[sheet.find(recipe.hours_run["date"])]
    hours_column = sheet.profiles[sheet.find(recipe.hours_run["hours"])]
    durations = parse_durations(hours_column.cells, sheet.decimal, hours_column.unit)
    hours = (durations.number * HOURS_IN[hours_column.unit or "h"]).fill_null(durations.spelled)
    wall = wall_hours(parse_dates(date_column.cells, recipe.dates or "dmy").values)
    rows = pl.DataFrame({"asset": _assets(sheet, stops, recipe), "wall": wall, "hours": hours})
    lacks_date = rows["wall"].is_nan() & (hours > 0)
    unread = (durations.unread | (hours < 0) | lacks_date).fill_null(False)
    if unread.any():
        values = {"sheet": _name_of(sheet), "numbers": sheet.rows_where(unread)}
        audit.note("hours-run-unread", "warning", **values)
    rows = rows.with_columns(hours=pl.when(unread).then(float("nan")).otherwise("hours"))
    rows = rows.filter(pl.col("asset") >= 0, pl.col("wall").is_not_nan()).drop_nulls()
    return rows.group_by("asset", "wall").agg(pl.col("hours").sum()).sort("asset", "wall")


def _assets(sheet: Table, stops: Stops, recipe: Recipe) -> Sequence[int]:
    """Return the log's asset for each row of the sheet, or −1 for a machine not in the log."""
    if not (header := recipe.hours_run.get("asset")):
        return [0] * len(sheet)
    labels, _ = unify(sheet.column(sheet.find(header)), recipe.merge)
    register = stops.members.entries.register
    tags = (register[name].code if name in register else name for name in stops.asset_names)
    asset_of_tag = {label_key(tag): asset for asset, tag in enumerate(tags)}
    # The last item serves the blank cells, whose code is −1.
    asset_of_label = [*(asset_of_tag.get(label_key(name), -1) for name in labels.names), -1]
    return [asset_of_label[code] for code in labels.codes]


def _name_of(sheet: Table) -> str:
    return sheet.source.sheet or sheet.source.name
