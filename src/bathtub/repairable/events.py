"""Failure histories of repairable units, on their own clocks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bathtub.core.arrays import Array, run_heads, starts_of
from bathtub.core.findings import Refusal
from bathtub.life.samples import require_rows

_MOST_FAILURES = 5_000_000


@dataclass(frozen=True, slots=True, eq=False)
class Events:
    """Each unit's ages at failure, ascending, in runs of `sizes`; it was watched until `end`.

    Units are sorted by `group`, which numbers the sets of units that are tested together.
    `entry` is the age from which each unit was watched, if not from new. Where failures were only
    counted by period, each lies between its `after` and its `age`.
    """

    age: Array
    sizes: Array
    end: Array
    group: Array
    entry: Array | None = None
    after: Array | None = None

    @property
    def watched(self) -> Array:
        """How long each unit was watched."""
        return self.end if self.entry is None else self.end - self.entry

    def since_entry(self) -> "Events":
        """On clocks that start with the watch. A period's failures stand at its middle."""
        age = self.age if self.after is None else (self.age + self.after) / 2
        if self.entry is not None:
            age = age - np.repeat(self.entry, self.sizes)
        return Events(age, self.sizes, self.watched, self.group)

    @property
    def last(self) -> Array:
        """Each unit's age at its last failure, or zero."""
        return np.where(self.sizes > 0, np.append(0.0, self.age)[np.cumsum(self.sizes)], 0.0)

    @property
    def ended_by_failure(self) -> Array:
        """Where watching stopped at a failure, that failure is no free observation."""
        at_end = (self.sizes > 0) & (self.last >= self.end * (1 - 1e-12))
        return np.asarray(at_end & (self.after is None))

    @property
    def gaps(self) -> Array:
        """The time before each failure."""
        gaps = np.diff(self.age, prepend=0.0)
        firsts = starts_of(self.sizes)[self.sizes > 0]
        gaps[firsts] = self.age[firsts]
        return gaps


def events_of(
    ages: ArrayLike,
    units: ArrayLike | None,
    failed: ArrayLike | None,
    counts: Array | None = None,
    after: Array | None = None,
    entry: Array | None = None,
) -> Events:
    """One group, from rows. A row that is no failure marks the end of its unit's observation."""
    try:
        age = np.asarray(ages, float)
    except (TypeError, ValueError) as error:
        raise Refusal("bad-array", option="ages") from error
    status = np.ones(age.shape, bool) if failed is None else np.asarray(failed, bool)
    labels = np.zeros(age.shape) if units is None else np.asarray(units)
    if age.ndim != 1 or not age.shape == status.shape == labels.shape:
        raise Refusal("bad-array", option="ages")
    repeats = status * (1 if counts is None else counts)
    require_rows(
        "bad-count", (repeats >= 0) & (repeats % 1 == 0) & (repeats.cumsum() <= _MOST_FAILURES)
    )
    if not repeats.any():
        raise Refusal("no-events")
    require_rows("bad-life", np.isfinite(age) & ((age > 0) | ((age == 0) & (repeats == 0))))
    names, unit = np.unique(labels, return_inverse=True)
    end, declared = np.zeros(len(names)), np.zeros(len(names))
    np.maximum.at(end, unit, age)
    np.maximum.at(declared, unit[~status], age[~status])
    require_rows("failure-after-end", (declared[unit] == 0) | (age <= declared[unit]))
    if after is not None:
        require_rows("bad-interval", (after >= 0) & ((after < age) | (repeats == 0)))
    first = None if entry is None else _entries(entry, age, unit, repeats > 0)
    rows = np.repeat(np.arange(len(age)), repeats.astype(int))
    rows = rows[np.lexsort((age[rows], unit[rows]))]
    sizes = np.bincount(unit[rows], minlength=len(names))
    groups = np.zeros(len(names), int)
    return Events(age[rows], sizes, end, groups, first, None if after is None else after[rows])


def _entries(entry: Array, age: Array, unit: Array, failed: Array) -> Array | None:
    """Each unit's earliest entry. Start-stop rows give a later one on each row, with no gap."""
    first = np.full(unit.max() + 1, np.inf)
    np.fmin.at(first, unit, entry)
    first[np.isinf(first)] = 0.0
    previous = on_row_before(age, age, unit)
    require_rows(
        "bad-entry", (first[unit] >= 0) & (first[unit] <= age) & ((first[unit] < age) | ~failed)
    )
    require_rows("gap-in-watch", ~(entry > np.maximum(first[unit], previous + 1)))
    return first if first.any() else None


def on_row_before(values: Array, ages: Array, units: Array) -> Array:
    """The value on each unit's row before, by age, or zero."""
    order = np.lexsort((ages, units))
    previous = np.empty(len(values))
    previous[order] = np.where(run_heads(units[order]), 0.0, np.roll(values[order], 1))
    return previous
