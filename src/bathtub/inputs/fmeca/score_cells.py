"""An FMECA's scores as teams write them: numbers, words, letters, classes or percentages."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from bathtub.tables.cells.text import fold

ENDS = ("first", "last")
"""The end of a scale that can be the worst. The first is A, I or the lowest number."""

# Teams score up to 4, 5 or 6, or else up to 10.
LONGEST_SHORT_SCALE = 6

_WORDED_SCORES = {
    fold(word): score
    for score, spelled in enumerate(
        (
            "none, aucune, nulle, exceptional, exceptionnelle, exceptionnel",
            "small, minor, faible, mineure, rare",
            "major, majeure, importante, known to happen, certaine, déjà vue",
            "catastrophic, catastrophique, very frequent, très fréquente, très fréquent",
        ),
        1,
    )
    for word in spelled.split(",")
}
_CLASSES = ("I", "II", "III", "IV", "V")
_LETTERS = tuple("ABCDEF")
_MARK = re.compile(
    r"(?i)(?:(?:cat|class|clase|level|nive)\w*\.? )?([A-F]|[IV]{1,3})(?:$|\s*[-–:(=.]|\s+\w{4})"
)
_PERCENT = re.compile(r"[<>≤≥~]? ?(\d+(?:[.,]\d+)?) ?%")
_WORST = re.compile(r"(?i)catastr|^\W*\w+\W+(?:tr[eè]s |very |muy |muito )?fr[eé][qc]uent")
_MILDEST = re.compile(
    r"(?i)minor|mineur|menor|n[eé]glig|insignif|unlikely|improb|improv|despreci|desprez"
)
# Small probabilities differ by their order of magnitude, which equal steps would hide.
_RARE_SHARES = (0.001, 0.01, 0.1, 0.2)
# A share that is on a limit, but for rounding, belongs to the step below.
_ROUNDING = 1e-12
# The usual scales run from I to IV and from A to E. Percentages are cut into five steps.
_USUAL_STEPS = {"classes": 4, "letters": 5, "shares": 5}
# A, B, I and II are at the first end of their scale.
_LAST_PLACE_AT_FIRST_END = 2


def score_in(cell: str) -> float | None:
    """Return the score in a cell such as "3", "3 - major" or "major", or None if it has none."""
    if match := re.match(r"(-?\d+(?:[.,]\d+)?)(?:$|\s*[-–:(=]?\s*[^\W\d])", cell):
        return float(match[1].replace(",", "."))
    return _WORDED_SCORES.get(fold(cell))


def is_score(cell: str) -> bool:
    """Return whether a cell is a score in any form: number, word, letter, class or percentage."""
    return score_in(cell) is not None or bool(_MARK.match(cell) or _PERCENT.fullmatch(cell))


@dataclass(frozen=True, eq=False)
class ScoreColumn:
    """The filled cells of one score, before and after the action. `role` is the score's name."""

    role: str
    cells: Sequence[str]

    @cached_property
    def kind(self) -> str:
        """How the scores are written: numbers, letters, classes (I, II) or shares (30 %)."""
        numbers = [score for cell in self.cells if (score := score_in(cell)) is not None]
        marks = [match[1].upper() for cell in self.cells if (match := _MARK.match(cell))]
        percents = sum(bool(_PERCENT.fullmatch(cell)) for cell in self.cells)
        # Excel stores 30 % as 0.3.
        fractions = self.role != "severity" and numbers and min(numbers) < 1 and max(numbers) <= 1
        if percents > len(self.cells) / 2 or (fractions and any(n % 1 for n in numbers)):
            return "shares"
        if len(marks) <= len(self.cells) / 2:
            return "numbers"
        return "classes" if sum(mark in _CLASSES for mark in marks) > len(marks) / 2 else "letters"

    def place(self, cell: str) -> float | None:
        """Return a cell's number, share, or rank of letter or class. An unread cell gives None."""
        if self.kind == "shares" and (match := _PERCENT.fullmatch(cell)):
            share = float(match[1].replace(",", ".")) / 100
            return share if share <= 1 else None
        if self.kind in ("numbers", "shares"):
            number = score_in(cell)
            return None if self.kind == "shares" and not 0 <= (number or 0) <= 1 else number
        marks = _CLASSES if self.kind == "classes" else _LETTERS
        mark = match[1].upper() if (match := _MARK.match(cell)) else None
        return marks.index(mark) + 1 if mark in marks else None

    @cached_property
    def places(self) -> list[float]:
        return [place for cell in self.cells if (place := self.place(cell)) is not None]

    @property
    def steps(self) -> int:
        """The least number of scores that the column's own scale can have."""
        if self.kind == "shares":
            return _USUAL_STEPS["shares"]
        highest = math.ceil(max(self.places, default=0))
        return highest if self.kind == "numbers" else max(highest, _USUAL_STEPS[self.kind])

    @cached_property
    def worst_end_in_words(self) -> str | None:
        """The worst end, "first" or "last", or None if the cells leave it open.

        Letters and classes show it only by their words, as in "I - Catastrophic". A high number or
        share is the worst, except that a share of detection can be meant either way.
        """
        if self.kind not in ("letters", "classes"):
            return "last" if self.kind == "numbers" or self.role != "detection" else None
        for cell in self.cells:
            worst, mild = bool(_WORST.search(cell)), bool(_MILDEST.search(cell))
            if worst != mild and (place := self.place(cell)) is not None:
                return "first" if (place <= _LAST_PLACE_AT_FIRST_END) == worst else "last"
        return None

    def score(self, cell: str, worst: str, top: int) -> float | None:
        """Return a cell's score from 1 to `top`, or None. `worst` is one of `ENDS`.

        Numbers keep their value, and so do letters on a short scale. Other scores are spread over
        the scale, so that the worst becomes `top`.
        """
        place = self.place(cell)
        if place is None:
            return None
        steps = top if self.kind == "numbers" else self.steps
        if self.kind == "shares":
            rare = self.role == "occurrence" and max(self.places) <= _RARE_SHARES[-1]
            limits = _RARE_SHARES if rare else [step / steps for step in range(1, steps)]
            place = 1 + bisect_left(limits, place - _ROUNDING)
        rank = steps + 1 - place if worst == "first" else place
        if self.kind == "numbers" or (
            steps <= top and self.kind == "letters" and top <= LONGEST_SHORT_SCALE
        ):
            return rank
        return 1 + math.floor((rank - 1) * (top - 1) / (steps - 1) + 0.5)
