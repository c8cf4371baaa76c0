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
from bathtub.life.fitting.families import EXTREME, two_sided
from bathtub.life.laws import Law, line_of, paper_of
from bathtub.systems.blocks import life_of, repair_of
from bathtub.systems.states import States
from bathtub.systems.structure import Structure

_MOST_WORK = 3e10
_MOST_STEPS = 3e6
_CELLS_AT_ONCE = 100_000
_MOST_YEARS = 100


@dataclass(frozen=True, slots=True)
class Blame(Result):
    """The share of downtime in outages that this block's failure set off."""

    block: str
    share: float


@dataclass(frozen=True, slots=True, eq=False)
class Simulation(Result):
    """Times are hours. `yearly_downtime` holds the mean and the 5, 50 and 95 % points of a year."""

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
        extreme = self.extreme[which]
        z = np.empty(len(which))
        count = int(np.count_nonzero(extreme))
        z[extreme] = EXTREME.sample(self.rng, count)
        z[~extreme] = self.rng.standard_normal(len(which) - count)
        y = self.location[which] + self.scale[which] * z
        times = np.exp(np.minimum(y, 700))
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
    runs = checks.count("--simulate", runs, 10_000_000)
    crews = None if crews is None else checks.count("--crews", crews, 10**6)
    lives, repairs = [], []
    for _, block in structure.blocks():
        life, repair = life_of(block), repair_of(block)
        if life is None or repair is None:
            raise Refusal("cannot-simulate", block=block.name)
        lives.append(life)
        repairs.append(repair)
    cycles = (
        max(a.quantile(0.5), 0) + max(b.quantile(0.5), 0) + 1e-300
        for a, b in zip(lives, repairs, strict=True)
    )
    steps = 1 + sum(2 * checks.positive("--at", horizon) / cycle for cycle in cycles)
    if steps > _MOST_STEPS or steps * runs * (len(lives) + 20) > _MOST_WORK:
        raise Refusal("simulation-too-long", events=min(steps * runs, 1e300))
    rng = np.random.default_rng(seed)
    draws = _Draws([*repairs, *lives], rng)
    at_once = max(200, _CELLS_AT_ONCE // len(lives))
    # People type a year as 8760 h, a little short of ours.
    years = min(int(horizon / YEAR_HOURS + 0.01), _MOST_YEARS)
    batches = []
    for start in range(0, runs, at_once):
        batch = _Batch(structure, min(at_once, runs - start), horizon, years, crews, draws)
        step = 0
        while batch.advance():
            step += 1
            if progress is not None and step % 50 == 0:
                progress(start + int(batch.now.mean() / horizon * len(batch.now)), runs)
        batches.append((batch.downtime, batch.blame, batch.outages))
    downtime = np.vstack([batch[0] for batch in batches])
    blame = np.sum([batch[1] for batch in batches], axis=0)
    lost = downtime.sum(axis=1) / horizon
    mean = float(lost.mean())
    margin = two_sided(confidence) * float(lost.std(ddof=1)) / runs**0.5 if runs > 1 else 0.0
    yearly = downtime[:, :years].ravel()
    points = np.quantile(yearly, [0.05, 0.5, 0.95]).tolist() if years else []
    labels = [structure.nodes[at].label for at, _ in structure.blocks()]
    return Simulation(
        runs=runs,
        horizon=horizon,
        crews=crews,
        seed=seed,
        confidence=confidence,
        availability=1 - mean,
        unavailability=mean,
        availability_interval=(max(1 - mean - margin, 0), min(1 - mean + margin, 1))
        if margin
        else None,
        outages_per_year=sum(batch[2] for batch in batches) / runs / horizon * YEAR_HOURS,
        yearly_downtime=dict(
            zip(("mean", "p05", "p50", "p95"), [float(yearly.mean()), *points], strict=True)
        )
        if years
        else None,
        blame=tuple(
            Blame(labels[at], float(blame[at] / blame.sum()))
            for at in np.argsort(-blame, kind="stable")
            if blame[at] > 0
        ),
        _workings=yearly,
    )


class _Batch:
    """`due` is when each block next changes: never, while it waits for a crew or in standby."""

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
        self.due = draws(np.tile(np.arange(count) + count, runs)).reshape(runs, count)
        self.life_left = np.zeros((runs, count))
        self.resting = np.zeros((runs, count), bool)
        self.queued = np.full((runs, count), np.inf)
        self.busy = np.zeros(runs, int)
        self.now = np.zeros(runs)
        self.working = np.ones(runs, bool)
        self.culprit = np.zeros(runs, int)
        self.downtime = np.zeros((runs, years + 1))
        self.blame = np.zeros(count)
        self.outages = 0
        self._firsts = np.arange(runs) * count
        self.states.update(self.up, None)
        self._rest()

    def advance(self) -> bool:
        """Take each run to its next event. False once all have reached the horizon."""
        block = self.due.argmin(axis=1)
        cell = self._firsts + block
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
            self._dispatch(cell, mended)
        working = self.states.update(self.up, block)
        stopped = np.flatnonzero(self.working & ~working & going)
        self.culprit[stopped] = block[stopped]
        self.outages += len(stopped)
        self.working = working
        self._rest()
        return True

    def _count_downtime(self, then: Array) -> None:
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

    def _dispatch(self, cell: Array, mended: Array) -> None:
        """First failed, first repaired."""
        waits = ~mended & (self.busy >= self.crews)
        self.due.ravel()[cell[waits]] = np.inf
        self.queued.ravel()[cell[waits]] = self.now[waits]
        self.busy += np.where(mended, -1, ~waits)
        following = self.queued.argmin(axis=1)
        runs = np.flatnonzero(mended & np.isfinite(self.queued.ravel()[self._firsts + following]))
        self.queued[runs, following[runs]] = np.inf
        self.due[runs, following[runs]] = self.now[runs] + self.draws(following[runs])
        self.busy[runs] += 1

    def _rest(self) -> None:
        """A block in standby keeps the life that it has left."""
        if self.states.idle is None:
            return
        resting = self.states.idle & self.up
        runs, blocks = np.nonzero(resting & ~self.resting)
        self.life_left[runs, blocks] = self.due[runs, blocks] - self.now[runs]
        self.due[runs, blocks] = np.inf
        runs, blocks = np.nonzero(self.resting & ~resting & self.up)
        self.due[runs, blocks] = self.now[runs] + self.life_left[runs, blocks]
        self.resting = resting
