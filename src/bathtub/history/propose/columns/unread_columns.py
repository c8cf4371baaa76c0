"""Doubts about columns that no rule could place, since their headers mean nothing to us."""

from collections.abc import Sequence

from bathtub.history.propose.columns.candidates import worth_asking
from bathtub.history.propose.columns.choose_columns import ProposedColumns
from bathtub.history.propose.columns.role_headers import PLAIN, named
from bathtub.roles.doubts import Doubt, column_doubt
from bathtub.tables.column_profile import Profile, determines
from bathtub.tables.table import Table

_MOST_CHOICES = 5


def with_unread_columns(
    doubts: Sequence[Doubt], table: Table, reading: ProposedColumns
) -> tuple[Doubt, ...]:
    """The doubts, with the unread columns that might fill a role added to that role's choices."""
    roles, found = reading.roles, list(doubts)
    measured = {"end", "end_time", "ttr", "state"} & roles.columns.keys()
    for role in ("asset", "type", *(() if measured else ("downtime", "count"))):
        if role in roles.chosen or (role in roles and role != "asset"):
            continue
        columns = worth_asking(role, table, reading)
        if role in roles:
            columns = [column for column in columns if _tells_more_apart(column, roles[role])]
        if not columns:
            continue
        earlier = next((own for own in found if own.values.get("role") == role), None)
        headers = [name for name, _ in earlier.answers] if earlier else [roles.header(role)]
        headers = list(dict.fromkeys([*headers, *(column.header for column in columns)]))
        # Unknown codes all count as failures, so naming their column moves no figure by itself.
        moves_later = role == "type" and any(named(role, column) for column in columns)
        doubt = column_doubt(role, headers[:_MOST_CHOICES], always=moves_later)
        found = [*(own for own in found if own is not earlier), doubt]
    return tuple(found)


def _tells_more_apart(column: Profile, asset: Profile) -> bool:
    """The number of a unit beside its model, or any finer name beside a doubtful one."""
    finer = column.distinct > asset.distinct > 1
    return finer and (determines(column, asset) or named("asset", asset) < PLAIN)
