"""Putting entries in order, and telling a repeated row from another stop."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from bathtub.core.arrays import Array, Flags, Floats, Indices, run_heads
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.roles.doubts import Doubt

TICKS_PER_HOUR = 3_600_000
TOUCHING = 1000
_ONE_JOB_HOURS = 14 * 24
_UNREAD = "unread"


@dataclass(frozen=True, slots=True, eq=False)
class Repeats:
    """For sorted entries: where one repeats the one before, or is of the same work order."""

    repeat: Flags
    same_order: Flags


def gather_orders(entries: Entries) -> Entries:
    """A work order's duration, written again some days later, repeats the first row."""
    bare = np.flatnonzero(~entries.timed & (entries.length > 0))
    orders = entries.text("order", bare)
    if entries.tbf is not None or orders is None or orders.n_unique() == len(bare):
        return entries
    rows = pl.DataFrame(
        {
            "order": orders,
            "asset": entries.asset[bare],
            "length": entries.length[bare],
            "at": entries.at[bare],
            "wall": entries.wall[bare],
        }
    )
    first = pl.col("at", "wall").fill_nan(None).min().over("order", "asset", "length")
    first_at, first_wall = (column.to_numpy() for column in rows.select(first))
    near = orders.is_not_null().to_numpy() & (entries.wall[bare] - first_wall <= _ONE_JOB_HOURS)
    at, wall = entries.at.copy(), entries.wall.copy()
    at[bare[near]], wall[bare[near]] = first_at[near], first_wall[near]
    return replace(entries, at=at, wall=wall)


def sort_entries(entries: Entries) -> Entries:
    """By asset, then time. Ties are broken by content, so that the order of rows changes nothing.

    A TBF column is a sequence, so there the file's own order breaks ties.
    """
    at = entries.at
    if entries.tbf is not None:
        position = np.arange(len(entries))
        if not np.isnan(at).all():
            at = pl.Series(at, nan_to_null=True).forward_fill().backward_fill().to_numpy()
            steps = np.diff(at)[np.diff(entries.asset) == 0]
            position = -position if (steps < 0).sum() > (steps > 0).sum() else position
        return entries.take(np.lexsort((position, time_keys(entries.asset, at))))
    key = time_keys(entries.asset, at)
    if len(entries.asset_names) <= 2**16 and (at[1:] >= at[:-1]).all():
        # Most exports are in order of time already, and NumPy sorts 16-bit numbers fastest.
        order = np.argsort(entries.asset.astype(np.uint16), kind="stable")
    else:
        order = pl.Series(key).arg_sort().to_numpy().astype(np.intp)
    heads = run_heads(key[order])
    tied = np.flatnonzero(~heads | ~np.append(heads[1:], True))
    if len(tied):
        rows = order[tied]
        content = _content(entries, rows).insert_column(0, pl.Series("key", key[rows]))
        content = content.with_columns(row=entries.row[rows])
        order[tied] = rows[content.select(pl.arg_sort_by(content.columns)).to_series().to_numpy()]
    return entries.take(order)


def time_keys(asset: Indices, at: Floats, reach: float = 0.0) -> Array:
    """Asset and time in one whole number. Undated rows come last in their asset."""
    if np.isnan(at).all():
        return asset.astype(np.int64)
    ticks = at - np.nanmin(at)
    ticks *= TICKS_PER_HOUR
    last = float(np.nanmax(ticks)) + 2 * TOUCHING
    stride = int(last + reach * TICKS_PER_HOUR) + 2 * TOUCHING
    keys: Array = np.rint(np.fmin(ticks, last, out=ticks), out=ticks).astype(np.int64)
    keys += asset * np.int64(stride)
    return keys


def _content(entries: Entries, rows: Indices) -> pl.DataFrame:
    """What tells two rows of one moment apart, in the order in which it sorts them."""

    def figures(name: str, values: Array | None) -> pl.Series | None:
        return None if values is None else pl.Series(name, values[rows])

    length = entries.length if entries.typed_length is None else entries.typed_length
    unread = entries.texts.unread[entries.in_table(rows)] if entries.texts.unread.width else None
    columns = (
        entries.text("stop", rows),
        figures("cell", entries.cell),
        entries.text("order", rows),
        figures("kind", entries.kind),
        pl.Series("length", -length[rows]),
        figures("tbf", entries.tbf),
        figures("copy", entries.copy),
        *(entries.text(role, rows) for role in ("mode", "cause", "action")),
        None if unread is None else _as_one(unread),
        entries.text("component", rows),
        figures("ttr", entries.ttr),
        figures("waiting", entries.waiting),
        figures("cost", entries.cost),
    )
    return pl.DataFrame([column for column in columns if column is not None])


def _as_one(cells: pl.DataFrame) -> pl.Series:
    joined = pl.concat_str(pl.all().fill_null(""), separator="\x1f")
    return cells.select(joined.alias(_UNREAD)).to_series()


def find_repeats(entries: Entries, timed: Flags, component_tells: bool, audit: Audit) -> Repeats:
    """A row repeats another only if nothing but its parts or its people tells them apart.

    Without `component_tells`, the component column may be a list of parts.
    """
    repeat, same_order = np.zeros(len(entries), bool), np.zeros(len(entries), bool)
    at, asset = entries.at, entries.asset
    same_moment = (at[1:] == at[:-1]) | (np.isnan(at[1:]) & np.isnan(at[:-1]))
    rows = np.flatnonzero(same_moment & (asset[1:] == asset[:-1])) + 1
    if not len(rows):
        return Repeats(repeat, same_order)
    this, before = _content(entries, rows), _content(entries, rows - 1)

    def same(*names: str) -> Flags:
        equal = [this[n].eq_missing(before[n]).to_numpy() for n in names if n in this.columns]
        return np.asarray(np.all(equal, axis=0))

    if "stop" in this.columns:
        same_order[rows] = same("stop") & this["stop"].is_not_null().to_numpy()
        return Repeats(repeat, same_order)
    ordered = this["order"].is_not_null().to_numpy() if "order" in this.columns else False
    one_job = same("order", "kind", "tbf", "copy")
    same_order[rows] = ordered & one_job
    labels = ("mode", "cause", "action", *(["component"] if component_tells else []))
    as_long = same("length") | np.isnan(entries.length[rows])
    clocked = timed[rows] & timed[rows - 1]
    twins = as_long & one_job & ~np.isnan(at[rows]) & (clocked | same("kind", *labels))
    repeat[rows] = (twins & same("kind", _UNREAD)) | (same_order[rows] & as_long)
    if entries.cell is not None:
        repeat[rows] |= same("cell", "copy") & ~np.isnan(at[rows])
    told_apart = twins & ~repeat[rows] & ~clocked & (entries.length[rows] > 0)
    if told_apart.any():
        _doubt_the_twins(entries, rows[told_apart], audit)
    return Repeats(repeat, same_order)


def _doubt_the_twins(entries: Entries, rows: Indices, audit: Audit) -> None:
    """The columns that tell them apart may list parts under a header that we do not know."""
    this, before = (entries.texts.unread[entries.in_table(own)] for own in (rows, rows - 1))
    headers = [name for name in this.columns if this[name].ne_missing(before[name]).any()]
    answers = [("distinct", ""), ("repeats", " + ".join(headers))]
    audit.doubts.append(
        Doubt(
            "repeats",
            [(name, {"columns": {"detail": columns}}) for name, columns in answers],
            {"headers": headers, "count": len(rows)},
            material=0.1,
        )
    )
