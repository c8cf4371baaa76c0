"""What is known of a part's Weibull law, from all the time watched: a posterior on a grid.

Parts already in service when the log opens are a renewal process in its steady state, where the
wait for the next failure has the density R(t)/μ. See Rausand and Høyland (2004), on renewals.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from scipy import special

from bathtub.core.arrays import Array
from bathtub.life.fitting.families import TINY

# The prior is a judgement. Before any data, half of all parts fail at a constant rate, a sixth
# fail early (β < 1), and the other third age (β > 1).
_CONSTANT, _EARLY = 0.5, 0.17
_USUAL_SHARE = 1 - _CONSTANT - _EARLY
# For a part that ages, ln β is normal, around ln 2.5 and with this standard deviation.
_USUAL_SHAPE, _SHAPE_SPREAD = 2.5, 0.6
# The prior on the share of parts that age weighs as much as this many families of machines.
_PRIOR_WORTH = 4.0
# The shares of ageing parts that are weighed: the middle of each percent.
_SHARES = np.linspace(0.005, 0.995, 100)
# The grid of laws has this many points along β and along η. It starts wide, from this range of β
# and this reach in ln η, and each pass narrows it to where the likely laws are.
_POINTS = 25
_SHAPES, _SCALE_REACH = (0.4, 25.0), 5.0
_PASSES_ON_SHAPE, _PASSES_ON_SCALE = 2, 3
# A law whose log weight is this far below the best weighs under 1e-5 of it, and is dropped.
_NEGLIGIBLE = 12.0
# Idle machines were mostly watched for the same time, so this many classes stand for them all.
_IDLE_CLASSES = 12
# No belief is taken as wholly sure, so that its odds stay finite.
_LEAST_DOUBT = 1e-9
# Caps on logarithms that keep exp() finite. A law that reaches one has no survivor anyway.
_LARGEST_LOG_RISK, _LARGEST_LOG_RATE = 50, 600
# Under this cumulative hazard, the incomplete gamma function would round the time run to zero.
_TINY_RISK = 1e-12


@dataclass(frozen=True, slots=True, eq=False)
class Watch:
    """The running times that were watched on one kind of part.

    `lives` (which failed) and `suspensions` began with a new part, and are recorded only if they
    outlast the age `entry`. `firsts` and `idle` began with a part of unknown age: `firsts` ended in
    a failure, and `idle` saw none.
    """

    lives: Array
    suspensions: Array
    firsts: Array
    idle: Array
    entry: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Belief:
    """Weibull laws, each with its chance of being the true one. Arrays have shape (laws,)."""

    beta: Array
    eta: Array
    weight: Array

    @property
    def wears(self) -> float:
        """The chance that β is above 1."""
        return min(float(self.weight[self.beta > 1].sum()), 1.0)

    @property
    def mean_lives(self) -> Array:
        return np.asarray(self.eta * special.gamma(1 + 1 / self.beta))

    def quantiles(self, values: Array, shares: tuple[float, ...]) -> list[float]:
        """Return the quantiles at `shares` of a figure. `values` has that figure for each law."""
        order = np.argsort(values)
        places = np.searchsorted(np.cumsum(self.weight[order]), shares)
        return [float(value) for value in values[order][np.minimum(places, len(order) - 1)]]

    def exchanged_at(self, ages: Array) -> tuple[Array, Array]:
        """Return the rates of (failures, planned exchanges) if parts are exchanged at each age.

        Rates are per unit of running time. Both arrays have the shape (ages, laws).
        """
        risk = np.exp(np.minimum(self.beta * np.log(ages[:, None] / self.eta), _LARGEST_LOG_RISK))
        mean_time_run = np.where(
            risk < _TINY_RISK,
            ages[:, None],
            self.mean_lives * special.gammainc(1 / self.beta, risk),
        )
        return -np.expm1(-risk) / mean_time_run, np.exp(-risk) / mean_time_run


def believe(watch: Watch) -> Belief:
    """Return the posterior over Weibull laws. `watch` must hold at least one failure."""
    unit = float(np.concatenate([watch.lives, watch.firsts]).mean())
    scaled = Watch(*(getattr(watch, field.name) / unit for field in fields(watch)))
    low, high = np.log(_SHAPES)
    for _ in range(_PASSES_ON_SHAPE):
        edges = np.linspace(low, high, _POINTS + 1)
        # The last shape is exactly 1: the constant rate has a prior of its own.
        shapes = np.exp(np.append((edges[1:] + edges[:-1]) / 2, 0.0))
        log_eta, log_mass = _over_scales(scaled, shapes)
        ageing = np.exp(-0.5 * (np.log(shapes / _USUAL_SHAPE) / _SHAPE_SPREAD) ** 2)
        ageing *= _USUAL_SHARE / (_SHAPE_SPREAD * np.sqrt(2 * np.pi))
        prior = np.where(shapes > 1, ageing, _EARLY / -np.log(_SHAPES[0])) * (edges[1] - edges[0])
        prior[-1] = _CONSTANT
        log_mass += np.log(prior)[:, None]
        best = log_mass[:-1].max(axis=1)
        likely_shapes = np.flatnonzero(best > best.max() - _NEGLIGIBLE)
        low, high = edges[max(likely_shapes[0] - 1, 0)], edges[min(likely_shapes[-1] + 2, _POINTS)]
    is_likely = log_mass > log_mass.max() - _NEGLIGIBLE
    weight = np.exp(log_mass[is_likely] - log_mass.max())
    beta = np.broadcast_to(shapes[:, None], log_mass.shape)[is_likely]
    return Belief(beta, unit * np.exp(log_eta[is_likely]), weight / weight.sum())


def share_that_ages(beliefs: Sequence[Belief]) -> float:
    """Return the share of a plant's parts that age, but never more than the usual share.

    Among hundreds of steady parts, a few seem to age by chance. A low share for the whole plant
    makes those few less credible.
    """
    log_likelihoods, log_prior = _by_share(beliefs, _USUAL_SHARE)
    return min(
        float(special.softmax(log_prior + log_likelihoods.sum(axis=0)) @ _SHARES), _USUAL_SHARE
    )


def informed(beliefs: Sequence[Belief], in_plant: float = _USUAL_SHARE) -> list[Belief]:
    """Return each belief, updated by how often the same part ages on the other machines.

    `beliefs` are those of one part, on several families of machines. `in_plant` is the share of all
    the plant's parts that age.
    """
    log_likelihoods, log_prior = _by_share(beliefs, in_plant)
    chances = (
        special.softmax(log_prior + log_likelihoods.sum(axis=0) - log_likelihoods, axis=1) @ _SHARES
    )
    updated = []
    for belief, chance in zip(beliefs, chances, strict=True):
        if_ageing, if_steady = chance / _USUAL_SHARE, (1 - chance) / (1 - _USUAL_SHARE)
        weight = belief.weight * np.where(belief.beta > 1, if_ageing, if_steady)
        updated.append(Belief(belief.beta, belief.eta, weight / weight.sum()))
    return updated


def _by_share(beliefs: Sequence[Belief], usual: float) -> tuple[Array, Array]:
    """Return (log-likelihoods, log prior), with a column for each of the `_SHARES`.

    The log-likelihoods have a row for each belief. The prior has the mean `usual`.
    """
    wears = np.clip([belief.wears for belief in beliefs], _LEAST_DOUBT, 1 - _LEAST_DOUBT)
    bayes_factors = wears / (1 - wears) * (1 - _USUAL_SHARE) / _USUAL_SHARE
    edges = np.linspace(0, 1, len(_SHARES) + 1)
    prior = np.diff(special.betainc(_PRIOR_WORTH * usual, _PRIOR_WORTH * (1 - usual), edges))
    return np.log(_SHARES * bayes_factors[:, None] + 1 - _SHARES), np.log(np.maximum(prior, TINY))


def _over_scales(watch: Watch, shapes: Array) -> tuple[Array, Array]:
    """Return a grid of ln η around its best value, and the log-likelihood of each cell.

    Both arrays have a row for each of the `shapes`.
    """
    beta = shapes[:, None]
    from_new = np.concatenate([watch.lives, watch.suspensions])
    powers = (np.concatenate([from_new, watch.firsts]) ** beta).sum(axis=1, keepdims=True)
    powers -= len(from_new) * watch.entry**beta
    sum_of_logs = np.log(watch.lives).sum()
    complete, firsts = len(watch.lives), len(watch.firsts)
    idle, counts = _idle_classes(watch.idle)
    failures = complete + firsts
    centre = np.log(np.maximum(powers + (idle**beta) @ counts[:, None], TINY) / failures) / beta
    reach = np.full_like(centre, _SCALE_REACH)
    for _ in range(_PASSES_ON_SCALE):
        log_eta = centre + reach * np.linspace(-1, 1, _POINTS)
        rate = np.exp(np.minimum(-beta * log_eta, _LARGEST_LOG_RATE))
        value = (
            complete * (np.log(beta) - beta * log_eta) + (beta - 1) * sum_of_logs - powers * rate
        )
        value -= firsts * (log_eta + special.gammaln(1 + 1 / beta))
        if len(idle):
            risk = rate[..., None] * idle ** beta[..., None]
            value += np.log(np.maximum(special.gammaincc(1 / beta[..., None], risk), TINY)) @ counts
        step = 2 * reach / (_POINTS - 1)
        likely = value > value.max(axis=1, keepdims=True) - _NEGLIGIBLE
        low = np.where(likely, log_eta, np.inf).min(axis=1, keepdims=True) - step
        high = np.where(likely, log_eta, -np.inf).max(axis=1, keepdims=True) + step
        centre, reach = (low + high) / 2, (high - low) / 2
    return log_eta, value + np.log(step)


def _idle_classes(times: Array) -> tuple[Array, Array]:
    """Group the idle times. Return the mean time and the number of machines of each class."""
    if not len(times):
        return times, times
    parts = np.array_split(np.sort(times), min(len(times), _IDLE_CLASSES if np.ptp(times) else 1))
    return np.array([part.mean() for part in parts]), np.array([float(len(part)) for part in parts])
