"""What a header says for or against a role."""

from collections.abc import Mapping
from dataclasses import dataclass

from bathtub.roles.schema import NEVER
from bathtub.tables.column_profile import Profile
from bathtub.tables.header_words import UNKNOWN, meanings

# A header with this rating says no more for a role than a missing header does.
NO_EVIDENCE = 3.0
# What each extra word takes off a rating. A word that is known to mean something else is stronger
# evidence against the role than an unknown word. Both costs are judgements.
_UNKNOWN_WORD, _OTHER_MEANING = 0.6, 1.5


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    """How a role is recognised in a header.

    `patterns` gives a rating to sets of meanings, from 3 (no better than no header) to about 10
    (plainly this role). A `neutral` meaning beside them costs nothing, a `never` meaning rules the
    role out, and any other lowers the rating. A header made only of `hints` counts as silent, so
    that the cells decide. In all of these, meanings are separated by spaces.
    """

    patterns: Mapping[str, float]
    neutral: str = ""
    never: str = ""
    hints: str = ""

    def rating(self, header: str) -> float:
        """Return the rating of the best pattern in a header, less the cost of its other words."""
        header_meanings, neutral = meanings(header), self.neutral.split()
        best = 0.0
        for pattern, worth in self.patterns.items():
            needed = pattern.split()
            others = [meaning for meaning in header_meanings if meaning not in needed]
            if set(needed) <= set(header_meanings) and not set(others) & set(self.never.split()):
                costs = (
                    _UNKNOWN_WORD if meaning == UNKNOWN else _OTHER_MEANING
                    for meaning in others
                    if meaning not in neutral
                )
                best = max(best, worth - sum(costs))
        return best

    def points(self, column: Profile, silent: float = NEVER, other: float = NEVER) -> float:
        """Return what the header adds to a reading's score: zero or more if it names the role.

        A missing or unknown header gives `silent`. A header that means something else gives
        `other`.
        """
        rating = column.once(self, lambda: self.rating(column.header) if column.leaf else 0.0)
        if rating >= NO_EVIDENCE:
            return rating - NO_EVIDENCE
        return silent if self.is_silent(column) else other

    def names(self, column: Profile) -> bool:
        """Return whether the column's header names the role."""
        return self.points(column) >= 0

    def is_silent(self, column: Profile) -> bool:
        """Return whether the header is missing, or has only unknown words and `hints`."""
        return column.meanings <= {UNKNOWN, *self.hints.split()}
