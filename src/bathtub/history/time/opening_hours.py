"""Opening hours and closed days, as people say them in four languages."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from bathtub.core.arrays import Floats, Indices
from bathtub.core.findings import Refusal
from bathtub.tables.cells.dates import parse_dates
from bathtub.tables.cells.text import bare

WEEK_MINUTES = 7 * 24 * 60
_DAYS = (
    "monday lundi lunes segunda",
    "tuesday tues mardi martes terca",
    "wednesday mercredi miercoles quarta",
    "thursday thurs jeudi jueves quinta",
    "friday vendredi viernes sexta",
    "saturday samedi sabado",
    "sunday dimanche domingo",
)
_DAY_NUMBERS = {
    name[:length] + plural: number
    for number, names in enumerate(_DAYS)
    for name in names.split()
    for length, plural in ((3, ""), (None, ""), (None, "s"))
}
# Said, and what it comes to. Two shifts of eight hours are taken to run from six to ten.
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
_TIME = r"(\d{1,2})(?:[:h.](\d\d)?)? ?([ap]m)?"
_TOKEN = re.compile(rf"\s*(?:{_TIME}\s*-\s*{_TIME}|([a-z]+)\.?(?:[\s-]*-\s*([a-z]+)\.?)?|[,:&+-])")
_EXCEPT = r"\b(?:sauf|except|hors|excepto|salvo|exceto)\b"
_YEARS = range(1970, 2071)

_Spans = list[tuple[int, int]]


def opening_hours(calendar: str) -> Floats:
    """The open hours gone by at each minute of the week. A span may run past midnight."""
    refusal = Refusal("bad-form", option="--calendar", value=calendar, form="mon-fri 06:00-22:00")
    text = bare(calendar).lower().replace("–", "-").replace("’", "'")
    for said, meaning in _SAYINGS.items():
        text = re.sub(rf"(?<![\w:])(?:{said})(?![\w:])", meaning, text)
    opened, *closed = re.split(_EXCEPT, text)
    is_open = np.zeros(WEEK_MINUTES, bool)
    for state, part in ((True, opened), *((False, part) for part in closed)):
        for days, spans in (g for clause in part.split(";") for g in _groups(clause, refusal)):
            for day in days or range(7):
                for first, last in spans or [(0, 1440)]:
                    minutes = np.arange(first, last + 1440 * (last <= first)) + 1440 * day
                    is_open[minutes % WEEK_MINUTES] = state
    if not is_open.any():
        raise refusal
    return np.asarray(np.append(0, np.cumsum(is_open)) / 60)


def _groups(clause: str, refusal: Refusal) -> Iterator[tuple[list[int], _Spans]]:
    """Days with their hours. Whichever of the two comes first opens each group."""
    days: list[int] = []
    spans: _Spans = []
    at, leading, last = 0, None, None
    while clause[at:].strip():
        token = _TOKEN.match(clause, at)
        if token is None:
            raise refusal
        at, kind = token.end(), "span" if token[1] else "day" if token[7] else None
        if kind is None:
            continue
        leading = leading or kind
        if kind == leading and last not in (None, kind):
            yield days, spans
            days, spans = [], []
        last = kind
        if kind == "span":
            spans.append(
                (_minutes(token.groups()[:3], refusal), _minutes(token.groups()[3:6], refusal))
            )
        elif {token[7], token[8] or token[7]} <= _DAY_NUMBERS.keys():
            first, final = _DAY_NUMBERS[token[7]], _DAY_NUMBERS[token[8] or token[7]]
            days += [(first + step) % 7 for step in range((final - first) % 7 + 1)]
        else:
            raise refusal
    if days or spans:
        yield days, spans


def _minutes(time: Sequence[str | None], refusal: Refusal) -> int:
    hour, minute = int(time[0] or 0), int(time[1] or 0)
    if time[2]:
        hour = hour % 12 + 12 * (time[2] == "pm")
    if minute > 59 or 60 * hour + minute > 1440:
        raise refusal
    return 60 * hour + minute


def closed_days(closed: Sequence[str]) -> Indices:
    """Days since 1970, sorted. Each item is a date, a range, or a country whose holidays count."""
    days: set[dt.date] = set()
    for item in (part.strip() for text in closed for part in re.split("[;,]", text)):
        form = "2025-12-25, 2025-08-04..2025-08-22, 25/12, FR"
        refusal = Refusal("bad-form", option="--closed", value=item, form=form)
        if re.fullmatch(r"[A-Za-z]{2,3}(-\w{1,8})?", item):
            days |= _holidays(item.upper(), refusal)
            continue
        text = re.sub(r"^(?:du|le|from|del?) ", "", bare(item).lower())
        ends = re.split(r"\.\.| - | au | to | al? ", text)
        yearly = all(re.fullmatch(r" *\d\d?/\d\d? *", end) for end in ends)
        for year in _YEARS if yearly else [None]:
            cells = pl.Series([f"{end.strip()}/{year}" if year else end.strip() for end in ends])
            days |= _between(cells, yearly, refusal)
    return np.array(sorted((day - dt.date(1970, 1, 1)).days for day in days), int)


def _between(ends: pl.Series, yearly: bool, refusal: Refusal) -> set[dt.date]:
    if yearly:
        read = ends.str.to_date("%d/%m/%Y", strict=False).to_list()
    else:
        read = parse_dates(ends).values.dt.date().to_list()
    if len(read) > 2 or None in read:
        raise refusal
    first, last = read[0], read[-1]
    if yearly and last < first:
        last = last.replace(year=last.year + 1)
    if not 0 <= (last - first).days <= 3660:
        raise refusal
    return {first + dt.timedelta(days=n) for n in range((last - first).days + 1)}


def _holidays(place: str, refusal: Refusal) -> set[dt.date]:
    import holidays

    country, _, region = place.partition("-")
    try:
        return set(holidays.country_holidays(country, subdiv=region or None, years=_YEARS))
    except NotImplementedError as error:
        raise refusal from error
