"""From the cells of a task list to the wordings of its frequencies, and what each one means."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from bathtub.core.findings import Refusal
from bathtub.decisions.present.listed_task import FrequencyWording
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.decisions.schedule.recurrence_words import parse_recurrence, recurrence_or_reason
from bathtub.tables.cells.durations import unit_in_header
from bathtub.tables.cells.intervals import Unread, names_unit, read_interval
from bathtub.tables.cells.numbers import is_filled
from bathtub.tables.cells.text import bare, words, yes_or_no
from bathtub.tables.column_profile import Profile
from bathtub.tables.frequency_columns import is_wording, names_frequency

NO_FREQUENCY = "none"
"""The meaning by which the owner says that a wording gives no fixed frequency."""

_EMPTY_BOXES = frozenset("☐□▢◻⬜")
_CHECK_MARKS, _CROSSES = frozenset("✓✔√☑✅"), frozenset("✗✘✕✖×❌☒")
_BARE_NUMBER = (Unread("no-unit"), Unread("zero"))
_TIMES_PER_UNIT = re.compile(r"(?:/|\bper |\bpar |\bpor |\bal |\b(?:times|fois|veces) a )\s*(\w+)")
_RUNNING_HOURS = re.compile(
    r"\b(?:(?:run|running|operating|engine|meter) (?:hours|hrs)|(?:heures|horas) (?:de )?"
    r"(?:marche|fonctionnement|compteur|moteur|operacion|operacao|funcionami?ento|uso))\b"
)
# One unit of each kind, spelled so that `read_interval` cannot mistake it.
_UNIT_NAMES = {"h": "h", "d": "days", "w": "weeks", "mo": "months", "y": "years"}


def wordings_by_row(
    columns: Sequence[Profile], unit_columns: Sequence[Profile], stated_unit: str | None
) -> list[tuple[str, ...]]:
    """Return the wordings of each row: one for each column of frequencies that it fills.

    A count is joined to its unit, and a tick gives the header of its column.
    """
    units = _paired_units(columns, unit_columns)
    by_column = []
    marks = {mark[0] for column in columns for mark in column.cells.drop_nulls().unique()}
    # A cross is a tick, except in a list that also has check marks.
    no_ticks = _EMPTY_BOXES | (_CROSSES if marks & _CHECK_MARKS else frozenset())
    for column in columns:
        unit_cells = _filled_cells(units[column]) if column in units else [None] * len(column.cells)
        header_unit = _unit_in(column)
        # Beside other columns, a stated unit is for the column whose header names none.
        unit = (stated_unit or header_unit) if len(columns) == 1 else (header_unit or stated_unit)
        is_ticked = is_wording(column.leaf) and not names_frequency(column.leaf)
        pairs = list(zip(_filled_cells(column), unit_cells, strict=True))
        wording_of = {
            (cell, unit_cell): _tick_wording(column, cell, unit, no_ticks)
            if is_ticked and not unit_cell
            else _wording(cell, unit_cell, unit)
            for cell, unit_cell in set(pairs)
        }
        by_column.append([wording_of[pair] for pair in pairs])
    return [tuple(dict.fromkeys(filter(None, row))) for row in zip(*by_column, strict=True)]


def _filled_cells(column: Profile) -> list[str | None]:
    cells = zip(column.cells, is_filled(column.cells), strict=True)
    # A lone X is a tick here, and never a placeholder.
    return [" ".join(cell.split()) if full or cell in ("x", "X") else None for cell, full in cells]


def _paired_units(columns: Sequence[Profile], units: Sequence[Profile]) -> dict[Profile, Profile]:
    """Return the column of units of each column of counts: in order, or else the nearest."""
    if len(columns) == len(units):
        return dict(zip(columns, units, strict=True))
    return {
        min(columns, key=lambda c: (c.index > unit.index, abs(c.index - unit.index))): unit
        for unit in units
    }


def _unit_in(column: Profile) -> str | None:
    """Return the words that a header puts after each number: "days", "km" or "per year"."""
    header = bare(column.header).lower().replace("_", " ") if column.leaf else ""
    per = _TIMES_PER_UNIT.search(header)
    if per and names_unit(per[1]):
        # "Days/months" offers two units, and does not count days in each month.
        has_two_units = any(map(names_unit, words(header[: per.start()])[-1:]))
        return None if has_two_units else f"per {per[1]}"
    if by_meter := meter_unit_in(column.header):
        return by_meter
    named = [word for word in words(column.header) if len(word) > 1 and names_unit(word)]
    if len(named) == 1 and (column.leaf and named[0] != "an"):
        return named[0]
    return None if named or len(header) == 1 else _UNIT_NAMES.get(unit_in_header(header) or "")


def meter_unit_in(header: str) -> str | None:
    """Return "h" for a header such as "Running hours", "km" or "mi" for a distance, or None."""
    text = " ".join(words(header))
    if _RUNNING_HOURS.search(text):
        return "h"
    return "km" if re.search(r"\bkms?\b", text) else "mi" if "miles" in words(header) else None


def _is_number(cell: str) -> bool:
    return read_interval(cell) in _BARE_NUMBER and not re.search(r"[^\W\d]", cell)


def _wording(cell: str | None, unit_cell: str | None, unit: str | None) -> str | None:
    if unit_cell and _is_number(unit_cell):
        unit_cell = None  # The row is shifted, and `stray_numbers` names it.
    if cell is None:
        # "Weekly" needs no count, but "hours" does.
        return unit_cell if unit_cell and not names_unit(unit_cell) else None
    if not _is_number(cell):
        return cell
    return " ".join(filter(None, (re.sub(r"[.,]0$", "", cell), unit_cell or unit)))


def _tick_wording(
    column: Profile, cell: str | None, unit: str | None, no_ticks: Collection[str]
) -> str | None:
    """Return the wording of a cell in a column that is headed by a frequency or by a unit."""
    if not cell or cell[0] in no_ticks or yes_or_no(cell) is False:
        return None
    if _is_number(cell) and unit and len(column.leaf) > 1 and names_unit(column.leaf):
        return _wording(cell, None, unit)
    if re.search(r"\d", cell) and not yes_or_no(cell):
        # A 2 under "Weekly" may be twice a week, every two weeks, or two minutes.
        return cell if is_wording(cell) else f"{column.leaf}: {cell}"
    return column.leaf


def stray_numbers(unit_column: Profile) -> list[bool]:
    """Return, for each row, whether its cell of units holds a number, as a shifted row does."""
    return [bool(cell) and _is_number(cell) for cell in unit_column.cells]


def wording_key(wording: str) -> str:
    """Return a key under which the spellings of one wording compare equal."""
    return " ".join(bare(wording).casefold().split())


def meanings_of(
    rows_by_wording: Mapping[str, Sequence[int]], stated: Mapping[str, str]
) -> dict[str, FrequencyWording]:
    """Return what each wording means: as the owner states, or else as its words say."""
    stated_by_key = {wording_key(text): _stated(text, meaning) for text, meaning in stated.items()}
    by_letter = _letter_meanings({wording_key(text) for text in rows_by_wording})
    meanings = {}
    for text, rows in rows_by_wording.items():
        key, rows = wording_key(text), tuple(rows)
        if key in stated_by_key:
            meanings[text] = FrequencyWording(text, rows, stated_by_key[key], "stated")
        elif key in by_letter:
            meanings[text] = FrequencyWording(
                text, rows, parse_recurrence(by_letter[key]), "letter"
            )
        elif isinstance(recurrence := recurrence_or_reason(text), Recurrence):
            meanings[text] = FrequencyWording(text, rows, recurrence, "read")
        else:
            meanings[text] = FrequencyWording(text, rows, None, recurrence.why, recurrence.meanings)
    return meanings


def _stated(wording: str, meaning: str) -> Recurrence | None:
    """Return the recurrence that the owner gives to a wording. Refuse one that is unclear."""
    if meaning.strip().lower() == NO_FREQUENCY:
        return None
    recurrence = recurrence_or_reason(meaning)
    if isinstance(recurrence, Unread):
        raise Refusal("bad-frequency-meaning", wording=wording, value=meaning, why=recurrence.why)
    return recurrence


def letters_in(columns: Sequence[Profile]) -> list[str]:
    """Return the headers that are single letters. An empty column still shows their language."""
    return [column.leaf for column in columns if len(column.leaf) == 1]


def _letter_meanings(keys: Collection[str]) -> dict[str, str]:
    """Return the meaning of H, S and Q where the other letters of the list leave only one."""
    letters = {key for key in keys if len(key) == 1 and key.isalpha()}
    if letters <= set("jhmtsa") and "h" in letters and (letters & set("jt") or len(letters) > 2):
        # Beside H, which is the week, S can only be the half-year. With no H, it may be the week.
        return {"h": "weekly", "s": "half-yearly"}
    if letters <= set("qhmtsa") and {"h", "t"} <= letters:
        return {"q": "daily", "h": "weekly", "s": "half-yearly"}
    if letters <= set("dwmqhsay") and letters & set("wy"):
        # In English, H may be hourly and S a shift, unless they stand in the usual row of letters.
        is_grid = {"m", "q"} <= letters and not {"h", "s"} <= letters
        return {"q": "quarterly"} | (dict.fromkeys("hs", "half-yearly") if is_grid else {})
    return {}


def first_of(recurrences: Sequence[Recurrence]) -> Recurrence | None:
    """Return "whichever comes first" of several recurrences, or None if their meters differ."""
    by_time = [recurrence.every for recurrence in recurrences if recurrence.every]
    by_meter = [recurrence for recurrence in recurrences if recurrence.meter_interval]
    if len({recurrence.meter_unit for recurrence in by_meter}) > 1:
        return None
    return replace(
        min(by_meter, key=lambda other: other.meter_interval or 0, default=Recurrence()),
        every=min(by_time, key=lambda every: every.days, default=None),
        floating=any(recurrence.floating for recurrence in recurrences),
        shutdown=any(recurrence.shutdown for recurrence in recurrences),
    )
