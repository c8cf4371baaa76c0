"""Running time: each asset's age at each of its stops, and its totals over the window."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import (
    Array,
    Flags,
    Floats,
    Indices,
    or_zero,
    ratio,
    run_heads,
    run_maxima,
    run_sums,
    starts_of,
)
from bathtub.core.findings import Refusal
from bathtub.core.ledger import Ledger, add_known, sum_failures
from bathtub.history.audit import Audit
from bathtub.history.events.stops import Stops
from bathtub.history.recipe import EXTERNAL, FAILURE, PLANNED, Recipe
from bathtub.history.time.grain import Grain, grain_of, spread_of
from bathtub.history.time.meters import MOST_IN_AN_HOUR, meter_gaps
from bathtub.history.time.presence import absences
from bathtub.history.time.window import Window

_LONG_GAP = 30 * 24
_FEWEST_SORTED = 6


@dataclass(frozen=True, slots=True, eq=False)
class Totals:
    """Arrays have shape (assets,), and are NaN where unknown."""

    logged_downtime: Floats  # all stops, with their hours outside a window that the log sets
    reached: Floats  # the age at the end of the window, in the unit of the clock
    ordered: Flags  # whether the order of its failures in time is known
    use: Floats  # running hours for each hour of the calendar
    came: Floats  # the share of the window that had gone by when it came
    left: Floats  # and the share that remained when it left


@dataclass(frozen=True, slots=True, eq=False)
class Gauge:
    """How a log measures use. Arrays have shape (assets,).

    `unit` is h or a distance. `rows_are` stops, periods such as shifts, or separate lives.
    """

    unit: str
    rows_are: str
    after_last_stop: Floats | None
    before_service: Floats | None


@dataclass(frozen=True, slots=True, eq=False)
class Running:
    """`clock` says what measures running time: tbf, meter, dates, period, or none.

    `age` and `counted` have shape (stops,): a stop's running time since the window opened, and
    whether it enters the rate. `spread` is what to add to the ages for a life law, if anything.
    `grain` is the period that the dates stand for, if it is longer than a day.
    `ledger` has a cell for each asset.
    """

    clock: str
    unit: str
    rows_are: str
    age: Floats
    counted: Flags
    spread: Floats | None
    grain: Grain | None
    totals: Totals
    ledger: Ledger


@dataclass(frozen=True, slots=True, eq=False)
class _Ages:
    """What one kind of clock gives. `hours` is each asset's running time and downtime together."""

    age: Floats
    counted: Flags
    hours: Floats
    reached: Floats
    ordered: Flags


def running_time(
    stops: Stops, window: Window | None, gauge: Gauge, options: Recipe, audit: Audit
) -> Running:
    asset, period = stops.asset, options.period
    sizes = np.bincount(asset, minlength=len(stops.asset_names))
    downtime = run_sums(_hours_in_window(stops), sizes)
    failure, unit = stops.failed, "h"
    late = early = came = left = np.zeros(len(sizes))
    if stops.tbf is not None and (stops.tbf > 0).any():
        audit.flag("no-tbf", stops, np.isnan(stops.tbf) & failure)
        ordered = np.full(len(sizes), gauge.rows_are != "lives")
        if gauge.rows_are == "stops":
            ordered = ~_audit_tbf(stops, stops.tbf, sizes, gauge.unit, audit)
        clock, unit = "tbf", gauge.unit
        ages = _from_gaps(stops, stops.tbf, ordered, downtime, window, gauge, period)
    elif stops.meter is not None and (stops.meter > 0).any():
        gaps = meter_gaps(stops, stops.meter, options.new_at_start, gauge.unit, audit)
        clock, unit = "meter", gauge.unit
        ages = _from_gaps(stops, gaps, np.ones(len(sizes), bool), downtime, window, gauge, period)
    elif window is not None:
        if options.presence != "always" and period is None:
            late, early = absences(stops, window, bool(options.assets), audit)
        opens_watch = late > 0
        if gauge.before_service is not None:
            opens_watch &= gauge.before_service == 0
            late = np.where(opens_watch, late, gauge.before_service)
        ages = _from_dates(stops, window, downtime, (late, early), period, audit)
        if opens_watch.any():
            ages.counted[opens_watch[asset] & (stops.at - window.start <= late[asset] + 1e-6)] = (
                False
            )
        clock = "dates"
        came, left = np.array([late, early]) / (window.end - window.start or 1.0)
    else:
        unknown = np.full(len(sizes), np.nan)
        hours, never = np.full(len(sizes), period or np.nan), np.zeros(len(sizes), bool)
        clock = "period" if period else "none"
        ages = _Ages(np.full(len(stops), np.nan), failure, hours, unknown, never)

    too_long = downtime > ages.hours * (1 + 1e-9) + 1e-6
    audit.flag(
        "downtime-exceeds-window",
        stops,
        np.repeat(too_long, sizes),
        details=lambda at: {"downtime": downtime[asset[at]], "window": ages.hours[asset[at]]},
    )
    uptime = np.where(too_long | (ages.hours <= 0), np.nan, np.maximum(ages.hours - downtime, 0))
    running = uptime
    if unit != "h":
        running = np.where(ages.reached > 0, ages.reached, np.nan)
        too_long = np.zeros(len(sizes), bool)
    age = np.where(np.repeat(too_long, sizes), np.nan, ages.age) if too_long.any() else ages.age
    grain = grain_of(stops) if clock == "dates" else None
    spread = spread_of(stops, grain, ages.hours, audit) if clock == "dates" else None
    _flag_zero_gaps(stops, age if spread is None else age + spread, ages.counted, audit)
    counted = ages.counted
    if np.isnan(running).any():
        counted = counted & ~np.isnan(running)[asset]
    ledger = _ledger(stops, sizes, counted, uptime, running)
    # A log that says more than its window can hold is believed only up to that window.
    excess = np.fmax(downtime - ages.hours, 0)
    logged = ledger.stopped - excess
    if stops.logged_hours is not stops.hours:
        logged += run_sums(or_zero(stops.logged_hours - stops.hours), sizes)
    if unit != "h" and period:
        use = running / period
    else:
        use = _use(stops, age, ratio(running, 1 - came - left), clock, unit, window, gauge)
    totals = Totals(
        logged_downtime=logged,
        reached=np.where(too_long, np.nan, ages.reached),
        ordered=ages.ordered & ~too_long,
        use=use,
        came=came,
        left=left,
    )
    return Running(clock, unit, gauge.rows_are, age, counted, spread, grain, totals, ledger)


def _ledger(
    stops: Stops, sizes: Indices, counted: Flags, running: Floats, running_time: Floats
) -> Ledger:
    def by_asset(values: Array) -> Array:
        return run_sums(values, sizes)

    unknown = np.isnan(stops.hours)

    def hours_of(kind: int) -> Floats:
        """If no stop of a kind has a length, an asset that has none of them proves nothing."""
        own = stops.kind == kind
        if unknown.all() or (own.any() and unknown[own].all()):
            return np.full(len(sizes), np.nan)
        if not own.any():
            return np.zeros(len(sizes))
        return add_known(stops.hours if own.all() else np.where(own, stops.hours, 0.0), by_asset)

    failures = sum_failures(by_asset, stops.failed, counted, stops.measured_hours, stops.ttr)
    return Ledger(
        running, hours_of(FAILURE), hours_of(PLANNED), hours_of(EXTERNAL), running_time, failures
    )


def _hours_in_window(stops: Stops) -> Floats:
    """A stray lies outside the window, so it takes none of its running time."""
    hours = or_zero(stops.hours)
    return hours if stops.stray is None or stops.tbf is not None else hours * ~stops.stray


def _from_gaps(
    stops: Stops,
    gaps: Floats,
    ordered: Flags,
    downtime: Floats,
    window: Window | None,
    gauge: Gauge,
    period: float | None,
) -> _Ages:
    sizes = np.bincount(stops.asset, minlength=len(downtime))
    age = _running_sums(or_zero(gaps), sizes).round(8)
    reached = np.maximum(run_maxima(age, sizes), 0)
    if gauge.after_last_stop is not None:
        reached += gauge.after_last_stop
    if gauge.unit != "h":
        hours = np.full(len(sizes), period or (window.end - window.start if window else np.nan))
    elif period is None:
        hours = np.where(reached > 0, reached + downtime, np.nan)
    elif (reached + downtime > period * (1 + 1e-6)).any():
        raise Refusal("period-too-short", period=period, needed=float((reached + downtime).max()))
    else:
        hours = np.full(len(sizes), period)
    return _Ages(age, stops.failed & ~np.isnan(gaps), hours, reached, ordered)


def _from_dates(
    stops: Stops,
    window: Window,
    downtime: Floats,
    absent: tuple[Floats, Floats],
    period: float | None,
    audit: Audit,
) -> _Ages:
    sizes = np.bincount(stops.asset, minlength=len(downtime))
    span, at, down = window.end - window.start, stops.at, _hours_in_window(stops)
    scale = min(1.0, period / span) if period and span > 0 else 1.0
    late, early = absent[0] * scale, absent[1] * scale
    reached = np.maximum(span * scale - late - early - downtime, 0)
    age = (at - window.start) * scale - (_running_sums(down, sizes) - down)
    if late.any():
        age -= late[stops.asset]
    age = _never_falling(np.minimum(np.maximum(age, 0), np.repeat(reached, sizes)), stops.asset)
    audit.flag("undated-rows", stops, np.isnan(at))
    counted = stops.failed.copy()
    if not window.opens_on_a_stop:
        counted &= ~(at < window.start)
    elif period is None:
        counted &= ~(at <= window.start)
    if stops.stray is not None:
        age, counted = np.where(stops.stray, np.nan, age), counted & ~stops.stray
    if scale < 1:
        audit.note("period-scaled", period=period, span=span)
    hours = (period or span) - late - early
    return _Ages(age, counted, hours, reached, np.ones(len(sizes), bool))


def _running_sums(values: Floats, sizes: Indices) -> Floats:
    """Cumulative sums that start again with each asset."""
    filled = sizes > 0
    restarted = values.copy()
    restarted[starts_of(sizes)[filled][1:]] -= run_sums(values, sizes)[filled][:-1]
    return np.cumsum(restarted, out=restarted)


def _never_falling(age: Floats, asset: Indices) -> Floats:
    """Stops with bare dates can outlast the next date, which then leaves no running time."""
    if not ((age[1:] < age[:-1]) & (asset[1:] == asset[:-1])).any():
        return age
    frame = pl.DataFrame({"age": pl.Series(age, nan_to_null=True), "asset": asset})
    return frame.select(pl.col("age").cum_max().over("asset")).to_series().to_numpy()


def _audit_tbf(stops: Stops, tbf: Floats, sizes: Indices, unit: str, audit: Audit) -> Flags:
    """Check each TBF against its dates. Return the assets whose undated list has been sorted."""
    heads = run_heads(stops.asset)
    if np.isnan(stops.wall).all():
        steps = np.where(heads, 0, np.diff(tbf, prepend=0))
        rises, falls = run_sums(steps > 0, sizes), run_sums(steps < 0, sizes)
        was_sorted = (sizes >= _FEWEST_SORTED) & ((rises == 0) != (falls == 0))
        audit.flag("sorted-times", stops, np.repeat(was_sorted, sizes))
        return np.asarray(was_sorted)
    if unit != "h":
        return np.zeros(len(sizes), bool)
    gap = np.where(heads, np.nan, np.diff(stops.wall, prepend=np.nan))
    if stops.restart_wall is not None:
        gap = np.where(np.isnan(stops.restart_wall), gap, stops.wall - stops.restart_wall)
    share = ratio(tbf, gap)
    frame = pl.DataFrame({"share": pl.Series(share, nan_to_null=True), "asset": stops.asset})
    usual = frame.select(pl.col("share").median().over("asset")).to_series().to_numpy()
    slack = 1 if (stops.wall % 24 > 0).any() else 24
    odd = (tbf > gap + slack) | ((gap >= _LONG_GAP) & (share < usual / 3))
    audit.flag(
        "uptime-mismatch",
        stops,
        odd,
        details=lambda at: {"tbf": tbf[at], "gap": gap[at], "usual": usual[at]},
    )
    return np.zeros(len(sizes), bool)


def _flag_zero_gaps(stops: Stops, age: Floats, counted: Flags, audit: Audit) -> None:
    failure = stops.kind == FAILURE
    rows = np.flatnonzero(failure)
    age, asset = (age, stops.asset) if failure.all() else (age[rows], stops.asset[rows])
    zero = np.zeros(len(failure), bool)
    zero[rows[1:][(np.abs(np.diff(age)) < 1e-7) & (asset[1:] == asset[:-1])]] = True
    if stops.tbf is not None:
        zero |= failure & (stops.tbf == 0)
    audit.flag("zero-tbf", stops, zero & counted, "info")


def _use(
    stops: Stops,
    age: Floats,
    running: Floats,
    clock: str,
    unit: str,
    window: Window | None,
    gauge: Gauge,
) -> Floats:
    use = np.full(len(running), np.nan)
    if window is None:
        return use
    if clock == "dates" or gauge.rows_are == "periods":
        calendar = np.full(len(running), window.wall_end - window.wall_start)
        if clock != "dates" and gauge.before_service is not None and window.end > window.start:
            calendar *= 1 - gauge.before_service / (window.end - window.start)
        return np.minimum(ratio(running, calendar), MOST_IN_AN_HOUR[unit])
    runs = stops.restart_wall is not None
    begins = stops.restart_wall if runs else stops.wall
    frame = pl.DataFrame({"asset": stops.asset, "wall": stops.wall, "age": age, "begin": begins})
    if stops.stray is not None:
        frame = frame.filter(~stops.stray)
    ran = pl.col("age").max() - (0 if runs else pl.col("age").min())
    span = pl.col("wall").max() - pl.col("begin").min()
    spans = frame.fill_nan(None).group_by("asset").agg(ran=ran, span=span)
    use[spans["asset"].to_numpy()] = ratio(spans["ran"].to_numpy(), spans["span"].to_numpy())
    return np.where(use > 0, np.minimum(use, MOST_IN_AN_HOUR[unit]), np.nan)
