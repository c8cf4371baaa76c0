"""From the events of each group to its lives, with repeat calls folded into their failure."""

from dataclasses import dataclass

import numpy as np

from bathtub.core.arrays import Flags, Floats, Indices, ratio, run_heads, run_sums
from bathtub.history.events.event_groups import SHORTEST, Groups

# How far beyond chance the short gaps of whole machines must go, in standard deviations.
_PLAIN_EXCESS = 3.0


@dataclass(frozen=True, slots=True, eq=False)
class Spells:
    """Each stretch of running time of a part in its place, sorted by unit. Arrays are (spells,).

    A spell ends in a failure, in a planned renewal, or with the window (`last`). The `first` of a
    place began before the window. Where a group has repeat calls, its spells up to `blind` long are
    gone, and the others are known only to have outlasted that: `blind` has shape (groups,).
    """

    time: Floats
    failed: Flags
    first: Flags
    last: Flags
    unit: Indices
    sizes: Indices  # the spells of each group
    blind: Floats

    def of_known_age(self, fresh: bool) -> Flags:
        """Those that a life law can use."""
        kept = self.time > SHORTEST + np.repeat(self.blind, self.sizes)
        return kept if fresh else kept & ~self.first


def spells_of(groups: Groups, rework_hours: float) -> Spells:
    units = groups.units
    age, unit, failed, heads = _in_order(groups)
    gaps = np.diff(age, prepend=0.0)
    gaps[heads] = age[heads]
    # Each place ends with the time since its last event. A unit with none has one idle place.
    tails = np.flatnonzero(np.append(heads[1:], True)[: len(age)])
    idle = np.flatnonzero(np.bincount(unit, minlength=len(units.group)) == 0)
    at = np.concatenate([tails + 1, np.searchsorted(unit, idle)])
    owner = np.concatenate([unit[tails], idle])
    since = np.concatenate([age[tails], np.zeros(len(idle))])
    order = np.lexsort((owner, at))
    at, owner, since = at[order], owner[order], since[order]
    left = np.maximum(np.nan_to_num(units.reached[owner] - since), 0)
    sizes = np.bincount(units.group[owner], minlength=len(groups))
    sizes += groups.over_units(np.bincount(unit, minlength=len(units.group))).astype(int)
    return Spells(
        time=np.insert(gaps, at, left),
        failed=np.insert(failed, at, False),
        first=np.insert(heads, at, order >= len(tails)),
        last=np.insert(np.zeros(len(age), bool), at, True),
        unit=np.insert(unit, at, owner),
        sizes=sizes,
        blind=_blind(groups, gaps, unit, failed & np.roll(failed, 1) & ~heads, rework_hours),
    )


def current_ages(groups: Groups, spells: Spells) -> Floats:
    """Each unit's running time since it was last renewed. NaN where that is not known."""
    known = spells.last if groups.fresh else spells.last & ~spells.first
    ages = np.full(len(groups.units.group), np.nan)
    np.fmin.at(ages, spells.unit[known], spells.time[known])
    return np.where(np.isnan(groups.units.reached), np.nan, ages)


def _in_order(groups: Groups) -> tuple[Floats, Indices, Flags, Flags]:
    """The events whose age is known, by place and age, with where each place begins."""
    events = groups.events
    age, unit, failed, place = events.age, events.unit, events.failed, events.position
    if events.spread is not None:
        age = age + events.spread
    if events.spread is not None or place is not None:
        order = np.lexsort((age, unit) if place is None else (age, place, unit))
        order = order[~np.isnan(age[order])]
    elif np.isnan(age).any():
        order = np.flatnonzero(~np.isnan(age))
    else:
        return age, unit, failed, run_heads(unit)
    keys = [unit[order]] if place is None else [unit[order], place[order]]
    return age[order], unit[order], failed[order], run_heads(*keys)


def _blind(groups: Groups, gaps: Floats, unit: Indices, follows: Flags, hours: float) -> Floats:
    """The running time after a repair in which a call is rework, for the groups that have any.

    Whole machines fail in many ways, so there the short gaps must plainly exceed chance.
    """
    units = groups.units
    measured = ~np.isnan(units.use)
    use = ratio(groups.over_units(np.where(measured, units.use, 0)), groups.over_units(measured))
    limit = np.nan_to_num(hours * use)
    per_unit = np.bincount(unit, minlength=len(units.group))
    short = follows & (gaps > SHORTEST) & (gaps <= np.repeat(limit[units.group], per_unit))
    seen = groups.over_units(run_sums(short, per_unit))
    if not groups.of_parts:
        # Of n failures at random in a span, a gap is this often short.
        share = np.minimum(np.nan_to_num(ratio(limit[units.group], units.reached), nan=1.0), 1)
        chance, trials = 1 - (1 - share) ** per_unit, run_sums(follows, per_unit)
        scatter = np.sqrt(max(float(trials @ (chance * (1 - chance))), 1.0))
        if seen.sum() < trials @ chance + _PLAIN_EXCESS * scatter:
            return np.zeros(len(groups))
    return np.where(seen > 0, limit, 0.0)
