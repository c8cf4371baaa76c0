"""Score what a header says for each role of a log.

Points are those of `roles.schema`: a plain header earns about 7, and a role left empty earns 0. The
weights and limits throughout this package are judgements, tuned on real logs. The comment on each
one says which cases it separates.
"""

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
FAIR = 2.0
"""The points from which a header is more than a hint: "Type" earns them, and "Name" does not."""

# Header meanings of the date on which an order was opened.
_OPENING = {"reported", "created", "notification"}
# Header meanings of columns that differ between the lines of one job.
_OF_A_LINE = {"spare", "part", "quantity", "person", "owner", "labour", "cost", "currency", "unit"}


@cache
def rules() -> dict[str, Rule]:
    """Return the rule that recognises each role in a header, from roles.toml."""
    return {
        role: Rule(**{key: value for key, value in entry.items() if key not in ("name", "labels")})
        for role, entry in declared_roles().items()
    }


def named(role: str, column: Profile | None) -> float:
    """Return the points that a column's header earns in a role: 0 if it does not name the role."""
    return 0.0 if column is None else max(rules()[role].points(column), 0.0)


def is_sure(role: str, column: Profile | None) -> bool:
    """Return whether a role's column is sure: false if its header names the role only vaguely.

    A column whose header does not name the role at all is taken to be the user's choice.
    """
    return column is not None and not 0 <= rules()[role].points(column) < PLAIN


def is_paperwork(start: Profile | None, end: Profile | None) -> bool:
    """Return whether the dates say when an order was opened or closed, not when a stop was."""
    ended = end.meanings if end else frozenset()
    opened = start is not None and bool(start.meanings & _OPENING)
    return "restart" not in ended and (opened or "closed" in ended)


def lists_lines(column: Profile) -> bool:
    """Return whether a column tells apart the parts, the people or the costs of one job."""
    return bool(column.meanings & _OF_A_LINE)
