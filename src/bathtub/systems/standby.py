"""Cold standby: the life is a sum of lives, found by numerical convolution.

Sources, listed in docs/methods.md: Rausand and Høyland (2004).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import special

from bathtub.core.arrays import Array
from bathtub.life.fitting.families import LARGEST_EXPONENT, TINY
from bathtub.life.remaining import panels

# Each unit costs one convolution, so a larger group would be too slow.
MOST_UNITS = 50
# Units with different rates need a Markov chain, whose states more than double with each unit.
_MOST_UNLIKE = 7
# The edges of the panels of a convolution, as shares of its range. They crowd at both ends, where
# a density can be infinite.
_HALF = np.concatenate([[0], np.geomspace(1e-9, 0.02, 12), np.linspace(0.02, 0.5, 17)[1:]])
_SHARES = np.concatenate([_HALF, 1 - _HALF[-2::-1]])
# A life ends where R falls below this, which is lost in rounding beside one.
NO_SURVIVOR = 1e-16
# That end is sought at these shares of the longest possible life.
_END_GRID = np.geomspace(1e-4, 1, 60)
# A table has this many ages evenly spread in ln t, and as many in t. It starts a hundred times
# earlier than the first failures, which are taken no earlier than this share of the last.
_TABLE_POINTS, _EARLY_MARGIN, _EARLIEST_SHARE = 400, 100, 1e-30
# Straight lines extend a table this far in ln t at each end, beyond any time that a float holds.
_EXTENSIONS = np.array([400, 800])
# These stand in for infinity: exp(−690) is about the smallest float that keeps its digits.
_LARGEST_HAZARD, _LARGEST_DENSITY = 690, 1e300


@dataclass(frozen=True, slots=True, eq=False)
class Curve:
    """A life given by its functions of time. `chances(t)` returns (R, Q), where Q = 1 − R.

    No failure comes before `origin`, and nearly all come between `first` and `last`.
    """

    chances: Callable[[Array], Array]
    density: Callable[[Array], Array]
    origin: float
    first: float
    last: float


def tabulate(chances: Callable[[Array], Array], origin: float, first: float, last: float) -> Curve:
    """Return a curve that interpolates `chances`, which is slow to compute.

    The table holds ln H against ln t, where H is the cumulative hazard. That is smooth, and nearly
    straight at its ends, so the tails keep their digits.
    """
    from scipy.interpolate import PchipInterpolator

    high = last - origin
    low = max(first - origin, _EARLIEST_SHARE * high)
    even_in_log = np.geomspace(low / _EARLY_MARGIN, high, _TABLE_POINTS)
    even_in_time = np.linspace(low, high, _TABLE_POINTS + 1)[1:-1]
    ages = np.unique(np.append(even_in_log, even_in_time))
    works, fails = chances(origin + ages)
    with np.errstate(divide="ignore", invalid="ignore"):
        # The smaller of the two chances has the more digits.
        hazard = np.where(fails < 0.5, -np.log1p(-fails), -np.log(works))
    x = np.log(ages)
    y = np.log(np.maximum.accumulate(np.clip(hazard, TINY, _LARGEST_HAZARD)))
    first_slope = (y[0] - y[1]) / (x[0] - x[1])
    last_slope = (y[-1] - y[-2]) / (x[-1] - x[-2])
    before, after = -_EXTENSIONS[::-1], _EXTENSIONS
    x = np.concatenate([x[0] + before, x, x[-1] + after])
    y = np.concatenate([y[0] + before * first_slope, y, y[-1] + after * last_slope])
    spline = PchipInterpolator(x, y)

    def hazard_at(t: Array) -> tuple[Array, Array]:
        """Return the age since the origin, and the cumulative hazard at that age."""
        age = np.maximum(t - origin, TINY)
        return age, np.exp(np.minimum(spline(np.log(age)), LARGEST_EXPONENT))

    def tabulated(t: Array) -> Array:
        cumulative = hazard_at(t)[1]
        return np.array([np.exp(-cumulative), -np.expm1(-cumulative)])

    def density(t: Array) -> Array:
        age, cumulative = hazard_at(t)
        return np.asarray(np.exp(-cumulative) * cumulative * spline(np.log(age), 1) / age)

    return Curve(tabulated, density, origin, first, last)


def added(before: Curve, unit: Curve) -> Curve:
    """Return the curve of the sum of two lives: that of `before`, then that of `unit`.

    The convolution is summed over panels, and each panel gets its exact share of the unit's
    failures.
    """

    def chances(t: Array) -> Array:
        """Return (R, Q) of the sum, by integrating over the age at which `unit` fails."""
        # No life is shorter than its origin. The time that remains is cut into panels.
        room = np.maximum(t - before.origin - unit.origin, 0)
        edges = unit.origin + np.minimum(room, 2 * unit.last)[:, None] * _SHARES
        nodes, weights = panels(edges)
        works, fails = unit.chances(edges)
        # The unit's chance of failing in each panel, from whichever of Q and R is the smaller and
        # so the more precise. The weights of the panel's nodes are scaled to add up to it.
        mass = np.where(fails[:, 1:] < 0.5, np.diff(fails), -np.diff(works))
        weights = weights * (np.minimum(unit.density(nodes), _LARGEST_DENSITY) + TINY) + TINY
        weights *= (mass / weights.sum(axis=2))[..., None]
        total = (before.chances(t[:, None, None] - nodes) * weights).sum(axis=(2, 3))
        # Add the unit that fails at once, and then, to R alone, the unit that outlives all panels.
        total += fails[:, 0] * before.chances(t - unit.origin)
        total[0] += works[:, -1]
        return np.asarray(total)

    # The table of the sum ends at the age that nothing survives.
    last = before.last + unit.last
    grid = _END_GRID * (last - before.origin - unit.origin) + before.origin + unit.origin
    alive = chances(grid)[0]
    last = float(grid[min(int((alive > NO_SURVIVOR).sum()), len(grid) - 1)])
    return tabulate(chances, before.origin + unit.origin, before.first + unit.first, last)


def in_standby(units: Sequence[Curve], switch: float) -> Curve:
    """Return the curve of a standby group. Each changeover succeeds with the chance `switch`.

    The group's life is the sum of the lives of the units used before a changeover fails.
    """
    sums = [units[0]]
    for unit in units[1:]:
        sums.append(added(sums[-1], unit))
    shares = [switch**changeovers * (1 - switch) for changeovers in range(len(sums) - 1)] + [
        switch ** (len(sums) - 1)
    ]
    mixed = [(share, curve) for share, curve in zip(shares, sums, strict=True) if share > 0]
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
    """Return the long-run share of time for which all units of a standby group are down.

    Rates are constant, changeovers never fail, and each unit has a crew. Return None if the units
    differ and are too many.
    """
    count = len(failure_rates)
    if len(set(zip(failure_rates, repair_rates, strict=True))) == 1:
        down = np.arange(count + 1)
        logs = down * np.log(failure_rates[0] / repair_rates[0]) - special.gammaln(down + 1)
        return float(special.softmax(logs)[-1])
    if count > _MOST_UNLIKE:
        return None
    # A state is which units are up, and which of them runs: −1 for none. All down comes first.
    states = [
        (ups, active)
        for ups in product((False, True), repeat=count)
        for active in [number for number in range(count) if ups[number]] or [-1]
    ]
    place = {state: number for number, state in enumerate(states)}
    rates = np.zeros((len(states), len(states)))
    for (ups, active), here in place.items():
        for unit in (number for number in range(count) if number == active or not ups[number]):
            after = (*ups[:unit], not ups[unit], *ups[unit + 1 :])
            next_active = active
            if active in (unit, -1):
                next_active = after.index(True) if any(after) else -1
            rates[here, place[after, next_active]] = (failure_rates if ups[unit] else repair_rates)[
                unit
            ]
    balance = (rates - np.diag(rates.sum(axis=1))).T
    return 1 / (1 + float(np.linalg.solve(balance[1:, 1:], -balance[1:, 0]).sum()))
