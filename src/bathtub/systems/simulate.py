"""Monte Carlo for repairable systems. All runs advance together, one event each at a time.

Blocks start new, are as good as new after a repair, and go on ageing while the system is down.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.core.ledger import YEAR_HOURS
from bathtub.core.results import HIDDEN, Progress, Result
from bathtub.life.fitting.families import EXTREME, LARGEST_EXPONENT, TINY, two_sided
from bathtub.life.laws import Law, line_of, paper_of
from bathtub.systems.blocks import life_of, repair_of
from bathtub.systems.states import States
from bathtub.systems.structure import Structure

# A simulation that would take many minutes is refused. Its work is events × runs × blocks, and
# the fixed cost of an event is counted as twenty more blocks.
_MOST_WORK, _MOST_STEPS, _OVERHEAD_IN_BLOCKS = 3e10, 3e6, 20
# No real study comes near these limits.
_MOST_RUNS, _MOST_CREWS = 10_000_000, 10**6
# Runs advance in batches of about this many cells (runs × blocks), which stay in the processor's
# cache. With too few runs in a batch, NumPy's cost per call would rule.
_CELLS_AT_ONCE, _FEWEST_RUNS_AT_ONCE = 100_000, 200
# The downtime of each run is kept year by year, for at most this many years.
_MOST_YEARS = 100
# People type a year as 8760 h, a little short of ours, so a year may lack this share.
_YEAR_TOLERANCE = 0.01
_STEPS_BETWEEN_PROGRESS = 50
# Stands in for an infinite number of events, which a message could not show.
_MOST_EVENTS_SHOWN = 1e300


@dataclass(frozen=True, slots=True)
class Blame(Result):
    """The share of downtime in outages that this block's failure set off."""

    block: str
    share: float


@dataclass(frozen=True, slots=True, eq=False)
class Simulation(Result):
    """The result of simulated runs. Times are hours.

    `yearly_downtime` holds the mean and the 5, 50 and 95 % points of one year's downtime.
    """

    runs: int
    horizon: float
    crews: int | None
    seed: int
    confidence: float
    availability: float
    unavailability: float
    availability_interval: tuple[float, float] | None
    outages_per_year: float
    yearly_downtime: dict[str, float] | None
    blame: tuple[Blame, ...]
    _workings: Array = field(metadata=HIDDEN, repr=False)  # the downtime of each year


class _Draws:
    """Lives and repairs of any mix of laws, drawn in one go."""

    def __init__(self, laws: Sequence[Law], rng: np.random.Generator) -> None:
        self.rng = rng
        self.location, self.scale, self.origin = np.array([line_of(law) for law in laws]).T
        self.extreme = np.array([paper_of(law).family is EXTREME for law in laws])
        self.linear = np.array([not paper_of(law).logarithmic for law in laws])

    def __call__(self, which: Array) -> Array:
        """Draw one time for each element of `which`, a position in the list of laws."""
        extreme = self.extreme[which]
        z = np.empty(len(which))
        count = int(np.count_nonzero(extreme))
        z[extreme] = EXTREME.sample(self.rng, count)
        z[~extreme] = self.rng.standard_normal(len(which) - count)
        y = self.location[which] + self.scale[which] * z
        times = np.exp(np.minimum(y, LARGEST_EXPONENT))
        if self.linear.any():
            times = np.where(self.linear[which], y, times)
        if self.origin.any() or self.linear.any():
            times = np.maximum(times + self.origin[which], 0)
        return np.asarray(times)


def simulate(
    structure: Structure,
    runs: int,
    horizon: float,
    crews: int | None,
    seed: int,
    confidence: float,
    progress: Progress | None,
) -> Simulation:
    """Simulate `runs` histories, each `horizon` long. With no `crews`, repairs never wait."""
    runs = checks.count("--simulate", runs, _MOST_RUNS)
    crews = None if crews is None else checks.count("--crews", crews, _MOST_CREWS)
    lives, repairs = _laws_of_blocks(structure)
    _check_work(lives, repairs, runs, checks.positive("--at", horizon))
    draws = _Draws([*repairs, *lives], np.random.default_rng(seed))
    at_once = max(_FEWEST_RUNS_AT_ONCE, _CELLS_AT_ONCE // len(lives))
    years = min(int(horizon / YEAR_HOURS + _YEAR_TOLERANCE), _MOST_YEARS)
    downtimes, blame, outages = [], np.zeros(len(lives)), 0
    for start in range(0, runs, at_once):
        batch = _Batch(structure, min(at_once, runs - start), horizon, years, crews, draws)
        step = 0
        while batch.advance():
            step += 1
            if progress is not None and step % _STEPS_BETWEEN_PROGRESS == 0:
                progress(start + int(batch.now.mean() / horizon * len(batch.now)), runs)
        downtimes.append(batch.downtime)
        blame += batch.blame
        outages += batch.outages
    downtime = np.vstack(downtimes)
    shares_down = downtime.sum(axis=1) / horizon
    unavailability = float(shares_down.mean())
    availability, interval = 1 - unavailability, None
    if runs > 1 and (deviation := float(shares_down.std(ddof=1))):
        margin = two_sided(confidence) * deviation / runs**0.5
        interval = max(availability - margin, 0), min(availability + margin, 1)
    yearly = downtime[:, :years].ravel()
    yearly_downtime = None
    if years:
        p05, p50, p95 = np.quantile(yearly, [0.05, 0.5, 0.95]).tolist()
        yearly_downtime = {"mean": float(yearly.mean()), "p05": p05, "p50": p50, "p95": p95}
    labels = [structure.nodes[position].label for position, _ in structure.blocks()]
    return Simulation(
        runs=runs,
        horizon=horizon,
        crews=crews,
        seed=seed,
        confidence=confidence,
        availability=availability,
        unavailability=unavailability,
        availability_interval=interval,
        outages_per_year=outages / runs / horizon * YEAR_HOURS,
        yearly_downtime=yearly_downtime,
        blame=tuple(
            Blame(labels[block], float(blame[block] / blame.sum()))
            for block in np.argsort(-blame, kind="stable")
            if blame[block] > 0
        ),
        _workings=yearly,
    )


def _laws_of_blocks(structure: Structure) -> tuple[list[Law], list[Law]]:
    """Return the life laws and the repair laws of the blocks. Refuse a block that lacks one."""
    lives, repairs = [], []
    for _, block in structure.blocks():
        life, repair = life_of(block), repair_of(block)
        if life is None or repair is None:
            raise Refusal("cannot-simulate", block=block.name)
        lives.append(life)
        repairs.append(repair)
    return lives, repairs


def _check_work(lives: list[Law], repairs: list[Law], runs: int, horizon: float) -> None:
    """Refuse a simulation that would take too long. A block has two events in each cycle."""
    cycles = (
        max(life.quantile(0.5), 0) + max(repair.quantile(0.5), 0) + TINY
        for life, repair in zip(lives, repairs, strict=True)
    )
    steps = 1 + sum(2 * horizon / cycle for cycle in cycles)
    if steps > _MOST_STEPS or steps * runs * (len(lives) + _OVERHEAD_IN_BLOCKS) > _MOST_WORK:
        raise Refusal("simulation-too-long", events=min(steps * runs, _MOST_EVENTS_SHOWN))


class _Batch:
    """Runs that advance together. Matrices have a row for each run and a column for each block.

    `draws` lists the repair laws of the blocks, then their life laws.
    """

    def __init__(
        self,
        structure: Structure,
        runs: int,
        horizon: float,
        years: int,
        crews: int | None,
        draws: _Draws,
    ) -> None:
        self.count = count = len(structure.blocks())
        self.horizon, self.crews, self.draws = horizon, crews, draws
        self.states = States(structure, runs, draws.rng)
        self.up = np.ones((runs, count), bool)
        # When each block next changes: never, while it waits for a crew or in standby.
        self.due = draws(np.tile(np.arange(count) + count, runs)).reshape(runs, count)
        self.life_left = np.zeros((runs, count))
        self.resting = np.zeros((runs, count), bool)
        self.queued = np.full((runs, count), np.inf)  # since when a block has waited for a crew
        self.busy = np.zeros(runs, int)  # the crews at work
        self.now = np.zeros(runs)
        self.working = np.ones(runs, bool)
        self.culprit = np.zeros(runs, int)  # the block that set off the last outage
        self.downtime = np.zeros((runs, years + 1))  # in each year, then in the time left
        self.blame = np.zeros(count)
        self.outages = 0
        self._row_starts = np.arange(runs) * count
        self.states.update(self.up, None)
        self._pause_standby_blocks()

    def advance(self) -> bool:
        """Take each run to its next event. Return False once all have reached the horizon."""
        block = self.due.argmin(axis=1)
        cell = self._row_starts + block
        then = np.minimum(self.due.ravel()[cell], self.horizon)
        self._count_downtime(then)
        self.now = then
        going = then < self.horizon
        if not going.any():
            return False
        mended = ~self.up.ravel()[cell]
        self.up.ravel()[cell] = mended
        self.due.ravel()[cell] = then + self.draws(block + self.count * mended)
        if self.crews is not None:
            self._dispatch_crews(cell, mended)
        working = self.states.update(self.up, block)
        stopped = np.flatnonzero(self.working & ~working & going)
        self.culprit[stopped] = block[stopped]
        self.outages += len(stopped)
        self.working = working
        self._pause_standby_blocks()
        return True

    def _count_downtime(self, then: Array) -> None:
        """Add the time from now to `then` to the downtime, by year, of each run that is down."""
        runs = np.flatnonzero(~self.working)
        start, end = self.now[runs], then[runs]
        self.blame += np.bincount(self.culprit[runs], end - start, self.count)
        last = self.downtime.shape[1] - 1
        while len(runs):
            year = np.minimum(start // YEAR_HOURS, last).astype(int)
            until = np.where(year < last, np.minimum(end, (year + 1) * YEAR_HOURS), end)
            self.downtime[runs, year] += until - start
            more = until < end
            runs, start, end = runs[more], until[more], end[more]

    def _dispatch_crews(self, cell: Array, mended: Array) -> None:
        """Queue a failed block if no crew is free. Send a freed crew to the longest wait.

        `cell` is the flat index of the block that changed in each run, and `mended` tells whether
        that block was repaired.
        """
        waits = ~mended & (self.busy >= self.crews)
        self.due.ravel()[cell[waits]] = np.inf
        self.queued.ravel()[cell[waits]] = self.now[waits]
        self.busy += np.where(mended, -1, ~waits)
        following = self.queued.argmin(axis=1)
        runs = np.flatnonzero(
            mended & np.isfinite(self.queued.ravel()[self._row_starts + following])
        )
        self.queued[runs, following[runs]] = np.inf
        self.due[runs, following[runs]] = self.now[runs] + self.draws(following[runs])
        self.busy[runs] += 1

    def _pause_standby_blocks(self) -> None:
        """Stop the clock of a block that goes into standby, and restart that of one called up."""
        if self.states.idle is None:
            return
        resting = self.states.idle & self.up
        runs, blocks = np.nonzero(resting & ~self.resting)
        self.life_left[runs, blocks] = self.due[runs, blocks] - self.now[runs]
        self.due[runs, blocks] = np.inf
        runs, blocks = np.nonzero(self.resting & ~resting & self.up)
        self.due[runs, blocks] = self.now[runs] + self.life_left[runs, blocks]
        self.resting = resting
