"""How a task recurs: by time, by a meter, or by whichever of the two comes first."""

from dataclasses import dataclass

from bathtub.decisions.plan.frequency import Frequency

LEAST_ON_METER, MOST_ON_METER = 1e-3, 1e12
"""An interval on a meter outside these limits is a typing mistake, in any unit."""


@dataclass(frozen=True, slots=True)
class Recurrence:
    """Once in `every` interval, once in `meter_interval` of a meter, or at the first of the two.

    `meter_unit` is "h", "km", "mi", or the plant's own word, such as "cycles". `meter_name` tells
    the meters of one machine apart. A `floating` task is counted from the day on which it was last
    done, and a fixed task from its due date. A `shutdown` task is done while the plant is closed.
    """

    every: Frequency | None = None
    meter_interval: float | None = None
    meter_unit: str | None = None
    meter_name: str | None = None
    floating: bool = False
    shutdown: bool = False
