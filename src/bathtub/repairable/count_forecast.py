"""Forecasts of failure counts, tuned on the log's own past.

Recent months weigh more, a group borrows from its peers, and the count is negative binomial.
A replay forecasts an earlier period from what was known before it. The best replays decide how
fast to forget, how much to borrow and how wide the bounds are.

A group is what gets a forecast, such as a machine or a component. A unit is one group on one asset.
The numbers below are judgements, made with real logs in view (see docs/validation.md).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np
from scipy import special

from bathtub.core.arrays import Array, ratio, run_maxima, run_members

# The values that `tune` tries for each field of `Tuning`. The steps are wide, because replays can
# hardly tell close values apart. A memory of ten years forgets almost nothing.
_MEMORY_CHOICES = (45.0, 90.0, 180.0, 365.0, 730.0, 3650.0)
_BORROWING_CHOICES = (0.5, 2.0, 8.0)
_CLUMP_CHOICES = (1.0, 1.3, 1.8, 2.5, 4.0, 7.0, 12.0)
_DRIFT_CHOICES = (0.003, 0.01, 0.03, 0.06, 0.12, 0.25, 0.5, 1.0, 2.0)
# What an unusual choice costs in log-likelihood. This keeps a short log near the default tuning.
_MEMORY_PENALTY = 0.5
_DRIFT_PENALTY = 0.3

_REPLAYS = 6  # More replays would overlap, and take time for little gain.
_SHORTEST_REPLAY_DAYS = 7.0  # A shorter period shows the days of the week rather than the rate.
# A sample of about this many failures or groups tunes as well as a whole fleet, and is quicker.
_FAILURES_TO_REPLAY = 60_000
_GROUPS_TO_REPLAY = 500
_FEWEST_GROUPS_TO_REPLAY = 20  # A smaller sample would not stand for the plant.

_USUAL_STAY_DAYS = 20 * 365.0  # How long a machine usually stays in a plant.
# Real failures come in bursts, so a long past proves a steady rate no better than this many do.
_MOST_INDEPENDENT_RECORDS = 4.0
# When nearly all the machines of a group have left, this share of their days still counts.
# Otherwise the failures of them all would be divided by almost no time.
_LEAST_EXPOSURE_SHARE = 0.1

# Jeffreys's prior for a Poisson rate. With it, no failure so far does not mean none to come.
PRIOR_FAILURES = 0.5
# In a plant of many quiet machines, the priors may add only this share to the plant's failures.
_MOST_PRIOR_SHARE = 0.1

# These keep divisions and logarithms finite.
TINY_COUNT = 1e-9
TINY_CHANCE = 1e-12
_NEARLY_POISSON = 1 - 1e-6  # The negative binomial's p. At 1, its size would be infinite.


@dataclass(frozen=True, slots=True, eq=False)
class Past:
    """The failures that a forecast learns from. Every day is counted back from the log's end."""

    day: Array  # of each failure
    group: Array  # of each failure
    unit_group: Array  # the group of each unit
    unit_asset: Array  # the asset of each unit
    record_day: Array  # of each stop of any kind, asset after asset
    record_counts: Array  # the number of stops of each asset
    watched_days: Array  # of each asset
    peers: Array  # a code for each group: groups with the same code are alike
    # For each asset: 1 if it is known to be in service, 0 if it is known to be gone, or else NaN.
    known_in_service: Array | float = np.nan

    @property
    def group_count(self) -> int:
        return len(self.peers)

    def before(self, cut: float) -> "Past":
        """Return the past as it was known `cut` days before the end."""
        is_earlier_failure = self.day > cut
        is_earlier_record = self.record_day > cut
        asset_count = len(self.watched_days)
        record_asset = np.repeat(np.arange(asset_count), self.record_counts)
        return replace(
            self,
            day=self.day[is_earlier_failure] - cut,
            group=self.group[is_earlier_failure],
            record_day=self.record_day[is_earlier_record] - cut,
            record_counts=np.bincount(record_asset[is_earlier_record], minlength=asset_count),
            watched_days=np.maximum(self.watched_days - cut, 0),
        )

    def failures_after(self, cut: float, days: float) -> Array:
        """Count each group's failures in the `days` that start `cut` days before the end."""
        is_in_period = (self.day <= cut) & (self.day > cut - days)
        return np.bincount(self.group[is_in_period], minlength=self.group_count)

    def failure_counts(self) -> Array:
        """Count all the failures of each group."""
        return np.bincount(self.group, minlength=self.group_count)

    def weighted_failures(self, memory_days: float) -> Array:
        """Count the failures of each group. One that is `memory_days` old counts for 1/e."""
        return np.bincount(self.group, np.exp(-self.day / memory_days), self.group_count)

    def unit_counts(self) -> Array:
        """Count the assets of each group."""
        return np.bincount(self.unit_group, minlength=self.group_count)

    def sum_over_assets(self, values: Array) -> Array:
        """Given a value for each asset, return the sum over the assets of each group."""
        return np.bincount(self.unit_group, values[self.unit_asset], self.group_count)


@dataclass(frozen=True, slots=True)
class Tuning:
    """The settings of a forecast. The defaults serve for a log that is too short to replay."""

    memory_days: float = 365.0  # A failure of this age weighs 1/e of a new one.
    borrowed_failures: float = 2.0  # The rate of a group's peers weighs as much as this many.
    clump: float = 1.0  # How many failures come together. 1 is Poisson's law.
    drift: float = 0.12  # The variance of the rate's change over the horizon, over the rate².


@dataclass(frozen=True, slots=True, eq=False)
class Counts:
    """The law of each group's number of failures to come.

    With the chance `in_service`, the count is negative binomial with that `mean` and `variance`.
    Otherwise the machine has left, and the count is zero. `log_chance_of_none` is NaN, unless the
    ages of the parts give a better chance of no failure than the negative binomial does.
    """

    mean: Array
    variance: Array
    in_service: Array
    log_chance_of_none: Array | float = np.nan

    @property
    def expected(self) -> Array:
        """The mean count, allowing for the chance that the machine has left."""
        return np.asarray(self.in_service * self.mean)

    def _size_and_p(self) -> tuple[Array, Array]:
        """Return the two parameters of the negative binomial law."""
        mean = np.maximum(self.mean, TINY_COUNT)
        p = np.minimum(mean / np.maximum(self.variance, TINY_COUNT), _NEARLY_POISSON)
        return mean * p / (1 - p), p

    def chance_of_any(self) -> Array:
        """Return the chance of one failure or more."""
        size, p = self._size_and_p()
        by_age = self.log_chance_of_none
        log_chance_of_none = np.where(np.isnan(by_age), size * np.log(p), by_age)
        return np.asarray(-self.in_service * np.expm1(log_chance_of_none))

    def at_most(self, count: Array) -> Array:
        """Return the chance of `count` failures or fewer."""
        size, p = self._size_and_p()
        return np.asarray(1 - self.in_service * (1 - special.betainc(size, count + 1, p)))

    def quantile(self, chance: float) -> Array:
        """Return the smallest count that is not exceeded with that `chance`, by bisection."""
        too_low = np.full(len(self.mean), -1.0)
        # By Chebyshev's inequality, no law has its quantile above this count.
        enough = np.ceil(np.nan_to_num(self.mean + np.sqrt(self.variance / (1 - chance))))
        while (enough - too_low > 1).any():
            middle = np.ceil((too_low + enough) / 2)
            is_enough = self.at_most(middle) >= chance
            too_low = np.where(is_enough, too_low, middle)
            enough = np.where(is_enough, middle, enough)
        return np.where(np.isnan(self.mean), np.nan, enough)

    def bounds(self, confidence: float) -> tuple[Array, Array]:
        """Return the low and the high end of the two-sided prediction interval."""
        return self.quantile((1 - confidence) / 2), self.quantile((1 + confidence) / 2)

    def log_chance(self, count: Array) -> Array:
        """Return the logarithm of the chance of exactly `count` failures."""
        size, p = self._size_and_p()
        log_ways = (
            special.gammaln(count + size) - special.gammaln(size) - special.gammaln(count + 1)
        )
        if_in_service = np.exp(log_ways + size * np.log(p) + count * np.log1p(-p))
        chance = self.in_service * if_in_service + (1 - self.in_service) * (count == 0)
        return np.asarray(np.log(chance + TINY_CHANCE))


def forecast(past: Past, days: float, tuning: Tuning) -> Counts:
    """Return the law of each group's failures in the next `days`."""
    in_service = chance_in_service(past)
    failures = past.weighted_failures(tuning.memory_days)
    rate, doubt = _daily_rates(
        past, failures, in_service, tuning.memory_days, tuning.borrowed_failures
    )
    return _group_counts(past, in_service, rate * days, doubt, tuning)


def _group_counts(
    past: Past, in_service: Array, mean_per_asset: Array, doubt: Array, tuning: Tuning
) -> Counts:
    """Return the law of each group's count, from the mean count on one of its assets.

    `in_service` is each asset's chance of not having left. A group on one asset leaves with that
    asset. A group on several stays, and its mean follows the number of assets that remain.
    `doubt` is the variance of each group's estimated rate, over the rate².
    """
    on_one_asset = past.unit_counts() == 1
    remaining_assets = past.sum_over_assets(in_service)
    mean = mean_per_asset * np.where(on_one_asset, 1.0, remaining_assets)
    variance = count_variance(mean, doubt, tuning)
    return Counts(mean, variance, np.where(on_one_asset, remaining_assets, 1.0))


def count_variance(mean: Array, doubt: Array, tuning: Tuning) -> Array:
    """Return the variance of counts with that `mean`, and that `doubt` about their rates."""
    return np.asarray(tuning.clump * mean + (tuning.drift + tuning.clump * doubt) * mean**2)


def chance_in_service(past: Past) -> Array:
    """Return the chance that each asset is still in the plant, given its days without a record.

    Bayes's rule weighs the two reasons for a silence: the asset has left, or it was lucky.
    """
    records = past.record_counts
    silent_days = np.where(records > 0, -run_maxima(-past.record_day, records), 0.0)
    active_days = np.maximum(past.watched_days - silent_days, 1.0)
    missing_records = records * silent_days / active_days
    # This is the chance of no record at a rate that is only estimated: a negative binomial's zero.
    size = np.clip(records, 1, _MOST_INDEPENDENT_RECORDS)
    silent_by_luck = (1 + missing_records / size) ** -size
    has_left = -np.expm1(-silent_days / _USUAL_STAY_DAYS)
    stays_and_is_silent = silent_by_luck * (1 - has_left)
    chance = stays_and_is_silent / (stays_and_is_silent + has_left)
    return np.where(np.isnan(past.known_in_service), chance, past.known_in_service)


def _daily_rates(
    past: Past, failures: Array, in_service: Array, memory_days: float, borrowed_failures: float
) -> tuple[Array, Array]:
    """Return each group's failures a day on one asset, and that rate's variance over the rate².

    Old failures and old days weigh less. The rate is drawn toward that of the group's peers, as
    if `borrowed_failures` more had been seen at the peers' rate. `failures` are the past's
    `weighted_failures`.
    """
    asset_days = -memory_days * np.expm1(-past.watched_days / memory_days)
    all_days = past.sum_over_assets(asset_days)
    days_in_service = past.sum_over_assets(asset_days * in_service)
    exposure = np.where(
        past.unit_counts() > 1,
        np.maximum(days_in_service, _LEAST_EXPOSURE_SHARE * all_days),
        all_days,
    )

    peer_failures = _with_prior_failures(
        np.bincount(past.peers, failures), np.bincount(past.peers, past.failure_counts())
    )
    peer_rate = ratio(peer_failures, np.bincount(past.peers, days_in_service))
    borrowed_days = np.nan_to_num(borrowed_failures / peer_rate[past.peers])
    has_no_peer = (np.bincount(past.peers) == 1)[past.peers]
    rate = np.where(
        has_no_peer,
        ratio(peer_failures[past.peers], exposure),
        ratio(failures + borrowed_failures, exposure + borrowed_days),
    )
    doubt = 1 / (failures + np.where(has_no_peer, PRIOR_FAILURES, borrowed_failures))
    return np.nan_to_num(rate), doubt


def _with_prior_failures(weighted_failures: Array, counts: Array) -> Array:
    """Add about half a failure to each set of peers, so that no rate is zero.

    In a plant of many quiet machines that would overstate the total, so the sum added is capped.
    Each set also gives up half of one of its failures, and these are shared out evenly.
    `weighted_failures` are weighted by their age, and `counts` are the plain numbers.
    """
    set_count = len(weighted_failures)
    most_added = PRIOR_FAILURES + _MOST_PRIOR_SHARE * weighted_failures.sum()
    added = min(PRIOR_FAILURES * set_count, most_added)
    given_up = PRIOR_FAILURES * weighted_failures / np.maximum(counts, 1)
    return np.asarray(weighted_failures - given_up + (given_up.sum() + added) / max(set_count, 1))


def tune(past: Past, days: float) -> Tuning:
    """Return the tuning that would have best forecast earlier periods of `days` in this log.

    A replayed period is at most a third of the log, and lies in the log's second half.
    """
    if not len(past.day):
        return Tuning()
    log_days = float(past.watched_days.max())
    replay_days = min(days, log_days / 3)
    if replay_days < _SHORTEST_REPLAY_DAYS:
        return Tuning()
    cuts, weight = _replay_cuts(log_days, replay_days)
    log_likelihood = _replay_scorer(_sample_of_groups(past), cuts.tolist(), replay_days)
    best = _best_tuning(lambda tuning: weight * log_likelihood(tuning))
    # A rate wanders further over the whole horizon than over a shorter replay.
    return replace(best, drift=best.drift * days / replay_days)


def _replay_cuts(log_days: float, replay_days: float) -> tuple[Array, float]:
    """Return the day on which each replay starts, and the weight of one replay.

    The weight is under 1 where replays overlap, so that no day counts twice.
    """
    replayed_days = log_days / 2
    weight = min(1.0, replayed_days / (replay_days * _REPLAYS))
    return np.linspace(replay_days, replayed_days, _REPLAYS), weight


@dataclass(frozen=True, slots=True, eq=False)
class _Replay:
    """What was known on an earlier day, and the failures of each group that then followed."""

    past: Past
    in_service: Array
    has_failed: Array  # A group that had not yet failed was not known, and is not scored.
    outcome: Array


def _replay_scorer(past: Past, cuts: Sequence[float], days: float) -> Callable[[Tuning], float]:
    """Return a function that scores a tuning by forecasts of `days`, made on each of the `cuts`.

    The score is the log-likelihood of the failures that followed.
    """
    replays = []
    for cut in cuts:
        earlier = past.before(cut)
        has_failed = earlier.failure_counts() > 0
        outcome = past.failures_after(cut, days)
        replays.append(_Replay(earlier, chance_in_service(earlier), has_failed, outcome))

    weighted_failures = cache(Past.weighted_failures)
    is_scored = np.concatenate([replay.has_failed for replay in replays])
    outcome = np.concatenate([replay.outcome for replay in replays])[is_scored]

    @cache  # Many tunings share their means, which take most of the time.
    def means(memory_days: float, borrowed: float) -> Array:
        """Return (mean, doubt, chance in service) of the scored groups of all the replays."""
        figures = []
        for replay in replays:
            earlier, in_service = replay.past, replay.in_service
            failures = weighted_failures(earlier, memory_days)
            rate, doubt = _daily_rates(earlier, failures, in_service, memory_days, borrowed)
            counts = _group_counts(earlier, in_service, rate * days, doubt, Tuning())
            figures.append((counts.mean, doubt, counts.in_service))
        return np.concatenate(figures, axis=1)[:, is_scored]

    def log_likelihood(tuning: Tuning) -> float:
        mean, doubt, in_service = means(tuning.memory_days, tuning.borrowed_failures)
        counts = Counts(mean, count_variance(mean, doubt, tuning), in_service)
        return float(counts.log_chance(outcome).sum())

    return log_likelihood


def _best_tuning(score: Callable[[Tuning], float]) -> Tuning:
    """Return the tuning with the best `score`, less its penalty for being unusual.

    The two settings of the mean are chosen first, and then the two of the variance.
    """

    def merit(tuning: Tuning) -> float:
        return score(tuning) - _penalty(tuning)

    means = product(_MEMORY_CHOICES, _BORROWING_CHOICES)
    best = max((Tuning(memory_days, borrowed) for memory_days, borrowed in means), key=merit)
    spreads = product(_CLUMP_CHOICES, _DRIFT_CHOICES)
    return max((replace(best, clump=clump, drift=drift) for clump, drift in spreads), key=merit)


def _penalty(tuning: Tuning) -> float:
    """Return the log-likelihood that a tuning must gain to be preferred to the default one."""
    default = Tuning()
    return float(
        _MEMORY_PENALTY * np.log(tuning.memory_days / default.memory_days) ** 2
        + np.log(tuning.clump)
        + _DRIFT_PENALTY * np.log(tuning.drift / default.drift) ** 2
    )


def _sample_of_groups(past: Past) -> Past:
    """Return the past of every n-th group of a large fleet, or the whole past of a small one."""
    stride = max(len(past.day) // _FAILURES_TO_REPLAY, past.group_count // _GROUPS_TO_REPLAY)
    if stride < 2 or past.group_count < _FEWEST_GROUPS_TO_REPLAY * stride:
        return past
    is_sampled = np.arange(past.group_count) % stride == 0
    units = is_sampled[past.unit_group]
    failures = np.flatnonzero(is_sampled[past.group])
    assets, unit_asset = np.unique(past.unit_asset[units], return_inverse=True)
    return Past(
        day=past.day[failures],
        group=past.group[failures] // stride,
        unit_group=past.unit_group[units] // stride,
        unit_asset=unit_asset,
        record_day=past.record_day[run_members(past.record_counts, assets)],
        record_counts=past.record_counts[assets],
        watched_days=past.watched_days[assets],
        peers=np.unique(past.peers[is_sampled], return_inverse=True)[1],
    )
