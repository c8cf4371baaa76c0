"""Work out how long each row's stop lasted, from its dates and its durations."""

from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Flags, Floats, Indices, run_heads
from bathtub.history.audit import Audit, Rows
from bathtub.history.entries.amounts import Amounts
from bathtub.history.entries.entries import or_unknown
from bathtub.history.entries.timing import Moments, Timing
from bathtub.roles.assigned import Assigned
from bathtub.roles.doubts import Doubt

# People round a duration, so it may differ from its dates by about a minute plus 2 %.
_SLACK_HOURS = 0.02
_SLACK_SHARE = 0.02
# Whole days are often counted with both ends, which adds up to two days.
_BOTH_END_DAYS_HOURS = 48.0
# One or two durations may be whole days by chance.
_FEWEST_WHOLE_DAYS = 3
# Dates and durations often disagree a little, so ask only if a figure moves by this share.
_MATERIAL_CHANGE = 0.1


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
    """Return the length of each row's stop, and whether that length is written as zero.

    A start and an end with times of day win over a duration column, which wins over bare dates.
    """
    count = len(rows.row)
    zero = np.zeros(count, bool)

    def filled_in(hours: Floats | None) -> Floats | None:
        """Return the hours with NaN in place of zero, and mark those rows in `zero`."""
        if hours is None or not (unset := hours == 0).any():
            return hours
        zero[unset] = True
        return np.where(unset, np.nan, hours)

    downtime, ttr = filled_in(amounts.downtime), filled_in(amounts.ttr)
    length = or_unknown(downtime, count)
    if ttr is not None:
        waiting = np.nan_to_num(or_unknown(amounts.waiting, count))
        length = np.where(np.isnan(length), ttr + waiting, length)
    lengths = Lengths(length, ttr, amounts.tbf)
    if timing.start and timing.end:
        lengths = _from_start_and_end(
            timing.start, timing.end, downtime, lengths, zero, roles, rows, audit
        )
        zero |= timing.start.timed & timing.end.timed & (timing.end.wall == timing.start.wall)
    elif timing.start and timing.restart:
        lengths = _from_restarts(
            timing.start, timing.restart, lengths, downtime is None, rows, audit
        )
    return lengths, zero


def _from_start_and_end(
    start: Moments,
    end: Moments,
    downtime: Floats | None,
    from_durations: Lengths,
    zero: Flags,
    roles: Assigned,
    rows: Rows,
    audit: Audit,
) -> Lengths:
    """Return the lengths measured from start to end, and report durations that disagree.

    `from_durations` holds the lengths by the duration columns. They stay where the dates are
    missing, backward or too coarse.
    """
    span = end.at - start.at  # in opening hours
    on_wall = end.wall - start.wall
    exact = start.timed & end.timed
    stated = or_unknown(downtime, len(span))
    backward = np.where(exact, (span < 0) | ((span == 0) & (on_wall < 0)), on_wall <= -24)
    slack = _SLACK_HOURS + _SLACK_SHARE * span + _slack_for_whole_days(stated)
    differs = (np.abs(stated - span) > slack) & (np.abs(stated - on_wall) > slack)
    if end.overnight is not None:
        # A duration under half of the span shows that the end time was mistyped, and that no
        # night went by.
        backward |= end.overnight & differs & (stated < on_wall / 2)
    audit.flag("end-before-start", rows, backward)
    sound = exact & ~backward & ((on_wall != 0) | (span > 0))

    def example(position: int) -> dict[str, float]:
        return {"stated": float(np.nan_to_num(stated[position])), "measured": float(span[position])}

    unfilled = zero & np.isnan(from_durations.length) & (span > _SLACK_HOURS)
    # Beside a flag, the rows with no duration are those on which the machine ran.
    disputed = sound & (differs | (unfilled & ("stopped" not in roles)))
    audit.flag("duration-mismatch", rows, disputed, details=example)
    if downtime is not None and disputed.any():
        _doubt_the_measure(roles, int(disputed.sum()), audit)
    coarse = ~exact & np.isnan(from_durations.length) & (on_wall >= 24)
    audit.flag("coarse-dates", rows, coarse)
    audit.flag("outside-hours", rows, sound & (span == 0), "info")
    length = np.where(sound | coarse, span, from_durations.length)
    return Lengths(
        length,
        from_durations.ttr,
        from_durations.tbf,
        stated=from_durations.length,
        end_wall=np.where(sound | coarse, end.wall, np.nan),
        open=np.isnan(end.wall) & ~end.unread & np.isnan(length) & ~np.isnan(start.wall),
    )


def _slack_for_whole_days(hours: Floats) -> float:
    """Return the extra hours by which durations in whole days may differ from their dates."""
    known = hours[hours > 0]
    return (
        _BOTH_END_DAYS_HOURS if len(known) >= _FEWEST_WHOLE_DAYS and not (known % 24).any() else 0.0
    )


def _doubt_the_measure(roles: Assigned, rows: int, audit: Audit) -> None:
    """Add the doubt whether clock times or durations measure the stops. `rows` rows disagree."""
    ends = [role for role in ("end", "end_time") if role in roles]
    clock = {"columns": {role: roles.header(role) for role in ends}}
    duration = {"columns": {"end": "", "end_time": ""}}
    values = {"column": roles.header("downtime"), "count": rows}
    answers = [("clock", clock), ("duration", duration)]
    audit.doubts.append(Doubt("measure", answers, values, material=_MATERIAL_CHANGE))


def _from_restarts(
    start: Moments,
    restart: Moments,
    from_durations: Lengths,
    no_downtime: bool,
    rows: Rows,
    audit: Audit,
) -> Lengths:
    """Return the lengths for a log in which each row is a run, from a restart to a stop.

    The run gives the TBF, and the stop lasts until the next restart. Columns of durations win.
    """
    tbf, length = from_durations.tbf, from_durations.length
    if tbf is None:
        run = start.at - restart.at
        audit.flag("end-before-start", rows, run < 0)
        tbf = np.where(run < 0, np.nan, run)
    if no_downtime and from_durations.ttr is None:
        length = _until_restart(rows.asset, start.at, restart.at)
    return Lengths(length, from_durations.ttr, tbf)


def _until_restart(asset: Indices, stop_time: Floats, restart: Floats) -> Floats:
    """Return the hours from each stop to its asset's next restart, or NaN if there is none."""
    order = np.lexsort((stop_time, asset))
    next_restart = np.append(restart[order][1:], np.nan)
    next_restart[np.append(run_heads(asset[order])[1:], True)] = np.nan
    length = np.empty(len(order))
    length[order] = next_restart - stop_time[order]
    return np.where(length > 0, length, np.nan)
