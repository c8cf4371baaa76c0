"""A first look at a sheet: how much it is like a log."""

import math
from dataclasses import dataclass

from bathtub.history.propose.columns.date_order import possible_orders
from bathtub.history.propose.columns.log_schema import log_schema
from bathtub.history.recipe import Recipe
from bathtub.roles.engine import Reading, best_reading
from bathtub.tables.table import Table


@dataclass(frozen=True, slots=True, eq=False)
class Look:
    """The best reading of a sheet on its own. `terms` are the named parts of its `merit`."""

    table: Table
    roles: Reading
    order: str
    terms: dict[str, float]

    @property
    def merit(self) -> float:
        return sum(self.terms.values())


def look_at(table: Table) -> Look:
    def work() -> Look:
        order = possible_orders(table)[0]
        roles = best_reading(table, log_schema(table, order, Recipe()), {})
        has_lengths = any(role in roles for role in ("downtime", "ttr", "end"))
        measures = sum(role in roles for role in ("start", "tbf")) + has_lengths
        # The first hundred rows count for much, so that a summary loses to its log.
        rows = 4 * math.sqrt(min(len(table), 100)) + 2 * math.log(len(table))
        terms = {
            "measures of time": 10.0 * measures,
            "known columns": roles.score / 4,
            "rows": rows if measures else 0.0,
        }
        return Look(table, roles, order, terms)

    return table.profiles[0].once("look", work)


def merit(table: Table) -> float:
    return look_at(table).merit
