"""Following a recipe: the steps from the sheets of a log to the Log, in order. None guesses."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Floats
from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding, Refusal
from bathtub.core.proposals import ReadingState
from bathtub.history import shaping
from bathtub.history.audit import Audit
from bathtub.history.entries import kinds, naming, read_entries, row_shapes
from bathtub.history.entries.amounts import Amounts
from bathtub.history.entries.daily_rows import join_daily_rows
from bathtub.history.entries.entries import Entries
from bathtub.history.entries.register import label_of
from bathtub.history.entries.routine import without_routine
from bathtub.history.entries.shared_rows import shared_rows
from bathtub.history.events import repeats
from bathtub.history.events.stops import Stops, clocked, merge_overlaps
from bathtub.history.log import Log, LogWorkings
from bathtub.history.log_roles import SIDE_ROLES, declared_roles
from bathtub.history.recipe import CANCELLED, FAILURE, NO_STOP, Recipe
from bathtub.history.sources import Sources
from bathtub.history.text.free_text import FreeText, read_free_text, with_labels
from bathtub.history.text.text_corrections import corrections_of
from bathtub.history.time.ages import Gauge, Running, running_time
from bathtub.history.time.clock import Clock, make_clock, moment_at
from bathtub.history.time.date_range import between_dates
from bathtub.history.time.hours_run import read_hours_run
from bathtub.history.time.open_orders import end_open_orders
from bathtub.history.time.outliers import without_slips
from bathtub.history.time.window import Window, asked_dates, close_open_stops, find_window
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.text import fold, label_key, label_keys
from bathtub.tables.header_words import language_of
from bathtub.tables.reshaping.joining import join
from bathtub.tables.table import Table


@dataclass(frozen=True, slots=True, eq=False)
class _Run:
    """What every step works from. `table` holds the rows that the recipe keeps."""

    sources: Sources
    recipe: Recipe
    table: Table
    roles: Assigned
    clock: Clock
    audit: Audit


def apply(sources: Sources, recipe: Recipe, audit: Audit) -> Log:
    """The log that a recipe gives. It has no question yet: its doubts are left in `audit`."""
    clock = make_clock(recipe.calendar, recipe.timezone, recipe.closed)
    whole = _without_shared_rows(sources, shaping.shaped_table(sources, recipe).table, recipe)
    roles = shaping.roles_in(whole, recipe)
    table, unmatched = shaping.filtered_table(sources, whole, recipe)
    if unmatched:
        audit.note("option-unused", "warning", options=[f"--where {text}" for text in unmatched])
    run = _Run(sources, recipe, table, roles, clock, audit)

    text = read_free_text(table, roles, corrections_of(recipe))
    entries, amounts, named = _entries(run, text)
    entries, window = _in_window(run, entries, named)
    entries, hours_after = row_shapes.without_non_stops(entries, audit)
    if not len(entries):
        raise Refusal("empty-window")
    stops = _stops(run, entries, window, text)
    stops, running = _running_time(run, stops, window, amounts.clock_unit, hours_after)
    _flag_stops(stops, "outcome" in roles, audit)
    return _log(run, len(whole), stops, window, running, text)


def _without_shared_rows(sources: Sources, table: Table, recipe: Recipe) -> Table:
    def work() -> Table:
        shared = shared_rows(table, shaping.roles_in(table, recipe), recipe.dates or "dmy")
        if not shared.any():
            return table
        findings = (*table.findings, Finding("shared-rows", "info", rows=table.rows_where(shared)))
        return replace(table.without(pl.Series(shared), "shared"), findings=findings)

    if not table.parts:
        return table
    keys = ("asset", "order", "start", "start_time", "downtime", "ttr", "tbf")
    return sources.once(("unshared", table, recipe.dates, *map(recipe.columns.get, keys)), work)


def _entries(run: _Run, text: FreeText | None) -> tuple[Entries, Amounts, Flags]:
    """An entry for each failure or other stop. The flags mark the assets that some row names."""
    recipe, table, roles, audit = run.recipe, run.table, run.roles, run.audit
    of_columns = {old: new for old, new in recipe.merge.items() if not (text and text.holds(old))}
    entries, amounts = read_entries.read_entries(
        table, roles, _register_sheet(run), replace(recipe, merge=of_columns), run.clock, audit
    )
    entries = read_entries.without_notes(entries, amounts, table, roles, audit)
    named = np.bincount(entries.asset, minlength=len(entries.asset_names)) > 0
    named[: len(entries.register)] = True
    if (void := entries.kind == CANCELLED).any():
        audit.forget(entries.row[void])
        entries = entries.without(void, "cancelled")
    if not (entries.kind < NO_STOP).any():
        raise Refusal("no-stops")
    if text is not None and ("type" not in roles or recipe.routine):
        by_words = kinds.kinds_by_words(table, recipe.kind_of)
        settled = by_words[entries.in_table(np.arange(len(entries)))] != kinds.UNSTATED
        entries = without_routine(entries, text, recipe.routine, settled, audit)
    if recipe.daily_rows == "join":
        entries = join_daily_rows(entries, amounts.count, audit)
    if amounts.count is not None:
        entries = read_entries.one_for_each_failure(entries, amounts.count, roles, audit)
    if {"start", "order"} <= roles.columns.keys() and "stop" not in roles:
        entries = repeats.gather_orders(entries)
    return entries, amounts, named


def _register_sheet(run: _Run) -> Table | None:
    name, sources = run.recipe.register, run.sources
    if not name or sources.register is not None:
        return sources.register if name else None
    chosen = shaping.chosen_sheets(sources, run.recipe)
    others = {label_of(table): table for table in sources.tables if table not in chosen}
    for label, table in others.items():
        if fold(label) == fold(name):
            return table
    raise Refusal("bad-choice", option="--register", value=name, choices=[*others, "FILE"])


def _in_window(run: _Run, entries: Entries, named: Flags) -> tuple[Entries, Window | None]:
    """The sorted entries of the assets and dates that are asked for.

    Slips and open orders are put right on the whole log first, so that any part agrees with it.
    """
    recipe, audit, bulk = run.recipe, run.audit, None
    if recipe.outliers != "keep":
        first, last = asked_dates(recipe)
        entries, bulk = without_slips(entries, (first is not None, last is not None), audit)
    if recipe.outliers is not None:
        audit.drop_doubts("long-stop", "stray-dates")
    entries = repeats.sort_entries(entries)
    if (recipe.open_orders or recipe.outliers) != "keep":
        entries = end_open_orders(entries, audit)
    window = find_window(entries, bulk, recipe, run.clock, audit)
    entries = _of_assets(entries, named, recipe)
    if window is None:
        return entries, None
    if any(window.asked):
        stopping, whole = np.flatnonzero(entries.kind < NO_STOP), None
        if len(stopping) and entries.tbf is None and entries.copy is None:
            whole = _merged(run, entries.take(stopping), None, Audit(quiet=True))
        entries = between_dates(entries, whole, window, audit)
    return close_open_stops(entries, window, audit), window


def _merged(run: _Run, entries: Entries, window: Window | None, audit: Audit) -> Stops:
    component_tells = run.roles.get("component") not in run.roles.columns.get("detail", ())
    repeated = repeats.find_repeats(entries, clocked(entries), component_tells, audit)
    return merge_overlaps(entries, repeated, window, run.recipe.overlaps == "separate", audit)


def _stops(run: _Run, entries: Entries, window: Window | None, text: FreeText | None) -> Stops:
    if run.recipe.minor:
        entries = _without_minor_stops(_merged(run, entries, None, Audit(quiet=True)), run)
    stops = _merged(run, entries, window, run.audit)
    if "count" in run.roles:
        run.audit.drop_doubts("repeats")
    if text is None:
        return stops
    labelled = with_labels(stops.members.entries, text, run.audit)
    return replace(stops, members=replace(stops.members, entries=labelled))


def _without_minor_stops(stops: Stops, run: _Run) -> Entries:
    """As in OEE, a minor stop is a loss of speed: its minutes count as running time."""
    entries, minutes = stops.members.entries, run.recipe.minor or 0
    minor = (stops.kind == FAILURE) & (stops.measured_hours * 60 < minutes - 1e-6)
    minor &= np.bincount(stops.number)[stops.number] == 1  # Not those inside planned work.
    if minor.all():
        raise Refusal("no-stops")
    rows = minor[stops.members.stop]
    run.audit.forget(entries.row[rows])
    hours = float(stops.hours[minor].sum())
    run.audit.note("minor-stops", count=int(minor.sum()), hours=hours, minutes=minutes)
    if entries.tbf is not None:
        # Their running time goes to the next stop.
        entries = replace(entries, kind=np.where(rows, NO_STOP, entries.kind))
        return row_shapes.without_non_stops(entries, Audit(quiet=True), "minor")[0]
    return repeats.sort_entries(entries.without(rows, "minor"))


def _running_time(
    run: _Run, stops: Stops, window: Window | None, unit: str, hours_after: Floats | None
) -> tuple[Stops, Running]:
    recipe, roles, audit = run.recipe, run.roles, run.audit
    if sheets := shaping.hours_run_sheets(run.sources, recipe):
        if window is None:
            raise Refusal("needs-dates")
        sheet = join(sheets, run.sources.name) if sheets[1:] else sheets[0]
        hours = read_hours_run(sheet, stops, window, recipe, audit)
        stops, hours_after, unit = replace(stops, tbf=hours.before), hours.after_last, "h"
    by_period = hours_after is not None or ("count" in roles and "start" in roles)
    rows_are = "lives" if "outcome" in roles else "periods" if by_period else "stops"
    gauge = Gauge(
        unit, rows_are, hours_after, _hours_before_service(stops, window, run.clock, audit)
    )
    running = running_time(stops, window, gauge, recipe, audit)
    if window is None and run.clock.opened is not None and running.unit == "h":
        use = np.full(len(stops.asset_names), run.clock.opened[-1] / 168)
        running = replace(running, totals=replace(running.totals, use=use))
        audit.note("calendar-without-dates")
    if running.clock == "none":
        audit.note("no-clock", "warning")
    return stops, running


def _log(
    run: _Run,
    rows: int,
    stops: Stops,
    window: Window | None,
    running: Running,
    text: FreeText | None,
) -> Log:
    table, roles, entries = run.table, run.roles, stops.members.entries
    set_aside = {reason: numbers for reason, numbers in entries.set_aside.items() if numbers}
    if entries.line is not None:
        # A row that made several lines is set aside only if all of them are.
        used = set(entries.row.tolist())
        set_aside = {reason: tuple(sorted({*own} - used)) for reason, own in set_aside.items()}
    return Log(
        source=table.source,
        rows=rows - sum(len(entries.set_aside.get(reason, ())) for reason in ("note", "sum")),
        assets=entries.asset_names,
        columns={
            role: roles.header(role)
            for role in declared_roles()
            if role in roles and role not in SIDE_ROLES
        },
        clock=running.clock,
        unit=running.unit,
        first=_extreme(np.fmin, entries, entries.restart_wall),
        last=_extreme(np.fmax, entries, entries.end_wall),
        language=language_of(table.headers),
        set_aside={reason: numbers for reason, numbers in set_aside.items() if numbers},
        parts=table.parts,
        findings=(*table.findings, *run.audit.findings(entries.asset_names)),
        questions=(),
        reading=ReadingState("confirmed"),
        _workings=LogWorkings(
            asked=run.recipe,
            recipe=run.recipe,
            whole=run.recipe,
            settled=run.recipe,
            files=tuple(dict.fromkeys(own.source.name for own in run.sources.tables)),
            headers=table.headers,
            window=(moment_at(window.wall_start), moment_at(window.wall_end)) if window else None,
            unrecorded_hours=window.wall_end - window.wall_recorded
            if window and running.rows_are == "stops"
            else 0.0,
            last_row=moment_at(window.wall_last_row) if window else None,
            stops=stops,
            running=running,
            text=text,
        ),
    )


def _hours_before_service(
    stops: Stops, window: Window | None, clock: Clock, audit: Audit
) -> Floats | None:
    """How much of the window had gone by when each asset entered service."""
    register = stops.members.entries.register
    dates = [register[name].in_service if name in register else None for name in stops.asset_names]
    if window is None or not any(dates):
        return None
    since = np.array(dates, float)
    too_early = stops.wall < since[stops.asset]
    audit.flag("before-service", stops, too_early)
    since[stops.asset[too_early]] = np.nan
    late = clock.hours(np.nan_to_num(since)) - clock.hours(np.array([window.wall_start]))
    return np.where(np.isnan(since), 0.0, np.clip(late, 0, window.end - window.start))


def _extreme(which: np.ufunc, entries: Entries, other: Floats | None) -> dt.datetime | None:
    wall = entries.wall if other is None else which(entries.wall, other)
    hours = which.reduce(wall if entries.stray is None else np.where(entries.stray, np.nan, wall))
    return None if np.isnan(hours) else moment_at(float(hours))


def _of_assets(entries: Entries, named: Flags, recipe: Recipe) -> Entries:
    """Narrow to --asset, among those that a stop has `named`, rather than a note or a total.

    An asset whose stops all lie outside the window stays: it ran well.
    """
    names, kept = entries.asset_names, named
    if recipe.assets:
        codes = [entries.register[n].code if n in entries.register else n for n in names]
        keys = np.array([label_keys(pl.Series(own)).to_list() for own in (names, codes)])
        for name in recipe.assets:
            if label_key(name) not in keys:
                raise Refusal("no-such-asset", asset=name, assets=names)
        kept = named & np.isin(keys, [label_key(name) for name in recipe.assets]).any(axis=0)
        entries = entries.without(~kept[entries.asset], "other-asset")
        if not len(entries):
            raise Refusal("empty-window")
    if kept.all():
        return entries
    return replace(
        entries,
        asset=(np.cumsum(kept) - 1)[entries.asset],
        asset_names=tuple(name for name, keep in zip(names, kept, strict=True) if keep),
    )


def _flag_stops(stops: Stops, lives: bool, audit: Audit) -> None:
    entries = stops.members.entries
    audit.flag("not-failures", entries, (entries.kind != FAILURE) & (not lives), "info")
    if entries.asset_names[-1] == naming.UNNAMED:
        audit.flag("no-asset", entries, entries.asset == len(entries.asset_names) - 1)
    unknown = np.isnan(stops.hours)
    if unknown.any() and not unknown.all():
        told: tuple[Code, ...] = (
            "unread-cell",
            "open-stop",
            "zero-duration",
            "end-before-start",
            "false-length",
            "not-stopped",
        )
        audit.flag("no-duration", stops, unknown & ~audit.flagged(stops, told), "info")
