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

Companions = Callable[[Profile, Sequence[Profile]], Sequence[Profile]]


@dataclass(frozen=True, slots=True)
class Role:
    """`points` weighs a column's header and cells, and `named` says whether the header is for it.

    `asked` says that the choice moves the figures, so that a close rival is a question. A role with
    `companions` can span several columns: it gives those that go with the first, among the unread.
    """

    name: str
    points: Callable[[Profile], float]
    asked: bool = False
    named: Callable[[Profile], bool] = lambda _: True
    companions: Companions | None = None


@dataclass(frozen=True, slots=True)
class Check:
    """`points` takes the column of each of `roles`, or None for a role left empty."""

    roles: tuple[str, ...]
    points: Callable[..., float]


@dataclass(frozen=True, slots=True)
class Schema:
    """The search decides `roles` in this order, so those that share checks stand together."""

    roles: Sequence[Role]
    checks: Sequence[Check] = ()


def needed(column: Profile | None) -> float:
    """The check of a role that a table cannot do without."""
    return 0.0 if column else -10.0
