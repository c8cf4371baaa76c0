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

# No real test comes near these limits. They end the search, and keep the arithmetic sound.
_MOST_UNITS, _MOST_FAILURES = 10**9, 10**6
# A test is "likely" to be passed if it is passed nine times in ten.
LIKELY = 0.9
# Rounding must not ask for one more unit when the answer is a whole number exactly.
_ROUNDING_OF_UNITS, _ROUNDING_OF_CHANCE = 1e-9, 1e-12


@dataclass(frozen=True, slots=True)
class Demonstration(Result):
    """The plan of a test, which is passed with at most `failures`.

    `hours` is the total test time, and `hours_each` the time on one unit. `likely_to_pass` is the
    true reliability or MTBF with which the test is passed nine times in ten.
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
    arguments = {
        "reliability": reliability,
        "mtbf": mtbf,
        "confidence": confidence,
        "failures": failures,
        "shape": shape,
        "mission": mission,
        "units": units,
        "test_time": test_time,
    }
    _check(arguments)
    failures = int(failures)
    units = None if units is None else int(units)
    hours = None
    if mtbf is not None and shape is None:
        hours = mtbf * float(special.gammaincinv(failures + 1, confidence))
        units = math.ceil(hours / test_time - _ROUNDING_OF_UNITS) if test_time else units
        test_time = hours / units if units else None
        likely_to_pass = hours / float(special.gammaincinv(failures + 1, 1 - LIKELY))
    else:
        beta = shape or 1.0
        span = mtbf or mission or 1.0
        # The cumulative hazard, over one `span`, of a unit that just meets the target.
        target_hazard = (
            -math.log(reliability) if reliability else weibull_coefficients(beta)[0] ** beta
        )
        try:
            if units is None:
                test_hazard = target_hazard * ((test_time or span) / span) ** beta
                units = _fewest_units(test_hazard, failures, confidence)
                test_time = test_time or mission
            else:
                test_hazard = _hazard_to_fail(units, failures, confidence)
                test_time = span * (test_hazard / target_hazard) ** (1 / beta)
            # A design that is likely to pass has only this share of the hazard of the target.
            hazard_share = _hazard_to_fail(units, failures, 1 - LIKELY) / test_hazard
            likely_to_pass = (
                math.exp(-target_hazard * hazard_share)
                if reliability
                else span * hazard_share ** (-1 / beta)
            )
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
        likely_to_pass,
    )


def chance_of_passing(plan: Demonstration, true: Array) -> Array:
    """Return the chance of passing the test, for each `true` reliability or MTBF."""
    beta = plan.shape or 1.0
    if plan.reliability is not None:
        hazard = -np.log(true) * ((plan.hours_each or 1) / (plan.mission or 1)) ** beta
    elif plan.shape is None:
        return np.asarray(special.gammaincc(plan.failures + 1, (plan.hours or 0) / true))
    else:
        hazard = ((plan.hours_each or 0) * weibull_coefficients(beta)[0] / true) ** beta
    return np.asarray(
        special.betaincc(plan.failures + 1, (plan.units or 0) - plan.failures, -np.expm1(-hazard))
    )


def _hazard_to_fail(units: int, failures: int, chance: float) -> float:
    """Return the cumulative hazard on each unit at which the test is failed with that chance."""
    return -math.log1p(-float(special.betaincinv(failures + 1, units - failures, chance)))


def _fewest_units(hazard: float, failures: int, confidence: float) -> int:
    """Return the fewest units that fail the test with the chance `confidence`.

    `hazard` is the cumulative hazard that the test puts on each unit.
    """

    def chance_of_failing(units: int) -> float:
        return float(special.betainc(failures + 1, units - failures, -math.expm1(-hazard)))

    sizes = range(failures + 1, _MOST_UNITS)
    if (
        place := bisect_left(sizes, confidence - _ROUNDING_OF_CHANCE, key=chance_of_failing)
    ) == len(sizes):
        raise Refusal("target-out-of-reach", most=_MOST_UNITS)
    return sizes[place]


def _check(arguments: dict[str, float | None]) -> None:
    """Refuse a value that is out of range, or options that do not go together."""
    options = {
        f"--{name.replace('_', '-')}": value
        for name, value in arguments.items()
        if value is not None
    }
    for name, value in options.items():
        if name in ("--reliability", "--confidence"):
            checks.share(name, value)
        elif name == "--failures":
            checks.not_negative(name, value)
        else:
            checks.positive(name, value)
    checks.count("--failures", options["--failures"] + 1, _MOST_FAILURES)
    checks.count("--units", options.get("--units", 1), _MOST_UNITS)
    checks.within("--shape", options.get("--shape", 1), *SHAPES)
    if ("--reliability" in options) == ("--mtbf" in options):
        raise Refusal("one-option-of", options=("--reliability", "--mtbf"))
    for pair in (("--units", "--test-time"), ("--mtbf", "--mission")):
        if set(pair) <= options.keys():
            raise Refusal("options-clash", options=pair)
    units_or_time = next((name for name in ("--units", "--test-time") if name in options), None)
    if "--shape" in options and units_or_time is None:
        raise Refusal("one-option-of", options=("--units", "--test-time"))
    if units_or_time and "--reliability" in options:
        for needed in ("--shape", "--mission"):
            if needed not in options:
                raise Refusal("option-needs", option=units_or_time, needs=needed)
    if "--shape" in options and options.get("--units", math.inf) <= options["--failures"]:
        raise Refusal("too-few-units")
