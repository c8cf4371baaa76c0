"""Reading lives from a table, in each of the layouts in which people keep them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.findings import Finding
from bathtub.history.entries.labels import near_misses, unify
from bathtub.inputs.small_tables import (
    COUNT,
    STATUS,
    TIME,
    Columns,
    count_points,
    figure_points,
    status_points,
)
from bathtub.life.samples import Lives, one_sample
from bathtub.roles.header_scores import Rule
from bathtub.roles.schema import NEVER, Check, Role, Schema, needed
from bathtub.tables.cells.statuses import (
    FAILED,
    LEFT,
    SUSPENDED,
    is_inverted,
    is_status,
    says_suspended,
    statuses_by_cell,
)
from bathtub.tables.column_profile import Profile

Column = Profile | None
_SPAN = "time duration hours life distance"
_TIME = replace(TIME, patterns={**TIME.patterns, "high": 9.5, "end": 9.5, "stop": 6})
_AFTER = Rule({"low": 10, "start": 9.7}, _SPAN)
_ENTRY = Rule({"entry": 11, "start": 9.2}, _SPAN + " low")
_SURVIVORS = Rule({"survivors": 11}, "quantity number unit")
_SUSPENSIONS = Rule({"censored": 10}, f"quantity number unit {_SPAN}", "failure")
_INSPECTED = Rule({"inspected": 10, "total": 7}, "quantity number unit", f"low {_SPAN}")
_MODE = Rule({"mode": 9, "cause": 8, "failure": 4, "type": 4}, "failure")


def mode_points(column: Profile) -> float:
    vague = column.meanings <= {"failure", "type"}
    return NEVER if vague and (is_status(column) or column.is_duration) else _MODE.points(column)


def _count_points(column: Profile) -> float:
    """Under "Failed", zeros and ones are a status, unless they stand beside other counts."""
    ticks = column.meanings == {"failure"} and column.is_whole and is_status(column)
    return 0.0 if ticks else count_points(column)


def _side_by_side(time: Column, count: Column, status: Column, suspensions: Column) -> float:
    """Suspensions stand beside a count of failures, or beside the times of the failures."""
    of_failures = count is not None and "failure" in count.meanings
    if suspensions is None:
        return NEVER if of_failures and status is not None and is_inverted(status) else 0.0
    if status is not None:
        return NEVER
    if of_failures:
        return 0.0 if suspensions.is_whole else NEVER
    listed = count is None and time is not None and "failure" in time.meanings
    return 0.0 if listed and not is_status(suspensions) else NEVER


def _out_of(count: Column, status: Column, inspected: Column, at_risk: Column) -> float:
    """Units at risk are one batch followed on, so each row has at most what the last one left."""
    total = inspected or at_risk
    if total is None:
        ticks = count is not None and count.meanings == {"failure"} and is_status(count)
        return -1.0 * ticks
    if count is None or status is not None or (inspected and at_risk):
        return NEVER
    if not total.is_whole or (count.numbers > total.numbers).any():
        return NEVER
    lost = (total.numbers - count.numbers)[:-1] - total.numbers[1:]
    if at_risk is None:
        return 0.0
    return NEVER if (lost < 0).any() else 0.5 if lost.any() else 4.0


def _start_is_an_entry(time: Column, status: Column, after: Column, entry: Column) -> float:
    """A suspension has no interval, so a start on its row is the age at which the watch began."""
    if entry is None or "entry" in entry.meanings:
        return 0.0
    if time is None or status is None or after is not None:
        return NEVER
    known = statuses_by_cell(status.sample.fill_null(""), is_inverted(status))
    suspended = np.array([known[cell] == SUSPENDED for cell in status.sample.fill_null("")])
    return 1.0 if (suspended & (entry.numbers < time.numbers)).any() else 0.0


SCHEMA = Schema(
    (
        Role("time", partial(figure_points, _TIME, unnamed=1.8), True, _TIME.names),
        Role("after", partial(figure_points, _AFTER)),
        Role("entry", partial(figure_points, _ENTRY), True, _ENTRY.names),
        Role("status", status_points, True, STATUS.names),
        Role("count", _count_points, True, COUNT.names),
        Role("suspensions", partial(figure_points, _SUSPENSIONS)),
        Role("inspected", partial(figure_points, _INSPECTED)),
        Role("at_risk", partial(figure_points, _INSPECTED), True, _INSPECTED.names),
        Role("survivors", _SURVIVORS.points),
        Role("mode", mode_points),
    ),
    (
        Check(("time",), needed),
        Check(("time", "count", "status", "suspensions"), _side_by_side),
        Check(("count", "status", "inspected", "at_risk"), _out_of),
        Check(("time", "status", "after", "entry"), _start_is_an_entry),
    ),
)


@dataclass(frozen=True, slots=True, eq=False)
class LivesRead:
    """`rows` is the place in the table of each life, unless the rows follow one batch in turn.

    `modes` has each one's failure mode, if the table gives it.
    """

    lives: Lives
    rows: Array | None
    unit: str | None = None
    modes: Sequence[str | None] = ()


def read_lives(table: Columns) -> LivesRead:
    table.need("time")
    return replace(_in_its_layout(table), unit=table.unit("time"))


def _in_its_layout(table: Columns) -> LivesRead:
    if "suspensions" in table and "count" not in table:
        return _from_two_lists(table)
    time = table.numbers("time", blank="after" in table, time=True)
    if "survivors" in table:
        return LivesRead(_from_survivors(table, time), None)
    if any(role in table for role in ("suspensions", "inspected", "at_risk")):
        found = _from_two_counts(table, time)
        return replace(found, rows=None) if "at_risk" in table else found
    status = table.statuses()
    modes = modes_of(table)
    if suspended := {mode for mode in set(modes) if mode and says_suspended(mode)}:
        status = np.where([mode in suspended for mode in modes], SUSPENDED, status)
        modes = [None if mode in suspended else mode for mode in modes]
    after = np.where(status == LEFT, 0.0, np.nan)
    if "after" in table:
        low = table.numbers("after", blank=True, time=True)
        status = np.where(np.isnan(time), SUSPENDED, status)
        time = np.where(np.isnan(time), low, time)
        after = np.where(status == FAILED, np.nan_to_num(low), after)
    counts = table.numbers("count") if "count" in table else None
    return sample_of(table, time, status != SUSPENDED, counts, after, modes)


def sample_of(
    table: Columns,
    time: Array,
    failed: Array,
    counts: Array | None,
    after: Array | None,
    modes: Sequence[str | None] = (),
) -> LivesRead:
    """The arrays run over the table's rows once or twice. A unit that never ran tells nothing."""
    entry = None
    if "entry" in table:
        entry = np.resize(table.numbers("entry", blank=True, time=True), len(time))
    weights = np.ones(len(time)) if counts is None else counts
    if (idle := (time == 0) & (~failed | (weights == 0))).any():
        listed = (idle & (weights > 0)).reshape(-1, len(table.table)).any(axis=0)
        if numbers := table.table.rows_where(listed):
            table.findings.append(Finding("zero-suspensions", "info", rows=numbers))
        time, counts = np.where(idle, 1.0, time), np.where(idle, 0.0, weights)
    lives = one_sample(time, failed, counts, after, entry)
    rows = (np.arange(len(time)) if counts is None else np.flatnonzero(counts)) % len(table.table)
    return LivesRead(lives, rows, None, [modes[row] for row in rows.tolist()] if modes else ())


def modes_of(table: Columns) -> list[str | None]:
    if "mode" not in table:
        return []
    labels = unify(table.cells("mode"), {})[0]
    if pairs := near_misses(labels.names):
        table.findings.append(Finding("similar-labels", values={"pairs": pairs, "lives": True}))
    return [labels.names[code] if code >= 0 else None for code in labels.codes]


def _from_two_lists(table: Columns) -> LivesRead:
    """The times of the failures in one column, and those of the suspensions in another."""
    time = np.concatenate(
        [table.numbers(r, blank=True, time=True) for r in ("time", "suspensions")]
    )
    failed = np.arange(len(time)) < len(table.table)
    return sample_of(table, np.nan_to_num(time, nan=1.0), failed, 1.0 - np.isnan(time), None)


def _from_two_counts(table: Columns, time: Array) -> LivesRead:
    """Each row stands for some failures, and for some units that were still sound."""
    table.need("count")
    failures = np.nan_to_num(table.numbers("count", blank=True))
    after = np.full(len(time), np.nan)
    if "suspensions" in table:
        sound = np.nan_to_num(table.numbers("suspensions", blank=True))
    elif "inspected" in table:
        sound, after = table.numbers("inspected") - failures, np.zeros(len(time))
    else:
        at_risk = table.numbers("at_risk")
        sound, after = at_risk - failures - np.append(at_risk[1:], 0), np.append(0.0, time[:-1])
    if "after" in table:
        after = np.nan_to_num(table.numbers("after", blank=True, time=True))
        time = np.where(np.isnan(time), after, time)
    failed = np.arange(2 * len(time)) < len(time)
    return sample_of(table, np.tile(time, 2), failed, np.append(failures, sound), np.tile(after, 2))


def _from_survivors(table: Columns, time: Array) -> Lives:
    """Those lost between two counts failed in between. Those left at the end are suspended."""
    alive, rows = table.numbers("survivors"), table.table
    rising = (
        np.append(False, (np.diff(alive) > 0) | (np.diff(time) <= 0))
        | (alive < 0)
        | (alive % 1 > 0)
    )
    rows.refuse_cells("survivors-rise", table.roles["survivors"], rising)
    if len(time) < 2 or time[0] < 0:
        raise rows.refusal("no-lives")
    return one_sample(
        times=np.append(time[1:], time[-1]),
        failed=np.arange(len(time)) < len(time) - 1,
        counts=np.append(-np.diff(alive), alive[-1]),
        after=np.append(time[:-1], np.nan),
        entry=np.full(len(time), time[0]),
    )
