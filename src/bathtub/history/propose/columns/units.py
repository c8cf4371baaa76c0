"""Propose the unit of each column of bare numbers whose header names no unit."""

import math
from dataclasses import dataclass

import numpy as np

from bathtub.core.findings import Severity
from bathtub.history.audit import Audit
from bathtub.history.entries.amounts import unit_column
from bathtub.history.log_roles import DURATIONS
from bathtub.history.propose.columns.choose_columns import ProposedColumns
from bathtub.history.propose.columns.consistency import AGREES
from bathtub.history.recipe import Recipe
from bathtub.roles.doubts import Doubt
from bathtub.tables.cells.durations import HOURS_IN, unit_named
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

# Stops of one or two hours are the commonest, and a factor of five either way is unremarkable.
_USUAL_HOURS = 1.5
_SPREAD = math.log(5)
# The points that each unit starts with. Hours are the commonest, and seconds the rarest.
_HABIT = {"h": 2.0, "min": 0.0, "d": -1.0, "s": -2.0}
# A unit within this many points of the best one is worth a question.
_CLOSE = 2.5
# Hours are always offered, unless this share of the stops would then run past the next stop.
_IMPOSSIBLE_OVERRUN = 0.3
# A column of units may have a few stray cells.
_MOSTLY_UNITS = 0.8
# Keeps a median of zero out of a division.
_SHORTEST_USUAL_HOURS = 1e-3
# The points lost if every stop would run past the next. It outweighs any habit.
_OVERRUN_PENALTY = 8
# Few people write fractions of a minute.
_FRACTIONS_PENALTY = 1
# People round minutes to fives, and do not do so with hours.
_FEWEST_ROUND_NUMBERS = 4
_ROUND_MINUTES = 5
_MOSTLY_ROUND = 0.7
_ROUND_MINUTES_BONUS = 1.5


@dataclass(frozen=True, slots=True)
class UnitGuess:
    """A unit that is `proven` by the start and end times, or guessed. `rivals` may be as right."""

    unit: str
    proven: bool = False
    rivals: tuple[str, ...] = ()


def unit_columns(table: Table, reading: ProposedColumns) -> list[Profile]:
    """Return the columns that give a unit on each row.

    Such a column stands just after a duration, or has the role "unit" and serves the stop's length.
    """
    roles = reading.roles
    columns = []
    for column in (column for role in DURATIONS for column in roles.columns.get(role, ())):
        for after in table.profiles[column.index + 1 : column.index + 2]:
            headed_so = "unit" in after.meanings or not after.leaf
            if after.share_that(unit_named) >= _MOSTLY_UNITS and (
                headed_so or after.share(r"^.$") == 0
            ):
                columns.append(after)
    length = roles.get("downtime") or roles.get("ttr")
    if "unit" in roles and ("unit" in roles.chosen or (length and not length.unit)):
        columns += roles.columns["unit"]
    return list(dict.fromkeys(columns))


def propose_units(
    reading: ProposedColumns, per_row: list[Profile], stated: Recipe, audit: Audit
) -> dict[str, str]:
    """Return a unit for each duration that has none from the owner, a header or a column.

    `per_row` holds the columns that give a unit on each row.
    """
    units = {}
    for role in (role for role in DURATIONS if role not in stated.units):
        columns = reading.roles.columns.get(role, ())
        bare = [column for column in columns if not column.unit and _has_bare_numbers(column)]
        bare = [column for column in bare if not unit_column(role, column, reading.roles, per_row)]
        if not bare or "distance" in bare[0].meanings:
            continue
        header_units = [column.unit for column in columns if column.unit]
        guess = UnitGuess(header_units[0]) if header_units else _guess_unit(role, bare[0], reading)
        units[role] = guess.unit
        _report(role, bare[0].header, guess, audit)
        # Bare numbers in minutes do not make minutes and seconds of 1:30.
        if guess.unit in ("min", "s") and bare[0].cells.str.contains(r"^\d+:\d\d?$").any():
            units["clock"] = "h"
    return units


def _has_bare_numbers(column: Profile) -> bool:
    return not np.isnan(column.numbers).all() or column.cells.str.contains(r"^[\d.,]+$").any()


def _report(role: str, header: str, guess: UnitGuess, audit: Audit) -> None:
    """Report how a unit was chosen, and add a doubt if it has rivals."""
    if guess.proven:
        audit.note("unit-inferred", columns=[(header, guess.unit)])
    elif role != "meter":
        severity: Severity = "info" if guess.unit == "h" and not guess.rivals else "warning"
        audit.note("unit-assumed", severity, columns=[(header, role, guess.unit)])
    if guess.rivals:
        answers = [(unit, {"units": {role: unit}}) for unit in (guess.unit, *guess.rivals)]
        audit.doubts.append(Doubt("unit", answers, {"column": header}))


def _guess_unit(role: str, column: Profile, reading: ProposedColumns) -> UnitGuess:
    """Guess the unit of a column of bare numbers.

    Running times are in hours. A stop's unit is proven by its start and end if possible. Otherwise
    each unit is scored by habit, by the size of the stops, and by how round the numbers are.
    """
    numbers = column.numbers[column.numbers > 0]
    if role in ("tbf", "meter") or not len(numbers):
        return UnitGuess("h")
    roles, checks = reading.roles, reading.checks
    start = roles.get("start")
    if role != "waiting" and (spans := checks.spans_of(roles)):
        agreement = checks.agreement(spans, column)
        if agreement and agreement[0] >= AGREES:
            return UnitGuess(agreement[1], proven=True)
    median = float(np.median(numbers))
    if len(spelled := column.durations.spelled.drop_nulls()) > len(numbers):
        # Among cells that carry their unit, a bare 30 is in the unit that makes it like them.
        usual = max(float(np.median(spelled)), _SHORTEST_USUAL_HOURS)
        return UnitGuess(
            min(_HABIT, key=lambda unit: abs(math.log(median * HOURS_IN[unit] / usual)))
        )
    overrun = {
        unit: checks.overrun(roles.get("asset"), start, column.numbers * HOURS_IN[unit])
        for unit in _HABIT
    }
    # The middle term is the logarithm of a lognormal density at the median stop.
    scores = {
        unit: habit
        - 0.5 * (math.log(median * HOURS_IN[unit] / _USUAL_HOURS) / _SPREAD) ** 2
        - _OVERRUN_PENALTY * overrun[unit]
        for unit, habit in _HABIT.items()
    }
    if not column.is_whole:
        scores["min"] -= _FRACTIONS_PENALTY
    elif (
        len(numbers) >= _FEWEST_ROUND_NUMBERS
        and (numbers % _ROUND_MINUTES == 0).mean() >= _MOSTLY_ROUND
    ):
        scores["min"] += _ROUND_MINUTES_BONUS
    ranked = sorted(scores, key=lambda unit: -scores[unit])
    close = [unit for unit in ranked if scores[unit] >= scores[ranked[0]] - _CLOSE]
    if "h" not in close and overrun["h"] < _IMPOSSIBLE_OVERRUN:
        close.append("h")
    # A list with no dates is as often of totals as of single stops, so its size proves nothing.
    unit = "h" if start is None else close[0]
    return UnitGuess(unit, rivals=tuple(other for other in close if other != unit))
