"""Turn the sheets of a log into one table, by the recipe's steps of reshaping, in their order."""

from collections.abc import Sequence

from bathtub.core.findings import Refusal
from bathtub.history.log_roles import DATES, SEVERAL
from bathtub.history.recipe import NO_STEP, Recipe, wanted
from bathtub.history.sources import Sources
from bathtub.roles.assigned import Assigned, assign
from bathtub.tables.header_words import is_known
from bathtub.tables.read_tables import sheets_named
from bathtub.tables.reshaping.block import in_its_block
from bathtub.tables.reshaping.built_dates import with_built_date
from bathtub.tables.reshaping.conditions import filter_rows
from bathtub.tables.reshaping.corrected_cells import Shaped, with_corrected_cells, without_left_out
from bathtub.tables.reshaping.fill_down import fill_down
from bathtub.tables.reshaping.joining import join, with_same_columns
from bathtub.tables.reshaping.later_headers import follow_later_headers
from bathtub.tables.reshaping.swapped_dates import swap_day_and_month
from bathtub.tables.reshaping.unpivot import unpivot
from bathtub.tables.table import Table


def chosen_sheets(sources: Sources, recipe: Recipe) -> list[Table]:
    """Return the sheets and files that hold the stops, before any reshaping."""
    named = sources.tables if recipe.sheet is None else sheets_named(sources.tables, recipe.sheet)
    hours_sheets = hours_run_sheets(sources, recipe)
    if not (chosen := [table for table in named if table not in hours_sheets]):
        raise Refusal("options-clash", options=("--sheet", "--hours-run"))
    return chosen


def hours_run_sheets(sources: Sources, recipe: Recipe) -> list[Table]:
    """Return the sheets that --hours-run names, if any."""
    if not (names := wanted([recipe.hours_run.get("sheet", "")])):
        return []
    return sheets_named(sources.tables, names[0])


def prepared_sheets(sources: Sources, sheets: Sequence[Table], recipe: Recipe) -> tuple[Table, ...]:
    """Return each sheet cut to its block, read under its later headers, with columns renamed."""

    def prepared(table: Table) -> Table:
        table = in_its_block(table, wanted(recipe.block), is_known, sources.rate)
        if recipe.later_headers == "follow":
            table = follow_later_headers(table)
        return with_same_columns(table, recipe.same_columns)

    key = (*sheets, *recipe.block, recipe.later_headers, *recipe.same_columns.items())
    return sources.once(("prepared", key), lambda: tuple(map(prepared, sheets)))


def joined_table(sources: Sources, recipe: Recipe) -> Table:
    """Return the chosen sheets, prepared and joined one under another."""
    sheets = prepared_sheets(sources, chosen_sheets(sources, recipe), recipe)
    if len(sheets) == 1 and recipe.sheets_are != "machines":
        return sheets[0]
    return sources.once(("joined", sheets), lambda: join(sheets, sources.name))


def shaped_table(sources: Sources, recipe: Recipe) -> Shaped:
    """Return the joined table after every step that changes its cells or its rows."""
    joined = joined_table(sources, recipe)
    dates_to_build = [text for role in DATES if "+" in (text := recipe.columns.get(role, ""))]

    def shaped() -> Shaped:
        table = joined if recipe.unpivot in (None, NO_STEP) else unpivot(joined, recipe.unpivot)
        for header in wanted(recipe.swap_dates):
            table = swap_day_and_month(table, header)
        uncorrected, corrections = table, recipe.corrections
        table = with_corrected_cells(table, corrections)
        for header in wanted(recipe.fill_down):
            table = fill_down(table, header)
        for text in dates_to_build:
            table = table if text in table.headers else with_built_date(table, text)
        return without_left_out(table, uncorrected, corrections)

    steps = (recipe.swap_dates, recipe.correct, recipe.leave_out, recipe.fill_down, dates_to_build)
    return sources.once(("shaped", joined, recipe.unpivot or NO_STEP, *map(tuple, steps)), shaped)


def filtered_table(sources: Sources, table: Table, recipe: Recipe) -> tuple[Table, list[str]]:
    """Return the rows that --where keeps, and the conditions that match no row."""
    if not recipe.where:
        return table, []
    return sources.once(
        ("filtered", table, *recipe.where), lambda: filter_rows(table, recipe.where)
    )


def roles_in(table: Table, recipe: Recipe) -> Assigned:
    """Return the columns of the table that the recipe names for each role."""
    return assign(table, recipe.columns, SEVERAL)
