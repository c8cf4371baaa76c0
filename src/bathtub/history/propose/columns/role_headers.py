"""The roles of a log, and what a header says of each."""

from functools import cache

from bathtub.history.log_roles import declared_roles
from bathtub.roles.header_scores import Rule
from bathtub.tables.column_profile import Profile

ASKED_ABOUT = -1.0
"""Points that leave a column just behind no column at all, so that it becomes a question."""
TAG = r"^[^\W\d_]{1,12}[ _.-]{0,2}\d[\w./-]*$"
"""A machine's tag, such as P-101."""
PLAIN = 5.0
"""The points from which a header names its role plainly."""

_OPENING = {"reported", "created", "notification"}
_OF_A_LINE = {"spare", "part", "quantity", "person", "owner", "labour", "cost", "currency", "unit"}


@cache
def rules() -> dict[str, Rule]:
    return {
        role: Rule(**{key: value for key, value in entry.items() if key not in ("name", "labels")})
        for role, entry in declared_roles().items()
    }


def named(role: str, column: Profile | None) -> float:
    """The points that a column's header earns in a role: none if it does not name it."""
    return 0.0 if column is None else max(rules()[role].points(column), 0.0)


def is_sure(role: str, column: Profile | None) -> bool:
    """Whether a role's column is plainly what it is read as: by its header, or the user's word."""
    return column is not None and not 0 <= rules()[role].points(column) < PLAIN


def is_paperwork(start: Profile | None, end: Profile | None) -> bool:
    """Whether dates tell when an order was opened or closed, rather than when the machine stood."""
    ended = end.meanings if end else frozenset()
    opened = start is not None and bool(start.meanings & _OPENING)
    return "restart" not in ended and (opened or "closed" in ended)


def lists_lines(column: Profile) -> bool:
    """Whether a column tells the parts or the people of one job apart."""
    return bool(column.meanings & _OF_A_LINE)
