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

_BEAM = 48
_MOST_CANDIDATES = 8
_MOST_RIVALS = 3
# No check gives back more than this, so a column or a reading that is further behind is dropped.
_RECOVERABLE = 16.0
# A small edge for columns on the left settles ties, the same way on every run.
_LEFT_FIRST = 1e-6

_Columns = tuple[Profile | None, ...]
_Partial = tuple[float, _Columns]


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
    """`chosen` maps a role to the header that the user gave it, or to "" for none."""
    assigned = _assigned(table, schema, chosen)
    given = {role: assigned.columns.get(role, ()) for role in chosen}
    ranked = _search(table, schema, given)
    score, best = ranked[0]
    used = {*best, *(column for columns in given.values() for column in columns)}
    columns: dict[str, tuple[Profile, ...]] = {}
    rivals = {}
    for at, (role, column) in enumerate(zip(schema.roles, best, strict=True)):
        if role.name in given:
            if given[role.name]:
                columns[role.name] = given[role.name]
            continue
        if column is not None:
            unread = [other for other in table.profiles if other not in used]
            more = role.companions(column, unread) if role.companions else ()
            columns[role.name] = (column, *more)
            used.update(more)
        close = (other[at] for points, other in ranked if points >= score - CLOSE)
        others = [c for c in dict.fromkeys(close) if c not in columns.get(role.name, (None,))]
        if role.asked and others:
            rivals[role.name] = tuple(others[:_MOST_RIVALS])
    inferred = (role for role in schema.roles if role.name in columns.keys() - given.keys())
    guessed = tuple(role.name for role in inferred if not role.named(columns[role.name][0]))
    stated = frozenset(given)
    return Reading(columns, score, rivals, stated, guessed, subtracted=assigned.subtracted)


def _assigned(table: Table, schema: Schema, chosen: Mapping[str, str]) -> Assigned:
    names = tuple(role.name for role in schema.roles)
    for name in chosen.keys() - names:
        raise table.refusal("bad-choice", option="--column", value=name, choices=names)
    return assign(table, chosen, [role.name for role in schema.roles if role.companions])


def _search(
    table: Table, schema: Schema, given: Mapping[str, tuple[Profile, ...]]
) -> list[_Partial]:
    """Whole readings, the best first, by a beam search that decides one role at a time."""
    place = {role.name: at for at, role in enumerate(schema.roles)}
    taken = {column for columns in given.values() for column in columns}
    free = [column for column in table.profiles if column not in taken]
    asked = [at for at, role in enumerate(schema.roles) if role.asked]
    beam: list[_Partial] = [(0.0, ())]
    for at, role in enumerate(schema.roles):
        due = [
            (cache(check.points), places)
            for check in schema.checks
            if max(places := [place[name] for name in check.roles]) == at
        ]
        if role.name in given:
            options: Sequence[tuple[float, Profile | None]] = [
                (0.0, given[role.name][0] if given[role.name] else None)
            ]
        else:
            options = [(0.0, None), *_candidates(role, free)]
        grown = []
        for score, columns in beam:
            for points, column in options:
                if column is None or role.name in given or column not in columns:
                    longer = (*columns, column)
                    for check, places in due:
                        # The user's word stands, however badly it checks.
                        points += max(check(*[longer[p] for p in places]), -2 * _RECOVERABLE)
                    grown.append((score + points, longer))
        beam = _pruned(grown, [p for p in asked if p <= at])
    return beam


def _candidates(role: Role, columns: Sequence[Profile]) -> list[tuple[float, Profile]]:
    found = [(role.points(column) - _LEFT_FIRST * (column.index + 1), column) for column in columns]
    found = sorted((pair for pair in found if pair[0] > NEVER), key=lambda pair: -pair[0])
    return found[:_MOST_CANDIDATES]


def _pruned(partials: list[_Partial], asked: Sequence[int]) -> list[_Partial]:
    """The best few, and the best for each column of each role that may become a question."""
    partials.sort(key=lambda partial: -partial[0])
    least = partials[0][0] - _RECOVERABLE
    kept: list[_Partial] = []
    seen: set[tuple[int, Profile | None]] = set()
    for partial in partials:
        if partial[0] < least:
            break
        choices = {(at, partial[1][at]) for at in asked}
        if len(kept) < _BEAM or not choices <= seen:
            kept.append(partial)
            seen |= choices
    return kept
