"""What a kind of table is made of: its roles, and the checks that hold between them.

A reading gives each role a column, or none. Its score is the points of each column in its role,
plus the points of each check. A role left empty scores zero, so a column is read only if the
evidence for it is positive. A plain header is worth about 7 points.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bathtub.tables.column_profile import Profile

NEVER = -math.inf
CLOSE = 1.5
"""A reading within this many points of the best one is worth a question."""

# The cost of leaving a needed role empty: more than a plain header can earn in another role.
MISSING_ROLE_POINTS = -10.0

Companions = Callable[[Profile, Sequence[Profile]], Sequence[Profile]]


@dataclass(frozen=True, slots=True)
class Role:
    """One thing that a column can hold, such as the date or the machine.

    `points` scores a column for the role, and `named` says whether its header names the role.
    `asked` says that the choice moves the figures, so that a close rival becomes a question. A role
    with `companions` can span several columns: given the first column and the unread columns, that
    function returns the others.
    """

    name: str
    points: Callable[[Profile], float]
    asked: bool = False
    named: Callable[[Profile], bool] = lambda _: True
    companions: Companions | None = None


@dataclass(frozen=True, slots=True)
class Check:
    """Points for how the columns of several roles fit together.

    `points` takes the column of each of `roles`, or None for a role left empty.
    """

    roles: tuple[str, ...]
    points: Callable[..., float]


@dataclass(frozen=True, slots=True)
class Schema:
    """The roles and checks of one kind of table.

    The search decides `roles` in order, so roles that share a check should stand together.
    """

    roles: Sequence[Role]
    checks: Sequence[Check] = ()


def needed(column: Profile | None) -> float:
    """Return the points of the check on a role that a table cannot do without."""
    return 0.0 if column else MISSING_ROLE_POINTS
