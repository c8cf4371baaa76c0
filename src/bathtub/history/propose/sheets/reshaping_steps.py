"""Propose the steps of reshaping: unpivot, swap dates, fill down, and build a date from parts."""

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
from bathtub.tables.cells.split_dates import YEAR_WORDS
from bathtub.tables.cells.text import fold, words
from bathtub.tables.column_profile import Profile
from bathtub.tables.reshaping import unpivot
from bathtub.tables.reshaping.fill_down import filled_from
from bathtub.tables.reshaping.swapped_dates import swappable
from bathtub.tables.table import Table, letter

# A group of columns that repeats describes one stop, which takes only a few columns.
_WIDEST_GROUP = 8
# Two columns headed by dates or machines may be chance. Three make a pattern.
_FEWEST_SINGLE_COLUMNS = 3
# Dates are written once a day if at least this share of a sheet's rows has none.
_OFTEN_BLANK = 0.25
# One date out of order is as likely a typing slip.
_FEWEST_SWAPPED = 2
# A rule about the cells of a column must allow for a few stray ones.
_NEARLY_ALL = 0.9
# One or two blank dates are omissions, and no habit.
_FEWEST_BLANK_DATES = 3


def propose_steps(sources: Sources, recipe: Recipe) -> tuple[Recipe, dict[str, str]]:
    """Return the recipe with the steps filled in, and the header that they make for each role."""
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
        recipe = replace(recipe, columns={**recipe.columns, "start": built})
        implied = {"start": built}
    if recipe.unpivot not in (None, NO_STEP) and "/" not in (recipe.unpivot or ""):
        implied |= _roles_of_unpivoted(table(), joined)
    if recipe.sheets_are == "machines":
        implied["asset"] = table().headers[-1]
    return recipe, implied


def _columns_side_by_side(table: Table, stated: Recipe) -> str | None:
    """Return the value of --unpivot that a table needs, or None.

    A table needs it if it has a column for each day or machine, or groups of columns that repeat.
    """
    by_day = [index for index in unpivot.dated_columns(table) if table.profiles[index].is_duration]
    if len(by_day) >= _FEWEST_SINGLE_COLUMNS and "start" not in look_at(table).roles:
        return unpivot.DATES
    layout = _repeated_groups(table) or _column_for_each_machine(table)
    if layout is None:
        return None
    first, last, width = layout
    # If the owner names a column that unpivoting would remove, the table stays as it is.
    gone = {fold(header) for header in table.headers[first + width * (width > 1) : last + 1]}
    if gone & {fold(header) for header in stated.columns.values()}:
        return None
    return f"{letter(first)}:{letter(last)}" + (f"/{width}" if width > 1 else "")


def _repeated_groups(table: Table) -> tuple[int, int, int] | None:
    """Find groups of columns, each with a date, whose headers differ only by their numbers.

    Return (first column, last column, width of a group), or None.
    """
    stems = ["".join(word for word in words(leaf) if not word.isdigit()) for leaf in table.leaves]
    for first in range(len(stems)):
        for width in range(2, _WIDEST_GROUP + 1):
            group, count = stems[first : first + width], 1
            while stems[first + count * width : first + (count + 1) * width] == group:
                count += 1
                if first + count * width > len(stems):
                    break
            columns = table.profiles[first : first + width]
            dated = [
                column
                for column in columns
                if count > 1 and column.is_date and not column.is_bare_number
            ]
            # "Date, Time, Date, Time" with no number is a start and an end.
            numbered = dated and (count > 2 or re.search(r"\d", dated[0].leaf))
            if all(group) and len(set(group)) > 1 and numbered:
                return first, first + count * width - 1, width
    return None


def _column_for_each_machine(table: Table) -> tuple[int, int, int] | None:
    """Find neighbouring columns of durations that are each headed by a machine.

    Return (first column, last column, 1), or None.
    """

    def is_of_a_machine(column: Profile) -> bool:
        tagged = re.search(TAG, column.leaf) or names_a_machine(column.leaf)
        measured = any(named(role, column) for role in ("downtime", "ttr", "tbf", "meter", "cost"))
        return bool(tagged) and not measured and (column.is_duration or not column.filled)

    indices = [column.index for column in table.profiles if is_of_a_machine(column)]
    if len(indices) < _FEWEST_SINGLE_COLUMNS or indices[-1] - indices[0] >= len(indices):
        return None
    roles = look_at(table).roles
    others = [roles[role].index for role in ("asset", "downtime", "end", "tbf") if role in roles]
    return (
        (indices[0], indices[-1], 1) if "start" in roles and set(others) <= set(indices) else None
    )


def _roles_of_unpivoted(table: Table, before: Table) -> dict[str, str]:
    """Return the roles of the two columns that unpivoting has made.

    The old headers are dates or machines, and the cells under them are the downtime.
    """
    header, value = (column for column in table.profiles if column.header not in before.headers)
    role = "start" if header.is_date else "asset" if "asset" not in look_at(before).roles else None
    return {"downtime": value.header, **({role: header.header} if role else {})}


def _is_swapped(table: Table, column: Profile) -> bool:
    """Return whether Excel swapped the day and the month in some dates of a column.

    Excel then stored just the dates that it could swap, and left the rest as text. The column is in
    better order once those dates are swapped back.
    """
    if not table.typed or not column.is_date or column.is_bare_number:
        return False
    stored, evidence = swappable(table, column.index), dates.evidence(column.cells)
    if (
        stored.sum() < _FEWEST_SWAPPED
        or evidence.either
        or not (evidence.day_first or evidence.month_first)
    ):
        return False
    order = "dmy" if evidence.day_first > evidence.month_first else "mdy"
    turned = column.cells.str.replace(r"^(\d{4})-(\d\d)-(\d\d)", "$1-$3-$2")

    def travel(cells: pl.Series) -> float:
        """Return the hours from each row to the next, added up. Sorted dates give the least."""
        wall = wall_hours(dates.parse_dates(cells, order).values.drop_nulls())
        return float(np.abs(np.diff(wall)).sum())

    return travel(turned.zip_with(pl.Series(stored), column.cells)) < travel(column.cells)


def _date_written_once(table: Table, stated: Recipe) -> list[str]:
    """Return the header of the dates, in a list, if a sheet dates only each day's first row."""
    if not any(
        0 < column.cells.null_count() < len(table) and column.is_date for column in table.profiles
    ):
        return []
    header = stated.columns.get("start", look_at(table).roles.header("start"))
    if not table.has(header):
        return []
    cells = table.column(table.find(header))
    part = table.part_of(table.rows)
    blank = cells.is_null().to_numpy()
    fillable = blank & ~blank[filled_from(table, table.find(header))]
    for number in np.unique(part[fillable]):
        written = cells.filter((part == number) & ~blank)
        # Below the last date, blank cells are as likely notes or rows not yet filled in.
        between = fillable & (part == number) & (np.arange(len(part)) < np.flatnonzero(~blank)[-1])
        written_once = (
            written.n_unique() >= _NEARLY_ALL * len(written) and not written.str.contains(":").any()
        )
        enough_blanks = max(_OFTEN_BLANK * (part == number).sum(), _FEWEST_BLANK_DATES)
        if written_once and between.sum() >= enough_blanks:
            return [table.headers[table.find(header)]]
    return []


def date_in_parts(table: Table) -> str | None:
    """Return "Month + Year" by their headers, if a table has those columns and no date."""
    if any(column.is_date and not column.is_bare_number for column in table.profiles):
        return None
    months = [
        column for column in table.profiles if column.share_that(_names_a_month) >= _NEARLY_ALL
    ]
    years = [
        column
        for column in table.profiles
        if YEAR_WORDS & set(words(column.leaf)) and column.share(r"^(?:19|20)\d\d$") >= _NEARLY_ALL
    ]
    return f"{months[0].header} + {years[0].header}" if months and years else None


def _names_a_month(text: str) -> bool:
    return fold(text) in dates.MONTH_NUMBERS
