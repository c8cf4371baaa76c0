"""Find a sheet that gives each machine's hours run by day, so that it is not read as stops."""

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

# In such a sheet, this share of the rows come one day after the machine's row before.
_DENSE = 0.8
# A typical day's run is at least half a shift, and a typical stop is shorter.
_LEAST_USUAL_HOURS = 4.0
# Stops too may fall on a few days running.
_FEWEST_DAYS = 5
# A bare "Hours" leans a little toward downtime. Only a larger lead says that the hours are stops.
_DOWNTIME_LEAD = 2.5


def propose_hours_run(sources: Sources, stated: Recipe) -> Mapping[str, str]:
    """Return the value of --hours-run: the sheet and its columns, or nothing if there is none.

    Whatever the owner has stated stays as it is.
    """
    if stated.hours_run:
        sheets = shaping.hours_run_sheets(sources, stated)
        return {**_columns(sheets[0]), **stated.hours_run} if sheets else stated.hours_run
    if stated.sheet is not None or stated.states_every_role or len(sources.tables) < 2:
        return {}
    sheets = [table for table in sources.tables if _lists_hours_run(table)]
    logs = [
        table for table in sources.tables if table not in sheets and "start" in look_at(table).roles
    ]
    if len(sheets) != 1 or all(set(log.headers) <= set(sheets[0].headers) for log in logs):
        return {}
    columns = _columns(sheets[0])
    machines = [look_at(log).roles.get("asset") for log in logs]
    if "asset" not in columns and any(column and column.distinct > 1 for column in machines):
        return {}  # Hours that name no machine cannot be those of several.
    return {"sheet": sheets[0].source.sheet or sheets[0].source.name, **columns}


def _columns(sheet: Table) -> dict[str, str]:
    """Return the headers of the asset, the date and the hours that a sheet has."""
    roles = look_at(sheet).roles
    columns = {"asset": roles.get("asset"), "date": roles.get("start"), "hours": _hours(sheet)}
    return {key: column.header for key, column in columns.items() if column}


def _hours(sheet: Table) -> Profile | None:
    """Return the column whose header says "hours run", or else the first that fits in a day."""
    figures = [
        column
        for column in sheet.profiles
        if column.is_duration and not (column.is_date or column.counts_up)
    ]
    daily = [
        column
        for column in figures
        if (column.numbers > 0).any() and not (column.numbers > 24).any()
    ]
    named_so = [column for column in figures if named("tbf", column)]
    return next(
        iter(
            named_so
            + [column for column in daily if column is not look_at(sheet).roles.get("asset")]
        ),
        None,
    )


def _lists_hours_run(sheet: Table) -> bool:
    """Return whether a sheet has a row for each machine and day, with hours and no wordings."""
    look, hours = look_at(sheet), _hours(sheet)
    asset, date = look.roles.get("asset"), look.roles.get("start")
    if sheet.hidden or date is None or hours is None or date.distinct < _FEWEST_DAYS:
        return False
    of_stops = (
        named("downtime", hours) > named("tbf", hours) + _DOWNTIME_LEAD or "end" in look.roles
    )
    worded = any(
        column.is_wordy and not column.is_date and column is not asset for column in sheet.profiles
    )
    gaps = Consistency(sheet, look.order).gaps(asset, date)[1]
    gaps = gaps[~np.isnan(gaps)]
    filled_hours = hours.numbers[~np.isnan(hours.numbers)]
    if of_stops or worded or not len(gaps) or not len(filled_hours):
        return False
    return bool((gaps == 24).mean() >= _DENSE and np.median(filled_hours) >= _LEAST_USUAL_HOURS)
