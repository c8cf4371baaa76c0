"""How often work is done, as people write it: fortnightly, 2 fois par an, 500 h or 3 months."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from bathtub.tables.cells.text import bare

Why = Literal["ambiguous", "zero", "no-unit", "uneven", "unscheduled", "too-long", "unknown"]


@dataclass(frozen=True, slots=True)
class Interval:
    """An interval by the calendar, by a meter, or both. Each is a pair of (count, unit)."""

    time: tuple[int, str] | None = None
    meter: tuple[float, str] | None = None
    floating: bool = False
    shutdown: bool = False


@dataclass(frozen=True, slots=True)
class Unread:
    """Why a wording gives no interval. `meanings` are plain wordings of what it may mean."""

    why: Why
    meanings: tuple[str, ...] = ()


def _by_word(spellings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


# All the words of this module are English, French, Spanish or Portuguese, without accents.
_TIME_UNITS = _by_word(
    {
        "1 day": "d j jr jrs day days jour jours dia dias",
        "1 week": "w wk wks week weeks sem semaine semaines semana semanas",
        "2 week": "fortnight fortnights quinzaine quinzaines quincena quinzena",
        "1 month": "m mo mos mth mths mon month months mois mes meses",
        "2 month": "bimestre bimestres",
        "3 month": "qtr quarter quarters trim trimestre trimestres",
        "6 month": "semester semestre semestres",
        "1 year": "y a yr yrs year years annum an ans annee annees ano anos",
    }
)
_METER_UNITS = _by_word(
    {
        "h": "h hr hrs hs rh hour hours hourly heure heures hora horas",
        "km": "km kms kilometre kilometres kilometer kilometers kilometros quilometros",
        "mi": "mi mile miles millas milhas",
        "cycles": "cycle cycles ciclo ciclos",
    }
)
# Other things that a meter counts. They keep the plant's own word.
_COUNTED = re.compile(
    r"strokes|shots|starts|operations|landings|tonnes|tons|batches|pieces|parts|litres|liters"
    r"|coups|demarrages|manoeuvres|golpes|arranques|toneladas|piezas|pecas|litros"
)
_ADJECTIVES = {
    re.compile(pattern): meaning
    for pattern, meaning in {
        r"daily|everyday|weekday|quotidien(ne)?|journaliere?|diari[oa]": "1 day",
        r"weekly|hebdo(madaire)?|semanal": "1 week",
        r"fortnightly|quincenal|quinzenal": "2 week",
        r"monthly|men|mensuel(le)?|mensu?al": "1 month",
        r"bimestriel(le)?|bimestral": "2 month",
        r"quarterly|trimestriel(le)?|trimestral": "3 month",
        r"quadrimestriel(le)?|[cq]uatrimestral|quadrimestral": "4 month",
        r"(half|semi) ?(yearly|year|annual(ly)?)|semestriel(le)?|semestral": "6 month",
        r"yearly|annual(ly)?|annuel(le)?|anual|p a": "1 year",
        r"biennial(ly)?|biennale?|bienal": "2 year",
        r"triennial(ly)?|triennale?|trienal": "3 year",
        r"quadrennial|quadriennale?|cuatrienal|quadrienal": "4 year",
        r"quinquennial|quinquennale?|quinquenal": "5 year",
        r"decennial|decennale?|decenal": "10 year",
    }.items()
}
_WEEKDAY = (
    r"(?:(?:mon|tues|wednes|thurs|fri|satur|sun)days?|(?:lun|mar|mercre|jeu|vendre|same)dis?"
    r"|dimanches?|lunes|martes|miercoles|jueves|viernes|sabados?|domingos?)"
)
_DOUBTFUL = {
    re.compile(pattern): unread
    for pattern, unread in {
        r"bi ?(monthly|mensuel(le)?|mensu?al)": Unread("ambiguous", ("2 weeks", "2 months")),
        r"bis? ?(ann?u[ae]l(ly|le)?|yearly)": Unread("ambiguous", ("6 months", "2 years")),
        r"bi ?(weekly|hebdo(madaire)?|s?semanal)": Unread("ambiguous", ("3 days", "2 weeks")),
        r"tri ?(ann?u[ae]l(ly|le)?)": Unread("ambiguous", ("4 months", "3 years")),
        r"(1 ?)?(h|s|se|sem)": Unread("ambiguous", ("1 week", "6 months")),
        r"(1 ?)?q": Unread("ambiguous", ("1 day", "2 weeks", "3 months")),
        # "2H" and "2S" are also written for two weeks, and "2S" for two half-years.
        r"[2-4]h|\d+ ?s": Unread("ambiguous"),
        rf"{_WEEKDAY}(?:(?: and| et| y| ?[/;+])? ?{_WEEKDAY})+": Unread("uneven"),
        r"semi ?monthly": Unread("uneven", ("2 weeks",)),
        r"(1 ?(x|fois|vez) )?(per |par |por )?(shift|shiftly|poste|equipe|quart|turno)s?": Unread(
            "uneven", ("8 hours", "1 day")
        ),
        r"(as|when|if) (needed|required|necessary)|on (condition|demand|failure)|once|one off"
        r"|(si|au|selon) (besoin|necessaire|etat)|conditionnel(le)?|a la demande|ponctuel(le)?"
        r"|(segun|cuando|quando|se|si) (sea )?(necesidad|necess?ario|condicion)": Unread(
            "unscheduled"
        ),
    }.items()
}
_NUMBER_WORDS = _by_word(
    {
        "1": "one un une uno una um uma",
        "2": "two other second deux dos dois duas",
        "3": "three third trois tres",
        "4": "four quatre cuatro quatro",
        "5": "five cinq cinco",
        "6": "six seis",
        "7": "seven sept siete sete",
        "8": "eight huit ocho oito",
        "9": "nine neuf nueve nove",
        "10": "ten dix diez dez",
        "12": "twelve douze doce doze",
        "15": "fifteen quinze quince",
        "18": "eighteen",
        "1 x": "once",
        "2 x": "twice",
    }
)
_NUMBER = r"\d+(?:[.,]\d+)*"
_FILLERS = re.compile(
    r"\b(?:whichever (?:comes|occurs|is) (?:first|sooner|earlier)|lo que ocurra primero"
    r"|o que (?:ocorrer|vier) primeiro|(?:au )?(?:premier|1er) (?:des deux )?(?:termes? )?"
    r"(?:atteint|echu)|au premier des deux(?: termes)?"
    r"|every|each|chaque|a chaque|tou(?:te)?s les|(?:a )?cada|tod[oa]s (?:l?[oa]s)"
    r"|working(?= day$)|(?<=^jours )ouvres$|(?<=jour )ouvre$"
    r"|running|operating|of (?:operation|running|use)|calendar|calendaires?"
    r"|de (?:marche|fonctionnement|service|funcionami?ento|operacion|operacao|uso))\b"
)
_SHUTDOWN = re.compile(
    r"\b(?:(?:at|during|in|on|pendant(?: 1)?|lors de|durante|en|na|a) )?(?:(?:the|a|l|la|un) )?"
    r"(?:shut ?downs?|turnarounds?|(?:grands? )?arrets?(?: technique|(?: de l)? usine| general)?"
    r"|paradas?(?: de planta| general| geral)?)\b"
)
# With these words, French and Spanish lists only say that the machine must be stopped.
_MACHINE_STOPPED = re.compile(r"(?:a l |en )?(?:arret|parada)")
_FLOATING = re.compile(
    r"\b(?:floating|flottante?|glissante?|counted from when it was last done"
    r"|a compter de la derniere realisation)\b"
)
_TIMES_PER = re.compile(
    r"(\d+) ?(?:(?:x|times?|fois|vez|veces|vezes) ?(?:/|per |par |por |an? |al |ao |a la |l )?"
    r"|/|per |par |por ) ?([a-z]+)"
)
_COUNT_AND_UNIT = re.compile(rf"({_NUMBER})? ?(k )?([a-z ]+)")
_EITHER = re.compile(r" (?:or|ou|o) |/|;")
_TWO_LIMITS = re.compile(r"(.+?)(?:, | ?\()([^()]+)\)?")
# Each of these is written more plainly before it is read.
_REWORDINGS = {
    re.compile(pattern): plain
    for pattern, plain in {
        rf"^(?:(?:weekly|hebdo|hebdomadaire) )?(?:on |le )?{_WEEKDAY}$": "weekly",
        r"^1 (jour|semaine|mois|an|annee) sur (\d+)$": r"\2 \1",
        r"^(\d+)(?:nd|rd|th) (week|month|year)$": r"\1 \2",
        # A code beside its word, as in "M - Mensuel".
        r"^([jhmtsadwq]) (\1[a-z]{2,}(?:ly|el|elle|ier|iere|aire))$": r"\2",
        r"^(([jhmtsadwq])[a-z]{2,}(?:ly|el|elle|ier|iere|aire)) \2$": r"\1",
    }.items()
}
_MONTHS_IN_YEAR, _DAYS_IN_WEEK = 12, 7
_DAYS_IN = {"day": 1, "week": 7, "month": 30, "year": 365}
# No plan looks further than a century, and no meter counts further than this. More is a slip.
_MOST_DAYS, _MOST_METER = 36_600, 1e9
# A longer cell is a sentence, and is not worth parsing.
_MOST_CHARACTERS = 200


@lru_cache(maxsize=4096)
def read_interval(wording: str) -> Interval | Unread:
    """Return the interval that a wording gives, or the reason why it gives none."""
    if len(wording) > _MOST_CHARACTERS:
        return Unread("unknown")
    text = _plain(wording)
    if _MACHINE_STOPPED.fullmatch(text) and not re.search(r"(?i)chaque|cada", wording):
        return Unread("ambiguous", ("shutdown",))
    text = re.sub(r"^(?:at|during) (?:the )?annual (?=shut)", "annual ", text)
    text, shutdown = _SHUTDOWN.subn(" ", text)
    text, floating = _FLOATING.subn(" ", text)
    text = " ".join(text.split())
    if not text:
        return Interval(shutdown=True) if shutdown else Unread("unknown")
    interval = _one_interval(text)
    if interval == Unread("unknown") and len(parts := _EITHER.split(text)) == 2:
        interval = _first_of_two(*(_one_interval(part.strip()) for part in parts))
    if interval == Unread("unknown") and (pair := _TWO_LIMITS.fullmatch(wording.strip())):
        first, second = (_one_interval(_plain(part)) for part in pair.groups())
        both = _first_of_two(first, second)
        interval = both if isinstance(both, Interval) else interval
    if isinstance(interval, Unread):
        return interval
    return replace(interval, floating=bool(floating), shutdown=bool(shutdown))


def names_weekdays(text: str) -> bool:
    """Return whether a text lists several days of the week, as "Monday, Friday" does."""
    return len(re.findall(rf"\b{_WEEKDAY}\b", bare(text).lower())) > 1


def names_unit(text: str) -> bool:
    """Return whether a text is only a unit of the calendar or of a meter, such as "months"."""
    word = _plain(text)
    return word in _TIME_UNITS or word in _METER_UNITS or bool(_COUNTED.fullmatch(word))


def _plain(wording: str) -> str:
    """Return the wording in lower case, with its numbers in figures and without empty words."""
    text = bare(wording).lower().replace("×", "x").replace("(s)", "s")
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", text)
    # A minus sign or a range stays, so that "3-6 months" is not read as a number.
    text = re.sub(r"(?<!\d)[.,](?!\d)|[.,](?!\d)|-(?!\s*\d)|[()\[\]_'’*]", " ", text)
    text = re.sub(r"\b(?:every|toutes les)\s1\sh\b", "1 hour", text)
    text = _FILLERS.sub(" ", " ".join(text.split()))
    words = text.split()
    if len(words) > 1:
        words = [_NUMBER_WORDS.get(word, word) for word in words]
    text = " ".join(words).replace("2 x yearly", "2 x year") if "twice" in text else " ".join(words)
    for pattern, plain in _REWORDINGS.items():
        text = pattern.sub(plain, text)
    return text


def _first_of_two(first: Interval | Unread, second: Interval | Unread) -> Interval | Unread:
    """Return "whichever comes first" of an interval by the calendar and one by a meter."""
    if isinstance(first, Unread) or isinstance(second, Unread):
        return Unread("zero" if Unread("zero") in (first, second) else "unknown")
    time, meter = first.time or second.time, first.meter or second.meter
    return Interval(time, meter) if time and meter else Unread("ambiguous")


def _one_interval(text: str) -> Interval | Unread:
    for pattern, unread in _DOUBTFUL.items():
        if pattern.fullmatch(text):
            return unread
    if re.fullmatch(_NUMBER, text):
        return Unread("no-unit" if text.strip("0.,") else "zero")
    if (match := _TIMES_PER.fullmatch(text)) and (period := _period(match[2])):
        # "3 x monthly" is every three months to some, and three times a month to others.
        if match[2] not in _TIME_UNITS and " x " in text and int(match[1]) > 1:
            return Unread("ambiguous")
        return _times_per(int(match[1]), *period)
    match = _COUNT_AND_UNIT.fullmatch(re.sub(r"^(?:per|par|por) ", "", text))
    if match is None:
        return Unread("unknown")
    figures, thousands, word = match.groups()
    if word in _METER_UNITS or _COUNTED.fullmatch(word):
        count = _number(figures) * (1000 if thousands else 1) if figures else None
        if count is None or not count <= _MOST_METER:
            return Unread("unknown")
        return Interval(meter=(count, _METER_UNITS.get(word, word))) if count else Unread("zero")
    period = _period("trimestre" if word == "t" and figures in (None, "1") else word)
    if period is None or thousands:
        return Unread("unknown")
    return _by_calendar((_number(figures) if figures else 1) * period[0], period[1])


def _period(word: str) -> tuple[int, str] | None:
    """Return (count, unit) for a unit of the calendar or its adjective, or else None."""
    adjective = re.sub(r"(?:le)?ment$|mente$|s$", "", word)
    meaning = _TIME_UNITS.get(word) or next(
        (meaning for pattern, meaning in _ADJECTIVES.items() if pattern.fullmatch(adjective)), None
    )
    if meaning is None:
        return None
    count, unit = meaning.split()
    return int(count), unit


def _number(figures: str) -> float:
    """Return a number, or NaN. A mark before three figures parts the thousands."""
    if re.fullmatch(r"[1-9]\d{0,2}(?:[.,]\d{3})+", figures):
        return float(re.sub(r"[.,]", "", figures))
    return float(figures.replace(",", ".") if re.fullmatch(r"\d+([.,]\d+)?", figures) else "nan")


def _times_per(times: int, count: int, unit: str) -> Interval | Unread:
    """Return the interval of work that is done several `times` in `count` units."""
    if not times:
        return Unread("zero")
    if (times, count, unit) in ((52, 1, "year"), (26, 1, "year"), (365, 1, "year")):
        return _by_calendar(*{52: (1, "week"), 26: (2, "week"), 365: (1, "day")}[times])
    return _by_calendar(count / times, unit)


def _by_calendar(count: float, unit: str) -> Interval | Unread:
    """Return the interval in whole units, with 12 months as a year and 7 days as a week."""
    days = count * _DAYS_IN[unit]
    if not 0 < days <= _MOST_DAYS:
        return Unread("zero" if days == 0 else "too-long" if days > 0 else "unknown")
    small, large, ratio = ("day", "week", _DAYS_IN_WEEK)
    if unit in ("month", "year"):
        small, large, ratio = ("month", "year", _MONTHS_IN_YEAR)
    steps = round(count * (ratio if unit == large else 1), 6)
    if steps != int(steps) or not steps:
        return Unread("uneven", (f"{max(int(days), 1)} days",))
    whole = int(steps)
    return Interval(time=(whole, small) if whole % ratio else (whole // ratio, large))
