"""A sheet that gives each machine's hours run by day, and that must not pass for stops."""

from collections.abc import Mapping

import numpy as np

from bathtub.history import shaping
from bathtub.history.propose.columns.consistency import Consistency
from bathtub.history.propose.columns.first_look import look_at
from bathtub.history.propose.columns.role_headers import named
from bathtub.history.recipe import Recipe
from bathtub.history.sources import Sources
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

# Machines have a row on nearly every day, and run for hours on most.
_DENSE, _LEAST_USUAL_HOURS, _FEWEST_DAYS = 0.8, 4.0, 5


def propose_hours_run(sources: Sources, stated: Recipe) -> Mapping[str, str]:
    """The sheet, and those of its columns that the owner has not named."""
    if stated.hours_run:
        sheets = shaping.hours_run_sheets(sources, stated)
        return {**_columns(sheets[0]), **stated.hours_run} if sheets else stated.hours_run
    if stated.sheet is not None or stated.states_every_role or len(sources.tables) < 2:
        return {}
    sheets = [table for table in sources.tables if _lists_hours_run(table)]
    logs = [t for t in sources.tables if t not in sheets and "start" in look_at(t).roles]
    if len(sheets) != 1 or not any(not set(t.headers) <= set(sheets[0].headers) for t in logs):
        return {}
    columns, machines = _columns(sheets[0]), [look_at(log).roles.get("asset") for log in logs]
    if "asset" not in columns and any(column and column.distinct > 1 for column in machines):
        return {}  # Hours that name no machine cannot be those of several.
    return {"sheet": sheets[0].source.sheet or sheets[0].source.name, **columns}


def _columns(sheet: Table) -> dict[str, str]:
    roles = look_at(sheet).roles
    found = {"asset": roles.get("asset"), "date": roles.get("start"), "hours": _hours(sheet)}
    return {key: column.header for key, column in found.items() if column}


def _hours(sheet: Table) -> Profile | None:
    """The column whose header says "hours run", or else the first whose figures fit in a day."""
    figures = [c for c in sheet.profiles if c.is_duration and not (c.is_date or c.counts_up)]
    daily = [c for c in figures if (c.numbers > 0).any() and not (c.numbers > 24).any()]
    said = [column for column in figures if named("tbf", column)]
    return next(iter(said + [c for c in daily if c is not look_at(sheet).roles.get("asset")]), None)


def _lists_hours_run(sheet: Table) -> bool:
    look, hours = look_at(sheet), _hours(sheet)
    asset, date = look.roles.get("asset"), look.roles.get("start")
    if sheet.hidden or date is None or hours is None or date.distinct < _FEWEST_DAYS:
        return False
    of_stops = named("downtime", hours) > named("tbf", hours) + 2.5 or "end" in look.roles
    worded = any(c.is_wordy and not c.is_date and c is not asset for c in sheet.profiles)
    gaps = Consistency(sheet, look.order).gaps(asset, date)[1]
    gaps, known = gaps[~np.isnan(gaps)], hours.numbers[~np.isnan(hours.numbers)]
    if of_stops or worded or not len(gaps) or not len(known):
        return False
    return bool((gaps == 24).mean() >= _DENSE and np.median(known) >= _LEAST_USUAL_HOURS)
