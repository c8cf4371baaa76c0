"""Read opening hours and closed days as people say them, in four languages."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Floats, Indices
from bathtub.core.findings import Finding, Refusal
from bathtub.tables.cells.dates import parse_dates
from bathtub.tables.cells.text import bare

WEEK_HOURS = 7 * 24
WEEK_MINUTES = WEEK_HOURS * 60
_DAY_MINUTES = 24 * 60
# A judgement, in minutes from midnight: a night shift begins from 20:00, and is over by noon.
_EARLIEST_START_OF_NIGHT, _LATEST_END_OF_NIGHT = 20 * 60, 12 * 60
_DAYS = (
    "monday lundi lunes segunda",
    "tuesday tues mardi martes terca",
    "wednesday mercredi miercoles quarta",
    "thursday thurs jeudi jueves quinta",
    "friday vendredi viernes sexta",
    "saturday samedi sabado",
    "sunday dimanche domingo",
)
# Each name of a day is known by its first three letters, in full, and in the plural.
_DAY_NUMBERS = {
    name[:length] + plural: number
    for number, names in enumerate(_DAYS)
    for name in names.split()
    for length, plural in ((3, ""), (None, ""), (None, "s"))
}
# Each saying, and the plain text that replaces it. Two shifts of 8 h are taken as 06:00 to 22:00.
_SAYINGS = {
    r"24 ?h? ?(?:/|sur|x) ?7|[45] ?x ?8|en continu|continuous|non[- ]stop": " mon-sun 0-24 ",
    r"24 ?h? ?(?:/|sur) ?24h?|3 ?x ?8|2 ?x ?12|around the clock|all day": " 0-24 ",
    r"2 ?x ?8": " 6-22 ",
    r"7 ?j(?:ours)? ?(?:/|sur) ?7|tous les jours|every ?day|daily|todos l?os dias": " mon-sun ",
    r"6 ?j(?:ours)? ?(?:/|sur) ?7": " mon-sat ",
    r"5 ?j(?:ours)? ?(?:/|sur) ?7|weekdays?|en semaine|jours ouvres|dias uteis": " mon-fri ",
    r"week-?ends?|fins? de semana": " sat-sun ",
    r"midi|noon": "12",
    r"minuit|midnight": "24",
    r"feira|heures?|hours?|horas?|hrs": "",
    r"au|a|as|to|through|till|until|al|ate|hasta|jusqu ?'?a|jusqu ?'?au": "-",
    r"du|de|das|le|les|from|on|el|los|las|et|and|y|e|puis|then|en|ouvert|open": " ",
}
# The groups of a time are its hour, its minute, and "am" or "pm".
_TIME = r"(\d{1,2})(?:[:h.](\d\d)?)? ?([ap]m)?"
# A token is a span of two times (groups 1 to 6), a day or a range of days (7 and 8), or a sign.
_TOKEN = re.compile(rf"\s*(?:{_TIME}\s*-\s*{_TIME}|([a-z]+)\.?(?:[\s-]*-\s*([a-z]+)\.?)?|[,:&+-])")
_EXCEPT = r"\b(?:sauf|except|hors|excepto|salvo|exceto)\b"
# The years for which holidays and yearly closures are listed. A finding tells of other years.
_YEARS = range(1970, 2071)
# A closure of over ten years has a mistyped date.
_LONGEST_CLOSURE_DAYS = 3660
# The ISO codes that also spell a day: Morocco, Venezuela and the Dominican Republic.
_CODES_LIKE_DAYS = ("MAR", "VEN", "DOM")
# The ISO codes that people also write for a day, though two letters are never read as one.
_CODES_LIKE_SHORT_DAYS = ("MO", "TH", "SA", "LU", "MA", "ME", "JE", "VE")
_PLACE = re.compile(r"[A-Za-z]{2,3}(-\w{1,8})?")  # a country, or one of its regions
_CLOSED_FORM = "sun, sat-sun, 2025-12-25, 2025-08-04..2025-08-22, 25/12, FR"

_Spans = list[tuple[int, int]]
"""The start and the end of each span of time, in minutes from midnight."""


def opening_hours(calendar: str, closed: Sequence[str] = ()) -> Floats:
    """Return the open hours gone by at each minute of the week, from Monday at 00:00.

    `calendar` is a text such as "mon-fri 06:00-22:00". A span may run past midnight. The days
    of the week that `closed` names are shut from midnight to midnight.
    """
    refusal = Refusal("bad-form", option="--calendar", value=calendar, form="mon-fri 06:00-22:00")
    opened, *exceptions = re.split(_EXCEPT, _without_sayings(calendar))
    is_open = _minutes_named(opened, refusal)
    for exception in exceptions:
        is_open &= ~_minutes_named(exception, refusal)
    if not is_open.any():
        raise refusal
    is_open.reshape(7, _DAY_MINUTES)[_closed_weekdays(closed)] = False
    if not is_open.any():
        raise Refusal("always-closed", option="--closed")
    return np.asarray(np.append(0, np.cumsum(is_open)) / 60)


def open_weekdays(calendar: str, closed: Sequence[str] = ()) -> tuple[int, ...]:
    """Return the days of the week on which the plant opens. Monday is 0.

    The end of a night shift does not open its day: "mon-fri 22:00-06:00" has no Saturday. Nor does
    the late evening on which a week of work round the clock begins.
    """
    minutes = np.diff(opening_hours(calendar)).reshape(7, _DAY_MINUTES) > 0
    open_days = []
    for day, is_open in enumerate(minutes.copy()):
        night_ends = int(minutes[day].argmin())
        if minutes[day - 1, -1] and night_ends <= _LATEST_END_OF_NIGHT:
            is_open[:night_ends] = False
        if minutes[(day + 1) % 7, : _LATEST_END_OF_NIGHT + 1].all():
            is_open[_EARLIEST_START_OF_NIGHT:] = False
        if is_open.any() and day not in _closed_weekdays(closed):
            open_days.append(day)
    if not open_days:
        raise Refusal("always-closed", option="--closed")
    return tuple(open_days)


def _without_sayings(text: str) -> str:
    """Return a text in lower case, with each saying replaced by plain days and hours."""
    text = bare(text).lower().replace("–", "-").replace("’", "'")
    for saying, meaning in _SAYINGS.items():
        text = re.sub(rf"(?<![\w:])(?:{saying})(?![\w:])", meaning, text)
    return text


def _minutes_named(text: str, refusal: Refusal) -> Flags:
    """Mark the minutes of the week that a text names.

    Days with no hours are whole days, and hours with no days hold on every day.
    """
    named = np.zeros(WEEK_MINUTES, bool)
    for clause in text.split(";"):
        for days, spans in _days_with_hours(clause, refusal):
            for day, (start, end) in product(days or range(7), spans or [(0, _DAY_MINUTES)]):
                next_day = _DAY_MINUTES if end <= start else 0
                minutes = day * _DAY_MINUTES + np.arange(start, end + next_day)
                named[minutes % WEEK_MINUTES] = True
    return named


def _days_with_hours(clause: str, refusal: Refusal) -> Iterator[tuple[list[int], _Spans]]:
    """Yield each list of days in a clause, with the spans of time that go with those days.

    Monday is 0. A clause may put the days before their hours or after them, but in one way only.
    """
    days: list[int] = []
    spans: _Spans = []
    position = 0
    leading_kind = previous_kind = None
    while clause[position:].strip():
        token = _TOKEN.match(clause, position)
        if token is None:
            raise refusal
        position = token.end()
        start, end = token.groups()[:3], token.groups()[3:6]
        first_day, last_day = token[7], token[8] or token[7]
        if not start[0] and not first_day:
            continue  # a sign
        kind = "day" if first_day else "span"
        leading_kind = leading_kind or kind
        if kind == leading_kind and previous_kind not in (None, kind):
            yield days, spans
            days, spans = [], []
        previous_kind = kind
        if kind == "span":
            spans.append((_minute_of_day(start, refusal), _minute_of_day(end, refusal)))
        elif {first_day, last_day} <= _DAY_NUMBERS.keys():
            first, last = _DAY_NUMBERS[first_day], _DAY_NUMBERS[last_day]
            days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
        else:
            raise refusal
    if days or spans:
        yield days, spans


def _minute_of_day(time: Sequence[str | None], refusal: Refusal) -> int:
    """Return the minutes from midnight to a time, given as (hour, minute, "am" or "pm")."""
    hour_text, minute_text, half_of_day = time
    hour, minute = int(hour_text or 0), int(minute_text or 0)
    if half_of_day:
        hour = hour % 12 + 12 * (half_of_day == "pm")
    if minute > 59 or 60 * hour + minute > _DAY_MINUTES:
        raise refusal
    return 60 * hour + minute


def _items(closed: Sequence[str]) -> list[str]:
    """Return the items of --closed, each of which may have been one of a list."""
    return [part.strip() for text in closed for part in re.split("[;,]", text)]


def _weekdays(item: str) -> list[int]:
    """Return the days of the week that an item of --closed names, or none. Monday is 0."""
    if item in _CODES_LIKE_DAYS or re.search(r"\d", item):
        return []
    text = _without_sayings(item.replace("..", "-").replace("/", " "))
    try:
        parts = list(_days_with_hours(text, Refusal("bad-form")))
    except Refusal:
        return []
    return [day for days, spans in parts if not spans for day in days]


def _closed_weekdays(closed: Sequence[str]) -> list[int]:
    """Return the days of the week that all the items of --closed name, in order."""
    return sorted({day for item in _items(closed) for day in _weekdays(item)})


def closed_findings(closed: Sequence[str]) -> list[Finding]:
    """Return the findings that say which words of --closed were read as days or as countries."""
    findings = [
        Finding("closed-country", values={"value": item})
        for item in _items(closed)
        if item in _CODES_LIKE_DAYS or item.upper() in _CODES_LIKE_SHORT_DAYS
    ]
    if days := _closed_weekdays(closed):
        codes = [item.upper() for item in _items(closed) if _weekdays(item)]
        values = {"days": days, "codes": [code for code in codes if code in _CODES_LIKE_DAYS]}
        findings.append(Finding("closed-weekdays", "info", values=values))
    return findings


def unlisted_years(closed: Sequence[str], first: dt.date, last: dt.date) -> list[Finding]:
    """Return a finding if holidays or yearly closures are not listed from `first` to `last`."""
    if first.year in _YEARS and last.year in _YEARS:
        return []
    dated = [item for item in _items(closed) if not _weekdays(item)]
    yearly = [item for item in dated if _PLACE.fullmatch(item) or _is_yearly(_ends_of(item))]
    values = {"items": yearly, "first": str(_YEARS[0]), "last": str(_YEARS[-1])}
    return [Finding("closed-days-unlisted", values=values)] if yearly else []


def _ends_of(item: str) -> list[str]:
    """Return the one date of an item of --closed, or the two ends of its range, as text."""
    text = re.sub(r"^(?:du|le|from|del?) ", "", bare(item).lower())
    return re.split(r"\.\.| - | au | to | al? ", text)


def _is_yearly(ends: Sequence[str]) -> bool:
    return all(re.fullmatch(r" *\d\d?/\d\d? *", end) for end in ends)


def closed_days(closed: Sequence[str]) -> Indices:
    """Return the days that --closed names, sorted and counted from 1970.

    Each item is a date, a range of dates, or the code of a country whose public holidays count.
    A date with no year, such as 25/12, comes back every year. Days of the week are left to
    `opening_hours`.
    """
    days: set[dt.date] = set()
    for item in _items(closed):
        if _weekdays(item):
            continue
        refusal = Refusal("bad-form", option="--closed", value=item, form=_CLOSED_FORM)
        if _PLACE.fullmatch(item):
            days |= _holidays(item.upper(), refusal)
            continue
        ends = _ends_of(item)
        yearly = _is_yearly(ends)
        for year in _YEARS if yearly else [None]:
            cells = pl.Series([f"{end.strip()}/{year}" if year else end.strip() for end in ends])
            days |= _days_between(cells, yearly, refusal)
    return np.array(sorted((day - dt.date(1970, 1, 1)).days for day in days), int)


def _days_between(ends: pl.Series, yearly: bool, refusal: Refusal) -> set[dt.date]:
    """Return the days from the first date of `ends` to the last, both included.

    `ends` holds one or two dates as text. A `yearly` range may run on into the next year.
    """
    if yearly:
        dates = ends.str.to_date("%d/%m/%Y", strict=False).to_list()
    else:
        dates = parse_dates(ends).values.dt.date().to_list()
    if len(dates) > 2 or None in dates:
        raise refusal
    first, last = dates[0], dates[-1]
    if yearly and last < first:
        last = last.replace(year=last.year + 1)
    if not 0 <= (last - first).days <= _LONGEST_CLOSURE_DAYS:
        raise refusal
    return {first + dt.timedelta(days=step) for step in range((last - first).days + 1)}


def _holidays(place: str, refusal: Refusal) -> set[dt.date]:
    """Return the public holidays of a country, such as "FR", or of a region, such as "DE-BY"."""
    country, _, region = place.partition("-")
    try:
        import holidays

        # The library takes any of its own names for a country, such as its constant for May.
        if not callable(getattr(holidays, country, None)):
            raise NotImplementedError(country)
        return set(holidays.country_holidays(country, subdiv=region or None, years=_YEARS))
    except NotImplementedError as error:
        raise refusal from error
    except Exception as error:  # Each country has code of its own, which may raise anything.
        cause = f"{type(error).__name__}: {error}"
        raise Refusal("holidays-failed", option="--closed", value=place, cause=cause) from error
