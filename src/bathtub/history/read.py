"""Reading a log: the steps from a table to the Log, in order, and then its questions."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Unpack

import numpy as np
import polars as pl

from bathtub.arrays import Flags, Floats
from bathtub.codes import Code
from bathtub.findings import Refusal
from bathtub.history.audit import Audit
from bathtub.history.choices import ReadChoices
from bathtub.history.entries import cells, naming, shapes
from bathtub.history.entries.entries import Entries
from bathtub.history.entries.routine import without_routine
from bathtub.history.events import repeats
from bathtub.history.events.pooling import unmatched_patterns
from bathtub.history.events.stops import Stops, clocked, merge_overlaps
from bathtub.history.log import Log, LogWorkings
from bathtub.history.propose.columns import LogReading, read_roles
from bathtub.history.propose.headers import is_paperwork, is_sure, rules
from bathtub.history.recipe import CANCELLED, FAILURE, NO_STOP, Recipe
from bathtub.history.sources import Selection, Sources, load_sources
from bathtub.history.text.corrections import corrections_of
from bathtub.history.text.free_text import FreeText, read_free_text, with_labels
from bathtub.history.time.ages import Gauge, running_time
from bathtub.history.time.clock import Clock, make_clock, moment_at
from bathtub.history.time.open_hours import doubt_the_calendar
from bathtub.history.time.window import Window, close_open_stops, find_window
from bathtub.questions import Figures, Keywords, Question, answered
from bathtub.results import known, workings
from bathtub.roles.doubts import ask, with_remedies
from bathtub.tables.durations import DISTANCES
from bathtub.tables.read import Input
from bathtub.tables.table import Table
from bathtub.tables.text import fold, label_key, label_keys
from bathtub.tables.vocabulary import language_of

# Under --strict, the findings that mean a row could not be read as it stands.
_STRICT = ("unread-cell", "extra-cells", "end-before-start", "undated-rows", "no-tbf")


def read_log(source: Input | Sequence[Input], **options: Unpack[ReadChoices]) -> Log:
    """Read a failure log from a path, a binary file, a pandas or Polars frame, or several of those.

    A folder stands for the files in it. Where a second reading would change the figures, the log
    has `questions`. Other doubts are its `findings`. What cannot be settled raises a `Refusal`.
    `options` are the keys of the [log] table of a settings file.

    >>> bathtub.read_log("compressor_bcl406.csv").failures
    18
    """
    chosen = Recipe(**options)
    return log_from(load_sources(source, chosen), chosen)


def log_from(sources: Sources, options: Recipe) -> Log:
    def trial(answer: Keywords) -> Figures:
        changed = Recipe(**answered(asdict(options), answer))
        return _figures(_build(sources, changed, Audit(quiet=True)))

    audit, table = Audit(), sources.select(options.sheet).table
    try:
        log = _build(sources, options, audit)
    except Refusal as refusal:
        refusal.file = refusal.file or (None if "option" in refusal.values else table.source.name)
        refusal.values["parts"] = table.parts
        raise with_remedies(refusal, trial) from None
    for finding in log.findings if options.strict else ():
        if finding.code in _STRICT:
            rows, column = finding.rows[:1], finding.values.get("column")
            raise Refusal("strict", file=log.source.name, rows=rows, column=column, finding=finding)
    if not audit.doubts:
        return log
    questions = ask(audit.doubts, _figures(log), trial)
    own = replace(workings(log), settled=_left_open(workings(log).settled, questions))
    return replace(log, questions=questions, _workings=own)


def _figures(log: Log) -> Figures:
    """What a question shows of each of its choices."""
    own = workings(log)
    repairs = own.stops.ttr[~np.isnan(own.stops.ttr)]
    return {
        "assets": len(log.assets),
        "failures": log.failures,
        "downtime": log.downtime_hours,
        **{f"mtbf {u}": own.mtbf if u == log.unit else None for u in ("h", *DISTANCES)},
        "mttr": known(repairs.mean()) if len(repairs) else None,
        "days": own.calendar_hours and own.calendar_hours / 24,
    }


def _build(sources: Sources, options: Recipe, audit: Audit) -> Log:
    clock = make_clock(options.calendar, options.timezone, options.closed)
    selection = sources.select(options.sheet)
    whole = selection.table
    reading = read_roles(whole, options)
    roles, order = reading.roles, reading.order or "dmy"
    audit.doubts += [*selection.doubts, *reading.doubts]
    table, unmatched = naming.filter_rows(whole, options.where)

    text = read_free_text(table, roles, options, corrections_of(options))
    of_columns = {old: new for old, new in options.merge.items() if not (text and text.holds(old))}
    registers = _registers(sources, selection, options)
    entries, amounts = cells.read_entries(
        table, reading, registers, replace(options, merge=of_columns), clock, audit
    )
    entries = cells.without_notes(entries, amounts, table, roles, audit)
    named = np.bincount(entries.asset, minlength=len(entries.asset_names)) > 0
    named[: len(entries.register)] |= options.register is not None
    if (void := entries.kind == CANCELLED).any():
        audit.forget(entries.row[void])
        entries = entries.without(void, "cancelled")
    if not (entries.kind < NO_STOP).any():
        raise Refusal("no-stops")
    if text is not None and ("type" not in roles or options.routine):
        entries = without_routine(entries, text, options.routine, audit)
    if amounts.count is not None:
        entries = cells.one_for_each_failure(entries, amounts.count, roles, audit)
    if "start" in roles and "stop" not in roles and is_sure("order", roles.get("order")):
        entries = repeats.gather_orders(entries)
    entries, window = find_window(entries, options, order, clock, audit)
    entries = repeats.sort_entries(_of_assets(entries, named, options))
    if window is not None:
        entries = close_open_stops(entries, window, audit)
    entries, hours_after = shapes.without_non_stops(entries, audit)
    if not len(entries):
        raise Refusal("empty-window")

    component_tells = is_sure("component", roles.get("component"))
    repeated = repeats.find_repeats(entries, clocked(entries), component_tells, audit)
    paperwork = is_paperwork(roles.get("start"), roles.get("end") or roles.get("end_time"))
    paperwork = paperwork and not reading.checks.confirms_dates(roles)
    separate = paperwork if options.overlaps is None else options.overlaps == "separate"
    stops = merge_overlaps(entries, repeated, window, separate, audit)
    if text is not None:
        labelled = with_labels(stops.members.entries, text, audit)
        stops = replace(stops, members=replace(stops.members, entries=labelled))
    audit.drop_doubts(
        *(["overlaps"] if options.overlaps else []),
        *(["repeats"] if "detail" in roles.chosen or "count" in roles else []),
    )
    by_period = hours_after is not None or ("count" in roles and "start" in roles)
    rows_are = "lives" if "outcome" in roles else "periods" if by_period else "stops"
    gauge = Gauge(
        amounts.clock_unit,
        rows_are,
        hours_after,
        _hours_before_service(stops, window, clock, audit),
    )
    running = running_time(stops, window, gauge, options, audit)
    if window is None and clock.opened is not None and running.unit == "h":
        use = np.full(len(stops.asset_names), clock.opened[-1] / 168)
        running = replace(running, totals=replace(running.totals, use=use))
        audit.note("calendar-without-dates")
    if (
        running.clock == "dates"
        and options.calendar is None
        and options.period is None
        and not audit.quiet
    ):
        doubt_the_calendar(stops, audit)
    if running.clock == "none":
        audit.note("no-clock", "warning")
    _flag_stops(stops, "outcome" in roles, audit)
    if unused := unmatched_patterns(options.family, stops.asset_names):
        audit.note("option-unused", "warning", options=[f"--family {own}" for own in unused])
    _note_unused(options, reading, unmatched, text, audit)

    entries = stops.members.entries
    columns = {role: roles.header(role) for role in rules() if role in roles}
    units = {**amounts.units, **options.units}
    findings = (*table.findings, *reading.findings, *audit.findings(entries.asset_names))
    if table.parts:
        findings = tuple(replace(f, values={**f.values, "parts": table.parts}) for f in findings)
        audit.doubts = [replace(d, values={**d.values, "parts": table.parts}) for d in audit.doubts]
    return Log(
        source=table.source,
        rows=len(whole) - sum(len(entries.set_aside.get(r, ())) for r in ("note", "sum")),
        assets=entries.asset_names,
        columns=columns,
        clock=running.clock,
        unit=running.unit,
        first=_extreme(np.fmin, entries, entries.restart_wall),
        last=_extreme(np.fmax, entries, entries.end_wall),
        language=language_of(table.headers),
        set_aside={reason: rows for reason, rows in entries.set_aside.items() if rows},
        parts=table.parts,
        findings=findings,
        questions=(),
        _workings=LogWorkings(
            asked=options,
            settled=replace(
                options, columns={**options.columns, **columns}, units=units, dates=reading.order
            ),
            files=tuple(dict.fromkeys(own.source.name for own in sources.tables)),
            units=units,
            headers=table.headers,
            window=(moment_at(window.wall_start), moment_at(window.wall_end)) if window else None,
            unrecorded_hours=window.wall_end - window.wall_recorded
            if window and running.rows_are == "stops"
            else 0.0,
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


def _registers(sources: Sources, selection: Selection, options: Recipe) -> Sequence[Table]:
    if options.register is None:
        return selection.others
    if sources.register is not None or not options.register:
        return [sources.register] if sources.register and options.register else []
    labels = {table.source.sheet or table.source.name: table for table in selection.others}
    found = [table for label, table in labels.items() if fold(label) == fold(options.register)]
    if not found:
        raise Refusal(
            "bad-choice", option="--register", value=options.register, choices=[*labels, "FILE"]
        )
    return found


def _extreme(which: np.ufunc, entries: Entries, other: Floats | None) -> dt.datetime | None:
    wall = entries.wall if other is None else which(entries.wall, other)
    hours = which.reduce(wall if entries.stray is None else np.where(entries.stray, np.nan, wall))
    return None if np.isnan(hours) else moment_at(float(hours))


def _of_assets(entries: Entries, named: Flags, options: Recipe) -> Entries:
    """Narrow to --asset, among those that a stop has `named`, rather than a note or a total.

    An asset whose stops all lie outside the window stays: it ran well.
    """
    names, kept = entries.asset_names, named
    if options.assets:
        codes = [entries.register[n].code if n in entries.register else n for n in names]
        keys = np.array([label_keys(pl.Series(own)).to_list() for own in (names, codes)])
        for name in options.assets:
            if label_key(name) not in keys:
                raise Refusal("no-such-asset", asset=name, assets=names)
        kept = named & np.isin(keys, [label_key(name) for name in options.assets]).any(axis=0)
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


def _note_unused(
    options: Recipe,
    reading: LogReading,
    unmatched: list[str],
    text: FreeText | None,
    audit: Audit,
) -> None:
    unused = [f"--where {condition}" for condition in unmatched]
    unused += [f"--unit {r}={unit}" for r, unit in options.units.items() if r not in reading.roles]
    if options.zero and not {"downtime", "ttr", "end", "end_time"} & reading.roles.columns.keys():
        unused.append(f"--zero {options.zero}")
    if "start" not in reading.roles:
        unused += [f"--closed {days}" for days in options.closed]
        of_dates = {"--dates": options.dates, "--timezone": options.timezone}
        unused += [f"{flag} {value}" for flag, value in of_dates.items() if value]
    for role, rules_given in (("component", options.component_of), ("mode", options.mode_of)):
        matched = text.matched_words(role) if text else ()
        unused += [f"--{role}-of {a}={b}" for a, b in rules_given.items() if a not in matched]
    if text is None:
        read = options.free_text if options.free_text == "read" else None
        of_text = {
            "--wordings": options.wordings,
            "--routine": options.routine,
            "--free-text": read,
        }
        unused += [f"{flag} {value}" for flag, value in of_text.items() if value]
    if unused:
        audit.note("option-unused", "warning", options=unused)


def _left_open(settled: Recipe, questions: tuple[Question, ...]) -> Recipe:
    """Saved settings must not answer an open question with our own guess."""
    keywords = asdict(settled)
    for question in questions:
        for name, value in question.choices[0].keywords.items():
            if isinstance(value, dict):
                keywords[name] = {k: v for k, v in keywords[name].items() if k not in value}
            else:
                keywords[name] = None
    return Recipe(**keywords)
