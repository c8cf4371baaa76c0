"""Frequencies that a planner can keep to, and the dates that they give."""

import calendar
import datetime as dt
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from bathtub.core.ledger import YEAR_DAYS
from bathtub.tables.cells.text import bare

_DAYS = {"day": 1.0, "week": 7.0, "month": YEAR_DAYS / 12, "year": YEAR_DAYS}
_UNITS = {
    **dict.fromkeys(("day", "jour"), "day"),
    **dict.fromkeys(("week", "semaine"), "week"),
    **dict.fromkeys(("month", "moi"), "month"),
    **dict.fromkeys(("year", "an", "annee"), "year"),
}


@dataclass(frozen=True, slots=True)
class Frequency:
    count: int
    unit: str

    @property
    def days(self) -> float:
        return self.count * _DAYS[self.unit]

    def __str__(self) -> str:
        return _NAMES.get(self) or f"every {self.count} {self.unit}s"

    def dates(self, first: dt.date, until: dt.date) -> Iterator[dt.date]:
        """From `first`, up to but not including `until`."""
        step = 0
        while (date := self.after(first, step)) < until:
            yield date
            step += 1

    def after(self, first: dt.date, steps: int) -> dt.date:
        if self.unit in ("day", "week"):
            return first + dt.timedelta(days=self.days * steps)
        months = first.month - 1 + steps * self.count * (12 if self.unit == "year" else 1)
        year, month = first.year + months // 12, months % 12 + 1
        return dt.date(year, month, min(first.day, calendar.monthrange(year, month)[1]))


GRID = DAILY, WEEKLY, MONTHLY, QUARTERLY, HALF_YEARLY, YEARLY = (
    Frequency(1, "day"),
    Frequency(1, "week"),
    Frequency(1, "month"),
    Frequency(3, "month"),
    Frequency(6, "month"),
    Frequency(1, "year"),
)
_NAMES = dict(
    zip(GRID, ("daily", "weekly", "monthly", "quarterly", "half-yearly", "yearly"), strict=True)
)
_SPELLINGS = (
    "j quotidien journalier",
    "h hebdomadaire",
    "m mensuel",
    "t trimestriel",
    "s semestriel",
    "a annuel",
)
_ROUNDS = (*GRID, Frequency(2, "week"), Frequency(2, "month"))
PRACTICAL = (
    *_ROUNDS,
    *(Frequency(count, "day") for count in (2, 3, 5, 10)),
    *(Frequency(count, "week") for count in (3, 5, 6, 10, 12)),
    *(Frequency(count, "month") for count in (4, 5, 8, 9, 15, 18)),
    *(Frequency(count, "year") for count in (2, 3, 4, 5, 6, 8, 10, 15, 20)),
)


def practical(days: float, *, inspection: bool = False, down: bool = False) -> Frequency:
    """The nearest practical frequency. An inspection keeps to the usual rounds, and rounds down."""
    choices = _ROUNDS if inspection else PRACTICAL
    if inspection or down:
        choices = tuple(choice for choice in choices if choice.days <= days) or (DAILY,)
    return min(choices, key=lambda choice: abs(math.log(choice.days / max(days, 1e-9))))


def parse_frequency(text: str) -> Frequency | None:
    """From English or French: "monthly", "M", "every 12 weeks", "tous les 2 ans"."""
    plain = bare(text).lower().strip()
    for frequency, spelled in zip(GRID, _SPELLINGS, strict=True):
        if (
            plain == _NAMES[frequency]
            or re.sub(r"(?<=..)(le|ne|e)$", "", plain) in spelled.split()
            or plain in spelled.split()
        ):
            return frequency
    found = re.fullmatch(r"(?:every|chaque|tou(?:te)?s les)?\s*(\d{1,3})?\s*([a-z]+?)s?", plain)
    if found is None or found[2] not in _UNITS or found[1] in ("0", "00", "000"):
        return None
    return Frequency(int(found[1] or 1), _UNITS[found[2]])
