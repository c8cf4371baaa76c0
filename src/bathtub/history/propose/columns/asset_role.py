"""Score a column as the one that names the machine."""

import re
from dataclasses import dataclass
from functools import cached_property

from bathtub.history import cell_words
from bathtub.history.propose import kind_words
from bathtub.history.propose.columns.role_headers import ASKED_ABOUT, FAIR, PLAIN, TAG, named, rules
from bathtub.roles.schema import NEVER
from bathtub.tables.cells.dates import MONTH_NUMBERS
from bathtub.tables.column_profile import Profile, determines, repetition
from bathtub.tables.header_words import meanings
from bathtub.tables.table import Table

# Words in the name of a sheet or file that show it to be a period or a copy, and no machine.
_PERIOD = re.compile(
    rf"\b(?:{'|'.join(MONTH_NUMBERS)}|(?:19|20)\d\d\d*|semaine|week|semana|sheet|feuil|feuille|hoja"
    r"|planilha|table|export|copy|copie|copia|data|log)\b"
)


# A header that says something else is so far behind that even cells like machines only earn a
# question.
_OTHER_HEADER_POINTS = -4.0
# One name throughout, beside serial numbers that vary, is the kind of machine. It loses nearly
# all the points of a plain header.
_MODEL_NAME_PENALTY = 6
# A column that only groups the machines must lose clearly to the column that names them.
_GROUP_PENALTY = 4
# Breaks the tie between a code and a name for the same machines: people know the name.
_WORDS_BONUS = 0.1
# Nearly every row names its machine. A nearly empty column loses all that a plain header earns.
_BLANKS_PENALTY = 9
_WELL_FILLED = 0.9
# The finer of two columns may have one more unknown word in its header and a few more blanks. It
# must have more labels than a few misspellings would give.
_AS_WELL_NAMED = 0.7
_AS_WELL_FILLED = 0.1
_MORE_LABELS = 1.1


@dataclass(frozen=True, eq=False)
class AssetRole:
    """Scores the columns of one table as the asset."""

    table: Table

    def points(self, column: Profile) -> float:
        """Return a column's points as the asset, by its header and its cells."""
        if not column.is_label or (column.is_answer and not column.is_whole) or column.is_unit:
            return NEVER
        if self.table.is_source(column):
            return _sheets_as_assets(column)
        points = rules()["asset"].points(column, silent=ASKED_ABOUT, other=_OTHER_HEADER_POINTS)
        may_be_names = column.is_wordy or column.meanings & {"site", "workshop"}
        if points < 0 and not (column.repeats and may_be_names):
            return NEVER
        if column.is_answer and points < PLAIN:
            return NEVER
        if column.distinct == 1:
            if "serial" in column.meanings:
                return NEVER
            if any(other.repeats and "serial" in other.meanings for other in self._named_assets):
                return points - _MODEL_NAME_PENALTY
        points = _with_cells(points, column) - _order_numbers_penalty(column)
        if any(self._is_model_of(column, other) for other in self._named_assets):
            points -= _GROUP_PENALTY
        points += _WORDS_BONUS * column.is_wordy
        return points - _BLANKS_PENALTY * max(_WELL_FILLED - column.filled, 0)

    @cached_property
    def _named_assets(self) -> list[Profile]:
        """The columns of labels whose header names the asset."""
        return [
            column
            for column in self.table.profiles
            if rules()["asset"].names(column) and column.is_label
        ]

    @staticmethod
    def _is_model_of(column: Profile, other: Profile) -> bool:
        """Return whether a column only groups the machines that `other` tells apart."""
        return (
            other is not column
            and named("asset", other) >= named("asset", column) - _AS_WELL_NAMED
            and other.filled >= column.filled - _AS_WELL_FILLED
            and other.distinct > _MORE_LABELS * column.distinct
            and determines(other, column)
        )


# Cells are like machines if this share of them are tags or begin with a word such as "Line".
_MOSTLY_MACHINES = 0.8
# Such cells lift a weak header, but never above one that says "machine". With no known header, the
# column is read but stays a question.
_LIFT = 2.6
_LIFT_WITHOUT_HEADER = 2.2
_MOST_LIFTED = 3.0
# Cells are unlike machines if they mostly name faults, shifts or trades, or are sentences.
MOSTLY_OTHER_THINGS = 0.5
LONGEST_NAME_WORDS = 6
# A plain header survives such cells. A vague header does not.
_UNLIKE_PENALTY_IF_PLAIN = 2
_UNLIKE_PENALTY = 7
# Bare numbers under a weak header may be any code, so they fall behind no column at all.
_BARE_NUMBERS_PENALTY = 2


def _with_cells(header_points: float, column: Profile) -> float:
    """Return the header's points, raised or lowered by how much the cells look like machines."""
    if column.share_that(names_a_machine) >= _MOSTLY_MACHINES or (
        header_points >= ASKED_ABOUT and column.share(TAG) >= _MOSTLY_MACHINES
    ):
        lift = _LIFT_WITHOUT_HEADER if header_points == ASKED_ABOUT else _LIFT
        return max(header_points, min(header_points + lift, _MOST_LIFTED))
    other_things = column.share_that(names_something_else) >= MOSTLY_OTHER_THINGS
    if other_things or column.words > LONGEST_NAME_WORDS:
        penalty = _UNLIKE_PENALTY_IF_PLAIN if header_points >= PLAIN else _UNLIKE_PENALTY
        return header_points - penalty
    if 0 <= header_points < FAIR and not column.is_wordy:
        return header_points - _BARE_NUMBERS_PENALTY
    return header_points


# A few rows may each name another machine. Over the next rows, the penalty for values that hardly
# come back grows to its full size, which cancels a vague header.
_HARDLY_REPEATS = 0.1
_ROWS_OF_A_SMALL_FLEET = 10
_ROWS_UNTIL_SURE = 20
_ORDER_NUMBERS_PENALTY = 4


def _order_numbers_penalty(column: Profile) -> float:
    """Return the points lost by a column that has a new value on each row, as order numbers do."""
    if column.repeats or repetition(column) >= _HARDLY_REPEATS:
        return 0.0
    extra_rows = max(len(column.values) - _ROWS_OF_A_SMALL_FLEET, 0)
    return _ORDER_NUMBERS_PENALTY * min(extra_rows / _ROWS_UNTIL_SURE, 1)


# Sheets named like machines are read as machines. Other names are too, but with a question.
_MACHINE_SHEETS_POINTS = 3.0
_OTHER_SHEETS_POINTS = 1.2


def _sheets_as_assets(names: Profile) -> float:
    """Return the points of the sheets' names as the asset.

    A workbook often has a sheet for each vehicle, and as often one for each month or trade.
    """
    texts = [text for text, _ in names.commonest]
    periods = sum(bool(_PERIOD.search(cell_words.plain(text))) for text in texts)
    if periods + sum(map(names_something_else, texts)) >= len(texts) / 2:
        return NEVER
    like_machines = (
        names.share_that(names_a_machine) >= _MOSTLY_MACHINES
        or names.share(TAG) >= _MOSTLY_MACHINES
    )
    return _MACHINE_SHEETS_POINTS if like_machines else _OTHER_SHEETS_POINTS


# As in "Packing line 2". A longer text is a remark about a machine.
_MOST_MEANINGS_OF_A_NAME = 3


def names_a_machine(text: str) -> bool:
    """Return whether a short text begins with a word such as "Machine" or "Line"."""
    word_meanings = meanings(text)
    begins_so = bool({"machine", "asset", "line", "group"} & set(word_meanings[:1]))
    return begins_so and len(word_meanings) <= _MOST_MEANINGS_OF_A_NAME


def names_something_else(text: str) -> bool:
    """Return whether a text names a fault, a shift, a month, a trade or a kind of work."""
    plain_text = cell_words.plain(text)
    others = cell_words.any_of("faults", "times", "trades", "departments", "upkeep")
    return (
        plain_text in MONTH_NUMBERS
        or bool(others.search(plain_text))
        or kind_words.kind_of_type(text) is not None
    )
