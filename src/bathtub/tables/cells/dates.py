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
    r"^(?<p>\d{1,4}|[a-z]{3,10})\.?[-/. ,]+(?<q>\d{1,2}|[a-z]{3,10})\.?[-/. ,]+(?<r>\d{4}|\d{1,2})"
    rf"(?:(?:t|[ ,:_-]+){_CLOCK}{_ZONE})?$"
)
_PLACEHOLDER = r"^(?:0+[-/. ]?0+[-/. ]?0+\b.*|0|.*\b(?:9999|1899|1900)\b.*)$"
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_SERIALS = (18_000, 80_000)
_SAMPLE = 400
A_DATE = r"\d[-/.]\d{1,2}[-/.]\d"
"""Finds a date in figures, without reading it."""
ORDERS = ("dmy", "mdy", "ymd")
"""Which comes first in a date. A year of four digits shows itself, so ymd is for years of two."""
_DAY_SECONDS = 86_400


@dataclass(frozen=True, slots=True, eq=False)
class Dates:
    """Wall-clock `values`. `offset` is the hours east of UTC, where the cells say."""

    values: pl.Series
    timed: pl.Series
    unread: pl.Series
    offset: pl.Series | None = None


@dataclass(frozen=True, slots=True)
class Evidence:
    """How many cells can only be day first, only month first, or either with different results."""

    day_first: int
    month_first: int
    either: int
    example: str | None
    dotted: bool


def evidence(cells: pl.Series) -> Evidence:
    """What a column says of its order. A sample settles most, and the whole column the rest."""
    filled = cells.drop_nulls()
    found = _evidence(spread_sample(filled))
    if len(filled) > _SAMPLE and found.either and not (found.day_first or found.month_first):
        return _evidence(filled.str.head(24).unique(maintain_order=True))
    return found


def spread_sample(cells: pl.Series, size: int = _SAMPLE) -> pl.Series:
    return cells.gather_every(max(1, len(cells) // size))


def _evidence(cells: pl.Series) -> Evidence:
    parts = cells.str.extract_groups(
        r"(?:^|[^\d:/.-])(\d{1,2}) ?([-/. ]) ?(\d{1,2}) ?[-/. ] ?\d{2}"
    )
    first, second = (parts.struct[at].cast(pl.Int32, strict=False) for at in (0, 2))
    either = ((first <= 12) & (second <= 12) & (first != second)).fill_null(False)
    return Evidence(
        day_first=int(((first > 12) & (first < 32) & (second <= 12)).sum()),
        month_first=int(((second > 12) & (second < 32) & (first <= 12)).sum()),
        either=int(either.sum()),
        example=cells.filter(either)[0] if either.any() else None,
        dotted=bool((parts.struct[1].drop_nulls() == ".").all()),
    )


def parse_dates(cells: pl.Series, order: str = "dmy") -> Dates:
    """`order` is one of `ORDERS`. Cells in the column's usual spelling are read at once."""
    usual = _usual_format(cells.drop_nulls().head(20), order) if len(cells) > _SAMPLE else None
    if usual is None:
        return _parse_any(cells, order)
    chunks = [
        cells[start : start + 250_000].to_frame("d") for start in range(0, len(cells), 250_000)
    ]
    parsed = pl.col("d").str.to_datetime(usual, time_unit="us", strict=False, cache=False)
    plausible = parsed.is_between(dt.datetime(1901, 1, 1), dt.datetime(2200, 1, 1))
    queries = [chunk.lazy().select(pl.when(plausible).then(parsed)) for chunk in chunks]
    values = pl.concat(pl.collect_all(queries), rechunk=True).to_series()
    timed = values.is_not_null() & ("%H" in usual)
    unread = values.is_null() & cells.is_not_null()
    odd = unread.arg_true()
    if not len(odd):
        return Dates(values, timed, unread)
    rest = _parse_any(cells.gather(odd), order)
    if rest.offset is not None:
        return _parse_any(cells, order)
    return Dates(
        values.scatter(odd, rest.values),
        timed.scatter(odd, rest.timed),
        unread.scatter(odd, rest.unread),
    )


def _usual_format(cells: pl.Series, order: str) -> str | None:
    formats = []
    for cell in cells:
        found = re.fullmatch(
            r"(\d{4}|\d\d)([-/.])\d\d\2(\d{4}|\d\d)(?:([ T])\d\d:\d\d(:\d\d)?)?", cell
        )
        if found and len(found[1] + found[3]) == 6:
            fields = "Ymd" if len(found[1]) == 4 else "mdY" if order == "mdy" else "dmY"
            clock = f"{found[4]}%H:%M{(':%S' if found[5] else '')}" if found[4] else ""
            formats.append(found[2].join(f"%{field}" for field in fields) + clock)
    return max(formats, key=formats.count, default=None)


def _tidy(cells: pl.Series) -> pl.Series:
    return (
        cells.str.normalize("NFKD")
        .str.to_lowercase()
        .str.replace_all(r"[\x{300}-\x{36f}]|^'", "")
        .str.replace_all(r"\s+", " ")
    )


def _parse_any(cells: pl.Series, order: str) -> Dates:
    distinct, place = by_distinct(cells)
    text = (
        _tidy(distinct)
        .str.replace(r"^le ", "")
        .str.replace(_WEEKDAY, "${1}")
        .str.replace_all(r"(\d)(?:er|st|nd|rd|th|o)\b", "${1}")
        .str.replace_all(r" (?:de|del|of|at|as|a las|a) (\d|[a-z]{3})", " ${1}")
        .str.replace(
            r"^((?:19|20)\d\d)(\d\d)(\d\d)[t ]?(\d\d)(\d\d)(\d\d)?(z?)$", "$1-$2-$3 $4:$5:${6}$7"
        )
        .str.replace(r":(z?)$", "$1")
        .str.replace(r"^((?:19|20)\d\d)(\d\d)(\d\d)\b", "$1-$2-$3")
        .str.replace(r"^(\d{1,2})([a-z]{3})(\d{2})", "$1 $2 $3")
        .str.replace(r"(\d) (\d\d)(\d\d) ?z$", "$1 $2:${3}z")
    )
    parts = text.str.extract_groups(_MOMENT).struct.unnest().with_columns(text=text)
    p, q, r = (pl.col(name).cast(pl.Int32, strict=False) for name in "pqr")
    p_named, q_named = (
        pl.col(name).replace_strict(MONTH_NUMBERS, default=None, return_dtype=pl.Int32)
        for name in "pq"
    )
    short_year_first = (pl.col("r").str.len_bytes() <= 2) & (order == "ymd")
    year_first = ((pl.col("p").str.len_bytes() == 4) | short_year_first) & p.is_not_null()
    month_first = p_named.is_not_null() | (q_named.is_null() & ~year_first & (order == "mdy"))
    year = pl.when(year_first).then(p).otherwise(r)
    year = pl.when(year < 70).then(year + 2000).when(year < 100).then(year + 1900).otherwise(year)
    month = pl.when(month_first).then(pl.coalesce(p_named, p)).otherwise(pl.coalesce(q_named, q))
    day = pl.when(year_first).then(r).when(month_first).then(q).otherwise(p)
    date = pl.format("{}-{}-{}", year, month, day).str.to_datetime(
        "%Y-%m-%d", time_unit="us", strict=False
    )
    serial = pl.col("text").str.replace(",", ".").cast(pl.Float64, strict=False)
    serial = pl.when(serial.is_between(*_SERIALS)).then(serial)
    zone = pl.col("zone").str.extract_groups(r"([+-])(\d\d):?(\d\d)?").struct
    east = (
        zone[1].cast(pl.Float64, strict=False)
        + zone[2].cast(pl.Float64, strict=False).fill_null(0) / 60
    )
    seconds = pl.when(pl.col("hour").is_null()).then(0).otherwise(_seconds())
    placeholder = pl.col("text").str.contains(_PLACEHOLDER)
    read = parts.select(
        value=pl.coalesce(
            pl.when(year.is_between(1901, 2199)).then(date + pl.duration(seconds=seconds)),
            pl.lit(_EXCEL_EPOCH) + pl.duration(seconds=(serial * 86400).round().cast(pl.Int64)),
        ),
        timed=pl.col("hour").is_not_null() | (serial % 1 > 0).fill_null(False),
        offset=pl.when(pl.col("zone") != "").then(
            (pl.when(zone[0] == "-").then(-east).otherwise(east)).fill_null(0)
        ),
        placeholder=placeholder,
    )
    unread = read["value"].is_null() & is_filled(distinct) & ~read["placeholder"]
    offset = read["offset"].gather(place) if read["offset"].is_not_null().any() else None
    return Dates(
        read["value"].gather(place),
        (read["timed"] & read["value"].is_not_null()).gather(place).fill_null(False),
        unread.gather(place).fill_null(False),
        offset,
    )


def _seconds(latest: int = _DAY_SECONDS) -> pl.Expr:
    """Since midnight, from the groups of `_CLOCK`. 24:00 is the end of the day."""
    hour, minute, second = (
        pl.col(name).cast(pl.Int64, strict=False) for name in ("hour", "minute", "second")
    )
    half = pl.col("half")
    hour = (
        pl.when(half.is_null() | (hour > 12)).then(hour).otherwise(hour % 12 + 12 * (half == "p"))
    )
    total = 3600 * hour + 60 * minute.fill_null(0) + second.fill_null(0)
    sound = (total <= latest) & (minute.fill_null(0) < 60) & (second.fill_null(0) < 61)
    return pl.when(sound).then(total)


def parse_clock_times(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Seconds since midnight, and where a filled cell holds no time of day.

    Night shifts and timetables count on past midnight: 25:15 is a quarter past one the next day.
    """
    distinct, place = by_distinct(cells)
    text = (
        _tidy(distinct)
        .str.replace(r"^\d{4}-\d\d-\d\d[ t]|^\d\d/\d\d/\d{4} |^0 days ", "")
        # Aviation marks its times as Zulu or local: 0607Z, 9:30LT.
        .str.replace(r"(\d) ?(?:z|utc|gmt|lt)$", "$1")
        .str.replace(r"^(\d{1,2})(\d\d)(\d\d)$", "$1:$2:$3")
        .str.replace(r"^(\d{1,2})(\d\d)$", "$1:$2")
    )
    fraction = pl.col("text").str.replace(",", ".").cast(pl.Float64, strict=False)
    numbers = text.str.replace(",", ".").cast(pl.Float64, strict=False).drop_nulls()
    of_a_day = bool((numbers <= 1).all())
    parts = text.str.extract_groups(f"^{_CLOCK}$").struct.unnest().with_columns(text=text)
    seconds = parts.select(
        pl.when(fraction.is_between(0, 1) & of_a_day)
        .then((fraction * 86400).round().cast(pl.Int64, strict=False))
        .otherwise(_seconds(latest=2 * _DAY_SECONDS - 1))
    ).to_series()
    unread = seconds.is_null() & is_filled(distinct)
    return seconds.gather(place), unread.gather(place).fill_null(False)
