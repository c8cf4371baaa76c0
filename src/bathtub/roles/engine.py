"""The search for the best reading of a table under a schema, and for those that come close."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from bathtub.core.as_read import AsRead
from bathtub.core.questions import Question
from bathtub.roles.assigned import Assigned, assign
from bathtub.roles.schema import CLOSE, NEVER, Role, Schema
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

# Limits that keep the search quick: the partial readings carried from one role to the next, and the
# columns tried for each role.
_BEAM = 48
_MOST_CANDIDATES = 8
# More answers than this make a question hard to read.
_MOST_RIVALS = 3
# No check gives back more than this, so a column or a reading that is further behind is dropped.
_RECOVERABLE = 16.0
# A small edge for columns on the left settles ties, the same way on every run.
_LEFT_FIRST = 1e-6

_Columns = tuple[Profile | None, ...]
_Partial = tuple[float, _Columns]
"""A score, and the column (or None) of each role decided so far, in the schema's order."""


@dataclass(frozen=True, slots=True, eq=False)
class Reading(Assigned):
    """The columns of each role that has any, the first being the one that was scored.

    `rivals` lists, for each role worth a question, the other columns of close readings, the best
    first, with None for "no column". `chosen` holds the roles that the user decided, and
    `guessed` those that no header named.
    """

    score: float
    rivals: Mapping[str, tuple[Profile | None, ...]]
    chosen: frozenset[str]
    guessed: tuple[str, ...]

    def as_read(self, table: Table, questions: tuple[Question, ...]) -> AsRead:
        columns = {role: self.header(role) for role in self.columns}
        unread = tuple(column.header for column in self.unread(table))
        return AsRead(table.source, len(table), columns, unread, questions)


def best_reading(table: Table, schema: Schema, chosen: Mapping[str, str]) -> Reading:
    """Return the reading of a table that scores highest under a schema.

    `chosen` maps a role to the header that the user gave it, or to "" for no column. The reading
    also names each role's rivals, which are its columns in readings that score nearly as high, and
    the roles that were guessed from their cells because no header names them.
    """
    assigned = _assigned(table, schema, chosen)
    stated_columns = {role: assigned.columns.get(role, ()) for role in chosen}
    ranked = _search(table, schema, stated_columns)
    score, best = ranked[0]
    used = {*best, *(column for columns in stated_columns.values() for column in columns)}
    columns: dict[str, tuple[Profile, ...]] = {}
    rivals = {}
    for position, (role, column) in enumerate(zip(schema.roles, best, strict=True)):
        if role.name in stated_columns:
            if stated_columns[role.name]:
                columns[role.name] = stated_columns[role.name]
            continue
        if column is not None:
            # A role may take further columns, as the cost takes those of parts and of labour.
            unused = [other for other in table.profiles if other not in used]
            companions = role.companions(column, unused) if role.companions else ()
            columns[role.name] = (column, *companions)
            used.update(companions)
        close = (other[position] for points, other in ranked if points >= score - CLOSE)
        others = [
            rival for rival in dict.fromkeys(close) if rival not in columns.get(role.name, (None,))
        ]
        if role.asked and others:
            rivals[role.name] = tuple(others[:_MOST_RIVALS])
    inferred = (
        role for role in schema.roles if role.name in columns.keys() - stated_columns.keys()
    )
    guessed = tuple(role.name for role in inferred if not role.named(columns[role.name][0]))
    stated = frozenset(stated_columns)
    return Reading(columns, score, rivals, stated, guessed, subtracted=assigned.subtracted)


def _assigned(table: Table, schema: Schema, chosen: Mapping[str, str]) -> Assigned:
    """Return the columns that the user chose. Refuse a role that the schema does not have."""
    names = tuple(role.name for role in schema.roles)
    for name in chosen.keys() - names:
        raise table.refusal("bad-choice", option="--column", value=name, choices=names)
    return assign(table, chosen, [role.name for role in schema.roles if role.companions])


def _search(
    table: Table, schema: Schema, stated_columns: Mapping[str, tuple[Profile, ...]]
) -> list[_Partial]:
    """Return whole readings, the best first, by a beam search that decides one role at a time."""
    place = {role.name: position for position, role in enumerate(schema.roles)}
    taken = {column for columns in stated_columns.values() for column in columns}
    free = [column for column in table.profiles if column not in taken]
    asked = [position for position, role in enumerate(schema.roles) if role.asked]
    beam: list[_Partial] = [(0.0, ())]
    for position, role in enumerate(schema.roles):
        # A check is scored as soon as the last of its roles is decided.
        checks_due = [
            (cache(check.points), places)
            for check in schema.checks
            if max(places := [place[name] for name in check.roles]) == position
        ]
        if role.name in stated_columns:
            options: Sequence[tuple[float, Profile | None]] = [
                (0.0, stated_columns[role.name][0] if stated_columns[role.name] else None)
            ]
        else:
            options = [(0.0, None), *_candidates(role, free)]
        grown = []
        for score, columns in beam:
            for points, column in options:
                if column is None or role.name in stated_columns or column not in columns:
                    longer = (*columns, column)
                    for check, places in checks_due:
                        # The penalty is capped, so that a column that the user chose survives.
                        points += max(check(*[longer[slot] for slot in places]), -2 * _RECOVERABLE)
                    grown.append((score + points, longer))
        beam = _pruned(grown, [earlier for earlier in asked if earlier <= position])
    return beam


def _candidates(role: Role, columns: Sequence[Profile]) -> list[tuple[float, Profile]]:
    """Return the best few columns for a role, as pairs of (points, column)."""
    scored = [
        (role.points(column) - _LEFT_FIRST * (column.index + 1), column) for column in columns
    ]
    scored = sorted((pair for pair in scored if pair[0] > NEVER), key=lambda pair: -pair[0])
    return scored[:_MOST_CANDIDATES]


def _pruned(partials: list[_Partial], asked: Sequence[int]) -> list[_Partial]:
    """Return the partial readings that are worth carrying on, the best first.

    These are the best few, and the best for each column of each role that may become a question.
    `asked` holds the positions of those roles.
    """
    partials.sort(key=lambda partial: -partial[0])
    least = partials[0][0] - _RECOVERABLE
    survivors: list[_Partial] = []
    covered: set[tuple[int, Profile | None]] = set()
    for partial in partials:
        if partial[0] < least:
            break
        choices = {(position, partial[1][position]) for position in asked}
        if len(survivors) < _BEAM or not choices <= covered:
            survivors.append(partial)
            covered |= choices
    return survivors
