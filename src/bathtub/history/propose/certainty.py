"""List what a reading leaves to judgement, which its owner is then asked to confirm."""

from collections.abc import Iterator

from bathtub.history.log_roles import MAIN_ROLES
from bathtub.history.propose.columns.choose_columns import ProposedColumns
from bathtub.history.propose.columns.figure_roles import numbers_rows
from bathtub.history.propose.columns.role_headers import FAIR, named
from bathtub.history.recipe import Recipe
from bathtub.tables.column_profile import Profile
from bathtub.tables.header_words import UNKNOWN
from bathtub.tables.table import Table

STEPS = (
    *("block", "later_headers", "same_columns", "unpivot"),
    *("swap_dates", "fill_down", "hours_run", "daily_rows"),
)
# An unread column with one of these meanings cannot be one of the five main choices.
_BESIDE_THE_POINT = {"person", "owner", "labour", "cost", "currency", "spare", "comment", "shift"}


def open_columns(table: Table, reading: ProposedColumns) -> Iterator[str]:
    """Yield the roles that move the figures and that neither the owner nor a known header settles.

    While any column is unexplained, it might be any of the five main roles, so all those are open.
    """
    roles = reading.roles
    if "stop" in roles:
        return  # Bathtub wrote this file.
    vague = [role for role in roles.columns if not _is_known(role, roles[role])]
    unread = [
        column
        for column in roles.unread(table)
        if len(column.values) and not table.is_source(column)
    ]
    unexplained = not all(map(_is_beside_the_point, unread)) or bool({*vague} - roles.chosen)
    if table.parts and "asset" not in roles:
        unexplained = True  # The sheets may be machines.
    for role in reading.schema.roles:
        doubtful = (role.asked and role.name in vague) or role.name in roles.rivals
        if role.name not in roles.chosen and (
            doubtful or (unexplained and role.name in MAIN_ROLES)
        ):
            yield role.name


def _is_known(role: str, column: Profile) -> bool:
    """Return whether a column's header names its role, with no word that we do not know."""
    if role == "order" and numbers_rows(column):
        return True
    return UNKNOWN not in column.meanings and (
        named(role, column) >= FAIR or (role == "restart" and named(role, column) > 0)
    )


def _is_beside_the_point(column: Profile) -> bool:
    """Return whether an unread column plainly cannot fill any of the five main roles."""
    known = UNKNOWN not in column.meanings and bool(column.meanings & _BESIDE_THE_POINT)
    return known or column.counts_up


def open_steps(stated: Recipe, recipe: Recipe) -> list[str]:
    """Return the steps of reshaping that the recipe takes and the owner has not stated."""
    return [
        step
        for step in STEPS
        if _comparable(getattr(recipe, step)) != _comparable(getattr(stated, step))
    ]


def _comparable(value: object) -> object:
    """Return a step's value with a tuple as a list and any empty value as None."""
    return (list(value) if isinstance(value, tuple) else value) or None
