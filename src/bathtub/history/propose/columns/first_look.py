"""Take a first look at a sheet, and score how much it is like a log."""

import math
from dataclasses import dataclass

from bathtub.history.propose.columns.date_order import possible_orders
from bathtub.history.propose.columns.log_schema import log_schema
from bathtub.history.recipe import Recipe
from bathtub.roles.engine import Reading, best_reading
from bathtub.tables.table import Table

# The first rows count for much, so that a summary loses to its log. Further rows add little.
_FIRST_ROWS_WEIGHT = 4
_FIRST_ROWS = 100
_ALL_ROWS_WEIGHT = 2
# A start, a TBF or a length says more than many known headers, which a register has too.
_POINTS_PER_MEASURE = 10.0
_COLUMN_SCORE_DIVISOR = 4


@dataclass(frozen=True, slots=True, eq=False)
class Look:
    """The best reading of one sheet. `order` is that of its dates. `terms` add up to `merit`."""

    table: Table
    roles: Reading
    order: str
    terms: dict[str, float]

    @property
    def merit(self) -> float:
        return sum(self.terms.values())


def look_at(table: Table) -> Look:
    """Return the best reading of a sheet without any option. It is worked out once for a sheet."""

    def work() -> Look:
        order = possible_orders(table)[0]
        roles = best_reading(table, log_schema(table, order, Recipe()), {})
        has_lengths = any(role in roles for role in ("downtime", "ttr", "end"))
        measures = sum(role in roles for role in ("start", "tbf")) + has_lengths
        rows = _FIRST_ROWS_WEIGHT * math.sqrt(min(len(table), _FIRST_ROWS))
        rows += _ALL_ROWS_WEIGHT * math.log(len(table))
        terms = {
            "measures of time": _POINTS_PER_MEASURE * measures,
            "known columns": roles.score / _COLUMN_SCORE_DIVISOR,
            "rows": rows if measures else 0.0,
        }
        return Look(table, roles, order, terms)

    return table.profiles[0].once("look", work)


def merit(table: Table) -> float:
    """Return how much a table is like a log. The score only serves to compare tables."""
    return look_at(table).merit
