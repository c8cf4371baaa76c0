"""What is known of a part's Weibull law, from all that was watched: a posterior on a grid.

Parts already in service when the log opens are a renewal process in its steady state, where the
wait for the next failure has the density R(t)/μ. See Rausand and Høyland (2004), on renewals.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from scipy import special

from bathtub.core.arrays import Array

# Before any data, one part in three ages, and then with a shape near 2.5.
_CONSTANT, _EARLY = 0.5, 0.17
_USUAL_SHARE = 1 - _CONSTANT - _EARLY
_SHARES = np.linspace(0.005, 0.995, 100)
_PRIOR_WORTH = 4.0  # in families of machines
_USUAL_SHAPE, _SHAPE_SPREAD = 2.5, 0.6
_SHAPES = (0.4, 25.0)
_POINTS = 25
_NEGLIGIBLE = 12.0
_IDLE_CLASSES = 12


@dataclass(frozen=True, slots=True, eq=False)
class Watch:
    """Running times. `lives` and `suspensions` began new, and were seen only once past `entry`.

    `firsts` ended in a failure and `idle` in nothing, both from an unknown age.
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
        """Of a figure that each law gives."""
        order = np.argsort(values)
        at = np.searchsorted(np.cumsum(self.weight[order]), shares)
        return [float(value) for value in values[order][np.minimum(at, len(order) - 1)]]

    def exchanged_at(self, ages: Array) -> tuple[Array, Array]:
        """Failures, then planned exchanges, per unit of running time. Shapes are (ages, laws)."""
        risk = np.exp(np.minimum(self.beta * np.log(ages[:, None] / self.eta), 50))
        # For a tiny risk the part runs the whole age, which the incomplete gamma would round to 0.
        used = np.where(
            risk < 1e-12, ages[:, None], self.mean_lives * special.gammainc(1 / self.beta, risk)
        )
        return -np.expm1(-risk) / used, np.exp(-risk) / used


def believe(watch: Watch) -> Belief:
    """It takes at least one failure."""
    unit = float(np.concatenate([watch.lives, watch.firsts]).mean())
    scaled = Watch(*(getattr(watch, own.name) / unit for own in fields(watch)))
    low, high = np.log(_SHAPES)
    for _ in range(2):
        edges = np.linspace(low, high, _POINTS + 1)
        shapes = np.exp(np.append((edges[1:] + edges[:-1]) / 2, 0.0))
        log_eta, mass = _over_scales(scaled, shapes)
        ageing = np.exp(-0.5 * (np.log(shapes / _USUAL_SHAPE) / _SHAPE_SPREAD) ** 2)
        ageing *= _USUAL_SHARE / (_SHAPE_SPREAD * np.sqrt(2 * np.pi))
        prior = np.where(shapes > 1, ageing, _EARLY / -np.log(_SHAPES[0])) * (edges[1] - edges[0])
        prior[-1] = _CONSTANT
        mass += np.log(prior)[:, None]
        best = mass[:-1].max(axis=1)
        likely = np.flatnonzero(best > best.max() - _NEGLIGIBLE)
        low, high = edges[max(likely[0] - 1, 0)], edges[min(likely[-1] + 2, _POINTS)]
    kept = mass > mass.max() - _NEGLIGIBLE
    weight = np.exp(mass[kept] - mass.max())
    beta = np.broadcast_to(shapes[:, None], mass.shape)[kept]
    return Belief(beta, unit * np.exp(log_eta[kept]), weight / weight.sum())


def share_that_ages(beliefs: Sequence[Belief]) -> float:
    """Among hundreds of steady parts, a few seem to age by chance. So a plant's own share counts.

    It is never put above the usual one.
    """
    each, prior = _by_share(beliefs, _USUAL_SHARE)
    return min(float(special.softmax(prior + each.sum(axis=0)) @ _SHARES), _USUAL_SHARE)


def informed(beliefs: Sequence[Belief], in_plant: float = _USUAL_SHARE) -> list[Belief]:
    """For one part on several families of machines: each, knowing how often the others age."""
    each, prior = _by_share(beliefs, in_plant)
    chances = special.softmax(prior + each.sum(axis=0) - each, axis=1) @ _SHARES
    found = []
    for own, chance in zip(beliefs, chances, strict=True):
        ages, steady = chance / _USUAL_SHARE, (1 - chance) / (1 - _USUAL_SHARE)
        weight = own.weight * np.where(own.beta > 1, ages, steady)
        found.append(Belief(own.beta, own.eta, weight / weight.sum()))
    return found


def _by_share(beliefs: Sequence[Belief], usual: float) -> tuple[Array, Array]:
    """For each share of parts that age: each belief's log-likelihood, and a prior about `usual`."""
    wears = np.clip([own.wears for own in beliefs], 1e-9, 1 - 1e-9)
    factors = wears / (1 - wears) * (1 - _USUAL_SHARE) / _USUAL_SHARE
    edges = np.linspace(0, 1, len(_SHARES) + 1)
    prior = np.diff(special.betainc(_PRIOR_WORTH * usual, _PRIOR_WORTH * (1 - usual), edges))
    return np.log(_SHARES * factors[:, None] + 1 - _SHARES), np.log(np.maximum(prior, 1e-300))


def _over_scales(watch: Watch, shapes: Array) -> tuple[Array, Array]:
    """For each shape, a grid of ln η around its best, and the log-likelihood of each cell."""
    beta = shapes[:, None]
    known = np.concatenate([watch.lives, watch.suspensions])
    powers = (np.concatenate([known, watch.firsts]) ** beta).sum(axis=1, keepdims=True)
    powers -= len(known) * watch.entry**beta
    logs, complete, firsts = np.log(watch.lives).sum(), len(watch.lives), len(watch.firsts)
    idle, counts = _classes(watch.idle)
    failures = complete + firsts
    centre = np.log(np.maximum(powers + (idle**beta) @ counts[:, None], 1e-300) / failures) / beta
    reach = np.full_like(centre, 5.0)
    for _ in range(3):
        log_eta = centre + reach * np.linspace(-1, 1, _POINTS)
        scale = np.exp(np.minimum(-beta * log_eta, 600))
        value = complete * (np.log(beta) - beta * log_eta) + (beta - 1) * logs - powers * scale
        value -= firsts * (log_eta + special.gammaln(1 + 1 / beta))
        if len(idle):
            risk = scale[..., None] * idle ** beta[..., None]
            value += (
                np.log(np.maximum(special.gammaincc(1 / beta[..., None], risk), 1e-300)) @ counts
            )
        step = 2 * reach / (_POINTS - 1)
        likely = value > value.max(axis=1, keepdims=True) - _NEGLIGIBLE
        low = np.where(likely, log_eta, np.inf).min(axis=1, keepdims=True) - step
        high = np.where(likely, log_eta, -np.inf).max(axis=1, keepdims=True) + step
        centre, reach = (low + high) / 2, (high - low) / 2
    return log_eta, value + np.log(step)


def _classes(times: Array) -> tuple[Array, Array]:
    """Idle machines were mostly watched alike, so a few classes stand for them all."""
    if not len(times):
        return times, times
    parts = np.array_split(np.sort(times), min(len(times), _IDLE_CLASSES if np.ptp(times) else 1))
    return np.array([part.mean() for part in parts]), np.array([float(len(part)) for part in parts])
