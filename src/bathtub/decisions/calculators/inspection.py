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

# Without a chance of detection, the usual rule is to inspect at half the P-F interval.
_USUAL_INSPECTIONS = 2
# A count that is over a whole number only by an error of rounding is not rounded up.
_ROUNDING_ERROR = 1e-9
# Under this unavailability Lambert's W loses its digits, and a short series is exact enough.
_SERIES_BELOW = 1e-4


@dataclass(frozen=True, slots=True)
class Inspection(Result):
    """The interval between two inspections, or between two tests of a hidden function.

    `kind` is "p-f" or "failure-finding". `achieved` is the chance of catching the fault in time,
    or the availability of the hidden function. `warning_time` is the P-F interval less the time
    needed to act, and `inspections` is the number of inspections in that time.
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
    """Return how often to inspect for a fault that gives warning.

    `pf` is the P-F interval: the time from the first sign of the fault to the failure. `lead_time`
    is the time needed to act. By default, two inspections fit in the time that remains.
    If `detection`, the chance that one inspection sees the fault, is given, there are as many
    inspections as it takes to see the fault with the chance `target`.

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
        count, achieved = _USUAL_INSPECTIONS, None
    else:
        # n inspections all miss the fault with the chance (1 − detection)^n.
        log_one_miss = math.log1p(-checks.share("--detection", detection))
        log_allowed_miss = math.log1p(-checks.share("--target", target))
        count = max(1, math.ceil(log_allowed_miss / log_one_miss - _ROUNDING_ERROR))
        achieved = -math.expm1(count * log_one_miss)
    return Inspection("p-f", usable / count, achieved, count, usable, _origin=origin)


def failure_finding_interval(mtbf: float, *, target: float = 0.99) -> Inspection:
    """Return how often to test a hidden function, so that its availability is `target`.

    If `mtbf` is M, a test at intervals of T gives the availability (1 − e^(−T/M)) M/T.
    The interval that is returned is close to 2(1 − target)M.

    >>> round(bathtub.failure_finding_interval(10_000, target=0.99).interval, -1)
    200.0
    """
    checks.positive("--mtbf", mtbf)
    unavailability = 1 - checks.share("--target", target)
    if unavailability < _SERIES_BELOW:
        share_of_mtbf = 2 * unavailability * (1 + 2 * unavailability / 3)
    else:
        share_of_mtbf = float(1 / target + special.lambertw(-math.exp(-1 / target) / target).real)
    origin = calculated("calc inspect", mtbf=mtbf, target=target)
    return Inspection("failure-finding", share_of_mtbf * mtbf, target, mtbf=mtbf, _origin=origin)
