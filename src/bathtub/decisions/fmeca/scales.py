"""FMECA scales: the scores, the bands, and what each band asks for."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, get_args

from bathtub.core.findings import Refusal
from bathtub.core.results import Result

TaskPolicy = Literal["corrective", "systematic", "conditional", "redesign"]
POLICIES: tuple[TaskPolicy, ...] = get_args(TaskPolicy)
# A figure that is over a limit only by an error of rounding still earns the lower score.
_ROUNDING_ERROR = 1e-9


@dataclass(frozen=True, slots=True)
class Band(Result):
    """The criticalities from `start` up to the next band, and the policy that they call for.

    In a `frequent` band, default exchanges are one step more frequent.
    """

    start: int
    policy: TaskPolicy
    label: str = ""
    frequent: bool = False


@dataclass(frozen=True, slots=True)
class Scale(Result):
    """How failure modes are scored. Scores run from 1 to `top`.

    The first limit is the most that still earns the score 1, the second the most for 2, and so on.
    `occurrence_limits` are failures a year, and `severity_limits` are hours stopped.
    With two `factors`, there is no detection score.
    """

    name: str
    top: int
    bands: tuple[Band, ...]
    occurrence_limits: tuple[float, ...] = (1, 4, 12)
    severity_limits: tuple[float, ...] = (0, 1, 24)
    factors: int = 3

    def resized(self, top: int, factors: int) -> "Scale":
        """Return this scale, adapted to another top score or another number of factors.

        Each band begins as far up the new range of criticalities as it did up the old range, on a
        logarithmic axis. The limits of the scores are dropped if the top score changes.
        """
        if (top, factors) == (self.top, self.factors):
            return self
        power = math.log(top**factors) / math.log(self.top**self.factors)
        # If two bands round to the same start, the more severe band is kept.
        bands_by_start = {round(band.start**power): band for band in self.bands}
        same_top = top == self.top
        return Scale(
            name="×".join([str(top)] * factors),
            top=top,
            bands=tuple(replace(band, start=start) for start, band in bands_by_start.items()),
            occurrence_limits=self.occurrence_limits if same_top else (),
            severity_limits=self.severity_limits if same_top else (),
            factors=factors,
        )

    def band_of(self, criticality: int) -> int:
        """Return the number of the band that holds the criticality. Band 1 is the mildest."""
        return max(1, bisect_right([band.start for band in self.bands], criticality))

    def occurrence_of(self, per_year: float) -> int:
        """Return the occurrence score for that number of failures a year, on one machine."""
        return 1 + bisect_left(self.occurrence_limits, per_year - _ROUNDING_ERROR)

    def severity_of(self, hours: float) -> int:
        """Return the severity score for a mean stop of that many hours."""
        return 1 + bisect_left(self.severity_limits, hours - _ROUNDING_ERROR)


FOUR_BAND = Scale(
    "four-band",
    4,
    (Band(1, "corrective"), Band(10, "systematic"), Band(20, "conditional"), Band(40, "redesign")),
)
FIVE_BAND = Scale(
    "five-band",
    4,
    (
        Band(1, "corrective"),
        Band(16, "systematic"),
        Band(32, "systematic", frequent=True),
        Band(36, "conditional"),
        Band(48, "redesign"),
    ),
)
# No standard sets thresholds for the risk priority number, so a finding calls these defaults.
RPN = Scale(
    "rpn",
    10,
    (Band(1, "corrective"), Band(100, "conditional"), Band(200, "redesign")),
    occurrence_limits=(0.1, 0.2, 0.5, 1, 2, 4, 12, 52, 365),
    severity_limits=(0, 0.25, 0.5, 1, 4, 8, 24, 72, 168),
)
SCALES = {scale.name: scale for scale in (FOUR_BAND, FIVE_BAND, RPN)}
_POLICIES_BY_BAND_COUNT: dict[int, tuple[TaskPolicy, ...]] = {
    2: ("corrective", "conditional"),
    3: ("corrective", "conditional", "redesign"),
    4: POLICIES,
}


def with_thresholds(scale: Scale, thresholds: Sequence[float]) -> Scale:
    """Return the scale with its second and later bands starting at the `thresholds`.

    If the number of bands changes, the bands take the usual policies for two, three or four bands.
    Any other number is refused, and so are thresholds that do not rise.
    """
    if not len(thresholds):
        return scale
    starts = [1, *map(round, thresholds)]
    if len(starts) == len(scale.bands):
        bands = [
            replace(band, start=start) for band, start in zip(scale.bands, starts, strict=True)
        ]
    else:
        bands = list(map(Band, starts, _POLICIES_BY_BAND_COUNT.get(len(starts), ())))
    if not bands or not is_rising(starts):
        raise Refusal("bad-form", option="--thresholds", value=str(thresholds), form="100,200")
    return replace(scale, bands=tuple(bands))


def is_rising(values: Sequence[float]) -> bool:
    """Say whether each value is strictly greater than the value before."""
    return all(first < second for first, second in pairwise(values))
