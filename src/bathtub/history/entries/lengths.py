"""How long each row's stop lasted."""

from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Flags, Floats, Indices, run_heads
from bathtub.history.audit import Audit, Rows
from bathtub.history.entries.amounts import Amounts
from bathtub.history.entries.entries import or_unknown
from bathtub.history.entries.timing import Moments, Timing
from bathtub.roles.assigned import Assigned
from bathtub.roles.doubts import Doubt


@dataclass(frozen=True, slots=True, eq=False)
class Lengths:
    """The fields of `Entries` that come from weighing durations against dates."""

    length: Floats
    ttr: Floats | None
    tbf: Floats | None
    stated: Floats | None = None
    end_wall: Floats | None = None
    open: Flags | None = None


def measure(
    timing: Timing, amounts: Amounts, roles: Assigned, rows: Rows, audit: Audit
) -> tuple[Lengths, Flags]:
    """Clock times win over a duration column, which wins over bare dates.

    The flags mark the lengths that are written as zero.
    """
    count = len(rows.row)
    zero = np.zeros(count, bool)

    def filled_in(hours: Floats | None) -> Floats | None:
        if hours is None or not (unset := hours == 0).any():
            return hours
        zero[unset] = True
        return np.where(unset, np.nan, hours)

    downtime, ttr = filled_in(amounts.downtime), filled_in(amounts.ttr)
    length = or_unknown(downtime, count)
    if ttr is not None:
        waiting = np.nan_to_num(or_unknown(amounts.waiting, count))
        length = np.where(np.isnan(length), ttr + waiting, length)
    found = Lengths(length, ttr, amounts.tbf)
    if timing.start and timing.end:
        found = _between(timing.start, timing.end, downtime, found, zero, roles, rows, audit)
        zero |= timing.start.timed & timing.end.timed & (timing.end.wall == timing.start.wall)
    elif timing.start and timing.restart:
        found = _of_runs(timing.start, timing.restart, found, downtime is None, rows, audit)
    return found, zero


def _between(
    start: Moments,
    end: Moments,
    downtime: Floats | None,
    given: Lengths,
    zero: Flags,
    roles: Assigned,
    rows: Rows,
    audit: Audit,
) -> Lengths:
    span, on_wall = end.at - start.at, end.wall - start.wall
    exact, stated = start.timed & end.timed, or_unknown(downtime, len(span))
    backward = np.where(exact, (span < 0) | ((span == 0) & (on_wall < 0)), on_wall <= -24)
    slack = 0.02 + 0.02 * span + _rounding(stated)
    differs = (np.abs(stated - span) > slack) & (np.abs(stated - on_wall) > slack)
    if end.overnight is not None:
        # The duration shows that the end time was mistyped, and that no night went by.
        backward |= end.overnight & differs & (stated < on_wall / 2)
    audit.flag("end-before-start", rows, backward)
    sound = exact & ~backward & ((on_wall != 0) | (span > 0))

    def example(at: int) -> dict[str, float]:
        return {"stated": float(np.nan_to_num(stated[at])), "measured": float(span[at])}

    unfilled = zero & np.isnan(given.length) & (span > 0.02)
    # Beside a flag, the rows with no duration are those on which the machine ran.
    disputed = sound & (differs | (unfilled & ("stopped" not in roles)))
    audit.flag("duration-mismatch", rows, disputed, details=example)
    if downtime is not None and disputed.any():
        _doubt_the_measure(roles, int(disputed.sum()), audit)
    coarse = ~exact & np.isnan(given.length) & (on_wall >= 24)
    audit.flag("coarse-dates", rows, coarse)
    audit.flag("outside-hours", rows, sound & (span == 0), "info")
    length = np.where(sound | coarse, span, given.length)
    return Lengths(
        length,
        given.ttr,
        given.tbf,
        stated=given.length,
        end_wall=np.where(sound | coarse, end.wall, np.nan),
        open=np.isnan(end.wall) & ~end.unread & np.isnan(length) & ~np.isnan(start.wall),
    )


def _rounding(hours: Floats) -> float:
    """Whole days are often counted with both ends, which adds up to two."""
    known = hours[hours > 0]
    return 48.0 if len(known) >= 3 and not (known % 24).any() else 0.0


def _doubt_the_measure(roles: Assigned, rows: int, audit: Audit) -> None:
    ends = [role for role in ("end", "end_time") if role in roles]
    clock = {"columns": {role: roles.header(role) for role in ends}}
    duration = {"columns": {"end": "", "end_time": ""}}
    values = {"column": roles.header("downtime"), "count": rows}
    answers = [("clock", clock), ("duration", duration)]
    audit.doubts.append(Doubt("measure", answers, values, material=0.1))


def _of_runs(
    start: Moments, restart: Moments, given: Lengths, no_downtime: bool, rows: Rows, audit: Audit
) -> Lengths:
    """A run lasts from its restart to its stop, and the stop until the next restart."""
    tbf, length = given.tbf, given.length
    if tbf is None:
        run = start.at - restart.at
        audit.flag("end-before-start", rows, run < 0)
        tbf = np.where(run < 0, np.nan, run)
    if no_downtime and given.ttr is None:
        length = _until_restart(rows.asset, start.at, restart.at)
    return Lengths(length, given.ttr, tbf)


def _until_restart(asset: Indices, at: Floats, restart: Floats) -> Floats:
    order = np.lexsort((at, asset))
    following = np.append(restart[order][1:], np.nan)
    following[np.append(run_heads(asset[order])[1:], True)] = np.nan
    length = np.empty(len(order))
    length[order] = following - at[order]
    return np.where(length > 0, length, np.nan)
