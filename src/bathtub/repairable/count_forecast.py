"""Forecasts of failure counts, tuned on the log's own past.

Recent months weigh more, a group borrows from its peers, and the count is negative binomial. How
fast to forget, how much to borrow and how wide to go are chosen by replaying earlier periods.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import special

from bathtub.core.arrays import Array, ratio, run_maxima, run_members

_MEMORIES = (45.0, 90.0, 180.0, 365.0, 730.0, 3650.0)  # days
_BORROWED = (0.5, 2.0, 8.0)  # failures
_CLUMPS = np.array([1.0, 1.3, 1.8, 2.5, 4.0, 7.0, 12.0])
_DRIFTS = np.array([0.003, 0.01, 0.03, 0.06, 0.12, 0.25, 0.5, 1.0, 2.0])
_USUAL_DRIFT = 0.12
_MOST_ADDED = 0.1  # of the plant's failures
_MOST_REPLAYS = 6
_MOST_REPLAYED = 60_000
_SHORTEST_REPLAY = 7.0
_STAY_DAYS = 20 * 365.0  # how long a machine usually stays in a plant


@dataclass(frozen=True, slots=True, eq=False)
class Past:
    """Times are days before the end of the log.

    `day` and `group` have an element for each failure, `unit_group` and `unit_asset` one for each
    group on each asset. `asset_day` lists each asset's records, oldest first, in runs of
    `asset_sizes`; it was watched `since`. Groups with one code in `peers` are alike.
    """

    day: Array
    group: Array
    unit_group: Array
    unit_asset: Array
    asset_day: Array
    asset_sizes: Array
    since: Array
    peers: Array

    def before(self, cut: float) -> "Past":
        """As it stood that many days before the end."""
        kept, seen = self.day > cut, self.asset_day > cut
        asset = np.repeat(np.arange(len(self.since)), self.asset_sizes)
        sizes = np.bincount(asset[seen], minlength=len(self.since))
        return replace(
            self,
            day=self.day[kept] - cut,
            group=self.group[kept],
            asset_day=self.asset_day[seen] - cut,
            asset_sizes=sizes,
            since=np.maximum(self.since - cut, 0),
        )

    def between(self, cut: float, days: float) -> Array:
        """Each group's failures in the days that followed a cut."""
        chosen = (self.day <= cut) & (self.day > cut - days)
        return np.bincount(self.group[chosen], minlength=len(self.peers))


@dataclass(frozen=True, slots=True)
class Tuning:
    """The variance of a count of mean m is `clump` × m + (`drift` + our own doubt) × m²."""

    memory: float = 365.0
    borrowed: float = 2.0
    clump: float = 1.0
    drift: float = _USUAL_DRIFT


@dataclass(frozen=True, slots=True, eq=False)
class Counts:
    """With the chance `there`, a group is still in service, and has that mean and variance.

    Where its ages are known, `log_none` is the logarithm of the chance of no failure, else NaN.
    """

    mean: Array
    variance: Array
    there: Array
    log_none: Array | float = np.nan

    @property
    def expected(self) -> Array:
        return np.asarray(self.there * self.mean)

    def _law(self) -> tuple[Array, Array]:
        mean = np.maximum(self.mean, 1e-9)
        p = np.minimum(mean / np.maximum(self.variance, 1e-9), 1 - 1e-6)
        return mean * p / (1 - p), p

    def chance_of_any(self) -> Array:
        size, p = self._law()
        none = np.where(np.isnan(self.log_none), size * np.log(p), self.log_none)
        return np.asarray(-self.there * np.expm1(none))

    def at_most(self, count: Array) -> Array:
        size, p = self._law()
        return np.asarray(1 - self.there * (1 - special.betainc(size, count + 1, p)))

    def quantile(self, share: float) -> Array:
        """The least count that is not exceeded with that chance, by bisection."""
        low = np.full(len(self.mean), -1.0)
        high = np.ceil(np.nan_to_num(self.mean + np.sqrt(self.variance / (1 - share))))
        while (high - low > 1).any():
            middle = np.ceil((low + high) / 2)
            enough = self.at_most(middle) >= share
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.where(np.isnan(self.mean), np.nan, high)

    def log_chance(self, seen: Array) -> Array:
        size, p = self._law()
        own = special.gammaln(seen + size) - special.gammaln(size) - special.gammaln(seen + 1)
        chance = self.there * np.exp(own + size * np.log(p) + seen * np.log1p(-p))
        return np.asarray(np.log(chance + (1 - self.there) * (seen == 0) + 1e-12))


def forecast(past: Past, days: float, tuning: Tuning) -> Counts:
    there = _still_there(past)
    rate, doubt = _rates(past, there, tuning.memory, tuning.borrowed)
    return _counts(past, there, rate * days, doubt, tuning.clump, tuning.drift)


def _counts(
    past: Past, there: Array, each: Array, doubt: Array, clump: float, drift: float
) -> Counts:
    """`each` is the mean for one asset. Only a lone asset's leaving empties a group."""
    count = len(past.peers)
    units = np.bincount(past.unit_group, minlength=count)
    present = np.bincount(past.unit_group, there[past.unit_asset], count)
    mean = each * np.where(units == 1, 1.0, present)
    variance = clump * mean + (drift + clump * doubt) * mean**2
    return Counts(mean, variance, np.where(units == 1, present, 1.0))


def _still_there(past: Past) -> Array:
    """The chance that each asset has not left, given how unusual its last silence is."""
    silence = np.where(past.asset_sizes > 0, -run_maxima(-past.asset_day, past.asset_sizes), 0.0)
    before = np.maximum(past.since - silence, 1.0)
    # Real failures come in bursts, so a long past counts for no more than a few of them.
    worth = np.minimum(past.asset_sizes, 4.0)
    expected = past.asset_sizes * silence / before
    by_chance = (1 + expected / np.maximum(worth, 1)) ** -worth
    left = -np.expm1(-silence / _STAY_DAYS)
    return np.asarray(by_chance * (1 - left) / (by_chance * (1 - left) + left))


def _rates(past: Past, there: Array, memory: float, borrowed: float) -> tuple[Array, Array]:
    """Failures a day on one asset, and the squared relative doubt on that rate."""
    count = len(past.peers)
    failures = np.bincount(past.group, np.exp(-past.day / memory), count)
    watched = -memory * np.expm1(-past.since / memory)
    exposure = np.bincount(past.unit_group, watched[past.unit_asset], count)
    present = np.bincount(past.unit_group, (watched * there)[past.unit_asset], count)
    several = np.bincount(past.unit_group, minlength=count) > 1
    exposure = np.where(several, np.maximum(present, 0.1 * exposure), exposure)
    counts = np.bincount(past.group, minlength=count)
    of_peers = _above_zero(np.bincount(past.peers, failures), np.bincount(past.peers, counts))
    usual = ratio(of_peers, np.bincount(past.peers, present))
    added = np.nan_to_num(borrowed / usual[past.peers])
    # With no peer there is nothing to borrow.
    alone = (np.bincount(past.peers) == 1)[past.peers]
    rate = np.where(
        alone, ratio(of_peers[past.peers], exposure), ratio(failures + borrowed, exposure + added)
    )
    return np.nan_to_num(rate), 1 / (failures + np.where(alone, 0.5, borrowed))


def _above_zero(failures: Array, counts: Array) -> Array:
    """About half a failure more for each, unless that would overstate a plant of quiet machines.

    What is added is capped, and shared evenly along with half of one failure from each.
    `failures` are weighed by their age, and `counts` are not.
    """
    added = min(0.5 * len(failures), 0.5 + _MOST_ADDED * failures.sum())
    given = 0.5 * failures / np.maximum(counts, 1)
    return np.asarray(failures - given + (given.sum() + added) / max(len(failures), 1))


def tune(past: Past, days: float) -> Tuning:
    span = float(past.since.max(initial=0))
    step = min(days, span / 3)
    if step < _SHORTEST_REPLAY or not len(past.day):
        return Tuning()
    past = _thinned(past)
    cuts = np.linspace(step, max(span / 2, step), _MOST_REPLAYS if span / 2 > 1.2 * step else 1)
    replays = []
    for cut in cuts:
        then = past.before(cut)
        begun = np.bincount(then.group, minlength=len(past.peers)) > 0
        replays.append((then, _still_there(then), begun, past.between(cut, step)))
    # Replays that overlap tell less than their number, and so do few failures.
    worth = min(1.0, (cuts[-1] - cuts[0] + step) / (step * len(cuts)))

    def merit(means: list[tuple[Array, Array]], clump: float, drift: float) -> float:
        total = 0.0
        for (then, there, begun, seen), (each, doubt) in zip(replays, means, strict=True):
            total += _counts(then, there, each, doubt, clump, drift).log_chance(seen)[begun].sum()
        return worth * total

    means = {}
    for memory, borrowed in product(_MEMORIES, _BORROWED):
        rates = [_rates(then, there, memory, borrowed) for then, there, _, _ in replays]
        means[memory, borrowed] = [(rate * step, doubt) for rate, doubt in rates]
    # The small penalties keep a short log near the usual values.
    memory, borrowed = max(
        means,
        key=lambda key: merit(means[key], 1.0, _USUAL_DRIFT) - 0.5 * np.log(key[0] / 365) ** 2,
    )
    clump, drift = max(
        product(_CLUMPS, _DRIFTS),
        key=lambda own: (
            merit(means[memory, borrowed], *own)
            - np.log(own[0])
            - 0.3 * np.log(own[1] / _USUAL_DRIFT) ** 2
        ),
    )
    # A rate wanders further over a longer time.
    return Tuning(memory, borrowed, float(clump), float(drift) * days / step)


def _thinned(past: Past) -> Past:
    """A few hundred assets, evenly chosen, tune as well as a whole fleet."""
    every = max(len(past.day) // _MOST_REPLAYED, len(past.peers) // 500)
    if every < 2 or len(past.peers) < 20 * every:
        return past
    groups = np.arange(len(past.peers)) % every == 0
    units, failures = groups[past.unit_group], np.flatnonzero(groups[past.group])
    assets, unit_asset = np.unique(past.unit_asset[units], return_inverse=True)
    return Past(
        past.day[failures],
        past.group[failures] // every,
        past.unit_group[units] // every,
        unit_asset,
        past.asset_day[run_members(past.asset_sizes, assets)],
        past.asset_sizes[assets],
        past.since[assets],
        np.unique(past.peers[groups], return_inverse=True)[1],
    )
