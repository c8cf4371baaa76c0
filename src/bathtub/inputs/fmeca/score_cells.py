"""An FMECA's scores as teams write them: numbers, words, letters, classes or percentages."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from bathtub.tables.cells.text import fold

ENDS = ("first", "last")
"""Which end of a column's scores is the worst: A, I or the lowest, or else the other."""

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


def score_in(cell: str) -> float | None:
    """3, "3 - major" or a word of the five-band scale."""
    if found := re.match(r"(-?\d+(?:[.,]\d+)?)(?:$|\s*[-–:(=]?\s*[^\W\d])", cell):
        return float(found[1].replace(",", "."))
    return _WORDED_SCORES.get(fold(cell))


def is_score(cell: str) -> bool:
    return score_in(cell) is not None or bool(_MARK.match(cell) or _PERCENT.fullmatch(cell))


@dataclass(frozen=True, eq=False)
class Written:
    """One column of scores, with its `residual` twin if it has one. `role` is the score's name."""

    role: str
    cells: Sequence[str]

    @cached_property
    def kind(self) -> str:
        """numbers, letters, classes or shares."""
        numbers = [score for cell in self.cells if (score := score_in(cell)) is not None]
        marks = [found[1].upper() for cell in self.cells if (found := _MARK.match(cell))]
        percents = sum(bool(_PERCENT.fullmatch(cell)) for cell in self.cells)
        # Excel stores 30 % as 0.3.
        fractions = self.role != "severity" and numbers and min(numbers) < 1 >= max(numbers)
        if percents > len(self.cells) / 2 or (fractions and any(n % 1 for n in numbers)):
            return "shares"
        if len(marks) <= len(self.cells) / 2:
            return "numbers"
        return "classes" if sum(mark in _CLASSES for mark in marks) > len(marks) / 2 else "letters"

    def place(self, cell: str) -> float | None:
        """The number, the share, or the rank of the letter or class. None if it is none."""
        if self.kind == "shares" and (found := _PERCENT.fullmatch(cell)):
            share = float(found[1].replace(",", ".")) / 100
            return share if share <= 1 else None
        if self.kind in ("numbers", "shares"):
            number = score_in(cell)
            return None if self.kind == "shares" and not 0 <= (number or 0) <= 1 else number
        marks = _CLASSES if self.kind == "classes" else _LETTERS
        mark = found[1].upper() if (found := _MARK.match(cell)) else None
        return marks.index(mark) + 1 if mark in marks else None

    @cached_property
    def places(self) -> list[float]:
        return [place for cell in self.cells if (place := self.place(cell)) is not None]

    @property
    def steps(self) -> int:
        """How many scores the column's own scale has, at least."""
        seen = math.ceil(max(self.places, default=0))
        return {"numbers": seen, "classes": max(seen, 4), "letters": max(seen, 5)}.get(self.kind, 5)

    @cached_property
    def worst_said(self) -> str | None:
        """Where the words in the cells tell, as in "I - Catastrophic"."""
        if self.kind not in ("letters", "classes"):
            return "last" if self.kind == "numbers" or self.role != "detection" else None
        for cell in self.cells:
            worst, mild = bool(_WORST.search(cell)), bool(_MILDEST.search(cell))
            if worst != mild and (place := self.place(cell)) is not None:
                return "first" if (place <= 2) == worst else "last"
        return None

    def score(self, cell: str, worst: str, top: int) -> float | None:
        """On a scale from 1 to `top`. Four classes are spread over it, so the worst is the top."""
        place = self.place(cell)
        if place is None:
            return None
        steps = top if self.kind == "numbers" else self.steps
        if self.kind == "shares":
            rare = self.role == "occurrence" and max(self.places) <= _RARE_SHARES[-1]
            limits = _RARE_SHARES if rare else [step / steps for step in range(1, steps)]
            place = 1 + bisect_left(limits, place - 1e-12)
        rank = steps + 1 - place if worst == "first" else place
        if self.kind == "numbers" or (steps <= top and self.kind == "letters" and top <= 6):
            return rank
        return 1 + math.floor((rank - 1) * (top - 1) / (steps - 1) + 0.5)
