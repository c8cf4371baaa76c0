"""Frequencies that a planner can keep to, and the dates that they give."""

import calendar
import datetime as dt
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from bathtub.core.ledger import YEAR_DAYS
from bathtub.tables.cells.text import bare

_DAYS_IN_UNIT = {"day": 1.0, "week": 7.0, "month": YEAR_DAYS / 12, "year": YEAR_DAYS}
# English and French words, without accents and without a final "s" ("mois" becomes "moi").
_UNIT_OF_WORD = {
    **dict.fromkeys(("day", "jour"), "day"),
    **dict.fromkeys(("week", "semaine"), "week"),
    **dict.fromkeys(("month", "moi"), "month"),
    **dict.fromkeys(("year", "an", "annee"), "year"),
}
_EVERY_N_UNITS = re.compile(
    r"(?:every|chaque|tou(?:te)?s les)?\s*(?P<count>\d{1,6})?\s*(?P<unit>[a-z]+?)s?"
)
# A longer interval is a slip, and its dates could leave the calendar.
_MOST_YEARS = 999
_FEMININE_ENDING = re.compile(r"(?<=..)(le|ne|e)$")


@dataclass(frozen=True, slots=True)
class Frequency:
    """Once in every `count` units. The `unit` is "day", "week", "month" or "year"."""

    count: int
    unit: str

    @property
    def days(self) -> float:
        """The mean number of days from one time to the next."""
        return self.count * _DAYS_IN_UNIT[self.unit]

    def __str__(self) -> str:
        return _ENGLISH_NAMES.get(self) or f"every {self.count} {self.unit}s"

    def dates(self, first: dt.date, until: dt.date) -> Iterator[dt.date]:
        """Yield the due dates from `first`, up to but not including `until`."""
        step = 0
        while (date := self.after(first, step)) < until:
            yield date
            step += 1

    def after(self, first: dt.date, steps: int) -> dt.date:
        """Return the date `steps` intervals after `first`.

        If the month is too short for the day of `first`, return the last day of that month.
        """
        if self.unit in ("day", "week"):
            return first + dt.timedelta(days=self.days * steps)
        months_in_step = self.count * (12 if self.unit == "year" else 1)
        years_later, months_after_january = divmod(first.month - 1 + steps * months_in_step, 12)
        year, month = first.year + years_later, months_after_january + 1
        _, last_day = calendar.monthrange(year, month)
        return dt.date(year, month, min(first.day, last_day))


DAILY = Frequency(1, "day")
WEEKLY = Frequency(1, "week")
MONTHLY = Frequency(1, "month")
QUARTERLY = Frequency(3, "month")
HALF_YEARLY = Frequency(6, "month")
YEARLY = Frequency(1, "year")
# The columns of the usual plan table.
GRID = (DAILY, WEEKLY, MONTHLY, QUARTERLY, HALF_YEARLY, YEARLY)

_ENGLISH_NAMES = {
    DAILY: "daily",
    WEEKLY: "weekly",
    MONTHLY: "monthly",
    QUARTERLY: "quarterly",
    HALF_YEARLY: "half-yearly",
    YEARLY: "yearly",
}
_FRENCH_NAMES = {
    DAILY: ("j", "quotidien", "journalier"),
    WEEKLY: ("h", "hebdomadaire"),
    MONTHLY: ("m", "mensuel"),
    QUARTERLY: ("t", "trimestriel"),
    HALF_YEARLY: ("s", "semestriel"),
    YEARLY: ("a", "annuel"),
}
# Inspections keep to a few frequencies, so that several can be done in one round.
_FOR_INSPECTIONS = (*GRID, Frequency(2, "week"), Frequency(2, "month"))
# An exchange has more choice, because a coarse rounding would waste the life of the part.
PRACTICAL = (
    *_FOR_INSPECTIONS,
    *(Frequency(count, "day") for count in (2, 3, 5, 10)),
    *(Frequency(count, "week") for count in (3, 5, 6, 10, 12)),
    *(Frequency(count, "month") for count in (4, 5, 8, 9, 15, 18)),
    *(Frequency(count, "year") for count in (2, 3, 4, 5, 6, 8, 10, 15, 20)),
)


def practical(days: float, *, inspection: bool = False, down: bool = False) -> Frequency:
    """Return the practical frequency whose interval is nearest to `days`, as a ratio.

    With `down`, the interval is never longer than `days`, unless `days` is under one day.
    An `inspection` also rounds down, and keeps to the frequencies of the usual rounds.
    """
    days = max(days, DAILY.days)
    choices = _FOR_INSPECTIONS if inspection else PRACTICAL
    if inspection or down:
        choices = tuple(choice for choice in choices if choice.days <= days)
    return min(choices, key=lambda choice: abs(math.log(choice.days / days)))


@lru_cache(maxsize=1024)
def parse_frequency(text: str) -> Frequency | None:
    """Read a frequency in English or French, or return None if the text is not a frequency.

    Examples are "monthly", "mensuelle", "M", "every 12 weeks" and "tous les 2 ans".
    """
    plain = bare(text).lower().strip()
    masculine = _FEMININE_ENDING.sub("", plain)
    for frequency, french in _FRENCH_NAMES.items():
        if plain == _ENGLISH_NAMES[frequency] or plain in french or masculine in french:
            return frequency
    match = _EVERY_N_UNITS.fullmatch(plain)
    if match is None or match["unit"] not in _UNIT_OF_WORD:
        return None
    every = Frequency(int(match["count"] or 1), _UNIT_OF_WORD[match["unit"]])
    return every if 0 < every.days <= _MOST_YEARS * YEAR_DAYS else None
