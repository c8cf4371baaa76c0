"""Every column of a table, ranked for each of the five main roles by named terms.

| term | says |
|---|---|
| header | how plainly the header names the role, or that it names something else |
| cells | what the role's own test makes of the cells |
| shape | whether the cells are at least of the right sort: labels, dates or figures |
| agreement | how the column fits with those of the other roles |
| taken | that another role has the column |

"None" scores zero. No term rules a column out: the owner may know better than all of them.
"""

from collections.abc import Callable, Mapping

import numpy as np

from bathtub.core.proposals import Candidate
from bathtub.history.log_roles import LABELS, MAIN_ROLES
from bathtub.history.propose import kind_words
from bathtub.history.propose.columns.asset_role import names_something_else
from bathtub.history.propose.columns.choose_columns import ProposedColumns
from bathtub.history.propose.columns.log_schema import numbers_rows
from bathtub.history.propose.columns.role_headers import TAG, rules
from bathtub.roles.assigned import Assigned
from bathtub.roles.schema import NEVER
from bathtub.tables.cells.text import words
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

# The least that the terms give, where the search for the best reading would drop the column.
_OTHER_HEADER, _FAILS_ITS_TEST, _DISAGREES, _TAKEN = -1.5, -2.5, -3.0, -4.0
_WRONG_SHAPE = -12.0
_MOST_CODES = 60
_NUMBERED = {"n", "no", "nr", "num", "id"}
# Where a role has no column, one whose shape scores at least this is worth a question.
_RIGHT_SHAPE = -1.5


def rank_candidates(table: Table, reading: ProposedColumns) -> dict[str, tuple[Candidate, ...]]:
    """For each main role: the columns in use, then all others and "none", the best first."""
    return {role: _ranked(role, table, reading) for role in MAIN_ROLES}


def worth_asking(role: str, table: Table, reading: ProposedColumns) -> list[Profile]:
    """The best unread columns of the right shape, whose headers do not say something else."""
    free = [column for column in reading.roles.unread(table) if not table.is_source(column)]
    terms = {column: _terms(role, column, reading) for column in free if len(column.values)}
    fitting = [
        column
        for column, own in terms.items()
        if own["header"] >= 0 and own["shape"] >= _RIGHT_SHAPE and own["agreement"] > _DISAGREES
    ]
    return sorted(fitting, key=lambda column: -sum(terms[column].values()))[:2]


def _ranked(role: str, table: Table, reading: ProposedColumns) -> tuple[Candidate, ...]:
    used = reading.roles.columns.get(role, ())
    others = [
        Candidate((column.header,), column.examples, role, column.header, terms)
        for column in table.profiles
        if (column,) != used and (column.leaf or len(column.values))
        for terms in [_terms(role, column, reading)]
    ]
    others += [Candidate((), (), role, "")] if used else []
    others.sort(key=lambda candidate: -sum(candidate.terms.values()))
    terms = _terms(role, used[0], reading) if used else {}
    return _in_use(role, reading.roles, terms), *others


def _in_use(role: str, roles: Assigned, terms: Mapping[str, float]) -> Candidate:
    columns = roles.columns.get(role, ())
    headers = [column.header for column in columns]
    if role in ("start", "end") and headers and " + " in headers[0]:
        headers = headers[0].split(" + ")  # A date that was built from several columns.
    samples = columns[0].examples if columns else ()
    return Candidate(tuple(headers), samples, role, roles.header(role), terms)


def _terms(role: str, column: Profile, reading: ProposedColumns) -> dict[str, float]:
    header = rules()[role].points(column, silent=0.0, other=_OTHER_HEADER)
    tested = next(own for own in reading.schema.roles if own.name == role).points(column)
    shape = _SHAPES[role](column) if len(column.values) else _WRONG_SHAPE
    others = [other for other, columns in reading.roles.columns.items() if column in columns]
    return {
        "header": header,
        "cells": _FAILS_ITS_TEST if tested == NEVER else max(tested - header, _FAILS_ITS_TEST),
        "shape": shape,
        "agreement": _agreement(role, column, reading) if shape > _WRONG_SHAPE else 0.0,
        "taken": _TAKEN * any(other not in (role, *LABELS, "order") for other in others),
    }


def _agreement(role: str, column: Profile, reading: ProposedColumns) -> float:
    """What the checks between roles gain with this column, against none."""

    def points(tried: Profile | None) -> float:
        return sum(
            max(
                check.points(*[tried if r == role else reading.roles.get(r) for r in check.roles]),
                _DISAGREES,
            )
            for check in reading.schema.checks
            if role in check.roles and len(check.roles) > 1
        )

    return max(points(column) - points(None), _DISAGREES)


def _is_a_label(column: Profile) -> bool:
    return column.is_label and (column.is_bare_number or not column.is_date)


def _shape_of_machines(column: Profile) -> float:
    """Short names that come back, on nearly every row."""
    if not _is_a_label(column):
        return _WRONG_SHAPE
    return (
        1.5 * (column.share(TAG) >= 0.5 or bool(_NUMBERED & {*words(column.leaf)}))
        - 3.0 * (not column.repeats and column.distinct > 1)
        - 3.0 * (column.distinct == 1 or column.is_answer)
        - 3.0 * (column.words > 4 or (column.is_bare_number and _has_a_long_tail(column)))
        - 4.0 * column.share_that(names_something_else)
        - 3.0 * (1 - column.filled)
    )


def _shape_of_dates(column: Profile) -> float:
    return (0.0 - 4.0 * column.is_bare_number) if column.is_date else _WRONG_SHAPE


def _shape_of_lengths(column: Profile) -> float:
    """Figures that vary, and do not just number the rows."""
    if not column.is_duration or (column.is_date and not column.is_bare_number):
        return _WRONG_SHAPE
    return (
        1.0 * _has_a_long_tail(column)
        - 4.0 * (column.distinct == 1 or column.is_answer or numbers_rows(column))
        - 2.0 * (1 - column.filled) ** 2
    )


def _has_a_long_tail(column: Profile) -> bool:
    """Most stops are short and a few are very long, which is not so of codes or of machines."""
    numbers = column.numbers[column.numbers > 0]
    return bool(len(numbers) and np.quantile(numbers, 0.95) >= 5 * np.median(numbers))


def _shape_of_codes(column: Profile) -> float:
    """A few values that come back, in any language. Known kinds of work speak for the column."""
    if not _is_a_label(column):
        return _WRONG_SHAPE
    return (
        4.0 * column.share_that(_names_a_kind)
        + 2.0 * bool(column.meanings & {"type", "category", "cause", "reason", "stop", "code"})
        - 4.0 * (not column.repeats or column.distinct > _MOST_CODES)
    )


def _shape_of_counts(column: Profile) -> float:
    """Small whole numbers, most of them 1."""
    if not column.is_whole or column.is_answer or (column.numbers > 9).any():
        return _WRONG_SHAPE
    return 0.0 if (column.numbers == 1).sum() > (column.numbers > 1).sum() else _WRONG_SHAPE


def _names_a_kind(label: str) -> bool:
    return kind_words.kind_of_type(label) is not None


_SHAPES: Mapping[str, Callable[[Profile], float]] = {
    "asset": _shape_of_machines,
    "start": _shape_of_dates,
    "end": _shape_of_dates,
    "downtime": _shape_of_lengths,
    "type": _shape_of_codes,
    "count": _shape_of_counts,
}
