"""What speaks for a column as the one that names the machine."""

import re
from dataclasses import dataclass
from functools import cached_property

from bathtub.history import cell_words
from bathtub.history.propose import kind_words
from bathtub.history.propose.columns.role_headers import ASKED_ABOUT, PLAIN, TAG, named, rules
from bathtub.roles.schema import NEVER
from bathtub.tables.cells.dates import MONTH_NUMBERS
from bathtub.tables.column_profile import Profile, determines, repetition
from bathtub.tables.header_words import meanings
from bathtub.tables.table import Table

_PERIOD = re.compile(
    rf"\b(?:{'|'.join(MONTH_NUMBERS)}|(?:19|20)\d\d\d*|semaine|week|semana|sheet|feuil|feuille|hoja"
    r"|planilha|table|export|copy|copie|copia|data|log)\b"
)


@dataclass(frozen=True, eq=False)
class AssetRole:
    table: Table

    def points(self, column: Profile) -> float:
        rule = rules()["asset"]
        if not column.is_label or (column.is_answer and not column.is_whole) or column.is_unit:
            return NEVER
        if self.table.is_source(column):
            return _sheets_as_assets(column)
        points = rule.points(column, silent=ASKED_ABOUT, other=-4.0)
        if points < 0 and not (
            column.repeats and (column.is_wordy or column.meanings & {"site", "workshop"})
        ):
            return NEVER
        if column.is_answer and points < PLAIN:
            return NEVER
        if column.distinct == 1 and "serial" in column.meanings:
            return NEVER
        if column.distinct == 1 and any(
            other.repeats and "serial" in other.meanings for other in self._named_assets
        ):
            return points - 6  # The kind of machine, beside the column that tells them apart.
        like_machines = column.share_that(names_a_machine) >= 0.8 or (
            points >= ASKED_ABOUT and column.share(TAG) >= 0.8
        )
        if like_machines:
            # The cells lift a weak header, but never above one that says "machine".
            points = max(points, min(points + (2.6 if points != ASKED_ABOUT else 2.2), 3.0))
        elif column.share_that(names_something_else) >= 0.5 or column.words > 6:
            points -= 2 if points >= PLAIN else 7
        elif 0 <= points < 2 and not column.is_wordy:
            points -= 2
        if not column.repeats and repetition(column) < 0.1:
            # A value of its own on each row is an order's number, and more surely with each row.
            points -= 4 * min(max(len(column.values) - 10, 0) / 20, 1)
        if any(self._is_model_of(column, other) for other in self._named_assets):
            points -= 4
        # Of a code and a name that tell the same machines apart, people know the name.
        return points + 0.1 * column.is_wordy - 9 * max(0.9 - column.filled, 0)

    @cached_property
    def _named_assets(self) -> list[Profile]:
        return [c for c in self.table.profiles if rules()["asset"].names(c) and c.is_label]

    @staticmethod
    def _is_model_of(column: Profile, other: Profile) -> bool:
        """Whether a column only groups the machines that another, as well named, tells apart."""
        return (
            other is not column
            and named("asset", other) >= named("asset", column) - 0.7
            and other.filled >= column.filled - 0.1
            and other.distinct > 1.1 * column.distinct
            and determines(other, column)
        )


def _sheets_as_assets(names: Profile) -> float:
    """A workbook often has a sheet for each vehicle, and as often one for each month or trade."""
    texts = [text for text, _ in names.commonest]
    periods = sum(bool(_PERIOD.search(cell_words.plain(text))) for text in texts)
    if periods + sum(map(names_something_else, texts)) >= len(texts) / 2:
        return NEVER
    return 3.0 if names.share_that(names_a_machine) >= 0.8 or names.share(TAG) >= 0.8 else 1.2


def names_a_machine(text: str) -> bool:
    found = meanings(text)
    return len(found) <= 3 and bool({"machine", "asset", "line", "group"} & set(found[:1]))


def names_something_else(text: str) -> bool:
    """A fault, a shift, a month, a trade or a kind of work."""
    said = cell_words.plain(text)
    others = cell_words.any_of("faults", "times", "trades", "departments", "upkeep")
    return (
        said in MONTH_NUMBERS
        or bool(others.search(said))
        or kind_words.kind_of_type(text) is not None
    )
