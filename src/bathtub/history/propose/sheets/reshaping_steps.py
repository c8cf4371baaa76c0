"""The steps of reshaping that a table looks to need: unpivot, swapped dates, fill down, a date."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.history import shaping
from bathtub.history.propose.columns.asset_role import names_a_machine
from bathtub.history.propose.columns.first_look import look_at
from bathtub.history.propose.columns.role_headers import TAG, named
from bathtub.history.recipe import NO_STEP, Recipe
from bathtub.history.sources import Sources
from bathtub.history.time.clock import wall_hours
from bathtub.tables import limits
from bathtub.tables.cells import dates
from bathtub.tables.cells.text import fold, words
from bathtub.tables.column_profile import Profile
from bathtub.tables.reshaping import unpivot
from bathtub.tables.reshaping.fill_down import filled_from
from bathtub.tables.reshaping.swapped_dates import swappable
from bathtub.tables.table import Table, letter

_WIDEST_GROUP, _FEWEST_SINGLE_COLUMNS = 8, 3
# Dates are written once a day if at least this share of a sheet's rows has none.
_OFTEN_BLANK = 0.25
_YEAR_WORDS = {"year", "annee", "an", "ano", "anio"}


def propose_steps(sources: Sources, recipe: Recipe) -> tuple[Recipe, dict[str, str]]:
    """The recipe with those steps filled in, and the columns that they make for a role."""
    implied: dict[str, str] = {}

    def table() -> Table:
        return shaping.shaped_table(sources, replace(recipe, columns={})).table

    joined = shaping.joined_table(sources, recipe)
    if len(joined) <= limits.ROWS_KEPT_BY_HAND:
        if recipe.unpivot is None:
            recipe = replace(recipe, unpivot=_columns_side_by_side(joined, recipe))
        if not recipe.swap_dates:
            swapped = [column.header for column in table().profiles if _is_swapped(table(), column)]
            recipe = replace(recipe, swap_dates=swapped)
        if not recipe.fill_down:
            recipe = replace(recipe, fill_down=_date_written_once(table(), recipe))
    if "start" not in recipe.columns and (built := date_in_parts(table())):
        recipe, implied = (
            replace(recipe, columns={**recipe.columns, "start": built}),
            {"start": built},
        )
    if recipe.unpivot not in (None, NO_STEP) and "/" not in (recipe.unpivot or ""):
        implied |= _roles_of_unpivoted(table(), joined)
    if recipe.sheets_are == "machines":
        implied["asset"] = table().headers[-1]
    return recipe, implied


def _columns_side_by_side(table: Table, stated: Recipe) -> str | None:
    """Groups of columns that repeat with their dates, or a column for each day or machine."""
    by_day = [at for at in unpivot.dated_columns(table) if table.profiles[at].is_duration]
    if len(by_day) >= _FEWEST_SINGLE_COLUMNS and "start" not in look_at(table).roles:
        return unpivot.DATES
    found = _repeated_groups(table) or _column_for_each_machine(table)
    if found is None:
        return None
    first, last, width = found
    # The owner who names a column that would be gone reads the table as it stands.
    gone = {fold(header) for header in table.headers[first + width * (width > 1) : last + 1]}
    if gone & {fold(header) for header in stated.columns.values()}:
        return None
    return f"{letter(first)}:{letter(last)}" + (f"/{width}" if width > 1 else "")


def _repeated_groups(table: Table) -> tuple[int, int, int] | None:
    """The first and last column, and the width, of groups that differ only by their numbers."""
    stems = ["".join(word for word in words(leaf) if not word.isdigit()) for leaf in table.leaves]
    for first in range(len(stems)):
        for width in range(2, _WIDEST_GROUP + 1):
            group, count = stems[first : first + width], 1
            while stems[first + count * width : first + (count + 1) * width] == group:
                count += 1
                if first + count * width > len(stems):
                    break
            columns = table.profiles[first : first + width]
            dated = [c for c in columns if count > 1 and c.is_date and not c.is_bare_number]
            # "Date, Time, Date, Time" with no number is a start and an end.
            numbered = dated and (count > 2 or re.search(r"\d", dated[0].leaf))
            if all(group) and len(set(group)) > 1 and numbered:
                return first, first + count * width - 1, width
    return None


def _column_for_each_machine(table: Table) -> tuple[int, int, int] | None:
    def is_of_a_machine(column: Profile) -> bool:
        tagged = re.search(TAG, column.leaf) or names_a_machine(column.leaf)
        measured = any(named(role, column) for role in ("downtime", "ttr", "tbf", "meter", "cost"))
        return bool(tagged) and not measured and (column.is_duration or not column.filled)

    found = [column.index for column in table.profiles if is_of_a_machine(column)]
    if len(found) < _FEWEST_SINGLE_COLUMNS or found[-1] - found[0] >= len(found):
        return None
    roles = look_at(table).roles
    others = [roles[role].index for role in ("asset", "downtime", "end", "tbf") if role in roles]
    return (found[0], found[-1], 1) if "start" in roles and set(others) <= set(found) else None


def _roles_of_unpivoted(table: Table, before: Table) -> dict[str, str]:
    """The old headers are dates or machines, and the cells under them are hours."""
    header, value = (column for column in table.profiles if column.header not in before.headers)
    role = "start" if header.is_date else "asset" if "asset" not in look_at(before).roles else None
    return {"downtime": value.header, **({role: header.header} if role else {})}


def _is_swapped(table: Table, column: Profile) -> bool:
    """Whether Excel stored just the dates that it could swap, which fit better swapped back."""
    if not table.typed or not column.is_date or column.is_bare_number:
        return False
    stored, seen = swappable(table, column.index), dates.evidence(column.cells)
    if stored.sum() < 2 or seen.either or not (seen.day_first or seen.month_first):
        return False
    order = "dmy" if seen.day_first > seen.month_first else "mdy"
    turned = column.cells.str.replace(r"^(\d{4})-(\d\d)-(\d\d)", "$1-$3-$2")

    def travel(cells: pl.Series) -> float:
        """The days from each row to the next, added up: least where the dates are in order."""
        wall = wall_hours(dates.parse_dates(cells, order).values.drop_nulls())
        return float(np.abs(np.diff(wall)).sum())

    return travel(turned.zip_with(pl.Series(stored), column.cells)) < travel(column.cells)


def _date_written_once(table: Table, stated: Recipe) -> list[str]:
    """The column of dates, if some sheet gives each day's date on its first row alone."""
    if not any(0 < c.cells.null_count() < len(table) and c.is_date for c in table.profiles):
        return []
    header = stated.columns.get("start", look_at(table).roles.header("start"))
    if not table.has(header):
        return []
    cells, part = table.column(table.find(header)), table.part_of(table.rows)
    blank = cells.is_null().to_numpy()
    fillable = blank & ~blank[filled_from(table, table.find(header))]
    for at in np.unique(part[fillable]):
        written = cells.filter((part == at) & ~blank)
        # Below the last date, blank cells are as likely notes or rows not yet filled in.
        between = fillable & (part == at) & (np.arange(len(part)) < np.flatnonzero(~blank)[-1])
        once = written.n_unique() >= 0.9 * len(written) and not written.str.contains(":").any()
        if once and between.sum() >= max(_OFTEN_BLANK * (part == at).sum(), 3):
            return [table.headers[table.find(header)]]
    return []


def date_in_parts(table: Table) -> str | None:
    """The headers of a month's name and a year, in a table that has no date."""
    if any(column.is_date and not column.is_bare_number for column in table.profiles):
        return None
    months = [c for c in table.profiles if c.share_that(_names_a_month) >= 0.9]
    years = [
        column
        for column in table.profiles
        if _YEAR_WORDS & set(words(column.leaf)) and column.share(r"^(?:19|20)\d\d$") >= 0.9
    ]
    return f"{months[0].header} + {years[0].header}" if months and years else None


def _names_a_month(text: str) -> bool:
    return fold(text) in dates.MONTH_NUMBERS
