"""The failures of a log by asset, component or any label: totals, lives and ages, for all at once.

A unit is one group on one asset: the belt of conveyor 8. Its clock is its asset's running time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from bathtub.core.arrays import (
    Array,
    Flags,
    Floats,
    Indices,
    known_sums,
    ratio,
    run_heads,
    run_sizes,
    run_sums,
)
from bathtub.core.ledger import Ledger, add_known, sum_failures
from bathtub.core.results import workings
from bathtub.history.entries.entries import constant, spelled
from bathtub.history.entries.register import ATTRIBUTES
from bathtub.history.events.pooling import asset_attribute
from bathtub.history.log import Log
from bathtub.history.log_roles import LABELS
from bathtub.history.recipe import FAILURE

SHORTEST = 1e-7


@dataclass(frozen=True, slots=True, eq=False)
class Units:
    """Arrays have shape (units,), sorted by group. All but the first three are the asset's."""

    group: Indices
    asset: Indices
    events: Indices
    running: Floats
    reached: Floats
    ordered: Flags
    use: Floats


@dataclass(frozen=True, slots=True, eq=False)
class GroupEvents:
    """A failure or, for a component, a preventive replacement. Arrays have shape (events,).

    They are sorted by unit and age. Hours are the group's `share` of those of the stop. A failure
    begun before --from has hours, but has not `failed`.
    """

    unit: Indices
    stop: Indices
    size: Indices  # its number of entries
    failed: Flags
    age: Floats
    counted: Flags
    share: Floats
    downtime: Floats
    measured: Floats
    ttr: Floats
    waiting: Floats | None
    cost: Floats | None
    spread: Floats | None  # a moment within the day or the period that a date stands for
    position: Indices | None  # left or right: each place of a part has its own life


@dataclass(frozen=True, eq=False)
class Groups:
    """`keys` has a row for each group. `entry` lists the log's entries in the order of the events.

    `fresh` says that the time before a unit's first event is a whole life, and `of_parts` that the
    groups are components, modes or causes rather than whole machines. `of_whole_assets` says
    that each asset is in one group only, which then answers for its planned stops too.
    """

    keys: pl.DataFrame
    units: Units
    events: GroupEvents
    entry: Indices
    fresh: bool
    of_parts: bool
    of_whole_assets: bool
    assets: Ledger

    def __len__(self) -> int:
        return self.keys.height

    @property
    def sizes(self) -> Array:
        """The number of events of each group."""
        return self.over_units(self.units.events).astype(int)

    @property
    def unit_counts(self) -> Array:
        return np.bincount(self.units.group, minlength=len(self))

    def over_units(self, values: Array) -> Array:
        return np.bincount(self.units.group, values, len(self))

    def count(self, mask: Array) -> Array:
        return run_sums(mask, self.sizes).astype(int)

    def total(self, values: Floats | None) -> Array:
        """The sum of a figure of the events over each group's failures. NaN if none has it."""
        if values is None:
            return np.full(len(self), np.nan)
        known = self.events.failed & ~np.isnan(values)
        sums = run_sums(np.where(known, values, 0), self.sizes)
        blank = (self.count(known) == 0) & ((self.count(self.events.failed) > 0) | ~known.any())
        return np.where(blank, np.nan, sums)

    @cached_property
    def ledger(self) -> Ledger:
        """A cell for each group. A part runs while its machines do, and has only failures."""
        events, sizes, machines = self.events, self.sizes, self.assets[self.units.asset]
        if self.of_whole_assets and len(self.units.group) == len(self):
            return machines

        def add(values: Array) -> Array:
            return run_sums(values, sizes)

        unknown = np.full(len(self), np.nan)
        failure = unknown if np.isnan(machines.failure).all() else add_known(events.downtime, add)
        planned, external = (
            add_known(own, self.over_units) if self.of_whole_assets else unknown
            for own in (machines.planned, machines.external)
        )
        return Ledger(
            running=self.over_units(machines.running),
            failure=failure,
            planned=planned,
            external=external,
            running_time=self.over_units(machines.running_time),
            failures=sum_failures(add, events.failed, events.counted, events.measured, events.ttr),
        )

    def failure_ages(self) -> tuple[Array, Array]:
        """The ages at failure of units whose order is known, and each unit's number of them."""
        events = self.events
        kept = events.failed & events.counted & (events.age > SHORTEST)
        kept &= np.repeat(self.units.ordered, self.units.events)
        return events.age[kept], run_sums(kept, self.units.events).astype(int)


def group_log(log: Log, by: Sequence[str], seen_only: bool = False) -> Groups:
    """`by` holds asset, one of its `ATTRIBUTES`, a label's role, or `keep:` and a header.

    A group covers the assets on which it appears or, by attribute, all those that have it. With
    `seen_only` it never does the latter, which takes memory for every asset of every group.
    """
    entries, stops, running = workings(log).entries, workings(log).stops, workings(log).running
    failure = entries.kind == FAILURE
    renewing = ("component" in by or running.rows_are == "lives") and entries.renews is not None
    chosen = np.flatnonzero(failure | entries.renews if renewing else failure)
    asset = entries.asset[chosen]
    names = {role: labels.names for role, labels in entries.labels.items()}
    names["asset"] = list(log.assets)
    of_assets = {key: asset_attribute(log, key) for key in by if key in ATTRIBUTES}
    names |= {key: labels.names for key, labels in of_assets.items()}
    per_entry = {"asset": asset, **{key: own.codes[asset] for key, own in of_assets.items()}}
    codes = [
        per_entry[key] if key in per_entry else entries.labels[key].codes[chosen] for key in by
    ]
    if tuple(by) == ("asset",):
        group, columns = asset, [np.arange(len(log.assets))]
    else:
        shape = [len(names[key]) + 1 for key in by]
        combined = np.ravel_multi_index([code + 1 for code in codes], shape)
        order = np.argsort(combined, kind="stable")
        chosen, asset, combined = chosen[order], asset[order], combined[order]
        heads = run_heads(combined)
        group = np.cumsum(heads) - 1
        columns = [column - 1 for column in np.unravel_index(combined[heads], shape)]
    keys = pl.DataFrame(
        [
            spelled(key.removeprefix("keep:"), names[key], c)
            for key, c in zip(by, columns, strict=True)
        ]
    )

    count = len(log.assets)
    pair = group * count + asset
    if tuple(by) == ("asset",):
        pairs = np.arange(count) * (count + 1)
    elif of_assets and "asset" not in by and not seen_only:
        wanted = [(own.codes, columns[list(by).index(key)]) for key, own in of_assets.items()]
        members = [
            np.flatnonzero(np.all([codes == column[at] for codes, column in wanted], axis=0))
            for at in range(keys.height)
        ]
        pairs = np.concatenate([np.zeros(0, int), *(g * count + m for g, m in enumerate(members))])
    else:
        pairs = pair[run_heads(pair)]

    heads = run_heads(group, stops.members.stop[chosen])
    sizes, stop = run_sizes(heads), stops.members.stop[chosen][heads]
    own = failure[chosen]
    per_unit = np.diff(np.searchsorted(pair[heads], pairs), append=len(stop))
    failed, part = np.ones(len(stop), bool) if own.all() else run_sums(own, sizes) > 0, None
    if any(key in entries.labels for key in by):
        hours = run_sums(np.nan_to_num(stops.members.hours[chosen]) * own, sizes)
        part = ratio(hours, np.bincount(stop, hours)[stop])
        # Where the stop has no hours to go by, its parts share it equally.
        equal = ratio(failed, np.bincount(stop, failed)[stop])
        part = np.nan_to_num(np.where(np.isnan(part), equal, part))
    every_stop = len(stop) == len(stops) and tuple(by) == ("asset",)

    def of_events(values: Array, shared: bool = False) -> Array:
        """A plant's own events are usually all its stops, and then need no copy."""
        values = values if every_stop else values[stop]
        return values * part if shared and part is not None else values

    cost, downtime = stops.members.cost, of_events(stops.hours, shared=True)
    places = entries.labels.get("position") if "component" in by else None
    events = GroupEvents(
        unit=np.repeat(np.arange(len(pairs)), per_unit),
        stop=stop,
        size=sizes,
        failed=failed & of_events(stops.failed),
        age=of_events(running.age),
        counted=of_events(running.counted),
        share=constant(1.0, len(stop)) if part is None else part,
        downtime=downtime if failed.all() else np.where(failed, downtime, 0.0),
        measured=of_events(stops.measured_hours, shared=True),
        ttr=of_events(stops.ttr, shared=True),
        waiting=None if stops.waiting is None else of_events(stops.waiting, shared=True),
        cost=None if cost is None else known_sums(np.where(own, cost[chosen], np.nan), sizes),
        spread=None if running.spread is None else of_events(running.spread),
        position=None if places is None else places.codes[chosen][heads],
    )
    on, totals = pairs % count, running.totals
    units = Units(
        group=pairs // count,
        asset=on,
        events=per_unit,
        running=running.ledger.running_time[on],
        reached=totals.reached[on],
        ordered=totals.ordered[on],
        use=totals.use[on],
    )
    fresh = workings(log).asked.new_at_start or (
        workings(log).fresh and not any(key in LABELS for key in by)
    )
    of_parts = any(key in LABELS for key in by)
    whole = not of_parts and np.bincount(on).max(initial=0) <= 1
    return Groups(keys, units, events, chosen, fresh, of_parts, bool(whole), running.ledger)
