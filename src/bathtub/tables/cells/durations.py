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
"""What else than time a machine's use can be counted in."""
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
_OVER = {"per", "par", "por", "du", "del", "do", "la", "l", "the", "this", "each", "ce", "chaque"}
_UNITS = {word: unit for unit, spelled in _SPELLINGS.items() for word in spelled.split()}
_PART = re.compile(r"(\d+(?:[.,]\d+)?)([a-z]*)")
# Written in place of a duration on a day with no stop.
_NO_TIME = {"ok", "ras", "neant", "aucun", "nil", "ninguno", "nenhum"}
_CLOCK = re.compile(
    r"(?:(\d+)(?:days?|jours?|[dj.]),?\+?)?(\d+):([0-5]?\d)(?::([0-5]?\d(?:[.,]\d+)?))?h?"
)
_EXCEL_DAY = re.compile(r"(1899-12-3[01]|190[04]-\d\d-\d\d)[ t]?(\d\d:\d\d:\d\d)?")


@dataclass(frozen=True, slots=True, eq=False)
class Durations:
    """A cell is a bare `number` in the column's unit, or `spelled` hours with a unit of its own."""

    number: pl.Series
    spelled: pl.Series
    unread: pl.Series
    doubtful: pl.Series
    decimal: str


def unit_named(text: str) -> str | None:
    """The unit that a whole cell names."""
    found = words(text)
    return _UNITS.get(found[0]) if len(found) == 1 else None


def unit_in_header(header: str) -> str | None:
    """A unit in brackets wins, then the shortest: "hours lost, day shift" is in hours."""
    header = re.sub(r"(?i)\b(h|hrs?|hours?|heures?|horas?|min\w*|mn) ?/ ?", r"\1 per ", header)
    for text in (*re.findall(r"[(\[]([^)\]]*)", header), header):
        if units := _units_among(words(text), bracketed=text is not header):
            return min(units, key=HOURS_IN.__getitem__)
    return None


def distance_in_header(header: str) -> str:
    """One of `DISTANCES`, for a header that is known to name one."""
    text = " ".join(words(header))
    if re.search(r"\b(?:miles?|mileage)\b", text):
        return "mi"
    return "km" if re.search(r"\b(?:kms?\b|kilom|quilom|h?odom)", text) else "cycles"


def _units_among(found: tuple[str, ...], bracketed: bool) -> list[str]:
    units = []
    for at, word in enumerate(found):
        last, before = at == len(found) - 1, found[at - 1] if at else ""
        if word not in _UNITS or before in _OVER:
            continue
        # A lone letter counts only at the end, unlike the d of "d'arrêt".
        if bracketed or last or ((len(word) > 1 or word == "h") and word != "an"):
            units.append(_UNITS[word])
    return units


def parse_durations(
    cells: pl.Series, decimal: str | None = None, unit: str | None = None
) -> Durations:
    """`unit` only tells whether 12:30 is in hours or in minutes."""
    distinct, place = by_distinct(cells)
    numbers = parse_distinct_numbers(distinct, decimal)
    # Names such as "Pump 12" are passed over at once, since a fleet has thousands of them.
    odd = (numbers.unread & ~distinct.str.contains(r"^\p{L}{4}.*\d")).arg_true()
    spelled = pl.repeat(None, len(distinct), dtype=pl.Float64, eager=True)
    if len(odd):
        hours = [spelled_hours(text, unit) for text in distinct.gather(odd)]
        spelled = spelled.scatter(odd, pl.Series(hours, dtype=pl.Float64))
    unread = numbers.unread & spelled.is_null()
    return Durations(
        numbers.values.gather(place),
        spelled.gather(place),
        unread.gather(place).fill_null(False),
        numbers.doubtful.gather(place).fill_null(False),
        numbers.decimal,
    )


def spelled_hours(cell: str, unit: str | None = None) -> float | None:
    """The hours in a text that carries its own units, or None."""
    text = bare(cell).lower()
    if len(text) > 60 or not text.isascii():
        return None
    if text.replace(".", "") in _NO_TIME:
        return 0.0
    if found := _EXCEL_DAY.fullmatch(text):
        return _excel_hours(found[1], found[2])
    text = re.sub(r"\b(et|and|y|e)\b|(?<=[a-z])[.,]", "", text)
    text = re.sub(r"(?<=\d) +(?=\d{1,2}:)", "d", text)
    if re.search(r"\d +(?!\d{3}\b)\d", text):
        return None
    text = "".join(text.split())
    if found := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (
            float((x or "0").replace(",", ".")) for x in found.groups()
        )
        in_minutes = unit in ("min", "s") and found[4] is None and found[1] is None
        return (24 * days + hours + minutes / 60 + seconds / 3600) / (60 if in_minutes else 1)
    if re.fullmatch(r"p(\d+[wd])*(t.+)?", text):
        text = text[1:].replace("t", "")
    parts = _PART.findall(text)
    if not parts or "".join(number + word for number, word in parts) != text:
        return None
    total, previous = 0.0, None
    for number, word in parts:
        named = _UNITS.get(word) if word else {"d": "h", "h": "min", "min": "s"}.get(previous or "")
        if named is None or (previous is not None and HOURS_IN[named] >= HOURS_IN[previous]):
            return None
        total, previous = total + float(number.replace(",", ".")) * HOURS_IN[named], named
    return total


def _excel_hours(day: str, clock: str | None) -> float | None:
    """Excel shows a duration of a day or more as a date in January 1900, or 1904 on old Macs."""
    try:
        moment = dt.datetime.fromisoformat(f"{day} {clock or '00:00'}")
    except ValueError:
        return None
    origin = dt.datetime(1899, 12, 31 if "1899-12-31" <= day < "1900-03" else 30)
    origin = dt.datetime(1904, 1, 1) if moment.year == 1904 else origin
    return (moment - origin).total_seconds() / 3600
