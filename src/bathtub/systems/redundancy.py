"""The inverse questions: how many units reach a target, and how good each must be.

Sources, listed in docs/methods.md: Rausand and Høyland (2004).
"""

from bisect import bisect_left
from dataclasses import dataclass, field

from scipy import special

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.core.origin import Origin
from bathtub.core.results import HIDDEN, Result

# No real design comes near this. It ends the search for a number of units.
_MOST_UNITS = 1_000_000
# Rounding must not ask for one more unit when the target is reached exactly.
_ROUNDING = 1e-14


@dataclass(frozen=True, slots=True)
class Redundancy(Result):
    """A group of identical, independent `units`, of which `at_least` must work.

    `reliability` is what the group reaches.
    """

    units: int
    at_least: int
    unit_reliability: float
    target: float
    reliability: float
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)


def redundancy(
    target: float,
    *,
    unit_reliability: float | None = None,
    units: int | None = None,
    at_least: int = 1,
) -> Redundancy:
    """Give a unit's reliability to get their number, or their number to get the reliability.

    `target` is the reliability sought, with `at_least` units working.

    >>> bathtub.redundancy(0.995, unit_reliability=0.9).units
    3
    """
    checks.share("--target", target)
    needed = checks.count("--at-least", at_least, _MOST_UNITS if units is None else units)
    if units is not None and unit_reliability is None:
        count = checks.count("--units", units, _MOST_UNITS)
        each = float(special.betaincinv(needed, count - needed + 1, target))
    elif unit_reliability is not None and units is None:
        each = checks.share("--unit-reliability", unit_reliability)
        sizes = range(needed, _MOST_UNITS)
        place = bisect_left(sizes, target - _ROUNDING, key=lambda size: reached(size, needed, each))
        if place == len(sizes):
            raise Refusal("target-out-of-reach", most=_MOST_UNITS)
        count = sizes[place]
    else:
        raise Refusal("one-option-of", options=("--units", "--unit-reliability"))
    return Redundancy(count, needed, each, target, reached(count, needed, each))


def reached(units: int, at_least: int, each: float) -> float:
    """Return the chance that `at_least` of the `units` work, if each has the reliability `each`."""
    return float(special.betainc(at_least, units - at_least + 1, each))
