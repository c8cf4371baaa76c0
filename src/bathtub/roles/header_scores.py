"""What a header says for or against a role."""

from collections.abc import Mapping
from dataclasses import dataclass

from bathtub.roles.schema import NEVER
from bathtub.tables.column_profile import Profile
from bathtub.tables.header_words import UNKNOWN, meanings

_NO_EVIDENCE = 3.0
_UNKNOWN_WORD, _OTHER_MEANING = 0.6, 1.5


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    """How a role is recognised in a header.

    `patterns` rates sets of meanings, from 3 (no better than silence) to about 10 (plain). A
    `neutral` meaning beside them costs nothing, a `never` one rules the role out, and any other
    lowers the rating. `hints` are meanings that leave the cells free to speak.
    """

    patterns: Mapping[str, float]
    neutral: str = ""
    never: str = ""
    hints: str = ""

    def rating(self, header: str) -> float:
        """The best pattern that the header holds, less a little for each word beside it."""
        found, neutral = meanings(header), self.neutral.split()
        best = 0.0
        for pattern, worth in self.patterns.items():
            needed = pattern.split()
            others = [meaning for meaning in found if meaning not in needed]
            if set(needed) <= set(found) and not set(others) & set(self.never.split()):
                costs = (
                    _UNKNOWN_WORD if meaning == UNKNOWN else _OTHER_MEANING
                    for meaning in others
                    if meaning not in neutral
                )
                best = max(best, worth - sum(costs))
        return best

    def points(self, column: Profile, silent: float = NEVER, other: float = NEVER) -> float:
        """What the header adds to a reading's score: zero or more if it names the role.

        `silent` is for a header that is missing or unknown, `other` for one that says otherwise.
        """
        rating = column.once(self, lambda: self.rating(column.header) if column.leaf else 0.0)
        if rating >= _NO_EVIDENCE:
            return rating - _NO_EVIDENCE
        return silent if self.is_silent(column) else other

    def names(self, column: Profile) -> bool:
        return self.points(column) >= 0

    def is_silent(self, column: Profile) -> bool:
        return column.meanings <= {UNKNOWN, *self.hints.split()}
