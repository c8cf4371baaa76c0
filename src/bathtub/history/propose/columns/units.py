"""The unit of each column of bare numbers whose header names none."""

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
_USUAL_HOURS, _SPREAD = 1.5, math.log(5)
_HABIT = {"h": 2.0, "min": 0.0, "d": -1.0, "s": -2.0}
_CLOSE = 2.5
_IMPOSSIBLE_OVERRUN = 0.3


@dataclass(frozen=True, slots=True)
class UnitGuess:
    """`proven` by the start and end times. `rivals` are the units that could be as right."""

    unit: str
    proven: bool = False
    rivals: tuple[str, ...] = ()


def unit_columns(table: Table, reading: ProposedColumns) -> list[Profile]:
    """The columns that give each row's unit: just after a duration, or alone for the stop's."""
    roles, found = reading.roles, []
    for column in (column for role in DURATIONS for column in roles.columns.get(role, ())):
        for after in table.profiles[column.index + 1 : column.index + 2]:
            headed_so = "unit" in after.meanings or not after.leaf
            if after.share_that(unit_named) >= 0.8 and (headed_so or after.share(r"^.$") == 0):
                found.append(after)
    length = roles.get("downtime") or roles.get("ttr")
    if "unit" in roles and ("unit" in roles.chosen or (length and not length.unit)):
        found += roles.columns["unit"]
    return list(dict.fromkeys(found))


def propose_units(
    reading: ProposedColumns, per_row: list[Profile], stated: Recipe, audit: Audit
) -> dict[str, str]:
    """The units that neither the owner, a header nor a column `per_row` gives."""
    units = {}
    for role in (role for role in DURATIONS if role not in stated.units):
        columns = reading.roles.columns.get(role, ())
        bare = [c for c in columns if not c.unit and _has_bare_numbers(c)]
        bare = [c for c in bare if not unit_column(role, c, reading.roles, per_row)]
        if not bare or "distance" in bare[0].meanings:
            continue
        named = [column.unit for column in columns if column.unit]
        guess = UnitGuess(named[0]) if named else _guess_unit(role, bare[0], reading)
        units[role] = guess.unit
        _report(role, bare[0].header, guess, audit)
        # Bare numbers in minutes do not make minutes and seconds of 1:30.
        if guess.unit in ("min", "s") and bare[0].cells.str.contains(r"^\d+:\d\d?$").any():
            units["clock"] = "h"
    return units


def _has_bare_numbers(column: Profile) -> bool:
    return not np.isnan(column.numbers).all() or column.cells.str.contains(r"^[\d.,]+$").any()


def _report(role: str, header: str, guess: UnitGuess, audit: Audit) -> None:
    if guess.proven:
        audit.note("unit-inferred", columns=[(header, guess.unit)])
    elif role != "meter":
        severity: Severity = "info" if guess.unit == "h" and not guess.rivals else "warning"
        audit.note("unit-assumed", severity, columns=[(header, role, guess.unit)])
    if guess.rivals:
        answers = [(unit, {"units": {role: unit}}) for unit in (guess.unit, *guess.rivals)]
        audit.doubts.append(Doubt("unit", answers, {"column": header}))


def _guess_unit(role: str, column: Profile, reading: ProposedColumns) -> UnitGuess:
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
        return UnitGuess(min(_HABIT, key=lambda u: abs(math.log(median * HOURS_IN[u] / usual))))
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
