"""Cold standby: the life is a sum of lives, found by numerical convolution.

Sources, listed in docs/methods.md: Rausand and Høyland (2004).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import special

from bathtub.core.arrays import Array
from bathtub.life.remaining import panels

MOST_UNITS = 50
_MOST_UNLIKE = 7
_HALF = np.concatenate([[0], np.geomspace(1e-9, 0.02, 12), np.linspace(0.02, 0.5, 17)[1:]])
_SHARES = np.concatenate([_HALF, 1 - _HALF[-2::-1]])
_TINY = 1e-300


@dataclass(frozen=True, slots=True, eq=False)
class Curve:
    """`chances(t)` stacks R and Q. Nearly all failures come between `first` and `last`."""

    chances: Callable[[Array], Array]
    density: Callable[[Array], Array]
    origin: float
    first: float
    last: float


def tabulate(chances: Callable[[Array], Array], origin: float, first: float, last: float) -> Curve:
    """ln H against ln t is smooth and nearly straight at its ends, so tails keep their digits."""
    from scipy.interpolate import PchipInterpolator

    low, high = max(first - origin, 1e-30 * (last - origin)), last - origin
    ages = np.unique(
        np.append(np.geomspace(low / 100, high, 400), np.linspace(low, high, 401)[1:-1])
    )
    works, fails = chances(origin + ages)
    with np.errstate(divide="ignore", invalid="ignore"):
        hazard = np.where(fails < 0.5, -np.log1p(-fails), -np.log(works))
    x, y = np.log(ages), np.log(np.maximum.accumulate(np.clip(hazard, _TINY, 690)))
    ends = [(y[a] - y[b]) / (x[a] - x[b]) for a, b in ((0, 1), (-1, -2))]
    x = np.concatenate([x[0] - [800, 400], x, x[-1] + [400, 800]])
    y = np.concatenate(
        [y[0] - np.array([800, 400]) * ends[0], y, y[-1] + np.array([400, 800]) * ends[1]]
    )
    spline = PchipInterpolator(x, y)

    def hazard_at(t: Array) -> tuple[Array, Array]:
        age = np.maximum(t - origin, _TINY)
        return age, np.exp(np.minimum(spline(np.log(age)), 700))

    def tabulated(t: Array) -> Array:
        used = hazard_at(t)[1]
        return np.array([np.exp(-used), -np.expm1(-used)])

    def density(t: Array) -> Array:
        age, used = hazard_at(t)
        return np.asarray(np.exp(-used) * used * spline(np.log(age), 1) / age)

    return Curve(tabulated, density, origin, first, last)


def added(before: Curve, unit: Curve) -> Curve:
    """The life of `before` followed by `unit`.

    Each panel gets its exact share of the unit's failures.
    """

    def chances(t: Array) -> Array:
        room = np.maximum(t - before.origin - unit.origin, 0)
        edges = unit.origin + np.minimum(room, 2 * unit.last)[:, None] * _SHARES
        nodes, weights = panels(edges)
        works, fails = unit.chances(edges)
        mass = np.where(fails[:, 1:] < 0.5, np.diff(fails), -np.diff(works))
        weights = weights * (np.minimum(unit.density(nodes), 1e300) + _TINY) + _TINY
        weights *= (mass / weights.sum(axis=2))[..., None]
        total = (before.chances(t[:, None, None] - nodes) * weights).sum(axis=(2, 3))
        total += fails[:, 0] * before.chances(t - unit.origin)
        total[0] += works[:, -1]
        return np.asarray(total)

    last = before.last + unit.last
    grid = (
        np.geomspace(1e-4, 1, 60) * (last - before.origin - unit.origin)
        + before.origin
        + unit.origin
    )
    alive = chances(grid)[0]
    last = float(grid[min(int((alive > 1e-16).sum()), len(grid) - 1)])
    return tabulate(chances, before.origin + unit.origin, before.first + unit.first, last)


def in_standby(units: Sequence[Curve], switch: float) -> Curve:
    """The set lasts as long as the units it reaches before a changeover fails."""
    sums = [units[0]]
    for unit in units[1:]:
        sums.append(added(sums[-1], unit))
    odds = [switch**at * (1 - switch) for at in range(len(sums) - 1)] + [switch ** (len(sums) - 1)]
    mixed = [(share, curve) for share, curve in zip(odds, sums, strict=True) if share > 0]
    return Curve(
        lambda t: np.sum([share * curve.chances(t) for share, curve in mixed], axis=0),
        lambda t: np.sum([share * curve.density(t) for share, curve in mixed], axis=0),
        mixed[0][1].origin,
        mixed[0][1].first,
        mixed[-1][1].last,
    )


def standby_unavailability(
    failure_rates: Sequence[float], repair_rates: Sequence[float]
) -> float | None:
    """In the long run, with constant rates, a sure switch and a crew for each unit."""
    count = len(failure_rates)
    if len(set(zip(failure_rates, repair_rates, strict=True))) == 1:
        down = np.arange(count + 1)
        logs = down * np.log(failure_rates[0] / repair_rates[0]) - special.gammaln(down + 1)
        return float(special.softmax(logs)[-1])
    if count > _MOST_UNLIKE:
        return None
    # A state is which units are up, and which of them runs. All down comes first.
    states = [
        (ups, active)
        for ups in product((False, True), repeat=count)
        for active in [at for at in range(count) if ups[at]] or [-1]
    ]
    place = {state: at for at, state in enumerate(states)}
    rates = np.zeros((len(states), len(states)))
    for (ups, active), here in place.items():
        for unit in (at for at in range(count) if at == active or not ups[at]):
            after = (*ups[:unit], not ups[unit], *ups[unit + 1 :])
            runs = active if active not in (unit, -1) else after.index(True) if any(after) else -1
            rates[here, place[after, runs]] = (failure_rates if ups[unit] else repair_rates)[unit]
    balance = (rates - np.diag(rates.sum(axis=1))).T
    return 1 / (1 + float(np.linalg.solve(balance[1:, 1:], -balance[1:, 0]).sum()))
