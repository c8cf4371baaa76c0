"""Samples of lives, one or many."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bathtub.core.arrays import Array, run_members
from bathtub.core.finding_codes import Code
from bathtub.core.findings import Refusal


@dataclass(frozen=True, slots=True, eq=False)
class Lives:
    """Samples laid end to end, `sizes` long.

    A life failed at `time`, or was suspended there. Where `after` is a number, it failed at some
    point between `after` and `time`: zero means left-censored. `entry` is the age at which
    observation began (left truncation), and `count` stands for repeated rows.
    """

    time: Array
    failed: Array
    sizes: Array
    count: Array | None = None
    after: Array | None = None
    entry: Array | None = None

    @property
    def weights(self) -> Array:
        return np.ones(len(self.time)) if self.count is None else self.count

    @property
    def units(self) -> int:
        return len(self.time) if self.count is None else round(float(self.count.sum()))

    @property
    def failures(self) -> int:
        if self.count is None:
            return int(np.count_nonzero(self.failed))
        return round(float(self.count[self.failed].sum()))

    @property
    def plain(self) -> bool:
        """Whether there are only exact failures and suspensions, all followed from new."""
        return self.after is None and self.entry is None

    @property
    def common_entry(self) -> float | None:
        """The age from which all were watched, if any, unless a failure lies in an interval."""
        if self.after is not None or self.entry is None or np.ptp(self.entry):
            return None
        return float(self.entry[0])

    @property
    def first_entry(self) -> float:
        """The age before which no life was watched."""
        return 0.0 if self.entry is None else float(self.entry.min())

    def take(self, samples: Array) -> "Lives":
        """The chosen samples, which may repeat."""
        rows = run_members(self.sizes, samples)
        count, after, entry = (
            None if column is None else column[rows]
            for column in (self.count, self.after, self.entry)
        )
        return Lives(self.time[rows], self.failed[rows], self.sizes[samples], count, after, entry)

    def by_code(self, codes: Array) -> "Lives":
        """One sample's lives as a sample for each code, from zero up. No code may be skipped."""
        order = np.argsort(codes, kind="stable")
        count, after, entry = (
            None if own is None else own[order] for own in (self.count, self.after, self.entry)
        )
        return Lives(self.time[order], self.failed[order], np.bincount(codes), count, after, entry)

    def sample(self, at: int) -> "Lives":
        """Without the columns that it has no use for."""
        own = self.take(np.array([at]))
        return one_sample(own.time, own.failed, own.count, own.after, own.entry)

    def shifted(self, origins: Array | float) -> "Lives":
        """Ages counted from each sample's origin. What lies before it tells nothing."""
        if not np.any(origins):
            return self
        shift = np.repeat(np.broadcast_to(origins, self.sizes.shape), self.sizes)
        after, entry = (
            None if column is None else np.where(column <= 0, 0.0, np.maximum(column - shift, 0))
            for column in (self.after, self.entry)
        )
        return replace(self, time=np.maximum(self.time - shift, 1e-300), after=after, entry=entry)

    def ordered(self) -> tuple[Array, Array]:
        """One sample's times and statuses, a unit each, ascending, with failures first in a tie."""
        order = np.lexsort((~self.failed, self.time))
        repeats = self.weights[order].astype(int)
        return np.repeat(self.time[order], repeats), np.repeat(self.failed[order], repeats)


def in_rows(time: Array, failed: Array) -> Lives:
    """A sample for each row of two matrices."""
    return Lives(time.ravel(), failed.ravel(), np.full(time.shape[0], time.shape[1]))


def one_sample(
    times: ArrayLike,
    failed: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    after: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> Lives:
    """A checked sample. A refusal numbers its rows from 1."""
    time = _column("times", times)
    if len(time) == 0:
        raise Refusal("no-lives")
    status, count, low, first = (
        None if values is None else _column(name, values, len(time))
        for name, values in zip(
            ("failed", "counts", "after", "entry"), (failed, counts, after, entry), strict=True
        )
    )
    require_rows("bad-life", (time > 1e-50) & (time < 1e50))
    broken = np.ones(len(time), bool)
    if status is not None:
        broken = status == 1
        require_rows("bad-status", broken | (status == 0))
    if count is not None:
        require_rows("bad-count", (count >= 0) & (count == np.round(count)) & (count < 1e12))
    if low is not None:
        require_rows("bad-interval", np.isnan(low) | ((low >= 0) & (low <= time)))
        low = np.where(broken & (low < time), low, np.nan)
    if first is not None:
        first = np.nan_to_num(first)
        require_rows("bad-entry", (first >= 0) & (first < time))
        if low is not None:
            low = np.where(low < first, first, low)
    if count is not None and not count.all():
        kept = count > 0
        return one_sample(
            time[kept], *(None if c is None else c[kept] for c in (broken, count, low, first))
        )
    low = None if low is None or np.isnan(low).all() else low
    first = first if first is not None and first.any() else None
    return Lives(time, broken, np.array([len(time)]), count, low, first)


def _column(name: str, values: ArrayLike, length: int | None = None) -> Array:
    try:
        column = np.asarray(values, float)
    except (TypeError, ValueError) as error:
        raise Refusal("bad-array", option=name) from error
    if column.ndim != 1 or length not in (None, len(column)):
        raise Refusal("bad-array", option=name)
    return column


def require_rows(code: Code, holds: Array) -> None:
    """Refuse, numbering from 1 the rows where a condition does not hold."""
    if not holds.all():
        raise Refusal(code, rows=(np.flatnonzero(~holds) + 1).tolist())
