"""The lives, the Weibull fit and the trend of each group of a log, for all groups at once.

Sources, listed in docs/methods.md: Benjamini and Hochberg (1995).
"""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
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

FEWEST_LIVES = 3  # A law has two parameters, so it would fit two complete lives exactly.
# With repeat calls folded, a law is fitted only to lives that outlast the rework time. If the law
# says that fewer than this share do, it rests on a sliver of the lives, and can be absurd.
_LEAST_SHARE_PAST_REWORK = 0.2
_WELL_FILLED_SHARE = 0.5  # A label that most rows have is good enough to group by.
_MOST_ACTIONS = 3  # A plan or an FMECA has room to quote only the commonest.


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the log shows of each group. Each plain array has an element for each group.

    The `_confirmed` flags keep false discoveries to 5 % of the groups flagged.
    """

    groups: Groups
    spells: Spells
    lives: Lives
    events: Events  # each unit's ages at failure
    failures: Array
    counted: Array  # the failures that enter the MTBF
    complete: Array  # the lives of known length that ended in a failure
    running: Array  # the running time
    fits: WeibullFits
    trend_deviate: Array  # standard normal, and positive where failures come faster
    plant: AgainstPlant | None

    @cached_property
    def ended_by_failure(self) -> Array:
        """Whether the watch of each group stopped at a failure, as a list of TBF does."""
        covers_running_time = np.isclose(self.events.end, self.groups.units.running)
        unit_ended = self.events.ended_by_failure & covers_running_time
        return np.asarray((self.groups.over_units(~unit_ended) == 0) & (self.counted > 0))

    @property
    def totals(self) -> dict[str, Array]:
        """The count, the downtime and the cost of each group's failures."""
        return totals_of(self.groups)

    @property
    def verdicts(self) -> Array:
        """The trend of each group: improving, worsening, none or unknown."""
        return trend_tests.verdicts(self.trend_deviate)

    @property
    def wear_out_confirmed(self) -> Array:
        """Whether each group wears out, allowing for the number of groups tested."""
        return np.asarray(discoveries(self.fits.phase_p_value) & (self.fits.phase == "wear_out"))

    @property
    def worsening_confirmed(self) -> Array:
        """Whether each group worsens faster than the plant, allowing for the number tested."""
        deviate = self.trend_deviate
        if self.plant is not None:
            deviate = _weaker_deviate(deviate, self.plant.deviate)
        return np.asarray(discoveries(p_values(deviate)) & (deviate > 0))


def gather(
    log: Log,
    groups: Groups,
    bounds: str = "lr",
    confidence: float = 0.95,
    progress: Progress | None = None,
    textbook: bool = False,
) -> Evidence:
    """Fit a Weibull law to each group that has three complete lives, and test each for a trend.

    `textbook` drops the safeguards for dirty logs: repeat calls then count as lives, and neither
    the plant's own trend nor the differences between machines are allowed for.
    """
    # The trends do not depend on the fits, so a second processor core works them out meanwhile.
    with ThreadPoolExecutor(1) as pool:
        trends = pool.submit(_trends, log, groups, textbook)
        spells, lives, complete, fits = _laws(log, groups, bounds, confidence, progress, textbook)
        events, deviate, plant = trends.result()
    return Evidence(
        groups=groups,
        spells=spells,
        lives=lives,
        events=events,
        failures=groups.ledger.failures.count.astype(int),
        counted=groups.ledger.failures.in_mtbf.astype(int),
        complete=complete,
        running=groups.ledger.running_time,
        fits=fits if textbook else _check_infant_phase(fits, groups, spells),
        trend_deviate=deviate,
        plant=plant,
    )


def _laws(
    log: Log,
    groups: Groups,
    bounds: str,
    confidence: float,
    progress: Progress | None,
    textbook: bool,
) -> tuple[Spells, Lives, Array, WeibullFits]:
    """Return the groups' spells, their lives, their numbers of complete lives, and their fits."""
    log_data = workings(log)
    can_tell_rework = log_data.window is not None and (log.clock == "dates" or groups.of_parts)
    spells = spells_of(groups, log_data.rework_hours if can_tell_rework and not textbook else 0.0)
    lives, complete, fits = _fit_groups(spells, groups.fresh, bounds, confidence, progress)
    with np.errstate(all="ignore"):
        share_past_rework = np.exp(-((spells.blind / fits.eta) ** fits.beta))
    is_sound = share_past_rework > _LEAST_SHARE_PAST_REWORK
    needs_every_call = (spells.blind > 0) & (complete >= FEWEST_LIVES) & ~is_sound
    if needs_every_call.any():
        spells = replace(spells, blind=np.where(needs_every_call, 0.0, spells.blind))
        lives, complete, fits = _fit_groups(spells, groups.fresh, bounds, confidence, None)
    return spells, lives, complete, fits


def _trends(log: Log, groups: Groups, textbook: bool) -> tuple[Events, Array, AgainstPlant | None]:
    """Return the ages at failure, each group's trend statistic, and the test against the plant."""
    ages, sizes = groups.failure_ages()
    units = groups.units
    ends = np.where(units.ordered, np.nan_to_num(units.reached), 0)
    events = Events(ages, sizes, ends, units.group, begins_in_a_life=not groups.fresh)
    deviate = trend_tests.deviates(events, len(groups)).deciding
    plant = None if textbook else against_plant(log, groups, deviate)
    if plant is not None and plant.change:
        deviate = _weaker_deviate(deviate, plant.deviate)
    return events, deviate, plant


def _fit_groups(
    spells: Spells, fresh: bool, bounds: str, confidence: float, progress: Progress | None
) -> tuple[Lives, Array, WeibullFits]:
    """Return the lives of all groups, each group's number of complete lives, and the fits.

    `fresh` says that the parts were new when the log began.
    """
    lives = _lives_of(spells, spells.of_known_age(fresh))
    complete = run_sums(lives.failed, lives.sizes).astype(int)
    has_enough = complete >= FEWEST_LIVES
    to_fit = lives
    if not has_enough.all():
        # The other groups keep their place in the batch, with no lives.
        to_fit = replace(lives.take(np.flatnonzero(has_enough)), sizes=lives.sizes * has_enough)
    return lives, complete, fit_samples(to_fit, bounds, confidence, progress)


def _lives_of(spells: Spells, is_life: Array) -> Lives:
    """Return the marked spells as lives, each watched from its group's rework time onward."""
    sizes = run_sums(is_life, spells.sizes).astype(int)
    entry = np.repeat(spells.blind, sizes) if spells.blind.any() else None
    return Lives(spells.time[is_life], spells.failed[is_life], sizes, entry=entry)


def _weaker_deviate(one: Array, other: Array) -> Array:
    """Return the deviate nearer to zero, or zero where the two have opposite signs."""
    return np.asarray(np.sign(one) * np.clip(np.sign(one) * other, 0, np.abs(one)))


def _check_infant_phase(fits: WeibullFits, groups: Groups, spells: Spells) -> WeibullFits:
    """Return the fits, with "infant" changed to "random" where only pooling shows early failures.

    Machines with unequal rates drag a pooled β under 1. So in a group of several machines, the
    gaps within each machine must be uneven too.
    """
    is_doubtful = (fits.phase == "infant") & (groups.unit_counts > 1)
    if not is_doubtful.any():
        return fits
    deviate = _moran_deviates(groups, spells)
    p_value = np.where(deviate < 0, p_values(deviate), 1.0)
    return replace(
        fits,
        phase=np.where(is_doubtful & (p_value > SIGNIFICANCE), "random", fits.phase),
        phase_p_value=np.where(
            is_doubtful, np.maximum(p_value, fits.phase_p_value), fits.phase_p_value
        ),
    )


def _moran_deviates(groups: Groups, spells: Spells) -> Array:
    """Return a normal deviate for each group: negative if each machine's gaps are too uneven.

    At a constant rate, a machine's gaps over their sum follow Dirichlet's law whatever the rate
    is. The sum of their logarithms (Moran's statistic) then has a known mean and variance.
    """
    is_complete = spells.of_known_age(False) & spells.failed
    gaps = (spells.time - np.repeat(spells.blind, spells.sizes))[is_complete]
    gap_counts = np.bincount(spells.unit[is_complete], minlength=len(groups.units.group))
    shares = gaps / np.repeat(run_sums(gaps, gap_counts), gap_counts)
    statistic = run_sums(np.log(shares), gap_counts)
    n = np.maximum(gap_counts, 1)
    mean = n * (special.digamma(1) - special.digamma(n))
    variance = n * special.polygamma(1, 1) - n**2 * special.polygamma(1, n)
    return ratio(groups.over_units(statistic - mean), np.sqrt(groups.over_units(variance).clip(0)))


def totals_of(groups: Groups) -> dict[str, Array]:
    """Return the count, downtime, cost and lost production of each group's failures."""
    return {
        "count": groups.ledger.failures.count,
        "downtime": groups.ledger.failure,
        "cost": groups.total(groups.events.cost),
        "lost_production": groups.lost_production,
    }


def discoveries(p: Array) -> Array:
    """Return whether each p-value passes Benjamini and Hochberg's procedure at 5 %.

    NaN marks a test that could not be made. It does not pass, and does not count as a test.
    """
    # SciPy has this as `stats.false_discovery_control`, but importing `scipy.stats` takes over
    # half a second, which every `fleet` and `study` would pay. A test compares the two.
    ascending = np.sort(p[~np.isnan(p)])
    limits = SIGNIFICANCE * np.arange(1, len(ascending) + 1) / max(len(ascending), 1)
    largest_passing = ascending[ascending <= limits].max(initial=-1)
    return np.asarray(p <= largest_passing)


def main_label(log: Log, among: tuple[str, ...] = ("component", "cause", "mode")) -> str | None:
    """Return the first role `among` these that half the rows fill in, or else the best filled.

    Return None if none is filled in. A column of free text counts only if labels were drawn
    from it.
    """
    labels, text = workings(log).entries.labels, workings(log).text
    if text is not None:
        among = tuple(role for role in among if role in text.labels or role not in text.free_roles)
    filled = {role: float((labels[role].codes >= 0).mean()) for role in among if role in labels}
    best = max(filled, key=lambda role: min(filled[role], _WELL_FILLED_SHARE), default=None)
    return best if best is not None and filled[best] else None


def rows_and_actions(
    log: Log, groups: Groups, chosen: list[int]
) -> list[tuple[tuple[int, ...], list[str]]]:
    """For each chosen group, return the rows of its failures and their commonest actions."""
    entries = workings(log).entries
    edges = np.append(0, np.cumsum(run_sums(groups.events.size, groups.sizes))).astype(int)
    failed = np.repeat(groups.events.failed, groups.events.size)
    rows = entries.row[groups.entry]
    actions = entries.text("action", groups.entry)
    results = []
    for group in chosen:
        group_entries = slice(edges[group], edges[group + 1])
        is_failure = failed[group_entries]
        failure_rows = tuple(sorted(rows[group_entries][is_failure].tolist()))
        action_counts: Counter[str] = Counter()
        if actions is not None:
            action_counts.update(actions[group_entries].filter(is_failure).drop_nulls().to_list())
        commonest = [action for action, _ in action_counts.most_common(_MOST_ACTIONS)]
        results.append((failure_rows, commonest))
    return results
