"""How often to look: for a fault that gives warning, and for a hidden function.

Sources, listed in docs/methods.md: Rausand and Høyland (2004), on tested items.
"""

import math
from dataclasses import dataclass, field

from scipy import special

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.core.origin import Origin, calculated
from bathtub.core.results import HIDDEN, Result


@dataclass(frozen=True, slots=True)
class Inspection(Result):
    """`kind` is p-f or failure-finding. `achieved` is the chance of catching the fault in time, or
    the availability of the hidden function.
    """

    kind: str
    interval: float
    achieved: float | None
    inspections: int | None = None
    warning_time: float | None = None
    mtbf: float | None = None
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)


def inspection_interval(
    pf: float, *, lead_time: float = 0.0, detection: float | None = None, target: float = 0.95
) -> Inspection:
    """Two inspections in the P-F interval, less the time needed to act.

    Given the chance that one inspection sees the fault, as many as it takes to reach `target`. `pf`
    runs from the first sign to the failure, `lead_time` is the time to act, and `detection` that
    chance.

    >>> round(bathtub.inspection_interval(60, lead_time=10).interval)
    25
    """
    usable = checks.positive("--pf", pf) - checks.not_negative("--lead-time", lead_time)
    if usable <= 0:
        raise Refusal("no-time-to-act", pf=pf, lead_time=lead_time)
    origin = calculated(
        "calc inspect", pf=pf, lead_time=lead_time, detection=detection, target=target
    )
    if detection is None:
        return Inspection("p-f", usable / 2, None, 2, usable, _origin=origin)
    missed = math.log1p(-checks.share("--detection", detection))
    count = max(1, math.ceil(math.log1p(-checks.share("--target", target)) / missed - 1e-9))
    achieved = -math.expm1(count * missed)
    return Inspection("p-f", usable / count, achieved, count, usable, _origin=origin)


def failure_finding_interval(mtbf: float, *, target: float = 0.99) -> Inspection:
    """The test interval T that gives a hidden function the availability (1 − e^(−T/M)) M/T.

    `mtbf` is M, and `target` the availability sought. T is close to 2(1 − target)M.

    >>> round(bathtub.failure_finding_interval(10_000, target=0.99).interval, -1)
    200.0
    """
    checks.positive("--mtbf", mtbf)
    lost = 1 - checks.share("--target", target)
    # Lambert's W loses its digits near the branch point, where the series is exact enough.
    exact = 1 / target + special.lambertw(-math.exp(-1 / target) / target).real
    share = 2 * lost * (1 + 2 * lost / 3) if lost < 1e-4 else float(exact)
    origin = calculated("calc inspect", mtbf=mtbf, target=target)
    return Inspection("failure-finding", share * mtbf, target, mtbf=mtbf, _origin=origin)
