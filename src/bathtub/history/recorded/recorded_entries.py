"""Give the entries of the recorded stops their exact figures, and their place in the window."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from bathtub.core.arrays import Array, Flags, Floats
from bathtub.history import cell_words
from bathtub.history.audit import Audit
from bathtub.history.entries import read_entries
from bathtub.history.entries.amounts import Amounts
from bathtub.history.entries.entries import Entries
from bathtub.history.recipe import NO_STOP, PLANNED, TYPE_KINDS, Recipe
from bathtub.history.recorded.recorded_rows import Joined
from bathtub.history.time.ages import Running
from bathtub.history.time.clock import Clock, wall_hours
from bathtub.history.time.outliers import Bulk, without_slips
from bathtub.history.time.window import Window
from bathtub.roles.assigned import Assigned


def with_recorded_figures(
    entries: Entries, joined: Joined, roles: Assigned, clock: Clock, audit: Audit
) -> Entries:
    """Return the entries, one for each line of the table, with the recorded stops' figures."""
    if joined.is_read_from_cells or not joined.stops:
        return entries
    stops, positions = [placed.stop for placed in joined.stops], joined.positions
    audit.forget(entries.row[positions])

    def figures(name: str) -> Floats:
        return np.array([getattr(stop, name) for stop in stops], float)

    wall, end_wall = (
        wall_hours(pl.Series([getattr(stop, name) for stop in stops], dtype=pl.Datetime("us")))
        for name in ("start", "end")
    )
    start, has_end = clock.hours(wall), ~np.isnan(end_wall)
    length = np.where(
        has_end, clock.hours(np.where(has_end, end_wall, wall)) - start, figures("hours")
    )
    if clock.opened is None and clock.zone is None and not np.isnan(entries.at).all():
        start = start + np.nanmedian(entries.at - entries.wall)  # The file's offset from UTC.
    kind = np.array([TYPE_KINDS.index(stop.kind) for stop in stops])
    is_stop = kind != NO_STOP
    length = np.where(is_stop, length, np.nan)
    has_part = np.array([bool(stop.component) and "component" in roles for stop in stops])
    renews = cell_words.renews(pl.Series([stop.text for stop in stops])).to_numpy()
    values: dict[str, Array] = {
        "kind": kind,
        "wall": wall,
        "at": start,
        "timed": figures("timed") > 0,
        "length": length,
        "end_wall": end_wall,
        "open": (figures("still_stopped") > 0) & is_stop,
        "renews": renews & has_part & (kind == PLANNED),
        "cost": figures("cost"),
        "meter": figures("meter"),
    }
    if entries.stated is not None:
        values["stated"] = figures("hours")
    if entries.ttr is not None:
        is_the_length = not {"downtime", "end", "end_time"} & roles.columns.keys()
        values["ttr"] = length if is_the_length else np.minimum(entries.ttr[positions], length)
    changes: dict[str, Any] = {}
    for name, new in values.items():
        column, blank = getattr(entries, name), False if new.dtype == bool else np.nan
        if column is None and not np.nan_to_num(new).any():
            continue
        changes[name] = np.full(len(entries), blank) if column is None else np.array(column)
        changes[name][positions] = new
    changes["kind"][joined.dropped] = NO_STOP
    changes["length"][joined.dropped] = np.nan
    if "open" in changes:
        changes["open"][joined.dropped] = False
    entries = replace(entries, **changes)
    is_closed = np.zeros(len(entries), bool)
    is_closed[positions] = length == 0
    audit.flag("outside-hours", entries, is_closed, "info")
    return entries


def without_notes(
    entries: Entries, amounts: Amounts, joined: Joined, roles: Assigned, audit: Audit
) -> Entries:
    """Return the entries without the export's notes and total, which are known by coming last."""
    count = len(joined.export)
    if amounts.count is not None:
        amounts = replace(amounts, count=amounts.count[:count])
    exported = entries.take(np.arange(count))
    exported = read_entries.without_notes(exported, amounts, joined.export, roles, audit)
    kept = np.append(exported.in_table(np.arange(len(exported))), np.arange(count, len(entries)))
    return replace(entries.take(kept), set_aside=exported.set_aside)


def is_recorded(entries: Entries, joined: Joined) -> Flags:
    """Mark the entries of the recorded stops."""
    return np.isin(entries.in_table(np.arange(len(entries))), joined.positions)


def with_strays(
    entries: Entries, joined: Joined, asked: tuple[bool, bool], recipe: Recipe, audit: Audit
) -> tuple[Entries, Bulk | None]:
    """Return (the entries with slips and strays dealt with, the bulk of their dates).

    `asked` says whether --from and --to are given. On such a side, the user has set the window.
    """
    bulk = None
    if recipe.outliers != "keep":
        entries, bulk = _without_exported_slips(entries, joined, asked, audit)
    return _with_stops_apart(entries, joined, asked, audit), bulk


def _without_exported_slips(
    entries: Entries, joined: Joined, asked: tuple[bool, bool], audit: Audit
) -> tuple[Entries, Bulk | None]:
    """Return what `without_slips` does, when it looks at the rows of the export alone."""
    recorded, names = is_recorded(entries, joined), ("wall", "at", "length")
    hidden: dict[str, Any] = {
        name: np.where(recorded, np.nan, getattr(entries, name)) for name in names
    }
    checked, bulk = without_slips(replace(entries, **hidden), asked, audit)
    restored: dict[str, Any] = {
        name: np.where(recorded, getattr(entries, name), getattr(checked, name)) for name in names
    }
    days = np.floor(entries.wall[recorded & ~_is_apart(entries, joined)] / 24)
    if bulk is not None and len(days):
        first, last = min(bulk.first, days.min() * 24), max(bulk.last, days.max() * 24 + 24)
        bulk = replace(bulk, first=float(first), last=float(last))
    return replace(checked, **restored), bulk


def _with_stops_apart(
    entries: Entries, joined: Joined, asked: tuple[bool, bool], audit: Audit
) -> Entries:
    """Mark as strays the stops that a silence parts from the log, so the window stays as it is."""
    apart = _is_apart(entries, joined)
    if apart.all() or not apart.any():
        return entries
    is_late = entries.wall > np.nanmedian(entries.wall[~apart])
    apart &= np.where(is_late, not asked[1], not asked[0])
    if not apart.any():
        return entries
    audit.note("recorded-apart", "warning", entries.row[apart].tolist())
    # A meter would bring the silence back as running time.
    meter = None if entries.meter is None else np.where(apart, np.nan, entries.meter)
    stray = apart if entries.stray is None else entries.stray | apart
    return replace(entries, stray=stray, meter=meter)


def with_lone_stop(running: Running, window: Window | None, joined: Joined) -> Running:
    """Return the running time as unknown, if the window is just a study's only recorded stop."""
    if not joined.is_read_from_cells or window is None or any(window.asked):
        return running
    if np.count_nonzero(~np.isnan(running.age)) > 1:
        return running
    unknown = np.full(len(running.ledger.running), np.nan)
    return replace(running, ledger=replace(running.ledger, running=unknown, running_time=unknown))


def _is_apart(entries: Entries, joined: Joined) -> Flags:
    is_apart = np.array([placed.is_apart for placed in joined.stops], bool)
    return np.isin(entries.in_table(np.arange(len(entries))), joined.positions[is_apart])
