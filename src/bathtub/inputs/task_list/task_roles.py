"""The schema of a task list: which column holds the task, the machine, the frequency and so on."""

import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from importlib.resources import files

from bathtub.inputs.task_list.frequency_cells import meter_unit_in
from bathtub.inputs.task_list.task_cells import activity, names_activity, requirement
from bathtub.roles.assigned import assign
from bathtub.roles.engine import Reading, best_reading
from bathtub.roles.header_scores import NO_EVIDENCE
from bathtub.roles.schema import NEVER, Check, Role, Schema, needed
from bathtub.tables.cells.intervals import names_unit, names_weekdays
from bathtub.tables.cells.text import words
from bathtub.tables.column_profile import Profile
from bathtub.tables.frequency_columns import is_wording, names_frequency, tick_columns
from bathtub.tables.header_words import is_known
from bathtub.tables.table import Table

ROLES = (
    "task",
    "frequency",
    "frequency_unit",
    "asset",
    "component",
    "duration",
    "trade",
    "code",
    "active",
    "required",
    "last_done",
    "next_due",
    "meter",
)

# The points below are judgements, against the 7 points of a plain header.
_OTHER_WORD = 0.3
# Cells that read as frequencies outweigh any header, and ticks outweigh a count with no unit.
_WORDINGS, _TICKS, _COUNTS, _UNIT_COLUMNS, _UNREAD_WORDINGS = 9.0, 8.0, 7.0, 5.0, 4.0
# A column of long texts with no known header is taken as the task only for want of any other.
_UNNAMED_TASK = -2.0
# A title serves better as a task's name than a whole procedure does.
_PROCEDURE_WORDS, _PROCEDURE_COST = 40, 3.0
# People know a machine by its name, so a column of names beats one of codes.
_CODE_COST = 1.0
# A task seldom takes more than a day, and a meter's interval is seldom less.
_LEAST_METER_HOURS = 24
# A header with these points has a word for a duration, beyond "hours".
_NAMED_DURATION = 8 - NO_EVIDENCE
# An interval on a meter is a round figure, and a reading of that meter is not.
_ROUND_FIGURE, _LEAST_ROUND_SHARE = r"^[\d ]*0(?:[.,]0+)?$", 0.9
_CODE_WORDS = frozenset(("id", "code", "codigo", "no", "n", "num", "number", "numero", "ref"))
# These columns say how early or late the work may be, or when it was done, and not how often.
_NO_INTERVAL = re.compile(
    r"toler|horizon|lead|delay|alert|warning|marge|last|next|since|remain"
    r"|current|reading|actuel|releve|dernier|prochain|ultim|proxim"
)
_CREW_WORD = re.compile(
    r"crews?|manpower|manning|headcount|men|people|persons?|personnel|staff|workers|technicians"
    r"|techs|fitters|operators|effectifs?|personnes?|pers|hommes|agents|intervenants?|executants?"
    r"|techniciens?|operateurs?|personas|operarios|tecnicos|cuadrilla|pessoas|efetivo|executantes"
)
_CREW_HEADER = re.compile(r"team size|taille (?:de l )?equipe")
# A judgement: a larger number under such a header is a badge's number, or a cost.
_LARGEST_CREW = 30


@cache
def _header_words() -> Mapping[str, Mapping[str, re.Pattern[str]]]:
    """Return, by role, the pattern of the words under each rating and under "never"."""
    text = (files(__package__) / "task_headers.toml").read_text("utf-8")
    return {
        role: {
            key: re.compile("|".join(spelled.replace("*", r"\w*").split()))
            for key, spelled in ratings.items()
        }
        for role, ratings in tomllib.loads(text).items()
    }


@lru_cache(maxsize=4096)
def header_points(role: str, header: str) -> float:
    """Return what a header says for a role: above zero if it names the role, and else `NEVER`."""
    patterns, header_words = _header_words()[role], words(header)
    if any(map(patterns["never"].fullmatch, header_words)):
        return NEVER
    ratings = [
        float(rating)
        for rating, pattern in patterns.items()
        if rating != "never" and any(map(pattern.fullmatch, header_words))
    ]
    return max(ratings, default=NEVER) - NO_EVIDENCE - _OTHER_WORD * (len(header_words) - 1)


def is_header(text: str) -> bool:
    """Return whether a text reads as a header of a task list."""
    named = any(header_points(role, text) > NO_EVIDENCE for role in _header_words())
    is_short = len(words(text)) <= 3
    return is_known(text) or (is_short and (named or names_frequency(text) or is_wording(text)))


def merit(table: Table) -> float:
    """Return how much a sheet looks like a task list."""
    return best_reading(table, task_schema(table), {}).score


def stated_reading(table: Table, schema: Schema, chosen: Mapping[str, str]) -> Reading:
    """Return the best reading with the `chosen` columns.

    Of several columns of durations, all but the likeliest stay free for another role: on rows that
    lack a cell, a duration stands in the column before its own.
    """
    durations = assign(table, {"duration": chosen.get("duration", "")}, ["duration"])
    columns = durations.columns.get("duration", ())
    if len(columns) < 2 or durations.subtracted:
        return best_reading(table, schema, chosen)
    likeliest = max(columns, key=lambda column: header_points("duration", column.header))
    reading = best_reading(table, schema, {**chosen, "duration": likeliest.header})
    return replace(reading, columns={**reading.columns, "duration": tuple(dict.fromkeys(columns))})


def unread_intervals(table: Table, reading: Reading) -> list[Profile]:
    """Return the columns with no role that may also say how often the tasks are done."""
    return [
        column
        for column in reading.unread(table)
        if _may_give_interval(column) and not column.is_date and not column.is_answer
        if column.share_that(names_weekdays) > 0
        or (_is_count(column) and (meter_unit_in(column.header) or _is_long_in_hours(column)))
    ]


def crew_columns(table: Table, reading: Reading) -> list[Profile]:
    """Return the columns that seem to say how many people do each task, if that is ever several."""
    durations = {column.index for column in reading.columns.get("duration", ())}

    def names_crew(header: str) -> bool:
        names = words(header)
        return any(map(_CREW_WORD.fullmatch, names)) or bool(_CREW_HEADER.search(" ".join(names)))

    def crew_size(cell: str) -> int:
        number = re.match(r"(\d{1,2})(?:[.,]\d+)?(?:\s*[^\W\d]|$)", cell)
        return int(number[1]) if number and int(number[1]) <= _LARGEST_CREW else 0

    return [
        column
        for column in table.profiles[: len(table.typed_headers)]
        if column.index not in durations and names_crew(column.header)
        if (sizes := [crew_size(cell) for cell in column.cells.drop_nulls()])
        if max(sizes) > 1 and sum(map(bool, sizes)) > len(sizes) / 2
    ]


def task_schema(table: Table) -> Schema:
    """Return the roles and checks for this table."""
    columns = table.profiles[: len(table.typed_headers)]
    groups = _frequency_groups(columns)
    frequency_points = {group[0]: points for points, group in reversed(groups)}
    others = {group[0]: group[1:] for _, group in reversed(groups)}
    units = [unit for column in columns if _is_count(column) and (unit := _unit_of(column, table))]

    def role(name: str, points: Callable[[Profile], float], **more: object) -> Role:
        def typed_only(column: Profile) -> float:
            return NEVER if table.is_source(column) else points(column)

        return Role(name, typed_only, **more)  # type: ignore[arg-type]

    roles = [
        role(
            "frequency",
            lambda column: frequency_points.get(column, NEVER),
            asked=True,
            companions=lambda first, free: [c for c in others.get(first, ()) if c in free],
        ),
        role(
            "frequency_unit",
            lambda column: _COUNTS if column in units[:1] else NEVER,
            companions=lambda _, free: [column for column in units if column in free],
        ),
        role(
            "task",
            _task_points,
            asked=True,
            named=lambda column: header_points("task", column.header) > 0,
            companions=_none,
        ),
        role("asset", partial(_name_points, "asset"), asked=True, companions=_none),
        role("component", partial(_name_points, "component"), asked=True),
        role("duration", partial(_points_if, "duration", _is_duration), asked=True),
        role("required", _required_points, companions=_other_required),
    ]
    roles += [role(name, partial(_points_if, name, test)) for name, test in _CELL_TESTS.items()]
    return Schema(roles, [Check(("task",), needed)])


def _none(_: Profile, __: Sequence[Profile]) -> Sequence[Profile]:
    """Propose no further column. The owner can still join several with +."""
    return ()


def _points_if(role: str, fits: Callable[[Profile], bool], column: Profile) -> float:
    points = header_points(role, column.header) if column.leaf else NEVER
    return points if points > 0 and len(column.values) and fits(column) else NEVER


def _name_points(role: str, column: Profile) -> float:
    """Return a column's points as the machine or the component."""

    def fits(column: Profile) -> bool:
        numbers_rows = column.is_bare_number and (column.counts_up or role == "component")
        return not (numbers_rows or column.is_answer or column.share_that(is_wording) > 0.5)

    is_code = bool(_CODE_WORDS & set(words(column.header)))
    points = _points_if(role, fits, column)
    # "Unit" heads units of measure far more often than machines.
    if (
        words(column.header) == ("unit",)
        and column.words < 1.5
        and not column.share(r"[^\W\d].*\d")
    ):
        return NEVER
    return points - _CODE_COST * is_code


def _task_points(column: Profile) -> float:
    if not len(column.values) or not column.is_wordy or column.is_answer:
        return NEVER
    # Words in the cells settle a tie between headers, since a task is a phrase.
    edge = min(column.words, 5) / 5 - _PROCEDURE_COST * (column.words > _PROCEDURE_WORDS)
    points = header_points("task", column.header) if column.leaf else NEVER
    if points > 0:
        # "Instruction 1" is one step of a task.
        return points + edge + column.filled - 1 - _PROCEDURE_COST * column.leaf[-1].isdigit()
    is_phrase = column.words >= 2 and column.filled >= 0.5 and not column.is_date
    return _UNNAMED_TASK + edge if is_phrase else NEVER


def _is_duration(column: Profile) -> bool:
    return column.is_duration and not (_is_long_in_hours(column) or meter_unit_in(column.header))


def _is_long_in_hours(column: Profile) -> bool:
    """Return whether a column of hours holds the intervals of a meter, and not durations."""
    is_hours = column.unit == "h" and header_points("duration", column.header) < _NAMED_DURATION
    return is_hours and (column.numbers > _LEAST_METER_HOURS).sum() > len(column.values) / 2


def _required_points(column: Profile) -> float:
    def says_why(column: Profile) -> bool:
        return any(requirement(column.header, text) for text in column.values.unique())

    return _points_if("required", says_why, column)


def _other_required(_: Profile, free: Sequence[Profile]) -> Sequence[Profile]:
    return [column for column in free if _required_points(column) > 0]


def _says_active(column: Profile) -> bool:
    # A 0 or a "no" under "Status" does not say that the task is out of use.
    if column.is_answer or column.is_bare_number:
        return column.is_answer and any(map(names_activity, words(column.leaf)))
    return column.share_that(lambda text: activity("", text) is not None) > 0.9


_CELL_TESTS: dict[str, Callable[[Profile], bool]] = {
    "trade": lambda column: column.is_wordy and not column.is_answer,
    # Row numbers change whenever a task is inserted, so they are no code.
    "code": lambda column: not column.counts_up and column.distinct > len(column.values) / 2,
    "active": _says_active,
    "last_done": lambda column: column.is_date,
    "next_due": lambda column: column.is_date,
    "meter": lambda column: column.is_wordy and not column.is_answer,
}


def _is_count(column: Profile) -> bool:
    return bool(len(column.values)) and column.is_bare_number


def _may_give_interval(column: Profile) -> bool:
    return bool(len(column.values)) and not _NO_INTERVAL.search(" ".join(words(column.header)))


def _holds_units(column: Profile) -> bool:
    """Return whether the cells that hold words are units, such as "months" or "Weekly"."""
    if not _may_give_interval(column):
        return False
    worded = column.share(r"[^\W\d]")
    return worded > 0 and column.share_that(_is_unit_word) >= 0.8 * worded


def _is_unit_word(text: str) -> bool:
    return names_unit(text) or (text.isalpha() and is_wording(text))


def _unit_of(count: Profile, table: Table) -> Profile | None:
    """Return the column that gives the unit of a column of intervals, or None."""
    return _unit_among(count, table.profiles[: len(table.typed_headers)])


def _unit_among(count: Profile, columns: Sequence[Profile]) -> Profile | None:
    """Return the nearest column of units: on the right of the counts, or else just before them."""
    if not _may_give_interval(count) or count.counts_up or count.unit:
        return None
    is_named = names_frequency(count.header)
    if not is_named and header_points("duration", count.header) > 0:
        return None
    for step in (1, 2, -1, 3) if is_named else (1,):
        if not 0 <= count.index + step < len(columns):
            continue
        unit, between = columns[count.index + step], columns[count.index + 1 : count.index + step]
        if _holds_units(unit) and not any(map(_is_count, filter(_may_give_interval, between))):
            # "Weekly" beside a number is its unit only if the number is called an interval.
            return unit if is_named or unit.share_that(names_unit) > 0 else None
    return None


def _frequency_groups(columns: Sequence[Profile]) -> list[tuple[float, list[Profile]]]:
    """Return each set of columns that could give the frequencies, with its points, best first."""
    usable = [column for column in columns if _may_give_interval(column)]
    unit_by_count = {column: _unit_among(column, columns) for column in usable if _is_count(column)}
    counts = [
        column for column, unit in unit_by_count.items() if unit or names_frequency(column.header)
    ]
    groups = [(_TICKS, tick_columns(columns))]
    worded = []
    for column in usable:
        if column in unit_by_count or column in unit_by_count.values():
            continue
        share, is_named = column.share_that(is_wording), names_frequency(column.header)
        if is_named and share >= 0.5:
            worded.append(column)
        elif share >= 0.5 and header_points("duration", column.header) < 0:
            # Single letters with no header to say so are as often priorities or units.
            is_letters = column.share(r"^.$") > 0.5
            if not is_letters:
                groups.append((_UNREAD_WORDINGS + 2 * share, [column]))
        elif is_named and not column.is_date:
            groups.append((_UNREAD_WORDINGS, [column]))
    # A count with no unit beside frequencies in words restates them, in days or times a year.
    with_unit = [column for column in counts if unit_by_count[column] or column.unit]
    groups += [(_WORDINGS + column.filled, [column]) for column in worded]
    if len(worded) > 1:
        groups.append((_WORDINGS + 1.5, worded))
    groups.append((_COUNTS, counts if not with_unit else with_unit + _by_meter(counts, with_unit)))
    by_unit = [
        column
        for column in unit_by_count
        if len(column.leaf) > 1 and names_unit(column.leaf) and not column.counts_up
        if column.unit != "h" or _is_long_in_hours(column)
    ]
    # One such column alone is more often the month or the year of a row.
    groups.append((_UNIT_COLUMNS, by_unit if len(by_unit) > 1 else []))
    meters = [
        column
        for column in unit_by_count
        if meter_unit_in(column.header) and column.share(_ROUND_FIGURE) >= _LEAST_ROUND_SHARE
    ]
    groups = [
        (points, sorted({*group, *meters}, key=lambda column: column.index))
        for points, group in (*groups, (_UNREAD_WORDINGS, meters))
        if group
    ]
    return sorted(groups, key=lambda group: -group[0])


def _by_meter(counts: Sequence[Profile], taken: Sequence[Profile]) -> list[Profile]:
    """Return the other columns of counts whose header names a unit, such as "Interval (km)"."""
    return [c for c in counts if c not in taken and any(map(names_unit, words(c.header)))]
