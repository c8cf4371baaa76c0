"""Follow a recipe: the steps from the sheets of a log to the Log, in order. No step guesses."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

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
from bathtub.history.entries.register import label_of, named_assets
from bathtub.history.entries.routine import without_routine
from bathtub.history.entries.shared_rows import LABEL_ROLES, shared_rows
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
from bathtub.history.time.service import (
    costs_per_hour,
    hours_before_service,
    leaving_times,
    report_unknown_machines,
)
from bathtub.history.time.window import (
    Window,
    asked_dates,
    close_open_stops,
    extreme_date,
    find_window,
)
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.text import fold
from bathtub.tables.header_words import language_of
from bathtub.tables.reshaping.joining import join
from bathtub.tables.table import Table

# Few logs have recorded stops, so the code for those is imported only where one has.
if TYPE_CHECKING:
    from bathtub.history.recorded.recorded_rows import Joined

# A stop of exactly --minor minutes must not become minor through a floating-point error.
_ROUNDING_MINUTES = 1e-6
# Opening hours repeat each week.
_HOURS_IN_A_WEEK = 168


@dataclass(frozen=True, slots=True, eq=False)
class _Run:
    """The inputs that every step shares. `table` holds the rows that the recipe keeps."""

    sources: Sources
    recipe: Recipe
    table: Table
    roles: Assigned
    clock: Clock
    audit: Audit
    joined: "Joined | None"  # where the recorded stops are in `table`, if there are any


def apply(sources: Sources, recipe: Recipe, audit: Audit) -> Log:
    """Return the log that a recipe gives. It has no questions yet: its doubts are in `audit`."""
    clock = make_clock(recipe.calendar, recipe.timezone, recipe.closed)
    unfiltered = _without_shared_rows(sources, shaping.shaped_table(sources, recipe).table, recipe)
    roles = shaping.roles_in(unfiltered, recipe)
    table, unmatched = shaping.filtered_table(sources, unfiltered, recipe)
    if unmatched:
        audit.note("option-unused", "warning", options=[f"--where {text}" for text in unmatched])
    rows, corrections, joined = len(unfiltered), corrections_of(recipe), None
    if recorded := sources.recorded:
        from bathtub.history.recorded.recorded_rows import join_recorded

        joined = join_recorded(table, roles, recorded)
        rows += len(joined.table) - len(table)
        corrections = joined.with_components(corrections)
        # Under a filter, the roles stay those of the whole table, as with no recorded stop.
        roles = shaping.roles_in(joined.table, recipe) if table is unfiltered else roles
        table = joined.table
    run = _Run(sources, recipe, table, roles, clock, audit, joined)

    text = read_free_text(table, roles, corrections)
    if "system" in roles and not (text and text.system):
        audit.note("system-unused", "warning", column=roles.header("system"))
    entries, amounts, is_real_asset = _entries(run, text)
    entries, window = _in_window(run, entries, is_real_asset)
    entries, hours_after = row_shapes.without_non_stops(entries, audit)
    if not len(entries):
        raise Refusal("empty-window")
    stops = _stops(run, entries, window, text)
    stops, running = _running_time(run, stops, window, amounts.clock_unit, hours_after)
    if joined:
        from bathtub.history.recorded import recorded_entries

        running = recorded_entries.with_lone_stop(running, window, joined)
    _flag_stops(stops, "outcome" in roles, audit)
    return _log(run, rows, stops, window, running, text)


def _without_shared_rows(sources: Sources, table: Table, recipe: Recipe) -> Table:
    """Return the table with only one copy of each row that several exports hold."""

    def work() -> Table:
        shared = shared_rows(table, shaping.roles_in(table, recipe), recipe.dates or "dmy")
        if not shared.any():
            return table
        findings = (*table.findings, Finding("shared-rows", "info", rows=table.rows_where(shared)))
        return replace(table.without(pl.Series(shared), "shared"), findings=findings)

    if not table.parts:
        return table
    keys = ("asset", "order", "start", "start_time", "downtime", "ttr", "tbf", *LABEL_ROLES)
    return sources.once(("unshared", table, recipe.dates, *map(recipe.columns.get, keys)), work)


def _entries(run: _Run, text: FreeText | None) -> tuple[Entries, Amounts, Flags]:
    """Return an entry for each failure or other stop, the table's amounts, and a flag per asset.

    The flag is set for an asset that a stop or the register names. It is clear for a name that
    comes only from a note or a total.
    """
    recipe, table, roles, audit = run.recipe, run.table, run.roles, run.audit
    column_merges = {
        old: new for old, new in recipe.merge.items() if not (text and text.holds(old))
    }
    entries, amounts = read_entries.read_entries(
        table, roles, _register_sheet(run), replace(recipe, merge=column_merges), run.clock, audit
    )
    if joined := run.joined:
        from bathtub.history.recorded import recorded_entries

        entries = recorded_entries.with_recorded_figures(entries, joined, roles, run.clock, audit)
        entries = recorded_entries.without_notes(entries, amounts, joined, roles, audit)
    else:
        entries = read_entries.without_notes(entries, amounts, table, roles, audit)
    is_real_asset = np.bincount(entries.asset, minlength=len(entries.asset_names)) > 0
    is_real_asset[: len(entries.register)] = True
    if (cancelled := entries.kind == CANCELLED).any():
        audit.forget(entries.row[cancelled])
        entries = entries.without(cancelled, "cancelled")
    if not (entries.kind < NO_STOP).any():
        raise Refusal("no-stops")
    if text is not None and ("type" not in roles or recipe.routine):
        by_words = kinds.kinds_by_words(table, recipe.kind_of)
        settled = by_words[entries.in_table(np.arange(len(entries)))] != kinds.UNSTATED
        settled |= recorded_entries.is_recorded(entries, joined) if joined else False
        entries = without_routine(entries, text, recipe.routine, settled, audit)
    if recipe.daily_rows == "join":
        entries = join_daily_rows(entries, amounts.count, audit)
    if amounts.count is not None:
        entries = read_entries.one_for_each_failure(entries, amounts.count, roles, audit)
    if {"start", "order"} <= roles.columns.keys() and "stop" not in roles:
        entries = repeats.gather_orders(entries)
    return entries, amounts, is_real_asset


def _register_sheet(run: _Run) -> Table | None:
    """Return the table that --register names, a sheet or a file, or None without that option."""
    name, sources = run.recipe.register, run.sources
    if not name or sources.register is not None:
        return sources.register if name else None
    chosen = shaping.chosen_sheets(sources, run.recipe)
    others = {label_of(table): table for table in sources.tables if table not in chosen}
    for label, table in others.items():
        if fold(label) == fold(name):
            return table
    raise Refusal("bad-choice", option="--register", value=name, choices=[*others, "FILE"])


def _in_window(run: _Run, entries: Entries, is_real_asset: Flags) -> tuple[Entries, Window | None]:
    """Return the sorted entries of the assets and dates asked for, and the window if any.

    Typing slips and open orders are corrected on the whole log first, so that any part of the log
    agrees with the whole.
    """
    recipe, audit = run.recipe, run.audit
    first, last = asked_dates(recipe)
    asked, bulk = (first is not None, last is not None), None
    if run.joined:
        from bathtub.history.recorded import recorded_entries

        entries, bulk = recorded_entries.with_strays(entries, run.joined, asked, recipe, audit)
    elif recipe.outliers != "keep":
        entries, bulk = without_slips(entries, asked, audit)
    if recipe.outliers is not None:
        audit.drop_doubts("long-stop", "stray-dates")
    entries = repeats.sort_entries(entries)
    if (recipe.open_orders or recipe.outliers) != "keep":
        entries = end_open_orders(entries, audit)
    window = find_window(entries, bulk, recipe, run.clock, audit)
    report_unknown_machines(entries, recipe, audit)
    entries = _keep_asked_assets(entries, is_real_asset, recipe)
    if window is None:
        return entries, None
    if any(window.asked):
        stopping = np.flatnonzero(entries.kind < NO_STOP)
        whole_stops = None
        if len(stopping) and entries.tbf is None and entries.copy is None:
            whole_stops = _merged(run, entries.take(stopping), None, Audit(quiet=True))
        entries = between_dates(entries, whole_stops, window, audit)
    return close_open_stops(entries, window, audit), window


def _merged(run: _Run, entries: Entries, window: Window | None, audit: Audit) -> Stops:
    """Return the stops that the entries make, once repeated and overlapping rows are merged."""
    detail_columns = run.roles.columns.get("detail", ())
    component_tells_stops_apart = run.roles.get("component") not in detail_columns
    repeated = repeats.find_repeats(entries, clocked(entries), component_tells_stops_apart, audit)
    return merge_overlaps(entries, repeated, window, run.recipe.overlaps == "separate", audit)


def _stops(run: _Run, entries: Entries, window: Window | None, text: FreeText | None) -> Stops:
    """Return the merged stops, without the minor ones, and with the labels drawn from free text."""
    if run.recipe.minor:
        entries = _without_minor_stops(_merged(run, entries, None, Audit(quiet=True)), run)
    stops = _merged(run, entries, window, run.audit)
    if "count" in run.roles:
        run.audit.drop_doubts("repeats", "copies")
    if text is None:
        return stops
    labelled = with_labels(stops.members.entries, text, run.audit)
    return replace(stops, members=replace(stops.members, entries=labelled))


def _without_minor_stops(stops: Stops, run: _Run) -> Entries:
    """Return the entries without those of the failures that are shorter than --minor.

    As in OEE, a minor stop is a loss of speed: its minutes count as running time.
    """
    entries, minutes = stops.members.entries, run.recipe.minor or 0
    minor = (stops.kind == FAILURE) & (stops.measured_hours * 60 < minutes - _ROUNDING_MINUTES)
    minor &= np.bincount(stops.number)[stops.number] == 1  # Not those inside planned work.
    if minor.all():
        raise Refusal("no-stops")
    of_minor_stop = minor[stops.members.stop]
    run.audit.forget(entries.row[of_minor_stop])
    hours = float(stops.hours[minor].sum())
    run.audit.note("minor-stops", count=int(minor.sum()), hours=hours, minutes=minutes)
    if entries.tbf is not None:
        # Their running time goes to the next stop.
        entries = replace(entries, kind=np.where(of_minor_stop, NO_STOP, entries.kind))
        return row_shapes.without_non_stops(entries, Audit(quiet=True), "minor")[0]
    return repeats.sort_entries(entries.without(of_minor_stop, "minor"))


def _running_time(
    run: _Run, stops: Stops, window: Window | None, unit: str, hours_after: Floats | None
) -> tuple[Stops, Running]:
    """Return the stops and their running time. A sheet of hours run gives the stops their TBF.

    `unit` is that of the running time. `hours_after` is what each asset ran after its last stop,
    where the log says so.
    """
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
        unit, rows_are, hours_after, hours_before_service(stops, window, run.clock, audit)
    )
    running = running_time(stops, window, gauge, recipe, audit)
    if window is None and run.clock.opened is not None and running.unit == "h":
        use = np.full(len(stops.asset_names), run.clock.opened[-1] / _HOURS_IN_A_WEEK)
        running = replace(running, totals=replace(running.totals, use=use))
        if recipe.calendar is not None:
            audit.note("calendar-without-dates")
    if window is None and recipe.closed:
        audit.note("closed-without-dates")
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
    """Build the Log from the results of the steps. `rows` counts the rows before any filter."""
    table, roles, entries = run.table, run.roles, stops.members.entries
    set_aside = {reason: numbers for reason, numbers in entries.set_aside.items() if numbers}
    if entries.line is not None:
        # A row that made several lines is set aside only if all of them are.
        used = set(entries.row.tolist())
        set_aside = {
            reason: tuple(sorted({*numbers} - used)) for reason, numbers in set_aside.items()
        }
    unrecorded_hours = 0.0
    if window and running.rows_are == "stops":
        unrecorded_hours = window.wall_end - window.wall_recorded
    gone_at = leaving_times(stops, window, running.totals.left > 0, run.recipe, run.audit)
    prices = costs_per_hour(stops, running.ledger.failure, run.recipe, run.audit)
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
        first=extreme_date(np.fmin, entries, entries.restart_wall),
        last=extreme_date(np.fmax, entries, entries.end_wall),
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
            files=tuple(dict.fromkeys(sheet.source.name for sheet in run.sources.tables)),
            headers=table.typed_headers,
            window=(moment_at(window.wall_start), moment_at(window.wall_end)) if window else None,
            unrecorded_hours=unrecorded_hours,
            last_row=moment_at(window.wall_last_row) if window else None,
            stops=stops,
            running=running,
            text=text,
            gone_at=gone_at,
            cost_per_hour=prices,
            recorded_in=run.sources.recorded.source if run.sources.recorded else None,
        ),
    )


def _keep_asked_assets(entries: Entries, is_real_asset: Flags, recipe: Recipe) -> Entries:
    """Return the entries of the assets that --asset names, or else of all real assets.

    `is_real_asset` is false for a name that comes only from a note or a total. An asset whose stops
    all lie outside the window stays: it ran well.
    """
    names, is_kept = entries.asset_names, is_real_asset
    if recipe.assets:
        is_asked, unknown_names = named_assets(names, entries.register, recipe.assets)
        if unknown_names:
            raise Refusal("no-such-asset", asset=unknown_names[0], assets=names)
        is_kept = is_real_asset & is_asked
        entries = entries.without(~is_kept[entries.asset], "other-asset")
        if not len(entries):
            raise Refusal("empty-window")
    if is_kept.all():
        return entries
    return replace(
        entries,
        asset=(np.cumsum(is_kept) - 1)[entries.asset],
        asset_names=tuple(name for name, keep in zip(names, is_kept, strict=True) if keep),
    )


def _flag_stops(stops: Stops, rows_are_lives: bool, audit: Audit) -> None:
    """Add findings for the rows that are no failures, name no asset, or have no duration."""
    entries = stops.members.entries
    audit.flag("not-failures", entries, (entries.kind != FAILURE) & (not rows_are_lives), "info")
    if entries.asset_names[-1] == naming.UNNAMED:
        audit.flag("no-asset", entries, entries.asset == len(entries.asset_names) - 1)
    unknown = np.isnan(stops.hours)
    if unknown.any() and not unknown.all():
        already_explained: tuple[Code, ...] = (
            "unread-cell",
            "open-stop",
            "zero-duration",
            "end-before-start",
            "false-length",
            "not-stopped",
        )
        audit.flag("no-duration", stops, unknown & ~audit.flagged(stops, already_explained), "info")
