"""How many to test, or for how long, to show a reliability or an MTBF.

Sources, listed in docs/methods.md: Meeker and Escobar (1998).
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.core.origin import Origin
from bathtub.core.results import HIDDEN, Result
from bathtub.life.laws import SHAPES, weibull_coefficients

_MOST_UNITS = 10**9
LIKELY = 0.9


@dataclass(frozen=True, slots=True)
class Demonstration(Result):
    """The test is passed with at most `failures`. `hours` are in all, and `hours_each` on a unit.

    `likely_to_pass` is the true reliability or MTBF that passes it nine times in ten.
    """

    reliability: float | None
    mtbf: float | None
    confidence: float
    failures: int
    shape: float | None
    mission: float | None
    units: int | None
    hours: float | None
    hours_each: float | None
    likely_to_pass: float
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)


def demonstrate(
    *,
    reliability: float | None = None,
    mtbf: float | None = None,
    confidence: float = 0.95,
    failures: int = 0,
    shape: float | None = None,
    mission: float | None = None,
    units: int | None = None,
    test_time: float | None = None,
) -> Demonstration:
    """Plan a test that shows a `reliability` over a `mission`, or an `mtbf`, with that
    `confidence`.

    It allows that many `failures`. With a known Weibull `shape`, time makes up for units: give the
    `units` to get the time on each, or that `test_time` to get the units. Without a shape, an MTBF
    has a constant rate, and failed units are repaired or replaced.

    >>> bathtub.demonstrate(reliability=0.9).units
    29
    """
    asked = {
        "reliability": reliability,
        "mtbf": mtbf,
        "confidence": confidence,
        "failures": failures,
        "shape": shape,
        "mission": mission,
        "units": units,
        "test_time": test_time,
    }
    _check(asked)
    failures, units = int(failures), None if units is None else int(units)
    hours = None
    if mtbf is not None and shape is None:
        hours = mtbf * float(special.gammaincinv(failures + 1, confidence))
        units = math.ceil(hours / test_time - 1e-9) if test_time else units
        test_time = hours / units if units else None
        likely = hours / float(special.gammaincinv(failures + 1, 1 - LIKELY))
    else:
        # The cumulative hazard of a unit that just meets the target, over one `span`.
        power, span = shape or 1.0, mtbf or mission or 1.0
        risk = -math.log(reliability) if reliability else weibull_coefficients(power)[0] ** power
        try:
            if units is None:
                tested = risk * ((test_time or span) / span) ** power
                units = _fewest_units(tested, failures, confidence)
                test_time = test_time or mission
            else:
                tested = _risk_for(units, failures, confidence)
                test_time = span * (tested / risk) ** (1 / power)
            margin = _risk_for(units, failures, 1 - LIKELY) / tested
            likely = math.exp(-risk * margin) if reliability else span * margin ** (-1 / power)
        except (OverflowError, ZeroDivisionError) as error:
            raise Refusal("target-out-of-reach", most=_MOST_UNITS) from error
        hours = units * test_time if test_time else None
    return Demonstration(
        reliability,
        mtbf,
        confidence,
        failures,
        shape,
        mission,
        units,
        hours,
        test_time,
        likely,
    )


def chance_of_passing(plan: Demonstration, true: Array) -> Array:
    """For those true reliabilities, or MTBFs."""
    power = plan.shape or 1.0
    if plan.reliability is not None:
        risk = -np.log(true) * ((plan.hours_each or 1) / (plan.mission or 1)) ** power
    elif plan.shape is None:
        return np.asarray(special.gammaincc(plan.failures + 1, (plan.hours or 0) / true))
    else:
        risk = ((plan.hours_each or 0) * weibull_coefficients(power)[0] / true) ** power
    return np.asarray(
        special.betaincc(plan.failures + 1, (plan.units or 0) - plan.failures, -np.expm1(-risk))
    )


def _risk_for(units: int, failures: int, chance: float) -> float:
    """Each unit's cumulative hazard at which the test is failed with that chance."""
    return -math.log1p(-float(special.betaincinv(failures + 1, units - failures, chance)))


def _fewest_units(risk: float, failures: int, confidence: float) -> int:
    def failing(units: int) -> float:
        return float(special.betainc(failures + 1, units - failures, -math.expm1(-risk)))

    sizes = range(failures + 1, _MOST_UNITS)
    if (place := bisect_left(sizes, confidence - 1e-12, key=failing)) == len(sizes):
        raise Refusal("target-out-of-reach", most=_MOST_UNITS)
    return sizes[place]


def _check(asked: dict[str, float | None]) -> None:
    given = {
        f"--{name.replace('_', '-')}": value for name, value in asked.items() if value is not None
    }
    for name, value in given.items():
        (
            checks.share
            if name in ("--reliability", "--confidence")
            else checks.not_negative
            if name == "--failures"
            else checks.positive
        )(name, value)
    checks.count("--failures", given["--failures"] + 1, 10**6)
    checks.count("--units", given.get("--units", 1), _MOST_UNITS)
    checks.within("--shape", given.get("--shape", 1), *SHAPES)
    if ("--reliability" in given) == ("--mtbf" in given):
        raise Refusal("one-option-of", options=("--reliability", "--mtbf"))
    for pair in (("--units", "--test-time"), ("--mtbf", "--mission")):
        if set(pair) <= given.keys():
            raise Refusal("options-clash", options=pair)
    traded = next((name for name in ("--units", "--test-time") if name in given), None)
    if "--shape" in given and traded is None:
        raise Refusal("one-option-of", options=("--units", "--test-time"))
    for needed in ("--shape", "--mission") if traded and "--reliability" in given else ():
        if needed not in given:
            raise Refusal("option-needs", option=traded, needs=needed)
    if "--shape" in given and given.get("--units", math.inf) <= given["--failures"]:
        raise Refusal("too-few-units")
