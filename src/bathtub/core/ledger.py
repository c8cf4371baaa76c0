"""The ledger of hours, and the one definition of each figure that is taken from it.

Every watched hour of an asset is of one kind: running, failure, planned or external.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from bathtub.core.arrays import Array, Flags, Floats, or_zero, ratio
from bathtub.core.results import Result, known

YEAR_DAYS = 365.25
YEAR_HOURS = 24 * YEAR_DAYS
DEFAULT_MISSION = 8760.0
"""The hours over which a diagram or a tree is solved unless told, as safety studies do."""

Adder = Callable[[Array], Array]
"""Adds up an array of items into the ledger's cells: by asset, by group or by period."""


@dataclass(frozen=True, slots=True)
class Hours(Result):
    """Where the hours went. The four kinds add up to `watched`. None is unknown."""

    watched: float | None
    running: float | None
    failure: float | None
    planned: float | None
    external: float | None


@dataclass(frozen=True, slots=True, eq=False)
class FailureSums:
    """Counts of failures, and the totals behind their means."""

    count: Array
    in_mtbf: Array  # those whose running time before them was watched
    timed: Array  # those whose length is known
    timed_hours: Array
    repaired: Array  # those whose repair time is known
    repair_hours: Array


@dataclass(frozen=True, slots=True, eq=False)
class Ledger:
    """Arrays of one shape, with a cell for each asset, group or period. NaN is unknown.

    `running_time` is `running` in the unit of the log's clock, which may be a distance.
    """

    running: Array
    failure: Array
    planned: Array
    external: Array
    running_time: Array
    failures: FailureSums

    @property
    def stopped(self) -> Array:
        """All stops, as far as their lengths are known."""
        return add_known(np.array([self.failure, self.planned, self.external]), _over_first_axis)

    @property
    def watched(self) -> Array:
        return np.asarray(self.running + or_zero(self.stopped))

    @property
    def availability(self) -> Array:
        """Against all stops. It is unknown while the hours of the failures are."""
        return np.where(np.isnan(self.failure), np.nan, ratio(self.running, self.watched))

    @property
    def availability_failures_only(self) -> Array:
        """Planned stops and outside causes are left out of the time required."""
        return ratio(self.running, self.running + self.failure)

    @property
    def mtbf(self) -> Array:
        return mtbf(self.running_time, self.failures.in_mtbf)

    @property
    def mean_stop(self) -> Array:
        return ratio(self.failures.timed_hours, self.failures.timed)

    @property
    def mttr(self) -> Array:
        return ratio(self.failures.repair_hours, self.failures.repaired)

    @property
    def hours(self) -> Hours:
        """Of a ledger with one cell."""
        kinds = (self.watched, self.running, self.failure, self.planned, self.external)
        return Hours(*(known(round(float(own), 6)) for own in kinds))

    def __getitem__(self, cells: int | slice | Array) -> "Ledger":
        return self._with(lambda values: np.asarray(values[cells]))

    def total(self) -> "Ledger":
        """Added up over the first axis."""
        return self._with(lambda values: add_known(values, _over_first_axis))

    def _with(self, change: Adder) -> "Ledger":
        hours = (self.running, self.failure, self.planned, self.external, self.running_time)
        running, failure, planned, external, running_time = map(change, hours)
        sums = (change(getattr(self.failures, own.name)) for own in fields(FailureSums))
        return Ledger(running, failure, planned, external, running_time, FailureSums(*sums))


def mtbf(running_time: Array, failures: Array) -> Array:
    return ratio(np.where(running_time > 0, running_time, np.nan), failures)


def add_known(values: Array, add: Adder) -> Array:
    """The sum of what is known. Where that is nothing but some value is unknown, so is the sum."""
    unknown = np.isnan(values)
    if not unknown.any():
        return add(values)
    sums = add(np.where(unknown, 0.0, values))
    return np.where((sums == 0) & (add(unknown) > 0), np.nan, sums)


def sum_failures(
    add: Adder, failed: Flags, in_mtbf: Flags, length: Floats, repair: Floats
) -> FailureSums:
    """Each array has a value for each item that `add` adds up."""

    def count_and_total(hours: Floats) -> tuple[Array, Array]:
        is_known = failed & ~np.isnan(hours)
        return add(is_known), add(hours if is_known.all() else np.where(is_known, hours, 0.0))

    lengths = count_and_total(length)
    repairs = lengths if repair is length else count_and_total(repair)
    return FailureSums(add(failed), add(failed & in_mtbf), *lengths, *repairs)


def _over_first_axis(values: Array) -> Array:
    return np.asarray(values.sum(axis=0))
