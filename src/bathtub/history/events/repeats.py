"""Put the entries in order, and tell a repeated row from another stop."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from bathtub.core.arrays import Array, Flags, Floats, Indices, run_heads
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.roles.doubts import Doubt

TICKS_PER_HOUR = 3_600_000
"""A tick is a millisecond. Times are compared in whole ticks, which have no rounding noise."""
TOUCHING = 1000
"""Rows at most this many ticks apart touch, since logs give their times to a second at best."""
CLEAR_GAP = 2 * TOUCHING
"""A gap, in ticks, across which two rows surely do not touch."""
ROUNDING_HOURS = 1e-6
"""A smaller difference between two times, under 4 ms, is the noise of floating-point sums."""
# An order that comes back within two weeks is the same job. Later, its number is being used again.
_ONE_JOB_HOURS = 14 * 24
# Rows of the same day and length are often distinct stops, so ask only if a figure moves by this.
_CHANGE_WORTH_ASKING = 0.1
_UNREAD = "unread"


@dataclass(frozen=True, slots=True, eq=False)
class Repeats:
    """How each of the sorted entries relates to the entry before. Arrays have shape (entries,)."""

    repeat: Flags  # the entry describes the same stop again, and adds no hours
    same_order: Flags  # the entry has the same start and the same work order


def gather_orders(entries: Entries) -> Entries:
    """Move a row that writes a work order's duration again, days later, to the order's first date.

    The row then repeats the first row. Only rows with no time of day are moved.
    """
    untimed = np.flatnonzero(~entries.timed & (entries.length > 0))
    orders = entries.text("order", untimed)
    if entries.tbf is not None or orders is None or orders.n_unique() == len(untimed):
        return entries
    rows = pl.DataFrame(
        {
            "order": orders,
            "asset": entries.asset[untimed],
            "length": entries.length[untimed],
            "at": entries.at[untimed],
            "wall": entries.wall[untimed],
        }
    )
    earliest = pl.col("at", "wall").fill_nan(None).min().over("order", "asset", "length")
    first_start, first_wall = (column.to_numpy() for column in rows.select(earliest))
    soon_after = entries.wall[untimed] - first_wall <= _ONE_JOB_HOURS
    same_job = orders.is_not_null().to_numpy() & soon_after
    start, wall = entries.at.copy(), entries.wall.copy()
    start[untimed[same_job]] = first_start[same_job]
    wall[untimed[same_job]] = first_wall[same_job]
    return replace(entries, at=start, wall=wall)


def sort_entries(entries: Entries) -> Entries:
    """Return the entries sorted by asset, then by time.

    Ties are broken by the meter and by the content of the rows, so that the order of the file
    changes nothing, unless the log has a TBF column.
    """
    if entries.tbf is not None:
        return entries.take(_order_of_tbf_rows(entries))
    start = entries.at
    key = time_keys(entries.asset, start)
    if len(entries.asset_names) <= 2**16 and (start[1:] >= start[:-1]).all():
        # Only for speed: most exports are in order of time, and NumPy sorts 16 bits fastest.
        order = np.argsort(entries.asset.astype(np.uint16), kind="stable")
    else:
        order = pl.Series(key).arg_sort().to_numpy().astype(np.intp)
    new_moment = run_heads(key[order])
    tied = np.flatnonzero(~new_moment | ~np.append(new_moment[1:], True))
    if len(tied):
        rows = order[tied]
        content = _content(entries, rows).insert_column(0, pl.Series("key", key[rows]))
        if entries.meter is not None and "stop" not in content.columns:
            content = _with_meter(content, entries.meter[rows], entries.timed[rows])
        content = content.with_columns(row=entries.row[rows])
        order[tied] = rows[content.select(pl.arg_sort_by(content.columns)).to_series().to_numpy()]
    return entries.take(order)


def _with_meter(content: pl.DataFrame, readings: Floats, timed: Flags) -> pl.DataFrame:
    """Return the columns that break ties, with the meter in its place among them.

    On a bare date, only the meter tells which stop came first. In another order it would seem to
    fall, and running time would be counted twice. The rows of one job take its lowest reading, and
    a row with no reading takes that of its twin, so that repeats stay side by side.
    """
    meter = pl.Series("meter", np.where(readings > 0, readings, np.nan), nan_to_null=True)
    in_day = pl.col("meter").fill_null(pl.col("meter").min().over(content.columns))
    for job in ("cell", "order"):
        if job in content.columns:
            lowest = pl.col("meter").min().over("key", job)
            in_day = pl.when(pl.col(job).is_not_null()).then(lowest).otherwise(in_day)
    in_day = pl.when(~pl.Series(timed)).then(in_day).alias("meter_in_day")
    last = pl.col("meter").fill_null(np.inf)
    return content.with_columns(meter).select("key", in_day, pl.exclude("key", "meter"), last)


def _order_of_tbf_rows(entries: Entries) -> Indices:
    """Return the positions that sort a log with a TBF column by asset and time.

    Such a column is a sequence, so the file's order breaks ties, and an undated row stays beside
    its neighbour. A file that lists the newest rows first is read from the bottom up.
    """
    start, position = entries.at, np.arange(len(entries))
    if not np.isnan(start).all():
        start = pl.Series(start, nan_to_null=True).forward_fill().backward_fill().to_numpy()
        steps = np.diff(start)[np.diff(entries.asset) == 0]
        if (steps < 0).sum() > (steps > 0).sum():
            position = -position
    return np.lexsort((position, time_keys(entries.asset, start)))


def time_keys(asset: Indices, start: Floats, longest_hours: float = 0.0) -> Array:
    """Return a whole number of ticks for each row, from 0, that sorts by asset and then by time.

    Undated rows come last in their asset. A stop of `longest_hours` can be added to any key without
    touching the keys of the next asset.
    """
    if np.isnan(start).all():
        return asset.astype(np.int64)
    # The arithmetic is done in place, to save copies.
    ticks = start - np.nanmin(start)
    ticks *= TICKS_PER_HOUR
    undated_tick = float(np.nanmax(ticks)) + CLEAR_GAP
    ticks_per_asset = int(undated_tick + longest_hours * TICKS_PER_HOUR) + CLEAR_GAP
    np.fmin(ticks, undated_tick, out=ticks)
    keys: Array = np.rint(ticks, out=ticks).astype(np.int64)
    keys += asset * np.int64(ticks_per_asset)
    return keys


def in_ticks(hours: Floats) -> Array:
    """Return the hours as whole numbers of ticks."""
    return np.asarray(np.rint(hours * TICKS_PER_HOUR).astype(np.int64))


def _content(entries: Entries, rows: Indices) -> pl.DataFrame:
    """Return the columns that can tell these rows apart, in the order in which they break ties."""

    def figures(name: str, values: Array | None) -> pl.Series | None:
        return None if values is None else pl.Series(name, values[rows])

    length = entries.length if entries.typed_length is None else entries.typed_length
    unread = entries.texts.unread[entries.in_table(rows)] if entries.texts.unread.width else None
    columns = (
        entries.text("stop", rows),
        figures("cell", entries.cell),
        entries.text("order", rows),
        figures("kind", entries.kind),
        pl.Series("length", -length[rows]),  # negated, so that the longest row comes first
        figures("tbf", entries.tbf),
        figures("copy", entries.copy),
        *(entries.text(role, rows) for role in ("mode", "cause", "action")),
        None if unread is None else _joined_cells(unread),
        entries.text("component", rows),
        figures("ttr", entries.ttr),
        figures("waiting", entries.waiting),
        figures("cost", entries.cost),
    )
    return pl.DataFrame([column for column in columns if column is not None])


def _joined_cells(cells: pl.DataFrame) -> pl.Series:
    """Return the cells of each row as one text."""
    joined = pl.concat_str(pl.all().fill_null(""), separator="\x1f")
    return cells.select(joined.alias(_UNREAD)).to_series()


def find_repeats(entries: Entries, timed: Flags, component_tells: bool, audit: Audit) -> Repeats:
    """Find the sorted entries that repeat the entry before, or that continue its work order.

    A row repeats another row if only their spare parts or their people differ. `timed` marks the
    entries whose time of day counts. `component_tells` says that two components make two stops;
    without it, the component column may be a list of spare parts.
    """
    repeat, same_order = np.zeros(len(entries), bool), np.zeros(len(entries), bool)
    start, asset = entries.at, entries.asset
    same_start = (start[1:] == start[:-1]) | (np.isnan(start[1:]) & np.isnan(start[:-1]))
    rows = np.flatnonzero(same_start & (asset[1:] == asset[:-1])) + 1
    if not len(rows):
        return Repeats(repeat, same_order)
    this, before = _content(entries, rows), _content(entries, rows - 1)

    def same(*names: str) -> Flags:
        """Mark the rows that agree with the row before in all these columns that the log has."""
        present = [name for name in names if name in this.columns]
        equal = [this[name].eq_missing(before[name]).to_numpy() for name in present]
        return np.asarray(np.all(equal, axis=0))

    if "stop" in this.columns:
        # A cleaned log has no repeats left, and numbers its stops.
        same_order[rows] = same("stop") & this["stop"].is_not_null().to_numpy()
        return Repeats(repeat, same_order)
    has_order = this["order"].is_not_null().to_numpy() if "order" in this.columns else False
    one_job = same("order", "kind", "tbf", "copy")
    same_order[rows] = has_order & one_job
    labels = ("mode", "cause", "action", *(["component"] if component_tells else []))
    same_length = same("length") | np.isnan(entries.length[rows])
    dated, both_timed = ~np.isnan(start[rows]), timed[rows] & timed[rows - 1]
    # Twins agree in all that was read. On a bare date, their labels must agree too.
    twins = same_length & one_job & dated & (both_timed | same("kind", *labels))
    repeat[rows] = (twins & same("kind", _UNREAD)) | (same_order[rows] & same_length)
    if entries.cell is not None:
        # A duration in a cell that is merged down several rows counts once.
        repeat[rows] |= same("cell", "copy") & dated
    doubtful = twins & ~repeat[rows] & ~both_timed & (entries.length[rows] > 0)
    if doubtful.any():
        _doubt_the_twins(entries, rows[doubtful], audit)
    return Repeats(repeat, same_order)


def _doubt_the_twins(entries: Entries, rows: Indices, audit: Audit) -> None:
    """Ask whether `rows` repeat the rows before them, from which only unread columns differ.

    Those columns may list spare parts under a header that Bathtub does not know.
    """
    this = entries.texts.unread[entries.in_table(rows)]
    before = entries.texts.unread[entries.in_table(rows - 1)]
    headers = [name for name in this.columns if this[name].ne_missing(before[name]).any()]
    answers = [("distinct", ""), ("repeats", " + ".join(headers))]
    typed_headers = [header for header in headers if header != entries.texts.source]
    audit.doubts.append(
        Doubt(
            "repeats" if typed_headers else "copies",
            [(name, {"columns": {"detail": columns}}) for name, columns in answers],
            {"headers": typed_headers, "count": len(rows)},
            material=_CHANGE_WORTH_ASKING,
        )
    )
