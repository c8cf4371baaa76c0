"""The columns offered for the main roles of an FMECA, and whether its reading needs confirming."""

from collections.abc import Sequence

from bathtub.core.proposals import Candidate, ReadingState, State
from bathtub.core.questions import Question
from bathtub.decisions.fmeca.worksheet import SCORES
from bathtub.inputs.fmeca.score_cells import is_score
from bathtub.roles.engine import Reading
from bathtub.roles.schema import NEVER, Role, Schema
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

MAIN_ROLES = ("component", "mode", *SCORES)
_NOT_NAMED, _WRONG_SHAPE, _TAKEN = -1.0, -6.0, -3.0


def reading_state(
    table: Table, schema: Schema, reading: Reading, questions: Sequence[Question], confirm: bool
) -> ReadingState:
    """It is sure if each of the five main roles has a column whose header names it."""
    settled = not questions and all(
        role in {*reading.columns, *reading.chosen} for role in MAIN_ROLES
    )
    state: State = "sure" if settled and not reading.chosen else "proposed"
    if confirm or (settled and reading.chosen):
        state = "confirmed"
    roles = {role.name: role for role in schema.roles}
    return ReadingState(state, {name: _ranked(roles[name], table, reading) for name in MAIN_ROLES})


def _ranked(role: Role, table: Table, reading: Reading) -> tuple[Candidate, ...]:
    def candidate(column: Profile) -> Candidate:
        points, scores = role.points(column), column.share_that(is_score) >= 0.5
        terms = {
            "header": _NOT_NAMED if points == NEVER else points,
            "shape": 0.0
            if scores == (role.name in SCORES) and len(column.values)
            else _WRONG_SHAPE,
            "taken": 0.0 if column in (*reading.unread(table), used) else _TAKEN,
        }
        return Candidate((column.header,), column.examples, role.name, column.header, terms)

    used, none = reading.get(role.name), Candidate((), (), role.name, "")
    others = [candidate(c) for c in table.profiles if c is not used and (c.leaf or len(c.values))]
    others = sorted([*others, *([none] if used else [])], key=lambda own: -sum(own.terms.values()))
    return candidate(used) if used else none, *others
