"""What a log shows of how one part ages on like machines, and of any schedule it already has."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from bathtub.core.arrays import Array, Indices
from bathtub.core.results import workings
from bathtub.evidence.group_evidence import FEWEST_LIVES, Evidence
from bathtub.history.events.event_groups import SHORTEST
from bathtub.history.log import Log
from bathtub.history.time.clock import moment_at
from bathtub.life.belief import Belief, Watch, believe

_FEWEST_PLANNED = 3
_REGULAR_SCATTER = 0.5
# Members differ if chance can hardly explain it, and their rates scatter by over this share.
_BY_CHANCE, _LARGE_SCATTER = 0.01, 0.3
_MOST_APART = 12


@dataclass(frozen=True, slots=True, eq=False)
class Ageing:
    """On these `machines`. `schedule` is the age at which the log shows planned renewals."""

    machines: tuple[str, ...]
    failures: int
    belief: Belief | None
    schedule: float | None
    planned: int
    renewed: Mapping[str, dt.date]

    @property
    def wears(self) -> float:
        return 0.0 if self.belief is None else self.belief.wears


def ageing_of(log: Log, evidence: Evidence, group: int, members: Indices) -> list[Ageing]:
    """One for all the `members` if they agree, and otherwise one for each.

    A large fleet stays whole: its unequal members then hide wear rather than show it by chance.
    """
    groups = evidence.groups
    units = np.arange(*np.searchsorted(groups.units.group, [group, group + 1]))
    assets = groups.units.asset[units]
    counts = np.zeros(len(log.assets))
    counts[assets] = groups.units.events[units]
    agree = _agree(counts[members], workings(log).running.totals.reached[members])
    if agree or len(units) > _MOST_APART:
        return [_ageing(log, evidence, group, units, members)]
    return [_ageing(log, evidence, group, units[[at]], assets[[at]]) for at in range(len(units))]


def _agree(counts: Array, running: Array) -> bool:
    """Poisson's test of dispersion, which regular failures pass all the more easily."""
    watched = running > 0
    counts, running = counts[watched], running[watched]
    if len(counts) < 2 or not counts.any():
        return True
    expected = counts.sum() * running / running.sum()
    statistic, free = float(((counts - expected) ** 2 / expected).sum()), len(counts) - 1
    scatter = np.sqrt(max(statistic / free - 1, 0) / expected.mean())
    return bool(special.chdtrc(free, statistic) > _BY_CHANCE or scatter < _LARGE_SCATTER)


def _ageing(log: Log, evidence: Evidence, group: int, units: Indices, members: Indices) -> Ageing:
    spells, groups, own = evidence.spells, evidence.groups, workings(log)
    chosen = slice(*np.searchsorted(spells.unit, [units[0], units[-1] + 1]))
    time, failed, last = spells.time[chosen], spells.failed[chosen], spells.last[chosen]
    blind = float(spells.blind[group])
    unknown = spells.first[chosen] & (not groups.fresh)
    known = ~unknown & (time > blind + SHORTEST)
    planned = time[known & ~failed & ~last]
    regular = len(planned) >= _FEWEST_PLANNED and planned.std() < _REGULAR_SCATTER * planned.mean()
    idle = own.running.totals.reached[np.setdiff1d(members, groups.units.asset[units])]
    idle, suspensions = idle[idle > 0], time[known & ~failed]
    firsts = time[unknown & failed & (time > SHORTEST)]
    if groups.fresh:
        suspensions, idle = np.append(suspensions, idle[idle > blind]), idle[:0]
    if len(planned) >= _FEWEST_PLANNED or log.clock != "dates":
        # Parts that are renewed before they fail are not in the steady state of their own law.
        firsts, idle = firsts[:0], idle[:0]
    watch = Watch(time[known & failed], suspensions, firsts, idle, blind)
    failures = len(watch.lives) + len(firsts)
    events = slice(*np.searchsorted(groups.events.unit, [units[0], units[-1] + 1]))
    stops = groups.events.stop[events]
    latest = np.full(len(log.assets), np.nan)
    np.fmax.at(latest, own.stops.asset[stops], own.stops.wall[stops])
    there = members[own.running.totals.left[members] == 0]
    return Ageing(
        machines=tuple(log.assets[at] for at in there),
        failures=int(groups.events.failed[events].sum()),
        belief=believe(watch) if failures >= FEWEST_LIVES else None,
        schedule=float(np.median(planned)) if regular else None,
        planned=len(planned),
        renewed={
            log.assets[at]: moment_at(latest[at]).date() for at in there if not np.isnan(latest[at])
        },
    )
