"""The columns of a table that say how often work is done.

Every log is checked for such columns, so the reader of intervals is imported only where it is used.
"""

import re
from collections.abc import Sequence

from bathtub.tables.cells.text import words
from bathtub.tables.column_profile import Profile

_FREQUENCY_WORD = re.compile(
    r"fre[qc]\w*|periodi\w+|interval\w*|recurren\w+|every|repeat|cadence|often|cada|rythme"
)
_TIMES_A_YEAR = re.compile(
    r"(?:nb|nbre|nombre|times|fois|nb fois|nombre de fois|veces|vezes) (?:per |par |a |al |por )?"
    r"(?:an|annee|year|ano)"
)
_FREQUENCY_LETTERS = frozenset("JHMTSADWQY")
# A tick is a cross, a sign or a short code of the work, such as "I" or "R/C".
_LONGEST_TICK = 4


def names_frequency(header: str) -> bool:
    """Return whether a header has a word for a frequency or an interval."""
    has_word = any(map(_FREQUENCY_WORD.fullmatch, words(header)))
    return has_word or bool(_TIMES_A_YEAR.fullmatch(" ".join(words(header))))


def is_wording(text: str) -> bool:
    """Return whether a text is a frequency in words, be it one with two meanings."""
    from bathtub.tables.cells.intervals import Interval, read_interval

    interval = read_interval(text)
    return isinstance(interval, Interval) or interval.why in ("ambiguous", "uneven", "unscheduled")


def tick_columns(columns: Sequence[Profile]) -> list[Profile]:
    """Return the columns that are headed by a frequency and hold ticks, if there are several.

    Letters count only if they all differ and all can be frequencies, which the initials of the
    months and of the days of the week do not.
    """
    from bathtub.tables.cells.intervals import names_unit

    letters = [column.leaf.upper() for column in columns if re.fullmatch(r"[A-Za-z]", column.leaf)]
    are_frequencies = len(set(letters)) == len(letters) and set(letters) <= _FREQUENCY_LETTERS
    ticked = [
        column
        for column in columns
        if column.leaf
        and is_wording(column.leaf)
        and (are_frequencies or len(column.leaf) > 1)
        and (not len(column.values) or column.share(rf"^.{{1,{_LONGEST_TICK}}}$") >= 0.5)
        # Numbers under "Hours" or "Days" are counts of that unit.
        and not (len(column.leaf) > 1 and names_unit(column.leaf) and _holds_counts(column))
    ]
    # Columns that are all called the same are the weeks or the months of a calendar.
    differ = len({column.leaf.lower() for column in ticked}) == len(ticked)
    is_used = any(len(column.values) for column in ticked)
    return ticked if len(ticked) > 1 and differ and is_used else []


def _holds_counts(column: Profile) -> bool:
    return bool(len(column.values)) and column.share_that(_is_count) >= 0.5


def _is_count(text: str) -> bool:
    from bathtub.tables.cells.intervals import Unread, read_interval

    return read_interval(text) == Unread("no-unit")
