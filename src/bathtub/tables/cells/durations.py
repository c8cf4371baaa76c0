"""Durations as people type them: 3h30, 47:30, 1j 2h, PT1H15M, 0 days 00:20:00."""

import datetime as dt
import re
from dataclasses import dataclass

import polars as pl

from bathtub.core.ledger import YEAR_HOURS
from bathtub.tables.cells.numbers import by_distinct, parse_distinct_numbers
from bathtub.tables.cells.text import bare, words

HOURS_IN = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0, "w": 168.0}
HOURS_IN |= {"mo": YEAR_HOURS / 12, "y": YEAR_HOURS}
DISTANCES = ("km", "mi", "cycles")
"""The units other than time in which a machine's use can be counted."""
_SPELLINGS = {
    "s": "s sec secs second seconds seconde secondes seg segundo segundos",
    "min": "m mn min mins minute minutes minuto minutos",
    "h": "h hr hrs hs hour hours heure heures hora horas std hh",
    "d": "d j jr jrs day days jour jours dia dias",
    "w": "w wk week weeks sem semaine semaines semana semanas",
    "mo": "month months mois mes meses",
    "y": "yr yrs year years an ans annee annees ano anos",
}
# After one of these, a unit names the period that a figure covers: "minutes per day".
_PER_WORDS = {"per", "par", "por", "du", "del", "do", "la", "l", "the", "this", "each"}
_PER_WORDS |= {"ce", "chaque"}
_UNITS = {word: unit for unit, spelled in _SPELLINGS.items() for word in spelled.split()}
_PART = re.compile(r"(\d+(?:[.,]\d+)?)([a-z]*)")
# Written in place of a duration on a day with no stop.
_NO_TIME = {"ok", "ras", "neant", "aucun", "nil", "ninguno", "nenhum"}
_CLOCK = re.compile(
    r"(?:(\d+)(?:days?|jours?|[dj.]),?\+?)?(\d+):([0-5]?\d)(?::([0-5]?\d(?:[.,]\d+)?))?h?"
)
# A longer cell is a sentence, and is not worth parsing.
_MOST_CHARACTERS = 60
# A number with no unit takes the next smaller unit: 3h30 is 3 h 30 min.
_NEXT_SMALLER_UNIT = {"d": "h", "h": "min", "min": "s"}
_EXCEL_DAY = re.compile(r"(1899-12-3[01]|190[04]-\d\d-\d\d)[ t]?(\d\d:\d\d:\d\d)?")


@dataclass(frozen=True, slots=True, eq=False)
class Durations:
    """A column read as durations.

    `number` holds the cells that are a bare number, in the column's unit. `spelled` holds the cells
    that carry their own unit, in hours. The other fields are as in `Numbers`.
    """

    number: pl.Series
    spelled: pl.Series
    unread: pl.Series
    doubtful: pl.Series
    decimal: str


def unit_named(text: str) -> str | None:
    """Return the unit of time if the whole text is the name of one, or else None."""
    text_words = words(text)
    return _UNITS.get(text_words[0]) if len(text_words) == 1 else None


def unit_in_header(header: str) -> str | None:
    """Return the unit of time that a header names, or None.

    A unit in brackets wins, and then the smallest unit: "hours lost, day shift" is in hours.
    """
    header = re.sub(r"(?i)\b(h|hrs?|hours?|heures?|horas?|min\w*|mn) ?/ ?", r"\1 per ", header)
    for text in (*re.findall(r"[(\[]([^)\]]*)", header), header):
        if units := _units_among(words(text), bracketed=text is not header):
            return min(units, key=HOURS_IN.__getitem__)
    return None


def distance_in_header(header: str) -> str:
    """Return the unit in `DISTANCES` of a header that names a distance or a count of cycles."""
    text = " ".join(words(header))
    if re.search(r"\b(?:miles?|mileage)\b", text):
        return "mi"
    return "km" if re.search(r"\b(?:kms?\b|kilom|quilom|h?odom)", text) else "cycles"


def _units_among(header_words: tuple[str, ...], bracketed: bool) -> list[str]:
    """Return the units of time among the words. `bracketed` says that they were in brackets."""
    units = []
    for position, word in enumerate(header_words):
        previous = header_words[position - 1] if position else ""
        if word not in _UNITS or previous in _PER_WORDS:
            continue
        is_last = position == len(header_words) - 1
        # Inside a header, "an" and lone letters are ordinary words, like the d of "d'arrêt".
        if bracketed or is_last or ((len(word) > 1 or word == "h") and word != "an"):
            units.append(_UNITS[word])
    return units


def parse_durations(
    cells: pl.Series, decimal: str | None = None, unit: str | None = None
) -> Durations:
    """Read a column as durations.

    `decimal` is the file's decimal mark. `unit` only tells whether 12:30 is 12 hours or 12 minutes.
    """
    distinct, place = by_distinct(cells)
    numbers = parse_distinct_numbers(distinct, decimal)
    # Names such as "Pump 12" are passed over at once, since a fleet has thousands of them.
    maybe_spelled = (numbers.unread & ~distinct.str.contains(r"^\p{L}{4}.*\d")).arg_true()
    spelled = pl.repeat(None, len(distinct), dtype=pl.Float64, eager=True)
    if len(maybe_spelled):
        hours = [spelled_hours(text, unit) for text in distinct.gather(maybe_spelled)]
        spelled = spelled.scatter(maybe_spelled, pl.Series(hours, dtype=pl.Float64))
    unread = numbers.unread & spelled.is_null()
    return Durations(
        numbers.values.gather(place),
        spelled.gather(place),
        unread.gather(place).fill_null(False),
        numbers.doubtful.gather(place).fill_null(False),
        numbers.decimal,
    )


def spelled_hours(cell: str, unit: str | None = None) -> float | None:
    """Return the hours in a text that carries its own units, or None if it is no duration."""
    text = bare(cell).lower()
    if len(text) > _MOST_CHARACTERS or not text.isascii():
        return None
    if text.replace(".", "") in _NO_TIME:
        return 0.0
    if match := _EXCEL_DAY.fullmatch(text):
        return _excel_hours(match[1], match[2])
    text = re.sub(r"\b(et|and|y|e)\b|(?<=[a-z])[.,]", "", text)
    text = re.sub(r"(?<=\d) +(?=\d{1,2}:)", "d", text)  # "2 04:30" is two days and 4 h 30.
    if re.search(r"\d +(?!\d{3}\b)\d", text):
        return None  # Two separate numbers, which removing the spaces would join.
    text = "".join(text.split())
    if match := _CLOCK.fullmatch(text):
        return _clock_hours(match, unit)
    if re.fullmatch(r"p(\d+[wd])*(t.+)?", text):  # ISO 8601, such as PT1H15M.
        text = text[1:].replace("t", "")
    return _hours_of_parts(text)


def _clock_hours(match: re.Match[str], unit: str | None) -> float:
    """Return the hours in a match of `_CLOCK`. In minutes or seconds, 12:30 is 12 min 30 s."""
    days, hours, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in match.groups()
    )
    has_two_parts = match[1] is None and match[4] is None
    total = 24 * days + hours + minutes / 60 + seconds / 3600
    return total / 60 if has_two_parts and unit in ("min", "s") else total


def _hours_of_parts(text: str) -> float | None:
    """Return the hours in a text such as 1d2h30, or None unless its units get ever smaller."""
    parts = _PART.findall(text)
    if not parts or "".join(number + word for number, word in parts) != text:
        return None
    total, previous_unit = 0.0, ""
    for number, word in parts:
        unit = _UNITS.get(word) if word else _NEXT_SMALLER_UNIT.get(previous_unit)
        if unit is None or (previous_unit and HOURS_IN[unit] >= HOURS_IN[previous_unit]):
            return None
        total += float(number.replace(",", ".")) * HOURS_IN[unit]
        previous_unit = unit
    return total


def _excel_hours(day: str, clock: str | None) -> float | None:
    """Return the hours in a duration that Excel wrote as a date, or None if the date is invalid.

    Excel shows a duration of a day or more as a date in January 1900, or in 1904 on old Macs.
    """
    try:
        moment = dt.datetime.fromisoformat(f"{day} {clock or '00:00'}")
    except ValueError:
        return None
    origin = dt.datetime(1899, 12, 31 if "1899-12-31" <= day < "1900-03" else 30)
    origin = dt.datetime(1904, 1, 1) if moment.year == 1904 else origin
    return (moment - origin).total_seconds() / 3600
