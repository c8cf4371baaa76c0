"""Samples of lives, one or many."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bathtub.core.arrays import Array, run_members
from bathtub.core.finding_codes import Code
from bathtub.core.findings import Refusal
from bathtub.life.fitting.families import TINY

# No real life or count comes near these limits, which keep sums and powers within a float's range.
_SHORTEST_LIFE, _LONGEST_LIFE, _LARGEST_COUNT = 1e-50, 1e50, 1e12


@dataclass(frozen=True, slots=True, eq=False)
class Lives:
    """One or many samples of lives, laid end to end. `sizes` has the number of rows of each.

    A life failed at `time`, or was suspended there. Where `after` is a number, the life failed at
    some point between `after` and `time`: zero means left-censored. `entry` is the age at which
    observation began (left truncation). `count` is the number of units that a row stands for.
    """

    time: Array
    failed: Array
    sizes: Array
    count: Array | None = None
    after: Array | None = None
    entry: Array | None = None

    @property
    def weights(self) -> Array:
        """The number of units that each row stands for."""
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
        """The age from which all lives were watched.

        It is None if there is no entry age, if the ages differ, or if a failure lies in an
        interval.
        """
        if self.after is not None or self.entry is None or np.ptp(self.entry):
            return None
        return float(self.entry[0])

    @property
    def first_entry(self) -> float:
        """The age before which no life was watched."""
        return 0.0 if self.entry is None else float(self.entry.min())

    def take(self, samples: Array) -> "Lives":
        """Return the samples with these numbers. A number may repeat."""
        rows = run_members(self.sizes, samples)
        count, after, entry = (
            None if column is None else column[rows]
            for column in (self.count, self.after, self.entry)
        )
        return Lives(self.time[rows], self.failed[rows], self.sizes[samples], count, after, entry)

    def by_code(self, codes: Array) -> "Lives":
        """Split one sample into a sample for each code. Codes run from zero, with no gap."""
        order = np.argsort(codes, kind="stable")
        count, after, entry = (
            None if column is None else column[order]
            for column in (self.count, self.after, self.entry)
        )
        return Lives(self.time[order], self.failed[order], np.bincount(codes), count, after, entry)

    def sample(self, number: int) -> "Lives":
        """Return one of the samples, without the optional columns that it does not need."""
        chosen = self.take(np.array([number]))
        return one_sample(chosen.time, chosen.failed, chosen.count, chosen.after, chosen.entry)

    def shifted(self, origins: Array | float) -> "Lives":
        """Return the lives with ages counted from each sample's origin, and none below zero."""
        if not np.any(origins):
            return self
        shift = np.repeat(np.broadcast_to(origins, self.sizes.shape), self.sizes)
        after, entry = (
            None if column is None else np.where(column <= 0, 0.0, np.maximum(column - shift, 0))
            for column in (self.after, self.entry)
        )
        return replace(self, time=np.maximum(self.time - shift, TINY), after=after, entry=entry)

    def ordered(self) -> tuple[Array, Array]:
        """Return the times and statuses of a single sample, with an element for each unit.

        Times ascend. At equal times, failures come before suspensions.
        """
        order = np.lexsort((~self.failed, self.time))
        repeats = self.weights[order].astype(int)
        return np.repeat(self.time[order], repeats), np.repeat(self.failed[order], repeats)


def in_rows(time: Array, failed: Array) -> Lives:
    """Return a sample for each row of the two matrices."""
    return Lives(time.ravel(), failed.ravel(), np.full(time.shape[0], time.shape[1]))


def one_sample(
    times: ArrayLike,
    failed: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    after: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> Lives:
    """Return the arrays as one checked sample of `Lives`. A refusal numbers its rows from 1."""
    time = _column("times", times)
    if len(time) == 0:
        raise Refusal("no-lives")
    status, count, starts, entries = (
        None if values is None else _column(name, values, len(time))
        for name, values in zip(
            ("failed", "counts", "after", "entry"), (failed, counts, after, entry), strict=True
        )
    )
    require_rows("bad-life", (time > _SHORTEST_LIFE) & (time < _LONGEST_LIFE))
    is_failure = np.ones(len(time), bool)
    if status is not None:
        is_failure = status == 1
        require_rows("bad-status", is_failure | (status == 0))
    if count is not None:
        require_rows(
            "bad-count", (count >= 0) & (count == np.round(count)) & (count < _LARGEST_COUNT)
        )
    if starts is not None:
        require_rows("bad-interval", np.isnan(starts) | ((starts >= 0) & (starts <= time)))
        starts = np.where(is_failure & (starts < time), starts, np.nan)
    if entries is not None:
        entries = np.nan_to_num(entries)
        require_rows("bad-entry", (entries >= 0) & (entries < time))
        if starts is not None:
            starts = np.where(starts < entries, entries, starts)
    if count is not None and not count.all():
        has_units = count > 0
        return one_sample(
            time[has_units],
            *(
                None if column is None else column[has_units]
                for column in (is_failure, count, starts, entries)
            ),
        )
    starts = None if starts is None or np.isnan(starts).all() else starts
    entries = entries if entries is not None and entries.any() else None
    return Lives(time, is_failure, np.array([len(time)]), count, starts, entries)


def _column(name: str, values: ArrayLike, length: int | None = None) -> Array:
    """Return `values` as a flat array of floats, of that `length` if one is given, or refuse."""
    try:
        column = np.asarray(values, float)
    except (TypeError, ValueError) as error:
        raise Refusal("bad-array", option=name) from error
    if column.ndim != 1 or length not in (None, len(column)):
        raise Refusal("bad-array", option=name)
    return column


def require_rows(code: Code, holds: Array) -> None:
    """Refuse with `code` unless `holds` is true on every row. Rows are numbered from 1."""
    if not holds.all():
        raise Refusal(code, rows=(np.flatnonzero(~holds) + 1).tolist())
