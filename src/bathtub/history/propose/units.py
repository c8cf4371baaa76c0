"""The unit of a column of bare numbers whose header names none."""

import math
from dataclasses import dataclass

import numpy as np

from bathtub.history.propose.columns import LogReading
from bathtub.history.propose.consistency import AGREES
from bathtub.tables.durations import HOURS_IN
from bathtub.tables.profile import Profile

# Stops of one or two hours are the commonest, and a factor of five either way is unremarkable.
_USUAL_HOURS, _SPREAD = 1.5, math.log(5)
_HABIT = {"h": 2.0, "min": 0.0, "d": -1.0, "s": -2.0}
_CLOSE = 2.5
_IMPOSSIBLE_OVERRUN = 0.3


@dataclass(frozen=True, slots=True)
class UnitGuess:
    """`proven` by the start and end times. `rivals` are the units that could be as right.

    It is for a few `odd` cells only, where the others spell out their unit.
    """

    unit: str
    proven: bool = False
    rivals: tuple[str, ...] = ()
    odd: bool = False


def guess_unit(role: str, column: Profile, reading: LogReading) -> UnitGuess:
    """Running times are hours. A stop's unit is scored by its dates, its size and its roundness."""
    numbers = column.numbers[column.numbers > 0]
    if role in ("tbf", "meter") or not len(numbers):
        return UnitGuess("h")
    roles, checks = reading.roles, reading.checks
    start, ends = roles.get("start"), [roles.get(r) for r in ("end", "start_time", "end_time")]
    if start and (ends[0] or ends[2]) and role != "waiting":
        agreement = checks.agreement(checks.spans(start, *ends), column)
        if agreement and agreement[0] >= AGREES:
            return UnitGuess(agreement[1], proven=True)
    median = float(np.median(numbers))
    if len(spelled := column.durations.spelled.drop_nulls()) > len(numbers):
        # Among cells that carry their unit, a bare 30 is in the unit that makes it like them.
        usual = max(float(np.median(spelled)), 1e-3)
        return UnitGuess(
            min(_HABIT, key=lambda u: abs(math.log(median * HOURS_IN[u] / usual))), odd=True
        )
    overrun = {
        unit: checks.overrun(roles.get("asset"), start, column.numbers * HOURS_IN[unit])
        for unit in _HABIT
    }
    scores = {
        unit: habit
        - 0.5 * (math.log(median * HOURS_IN[unit] / _USUAL_HOURS) / _SPREAD) ** 2
        - 8 * overrun[unit]
        for unit, habit in _HABIT.items()
    }
    if not column.is_whole:
        scores["min"] -= 1
    elif len(numbers) >= 4 and (numbers % 5 == 0).mean() >= 0.7:
        scores["min"] += 1.5
    ranked = sorted(scores, key=lambda unit: -scores[unit])
    close = [unit for unit in ranked if scores[unit] >= scores[ranked[0]] - _CLOSE]
    if "h" not in close and overrun["h"] < _IMPOSSIBLE_OVERRUN:
        close.append("h")
    # A list with no dates is as often of totals as of single stops, so its size proves nothing.
    unit = "h" if start is None else close[0]
    return UnitGuess(unit, rivals=tuple(other for other in close if other != unit))
