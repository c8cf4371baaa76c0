"""Dates and clock times as people type them, in four languages."""

import datetime as dt
import re
from dataclasses import dataclass

import polars as pl

from bathtub.tables.cells.numbers import by_distinct, is_filled

_MONTHS = (
    "jan janv janvier january ene enero janeiro",
    "feb fev fevr fevrier february febrero fevereiro",
    "mar mars march marzo marco",
    "apr avr avril april abr abril",
    "may mai mayo maio",
    "jun juin june junio junho",
    "jul juil juill juillet july julio julho",
    "aug aou aout august ago agosto",
    "sep sept septembre september set septiembre setiembre setembro",
    "oct octobre october out octubre outubro",
    "nov novembre november noviembre novembro",
    "dec decembre december dic dez diciembre dezembro",
)
MONTH_NUMBERS = {name: n for n, names in enumerate(_MONTHS, 1) for name in names.split()}
_WEEKDAY = (
    r"^(?:(?:lun|mar|mer|jeu|ven|sam|dim|mon|tue|wed|thu|fri|sat|sun|mie|jue|vie|sab|dom|seg|ter"
    r"|qua|qui|sex)[a-z-]*\.?,? )(\d{1,2}\D+\d.*\d{4}|\d{1,2} "
    r"[a-z].*|[a-z].*|\d{4}-.*|\d\d/\d\d/\d\d)"
)
_CLOCK = (
    r"(?<hour>\d{1,2})(?: ?[:h.] ?(?<minute>\d{2})?(?:[:m.](?<second>\d{2})(?:[.,]\d+)?)?)?"
    r" ?(?:min|mn|h|s)? ?(?:(?<half>[ap])\.? ?m\.?)?"
)
_ZONE = r" ?(?<zone>(?:z|utc|gmt)?(?:[+-]\d{2}(?::?\d{2})?)?)"
_MOMENT = (
    r"^(?<first>\d{1,4}|[a-z]{3,10})\.?[-/. ,]+"
    r"(?<middle>\d{1,2}|[a-z]{3,10})\.?[-/. ,]+"
    r"(?<last>\d{4}|\d{1,2})"
    rf"(?:(?:t|[ ,:_-]+){_CLOCK}{_ZONE})?$"
)
_PLACEHOLDER = r"^(?:0+[-/. ]?0+[-/. ]?0+\b.*|0|.*\b(?:9999|1899|1900)\b.*)$"
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
# Excel's day numbers from 1949 to 2119. A number outside them is more likely a quantity.
_SERIAL_RANGE = (18_000, 80_000)
# A year outside these is a slip, or a program's way of writing "no date".
_FIRST_YEAR, _LAST_YEAR = 1901, 2199
# A year of two digits below this one is in the 2000s, and any other is in the 1900s.
_CENTURY_PIVOT = 70
# Enough cells to show the habits of a column, and few enough to parse in any spelling.
_SAMPLE_CELLS = 400
# The first cells of a long column give the format that is tried on all the others.
_FORMAT_SAMPLE_CELLS = 20
# A date ends within this many characters of its cell. Cutting there leaves fewer distinct texts.
_DATE_CHARACTERS = 24
# Chunks of a long column are parsed in parallel.
_CHUNK_CELLS = 250_000
A_DATE = r"\d[-/.]\d{1,2}[-/.]\d"
"""A pattern that finds a date written in figures, without parsing the date."""
ORDERS = ("dmy", "mdy", "ymd")
"""The orders of day, month and year. Only a year of two digits needs ymd to be stated."""
_DAY_SECONDS = 86_400


@dataclass(frozen=True, slots=True, eq=False)
class Dates:
    """A column read as dates.

    `values` are the times on the wall clock. `timed` marks the cells that give a time of day, and
    `unread` the filled cells that hold no date. `offset` is the hours east of UTC, if any cell
    gives a time zone.
    """

    values: pl.Series
    timed: pl.Series
    unread: pl.Series
    offset: pl.Series | None = None


@dataclass(frozen=True, slots=True)
class Evidence:
    """What the cells of a column show about the order of day and month.

    `day_first` and `month_first` count the cells that can be read in only that order. `either`
    counts the cells that give a different date in each order, and `example` is one of them.
    `dotted` says that all the dates are written with dots.
    """

    day_first: int
    month_first: int
    either: int
    example: str | None
    dotted: bool


def evidence(cells: pl.Series) -> Evidence:
    """Return the evidence on the order of day and month in a column.

    The whole column is read only if a sample leaves the order open.
    """
    filled = cells.drop_nulls()
    in_sample = _evidence(spread_sample(filled))
    if (
        len(filled) > _SAMPLE_CELLS
        and in_sample.either
        and not (in_sample.day_first or in_sample.month_first)
    ):
        return _evidence(filled.str.head(_DATE_CHARACTERS).unique(maintain_order=True))
    return in_sample


def spread_sample(cells: pl.Series, size: int = _SAMPLE_CELLS) -> pl.Series:
    """Return about `size` cells, evenly spaced down the column."""
    return cells.gather_every(max(1, len(cells) // size))


def _evidence(cells: pl.Series) -> Evidence:
    parts = cells.str.extract_groups(
        r"(?:^|[^\d:/.-])(\d{1,2}) ?([-/. ]) ?(\d{1,2}) ?[-/. ] ?\d{2}"
    )
    first, second = (parts.struct[group].cast(pl.Int32, strict=False) for group in (0, 2))
    either = ((first <= 12) & (second <= 12) & (first != second)).fill_null(False)
    return Evidence(
        day_first=int(((first > 12) & (first < 32) & (second <= 12)).sum()),
        month_first=int(((second > 12) & (second < 32) & (first <= 12)).sum()),
        either=int(either.sum()),
        example=cells.filter(either)[0] if either.any() else None,
        dotted=bool((parts.struct[1].drop_nulls() == ".").all()),
    )


def parse_dates(cells: pl.Series, order: str = "dmy") -> Dates:
    """Read a column as dates. `order` is one of `ORDERS`.

    In a long column, the cells in the usual format are parsed quickly, and only the other cells go
    through the slow parser.
    """
    is_long = len(cells) > _SAMPLE_CELLS
    usual = _usual_format(cells.drop_nulls().head(_FORMAT_SAMPLE_CELLS), order) if is_long else None
    if usual is None:
        return _parse_any(cells, order)
    chunks = [
        cells[start : start + _CHUNK_CELLS].to_frame("d")
        for start in range(0, len(cells), _CHUNK_CELLS)
    ]
    parsed = pl.col("d").str.to_datetime(usual, time_unit="us", strict=False, cache=False)
    plausible = parsed.is_between(dt.datetime(_FIRST_YEAR, 1, 1), dt.datetime(_LAST_YEAR + 1, 1, 1))
    queries = [chunk.lazy().select(pl.when(plausible).then(parsed)) for chunk in chunks]
    values = pl.concat(pl.collect_all(queries), rechunk=True).to_series()
    timed = values.is_not_null() & ("%H" in usual)
    unread = values.is_null() & cells.is_not_null()
    unusual = unread.arg_true()
    if not len(unusual):
        return Dates(values, timed, unread)
    rest = _parse_any(cells.gather(unusual), order)
    if rest.offset is not None:
        return _parse_any(cells, order)
    return Dates(
        values.scatter(unusual, rest.values),
        timed.scatter(unusual, rest.timed),
        unread.scatter(unusual, rest.unread),
    )


def _usual_format(cells: pl.Series, order: str) -> str | None:
    """Return the commonest strptime format among the dates written in figures, or None."""
    formats = []
    for cell in cells:
        match = re.fullmatch(
            r"(\d{4}|\d\d)([-/.])\d\d\2(\d{4}|\d\d)(?:([ T])\d\d:\d\d(:\d\d)?)?", cell
        )
        if not match:
            continue
        first, separator, last, before_clock, seconds = match.groups()
        if {len(first), len(last)} == {2, 4}:
            fields = "Ymd" if len(first) == 4 else "mdY" if order == "mdy" else "dmY"
            clock = f"{before_clock}%H:%M{(':%S' if seconds else '')}" if before_clock else ""
            formats.append(separator.join(f"%{field}" for field in fields) + clock)
    return max(formats, key=formats.count, default=None)


def _lower_case_without_accents(cells: pl.Series) -> pl.Series:
    return (
        cells.str.normalize("NFKD")
        .str.to_lowercase()
        .str.replace_all(r"[\x{300}-\x{36f}]|^'", "")
        .str.replace_all(r"\s+", " ")
    )


def _parse_any(cells: pl.Series, order: str) -> Dates:
    """Read dates in any spelling that is known, and Excel's serial numbers."""
    distinct, place = by_distinct(cells)
    text = _simplified(distinct)
    parts = text.str.extract_groups(_MOMENT).struct.unnest().with_columns(text=text)
    year, month, day = _year_month_day(order)
    date = pl.format("{}-{}-{}", year, month, day).str.to_datetime(
        "%Y-%m-%d", time_unit="us", strict=False
    )
    serial = pl.col("text").str.replace(",", ".").cast(pl.Float64, strict=False)
    serial = pl.when(serial.is_between(*_SERIAL_RANGE)).then(serial)
    seconds = pl.when(pl.col("hour").is_null()).then(0).otherwise(_seconds_since_midnight())
    is_plausible = year.is_between(_FIRST_YEAR, _LAST_YEAR)
    read = parts.select(
        value=pl.coalesce(
            pl.when(is_plausible).then(date + pl.duration(seconds=seconds)),
            pl.lit(_EXCEL_EPOCH) + pl.duration(seconds=(serial * 86400).round().cast(pl.Int64)),
        ),
        timed=pl.col("hour").is_not_null() | (serial % 1 > 0).fill_null(False),
        offset=_hours_east_of_utc(),
        placeholder=pl.col("text").str.contains(_PLACEHOLDER),
    )
    unread = read["value"].is_null() & is_filled(distinct) & ~read["placeholder"]
    offset = read["offset"].gather(place) if read["offset"].is_not_null().any() else None
    return Dates(
        read["value"].gather(place),
        (read["timed"] & read["value"].is_not_null()).gather(place).fill_null(False),
        unread.gather(place).fill_null(False),
        offset,
    )


def _simplified(cells: pl.Series) -> pl.Series:
    """Return each date in a spelling that `_MOMENT` can match."""
    return (
        _lower_case_without_accents(cells)
        # Words that add nothing: "le lundi 1er", "3 de mayo", "at 14:00".
        .str.replace(r"^le ", "")
        .str.replace(_WEEKDAY, "${1}")
        .str.replace_all(r"(\d)(?:er|st|nd|rd|th|o)\b", "${1}")
        .str.replace_all(r" (?:de|del|of|at|as|a las|a) (\d|[a-z]{3})", " ${1}")
        # Parts that are run together: "20250314T0830", "20250314", "14mar25", "0830z".
        .str.replace(
            r"^((?:19|20)\d\d)(\d\d)(\d\d)[t ]?(\d\d)(\d\d)(\d\d)?(z?)$", "$1-$2-$3 $4:$5:${6}$7"
        )
        .str.replace(r":(z?)$", "$1")
        .str.replace(r"^((?:19|20)\d\d)(\d\d)(\d\d)\b", "$1-$2-$3")
        .str.replace(r"^(\d{1,2})([a-z]{3})(\d{2})", "$1 $2 $3")
        .str.replace(r"(\d) (\d\d)(\d\d) ?z$", "$1 $2:${3}z")
    )


def _year_month_day(order: str) -> tuple[pl.Expr, pl.Expr, pl.Expr]:
    """Return the year, the month and the day, from the three parts that `_MOMENT` captures."""
    first, middle, last = (
        pl.col(name).cast(pl.Int32, strict=False) for name in ("first", "middle", "last")
    )
    first_as_month, middle_as_month = (
        pl.col(name).replace_strict(MONTH_NUMBERS, default=None, return_dtype=pl.Int32)
        for name in ("first", "middle")
    )
    short_year_first = (pl.col("last").str.len_bytes() <= 2) & (order == "ymd")
    year_first = ((pl.col("first").str.len_bytes() == 4) | short_year_first) & first.is_not_null()
    month_first = first_as_month.is_not_null() | (
        middle_as_month.is_null() & ~year_first & (order == "mdy")
    )
    year = pl.when(year_first).then(first).otherwise(last)
    year = (
        pl.when(year < _CENTURY_PIVOT)
        .then(year + 2000)
        .when(year < 100)
        .then(year + 1900)
        .otherwise(year)
    )
    month = (
        pl.when(month_first)
        .then(pl.coalesce(first_as_month, first))
        .otherwise(pl.coalesce(middle_as_month, middle))
    )
    day = pl.when(year_first).then(last).when(month_first).then(middle).otherwise(first)
    return year, month, day


def _hours_east_of_utc() -> pl.Expr:
    """Return the offset in the zone that `_MOMENT` captures, or null where there is no zone."""
    zone = pl.col("zone").str.extract_groups(r"([+-])(\d\d):?(\d\d)?").struct
    sign, hours, minutes = zone[0], zone[1], zone[2]
    offset = (
        hours.cast(pl.Float64, strict=False)
        + minutes.cast(pl.Float64, strict=False).fill_null(0) / 60
    )
    signed = pl.when(sign == "-").then(-offset).otherwise(offset)
    return pl.when(pl.col("zone") != "").then(signed.fill_null(0))


def _seconds_since_midnight(latest: int = _DAY_SECONDS) -> pl.Expr:
    """Return the seconds since midnight, from the groups that `_CLOCK` captures.

    A time that is impossible or later than `latest` gives null. 24:00 is the end of the day.
    """
    hour, minute, second = (
        pl.col(name).cast(pl.Int64, strict=False) for name in ("hour", "minute", "second")
    )
    half = pl.col("half")
    hour = (
        pl.when(half.is_null() | (hour > 12)).then(hour).otherwise(hour % 12 + 12 * (half == "p"))
    )
    total = 3600 * hour + 60 * minute.fill_null(0) + second.fill_null(0)
    is_valid = (total <= latest) & (minute.fill_null(0) < 60) & (second.fill_null(0) < 61)
    return pl.when(is_valid).then(total)


def parse_clock_times(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Return the seconds since midnight, and a mask of the filled cells that hold no time of day.

    Night shifts and timetables count on past midnight: 25:15 is a quarter past one the next day.
    """
    distinct, place = by_distinct(cells)
    text = (
        _lower_case_without_accents(distinct)
        .str.replace(r"^\d{4}-\d\d-\d\d[ t]|^\d\d/\d\d/\d{4} |^0 days ", "")
        # Aviation marks its times as Zulu or local: 0607Z, 9:30LT.
        .str.replace(r"(\d) ?(?:z|utc|gmt|lt)$", "$1")
        .str.replace(r"^(\d{1,2})(\d\d)(\d\d)$", "$1:$2:$3")
        .str.replace(r"^(\d{1,2})(\d\d)$", "$1:$2")
    )
    fraction = pl.col("text").str.replace(",", ".").cast(pl.Float64, strict=False)
    numbers = text.str.replace(",", ".").cast(pl.Float64, strict=False).drop_nulls()
    are_day_fractions = bool((numbers <= 1).all())
    parts = text.str.extract_groups(f"^{_CLOCK}$").struct.unnest().with_columns(text=text)
    seconds = parts.select(
        pl.when(fraction.is_between(0, 1) & are_day_fractions)
        .then((fraction * 86400).round().cast(pl.Int64, strict=False))
        .otherwise(_seconds_since_midnight(latest=2 * _DAY_SECONDS - 1))
    ).to_series()
    unread = seconds.is_null() & is_filled(distinct)
    return seconds.gather(place), unread.gather(place).fill_null(False)
