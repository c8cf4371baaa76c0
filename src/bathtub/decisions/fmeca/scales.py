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


@dataclass(frozen=True, slots=True)
class Band(Result):
    """From criticality `start` on. `frequent` makes its default tasks one step more frequent."""

    start: int
    policy: TaskPolicy
    label: str = ""
    frequent: bool = False


@dataclass(frozen=True, slots=True)
class Scale(Result):
    """Scores run from 1 to `top`. Each limit is the most that still earns a score, from 1 up.

    `occurrence_limits` are failures a year, and `severity_limits` hours stopped.
    With two `factors`, there is no detection score.
    """

    name: str
    top: int
    bands: tuple[Band, ...]
    occurrence_limits: tuple[float, ...] = (1, 4, 12)
    severity_limits: tuple[float, ...] = (0, 1, 24)
    factors: int = 3

    def resized(self, top: int, factors: int) -> "Scale":
        """Each band begins as far up the new range, on a ratio scale, as it did up the old."""
        if (top, factors) == (self.top, self.factors):
            return self
        power = math.log(top**factors) / math.log(self.top**self.factors)
        bands = {round(band.start**power): band for band in self.bands}
        same = top == self.top
        return Scale(
            "×".join([str(top)] * factors),
            top,
            tuple(replace(band, start=start) for start, band in bands.items()),
            self.occurrence_limits if same else (),
            self.severity_limits if same else (),
            factors,
        )

    def band_of(self, criticality: int) -> int:
        """Band 1 is the mildest."""
        return max(1, bisect_right([band.start for band in self.bands], criticality))

    def occurrence_of(self, per_year: float) -> int:
        return 1 + bisect_left(self.occurrence_limits, per_year - 1e-9)

    def severity_of(self, hours: float) -> int:
        return 1 + bisect_left(self.severity_limits, hours - 1e-9)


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
RPN = Scale(
    "rpn",
    10,
    (Band(1, "corrective"), Band(100, "conditional"), Band(200, "redesign")),
    occurrence_limits=(0.1, 0.2, 0.5, 1, 2, 4, 12, 52, 365),
    severity_limits=(0, 0.25, 0.5, 1, 4, 8, 24, 72, 168),
)
SCALES = {scale.name: scale for scale in (FOUR_BAND, FIVE_BAND, RPN)}


def with_thresholds(found: Scale, thresholds: Sequence[float]) -> Scale:
    if not len(thresholds):
        return found
    starts = [1, *map(round, thresholds)]
    policies = {2: POLICIES[::2], 3: [b.policy for b in RPN.bands], 4: POLICIES}.get(len(starts))
    if len(starts) == len(found.bands):
        bands = [
            replace(band, start=start) for band, start in zip(found.bands, starts, strict=True)
        ]
    else:
        bands = list(map(Band, starts, policies or ()))
    if not bands or not is_rising(starts):
        raise Refusal("bad-form", option="--thresholds", value=str(thresholds), form="100,200")
    return replace(found, bands=tuple(bands))


def is_rising(values: Sequence[float]) -> bool:
    return all(first < second for first, second in pairwise(values))
