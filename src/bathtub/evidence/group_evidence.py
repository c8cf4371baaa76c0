"""What the log shows of each group, for all groups at once.

Sources, listed in docs/methods.md: Benjamini and Hochberg (1995).
"""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from bathtub.core.arrays import Array, ratio, run_sums
from bathtub.core.results import Progress, workings
from bathtub.evidence.plant_trend import AgainstPlant, against_plant
from bathtub.history.events.event_groups import Groups
from bathtub.history.events.spells import Spells, spells_of
from bathtub.history.log import Log
from bathtub.life.fitting.batch import WeibullFits, fit_samples
from bathtub.life.fitting.bounds import SIGNIFICANCE, p_values
from bathtub.life.samples import Lives
from bathtub.repairable import trend_tests
from bathtub.repairable.events import Events

FEWEST_LIVES = 3
_LEAST_PAST_THE_FOLD = 0.2


@dataclass(frozen=True, eq=False)
class Evidence:
    """`complete` counts the complete lives, and `counted` the failures that enter the rate.

    The confirmed flags keep false discoveries to 5 % of the groups flagged.
    """

    groups: Groups
    spells: Spells
    lives: Lives
    events: Events
    failures: Array
    counted: Array
    complete: Array
    running: Array
    fits: WeibullFits
    trend_deviate: Array
    plant: AgainstPlant | None

    @cached_property
    def ended_by_failure(self) -> Array:
        """Whether the watch of each group stopped at a failure, as a list of TBF does."""
        exact = self.events.ended_by_failure & np.isclose(
            self.events.end, self.groups.units.running
        )
        return np.asarray((self.groups.over_units(~exact) == 0) & (self.counted > 0))

    @property
    def totals(self) -> dict[str, Array]:
        return totals_of(self.groups)

    @property
    def verdicts(self) -> Array:
        return trend_tests.verdicts(self.trend_deviate)

    @property
    def wear_out_confirmed(self) -> Array:
        return np.asarray(discoveries(self.fits.phase_p_value) & (self.fits.phase == "wear_out"))

    @property
    def worsening_confirmed(self) -> Array:
        deviate = self.trend_deviate
        if self.plant is not None:
            deviate = _weaker(deviate, self.plant.deviate)
        return np.asarray(discoveries(p_values(deviate)) & (deviate > 0))


def gather(
    log: Log,
    groups: Groups,
    bounds: str = "lr",
    confidence: float = 0.95,
    progress: Progress | None = None,
    textbook: bool = False,
) -> Evidence:
    """No law is fitted to fewer than three complete lives. The `textbook` folds no repeat call."""
    own = workings(log)
    dated = own.window is not None and (log.clock == "dates" or groups.of_parts)
    spells = spells_of(groups, own.rework_hours if dated and not textbook else 0.0)
    lives, complete, fits = _fitted(spells, groups.fresh, bounds, confidence, progress)
    # A law that puts nearly all lives inside the fold rests on a sliver of them, and can be absurd.
    with np.errstate(all="ignore"):
        sound = np.exp(-((spells.blind / fits.eta) ** fits.beta)) > _LEAST_PAST_THE_FOLD
    if (unfolded := (spells.blind > 0) & (complete >= FEWEST_LIVES) & ~sound).any():
        spells = replace(spells, blind=np.where(unfolded, 0.0, spells.blind))
        lives, complete, fits = _fitted(spells, groups.fresh, bounds, confidence, None)
    ages, sizes = groups.failure_ages()
    units = groups.units
    ends = np.where(units.ordered, np.nan_to_num(units.reached), 0)
    events = Events(ages, sizes, ends, units.group)
    deviate = trend_tests.deviates(events, len(groups)).deciding
    plant = None if textbook else against_plant(log, groups, deviate)
    if plant is not None and plant.change:
        deviate = _weaker(deviate, plant.deviate)
    return Evidence(
        groups=groups,
        spells=spells,
        lives=lives,
        events=events,
        failures=groups.ledger.failures.count.astype(int),
        counted=groups.ledger.failures.in_mtbf.astype(int),
        complete=complete,
        running=groups.ledger.running_time,
        fits=fits if textbook else _within_machines(fits, groups, spells),
        trend_deviate=deviate,
        plant=plant,
    )


def _fitted(
    spells: Spells, fresh: bool, bounds: str, confidence: float, progress: Progress | None
) -> tuple[Lives, Array, WeibullFits]:
    lives = _lives(spells, spells.of_known_age(fresh))
    complete = run_sums(lives.failed, lives.sizes).astype(int)
    enough = complete >= FEWEST_LIVES
    fitted = (
        lives
        if enough.all()
        else replace(lives.take(np.flatnonzero(enough)), sizes=lives.sizes * enough)
    )
    return lives, complete, fit_samples(fitted, bounds, confidence, progress)


def _lives(spells: Spells, kept: Array) -> Lives:
    sizes = run_sums(kept, spells.sizes).astype(int)
    entry = np.repeat(spells.blind, sizes) if spells.blind.any() else None
    return Lives(spells.time[kept], spells.failed[kept], sizes, entry=entry)


def _weaker(one: Array, other: Array) -> Array:
    """Of two deviates that must both show a trend, the one nearer to zero."""
    return np.asarray(np.sign(one) * np.clip(np.sign(one) * other, 0, np.abs(one)))


def _within_machines(fits: WeibullFits, groups: Groups, spells: Spells) -> WeibullFits:
    """Unequal machines drag a pooled β under 1, so early failures must show on each machine too.

    At a constant rate, a machine's gaps over their sum are Dirichlet whatever that rate is. The
    sum of their logarithms (Moran's statistic) then has a known mean and variance.
    """
    doubtful = (fits.phase == "infant") & (groups.unit_counts > 1)
    if not doubtful.any():
        return fits
    kept = spells.of_known_age(False) & spells.failed
    gaps, unit = (spells.time - np.repeat(spells.blind, spells.sizes))[kept], spells.unit[kept]
    count = np.bincount(unit, minlength=len(groups.units.group))
    logs = run_sums(np.log(gaps / np.repeat(run_sums(gaps, count), count)), count)
    m = np.maximum(count, 1)
    mean = m * (special.digamma(1) - special.digamma(m))
    variance = m * special.polygamma(1, 1) - m**2 * special.polygamma(1, m)
    deviate = ratio(groups.over_units(logs - mean), np.sqrt(groups.over_units(variance).clip(0)))
    p_value = np.where(deviate < 0, p_values(deviate), 1.0)
    return replace(
        fits,
        phase=np.where(doubtful & (p_value > SIGNIFICANCE), "random", fits.phase),
        phase_p_value=np.where(
            doubtful, np.maximum(p_value, fits.phase_p_value), fits.phase_p_value
        ),
    )


def totals_of(groups: Groups) -> dict[str, Array]:
    """What a Pareto ranks by."""
    return {
        "count": groups.ledger.failures.count,
        "downtime": groups.ledger.failure,
        "cost": groups.total(groups.events.cost),
    }


def discoveries(p: Array) -> Array:
    """Benjamini and Hochberg's procedure at 5 %, over the tests that could be made."""
    tested = np.sort(p[~np.isnan(p)])
    passing = tested[tested <= SIGNIFICANCE * np.arange(1, len(tested) + 1) / max(len(tested), 1)]
    return np.asarray(p <= passing.max(initial=-1))


def main_label(log: Log, among: tuple[str, ...] = ("component", "cause", "mode")) -> str | None:
    """The first of those roles that most rows fill in, or else the best filled."""
    labels, text = workings(log).entries.labels, workings(log).text
    if text is not None:
        among = tuple(role for role in among if role in text.labels or role not in text.free_roles)
    filled = {role: float((labels[role].codes >= 0).mean()) for role in among if role in labels}
    best = max(filled, key=lambda role: min(filled[role], 0.5), default=None)
    return best if best is not None and filled[best] else None


def rows_and_actions(
    log: Log, groups: Groups, chosen: list[int]
) -> list[tuple[tuple[int, ...], list[str]]]:
    """For each chosen group, the rows of its failures and their actions, commonest first."""
    entries = workings(log).entries
    edges = np.append(0, np.cumsum(run_sums(groups.events.size, groups.sizes))).astype(int)
    failed = np.repeat(groups.events.failed, groups.events.size)
    rows = entries.row[groups.entry]
    actions = entries.text("action", groups.entry)
    found = []
    for group in chosen:
        own = slice(edges[group], edges[group + 1])
        done = Counter(
            () if actions is None else actions[own].filter(failed[own]).drop_nulls().to_list()
        )
        found.append(
            (
                tuple(sorted(rows[own][failed[own]].tolist())),
                [text for text, _ in done.most_common(3)],
            )
        )
    return found
