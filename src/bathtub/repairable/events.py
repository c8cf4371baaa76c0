"""Failure histories of repairable units, on their own clocks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bathtub.core.arrays import Array, run_heads, starts_of, steps_from_zero
from bathtub.core.findings import Refusal
from bathtub.life.samples import require_rows

_MOST_FAILURES = 5_000_000  # Each failure takes memory, so a mistyped count must be refused.
_ROUNDING_SHARE = 1e-12  # Two ages that differ by less than this share are the same age.
# A row may start this long after the row before ended: whole days are often written 1-10, 11-20.
_ALLOWED_GAP = 1


@dataclass(frozen=True, slots=True, eq=False)
class Events:
    """The ages at which repairable units failed, and how long each unit was watched.

    Units are sorted by `group`. Where failures were only counted by period, each failure lies
    between its `after` and its `age`.
    """

    age: Array  # of each failure: unit after unit, and ascending within a unit
    sizes: Array  # the number of failures of each unit
    end: Array  # each unit's age when its watch ended
    group: Array  # of each unit: the units of a group are tested together
    entry: Array | None = None  # each unit's age when its watch began, if not zero
    after: Array | None = None
    begins_in_a_life: bool = False  # the watch began some time after each unit's last renewal

    @property
    def watched(self) -> Array:
        """How long each unit was watched."""
        return self.end if self.entry is None else self.end - self.entry

    def since_entry(self) -> "Events":
        """Return the events with each unit's age counted from the start of its watch.

        A failure that is known only to a period is put at the middle of that period.
        """
        age = self.age if self.after is None else (self.age + self.after) / 2
        if self.entry is not None:
            age = age - np.repeat(self.entry, self.sizes)
        begins_in_a_life = self.begins_in_a_life or self.entry is not None
        return Events(age, self.sizes, self.watched, self.group, begins_in_a_life=begins_in_a_life)

    @property
    def last(self) -> Array:
        """Each unit's age at its last failure, or zero."""
        return np.where(self.sizes > 0, np.append(0.0, self.age)[np.cumsum(self.sizes)], 0.0)

    @property
    def ended_by_failure(self) -> Array:
        """Whether each unit's watch stopped at its last failure, which tests must leave out."""
        at_end = (self.sizes > 0) & (self.last >= self.end * (1 - _ROUNDING_SHARE))
        return np.asarray(at_end & (self.after is None))

    @property
    def gaps(self) -> Array:
        """The time to each failure from the unit's previous failure, or from age zero."""
        gaps = steps_from_zero(self.age)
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
    """Check the rows of a table, and return their events as one group.

    Each argument has an element for each row. A row that has not `failed` marks the end of its
    unit's watch. A row may stand for `counts` failures, between the ages `after` and `ages`.
    `entry` is the age at which the row's watch began.
    """
    try:
        age = np.asarray(ages, float)
    except (TypeError, ValueError) as error:
        raise Refusal("bad-array", option="ages") from error
    is_failure = np.ones(age.shape, bool) if failed is None else np.asarray(failed, bool)
    labels = np.zeros(age.shape) if units is None else np.asarray(units)
    if age.ndim != 1 or not age.shape == is_failure.shape == labels.shape:
        raise Refusal("bad-array", option="ages")
    failures = is_failure * (1 if counts is None else counts)
    is_whole_number = (failures >= 0) & (failures % 1 == 0)
    require_rows("bad-count", is_whole_number & (failures.cumsum() <= _MOST_FAILURES))
    if not failures.any():
        raise Refusal("no-events")
    require_rows("bad-life", np.isfinite(age) & ((age > 0) | ((age == 0) & (failures == 0))))
    names, unit = np.unique(labels, return_inverse=True)
    end, stated_end = np.zeros(len(names)), np.zeros(len(names))
    np.maximum.at(end, unit, age)
    np.maximum.at(stated_end, unit[~is_failure], age[~is_failure])
    require_rows("failure-after-end", (stated_end[unit] == 0) | (age <= stated_end[unit]))
    if after is not None:
        require_rows("bad-interval", (after >= 0) & ((after < age) | (failures == 0)))
    unit_entry = None if entry is None else _entry_ages(entry, age, unit, failures > 0)
    rows = np.repeat(np.arange(len(age)), failures.astype(int))
    rows = rows[np.lexsort((age[rows], unit[rows]))]
    return Events(
        age=age[rows],
        sizes=np.bincount(unit[rows], minlength=len(names)),
        end=end,
        group=np.zeros(len(names), int),
        entry=unit_entry,
        after=None if after is None else after[rows],
    )


def _entry_ages(entry: Array, age: Array, unit: Array, failed: Array) -> Array | None:
    """Return the age at which each unit's watch began, or None if all were watched from new.

    The arguments have an element for each row. In a table of starts and stops, each row has its
    own `entry`. Refuse a row that leaves a gap after the row before.
    """
    earliest = np.full(unit.max() + 1, np.inf)
    np.fmin.at(earliest, unit, entry)
    earliest[np.isinf(earliest)] = 0.0
    start = earliest[unit]
    require_rows("bad-entry", (start >= 0) & (start <= age) & ((start < age) | ~failed))
    previous_age = on_row_before(age, age, unit)
    require_rows("gap-in-watch", ~(entry > np.maximum(start, previous_age + _ALLOWED_GAP)))
    return earliest if earliest.any() else None


def on_row_before(values: Array, ages: Array, units: Array) -> Array:
    """For each row, return the value on its unit's previous row by age, or zero for the first."""
    order = np.lexsort((ages, units))
    previous = np.empty(len(values))
    previous[order] = np.where(run_heads(units[order]), 0.0, np.roll(values[order], 1))
    return previous
